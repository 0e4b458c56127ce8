//! What is asked of an engine about one group.

use crate::budget::Limit;
use crate::outcome::Outcome;

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub min_bound: u32,
    pub max_bound: u32,
    /// The most configurations that one search may store.
    pub most_states: u32,
    /// Told the bound and the count of configurations while a search runs.
    pub progress: &'a dyn Fn(Option<u32>, u64),
    /// Told of faults as soon as they are certain, when more may follow.
    pub on_faults: &'a dyn Fn(Outcome),
    /// Told how many configurations a bound that failed has stored, so that other methods get their
    /// turn. Says whether one of them has the answer.
    pub pass_turn: &'a dyn Fn(u64) -> bool,
    /// Told the count of configurations where a search with symmetry could take over. It fails to end
    /// this one.
    pub make_way: &'a dyn Fn(u32) -> Result<(), Limit>,
    /// Whether another core has nothing to do.
    pub has_spare_core: bool,
}

/// From capacities at which a proof `closes`, lowers those of `links` until none can be lowered alone.
pub(crate) fn lower_capacities(
    mut capacities: Vec<u32>,
    links: &[usize],
    mut closes: impl FnMut(&[u32]) -> Result<bool, Limit>,
) -> Result<Vec<u32>, Limit> {
    let mut try_lowering = |capacities: &mut Vec<u32>, links: &[usize], capacity| {
        let mut lower = capacities.clone();
        links.iter().for_each(|&link| lower[link] = capacity);
        let closes = lower == *capacities || closes(&lower)?;
        if closes {
            *capacities = lower;
        }
        Ok(closes)
    };
    // Most channels need one place, so lower them in halves. More room never breaks a proof, so a
    // capacity that cannot be lowered now cannot be after others have been.
    let mut pending = vec![links];
    while let Some(links) = pending.pop() {
        if try_lowering(&mut capacities, links, 1)? {
            continue;
        } else if let &[link] = links {
            let mut too_low = 1;
            while too_low + 1 < capacities[link] {
                let middle = capacities[link].midpoint(too_low);
                if !try_lowering(&mut capacities, links, middle)? {
                    too_low = middle;
                }
            }
        } else {
            let (first, second) = links.split_at(links.len() / 2);
            pending.extend([second, first]);
        }
    }
    Ok(capacities)
}
