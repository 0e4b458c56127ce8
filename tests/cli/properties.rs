//! `kmc-lsp properties`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::common::{Folder, codes, run, run_on, shared};

const FIXED: [&str; 3] = ["csa", "directed", "synchronous"];

/// P's messages to Q and, through R, to Q again race only once P's queue holds two.
pub const LATE_RACE: &str = "P: Q!a; Q!b; R!go; end\n\
                             Q: {P?a; P?b; R?c; end, R?c; P?a; end}\n\
                             R: P?go; Q!c; end\n";
pub const TWO_AT_A_TIME: &str = "A: B!x; B!x; B?y; B?y; end\nB: A!y; A!y; A?x; A?x; end\n";

/// Stages that each pass on what they read, with more interleavings than any machine can store.
pub fn pipeline(stages: usize) -> String {
    let relay = |i: usize| {
        let (before, after) = (i - 1, i + 1);
        format!("S{i}: rec x . {{S{before}?a; S{after}!a; x, S{before}?b; S{after}!b; x}}\n")
    };
    let (relays, last): (String, _) = ((1..stages).map(relay).collect(), stages - 1);
    format!("S0: rec x . {{S1!a; x, S1!b; x}}\n{relays}S{stages}: rec x . {{S{last}?a; x, S{last}?b; x}}\n")
}

/// A hub that chooses between partners both to read and to send, beside `rest`.
/// Showing that it is 1-OBI takes every combination of the clients' states.
pub fn crowd(clients: usize, rest: &str) -> String {
    let serve = |i| format!("C{i}?ask; {{C{i}!reply; x, Log!slow; Log?seen; C{i}!reply; x}}");
    let branches: Vec<_> = (0..clients).map(serve).collect();
    let clients: String = (0..clients).map(|i| format!("C{i}: rec x . Hub!ask; Hub?reply; x\n")).collect();
    let log = "Log: rec x . Hub?slow; Hub!seen; x";
    format!("Hub: rec x . {{{}}}\n{log}\n{clients}{rest}", branches.join(", "))
}

fn answers(text: &str, args: &[&str]) -> (i32, Value) {
    let ran = run_on(text, &[&["properties", "--format", "json"], args].concat());
    (ran.status, ran.json())
}

/// How many answers were compared.
fn hold_to(path: &Path, expected: &Value) -> usize {
    let by_bound = expected.get("properties").cloned().unwrap_or(json!({"1": {}}));
    let mut compared = 0;
    for (bound, row) in by_bound.as_object().unwrap() {
        let ran = run(["properties", "--format", "json", "--bound", bound, path.to_str().unwrap()]);
        let (ours, fixed) =
            (ran.json(), FIXED.iter().filter_map(|&field| Some((field, expected.get(field)?))));
        assert_eq!(ran.status, if expected["verdict"] == "invalid" { 2 } else { 0 }, "{}", path.display());
        for (field, value) in
            row.as_object().unwrap().iter().map(|(field, value)| (&field[..], value)).chain(fixed)
        {
            assert_eq!(ours[field], *value, "{field} of {} at bound {bound}", path.display());
            assert_eq!(ours["witnesses"].get(field).is_some(), *value == false, "a witness for each no");
            compared += 1;
        }
    }
    compared
}

#[test]
fn every_file_has_its_expected_properties() {
    let Some(corpus) = shared("corpus") else { return };
    let expected = std::fs::read_to_string(corpus.join("expected.json")).unwrap();
    let expected: BTreeMap<PathBuf, Value> = serde_json::from_str(&expected).unwrap();
    let compared: usize = expected.iter().map(|(name, entry)| hold_to(&corpus.join(name), entry)).sum();
    assert!(compared > 3_000, "only {compared} answers were compared");
}

#[test]
fn every_generated_system_has_its_expected_properties() {
    let Some(path) = shared("corpus/generated.jsonl") else { return };
    let hold = |(number, line): (usize, &str)| {
        let (entry, name): (Value, _) = (serde_json::from_str(line).unwrap(), format!("line-{number}.fsa"));
        hold_to(&Folder::with(&[(&name, entry["text"].as_str().unwrap())]).path().join(&name), &entry)
    };
    let compared: usize = (1..).zip(std::fs::read_to_string(path).unwrap().lines()).map(hold).sum();
    assert!(compared > 3_000, "only {compared} answers were compared");
}

