//! Definition, references and highlights.

use lsp_types::{DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location, Position};

use super::home::Home;
use crate::ide::navigation::{self, Reference};
use crate::lsp::context::Context;

pub fn definition(cx: &Context, position: Position) -> Option<GotoDefinitionResponse> {
    let home = Home::at(cx, position);
    let spans = navigation::definition(home.lowered(), home.cursor);
    let locations: Vec<_> = spans.into_iter().map(|span| home.snapshot.location(span)).collect();
    (!locations.is_empty()).then(|| locations.into())
}

pub fn references(cx: &Context, position: Position, with_definition: bool) -> Option<Vec<Location>> {
    let home = Home::at(cx, position);
    let found = navigation::references(home.lowered(), home.cursor);
    let wanted = found.iter().filter(|it| with_definition || !it.is_definition);
    Some(wanted.map(|it| home.snapshot.location(it.span)).collect())
}

pub fn highlights(cx: &Context, position: Position) -> Option<Vec<DocumentHighlight>> {
    let home = Home::at(cx, position);
    let highlight = |it: &Reference| DocumentHighlight {
        range: home.snapshot.range(it.span),
        kind: Some(if it.writes { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    };
    let found = navigation::references(home.lowered(), home.cursor);
    Some(found.iter().filter(|it| it.span.file == home.cursor.file).map(highlight).collect())
}
