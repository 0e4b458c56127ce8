//! Synchronous multiparty compatibility: where each message is read as it is sent, every send can
//! be taken, and every receiver is served, without its owner moving first.

use rustc_hash::FxHashMap;

use super::Flaw;
use super::Property::Synchronous;
use super::liveness::Bottoms;
use super::quest::{Goal, Quest};
use super::sheet::Sheet;
use super::space::Space;
use super::walk::sweep;
use crate::net::Net;
use crate::search::Strategy;
use crate::{Automaton, Direction, Limit, MessageId, StateId, System, Transition};

pub(super) fn decide(space: &Space, sheet: &mut Sheet) -> Result<(), Limit> {
    if !closes_with_acknowledgements(space) {
        let (everyone, mut quest): (Vec<_>, _) = ((0..space.net.participants()).collect(), Quest::new(space));
        sweep(space, &everyone, |stop| {
            for &participant in &everyone {
                let ports = space.ports(stop.words, participant);
                if space.is_sending(stop.words, participant) {
                    for send in ports.iter().flat_map(|port| port.moves.clone()) {
                        if !quest.reaches(stop.words, Goal::Answered(send))? {
                            sheet.refute(&[Synchronous], &stop.path(), |end| Flaw::NoRendezvous {
                                send: end.enabled(send),
                            });
                            return Ok(false);
                        }
                    }
                } else if !ports.is_empty()
                    && ports.iter().all(|port| !port.is_send)
                    && !quest.reaches(stop.words, Goal::Offered(participant))?
                {
                    sheet.refute(&[Synchronous], &stop.path(), |end| Flaw::Stuck {
                        receiver: end.place(participant),
                    });
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
    }
    sheet.prove_open(&[Synchronous]);
    Ok(())
}

/// A short cut to "yes" for directed session automata. Let each sender wait for its message to be
/// acknowledged: that system runs as the synchronous one does, except that a sender commits to a
/// branch first. If nobody can be left waiting in it, every branch finds its reader.
fn closes_with_acknowledgements(space: &Space) -> bool {
    if !space.net.is_session || !space.net.is_directed {
        return false;
    }
    let system = System { automata: space.net.system.automata.iter().map(acknowledged).collect() };
    let net = Net::new(&system);
    let amiss = Bottoms::new(space, &net, Strategy::Single).and_then(|mut bottoms| bottoms.next());
    matches!(amiss, Ok(None))
}

fn acknowledged(automaton: &Automaton) -> Automaton {
    const ACKNOWLEDGEMENT: MessageId = MessageId(u32::MAX);
    let mut result = Automaton { transitions: Vec::new(), ..*automaton };
    // Branches that end alike share their middle state, so that their messages still share a symbol.
    let mut middles = FxHashMap::default();
    for &transition in &automaton.transitions {
        let Transition { partner, direction, to, .. } = transition;
        let middle = *middles.entry((partner, direction, to)).or_insert_with(|| {
            let from = StateId(result.states);
            let direction = if direction == Direction::Send { Direction::Receive } else { Direction::Send };
            result.states += 1;
            result.transitions.push(Transition { from, partner, direction, message: ACKNOWLEDGEMENT, to });
            from
        });
        result.transitions.push(Transition { to: middle, ..transition });
    }
    result
}
