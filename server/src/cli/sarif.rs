//! Reports as one SARIF 2.1.0 log, for code-scanning services. Traces become code flows.
//!
//! The log is written a result at a time, between [`Log::OPENING`] and [`Log::closing`].

use kmc_model::Model;
use kmc_report::chart::{Chart, Row};
use kmc_report::explain::Explanation;
use kmc_report::proof_name;
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::source::{Sources, Span};
use serde::Serialize;
use serde_json::{Value, json};

use super::json::{self, Capacity, Standing};
use super::policy::Ruling;
use super::uri;

/// A longer trace is folded and cut: services refuse very long flows, and nobody steps through them.
const MAX_STEPS: usize = 900;

/// The rule of the one result that is not a diagnostic. It comes after those of the codes.
const UNEXPECTED: Explanation = Explanation {
    code: "unexpected-verdict",
    summary: "The verdict is not the one that the file expects.",
    body: "Under `-- kmc: expect VERDICT` any other verdict fails. Mend the protocol, or change the directive.",
};

/// What the end of the log needs.
#[derive(Default)]
pub struct Log {
    has_results: bool,
    verdicts: Vec<Value>,
    failures: Vec<Notification>,
}

impl Log {
    pub const OPENING: &str = concat!(
        r#"{"$schema":"https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json","#,
        r#""version":"2.1.0","runs":[{"results":["#
    );

    /// What to write for one of [`System::results`].
    pub fn result(&mut self, result: String) -> String {
        if std::mem::replace(&mut self.has_results, true) { format!(",{result}") } else { result }
    }

    pub fn add_verdict(&mut self, verdict: Value) {
        self.verdicts.push(verdict);
    }

    /// Something that left a part of the input unchecked.
    pub fn add_failure(&mut self, text: &str) {
        self.failures.push(Notification { level: "error", message: Message::new(text) });
    }

    pub fn closing(self) -> String {
        let rule = |Explanation { code, summary, body }| {
            let (summary, help) = (json!({"text": summary}), json!({"text": body, "markdown": body}));
            json!({"id": code, "shortDescription": summary, "fullDescription": summary, "help": help})
        };
        let of_code = |&code: &Code| Explanation::of(code).map_or_else(|| json!({"id": code.as_str()}), rule);
        let rules: Vec<_> = Code::ALL.iter().map(of_code).chain([rule(UNEXPECTED)]).collect();
        let invocation = json!({"executionSuccessful": self.failures.is_empty(), "toolExecutionNotifications": self.failures});
        let rest_of_run = json::text(&json!({
            "tool": {"driver": {"name": "kmc-lsp", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [invocation],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "properties": {"systems": self.verdicts},
        }));
        // The run's opening brace is written already.
        format!("],{}]}}\n", &rest_of_run[1..])
    }
}

/// What one system adds to the log.
pub struct System<'a> {
    sources: &'a Sources,
    model: &'a Model,
    ruling: &'a Ruling,
    /// By file.
    uris: Vec<String>,
}

impl<'a> System<'a> {
    pub fn new(sources: &'a Sources, model: &'a Model, ruling: &'a Ruling) -> Self {
        Self { sources, model, ruling, uris: sources.files.iter().map(|file| uri::of(&file.path)).collect() }
    }

    pub fn verdict(&self, capacities: Option<Vec<Capacity>>) -> Value {
        let report = &self.ruling.report;
        json!(Verdict {
            uri: &self.uris[0],
            protocol: self.model.name.as_deref(),
            verdict: report.status.as_str(),
            bound: report.bound,
            proof: report.proof.map(proof_name),
            ignored: self.model.ignored.iter().map(|it| it.as_str()).collect(),
            capacities,
            omitted_diagnostics: (report.omitted > 0).then_some(report.omitted),
            standing: Standing::of(self.ruling),
        })
    }

    /// Each as JSON text, made only when it is asked for.
    pub fn results(&self) -> impl Iterator<Item = String> {
        let results = self.ruling.report.diagnostics.iter().map(|found| self.result(found));
        results.chain(self.unexpected()).map(|result| json::text(&result))
    }

