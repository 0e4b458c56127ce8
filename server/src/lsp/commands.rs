//! The commands that the server runs. Each takes one object, which names a document by `uri`.

use lsp_types::{Command, ExecuteCommandParams, Url};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::checking::input::{Bounds, Cause, Input};
use super::settings;
use super::workspace::Workspace;

pub const CHECK_UP_TO: &str = "kmc.checkUpTo";

pub const ALL: &[&str] = &[CHECK_UP_TO];

/// A command on a document, with further fields for its argument.
pub fn command(title: impl Into<String>, name: &str, uri: &Url, mut argument: Value) -> Command {
    argument["uri"] = json!(uri);
    Command::new(title.into(), name.into(), Some(vec![argument]))
}

pub fn execute(workspace: &Workspace, params: &ExecuteCommandParams) -> Result<()> {
    let argument = params.arguments.first().unwrap_or(&Value::Null);
    let uri = field(argument, "uri", |uri| {
        uri.as_str().and_then(|uri| Url::parse(uri).ok()).ok_or("a URI".into())
    })?;
    match params.command.as_str() {
        CHECK_UP_TO => check_bounds(workspace, &uri, 1, field(argument, "bound", settings::bound)?),
        other => Err(Error::invalid_params(format!("There is no command `{other}`."))),
    }
}

fn check_bounds(workspace: &Workspace, uri: &Url, min: u32, max: u32) -> Result<()> {
    recheck(workspace, uri, |input| input.bounds = Some(Bounds { min, max, set_on: input.snapshot.clone() }))
}

fn recheck(workspace: &Workspace, uri: &Url, change: impl FnOnce(&mut Input)) -> Result<()> {
    let is_open = workspace.update(uri, |input| {
        input.touch(Cause::Request);
        change(input);
    });
    is_open.then_some(()).ok_or_else(|| Error::invalid_params(format!("{uri} is not open.")))
}

fn field<T>(
    argument: &Value,
    name: &str,
    read: impl Fn(&Value) -> std::result::Result<T, String>,
) -> Result<T> {
    read(&argument[name]).map_err(|expected| Error::invalid_params(format!("`{name}` must be {expected}.")))
}
