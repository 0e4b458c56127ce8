//! A capacity for each channel, where the bound is one number for all.

use crate::group;
use crate::net::Net;
use crate::round::{Context, Effort};
use crate::search::Strategy;
use crate::{Budget, Channel, Limit, System};

/// For a system that is safe at `bound`: capacities at which the proof still closes, none of which
/// can be lowered alone. So every send, on every branch, always finds room in the end. This is not
/// the longest that a queue can get. Channels that never carry a message are left out, and so are
/// those of a group whose proof does not close at `bound`.
pub fn capacities(system: &System, bound: u32, budget: &Budget) -> Result<Vec<(Channel, u32)>, Limit> {
    let mut all = Vec::new();
    for group in group::split(system) {
        let net = Net::new(&group.system);
        for (link, capacity) in least(&mut Context::new(&net, budget, &|_, _| {}), bound)? {
            let link = &net.links[link];
            all.push((Channel { from: group.members[link.from], to: group.members[link.to] }, capacity));
        }
    }
    all.sort_unstable();
    Ok(all)
}

fn least(context: &mut Context, bound: u32) -> Result<Vec<(usize, u32)>, Limit> {
    let net = context.net;
    // The bound may be another group's, and far more than this one needs.
    let (mut strategy, mut uniform) = (context.strategy(), 1);
    let used: Vec<usize> = loop {
        let round = context.round(&vec![uniform; net.links.len()], strategy, Effort::ProofOnly)?;
        if round.is_proof() {
            let mut is_used = vec![false; net.links.len()];
            net.moves
                .iter()
                .zip(&round.search.fired)
                .for_each(|(step, &fired)| is_used[step.link as usize] |= fired);
            break (0..is_used.len()).filter(|&link| is_used[link]).collect();
        } else if round.race.is_some() {
            strategy = Strategy::Stubborn;
        } else if uniform < bound {
            uniform += 1;
        } else {
            return Ok(Vec::new());
        }
    };
    let mut capacities = vec![uniform; net.links.len()];
    let mut try_lowering = |capacities: &mut Vec<u32>, links: &[usize], capacity| {
        let mut lower = capacities.clone();
        links.iter().for_each(|&link| lower[link] = capacity);
        let closes = context.round(&lower, strategy, Effort::ProofOnly)?.is_proof();
        if closes {
            *capacities = lower;
        }
        Ok(closes)
    };
    // Most channels need one place, so lower them in halves. More room never breaks a proof, so a
    // capacity that cannot be lowered now cannot be after others have been.
    let mut pending = if uniform > 1 { vec![&used[..]] } else { Vec::new() };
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
        } else if !links.is_empty() {
            let (first, second) = links.split_at(links.len() / 2);
            pending.extend([second, first]);
        }
    }
    Ok(used.iter().map(|&link| (link, capacities[link])).collect())
}
