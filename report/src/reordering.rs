//! Synchronisability and the existential bounds in words.

use kmc_checker::v2::{Knot, Limit, Property, Reordering, TransitionId};
use kmc_model::Model;

use super::chart::Chart;
use super::text::list;
use super::words::Words;

/// How many messages of a knot a sentence names.
const MAX_NAMED: usize = 6;

pub struct Row {
    /// In JSON.
    pub field: &'static str,
    pub name: &'static str,
    pub holds: Option<bool>,
}

pub fn rows(answers: &Reordering) -> [Row; 3] {
    [
        ("synchronisable", "k-synchronisable", answers.is_synchronisable()),
        ("existentially_bounded", "∃-k-bounded", answers.is_bounded),
        ("existentially_stable_bounded", "∃S-k-bounded", answers.is_stably_bounded),
    ]
    .map(|(field, name, holds)| Row { field, name, holds })
}

pub struct Witness<'a> {
    pub field: &'static str,
    pub message: String,
    pub trace: &'a [TransitionId],
}

/// One for each row that fails.
pub fn witnesses<'a>(words: &Words, answers: &'a Reordering) -> Vec<Witness<'a>> {
    let knot = answers.knot.iter().flatten().map(|knot| (explanation(words, knot), &knot.trace[..])).next();
    let overflow = |premise: &str| {
        let (witness, k) = (answers.overflow.as_ref()?, answers.bound);
        let why = super::properties::explanation(words, Property::Exhaustive, witness);
        Some((format!("The system is {premise}, and not {k}-exhaustive. {why}"), &witness.trace[..]))
    };
    let failures = rows(answers).into_iter().zip([knot, overflow("safe"), overflow("stable")]);
    let witness = |(row, found): (Row, Option<_>)| {
        let (message, trace) = found.filter(|_| row.holds == Some(false))?;
        Some(Witness { field: row.field, message, trace })
    };
    failures.filter_map(witness).collect()
}

pub fn explanation(words: &Words, knot: &Knot) -> String {
    let sends: Vec<_> = knot.steps.iter().filter(|&&it| words.action_of(knot.trace[it]).is_send()).collect();
    let named = sends
        .iter()
        .take(MAX_NAMED)
        .map(|&&it| format!("{} (step {})", words.message(knot.trace[it]), it + 1));
    let more = (sends.len() > MAX_NAMED).then(|| format!("{} more", sends.len() - MAX_NAMED));
    let start =
        format!("The messages {} overlap, so they must share a phase", list(named.chain(more), "and"));
    match knot.answer {
        Some([receive, send]) => {
            let (who, [read, sent]) = (
                words.name(knot.trace[send].participant),
                [receive, send].map(|it| words.message(knot.trace[it])),
            );
            format!(
                "{start}. But {who} reads {read} before it sends {sent}, and a phase of any size has its sends first."
            )
        }
        None => format!("{start} of {} sends and receives, which is more than 2k.", knot.steps.len()),
    }
}

pub fn chart<'a>(model: &'a Model, knot: &Knot) -> Option<Chart<'a>> {
    Chart::of_trace(model, &knot.trace, None, &[])
}

/// What the rows at successive bounds say beyond their cells, in sentences.
pub fn remarks(answers: &[Reordering]) -> Vec<String> {
    let mut sentences = Vec::new();
    if answers.iter().any(|it| it.knot.iter().flatten().any(|knot| knot.answer.is_some())) {
        sentences.push("Not k-synchronisable for any k.".into());
    }
    if let Some(k) = answers.iter().rfind(|it| it.is_bounded == Some(false)).map(|it| it.bound) {
        sentences.push(format!("Not existentially {k}-bounded, since it is safe and not {k}-exhaustive."));
    }
    sentences.extend(answers.iter().find_map(|it| it.knot.as_ref().err()).map(|limit| match limit {
        Limit::Time => "The search for synchronisability ran out of its share of the time limit.".into(),
        Limit::Memory => "The search for synchronisability ran out of its share of the memory limit.".into(),
        Limit::Cancelled => "The search for synchronisability was cancelled.".into(),
    }));
    if answers.iter().any(|it| it.is_bounded.is_none() || it.is_stably_bounded.is_none()) {
        sentences.push("No theorem is known to apply to an existential bound that is marked `?`.".into());
    }
    sentences
}
