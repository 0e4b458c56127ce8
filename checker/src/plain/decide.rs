//! The verdict for one group: attempts at growing bounds, until a proof or a certain fault.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Limit};
use crate::merge::{Fault, merge};
use crate::outcome::{Finding, Outcome, Problem, Proof, Stats, Verdict};
use crate::plain::attempt::{Attempt, Context, Effort};
use crate::plain::net::Net;
use crate::plain::search::Strategy;
use crate::plain::witness::cause::Key;
use crate::plain::{bound_skipping, dead, witness};
use crate::system::{Place, System};
use crate::task::Task;

const MOST_RACES: usize = 128;
/// How many times further than with stubborn sets [`Strategy::Single`] gets before others have a turn.
const SINGLE_HEAD_START: u64 = 4;

struct Decision<'a, 't> {
    context: Context<'a>,
    task: &'t Task<'t>,
    strategy: Strategy,
    bound: u32,
    stats: Stats,
    faults: Vec<Fault>,
    known_faults: FxHashSet<Key>,
    races: BTreeMap<Place, Finding>,
    blocked: Vec<Finding>,
    /// As [`Attempt::may_hide_faults`], of the latest attempt.
    may_hide_faults: bool,
}

/// `None` if that takes more than `most_states`.
pub(crate) fn decide(system: &System, task: &Task, budget: &Budget) -> Option<Outcome> {
    let (net, progress) = (Net::new(system), |bound, states| (task.progress)(Some(bound), states));
    let pass_turn = |strategy, stored| {
        (task.pass_turn)(stored / if strategy == Strategy::Single { SINGLE_HEAD_START } else { 1 })
    };
    let context =
        Context { make_way: task.make_way, pass_turn: &pass_turn, ..Context::new(&net, budget, &progress) };
    let mut decision = Decision {
        strategy: context.strategy(),
        context,
        task,
        bound: task.min_bound,
        stats: Stats::default(),
        faults: Vec::new(),
        known_faults: FxHashSet::default(),
        races: BTreeMap::new(),
        blocked: Vec::new(),
        may_hide_faults: false,
    };
    decision.run().unwrap_or_else(|limit| {
        if decision.faults.is_empty() {
            decision.stats = decision.context.stats;
            decision.faults.extend(decision.context.first_fault.take());
        }
        Some(Outcome { limit: Some(limit), ..decision.unproved() })
    })
}

