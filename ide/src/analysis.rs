//! The one place that runs the checker, for the command line, the server and the trials of fixes.

use std::collections::BTreeMap;

use kmc_checker::v2::{
    self as checker, Action, Budget, Cancel, Limit, Memo, Options, Outcome, Progress, Queue, System,
    TransitionId, Verdict,
};
use kmc_model::Model;
use kmc_report::{Limits, Report};

/// `None` if no lengths were found to be enough.
pub type Capacities = Result<Option<Vec<(Queue, u32)>>, Limit>;

/// How to check. Each call gets the time and memory limits afresh.
#[derive(Clone)]
pub struct Analysis<'a> {
    pub limits: Limits,
    pub cancel: Cancel,
    /// How many groups may be searched at once. No result depends on it.
    pub threads: usize,
    /// As [`Options::is_bounded_only`].
    pub is_bounded_only: bool,
    /// Outcomes of earlier checks, for the groups that are unchanged.
    pub memo: Option<&'a Memo>,
    pub observer: Option<&'a (dyn Fn(Progress) + Sync)>,
}

impl Analysis<'_> {
    pub fn new(limits: Limits, cancel: Cancel) -> Self {
        Self { limits, cancel, threads: 1, is_bounded_only: false, memo: None, observer: None }
    }

    /// The verdict and the diagnostics of a model. An invalid one is not searched, and has no outcome.
    pub fn analyse(&self, model: &Model) -> (Report, Option<Outcome>) {
        let outcome = model.is_valid().then(|| self.search(&model.system));
        (Report::new(model, outcome.as_ref(), &self.limits), outcome)
    }

    /// The half of [`Self::analyse`] that knows no text, and so outlives an edit of the layout.
    pub fn search(&self, system: &System) -> Outcome {
        checker::check(system, &self.options(), &self.budget())
    }

    /// For a system that is safe at `bound`, or without one.
    pub fn capacities(&self, system: &System, bound: Option<u32>) -> Capacities {
        bound.map_or(Ok(system.is_finite().then(Vec::new)), |bound| {
            checker::capacities(system, bound, &self.budget())
        })
    }

    /// Capacities for a program to use: the system is safe with them declared, and does nothing
    /// that it could not do without them. Empty if there are none.
    pub fn proved_capacities(
        &self,
        system: &System,
        bound: Option<u32>,
    ) -> Result<BTreeMap<Queue, u32>, Limit> {
        let mut proved: BTreeMap<_, _> = self.capacities(system, bound)?.into_iter().flatten().collect();
        // A full queue would enable an `else` beside a send to it.
        for (id, transition) in system.transitions() {
            let Action::Else(rivals) = &transition.action else { continue };
            let rivals = rivals.iter().map(|&index| TransitionId { index, ..id });
            for send in rivals.filter(|&rival| system.transition(rival).action.is_send()) {
                system.queue(send).and_then(|queue| proved.remove(&queue));
            }
        }
        if proved.is_empty() {
            return Ok(proved);
        }
        let mut sized = system.clone();
        for (&queue, &capacity) in &proved {
            let mut discipline = system.discipline(queue);
            discipline.capacity = Some(capacity);
            sized.declare(queue, discipline);
        }
        match self.search(&sized) {
            Outcome { verdict: Verdict::Safe, .. } => Ok(proved),
            Outcome { verdict: Verdict::Unknown, limit: Some(limit), .. } => Err(limit),
            _ => Ok(BTreeMap::new()),
        }
    }

    pub fn options(&self) -> Options<'_> {
        let options = Options::up_to(self.limits.max_bound).with_min_bound(self.limits.min_bound);
        let options = options.with_threads(self.threads).with_memo(self.memo);
        let options = if self.is_bounded_only { options.bounded_only() } else { options };
        self.observer.map_or(options, |observer| options.with_observer(observer))
    }

    /// Its clock starts now.
    pub fn budget(&self) -> Budget {
        Budget::new(self.limits.time, self.limits.memory, self.cancel.clone())
    }
}
