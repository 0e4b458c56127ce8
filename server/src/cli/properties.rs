//! `kmc-lsp properties`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use kmc_checker::v2::{Answer, Budget, Cancel, Property, Reordering, Table, TransitionId, Witness};
use kmc_model::Model;
use kmc_report::properties::{
    Grid, action_prefix, bounds_text, cell, chart, consequences, explanation, names, runs,
};
use kmc_report::text::{clip, count, pad, plain, width};
use kmc_report::words::Words;
use kmc_report::{Limits, Report, reordering};
use kmc_syntax::source::FileId;
use serde::Serialize;

use super::args::{Reading, Spending, bound};
use super::exit::Exit;
use super::output::{BOLD, GREEN, RED, YELLOW};
use super::variation::Variation;
use super::{input, interrupt, json, output, text};

/// How many steps, and how many columns for each, a trace on one line shows.
const MAX_BRIEF_STEPS: usize = 24;
const MAX_STEP_COLUMNS: usize = 80;
/// Synchronisability has no reduction to keep its search small, so it gets only this part of the limits.
const REORDERING_SHARE: u32 = 20;

#[derive(clap::Args)]
pub struct Args {
    /// The file to read, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    path: PathBuf,
    /// The queue bound: text covers 1 to K, and JSON K alone
    #[arg(long, value_name = "K", value_parser = bound())]
    bound: u32,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    variation: Variation,
    #[command(flatten)]
    spending: Spending,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// These fields are a stable interface: add, never change.
#[derive(Serialize)]
struct Line<'a> {
    file: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    protocol: Option<&'a str>,
    bound: u32,
    #[serde(flatten)]
    answers: BTreeMap<&'static str, Option<bool>>,
    limit: Option<&'static str>,
    synchronisable_limit: Option<&'static str>,
    witnesses: BTreeMap<&'static str, Shown<'a>>,
}

#[derive(Serialize)]
struct Shown<'a> {
    message: String,
    trace: json::Trace<'a, TransitionId>,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let read = |overrides| Ok(input::Saved::file(&args.path, None)?.lower(args.reading.encoding, &overrides));
    let lowered = match args.variation.single().and_then(read) {
        Ok(lowered) => lowered,
        Err(message) => return Ok(output::error(message)),
    };
    let (sources, limits, cancel) = (&lowered.sources, args.spending.limits(), interrupt::watch());
    let mut exit = Exit::Success;
    for model in &lowered.models {
        if !model.is_valid() {
            let report = Report::new(model, None, &limits);
            match args.format {
                Format::Text => output::write_styled(&text::report(sources, model, &report, false))?,
                Format::Json => {
                    json::write_line(output::Stream, &json::System::new(sources, model, &report))?
                }
            }
            exit = Exit::Invalid;
            continue;
        }
        let bounds = if args.format == Format::Text { 1 } else { args.bound }..=args.bound;
        let table = kmc_checker::v2::properties(
            &model.system,
            &Property::ALL,
            bounds,
            &args.spending.budget(&cancel),
        );
        let table = match table {
            Ok(table) => table,
            Err(extension) => {
                exit = output::error(kmc_report::properties::refusal(model, extension));
                continue;
            }
        };
        let reorderings = kmc_checker::v2::reorderings(&model.system, &table, &share(&limits, &cancel));
        match args.format {
            Format::Text => output::write_styled(&as_text(model, &table, &reorderings, &limits))?,
            Format::Json => json::write_line(
                output::Stream,
                &as_json(sources.file(FileId(0)).path.to_string_lossy(), model, &table, &reorderings[0]),
            )?,
        }
        exit = exit.max(if table.limit().is_some() { Exit::Unknown } else { Exit::Success });
    }
    Ok(exit)
}

fn share(limits: &Limits, cancel: &Cancel) -> Budget {
    let memory = limits.memory.map(|bytes| bytes / REORDERING_SHARE as usize);
    Budget::new(limits.time.map(|time| time / REORDERING_SHARE), memory, cancel.clone())
}

fn witness(table: &Table, property: Property, bound: u32) -> Option<&Witness> {
    match table.answer(property, bound) {
        Answer::No(witness) => Some(witness),
        Answer::Yes | Answer::Unknown(_) => None,
    }
}

fn as_json<'a>(
    file: Cow<'a, str>,
    model: &'a Model,
    table: &'a Table,
    reordering: &'a Reordering,
) -> Line<'a> {
    let (bound, words) = (*table.bounds.end(), Words::new(model));
    let shown = |property| {
        let witness = witness(table, property, bound)?;
        let (message, trace) = (explanation(&words, property, witness), json::Trace(model, &witness.trace));
        Some((names(property).0, Shown { message, trace }))
    };
    let answers = Property::ALL.map(|property| (names(property).0, table.holds(&[property], bound)));
    let further = reordering::witnesses(&words, reordering).into_iter();
    let further =
        further.map(|it| (it.field, Shown { message: it.message, trace: json::Trace(model, it.trace) }));
    Line {
        file,
        protocol: model.name.as_deref(),
        bound,
        answers: answers
            .into_iter()
            .chain(reordering::rows(reordering).map(|it| (it.field, it.holds)))
            .collect(),
        limit: table.limit().map(json::limit_name),
        synchronisable_limit: reordering.knot.as_ref().err().copied().map(json::limit_name),
        witnesses: Property::ALL.into_iter().filter_map(shown).chain(further).collect(),
    }
}

