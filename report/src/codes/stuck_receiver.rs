//! `stuck-receiver`: a participant waits for ever.

use kmc_checker::v2::{
    Action, Configuration, Direction, Order, ParticipantId, Peer, Place, Queue, StateKind, Step, TransitionId,
};
use kmc_syntax::diagnostic::{Code, Severity};
use rustc_hash::FxHashSet;

use super::draft::Draft;
use crate::MAX_RELATED;
use crate::text::count;
use crate::words::Words;

/// How many partners, or links of a cycle, the message speaks of one by one.
const MAX_EXPLAINED: usize = 8;

pub fn draft<'a>(
    words: &'a Words,
    receiver: Place,
    awaited: &[Place],
    cycle: &[Place],
    trace: &[Step],
    end: &Configuration,
) -> Draft<'a> {
    let system = &words.model.system;
    let (who, branches) = (words.subject(receiver.participant), words.branches(receiver));
    let awaited = &awaited[..awaited.len().min(MAX_RELATED)];
    let next: Vec<_> = awaited.iter().map(|&place| next_sends(words, place, &branches)).collect();
    let queues = branches.iter().flat_map(|&branch| read_queues(words, branch));
    let in_order = queues.filter(|&queue| system.discipline(queue).order == Order::Fifo);
    let mut refused: Vec<_> = in_order.filter_map(|queue| end.head(queue)).collect();
    refused.sort();
    refused.dedup();

    // In a deadlock the cycle explains one partner, and the error stands on a branch that waits for it.
    let in_cycle = |partner| cycle.get(1).is_some_and(|next| next.participant == partner);
    let on =
        *branches.iter().find(|&&id| words.partners(id).into_iter().any(in_cycle)).unwrap_or(&branches[0]);
    let others = awaited.iter().zip(&next).filter(|(place, _)| !in_cycle(place.participant));
    let (gone, others): (Vec<_>, Vec<_>) = others.partition(|(place, _)| {
        end.has_crashed(place.participant)
            || words.family(place.participant).is_some() && end.is_final(system, place.participant)
    });
    let gone: Vec<_> = gone.iter().map(|(place, _)| place.participant).collect();
    let gone = words.activities(end, &gone, ["", ""]).into_iter().map(|clause| sentence(&clause));
    let silent = others.into_iter().filter_map(|(&place, next)| silence(words, receiver, place, next, end));
    let in_the_way = refused.iter().map(|&send| match system.queue(send) {
        Some(Queue::Channel(_)) | None => {
            format!("The next message from {} is {}.", words.name(send.participant), words.message(send))
        }
        Some(queue) => format!(
            "The next message in {} is {} from {}.",
            words.queue(queue),
            words.message(send),
            words.name(send.participant)
        ),
    });
    let unclosed = branches.iter().flat_map(|&branch| unclosed(words, branch, end));
    let loss = trace.iter().rposition(|step| matches!(step, Step::Lose(_)));
    let lost = loss.and_then(|position| {
        let send = trace[position].transition()?;
        Some(format!(
            "{}'s {} was lost at step {}.",
            words.subject(send.participant),
            words.message(send),
            position + 1
        ))
    });
    let reasons = gone.chain(silent).chain(in_the_way).chain(unclosed).take(MAX_EXPLAINED).chain(lost);
    let reasons: String = reasons.map(|why| format!(" {why}")).collect();
    let message = match cycle {
        [] => format!("{who} waits for ever for {}.{reasons}", words.exchanges(&branches)),
        _ => deadlock(words, cycle) + &reasons,
    };

    let mut draft =
        Draft::new(words, Code::StuckReceiver, Severity::Error, on, message, "waits here for ever");
    draft.diagnostic.stuck = [receiver].iter().chain(cycle.iter().skip(1)).map(|it| it.participant).collect();
    draft.diagnostic.help = advice(words, receiver, awaited, end);
    draft.relate_choices(trace, 1);
    loss.into_iter().for_each(|position| draft.relate_step(trace, position));
    draft.relate(&refused, |id| {
        format!(
            "{} from {} is in the way, at the head of its queue",
            words.message(id),
            words.name(id.participant)
        )
    });
    let others = cycle.iter().skip(1).take(MAX_RELATED).chain(awaited).map(|place| place.participant);
    draft.relate_places(end, &others.collect::<Vec<_>>());
    draft.relate(&branches, |id| match words.action_of(id) {
        Action::Closed(_) => format!("{who} also waits here for {}", words.exchange(id)),
        _ => format!("{who} would also accept {}", words.exchange(id)),
    });
    for (_, sends) in awaited.iter().zip(&next).filter(|(place, _)| !end.has_crashed(place.participant)) {
        let wanted = accepted(words, receiver, sends);
        draft.relate(if wanted.is_empty() { sends } else { &wanted }, |id| {
            format!("{} would send {} here", words.subject(id.participant), words.exchange(id))
        });
    }
    draft
}

