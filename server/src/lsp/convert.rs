//! The project's own diagnostics and edits, as LSP has them.

use std::collections::{BTreeMap, HashMap};

use kmc_report::words::Words;
use kmc_syntax::diagnostic::{Code, Diagnostic, Edit, Related, Severity};
use kmc_syntax::source::{FileId, Span};
use lsp_types as lsp;
use serde_json::json;

use super::checking::results::Results;
use super::settings::Abilities;
use super::snapshot::Snapshot;
use super::{hover_room, other_end};
use kmc_report::quotes::quoted;

const SOURCE: &str = "kmc";
/// A longer trace keeps this many steps from its start, and as many from its end.
const RELATED_STEPS: usize = 250;

/// What one document's check has to say about one file.
pub struct FileDiagnostics {
    pub uri: lsp::Url,
    pub version: Option<i32>,
    pub diagnostics: Vec<lsp::Diagnostic>,
}

impl FileDiagnostics {
    pub fn failure(snapshot: &Snapshot, message: &str) -> Self {
        let diagnostics = vec![failure(lsp::Range::default(), message)];
        Self { uri: snapshot.uri.clone(), version: Some(snapshot.version), diagnostics }
    }
}

/// One entry for the document and for each file that it includes, even where there is nothing to say.
pub fn all_diagnostics(results: &Results, abilities: &Abilities, list_steps: bool) -> Vec<FileDiagnostics> {
    let snapshot = &results.snapshot;
    let empty = |file| FileDiagnostics {
        uri: snapshot.uri_of(file).clone(),
        version: snapshot.version_of(file),
        diagnostics: Vec::new(),
    };
    let mut files: Vec<_> = snapshot.files().map(empty).collect();
    for (system, (model, checked)) in results.models().enumerate() {
        let words = Words::new(model);
        files[0].diagnostics.extend(checked.failure.as_ref().map(|message| failure(checked.anchor, message)));
        let diagnostics = &checked.report.diagnostics;
        let mut add = |words: &Words, found: &Diagnostic, data| {
            // Such a client puts the related places above the hover's picture.
            let is_brief = abilities.svg && !list_steps && found.trace.is_some();
            let related = || related(snapshot, words, found, is_brief);
            let is_faded = abilities.diagnostic_tags && found.code == Code::DeadTransition;
            let file = if snapshot.is_assumed(found.span.file) { 0 } else { found.span.file.0 };
            files[file as usize].diagnostics.push(lsp::Diagnostic {
                related_information: abilities.related_information.then(related),
                tags: is_faded.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
                data,
                ..diagnostic(snapshot, found)
            });
        };
        let target = |index: usize| json!({"uri": snapshot.uri, "system": system, "diagnostic": index});
        for (index, found) in diagnostics.iter().enumerate() {
            add(&words, found, found.trace.as_ref().map(|_| target(index)));
        }
        for (index, other) in other_end::of_each(model, diagnostics).iter().enumerate() {
            if let Some(other) = other {
                let mut data = target(index);
                data["secondary"] = true.into();
                add(&words, other, Some(data));
            }
        }
        if let Some(fault) = &checked.small_fault {
            let data = json!({"uri": snapshot.uri, "system": system, "assume": fault.assumptions});
            add(&Words::new(&fault.model), &fault.note, Some(data));
        }
    }
    files
}

pub fn diagnostic(snapshot: &Snapshot, found: &Diagnostic) -> lsp::Diagnostic {
    lsp::Diagnostic {
        range: snapshot.range(found.span),
        severity: Some(match found.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Information => lsp::DiagnosticSeverity::INFORMATION,
            Severity::Hint => lsp::DiagnosticSeverity::HINT,
        }),
        code: Some(lsp::NumberOrString::String(found.code.as_str().into())),
        source: Some(SOURCE.into()),
        message: quoted(&found.message),
        ..Default::default()
    }
}

fn failure(range: lsp::Range, message: &str) -> lsp::Diagnostic {
    let (severity, code) = (lsp::DiagnosticSeverity::ERROR, "internal-error".to_owned());
    let code = lsp::NumberOrString::String(code);
    lsp::Diagnostic::new(range, Some(severity), Some(code), Some(SOURCE.into()), message.into(), None, None)
}

/// The diagnostic's other places, then each step of its trace; in brief, only the places that matter most.
fn related(
    snapshot: &Snapshot,
    words: &Words,
    found: &Diagnostic,
    is_brief: bool,
) -> Vec<lsp::DiagnosticRelatedInformation> {
    let at = |span: Span, message: &str| lsp::DiagnosticRelatedInformation {
        location: snapshot.location(span),
        message: quoted(message),
    };
    let place = |related: &Related| at(related.span, &related.message);
    if is_brief {
        return hover_room::related(found).iter().map(place).collect();
    }
    let trace = found.trace.as_deref().unwrap_or_default();
    let steps = (1..).zip(trace).filter(|&(n, _)| n <= RELATED_STEPS || n + RELATED_STEPS > trace.len());
    let steps = steps.map(|(n, &id)| at(words.span(id), &format!("Step {n}: {}", words.step(id))));
    found.related.iter().map(place).chain(steps).collect()
}

pub fn text_edit(snapshot: &Snapshot, edit: &Edit) -> lsp::TextEdit {
    lsp::TextEdit::new(snapshot.range(edit.span), edit.text.clone())
}

/// Edits to the document and its includes, tied to their versions where the client can check them.
pub fn workspace_edit(snapshot: &Snapshot, abilities: &Abilities, edits: &[Edit]) -> lsp::WorkspaceEdit {
    let mut files = BTreeMap::<FileId, Vec<lsp::TextEdit>>::new();
    for edit in edits {
        files.entry(edit.span.file).or_default().push(text_edit(snapshot, edit));
    }
    let uri = |file| snapshot.uri_of(file).clone();
    if !abilities.versioned_edits {
        let changes: HashMap<_, _> = files.into_iter().map(|(file, edits)| (uri(file), edits)).collect();
        return lsp::WorkspaceEdit::new(changes);
    }
    let versioned = |(file, edits): (FileId, Vec<_>)| lsp::TextDocumentEdit {
        text_document: lsp::OptionalVersionedTextDocumentIdentifier {
            uri: uri(file),
            version: snapshot.version_of(file),
        },
        edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
    };
    let changes = lsp::DocumentChanges::Edits(files.into_iter().map(versioned).collect());
    lsp::WorkspaceEdit { document_changes: Some(changes), ..Default::default() }
}
