//! The transitions that no execution of a safe system takes.
//!
//! A finished search without a cut takes every move that any execution takes. That settles all but
//! the receives of messages that share a symbol: there it matters which of them can arrive.

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Limit};
use crate::plain::net::{MoveId, Net};
use crate::plain::search::{Edges, Search};
use crate::system::{MessageId, TransitionId};

/// If the budget ends first, receives that are still in doubt are not listed.
pub(crate) fn transitions(search: &Search, budget: &Budget) -> Vec<TransitionId> {
    let net = search.rules.net;
    let fired = || (0..net.moves.len() as MoveId).filter(|&id| search.fired[id as usize]);
    // Where every send of a symbol offers all its messages, any of them can stand in any place.
    let uneven: FxHashSet<_> =
        fired().filter(|&id| is_partial_send(net, id)).map(|id| letter(net, id)).collect();
    let mut live: Vec<_> = net.system.automata.iter().map(|a| vec![false; a.transitions.len()]).collect();
    let mut in_doubt = FxHashSet::default();
    for id in fired() {
        net.transitions(id).for_each(|t| live[t.participant.index()][t.index as usize] = true);
        if !net.step(id).is_send && uneven.contains(&letter(net, id)) {
            in_doubt.extend(net.transitions(id));
        }
    }
    if follow_messages(search, &uneven, &mut in_doubt, budget).is_ok() {
        in_doubt.iter().for_each(|t| live[t.participant.index()][t.index as usize] = false);
    }
    let reachable: Vec<_> = net.system.automata.iter().map(|automaton| automaton.reachable()).collect();
    let dead = net.system.transitions().filter(|(id, transition)| {
        let owner = id.participant.index();
        !live[owner][id.index as usize] && reachable[owner][transition.from.index()]
    });
    dead.map(|(id, _)| id).collect()
}

fn letter(net: &Net, id: MoveId) -> (u32, u32) {
    (net.step(id).link, net.step(id).symbol)
}

fn messages(net: &Net, id: MoveId) -> FxHashSet<MessageId> {
    net.transitions(id).map(|transition| net.message(transition)).collect()
}

fn is_partial_send(net: &Net, id: MoveId) -> bool {
    let step = net.step(id);
    let sharing = net.links[step.link as usize].symbols[step.symbol as usize].len();
    step.is_send && sharing > 1 && messages(net, id).len() < sharing
}

/// Follows each message of an uneven symbol down its queue, and clears the receives that take it.
fn follow_messages(
    search: &Search,
    uneven: &FxHashSet<(u32, u32)>,
    in_doubt: &mut FxHashSet<TransitionId>,
    budget: &Budget,
) -> Result<(), Limit> {
    let (net, mut edges, mut lease) = (search.rules.net, Edges::new(search), budget.lease());
    // A message in flight: the node, how many messages are in front, and the move that sent it.
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
    let mut matched = FxHashSet::default();
    for node in 0..search.store.len() {
        if in_doubt.is_empty() {
            break;
        }
        for &(send, target) in edges.from(node) {
            if net.step(send).is_send && uneven.contains(&letter(net, send)) {
                pending.push((
                    target,
                    search.rules.layout.length(&search.store.get(node), net.step(send).link),
                    send,
                ));
            }
        }
        if node % 256 == 0 {
            budget.poll()?;
        }
        while let Some(message @ (node, in_front, send)) = pending.pop() {
            if in_doubt.is_empty() || !seen.insert(message) {
                continue;
            }
            if seen.len() % 256 == 0 {
                lease.hold(seen.capacity() * 24 + pending.capacity() * 12)?;
            }
            for &(id, target) in edges.from(node) {
                if net.step(id).is_send || net.step(id).link != net.step(send).link {
                    pending.push((target, in_front, send));
                } else if in_front > 0 {
                    pending.push((target, in_front - 1, send));
                } else if matched.insert((send, id)) {
                    let sent = messages(net, send);
                    for receive in net.transitions(id).filter(|&t| sent.contains(&net.message(t))) {
                        in_doubt.remove(&receive);
                    }
                }
            }
        }
    }
    Ok(())
}
