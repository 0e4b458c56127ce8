//! Rename, and the question that comes before it.

use std::collections::HashSet;
use std::sync::Arc;

use lsp_types::{DocumentChanges, Position, PrepareRenameResponse, WorkspaceEdit};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use super::home::Home;
use crate::ide::rename;
use crate::lsp::context::Context;
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

/// LSP's `RequestFailed`: the request was well formed, and the message is for the user.
pub fn refusal(message: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: message.into(), data: None }
}

pub fn prepare(cx: &Context, position: Position) -> Result<Option<PrepareRenameResponse>> {
    let home = Home::at(cx, position);
    if home.lowered().symbols.at(home.cursor.file, home.cursor.start).is_none() {
        return Ok(None);
    }
    let (span, name) = rename::prepare(home.lowered(), home.cursor).map_err(refusal)?;
    let range = home.snapshot.range(span);
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder: name.into() }))
}

/// A file that several open systems include is renamed in all of them, or in none.
pub fn rename(
    cx: &Context,
    all_wholes: &[Arc<Snapshot>],
    position: Position,
    name: &str,
) -> Result<Option<WorkspaceEdit>> {
    let (mut all, mut edited) = (cx.workspace_edit(&[]), HashSet::new());
    let (mut pending, mut done) = (Home::all(cx, cx.offset(position)), HashSet::new());
    while let Some(home) = pending.pop() {
        if !done.insert(&home.snapshot.uri) {
            continue;
        }
        let mut edits = rename::rename(home.lowered(), home.cursor, name).map_err(refusal)?;
        edits.retain(|edit| !edited.contains(home.snapshot.uri_of(edit.span.file)));
        for edit in edits.iter().filter(|edit| edited.insert(home.snapshot.uri_of(edit.span.file))) {
            let place = Home { cursor: edit.span.before(), ..home };
            pending.extend(all_wholes.iter().filter_map(|whole| place.within(whole)));
        }
        let more = convert::workspace_edit(home.snapshot, &cx.abilities, &edits);
        match (&mut all.document_changes, more.document_changes) {
            (Some(DocumentChanges::Edits(all)), Some(DocumentChanges::Edits(more))) => all.extend(more),
            _ => all.changes.get_or_insert_default().extend(more.changes.unwrap_or_default()),
        }
    }
    Ok(Some(all))
}
