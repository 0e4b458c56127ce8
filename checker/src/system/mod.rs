//! The input: an automaton for each participant, and what is declared of queues, crashes and goals.

mod assertion;
mod automaton;
pub(crate) mod group;
mod ids;
mod lint;
mod queue;

use std::collections::{BTreeMap, BTreeSet};

pub use self::assertion::{Assertion, Claim, Condition, Operator, Term};
pub use self::automaton::{Action, Automaton, Exchange, Peer, StateKind, Transition};
pub use self::ids::{
    Channel, Direction, MessageId, NameId, ParticipantId, Place, QueueId, StateId, TransitionId,
};
pub(crate) use self::lint::is_session;
pub use self::lint::{Lint, lint};
pub use self::queue::{Discipline, Order, Queue};

/// Every id in a system must be in range. Only the owner of a mailbox may be its own partner.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct System {
    pub automata: Vec<Automaton>,
    /// A channel that is not listed is reliable, first in first out and unbounded. One that no
    /// transition uses need not be listed.
    pub channels: BTreeMap<Channel, Discipline>,
    /// A mailbox takes the place of every channel to its owner.
    pub mailboxes: BTreeMap<ParticipantId, Discipline>,
    /// The named queues.
    pub queues: Vec<Discipline>,
    pub unreliable: Vec<Unreliable>,
    pub assertions: Vec<Assertion>,
}

/// Participants that may crash. One that is in several groups needs room in each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Unreliable {
    pub members: Vec<ParticipantId>,
    /// How many of them may crash in one execution. `None` is all.
    pub at_most: Option<u32>,
}

impl Unreliable {
    pub fn new(members: Vec<ParticipantId>, at_most: Option<u32>) -> Self {
        Self { members, at_most }
    }
}

/// What a system can use beyond the paper's sends and receives on unbounded channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Extension {
    /// A transition that neither sends nor receives, or that uses a named queue.
    Action(TransitionId),
    /// A state that is not [`StateKind::Ordinary`].
    State(Place),
    /// A mailbox, or a channel with options, that some transition uses.
    Queue(Queue),
    Crash(ParticipantId),
    /// A position in [`System::assertions`].
    Assertion(usize),
}

impl System {
    /// With no declarations.
    pub fn new(automata: Vec<Automaton>) -> Self {
        Self { automata, ..Self::default() }
    }

    pub fn participants(&self) -> impl Iterator<Item = ParticipantId> + use<> {
        (0..self.automata.len() as u32).map(ParticipantId)
    }

    pub fn automaton(&self, participant: ParticipantId) -> &Automaton {
        &self.automata[participant.index()]
    }

    pub fn transition(&self, id: TransitionId) -> &Transition {
        &self.automaton(id.participant).transitions[id.index as usize]
    }

    pub fn transitions_of(
        &self,
        participant: ParticipantId,
    ) -> impl Iterator<Item = (TransitionId, &Transition)> {
        let transitions = (0..).zip(&self.automaton(participant).transitions);
        transitions.map(move |(index, transition)| (TransitionId { participant, index }, transition))
    }

    pub fn transitions(&self) -> impl Iterator<Item = (TransitionId, &Transition)> {
        self.participants().flat_map(|participant| self.transitions_of(participant))
    }

    /// The transitions that leave a place. This scans the automaton; loops want [`Automaton::outgoing`].
    pub fn leaving(&self, place: Place) -> impl Iterator<Item = (TransitionId, &Transition)> {
        self.transitions_of(place.participant).filter(move |(_, transition)| transition.from == place.state)
    }

    /// A transition that sends to or receives from a participant.
    pub fn exchange(&self, id: TransitionId) -> Option<Exchange> {
        self.transition(id).exchange()
    }

    /// Every transition that sends to or receives from a participant.
    pub fn exchanges(&self) -> impl Iterator<Item = (TransitionId, Exchange)> {
        self.transitions().filter_map(|(id, transition)| Some((id, transition.exchange()?)))
    }

    /// The two ends of a send to or receive from a participant, be it through a mailbox.
    pub fn channel(&self, id: TransitionId) -> Option<Channel> {
        Some(self.exchange(id)?.channel(id.participant))
    }

