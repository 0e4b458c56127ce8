//! An execution as data for any renderer, and as a sequence chart in text.

mod ending;
mod fold;
mod replay;
mod stuck;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use kmc_checker::v2::{self as checker, Configuration, ParticipantId, Peer, Place, Queue, TransitionId};
use kmc_model::Model;
use kmc_syntax::diagnostic::Diagnostic;
use rustc_hash::FxHashMap;

use super::text::clip;
use super::words::{StepKind, Words};
pub use fold::Row;
pub use replay::Step;

/// The columns that a name or a message may take in a chart.
const MAX_LABEL: usize = 28;
/// And those that a state may take, with its values.
const MAX_STATE: usize = 48;
/// How far into a queue its description looks.
const MAX_QUEUE_READ: usize = 1000;

/// The room that a chart in text has.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// In columns. A chart that needs more is written as a list of steps.
    pub width: usize,
    /// Rows of steps, after folding. The middle of a longer trace is left out.
    pub rows: usize,
}

impl Default for Size {
    fn default() -> Self {
        Self { width: 90, rows: 60 }
    }
}

pub struct Chart<'a> {
    pub words: Words<'a>,
    pub steps: Vec<Step>,
    /// Those who act, are written to, or take part in the problem, in source order.
    pub participants: Vec<ParticipantId>,
    /// The position of the send whose message is never read.
    pub unread: Option<usize>,
    /// The configuration that the execution ends in.
    pub end: Configuration,
    /// Those who wait for ever from there on: all of a deadlock, and whoever is stuck behind them.
    pub stuck: BTreeSet<ParticipantId>,
    /// Those whom the problem is about, who are shown even where others are left out.
    concerned: BTreeSet<ParticipantId>,
    /// The positions of the sends that ever enter each queue.
    traffic: BTreeMap<Queue, Vec<usize>>,
}

impl<'a> Chart<'a> {
    /// The chart of a diagnostic of this model, if it has a trace.
    pub fn new(model: &'a Model, diagnostic: &Diagnostic) -> Option<Self> {
        let owner = diagnostic.on.map(|on| on.participant);
        let about: Vec<_> = owner.into_iter().chain(diagnostic.about.iter().copied()).collect();
        let mut chart = Self::of_trace(model, diagnostic.trace.as_ref()?, diagnostic.unread, &about)?;
        chart.participants.extend(&diagnostic.stuck);
        chart.participants.sort();
        chart.participants.dedup();
        chart.mark_stuck(&diagnostic.stuck);
        Some(chart)
    }

    /// The chart of any execution from the start; `None` if it cannot be run. Those in `about`, and
    /// whom they wait for, are shown even if they take no step.
    pub fn of_trace(
        model: &'a Model,
        trace: &[impl Into<checker::Step> + Copy],
        unread: Option<TransitionId>,
        about: &[ParticipantId],
    ) -> Option<Self> {
        let (system, words) = (&model.system, Words::new(model));
        let replay::Replay { steps, traffic, end } =
            replay::run(&words, trace.iter().map(|&step| step.into()))?;
        let is_unread =
            |&send: &usize| steps[send].step.transition() == unread && steps[send].left().is_none();
        let unread_at =
            unread.and_then(|send| traffic.get(&system.queue(send)?)?.iter().copied().find(is_unread));
        let mut concerned = BTreeSet::new();
        // The sender of an unread message has done its part: whom it waits for now is beside the point.
        let mut pending = unread.map_or(about.to_vec(), |send| words.partners(send));
        while let Some(participant) = pending.pop() {
            let place = end.place(participant);
            if concerned.insert(participant)
                && !end.has_crashed(participant)
                && (words.is_waiting(place) || words.possible(&end, participant).is_empty())
            {
                pending.extend(words.branches(place).iter().flat_map(|&id| words.partners(id)));
            }
        }
        concerned.extend(about);
        let active = steps.iter().flat_map(Step::lanes).filter_map(Peer::participant);
        let mut participants = concerned.clone();
        participants.extend(active);
        let (participants, unread) = (participants.into_iter().collect(), unread_at);
        let stuck = BTreeSet::new();
        let mut chart = Self { words, steps, participants, unread, end, stuck, concerned, traffic };
        chart.mark_stuck(&[]);
        Some(chart)
    }

    fn mark_stuck(&mut self, known: &[ParticipantId]) {
        self.stuck = stuck::participants(&self.words, &self.end, known);
        self.stuck.retain(|participant| self.participants.binary_search(participant).is_ok());
    }

    /// The positions of the sends whose messages are in a queue once `taken` steps are, oldest first.
    pub fn contents(&self, queue: Queue, taken: usize) -> impl Iterator<Item = usize> {
        self.still_waiting(self.traffic.get(&queue).map_or(&[], Vec::as_slice), taken)
    }

    fn still_waiting(&self, sends: &[usize], taken: usize) -> impl Iterator<Item = usize> {
        let sent = sends.iter().copied().take_while(move |&send| send < taken);
        sent.filter(move |&send| self.steps[send].left().is_none_or(|left| left >= taken))
    }

    /// A step's queue after it, in about `columns` at most: `[req, data ×3, +2 more]`. It is empty
    /// for a step that has no queue, and for a rendezvous.
    pub fn queue_text(&self, position: usize, columns: usize) -> String {
        let (step, system) = (&self.steps[position], &self.words.model.system);
        let Some(queue) = step.queue.filter(|&it| !system.discipline(it).is_rendezvous()) else {
            return String::new();
        };
        let sends = self.traffic.get(&queue).map_or(&[][..], |sends| &sends[step.oldest..]);
        self.describe_queue(self.still_waiting(sends, position + 1), step.length, columns)
    }

