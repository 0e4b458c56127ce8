//! Everything that the check of a document depends on. Handlers write it; the checking loop reads it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::lsp::settings::Settings;
use crate::lsp::snapshot::Snapshot;
use crate::report::Limits;

#[derive(Clone)]
pub struct Input {
    /// Grows with every change to this value. A result of an earlier epoch is never published.
    pub epoch: u64,
    pub snapshot: Arc<Snapshot>,
    pub settings: Settings,
    /// When the user last acted on the document, which ranks its searches.
    pub touched: Instant,
    /// The end of the debounce.
    pub due: Instant,
    pub cause: Cause,
    /// Grows to make a search run again though nothing else has changed.
    pub attempt: u32,
    pub bounds: Option<Bounds>,
    pub time_limit: Option<Duration>,
}

/// What the user did last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Edit,
    /// Opened, saved or ran a command: this is checked even where edits are not.
    Request,
    Cancel,
}

/// Bounds set by a command. They hold while the file's own maximum is what it was at that time.
#[derive(Clone)]
pub struct Bounds {
    pub min: u32,
    pub max: u32,
    pub set_on: Arc<Snapshot>,
}

impl Input {
    pub fn new(snapshot: Arc<Snapshot>, settings: Settings) -> Self {
        let (now, cause) = (Instant::now(), Cause::Request);
        Self {
            epoch: 0,
            snapshot,
            settings,
            touched: now,
            due: now,
            cause,
            attempt: 0,
            bounds: None,
            time_limit: None,
        }
    }

    pub fn touch(&mut self, cause: Cause) {
        self.cause = cause;
        self.touched = Instant::now();
        self.due = self.touched + if cause == Cause::Edit { self.settings.debounce } else { Duration::ZERO };
    }

    /// A setting that changes takes over from the command that had replaced it.
    pub fn configure(&mut self, settings: Settings) {
        self.bounds.take_if(|_| settings.max_bound != self.settings.max_bound);
        self.time_limit.take_if(|_| settings.time_limit != self.settings.time_limit);
        self.settings = settings;
    }

    /// A command outranks the file's `-- kmc: max-bound`, which outranks the setting. This lowers.
    pub fn limits(&self) -> Limits {
        let written = |snapshot: &Snapshot| snapshot.lowered().max_bound.map(|(bound, _)| bound);
        let own = written(&self.snapshot);
        let commanded = self.bounds.as_ref().filter(|bounds| written(&bounds.set_on) == own);
        Limits {
            min_bound: commanded.map_or(1, |bounds| bounds.min),
            max_bound: commanded.map(|bounds| bounds.max).or(own).unwrap_or(self.settings.max_bound),
            time: Some(self.time_limit.unwrap_or(self.settings.time_limit)),
            memory: Some(self.settings.memory_limit),
        }
    }
}
