//! Hover: a diagnostic's execution, and the verdict on a participant.

use lsp_types::{Hover, HoverContents, Position};

use crate::diagnostic::Diagnostic;
use crate::lsp::context::Context;
use crate::lsp::markup::Markup;
use crate::lsp::status;
use crate::model::{Model, Notation, Participant};
use crate::report::chart::{Chart, Size};
use crate::source::{FileId, Span};

/// More diagnostics than this in one place would bury the first.
const MAX_EXPLAINED: usize = 3;
/// Fits a floating window on an 80-column terminal.
const CHART: Size = Size { width: 76, rows: 60 };

pub fn hover(cx: &Context, position: Position) -> Option<Hover> {
    let offset = cx.offset(position);
    let is_here = |span: Span| span.touches(FileId(0), offset);
    let (mut markup, mut covered) = (Markup::new(cx.abilities.markdown), None);

    let diagnostics =
        cx.systems().flat_map(|(model, it)| it.report.diagnostics.iter().map(move |d| (model, d)));
    let adds_something = |found: &Diagnostic| found.trace.is_some() || found.help.is_some();
    for (model, found) in
        diagnostics.filter(|(_, it)| is_here(it.span) && adds_something(it)).take(MAX_EXPLAINED)
    {
        markup.rule();
        explain(&mut markup, model, found);
        covered.get_or_insert(found.span);
    }

    // A machine's header is its whole `.outputs Name`.
    let header = |it: &Participant| match cx.lowered().notation {
        Notation::Machines => Span { start: it.span.start, ..it.header },
        _ => it.header,
    };
    for (index, model) in cx.lowered().models.iter().enumerate() {
        if let Some(participant) = model.participants.iter().find(|participant| is_here(header(participant)))
        {
            let checked = cx.systems().nth(index).map(|(_, checked)| checked);
            markup.rule();
            markup.titled("Participant", &format!("`{}`", participant.name));
            markup.prose(&checked.map_or("checking…".into(), status::line));
            covered.get_or_insert(header(participant));
        }
    }
    let range = Some(cx.snapshot.range(covered?));
    Some(Hover { contents: HoverContents::Markup(markup.finish()), range })
}

fn explain(markup: &mut Markup, model: &Model, found: &Diagnostic) {
    markup.titled(found.code.as_str(), &found.message);
    if let Some(chart) = Chart::new(model, found) {
        markup.fenced(&chart.text(CHART));
    }
    if let Some(help) = &found.help {
        markup.prose(help);
    }
}
