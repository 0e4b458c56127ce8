//! `kmc/log`: a program's log as an execution, as far as it follows the model.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::time::Duration;

use kmc_checker::v2::Budget;
use kmc_ide::log::{self, Outcome, Settings};
use kmc_ide::panel;
use lsp_types::{Location, Position, Range, Url};
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};

use super::execution::{Execution, Wanted, execution};
use super::{Request, Subject, still_wanted};
use crate::lsp::context::Context;

/// Every step of a log is held for the chart, and found again for each answer.
const MAX_LOG_BYTES: u64 = 16 << 20;
const TIME: Duration = Duration::from_secs(10);

#[derive(Deserialize)]
pub struct Params {
    #[serde(flatten)]
    subject: Subject,
    log: Url,
    #[serde(flatten)]
    wanted: Wanted,
}

impl Request for Params {
    fn subject(&self) -> &Subject {
        &self.subject
    }
}

#[derive(Serialize)]
pub struct Answer {
    #[serde(flatten)]
    execution: Execution,
    stuck: Vec<u32>,
    ruling: Ruling,
    lines: Vec<Option<u64>>,
}

#[derive(Serialize)]
struct Ruling {
    verdict: &'static str,
    message: String,
    location: Option<Location>,
    culprit: Option<Culprit>,
}

#[derive(Serialize)]
struct Culprit {
    participant: u32,
    location: Location,
}

pub fn log(cx: &Context, params: &Params) -> Result<Option<Answer>> {
    let (system, model, _) = params.subject.chosen(cx)?;
    if !model.is_valid() {
        return Err(Error::invalid_params("A log cannot be held to the system until its errors are mended."));
    }
    let mut settings = Settings::default();
    settings.options.keeps_execution = true;
    let budget = Budget::new(Some(TIME), Some(log::MAX_MEMORY), cx.cancel.clone());
    let outcome = log::replay(model, 1, |_| open(&params.log), &settings, &budget);
    still_wanted(cx)?;
    let Some(chart) = panel::simulate(model, outcome.execution.iter().map(|it| it.0)) else {
        return Ok(None);
    };
    let listed = &outcome.execution[params.wanted.positions(chart.steps.len())?];
    Ok(Some(Answer {
        execution: execution(cx, &cx.snapshot, system, &chart, &params.wanted)?,
        stuck: chart.stuck.iter().map(|it| it.0).collect(),
        ruling: ruling(cx, &params.log, &outcome),
        lines: listed.iter().map(|(_, origin)| origin.map(|it| it.line - 1)).collect(),
    }))
}

fn open(uri: &Url) -> std::result::Result<impl BufRead + use<>, String> {
    let unreadable = |cause: std::io::Error| format!("The log cannot be read: {cause}.");
    let path = (uri.scheme() == "file").then(|| uri.to_file_path().ok()).flatten();
    let path = path.ok_or("The log must be saved as a file.")?;
    // Opening a pipe waits for a writer, and a device may never end.
    match path.metadata().map_err(unreadable)? {
        it if !it.is_file() => Err("The log is not a regular file.".into()),
        it if it.len() > MAX_LOG_BYTES => {
            Err("The log is larger than the 16 MiB that the panel shows. `kmc-lsp replay` reads any size."
                .into())
        }
        _ => File::open(path).map(BufReader::new).map_err(unreadable),
    }
}

fn ruling(cx: &Context, uri: &Url, outcome: &Outcome) -> Ruling {
    let verdict = outcome.verdict().as_str();
    let Some(finding) = &outcome.finding else {
        let message = format!("The log follows the model: {}.", outcome.extent());
        return Ruling { verdict, message, location: None, culprit: None };
    };
    let start = |line: u64| Position::new(line as u32, 0);
    let line = finding.origin.line;
    Ruling {
        verdict,
        message: finding.explanation.message.clone(),
        location: (line > 0).then(|| Location::new(uri.clone(), Range::new(start(line - 1), start(line)))),
        culprit: (finding.explanation.culprit)
            .map(|(who, span)| Culprit { participant: who.0, location: cx.snapshot.location(span) }),
    }
}
