//! Code actions that change the text.

use kmc_ide::fixes;
use kmc_ide::refactor::{convert as notation, dual, extract, minimise};
use kmc_ide::trial::{self, Subject, Trials};
use kmc_syntax::diagnostic::Fix;
use kmc_syntax::source::Span;
use lsp_types::{CodeAction, CodeActionDisabled, CodeActionKind};

use crate::lsp::context::Context;
use crate::lsp::convert;

/// `wants` tells whether the client asked for a kind, so that work on the others can be skipped.
/// Unless the user `has_asked`, this is a mere move of the cursor, and gets only what is about that spot.
pub fn actions(
    cx: &Context,
    span: Span,
    wants: &dyn Fn(&CodeActionKind) -> bool,
    has_asked: bool,
) -> Vec<CodeAction> {
    // A part of a system is judged as a part: alone, it lacks its partners.
    let Some(view) = cx.includers.first().or(cx.views().next()) else { return Vec::new() };
    let (snapshot, place) = (&view.results.snapshot, Span { file: view.file, ..span });
    let action = |kind, fix: Fix| CodeAction {
        title: fix.title,
        kind: Some(kind),
        edit: Some(convert::workspace_edit(snapshot, &cx.abilities, &fix.edits)),
        ..Default::default()
    };
    let rewrite = |fix| action(CodeActionKind::REFACTOR_REWRITE, fix);
    let (mut actions, trials) = (Vec::new(), Trials::within(trial::TIME));
    for (index, (_, checked)) in view.results.models().enumerate() {
        if cx.cancel.is_cancelled() {
            return Vec::new();
        }
        let subject =
            Subject { lowered: snapshot.lowered(), index, report: &checked.report, limits: checked.limits };
        if wants(&CodeActionKind::QUICKFIX) {
            actions.extend(fixes::at(subject, place, &trials).into_iter().map(|it| {
                CodeAction {
                    diagnostics: (it.diagnostic.span.file == view.file)
                        .then(|| vec![convert::diagnostic(snapshot, it.diagnostic)]),
                    is_preferred: it.is_preferred.then_some(true),
                    ..action(CodeActionKind::QUICKFIX, it.fix)
                }
            }));
        }
        if wants(&CodeActionKind::REFACTOR_REWRITE) {
            actions.extend(dual::at(subject, place, has_asked, &trials).map(rewrite));
        }
    }
    if wants(&CodeActionKind::REFACTOR_EXTRACT) {
        actions.extend(match extract::selection(snapshot.lowered(), place) {
            Some(Ok(fix)) => Some(action(CodeActionKind::REFACTOR_EXTRACT, fix)),
            Some(Err(it)) => disabled(cx, CodeActionKind::REFACTOR_EXTRACT, it.title, it.reason),
            None => None,
        });
    }
    if wants(&CodeActionKind::REFACTOR_REWRITE) && has_asked {
        actions.extend(minimise::at(snapshot.lowered(), place).map(rewrite));
        actions.extend(match notation::file(snapshot.lowered(), view.file) {
            Some(Ok(fix)) => Some(rewrite(fix)),
            Some(Err(it)) => disabled(cx, CodeActionKind::REFACTOR_REWRITE, it.title, it.reason),
            None => None,
        });
    }
    actions
}

/// An action that only says why it cannot be done, for a client that can show one.
pub fn disabled(cx: &Context, kind: CodeActionKind, title: String, reason: String) -> Option<CodeAction> {
    let (kind, disabled) = (Some(kind), Some(CodeActionDisabled { reason }));
    cx.abilities.disabled_actions.then(|| CodeAction { title, kind, disabled, ..Default::default() })
}
