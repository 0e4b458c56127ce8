//! Reports as JSON, one object a line. These fields are a stable interface: add, never change.

use std::borrow::Cow;

use kmc_checker::{Channel, Direction, TransitionId};
use serde::Serialize;

use super::search::Capacities;
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::Model;
use crate::report::text::is_control;
use crate::report::{Report, proof_name};
use crate::source::{FileId, Sources, Span};

#[derive(Serialize)]
pub struct System<'a> {
    file: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    protocol: Option<&'a str>,
    verdict: &'static str,
    bound: Option<u32>,
    proof: Option<&'static str>,
    stats: Stats,
    /// Absent unless asked for; null unless the system is safe and they were found within the limits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacities: Option<Option<Vec<Capacity<'a>>>>,
    diagnostics: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    omitted_diagnostics: Option<usize>,
}

#[derive(Serialize)]
struct Stats {
    states: u64,
    transitions: u64,
}

#[derive(Serialize)]
struct Entry<'a> {
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(flatten)]
    location: Location<'a>,
    related: Vec<Related<'a>>,
    /// Empty both for a fault at the very start and where no execution is needed.
    trace: Vec<Step<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    #[serde(flatten)]
    location: Location<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Location<'a> {
    /// Only where a system has several files.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<Cow<'a, str>>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

#[derive(Serialize)]
pub struct Step<'a> {
    from: &'a str,
    to: &'a str,
    kind: &'static str,
    message: &'a str,
}

#[derive(Serialize)]
pub struct Capacity<'a> {
    from: &'a str,
    to: &'a str,
    capacity: u32,
}

impl<'a> System<'a> {
    pub fn new(sources: &'a Sources, model: &'a Model, report: &'a Report) -> Self {
        Self {
            file: sources.file(FileId(0)).path.to_string_lossy(),
            protocol: model.name.as_deref(),
            verdict: report.status.as_str(),
            bound: report.bound,
            proof: report.proof.map(proof_name),
            stats: Stats { states: report.stats.states, transitions: report.stats.transitions },
            capacities: None,
            diagnostics: report.diagnostics.iter().map(|found| entry(sources, model, found)).collect(),
            omitted_diagnostics: (report.omitted > 0).then_some(report.omitted),
        }
    }
}

pub fn capacities(model: &Model, capacities: Option<Capacities>) -> Option<Vec<Capacity<'_>>> {
    let name = |id| &*model.participant(id).name;
    let entry = |(channel, capacity): (Channel, u32)| Capacity {
        from: name(channel.from),
        to: name(channel.to),
        capacity,
    };
    Some(capacities?.ok()?.into_iter().map(entry).collect())
}

/// A value and a newline, with every character that a terminal would obey escaped.
pub fn line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("these values have only strings as keys");
    let mut line = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if is_control(c) {
            line += &format!("\\u{:04x}", u32::from(c));
        } else {
            line.push(c);
        }
    }
    line + "\n"
}

pub fn trace<'a>(model: &'a Model, trace: &[TransitionId]) -> Vec<Step<'a>> {
    let step = |&id: &TransitionId| {
        let (transition, channel) = (model.system.transition(id), model.system.channel(id));
        Step {
            from: &model.participant(channel.from).name,
            to: &model.participant(channel.to).name,
            kind: if transition.direction == Direction::Send { "send" } else { "receive" },
            message: model.message(transition.message),
        }
    };
    trace.iter().map(step).collect()
}

fn entry<'a>(sources: &'a Sources, model: &'a Model, diagnostic: &'a Diagnostic) -> Entry<'a> {
    let related = diagnostic.related.iter();
    Entry {
        code: diagnostic.code.as_str(),
        severity: match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        },
        message: &diagnostic.message,
        help: diagnostic.help.as_deref(),
        location: location(sources, diagnostic.span),
        related: related
            .map(|note| Related { location: location(sources, note.span), message: &note.message })
            .collect(),
        trace: trace(model, diagnostic.trace.as_deref().unwrap_or_default()),
    }
}

fn location(sources: &Sources, span: Span) -> Location<'_> {
    let file = sources.file(span.file);
    let ((line, column), (end_line, end_column)) = (file.line_column(span.start), file.line_column(span.end));
    let file = (sources.files.len() > 1).then(|| file.path.to_string_lossy());
    Location { file, line, column, end_line, end_column }
}
