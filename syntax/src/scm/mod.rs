//! McScM's language of communicating machines, as its manual page scm(5) gives it.

pub mod ast;
mod grammar;
mod kind;
mod lexer;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use kind::SyntaxKind;
pub use lexer::{KEYWORDS, is_model};

use crate::source::FileId;
use crate::tree::reader::Reader;

pub type Parse = crate::tree::Parse<SyntaxKind>;
pub type Token<'t> = crate::tree::Token<'t, SyntaxKind>;

/// With `old`, the tree of an earlier text of this file, only the items that differ are read again.
pub fn parse(text: &Arc<str>, file: FileId, old: Option<&Parse>) -> Parse {
    Reader::file(text, file, old, grammar::item, |_| {})
}
