//! What one participant does.

use std::collections::BTreeMap;

use super::{Channel, Direction, MessageId, NameId, ParticipantId, QueueId, StateId};

/// The other end of an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Peer {
    Participant(ParticipantId),
    Queue(QueueId),
}

impl Peer {
    pub fn participant(self) -> Option<ParticipantId> {
        match self {
            Self::Participant(participant) => Some(participant),
            Self::Queue(_) => None,
        }
    }
}

impl From<ParticipantId> for Peer {
    fn from(participant: ParticipantId) -> Self {
        Self::Participant(participant)
    }
}

impl From<QueueId> for Peer {
    fn from(queue: QueueId) -> Self {
        Self::Queue(queue)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Action {
    Send(Peer, MessageId),
    Receive(Peer, MessageId),
    /// Possible at any time.
    Silent(NameId),
    /// Possible when none of these branches is. They are positions in [`Automaton::transitions`],
    /// and leave the same state. Another `Else` among them is ignored.
    Else(Box<[u32]>),
    /// The owner writes no more to any of these.
    Close(Box<[Peer]>),
    /// Possible once each of these has closed its way to the owner, and none of its messages waits.
    /// A named queue stands for everyone whose automaton writes to it or closes it.
    Closed(Box<[Peer]>),
}

impl Action {
    pub fn new(direction: Direction, peer: impl Into<Peer>, message: MessageId) -> Self {
        match direction {
            Direction::Send => Self::Send(peer.into(), message),
            Direction::Receive => Self::Receive(peer.into(), message),
        }
    }

    pub fn is_send(&self) -> bool {
        matches!(self, Self::Send(..))
    }

    pub fn is_receive(&self) -> bool {
        matches!(self, Self::Receive(..))
    }

    /// Of a send or a receive.
    pub fn direction(&self) -> Option<Direction> {
        match self {
            Self::Send(..) => Some(Direction::Send),
            Self::Receive(..) => Some(Direction::Receive),
            _ => None,
        }
    }

    /// Of a send or a receive.
    pub fn peer(&self) -> Option<Peer> {
        match *self {
            Self::Send(peer, _) | Self::Receive(peer, _) => Some(peer),
            _ => None,
        }
    }

    /// Of a send or a receive.
    pub fn message(&self) -> Option<MessageId> {
        match *self {
            Self::Send(_, message) | Self::Receive(_, message) => Some(message),
            _ => None,
        }
    }

    /// Every peer that the action names.
    pub fn peers(&self) -> &[Peer] {
        match self {
            Self::Send(peer, _) | Self::Receive(peer, _) => std::slice::from_ref(peer),
            Self::Close(peers) | Self::Closed(peers) => peers,
            Self::Silent(_) | Self::Else(_) => &[],
        }
    }

    pub fn peers_mut(&mut self) -> &mut [Peer] {
        match self {
            Self::Send(peer, _) | Self::Receive(peer, _) => std::slice::from_mut(peer),
            Self::Close(peers) | Self::Closed(peers) => peers,
            Self::Silent(_) | Self::Else(_) => &mut [],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Transition {
    pub from: StateId,
    pub action: Action,
    pub to: StateId,
}

impl Transition {
    pub fn new(from: StateId, action: Action, to: StateId) -> Self {
        Self { from, action, to }
    }

    /// `None` unless it sends to or receives from a participant.
    pub fn exchange(&self) -> Option<Exchange> {
        let Self { from, ref action, to } = *self;
        let partner = action.peer()?.participant()?;
        Some(Exchange { from, partner, direction: action.direction()?, message: action.message()?, to })
    }
}

/// A transition that sends to or receives from a participant: the only kind that the paper has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Exchange {
    pub from: StateId,
    pub partner: ParticipantId,
    pub direction: Direction,
    pub message: MessageId,
    pub to: StateId,
}

impl Exchange {
    /// The channel that this transition of `owner` writes or reads.
    pub fn channel(&self, owner: ParticipantId) -> Channel {
        match self.direction {
            Direction::Send => Channel { from: owner, to: self.partner },
            Direction::Receive => Channel { from: self.partner, to: owner },
        }
    }
}

impl From<Exchange> for Transition {
    fn from(Exchange { from, partner, direction, message, to }: Exchange) -> Self {
        Self { from, action: Action::new(direction, partner, message), to }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum StateKind {
    /// With no transition, it is an end.
    #[default]
    Ordinary,
    /// Waiting here for ever is no fault.
    Idle,
    /// An end that drops whatever was or will be sent to the participant. It must have no transition.
    Discard,
    /// Getting here is a fault: a call or an index is outside its range.
    OutOfRange,
    /// Getting here is a fault: every guard is false.
    NoEnabledBranch,
}

impl StateKind {
    pub fn is_fault(self) -> bool {
        matches!(self, Self::OutOfRange | Self::NoEnabledBranch)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Automaton {
    /// How many states there are: at least one.
    pub states: u32,
    pub initial: StateId,
    pub transitions: Vec<Transition>,
    /// A state that is not listed is ordinary.
    pub kinds: BTreeMap<StateId, StateKind>,
}

impl Automaton {
    /// With ordinary states.
    pub fn new(states: u32, initial: StateId, transitions: Vec<Transition>) -> Self {
        Self { states, initial, transitions, kinds: BTreeMap::new() }
    }

    pub fn kind(&self, state: StateId) -> StateKind {
        self.kinds.get(&state).copied().unwrap_or_default()
    }

    /// The transitions that send to or receive from a participant.
    pub fn exchanges(&self) -> impl Iterator<Item = Exchange> {
        self.transitions.iter().filter_map(Transition::exchange)
    }

    /// For each state, the positions of the transitions that leave it.
    pub fn outgoing(&self) -> Vec<Vec<u32>> {
        let mut counts = vec![0_u32; self.states as usize];
        self.transitions.iter().for_each(|transition| counts[transition.from.index()] += 1);
        let mut outgoing: Vec<_> =
            counts.into_iter().map(|count| Vec::with_capacity(count as usize)).collect();
        for (index, transition) in (0..).zip(&self.transitions) {
            outgoing[transition.from.index()].push(index);
        }
        outgoing
    }

    /// For each state, whether the automaton alone has a path to it.
    pub fn reachable(&self) -> Vec<bool> {
        self.reachable_by(&self.outgoing())
    }

    pub(crate) fn reachable_by(&self, outgoing: &[Vec<u32>]) -> Vec<bool> {
        let mut seen = vec![false; self.states as usize];
        let mut pending = vec![self.initial];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state.index()], true) {
                pending.extend(outgoing[state.index()].iter().map(|&t| self.transitions[t as usize].to));
            }
        }
        seen
    }
}
