//! `kmc-lsp replay`.

mod json;
mod text;

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::num::NonZero;
use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use kmc_checker::v2::replay::Options;
use kmc_checker::v2::{Budget, Cancel};
use kmc_ide::log::{self, Settings, Verdict};
use kmc_model::{Lowered, Model};
use kmc_report::{Limits, Report};

use super::args::Reading;
use super::exit::Exit;
use super::variation::Variation;
use super::{export, input, output};

#[derive(clap::Args)]
pub struct Args {
    /// The protocol
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    model: PathBuf,
    /// JSON lines, or `-` for standard input. Several logs, one for each participant, are merged by causality
    #[arg(required = true, value_name = "LOG", value_hint = ValueHint::FilePath)]
    logs: Vec<PathBuf>,
    /// Check only this participant's events, assuming nothing of the others. May be repeated
    #[arg(long, value_name = "NAME")]
    participant: Vec<String>,
    /// Tell interleaved conversations apart by this field, such as `id` or `span.id`
    #[arg(long, value_name = "FIELD", value_parser = field)]
    group_by: Option<String>,
    /// Take each log as a run of its own
    #[arg(long)]
    separate: bool,
    /// In one log, rely only on the order of each participant's own events
    #[arg(long)]
    causal: bool,
    /// Also require that everyone ends or is idle, with no message left
    #[arg(long)]
    complete: bool,
    /// List the branches that no log took
    #[arg(long)]
    coverage: bool,
    /// Give up when more states than this fit the log at once
    #[arg(long, value_name = "N", default_value_t = NonZero::new(Options::MAX_STATES).unwrap())]
    max_states: NonZero<usize>,
    /// How to write the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Which protocol to use, where the file has several
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    variation: Variation,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// What a report is about.
#[derive(Clone, Copy)]
struct Subject<'a> {
    lowered: &'a Lowered,
    model: &'a Model,
    /// The name of each log.
    logs: &'a [String],
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let lowered = match read_model(args) {
        Ok(lowered) => lowered,
        Err(message) => return Ok(output::error(message)),
    };
    let model = match export::chosen(&lowered, args.protocol.as_deref()) {
        Ok(model) if model.is_valid() => model,
        Ok(invalid) => return refuse(args, &lowered, invalid),
        Err(exit) => return Ok(exit),
    };
    let settings = match settings(args, model) {
        Ok(settings) => settings,
        Err(exit) => return Ok(exit),
    };
    let open = |log: u32| {
        let path = &args.logs[log as usize];
        let unreadable = |cause| format!("The log cannot be read: {}.", output::reason(&cause));
        let source: Box<dyn Read> = if input::is_stdin(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(unreadable)?)
        };
        Ok(BufReader::with_capacity(1 << 16, source))
    };
    let budget = Budget::new(None, Some(log::MAX_MEMORY), Cancel::default());
    let outcome = log::replay(model, args.logs.len() as u32, open, &settings, &budget);
    let logs: Vec<_> =
        args.logs.iter().map(|path| input::name(path).to_string_lossy().into_owned()).collect();
    let subject = Subject { lowered: &lowered, model, logs: &logs };
    match args.format {
        Format::Json => super::json::write_line(output::Stream, &json::Replayed::new(subject, &outcome))?,
        Format::Text if outcome.verdict() == Verdict::Unreadable => {
            output::write_aside(&text::report(subject, &outcome))
        }
        Format::Text => output::write_styled(&text::report(subject, &outcome))?,
    }
    Ok(match outcome.verdict() {
        Verdict::Follows => Exit::Success,
        Verdict::Violation => Exit::Failure,
        Verdict::Unreadable => Exit::Invalid,
        Verdict::Unknown => Exit::Unknown,
    })
}

fn read_model(args: &Args) -> Result<Lowered, String> {
    if args.logs.iter().chain([&args.model]).filter(|path| input::is_stdin(path)).count() > 1 {
        return Err("`-` is given twice, and standard input can be read only once".into());
    }
    let overrides = args.variation.single()?;
    Ok(input::Saved::file(&args.model, None)?.lower(args.reading.encoding, &overrides))
}

/// An invalid model gets the report that `check` gives it.
fn refuse(args: &Args, lowered: &Lowered, model: &Model) -> io::Result<Exit> {
    let report = Report::new(model, None, &Limits::default());
    match args.format {
        Format::Text => output::write_aside(&super::text::report(&lowered.sources, model, &report, false)),
        Format::Json => super::json::write_line(
            output::Stream,
            &super::json::System::new(&lowered.sources, model, &report),
        )?,
    }
    Ok(Exit::Invalid)
}

fn settings(args: &Args, model: &Model) -> Result<Settings, Exit> {
    let followed = args.participant.iter().map(|name| export::participant(model, name));
    let mut options = Options::default();
    options.followed = Some(followed.collect::<Result<Vec<_>, _>>()?).filter(|it| !it.is_empty());
    options.is_causal = args.causal;
    options.is_complete = args.complete;
    options.keeps_coverage = args.coverage;
    options.max_states = args.max_states.get();
    // On some systems `/dev/stdin` passes for the file behind it, and opens where the last read stopped.
    let can_reread =
        args.logs.iter().all(|path| !input::is_stdin(path) && !path.starts_with("/dev") && path.is_file());
    Ok(Settings { options, group_by: args.group_by.clone(), is_separate: args.separate, can_reread })
}

fn field(name: &str) -> Result<String, &'static str> {
    match log::FIELDS.contains(&name.split('.').next().unwrap_or(name)) {
        true => Err("this field says what happened; name one that says in which conversation"),
        false => Ok(name.into()),
    }
}
