//! The paper's properties, each exactly as defined on the whole k-bounded system.
//!
//! Each holds of a system exactly when it holds of all its groups. The searches leave out only
//! interleavings that cannot change an answer; each file says why.

mod answer;
mod chain;
mod independence;
mod liveness;
mod quest;
mod shape;
mod sheet;
mod space;
mod synchronous;
mod walk;

use std::ops::RangeInclusive;

pub use self::answer::{Answer, Flaw, Property, Table, Witness};
use self::sheet::{Row, Set, Sheet};
use self::space::Space;
use crate::net::Net;
use crate::{Budget, Limit, System, group};

/// How many configurations one search may store in each pass, so that a hard question cannot
/// starve an easy one.
const PASSES: [u32; 4] = [4_000, 100_000, 2_000_000, u32::MAX];

/// Settles what it can of a sheet. What it has settled stands even if it then fails.
type Job = fn(&Space, &mut Sheet) -> Result<(), Limit>;

/// Answers the `wanted` properties at each of the `bounds`, which start at 1 or above.
pub fn properties(
    system: &System,
    wanted: &[Property],
    bounds: RangeInclusive<u32>,
    budget: &Budget,
) -> Table {
    let groups = group::split(system);
    let nets: Vec<_> = groups.iter().map(|group| Net::new(&group.system)).collect();
    let evident: Vec<_> = nets.iter().map(shape::evident).collect();
    // Bound 0 is the synchronous system. Its row also holds what concerns the automata alone.
    let row = |bound| Row::new(bound, Set::needed_for(wanted, bound), evident.clone());
    let mut rows: Vec<_> = [0].into_iter().chain(bounds.clone()).map(row).collect();
    for (property, flaw) in shape::flaws(system) {
        rows[0].refute(property, Witness { trace: Vec::new(), flaw });
    }
    'passes: for most in PASSES {
        for row in &mut rows {
            let bound = row.bound;
            for (index, (group, net)) in groups.iter().zip(&nets).enumerate() {
                let mut sheet = Sheet { system, group, net, index, row };
                if sheet.is_settled() {
                    continue;
                } else if budget.poll().is_err() {
                    break 'passes;
                }
                let Ok(space) = Space::new(net, bound, most, budget) else { continue };
                for job in jobs(bound) {
                    // Where one job runs out of room, the next may still fit.
                    let _ = job(&space, &mut sheet);
                }
            }
        }
    }
    let limit = budget.poll().err().unwrap_or(Limit::Memory);
    Table { bounds, answers: rows.into_iter().flat_map(|row| row.answers(limit)).collect() }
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
