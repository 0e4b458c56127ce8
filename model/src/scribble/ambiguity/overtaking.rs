//! A role that learns the branch from who writes first is misled if both can write in one branch.

use std::collections::BTreeSet;

use kmc_checker::v2::ParticipantId;
use rustc_hash::FxHashMap;

use super::Duty;
use crate::scribble::budget::{Bounded, Budget};
use crate::scribble::graph::{ExchangeKind, NodeId};
use crate::scribble::view::View;

/// Among places that all receive: one, and another whose message can be there as well in the first one's branch.
pub(super) fn find(view: &View, places: &[NodeId], budget: &mut Budget) -> Bounded<Option<[Duty; 2]>> {
    let receives = || places.iter().flat_map(|&place| view.moves(place).map(move |it| (place, it)));
    let awaited: FxHashMap<_, _> = receives().map(|(place, (_, action))| (action, place)).collect();
    let senders: BTreeSet<_> = receives().map(|(_, (_, action))| action.partner).collect();
    let is_crash = |node| view.graph.exchange(node).is_some_and(|it| it.kind == ExchangeKind::Crash);
    let crashes: Vec<_> = receives().filter(|it| is_crash(it.1.0)).map(|it| it.1).collect();
    for (place, (exchange, action)) in receives() {
        for &sender in senders.iter().filter(|&&sender| sender != action.partner) {
            budget.spend(crashes.len())?;
            // A crash can come at any time.
            let crash = crashes.iter().filter(|it| it.1.partner == sender).map(|it| it.0);
            let early = early_messages(view, exchange, sender, budget)?.into_iter().chain(crash);
            let mut rivals = early.filter_map(|it| view.action(it)).filter(|it| awaited.contains_key(it));
            // The blocks of a `par` may come in any order.
            if let Some(rival) = rivals.find(|&rival| view.moves(place).all(|it| it.1 != rival)) {
                return Ok(Some([(place, Some(action)), (awaited[&rival], Some(rival))]));
            }
        }
    }
    Ok(None)
}

/// The exchanges in which `sender` may first write to the role while the role still waits at `place`.
fn early_messages(
    view: &View,
    place: NodeId,
    sender: ParticipantId,
    budget: &mut Budget,
) -> Bounded<Vec<NodeId>> {
    // For each node, the roles that wait for this one on every way there that has been seen.
    let mut held_up: FxHashMap<NodeId, BTreeSet<ParticipantId>> = FxHashMap::default();
    let (mut early, mut pending) = (Vec::new(), vec![(place, BTreeSet::from([view.role]))]);
    while let Some((node, mut waiting)) = pending.pop() {
        budget.spend(8 + waiting.len())?;
        if let Some(before) = held_up.get(&node) {
            if before.is_subset(&waiting) {
                continue;
            }
            waiting.retain(|role| before.contains(role));
        }
        held_up.insert(node, waiting.clone());
        match view.graph.exchange(node) {
            Some(it) if it.from == sender && it.to == view.role => {
                early.push(node);
                continue;
            }
            Some(it) if it.kind == ExchangeKind::Crash => {}
            Some(it) if waiting.contains(&it.from) && it.to == sender => continue,
            Some(it) if waiting.contains(&it.from) => drop(waiting.insert(it.to)),
            _ => {}
        }
        budget.spend(view.graph.successors(node).len() * waiting.len())?;
        pending.extend(view.graph.successors(node).iter().map(|&next| (next, waiting.clone())));
    }
    Ok(early)
}
