//! Splits a system into groups that never talk to each other.

use rustc_hash::FxHashMap;

use super::{
    Action, Assertion, Automaton, Channel, Direction, MessageId, ParticipantId, Peer, Queue, QueueId, System,
    Transition, Unreliable,
};
use crate::sets::DisjointSets;

/// A connected part of a system, renumbered so that an edit elsewhere leaves `system` equal.
pub(crate) struct Group {
    /// For each participant of the group, its id in the whole system.
    pub members: Vec<ParticipantId>,
    /// Likewise for its named queues and its assertions.
    queues: Vec<QueueId>,
    pub assertions: Vec<usize>,
    pub system: System,
}

impl Group {
    /// The queue of the whole system.
    pub fn queue(&self, local: Queue) -> Queue {
        let member = |local: ParticipantId| self.members[local.index()];
        match local {
            Queue::Channel(Channel { from, to }) => Channel { from: member(from), to: member(to) }.into(),
            Queue::Mailbox(owner) => Queue::Mailbox(member(owner)),
            Queue::Named(queue) => Queue::Named(self.queues[queue.index()]),
        }
    }
}

/// The participants of each group that can be checked alone, ascending. Those who share a queue or
/// are named in one assertion are in one group. A shared limit on crashes joins nobody: whatever one
/// group can do, it can do while no other crashes.
pub fn groups(system: &System) -> Vec<Vec<ParticipantId>> {
    let participants = system.automata.len();
    let mut sets = DisjointSets::new(participants + system.queues.len());
    for (id, transition) in system.transitions() {
        for peer in transition.action.peers() {
            let other = match peer {
                Peer::Participant(partner) => partner.index(),
                Peer::Queue(queue) => participants + queue.index(),
            };
            sets.join(id.participant.index(), other);
        }
    }
    for assertion in &system.assertions {
        assertion.condition.participants().windows(2).for_each(|it| sets.join(it[0].index(), it[1].index()));
    }
    let mut groups: Vec<Vec<ParticipantId>> = vec![Vec::new(); participants];
    for participant in system.participants() {
        groups[sets.find(participant.index())].push(participant);
    }
    groups.retain(|members| !members.is_empty());
    groups
}

pub(crate) fn split(system: &System) -> Vec<Group> {
    let mut all = groups(system);
    if all.is_empty() && !system.assertions.is_empty() {
        all.push(Vec::new());
    }
    let (mut local, mut home) =
        (vec![ParticipantId(0); system.automata.len()], vec![0; system.automata.len()]);
    for (group, members) in all.iter().enumerate() {
        for (id, member) in (0..).zip(members) {
            (local[member.index()], home[member.index()]) = (ParticipantId(id), group);
        }
    }
    let mut all: Vec<_> = all.into_iter().map(|members| extract(system, members, &local)).collect();
    for Unreliable { members, at_most } in &system.unreliable {
        let mut members = members.clone();
        members.sort_unstable_by_key(|member| (home[member.index()], *member));
        members.dedup();
        for part in members.chunk_by(|a, b| home[a.index()] == home[b.index()]) {
            let members = part.iter().map(|member| local[member.index()]).collect();
            all[home[part[0].index()]].system.unreliable.push(Unreliable::new(members, *at_most));
        }
    }
    for (index, Assertion { claim, condition }) in system.assertions.iter().enumerate() {
        let group = &mut all[condition.participants().first().map_or(0, |named| home[named.index()])];
        let condition = condition.clone().renamed(|named| local[named.index()]);
        group.system.assertions.push(Assertion::new(*claim, condition));
        group.assertions.push(index);
    }
    all
}

/// With the automata and the queues that they use.
fn extract(whole: &System, members: Vec<ParticipantId>, local: &[ParticipantId]) -> Group {
    let (mut messages, mut queue_ids) = (FxHashMap::default(), FxHashMap::default());
    let (mut system, mut queues) = (System::default(), Vec::new());
    for &member in &members {
        if let Some(&discipline) = whole.mailboxes.get(&member) {
            system.mailboxes.insert(local[member.index()], discipline);
        }
        let mut renumber = |transition: &Transition| {
            let mut transition = transition.clone();
            if let Action::Send(_, message) | Action::Receive(_, message) = &mut transition.action {
                let fresh = MessageId(messages.len() as u32);
                *message = *messages.entry(*message).or_insert(fresh);
            }
            let is_outward = matches!(transition.action, Action::Send(..) | Action::Close(_));
            let direction = if is_outward { Direction::Send } else { Direction::Receive };
            for peer in transition.action.peers_mut() {
                if let Some(channel) = whole.queue_between(member, direction, *peer).channel()
                    && let Some(&discipline) = whole.channels.get(&channel)
                {
                    let (from, to) = (local[channel.from.index()], local[channel.to.index()]);
                    system.channels.insert(Channel { from, to }, discipline);
                }
                match peer {
                    Peer::Participant(partner) => *partner = local[partner.index()],
                    Peer::Queue(queue) => {
                        *queue = *queue_ids.entry(*queue).or_insert_with(|| {
                            queues.push(*queue);
                            system.queues.push(whole.queues[queue.index()]);
                            QueueId(queues.len() as u32 - 1)
                        });
                    }
                }
            }
            transition
        };
        let Automaton { states, initial, transitions, kinds } = whole.automaton(member);
        let transitions = transitions.iter().map(&mut renumber).collect();
        system.automata.push(Automaton {
            states: *states,
            initial: *initial,
            transitions,
            kinds: kinds.clone(),
        });
    }
    Group { members, queues, assertions: Vec::new(), system }
}
