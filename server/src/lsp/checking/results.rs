//! What is known of one version of a document at one moment.

use std::sync::Arc;

use kmc_checker::v2::Stats;
use kmc_ide::small_sizes::SmallFault;
use kmc_model::Language;
use kmc_model::Model;
use kmc_report::{Limits, Report, Status};
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::source::FileId;
use lsp_types::Range;

use super::details::Details;
use super::input::{Inline, Input};
use crate::lsp::files::Identity;
use crate::lsp::snapshot::Snapshot;

pub struct Results {
    pub input: Input,
    pub snapshot: Arc<Snapshot>,
    /// In step with the snapshot's models, unless lowering itself failed. A graph has none.
    pub systems: Vec<Checked>,
    /// False while a verdict may be moments away, when showing "checking" would only flicker.
    pub is_steady: bool,
    /// The debounce was over.
    pub is_due: bool,
    /// The included files, in the order of their ids.
    pub parts: Vec<Identity>,
    pub inline: Option<Arc<Inline>>,
}

/// Results as one file sees them: the document itself, or a file that it includes.
pub struct View {
    pub results: Arc<Results>,
    pub file: FileId,
}

/// A diagnostic, with its system and its position in that system's report.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub system: usize,
    pub index: usize,
    pub model: &'a Model,
    pub found: &'a Diagnostic,
}

/// One system's part of the results.
#[derive(Clone)]
pub struct Checked {
    pub name: Option<String>,
    /// Where in the document itself to show what concerns the whole system.
    pub anchor: Range,
    /// Its global protocol, or else the whole document.
    pub extent: Range,
    /// The other protocols that it runs.
    pub uses: Vec<Range>,
    pub phase: Phase,
    /// Before the check is done: what needs no search, and any faults found so far.
    pub report: Arc<Report>,
    /// The verdict of an earlier text, until this one has its own.
    pub stale: Option<Arc<Report>>,
    pub limits: Limits,
    pub details: Details,
    /// A fault at small values of the constants. It is no part of the report or of the verdict.
    pub small_fault: Option<Arc<SmallFault>>,
    /// The declarations and the values of constants that the check has put over the text.
    pub assumed: Vec<String>,
    /// The check panicked.
    pub failure: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Edits are not checked until they are saved.
    Unsaved,
    Checking {
        /// `None` where every queue has a capacity.
        bound: Option<u32>,
        /// `None` while the search is only queued.
        states: Option<u64>,
    },
    Done,
}

impl Results {
    /// Results with no includes and no inline execution.
    pub fn new(input: &Input, systems: Vec<Checked>) -> Self {
        let (input, snapshot) = (input.clone(), input.snapshot.clone());
        Self { input, snapshot, systems, is_steady: true, is_due: true, parts: Vec::new(), inline: None }
    }

    pub fn models(&self) -> impl Iterator<Item = (&Model, &Checked)> {
        self.snapshot.lowered().models.iter().zip(&self.systems)
    }

    /// The execution to show inline, while its model is still there.
    pub fn inlined(&self) -> Option<(&Model, &Inline)> {
        let inline = self.inline.as_deref()?;
        let is_its = |model: &&Model| model.name == inline.name && model.system == inline.system;
        Some((self.snapshot.lowered().models.iter().find(is_its)?, inline))
    }

    /// Whether the document makes sense only as a part of another.
    pub fn lacks_partners(&self) -> bool {
        let mut diagnostics = self.systems.iter().flat_map(|system| &system.report.diagnostics);
        match self.snapshot.language {
            Language::Kmc => diagnostics.any(|found| found.code == Code::UnknownParticipant),
            Language::Scribble => false,
            Language::Dot => true,
        }
    }

    pub fn checking(&self) -> Option<&Checked> {
        self.systems.iter().find(|system| matches!(system.phase, Phase::Checking { .. }))
    }
}

impl View {
    /// Those that are noted in this file, each with its system.
    pub fn small_faults(&self) -> impl Iterator<Item = (usize, &SmallFault)> {
        let systems = self.results.systems.iter().enumerate();
        let faults = systems.filter_map(|(system, it)| Some((system, it.small_fault.as_deref()?)));
        faults.filter(|(_, fault)| fault.note.span.file == self.file)
    }

    /// The diagnostics of every file of the results.
    pub fn diagnostics(&self) -> impl Iterator<Item = Placed<'_>> {
        self.results.models().enumerate().flat_map(|(system, (model, checked))| {
            let numbered = checked.report.diagnostics.iter().enumerate();
            numbered.map(move |(index, found)| Placed { system, index, model, found })
        })
    }
}

impl Checked {
    pub fn failed(failure: String) -> Self {
        let report = Report {
            is_bound_unsettled: false,
            wants_larger_bound: false,
            status: Status::Unknown,
            bound: None,
            proof: None,
            stats: Stats::default(),
            diagnostics: Vec::new(),
            omitted: 0,
            summary: "unknown: the check failed".into(),
            ran_out: None,
            assertions: Vec::new(),
            unbounded: Vec::new(),
        };
        Self {
            name: None,
            anchor: Range::default(),
            extent: Range::default(),
            uses: Vec::new(),
            phase: Phase::Done,
            report: Arc::new(report),
            stale: None,
            limits: Limits::default(),
            details: Details::default(),
            small_fault: None,
            assumed: Vec::new(),
            failure: Some(failure),
        }
    }

    pub fn has_small_fault_of(&self, other: &Self) -> bool {
        self.small_fault.as_ref().map(Arc::as_ptr) == other.small_fault.as_ref().map(Arc::as_ptr)
    }

    /// The verdict to show, and whether it is that of an earlier text.
    pub fn verdict(&self) -> Option<(&Report, bool)> {
        if self.phase == Phase::Done || self.report.status == Status::Unsafe {
            return Some((&self.report, false));
        }
        self.stale.as_deref().map(|report| (report, true))
    }
}
