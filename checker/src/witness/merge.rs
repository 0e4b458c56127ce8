//! Joins faults that different executions show of the same slip, so that one slip gives one error.

use crate::group::DisjointSets;
use crate::{Finding, MessageId, Place, Problem, System, TransitionId};

/// What two faults are compared by.
struct Marks {
    send: Option<TransitionId>,
    /// The unread message, if its reader accepts it from that sender in no state: a slip of its own.
    alien: Option<MessageId>,
    /// The receivers at the heart of the fault.
    places: Vec<Place>,
}

impl Marks {
    fn new(system: &System, finding: &Finding) -> Self {
        match &finding.problem {
            &Problem::Unread { send, reader, .. } => {
                let (channel, message) = (system.channel(send), system.transition(send).message);
                let mut receives = system.transitions_of(reader.participant);
                let is_known =
                    receives.any(|(_, t)| t.message == message && t.channel(reader.participant) == channel);
                Self { send: Some(send), alien: (!is_known).then_some(message), places: vec![reader] }
            }
            Problem::Stuck { receiver, cycle, .. } => {
                Self { send: None, alien: None, places: [*receiver].iter().chain(cycle).copied().collect() }
            }
            Problem::NoRoom { .. } | Problem::Race { .. } => {
                Self { send: None, alien: None, places: Vec::new() }
            }
        }
    }

    fn is_same_slip(&self, other: &Self) -> bool {
        let are_two_typos = self.alien.is_some() && other.alien.is_some() && self.alien != other.alien;
        (self.send.is_some() && self.send == other.send)
            || (!are_two_typos && self.places.iter().any(|place| other.places.contains(place)))
    }
}

/// Of each slip the plainest fault stays, and the others become its consequences.
pub(crate) fn merge(system: &System, faults: &[Finding]) -> Vec<Finding> {
    let mut faults: Vec<_> = faults.iter().map(|finding| (Marks::new(system, finding), finding)).collect();
    faults.sort_by_key(|(marks, finding)| (marks.alien.is_none(), finding.trace.len()));
    let mut slips = DisjointSets::new(faults.len());
    for (later, (marks, _)) in faults.iter().enumerate() {
        let follows = |finding: &Finding| {
            marks.alien.is_none()
                && (marks.send.is_some_and(|send| finding.also_unread.contains(&send))
                    || (marks.send.is_none()
                        && marks.places.iter().any(|p| finding.also_waiting.contains(p))))
        };
        let mut earlier = faults[..later].iter();
        if let Some(same) = earlier.position(|(other, finding)| marks.is_same_slip(other) || follows(finding))
        {
            slips.join(same, later);
        }
    }
    let mut merged: Vec<Option<Finding>> = vec![None; faults.len()];
    for (at, (marks, finding)) in faults.iter().enumerate() {
        let slip = merged[slips.find(at)].get_or_insert_with(|| (*finding).clone());
        slip.also_unread.extend(marks.send.iter().chain(&finding.also_unread));
        let waiting =
            marks.places.iter().filter(|&&place| marks.send.is_none() || is_refusing(system, finding, place));
        slip.also_waiting.extend(waiting.chain(&finding.also_waiting));
    }
    let tidy = |(slip, (marks, _)): (Option<Finding>, &(Marks, &Finding))| {
        let mut slip = slip?;
        slip.also_unread.retain(|&send| Some(send) != marks.send);
        slip.also_waiting.retain(|place| !marks.places.contains(place));
        slip.also_unread.sort_unstable();
        slip.also_unread.dedup();
        slip.also_waiting.sort_unstable();
        slip.also_waiting.dedup();
        Some(slip)
    };
    merged.into_iter().zip(&faults).filter_map(tidy).collect()
}

/// Whether the reader of an unread message can do nothing but read that queue, and so waits for ever.
fn is_refusing(system: &System, finding: &Finding, reader: Place) -> bool {
    let Problem::Unread { instead, .. } = &finding.problem else { return false };
    let mut branches = system.leaving(reader).peekable();
    branches.peek().is_some() && branches.all(|(id, _)| instead.binary_search(&id).is_ok())
}
