//! Follows one message that is left unread, to know how large its knot would be if it were read now.
//!
//! The knot would hold what comes after the message and before some step of its reader. A participant's
//! sends are in order, so that is a first part of each one's sends since the message: a vector clock.

use std::collections::BTreeMap;

use super::phase::{Event, sends};
use crate::system::{Channel, MessageId, ParticipantId};
use crate::tuning::Rule;

/// The messages that come after the watched one and before a participant's last step.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Between {
    /// By sender, how many sends and receives they have.
    Steps(BTreeMap<ParticipantId, usize>),
    /// They do not fit a phase, once the watched one is read.
    TooMuch,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Watch {
    pub channel: Channel,
    pub message: MessageId,
    /// For those who have taken a step since, with whether one was a receive.
    marked: BTreeMap<ParticipantId, (Between, bool)>,
}

impl Watch {
    /// Of a send, before its own phase is counted.
    pub fn new(send: &Event) -> Self {
        Self { channel: send.channel(), message: send.exchange.message, marked: BTreeMap::new() }
    }

    pub fn comes_before(&self, phase: &[Event]) -> bool {
        phase.iter().any(|it| self.marked.contains_key(&it.owner()))
    }

    /// Counts the message's own phase, or one that it comes before. `most` steps fit a phase.
    pub fn after(&self, phase: &[Event], most: usize, without: Option<Rule>) -> Self {
        let (mut steps, mut fits) = (BTreeMap::new(), true);
        for event in phase {
            match self.marked.get(&event.owner()) {
                Some((_, true)) if event.is_send() && without != Some(Rule::Answers) => fits = false,
                Some((Between::TooMuch, _)) => fits = false,
                Some((Between::Steps(own), _)) if without != Some(Rule::EarlierPhases) => {
                    for (&sender, &count) in own {
                        steps
                            .entry(sender)
                            .and_modify(|it: &mut usize| *it = count.max(*it))
                            .or_insert(count);
                    }
                }
                _ => {}
            }
        }
        sends(phase).into_iter().for_each(|send| *steps.entry(phase[send].owner()).or_default() += 1);
        let between = if fits && steps.values().sum::<usize>() < most {
            Between::Steps(steps)
        } else {
            Between::TooMuch
        };
        let mut next = self.clone();
        for event in phase {
            // A participant's receives come last in a phase. Whether it has read matters only while all fits.
            let has_read = !event.is_send() || self.marked.get(&event.owner()).is_some_and(|it| it.1);
            next.marked.insert(event.owner(), (between.clone(), has_read && between != Between::TooMuch));
        }
        // The reader will be tied to the message's own phase, even if it has no step in it.
        if self.marked.is_empty() && between == Between::TooMuch {
            next.marked.insert(self.channel.to, (Between::TooMuch, false));
        }
        next
    }

    /// Whether to read the message now would make an execution that is not synchronisable.
    pub fn is_overdue(&self) -> bool {
        matches!(self.marked.get(&self.channel.to), Some((Between::TooMuch, _)))
    }

    pub fn bytes(&self) -> usize {
        256 * (1 + self.marked.len())
    }
}
