//! When a step is enabled, and what it changes.

use super::{Automata, Effect, Firing, Storage, StorageMut};
use crate::system::{Order, StateKind};

/// A configuration together with its system. A branch that it is asked about must leave the
/// present state of a participant that has not crashed.
pub(crate) struct View<'a, A, S> {
    pub automata: &'a A,
    pub at: &'a S,
}

impl<A, S> Clone for View<'_, A, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, S> Copy for View<'_, A, S> {}

impl<'a, A: Automata, S: Storage<A>> View<'a, A, S> {
    #[inline]
    pub fn new(automata: &'a A, at: &'a S) -> Self {
        Self { automata, at }
    }

    /// Asks the automata first, so that the question costs a plain system nothing.
    #[inline]
    pub fn has_crashed(self, participant: usize) -> bool {
        !self.automata.unreliable().is_empty() && self.at.has_crashed(participant)
    }

    /// Those of the participant's present state: none once it has crashed.
    #[inline]
    pub fn branches(self, participant: usize) -> impl Iterator<Item = A::Branch> {
        let is_alive = !self.has_crashed(participant);
        self.automata.branches(participant, self.at.state(participant)).take_while(move |_| is_alive)
    }

    /// A participant that has crashed is in no special state.
    #[inline]
    pub fn kind(self, participant: usize) -> StateKind {
        match self.has_crashed(participant) {
            true => StateKind::Ordinary,
            false => self.automata.kind(participant, self.at.state(participant)),
        }
    }

    /// Whether it has ended, discarded or crashed, each of which closes everything.
    #[inline]
    pub fn is_final(self, participant: usize) -> bool {
        self.has_crashed(participant)
            || (self.automata.is_leaf(participant, self.at.state(participant))
                && !self.kind(participant).is_fault())
    }

    /// Whether what is sent to it is dropped.
    #[inline]
    pub fn is_gone(self, participant: usize) -> bool {
        self.has_crashed(participant) || self.kind(participant) == StateKind::Discard
    }

    #[inline]
    pub fn drops(self, queue: A::Queue) -> bool {
        self.automata.addressee(queue).is_some_and(|reader| self.is_gone(reader))
    }

    /// By its declared capacity. A rendezvous is always full.
    #[inline]
    pub fn is_full(self, queue: A::Queue) -> bool {
        self.automata.discipline(queue).capacity.is_some_and(|capacity| self.at.length(queue) >= capacity)
    }

    /// Where in the queue the message is that the reader would take by a receive of `letter`.
    #[inline]
    pub fn position(self, reader: usize, queue: A::Queue, letter: A::Letter) -> Option<u32> {
        let mut letters = (0..).zip(self.at.letters(self.automata, queue));
        let accepts = |other| {
            self.branches(reader).any(|branch| self.automata.effect(branch) == Effect::Receive(queue, other))
        };
        let found = match self.automata.discipline(queue).order {
            Order::Fifo => self.at.head(self.automata, queue).map(|head| (0, head)),
            Order::Unordered => letters.find(|&(_, other)| other == letter),
            Order::Selective => letters.find(|&(_, other)| other == letter || accepts(other)),
        };
        found.filter(|&(_, other)| other == letter).map(|(position, _)| position)
    }

    /// Whether a `close` forbids this participant to write the queue.
    pub fn is_closed_to(self, writer: usize, queue: A::Queue) -> bool {
        self.at.is_closed(queue, closer(self.automata, writer, queue))
    }

    /// By a `close` of its own or by being final, neither of which counts in a Go channel.
    pub fn has_closed(self, writer: usize, queue: A::Queue) -> bool {
        self.at.is_closed(queue, Some(writer)) || self.is_final(writer)
    }

    pub fn holds_message_of(self, writer: usize, queue: A::Queue) -> bool {
        let mut letters = self.at.letters(self.automata, queue);
        letters.any(|letter| self.automata.sender(queue, letter) == Some(writer))
    }

    /// Whether nothing more can come from one writer of a queue, or with `None` from any.
    pub fn is_exhausted(self, queue: A::Queue, writer: Option<usize>) -> bool {
        let has_closed = |writer| self.has_closed(writer, queue);
        match writer {
            Some(writer) => has_closed(writer) && !self.holds_message_of(writer, queue),
            None if self.at.length(queue) > 0 => false,
            None if self.automata.discipline(queue).go => self.at.is_closed(queue, None),
            None => self.automata.writers(queue).all(has_closed),
        }
    }

    /// Whether a send gives way to a `closed` branch of its state, because its reader is gone.
    pub fn fails(self, sender: usize, queue: A::Queue) -> bool {
        let Some(reader) = self.automata.addressee(queue).filter(|&reader| self.is_gone(reader)) else {
            return false;
        };
        self.branches(sender).any(|branch| {
            self.automata.effect(branch) == Effect::Closed
                && self.automata.ways(branch).any(|(_, named)| named == Some(reader))
                && self.can_take(branch)
        })
    }

    /// Whether its owner can take the branch alone, with no loss.
    #[inline]
    pub fn can_take(self, branch: A::Branch) -> bool {
        let (automata, owner) = (self.automata, self.automata.owner(branch));
        match automata.effect(branch) {
            Effect::Send(queue, _) if self.drops(queue) => !self.fails(owner, queue),
            Effect::Send(queue, _) => !self.is_full(queue),
            Effect::Receive(queue, letter) => self.position(owner, queue, letter).is_some(),
            Effect::Silent | Effect::Close => true,
            Effect::Else => !automata
                .yields_to(branch)
                .any(|other| automata.effect(other) != Effect::Else && self.is_possible(other)),
            Effect::Closed => automata.ways(branch).all(|(queue, writer)| self.is_exhausted(queue, writer)),
        }
    }

