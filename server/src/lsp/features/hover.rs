//! Hover: the executions of the diagnostics at the cursor, then what the name there stands for.

use lsp_types::{Hover, HoverContents, Position};

use super::{participant_hover, symbol_hover};
use crate::diagnostic::Diagnostic;
use crate::export::svg;
use crate::lsp::context::Context;
use crate::lsp::markup::Markup;
use crate::model::Model;
use crate::report::chart::{Chart, Size};
use crate::source::{FileId, Span};

/// More diagnostics than this in one place would bury the first.
const MAX_EXPLAINED: usize = 3;
/// Fits a floating window on an 80-column terminal.
const CHART: Size = Size { width: 76, rows: 60 };
/// VS Code cuts a hover at 100,000 characters. Three pictures of this size fit, once encoded.
const MAX_PICTURE_BYTES: usize = 22_000;

pub fn hover(cx: &Context, position: Position) -> Option<Hover> {
    let (offset, mut markup) = (cx.offset(position), Markup::new(cx.abilities.markdown));
    let here =
        cx.views().flat_map(|view| view.diagnostics().filter(|it| it.found.span.touches(view.file, offset)));
    let mut explained = Vec::<&Diagnostic>::new();
    for it in here.filter(|it| it.found.trace.is_some() || it.found.help.is_some()) {
        // A file that is checked both alone and as a part has each of its faults twice.
        if explained.len() < MAX_EXPLAINED && explained.iter().all(|seen| seen.message != it.found.message) {
            explain(cx, &mut markup, it.model, it.found);
            explained.push(it.found);
        }
    }
    let participant = participant_hover::describe(cx, offset, &mut markup);
    let symbol = participant.or(symbol_hover::describe(cx, offset, &mut markup));
    let span = explained.first().map(|found| Span { file: FileId(0), ..found.span }).or(symbol)?;
    Some(Hover { contents: HoverContents::Markup(markup.finish()), range: Some(cx.snapshot.range(span)) })
}

fn explain(cx: &Context, markup: &mut Markup, model: &Model, found: &Diagnostic) {
    markup.rule();
    markup.titled(found.code.as_str(), &found.message);
    if let Some(chart) = Chart::new(model, found) {
        match cx.abilities.svg.then(|| picture(cx, &chart)).flatten() {
            Some(svg) => markup.picture("The execution, as a sequence chart", &svg),
            None => markup.fenced(&chart.text(CHART)),
        }
    }
    if let Some(help) = &found.help {
        markup.prose(help);
    }
}

fn picture(cx: &Context, chart: &Chart) -> Option<String> {
    let mut sizes = [CHART.rows, CHART.rows / 2].into_iter().map(|rows| svg::chart(chart, &cx.theme, rows));
    sizes.find(|svg| svg.len() <= MAX_PICTURE_BYTES)
}
