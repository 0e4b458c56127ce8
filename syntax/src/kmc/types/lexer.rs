//! Names and punctuation. What is plainly a slip is taken for what it was meant to be, and marked.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::kmc::SyntaxKind::{self, *};
use crate::kmc::{foreign, trivia};
use crate::names::is_name_char;

#[derive(Clone, Copy, Debug)]
pub(in crate::kmc) struct Lexeme {
    pub kind: SyntaxKind,
    pub start: u32,
    pub end: u32,
    /// Whether no lexeme comes before it on its line.
    pub starts_line: bool,
    /// A name such as `get-item`, a mark such as `；`, or an end that a comment hides.
    pub is_flawed: bool,
}

impl Lexeme {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub(in crate::kmc) struct Lexer<'t> {
    pub text: &'t str,
    pub at: usize,
    at_start: bool,
    /// Before this offset `n-1` is three lexemes, and not a flawed name.
    pub strict_until: usize,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, at: usize, at_start: bool) -> Self {
        Self { text, at, at_start, strict_until: 0 }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Lexeme {
        let mut starts_line = std::mem::take(&mut self.at_start);
        loop {
            let gap = trivia::gap(self.text, self.at);
            starts_line |= gap.breaks_line;
            let start = gap.end;
            let (kind, end, is_flawed) = match self.name_end(start) {
                end if end > start => {
                    let joined = self.joined_end(end);
                    (Name, joined, joined > end)
                }
                _ if start == self.text.len() => (Eof, start, gap.is_open),
                _ => self.mark(start),
            };
            // The end stays where it is, so that it is the same however often it is asked for.
            if kind != Eof {
                self.at = end;
            }
            if kind != ForeignComment {
                return Lexeme { kind, start: start as u32, end: end as u32, starts_line, is_flawed };
            }
        }
    }

    #[inline(always)]
    fn name_end(&self, mut at: usize) -> usize {
        loop {
            at += match self.text.as_bytes().get(at) {
                Some(b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_') => 1,
                None | Some(..0x80) => return at,
                Some(_) => match self.text[at..].chars().next() {
                    Some(c) if is_name_char(c) => c.len_utf8(),
                    _ => return at,
                },
            }
        }
    }

    /// Takes `get-item` and `x'` for the names that they are meant to be.
    #[inline(always)]
    fn joined_end(&self, mut at: usize) -> usize {
        while at > self.strict_until {
            let length = match self.text.as_bytes()[at..] {
                [b'-', b'-' | b'>', ..] | [b'/', b'*', ..] => break,
                [b'-' | b'\'' | b'$' | b'@' | b'#' | b'/' | b'~', ..] => 1,
                [0x80..=0xff, ..] if !trivia::starts(self.text, at) => match self.text[at..].chars().next() {
                    Some(c) if look_alike(c).is_none() => c.len_utf8(),
                    _ => break,
                },
                _ => break,
            };
            at = self.name_end(at + length);
        }
        at
    }

    #[inline(always)]
    fn mark(&self, start: usize) -> (SyntaxKind, usize, bool) {
        let rest = &self.text[start..];
        let (kind, length) = match *rest.as_bytes() {
            [b'<', b'-', b'>', ..] => (BothWays, 3),
            [b'-', b'>', ..] => (Arrow, 2),
            [b'.', b'.', ..] => (DotDot, 2),
            [b'<', b'=', ..] => (LessOrEqual, 2),
            [b'>', b'=', ..] => (GreaterOrEqual, 2),
            [b'=', b'=', ..] => (Same, 2),
            [b'!', b'=', ..] => (Different, 2),
            [b'&', b'&', ..] | [b'|', b'|', ..] => (Unknown, 2),
            [b'/' | b'#' | 0x80..=0xff, ..] if foreign::comment_marker(rest).is_some() => {
                return (ForeignComment, trivia::line_end(self.text, start), false);
            }
            [byte @ 0..=0x7f, ..] => (punctuation(byte), 1),
            _ => {
                let c = rest.chars().next().unwrap_or_default();
                let plain = look_alike(c);
                return (plain.map_or(Unknown, punctuation), start + c.len_utf8(), plain.is_some());
            }
        };
        (kind, start + length, false)
    }
}

/// The punctuation that a character beyond ASCII passes for.
pub(super) fn look_alike(c: char) -> Option<u8> {
    let mut plain = c.nfkc();
    let byte = u8::try_from(plain.next()?).ok().filter(|_| plain.next().is_none())?;
    b":;,.!?{}<>()[]|=".contains(&byte).then_some(byte)
}

#[inline]
fn punctuation(byte: u8) -> SyntaxKind {
    match byte {
        b'!' => Bang,
        b'?' => Question,
        b':' => Colon,
        b';' => Semicolon,
        b',' => Comma,
        b'.' => Dot,
        b'@' => At,
        b'|' => Bar,
        b'=' => Equals,
        b'{' => LeftBrace,
        b'}' => RightBrace,
        b'[' => LeftBracket,
        b']' => RightBracket,
        b'(' => LeftParen,
        b')' => RightParen,
        b'<' => Less,
        b'>' => Greater,
        b'+' => Plus,
        b'-' => Minus,
        b'*' => Star,
        b'/' => Slash,
        b'%' => Percent,
        _ => Unknown,
    }
}
