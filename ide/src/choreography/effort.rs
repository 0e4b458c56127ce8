//! Bounds the work, since a few small automata can stand for a huge protocol.

use std::cell::Cell;

use kmc_checker::v2::Budget;

use super::obstacle::{Attempt, Hitch};

pub(super) const MAX_STEPS: usize = 50_000_000;
/// What something that is stored costs, in steps, beside something that is only looked at.
pub(super) const STORED: usize = 100;
const STEPS_BETWEEN_POLLS: usize = 1 << 16;

pub(super) struct Effort {
    budget: Budget,
    spent: Cell<usize>,
}

impl Effort {
    pub fn new(budget: Budget) -> Self {
        Self { budget, spent: Cell::new(0) }
    }

    pub fn spend(&self, steps: usize) -> Attempt<()> {
        let before = self.spent.replace(self.spent.get().saturating_add(steps));
        if before / STEPS_BETWEEN_POLLS != self.spent.get() / STEPS_BETWEEN_POLLS {
            self.budget.poll().map_err(Hitch::Stopped)?;
        }
        if self.spent.get() > MAX_STEPS { Err(Hitch::TooLarge) } else { Ok(()) }
    }
}
