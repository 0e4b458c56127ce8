//! Where a check stands: in a line for the lens and the hover, and as `kmc/status` for editors.

use std::sync::Arc;

use kmc_report::proof_name;
use kmc_report::text::clip;
use lsp_types::{Range, Url};
use serde::Serialize;

use super::checking::results::{Checked, Phase, Results, View};
use super::snapshot::file_name;
use super::transport::Outbox;
use super::workspace::Workspace;

const ASSUMED_COLUMNS: usize = 80;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Status<'a> {
    uri: &'a Url,
    version: i32,
    part_of: Option<&'a Url>,
    systems: Vec<SystemStatus>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SystemStatus {
    name: Option<String>,
    range: Range,
    extent: Range,
    uses: Vec<Range>,
    state: &'static str,
    checking_bound: Option<u32>,
    verdict: Option<&'static str>,
    bound: Option<u32>,
    proof: Option<&'static str>,
    stale: bool,
    min_bound: u32,
    max_bound: u32,
    assumed: Vec<String>,
    text: String,
}

/// `safe: 1-MC, least bound k = 1 (stale) · checking at bound 2…`
pub fn line(system: &Checked) -> String {
    let verdict = system
        .verdict()
        .map(|(report, is_stale)| format!("{}{}", report.summary, if is_stale { " (stale)" } else { "" }));
    let activity = match system.phase {
        Phase::Done => None,
        Phase::Unsaved => Some("save to check".into()),
        Phase::Checking { bound: Some(bound), .. } => Some(format!("checking at bound {bound}…")),
        Phase::Checking { bound: None, .. } => Some("checking…".into()),
    };
    let line = verdict.into_iter().chain(activity).collect::<Vec<_>>().join(" · ");
    match &system.assumed[..] {
        [] => line,
        assumed => format!("what if {}: {line}", clip(&assumed.join(", "), ASSUMED_COLUMNS)),
    }
}

/// A document that lacks partners is only a part: the one that includes it speaks for it.
pub fn whole_for<'a>(own: &Results, includers: &'a [View]) -> Option<&'a Arc<Results>> {
    includers.first().filter(|_| own.lacks_partners()).map(|whole| &whole.results)
}

pub fn line_of_part(whole: &Results) -> String {
    format!("part of {} · {}", file_name(&whole.snapshot.uri), line(&whole.systems[0]))
}

/// Where a part shows what concerns its whole.
pub fn anchor_of_part(own: &Results) -> Range {
    own.systems.first().map(|system| system.anchor).unwrap_or_default()
}

pub fn describe(system: &Checked) -> SystemStatus {
    let (report, is_stale) = system.verdict().unzip();
    let (state, checking_bound) = match system.phase {
        Phase::Unsaved => ("unsaved", None),
        Phase::Checking { bound, .. } => ("checking", bound),
        Phase::Done => ("done", None),
    };
    SystemStatus {
        name: system.name.clone(),
        range: system.anchor,
        extent: system.extent,
        uses: system.uses.clone(),
        state,
        checking_bound,
        verdict: report.map(|report| report.status.as_str()),
        bound: report.and_then(|report| report.bound),
        proof: report.and_then(|report| report.proof).map(proof_name),
        stale: is_stale == Some(true),
        min_bound: system.limits.min_bound,
        max_bound: system.limits.max_bound,
        assumed: system.assumed.clone(),
        text: line(system),
    }
}

/// Notes what has changed since the results that the client was last told of.
pub fn announce(workspace: &Workspace, results: &Results, before: Option<&Results>) {
    let lenses =
        |it: &Checked| (line(it), it.small_fault.as_ref().map(|it| (it.setting.clone(), it.steps())));
    let reads_the_same =
        before.is_some_and(|it| it.systems.iter().map(lenses).eq(results.systems.iter().map(lenses)));
    let is_new = before.is_none_or(|before| before.input.epoch != results.input.epoch);
    if reads_the_same && !is_new {
        return;
    }
    // The client asks for lenses after an edit, but cannot know what an include has done.
    let parts: Vec<_> = [Some(results), before].into_iter().flatten().flat_map(|it| &it.parts).collect();
    if !reads_the_same || !parts.is_empty() {
        workspace.signals.refresh_lenses.notify_one();
    }
    if is_new
        && (!parts.is_empty()
            || before.is_some_and(|before| before.inline.is_some())
            || results.inline.is_some())
    {
        workspace.signals.refresh_hints.notify_one();
    }
    workspace.owe_status(parts.into_iter().chain([&results.snapshot.identity]).cloned().collect());
}

pub fn send(outbox: &Outbox, results: &Results, includers: &[View]) {
    let whole = whole_for(results, includers);
    let systems = match whole {
        Some(whole) => {
            let (range, text) = (anchor_of_part(results), line_of_part(whole));
            vec![SystemStatus {
                range,
                text,
                extent: results.snapshot.extent(),
                ..describe(&whole.systems[0])
            }]
        }
        None => results.systems.iter().map(describe).collect(),
    };
    let (uri, version) = (&results.snapshot.uri, results.snapshot.version);
    outbox.notify_raw(
        "kmc/status",
        Status { uri, version, part_of: whole.map(|it| &it.snapshot.uri), systems },
    );
}
