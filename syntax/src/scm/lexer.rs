//! The tokens of McScM's language.

use super::SyntaxKind as Kind;
use crate::names::{is_blank, is_name_char};
use crate::tree::Kind as _;
use crate::tree::reader::{Notation, run};

/// What McScM itself may not take as a name.
pub const KEYWORDS: [&str; 19] = [
    "scm",
    "nb_channels",
    "lossy",
    "parameters",
    "int",
    "real",
    "automaton",
    "initial",
    "state",
    "to",
    "when",
    "with",
    "true",
    "false",
    "and",
    "or",
    "not",
    "in",
    "bad_states",
];

impl Notation for Kind {
    const SOURCE_FILE: Self = Kind::SourceFile;
    const KEYWORD: Self = Kind::Keyword;
    const ERROR: Self = Kind::Error;
    const FAULT: Self = Kind::Fault;
    const EOF: Self = Kind::Eof;

    fn lex(rest: &str) -> (Self, usize) {
        match (rest.as_bytes(), run(rest, |c| is_name_char(c) && !is_blank(c))) {
            ([b'/', b'/', ..], _) => (Kind::Comment, run(rest, |c| !matches!(c, '\n' | '\r'))),
            ([b'/', b'*', ..], _) => block_comment(rest.as_bytes()),
            _ if rest.starts_with(is_blank) => (Kind::Blank, run(rest, is_blank)),
            (_, 0) => (Kind::Punctuation, rest.chars().next().map_or(1, char::len_utf8)),
            (bytes, length) if bytes[..length].iter().all(u8::is_ascii_digit) => (Kind::Number, length),
            (_, length) => (Kind::Word, length),
        }
    }
}

/// They nest, as in a `.kmc` file, so that no text is a comment in one and the header in the other.
fn block_comment(bytes: &[u8]) -> (Kind, usize) {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match &bytes[at..] {
            [] => return (Kind::Unclosed, at),
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    (Kind::Comment, at)
}

/// Whether a text starts with `scm Name :`. The extension says nothing, since Scheme has it too.
pub fn is_model(mut text: &str) -> bool {
    let tokens = std::iter::from_fn(|| {
        let (kind, length) = (!text.is_empty()).then(|| Kind::lex(text))?;
        let token = &text[..length];
        text = &text[length..];
        Some((kind, token))
    });
    let mut tokens = tokens.filter(|(kind, _)| !kind.is_trivia());
    matches!(tokens.next(), Some((_, "scm")))
        && matches!((tokens.next(), tokens.next()), (Some((Kind::Word | Kind::Number, _)), Some((_, ":"))))
}