/// The table comes last, where it stays in view however long the witnesses are.
fn as_text(model: &Model, table: &Table, reorderings: &[Reordering], limits: &Limits) -> String {
    let heading = model.name.as_deref().map(|name| format!("{BOLD}{}{BOLD:#}\n\n", plain(name)));
    let sentences = [consequences(table, limits), reordering::remarks(reorderings)].concat();
    let follows: String = sentences.iter().map(|sentence| format!("{sentence}\n")).collect();
    let gap = if heading.is_some() { "\n" } else { "" };
    format!(
        "{}{}{}{}\n{follows}{gap}",
        heading.unwrap_or_default(),
        witnesses(model, table),
        knots(model, table, reorderings),
        grid(&Grid::new(table, reorderings))
    )
}

fn witnesses(model: &Model, table: &Table) -> String {
    let (words, mut text) = (Words::new(model), String::new());
    let mut drawn: Vec<(&Witness, String)> = Vec::new();
    for property in Property::ALL {
        let failures = runs(table, |k| witness(table, property, k));
        let failures = failures.into_iter().filter_map(|(bounds, witness)| Some((bounds, witness?)));
        for (index, (bounds, witness)) in failures.enumerate() {
            let title = match property.depends_on_bound() {
                true => format!("{} at {}", names(property).1, bounds_text(&bounds)),
                false => names(property).1.into(),
            };
            text += &format!(
                "{RED}no{RED:#}{BOLD}: {title}{BOLD:#}\n  {}\n",
                explanation(&words, property, witness)
            );
            let same =
                drawn.iter().find(|(other, _)| !other.trace.is_empty() && other.trace == witness.trace);
            // A property gets one chart; at larger bounds its witness is mostly the same, but longer.
            if let Some((_, other)) = same {
                text += &format!("  The execution is the one shown for {other}.\n");
            } else if index > 0 {
                text += &format!("  After {}.\n", briefly(&words, &witness.trace));
            } else if let Some(chart) = chart(model, witness) {
                text += &text::indented(&chart);
                drawn.push((witness, title));
            }
            text += "\n";
        }
    }
    text
}

/// The first gets a chart.
fn knots(model: &Model, table: &Table, reorderings: &[Reordering]) -> String {
    let (words, mut text) = (Words::new(model), String::new());
    let knot = |k: u32| reorderings[(k - table.bounds.start()) as usize].knot.as_ref().ok()?.as_ref();
    for (bounds, knot) in runs(table, knot).into_iter().filter_map(|(bounds, knot)| Some((bounds, knot?))) {
        let chart = reordering::chart(model, knot).filter(|_| text.is_empty());
        let (bounds, why) = (bounds_text(&bounds), reordering::explanation(&words, knot));
        text += &format!("{RED}no{RED:#}{BOLD}: k-synchronisable at {bounds}{BOLD:#}\n  {why}\n");
        text += &chart
            .map_or_else(|| format!("  After {}.\n", briefly(&words, &knot.trace)), |it| text::indented(&it));
        text += "\n";
    }
    text
}

fn briefly(words: &Words, trace: &[TransitionId]) -> String {
    let step = |&id| clip(&(action_prefix(words, id) + words.spelling(id)), MAX_STEP_COLUMNS);
    let (shown, hidden) = trace.split_at(trace.len().min(MAX_BRIEF_STEPS));
    let shown = shown.iter().map(step).collect::<Vec<_>>().join("; ");
    match hidden.len() {
        0 if shown.is_empty() => "no steps".into(),
        0 => shown,
        more => format!("{shown}; and {}, which `--format json` lists", count(more, "more step")),
    }
}

fn grid(grid: &Grid) -> String {
    let labels = grid.fixed.iter().map(|row| row.0).chain(grid.rows.iter().map(|row| row.0));
    let label_width = labels.map(width).max().unwrap_or(0);
    let row = |label: &str, answers: &[Option<bool>]| {
        let mut line = pad(label, label_width);
        for (&holds, column) in answers.iter().zip(&grid.columns) {
            let style = holds.map_or(YELLOW, |holds| if holds { GREEN } else { RED });
            let padding = " ".repeat(width(column) - cell(holds).len());
            line += &format!("  {style}{}{style:#}{padding}", cell(holds));
        }
        line.trim_end().to_owned() + "\n"
    };
    let mut text: String = grid.fixed.iter().map(|&(label, holds)| row(label, &[holds])).collect();
    text += &format!("\n{}  {BOLD}{}{BOLD:#}\n", pad("", label_width), grid.columns.join("  "));
    text.extend(grid.rows.iter().map(|(label, answers)| row(label, answers)));
    text
}
