//! From a tree to its leaves, in order.

use std::sync::atomic::{AtomicUsize, Ordering};

use tree_sitter::Tree;

use super::Text;
use crate::diagnostic::Diagnostic;
use crate::front::limits::{self, MAX_NESTING, MAX_PARTICIPANTS};
use crate::front::syntax;
use crate::model::Notation;
use crate::source::{FileId, Span};

/// A large text is parsed in pieces of about this size, whose trees fit in the processor's cache.
const PIECE_BYTES: usize = 32 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `.outputs` or `.state`, which only machines have.
    Keyword,
    /// The first of the five tokens of a transition.
    Transition,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub span: Span,
    pub kind: Kind,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(in crate::front) struct Tokens {
    pub(super) list: Vec<Token>,
    pub comments: Vec<Span>,
}

impl Tokens {
    pub fn of(tree: &Tree, file: FileId) -> Self {
        Self::at(tree, file, 0)
    }

    /// The tokens of a text whose tree nobody needs. Two threads share a large one.
    pub fn read(text: &str, file: FileId) -> Result<Self, Box<Diagnostic>> {
        limits::check_size(text.len())?;
        screen(text)?;
        let (cuts, context) = cuts(text);
        let parse = |start: usize, end: usize| {
            let context = if start == 0 { "" } else { context };
            let tree = syntax::parse(kmc_grammar::KMC, &[context, &text[start..end]].concat(), None);
            let mut tokens = Self::at(&tree, file, start - context.len());
            tokens.list.retain(|token| token.span.start as usize >= start);
            tokens
        };
        if cuts.len() == 2 {
            return Ok(parse(0, text.len()));
        }
        let next = AtomicUsize::new(0);
        let work = || -> Vec<(usize, Self)> {
            let claim = || cuts.windows(2).nth(next.fetch_add(1, Ordering::Relaxed));
            std::iter::from_fn(claim).map(|cut| (cut[0], parse(cut[0], cut[1]))).collect()
        };
        let mut pieces = std::thread::scope(|scope| {
            let helper = std::thread::Builder::new().spawn_scoped(scope, work);
            let mut pieces = work();
            if let Ok(helper) = helper {
                pieces.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            pieces
        });
        pieces.sort_by_key(|&(start, _)| start);
        let mut all = Self::default();
        all.list.reserve(pieces.iter().map(|(_, piece)| piece.list.len()).sum());
        for (_, piece) in pieces {
            all.list.extend(piece.list);
            all.comments.extend(piece.comments);
        }
        Ok(all)
    }

    fn at(tree: &Tree, file: FileId, offset: usize) -> Self {
        let language = tree.language();
        let [transition, line_comment, block_comment] =
            ["transition", "line_comment", "block_comment"].map(|kind| language.id_for_node_kind(kind, true));
        let keywords = [".outputs", ".state"].map(|kind| language.id_for_node_kind(kind, false));
        let mut tokens = Self::default();
        let mut cursor = tree.walk();
        let mut kind = Kind::Other;
        if !cursor.goto_first_child() {
            return tokens;
        }
        loop {
            let node = cursor.node();
            let id = node.kind_id();
            if node.child_count() > 0 && cursor.goto_first_child() {
                kind = if id == transition { Kind::Transition } else { Kind::Other };
                continue;
            }
            let span = Span {
                file,
                start: (offset + node.start_byte()) as u32,
                end: (offset + node.end_byte()) as u32,
            };
            if id == line_comment || id == block_comment {
                tokens.comments.push(span);
            } else {
                let first = std::mem::replace(&mut kind, Kind::Other);
                tokens
                    .list
                    .push(Token { span, kind: if keywords.contains(&id) { Kind::Keyword } else { first } });
            }
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return tokens;
                }
            }
        }
    }

    pub(super) fn first_keyword(&self) -> Option<usize> {
        self.list.iter().position(|token| token.kind == Kind::Keyword)
    }

    /// Machines, unless an action of a local type comes before the first of them.
    pub(super) fn notation(&self, text: Text) -> Notation {
        let Some(keyword) = self.first_keyword() else { return Notation::LocalTypes };
        let mut before = self.list[..keyword].iter().map(|token| text.of(token.span));
        let typed = before.any(|it| it == ":")
            && before.any(|it| it == "!" || it == "?")
            && before.any(|it| it == ";");
        if typed { Notation::LocalTypes } else { Notation::Machines }
    }

    pub(super) fn unclosed_comment(&self, text: &str) -> Option<Span> {
        let last = *self.comments.last()?;
        let comment = &text.as_bytes()[last.range()];
        (comment.starts_with(b"/*") && block_comment_length(comment).is_none()).then_some(last)
    }
}

