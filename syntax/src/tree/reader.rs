//! Reads tokens on demand into a tree, for the notations whose lexer needs no context: Scribble, DOT and McScM.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Builder, Kind, Marker, Parse};
use crate::diagnostic::Diagnostic;
use crate::names::is_blank;
use crate::source::{FileId, Span};

/// A rule gives up with its error. Whoever knows where reading can go on reports it.
pub(crate) type Parsed<T = ()> = Result<T, Box<Diagnostic>>;

pub(crate) trait Notation: Kind {
    const SOURCE_FILE: Self;
    const KEYWORD: Self;
    const ERROR: Self;
    const FAULT: Self;
    const EOF: Self;

    /// The kind and length of the token that `rest`, which is not empty, starts with.
    /// It looks at no more than one character beyond that token.
    fn lex(rest: &str) -> (Self, usize);
}

#[derive(Clone, Copy)]
pub(crate) struct Lexeme<K> {
    pub kind: K,
    pub span: Span,
    pub starts_line: bool,
    /// How far its line is indented.
    pub indent: usize,
    /// The blank or comment just before it.
    pub after: Option<(K, Span)>,
}

pub(crate) struct Reader<'t, K> {
    text: &'t str,
    builder: Builder<'t, K>,
    /// Without blanks and comments, which are lexed again when the token after them is taken.
    ahead: VecDeque<Lexeme<K>>,
    previous: Lexeme<K>,
}

impl<'t, K: Notation> Reader<'t, K> {
    /// Reads `item`s to the end of the text, or until the rest is as in `old`, and then calls `end`.
    /// An item takes at least one token. It gets what the one before returned, and sees nothing else of it.
    pub fn file(
        text: &'t Arc<str>,
        file: FileId,
        old: Option<&'t Parse<K>>,
        item: impl Fn(&mut Self, u32) -> u32,
        end: impl FnOnce(&mut Self),
    ) -> Parse<K> {
        const LONGEST_CHARACTER: u32 = 4;
        let builder = old.map_or_else(|| Builder::new(text, file, 0), |old| Builder::resume(text, old));
        let nothing = |offset| {
            let span = Span { file, start: offset, end: offset };
            Lexeme { kind: K::EOF, span, starts_line: false, indent: 0, after: None }
        };
        let mut p = Self { text, previous: nothing(builder.offset()), builder, ahead: VecDeque::new() };
        while !p.at_end() {
            let state = p.builder.state();
            let state = item(&mut p, state);
            let reach = p.ahead.back().unwrap_or(&p.previous).span.end + LONGEST_CHARACTER;
            if p.builder.section(reach, state) {
                return p.builder.finish(K::SOURCE_FILE);
            }
            p.ahead.clear();
            p.previous = nothing(p.builder.offset());
        }
        end(&mut p);
        p.add_trivia(text.len() as u32);
        p.builder.finish(K::SOURCE_FILE)
    }

    fn lex_after(&self, last: Lexeme<K>) -> Lexeme<K> {
        let mut next =
            Lexeme { span: last.span.after(), starts_line: last.span.end == 0, after: None, ..last };
        loop {
            let rest = &self.text[next.span.start as usize..];
            let (kind, length) = if rest.is_empty() { (K::EOF, 0) } else { K::lex(rest) };
            let span = next.span.part(0..length);
            if !kind.is_trivia() {
                return Lexeme { kind, span, ..next };
            }
            let line = rest[..length].rfind(['\n', '\r']).map(|at| at + 1);
            next.starts_line |= line.is_some();
            if let Some(line) = line.or((span.start == 0).then_some(0)) {
                next.indent = rest[line..length].chars().take_while(|&c| is_blank(c)).count();
            }
            (next.span, next.after) = (span.after(), Some((kind, span)));
        }
    }

    pub fn nth(&mut self, ahead: usize) -> Lexeme<K> {
        while self.ahead.len() <= ahead {
            self.ahead.push_back(self.lex_after(*self.ahead.back().unwrap_or(&self.previous)));
        }
        self.ahead[ahead]
    }

    pub fn next(&mut self) -> Lexeme<K> {
        self.nth(0)
    }

    pub fn previous(&self) -> Lexeme<K> {
        self.previous
    }

    pub fn text(&self, span: Span) -> &'t str {
        &self.text[span.range()]
    }

    /// The text of the token `ahead` places on, which is empty at the end.
    pub fn peek(&mut self, ahead: usize) -> &'t str {
        let span = self.nth(ahead).span;
        self.text(span)
    }

    pub fn at_end(&mut self) -> bool {
        self.next().kind == K::EOF
    }

    fn add_trivia(&mut self, end: u32) {
        while self.builder.offset() < end {
            let start = self.builder.offset();
            let (kind, length) = K::lex(&self.text[start as usize..]);
            self.builder.token(kind, start + length as u32);
        }
    }

    fn bump_as(&mut self, kind: K) {
        if !self.at_end() {
            self.previous = self.next();
            self.ahead.pop_front();
            self.add_trivia(self.previous.span.start);
            self.builder.token(kind, self.previous.span.end);
        }
    }

    pub fn bump(&mut self) {
        let kind = self.next().kind;
        self.bump_as(kind);
    }

    /// Takes a token that the grammar spells out. If it is a word, that makes it a keyword.
    pub fn bump_literal(&mut self) {
        if self.peek(0).starts_with(char::is_alphabetic) { self.bump_as(K::KEYWORD) } else { self.bump() }
    }

    pub fn start(&self) -> Marker {
        self.builder.start()
    }

    pub fn complete(&mut self, marker: Marker, kind: K) {
        self.builder.complete(marker, kind);
    }

    /// Makes a node of what `rule` takes, however far it gets.
    pub fn node<T>(&mut self, kind: K, rule: impl FnOnce(&mut Self) -> T) -> T {
        let marker = self.start();
        let outcome = rule(self);
        self.complete(marker, kind);
        outcome
    }

    /// Passes over tokens, into an error node.
    pub fn skip_until(&mut self, mut stop: impl FnMut(&mut Self) -> bool) {
        self.node(K::ERROR, |p| {
            while !(p.at_end() || stop(p)) {
                p.bump();
            }
        });
    }

    /// Records an error, and leaves an empty token for it here. The list of errors has a limit and
    /// their spans may stray, so only that token tells for certain which node is at fault.
    pub fn report(&mut self, error: Diagnostic) {
        self.builder.token(K::FAULT, self.builder.offset());
        self.builder.error(error);
    }

    pub fn lose_definition(&mut self) {
        self.builder.lose_definition();
    }
}

/// The length of the start of `text` whose characters all satisfy `holds`.
pub(crate) fn run(text: &str, holds: impl Fn(char) -> bool) -> usize {
    text.find(|c| !holds(c)).unwrap_or(text.len())
}
