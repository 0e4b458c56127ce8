//! The verdict for one group: attempts with growing room, until one is exact or a fault is certain.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::attempt::Attempt;
use super::reduction::Reduction;
use super::search::Paths;
use super::symmetry::Symmetry;
use super::tables::Tables;
use super::witness::{Key, Witnesses};
use crate::budget::{Budget, Limit};
use crate::merge::{Fault, merge};
use crate::outcome::{AssertionResult, Finding, Outcome, Problem, Proof, Stats, Verdict};
use crate::storage::Node;
use crate::symmetry::Swap;
use crate::system::{Claim, Place, Queue, System};
use crate::task::{Task, lower_capacities};

/// By what factor the room of queues with a large capacity grows.
const GROWTH: u32 = 4;

struct Decision<'a> {
    reduction: &'a Reduction<'a>,
    symmetry: Option<&'a Symmetry<'a>>,
    task: &'a Task<'a>,
    budget: &'a Budget,
    /// The room of a queue without a capacity.
    bound: u32,
    /// The most room of a queue with one.
    room: u32,
    stats: Stats,
    /// The bound and the size of the search that showed the first fault.
    first_fault: Option<(u32, Stats)>,
    /// Each with whether it only follows another.
    places: BTreeMap<Place, (Finding, bool)>,
    faults: Vec<Fault>,
    known_causes: BTreeSet<Key>,
    assertions: Vec<AssertionResult>,
    races: BTreeMap<Place, Finding>,
    blocked: Vec<Finding>,
    unbounded: Vec<Queue>,
    may_hide_faults: bool,
}

/// `None` if that takes more than `most_states`.
pub(crate) fn decide(system: &System, swaps: &[Swap], task: &Task, budget: &Budget) -> Option<Outcome> {
    let tables = Tables::new(system);
    let reduction = Reduction::new(&tables, budget.tuning);
    let symmetry = Symmetry::new(&tables, swaps, budget.tuning.without);
    let mut decision = Decision {
        reduction: &reduction,
        symmetry: symmetry.as_ref(),
        task,
        budget,
        bound: task.min_bound,
        room: budget.tuning.first_room.max(1),
        stats: Stats::default(),
        first_fault: None,
        places: BTreeMap::new(),
        faults: Vec::new(),
        known_causes: BTreeSet::new(),
        assertions: vec![AssertionResult::Unknown; system.assertions.len()],
        races: BTreeMap::new(),
        blocked: Vec::new(),
        unbounded: Vec::new(),
        may_hide_faults: false,
    };
    decision.run().unwrap_or_else(|limit| Some(Outcome { limit: Some(limit), ..decision.unproved() }))
}

/// As [`crate::capacities`], for one group.
pub(crate) fn capacities(
    system: &System,
    swaps: &[Swap],
    bound: u32,
    budget: &Budget,
) -> Result<Vec<(Queue, u32)>, Limit> {
    let tables = Tables::new(system);
    let (reduction, mut room) = (Reduction::new(&tables, budget.tuning), budget.tuning.first_room.max(1));
    let symmetry = Symmetry::new(&tables, swaps, budget.tuning.without);
    let mut proof = |bounds: &[u32]| loop {
        let mut attempt =
            Attempt::new(&reduction, symmetry.as_ref(), &rooms(&tables, |link| bounds[link], room), budget)?;
        while !attempt.search.is_cut() && !attempt.has_fault && attempt.advance(u32::MAX)? {}
        if !lacks_declared_room(&attempt) {
            return Ok((attempt.is_exact() && !attempt.has_fault).then(|| attempt.search.fired()));
        }
        room = room.saturating_mul(GROWTH);
    };
    let uniform = vec![bound.max(1); tables.links.len()];
    let is_finite = !tables.links.iter().any(|link| link.is_unbounded());
    let Some(fired) = (if is_finite { None } else { proof(&uniform)? }) else { return Ok(Vec::new()) };
    let taken = (0..).zip(fired).filter(|&(_, fired)| fired).flat_map(|(id, _)| tables.transitions(id));
    let links: BTreeSet<_> =
        taken.filter_map(|id| Some(tables.link_of(system.queue(id)?) as usize)).collect();
    let links: Vec<_> = links.into_iter().filter(|&link| tables.links[link].is_unbounded()).collect();
    let least = lower_capacities(uniform, &links, |bounds| Ok(proof(bounds)?.is_some()))?;
    Ok(links.iter().map(|&link| (tables.links[link].queue, least[link])).collect())
}

