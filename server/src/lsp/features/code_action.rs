//! Code actions: gathers them in order, and fits them to what the client asked for and can take.

use lsp_types::{CodeAction, CodeActionOrCommand, CodeActionParams};

use super::limit_actions;
use crate::lsp::context::Context;

pub fn actions(cx: &Context, params: &CodeActionParams) -> Vec<CodeActionOrCommand> {
    let span = cx.snapshot.span(params.range);
    let actions = limit_actions::actions(cx, span);

    let is_wanted = |action: &CodeAction| {
        let kind = format!("{}.", action.kind.as_ref().map_or("", |kind| kind.as_str()));
        let only = params.context.only.as_ref();
        only.is_none_or(|only| {
            only.iter().any(|it| it.as_str().is_empty() || kind.starts_with(&format!("{}.", it.as_str())))
        })
    };
    let fit = |action: CodeAction| {
        if cx.abilities.action_literals { Some(action.into()) } else { action.command.map(Into::into) }
    };
    actions.into_iter().filter(is_wanted).filter_map(fit).collect()
}