/// The length of the block comment that `bytes` start with, if it is closed.
fn block_comment_length(bytes: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match bytes.get(at..at + 2)? {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// The offsets of the bytes that are outside comments.
fn code(text: &str) -> impl Iterator<Item = usize> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    std::iter::from_fn(move || {
        loop {
            let rest = &bytes[at..];
            at += match rest {
                [] => return None,
                [b'-', b'-', ..] => rest.iter().position(|b| b"\r\n".contains(b)).unwrap_or(rest.len()),
                [b'/', b'*', ..] => block_comment_length(rest).unwrap_or(rest.len()),
                _ => break,
            };
        }
        at += 1;
        Some(at - 1)
    })
}

fn starts_machine(text: &str, at: usize) -> bool {
    let (before, rest) = text.as_bytes().split_at(at);
    matches!(before.last(), None | Some(b'\n' | b'\r'))
        && rest.strip_prefix(b".outputs").and_then(<[u8]>::first).is_some_and(u8::is_ascii_whitespace)
}

/// Offsets from 0 to the end at which the text can be cut, and what to put before each later piece
/// so that it gets the tokens that it has in the whole.
fn cuts(text: &str) -> (Vec<usize>, &'static str) {
    let first = code(text).find(|&at| text.as_bytes()[at].is_ascii_graphic());
    let (after, context): (&[u8], _) = match first {
        _ if text.len() < 2 * PIECE_BYTES => (b"", ""),
        Some(at) if text[at..].starts_with(".outputs") => (b"\r\n", ".outputs\n"),
        _ if text.contains(".outputs") || text.contains(".state") => (b"", ""),
        _ => (b";,{}\r\n", "A:\n"),
    };
    let mut cuts = vec![0];
    for at in code(text).take_while(|_| !after.is_empty()) {
        if at >= cuts[cuts.len() - 1] + PIECE_BYTES && after.contains(&text.as_bytes()[at]) {
            cuts.push(at + 1);
        }
    }
    cuts.push(text.len());
    (cuts, context)
}

/// Refuses, in one pass over the bytes, what would take the parser long to find too large.
pub(in crate::front) fn screen(text: &str) -> Result<(), Box<Diagnostic>> {
    let span = |at: usize, length: usize| Span::default().part(at..at + length);
    syntax::check_text(text)?;
    if text.len() <= MAX_NESTING {
        return Ok(());
    }
    let (mut depth, mut machines, mut colons) = (0usize, 0, 0);
    for at in code(text) {
        match text.as_bytes()[at] {
            b'.' if starts_machine(text, at) => machines += 1,
            // In machines these are characters like any other.
            b'.' if text[at..].starts_with(".outputs") => machines = machines.max(1),
            b'{' if machines == 0 => depth += 1,
            b'}' => depth = depth.saturating_sub(1),
            b':' if machines == 0 => colons += 1,
            _ => continue,
        }
        if depth > MAX_NESTING {
            return Err(limits::too_deep(span(at, 1)).into());
        }
        if machines.max(colons) > MAX_PARTICIPANTS {
            return Err(limits::too_many_participants(span(at, 1)).into());
        }
    }
    Ok(())
}
