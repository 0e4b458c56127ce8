//! The reduced search: depth first, with one pass over the strongly connected components that no
//! step but a crash leaves.
//!
//! A goal must be met with no further crash, so a crash is no edge of a component: it starts a further
//! depth-first search, once the present one is over.

mod bottom;
mod graph;
mod members;
mod paths;

use std::ops::Range;

pub(super) use self::bottom::Bottom;
use self::graph::Graph;
pub(super) use self::paths::Paths;
use super::reduction::{Reduction, Sets};
use super::symmetry::{Arranger, Symmetry};
use super::tables::{Firing, Link, Tables, View};
use crate::budget::{Budget, Lease, Limit};
use crate::outcome::Stats;
use crate::step;
use crate::storage::{Components, Configurations, Layout, Node, Unpacked};
use crate::system::Place;

/// How many distinct senders that lack room are kept.
const MOST_BLOCKED: usize = 8;

pub(super) enum Event {
    Bottom(Bottom),
    /// The requested number of configurations is stored.
    Paused,
    Finished,
}

/// Where the search's own bound kept it from going on.
pub(super) struct Cuts {
    /// By link.
    is_full: Vec<bool>,
    /// Some senders that lacked room, each with a node that shows it.
    pub senders: Vec<(Place, Node)>,
}

pub(super) struct Search<'a> {
    pub tables: &'a Tables<'a>,
    pub layout: Layout,
    pub store: Configurations,
    pub cuts: Cuts,
    /// By move: whether some edge takes it.
    fired: Vec<bool>,
    arranger: Option<Arranger<'a>>,
    /// For a configuration, and for the steps of a set.
    scratch: (Vec<u64>, Vec<Firing>),
    transitions: u64,
    graph: Graph,
    sets: Sets<'a>,
    /// Everyone, with when they were last demoted, ascending.
    seeds: Vec<(u32, usize)>,
    /// The seeds to put back when the search returns above a node.
    demotions: Vec<(Node, Vec<(u32, usize)>)>,
    components: Components,
    budget: &'a Budget,
    lease: Lease<'a>,
    fixed_bytes: usize,
    /// Work left until the budget is next consulted.
    fuel: isize,
}

impl<'a> Search<'a> {
    /// `rooms` says how many messages of each link can be stored.
    pub fn new(
        reduction: &'a Reduction<'a>,
        symmetry: Option<&'a Symmetry<'a>>,
        rooms: &[u32],
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        let tables = reduction.tables;
        let (mut lease, fixed_bytes) = (budget.lease(), Layout::bytes(tables.shapes(rooms)));
        lease.hold(fixed_bytes)?;
        if tables.participants() > u16::MAX.into() || tables.moves.len() >= graph::MOST {
            return Err(Limit::Memory);
        }
        let layout = Layout::new(tables.system, tables.shapes(rooms));
        let words = layout.pack(&tables.initial());
        let mut search = Self {
            tables,
            arranger: symmetry.and_then(|symmetry| Arranger::new(symmetry, &layout, rooms)),
            scratch: Default::default(),
            layout,
            store: Configurations::new(words.len()),
            fired: vec![false; tables.moves.len()],
            cuts: Cuts { is_full: vec![false; tables.links.len()], senders: Vec::new() },
            transitions: 0,
            graph: Graph::default(),
            sets: Sets::new(reduction),
            seeds: (0..tables.participants()).map(|participant| (0, participant)).collect(),
            demotions: Vec::new(),
            components: Components::default(),
            budget,
            lease,
            fixed_bytes,
            fuel: 0,
        };
        search.visit(&words);
        Ok(search)
    }

    pub fn stats(&self) -> Stats {
        Stats { states: self.store.len().into(), transitions: self.transitions }
    }

    pub fn configuration(&self, node: Node) -> Unpacked {
        self.layout.unpack(&self.store.get(node))
    }

    /// By move: whether it is taken, in some arrangement of the members.
    pub fn fired(&self) -> Vec<bool> {
        let mut fired = self.fired.clone();
        self.arranger.iter().for_each(|it| it.symmetry.spread_moves(&mut fired));
        fired
    }

    /// Those in which a send lacked room, likewise.
    pub fn full_links(&self) -> impl Iterator<Item = &Link> {
        let mut is_full = self.cuts.is_full.clone();
        self.arranger.iter().for_each(|it| it.symmetry.spread_links(&mut is_full));
        self.tables.links.iter().zip(is_full).filter(|it| it.1).map(|it| it.0)
    }

    /// Whether something was left out for want of room, so that the search proves nothing.
    pub fn is_cut(&self) -> bool {
        !self.cuts.senders.is_empty()
    }