    #[inline]
    pub fn can_lose(self, branch: A::Branch) -> bool {
        let Effect::Send(queue, _) = self.automata.effect(branch) else { return false };
        self.automata.discipline(queue).lossy && !self.fails(self.automata.owner(branch), queue)
    }

    /// Visits the branches of others that would complete a rendezvous with this one.
    #[inline]
    pub fn each_counterpart(self, branch: A::Branch, mut visit: impl FnMut(A::Branch)) {
        let (automata, owner) = (self.automata, self.automata.owner(branch));
        let mut look = |other: usize, wanted| {
            if other != owner {
                self.branches(other).filter(|&it| automata.effect(it) == wanted).for_each(&mut visit);
            }
        };
        match automata.effect(branch) {
            Effect::Send(queue, letter) if automata.discipline(queue).is_rendezvous() => {
                automata.readers(queue).for_each(|reader| look(reader, Effect::Receive(queue, letter)));
            }
            Effect::Receive(queue, letter) if automata.discipline(queue).is_rendezvous() => {
                let wanted = Effect::Send(queue, letter);
                match automata.sender(queue, letter) {
                    Some(sender) => look(sender, wanted),
                    None => automata.writers(queue).for_each(|writer| look(writer, wanted)),
                }
            }
            _ => {}
        }
    }

    /// Whether some step takes the branch.
    pub fn is_possible(self, branch: A::Branch) -> bool {
        let mut is_possible = self.can_take(branch) || self.can_lose(branch);
        if !is_possible {
            self.each_counterpart(branch, |_| is_possible = true);
        }
        is_possible
    }

    pub fn can_crash(self, participant: usize) -> bool {
        let groups = self.automata.unreliable().iter();
        let mut groups =
            groups.filter(|group| group.members.iter().any(|it| it.index() == participant)).peekable();
        groups.peek().is_some()
            && !self.is_final(participant)
            && groups.all(|group| {
                let crashed = || group.members.iter().filter(|it| self.has_crashed(it.index())).count();
                group.at_most.is_none_or(|most| crashed() < most as usize)
            })
    }

    pub fn is_enabled(self, firing: Firing<A::Branch>) -> bool {
        let mut is_enabled =
            matches!(firing, Firing::Crash(participant) if self.can_crash(participant as usize));
        if let Some(first) = firing.branches().next() {
            self.each_firing(first, |other| is_enabled |= other == firing);
        }
        is_enabled
    }

    /// Visits the steps that start with a branch. A rendezvous starts with its send.
    #[inline]
    pub fn each_firing(self, branch: A::Branch, mut visit: impl FnMut(Firing<A::Branch>)) {
        if self.can_take(branch) {
            visit(Firing::Take(branch));
        }
        if let Effect::Send(..) = self.automata.effect(branch) {
            self.each_counterpart(branch, |receive| visit(Firing::Meet(branch, receive)));
            if self.can_lose(branch) {
                visit(Firing::Lose(branch));
            }
        }
    }
}

/// Whose `close` counts for a writer: its own, or in a Go channel anyone's.
pub(crate) fn closer<A: Automata>(automata: &A, writer: usize, queue: A::Queue) -> Option<usize> {
    (!automata.discipline(queue).go).then_some(writer)
}

/// The step must be enabled.
#[inline]
pub(crate) fn fire<A: Automata>(automata: &A, at: &mut impl StorageMut<A>, firing: Firing<A::Branch>) {
    match firing {
        Firing::Take(branch) => take(automata, at, branch),
        Firing::Lose(send) => advance(automata, at, send),
        Firing::Meet(send, receive) => {
            advance(automata, at, send);
            advance(automata, at, receive);
        }
        Firing::Crash(participant) => {
            at.set_crashed(participant as usize);
            automata.inbox(participant as usize).for_each(|queue| at.clear(queue));
        }
    }
}

#[inline(always)]
pub(crate) fn take<A: Automata>(automata: &A, at: &mut impl StorageMut<A>, branch: A::Branch) {
    let (owner, view) = (automata.owner(branch), View::new(automata, &*at));
    debug_assert!(view.can_take(branch));
    match automata.effect(branch) {
        Effect::Send(queue, _) if view.drops(queue) => {}
        Effect::Send(queue, letter) if automata.discipline(queue).order == Order::Unordered => {
            at.insert(queue, letter, branch)
        }
        Effect::Send(queue, letter) => at.push(queue, letter, branch),
        Effect::Receive(queue, _) if automata.discipline(queue).order == Order::Fifo => at.remove(queue, 0),
        Effect::Receive(queue, letter) => {
            let position = view.position(owner, queue, letter).expect("the receive is enabled");
            at.remove(queue, position);
        }
        Effect::Close => {
            for (queue, _) in automata.ways(branch) {
                at.set_closed(queue, closer(automata, owner, queue), branch);
            }
        }
        Effect::Silent | Effect::Else | Effect::Closed => {}
    }
    advance(automata, at, branch);
}

/// Moves the owner of a branch to its target.
#[inline]
pub(crate) fn advance<A: Automata>(automata: &A, at: &mut impl StorageMut<A>, branch: A::Branch) {
    let (owner, target) = (automata.owner(branch), automata.target(branch));
    at.set_state(owner, target);
    if automata.kind(owner, target) == StateKind::Discard {
        automata.inbox(owner).for_each(|queue| at.clear(queue));
    }
}
