//! Global protocols, in the dialects of Scribble and nuscr.

mod asides;
pub mod ast;
mod indices;
mod items;
mod kind;
mod lexer;
mod limits;
mod parser;
mod statements;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use items::A_PROTOCOL;
pub use kind::SyntaxKind;
pub use lexer::is_name;
pub use limits::check_limits;

use crate::source::FileId;
use parser::Parser;

pub type Parse = crate::tree::Parse<SyntaxKind>;
pub type Node<'t> = crate::tree::Node<'t, SyntaxKind>;
pub type Token<'t> = crate::tree::Token<'t, SyntaxKind>;

/// With `old`, the tree of an earlier text, only the items that differ are read again.
pub fn parse(text: &Arc<str>, old: Option<&Parse>) -> Parse {
    Parser::file(text, FileId(0), old, items::item, items::end)
}

/// For a module that the opened file imports.
pub fn parse_imported(text: &Arc<str>, file: FileId) -> Parse {
    Parser::file(text, file, None, items::item, items::end)
}
