//! The paper's properties, each exactly as defined on the whole k-bounded system.
//!
//! Each holds of a system exactly when it holds of all its groups. The searches leave out only
//! interleavings that cannot change an answer; each file says why.

mod answer;
mod chain;
mod independence;
mod liveness;
mod reachability;
mod reordering;
mod settled;
mod shape;
mod space;
mod synchronous;
mod walk;

use std::ops::RangeInclusive;

pub use self::answer::{Answer, Flaw, Property, Table, Witness};
pub use self::reordering::{Knot, Reordering, reorderings};
use self::settled::{Answers, Row, Set};
use self::space::Space;
use crate::budget::{Budget, Limit};
use crate::plain::net::Net;
use crate::system::{Extension, System, group};

/// Settles what it can for one group. What it has settled stands even if it then fails.
type Job = fn(&Space, &mut Answers) -> Result<(), Limit>;

/// Answers the `wanted` properties at each of the `bounds`, which start at 1 or above. They are
/// defined for the paper's systems only, so any other is refused with the first thing that it adds.
pub fn properties(
    system: &System,
    wanted: &[Property],
    bounds: RangeInclusive<u32>,
    budget: &Budget,
) -> Result<Table, Extension> {
    if let Some(extension) = system.extensions().next() {
        return Err(extension);
    }
    let groups = group::split(system);
    let nets: Vec<_> = groups.iter().map(|group| Net::new(&group.system)).collect();
    let evident: Vec<_> = nets.iter().map(shape::evident).collect();
    // Bound 0 is the synchronous system. Its row also holds what concerns the automata alone.
    let row = |bound| Row::new(bound, Set::needed_for(wanted, bound), evident.clone());
    let mut rows: Vec<_> = [0].into_iter().chain(bounds.clone()).map(row).collect();
    for (property, flaw) in shape::flaws(system) {
        rows[0].refute(property, Witness { trace: Vec::new(), flaw });
    }
    'passes: for most in budget.tuning.property_passes {
        for row in &mut rows {
            let bound = row.bound;
            for (index, (group, net)) in groups.iter().zip(&nets).enumerate() {
                let mut answers = Answers { system, group, net, index, row };
                if answers.is_settled() {
                    continue;
                } else if budget.poll().is_err() {
                    break 'passes;
                }
                let Ok(space) = Space::new(net, bound, most, budget) else { continue };
                for job in jobs(bound) {
                    // Where one job runs out of room, the next may still fit.
                    let _ = job(&space, &mut answers);
                }
            }
        }
    }
    let limit = budget.poll().err().unwrap_or(Limit::Memory);
    Ok(Table { bounds, answers: rows.into_iter().flat_map(|row| row.answers(limit)).collect() })
}

fn jobs(bound: u32) -> &'static [Job] {
    match bound {
        0 => &[synchronous::decide],
        _ => &[
            independence::near_choices,
            liveness::decide,
            liveness::with_patient_senders,
            independence::everywhere,
        ],
    }
}
