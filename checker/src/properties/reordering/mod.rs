//! Whether every execution can be reordered into bounded phases, or to fit bounded queues. Unlike the
//! other properties, these are about the system with unbounded queues.

mod knot;
mod phase;
mod search;
mod watch;

pub use self::knot::Knot;
use super::{Answer, Property, Table, Witness, properties};
use crate::budget::{Budget, Limit};
use crate::check::{Options, check};
use crate::outcome::Verdict;
use crate::system::{System, group};

/// The premises under which the paper shows that queues of k hide no behaviour.
const BOUND_SUFFICES: [Property; 4] = [Property::Csa, Property::Obi, Property::Cibi, Property::Exhaustive];
/// Every execution of such a system is the start of a synchronous one, up to order.
const IN_LOCKSTEP: [Property; 3] = [Property::Csa, Property::Directed, Property::Synchronous];

/// The answers at one bound k.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reordering {
    pub bound: u32,
    /// An execution that is not k-synchronisable, or `None` if all are.
    pub knot: Result<Option<Knot>, Limit>,
    /// Existential k-boundedness, where the paper's theorems settle it.
    pub is_bounded: Option<bool>,
    /// The same for the executions that end with all queues empty.
    pub is_stably_bounded: Option<bool>,
    /// Where `is_bounded` is false, the witness that the system is not k-exhaustive.
    pub overflow: Option<Witness>,
}

impl Reordering {
    pub fn is_synchronisable(&self) -> Option<bool> {
        self.knot.as_ref().ok().map(Option::is_none)
    }
}

/// For each bound of a table of [`Property::ALL`] for this system.
pub fn reorderings(system: &System, table: &Table, budget: &Budget) -> Vec<Reordering> {
    let knots = knots(system, table, budget);
    let (mut is_bounded, mut grounds) = (false, None);
    let row = |(bound, knot): (u32, Result<Option<Knot>, Limit>)| {
        is_bounded |= knot == Ok(None) || table.holds(&BOUND_SUFFICES, bound) == Some(true);
        let holds = is_bounded.then_some(true);
        let mut row = Reordering { bound, knot, is_bounded: holds, is_stably_bounded: holds, overflow: None };
        if let (false, Answer::No(witness)) = (is_bounded, table.answer(Property::Exhaustive, bound))
            && table.holds(&[Property::Csa], 0) == Some(true)
            && let Some(is_stable) = *grounds.get_or_insert_with(|| stability_if_safe(system, budget))
        {
            (row.is_bounded, row.overflow) = (Some(false), Some(witness.clone()));
            row.is_stably_bounded = is_stable.then_some(false);
        }
        row
    };
    table.bounds.clone().zip(knots).map(row).collect()
}

/// For a system that is proved safe, whether it is also proved to have the stable property.
fn stability_if_safe(system: &System, budget: &Budget) -> Option<bool> {
    let outcome = check(system, &Options::default(), budget);
    let wanted = [&BOUND_SUFFICES[..], &[Property::Stable]].concat();
    let is_stable_at =
        |k| properties(system, &wanted, k..=k, budget).is_ok_and(|it| it.holds(&wanted, k) == Some(true));
    (outcome.verdict == Verdict::Safe).then(|| outcome.bound.is_some_and(is_stable_at))
}

fn knots(system: &System, table: &Table, budget: &Budget) -> Vec<Result<Option<Knot>, Limit>> {
    let mut groups =
        if table.holds(&IN_LOCKSTEP, 0) == Some(true) { Vec::new() } else { group::split(system) };
    let (mut answers, mut known, mut k) = (Vec::new(), None::<Knot>, 1);
    // Small bounds cost less, and a "yes" holds at all larger ones. So they come first even if not asked for.
    while k <= *table.bounds.end() {
        known = known.filter(|knot| knot.least_bound().is_none_or(|least| least > k));
        let mut limit = None;
        'passes: for most in budget.tuning.property_passes {
            limit = None;
            let mut position = 0;
            while let Some(group) = groups.get(position).filter(|_| known.is_none()) {
                match search::violation(group, k, most, budget) {
                    Ok(None) => drop(groups.remove(position)),
                    Ok(Some(trace)) => known = Some(Knot::at_end(system, trace)),
                    Err(reached) => (limit, position) = (Some(reached), position + 1),
                }
                if let Err(reached) = budget.poll() {
                    limit = Some(reached).filter(|_| !groups.is_empty());
                    break 'passes;
                }
            }
        }
        answers.push(limit.filter(|_| known.is_none()).map_or_else(|| Ok(known.clone()), Err));
        k += 1;
    }
    answers.split_off(*table.bounds.start() as usize - 1)
}
