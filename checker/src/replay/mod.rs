//! Decides whether what a program logged is an execution of a system, one event at a time.
//!
//! Sends and receives must be logged, and other steps may be. So several states can fit, and all are
//! followed. Every one of them has taken equally many events, and what all have taken is forgotten.

mod choice;
mod event;
mod lanes;
mod refusal;
mod run;
mod state;
mod tables;
mod trail;

use std::num::NonZero;

use self::choice::Chooser;
pub use self::event::{Act, Event, Origin};
pub use self::refusal::{Obstacle, Refusal};
pub use self::run::Run;
use self::tables::Tables;
use crate::budget::{Budget, Limit};
use crate::system::{ParticipantId, System, TransitionId};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whose events are given; `None` is everyone. Of the others, and of the queues that they use,
    /// nothing is assumed.
    pub followed: Option<Vec<ParticipantId>>,
    /// Only each participant's own events come in order, and any merge of them may be the execution.
    pub is_causal: bool,
    /// Everyone must end, crash or be idle, and no message be left that is owed a read.
    pub is_complete: bool,
    /// For [`Replay::untaken`].
    pub keeps_coverage: bool,
    /// For [`Replay::execution`], at a cost in memory for every step.
    pub keeps_execution: bool,
    /// How many states may fit at once.
    pub max_states: usize,
    /// Keeps only so many states after each event, those with the fewest messages lost, and then in flight.
    /// What then fits is still an execution, but a refusal means nothing once [`Replay::has_dropped_states`].
    pub width: Option<NonZero<usize>>,
    /// Assumes nothing of any queue. A refusal then still holds, but what fits may be no execution.
    pub ignores_queues: bool,
}

impl Options {
    pub const MAX_STATES: usize = 10_000;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            followed: None,
            is_causal: false,
            is_complete: false,
            keeps_coverage: false,
            keeps_execution: false,
            max_states: Self::MAX_STATES,
            width: None,
            ignores_queues: false,
        }
    }
}

/// After one of these, a run has only its [`Replay::execution`] to give.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// No execution fits.
    Refused(Box<Refusal>),
    /// More than [`Options::max_states`] fit, and nothing is decided.
    TooManyStates,
    Limit(Limit),
}

/// Follows any number of [`Run`]s of one system.
pub struct Replay<'a> {
    tables: Tables<'a>,
    options: Options,
    budget: &'a Budget,
    chooser: Chooser,
    /// By lane.
    has_ended: Vec<bool>,
    /// By lane: the events that are held, over all runs.
    held: Vec<usize>,
    /// By branch.
    is_covered: Vec<bool>,
    given: u64,
    has_dropped_states: bool,
}

impl<'a> Replay<'a> {
    pub fn new(system: &'a System, options: Options, budget: &'a Budget) -> Self {
        let mut is_followed = vec![options.followed.is_none(); system.automata.len()];
        options.followed.iter().flatten().for_each(|it| is_followed[it.index()] = true);
        let has_ended = vec![false; if options.is_causal { is_followed.len() } else { 1 }];
        let tables = Tables::new(system, is_followed, options.ignores_queues);
        let mut replay = Self {
            chooser: Chooser::new(system.automata.len(), budget.tuning.without),
            held: vec![0; has_ended.len()],
            is_covered: vec![false; tables.branches.len()],
            given: 0,
            has_dropped_states: false,
            tables,
            options,
            budget,
            has_ended,
        };
        replay.expect_events();
        replay
    }

    /// Undoes [`Self::finish`] and [`Self::end_events_of`], for runs that start from now on.
    pub fn expect_events(&mut self) {
        for (lane, has_ended) in self.has_ended.iter_mut().enumerate() {
            *has_ended = self.options.is_causal && !self.tables.is_followed[lane];
        }
    }

    #[inline]
    pub fn follows(&self, participant: ParticipantId) -> bool {
        self.tables.is_followed[participant.index()]
    }

    pub fn has_dropped_states(&self) -> bool {
        self.has_dropped_states
    }

    /// In a causal merge, says that no run gets another event of this participant. Until then, others'
    /// events may have to be held.
    pub fn end_events_of(&mut self, participant: ParticipantId) {
        if self.options.is_causal {
            self.has_ended[participant.index()] = true;
        }
    }

    /// How many of a participant's events wait to be taken. Memory stays least if the next event
    /// comes from whoever has the fewest.
    pub fn held(&self, participant: ParticipantId) -> usize {
        self.held[self.lane(participant)]
    }

    /// The transitions of those followed that no run has taken, of the runs that have finished. Where
    /// several executions fit, a transition counts if one that was followed takes it.
    pub fn untaken(&self) -> Vec<TransitionId> {
        let branches = self.tables.branches.iter().zip(&self.is_covered);
        branches
            .filter(|(it, taken)| !**taken && self.follows(it.id.participant))
            .map(|(it, _)| it.id)
            .collect()
    }

    #[inline]
    fn lane(&self, participant: ParticipantId) -> usize {
        if self.options.is_causal { participant.index() } else { 0 }
    }
}