/// A clause starts with a name, which keeps its case, or with a word for a group.
fn sentence(clause: &str) -> String {
    match clause.split_once(' ') {
        Some(("both", rest)) => format!("Both {rest}."),
        Some(("all", rest)) => format!("All {rest}."),
        _ => format!("{clause}."),
    }
}

fn deadlock(words: &Words, cycle: &[Place]) -> String {
    let link = |i: usize| {
        let (place, next) = (cycle[i], cycle[(i + 1) % cycle.len()].participant);
        let mut branches = words.branches(place);
        branches.retain(|&id| words.partners(id).contains(&next));
        if branches.is_empty() {
            branches = words.branches(place);
        }
        let sends: Vec<_> = branches.iter().copied().filter(|&id| words.action_of(id).is_send()).collect();
        let (to, branches) = if sends.is_empty() { ("for", branches) } else { ("to send", sends) };
        format!("{} waits {to} {}", words.name(place.participant), words.exchanges(&branches))
    };
    let last = cycle.len() - 1;
    let mut links: Vec<_> = (0..last.min(MAX_EXPLAINED)).map(link).collect();
    if last > MAX_EXPLAINED {
        links.push(format!("so on through {}", count(last - MAX_EXPLAINED, "more participant")));
    }
    format!("Deadlock: {}, and {}.", links.join(", "), link(last))
}

/// Those of the sends whose messages the receiver accepts where it stands.
fn accepted(words: &Words, receiver: Place, sends: &[TransitionId]) -> Vec<TransitionId> {
    let system = &words.model.system;
    let exchange = |id: TransitionId| (system.queue(id), system.channel(id), words.action_of(id).message());
    let accepted: FxHashSet<_> = words.branches(receiver).into_iter().map(exchange).collect();
    sends.iter().copied().filter(|&send| accepted.contains(&exchange(send))).collect()
}

/// The queues that a receive reads, or that a `closed` needs to be drained.
fn read_queues(words: &Words, branch: TransitionId) -> Vec<Queue> {
    let queue = |&peer| words.model.system.queue_between(branch.participant, Direction::Receive, peer);
    words.action_of(branch).peers().iter().map(queue).collect()
}

/// The end of its writers does not close a Go channel.
fn unclosed(words: &Words, branch: TransitionId, end: &Configuration) -> Vec<String> {
    let is_open = |&queue: &Queue| {
        matches!(words.action_of(branch), Action::Closed(_))
            && words.model.system.discipline(queue).go
            && end.closes().all(|(closed, _)| closed != queue)
    };
    let open = read_queues(words, branch).into_iter().filter(is_open);
    open.map(|queue| format!("Nobody has closed {}.", words.queue(queue))).collect()
}

