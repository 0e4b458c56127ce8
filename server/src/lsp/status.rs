//! Where a check stands: in a line for the lens and the hover, and as `kmc/status` for editors.

use std::sync::Arc;

use serde_json::{Value, json};

use super::checking::results::{Checked, Phase, Results, View};
use super::snapshot::file_name;
use super::workspace::Workspace;
use crate::diagnostic::Code;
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

/// A document that lacks partners is only a part: the open document that includes it speaks for it.
pub fn whole_for<'a>(own: &Results, includers: &'a [View]) -> Option<&'a Arc<Results>> {
    let mut diagnostics = own.systems.iter().flat_map(|system| &system.report.diagnostics);
    let whole = includers.first()?;
    diagnostics.any(|found| found.code == Code::UnknownParticipant).then_some(&whole.results)
}

pub fn line_of_part(whole: &Results) -> String {
    format!("part of {} · {}", file_name(&whole.snapshot.uri), line(&whole.systems[0]))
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
    let reads_the_same =
        before.is_some_and(|it| it.systems.iter().map(line).eq(results.systems.iter().map(line)));
    let is_new = before.is_none_or(|before| before.epoch != results.epoch);
    if reads_the_same && !is_new {
        return;
    }
    // The client asks for lenses after an edit, but cannot know what an include has done.
    let parts: Vec<_> = [Some(results), before].into_iter().flatten().flat_map(|it| &it.parts).collect();
    if !reads_the_same || !parts.is_empty() {
        workspace.chores.refresh_lenses.notify_one();
    }
    if is_new
        && (!parts.is_empty()
            || before.is_some_and(|before| before.inline.is_some())
            || results.inline.is_some())
    {
        workspace.chores.refresh_hints.notify_one();
    }
    send(workspace, results);
    let parts: std::collections::BTreeSet<_> = parts.into_iter().collect();
    parts.into_iter().for_each(|part| repeat(workspace, part));
}

/// Sends an open document's status again, because what includes it has changed.
pub fn repeat(workspace: &Workspace, uri: &lsp_types::Url) {
    if let Some(results) = workspace.shown(uri) {
        send(workspace, &results);
    }
}

fn send(workspace: &Workspace, results: &Results) {
    if !workspace.abilities().status {
        return;
    }
    let (snapshot, includers) = (&results.snapshot, workspace.includers(&results.snapshot));
    let whole = whole_for(results, &includers);
    let mut systems: Vec<_> = whole.map_or(results, |whole| whole).systems.iter().map(describe).collect();
    if let Some(whole) = whole {
        systems[0]["range"] = json!(results.systems[0].anchor);
        systems[0]["text"] = json!(line_of_part(whole));
    }
    let part_of = whole.map(|whole| &whole.snapshot.uri);
    let status =
        json!({"uri": snapshot.uri, "version": snapshot.version, "partOf": part_of, "systems": systems});
    workspace.outbox.notify_raw("kmc/status", status);
}
