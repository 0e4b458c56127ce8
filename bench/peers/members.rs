//! Protocols with a size: families of like members, and windows.

use std::path::Path;

use crate::tools::{self, Run, Verifier};
use crate::{cells, header, text, time};

/// Each with a length that none of its queues passes, so that SPIN searches the same system.
const FAMILIES: [(&str, u32); 3] = [("lock-server", 2), ("actor", 1), ("two-phase-commit", 2)];

/// One of examples/real/, with other values for its constants.
pub fn example(name: &str, constants: &[(&str, u32)]) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../examples/real/{name}.kmc"));
    let text = std::fs::read_to_string(path).expect("the example can be read");
    let line = |line: &str| match constants.iter().find(|it| line.starts_with(&format!("const {} =", it.0))) {
        Some((name, value)) => format!("const {name} = {value}\n"),
        None => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

pub fn symmetry(folder: &Path) {
    let cell = |run: Run| {
        assert!(run.verdict.starts_with("safe"), "{}", run.verdict);
        format!("{}, {} MiB, {}", time(run.seconds), run.peak_bytes >> 20, run.stored.unwrap_or(0))
    };
    header("N, `lock-server`, `actor`, `two-phase-commit`, `commit N`");
    for size in [4, 10, 20, 30, 40] {
        let texts = FAMILIES.map(|(name, _)| example(name, &[("N", size)]));
        let texts = texts.into_iter().chain([text(&format!("commit {size}"))]);
        let row: Vec<_> = texts.map(|text| cell(tools::ours(folder, &text).0)).collect();
        println!("| {size} | {} |", row.join(" | "));
    }
}

fn beside(case: &str, ours: &Run, spin: Option<Run>) {
    println!("| {case} | kmc-lsp | {} | |", cells(ours));
    match spin {
        Some(spin) => println!("| | SPIN | {} | {:.0} times |", cells(&spin), spin.seconds / ours.seconds),
        None => println!("| | SPIN | not available, or gave up | | | | |"),
    }
}

/// A family is compared at the largest size that SPIN finishes in a minute.
pub fn spin(folder: &Path) {
    header("Case, Tool, Verdict, Stored, Median time, Peak memory, Time against ours");
    for (name, bound) in FAMILIES {
        let finished = |size| {
            let (ours, _) = tools::ours(folder, &example(name, &[("N", size)]));
            Some((size, ours, Verifier::new(folder, Some(bound), 60)?))
        };
        match (5..).map_while(finished).last() {
            Some((size, ours, verifier)) => beside(&format!("`{name}`, N = {size}"), &ours, verifier.run()),
            None => println!("| `{name}` | SPIN | not available, or gave up | | | | |"),
        }
    }
}

pub fn windows(folder: &Path) {
    header("Case, Tool, Verdict, Stored, Median time, Peak memory, Time against ours");
    for (name, constants, bound) in [
        ("sliding-window", &[("W", 4), ("InFlight", 3)][..], None),
        ("http2", &[("W", 140)], Some(142)),
        ("chainsync", &[("N", 11)], Some(22)),
    ] {
        let sizes: Vec<_> = constants.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let (ours, _) = tools::ours(folder, &example(name, constants));
        beside(&format!("`{name}`, {}", sizes.join(", ")), &ours, tools::spin(folder, bound));
    }
}