#[test]
fn the_text_has_witnesses_a_table_and_what_follows() {
    for (name, text) in [("late-race", LATE_RACE), ("two-at-a-time", TWO_AT_A_TIME)] {
        let ran = run_on(text, &["properties", "--bound", "3"]);
        assert_eq!(ran.status, 0);
        insta::assert_snapshot!(name, format!("{text}\n{}", ran.stdout));
    }
}

#[test]
fn json_is_for_the_one_bound() {
    let (_, low) = answers(TWO_AT_A_TIME, &["--bound", "1"]);
    assert_eq!((&low["bound"], &low["exhaustive"], &low["limit"]), (&json!(1), &json!(false), &Value::Null));
    assert_eq!(
        low["witnesses"]["exhaustive"]["trace"],
        json!([{"from": "A", "to": "B", "kind": "send", "message": "x"}])
    );
    assert_eq!(answers(TWO_AT_A_TIME, &["--bound", "2"]).1["exhaustive"], true);
}

#[test]
fn synchronisability_has_a_witness_and_the_existential_bounds_follow() {
    let fields = ["synchronisable", "existentially_bounded", "existentially_stable_bounded"];
    for (bound, expected) in [("1", [false; 3]), ("3", [false, true, true]), ("4", [true; 3])] {
        let (status, line) = answers(TWO_AT_A_TIME, &["--bound", bound]);
        assert_eq!((status, fields.map(|it| line[it].as_bool().unwrap())), (0, expected), "{line}");
        assert_eq!(fields.map(|it| line["witnesses"].get(it).is_none()), expected);
    }
    let (_, line) = answers("P: Q!a; Q?c; Q!b; Q?d; end\nQ: P!c; P!d; P?a; P?b; end\n", &["--bound", "1000"]);
    let message = line["witnesses"]["synchronisable"]["message"].as_str().unwrap();
    assert!(message.contains("But P reads `c` before it sends `b`"), "{line}");
}

#[test]
fn synchronisability_that_runs_out_leaves_the_status_alone() {
    let clients: String = (0..12).map(|i| format!("C{i}: rec x . S!ask; S?reply; x\n")).collect();
    let rounds: String = (0..12).map(|i| format!("C{i}?ask; C{i}!reply; ")).collect();
    let system = format!(
        "S: rec x . {{L!a; {rounds}x, M!a; {rounds}x}}\nL: rec x . S?a; x\nM: rec x . S?a; x\n{clients}"
    );
    let (status, line) = answers(&system, &["--bound", "1", "--memory-limit", "40"]);
    assert_eq!((status, &line["limit"], &line["synchronisable"]), (0, &Value::Null, &Value::Null), "{line}");
    assert_eq!(line["synchronisable_limit"], "memory");
}

#[test]
fn a_directed_system_needs_no_room_for_its_interleavings() {
    let (status, line) = answers(&pipeline(200), &["--bound", "3", "--memory-limit", "8"]);
    assert_eq!((status, &line["witnesses"]), (0, &json!({})), "{line}");
}

#[test]
fn a_limit_leaves_unknown_only_what_was_not_found() {
    let system = crowd(40, "A: B!x; end\nB: A?y; end\n");
    let (status, line) = answers(&system, &["--bound", "1", "--memory-limit", "1"]);
    assert_eq!((status, &line["limit"], &line["obi"]), (3, &json!("memory"), &Value::Null), "{line}");
    for field in ["ibi", "progress", "eventual_reception", "synchronous"] {
        assert_eq!(line[field], false, "{field}");
    }
    let ran = run_on(system, &["properties", "--bound", "2", "--time-limit", "0.2"]);
    assert_eq!(ran.status, 3);
    assert!(
        ran.stdout.contains("time limit of 0.2 s ran out before the answers marked `?`"),
        "{}",
        ran.stdout
    );
}

#[test]
fn invalid_input_is_reported_as_check_reports_it() {
    let (status, line) = answers("A: B!x; end\n", &["--bound", "1"]);
    assert_eq!((status, codes(&line)), (2, vec!["unknown-participant"]));
    assert_eq!(run_on(TWO_AT_A_TIME, &["properties", "--bound", "0"]).status, 2);
    assert_eq!(run(["properties", "--bound", "1", "no-such-file.kmc"]).status, 2);
}
