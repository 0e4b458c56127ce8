//! Limits on time and memory, and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::step::Step;
use crate::tuning::Tuning;

/// About what a step takes while its path is made into a trace and then reported. That is done to
/// one path at a time.
pub(crate) const WORKING_STEP_BYTES: usize = 160;
/// What a step of every path takes: the copies of its trace in outcomes and reports.
pub(crate) const KEPT_STEP_BYTES: usize = 4 * size_of::<Step>();

/// Why work stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Memory,
    Cancelled,
}

/// A flag that another thread raises to stop a check. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What one piece of work may spend, over all its threads. The default has no limits.
#[derive(Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Option<usize>,
    held: Arc<AtomicUsize>,
    cancel: Cancel,
    /// Ends only the work that has this budget, and not that whose limits it shares.
    own_cancel: Cancel,
    pub(crate) tuning: Tuning,
}

impl Budget {
    /// The clock starts now. `memory` is in bytes.
    pub fn new(time: Option<Duration>, memory: Option<usize>, cancel: Cancel) -> Self {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Self { deadline, memory, cancel, ..Self::default() }
    }

    /// For tests.
    #[doc(hidden)]
    pub fn with_tuning(self, tuning: Tuning) -> Self {
        Self { tuning, ..self }
    }

    /// Fails once the work is cancelled or its time is up.
    pub fn poll(&self) -> Result<(), Limit> {
        if self.cancel.is_cancelled() || self.own_cancel.is_cancelled() {
            Err(Limit::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    /// For work within the same limits, which `own_cancel` can end alone.
    pub(crate) fn shared(&self, own_cancel: Cancel) -> Self {
        Self { held: self.held.clone(), cancel: self.cancel.clone(), own_cancel, ..*self }
    }

    pub(crate) fn lease(&self) -> Lease<'_> {
        Lease { budget: self, bytes: 0 }
    }
}

/// One structure's share of the memory budget, given back when it is dropped.
pub(crate) struct Lease<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Lease<'_> {
    /// Declares that the structure takes `bytes` from now on, and checks every limit.
    pub(crate) fn hold(&mut self, bytes: usize) -> Result<(), Limit> {
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        let held = self.budget.held.fetch_add(change, Ordering::Relaxed).wrapping_add(change);
        self.budget.poll()?;
        if self.budget.memory.is_some_and(|memory| held > memory) { Err(Limit::Memory) } else { Ok(()) }
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.budget.held.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
