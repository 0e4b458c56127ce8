//! Code actions that give a check more room.

use lsp_types::{CodeAction, CodeActionKind, Command};
use serde_json::json;

use crate::diagnostic::{Code, Edit};
use crate::front::limits::MAX_BOUND;
use crate::lsp::checking::results::Checked;
use crate::lsp::commands::{self, command};
use crate::lsp::context::Context;
use crate::lsp::convert;
use crate::report::RanOut;
use crate::source::Span;

/// They concern the whole file, so they are offered anywhere in it.
pub fn actions(cx: &Context, span: Span) -> Vec<CodeAction> {
    let ran_out = |what| cx.systems().map(|(_, it)| it).find(|it| it.report.ran_out == Some(what));
    let mut actions = Vec::new();
    if let Some(checked) = ran_out(RanOut::Bounds).filter(|checked| checked.limits.max_bound < MAX_BOUND) {
        let bound = (2 * checked.limits.max_bound).min(MAX_BOUND);
        let title = format!("Try bounds up to {bound}");
        let retry = command(title, commands::CHECK_UP_TO, &cx.snapshot.uri, json!({"bound": bound}));
        actions.push(CodeAction { is_preferred: Some(true), ..remedy(cx, checked, span, running(retry)) });
        actions.push(remedy(cx, checked, span, write_bound(cx, bound)));
    }
    actions
}

pub fn running(command: Command) -> CodeAction {
    CodeAction { title: command.title.clone(), command: Some(command), ..Default::default() }
}

/// Makes an action the quick fix of the warnings at the cursor that say what ran out.
fn remedy(cx: &Context, checked: &Checked, span: Span, action: CodeAction) -> CodeAction {
    let warnings = checked.report.diagnostics.iter().filter(|found| {
        matches!(found.code, Code::NonExhaustiveSend | Code::ObiViolation | Code::LimitReached)
            && meets(found.span, span)
    });
    let diagnostics = warnings.map(|found| convert::diagnostic(&cx.snapshot, found)).collect();
    CodeAction { kind: Some(CodeActionKind::QUICKFIX), diagnostics: Some(diagnostics), ..action }
}

pub fn meets(a: Span, b: Span) -> bool {
    a.file == b.file && a.start <= b.end && b.start <= a.end
}

fn write_bound(cx: &Context, bound: u32) -> CodeAction {
    let directive = format!("-- kmc: max-bound {bound}");
    let edit = match cx.lowered().max_bound {
        Some((_, span)) => Edit { span, text: bound.to_string() },
        None => {
            let start = if cx.lowered().sources.files[0].text.starts_with('\u{feff}') { 3 } else { 0 };
            let span = Span { start, end: start, ..Span::default() };
            Edit { span, text: format!("{directive}{}", cx.snapshot.text.line_ending()) }
        }
    };
    let title = format!("Write `{directive}` into the file");
    CodeAction { title, edit: Some(cx.workspace_edit(&[edit])), ..Default::default() }
}
