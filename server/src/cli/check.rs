//! `kmc-lsp check`.

use std::io;
use std::num::NonZero;
use std::path::Path;

use kmc_checker::{Cancel, Options};

use super::args::{Check, Format};
use super::exit::Exit;
use super::{input, json, ordered, output, text};
use crate::model::{Lowered, Model};
use crate::report::{Report, Status};

/// One system's verdict, already in the format asked for.
struct Checked {
    status: Status,
    written: String,
}

struct Run<'a> {
    args: &'a Check,
    cancel: Cancel,
    /// For one system.
    threads: usize,
}

pub fn run(args: &Check) -> io::Result<Exit> {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let run = Run { args, cancel: Cancel::default(), threads: (cores / args.paths.len()).max(1) };
    let mut exit = Exit::Success;
    let show = |file: Result<Vec<Checked>, String>| -> io::Result<()> {
        let systems = file.unwrap_or_else(|message| {
            exit = exit.max(output::error(message));
            Vec::new()
        });
        for Checked { status, written } in systems {
            exit = exit.max(status.into());
            let write = if args.format == Format::Text { output::write_styled } else { output::write };
            write(&written).inspect_err(|_| run.cancel.cancel())?;
        }
        Ok(())
    };
    ordered::for_each(&args.paths, cores, |path| run.file(path), show)?;
    Ok(exit)
}

impl Run<'_> {
    fn file(&self, path: &Path) -> Result<Vec<Checked>, String> {
        let lowered = input::read(path)?;
        Ok(lowered.models.iter().map(|model| self.system(&lowered, model)).collect())
    }

    fn system(&self, lowered: &Lowered, model: &Model) -> Checked {
        let search = &self.args.search;
        let limits = search.limits(lowered);
        let options = Options { max_bound: limits.max_bound, threads: self.threads, ..Options::default() };
        let check = || kmc_checker::check(&model.system, &options, &search.spending.budget(&self.cancel));
        let report = Report::new(model, model.is_valid().then(check).as_ref(), &limits);
        let written = match self.args.format {
            Format::Text => text::report(&lowered.sources, model, &report, self.args.paths.len() > 1),
            Format::Json => json::report(&lowered.sources, model, &report),
        };
        Checked { status: report.status, written }
    }
}
