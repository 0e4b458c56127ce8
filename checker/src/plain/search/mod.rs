//! The reduced search: depth first, with one pass over the bottom strongly connected components.
//!
//! Every violation is permanent, so it shows in a bottom component. Components come from the
//! path-based algorithm. Nodes are numbered in the order of discovery, so a node is its own
//! preorder index, and a component is complete once no pending move belongs to its root or later.

mod agenda;
mod bottom;
mod graph;
mod offers;
mod rules;

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use self::agenda::{Agenda, Pick};
pub(crate) use self::bottom::Bottom;
use self::bottom::Survey;
pub(crate) use self::graph::Edges;
pub(crate) use self::rules::{Rules, Strategy};
use crate::budget::Lease;
use crate::budget::{Budget, Limit};
pub(crate) use crate::members::Members;
use crate::outcome::Stats;
use crate::plain::net::{MoveId, Net};
use crate::storage::Unpacked;
use crate::storage::{Configurations, Node};
use crate::system::Place;

const NOBODY: u16 = u16::MAX;

pub(crate) enum Event {
    /// A bottom component that is cut or has a violation.
    Bottom(Bottom),
    /// The requested number of configurations is stored.
    Paused,
    Finished,
}

/// The stamps to put back when the search returns above `root`.
struct Demotion {
    root: Node,
    stamps: Vec<(u16, u32)>,
}

pub(crate) struct Search<'a> {
    pub rules: Rules<'a>,
    pub store: Configurations,
    /// By move: whether some edge takes it.
    pub fired: Vec<bool>,
    /// Whether some bottom component may pass a state and never take one of its receives.
    pub may_starve: bool,
    /// By move, the highest node from which it was taken, plus one.
    last_fired: Vec<Node>,
    /// How many bottom components with a cycle have been asked that.
    live_bottoms: u32,
    /// For each place seen able to read two queues, the first such node.
    pub races: BTreeMap<Place, Node>,
    transitions: u64,
    /// By node, the seed that it was expanded from; edges are recomputed from these.
    seeds: Vec<u16>,
    /// Seeds added for participants that would otherwise be ignored.
    late_seeds: FxHashMap<Node, Vec<u16>>,
    agenda: Agenda,
    members: Members,
    demotions: Vec<Demotion>,
    pending: Vec<(Node, MoveId)>,
    /// The nodes of unfinished components, as ascending runs.
    open: Vec<Range<Node>>,
    /// The root of each unfinished component, doubled, plus one if an edge leaves the component.
    roots: Vec<u32>,
    /// A bit for each node whose component is finished.
    finished: Vec<u64>,
    survey: Survey,
    budget: &'a Budget,
    lease: Lease<'a>,
    fixed_bytes: usize,
    /// The most that the stacks have held: their pages stay with the process.
    stack_bytes: usize,
    /// Work left until the budget is next consulted.
    fuel: isize,
}

impl<'a> Search<'a> {
    pub fn new(
        net: &'a Net<'a>,
        capacities: &[u32],
        strategy: Strategy,
        start: &Unpacked,
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        let (mut lease, fixed_bytes) = (budget.lease(), net.layout_bytes(capacities));
        lease.hold(fixed_bytes)?;
        if net.participants() >= NOBODY.into() {
            return Err(Limit::Memory);
        }
        let rules = Rules { net, layout: net.layout(capacities), strategy };
        let words = rules.layout.pack(start);
        let mut search = Self {
            store: Configurations::new(words.len()),
            fired: vec![false; net.moves.len()],
            may_starve: false,
            last_fired: vec![0; net.moves.len()],
            live_bottoms: 0,
            races: BTreeMap::new(),
            transitions: 0,
            seeds: Vec::new(),
            late_seeds: FxHashMap::default(),
            agenda: Agenda::new(&rules, &words, budget.tuning.wide_state),
            members: Members::new(net.participants()),
            demotions: Vec::new(),
            pending: Vec::new(),
            open: Vec::new(),
            roots: Vec::new(),
            finished: Vec::new(),
            survey: Survey::default(),
            rules,
            budget,
            lease,
            fixed_bytes,
            stack_bytes: 0,
            fuel: 0,
        };
        search.visit(&words);
        Ok(search)
    }

    pub fn stats(&self) -> Stats {
        Stats { states: self.store.len().into(), transitions: self.transitions }
    }

    pub fn configuration(&self, node: Node) -> Unpacked {
        self.rules.layout.unpack(&self.store.get(node))
    }

