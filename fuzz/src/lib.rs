//! What the fuzz targets share.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use kmc_checker::v2::{Budget, Cancel, Options, Step, Verdict, check};
use kmc_model::{Language, Loader, Lowered, Model, Syntax};
use kmc_report::{Limits, Report};
use kmc_syntax::source::SourceFile;

const MAX_BOUND: u32 = 3;

/// A file name for each language. Every input is read as each.
pub const NAMES: [&str; 4] = ["a.kmc", "a.scr", "a.dot", "a.scm"];

/// An input as the file of that name holds it. McScM goes by its header, which few inputs would have.
pub fn text_of(name: &str, input: &str) -> String {
    if name == "a.scm" && !kmc_syntax::scm::is_model(input) {
        format!("scm a : {input}")
    } else {
        input.to_owned()
    }
}

/// Keeps includes off the disk: each of [`NAMES`] holds the input itself, and nothing else exists.
struct Echo<'a>(&'a str);

impl Loader for Echo<'_> {
    fn identity(&self, path: &Path) -> PathBuf {
        path.into()
    }

    fn load(&self, path: &Path) -> io::Result<Arc<str>> {
        let known = NAMES.iter().any(|name| path.ends_with(name));
        known.then(|| self.0.into()).ok_or(io::ErrorKind::NotFound.into())
    }
}

pub fn parse(name: &str, text: &str, old: Option<&Syntax>) -> Syntax {
    Syntax::parse(Language::of(Path::new(name)), text, old)
}

pub fn lower(name: &str, text: &str) -> Lowered {
    kmc_model::lower(SourceFile::new(name, text), &parse(name, text, None), &Echo(text))
}

/// Checks and reports a valid model on a small budget. Gives the verdict, and every trace that shows a fault.
pub fn analyse(model: &Model) -> (Verdict, Vec<Vec<Step>>) {
    let budget = Budget::new(Some(Duration::from_millis(50)), Some(64 << 20), Cancel::default());
    let outcome = check(&model.system, &Options::up_to(MAX_BOUND), &budget);
    let report = Report::new(model, Some(&outcome), &Limits { max_bound: MAX_BOUND, ..Limits::default() });
    assert!(outcome.verdict != Verdict::Unsafe || !outcome.findings.is_empty());
    let found = outcome.findings.iter().map(|finding| finding.trace.clone());
    (outcome.verdict, found.chain(report.diagnostics.into_iter().filter_map(|it| it.trace)).collect())
}
