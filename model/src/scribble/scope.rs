//! The names of one kind that are defined in one place.

use std::borrow::Cow;
use std::cell::Cell;

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::names::{closest, list, normal, quote};
use kmc_syntax::source::{Sources, Span};
use rustc_hash::FxHashMap;

/// A suggestion costs a pass over the candidates, so a scope makes only so many, among so many.
const SUGGESTIONS: usize = 20;
const CANDIDATES: usize = 200;

/// Names by the position of their first definition.
pub(super) struct Scope<'t> {
    sources: &'t Sources,
    pub spans: Vec<Span>,
    positions: FxHashMap<Cow<'t, str>, usize>,
    suggested: Cell<usize>,
}

impl<'t> Scope<'t> {
    pub fn new(sources: &'t Sources, names: impl IntoIterator<Item = Span>) -> Self {
        let (spans, mut positions): (Vec<Span>, FxHashMap<_, _>) =
            (names.into_iter().collect(), Default::default());
        for (position, span) in spans.iter().enumerate() {
            positions.entry(normal(sources.text(*span))).or_insert(position);
        }
        Self { sources, spans, positions, suggested: Cell::new(0) }
    }

    pub fn find(&self, name: Span) -> Option<usize> {
        self.positions.get(&*normal(self.sources.text(name))).copied()
    }

    /// What a name with no dots stands for.
    pub fn find_path(&self, path: &[Span]) -> Option<usize> {
        self.find(*path.first().filter(|_| path.len() == 1)?)
    }

    fn names(&self) -> impl ExactSizeIterator<Item = &'t str> {
        self.spans.iter().map(|&span| self.sources.text(span))
    }

    pub fn duplicate(&self, position: usize, code: Code) -> Option<Diagnostic> {
        let span = self.spans[position];
        let first = self.find(span).filter(|&first| first != position && !span.is_empty())?;
        let problem =
            Diagnostic::error(code, span, format!("{} is defined twice.", quote(self.sources.text(span))));
        Some(
            problem
                .with_label("defined again here")
                .with_related(self.spans[first], "It is first defined here."),
        )
    }

    /// `place` completes the sentence "There is no `kind` X".
    pub fn unknown(&self, span: Span, code: Code, kind: &str, place: &str) -> Diagnostic {
        let name = self.sources.text(span);
        let message = format!("There is no {kind} {} {place}.", quote(name));
        let problem = |message| Diagnostic::error(code, span, message).with_label("not defined");
        let candidates =
            if self.suggested.replace(self.suggested.get() + 1) < SUGGESTIONS { CANDIDATES } else { 0 };
        match closest(name, self.names().take(candidates)).filter(|&meant| meant != name) {
            Some(meant) => problem(format!("{message} Did you mean {}?", quote(meant))).with_fix(
                format!("Change to {}", quote(meant)),
                [span],
                meant,
            ),
            None if code == Code::UnboundVariable || self.spans.is_empty() => problem(message),
            None => problem(message).with_help(format!("The {kind}s are {}.", list(self.names()))),
        }
    }
}