    /// Searches on until something happens, or `pause_at` configurations are stored.
    /// After an error only [`Self::stats`] may be called.
    pub fn run(&mut self, pause_at: u32) -> Result<Event, Limit> {
        let mut words = vec![0; self.rules.layout.words()];
        while let Some(root) = self.roots.last().map(|root| root / 2) {
            if self.fuel <= 0 || self.store.is_crowded() {
                self.refuel()?;
            }
            match self.pending.last() {
                Some(&(node, step)) if node >= root => {
                    if self.store.len() >= pause_at {
                        return Ok(Event::Paused);
                    }
                    self.pending.pop();
                    self.undo_demotions_below(node);
                    words.iter_mut().zip(&*self.store.get(node)).for_each(|(to, from)| *to = *from);
                    self.rules.fire(&mut words, step);
                    self.fired[step as usize] = true;
                    self.last_fired[step as usize] = self.last_fired[step as usize].max(node + 1);
                    self.transitions += 1;
                    self.visit(&words);
                }
                _ if self.roots.last().is_some_and(|root| root % 2 == 1) => self.finish_component(root),
                _ => {
                    if let Some(bottom) = self.examine_bottom(root)? {
                        return Ok(Event::Bottom(bottom));
                    }
                }
            }
        }
        Ok(Event::Finished)
    }

    fn refuel(&mut self) -> Result<(), Limit> {
        self.fuel = 1 << 14;
        let stacks = (self.pending.len() + self.open.len()) * 8 + self.roots.len() * 4;
        self.stack_bytes = self.stack_bytes.max(stacks);
        let graph =
            self.store.bytes() + self.seeds.len() * 2 + self.finished.len() * 8 + self.late_seeds.len() * 80;
        let demotions = self.demotions.len() * self.rules.net.participants() * 8;
        let growth = if self.store.is_crowded() { self.store.growth() } else { 0 };
        self.lease.hold(self.fixed_bytes + self.stack_bytes + graph + demotions + growth)?;
        if growth > 0 { self.store.grow(self.budget) } else { Ok(()) }
    }

    /// Follows an edge from the newest unfinished component to a configuration.
    #[inline]
    fn visit(&mut self, words: &[u64]) {
        let prepared = self.store.prepare(words);
        // Most configurations are new, so picking first is seldom wasted, and hides the cache miss.
        let pick = self.agenda.pick(&self.rules, words, &mut self.members);
        self.fuel -= 4 + words.len() as isize;
        let (node, is_new) = self.store.insert(words, prepared);
        if is_new {
            self.seeds.push(pick.map_or(NOBODY, |pick| pick.seed));
            match self.open.last_mut() {
                Some(run) if run.end == node => run.end += 1,
                _ => self.open.push(node..node + 1),
            }
            self.roots.push(node * 2);
            if node % 64 == 0 {
                self.finished.push(0);
            }
            if let Some(pick) = pick {
                self.expand(node, words, pick);
            }
        } else if self.finished[node as usize / 64] >> (node % 64) & 1 == 1 {
            self.note_exit(1);
        } else {
            let mut has_exit = 0;
            while let Some(root) = self.roots.pop_if(|root| *root / 2 > node) {
                has_exit |= root % 2;
            }
            self.note_exit(has_exit);
        }
    }

    #[inline]
    fn note_exit(&mut self, has_exit: u32) {
        if let Some(root) = self.roots.last_mut() {
            *root |= has_exit;
        }
    }

    #[inline]
    fn expand(&mut self, node: Node, words: &[u64], pick: Pick) {
        let (before, alone) = (self.pending.len(), [pick.seed]);
        let members = if pick.needs_others {
            self.rules.close(words, pick.seed.into(), &mut self.members, |_, _| false);
            self.fuel -= self.rules.net.participants() as isize;
            &self.members.list[..]
        } else {
            &alone
        };
        for member in members.iter().rev().map(|&member| usize::from(member)) {
            if self.rules.each_move(words, member, |step| self.pending.push((node, step))) > 1 {
                self.races.entry(Place::at(member, self.rules.layout.state(words, member))).or_insert(node);
            }
        }
        self.fuel -= (self.pending.len() - before) as isize;
    }

    #[inline]
    fn finish_component(&mut self, root: Node) {
        while let Some(run) = self.open.pop_if(|run| run.end > root) {
            for node in run.start.max(root)..run.end {
                self.finished[node as usize / 64] |= 1 << (node % 64);
            }
            if run.start < root {
                self.open.push(run.start..root);
            }
        }
        self.roots.pop();
        self.note_exit(1);
    }

    /// Below `root`, those who have moved run last; otherwise independent loops would multiply.
    fn demote(&mut self, root: Node, has_moved: &[bool]) {
        let stamp = self.demotions.len() as u32 + 1;
        let moved = (0..).zip(has_moved).filter(|&(_, &has_moved)| has_moved);
        let stamps =
            moved.map(|(participant, _)| (participant, self.agenda.restamp(participant, stamp))).collect();
        self.demotions.push(Demotion { root, stamps });
    }

    #[inline]
    fn undo_demotions_below(&mut self, node: Node) {
        while let Some(demotion) = self.demotions.pop_if(|demotion| demotion.root > node) {
            for (participant, stamp) in demotion.stamps {
                self.agenda.restamp(participant, stamp);
            }
        }
    }
}
