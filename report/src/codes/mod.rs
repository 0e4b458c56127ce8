//! From the checker's lints and findings to diagnostics: one file a code.

mod assertion_failed;
mod asymmetric_family;
mod blocked_send;
mod dead_transition;
mod draft;
mod ibi_violation;
mod instances;
mod limit_reached;
mod mixed_state;
mod no_enabled_branch;
mod no_room;
mod nondeterministic_state;
mod out_of_range;
mod send_after_close;
mod starved_receive;
mod stuck_receiver;
mod unsafe_queue;

use std::ops::Range;

use kmc_checker::v2::{Configuration, Finding, Lint, Outcome, Problem, Verdict};
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};

use super::words::Words;
use super::{Collected, Limits};
pub use dead_transition::dead_sources;
use draft::Draft;
use instances::Instance;
pub use limit_reached::{what_hid_errors, what_ran_out};

pub(super) fn collect(words: &Words, outcome: Option<&Outcome>, limits: &Limits, found: &mut Collected) {
    let (mut mixed, mut nondeterministic, mut unreachable) = (Vec::new(), Vec::new(), Vec::new());
    for lint in kmc_checker::v2::lint(&words.model.system) {
        match lint {
            Lint::Mixed { place, branches } => mixed.push((place, branches)),
            Lint::Nondeterministic { place, branches } => nondeterministic.push((place, branches)),
            Lint::Unreachable { branches, .. } => unreachable.extend(branches),
        }
    }
    // Until a check fails to prove the system safe, these are hints, so that none flashes as a warning.
    // They break premises of the paper, on which no other system's verdict depends.
    let is_unproved = outcome.is_some_and(|outcome| outcome.verdict != Verdict::Safe);
    let severity = if is_unproved && words.is_plain() { Severity::Warning } else { Severity::Hint };
    found.add(mixed_state::sources(words, mixed), |merged| {
        merged.word(words, |(place, branches)| mixed_state::diagnostic(words, place, &branches, severity))
    });
    found.add(nondeterministic_state::sources(words, nondeterministic), |merged| {
        merged.word(words, |branches| nondeterministic_state::diagnostic(words, &branches, severity))
    });
    let untaken = outcome.map_or(&[][..], |outcome| &outcome.dead);
    let dead = dead_transition::dead_sources(words.model, &unreachable, untaken);
    found.add(dead, |source| dead_transition::diagnostic(words, &source));

    let Some(outcome) = outcome else { return };
    let is_noise = |finding: &&Finding| match &finding.problem {
        Problem::Race { rivals, .. } => ibi_violation::is_invited(words, rivals),
        _ => false,
    };
    let findings = outcome.findings.iter().filter(|finding| !is_noise(finding));
    let findings = findings.map(|finding| (Instance::of_finding(words, finding), finding));
    found.add(instances::merge(words, findings), |merged| {
        let Finding { problem, repeats, .. } = merged.first;
        let mut diagnostic = merged.word(words, |finding| diagnostic(words, finding, outcome));
        // Where a limit came first, or the queue grows for ever, a larger maximum would change nothing.
        let may_help = outcome.limit.is_none() && !outcome.is_bound_unsettled && repeats.is_none();
        if let (Problem::NoRoom { bound, blocked, .. }, true) = (problem, may_help) {
            no_room::advise(words, *bound, blocked[0], &mut diagnostic);
        }
        diagnostic
    });
    found.add(outcome.limit, |limit| limit_reached::diagnostic(words, limit, outcome, limits));
    found.add(asymmetric_family::families(words, outcome), |it| asymmetric_family::diagnostic(words, it));
}

fn diagnostic(words: &Words, finding: &Finding, outcome: &Outcome) -> Diagnostic {
    let trace = &finding.trace;
    let end = Configuration::after(&words.model.system, trace).expect("a finding's trace can be run");
    let draft = match &finding.problem {
        Problem::Unread { send, reader, instead } => {
            unsafe_queue::draft(words, *send, *reader, instead, trace, &end)
        }
        Problem::Unclaimed { send, readers } => unsafe_queue::unclaimed(words, *send, readers, &end),
        Problem::Stuck { receiver, awaited, cycle } => {
            stuck_receiver::draft(words, *receiver, awaited, cycle, trace, &end)
        }
        Problem::BlockedSend { sender, blocked, awaited, cycle } => {
            blocked_send::draft(words, *sender, blocked, awaited, cycle, &end)
        }
        Problem::SendAfterClose { send, close, .. } => send_after_close::draft(words, *send, *close, trace),
        Problem::OutOfRange { place } => out_of_range::draft(words, *place, trace),
        Problem::NoEnabledBranch { place } => no_enabled_branch::draft(words, *place, trace),
        Problem::AssertionFailed { assertion } => {
            return assertion_failed::diagnostic(words, *assertion, finding, &end);
        }
        Problem::NoRoom { bound, sender, blocked, others_fit } => {
            let mut draft = no_room::draft(words, *bound, *sender, blocked, *others_fit, &end);
            if outcome.verdict == Verdict::Safe {
                no_room::explain_safe(words, blocked[0], finding, &mut draft);
            }
            draft
        }
        Problem::Starved { receiver, receives } => {
            starved_receive::draft(words, *receiver, receives, finding)
        }
        Problem::Race { receiver, rivals } => ibi_violation::draft(words, *receiver, rivals, outcome.verdict),
        other => {
            let message = format!("The checker found something that has no wording: {other:?}.");
            Draft::at(words, Diagnostic::error(Code::UnsupportedFeature, words.model.anchor, message))
        }
    };
    draft.witnessed_by(finding)
}

/// `step 3`, or `steps 3 to 5`, for positions in a trace.
fn steps(positions: &Range<usize>) -> String {
    match positions.len() {
        1 => format!("step {}", positions.end),
        _ => format!("steps {} to {}", positions.start + 1, positions.end),
    }
}
