//! The custom requests from which an editor draws automata, executions and a simulator.

mod execution;
pub mod log;
pub mod protocol;
pub mod simulate;
pub mod system;
pub mod trace;

use kmc_ide::panel::{Address, Finding, Witness};
use kmc_model::Model;
use lsp_types::{Location, Url};
use serde::Deserialize;
use tower_lsp::jsonrpc::{Error, Result};

use crate::lsp::checking::results::Checked;
use crate::lsp::context::{Context, Wait, answer};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::workspace::Workspace;

/// What each of the requests is about.
#[derive(Deserialize)]
pub struct Subject {
    uri: Url,
    version: Option<i32>,
    system: Option<usize>,
}

impl Subject {
    fn chosen<'a>(&self, cx: &'a Context) -> Result<(usize, &'a Model, &'a Checked)> {
        let system = self.system.unwrap_or(0);
        let found = cx.systems().nth(system).map(|(model, checked)| (system, model, checked));
        found.ok_or_else(|| Error::invalid_params(format!("There is no system {system}.")))
    }
}

pub trait Request: Send + 'static {
    fn subject(&self) -> &Subject;
}

pub async fn serve<P: Request, T: Send + 'static>(
    workspace: &Workspace,
    params: P,
    feature: fn(&Context, &P) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let (uri, version) = (params.subject().uri.clone(), params.subject().version);
    answer(workspace, &uri, Wait::Steady, move |cx| {
        let is_current = cx.results.is_some() && version.is_none_or(|it| it == cx.snapshot.version);
        if is_current { feature(cx, &params) } else { Err(Error::content_modified()) }
    })
    .await
}

/// Called between the stages of an answer, so that one which nobody waits for is given up.
fn still_wanted(cx: &Context) -> Result<()> {
    if cx.cancel.is_cancelled() { Err(Error::request_cancelled()) } else { Ok(()) }
}

/// How a request names a diagnostic's trace or an assertion's example.
#[derive(Deserialize)]
struct Named {
    diagnostic: Option<usize>,
    assertion: Option<usize>,
}

impl Named {
    fn witness<'a>(&self, model: &Model, checked: &'a Checked) -> Result<Option<Witness<'a>>> {
        let (address, noun, index) = match (self.diagnostic, self.assertion) {
            (None, None) => return Ok(None),
            (Some(index), None) => (Address::Diagnostic(index), "diagnostic", index),
            (None, Some(index)) => (Address::Assertion(index), "assertion", index),
            _ => return Err(Error::invalid_params("Name a `diagnostic` or an `assertion`, not both.")),
        };
        let found = Witness::at(model, &checked.report, address);
        found.map(Some).ok_or_else(|| Error::invalid_params(format!("There is no {noun} {index}.")))
    }
}

fn finding(snapshot: &Snapshot, witness: Witness) -> Finding<Location> {
    witness.finding(&snapshot.lowered().sources, |span| snapshot.location(span))
}
