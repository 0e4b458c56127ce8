//! Runs each checker on a case.

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::measure::{self, Measured};

pub const OURS: &str = env!("CARGO_BIN_EXE_kmc-lsp");
/// The file that holds the case, in the working folder.
pub const CASE: &str = "case.fsa";

#[derive(Clone)]
pub struct Run {
    pub verdict: String,
    pub stored: Option<u64>,
    pub seconds: f64,
    pub peak_bytes: u64,
}

impl Run {
    fn new(measured: &Measured, verdict: impl Into<String>, stored: Option<u64>) -> Self {
        Self { verdict: verdict.into(), stored, seconds: measured.seconds, peak_bytes: measured.peak_bytes }
    }
}

/// Writes the case for every tool, and runs ours. Also gives the bound that it reports.
pub fn ours(folder: &Path, text: &str) -> (Run, Option<u32>) {
    std::fs::write(folder.join(CASE), text).expect("the case can be written");
    check(folder, &["--max-bound", "256", CASE])
}

pub fn check(folder: &Path, args: &[&str]) -> (Run, Option<u32>) {
    let command = [&[OURS, "check", "--format", "json"], args].concat();
    let measured = measure::median(folder, &command).expect("kmc-lsp finishes");
    let report: Value = serde_json::from_str(&measured.output).expect("kmc-lsp prints JSON");
    let bound = report["bound"].as_u64().map(|bound| bound as u32);
    let verdict = report["verdict"].as_str().unwrap_or_default().to_owned()
        + &bound.map(|bound| format!(", k = {bound}")).unwrap_or_default();
    (Run::new(&measured, verdict, report["stats"]["states"].as_u64()), bound)
}

/// KMC does our job: it searches for the least bound, from 1.
pub fn kmc(folder: &Path) -> Option<Run> {
    let binary = std::path::absolute(std::env::var_os("KMC_BIN")?).ok()?;
    let measured = measure::median(folder, &[binary.to_str()?, CASE, "1", "128", "--fsm"])?;
    let verdict =
        [("True", "safe"), ("False", "unsafe")].into_iter().find(|(word, _)| measured.output.contains(word));
    Some(Run::new(&measured, verdict.map_or("unknown", |(_, verdict)| verdict), None))
}

/// The bound is for queues that declare no capacity.
pub fn spin(folder: &Path, bound: Option<u32>) -> Option<Run> {
    Verifier::new(folder, bound, measure::GIVE_UP)?.run()
}

/// SPIN's program for the case. A first run has sized its stack and hash table, so that it pays for
/// no more memory than it needs.
pub struct Verifier {
    folder: TempDir,
    command: [String; 4],
}

impl Verifier {
    /// `None` if the first run takes longer than `seconds`.
    pub fn new(beside: &Path, bound: Option<u32>, seconds: u64) -> Option<Self> {
        let folder = TempDir::new_in(beside).ok()?;
        let run = |command: &[&str]| {
            let ran = Command::new(command[0]).args(&command[1..]).current_dir(&folder).output().ok()?;
            ran.status.success().then_some(ran.stdout)
        };
        let (case, bound) = (beside.join(CASE), format!("--bound={}", bound.unwrap_or(1)));
        let promela = run(&[OURS, "export", "--to", "promela", &bound, case.to_str()?])?;
        std::fs::write(folder.path().join("case.pml"), promela).ok()?;
        run(&["spin", "-a", "case.pml"])?;
        run(&["cc", "-O2", "-DSAFETY", "-w", "-o", "pan", "pan.c"])?;
        let pan = folder.path().join("pan").to_str()?.to_owned();
        let trial = measure::once(folder.path(), seconds, &[&pan, "-n", "-m20000000", "-w26"])?.output;
        let (depth, stored) = (number(&trial, "depth reached ")?, stored(&trial)?);
        let command = [pan, "-n".into(), format!("-m{}", depth + 100), format!("-w{}", stored.ilog2() + 1)];
        Some(Self { folder, command })
    }

    /// Only the verification is timed.
    pub fn run(&self) -> Option<Run> {
        let measured = measure::median(self.folder.path(), &self.command.each_ref().map(String::as_str))?;
        let verdict = match number(&measured.output, "errors: ")? {
            _ if measured.output.contains("too small") => "incomplete",
            0 => "no deadlock",
            _ => "deadlock",
        };
        Some(Run::new(&measured, verdict, stored(&measured.output)))
    }
}

fn number(output: &str, after: &str) -> Option<u64> {
    output.split_once(after)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

fn stored(output: &str) -> Option<u64> {
    let count: f64 = output.split_once(" states, stored")?.0.split_whitespace().last()?.parse().ok()?;
    Some(count as u64)
}
