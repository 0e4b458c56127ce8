//! Transitions that differ only in numbers are one step: a method, or a variant of `recv`'s enum.

use std::collections::BTreeSet;

use kmc_checker::v2::{Action, Peer, Place, Queue, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Export;
use super::automata::is_incoming;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verb {
    Send,
    Receive,
    Do,
    Else,
    Close,
    Closed,
}

/// A transition without its numbers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape<'a> {
    pub verb: Verb,
    /// Participants, families and named queues.
    pub peers: Vec<&'a str>,
    /// Whether it names one member of a family, whose index is then the first number.
    pub has_index: bool,
    pub label: &'a str,
    pub arguments: usize,
    pub payload: Option<&'a str>,
}

pub struct Step<'a> {
    pub shape: Shape<'a>,
    /// Each with all its numbers.
    pub transitions: Vec<(TransitionId, Vec<i64>)>,
    /// Which numbers the code sees: all that are received, and of the others those that the state
    /// does not settle.
    pub shown: Vec<usize>,
    /// Whether some of the states lack it.
    pub is_guarded: bool,
}

impl Shape<'_> {
    pub fn is_incoming(&self) -> bool {
        matches!(self.verb, Verb::Receive | Verb::Closed)
    }

    /// `Worker[_]!job(_)<Task>`
    pub fn notation(&self) -> String {
        let peers = self.peers.join(", ") + if self.has_index { "[_]" } else { "" };
        let arguments = if self.arguments > 0 {
            format!("({})", vec!["_"; self.arguments].join(", "))
        } else {
            String::new()
        };
        let payload = self.payload.map(|payload| format!("<{payload}>")).unwrap_or_default();
        match self.verb {
            Verb::Send => format!("{peers}!{}{arguments}{payload}", self.label),
            Verb::Receive => format!("{peers}?{}{arguments}{payload}", self.label),
            Verb::Do => format!("do {}", self.label),
            Verb::Else => "else".into(),
            Verb::Close => format!("close {peers}"),
            Verb::Closed => format!("{peers} closed"),
        }
    }

    /// The words of its name. Those of a send or receive may include the peer.
    pub fn title(&self, with_peer: bool) -> String {
        let (label, peers) = (self.label, self.peers.join(" "));
        match self.verb {
            Verb::Send if with_peer => format!("send {label} to {peers}"),
            Verb::Send => format!("send {label}"),
            Verb::Receive if with_peer => format!("{label} from {peers}"),
            Verb::Receive => label.into(),
            Verb::Do => format!("do {label}"),
            Verb::Else => "otherwise".into(),
            Verb::Close => format!("close {peers}"),
            Verb::Closed => format!("{peers} closed"),
        }
    }
}

impl<'a> Export<'a> {
    /// Those of the states that one type stands for.
    pub(super) fn steps(&self, places: &[Place]) -> Vec<Step<'a>> {
        let (mut steps, mut positions) = (Vec::<Step>::new(), FxHashMap::default());
        for &place in places {
            // One action that leads to two states is two steps.
            let mut repeats = FxHashMap::<_, usize>::default();
            for &id in self.automata.steps(place) {
                let (shape, numbers) = self.shape(id);
                let repeat =
                    repeats.entry((shape.clone(), numbers.clone())).and_modify(|it| *it += 1).or_default();
                let position = *positions.entry((shape.clone(), *repeat)).or_insert(steps.len());
                if position == steps.len() {
                    steps.push(Step { shape, transitions: Vec::new(), shown: Vec::new(), is_guarded: false });
                }
                steps[position].transitions.push((id, numbers));
            }
        }
        for step in &mut steps {
            let by_place = step.transitions.chunk_by(|a, b| self.source(a.0) == self.source(b.0));
            let varies =
                |&at: &usize| by_place.clone().any(|alike| alike.iter().any(|it| it.1[at] != alike[0].1[at]));
            step.shown = (0..step.transitions[0].1.len())
                .filter(|at| step.shape.is_incoming() || varies(at))
                .collect();
            step.is_guarded = by_place.count() < places.len();
        }
        steps
    }

    fn source(&self, id: TransitionId) -> Place {
        Place { participant: id.participant, state: self.system.transition(id).from }
    }

    fn shape(&self, id: TransitionId) -> (Shape<'a>, Vec<i64>) {
        let action = self.words.action_of(id);
        let verb = match action {
            Action::Send(..) => Verb::Send,
            Action::Receive(..) => Verb::Receive,
            Action::Close(_) => Verb::Close,
            Action::Closed(_) => Verb::Closed,
            Action::Else(_) => Verb::Else,
            _ => Verb::Do,
        };
        let mut peers: Vec<_> = action.peers().iter().map(|&peer| self.family(peer).0).collect();
        peers.dedup();
        let index = if let [only] = action.peers() { self.family(*only).1 } else { None };
        let message = action.message().map(|message| &self.messages[message.index()]);
        let arguments = message.map_or(&[][..], |message| &message.arguments);
        let shape = Shape {
            verb,
            peers,
            has_index: index.is_some(),
            label: message.map_or(self.words.spelling(id), |message| &message.label),
            arguments: arguments.len(),
            payload: message.and_then(|message| message.payload.as_deref()),
        };
        (shape, index.iter().chain(arguments).copied().collect())
    }

    /// A member's family and index, or else the name alone.
    pub(super) fn family(&self, peer: Peer) -> (&'a str, Option<i64>) {
        let name = self.words.peer_spelling(peer);
        let member = match peer {
            Peer::Participant(id) => {
                self.words.model.participant(id).member.as_ref().map(|it| (&*it.family, it.index))
            }
            Peer::Queue(_) => (name.strip_suffix(']').and_then(|open| open.split_once('[')))
                .and_then(|(family, index)| Some((family, index.parse().ok()?))),
        };
        member.map_or((name, None), |(family, index)| (family, Some(index)))
    }

    /// The sends of a state that cannot simply wait. The proof may rest on its taking another
    /// branch while that queue is full, or while its reader is gone.
    pub(super) fn contested(&self, place: Place) -> impl Iterator<Item = TransitionId> {
        let steps = self.automata.steps(place).iter().map(|&id| (id, self.words.action_of(id)));
        let sends = steps
            .clone()
            .filter(|it| it.1.is_send())
            .filter_map(|(id, it)| Some((id, it.peer()?, self.system.queue(id)?)));
        let queues: BTreeSet<Queue> = sends.clone().map(|it| it.2).collect();
        let has_rival =
            queues.len() > 1 || steps.clone().any(|it| is_incoming(it.1) || matches!(it.1, Action::Else(_)));
        let has_choice = steps.clone().any(|it| !it.1.is_send());
        let closings = steps.filter(|it| matches!(it.1, Action::Closed(_)));
        let watched: FxHashSet<_> =
            closings.flat_map(|it| it.1.peers()).filter(|it| it.participant().is_some()).collect();
        let can_wait = |queue| self.capacity(queue).is_some() && !self.system.discipline(queue).lossy;
        // Beside a `do` it is enough to wait for room first, unless another writer can take that.
        let must_yield =
            move |queue| has_rival || (has_choice && self.automata.queues[&queue].writers.len() > 1);
        sends
            .filter(move |&(_, peer, queue)| {
                (can_wait(queue) && must_yield(queue)) || watched.contains(&peer)
            })
            .map(|it| it.0)
    }
}
