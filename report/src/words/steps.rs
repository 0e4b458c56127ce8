//! The steps of an execution, as data and as sentences.

use kmc_checker::v2::{Action, Peer, Step, TransitionId};
use kmc_syntax::source::Span;

use super::{MAX_NAME, Words};
use crate::text::clip;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StepKind {
    Send,
    Receive,
    /// `do name` or `else`.
    Silent,
    /// A send whose message is lost.
    Lose,
    Crash,
    Close,
    Closed,
}

impl StepKind {
    /// The name in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Send => "send",
            Self::Receive => "receive",
            Self::Silent => "silent",
            Self::Lose => "lose",
            Self::Crash => "crash",
            Self::Close => "close",
            Self::Closed => "closed",
        }
    }
}

impl<'a> Words<'a> {
    pub fn kind(&self, step: impl Into<Step>) -> StepKind {
        match step.into() {
            Step::Take(id) => match self.action_of(id) {
                Action::Send(..) => StepKind::Send,
                Action::Receive(..) => StepKind::Receive,
                Action::Close(_) => StepKind::Close,
                Action::Closed(_) => StepKind::Closed,
                _ => StepKind::Silent,
            },
            Step::Lose(_) => StepKind::Lose,
            _ => StepKind::Crash,
        }
    }

    /// Where a message or a closing comes from and goes to. Of several peers, the first stands for
    /// all. A step that involves nobody else has its participant at both ends.
    pub fn ends(&self, step: impl Into<Step>) -> (Peer, Peer) {
        let step = step.into();
        let own = Peer::from(step.participant());
        let Some(id) = step.transition() else { return (own, own) };
        let other = self.action_of(id).peers().first().copied().unwrap_or(own);
        if self.waits(id) { (other, own) } else { (own, other) }
    }

    /// A step's message or the name of a silent step, in full; empty for any other.
    pub fn step_spelling(&self, step: impl Into<Step>) -> &'a str {
        step.into().transition().map_or("", |id| self.spelling(id))
    }

    /// Where a step is written. A crash stands on its participant's name.
    pub fn span(&self, step: impl Into<Step>) -> Span {
        let step = step.into();
        let header = || self.model.participant(step.participant()).header;
        step.transition().map_or_else(header, |id| self.model.transition(id).span)
    }

    /// A transition as a local type would write it, in full: `Server!req`, `do timeout`, `jobs closed`.
    pub fn notation(&self, id: TransitionId) -> String {
        let (action, spelling) = (self.action_of(id), self.spelling(id));
        let peers = self.peers_spelling(id);
        match action {
            Action::Send(..) => format!("{peers}!{spelling}"),
            Action::Receive(..) => format!("{peers}?{spelling}"),
            Action::Silent(_) => format!("do {spelling}"),
            Action::Close(_) => format!("close {peers}"),
            Action::Closed(_) => format!("{peers} closed"),
            _ => spelling.into(),
        }
    }

    /// Whom a transition names, in full. A whole family goes by its name.
    pub fn peers_spelling(&self, id: TransitionId) -> String {
        let peers = self.action_of(id).peers();
        let participants: Vec<_> = peers.iter().filter_map(|peer| peer.participant()).collect();
        match self.whole_family(&participants) {
            Some(family) => family.into(),
            None if peers.is_empty() => "*".into(),
            None => peers.iter().map(|&peer| self.peer_spelling(peer)).collect::<Vec<_>>().join(", "),
        }
    }

    /// What a transition does, without a subject: ``sends `req` to Server``.
    pub fn verb_phrase(&self, id: TransitionId) -> String {
        self.verb_phrase_of(&[id])
    }

    /// Likewise of alternatives of one kind, at least one.
    pub fn verb_phrase_of(&self, ids: &[TransitionId]) -> String {
        let verb = match self.action_of(ids[0]) {
            Action::Send(..) => "sends",
            Action::Receive(..) => "reads",
            Action::Silent(_) => "does",
            Action::Close(_) => "closes",
            Action::Closed(peers) => return format!("finds {} closed", self.peers(peers)),
            _ => "takes",
        };
        format!("{verb} {}", self.exchanges(ids))
    }

    /// ``Client sends `req` to Server``.
    pub fn action(&self, step: impl Into<Step>) -> String {
        let step = step.into();
        let who = self.subject(step.participant());
        match step {
            Step::Take(id) => format!("{who} {}", self.verb_phrase(id)),
            Step::Lose(id) => format!("{who} {}, and it is lost", self.verb_phrase(id)),
            _ => format!("{who} crashes"),
        }
    }

    /// The action, its branch where the action does not tell, and the definition that it leads to.
    pub fn step(&self, step: impl Into<Step>) -> String {
        let step = step.into();
        let branch = step.transition().and_then(|id| self.branch(id));
        let branch = branch.map(|branch| format!(" ({branch})")).unwrap_or_default();
        let arrival = step.transition().and_then(|id| self.arrival(id));
        let joint = if self.kind(step) == StepKind::Lose { "; the sender goes on" } else { ", going on" };
        let arrival =
            arrival.map(|name| format!("{joint} to `{}`", clip(name, MAX_NAME))).unwrap_or_default();
        format!("{}{branch}{arrival}", self.action(step))
    }
}
