//! The searches of one document, kept in step with its input. This runs on a blocking thread.

use std::sync::Arc;
use std::time::{Duration, Instant};

use kmc_checker::v2::{Outcome, System};
use kmc_model::Language;
use kmc_model::Model;
use kmc_report::{Limits, Report, Status};
use kmc_syntax::source::FileId;
use lsp_types::Range;
use rustc_hash::FxHashMap;

use super::details::Details;
use super::input::{Cause, Input};
use super::results::{Checked, Phase, Results};
use super::search::{Search, Shared};
use super::small::SmallChecks;
use crate::lsp::crash;
use crate::lsp::settings::CheckOn;

/// How long after the debounce a check may run before the user is told that it is running.
pub const GRACE: Duration = Duration::from_millis(150);

pub struct Session {
    shared: Arc<Shared>,
    /// The epoch, limits and attempt that the slots were made for.
    made_for: Option<(u64, Limits, u32)>,
    overrides: kmc_model::Overrides,
    /// In step with the models.
    slots: Vec<Slot>,
    /// The last verdict of each system, by its name.
    verdicts: FxHashMap<Option<String>, Arc<Report>>,
}

struct Slot {
    system: Arc<System>,
    /// An invalid system has none.
    search: Option<Search>,
    /// Absent before the search starts, and once it has proved the system safe.
    small: Option<SmallChecks>,
    /// The report, with the outcome that it words.
    worded: Option<(Option<Arc<Outcome>>, Arc<Report>)>,
}

impl Session {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            made_for: None,
            overrides: Default::default(),
            slots: Vec::new(),
            verdicts: FxHashMap::default(),
        }
    }

    /// Cancels the searches that run, without waiting to see whether the next text needs them.
    pub fn abandon(&mut self) {
        for slot in &mut self.slots {
            slot.search.take_if(|search| !search.findings().is_done);
            slot.small = None;
        }
    }

    /// Starts what is due, stops what is no longer wanted, and says where things stand.
    pub fn advance(&mut self, input: &Input, now: Instant) -> Results {
        crash::on_demand("lowering", &input.snapshot.uri);
        // A graph is checked only as a part of what includes it. Most are no protocols at all.
        if input.snapshot.language == Language::Dot {
            return Results::new(input, Vec::new());
        }
        let (models, limits) = (&input.snapshot.lowered().models, input.limits());
        if self.made_for.is_none_or(|(epoch, ..)| epoch != input.epoch) {
            self.reconcile(input, models, limits);
        }
        let mut systems = Vec::with_capacity(models.len());
        let mut awaits_small = false;
        for (index, (slot, model)) in self.slots.iter_mut().zip(models).enumerate() {
            let mut checked = slot.advance(input, now, model, limits);
            if checked.report.status == Status::Safe {
                slot.small = None;
            } else if now >= input.due && slot.search.as_ref().is_some_and(Search::is_started) {
                let start = || SmallChecks::start(input, index, limits, &self.shared);
                let answer = slot.small.get_or_insert_with(start).answer();
                awaits_small |= answer.is_none();
                checked.small_fault = answer.flatten().filter(|it| it.adds_to(&checked.report));
            }
            if checked.phase != Phase::Done {
                checked.stale = self.verdicts.get(&model.name).cloned();
            } else if checked.report.status != Status::Invalid {
                self.verdicts.insert(model.name.clone(), checked.report.clone());
            }
            systems.push(checked);
        }
        let parts =
            input.snapshot.files().skip(1).map(|file| input.snapshot.identity_of(file).clone()).collect();
        let mut results = Results { parts, inline: input.inline.clone(), ..Results::new(input, systems) };
        let has_early_fault = |it: &Checked| it.phase != Phase::Done && it.report.status == Status::Unsafe;
        results.is_due = now >= input.due;
        results.is_steady = (results.checking().is_none() && !awaits_small)
            || now >= input.due + GRACE
            || results.systems.iter().any(has_early_fault);
        results
    }

    /// Gives each valid model a search: the old one of an equal system where there is one.
    fn reconcile(&mut self, input: &Input, models: &[Model], limits: Limits) {
        // A verdict under other assumptions is no stale answer to this question.
        if std::mem::replace(&mut self.overrides, input.snapshot.overrides.clone()) != self.overrides {
            self.verdicts.clear();
        }
        let before = self.made_for.replace((input.epoch, limits, input.attempt));
        let same_terms = before.is_some_and(|(_, old, attempt)| (old, attempt) == (limits, input.attempt));
        let mut old = FxHashMap::<Arc<System>, Vec<Search>>::default();
        for Slot { system, search, .. } in self.slots.drain(..).filter(|_| same_terms) {
            let search = search.filter(|search| !search.was_stopped() || input.cause == Cause::Cancel);
            old.entry(system).or_default().extend(search);
        }
        for model in models {
            let search = model.is_valid().then(|| {
                let kept = old.get_mut(&model.system).and_then(Vec::pop);
                kept.unwrap_or_else(|| Search::new(model.system.clone(), limits, self.shared.clone()))
            });
            self.slots.push(Slot { system: model.system.clone(), search, small: None, worded: None });
        }
        let mut verdicts = std::mem::take(&mut self.verdicts);
        self.verdicts = models.iter().filter_map(|model| verdicts.remove_entry(&model.name)).collect();
    }
}

