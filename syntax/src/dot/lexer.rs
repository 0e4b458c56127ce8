//! The tokens of the DOT language.

use super::SyntaxKind as Kind;
use crate::names::is_blank;
use crate::tree::reader::{Notation, run};

impl Notation for Kind {
    const SOURCE_FILE: Self = Kind::SourceFile;
    const KEYWORD: Self = Kind::Keyword;
    const ERROR: Self = Kind::Error;
    const FAULT: Self = Kind::Fault;
    const EOF: Self = Kind::Eof;

    fn lex(rest: &str) -> (Self, usize) {
        let in_word =
            |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.' || !(c.is_ascii() || is_blank(c));
        match rest.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => (Kind::Comment, run(rest, |c| !matches!(c, '\n' | '\r'))),
            [b'/', b'*', ..] => {
                rest[2..].find("*/").map_or((Kind::Unclosed, rest.len()), |at| (Kind::Comment, at + 4))
            }
            [b'"', ..] => string(rest.as_bytes()),
            [b'<', ..] => html(rest.as_bytes()),
            [b'{', ..] => (Kind::LeftBrace, 1),
            [b'}', ..] => (Kind::RightBrace, 1),
            [b'-', b'>' | b'-', ..] => (Kind::Punctuation, 2),
            [b'-', b'0'..=b'9' | b'.', ..] => (Kind::Word, 1 + run(&rest[1..], in_word)),
            _ if rest.starts_with(in_word) => (Kind::Word, run(rest, in_word)),
            _ if rest.starts_with(is_blank) => (Kind::Blank, run(rest, is_blank)),
            _ => (Kind::Punctuation, 1),
        }
    }
}

fn string(bytes: &[u8]) -> (Kind, usize) {
    let mut at = 1;
    loop {
        at += match &bytes[at..] {
            [b'"', ..] => return (Kind::String, at + 1),
            [] => return (Kind::Unclosed, at),
            [b'\\', _, ..] => 2,
            _ => 1,
        };
    }
}

fn html(bytes: &[u8]) -> (Kind, usize) {
    let mut depth = 0;
    let end = bytes.iter().position(|&byte| {
        depth += i32::from(byte == b'<') - i32::from(byte == b'>');
        depth == 0
    });
    end.map_or((Kind::Unclosed, bytes.len()), |end| (Kind::Html, end + 1))
}
