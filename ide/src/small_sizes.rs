//! A system with large constants, tried at small values of them. A fault there is found sooner and is
//! easier to read, but it proves nothing about the size that is written.

use std::time::Duration;

use kmc_model::{Constant, Lowered, Model};
use kmc_report::text::list;
use kmc_report::{Report, Status};
use kmc_syntax::diagnostic::{Diagnostic, Related, Severity};

use crate::analysis::Analysis;
use crate::{trial, what_if};

/// A constant below this is left as it is.
const LARGE: i64 = 5;
/// What the least of the large constants becomes, in each size. With one member there is no race.
const LEAST_VALUES: [i64; 2] = [2, 3];
/// A size that needs more than these is not small.
const TIME: Duration = Duration::from_secs(2);
const MEMORY: usize = 64 << 20;

/// Each large constant with its small value. There is at least one.
#[derive(Clone, Debug)]
pub struct Size(Vec<(Constant, i64)>);

/// The first error of a system at a small size.
#[derive(Debug)]
pub struct SmallFault {
    /// The system at that size, whose steps the trace names.
    pub model: Model,
    /// The error as a note on the first large constant.
    pub note: Diagnostic,
    /// `N = 2`
    pub setting: String,
    /// All that is to be assumed for a check at that size, with what is assumed already.
    pub assumptions: Vec<String>,
}

/// The sizes to try, smallest first. Constants keep their order, since a protocol may rely on a buffer
/// being smaller than a burst. One that is computed from others follows them.
pub fn sizes(lowered: &Lowered, model: &Model) -> Vec<Size> {
    let is_computed = |it: &Constant| lowered.sources.text(it.expression).contains(char::is_alphabetic);
    let large: Vec<_> = model.constants.iter().filter(|it| it.value >= LARGE && !is_computed(it)).collect();
    let mut values: Vec<_> = large.iter().map(|it| it.value).collect();
    values.sort_unstable();
    values.dedup();
    let size = |least: i64| {
        let small = |it: &Constant| least + values.partition_point(|&value| value < it.value) as i64;
        Size(large.iter().map(|&it| (it.clone(), small(it))).collect())
    };
    if large.is_empty() { Vec::new() } else { LEAST_VALUES.map(size).into() }
}

impl Size {
    /// Checks the system at `index` at this size. A text that is invalid there has no fault to show.
    pub fn fault(&self, lowered: &Lowered, index: usize, mut analysis: Analysis) -> Option<SmallFault> {
        let mut overrides = lowered.overrides.clone();
        overrides.constants.retain(|(name, _)| self.0.iter().all(|(it, _)| it.name != *name));
        overrides.constants.extend(self.0.iter().map(|(it, value)| (it.name.clone(), *value)));
        let model = trial::edited_under(lowered, &[], &overrides).models.into_iter().nth(index)?;

        let limits = &mut analysis.limits;
        limits.time = Some(limits.time.map_or(TIME, |time| time.min(TIME)));
        limits.memory = Some(limits.memory.map_or(MEMORY, |memory| memory.min(MEMORY)));
        let note = self.note(traced_errors(&analysis.analyse(&model).0).next()?);
        let setting = self.list(|it, value| format!("{} = {value}", it.name));
        Some(SmallFault { model, note, setting, assumptions: what_if::assumed(&overrides) })
    }

    fn note(&self, error: &Diagnostic) -> Diagnostic {
        let small = self.list(|it, value| format!("`{} = {value}`", it.name));
        let written = self.list(|it, _| it.value.to_string());
        let message = error.label.clone().unwrap_or_else(|| "the fault is here".into());
        Diagnostic {
            severity: Severity::Information,
            span: self.0[0].0.span,
            message: format!("With {small} instead of {written}: {}", error.message),
            help: None,
            related: vec![Related { span: error.span, message }],
            fixes: Vec::new(),
            ..error.clone()
        }
    }

    fn list(&self, word: impl Fn(&Constant, i64) -> String) -> String {
        list(self.0.iter().map(|(it, value)| word(it, *value)), "and")
    }
}

impl SmallFault {
    pub fn steps(&self) -> usize {
        self.note.trace.as_ref().map_or(0, Vec::len)
    }

    /// Whether it adds anything to the report on the size that is written.
    pub fn adds_to(&self, report: &Report) -> bool {
        let is_longer = |it: &Diagnostic| it.trace.as_ref().is_some_and(|it| it.len() > self.steps());
        report.status != Status::Safe && traced_errors(report).all(is_longer)
    }
}

fn traced_errors(report: &Report) -> impl Iterator<Item = &Diagnostic> {
    report.diagnostics.iter().filter(|it| it.severity == Severity::Error && it.trace.is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn faults(text: &str) -> Vec<Option<SmallFault>> {
        let lowered = kmc_model::read_text("a.kmc", text);
        let analysis = || Analysis::new(Default::default(), Default::default());
        sizes(&lowered, &lowered.models[0]).iter().map(|it| it.fault(&lowered, 0, analysis())).collect()
    }

    #[test]
    fn large_constants_shrink_in_order_and_the_others_are_left() {
        let constants =
            "const Jobs = 40 const Few = 4 const Room = 2 * 5 const Twice = 2 * Jobs const Also = 10";
        let all = faults(&format!("{constants} A: B!m; end B: end"));
        let settings: Vec<_> = all.iter().flatten().map(|it| &it.setting).collect();
        assert_eq!(settings, ["Jobs = 3, Room = 2 and Also = 2", "Jobs = 4, Room = 3 and Also = 3"]);
        assert!(faults("const N = 4 A: B!m; end B: end").is_empty());
    }

    #[test]
    fn a_size_at_which_the_text_is_invalid_shows_no_fault() {
        let all = faults("const N = 9 idle W[3] W[i: 1..N]: B!m; end B: end");
        assert_eq!(all.iter().map(Option::is_some).collect::<Vec<_>>(), [false, true]);
    }
}
