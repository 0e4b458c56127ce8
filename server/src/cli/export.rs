//! `kmc-lsp export`. The result goes to standard output or a file, and everything else to standard error.

use std::collections::BTreeMap;
use std::io;
use std::num::NonZero;
use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use kmc_checker::v2::{ParticipantId, Queue};
use kmc_model::{Lowered, Model};
use kmc_report::chart::Chart;
use kmc_report::export::{dot, mermaid, promela, rust, scm, svg};
use kmc_report::print::{self, Style};
use kmc_report::text::{count, list};
use kmc_report::{Report, Status};

use super::args::{Reading, Search, bound};
use super::exit::Exit;
use super::variation::Variation;
use super::{choreography, description, input, interrupt, json, output, search, text};
use crate::save;

/// The rows of a drawn trace, after folding.
const MOST_ROWS: usize = 400;

#[derive(clap::Args)]
pub struct Args {
    /// The file, or `-` for standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    paths: Vec<PathBuf>,
    /// Read several files as one system, such as a DOT file for each role
    #[arg(long)]
    system: bool,
    /// What to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Target,
    /// Write to this file, which is left as it was if the export fails
    #[arg(long, short, value_name = "PATH", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// With mermaid or svg: check the system, and draw its first counterexample, or its Nth
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    counterexample: Option<NonZero<usize>>,
    /// Merge the states of each participant that nothing can tell apart
    #[arg(long, alias = "minimize")]
    minimise: bool,
    /// With machines: write only what KMC itself reads
    #[arg(long)]
    portable: bool,
    /// With promela: the room in each queue [default: the least bound]
    #[arg(long, value_name = "K", value_parser = bound())]
    bound: Option<u32>,
    /// With types, machines, dot or mermaid: write this participant alone
    #[arg(long, value_name = "NAME", conflicts_with = "counterexample")]
    participant: Option<String>,
    /// With rust: write the module even if the system is not proved safe
    #[arg(long)]
    force: bool,
    /// Which protocol to write, where the file has several
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    variation: Variation,
    #[command(flatten)]
    search: Search,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    /// Local types
    Types,
    /// Machines
    Machines,
    /// One global protocol, whose projections are the automata
    Scribble,
    /// The automata, for Graphviz
    Dot,
    /// The automata as a flowchart, or a counterexample as a sequence diagram
    Mermaid,
    /// A model for SPIN, with bounded queues
    Promela,
    /// A model for McScM
    Scm,
    /// A counterexample as a sequence chart
    Svg,
    /// The expanded system with its verdict, for other tools
    Json,
    /// A Rust module with typed endpoints on tokio, and monitors
    Rust,
}

/// An error has been reported already, and only its status is left.
type Step<T> = Result<T, Exit>;

pub fn run(args: &Args) -> io::Result<Exit> {
    match (export(args), args.output.as_deref().filter(|path| path.as_os_str() != "-")) {
        (Ok(text), None) => output::write(&text).map(|()| Exit::Success),
        (Ok(text), Some(path)) => {
            let save = if path.exists() { save::replace } else { save::create };
            Ok(match save(path, text.as_bytes()) {
                Ok(()) => Exit::Success,
                Err(cause) => {
                    output::error(format_args!("cannot write {}: {}", path.display(), output::reason(&cause)))
                }
            })
        }
        (Err(exit), _) => Ok(exit),
    }
}

