//! Reports as one SARIF 2.1.0 log, for code-scanning services. Traces become code flows.

use std::path::Path;

use serde_json::{Value, json};

use super::json::{self, Capacity};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::model::Model;
use crate::report::chart::{Chart, Row};
use crate::report::explain::Explanation;
use crate::report::{Report, proof_name};
use crate::source::{FileId, Sources, Span};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// A longer trace is folded and cut: services refuse very long flows, and nobody steps through them.
const MAX_STEPS: usize = 900;

/// What one system adds to the log.
pub struct System {
    verdict: Value,
    results: Vec<Value>,
}

#[derive(Default)]
pub struct Log {
    verdicts: Vec<Value>,
    results: Vec<Value>,
    failures: Vec<Value>,
}

impl System {
    pub fn new(sources: &Sources, model: &Model, report: &Report, capacities: Option<Vec<Capacity>>) -> Self {
        let verdict = json!({
            "uri": uri(&sources.file(FileId(0)).path),
            "protocol": model.name,
            "verdict": report.status.as_str(),
            "bound": report.bound,
            "proof": report.proof.map(proof_name),
            "capacities": capacities,
        });
        Self {
            verdict,
            results: report.diagnostics.iter().map(|found| result(sources, model, found)).collect(),
        }
    }
}

impl Log {
    pub fn add(&mut self, system: System) {
        self.verdicts.push(system.verdict);
        self.results.extend(system.results);
    }

    /// Something that left a part of the input unchecked.
    pub fn add_failure(&mut self, text: &str) {
        self.failures.push(json!({"level": "error", "message": message(text)}));
    }

    pub fn finish(self) -> String {
        let rules: Vec<_> = Code::ALL.iter().map(|&code| rule(code)).collect();
        let invocation = json!({"executionSuccessful": self.failures.is_empty(), "toolExecutionNotifications": self.failures});
        let run = json!({
            "tool": {"driver": {"name": "kmc-lsp", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [invocation],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": self.results,
            "properties": {"systems": self.verdicts},
        });
        json::line(&json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}))
    }
}

fn rule(code: Code) -> Value {
    let Some(Explanation { summary, body, .. }) = Explanation::of(code) else {
        return json!({"id": code.as_str()});
    };
    json!({
        "id": code.as_str(),
        "shortDescription": {"text": summary},
        "fullDescription": {"text": summary},
        "help": {"text": body, "markdown": body},
    })
}

fn result(sources: &Sources, model: &Model, diagnostic: &Diagnostic) -> Value {
    let help = diagnostic.help.as_ref().map(|help| format!(" {help}")).unwrap_or_default();
    let related = (1..).zip(&diagnostic.related).map(|(id, note)| {
        let mut location = location(sources, note.span, &note.message);
        location["id"] = id.into();
        location
    });
    let mut result = json!({
        "ruleId": diagnostic.code.as_str(),
        "ruleIndex": Code::ALL.iter().position(|&code| code == diagnostic.code),
        "level": match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information | Severity::Hint => "note",
        },
        "message": message(&format!("{}{help}", diagnostic.message)),
        "locations": [{"physicalLocation": physical(sources, diagnostic.span)}],
        "relatedLocations": related.collect::<Vec<_>>(),
    });
    if let Some(chart) = Chart::new(model, diagnostic) {
        result["codeFlows"] = json!([{"threadFlows": [{"locations": flow(sources, &chart, diagnostic)}]}]);
    }
    result
}

/// One flow for all participants, since viewers show each flow alone. It ends at the diagnostic,
/// which also keeps it from being empty.
fn flow(sources: &Sources, chart: &Chart, diagnostic: &Diagnostic) -> Vec<Value> {
    let steps = chart.steps.len();
    let rows = if steps <= MAX_STEPS { (0..steps).map(Row::Step).collect() } else { chart.rows(MAX_STEPS) };
    let place = |row: &Row| {
        let position = row.positions().start;
        let step =
            || format!("{}; the queue is then {}", chart.sentence(position), chart.queue_text(position, 60));
        let span = chart.words.model.transition(chart.steps[position].transition).span;
        (position + 1, location(sources, span, &row.note().unwrap_or_else(step)))
    };
    let end = (steps + 1, location(sources, diagnostic.span, &diagnostic.message));
    let places = rows.iter().map(place).chain([end]);
    places.map(|(order, location)| json!({"executionOrder": order, "location": location})).collect()
}

fn location(sources: &Sources, span: Span, text: &str) -> Value {
    json!({"physicalLocation": physical(sources, span), "message": message(text)})
}

fn physical(sources: &Sources, span: Span) -> Value {
    let file = sources.file(span.file);
    let ((line, column), (end_line, end_column)) = (file.line_column(span.start), file.line_column(span.end));
    json!({
        "artifactLocation": {"uri": uri(&file.path)},
        "region": {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column},
    })
}

/// In a SARIF message `{0}` is a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let unlinked = || text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    json!({"text": if text.contains("](") { unlinked() } else { text.clone() }})
}

/// A relative path stays relative, so that a service finds it in the repository.
fn uri(path: &Path) -> String {
    let path = path.strip_prefix(".").unwrap_or(path);
    let encode = |&byte: &u8| match byte {
        _ if std::path::is_separator(byte.into()) => "/".into(),
        b':' if path.is_absolute() => ":".into(),
        _ if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let encoded: String = path.as_os_str().as_encoded_bytes().iter().map(encode).collect();
    if path.is_absolute() { format!("file:///{}", encoded.trim_start_matches('/')) } else { encoded }
}
