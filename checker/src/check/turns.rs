//! Gives the abstraction its turns beside the bounded search.
//!
//! Turns go by counts of configurations. A spare core takes a turn early, but its result is looked at
//! only when it is due, so the outcome is the same on every run and on any number of cores.

use std::thread::{Scope, ScopedJoinHandle};

use crate::abstraction::Abstraction;
use crate::budget::Budget;
use crate::task::Task;
use crate::tuning::Turn;

enum Place<'scope, 'a> {
    Here(Abstraction<'a>),
    Away(Turn, ScopedJoinHandle<'scope, Abstraction<'a>>),
}

pub(super) struct Turns<'scope, 'a> {
    /// Absent only while it changes.
    place: Option<Place<'scope, 'a>>,
    /// Where a turn can be taken early, and with what budget.
    spare: Option<(&'scope Scope<'scope, 'a>, &'a Budget)>,
    /// A pass that is kept short, for the sake of other groups, has only the first turn.
    is_short: bool,
    budget: &'a Budget,
    stored: u64,
}

impl<'scope, 'a> Turns<'scope, 'a> {
    pub fn new(
        abstraction: Abstraction<'a>,
        task: &Task,
        spare: (&'scope Scope<'scope, 'a>, &'a Budget),
        budget: &'a Budget,
    ) -> Self {
        let is_short = task.most_states < u32::MAX;
        let spare = Some(spare).filter(|_| task.has_spare_core && !is_short);
        Self { place: Some(Place::Here(abstraction)), spare, is_short, budget, stored: 0 }
    }

    /// As [`Task::pass_turn`].
    pub fn pass(&mut self, more: u64) -> bool {
        self.stored = self.stored.saturating_add(more);
        let (stored, first) = (self.stored, self.budget.tuning.turns[0]);
        let mut abstraction = match self.place.take().expect("it is somewhere") {
            Place::Here(abstraction) => abstraction,
            Place::Away(turn, thread) if turn.after <= stored => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .with_budget(self.budget),
            away => {
                self.place = Some(away);
                return false;
            }
        };
        while let Some(turn) =
            abstraction.next_turn().filter(|&it| it.after <= stored && (!self.is_short || it == first))
        {
            abstraction.take_turn(turn);
        }
        let has_answer = abstraction.has_answer();
        // The first turn is not worth a thread.
        self.place = Some(match (abstraction.next_turn().filter(|&it| it != first), self.spare) {
            (Some(turn), Some((scope, budget))) => {
                let mut abstraction = abstraction.with_budget(budget);
                let early = move || {
                    abstraction.take_turn(turn);
                    abstraction
                };
                Place::Away(turn, scope.spawn(early))
            }
            _ => Place::Here(abstraction),
        });
        has_answer
    }

    /// After all its turns. `None` if the pass is too short for them.
    pub fn finish(mut self) -> Option<Abstraction<'a>> {
        self.pass(u64::MAX);
        match self.place? {
            Place::Here(abstraction) if abstraction.next_turn().is_none() => Some(abstraction),
            _ => None,
        }
    }
}
