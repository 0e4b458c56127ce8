//! What became of the logs, as JSON. These fields are a stable interface: add, never change.

use std::borrow::Cow;

use kmc_checker::v2::TransitionId;
use kmc_checker::v2::replay::Origin;
use kmc_ide::log::{Finding, Kind, Outcome};
use kmc_report::replay::Spelt;
use kmc_syntax::diagnostic::Related;
use kmc_syntax::source::FileId;
use serde::Serialize;

use super::Subject;
use crate::cli::json::Trace;

#[derive(Serialize)]
pub struct Replayed<'a> {
    file: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    protocol: Option<&'a str>,
    logs: &'a [String],
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
    events: u64,
    skipped: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    conversations: Option<usize>,
    diagnostics: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    untaken: Option<Vec<Place<'a>>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(flatten)]
    line: Line<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conversation: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<Event<'a>>,
    related: Vec<Place<'a>>,
    possible: Trace<'a, TransitionId>,
    trace: Vec<Event<'a>>,
}

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    line: Option<u64>,
}

#[derive(Serialize)]
struct Event<'a> {
    from: &'a str,
    to: &'a str,
    kind: &'static str,
    message: &'a str,
    #[serde(flatten)]
    line: Line<'a>,
}

/// In the model.
#[derive(Serialize)]
struct Place<'a> {
    file: Cow<'a, str>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    message: &'a str,
}

impl<'a> Replayed<'a> {
    pub(super) fn new(subject: Subject<'a>, outcome: &'a Outcome) -> Self {
        let finding = outcome.finding.as_deref();
        Self {
            file: subject.lowered.sources.file(FileId(0)).path.to_string_lossy(),
            protocol: subject.model.name.as_deref(),
            logs: subject.logs,
            verdict: outcome.verdict().as_str(),
            limit: finding.and_then(|it| if let Kind::Limit(name) = it.kind { Some(name) } else { None }),
            events: outcome.events,
            skipped: outcome.skipped,
            conversations: outcome.conversations,
            diagnostics: finding.map(|it| entry(subject, it)).into_iter().collect(),
            untaken: outcome.untaken.as_ref().map(|untaken| places(subject, untaken)),
        }
    }
}

fn entry<'a>(subject: Subject<'a>, finding: &'a Finding) -> Entry<'a> {
    let (code, severity) = match finding.kind {
        Kind::Violation => ("log-violation", "error"),
        Kind::Incomplete => ("incomplete-log", "error"),
        Kind::Unreadable => ("unreadable-log", "error"),
        Kind::Limit(_) => ("limit-reached", "warning"),
    };
    let line =
        |it: Origin| Line { file: &subject.logs[it.log as usize], line: (it.line > 0).then_some(it.line) };
    let event = |origin, it: &'a Spelt| Event {
        from: &it.from,
        to: &it.to,
        kind: it.kind.as_str(),
        message: &it.message,
        line: line(origin),
    };
    Entry {
        code,
        severity,
        message: &finding.explanation.message,
        help: finding.explanation.help.as_deref(),
        line: line(finding.origin),
        conversation: finding.conversation.as_deref(),
        event: finding.event.as_ref().map(|it| event(finding.origin, it)),
        related: places(subject, &finding.explanation.related),
        possible: Trace(subject.model, &finding.explanation.possible),
        trace: finding.before.iter().map(|(origin, it)| event(*origin, it)).collect(),
    }
}

fn places<'a>(subject: Subject<'a>, places: &'a [Related]) -> Vec<Place<'a>> {
    let place = |Related { span, message }: &'a Related| {
        let file = subject.lowered.sources.file(span.file);
        let ((line, column), (end_line, end_column)) =
            (file.line_column(span.start), file.line_column(span.end));
        Place { file: file.path.to_string_lossy(), line, column, end_line, end_column, message }
    };
    places.iter().map(place).collect()
}
