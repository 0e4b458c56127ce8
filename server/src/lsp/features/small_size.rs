//! A fault at small values of the constants has a lens and a code action, which lead to its execution.

use kmc_ide::small_sizes::SmallFault;
use kmc_report::text::{clip, count};
use kmc_syntax::source::Span;
use lsp_types::{CodeAction, CodeActionKind, CodeLens, Command};
use serde::Serialize;

use super::code_action::{meets, running};
use crate::lsp::checking::results::View;
use crate::lsp::commands::arguments::{Assumptions, Declarations};
use crate::lsp::commands::{self, command};
use crate::lsp::context::Context;
use crate::lsp::convert;

const SETTING_COLUMNS: usize = 60;

#[derive(Serialize)]
struct PanelTarget<'a> {
    system: usize,
    assume: &'a [String],
}

pub fn lenses(cx: &Context, view: &View) -> Vec<CodeLens> {
    let lens = |(system, fault): (usize, &SmallFault)| {
        let (setting, steps) = (clip(&fault.setting, SETTING_COLUMNS), count(fault.steps(), "step"));
        let title = format!("with {setting} there is a fault ({steps}) · check at that size");
        let range = view.results.snapshot.range(fault.note.span);
        CodeLens { range, command: Some(show(cx, view, title, system, fault)), data: None }
    };
    view.small_faults().map(lens).collect()
}

pub fn actions(cx: &Context, span: Span) -> Vec<CodeAction> {
    let Some(view) = cx.verdict_view() else { return Vec::new() };
    let action = |(system, fault): (usize, &SmallFault)| {
        let title = format!("Check with {}, to see this execution", clip(&fault.setting, SETTING_COLUMNS));
        CodeAction {
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert::diagnostic(&view.results.snapshot, &fault.note)]),
            ..running(show(cx, view, title, system, fault))
        }
    };
    let span = Span { file: view.file, ..span };
    view.small_faults().filter(|(_, fault)| meets(fault.note.span, span)).map(action).collect()
}

/// That size becomes a what-if, under which its execution is shown like any other.
fn show(cx: &Context, view: &View, title: String, system: usize, fault: &SmallFault) -> Command {
    let uri = &view.results.snapshot.uri;
    if cx.abilities.panel {
        command(title, commands::SHOW_PANEL, uri, PanelTarget { system, assume: &fault.assumptions })
    } else {
        let declarations = Declarations(fault.assumptions.clone());
        command(title, commands::ASSUME, uri, Assumptions { declarations })
    }
}