fn rooms(tables: &Tables, bound: impl Fn(usize) -> u32, room: u32) -> Vec<u32> {
    let capacities = tables.links.iter().map(|link| link.discipline.capacity).enumerate();
    capacities.map(|(link, capacity)| capacity.map_or(bound(link), |capacity| capacity.min(room))).collect()
}

/// Whether the search was cut in a queue that has a capacity, and was stored at less.
fn lacks_declared_room(attempt: &Attempt) -> bool {
    attempt.search.full_links().any(|link| !link.is_unbounded())
}

impl<'a> Decision<'a> {
    fn run(&mut self) -> Result<Option<Outcome>, Limit> {
        let (tuning, task) = (&self.budget.tuning, self.task);
        let (mut too_low, mut unfinished) = (self.bound - 1, None);
        loop {
            let attempt = self.attempt(tuning.after_cut)?;
            if attempt.is_exact() && !attempt.has_fault && !self.is_unsafe() {
                let proved = self.proved(&attempt);
                drop(attempt);
                return Ok(Some(self.lowered(proved, too_low)));
            }
            let (is_cut, is_complete) = (attempt.search.is_cut(), attempt.is_complete);
            let is_open = !self.is_unsafe() || self.assertions.contains(&AssertionResult::Unknown);
            if is_open && !is_complete && attempt.search.store.len() >= task.most_states {
                // A first pass is tried again with more; a later one has only been short of time.
                let is_last = self.is_unsafe() && task.most_states > tuning.first_pass_states;
                return Ok(is_last.then(|| self.concluded()));
            } else if !is_open || !is_cut {
                return Ok(Some(self.concluded()));
            } else if lacks_declared_room(&attempt) {
                self.room = self.room.saturating_mul(GROWTH);
                continue;
            }
            self.note_blocked(&attempt)?;
            let stored = attempt.search.store.len().into();
            drop(attempt);
            if self.gives_way(stored) {
                return Ok(Some(self.concluded()));
            }
            if self.bound <= tuning.thorough_up_to {
                unfinished = (!is_complete).then_some(self.bound);
            }
            let last = self
                .first_fault
                .map_or(u32::MAX, |(bound, _)| bound.saturating_add(tuning.bounds_after_fault));
            if self.bound >= task.max_bound.min(last) {
                break;
            }
            too_low = self.bound;
            let is_skipping = self.bound >= 2 * tuning.thorough_up_to && !self.is_unsafe();
            self.bound =
                self.bound.saturating_add(if is_skipping { self.bound } else { 1 }).min(task.max_bound);
        }
        if let Some(bound) = unfinished.filter(|_| !self.is_unsafe()) {
            if self.gives_way(u64::MAX) {
                return Ok(Some(self.concluded()));
            } else if task.most_states < u32::MAX {
                return Ok(None);
            }
            let largest = (std::mem::replace(&mut self.bound, bound), self.stats);
            self.attempt(u32::MAX)?;
            (self.bound, self.stats) = largest;
        }
        Ok(Some(self.concluded()))
    }

    /// Whether another method has the answer. Only this search finds the example of a `reachable`.
    fn gives_way(&self, stored: u64) -> bool {
        let mut results = self.assertions.iter().zip(&self.reduction.tables.system.assertions);
        !self.is_unsafe()
            && (self.task.pass_turn)(stored)
            && !results
                .any(|(result, it)| it.claim == Claim::Reachable && *result == AssertionResult::Unknown)
    }

