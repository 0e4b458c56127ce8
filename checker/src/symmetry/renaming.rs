//! A guess at what changes places together with two participants.

use std::collections::BTreeMap;

use crate::system::{Action, Channel, MessageId, ParticipantId, Peer, Queue, QueueId, System};

/// Disjoint pairs that change places. Each is listed both ways.
#[derive(Clone, PartialEq, Eq)]
struct Pairs<T>(BTreeMap<T, T>);

impl<T: Copy + Ord> Pairs<T> {
    fn image(&self, of: T) -> T {
        self.0.get(&of).copied().unwrap_or(of)
    }

    /// Equal ones say nothing, since a list of all members is the same for each. `None` on a conflict.
    fn pair(&mut self, a: T, b: T) -> Option<()> {
        if a != b && !self.0.contains_key(&a) && !self.0.contains_key(&b) {
            self.0.extend([(a, b), (b, a)]);
        }
        (a == b || self.image(a) == b).then_some(())
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Renaming {
    /// The two that it is about.
    pub members: [ParticipantId; 2],
    participants: Pairs<ParticipantId>,
    queues: Pairs<QueueId>,
    messages: Pairs<MessageId>,
}

impl Renaming {
    pub(super) fn of(a: ParticipantId, b: ParticipantId) -> Self {
        let participants = Pairs([(a, b), (b, a)].into());
        Self { members: [a, b], participants, queues: Pairs([].into()), messages: Pairs([].into()) }
    }

    pub fn moved(&self) -> impl Iterator<Item = ParticipantId> {
        self.participants.0.keys().copied()
    }

    pub fn participant(&self, of: ParticipantId) -> ParticipantId {
        self.participants.image(of)
    }

    fn peer(&self, of: Peer) -> Peer {
        match of {
            Peer::Participant(participant) => self.participant(participant).into(),
            Peer::Queue(queue) => self.queues.image(queue).into(),
        }
    }

    pub fn queue(&self, of: Queue) -> Queue {
        match of {
            Queue::Channel(Channel { from, to }) => {
                Channel { from: self.participant(from), to: self.participant(to) }.into()
            }
            Queue::Mailbox(owner) => Queue::Mailbox(self.participant(owner)),
            Queue::Named(queue) => Queue::Named(self.queues.image(queue)),
        }
    }

    /// In the form of [`label`].
    pub(super) fn action(&self, of: &Action) -> Action {
        let mut action = of.clone();
        action.peers_mut().iter_mut().for_each(|peer| *peer = self.peer(*peer));
        if let Action::Send(_, message) | Action::Receive(_, message) = &mut action {
            *message = self.messages.image(*message);
        }
        label(action)
    }

    pub(super) fn changes(&self, action: &Action) -> bool {
        action.peers().iter().any(|&peer| self.peer(peer) != peer)
            || action.message().is_some_and(|message| self.messages.image(message) != message)
    }

    /// With whatever the two actions differ in.
    pub(super) fn matching(mut self, own: &Action, other: &Action) -> Option<Self> {
        if std::mem::discriminant(own) != std::mem::discriminant(other)
            || own.peers().len() != other.peers().len()
        {
            return None;
        }
        for (&own, &other) in own.peers().iter().zip(other.peers()) {
            match (own, other) {
                (Peer::Participant(a), Peer::Participant(b)) => self.participants.pair(a, b)?,
                (Peer::Queue(a), Peer::Queue(b)) => self.queues.pair(a, b)?,
                _ => return None,
            }
        }
        if let (Some(a), Some(b)) = (own.message(), other.message()) {
            self.messages.pair(a, b)?;
        }
        Some(self)
    }

    /// Reads the automata of each pair side by side, as one text expands them in one order.
    pub(super) fn extended(mut self, system: &System) -> Option<Self> {
        let mut read = Vec::new();
        loop {
            let unread = self.participants.0.iter().find(|&(a, b)| a < b && !read.contains(a));
            let Some((&a, &b)) = unread else { return Some(self) };
            let (own, other) = (&system.automaton(a).transitions, &system.automaton(b).transitions);
            // More than a few partners of one's own is a chain through the whole system.
            if own.len() != other.len() || read.len() == 16 {
                return None;
            }
            read.push(a);
            for (own, other) in own.iter().zip(other) {
                self = self.matching(&own.action, &other.action)?;
            }
        }
    }
}

/// An action as it is compared: a list of peers is a set, and the rivals of an `else` come later.
pub(super) fn label(mut action: Action) -> Action {
    action.peers_mut().sort_unstable();
    if let Action::Else(rivals) = &mut action {
        *rivals = [].into();
    }
    action
}
