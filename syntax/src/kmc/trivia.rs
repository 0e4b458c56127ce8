//! Blanks and comments, which both notations share.

use super::SyntaxKind;
use crate::names::is_blank;

/// No token is decided by more bytes than this after its end.
pub(super) const PEEK: usize = 8;

/// The blanks or the comment at an offset, and where they end.
#[inline(always)]
pub(super) fn at(text: &str, start: usize) -> Option<(SyntaxKind, usize)> {
    match &text.as_bytes()[start..] {
        [b'-', b'-', ..] => Some((SyntaxKind::LineComment, line_end(text, start))),
        [b'/', b'*', ..] => Some((SyntaxKind::BlockComment, block_end(text, start).unwrap_or(text.len()))),
        [b'!'..=b'~', ..] => None,
        _ => Some((SyntaxKind::Blank, blanks_end(text, start))).filter(|&(_, end)| end > start),
    }
}

#[inline(always)]
fn blanks_end(text: &str, mut at: usize) -> usize {
    loop {
        at += match text.as_bytes().get(at) {
            Some(b' ' | b'\t'..=b'\r') => 1,
            None | Some(b'!'..=b'~') => return at,
            Some(_) => match text[at..].chars().next() {
                Some(c) if is_blank(c) => c.len_utf8(),
                _ => return at,
            },
        }
    }
}

pub(super) fn line_end(text: &str, at: usize) -> usize {
    text.as_bytes()[at..].iter().position(is_line_end).map_or(text.len(), |length| at + length)
}

#[inline]
pub(super) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Where the block comment at `start` ends, if it is closed. Comments nest, as KMC's do.
pub(super) fn block_end(text: &str, start: usize) -> Option<usize> {
    let (mut depth, mut at) = (1, start + 2);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// All the blanks and comments between two tokens.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub end: usize,
    pub breaks_line: bool,
    /// Whether it ends the text with a comment that is never closed.
    pub is_open: bool,
}

#[inline(always)]
pub(super) fn gap(text: &str, start: usize) -> Gap {
    let mut gap = Gap { end: start, breaks_line: false, is_open: false };
    loop {
        match text.as_bytes().get(gap.end) {
            Some(b' ') => gap.end += 1,
            Some(b'\n') => (gap.end, gap.breaks_line) = (gap.end + 1, true),
            Some(b'!'..=b',' | b'0'..=b'~') => return gap,
            _ => return longer_gap(text, gap),
        }
    }
}

fn longer_gap(text: &str, mut gap: Gap) -> Gap {
    while let Some((kind, end)) = at(text, gap.end) {
        gap.breaks_line = gap.breaks_line || text.as_bytes()[gap.end..end].iter().any(is_line_end);
        gap.is_open =
            kind == SyntaxKind::BlockComment && end == text.len() && block_end(text, gap.end).is_none();
        gap.end = end;
    }
    gap
}

/// Whether a blank or a comment starts at an offset.
#[inline]
pub(super) fn starts(text: &str, at: usize) -> bool {
    match &text.as_bytes()[at..] {
        [b'-', b'-', ..] | [b'/', b'*', ..] | [b' ' | b'\t'..=b'\r', ..] => true,
        [b'!'..=b'~', ..] => false,
        _ => text[at..].starts_with(is_blank),
    }
}