fn export(args: &Args) -> Step<String> {
    check_flags(args)?;
    let overrides = args.variation.single().map_err(output::error)?;
    let saved = match &args.paths[..] {
        paths if args.system => input::Saved::system(paths, None),
        [path] => input::Saved::file(path, None),
        _ => Err("`export` takes one file, or with `--system` the parts of one system".into()),
    };
    let lowered = saved.map_err(output::error)?.lower(args.reading.encoding, &overrides);
    let model = chosen(&lowered, args.protocol.as_deref())?;
    if !model.is_valid() {
        let report = Report::new(model, None, &args.search.limits(&lowered));
        output::write_aside(&text::report(&lowered.sources, model, &report, false));
        return Err(Exit::Invalid);
    }
    model
        .problems
        .iter()
        .for_each(|found| output::write_aside(&text::diagnostic(&lowered.sources, model, found)));
    let minimal = args.minimise.then(|| kmc_model::minimise(model));
    let model = minimal.as_ref().unwrap_or(model);
    let only = args.participant.as_deref().map(|name| participant(model, name)).transpose()?;

    match args.to {
        Target::Types => source(&lowered, model, only, Style::Types),
        Target::Machines if args.portable => source(&lowered, model, only, Style::Portable),
        Target::Machines => source(&lowered, model, only, Style::Machines),
        Target::Scribble => choreography::scribble(&lowered, model, &args.search),
        Target::Dot => {
            only.map_or_else(|| Ok(dot::system(model)), |id| dot::automaton(model, id).map_err(output::error))
        }
        Target::Mermaid if args.counterexample.is_none() => Ok(mermaid::system(
            model,
            model.system.participants().filter(|&id| only.is_none_or(|only| only == id)),
        )),
        Target::Mermaid => Ok(mermaid::chart(&counterexample(&lowered, model, args)?, MOST_ROWS)),
        Target::Svg => {
            Ok(svg::chart(&counterexample(&lowered, model, args)?, &svg::Theme::light(), MOST_ROWS))
        }
        Target::Json => {
            let report = verdict(&lowered, model, args)?;
            let proved = proved_capacities(&lowered, model, &report, args)?;
            Ok(description::text(&lowered.sources, model, &report, &proved))
        }
        Target::Rust => rust_module(&lowered, model, args),
        Target::Promela => {
            let bound = args.bound.map_or_else(|| least_bound(&lowered, model, args), Ok)?;
            partial(promela::system(model, bound), promela::left_out(model))
        }
        Target::Scm => partial(scm::system(model), scm::left_out(model)),
    }
}

/// An export, with a warning about what it leaves out.
fn partial(text: Result<String, impl std::fmt::Display>, left_out: Option<String>) -> Step<String> {
    let text = text.map_err(output::error)?;
    if let Some(left_out) = left_out {
        output::warning(left_out);
    }
    Ok(text)
}

/// A flag that would be ignored is a mistake.
fn check_flags(args: &Args) -> Step<()> {
    use Target::*;
    if args.minimise && args.to == Rust {
        return Err(output::error(
            "`--minimise` does not go with `--to rust`, whose states must keep their values",
        ));
    }
    let flags: [(_, _, &[_]); 5] = [
        ("--portable", args.portable, &[Machines]),
        ("--force", args.force, &[Rust]),
        ("--bound", args.bound.is_some(), &[Promela]),
        ("--counterexample", args.counterexample.is_some(), &[Mermaid, Svg]),
        ("--participant", args.participant.is_some(), &[Types, Machines, Dot, Mermaid]),
    ];
    let Some((flag, _, targets)) =
        flags.iter().find(|(_, given, targets)| *given && !targets.contains(&args.to))
    else {
        return Ok(());
    };
    let targets =
        targets.iter().filter_map(Target::to_possible_value).map(|to| format!("`--to {}`", to.get_name()));
    Err(output::error(format_args!("`{flag}` goes only with {}", list(targets, "or"))))
}

pub fn chosen<'a>(lowered: &'a Lowered, name: Option<&str>) -> Step<&'a Model> {
    let found = match (name, &lowered.models[..]) {
        (None, [only]) => Some(only),
        (None, _) => None,
        (Some(_), models) => models.iter().find(|model| model.name.as_deref() == name),
    };
    if found.is_some_and(|model| model.is_valid() && model.participants.is_empty()) {
        return Err(output::error("this module has no protocol that is a system of its own"));
    }
    found.ok_or_else(|| {
        let names = quoted(lowered.models.iter().filter_map(|model| model.name.as_deref()));
        output::error(match name {
            None => format!("this file has the protocols {names}; choose one with `--protocol`"),
            Some(name) if names.is_empty() => format!("there is no protocol `{name}`; this file names none"),
            Some(name) => format!("there is no protocol `{name}`; this file has {names}"),
        })
    })
}

