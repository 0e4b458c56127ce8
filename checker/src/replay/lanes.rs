//! The events that have been given, and that some state has yet to take.

use std::collections::VecDeque;

use super::event::Event;

/// One lane for all, or in a causal merge one for each participant.
#[derive(Clone, Copy)]
pub(super) struct Lanes<'r> {
    pub events: &'r [VecDeque<Event>],
    /// By lane: whether no more will be given.
    pub has_ended: &'r [bool],
    /// By lane: how many of its events the state has taken.
    pub taken: &'r [u32],
    pub is_causal: bool,
}

/// What someone does next has not been given yet.
pub(super) struct NotGiven;

impl<'r> Lanes<'r> {
    #[inline]
    pub fn head(self, lane: usize) -> Option<&'r Event> {
        self.events[lane].get(self.taken[lane] as usize)
    }

    #[inline]
    pub fn heads(self) -> impl Iterator<Item = &'r Event> {
        (0..self.events.len()).filter_map(move |lane| self.head(lane))
    }

    #[inline]
    pub fn unknown(self) -> impl Iterator<Item = usize> {
        (0..self.events.len()).filter(move |&lane| !self.has_ended[lane] && self.head(lane).is_none())
    }

    /// The event that a participant may take now. In a causal merge, `None` says that it has no more.
    #[inline]
    pub fn next_of(self, participant: usize) -> Result<Option<&'r Event>, NotGiven> {
        let lane = if self.is_causal { participant } else { 0 };
        match self.head(lane) {
            None if !self.has_ended[lane] => Err(NotGiven),
            head => Ok(head.filter(|event| event.participant.index() == participant)),
        }
    }
}
