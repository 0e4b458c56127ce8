//! What is worked out after the verdict, for the hover.

use std::sync::Arc;

use kmc_checker::{Budget, Cancel, Channel, Limit, Outcome, System, Verdict};

use crate::report::Limits;

/// Absent until it has been worked out, and for ever where it does not apply.
pub type Detail<T> = Option<Arc<Result<T, Limit>>>;

#[derive(Clone, Default)]
pub struct Details {
    pub capacities: Detail<Vec<(Channel, u32)>>,
}

impl Details {
    /// Works out the first that is missing, and tells whether there was one.
    pub fn extend(&mut self, system: &System, outcome: &Outcome, limits: &Limits, cancel: &Cancel) -> bool {
        let budget = |time| Budget::new(time, limits.memory, cancel.clone());
        if self.capacities.is_none() && outcome.verdict == Verdict::Safe {
            self.capacities =
                Some(Arc::new(kmc_checker::capacities(system, outcome.bound, &budget(limits.time))));
        } else {
            return false;
        }
        true
    }
}
