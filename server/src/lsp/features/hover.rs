//! Hover: the executions of the diagnostics at the cursor, then what the name there stands for.

use kmc_model::Model;
use kmc_report::chart::{Chart, Size};
use kmc_report::export::svg::{self, Room};
use kmc_syntax::diagnostic::{Diagnostic, Severity};
use kmc_syntax::source::{FileId, Span};
use lsp_types::{Hover, HoverContents, Position};

use super::{participant_hover, queue_hover, symbol_hover};
use crate::lsp::context::Context;
use crate::lsp::markup::Markup;
use crate::lsp::{hover_room, other_end};
use kmc_report::quotes::quoted;

/// More diagnostics than this in one place would bury the first.
const MAX_EXPLAINED: usize = 3;
/// Fits a floating window on an 80-column terminal.
const CHART: Size = Size { width: 76, rows: 60 };

/// A diagnostic that is marked at the cursor, at its own place or at its other end.
struct Mark<'a> {
    model: &'a Model,
    found: &'a Diagnostic,
    span: Span,
    severity: Severity,
    /// The pixels that a client that draws pictures spends on the mark's own words.
    height: f32,
}

pub fn hover(cx: &Context, position: Position) -> Option<Hover> {
    let (offset, mut markup) = (cx.offset(position), Markup::new(cx.abilities.markdown));
    let mut marks = marks(cx, offset);
    let taken: f32 = marks.iter().map(|it| it.height).sum();
    marks.retain(|it| it.found.trace.is_some() || it.found.help.is_some());
    marks.truncate(MAX_EXPLAINED);
    for (index, mark) in marks.iter().enumerate() {
        markup.rule();
        if cx.abilities.svg {
            let help = mark.found.help.as_deref().map_or(0.0, hover_room::taken_by_prose);
            draw(cx, &mut markup, mark, index == 0, hover_room::left(taken + help));
        } else {
            write(&mut markup, mark);
        }
    }
    // What the name does, an execution has said already. Beside a picture there is room for no more.
    let has_trace = marks.iter().any(|it| it.found.trace.is_some());
    let symbol = (!has_trace).then(|| symbol_hover::describe(cx, offset, &mut markup)).flatten();
    let has_room = !(has_trace && cx.abilities.svg);
    let participant = has_room.then(|| participant_hover::describe(cx, offset, &mut markup)).flatten();
    let queue = (!has_trace && participant.is_none())
        .then(|| queue_hover::describe(cx, offset, &mut markup))
        .flatten();
    let span =
        marks.first().map(|it| Span { file: FileId(0), ..it.span }).or(participant).or(symbol).or(queue)?;
    Some(Hover { contents: HoverContents::Markup(markup.finish()), range: Some(cx.snapshot.range(span)) })
}

/// The gravest first.
fn marks(cx: &Context, offset: u32) -> Vec<Mark<'_>> {
    let mut marks = Vec::<Mark>::new();
    for view in cx.views() {
        for (model, checked) in view.results.models() {
            let diagnostics = &checked.report.diagnostics;
            for (found, other) in diagnostics.iter().zip(other_end::of_each(model, diagnostics)) {
                let shown = [found].into_iter().chain(&other).find(|it| it.span.touches(view.file, offset));
                // A file that is checked both alone and as a part has each of its faults twice.
                let is_new = |_: &&Diagnostic| marks.iter().all(|seen| seen.found.message != found.message);
                if let Some(shown) = shown.filter(is_new) {
                    let height = hover_room::taken_by(&view.results.snapshot, shown);
                    marks.push(Mark { model, found, span: shown.span, severity: shown.severity, height });
                }
            }
        }
        for (_, fault) in view.small_faults().filter(|(_, it)| it.note.span.touches(view.file, offset)) {
            let (model, found) = (&fault.model, &fault.note);
            let height = hover_room::taken_by(&view.results.snapshot, found);
            marks.push(Mark { model, found, span: found.span, severity: found.severity, height });
        }
    }
    marks.sort_by_key(|it| it.severity);
    marks
}

fn write(markup: &mut Markup, &Mark { model, found, .. }: &Mark) {
    markup.titled(found.code.as_str(), &found.message);
    if let Some(chart) = Chart::new(model, found) {
        markup.fenced(&quoted(&chart.text(CHART)));
    }
    if let Some(help) = &found.help {
        markup.prose(help);
    }
}

/// Such a client shows each message just above, so a later section only says which it is about.
fn draw(cx: &Context, markup: &mut Markup, &Mark { model, found, .. }: &Mark, is_first: bool, room: Room) {
    if !is_first {
        markup.titled(found.code.as_str(), found.label.as_deref().unwrap_or_default());
    }
    let chart = Chart::new(model, found);
    if let Some(chart) = &chart {
        markup.picture("The last steps of the execution", &svg::tail(chart, found, &cx.theme, room));
    }
    if let Some(help) = &found.help {
        markup.prose(help);
    }
    // With no panel to go to, this is the one place for the earlier steps.
    if let Some(chart) = chart.filter(|_| !cx.abilities.panel) {
        markup.fenced(&quoted(&chart.text(CHART)));
    }
}
