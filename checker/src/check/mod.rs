//! The verdict for a whole system, from those of its groups.

mod capacity;
mod engines;
mod memo;
mod options;
mod turns;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

pub(crate) use self::capacity::closing_capacities;
pub use self::capacity::{capacities, least_capacity};
pub use self::memo::Memo;
pub use self::options::{Options, Progress};
use crate::bounded::settle_bound;
use crate::budget::{Budget, Limit};
use crate::outcome::{AssertionResult, Outcome, Problem, Proof, Verdict};
use crate::system::System;
use crate::system::group::{self, Group};
use crate::task::Task;

struct Check<'a> {
    system: &'a System,
    groups: Vec<Group>,
    options: &'a Options<'a>,
    budget: &'a Budget,
    bounds: (u32, u32),
    outcomes: Mutex<Vec<Option<Outcome>>>,
}

/// Decides whether the system is safe as declared.
pub fn check(system: &System, options: &Options, budget: &Budget) -> Outcome {
    let (groups, tuning) = (group::split(system), &budget.tuning);
    let max_bound = options.max_bound.max(1);
    let bounds = (options.min_bound.clamp(1, max_bound), max_bound);
    let outcomes = match options.memo {
        Some(memo) => memo
            .recall(groups.iter().map(|group| &group.system), (bounds.0, bounds.1, options.is_bounded_only)),
        None => vec![None; groups.len()],
    };
    let check = Check { system, groups, options, budget, bounds, outcomes: Mutex::new(outcomes) };
    if check.groups.len() > 1 {
        let is_large =
            system.automata.iter().map(|a| a.transitions.len()).sum::<usize>() > tuning.worth_a_thread;
        check.pass(tuning.first_pass_states, if is_large { options.threads } else { 1 });
    }
    let is_unsafe = check.undecided().is_empty() || check.announce_faults();
    check.pass(if is_unsafe { tuning.unsafe_pass_states } else { u32::MAX }, options.threads);
    let mut outcome = check.combined();
    while outcome.verdict == Verdict::Safe
        && !options.is_bounded_only
        && outcome.bound.is_some_and(|bound| check.raise_bounds(bound))
    {
        outcome = check.combined();
    }
    if outcome.verdict == Verdict::Unsafe {
        outcome.limit = check.limit_on_faults();
    }
    outcome
}

