//! What a configuration, a step and a goal are. Everything else in the crate stands on this.
//!
//! The rules are written once, over two traits. [`Automata`] is a system in some form: as given, or
//! compiled into tables. [`Storage`] is a configuration in some form: packed into words, unpacked,
//! or with the send of each message, as in [`Configuration`].

mod configuration;
mod goals;
mod rules;
mod uncompiled;

pub use self::configuration::{Configuration, Step};
pub(crate) use self::goals::Goal;
pub(crate) use self::rules::{View, advance, closer, fire, take};
pub(crate) use self::uncompiled::Letter;
use crate::system::{Discipline, StateKind, Unreliable};

/// What a branch does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect<Queue, Letter> {
    Send(Queue, Letter),
    Receive(Queue, Letter),
    Silent,
    Else,
    Close,
    Closed,
}

/// One indivisible change of configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Firing<Branch> {
    Take(Branch),
    /// A send whose message is lost.
    Lose(Branch),
    /// A rendezvous: a send and its receive.
    Meet(Branch, Branch),
    Crash(u32),
}

impl<Branch: Copy> Firing<Branch> {
    /// Those that it takes, a send before its receive.
    #[inline]
    pub fn branches(self) -> impl Iterator<Item = Branch> {
        let (first, second) = match self {
            Self::Take(branch) | Self::Lose(branch) => (Some(branch), None),
            Self::Meet(send, receive) => (Some(send), Some(receive)),
            Self::Crash(_) => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// Those who move or crash.
    pub fn actors<A: Automata<Branch = Branch>>(self, automata: &A) -> impl Iterator<Item = usize> {
        let crashed = if let Self::Crash(participant) = self { Some(participant as usize) } else { None };
        self.branches().map(|branch| automata.owner(branch)).chain(crashed)
    }
}

/// A system, as the rules ask about it. Participants and states go by their indices.
pub(crate) trait Automata {
    type Branch: Copy + Eq;
    type Queue: Copy + Eq;
    /// A message in a queue. A send and a receive match when their letters are equal.
    type Letter: Copy + Eq;

    fn branches(&self, participant: usize, state: u32) -> impl Iterator<Item = Self::Branch>;
    fn kind(&self, participant: usize, state: u32) -> StateKind;
    /// Whether the state has no transition. Tables may leave out a branch that can never be taken.
    fn is_leaf(&self, participant: usize, state: u32) -> bool;
    fn owner(&self, branch: Self::Branch) -> usize;
    fn target(&self, branch: Self::Branch) -> u32;
    fn effect(&self, branch: Self::Branch) -> Effect<Self::Queue, Self::Letter>;
    /// Of an `else`.
    fn yields_to(&self, branch: Self::Branch) -> impl Iterator<Item = Self::Branch>;
    /// The queues that a `close` closes or that a `closed` asks about, each with the participant
    /// that the branch names, if it names one.
    fn ways(&self, branch: Self::Branch) -> impl Iterator<Item = (Self::Queue, Option<usize>)>;

    fn discipline(&self, queue: Self::Queue) -> Discipline;
    /// The participant that a channel or mailbox belongs to.
    fn addressee(&self, queue: Self::Queue) -> Option<usize>;
    /// At least those whose automaton reads the queue.
    fn readers(&self, queue: Self::Queue) -> impl Iterator<Item = usize>;
    /// For a named queue exactly, and otherwise at least, those whose automaton writes or closes it.
    fn writers(&self, queue: Self::Queue) -> impl Iterator<Item = usize>;
    /// The queues that belong to a participant.
    fn inbox(&self, participant: usize) -> impl Iterator<Item = Self::Queue>;
    /// `None` in a named queue.
    fn sender(&self, queue: Self::Queue, letter: Self::Letter) -> Option<usize>;
    fn unreliable(&self) -> &[Unreliable];
}

/// A configuration, as the rules read it.
pub(crate) trait Storage<A: Automata> {
    /// Means nothing once the participant has crashed.
    fn state(&self, participant: usize) -> u32;
    fn has_crashed(&self, participant: usize) -> bool;
    fn length(&self, queue: A::Queue) -> u32;
    /// Oldest first.
    fn letters(&self, automata: &A, queue: A::Queue) -> impl Iterator<Item = A::Letter>;
    #[inline]
    fn head(&self, automata: &A, queue: A::Queue) -> Option<A::Letter> {
        self.letters(automata, queue).next()
    }
    /// Whether this storage can hold one more message. That is the search's own bound, and no part
    /// of the system: the rules never ask it.
    fn has_room(&self, _: A::Queue) -> bool {
        true
    }
    /// Whether `writer` has closed the queue by a `close`. It is `None` for a Go channel.
    fn is_closed(&self, queue: A::Queue, writer: Option<usize>) -> bool;
}

/// A configuration, as the rules change it.
pub(crate) trait StorageMut<A: Automata>: Storage<A> {
    fn set_state(&mut self, participant: usize, state: u32);
    fn set_crashed(&mut self, participant: usize);
    fn push(&mut self, queue: A::Queue, letter: A::Letter, send: A::Branch);
    /// Adds to an unordered queue, at any position.
    fn insert(&mut self, queue: A::Queue, letter: A::Letter, send: A::Branch) {
        self.push(queue, letter, send);
    }
    fn remove(&mut self, queue: A::Queue, position: u32);
    fn clear(&mut self, queue: A::Queue);
    fn set_closed(&mut self, queue: A::Queue, writer: Option<usize>, close: A::Branch);
}
