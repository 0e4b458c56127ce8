//! Directed graphs in Graphviz's DOT language.

pub mod ast;
mod grammar;
mod kind;
mod lexer;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

pub use grammar::LABEL_EXAMPLE;
pub use kind::SyntaxKind;
pub use text::Text;

use crate::source::FileId;
use crate::tree::reader::Reader;

pub type Parse = crate::tree::Parse<SyntaxKind>;
pub type Node<'t> = crate::tree::Node<'t, SyntaxKind>;
pub type Token<'t> = crate::tree::Token<'t, SyntaxKind>;

/// With `old`, the tree of an earlier text of this file, only the graphs that differ are read again.
pub fn parse(text: &Arc<str>, file: FileId, old: Option<&Parse>) -> Parse {
    Reader::file(text, file, old, grammar::item, grammar::end)
}
