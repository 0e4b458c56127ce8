//! A text with its tree and its errors.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::slot::Slot;
use super::{Kind, Node};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// Cheap to clone. The tree holds every byte of the text that was parsed.
#[derive(Clone)]
pub struct Parse<K>(pub(super) Arc<Parsed>, pub(super) PhantomData<K>);

pub(super) struct Parsed {
    pub text: Arc<str>,
    pub file: FileId,
    pub start: u32,
    /// The root is the last.
    pub slots: Vec<Slot>,
    /// The part of the text that was not taken from an earlier tree.
    pub fresh: Range<u32>,
    pub height: u32,
    pub errors: Vec<Diagnostic>,
    pub comments: Vec<Span>,
    pub losses: u32,
    pub sections: Vec<Section>,
}

/// The end of a stretch of text that can be parsed alone, with the totals up to there.
#[derive(Clone, Copy, Default)]
pub(super) struct Section {
    pub end: u32,
    /// Neither this section nor an earlier one depends on the text from here on.
    pub reach: u32,
    /// What the parser carries into the next section.
    pub state: u32,
    pub slots: u32,
    pub errors: u32,
    pub comments: u32,
    pub losses: u32,
}

impl<K: Kind> Parse<K> {
    pub fn root(&self) -> Node<'_, K> {
        Node::root(&self.0)
    }

    /// The whole file, which spans count from.
    pub fn text(&self) -> &Arc<str> {
        &self.0.text
    }

    pub fn file(&self) -> FileId {
        self.0.file
    }

    /// In the order in which they were found, and at most one more than are ever shown.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.0.errors
    }

    /// Whether an error starts in `span`, or at its end.
    pub fn has_error_in(&self, span: Span) -> bool {
        self.errors().iter().any(|error| span.touches(error.span.file, error.span.start))
    }

    pub fn comments(&self) -> &[Span] {
        &self.0.comments
    }

    /// Whether text that could not be read may have defined something, so that no name is surely unknown.
    pub fn lost_definition(&self) -> bool {
        self.0.losses > 0
    }

    /// For each item, whether a reparse took it from the earlier tree.
    pub fn reused(&self) -> impl Iterator<Item = bool> {
        let fresh = &self.0.fresh;
        self.root().nodes().map(|item| item.span().end <= fresh.start || fresh.end <= item.span().start)
    }

    /// At least the number of nodes around any token: the depth to give [`super::with_stack`].
    pub fn height(&self) -> u32 {
        self.0.height
    }
}

/// The same tree with the same errors, however it came about.
impl<K: Kind> PartialEq for Parse<K> {
    fn eq(&self, other: &Self) -> bool {
        (self.errors(), self.comments(), self.0.losses) == (other.errors(), other.comments(), other.0.losses)
            && self.root().walk().eq(other.root().walk())
    }
}

impl<K: Kind> std::fmt::Debug for Parse<K> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} {:?}", self.root().dump(), self.errors())
    }
}
