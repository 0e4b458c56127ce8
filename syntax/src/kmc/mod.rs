//! The two notations of a `.kmc` file, local types and machines, which are told apart by content.

pub mod ast;
mod foreign;
mod format;
mod kind;
mod machines;
mod sink;
#[cfg(test)]
mod tests;
mod trivia;
mod types;

use std::sync::Arc;

pub use foreign::other_tool;
pub use format::format;
pub use kind::SyntaxKind;

use crate::diagnostic::Diagnostic;
use crate::limits::{self, MAX_NESTING, MAX_PARTICIPANTS};
use crate::source::{FileId, Span};
use crate::tree::{self, Builder};
use crate::{encoding, layout};
use sink::Sink;

pub type Parse = tree::Parse<SyntaxKind>;
pub type Node<'t> = tree::Node<'t, SyntaxKind>;
pub type Token<'t> = tree::Token<'t, SyntaxKind>;

/// The words that a declaration starts with.
pub const DECLARATION_WORDS: [&str; 6] = ["channel", "mailbox", "queue", "unreliable", "idle", "assert"];

/// The error says why the text is refused as a whole: it is beyond a limit, or is not text.
pub fn parse(text: &Arc<str>, file: FileId) -> Result<Parse, Box<Diagnostic>> {
    read(text, file, None)
}

/// What [`parse`] gives for `text`, with the items that do not differ taken from `old`.
pub fn reparse(old: &Parse, text: &Arc<str>) -> Result<Parse, Box<Diagnostic>> {
    let is_participant = |node: &Node| matches!(node.kind(), SyntaxKind::Participant | SyntaxKind::Machine);
    // Participants are counted as they are parsed, so only a fresh parse knows which is one too many.
    match read(text, old.file(), Some(old)) {
        Ok(new) if new.root().nodes().filter(is_participant).count() <= MAX_PARTICIPANTS => Ok(new),
        _ => parse(text, old.file()),
    }
}

/// Reads the part of a text at `span` as one declaration, which is then the only item of the tree.
pub fn parse_declaration(text: &Arc<str>, span: Span) -> Parse {
    let mut builder = Builder::new(text, span.file, span.start);
    if let Err(refusal) = limits::check_size(span.range().len()) {
        builder.error(Diagnostic { span: span.before(), ..*refusal });
        return builder.finish(SyntaxKind::SourceFile);
    }
    types::declaration(Sink::new(builder, &text[..span.end as usize], span.file, None))
}

fn read(text: &Arc<str>, file: FileId, old: Option<&Parse>) -> Result<Parse, Box<Diagnostic>> {
    let placed = |problem: Box<Diagnostic>| Diagnostic { span: Span { file, ..problem.span }, ..*problem };
    limits::check_size(text.len()).and_then(|()| encoding::check_text(text)).map_err(placed)?;
    let parse = grammar(text, file, old)?;
    encoding::check_decoded(text, parse.comments()).map_err(placed)?;
    let Some(problem) = parse.errors().first().and_then(|_| foreign::other_language(text, file)) else {
        return Ok(parse);
    };
    let mut sink = Sink::new(Builder::new(text, file, 0), text, file, None);
    sink.give_up(problem);
    Ok(sink.finish())
}

fn grammar(text: &Arc<str>, file: FileId, old: Option<&Parse>) -> Result<Parse, Box<Diagnostic>> {
    let notation = types::notation(text);
    let sink = || {
        // Fixes spell line ends as the text does, so its first line end bears on every item.
        let newline = ["\n", "\r", "\r\n"].iter().position(|&it| it == layout::newline(text));
        let context = (newline.unwrap_or(0) as u32) << 1 | u32::from(notation == Notation::Machines);
        let context = Some(context).filter(|_| !matches!(notation, Notation::Mixed(_)));
        let resumed = old.map(|old| Builder::resume(text, old));
        let builder = resumed.filter(|builder| Sink::can_resume(builder, context));
        Sink::new(builder.unwrap_or_else(|| Builder::new(text, file, 0)), text, file, context)
    };
    let end = match notation {
        Notation::Machines => return machines::file(sink()),
        Notation::Types => text.len(),
        Notation::Mixed(first_machine) => first_machine,
    };
    // Nearly every text is shallow, and is spared a thread.
    match types::file(sink(), end, tree::SHALLOW as usize / 2) {
        Err(_) => tree::with_stack(MAX_NESTING as u32, || types::file(sink(), end, MAX_NESTING)),
        parse => parse,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Notation {
    Types,
    Machines,
    /// Local types, and machines from this offset on.
    Mixed(usize),
}
