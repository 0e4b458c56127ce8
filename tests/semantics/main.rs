//! What the checker says of systems written as text: blame, the truth of its words, and the size of its searches.

mod blame;
#[path = "../common/paths.rs"]
mod common;
mod declared;
mod declared_truths;
#[path = "../../checker/tests/differential/executions.rs"]
#[allow(dead_code)]
mod executions;
mod exports;
#[path = "../../bench/peers/families.rs"]
mod families;
#[path = "../../checker/tests/differential/generate.rs"]
#[allow(dead_code)]
mod generate;
mod graphs;
mod growing;
mod growth;
mod hidden;
mod key_examples;
mod labels;
mod merging;
mod minimising;
mod notation;
#[path = "../../checker/tests/differential/reference.rs"]
#[allow(dead_code)]
mod reference;
#[path = "../common/replay_declared.rs"]
mod replay_declared;
mod slips;
mod spin;
mod symmetry;
mod truths;
#[path = "../common/world.rs"]
mod world;

use kmc_checker::v2::{Budget, Cancel, Options, Outcome, check};
use kmc_model::{Lowered, Model};
use kmc_report::{Limits, Report};
use kmc_syntax::diagnostic::{Diagnostic, Severity};

struct Checked {
    lowered: Lowered,
    outcome: Outcome,
    report: Report,
}

/// The name and text of each real protocol.
fn real_protocols() -> Vec<(String, String)> {
    let paths =
        std::fs::read_dir(common::root().join("examples/real")).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: std::path::PathBuf| {
        (path.file_stem().unwrap().to_string_lossy().into_owned(), std::fs::read_to_string(&path).unwrap())
    };
    let mut all: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "kmc")).map(read).collect();
    all.sort();
    all
}

impl Checked {
    fn new(text: &str) -> Self {
        Self::up_to(text, 8)
    }

    fn up_to(text: &str, max_bound: u32) -> Self {
        Self::within(text, max_bound, 256 << 20)
    }

    fn within(text: &str, max_bound: u32, memory: usize) -> Self {
        let lowered = kmc_model::read_text("a.kmc", text);
        let model = &lowered.models[0];
        assert!(model.is_valid(), "{:?}\n{text}", model.problems);
        let budget = Budget::new(None, Some(memory), Cancel::default());
        let outcome = check(&model.system, &Options::up_to(max_bound), &budget);
        let report = Report::new(
            model,
            Some(&outcome),
            &Limits { max_bound, memory: Some(memory), ..Limits::default() },
        );
        Self { lowered, outcome, report }
    }

    fn model(&self) -> &Model {
        &self.lowered.models[0]
    }

    fn errors(&self) -> Vec<&Diagnostic> {
        self.report.diagnostics.iter().filter(|found| found.severity == Severity::Error).collect()
    }
}

/// `commit 30`, which stays exponential because each voter has another number of unreachable states.
fn unlike_voters() -> String {
    let text = families::text("commit 30").unwrap();
    let padded = |(index, part): (usize, &str)| {
        let spare: String = (0..index).map(|state| format!("spare{state} 0 ! yes spare{state}\n")).collect();
        part.replace(".marking", &format!("{spare}.marking"))
    };
    text.split_inclusive(".end").enumerate().map(padded).collect()
}
