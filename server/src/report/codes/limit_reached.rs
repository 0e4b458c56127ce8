//! `limit-reached`: the search stopped before it had an answer.

use kmc_checker::{Limit, Outcome};

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::report::Limits;
use crate::report::text::count;
use crate::report::words::Words;

pub fn diagnostic(words: &Words, limit: Limit, outcome: &Outcome, limits: &Limits) -> Diagnostic {
    let advice = match limit {
        Limit::Time => " Raise the time limit, or check a smaller instance of the protocol.",
        Limit::Memory => " Raise the memory limit, or check a smaller instance of the protocol.",
        Limit::Cancelled => "",
    };
    let message = format!(
        "The {} at bound {}, after {}, with no proof and no fault found.{advice}",
        what_ran_out(limit, limits),
        outcome.bound,
        count(outcome.stats.states as usize, "configuration"),
    );
    Diagnostic::new(Code::LimitReached, Severity::Warning, words.model.anchor, message)
}

/// A clause that follows "the": `time limit of 10 s ran out`.
pub fn what_ran_out(limit: Limit, limits: &Limits) -> String {
    let (name, amount) = match limit {
        Limit::Time => ("time", limits.time.map(|time| format!(" of {} s", time.as_secs_f64()))),
        Limit::Memory => ("memory", limits.memory.map(|bytes| format!(" of {} MiB", bytes >> 20))),
        Limit::Cancelled => return "check was cancelled".into(),
    };
    format!("{name} limit{} ran out", amount.unwrap_or_default())
}
