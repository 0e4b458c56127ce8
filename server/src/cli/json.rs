//! Reports as JSON, one object a line. These fields are a stable interface: add, never change.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use kmc_checker::v2::{self as checker, AssertionResult, Limit, Queue};
use kmc_ide::analysis::Capacities;
use kmc_model::Model;
use kmc_report::text::is_control;
use kmc_report::words::Words;
use kmc_report::{Report, proof_name};
use kmc_syntax::diagnostic::{Diagnostic, Severity};
use kmc_syntax::source::{FileId, Sources, Span};
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

use super::policy::Ruling;

#[derive(Serialize)]
pub struct System<'a> {
    file: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    protocol: Option<&'a str>,
    verdict: &'static str,
    bound: Option<u32>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    bound_unsettled: bool,
    proof: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ignored: Vec<&'static str>,
    #[serde(flatten)]
    pub standing: Standing,
    stats: Stats,
    /// Absent unless asked for; null unless the system is safe and they were found within the limits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacities: Option<Option<Vec<Capacity<'a>>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assertions: Vec<Assertion<'a>>,
    /// The queues for which no bound was enough.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unbounded: Vec<Ends<'a>>,
    diagnostics: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    omitted_diagnostics: Option<usize>,
}

/// What a [`Ruling`] adds to a report.
#[derive(Default, Serialize)]
pub struct Standing {
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    as_expected: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    denied: Vec<&'static str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    set: BTreeMap<String, i64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumed: Vec<String>,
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
    trace: Trace<'a>,
}

#[derive(Serialize)]
struct Assertion<'a> {
    #[serde(flatten)]
    location: Location<'a>,
    result: &'static str,
    trace: Trace<'a>,
}

#[derive(Serialize)]
struct Related<'a> {
    #[serde(flatten)]
    location: Location<'a>,
    message: &'a str,
}

#[derive(Serialize)]
pub struct Location<'a> {
    /// Only where a system has several files.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<Cow<'a, str>>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

/// Its steps are spelt out only as they are written: there can be millions.
pub struct Trace<'a, T = checker::Step>(pub &'a Model, pub &'a [T]);

#[derive(Serialize)]
struct Step<'a> {
    from: &'a str,
    to: &'a str,
    kind: &'static str,
    message: &'a str,
}

#[derive(Serialize)]
pub struct Ends<'a> {
    /// `channel`, `mailbox` or `queue`. Only a channel has a sender; the others have `*`.
    kind: &'static str,
    from: &'a str,
    to: &'a str,
}

#[derive(Serialize)]
pub struct Capacity<'a> {
    #[serde(flatten)]
    queue: Ends<'a>,
    capacity: u32,
}

impl<'a> System<'a> {
    pub fn new(sources: &'a Sources, model: &'a Model, report: &'a Report) -> Self {
        Self {
            file: sources.file(FileId(0)).path.to_string_lossy(),
            protocol: model.name.as_deref(),
            verdict: report.status.as_str(),
            bound: report.bound,
            bound_unsettled: report.is_bound_unsettled,
            proof: report.proof.map(proof_name),
            ignored: model.ignored.iter().map(|it| it.as_str()).collect(),
            stats: Stats { states: report.stats.states, transitions: report.stats.transitions },
            standing: Standing::default(),
            capacities: None,
            assertions: (model.assertions.iter().zip(&report.assertions))
                .map(|(&span, result)| assertion(location(sources, span), model, result))
                .collect(),
            unbounded: report.unbounded.iter().map(|&queue| ends(model, queue)).collect(),
            diagnostics: report.diagnostics.iter().map(|found| entry(sources, model, found)).collect(),
            omitted_diagnostics: (report.omitted > 0).then_some(report.omitted),
        }
    }
}

impl Standing {
    pub fn of(ruling: &Ruling) -> Self {
        Self {
            limit: ruling.limit.map(limit_name),
            expected: ruling.expected.map(|(expected, _)| expected.as_str()),
            as_expected: ruling.is_as_expected(),
            denied: ruling.denied.iter().map(|code| code.as_str()).collect(),
            set: ruling.overrides.constants.iter().cloned().collect(),
            assumed: ruling.overrides.declarations.clone(),
        }
    }
}

pub fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time",
        Limit::Memory => "memory",
        Limit::Cancelled => "cancelled",
    }
}

pub fn capacities(model: &Model, capacities: Option<Capacities>) -> Option<Vec<Capacity<'_>>> {
    let entry = |(queue, capacity)| Capacity { queue: ends(model, queue), capacity };
    Some(capacities?.ok()??.into_iter().map(entry).collect())
}

pub fn ends(model: &Model, queue: Queue) -> Ends<'_> {
    let name = |id| &*model.participant(id).name;
    let (kind, from, to) = match queue {
        Queue::Channel(channel) => ("channel", name(channel.from), name(channel.to)),
        Queue::Mailbox(owner) => ("mailbox", "*", name(owner)),
        Queue::Named(id) => ("queue", "*", &*model.queues[id.index()].name),
    };
    Ends { kind, from, to }
}

fn assertion<'a>(location: Location<'a>, model: &'a Model, result: &'a AssertionResult) -> Assertion<'a> {
    let trace = match result {
        AssertionResult::Holds { example } => example.as_deref().unwrap_or_default(),
        AssertionResult::Fails { trace } => &trace[..],
        _ => &[][..],
    };
    Assertion { location, result: result_name(result), trace: Trace(model, trace) }
}

pub fn result_name(result: &AssertionResult) -> &'static str {
    match result {
        AssertionResult::Holds { .. } => "holds",
        AssertionResult::Fails { .. } => "fails",
        _ => "unknown",
    }
}

/// Writes a value and a newline, a piece at a time.
pub fn write_line(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Inert))?;
    out.write_all(b"\n")?;
    out.flush()
}

pub fn text(value: &impl Serialize) -> String {
    let mut bytes = Vec::new();
    let mut serializer = serde_json::Serializer::with_formatter(&mut bytes, Inert);
    value.serialize(&mut serializer).expect("these values have only strings as keys");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// Escapes every character that a terminal would obey.
struct Inert;

impl Formatter for Inert {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, mut text: &str) -> io::Result<()> {
        while let Some((at, c)) = text.char_indices().find(|&(_, c)| is_control(c)) {
            write!(out, "{}\\u{:04x}", &text[..at], u32::from(c))?;
            text = &text[at + c.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}

impl<T: Into<checker::Step> + Copy> Serialize for Trace<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(model, trace) = self;
        let words = Words::new(model);
        serializer.collect_seq(trace.iter().map(|&step| {
            let (from, to) = words.ends(step);
            Step {
                from: words.peer_spelling(from),
                to: words.peer_spelling(to),
                kind: words.kind(step).as_str(),
                message: words.step_spelling(step),
            }
        }))
    }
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
        trace: Trace(model, diagnostic.trace.as_deref().unwrap_or_default()),
    }
}

pub fn location(sources: &Sources, span: Span) -> Location<'_> {
    let file = sources.file(span.file);
    let ((line, column), (end_line, end_column)) = (file.line_column(span.start), file.line_column(span.end));
    let file = (sources.files.len() > 1).then(|| file.path.to_string_lossy());
    Location { file, line, column, end_line, end_column }
}
