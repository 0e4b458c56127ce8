//! Findings in words, for the terminal and the editor alike. Nothing here searches or does I/O.

pub mod chart;
mod codes;
pub mod explain;
pub mod export;
pub mod print;
pub mod properties;
pub mod quotes;
pub mod reordering;
pub mod replay;
mod summary;
pub mod text;
pub mod words;

use std::time::Duration;

pub use codes::what_ran_out;
use kmc_checker::v2::{AssertionResult, Finding, Limit, Outcome, Problem, Proof, Queue, Stats, Verdict};
use kmc_model::Model;
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::limits::MAX_BOUND;
use words::Words;

/// How many diagnostics one system shows: the gravest come first.
pub const MAX_DIAGNOSTICS: usize = 100;
/// How many related places one diagnostic has.
pub const MAX_RELATED: usize = 100;

/// The limits that a check ran under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Above 1, a proof at this very bound does not show that it is the least.
    pub min_bound: u32,
    pub max_bound: u32,
    pub time: Option<Duration>,
    /// In bytes.
    pub memory: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { min_bound: 1, max_bound: 8, time: None, memory: None }
    }
}

/// Ordered so that the greatest is the gravest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Safe,
    Unknown,
    Unsafe,
    Invalid,
}

impl Status {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Unknown => "unknown",
            Self::Invalid => "invalid",
        }
    }
}

/// Why a check ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RanOut {
    Bounds,
    Limit(Limit),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub status: Status,
    /// As [`Outcome::bound`]; absent too when nothing was searched.
    pub bound: Option<u32>,
    /// As [`Outcome::is_bound_unsettled`].
    pub is_bound_unsettled: bool,
    /// A larger maximum might give a verdict, or a safe system a bound.
    pub wants_larger_bound: bool,
    pub proof: Option<Proof>,
    pub stats: Stats,
    /// By severity, then in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// How many more there were than [`MAX_DIAGNOSTICS`].
    pub omitted: usize,
    /// One line that starts with the status, such as `safe: 2-MC, least bound k = 2`.
    pub summary: String,
    /// Present exactly when a search ended as unknown.
    pub ran_out: Option<RanOut>,
    /// One for each of the system's assertions, in step with [`Model::assertions`].
    pub assertions: Vec<AssertionResult>,
    /// As [`Outcome::unbounded`].
    pub unbounded: Vec<Queue>,
}

impl Report {
    /// Without an outcome, a valid model is unknown and has the diagnostics that need no search.
    /// The outcome must be that of `model.system`, or of an equal system.
    pub fn new(model: &Model, outcome: Option<&Outcome>, limits: &Limits) -> Self {
        let words = Words::new(model);
        let valid = model.is_valid();
        let outcome = outcome.filter(|_| valid);
        let status = match outcome.map(|outcome| outcome.verdict) {
            _ if !valid => Status::Invalid,
            Some(Verdict::Safe) => Status::Safe,
            Some(Verdict::Unsafe) => Status::Unsafe,
            Some(Verdict::Unknown) | None => Status::Unknown,
        };

        let mut found = Collected { model, diagnostics: Vec::new(), omitted: 0 };
        found.add(&model.problems, Diagnostic::clone);
        // What is left of a broken text would give warnings about things that nobody wrote.
        if valid {
            codes::collect(&words, outcome, limits, &mut found);
        }
        let (diagnostics, omitted) = found.finish();

        let unknown = outcome.filter(|outcome| outcome.verdict == Verdict::Unknown);
        let mut assertions = outcome.map(|outcome| outcome.assertions.clone()).unwrap_or_default();
        assertions.resize(model.system.assertions.len(), AssertionResult::Unknown);
        let errors = diagnostics.iter().filter(|found| found.severity == Severity::Error).count();
        Self {
            status,
            bound: outcome.and_then(|outcome| outcome.bound),
            is_bound_unsettled: outcome.is_some_and(|outcome| outcome.is_bound_unsettled),
            wants_larger_bound: outcome.is_some_and(wants_larger_bound),
            proof: outcome.and_then(|outcome| outcome.proof),
            stats: outcome.map(|outcome| outcome.stats).unwrap_or_default(),
            summary: summary::line(&words, outcome, limits, errors, omitted),
            ran_out: unknown.map(|outcome| outcome.limit.map_or(RanOut::Bounds, RanOut::Limit)),
            assertions,
            unbounded: outcome.map(|outcome| outcome.unbounded.clone()).unwrap_or_default(),
            diagnostics,
            omitted,
        }
    }
}

fn wants_larger_bound(outcome: &Outcome) -> bool {
    let grows = |it: &Finding| matches!(it.problem, Problem::NoRoom { .. }) && it.repeats.is_some();
    match outcome.verdict {
        Verdict::Unknown => outcome.limit.is_none(),
        _ => {
            !(outcome.unbounded.is_empty()
                || outcome.is_bound_unsettled
                || outcome.findings.iter().any(grows))
        }
    }
}

/// The maximum to suggest when the bounds up to this one have run out.
pub fn larger_bound(bound: u32) -> Option<u32> {
    (bound < MAX_BOUND).then(|| MAX_BOUND.min(2 * bound))
}

/// The name of a proof in JSON.
pub fn proof_name(proof: Proof) -> &'static str {
    match proof {
        Proof::Kmc => "k-mc",
        Proof::Finite => "finite",
        Proof::Abstraction => "abstraction",
        _ => "reduction",
    }
}

/// Diagnostics under the cap. Those that cannot be shown are counted and never worded.
struct Collected<'m> {
    model: &'m Model,
    diagnostics: Vec<Diagnostic>,
    omitted: usize,
}

impl Collected<'_> {
    fn add<T>(&mut self, items: impl IntoIterator<Item = T>, word: impl FnMut(T) -> Diagnostic) {
        let mut items = items.into_iter();
        let shown = items.by_ref().map(word).filter(|found| !self.model.hides(found));
        self.diagnostics.extend(shown.take(MAX_DIAGNOSTICS));
        self.omitted += items.count();
    }

    fn finish(self) -> (Vec<Diagnostic>, usize) {
        let Self { mut diagnostics, omitted, .. } = self;
        diagnostics.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span, diagnostic.code));
        // Several states can share one source, and would say the same there.
        diagnostics.dedup_by(|a, b| (a.span, a.code, &a.message) == (b.span, b.code, &b.message));
        let over = diagnostics.len().saturating_sub(MAX_DIAGNOSTICS);
        // That errors may be missing is told even where there are many.
        let limit = diagnostics.iter().position(|diagnostic| diagnostic.code == Code::LimitReached);
        if let Some(limit) = limit.filter(|&limit| limit >= MAX_DIAGNOSTICS) {
            diagnostics.swap(MAX_DIAGNOSTICS - 1, limit);
        }
        diagnostics.truncate(MAX_DIAGNOSTICS);
        (diagnostics, omitted + over)
    }
}
