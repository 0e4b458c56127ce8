//! The system that a document's names belong to. For an included file that is the system of the
//! document that includes it: alone, it lacks its partners.

use lsp_types::Position;

use crate::lsp::context::Context;
use crate::lsp::snapshot::Snapshot;
use crate::model::Lowered;
use crate::source::{FileId, Span};

#[derive(Clone, Copy)]
pub struct Home<'a> {
    pub snapshot: &'a Snapshot,
    /// The place of the request, in the files of `snapshot`.
    pub cursor: Span,
}

impl<'a> Home<'a> {
    /// One for each open document that includes this one, or else the document itself.
    pub fn all(cx: &'a Context, offset: u32) -> Vec<Self> {
        let own =
            Self { snapshot: &cx.snapshot, cursor: Span { file: FileId(0), start: offset, end: offset } };
        let wholes: Vec<_> = cx.wholes.iter().filter_map(|whole| own.within(whole)).collect();
        if wholes.is_empty() { vec![own] } else { wholes }
    }

    /// The same place in another system, if that holds the very same text.
    pub fn within(&self, whole: &'a Snapshot) -> Option<Self> {
        let file =
            whole.files().find(|&file| whole.uri_of(file) == self.snapshot.uri_of(self.cursor.file))?;
        let is_same =
            whole.lowered().sources.file(file).text == self.lowered().sources.file(self.cursor.file).text;
        is_same.then_some(Self { snapshot: whole, cursor: Span { file, ..self.cursor } })
    }

    pub fn at(cx: &'a Context, position: Position) -> Self {
        Self::all(cx, cx.offset(position))[0]
    }

    pub fn lowered(&self) -> &'a Lowered {
        self.snapshot.lowered()
    }
}
