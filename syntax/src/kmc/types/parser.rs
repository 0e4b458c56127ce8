//! What the grammar is written with: looking ahead, taking lexemes, and reporting slips.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::lexer::{Lexeme, Lexer, look_alike};
use crate::diagnostic::Diagnostic;
use crate::kmc::SyntaxKind::{self, Eof, Error, Name, Percent};
use crate::kmc::sink::Sink;
use crate::kmc::trivia::{self, PEEK};
use crate::names::{is_name, is_name_char, normal, quote};
use crate::problems::syntax;
use crate::source::Span;
use crate::tree::Marker;

/// Lexemes are read only when they are asked for, so that the lexer's place says what an item depends on.
struct Ahead<'t> {
    lexer: Lexer<'t>,
    lexemes: VecDeque<Lexeme>,
    reach: usize,
}

pub(super) struct Parser<'t> {
    sink: Sink<'t>,
    current: Lexeme,
    ahead: RefCell<Ahead<'t>>,
    /// What was taken last.
    pub last: Span,
    /// Set from an error to the next sign that reading is back on track. Errors between are its echoes.
    pub recovering: bool,
    /// Whether this item has an error that may have unbalanced its braces.
    pub braces_off: bool,
    /// How many choices are open, and how many may be.
    pub depth: usize,
    pub deepest: usize,
    /// The variables in scope, outermost first, and how often each is bound.
    scopes: Vec<Cow<'t, str>>,
    bound: FxHashMap<Cow<'t, str>, u32>,
    flawed_names: Vec<Span>,
    refusal: Option<Box<Diagnostic>>,
}

impl<'t> Parser<'t> {
    pub fn new(sink: Sink<'t>, end: usize, deepest: usize) -> Self {
        let mut lexer = Lexer::new(&sink.text[..end], sink.offset(), sink.offset() == 0);
        let current = lexer.next();
        Self {
            current,
            ahead: RefCell::new(Ahead { lexer, lexemes: VecDeque::new(), reach: current.end as usize }),
            last: sink.span(sink.offset()..sink.offset()),
            recovering: sink.flag(),
            braces_off: false,
            depth: 0,
            deepest,
            scopes: Vec::new(),
            bound: FxHashMap::default(),
            flawed_names: Vec::new(),
            refusal: None,
            sink,
        }
    }

    /// Ends an item. True if the rest of the file is known from an earlier parse.
    #[must_use]
    pub fn end_item(&mut self) -> bool {
        let ahead = self.ahead.get_mut();
        // All the uses of a flawed name share one error, so the items from the first on stand together.
        let stands_alone = self.flawed_names.is_empty() && ahead.lexer.strict_until <= self.sink.offset();
        stands_alone && self.refusal.is_none() && self.sink.section(ahead.reach + PEEK, self.recovering)
    }

    /// The error says why the parser stopped before the end.
    pub fn finish(mut self) -> (Sink<'t>, Option<Box<Diagnostic>>) {
        self.report_flawed_names();
        (self.sink, self.refusal)
    }

    // Looking

    #[inline(always)]
    pub fn nth(&self, n: usize) -> Lexeme {
        if n == 0 {
            return self.current;
        }
        let ahead = &mut *self.ahead.borrow_mut();
        if ahead.lexemes.len() < n {
            ahead.fill(n, self.current.kind);
        }
        *ahead.lexemes.get(n - 1).or(ahead.lexemes.back()).unwrap_or(&self.current)
    }

    #[inline]
    pub fn kind(&self, n: usize) -> SyntaxKind {
        self.nth(n).kind
    }

    #[inline]
    pub fn at(&self, kind: SyntaxKind) -> bool {
        self.current.kind == kind
    }

    #[inline]
    pub fn span(&self, n: usize) -> Span {
        let Lexeme { start, end, .. } = self.nth(n);
        Span { start, end, ..self.last }
    }

