//! Code actions that check again under other limits.

use std::time::Duration;

use kmc_checker::v2::Limit;
use kmc_model::{Model, Notation};
use kmc_report::{RanOut, Status, larger_bound};
use kmc_syntax::diagnostic::{Code, Diagnostic, Edit};
use kmc_syntax::source::{FileId, Span};
use lsp_types::{CodeAction, CodeActionKind};
use serde::Serialize;

use super::code_action::{meets, running};
use crate::lsp::checking::results::{Checked, View};
use crate::lsp::commands::arguments::{Bound, Nothing, Seconds, TimeLimit, WithBound};
use crate::lsp::commands::{self, command};
use crate::lsp::context::Context;
use crate::lsp::convert;
use crate::lsp::settings::LONGEST_TIME_LIMIT;
use crate::lsp::snapshot::file_name;

/// More of whatever ran out. This concerns the whole system, so it is offered anywhere in its files.
pub fn remedies(cx: &Context, span: Span) -> Vec<CodeAction> {
    let Some(view) = cx.verdict_view() else { return Vec::new() };
    let span = Span { file: view.file, ..span };
    let ran_out = |what| view.results.models().map(|(_, it)| it).find(|it| it.report.ran_out == Some(what));
    let mut actions = Vec::new();
    if let Some(checked) = view.results.models().map(|(_, it)| it).find(|it| it.report.wants_larger_bound)
        && let Some(bound) = larger_bound(checked.limits.max_bound)
    {
        let retry = run(
            view,
            format!("Try bounds up to {bound}, until the file is closed"),
            commands::CHECK_UP_TO,
            WithBound { bound: Bound(bound) },
        );
        actions.push(CodeAction { is_preferred: Some(true), ..remedy(view, checked, span, retry) });
        actions.push(remedy(view, checked, span, write_bound(cx, view, bound)));
    }
    if let Some(checked) = ran_out(RanOut::Limit(Limit::Time))
        && let Some(time) = checked.limits.time.filter(|&time| time < LONGEST_TIME_LIMIT)
    {
        let seconds = (3 * time).clamp(Duration::from_secs(1), LONGEST_TIME_LIMIT).as_secs_f64().ceil();
        let title = format!("Raise the time limit to {seconds} s");
        actions.push(remedy(
            view,
            checked,
            span,
            run(
                view,
                title,
                commands::SET_TIME_LIMIT,
                TimeLimit { seconds: Seconds(Duration::from_secs_f64(seconds)) },
            ),
        ));
    }
    if let Some(checked) = ran_out(RanOut::Limit(Limit::Cancelled)) {
        actions.push(remedy(
            view,
            checked,
            span,
            run(view, "Check again".into(), commands::CHECK, Nothing {}),
        ));
    }
    actions
}

/// What can be tried at will, offered on a participant's header and where something ran out.
pub fn choices(cx: &Context, span: Span) -> Vec<CodeAction> {
    let Some(view) = cx.verdict_view() else { return Vec::new() };
    let span = Span { file: view.file, ..span };
    let here = view.results.models().find(|(model, checked)| {
        let mut headers = model.participants.iter().map(|it| it.header).chain([model.anchor]);
        checked.report.status != Status::Invalid
            && (headers.any(|header| meets(header, span)) || warnings(checked, span).next().is_some())
    });
    let Some((model, Checked { report, limits, .. })) = here else { return Vec::new() };
    let mut actions = Vec::new();
    if let Some(bound) =
        report.bound.filter(|&bound| report.status == Status::Safe && bound > limits.min_bound)
    {
        let title = format!("Check at exactly bound {}, to see why it is too small", bound - 1);
        actions.push(run(view, title, commands::CHECK_AT, WithBound { bound: Bound(bound - 1) }));
    }
    // Where every queue has a capacity, no bound has any bearing.
    if !is_finite(model) {
        actions.push(run(view, "Check at one exact bound…".into(), commands::CHECK_AT, Nothing {}));
    }
    if view.results.input.is_overridden() {
        actions.push(run(view, "Go back to the usual limits".into(), commands::RESET_LIMITS, Nothing {}));
        // Otherwise the proof lasts only until the file is closed, and the command line never finds it.
        if report.status == Status::Safe && report.bound > Some(view.results.input.usual_max_bound()) {
            actions.push(write_bound(cx, view, limits.max_bound));
        }
    }
    actions
}

fn is_finite(model: &Model) -> bool {
    !model.system.written_queues().is_empty() && model.system.is_finite()
}

fn run(view: &View, title: String, name: &str, argument: impl Serialize) -> CodeAction {
    running(command(title, name, &view.results.snapshot.uri, argument))
}

/// The diagnostics at the cursor that say what ran out.
fn warnings(checked: &Checked, span: Span) -> impl Iterator<Item = &Diagnostic> {
    checked.report.diagnostics.iter().filter(move |found| {
        matches!(found.code, Code::NonExhaustiveSend | Code::ObiViolation | Code::LimitReached)
            && meets(found.span, span)
    })
}

fn remedy(view: &View, checked: &Checked, span: Span, action: CodeAction) -> CodeAction {
    let diagnostics =
        warnings(checked, span).map(|found| convert::diagnostic(&view.results.snapshot, found)).collect();
    CodeAction { kind: Some(CodeActionKind::QUICKFIX), diagnostics: Some(diagnostics), ..action }
}

/// Only the directive of the outermost file counts, so a part writes it there.
fn write_bound(cx: &Context, view: &View, bound: u32) -> CodeAction {
    let whole = &view.results.snapshot;
    let directive = directive(whole.lowered().notation, bound);
    let edit = match whole.lowered().max_bound {
        Some((_, span)) => Edit { span, text: bound.to_string() },
        None => {
            let start = if whole.lowered().sources.files[0].text.starts_with('\u{feff}') { 3 } else { 0 };
            let span = Span { start, end: start, ..Span::default() };
            Edit { span, text: format!("{directive}{}", whole.text.line_ending()) }
        }
    };
    let place = if view.file == FileId(0) { "the file".into() } else { file_name(&whole.uri) };
    let (title, edit) =
        (format!("Write `{directive}` into {place}"), convert::workspace_edit(whole, &cx.abilities, &[edit]));
    CodeAction { title, edit: Some(edit), ..Default::default() }
}

fn directive(notation: Notation, bound: u32) -> String {
    format!("{} kmc: max-bound {bound}", notation.comment())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_directive_is_read_back_in_each_language() {
        let protocol = "global protocol P(role A, role B) { m() from A to B; }";
        let scm = "scm a : nb_channels = 0 ; automaton b : initial : 0 state 0 :";
        for (name, text) in [("a.kmc", "A: end"), ("a.scr", protocol), ("a.nuscr", protocol), ("a.scm", scm)]
        {
            let directive = directive(kmc_model::read_text(name, text).notation, 16);
            let lowered = kmc_model::read_text(name, &format!("{directive}\n{text}"));
            assert_eq!(lowered.max_bound.map(|(bound, _)| bound), Some(16), "{name}");
            assert!(lowered.models[0].is_valid(), "{name}");
        }
    }
}