pub fn participant(model: &Model, name: &str) -> Step<ParticipantId> {
    model.system.participants().find(|&id| model.participant(id).name == name).ok_or_else(|| {
        let names = quoted(model.participants.iter().map(|participant| &*participant.name));
        output::error(format_args!("there is no participant `{name}`; the system has {names}"))
    })
}

fn quoted<'a>(names: impl Iterator<Item = &'a str>) -> String {
    list(names.map(|name| format!("`{name}`")), "and")
}

/// The file's own maximum goes with a whole system, whose verdict may depend on it.
fn source(lowered: &Lowered, model: &Model, only: Option<ParticipantId>, style: Style) -> Step<String> {
    let text = only.map_or_else(|| print::system(model, style), |id| print::participant(model, id, style));
    let directive =
        lowered.max_bound.filter(|_| only.is_none()).map(|(k, _)| format!("-- kmc: max-bound {k}\n\n"));
    Ok(directive.unwrap_or_default() + &text.map_err(output::error)?)
}

fn verdict(lowered: &Lowered, model: &Model, args: &Args) -> Step<Report> {
    let (report, _) = search::analyse(lowered, model, &args.search, search::cores());
    if interrupt::happened() { Err(Exit::Interrupted) } else { Ok(report) }
}

fn rust_module(lowered: &Lowered, model: &Model, args: &Args) -> Step<String> {
    let report = verdict(lowered, model, args)?;
    if report.status != Status::Safe {
        let found = format!("the system is not proved safe ({})", report.summary);
        if !args.force {
            output::error(format_args!("{found}; `check` shows why, and `--force` writes the module anyway"));
            return Err(report.status.into());
        }
        output::warning(found);
    }
    let proved = proved_capacities(lowered, model, &report, args)?;
    rust::system(&lowered.sources, model, &report, &proved).map_err(output::error)
}

fn proved_capacities(
    lowered: &Lowered,
    model: &Model,
    report: &Report,
    args: &Args,
) -> Step<BTreeMap<Queue, u32>> {
    let proved = search::proved_capacities(lowered, model, report, &args.search);
    if interrupt::happened() {
        return Err(Exit::Interrupted);
    }
    Ok(proved.unwrap_or_else(|limit| {
        let limit = json::limit_name(limit);
        output::warning(format_args!(
            "the search for capacities ran out of {limit}, so the queues stay as declared"
        ));
        BTreeMap::new()
    }))
}

/// For an unsafe system, that is the bound at which its fault shows.
/// It counts only for queues without a capacity.
fn least_bound(lowered: &Lowered, model: &Model, args: &Args) -> Step<u32> {
    let system = &model.system;
    if system.is_finite() {
        return Ok(1);
    }
    let report = verdict(lowered, model, args)?;
    report.bound.filter(|_| report.status != Status::Unknown).ok_or_else(|| {
        output::error(format_args!("there is no least bound to use, so give `--bound` ({})", report.summary));
        Exit::Unknown
    })
}

fn counterexample<'a>(lowered: &Lowered, model: &'a Model, args: &Args) -> Step<Chart<'a>> {
    let report = verdict(lowered, model, args)?;
    let traced: Vec<_> = report.diagnostics.iter().filter(|diagnostic| diagnostic.trace.is_some()).collect();
    let number = args.counterexample.map_or(1, NonZero::get);
    traced.get(number - 1).and_then(|diagnostic| Chart::new(model, diagnostic)).ok_or_else(|| {
        let found = if traced.is_empty() {
            "no execution".into()
        } else {
            format!("only {}", count(traced.len(), "execution"))
        };
        output::error(format_args!("the check gives {found} to draw ({})", report.summary));
        Exit::Failure
    })
}
