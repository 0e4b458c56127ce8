//! `kmc-lsp check`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use kmc_model::{Lowered, Model, Overrides};

use super::args::{Check, Format};
use super::exit::Exit;
use super::input::Saved;
use super::parts::Parts;
use super::table::{Row, Table};
use super::tally::{self, Tally};
use super::{input, interrupt, json, ordered, output, sarif, search, text};

/// What is read as one.
struct Input {
    /// A file, or why a path gave none. Without it, all the paths together.
    file: Option<Result<PathBuf, String>>,
    /// Kept if several settings need it, since a pipe can be read only once.
    saved: OnceLock<Result<Saved, String>>,
}

impl Input {
    fn new(file: Option<Result<PathBuf, String>>) -> Self {
        Self { file, saved: OnceLock::new() }
    }

    fn path(&self) -> Option<&Path> {
        self.file.as_ref()?.as_deref().ok()
    }

    fn read(&self, args: &Check) -> Result<Saved, String> {
        let stdin_name = args.stdin_filename.as_deref();
        match &self.file {
            Some(path) => Saved::file(&path.clone()?, stdin_name),
            None => Saved::system(&args.paths, stdin_name),
        }
    }
}

/// What the workers hand to the one thread that writes.
enum Event {
    Verdict(tally::Entry),
    Unreadable(String),
    Text(String),
    Row(Row),
    /// A file has been checked under every setting.
    EndOfTable,
    Json(Vec<u8>),
    SarifResult(String),
    SarifVerdict(serde_json::Value),
}

/// Hands on a line of JSON piece by piece, while the output can be written.
struct Pieces<'a> {
    emit: &'a mut dyn FnMut(Event),
    failure: &'a OnceLock<io::Error>,
}

impl Write for Pieces<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.failure.get().is_some() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        (self.emit)(Event::Json(bytes.to_vec()));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Run<'a> {
    args: &'a Check,
    /// The ways of setting the constants: at least one.
    settings: &'a [Overrides],
    /// Whether closing lines name their files.
    is_several: bool,
    /// For one system.
    threads: usize,
    parts: Parts<'a>,
    /// Why the output could not be written.
    failure: OnceLock<io::Error>,
}

pub fn run(args: &Check) -> io::Result<Exit> {
    let settings = &match args.variation.all() {
        Ok(settings) => settings,
        Err(message) => return Ok(output::error(message)),
    };
    let inputs = match args.system {
        true => vec![Input::new(None)],
        false => input::files(&args.paths, input::CHECKABLE).into_iter().map(Some).map(Input::new).collect(),
    };
    let jobs: Vec<_> =
        inputs.iter().flat_map(|input| (0..settings.len()).map(move |at| (input, at))).collect();
    let (cores, stop) = (search::cores(), interrupt::watch());
    let is_several = inputs.len() > 1 || (!args.system && args.paths.iter().any(|path| path.is_dir()));
    let parts = Parts::among(inputs.iter().filter_map(Input::path), args.reading.encoding);
    let run = Run {
        args,
        settings,
        is_several,
        threads: (cores / jobs.len()).max(1),
        parts,
        failure: OnceLock::new(),
    };

    if args.format == Format::Sarif {
        output::write(sarif::Log::OPENING)?;
    }
    let (mut tally, mut log, mut table) = (Tally::default(), sarif::Log::default(), Table::new(settings));
    let mut handle = |event| {
        match event {
            Event::Verdict(entry) => tally.add(entry),
            Event::Unreadable(message) => {
                output::error(&message);
                log.add_failure(&message);
                tally.add_unreadable();
            }
            Event::Text(text) => output::write_styled(&text)?,
            Event::Row(row) => output::write_styled(&table.add(row))?,
            Event::EndOfTable => output::write_styled(&table.finish())?,
            Event::Json(bytes) => output::write(&bytes)?,
            Event::SarifResult(result) => output::write(&log.result(result))?,
            Event::SarifVerdict(verdict) => log.add_verdict(verdict),
        }
        Ok(())
    };
    let consume = |event| {
        if run.failure.get().is_none()
            && let Err(cause) = handle(event)
        {
            run.failure.get_or_init(|| cause);
            // With nobody left to read the results, the searches are not worth finishing.
            stop.cancel();
        }
    };
    ordered::for_each(&jobs, cores, |&(input, setting), emit| run.input(input, setting, emit), consume);
    run.failure.into_inner().map_or(Ok(()), Err)?;

    if interrupt::happened() {
        log.add_failure("the check was interrupted");
    }
    match args.format {
        Format::Sarif => output::write(&log.closing())?,
        Format::Text if !args.policy.quiet && (is_several || tally.systems() > settings.len()) => {
            output::write_styled(&tally.line(interrupt::happened()))?
        }
        Format::Text | Format::Json => {}
    }
    Ok(tally.exit())
}

