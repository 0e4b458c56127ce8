//! The checks of one system at small values of its constants, on workers that no verdict needs.

use std::sync::{Arc, OnceLock};

use kmc_checker::v2::Cancel;
use kmc_ide::analysis::Analysis;
use kmc_ide::small_sizes::{self, Size, SmallFault};
use kmc_report::Limits;

use super::input::Input;
use super::pool::{Class, Ticket};
use super::search::Shared;
use crate::lsp::crash;

type Answer = OnceLock<Option<Arc<SmallFault>>>;

/// One for each size, smallest first. They are about one text, and dropping this cancels them.
pub struct SmallChecks(Vec<(Arc<Answer>, Ticket)>);

impl SmallChecks {
    pub fn start(input: &Input, index: usize, limits: Limits, shared: &Arc<Shared>) -> Self {
        let start = |size: Size| {
            let answer = Arc::<Answer>::default();
            let (snapshot, own, slot) = (input.snapshot.clone(), shared.clone(), answer.clone());
            let job = move |cancel: &Cancel| {
                let analysis =
                    Analysis { memo: Some(&own.small_memo), ..Analysis::new(limits, cancel.clone()) };
                // The verdict stands without this, so a panic here only goes to the log.
                let fault = crash::contain(|| size.fault(snapshot.lowered(), index, analysis));
                if cancel.is_cancelled() {
                    return false;
                }
                slot.get_or_init(|| fault.ok().flatten().map(Arc::new));
                own.news.notify_one();
                true
            };
            (answer, shared.pool.submit(Class::SmallSize, input.touched, job))
        };
        let lowered = input.snapshot.lowered();
        Self(small_sizes::sizes(lowered, &lowered.models[index]).into_iter().map(start).collect())
    }

    /// The fault of the smallest size that has one. It is `None` until every smaller size has answered,
    /// so it does not depend on which worker is faster.
    pub fn answer(&self) -> Option<Option<Arc<SmallFault>>> {
        for (answer, _) in &self.0 {
            if let Some(fault) = answer.get()? {
                return Some(Some(fault.clone()));
            }
        }
        Some(None)
    }
}
