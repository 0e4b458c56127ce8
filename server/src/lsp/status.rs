//! Where a check stands, in a line for people and as `kmc/status` for editors.

use serde_json::{Value, json};

use super::checking::results::{Checked, Phase, Results};
use super::workspace::Workspace;
use crate::report::proof_name;

/// `safe: 1-MC, least bound k = 1 (stale) · checking at bound 2…`
pub fn line(system: &Checked) -> String {
    let verdict = system
        .verdict()
        .map(|(report, is_stale)| format!("{}{}", report.summary, if is_stale { " (stale)" } else { "" }));
    let activity = match system.phase {
        Phase::Done => None,
        Phase::Unsaved => Some("save to check".into()),
        Phase::Checking { bound, .. } => Some(format!("checking at bound {bound}…")),
    };
    verdict.into_iter().chain(activity).collect::<Vec<_>>().join(" · ")
}

pub fn describe(system: &Checked) -> Value {
    let (report, is_stale) = system.verdict().unzip();
    let (state, checking_bound) = match system.phase {
        Phase::Unsaved => ("unsaved", None),
        Phase::Checking { bound, .. } => ("checking", Some(bound)),
        Phase::Done => ("done", None),
    };
    json!({
        "name": system.name,
        "range": system.anchor,
        "state": state,
        "checkingBound": checking_bound,
        "verdict": report.map(|report| report.status.as_str()),
        "bound": report.and_then(|report| report.bound),
        "proof": report.and_then(|report| report.proof).map(proof_name),
        "stale": is_stale == Some(true),
        "minBound": system.limits.min_bound,
        "maxBound": system.limits.max_bound,
        "text": line(system),
    })
}

/// Tells the client what has changed since the results that it was last told of.
pub fn announce(workspace: &Workspace, results: &Results, before: Option<&Results>) {
    let describe_all = |results: &Results| results.systems.iter().map(describe).collect::<Vec<_>>();
    let systems = describe_all(results);
    if before.is_some_and(|before| before.epoch == results.epoch && describe_all(before) == systems) {
        return;
    }
    if workspace.abilities().status {
        let snapshot = &results.snapshot;
        let status = json!({"uri": snapshot.uri, "version": snapshot.version, "systems": systems});
        workspace.outbox.notify_raw("kmc/status", status);
    }
}
