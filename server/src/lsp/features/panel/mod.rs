//! The custom requests from which an editor draws automata, executions and a simulator.

mod execution;
pub mod simulate;
pub mod system;
pub mod trace;

use kmc_checker::{Direction, TransitionId};
use lsp_types::{Location, Position, Url};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use crate::diagnostic::{Diagnostic, Severity};
use crate::lsp::checking::results::Checked;
use crate::lsp::context::{Context, Wait, answer};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::workspace::Workspace;
use crate::model::Model;
use crate::report::words::Words;

/// The parameters of all three requests. Each reads the fields that it has.
#[derive(Deserialize)]
pub struct Params {
    uri: Url,
    version: Option<i32>,
    system: Option<usize>,
    diagnostic: Option<usize>,
    position: Option<Position>,
    #[serde(default)]
    steps: Vec<Move>,
}

#[derive(Deserialize)]
struct Move {
    participant: u32,
    transition: u32,
}

type Feature<T> = fn(&Context, &Params) -> Result<Option<T>>;

pub async fn serve<T: Send + 'static>(
    workspace: &Workspace,
    params: Params,
    feature: Feature<T>,
) -> Result<Option<T>> {
    answer(workspace, &params.uri.clone(), Wait::Steady, move |cx| {
        let is_current = cx.results.is_some() && params.version.is_none_or(|it| it == cx.snapshot.version);
        if is_current { feature(cx, &params) } else { Err(Error::content_modified()) }
    })
    .await
}

impl Params {
    fn chosen<'a>(&self, cx: &'a Context) -> Result<(usize, &'a Model, &'a Checked)> {
        let system = self.system.unwrap_or(0);
        let found = cx.systems().nth(system).map(|(model, checked)| (system, model, checked));
        found.ok_or_else(|| Error::invalid_params(format!("There is no system {system}.")))
    }
}

#[derive(Serialize)]
struct Action {
    participant: u32,
    transition: u32,
    kind: &'static str,
    from: u32,
    to: u32,
    message: String,
    label: String,
    text: String,
    location: Location,
}

fn action(snapshot: &Snapshot, words: &Words, id: TransitionId) -> Action {
    let model = words.model;
    let (transition, channel) = (model.system.transition(id), model.system.channel(id));
    let (kind, sign) = if transition.direction == Direction::Send { ("send", '!') } else { ("receive", '?') };
    let message = words.spelling(id).to_string();
    Action {
        participant: id.participant.0,
        transition: id.index,
        kind,
        from: channel.from.0,
        to: channel.to.0,
        label: format!("{}{sign}{message}", model.participant(transition.partner).name),
        message,
        text: words.step(id),
        location: snapshot.location(model.transition(id).span),
    }
}

fn finding(snapshot: &Snapshot, index: usize, found: &Diagnostic) -> Value {
    let severity = match found.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information => "information",
        Severity::Hint => "hint",
    };
    json!({
        "diagnostic": index,
        "code": found.code.as_str(),
        "severity": severity,
        "message": found.message,
        "location": snapshot.location(found.span),
    })
}

/// An object with the fields of both.
fn merged(mut object: Value, more: Value) -> Value {
    if let (Value::Object(fields), Value::Object(more)) = (&mut object, more) {
        fields.extend(more);
    }
    object
}