    /// The queue that a transition writes or reads.
    pub fn queue(&self, id: TransitionId) -> Option<Queue> {
        let action = &self.transition(id).action;
        Some(self.queue_between(id.participant, action.direction()?, action.peer()?))
    }

    /// The queue by which `owner` sends to or receives from a peer.
    pub fn queue_between(&self, owner: ParticipantId, direction: Direction, peer: Peer) -> Queue {
        let channel = match (peer, direction) {
            (Peer::Queue(queue), _) => return Queue::Named(queue),
            (Peer::Participant(to), Direction::Send) => Channel { from: owner, to },
            (Peer::Participant(from), Direction::Receive) => Channel { from, to: owner },
        };
        match self.mailboxes.contains_key(&channel.to) {
            true => Queue::Mailbox(channel.to),
            false => Queue::Channel(channel),
        }
    }

    pub fn discipline(&self, queue: Queue) -> Discipline {
        let declared = match queue {
            Queue::Channel(channel) => self.channels.get(&channel),
            Queue::Mailbox(owner) => self.mailboxes.get(&owner),
            Queue::Named(queue) => self.queues.get(queue.index()),
        };
        declared.copied().unwrap_or_default()
    }

    /// Replaces what is declared of a queue. A named queue must exist.
    pub fn declare(&mut self, queue: Queue, discipline: Discipline) {
        match queue {
            Queue::Channel(channel) => drop(self.channels.insert(channel, discipline)),
            Queue::Mailbox(owner) => drop(self.mailboxes.insert(owner, discipline)),
            Queue::Named(queue) => self.queues[queue.index()] = discipline,
        }
    }

    /// The receives by which the reader's automaton could next read the queue that `send` writes.
    pub(crate) fn next_reads(&self, reader: Place, send: TransitionId) -> Vec<TransitionId> {
        let (outgoing, queue) = (self.automaton(reader.participant).outgoing(), self.queue(send));
        let (mut seen, mut pending, mut reads) =
            (vec![false; outgoing.len()], vec![reader.state], Vec::new());
        while let Some(state) = pending.pop() {
            if std::mem::replace(&mut seen[state.index()], true) {
                continue;
            }
            for &index in &outgoing[state.index()] {
                let id = TransitionId { participant: reader.participant, index };
                if self.transition(id).action.is_receive() && self.queue(id) == queue {
                    reads.push(id);
                } else {
                    pending.push(self.transition(id).to);
                }
            }
        }
        reads.sort_unstable();
        reads
    }

    /// The queues that some transition sends to.
    pub fn written_queues(&self) -> BTreeSet<Queue> {
        let sends = self.transitions().filter(|(_, transition)| transition.action.is_send());
        sends.filter_map(|(id, _)| self.queue(id)).collect()
    }

    /// Whether each of those has a capacity.
    pub fn is_finite(&self) -> bool {
        self.written_queues().into_iter().all(|queue| self.discipline(queue).capacity.is_some())
    }

    /// Each use of something that the paper's systems do not have. A queue may come more than once.
    pub fn extensions(&self) -> impl Iterator<Item = Extension> {
        let has_options = !self.channels.is_empty() || !self.mailboxes.is_empty();
        let transitions = self.transitions().filter_map(move |(id, transition)| {
            if transition.exchange().is_none() {
                return Some(Extension::Action(id));
            }
            let queue = has_options.then(|| self.queue(id))??;
            let is_plain = matches!(queue, Queue::Channel(_)) && self.discipline(queue).is_plain();
            (!is_plain).then_some(Extension::Queue(queue))
        });
        let states = self.participants().flat_map(|participant| {
            let kinds = self.automaton(participant).kinds.iter();
            let special = kinds.filter(|(_, kind)| **kind != StateKind::Ordinary);
            special.map(move |(&state, _)| Extension::State(Place { participant, state }))
        });
        let groups = self.unreliable.iter().filter(|group| group.at_most != Some(0));
        let crashes = groups.flat_map(|group| &group.members).copied().map(Extension::Crash);
        transitions.chain(states).chain(crashes).chain((0..self.assertions.len()).map(Extension::Assertion))
    }

    /// Whether it is a system of the paper: only sends and receives, on unbounded reliable channels.
    pub fn is_plain(&self) -> bool {
        self.extensions().next().is_none()
    }
}
