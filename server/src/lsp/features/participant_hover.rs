//! The hover on a participant: the verdict, the least bound, and the details as they come.

use kmc_checker::v2::{Limit, ParticipantId, Queue};
use kmc_ide::describe::excerpt;
use kmc_model::symbols::SymbolKind;
use kmc_model::{Lowered, Model, Notation, Participant, Subject};
use kmc_report::properties::{Grid, cell};
use kmc_report::text::{count, pad, width};
use kmc_report::words::Words;
use kmc_report::{RanOut, Status};
use kmc_syntax::source::{FileId, Span};

use crate::lsp::checking::results::{Checked, Phase};
use crate::lsp::context::Context;
use crate::lsp::markup::Markup;
use crate::lsp::status;

const MEANING: &str = "enough that no send blocks for ever, not the longest that a queue can get";
const MAX_CHANNELS: usize = 12;
/// A longer list of equal capacities would only push the properties out of view.
const MAX_ALIKE: usize = 4;
const NAME_COLUMNS: usize = 30;

/// Writes a section if the cursor is on a participant, and returns the span that it is about.
pub fn describe(cx: &Context, offset: u32, markup: &mut Markup) -> Option<Span> {
    let own = cx.results.as_ref();
    let whole = own.and_then(|own| status::whole_for(own, &cx.includers));
    let (results, file) = whole.map_or((own, FileId(0)), |whole| (Some(whole), cx.includers[0].file));
    let lowered = results.map_or(cx.lowered(), |results| results.snapshot.lowered());
    let (system, id, span) = participant_at(lowered, file, offset)?;
    let words = Words::new(&lowered.models[system]);
    let checked = results.and_then(|results| results.systems.get(system));

    markup.rule();
    let member = words.model.participant(id).member.as_ref();
    // The hover on its name has said what a family is.
    if member.is_none() {
        markup.titled("Participant", &words.name(id));
    }
    declarations(markup, lowered, words.model, id);
    markup.prose(&checked.map_or("checking…".into(), status::line));
    if let Some(checked) = checked {
        capacities(markup, &words, id, checked);
        // They are defined for the systems of the paper only.
        if words.model.system.is_plain() {
            properties(markup, checked);
        }
    }
    Some(Span { file: FileId(0), ..span })
}

fn participant_at(lowered: &Lowered, file: FileId, offset: u32) -> Option<(usize, ParticipantId, Span)> {
    // A machine's header is its whole `.outputs Name`.
    let header = |it: &Participant| match lowered.notation {
        Notation::Machines if it.span.file == FileId(0) => Span { start: it.span.start, ..it.header },
        _ => it.header,
    };
    let mention = || {
        let occurrence = lowered.symbols.at(file, offset)?;
        let symbol = lowered.symbols.symbol(occurrence.symbol);
        let SymbolKind::Participant { id } = symbol.kind else { return None };
        let is_known = |id: &ParticipantId| {
            lowered
                .models
                .get(symbol.model as usize)
                .is_some_and(|model| id.index() < model.participants.len())
        };
        Some((symbol.model as usize, id.filter(is_known)?, occurrence.span))
    };
    let on_header = lowered.models.iter().enumerate().find_map(|(system, model)| {
        let index = model.participants.iter().position(|it| header(it).touches(file, offset))?;
        Some((system, ParticipantId(index as u32), header(&model.participants[index])))
    });
    on_header.or_else(mention)
}

/// The declarations that are in force for a participant or its channels.
fn declarations(markup: &mut Markup, lowered: &Lowered, model: &Model, id: ParticipantId) {
    let own = model.declarations.iter().filter(|it| match &it.subject {
        Subject::Channels(all) => all.iter().any(|&(from, to)| from == id || to == id),
        Subject::Mailboxes(all) | Subject::Unreliable(all) | Subject::Idle(all) => all.contains(&id),
        Subject::Queues(_) => false,
    });
    let lines: Vec<_> = own.take(MAX_CHANNELS).map(|it| excerpt(lowered, it.span)).collect();
    if !lines.is_empty() {
        markup.fenced(&lines.join("\n"));
    }
}

fn capacities(markup: &mut Markup, words: &Words, id: ParticipantId, checked: &Checked) {
    let all = match checked.details.capacities.as_deref() {
        _ if checked.report.status != Status::Safe || checked.report.bound.is_none() => return,
        None => return markup.titled("Capacities", "being worked out…"),
        Some(Err(limit)) => return markup.titled("Capacities", ran_out(*limit)),
        Some(Ok(None)) => return markup.titled("Capacities", "none was found to be enough"),
        Some(Ok(Some(all))) => all,
    };
    if all.len() > MAX_ALIKE && all.iter().all(|it| it.1 == all[0].1) {
        markup.titled("Capacities", MEANING);
        return markup.fenced(&format!("{} for each of the {}", all[0].1, count(all.len(), "channel")));
    }
    // In a large system, this participant's own channels are the ones that are wanted.
    let is_foreign = |queue: &Queue| queue.channel().is_some_and(|it| it.from != id && it.to != id);
    let mut shown: Vec<_> = all.iter().collect();
    shown.sort_by_key(|(channel, _)| is_foreign(channel));
    shown.truncate(MAX_CHANNELS);
    shown.sort();
    let rows: Vec<_> =
        shown.iter().map(|(it, size)| (words.queue_heading(*it, NAME_COLUMNS), size)).collect();
    let Some(columns) = rows.iter().map(|(channel, _)| width(channel)).max() else { return };
    let mut lines: Vec<_> =
        rows.iter().map(|(channel, size)| format!("{}  {size}", pad(channel, columns))).collect();
    lines
        .extend((all.len() > lines.len()).then(|| format!("and {}", count(all.len() - rows.len(), "other"))));
    markup.titled("Capacities", MEANING);
    markup.fenced(&lines.join("\n"));
}

/// In two columns, since an editor shows only the first few lines of a hover.
fn properties(markup: &mut Markup, checked: &Checked) {
    let was_cut_short = matches!(checked.report.ran_out, Some(RanOut::Limit(_)));
    let Some(k) = checked.report.bound.filter(|_| checked.phase == Phase::Done && !was_cut_short) else {
        return;
    };
    let title = format!("Properties at k = {k}");
    let Some(table) = &checked.details.properties else {
        return markup.titled(&title, "being worked out…");
    };
    let grid = Grid::new(table, &[]);
    let answers: Vec<_> =
        grid.fixed.into_iter().chain(grid.rows.iter().map(|row| (row.0, row.1[0]))).collect();
    let column = |answers: &[(&str, Option<bool>)]| -> Vec<String> {
        let columns = answers.iter().map(|(name, _)| width(name)).max().unwrap_or(0);
        answers.iter().map(|&(name, holds)| format!("{}  {:3}", pad(name, columns), cell(holds))).collect()
    };
    let (left, right) = answers.split_at(answers.len().div_ceil(2));
    let right = column(right).into_iter().chain([String::new()]);
    let lines = column(left).into_iter().zip(right).map(|(a, b)| format!("{a}    {b}").trim_end().to_owned());
    let hint = format!("`kmc-lsp properties --bound {k}`");
    markup.titled(
        &title,
        &match table.limit() {
            Some(_) => format!("{hint} has more time for each `?`"),
            None => format!("{hint} explains each no"),
        },
    );
    markup.fenced(&lines.collect::<Vec<_>>().join("\n"));
}

fn ran_out(limit: Limit) -> &'static str {
    if limit == Limit::Memory {
        "not known within the memory limit"
    } else {
        "not known within the time limit"
    }
}
