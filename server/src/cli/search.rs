//! Runs the checker as the flags ask, with a progress line and until Ctrl-C.

use std::collections::BTreeMap;

use kmc_checker::v2::{Limit, Outcome, Progress, Queue};
use kmc_ide::analysis::{Analysis, Capacities};
use kmc_model::{Lowered, Model};
use kmc_report::{Report, Status};
use kmc_syntax::source::FileId;

use super::args::Search;
use super::interrupt;
use super::progress::Meter;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, std::num::NonZero::get)
}

pub fn analyse(
    lowered: &Lowered,
    model: &Model,
    search: &Search,
    threads: usize,
) -> (Report, Option<Outcome>) {
    let meter = Meter::start(&lowered.sources.file(FileId(0)).path.to_string_lossy());
    let observer = |progress| {
        if let (Some(meter), Progress::Searching { bound, states }) = (&meter, progress) {
            meter.show(bound, states);
        }
    };
    let observer = meter.is_some().then_some(&observer as _);
    Analysis { threads, observer, ..Analysis::new(search.limits(lowered), interrupt::watch()) }.analyse(model)
}

/// Only a safe system has them.
pub fn capacities(model: &Model, report: &Report, search: &Search) -> Option<Capacities> {
    let analysis = Analysis::new(search.spending.limits(), interrupt::watch());
    (report.status == Status::Safe).then(|| analysis.capacities(&model.system, report.bound))
}

/// As [`Analysis::proved_capacities`]. Only a safe system has any.
pub fn proved_capacities(
    lowered: &Lowered,
    model: &Model,
    report: &Report,
    search: &Search,
) -> Result<BTreeMap<Queue, u32>, Limit> {
    match report.status {
        Status::Safe => Analysis::new(search.limits(lowered), interrupt::watch())
            .proved_capacities(&model.system, report.bound),
        _ => Ok(BTreeMap::new()),
    }
}
