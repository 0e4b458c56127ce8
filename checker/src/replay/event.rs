//! What a log says.

use crate::system::{Action, MessageId, NameId, ParticipantId, Peer};

/// A step as a program can tell it, which does not know the branch that it takes. A peer, a message
/// or a name need not be one of the system's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Act {
    /// It may be lost all the same.
    Send(Peer, MessageId),
    Lose(Peer, MessageId),
    Receive(Peer, MessageId),
    Silent(NameId),
    Else,
    /// Any one of the peers stands for all, and the participant itself for none.
    Close(Peer),
    Closed(Peer),
    Crash,
}

/// Where an event was found. The checker only hands it back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub log: u32,
    pub line: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub participant: ParticipantId,
    pub act: Act,
    pub origin: Origin,
}

impl Act {
    /// Whether it tells of this action of `owner`, be its queue lossy or not.
    #[inline]
    pub(super) fn tells_of(self, owner: ParticipantId, action: &Action) -> bool {
        match (self, action) {
            (Self::Send(peer, message) | Self::Lose(peer, message), &Action::Send(to, sent)) => {
                (peer, message) == (to, sent)
            }
            (Self::Receive(peer, message), &Action::Receive(from, read)) => (peer, message) == (from, read),
            (Self::Silent(name), &Action::Silent(own)) => name == own,
            (Self::Else, Action::Else(_)) => true,
            (Self::Close(peer), Action::Close(peers)) | (Self::Closed(peer), Action::Closed(peers)) => {
                peers.contains(&peer) || (peers.is_empty() && peer == owner.into())
            }
            _ => false,
        }
    }
}
