//! Hover: the executions of the diagnostics at the cursor, then what the name there stands for.

use lsp_types::{Hover, HoverContents, Position};

use super::{participant_hover, symbol_hover};
use crate::export::svg;
use crate::lsp::checking::results::Placed;
use crate::lsp::context::Context;
use crate::lsp::markup::Markup;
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
    let mut explained = Vec::<Placed>::new();
    for it in here.filter(|it| it.found.trace.is_some() || it.found.help.is_some()) {
        // A file that is checked both alone and as a part has each of its faults twice.
        if explained.len() < MAX_EXPLAINED
            && explained.iter().all(|seen| seen.found.message != it.found.message)
        {
            explained.push(it);
        }
    }
    for it in &explained {
        explain(cx, &mut markup, it, explained.len() == 1);
    }
    let symbol = symbol_hover::describe(cx, offset, &mut markup);
    let symbol = participant_hover::describe(cx, offset, &mut markup).or(symbol);
    let span = explained.first().map(|it| Span { file: FileId(0), ..it.found.span }).or(symbol)?;
    Some(Hover { contents: HoverContents::Markup(markup.finish()), range: Some(cx.snapshot.range(span)) })
}

fn explain(cx: &Context, markup: &mut Markup, &Placed { model, found, .. }: &Placed, is_alone: bool) {
    let chart = Chart::new(model, found);
    let picture = chart.as_ref().filter(|_| cx.abilities.svg).and_then(|chart| picture(cx, chart));
    markup.rule();
    // VS Code shows the message just above, and a second copy would push the picture out of view.
    if !(is_alone && picture.is_some()) {
        markup.titled(found.code.as_str(), &found.message);
    }
    if let Some(svg) = picture {
        markup.picture("The execution, as a sequence chart", &svg);
    } else if let Some(chart) = chart {
        markup.fenced(&chart.text(CHART));
    }
    if let Some(help) = &found.help {
        markup.prose(help);
    }
}

fn picture(cx: &Context, chart: &Chart) -> Option<String> {
    let mut sizes = [CHART.rows, CHART.rows / 2].into_iter().map(|rows| svg::chart(chart, &cx.theme, rows));
    sizes.find(|svg| svg.len() <= MAX_PICTURE_BYTES)
}
