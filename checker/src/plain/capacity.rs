//! A capacity for each channel, where the bound is one number for all.

use crate::budget::{Budget, Limit};
use crate::plain::attempt::{Context, Effort};
use crate::plain::net::Net;
use crate::plain::search::Strategy;
use crate::system::{Channel, ParticipantId, Queue, System};
use crate::task::lower_capacities;

/// As [`crate::capacities`], for one group, and whether it has no race and is in the paper's class.
pub(crate) fn capacities(
    system: &System,
    bound: u32,
    budget: &Budget,
) -> Result<(Vec<(Queue, u32)>, bool), Limit> {
    let net = Net::new(system);
    let (least, strategy) = least(&mut Context::new(&net, budget, &|_, _| {}), bound)?;
    let queue = |link: usize| {
        let [from, to] = [net.links[link].from, net.links[link].to].map(|end| ParticipantId(end as u32));
        Queue::Channel(Channel { from, to })
    };
    Ok((
        least.into_iter().map(|(link, capacity)| (queue(link), capacity)).collect(),
        strategy == Strategy::Single,
    ))
}

fn least(context: &mut Context, bound: u32) -> Result<(Vec<(usize, u32)>, Strategy), Limit> {
    let net = context.net;
    // The bound may be another group's, and far more than this one needs.
    let (mut strategy, mut uniform) = (context.strategy(), 1);
    let used: Vec<usize> = loop {
        let attempt =
            context.attempt(&vec![uniform; net.links.len()], strategy, Effort::ProofOnly(u32::MAX))?;
        if attempt.is_proof() {
            let mut is_used = vec![false; net.links.len()];
            net.moves
                .iter()
                .zip(&attempt.search.fired)
                .for_each(|(step, &fired)| is_used[step.link as usize] |= fired);
            break (0..is_used.len()).filter(|&link| is_used[link]).collect();
        } else if attempt.race.is_some() {
            strategy = Strategy::Stubborn;
        } else if uniform < bound {
            uniform += 1;
        } else {
            return Ok((Vec::new(), strategy));
        }
    };
    let capacities = lower_capacities(vec![uniform; net.links.len()], &used, |capacities| {
        Ok(context.attempt(capacities, strategy, Effort::ProofOnly(u32::MAX))?.is_proof())
    })?;
    Ok((used.iter().map(|&link| (link, capacities[link])).collect(), strategy))
}