/// Why a partner sends nothing that the receiver accepts; `None` where that is not the trouble.
fn silence(
    words: &Words,
    receiver: Place,
    partner: Place,
    next: &[TransitionId],
    end: &Configuration,
) -> Option<String> {
    let (system, who) = (&words.model.system, words.subject(partner.participant));
    let mut branches = words.branches(receiver);
    branches.retain(|&id| words.partners(id).contains(&partner.participant));
    let whom = words.peer(address(words, *branches.first()?)?);
    let wanted = accepted(words, receiver, next);
    let is_clogged = |queue: Queue| {
        let (discipline, length) = (system.discipline(queue), end.queue(queue).map_or(0, |it| it.len()));
        length > 0 && (discipline.order == Order::Fifo || discipline.capacity == Some(length as u32))
    };
    let mut queues = branches.iter().flat_map(|&id| read_queues(words, id));
    Some(if words.state_kind(partner).is_fault() {
        format!("{who} has stopped at a fault.")
    } else if let Some(queue) = queues.find(|&queue| is_clogged(queue)) {
        let is_in_order = system.discipline(queue).order == Order::Fifo;
        return (!is_in_order).then(|| format!("Other messages fill {}.", words.queue(queue)));
    } else if words.branches(partner).is_empty() {
        format!("{who} has ended.")
    } else if branches.iter().all(|&id| !words.action_of(id).is_receive()) {
        format!("{who} {}.", words.activity_in(end, partner.participant))
    } else if next.is_empty() {
        format!("{who} sends nothing more to {whom}.")
    } else if wanted.is_empty() {
        format!("{who} can only send {} next.", words.exchanges(next))
    } else {
        format!(
            "{who} never gets as far as sending {}, and now {}.",
            words.messages(&wanted),
            words.activity_in(end, partner.participant)
        )
    })
}

/// Whom a sender must name to serve a branch that waits: its owner, or a named queue.
fn address(words: &Words, branch: TransitionId) -> Option<Peer> {
    let peer = *words.action_of(branch).peers().first()?;
    Some(if peer.participant().is_some() { branch.participant.into() } else { peer })
}

/// The sends by which a participant's automaton could next write, from a place, to where the
/// receives among `branches` would read it.
fn next_sends(words: &Words, from: Place, branches: &[TransitionId]) -> Vec<TransitionId> {
    let served = |&&id: &&TransitionId| {
        words.action_of(id).is_receive() && words.partners(id).contains(&from.participant)
    };
    let addresses: FxHashSet<_> =
        branches.iter().filter(served).filter_map(|&id| address(words, id)).collect();
    let (mut sends, mut pending, mut seen) = (Vec::new(), vec![from.state], FxHashSet::default());
    while let Some(state) = pending.pop() {
        if !seen.insert(state) {
            continue;
        }
        for id in words.branches(Place { state, ..from }) {
            match words.action_of(id) {
                Action::Send(peer, _) if addresses.contains(peer) => sends.push(id),
                _ => pending.push(words.model.system.transition(id).to),
            }
        }
    }
    sends.sort();
    sends
}

/// What the notation offers where everyone awaited is gone.
fn advice(words: &Words, receiver: Place, awaited: &[Place], end: &Configuration) -> Option<String> {
    let (system, who) = (&words.model.system, words.name(receiver.participant));
    let asks =
        words.branches(receiver).into_iter().any(|id| matches!(words.action_of(id), Action::Closed(_)));
    if words.is_plain() || asks || !awaited.iter().all(|place| end.is_final(system, place.participant)) {
        return None;
    }
    let crashed: Option<ParticipantId> =
        awaited.iter().map(|it| it.participant).find(|&it| end.has_crashed(it));
    if !words.is_local_type(receiver.participant) {
        let crashed = words.name(crashed.filter(|_| words.model.has_crash_branches)?);
        return Some(format!(
            "Make this a `choice at {crashed}` with a branch `crash from {crashed} to {who};`, or mark {crashed} as `reliable`."
        ));
    }
    let automaton = system.automaton(receiver.participant);
    let is_loop =
        automaton.initial == receiver.state && automaton.transitions.iter().any(|it| it.to == receiver.state);
    match crashed {
        Some(crashed) => Some(format!(
            "If {who} can tell that {0} is gone, add a branch `{0} closed`. If it gives up after a while, add `do timeout`.",
            words.name(crashed)
        )),
        None if is_loop && words.state_kind(receiver) == StateKind::Ordinary => {
            Some(format!("If waiting here is {who}'s job, mark this state `@idle`."))
        }
        None => None,
    }
}