impl Run<'_> {
    fn input(&self, input: &Input, setting: usize, emit: &mut dyn FnMut(Event)) {
        if interrupt::happened() {
            return;
        }
        let lower = |saved: &Result<Saved, String>| {
            Ok(saved
                .as_ref()
                .map_err(String::clone)?
                .lower(self.args.reading.encoding, &self.settings[setting]))
        };
        let read = match self.settings {
            [_] => lower(&input.read(self.args)),
            _ => lower(input.saved.get_or_init(|| input.read(self.args))),
        };
        let mut lowered = match read {
            Ok(lowered) => lowered,
            Err(message) if setting == 0 => return emit(Event::Unreadable(message)),
            Err(_) => return,
        };
        self.args.policy.apply(&mut lowered);
        match self.parts.whole_of(&lowered) {
            Some(whole) if self.args.format == Format::Text && setting == 0 => {
                emit(Event::Text(text::part(&lowered.sources, whole)))
            }
            Some(_) => {}
            None => {
                let models = lowered.models.iter().take_while(|_| !interrupt::happened());
                models.for_each(|model| self.system(&lowered, model, setting, emit));
            }
        }
        if setting > 0 && setting + 1 == self.settings.len() {
            emit(Event::EndOfTable);
        }
        if !self.is_several && self.settings.len() == 1 {
            // The process is about to end, which frees millions of names at once.
            std::mem::forget(lowered);
        }
    }

    fn system(&self, lowered: &Lowered, model: &Model, setting: usize, emit: &mut dyn FnMut(Event)) {
        let (args, sources, limits) = (self.args, &lowered.sources, self.args.search.limits(lowered));
        let analysed = search::analyse(lowered, model, &args.search, self.threads);
        let mut ruling = args.policy.rule(lowered, model, analysed, &limits);
        ruling.overrides.clone_from(&self.settings[setting]);
        // A program that reads JSON may want the traces of a fault that is meant.
        if args.format != Format::Json {
            ruling.hush_expected();
        }
        emit(Event::Verdict(tally::Entry::of(&ruling)));
        let report = &ruling.report;
        let capacities = || args.capacities.then(|| search::capacities(model, report, &args.search));
        let is_heard = || self.failure.get().is_none();
        match args.format {
            Format::Text if self.settings.len() > 1 => {
                let mut verdict = text::ruling(sources, model, &ruling, self.is_several);
                verdict.extend(
                    capacities()
                        .flatten()
                        .map(|found| text::capacities(model, lowered.notation, &found, &limits)),
                );
                let shown = report.diagnostics.iter().map(|found| text::diagnostic(sources, model, found));
                let failure = (ruling.exit() != Exit::Success).then(|| shown.collect());
                emit(Event::Row(Row { setting, stored: report.stats.states, verdict, failure }));
            }
            Format::Text => {
                for found in report.diagnostics.iter().take_while(|_| is_heard()) {
                    emit(Event::Text(text::diagnostic(sources, model, found)));
                }
                emit(Event::Text(text::ruling(
                    sources,
                    model,
                    &ruling,
                    self.is_several || args.policy.quiet,
                )));
                if let Some(Some(capacities)) = capacities() {
                    emit(Event::Text(text::capacities(model, lowered.notation, &capacities, &limits)));
                }
            }
            Format::Json => {
                let mut system = json::System::new(sources, model, report);
                system.standing = json::Standing::of(&ruling);
                system.capacities = capacities().map(|found| json::capacities(model, found));
                // This fails only for a cause that `self.failure` holds already.
                let _ = json::write_line(Pieces { emit, failure: &self.failure }, &system);
            }
            Format::Sarif => {
                let system = sarif::System::new(sources, model, &ruling);
                system
                    .results()
                    .take_while(|_| is_heard())
                    .for_each(|result| emit(Event::SarifResult(result)));
                emit(Event::SarifVerdict(system.verdict(json::capacities(model, capacities().flatten()))));
            }
        }
    }
}