    fn result(&self, diagnostic: &Diagnostic) -> Finding<'_> {
        let help = diagnostic.help.as_ref().map(|help| format!(" {help}")).unwrap_or_default();
        let related = (1..).zip(&diagnostic.related);
        let flow =
            |chart| CodeFlow { thread_flows: [ThreadFlow { locations: self.flow(&chart, diagnostic) }] };
        Finding {
            rule_id: diagnostic.code.as_str(),
            rule_index: Code::ALL.iter().take_while(|&&code| code != diagnostic.code).count(),
            level: match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Information | Severity::Hint => "note",
            },
            message: Message::new(&format!("{}{help}", diagnostic.message)),
            locations: [self.location(diagnostic.span, None)],
            related_locations: related
                .map(|(id, note)| Location { id: Some(id), ..self.location(note.span, Some(&note.message)) })
                .collect(),
            code_flows: Vec::from_iter(Chart::new(self.model, diagnostic).map(flow)),
        }
    }

    fn unexpected(&self) -> Option<Finding<'_>> {
        let (expected, span) =
            self.ruling.expected.filter(|_| self.ruling.is_as_expected() == Some(false))?;
        let subject = self.model.name.as_deref().unwrap_or("This system");
        let summary = &self.ruling.report.summary;
        Some(Finding {
            rule_id: UNEXPECTED.code,
            rule_index: Code::ALL.len(),
            level: "error",
            message: Message::new(&format!(
                "{subject} is expected to be {}, but is {summary}.",
                expected.as_str()
            )),
            locations: [self.location(span, None)],
            related_locations: Vec::new(),
            code_flows: Vec::new(),
        })
    }

    /// One flow for all participants, since viewers show each flow alone. It ends at the diagnostic,
    /// which also keeps it from being empty.
    fn flow(&self, chart: &Chart, diagnostic: &Diagnostic) -> Vec<Step<'_>> {
        let steps = chart.steps.len();
        let rows =
            if steps <= MAX_STEPS { (0..steps).map(Row::Step).collect() } else { chart.rows(MAX_STEPS) };
        let place = |row: &Row| {
            let position = row.positions().start;
            let step = || match chart.queue_text(position, 60) {
                queue if queue.is_empty() => chart.sentence(position),
                queue => format!("{}; the queue is then {queue}", chart.sentence(position)),
            };
            let span = chart.words.span(chart.steps[position].step);
            (position + 1, self.location(span, Some(&row.note().unwrap_or_else(step))))
        };
        let end = (steps + 1, self.location(diagnostic.span, Some(&diagnostic.message)));
        let places = rows.iter().map(place).chain([end]);
        places.map(|(execution_order, location)| Step { execution_order, location }).collect()
    }

    fn location(&self, span: Span, text: Option<&str>) -> Location<'_> {
        let file = self.sources.file(span.file);
        let ((start_line, start_column), (end_line, end_column)) =
            (file.line_column(span.start), file.line_column(span.end));
        let physical_location = PhysicalLocation {
            artifact_location: Artifact { uri: &self.uris[span.file.0 as usize] },
            region: Region { start_line, start_column, end_line, end_column },
        };
        Location { id: None, physical_location, message: text.map(Message::new) }
    }
}

#[derive(Serialize)]
struct Verdict<'a> {
    uri: &'a str,
    protocol: Option<&'a str>,
    verdict: &'static str,
    bound: Option<u32>,
    proof: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ignored: Vec<&'static str>,
    capacities: Option<Vec<Capacity<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    omitted_diagnostics: Option<usize>,
    #[serde(flatten)]
    standing: Standing,
}

/// SARIF's `result`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Finding<'a> {
    rule_id: &'static str,
    rule_index: usize,
    level: &'static str,
    message: Message,
    locations: [Location<'a>; 1],
    related_locations: Vec<Location<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    code_flows: Vec<CodeFlow<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct CodeFlow<'a> {
    thread_flows: [ThreadFlow<'a>; 1],
}

#[derive(Serialize)]
struct ThreadFlow<'a> {
    locations: Vec<Step<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Step<'a> {
    execution_order: usize,
    location: Location<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Location<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<usize>,
    physical_location: PhysicalLocation<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<Message>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PhysicalLocation<'a> {
    artifact_location: Artifact<'a>,
    region: Region,
}

#[derive(Serialize)]
struct Artifact<'a> {
    uri: &'a str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Region {
    start_line: usize,
    start_column: usize,
    end_line: usize,
    end_column: usize,
}

#[derive(Serialize)]
struct Notification {
    level: &'static str,
    message: Message,
}

#[derive(Serialize)]
struct Message {
    text: String,
}

impl Message {
    /// In a SARIF message `{0}` is a placeholder and `[text](target)` a link.
    fn new(text: &str) -> Self {
        let text = text.replace('{', "{{").replace('}', "}}");
        let unlinked = || text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
        Self { text: if text.contains("](") { unlinked() } else { text } }
    }
}
