//! Visits configurations of the bounded system, and asks what can follow one.

use std::collections::VecDeque;

use crate::budget::Lease;
use crate::declared::reduction::{Reduction, Sets};
use crate::declared::tables::{Firing, Tables, View};
use crate::effort::{Effort, Stop};
use crate::step::{self, Effect, Storage};
use crate::storage::{Layout, Node, Store};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sequence {
    NearestFirst,
    DeepestFirst,
}

/// It follows stubborn sets, and everyone wherever a set leads back to what has been seen.
pub(crate) struct Walk<'a> {
    pub tables: &'a Tables<'a>,
    pub layout: Layout,
    pub store: Store,
    /// Those of the latest node, each with where it leads.
    pub steps: Vec<(Firing, Node)>,
    /// By node, but for the first.
    parents: Vec<(Node, Firing)>,
    pending: VecDeque<Node>,
    sequence: Sequence,
    sets: Sets<'a>,
    everyone: Vec<(u32, usize)>,
    lease: Lease<'a>,
}

impl<'a> Walk<'a> {
    /// `bound` is asked about the links that have no capacity.
    pub fn new(
        reduction: &'a Reduction<'a>,
        bound: impl Fn(usize) -> u32,
        sequence: Sequence,
        effort: &mut Effort<'a>,
    ) -> Result<Self, Stop> {
        let (tables, mut lease) = (reduction.tables, effort.budget.lease());
        let room = |link: usize| tables.links[link].discipline.capacity.unwrap_or_else(|| bound(link));
        let rooms: Vec<_> = (0..tables.links.len()).map(room).collect();
        effort.spend(Layout::bytes(tables.shapes(&rooms)) / 128)?;
        let layout = Layout::new(tables.system, tables.shapes(&rooms));
        let mut store = Store::new(layout.words());
        effort.store((&mut store, &mut lease), &layout.pack(&tables.initial()), 0)?;
        let (sets, everyone) = (Sets::new(reduction), (0..tables.participants()).map(|it| (0, it)).collect());
        Ok(Self {
            tables,
            layout,
            store,
            steps: Vec::new(),
            parents: Vec::new(),
            pending: [0].into(),
            sequence,
            sets,
            everyone,
            lease,
        })
    }

    /// Goes on from the end of a path that fits the bound, and from nowhere else.
    pub fn skip_to(&mut self, path: &[Firing], effort: &mut Effort) -> Result<(), Stop> {
        let mut node = 0;
        for &firing in path {
            let after = self.after(self.store.get(node), firing);
            let (next, is_new) = effort.store((&mut self.store, &mut self.lease), &after, 20)?;
            self.parents.extend(is_new.then_some((node, firing)));
            node = next;
        }
        self.pending = [node].into();
        Ok(())
    }

    pub fn next(&mut self, effort: &mut Effort) -> Result<Option<Node>, Stop> {
        let next = match self.sequence {
            Sequence::NearestFirst => self.pending.pop_front(),
            Sequence::DeepestFirst => self.pending.pop_back(),
        };
        let Some(node) = next else { return Ok(None) };
        let words = self.store.get(node).to_vec();
        let at = self.layout.of(&words[..]);
        let view = View::new(self.tables, &at);
        self.sets.forget();
        effort.spend(self.everyone.len() / 4)?;
        let has_set = self.sets.choose(view, &self.everyone, |_, offer| offer.steps > 0).is_some();
        let mut firings = firings_with_room(&self.sets, view);
        let is_seen = |&firing: &Firing| self.store.find(&self.after(&words, firing)).is_some();
        if !has_set || firings.iter().any(is_seen) {
            self.sets.close(view, &(0..self.everyone.len()).collect::<Vec<_>>());
            firings = firings_with_room(&self.sets, view);
        }
        firings
            .extend(self.sets.members().filter(|&it| view.can_crash(it)).map(|it| Firing::Crash(it as u32)));
        if self.sequence == Sequence::DeepestFirst {
            // The last is followed first, and sends lead to full queues soonest.
            firings.sort_by_key(|it| {
                it.branches().any(|id| matches!(self.tables.step(id).effect, Effect::Send(..)))
            });
        }
        self.steps.clear();
        for firing in firings {
            let after = self.after(&words, firing);
            let (new, is_new) = effort.store((&mut self.store, &mut self.lease), &after, 20)?;
            self.steps.push((firing, new));
            if is_new {
                self.parents.push((node, firing));
                self.pending.push_back(new);
            }
        }
        Ok(Some(node))
    }

    fn after(&self, words: &[u64], firing: Firing) -> Vec<u64> {
        let mut words = words.to_vec();
        step::fire(self.tables, &mut self.layout.of(&mut words[..]), firing);
        words
    }

    pub fn path(&self, mut node: Node) -> Vec<Firing> {
        let mut path = Vec::new();
        while let Some(&(parent, firing)) = node.checked_sub(1).map(|it| &self.parents[it as usize]) {
            path.push(firing);
            node = parent;
        }
        path.reverse();
        path
    }

    /// Whether a step that `meets` a goal can follow, with no crash and no step of the one `resting`.
    /// It is told the configuration after the step. No way to the goal may do without all `seeds`.
    pub fn can_reach(
        &mut self,
        start: &[u64],
        (seeds, resting): (&[usize], Option<usize>),
        meets: impl Fn(Firing, &Layout, &[u64]) -> bool,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let (mut seen, mut lease, mut next) = (Store::new(start.len()), effort.budget.lease(), 0);
        effort.store((&mut seen, &mut lease), start, 0)?;
        while next < seen.len() {
            let words = seen.get(next).to_vec();
            let at = self.layout.of(&words[..]);
            let view = View::new(self.tables, &at);
            self.sets.forget();
            self.sets.close(view, seeds);
            for firing in firings_with_room(&self.sets, view) {
                if firing.actors(self.tables).all(|actor| Some(actor) != resting) {
                    let after = self.after(&words, firing);
                    if meets(firing, &self.layout, &after) {
                        return Ok(true);
                    }
                    effort.store((&mut seen, &mut lease), &after, 0)?;
                }
            }
            next += 1;
        }
        Ok(false)
    }
}

fn firings_with_room<'a, S: Storage<Tables<'a>>>(sets: &Sets<'a>, view: View<'_, 'a, S>) -> Vec<Firing> {
    let mut firings = Vec::new();
    sets.each_firing(view, |firing| firings.extend(Sets::overflow(view, firing).is_none().then_some(firing)));
    firings
}
