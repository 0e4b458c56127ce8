//! The tokens of both dialects.

use super::SyntaxKind::{self, *};
use crate::names::{is_blank, is_name_char};
use crate::tree::reader::{Notation, run};

/// The words that are keywords in both dialects. The others are keywords only where they can be.
pub(super) const RESERVED: [&str; 12] =
    ["at", "aux", "choice", "continue", "do", "from", "global", "or", "protocol", "rec", "role", "to"];

/// Whether Scribble can spell `text` as a role, a protocol or a label.
pub fn is_name(text: &str) -> bool {
    text.starts_with(is_name_char)
        && text.chars().all(|c| is_name_char(c) || c == '\'')
        && !RESERVED.contains(&text)
}

impl Notation for SyntaxKind {
    const SOURCE_FILE: Self = SourceFile;
    const KEYWORD: Self = Keyword;
    const ERROR: Self = Error;
    const FAULT: Self = Fault;
    const EOF: Self = Eof;

    fn lex(rest: &str) -> (Self, usize) {
        // A word takes in every character beyond ASCII, so that the parser can name one that is no letter.
        let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || !(c.is_ascii() || is_blank(c));
        let comment =
            |length: Option<usize>| length.map_or((UnclosedComment, rest.len()), |it| (Comment, it));
        match rest.as_bytes() {
            [b'/', b'/', ..] | [b'(', b'*', b')', ..] => (Comment, run(rest, |c| !matches!(c, '\n' | '\r'))),
            [b'/', b'*', ..] => comment(rest[2..].find("*/").map(|at| at + 4)),
            [b'(', b'*', ..] => comment(nested_comment(rest.as_bytes())),
            &[mark @ (b'"' | b'\''), ..] => {
                let mark = char::from(mark);
                let end = 1 + run(&rest[1..], |c| c != mark && !matches!(c, '\n' | '\r'));
                (String, end + usize::from(rest[end..].starts_with(mark)))
            }
            _ if rest.starts_with(is_blank) => (Blank, run(rest, is_blank)),
            _ if rest.starts_with(in_word) => (Name, run(rest, |c| in_word(c) || c == '\'')),
            bytes => (punctuation(bytes[0]), 1),
        }
    }
}

fn punctuation(byte: u8) -> SyntaxKind {
    match byte {
        b'{' => LeftBrace,
        b'}' => RightBrace,
        b'(' => LeftParen,
        b')' => RightParen,
        b'[' => LeftBracket,
        b']' => RightBracket,
        b'+' | b'-' | b'*' | b'/' | b'%' => Sign,
        b'<' => Less,
        b'>' => Greater,
        b':' => Colon,
        b';' => Semicolon,
        b',' => Comma,
        b'.' => Dot,
        b'@' => At,
        _ => Unknown,
    }
}

/// The length of one of nuscr's comments, if it is closed. Inside them `(*)` neither opens nor closes.
fn nested_comment(bytes: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match &bytes[at..] {
            [] => return None,
            [b'(', b'*', b')', ..] => (at + 3, depth),
            [b'(', b'*', ..] => (at + 2, depth + 1),
            [b'*', b')', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}
