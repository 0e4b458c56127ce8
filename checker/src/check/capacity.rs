//! How much room the queues need.

use std::ops::RangeInclusive;

use super::{Options, check};
use crate::budget::{Budget, Limit};
use crate::outcome::{Outcome, Verdict};
use crate::system::{Discipline, Queue, System, group};
use crate::{bounded, declared, plain, symmetry};

/// A mixed state need not find room to be exhaustive, so capacities may have to be above the bound.
const MOST_ABOVE_BOUND: u32 = 8;

/// For a system that is safe at `bound`, and for its queues without a capacity: lengths at which
/// nobody blocks for ever, none of which can be lowered alone. This is not the longest that a queue
/// can get. Queues that never carry a message are left out. `None` if no lengths were found.
pub fn capacities(system: &System, bound: u32, budget: &Budget) -> Result<Option<Vec<(Queue, u32)>>, Limit> {
    let mut all = Vec::new();
    for group in group::split(system) {
        let Some(least) = least(&group.system, bound, budget)? else { return Ok(None) };
        all.extend(least.into_iter().map(|(queue, capacity)| (group.queue(queue), capacity)));
    }
    all.sort_unstable();
    Ok(Some(all))
}

fn least(group: &System, bound: u32, budget: &Budget) -> Result<Option<Vec<(Queue, u32)>>, Limit> {
    let (closing, is_kmc) = closing(group, bound, budget)?;
    if !closing.is_empty() && (is_kmc || closing.iter().all(|&(_, capacity)| capacity == 1)) {
        return Ok(Some(closing));
    } else if group.is_finite() {
        return Ok(Some(Vec::new()));
    }
    let is_safe = |capacities: &[(Queue, u32)]| is_safe_with(group, capacities, &Options::default(), budget);
    let effort = if closing.is_empty() { u64::MAX } else { budget.tuning.room_effort };
    let least =
        bounded::capacities(group, 1..=bound.saturating_add(MOST_ABOVE_BOUND), is_safe, effort, budget)?;
    Ok(least.or(Some(closing).filter(|it| !it.is_empty())))
}

/// Lengths at which the bounded search's proof closes, and whether that proof is the paper's.
fn closing(group: &System, bound: u32, budget: &Budget) -> Result<(Vec<(Queue, u32)>, bool), Limit> {
    let mut swaps = symmetry::swaps(group, budget)?;
    if swaps.len() < budget.tuning.fewest_swaps {
        swaps.clear();
    }
    match group.is_plain() {
        true if swaps.is_empty() || !plain::is_directed_session(group) => {
            plain::capacities(group, bound, budget)
        }
        is_plain => Ok((declared::capacities(group, &swaps, bound, budget)?, is_plain)),
    }
}

/// As [`crate::capacities`].
pub(crate) fn closing_capacities(
    system: &System,
    bound: u32,
    budget: &Budget,
) -> Result<Vec<(Queue, u32)>, Limit> {
    let mut all = Vec::new();
    for group in group::split(system) {
        let (least, _) = closing(&group.system, bound, budget)?;
        all.extend(least.into_iter().map(|(queue, capacity)| (group.queue(queue), capacity)));
    }
    all.sort_unstable();
    Ok(all)
}

fn is_safe_with(
    system: &System,
    capacities: &[(Queue, u32)],
    options: &Options,
    budget: &Budget,
) -> Result<bool, Limit> {
    let mut system = system.clone();
    for &(queue, capacity) in capacities {
        system.declare(queue, Discipline { capacity: Some(capacity), ..system.discipline(queue) });
    }
    match check(&system, options, budget) {
        Outcome { verdict: Verdict::Safe, .. } => Ok(true),
        Outcome { verdict: Verdict::Unknown, limit: Some(limit), .. } => Err(limit),
        _ => budget.poll().map(|()| false),
    }
}

/// The least of `candidates` that makes the system safe when all of `queues` are given it.
pub fn least_capacity(
    system: &System,
    queues: &[Queue],
    candidates: RangeInclusive<u32>,
    options: &Options,
    budget: &Budget,
) -> Result<Option<u32>, Limit> {
    // More room can add faults as well as mend them, so each capacity is tried in turn.
    for capacity in candidates {
        let capacities: Vec<_> = queues.iter().map(|&queue| (queue, capacity)).collect();
        if is_safe_with(system, &capacities, options, budget)? {
            return Ok(Some(capacity));
        }
    }
    Ok(None)
}
