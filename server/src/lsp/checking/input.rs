//! Everything that the check of a document depends on. Handlers write it; the checking loop reads it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use kmc_checker::v2::{Step, System, TransitionId};
use kmc_report::Limits;

use crate::lsp::settings::Settings;
use crate::lsp::snapshot::Snapshot;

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
    pub inline: Option<Arc<Inline>>,
}

/// An execution to show beside the source, for as long as the text means the same system.
pub struct Inline {
    pub name: Option<String>,
    pub system: Arc<System>,
    pub trace: Vec<Step>,
    pub unread: Option<TransitionId>,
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
            inline: None,
        }
    }

    pub fn touch(&mut self, cause: Cause) {
        self.cause = cause;
        self.touched = Instant::now();
        self.due = self.touched + if cause == Cause::Edit { self.settings.debounce } else { Duration::ZERO };
    }

    /// Checks as if the system had these further declarations, or these values of constants. None undoes that.
    pub fn assume(&mut self, declarations: Vec<String>) {
        let mut snapshot = self.snapshot.edited(self.snapshot.version, &[]);
        snapshot.overrides = kmc_ide::what_if::overrides(declarations);
        self.snapshot = Arc::new(snapshot);
    }

    /// A setting that changes takes over from the command that had replaced it.
    pub fn configure(&mut self, settings: Settings) {
        self.bounds.take_if(|_| settings.max_bound != self.settings.max_bound);
        self.time_limit.take_if(|_| settings.time_limit != self.settings.time_limit);
        self.settings = settings;
        if self.cause == Cause::Cancel {
            self.cause = Cause::Request;
        }
    }

    /// A command outranks the file's `-- kmc: max-bound`, which outranks the setting. This lowers.
    pub fn limits(&self) -> Limits {
        let commanded = self.commanded();
        Limits {
            min_bound: commanded.map_or(1, |bounds| bounds.min),
            max_bound: commanded.map_or(self.usual_max_bound(), |bounds| bounds.max),
            time: Some(self.time_limit.unwrap_or(self.settings.time_limit)),
            memory: Some(self.settings.memory_limit),
        }
    }

    pub fn usual_max_bound(&self) -> u32 {
        written_bound(&self.snapshot).unwrap_or(self.settings.max_bound)
    }

    pub fn is_overridden(&self) -> bool {
        self.commanded().is_some() || self.time_limit.is_some()
    }

    fn commanded(&self) -> Option<&Bounds> {
        self.bounds.as_ref().filter(|bounds| written_bound(&bounds.set_on) == written_bound(&self.snapshot))
    }
}

fn written_bound(snapshot: &Snapshot) -> Option<u32> {
    snapshot.lowered().max_bound.map(|(bound, _)| bound)
}