    /// What becomes of a message that nobody reads: `never read`, `lost` or `dropped`.
    pub fn fate(&self, position: usize) -> Option<String> {
        match self.steps[position] {
            _ if self.unread == Some(position) => Some("never read".into()),
            Step { kind: StepKind::Lose, .. } => Some("lost".into()),
            Step { dropped: Some(at), .. } if at == position => Some("dropped".into()),
            Step { dropped: Some(at), .. } => Some(format!("dropped at step {}", at + 1)),
            _ => None,
        }
    }

    fn describe_queue(&self, sends: impl Iterator<Item = usize>, length: usize, columns: usize) -> String {
        let spelling = |&send: &usize| self.words.step_spelling(self.steps[send].step);
        let sends: Vec<_> = sends.take(length.min(MAX_QUEUE_READ)).collect();
        let (mut items, mut shown) = (Vec::new(), 0);
        for run in sends.chunk_by(|a, b| spelling(a) == spelling(b)) {
            let label = self.label(run[0]);
            items.push(if run.len() == 1 { label } else { format!("{label} ×{}", run.len()) });
            let frame = if shown + run.len() < length { "[, +10 more]" } else { "[]" };
            if items.len() > 1 && super::text::width(&items.join(", ")) + frame.len() > columns {
                items.pop();
                break;
            }
            shown += run.len();
        }
        items.extend((shown < length).then(|| format!("+{} more", length - shown)));
        format!("[{}]", items.join(", "))
    }

    /// A step's message, or what a step without one does, short enough for a chart and free of
    /// control characters.
    pub fn label(&self, position: usize) -> String {
        let Step { step, kind, .. } = self.steps[position];
        let peers = || {
            clip(&step.transition().map(|id| self.words.peers_spelling(id)).unwrap_or_default(), MAX_LABEL)
        };
        match kind {
            StepKind::Crash => "crashes".into(),
            StepKind::Close => format!("close {}", peers()),
            StepKind::Closed => format!("{} closed", peers()),
            _ => clip(self.words.step_spelling(step), MAX_LABEL),
        }
    }

    /// The name over a lifeline, likewise. That of a named queue is in brackets.
    pub fn heading(&self, lane: impl Into<Peer>) -> String {
        match lane.into() {
            Peer::Participant(id) => clip(&self.words.name(id), MAX_LABEL),
            queue => format!("[{}]", clip(self.words.peer_spelling(queue), MAX_LABEL)),
        }
    }

    /// A step as a sentence: ``Client sends `req` to Server``.
    pub fn sentence(&self, position: usize) -> String {
        self.words.step(self.steps[position].step)
    }

    /// The definition that a step leads to, short enough for a chart.
    pub fn arrival(&self, position: usize) -> Option<String> {
        Some(clip(self.words.arrival(self.steps[position].step.transition()?)?, MAX_STATE))
    }

    /// Which way a step goes, where its action does not tell: ``branch 1 of 2, to `x` ``.
    pub fn choice(&self, position: usize) -> Option<String> {
        let (id, model) = (self.steps[position].step.transition()?, self.words.model);
        let branch = self.words.branch(id)?;
        let target =
            model.state(Place { participant: id.participant, state: model.system.transition(id).to });
        let name = target.name.as_ref().map(|name| format!(", to `{}`", clip(name, MAX_LABEL)));
        Some(branch + &name.unwrap_or_default())
    }

    /// The steps with repeats folded, in at most `limit` rows.
    pub fn rows(&self, limit: usize) -> Vec<Row> {
        // Steps that take different branches, or lead to different values, are no repeats of each other.
        let action = |&Step { step, kind, .. }: &Step| {
            let id = step.transition();
            let choice = id.filter(|&id| self.words.branch(id).is_some());
            let arrival = id.and_then(|id| self.words.arrival(id));
            (step.participant(), kind, id.map(|id| self.words.action_of(id)), choice, arrival)
        };
        // Folding compares each step many times, so each is given the position of the first that is like it.
        let mut firsts = FxHashMap::default();
        let numbers =
            self.steps.iter().enumerate().map(|(at, step)| *firsts.entry(action(step)).or_insert(at));
        fold::rows(&numbers.collect::<Vec<_>>(), limit)
    }

    /// The participants and named queues that need a lifeline for these rows, ascending.
    pub fn lanes(&self, rows: &[Row]) -> Vec<Peer> {
        let lanes = rows.iter().filter_map(Row::step).flat_map(|position| self.steps[position].lanes());
        lanes.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// As [`Self::lanes`], and those whom the problem is about though they take no step there.
    pub fn lanes_with_concerned(&self, rows: &[Row]) -> Vec<Peer> {
        let concerned = self.concerned.iter().copied().take(ending::MAX_DESCRIBED).map(Peer::from);
        concerned.chain(self.lanes(rows)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The sequence chart, then the whole configuration that it ends in. Lines end without a last newline.
    pub fn text(&self, size: Size) -> String {
        let mut lines = text::lines(self, size);
        lines.push(if self.steps.is_empty() { "At the very start:" } else { "\nIn the end:" }.into());
        lines.extend(self.whole_ending(size.width.saturating_sub(2)).iter().map(|line| format!("  {line}")));
        lines.join("\n")
    }
}
