//! Systems whose answers were computed by another program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::{Folder, Ran, codes, command, replay, shared};

#[test]
fn every_file_gets_its_expected_answer() {
    let Some(corpus) = shared("corpus") else { return };
    let expected = std::fs::read_to_string(corpus.join("expected.json")).unwrap();
    let expected: BTreeMap<PathBuf, Value> = serde_json::from_str(&expected).unwrap();
    hold_to(&corpus, &expected);
}

#[test]
fn every_generated_system_gets_its_expected_answer() {
    let Some(path) = shared("corpus/generated.jsonl") else { return };
    let lines = std::fs::read_to_string(path).unwrap();
    let entry = |(number, line)| (format!("line-{number}.fsa").into(), serde_json::from_str(line).unwrap());
    let expected: BTreeMap<PathBuf, Value> = (1..).zip(lines.lines()).map(entry).collect();
    let files: Vec<_> =
        expected.iter().map(|(name, entry)| (name, entry["text"].as_str().unwrap())).collect();
    hold_to(Folder::with(&files).path(), &expected);
}

fn hold_to(folder: &Path, expected: &BTreeMap<PathBuf, Value>) {
    let (mut failures, mut traces) = (Vec::new(), 0);
    for (name, expected) in expected {
        let max_bound = expected["max_bound"].as_u64().unwrap_or(8).to_string();
        let args = ["check", "--format", "json", "--max-bound", &max_bound];
        let ran = Ran::of(command().current_dir(folder).args(args).arg(name));
        let report = ran.json();
        match compare(&report, ran.status, expected)
            .and_then(|()| replay::check_file(&folder.join(name), &report))
        {
            Ok(replayed) => traces += replayed,
            Err(failure) => failures.push(format!("{}: {failure}", name.display())),
        }
    }
    assert!(failures.is_empty(), "{} of {} fail:\n{}", failures.len(), expected.len(), failures.join("\n"));
    assert!(traces > 40, "only {traces} traces were replayed");
}

fn compare(report: &Value, status: i32, expected: &Value) -> Result<(), String> {
    for field in ["verdict", "proof", "bound"] {
        if expected.get(field).is_some_and(|value| *value != report[field]) {
            return Err(format!("{field} is {}, not {}", report[field], expected[field]));
        }
    }
    let codes = codes(report);
    let has = |wanted: &[&str]| codes.iter().any(|code| wanted.contains(code));
    let verdict = expected["verdict"].as_str().unwrap();
    let demands = [
        (["safe", "unsafe", "invalid", "unknown"].get(status as usize) == Some(&verdict), "the exit status"),
        (expected["code"].as_str().is_none_or(|code| has(&[code])), "the expected code"),
        (has(&["unsafe-queue", "stuck-receiver"]) == (verdict == "unsafe"), "a fault exactly if unsafe"),
        (
            has(&["non-exhaustive-send", "obi-violation"]) == (verdict == "unknown"),
            "a full queue exactly if unknown",
        ),
        (
            verdict != "safe" || has(&["ibi-violation"]) == (expected["race"] == true),
            "a race exactly if there is one",
        ),
        (report["proof"].is_null() != (verdict == "safe"), "a proof exactly if safe"),
    ];
    match demands.iter().find(|(met, _)| !met) {
        Some((_, demand)) => Err(format!("lacks {demand}: status {status}, codes {codes:?}")),
        None => Ok(()),
    }
}
