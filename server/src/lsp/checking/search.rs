//! The search of one system under one set of limits. It knows no text, so it outlives any edit that
//! leaves the system as it was.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use kmc_checker::v2::{Cancel, Limit, Memo, Outcome, Progress, Stats, System, Verdict};
use kmc_ide::analysis::Analysis;
use kmc_report::Limits;
use lsp_types::Url;
use rustc_hash::FxHashMap;
use tokio::sync::Notify;

use super::details::Details;
use super::pool::{Class, Pool, Ticket};
use crate::lsp::crash;
use crate::lsp::files::lock;

/// How often a running search says how far it is.
const HEARTBEAT: Duration = Duration::from_millis(250);

/// What all the searches of one document share.
pub struct Shared {
    pub uri: Url,
    pub pool: Arc<Pool>,
    pub memo: Memo,
    /// That of the checks at small sizes, which would push the real groups out of the other.
    pub small_memo: Memo,
    /// Signalled whenever a search has news.
    pub news: Notify,
}

impl Shared {
    pub fn new(uri: Url, pool: Arc<Pool>) -> Self {
        Self { uri, pool, memo: Memo::default(), small_memo: Memo::default(), news: Notify::new() }
    }
}

/// What a search has found so far.
#[derive(Clone, Default)]
pub struct Findings {
    /// The bound in hand, or 0 before the search has said.
    pub bound: u32,
    /// Every queue has a capacity, so the search has no bound.
    pub is_finite: bool,
    /// Over all the groups that are being searched.
    pub states: u64,
    /// It has a worker, and is not only queued.
    pub is_running: bool,
    /// Before the search is done, the faults found at a low bound.
    pub outcome: Option<Arc<Outcome>>,
    pub is_done: bool,
    /// The search panicked.
    pub failure: Option<String>,
    pub details: Details,
}

impl Findings {
    pub fn bound_in_hand(&self, limits: &Limits) -> Option<u32> {
        (!self.is_finite).then_some(self.bound.max(limits.min_bound))
    }
}

/// Dropping it cancels whatever still runs.
pub struct Search {
    task: Arc<Task>,
    ticket: Option<Ticket>,
    details_ticket: Option<Ticket>,
    was_stopped: bool,
}

struct Task {
    system: Arc<System>,
    limits: Limits,
    shared: Arc<Shared>,
    findings: Mutex<Findings>,
}

impl Search {
    pub fn new(system: Arc<System>, limits: Limits, shared: Arc<Shared>) -> Self {
        let task = Arc::new(Task { system, limits, shared, findings: Mutex::default() });
        Self { task, ticket: None, details_ticket: None, was_stopped: false }
    }

    pub fn findings(&self) -> Findings {
        self.task.findings().clone()
    }

    pub fn is_started(&self) -> bool {
        self.ticket.is_some() || self.was_stopped
    }

    pub fn was_stopped(&self) -> bool {
        self.was_stopped
    }

    pub fn start(&mut self, touched: Instant) {
        if !self.is_started() {
            let task = self.task.clone();
            self.ticket =
                Some(self.task.shared.pool.submit(Class::Verdict, touched, move |cancel| task.run(cancel)));
        }
    }

    /// Once the search is done, works out its details with whatever time no verdict needs.
    pub fn elaborate(&mut self, touched: Instant) {
        if self.details_ticket.is_none() && !self.was_stopped {
            let task = self.task.clone();
            let job = move |cancel: &Cancel| task.elaborate(cancel);
            self.details_ticket = Some(self.task.shared.pool.submit(Class::Detail, touched, job));
        }
    }

    /// Ends the search at the user's wish. Faults that it has found stand.
    pub fn stop(&mut self) {
        let mut findings = self.task.findings();
        if !std::mem::replace(&mut findings.is_done, true) {
            let mut cancelled = Outcome::new(Verdict::Unknown);
            cancelled.bound = findings.bound_in_hand(&self.task.limits);
            cancelled.stats = Stats { states: findings.states, transitions: 0 };
            let found = findings.outcome.take().map(Arc::unwrap_or_clone);
            let mut outcome = found.unwrap_or(cancelled);
            outcome.limit = Some(Limit::Cancelled);
            findings.outcome = Some(Arc::new(outcome));
            (self.ticket, self.was_stopped) = (None, true);
        }
    }
}

impl Task {
    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, change: impl FnOnce(&mut Findings)) {
        let mut findings = self.findings();
        if !findings.is_done {
            change(&mut findings);
            self.shared.news.notify_one();
        }
    }

    fn elaborate(&self, cancel: &Cancel) -> bool {
        let Findings { outcome: Some(outcome), mut details, .. } = self.findings().clone() else {
            return true;
        };
        // The verdict stands without them, so a panic here only goes to the log.
        while crash::contain(|| details.extend(&self.system, &outcome, &self.limits, cancel)) == Ok(true) {
            if cancel.is_cancelled() {
                return false;
            }
            self.findings().details = details.clone();
            self.shared.news.notify_one();
        }
        true
    }

    fn run(&self, cancel: &Cancel) -> bool {
        self.record(|findings| findings.is_running = true);
        let (last_beat, by_thread) = (Mutex::new(Instant::now()), Mutex::new(FxHashMap::default()));
        let observer = |progress| match progress {
            Progress::Faults(outcome) => self.record(|findings| findings.outcome = Some(Arc::new(outcome))),
            Progress::Searching { bound, states } => {
                let mut findings = self.findings();
                // Each thread tells of its own group, and the count must not jump between them.
                let mut by_thread = lock(&by_thread);
                by_thread.insert(std::thread::current().id(), (bound, states));
                let bound = by_thread.values().filter_map(|it| it.0).max();
                (findings.bound, findings.is_finite) = (bound.unwrap_or_default(), bound.is_none());
                findings.states = by_thread.values().map(|it| it.1).sum();
                if let Ok(mut last) = last_beat.lock()
                    && last.elapsed() >= HEARTBEAT
                {
                    *last = Instant::now();
                    self.shared.news.notify_one();
                }
            }
            _ => {}
        };
        let (memo, observer) = (Some(&self.shared.memo), Some(&observer as _));
        let threads = self.shared.pool.share_of_cores();
        let analysis = Analysis { memo, observer, threads, ..Analysis::new(self.limits, cancel.clone()) };
        let result = crash::contain(|| {
            crash::on_demand("search", &self.shared.uri);
            analysis.search(&self.system)
        });
        // An interrupted search may say unsafe and yet have missed faults, so the flag decides.
        if cancel.is_cancelled() {
            self.record(|findings| findings.is_running = false);
            return false;
        }
        self.record(|findings| {
            findings.is_done = true;
            match result {
                Ok(outcome) => findings.outcome = Some(Arc::new(outcome)),
                Err(failure) => findings.failure = Some(failure),
            }
        });
        true
    }
}