impl Slot {
    fn advance(&mut self, input: &Input, now: Instant, model: &Model, limits: Limits) -> Checked {
        let is_wanted = input.cause == Cause::Request || input.settings.check_on == CheckOn::Edit;
        let (mut phase, mut outcome, mut details) = (Phase::Done, None, Details::default());
        let (name, anchor) = (model.name.clone(), anchor(input, model));
        let own = model.protocols.iter().filter(|span| span.file == FileId(0));
        let mut protocols = own.map(|&span| input.snapshot.range(span));
        let (extent, uses) =
            (protocols.next().unwrap_or_else(|| input.snapshot.extent()), protocols.collect());
        if let Some(search) = &mut self.search {
            if input.cause == Cause::Cancel {
                search.stop();
            } else if is_wanted && now >= input.due {
                search.start(input.touched);
            }
            let findings = search.findings();
            if let Some(failure) = findings.failure {
                return Checked { name, anchor, extent, uses, limits, ..Checked::failed(failure) };
            }
            // Someone who is still typing has no use for these.
            if findings.is_done && now >= input.due + GRACE {
                search.elaborate(input.touched);
            }
            let bound = findings.bound_in_hand(&limits);
            (outcome, details) = (findings.outcome, findings.details);
            if !is_wanted && !search.is_started() {
                phase = Phase::Unsaved;
            } else if !findings.is_done {
                phase = Phase::Checking { bound, states: findings.is_running.then_some(findings.states) };
            }
        }
        self.worded
            .take_if(|(worded, _)| worded.as_ref().map(Arc::as_ptr) != outcome.as_ref().map(Arc::as_ptr));
        let word = || (outcome.clone(), Arc::new(Report::new(model, outcome.as_deref(), &limits)));
        let report = self.worded.get_or_insert_with(word).1.clone();
        Checked {
            name,
            anchor,
            extent,
            uses,
            phase,
            report,
            stale: None,
            limits,
            details,
            small_fault: None,
            assumed: kmc_ide::what_if::assumed(&input.snapshot.overrides),
            failure: None,
        }
    }
}

fn anchor(input: &Input, model: &Model) -> Range {
    if model.anchor.file == FileId(0) { input.snapshot.range(model.anchor) } else { Range::default() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lsp::checking::pool::Pool;
    use crate::lsp::snapshot::Snapshot;

    #[test]
    fn only_an_edited_group_is_searched_again() {
        let first = "A: B!m; end\nB: A?m; end\n";
        let mut input = Input::new(Arc::new(Snapshot::untitled("", Default::default())), Default::default());
        let (uri, pool) = (input.snapshot.uri.clone(), Arc::new(Pool::new(1, 1)));
        let shared = Arc::new(Shared::new(uri, pool));
        let mut session = Session::new(shared.clone());
        for (second, searches) in [
            ("C: D!n; D!n; end\nD: C?n; C?n; end\n", 2),
            ("C: D!n; D!n; end -- layout\n\nD: C?n;C?n; end", 2),
            ("C: D!n; D!n; end\nD: C?n; end\n", 3),
        ] {
            input.snapshot = Arc::new(Snapshot::untitled(&format!("{first}{second}"), Default::default()));
            input.epoch += 1;
            while session.advance(&input, input.due).checking().is_some() {
                std::thread::sleep(Duration::from_millis(1));
            }
            assert_eq!(shared.memo.searches(), searches);
        }
    }
}
