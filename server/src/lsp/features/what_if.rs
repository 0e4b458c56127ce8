//! Code actions that check a system under other declarations, and that undo or keep them.

use kmc_ide::what_if;
use kmc_syntax::source::Span;
use lsp_types::CodeAction;

use super::code_action::running;
use crate::lsp::commands::arguments::{Assumptions, Declarations};
use crate::lsp::commands::{self, command};
use crate::lsp::context::Context;
use crate::lsp::convert;

/// The way back concerns the whole system, so it is offered anywhere in its files.
pub fn actions(cx: &Context, span: Span, has_asked: bool) -> Vec<CodeAction> {
    let Some(view) = cx.verdict_view() else { return Vec::new() };
    let (snapshot, place) = (&view.results.snapshot, Span { file: view.file, ..span });
    let assume = |title: String, declarations| {
        let argument = Assumptions { declarations: Declarations(declarations) };
        running(command(title, commands::ASSUME, &snapshot.uri, argument))
    };
    let mut actions = Vec::new();
    if snapshot.overrides != Default::default() {
        actions.push(assume("Stop assuming, and check the file as it is written".into(), Vec::new()));
        let edit = (has_asked && cx.abilities.action_literals).then(|| what_if::adoption(snapshot.lowered()));
        actions.extend(edit.flatten().map(|edit| CodeAction {
            edit: Some(convert::workspace_edit(snapshot, &cx.abilities, &[edit])),
            ..assume("Write what is assumed into the file".into(), Vec::new())
        }));
    }
    let questions =
        view.results.models().map(|(model, _)| what_if::questions(snapshot.lowered(), model, place));
    let questions = questions.take_while(|_| has_asked).find(|it| !it.is_empty()).unwrap_or_default();
    actions.extend(questions.into_iter().map(|it| assume(it.title, it.declarations)));
    actions
}