impl<'a> Decision<'a, '_> {
    fn run(&mut self) -> Result<Option<Outcome>, Limit> {
        let (mut unfinished, mut has_answer) = (Vec::new(), false);
        loop {
            let effort = if has_answer { Effort::ProofOnly } else { Effort::UpTo };
            let attempt = self.cover(self.bound, effort(self.task.most_states))?;
            self.stats = attempt.search.stats();
            if attempt.is_proof() {
                return Ok(Some(self.proved(&attempt)));
            } else if !self.faults.is_empty() {
                let is_cut = attempt.is_cut;
                drop(attempt);
                return self.find_other_slips(is_cut, false).map(Some);
            } else if !attempt.is_cut
                || (!attempt.is_complete && attempt.search.store.len() >= self.task.most_states)
            {
                return Ok(None);
            }
            if !has_answer {
                self.note_blocked(&attempt)?;
            }
            let (next, is_complete) = (self.next_bound(&attempt), attempt.is_complete);
            drop(attempt);
            has_answer = (self.context.pass_turn)(self.strategy, self.stats.states);
            // The single search is cheap, and may yet give the paper's own proof, which says more.
            if has_answer && self.strategy != Strategy::Single {
                return Ok(Some(self.concluded()));
            }
            // Where a state uses several channels, the bounded system reaches more than the attempt did.
            let is_complete = match self.context.net.is_directed || has_answer {
                true => is_complete,
                false => {
                    self.search_bounded(self.bound, Effort::UpTo(self.context.budget.tuning.after_fault))?
                }
            };
            if !self.faults.is_empty() {
                return self.find_other_slips(true, !is_complete).map(Some);
            } else if !is_complete && self.bound <= self.context.budget.tuning.thorough_up_to {
                unfinished.push(self.bound);
            }
            match next {
                Some(next) => self.bound = next,
                None => break,
            }
        }
        for bound in unfinished {
            if (self.task.pass_turn)(u64::MAX) {
                break;
            } else if self.task.most_states < u32::MAX {
                return Ok(None);
            }
            self.search_bounded(bound, Effort::Exhaustive)?;
            if !self.faults.is_empty() {
                (self.bound, self.stats) = (bound, self.context.stats);
                break;
            }
        }
        Ok(Some(self.concluded()))
    }

    fn attempt(&mut self, bound: u32, strategy: Strategy, effort: Effort) -> Result<Attempt<'a>, Limit> {
        (self.context.progress)(bound, 0);
        let attempt = self.context.attempt(&vec![bound; self.context.net.links.len()], strategy, effort)?;
        self.may_hide_faults = attempt.may_hide_faults();
        match &attempt.race {
            Some((receiver, moves)) => self.note_race(witness::race(self.context.net, *receiver, moves)),
            None => self.note_findings(&attempt)?,
        }
        Ok(attempt)
    }

    /// An attempt that covers the unbounded system if it closes.
    fn cover(&mut self, bound: u32, effort: Effort) -> Result<Attempt<'a>, Limit> {
        let attempt = self.attempt(bound, self.strategy, effort)?;
        if attempt.race.is_none() {
            return Ok(attempt);
        }
        drop(attempt);
        self.strategy = Strategy::Stubborn;
        self.attempt(bound, self.strategy, effort)
    }

    /// Looks for certain faults in the bounded system, and tells whether it saw all of it.
    fn search_bounded(&mut self, bound: u32, effort: Effort) -> Result<bool, Limit> {
        Ok(self.attempt(bound, Strategy::Bounded, effort)?.is_complete)
    }

    /// `is_unfinished` tells of a search of the bounded system, which only an uncut attempt makes up for.
    fn find_other_slips(&mut self, mut is_cut: bool, is_unfinished: bool) -> Result<Outcome, Limit> {
        for bound in (self.bound..=self.task.max_bound)
            .skip(1)
            .take(self.context.budget.tuning.bounds_after_fault as usize)
        {
            if !is_cut {
                break;
            } else if bound == self.bound + 1 {
                (self.task.on_faults)(self.unproved());
            }
            let attempt = self.cover(bound, Effort::UpTo(self.context.budget.tuning.after_fault))?;
            is_cut = attempt.is_cut && attempt.is_complete;
        }
        self.may_hide_faults |= is_unfinished && is_cut;
        Ok(self.concluded())
    }

    /// The next bound that could suffice, but at most double, so that a fault still shows cheaply.
    fn next_bound(&self, attempt: &Attempt) -> Option<u32> {
        let next = self.bound.checked_add(1).filter(|&next| next <= self.task.max_bound)?;
        let Some((sender, nodes)) =
            attempt.blocked.first().filter(|_| self.bound >= self.context.budget.tuning.thorough_up_to)
        else {
            return Some(next);
        };
        let (at, ceiling) =
            (attempt.search.configuration(nodes[0]), self.bound.saturating_mul(2).min(self.task.max_bound));
        Some(bound_skipping::least_possible(self.context.net, at, sender.participant.index(), next, ceiling))
    }

    fn note_race(&mut self, finding: Finding) {
        if let Problem::Race { receiver, .. } = finding.problem {
            self.races.entry(receiver).or_insert(finding);
        }
    }

    fn note_findings(&mut self, attempt: &Attempt) -> Result<(), Limit> {
        let Context { net, budget, .. } = self.context;
        let faults: Vec<_> =
            attempt.faults.iter().filter(|(key, _)| !self.known_faults.contains(key)).collect();
        let races = attempt.search.races.iter().filter(|(place, _)| !self.races.contains_key(place));
        let races: Vec<_> = races.take(MOST_RACES.saturating_sub(self.races.len())).collect();
        let goals = faults.iter().map(|(_, shown)| shown.iter().map(|&(node, _)| node).collect());
        let goals: Vec<_> = goals.chain(races.iter().map(|&(_, &node)| vec![node])).collect();
        let paths = attempt.search.paths(&goals)?;
        for ((key, shown), path) in faults.iter().zip(&paths) {
            let (cause, foresight) = (&shown[path.choice].1, &mut self.context.foresight);
            self.faults.push(witness::fault(net, foresight, cause, &path.moves, attempt.bound, budget)?);
            self.known_faults.insert(key.clone());
            budget.poll()?;
        }
        for ((place, _), path) in races.iter().zip(&paths[faults.len()..]) {
            self.note_race(witness::race(net, place.participant.index(), &path.moves));
        }
        Ok(())
    }

    fn note_blocked(&mut self, attempt: &Attempt) -> Result<(), Limit> {
        let goals: Vec<_> = attempt.blocked.iter().map(|(_, nodes)| nodes.clone()).collect();
        let shown = attempt.blocked.iter().zip(attempt.search.paths(&goals)?).map(|((sender, _), path)| {
            witness::no_room(self.context.net, sender.participant.index(), attempt.bound, &path.moves)
        });
        self.blocked = shown.collect();
        Ok(())
    }

    fn outcome(&self, verdict: Verdict, mut findings: Vec<Finding>) -> Outcome {
        findings.extend(self.races.values().cloned());
        let blocked = findings.iter().flat_map(|finding| match &finding.problem {
            Problem::NoRoom { blocked, .. } => &blocked[..],
            _ => &[],
        });
        let unbounded = blocked.filter_map(|&send| self.context.net.system.queue(send)).collect();
        Outcome { bound: Some(self.bound), stats: self.stats, findings, unbounded, ..Outcome::new(verdict) }
    }

    fn proved(&self, attempt: &Attempt) -> Outcome {
        let proof = if self.strategy == Strategy::Single { Proof::Kmc } else { Proof::Reduction };
        let dead = dead::transitions(&attempt.search, self.context.budget);
        // The search has no move for a message that is never sent, and only one for those that are read alike.
        let is_lively = !attempt.search.may_starve && dead.is_empty();
        Outcome { proof: Some(proof), dead, is_lively, ..self.outcome(Verdict::Safe, Vec::new()) }
    }

    /// The outcome when no more attempts are to come.
    fn concluded(&self) -> Outcome {
        let is_capped = self.may_hide_faults && !self.faults.is_empty();
        Outcome { limit: is_capped.then_some(Limit::Time), ..self.unproved() }
    }

    fn unproved(&self) -> Outcome {
        match self.faults.is_empty() {
            true => self.outcome(Verdict::Unknown, self.blocked.clone()),
            false => self.outcome(Verdict::Unsafe, merge(self.context.net.system, &self.faults)),
        }
    }
}
