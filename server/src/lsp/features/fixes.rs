//! Code actions that change the text.

use lsp_types::{CodeAction, CodeActionKind};

use crate::lsp::context::Context;
use crate::source::Span;

/// `wants` tells whether the client asked for a kind, so that work on the others can be skipped.
pub fn actions(cx: &Context, span: Span, wants: &dyn Fn(&CodeActionKind) -> bool) -> Vec<CodeAction> {
    let diagnostics = cx.lowered().models.iter().flat_map(|model| &model.problems);
    let here = diagnostics
        .filter(|found| wants(&CodeActionKind::QUICKFIX) && super::code_action::meets(found.span, span));
    let action = |fix: &crate::diagnostic::Fix| CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(cx.workspace_edit(&fix.edits)),
        ..Default::default()
    };
    here.flat_map(|found| &found.fixes).map(action).collect()
}
