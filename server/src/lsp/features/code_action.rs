//! Code actions: gathers them in order, and fits them to what the client asked for and can take.

use kmc_report::quotes::quoted;
use kmc_syntax::source::Span;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionTriggerKind, Command,
};

use super::{fixes, limit_actions, project, small_size, trace_actions, what_if};
use crate::lsp::context::Context;

pub fn actions(cx: &Context, params: &CodeActionParams) -> Vec<CodeActionOrCommand> {
    let span = cx.snapshot.span(params.range);
    let wants = |kind: &CodeActionKind| {
        let covers = |asked: &CodeActionKind| {
            let rest = kind.as_str().strip_prefix(asked.as_str());
            asked.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        params.context.only.as_ref().is_none_or(|only| only.iter().any(covers))
    };
    let mut actions = limit_actions::remedies(cx, span);
    let has_asked = params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    // A client without literals can only run commands.
    if cx.abilities.action_literals {
        actions.extend(fixes::actions(cx, span, &wants, has_asked));
    }
    actions.extend(wants(&project::KIND).then(|| project::action(cx, span, has_asked)).flatten());
    actions.extend(trace_actions::actions(cx, span));
    actions.extend(small_size::actions(cx, span));
    actions.extend(limit_actions::choices(cx, span));
    actions.extend(what_if::actions(cx, span, has_asked));
    actions.retain(|action| wants(action.kind.as_ref().unwrap_or(&CodeActionKind::EMPTY)));
    actions.sort_by_key(|action| action.kind != Some(CodeActionKind::QUICKFIX));

    let fit = |mut action: CodeAction| {
        // No editor renders Markdown in its menu of actions.
        let titles = [&mut action.title].into_iter().chain(action.command.as_mut().map(|it| &mut it.title));
        titles.chain(action.disabled.as_mut().map(|it| &mut it.reason)).for_each(|it| *it = quoted(it));
        if cx.abilities.action_literals { Some(action.into()) } else { action.command.map(Into::into) }
    };
    actions.into_iter().filter_map(fit).collect()
}

pub fn running(command: Command) -> CodeAction {
    CodeAction { title: command.title.clone(), command: Some(command), ..Default::default() }
}

pub fn meets(a: Span, b: Span) -> bool {
    a.file == b.file && a.start <= b.end && b.start <= a.end
}
