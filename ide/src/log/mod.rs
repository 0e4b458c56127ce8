//! Holds logs to a model, as they are read: for the command line and the panel alike.

mod conversations;
mod lines;
mod names;
mod outcome;
mod reader;

use std::io::BufRead;
use std::num::NonZero;

use kmc_checker::v2::Budget;
use kmc_checker::v2::replay::Options;
use kmc_model::Model;

pub use self::lines::FIELDS;
pub use self::outcome::{Finding, Kind, Outcome, Verdict};

/// What one conversation may hold, in bytes.
pub const MAX_MEMORY: usize = 1 << 30;
/// How many merges the first pass follows.
const NARROW: usize = 32;

#[derive(Clone, Default)]
pub struct Settings {
    /// Several logs that are not separate are merged by causality, whatever these say.
    pub options: Options,
    /// The field that tells conversations apart.
    pub group_by: Option<String>,
    /// Each log is an execution of its own.
    pub is_separate: bool,
    /// Every log can be opened again, as a pipe cannot.
    pub can_reread: bool,
}

/// The model must be valid. `open` gives each of the `logs`, or a sentence that says why not.
///
/// Where workers share a queue, very many merges fit and nearly any will do. So a first pass follows a
/// few, and can only accept. The second follows all. If they are too many, a third can only refuse.
pub fn replay<R: BufRead>(
    model: &Model,
    logs: u32,
    mut open: impl FnMut(u32) -> Result<R, String>,
    settings: &Settings,
    budget: &Budget,
) -> Outcome {
    let is_causal = settings.options.is_causal || (logs > 1 && !settings.is_separate);
    let mut pass = |width, ignores_queues| {
        let mut settings = settings.clone();
        let options = &mut settings.options;
        (options.is_causal, options.width, options.ignores_queues) = (is_causal, width, ignores_queues);
        reader::pass(model, logs, &mut open, &settings, budget)
    };
    if !(is_causal && settings.can_reread) {
        return pass(None, false).0;
    }
    let whole = match pass(NonZero::new(NARROW), false) {
        (narrow, true) if matches!(narrow.verdict(), Verdict::Violation | Verdict::Unknown) => {
            pass(None, false).0
        }
        (decided, _) => decided,
    };
    let apart = (whole.verdict() == Verdict::Unknown).then(|| pass(None, true).0);
    apart.filter(|it| matches!(it.verdict(), Verdict::Violation | Verdict::Unreadable)).unwrap_or(whole)
}
