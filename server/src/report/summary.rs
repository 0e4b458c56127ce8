//! The closing line of a report.

use kmc_checker::{Outcome, Problem, Proof, Verdict};

use super::text::count;
use super::words::Words;
use super::{Limits, MAX_DIAGNOSTICS, codes};

pub fn line(words: &Words, outcome: Option<&Outcome>, limits: &Limits, errors: usize) -> String {
    let errors =
        if errors < MAX_DIAGNOSTICS { count(errors, "error") } else { format!("{errors} errors or more") };
    let Some(outcome) = outcome else {
        return if words.model.is_valid() {
            "unknown: not checked".into()
        } else {
            format!("invalid: {errors}")
        };
    };
    let k = outcome.bound;
    match (outcome.verdict, outcome.limit) {
        (Verdict::Safe, _) if outcome.proof != Some(Proof::Kmc) => {
            format!("safe: proved by reduction at bound k = {k}")
        }
        (Verdict::Safe, _) if k > 1 && k <= limits.min_bound => {
            format!("safe: {k}-MC, smaller bounds not tried")
        }
        (Verdict::Safe, _) => format!("safe: {k}-MC, least bound k = {k}"),
        (Verdict::Unsafe, _) => format!("unsafe: {errors}, found at bound k = {k}"),
        (Verdict::Unknown, Some(limit)) => {
            format!("unknown: the {} at bound k = {k}", codes::what_ran_out(limit, limits))
        }
        (Verdict::Unknown, None) => {
            let full = outcome.findings.iter().find_map(|finding| match &finding.problem {
                Problem::NoRoom { blocked, .. } => blocked.first(),
                _ => None,
            });
            match full {
                Some(&send) => format!(
                    "unknown: the bounds ran out at k = {k}, where {} fills",
                    words.queue(words.model.system.channel(send))
                ),
                None => format!("unknown: the bounds ran out at k = {k}"),
            }
        }
    }
}