    /// Searches on until something happens, or `pause_at` configurations are stored.
    /// After an error only [`Self::stats`] may be called.
    pub fn run(&mut self, pause_at: u32) -> Result<Event, Limit> {
        let mut words = vec![0; self.layout.words()];
        loop {
            if self.fuel <= 0 || self.store.is_crowded() {
                self.refuel()?;
            }
            let next = match (self.components.newest(), self.graph.pending.last()) {
                (Some((root, _)), Some(&next)) if next.0 >= root => next,
                (Some((_, true)), _) => {
                    self.components.finish();
                    continue;
                }
                (Some((root, false)), _) => match self.examine_bottom(root)? {
                    Some(bottom) => return Ok(Event::Bottom(bottom)),
                    None => continue,
                },
                (None, _) => match self.graph.crashes.front() {
                    Some(&next) => next,
                    None => return Ok(Event::Finished),
                },
            };
            if self.store.len() >= pause_at {
                return Ok(Event::Paused);
            }
            self.follow(next, &mut words);
        }
    }

    /// Follows the next pending edge, or if there is none the next crash.
    fn follow(&mut self, (node, edge): (Node, u32), words: &mut [u64]) {
        let is_crash = self.graph.pending.pop().is_none();
        if is_crash {
            self.graph.crashes.pop_front();
        }
        while let Some((_, seeds)) = self.demotions.pop_if(|(root, _)| is_crash || *root > node) {
            self.seeds = seeds;
        }
        let firing = self.graph.edge(edge).firing;
        words.iter_mut().zip(&*self.store.get(node)).for_each(|(to, from)| *to = *from);
        step::fire(self.tables, &mut self.layout.of(&mut *words), firing);
        if let Some(arranger) = &self.arranger {
            arranger.arrange(&self.layout, words, &mut self.scratch.0, |_| {});
        }
        firing.branches().for_each(|id| self.fired[id as usize] = true);
        self.transitions += 1;
        let target = self.visit(words);
        self.graph.set_target(edge, target);
    }

    fn refuel(&mut self) -> Result<(), Limit> {
        self.fuel = 1 << 14;
        let graph = self.graph.bytes() + self.components.bytes();
        let demotions = self.demotions.len() * size_of_val(&self.seeds[..]);
        let growth = if self.store.is_crowded() { self.store.growth() } else { 0 };
        self.lease.hold(self.fixed_bytes + self.store.bytes() + graph + demotions + growth)?;
        if self.graph.edges() > graph::MOST / 2 {
            return Err(Limit::Memory);
        }
        if growth > 0 { self.store.grow(self.budget) } else { Ok(()) }
    }

    fn visit(&mut self, words: &[u64]) -> Node {
        self.fuel -= 4 + words.len() as isize;
        let prepared = self.store.prepare(words);
        let (node, is_new) = self.store.insert(words, prepared);
        if is_new {
            self.graph.ranges.push(0..0);
            self.graph.is_partial.push(false);
            self.components.open(node);
            let at = self.layout.of(words);
            self.sets.forget();
            self.fuel -= self.seeds.len() as isize;
            if self
                .sets
                .choose(View::new(self.tables, &at), &self.seeds, |_, offer| offer.steps > 0)
                .is_some()
            {
                self.graph.ranges[node as usize] = self.expand(node);
            }
        } else {
            self.components.revisit(node);
        }
        node
    }

    /// Adds the edges of the present set, which must be one of this node.
    fn expand(&mut self, node: Node) -> Range<u32> {
        let words = self.store.get(node);
        let at = self.layout.of(&*words);
        let (view, graph, firings) = (View::new(self.tables, &at), &mut self.graph, &mut self.scratch.1);
        firings.clear();
        self.sets.each_firing(view, |firing| match Sets::overflow(view, firing) {
            Some(_) => graph.is_partial[node as usize] = true,
            None => firings.push(firing),
        });
        if !self.tables.system.unreliable.is_empty() {
            firings.extend(
                self.sets.members().filter(|&it| view.can_crash(it)).map(|it| Firing::Crash(it as u32)),
            );
        }
        if let Some(arranger) = self.arranger.as_ref().filter(|_| firings.len() > 1) {
            arranger.drop_twins(&self.layout, &words, firings);
        }
        if graph.is_partial[node as usize] {
            self.sets.members().for_each(|member| self.cuts.note(view, node, member));
        }
        // Waiting for all the targets' slots at once takes hardly longer than waiting for one.
        if self.store.is_distant() && self.arranger.is_none() {
            for &firing in firings.iter() {
                let target = &mut self.scratch.0;
                target.clear();
                target.extend_from_slice(&words);
                step::fire(self.tables, &mut self.layout.of(&mut target[..]), firing);
                self.store.prefetch(target);
            }
        }
        self.fuel -= firings.len() as isize;
        graph.add(node, firings)
    }
}

impl Cuts {
    /// Notes the participant's sends that lack room, if it has any.
    fn note<'a, S: step::Storage<Tables<'a>>>(&mut self, view: View<'_, 'a, S>, node: Node, sender: usize) {
        let place = Place::at(sender, view.at.state(sender));
        for id in view.branches(sender).filter(|&id| view.can_take(id)) {
            let Some(link) = Sets::overflow(view, Firing::Take(id)) else { continue };
            let is_new = !std::mem::replace(&mut self.is_full[link as usize], true);
            if is_new
                && self.senders.len() < MOST_BLOCKED
                && self.senders.iter().all(|&(known, _)| known != place)
            {
                self.senders.push((place, node));
            }
        }
    }
}
