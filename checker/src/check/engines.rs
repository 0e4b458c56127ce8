//! Which methods answer for a group.

use std::cell::{OnceCell, RefCell};

use super::turns::Turns;
use crate::abstraction::Abstraction;
use crate::budget::{Budget, Cancel, Limit};
use crate::outcome::{Finding, Outcome, Problem, Proof, Verdict};
use crate::system::System;
use crate::task::Task;
use crate::{bounded, declared, plain, starvation, symmetry};

fn search_as_given(group: &System, task: &Task, budget: &Budget) -> Option<Outcome> {
    if group.is_plain() {
        plain::decide(group, task, budget)
    } else {
        declared::decide(group, &[], task, budget)
    }
}

/// The bounded search, which starts again with symmetry if it grows large and there is any. `None` if
/// it takes more than the task's `most_states`.
pub(super) fn search(group: &System, task: &Task, budget: &Budget) -> Option<Outcome> {
    let size: usize = group.automata.iter().map(|automaton| automaton.transitions.len()).sum();
    let (swaps, enough) = (OnceCell::new(), budget.tuning.symmetry_after as usize * (1 + size / 1_000));
    let find = || {
        let fewest = if group.is_plain() { budget.tuning.fewest_swaps } else { 1 };
        symmetry::swaps(group, budget).ok().filter(|swaps| swaps.len() >= fewest)
    };
    let make_way = |stored: u32| match stored as usize >= enough && swaps.get_or_init(find).is_some() {
        true => Err(Limit::Cancelled),
        false => Ok(()),
    };
    let first = search_as_given(group, &Task { make_way: &make_way, ..*task }, budget)?;
    let Some(Some(swaps)) = swaps.get() else { return Some(first) };
    let mut outcome = declared::decide(group, swaps, task, budget)?;
    // The first search may have seen a race that takes longer queues than this one needs.
    let is_race = |finding: &Finding| matches!(finding.problem, Problem::Race { .. });
    if !outcome.findings.iter().any(is_race) {
        outcome.findings.extend(first.findings.into_iter().filter(is_race));
    }
    if outcome.proof.is_some() && group.is_plain() && plain::is_directed_session(group) {
        outcome.proof = Some(Proof::Kmc);
    }
    Some(outcome)
}

/// Likewise, by turns with the abstraction.
pub(super) fn decide(group: &System, task: &Task, budget: &Budget) -> Option<Outcome> {
    let is_over = Cancel::default();
    let spare = budget.shared(is_over.clone());
    let mut outcome = std::thread::scope(|scope| {
        let abstraction = Abstraction::new(group, task.max_bound, budget);
        let turns = RefCell::new(Turns::new(abstraction, task, (scope, &spare), budget));
        let pass_turn = |more| turns.borrow_mut().pass(more);
        let found = match search(group, &Task { pass_turn: &pass_turn, ..*task }, budget) {
            Some(unknown @ Outcome { verdict: Verdict::Unknown, .. }) => {
                turns.into_inner().finish().map(|abstraction| abstraction.conclude(unknown))
            }
            found => found,
        };
        is_over.cancel();
        found
    })?;
    if matches!(outcome.proof, Some(Proof::Reduction | Proof::Abstraction)) {
        outcome.closes_at = outcome.bound;
        bounded::settle_bound(group, &mut outcome, task.min_bound..=task.max_bound, budget);
    }
    if outcome.verdict == Verdict::Safe && !outcome.is_lively {
        let bound = outcome.bound.unwrap_or(task.min_bound);
        outcome.findings.extend(starvation::findings(group, bound, budget));
    }
    Some(outcome)
}
