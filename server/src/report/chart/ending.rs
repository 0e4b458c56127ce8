//! The configuration that an execution ends in, in words.

use kmc_checker::{ParticipantId, Place};

use super::Chart;
use crate::report::text::{clip, count};

/// How many participants, and how many queues, are described.
pub const MAX_DESCRIBED: usize = 12;

impl Chart<'_> {
    /// A line for each participant involved, then one for each queue that is not empty.
    pub fn ending(&self, columns: usize) -> Vec<String> {
        let mut participants = self.participants.clone();
        participants.sort_by_key(|participant| !self.concerned.contains(participant));
        let hidden = participants.split_off(participants.len().min(MAX_DESCRIBED)).len();
        participants.sort();
        let mut lines: Vec<_> = participants.iter().map(|&id| clip(&self.standing(id), columns)).collect();
        lines.extend((hidden > 0).then(|| format!("… and {}", count(hidden, "more participant"))));

        let waiting = self.traffic.iter().map(|(channel, traffic)| (channel, &traffic.sent[traffic.read..]));
        let mut queues: Vec<_> = waiting.filter(|(_, sends)| !sends.is_empty()).collect();
        queues.sort_by_key(|(channel, sends)| {
            (Some(sends[0]) != self.unread, !self.concerned.contains(&channel.to))
        });
        for &(channel, sends) in queues.iter().take(MAX_DESCRIBED) {
            let (from, to) = (self.heading(channel.from), self.heading(channel.to));
            let fate = match self.unread {
                Some(send) if send == sends[0] => format!(", stuck at step {}", send + 1),
                _ => String::new(),
            };
            let contents = self.describe_queue(sends, columns / 2);
            lines.push(clip(&format!("Queue {from} → {to} holds {contents}{fate}"), columns));
        }
        match queues.len() {
            0 if !self.steps.is_empty() => lines.push("All queues are empty".into()),
            0..=MAX_DESCRIBED => {}
            all => lines.push(format!("… and {}", count(all - MAX_DESCRIBED, "more queue"))),
        }
        lines
    }

    fn standing(&self, participant: ParticipantId) -> String {
        let place: Place = self.end.place(participant);
        let state = self.words.model.state(place).name.as_deref();
        let state = state.map(|name| format!(", at `{}`,", clip(name, super::MAX_LABEL))).unwrap_or_default();
        format!("{}{state} {}", self.words.subject(participant), self.activity(participant))
    }

    /// What a participant does in the end, without a subject. One whose message has come is not waiting.
    pub fn activity(&self, participant: ParticipantId) -> String {
        let place = self.end.place(participant);
        let mut enabled = self.words.branches(place);
        enabled.retain(|&id| self.end.is_enabled(&self.words.model.system, id));
        if self.words.is_waiting(place) && !enabled.is_empty() {
            format!("can read {}", self.words.exchanges(&enabled))
        } else {
            self.words.activity(place)
        }
    }
}
