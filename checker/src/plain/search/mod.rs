//! The reduced search: depth first, with one pass over the bottom strongly connected components.
//!
//! Every violation is permanent, so it shows in a bottom component. A component is complete once no
//! pending move belongs to its root or later.

mod agenda;
mod bottom;
mod graph;
mod offers;
mod rules;

use std::collections::BTreeMap;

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
use crate::storage::{Components, Configurations, Node};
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
    components: Components,
    survey: Survey,
    budget: &'a Budget,
    lease: Lease<'a>,
    fixed_bytes: usize,
    /// The most that `pending` has held: its pages stay with the process.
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
            components: Components::default(),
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
        while let Some((root, has_exit)) = self.components.newest() {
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
                _ if has_exit => self.components.finish(),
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
        self.stack_bytes = self.stack_bytes.max(self.pending.len() * 8);
        let graph =
            self.store.bytes() + self.seeds.len() * 2 + self.components.bytes() + self.late_seeds.len() * 80;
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
            self.components.open(node);
            if let Some(pick) = pick {
                self.expand(node, words, pick);
            }
        } else {
            self.components.revisit(node);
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
