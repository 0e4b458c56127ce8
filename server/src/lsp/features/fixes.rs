//! Code actions that change the text.

use lsp_types::{CodeAction, CodeActionKind};

use crate::diagnostic::Fix;
use crate::ide::fixes::{self, Subject};
use crate::ide::trial::{self, Trials};
use crate::lsp::context::Context;
use crate::lsp::convert;
use crate::source::Span;

/// `wants` tells whether the client asked for a kind, so that work on the others can be skipped.
pub fn actions(cx: &Context, span: Span, wants: &dyn Fn(&CodeActionKind) -> bool) -> Vec<CodeAction> {
    // A part of a system is judged as a part: alone, it lacks its partners.
    let Some(view) = cx.includers.first().or(cx.views().next()) else { return Vec::new() };
    let (snapshot, place) = (&view.results.snapshot, Span { file: view.file, ..span });
    let action = |kind, fix: Fix| CodeAction {
        title: fix.title,
        kind: Some(kind),
        edit: Some(convert::workspace_edit(snapshot, &cx.abilities, &fix.edits)),
        ..Default::default()
    };
    let (mut actions, trials) = (Vec::new(), Trials::within(trial::TIME));
    for (index, (_, checked)) in view.results.models().enumerate() {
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
    }
    actions
}
