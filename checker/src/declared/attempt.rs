//! One search with given room in each queue, and what it shows.

use std::collections::BTreeMap;

use super::certain::Certainty;
use super::reduction::Reduction;
use super::search::{Bottom, Event, Search};
use super::symmetry::Symmetry;
use super::tables::{Goal, View};
use super::witness::{Cause, Key, causes};
use crate::budget::{Budget, Limit};
use crate::storage::Node;
use crate::system::{Claim, Place};

const PAUSE_EVERY: u32 = 2_048;
/// Caps on what is kept: distinct faults, and nodes to choose the nearest from.
const MOST_FAULTS: usize = 128;
const MOST_NODES: usize = 64;
/// Blame costs up to the size of the tables each time, so this divided by that is how many faulty
/// components get any.
const BLAME_WORK: usize = 4_000_000;
/// What one search may spend on asking whether the goals that its cut components miss are lost.
const CERTAINTY_WORK: usize = 200_000;

/// What a search has seen, each with some nodes that show it.
#[derive(Default)]
pub(super) struct Sightings {
    /// Faulty states, and states that send after a close.
    pub places: BTreeMap<Place, Vec<Node>>,
    /// By assertion: where the condition of a `never` or `reachable` holds, or that of an
    /// `eventually` is lost.
    pub assertions: BTreeMap<usize, Vec<Node>>,
    /// Goals that are lost.
    pub causes: BTreeMap<Key, Vec<(Node, Cause)>>,
    /// In a plain system, where a participant can read from several partners.
    pub races: BTreeMap<Place, Vec<Node>>,
}

pub(super) struct Attempt<'a> {
    pub search: Search<'a>,
    pub seen: Sightings,
    pub is_complete: bool,
    /// Kept apart from `seen`, so that no slip in laying blame can turn a fault into a proof.
    pub has_fault: bool,
    /// Whether a cap kept a fault out of `seen`.
    pub has_dropped_fault: bool,
    reduction: &'a Reduction<'a>,
    /// Those whose races are noted.
    racers: Vec<usize>,
    certainty: Certainty<'a>,
    /// How many nodes have been looked at.
    scanned: Node,
    blames_left: usize,
    budget: &'a Budget,
}

impl<'a> Attempt<'a> {
    pub fn new(
        reduction: &'a Reduction<'a>,
        symmetry: Option<&'a Symmetry<'a>>,
        rooms: &[u32],
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        let tables = reduction.tables;
        Ok(Self {
            search: Search::new(reduction, symmetry, rooms, budget)?,
            seen: Sightings::default(),
            is_complete: false,
            has_fault: false,
            has_dropped_fault: false,
            reduction,
            racers: if tables.system.is_plain() { tables.readers_of_several().collect() } else { Vec::new() },
            certainty: Certainty::new(reduction, CERTAINTY_WORK),
            scanned: 0,
            blames_left: (BLAME_WORK / tables.size()).max(4),
            budget,
        })
    }

    /// Whether every execution of the system is covered.
    pub fn is_exact(&self) -> bool {
        self.is_complete && !self.search.is_cut()
    }

    /// Searches a little further, but not past `stop_at` configurations. Tells whether more can be done.
    pub fn advance(&mut self, stop_at: u32) -> Result<bool, Limit> {
        let event = self.search.run(stop_at.min(self.search.store.len().saturating_add(PAUSE_EVERY)))?;
        let tables = self.search.tables;
        if !tables.has_faulty_places && tables.system.assertions.is_empty() && self.racers.is_empty() {
            self.scanned = self.search.store.len();
        }
        while self.scanned < self.search.store.len() {
            self.scan(self.scanned);
            self.scanned += 1;
        }
        match event {
            Event::Bottom(bottom) => self.judge(&bottom)?,
            Event::Paused => return Ok(self.search.store.len() < stop_at),
            Event::Finished => self.is_complete = true,
        }
        Ok(!self.is_complete)
    }

    /// Notes what a configuration shows by itself.
    fn scan(&mut self, node: Node) {
        let (tables, at) = (self.search.tables, self.search.layout.of(self.search.store.get(node)));
        let view = View::new(tables, &at);
        if tables.has_faulty_places {
            for participant in (0..tables.participants()).filter(|&it| view.is_at_fault(it)) {
                let place = Place::at(
                    participant,
                    self.search.layout.state(&self.search.store.get(node), participant),
                );
                self.has_fault = true;
                self.has_dropped_fault |= !note(&mut self.seen.places, place, node, MOST_FAULTS);
            }
        }
        for &racer in &self.racers {
            let mut reads = view.reads(racer).map(|(_, (link, _))| link);
            if reads.next().is_some_and(|first| reads.any(|link| link != first)) {
                note(&mut self.seen.races, Place::at(racer, view.state(racer)), node, MOST_FAULTS);
            }
        }
        for (index, assertion) in tables.system.assertions.iter().enumerate() {
            if assertion.claim != Claim::Eventually
                && self.seen.assertions.get(&index).is_none_or(|nodes| nodes.len() < MOST_NODES)
                && view.satisfies(&assertion.condition)
            {
                self.has_fault |= assertion.claim == Claim::Never;
                note(&mut self.seen.assertions, index, node, usize::MAX);
            }
        }
    }

    fn judge(&mut self, bottom: &Bottom) -> Result<(), Limit> {
        let (search, root) = (&self.search, bottom.nodes.start);
        let (tables, mut missed) = (search.tables, bottom.missed.clone());
        for (index, assertion) in tables.system.assertions.iter().enumerate() {
            let satisfies = |node: Node| {
                View::new(tables, &search.layout.of(search.store.get(node))).satisfies(&assertion.condition)
            };
            if assertion.claim == Claim::Eventually && !bottom.nodes.clone().any(satisfies) {
                missed.push(Goal::Condition(index));
            }
        }
        if missed.is_empty() {
            return Ok(());
        }
        let at = search.configuration(root);
        if bottom.is_cut {
            self.budget.poll()?;
            missed.retain(|&goal| self.certainty.is_lost(&at, goal, self.budget.tuning.shortening_states));
        }
        self.has_fault |= !missed.is_empty();
        while let Some(Goal::Condition(index)) = missed.pop_if(|goal| matches!(goal, Goal::Condition(_))) {
            note(&mut self.seen.assertions, index, root, usize::MAX);
        }
        // What follows a fault of the text is part of that fault.
        if missed.is_empty() || (0..tables.participants()).any(|it| View::new(tables, &at).is_at_fault(it)) {
            return Ok(());
        } else if self.blames_left == 0 {
            self.has_dropped_fault = true;
            return Ok(());
        }
        self.blames_left -= 1;
        for cause in causes(self.reduction, &at, &missed, &bottom.has_moved) {
            let key = cause.key(tables, &at);
            self.has_dropped_fault |= !note(&mut self.seen.causes, key, (root, cause), MOST_FAULTS);
        }
        Ok(())
    }
}

/// False if there is no place for a further key.
fn note<K: Ord, V>(all: &mut BTreeMap<K, Vec<V>>, key: K, value: V, most_keys: usize) -> bool {
    let has_place = all.len() < most_keys || all.contains_key(&key);
    if has_place {
        let values = all.entry(key).or_default();
        values.extend((values.len() < MOST_NODES).then_some(value));
    }
    has_place
}