impl Check<'_> {
    fn with_outcomes<T>(&self, work: impl FnOnce(&mut Vec<Option<Outcome>>) -> T) -> T {
        work(&mut self.outcomes.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn undecided(&self) -> Vec<usize> {
        self.with_outcomes(|outcomes| {
            (0..outcomes.len()).filter(|&group| outcomes[group].is_none()).collect()
        })
    }

    fn pass(&self, most_states: u32, threads: usize) {
        let (groups, next) = (self.undecided(), AtomicUsize::new(0));
        let work = || {
            while let Some(&group) = groups.get(next.fetch_add(1, Ordering::Relaxed)) {
                self.decide(group, most_states, threads > groups.len());
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..threads.min(groups.len()) {
                // If no thread can be had, this one does all the work.
                drop(std::thread::Builder::new().spawn_scoped(scope, work));
            }
            work();
        });
    }

    fn decide(&self, group: usize, most_states: u32, has_spare_core: bool) {
        let system = &self.groups[group].system;
        let progress = |bound, states| self.tell(|| Progress::Searching { bound, states });
        let on_faults = |outcome| {
            self.with_outcomes(|outcomes| outcomes[group] = Some(outcome));
            // A first pass is brief, and announces its faults together.
            if most_states > self.budget.tuning.first_pass_states {
                self.tell(|| Progress::Faults(self.combined()));
            }
        };
        let (min_bound, max_bound) = self.bounds;
        let task = Task {
            min_bound,
            max_bound,
            most_states,
            progress: &progress,
            on_faults: &on_faults,
            pass_turn: &|_| false,
            make_way: &|_| Ok(()),
            has_spare_core,
        };
        let decide = if self.options.is_bounded_only { engines::search } else { engines::decide };
        let outcome = decide(system, &task, self.budget);
        // With the budget spent, even a safe outcome may lack some of its dead transitions.
        // With time left, `Limit::Time` stands for a cap, which every check would meet again.
        if let (Some(memo), Some(outcome @ Outcome { limit: None | Some(Limit::Time), .. }), Ok(())) =
            (self.options.memo, &outcome, self.budget.poll())
        {
            memo.remember(system, (min_bound, max_bound, self.options.is_bounded_only), outcome);
        }
        let is_unsafe = outcome.as_ref().is_some_and(|outcome| outcome.verdict == Verdict::Unsafe);
        self.with_outcomes(|outcomes| outcomes[group] = outcome);
        if is_unsafe && most_states > self.budget.tuning.first_pass_states && !self.undecided().is_empty() {
            self.announce_faults();
        }
    }

    /// With a race, more room can let a sender get to where it finds none. So a group must be asked
    /// again at the bound that another needs. Tells whether any was.
    fn raise_bounds(&self, bound: u32) -> bool {
        let is_behind = |outcome: &Outcome| {
            matches!(outcome.proof, Some(Proof::Reduction | Proof::Abstraction))
                && outcome.bound.is_some_and(|own| own < bound)
        };
        self.with_outcomes(|outcomes| {
            let parts = self
                .groups
                .iter()
                .zip(outcomes.iter_mut().flatten())
                .filter(|(_, outcome)| is_behind(outcome));
            parts
                .map(|(group, outcome)| {
                    settle_bound(&group.system, outcome, bound..=self.bounds.1, self.budget)
                })
                .count()
                > 0
        })
    }

    fn tell(&self, progress: impl FnOnce() -> Progress) {
        if let Some(observer) = self.options.observer {
            observer(progress());
        }
    }

    /// Tells the observer if the system is unsafe by now, and returns whether it is.
    fn announce_faults(&self) -> bool {
        let is_unsafe = self.with_outcomes(|all| all.iter().flatten().any(|o| o.verdict == Verdict::Unsafe));
        if is_unsafe {
            self.tell(|| Progress::Faults(self.combined()));
        }
        is_unsafe
    }

    /// What may have hidden faults of an unsafe system. A group without a verdict may have any.
    fn limit_on_faults(&self) -> Option<Limit> {
        let limit = |outcome: &Option<Outcome>| match outcome {
            Some(Outcome { verdict: Verdict::Safe | Verdict::Unsafe, limit, .. }) => *limit,
            Some(Outcome { limit: Some(limit), .. }) => Some(*limit),
            _ => Some(Limit::Time),
        };
        self.with_outcomes(|all| all.iter().filter_map(limit).max_by_key(|&limit| limit != Limit::Time))
    }

    fn combined(&self) -> Outcome {
        let outcomes = self.with_outcomes(|outcomes| outcomes.clone());
        let verdicts =
            outcomes.iter().map(|outcome| outcome.as_ref().map_or(Verdict::Unknown, |o| o.verdict));
        let verdict = verdicts.max().unwrap_or(Verdict::Safe);
        let (mut whole, mut lacks_bound) = (Outcome::new(verdict), false);
        let assertions = self.groups.iter().map(|group| group.assertions.len()).sum();
        whole.assertions = vec![AssertionResult::Unknown; assertions];
        if self.groups.is_empty() {
            (whole.bound, whole.proof) = (Some(self.bounds.0), Some(Proof::Kmc));
        }
        for (group, mut part) in
            self.groups.iter().zip(outcomes).filter_map(|(group, part)| Some((group, part?)))
        {
            part.rename(group);
            for (&assertion, result) in group.assertions.iter().zip(part.assertions) {
                whole.assertions[assertion] = result;
            }
            whole.stats.states += part.stats.states;
            whole.stats.transitions += part.stats.transitions;
            if part.verdict == verdict {
                whole.bound = whole.bound.max(part.bound);
                whole.is_bound_unsettled |= part.is_bound_unsettled;
                lacks_bound |= part.proof == Some(Proof::Abstraction) && part.bound.is_none();
                whole.proof = whole.proof.max(part.proof);
                whole.limit = whole.limit.or(part.limit.filter(|_| verdict == Verdict::Unknown));
                whole.dead.append(&mut part.dead);
                whole.unbounded.append(&mut part.unbounded);
            }
            let is_relevant = |problem: &Problem| {
                (verdict == part.verdict && verdict != Verdict::Unsafe)
                    || !matches!(problem, Problem::NoRoom { .. })
            };
            whole.findings.extend(part.findings.into_iter().filter(|finding| is_relevant(&finding.problem)));
        }
        // A group that writes no queue is plain, and has a bound, even in a finite system.
        if !self.system.is_plain() && self.system.is_finite() {
            (whole.bound, whole.proof) = (None, whole.proof.and(Some(Proof::Finite)));
        }
        if lacks_bound {
            whole.bound = None;
        }
        whole.findings.sort_by_key(|finding| !finding.problem.is_fault());
        whole.dead.sort_unstable();
        whole.unbounded.sort_unstable();
        whole.unbounded.dedup();
        whole
    }
}
