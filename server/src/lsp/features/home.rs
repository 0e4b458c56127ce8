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
        let home = |snapshot, file| Self { snapshot, cursor: Span { file, start: offset, end: offset } };
        let including = |whole: &'a Snapshot| {
            let file = whole.files().find(|&file| *whole.uri_of(file) == cx.snapshot.uri)?;
            let is_same = whole.lowered().sources.file(file).text == cx.lowered().sources.files[0].text;
            is_same.then(|| home(whole, file))
        };
        let wholes: Vec<_> = cx.wholes.iter().filter_map(|whole| including(whole)).collect();
        if wholes.is_empty() { vec![home(&cx.snapshot, FileId(0))] } else { wholes }
    }

    pub fn at(cx: &'a Context, position: Position) -> Self {
        Self::all(cx, cx.offset(position))[0]
    }

    pub fn lowered(&self) -> &'a Lowered {
        self.snapshot.lowered()
    }
}