    #[inline]
    pub fn text(&self, span: Span) -> &'t str {
        &self.sink.text[span.range()]
    }

    #[inline]
    pub fn spelling(&self, n: usize) -> &'t str {
        self.text(self.span(n))
    }

    pub fn quote(&self, span: Span) -> String {
        quote(self.text(span))
    }

    /// Whether a lexeme is on the line of the one before it.
    #[inline]
    pub fn continues_line(&self, n: usize) -> bool {
        let lexeme = self.nth(n);
        lexeme.kind != Eof && !lexeme.starts_line
    }

    /// Whether the text ends here because of an error that is reported elsewhere.
    fn is_cut_short(&self) -> bool {
        self.at(Eof) && (self.current.is_flawed || (self.current.end as usize) < self.sink.text.len())
    }

    // Taking

    #[inline]
    pub fn start(&self) -> Marker {
        self.sink.tree.start()
    }

    #[inline]
    pub fn complete(&mut self, marker: Marker, kind: SyntaxKind) {
        self.sink.tree.complete(marker, kind);
    }

    #[inline]
    pub fn bump(&mut self) -> Span {
        self.bump_as(self.current.kind)
    }

    #[inline]
    pub fn bump_as(&mut self, kind: SyntaxKind) -> Span {
        let span = self.span(0);
        if self.at(Eof) {
            return span;
        }
        self.sink.token(kind, span);
        if self.current.is_flawed {
            self.flaw(span);
        }
        let ahead = self.ahead.get_mut();
        match ahead.lexemes.pop_front() {
            Some(next) => self.current = next,
            None => self.current = ahead.read(),
        }
        self.last = span;
        span
    }

    /// Takes a lexeme as it is, whatever characters it has.
    pub fn bump_any(&mut self) {
        self.current.is_flawed &= !self.at(Name);
        self.bump();
    }

    #[inline]
    pub fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    /// Puts lexemes in the tree as an error, without reporting one.
    pub fn skip(&mut self, count: usize) -> Span {
        let (first, marker) = (self.span(0), self.start());
        (0..count).for_each(|_| self.bump_any());
        self.complete(marker, Error);
        first.to(self.last)
    }

    /// Ends the next name after `length` bytes, so that the rest of it is read anew.
    pub fn cut(&mut self, length: usize) {
        self.current.end = self.current.start + length as u32;
        self.current.is_flawed = !is_name(self.spelling(0));
        self.ahead.get_mut().restart(self.current.end as usize);
    }

    /// Ends a flawed name at its first `mark`, where that has a meaning, as in `n-1` and `A@done`.
    pub fn cut_at(&mut self, mark: impl Fn(char) -> bool) {
        if self.at(Name)
            && self.current.is_flawed
            && let Some(length) = self.spelling(0).find(mark)
        {
            self.ahead.get_mut().lexer.strict_until = self.current.end as usize;
            self.cut(length);
        }
    }

    /// Takes a `%` for the start of a comment, where it can be no operator.
    #[inline]
    pub fn percent_comments(&mut self) {
        if self.at(Percent) {
            self.take_percent_comments();
        }
    }

    #[cold]
    fn take_percent_comments(&mut self) {
        while self.at(Percent) {
            let start = self.current.range().start;
            let end = trivia::line_end(self.ahead.get_mut().lexer.text, start);
            self.sink.foreign_comment(self.sink.span(start..end));
            self.ahead.get_mut().restart(end);
            self.current = self.ahead.get_mut().read();
        }
    }

    /// Takes a comment that is never closed into the item, which it may have cut short.
    pub fn unclosed_comment(&mut self) {
        if self.at(Eof) && self.current.is_flawed {
            self.sink.trivia(self.current.range().end);
        }
    }

    // Variables, which tell a jump from a slip

    pub fn bind(&mut self, name: Span) {
        let name = normal(self.text(name));
        *self.bound.entry(name.clone()).or_default() += 1;
        self.scopes.push(name);
    }

    pub fn is_bound(&self, n: usize) -> bool {
        self.bound.get(&*normal(self.spelling(n))).is_some_and(|&count| count > 0)
    }

    /// Runs `read`, after which the variables that it has bound are out of scope.
    #[inline]
    pub fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scopes.len();
        let result = read(self);
        for name in self.scopes.drain(outer..) {
            self.bound.entry(name).and_modify(|count| *count -= 1);
        }
        result
    }

    // Reporting

    pub fn error(&mut self, problem: impl FnOnce(&Self) -> Diagnostic) {
        if !self.recovering && !self.is_cut_short() && !self.sink.tree.is_full() {
            let problem = problem(self);
            self.sink.tree.error(problem);
        }
        self.recovering = true;
    }

    /// Reports that `what` should follow what was taken last.
    pub fn expected(&mut self, what: &str) {
        self.error(|p| syntax(p.last, format!("Expected {what} after {}.", p.quote(p.last))));
    }

    pub fn missing(&mut self, mark: &str, after: Span) {
        self.error(|p| {
            let problem = syntax(after, format!("Expected `{}` after {}.", mark.trim(), p.quote(after)));
            problem.with_fix(format!("Insert `{}`", mark.trim()), [after.after()], mark)
        });
    }

    /// Takes the next lexeme for the `mark` that it should have been.
    pub fn mistyped(&mut self, kind: SyntaxKind, mark: &str, purpose: &str) -> Span {
        let span = self.span(0);
        self.error(|p| {
            let problem = syntax(span, format!("Expected `{mark}` {purpose}, not {}.", p.quote(span)));
            problem.with_fix(format!("Change to `{mark}`"), [span], mark)
        });
        self.bump_as(kind)
    }

    pub fn superfluous(&mut self, why: impl FnOnce(&Self) -> String) {
        self.error(|p| {
            let (span, found) = (p.span(0), p.quote(p.span(0)));
            syntax(span, format!("Unexpected {found}: {}.", why(p))).with_fix(
                format!("Remove {found}"),
                [span],
                "",
            )
        });
        self.skip(1);
    }

    pub fn lose_definition(&mut self) {
        self.sink.tree.lose_definition();
    }

    /// Stops at a limit: from here on the text seems to be at its end.
    pub fn refuse(&mut self, problem: Diagnostic) {
        self.refusal.get_or_insert(problem.into());
        let end = self.current.start;
        self.current = Lexeme { kind: Eof, end, is_flawed: false, ..self.current };
        self.ahead.get_mut().lexemes.clear();
    }

    #[cold]
    fn flaw(&mut self, span: Span) {
        if self.at(Name) {
            return self.flawed_names.push(span);
        }
        let found = self.text(span).chars().next().unwrap_or_default();
        let plain = String::from_iter(look_alike(found).map(char::from));
        let message = format!(
            "Expected `{plain}`. This is `{found}` (U+{:04X}), which only looks like it.",
            found as u32
        );
        self.sink.tree.error(syntax(span, message).with_fix(format!("Change to `{plain}`"), [span], &plain));
    }

    /// One error for each spelling.
    fn report_flawed_names(&mut self) {
        let mut uses = FxHashMap::<_, Vec<_>>::default();
        self.flawed_names.iter().for_each(|&span| uses.entry(self.text(span)).or_default().push(span));
        for &first in &self.flawed_names {
            let name = &self.sink.text[first.range()];
            let Some(everywhere) = uses.remove(name).filter(|_| !self.sink.tree.is_full()) else { continue };
            let Some((at, mark)) = name.match_indices(|c| !is_name_char(c)).next() else { continue };
            let message =
                format!("{} cannot be part of a name. Expected letters, digits and `_`.", quote(mark));
            let legal = normal(name).replace(|c| !is_name_char(c), "_");
            let problem = syntax(first.part(at..at + mark.len()), message);
            self.sink.tree.error(problem.with_fix(
                format!("Change to {}", quote(&legal)),
                everywhere,
                &legal,
            ));
        }
    }
}

impl Ahead<'_> {
    #[inline(always)]
    fn read(&mut self) -> Lexeme {
        let lexeme = self.lexer.next();
        self.reach = self.reach.max(lexeme.end as usize);
        lexeme
    }

    /// Reads until `count` lexemes follow the `current` one, or the text has ended.
    #[inline(never)]
    fn fill(&mut self, count: usize, current: SyntaxKind) {
        while self.lexemes.len() < count && self.lexemes.back().map_or(current, |last| last.kind) != Eof {
            let next = self.read();
            self.lexemes.push_back(next);
        }
    }

    fn restart(&mut self, at: usize) {
        self.lexemes.clear();
        self.lexer.at = at;
    }
}