    /// Tries the bounds that were skipped below a proof. If the budget ends first, the proof stands.
    fn lowered(&mut self, mut proved: Outcome, mut too_low: u32) -> Outcome {
        let mut enough = self.bound;
        while too_low + 1 < enough {
            self.bound = too_low.midpoint(enough);
            match self.attempt(0) {
                Ok(attempt) if attempt.is_exact() => (enough, proved) = (self.bound, self.proved(&attempt)),
                Ok(_) => too_low = self.bound,
                Err(_) => break,
            }
        }
        proved
    }

    fn shown_bound(&self, bound: u32) -> Option<u32> {
        self.reduction.tables.links.iter().any(|link| link.is_unbounded()).then_some(bound)
    }

    /// Searches at the present bound, and up to `after_cut` configurations past a cut.
    fn attempt(&mut self, after_cut: u32) -> Result<Attempt<'a>, Limit> {
        let bound = self.shown_bound(self.bound);
        (self.task.progress)(bound, 0);
        let rooms = rooms(self.reduction.tables, |_| self.bound, self.room);
        let mut attempt = Attempt::new(self.reduction, self.symmetry, &rooms, self.budget)?;
        let (mut stop_at, mut told, mut has_shown_fault) = (self.task.most_states, 0, false);
        loop {
            let goes_on = attempt.advance(stop_at);
            self.stats = attempt.search.stats();
            let (goes_on, stored) = (goes_on?, attempt.search.store.len());
            (self.task.make_way)(stored)?;
            if !goes_on {
                break;
            }
            if attempt.search.is_cut() {
                stop_at = stop_at.min(stored.saturating_add(after_cut));
            }
            let is_settled = |(index, result)| {
                result != &AssertionResult::Unknown || attempt.seen.assertions.contains_key(&index)
            };
            if attempt.has_fault && self.assertions.iter().enumerate().all(is_settled) {
                stop_at = stop_at.min(stored.saturating_add(self.budget.tuning.after_fault));
            }
            if stored - told >= 8_192 {
                told = stored;
                (self.task.progress)(bound, stored.into());
                // A long search shows its first faults at once, so that a limit cannot lose them.
                if attempt.has_fault && !std::mem::replace(&mut has_shown_fault, true) {
                    self.note_findings(&attempt)?;
                    (self.task.on_faults)(self.unproved());
                }
            }
        }
        self.note_findings(&attempt)?;
        if attempt.is_exact() {
            self.settle_assertions();
        }
        self.may_hide_faults = !attempt.is_complete || attempt.has_dropped_fault;
        Ok(attempt)
    }

    fn note_findings(&mut self, attempt: &Attempt) -> Result<(), Limit> {
        let seen = &attempt.seen;
        if seen.places.is_empty()
            && seen.assertions.is_empty()
            && seen.causes.is_empty()
            && seen.races.is_empty()
        {
            return Ok(());
        } else if attempt.has_fault && self.first_fault.is_none_or(|(bound, _)| bound == self.bound) {
            self.first_fault = Some((self.bound, self.stats));
        }
        let (paths, mut witnesses) =
            (Paths::new(&attempt.search)?, Witnesses::new(self.reduction, self.budget));
        let nearest =
            |nodes: &[Node]| paths.to(*nodes.iter().min_by_key(|&&node| paths.depth(node)).unwrap_or(&0));
        for (&place, nodes) in &seen.places {
            if let Entry::Vacant(entry) = self.places.entry(place) {
                entry.insert(witnesses.faulty_place(place, nearest(nodes)?));
            }
        }
        for (&place, nodes) in &seen.races {
            if let Entry::Vacant(entry) = self.races.entry(place) {
                entry.insert(witnesses.race(place, nearest(nodes)?));
            }
        }
        for (key, shown) in &seen.causes {
            let nearest = shown.iter().min_by_key(|(node, _)| paths.depth(*node));
            if let Some((node, cause)) = nearest.filter(|_| !self.known_causes.contains(key))
                && let Some(fault) = witnesses.fault(cause, paths.to(*node)?)
            {
                self.faults.push(fault);
                self.known_causes.insert(*key);
            }
        }
        for (&index, nodes) in &seen.assertions {
            if self.assertions[index] == AssertionResult::Unknown {
                let trace = witnesses.assertion(index, nearest(nodes)?);
                self.assertions[index] = match self.reduction.tables.system.assertions[index].claim {
                    Claim::Reachable => AssertionResult::Holds { example: Some(trace) },
                    Claim::Never | Claim::Eventually => AssertionResult::Fails { trace },
                };
            }
        }
        Ok(())
    }

    /// After an exact search, what has not been seen does not exist.
    fn settle_assertions(&mut self) {
        for (result, assertion) in self.assertions.iter_mut().zip(&self.reduction.tables.system.assertions) {
            if *result == AssertionResult::Unknown {
                *result = match assertion.claim {
                    Claim::Reachable => AssertionResult::Fails { trace: Vec::new() },
                    Claim::Never | Claim::Eventually => AssertionResult::Holds { example: None },
                };
            }
        }
    }

    fn note_blocked(&mut self, attempt: &Attempt) -> Result<(), Limit> {
        let (search, mut witnesses) = (&attempt.search, Witnesses::new(self.reduction, self.budget));
        self.unbounded = search.full_links().map(|link| link.queue).collect();
        let paths = Paths::new(search)?;
        let shown = search
            .cuts
            .senders
            .iter()
            .map(|&(sender, node)| Ok(witnesses.no_room(sender, self.bound, paths.to(node)?)));
        self.blocked = shown.collect::<Result<_, _>>()?;
        Ok(())
    }

    fn is_unsafe(&self) -> bool {
        let fails = |result| matches!(result, &AssertionResult::Fails { .. });
        !self.places.is_empty() || !self.faults.is_empty() || self.assertions.iter().any(fails)
    }

    fn outcome(&self, verdict: Verdict, mut findings: Vec<Finding>) -> Outcome {
        findings.extend(self.races.values().cloned());
        let (bound, stats) =
            self.first_fault.filter(|_| self.is_unsafe()).unwrap_or((self.bound, self.stats));
        Outcome {
            bound: self.shown_bound(bound),
            stats,
            findings,
            assertions: self.assertions.clone(),
            ..Outcome::new(verdict)
        }
    }

    fn proved(&self, attempt: &Attempt) -> Outcome {
        let (tables, outcome) = (self.reduction.tables, self.outcome(Verdict::Safe, Vec::new()));
        // An exact search takes every move that any execution takes.
        let dead = tables.dead(&attempt.search.fired());
        let proof = if outcome.bound.is_some() { Proof::Reduction } else { Proof::Finite };
        Outcome { proof: Some(proof), dead, ..outcome }
    }

    /// The outcome when no more attempts are to come.
    fn concluded(&self) -> Outcome {
        Outcome {
            limit: (self.may_hide_faults && self.is_unsafe()).then_some(Limit::Time),
            ..self.unproved()
        }
    }

    fn unproved(&self) -> Outcome {
        if !self.is_unsafe() {
            return Outcome {
                unbounded: self.unbounded.clone(),
                ..self.outcome(Verdict::Unknown, self.blocked.clone())
            };
        }
        let has_first = self.places.values().any(|(_, is_later)| !is_later);
        let places = self.places.values().filter(|(_, is_later)| !(has_first && *is_later));
        let mut findings: Vec<_> = places.map(|(finding, _)| finding.clone()).collect();
        findings.extend(merge(self.reduction.tables.system, &self.faults));
        for (assertion, result) in self.assertions.iter().enumerate() {
            if let AssertionResult::Fails { trace } = result {
                findings.push(Finding::new(Problem::AssertionFailed { assertion }, trace.clone()));
            }
        }
        self.outcome(Verdict::Unsafe, findings)
    }
}
