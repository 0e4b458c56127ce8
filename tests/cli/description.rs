//! `export --to json`.

use serde_json::{Value, json};

use crate::common::{root, run, run_on, validates};
use crate::systems::{HOSTILE_NAMES, INVALID};

const EVERYTHING: &str = "const N = 2
queue jobs (go, capacity 1)
mailbox Boss (selective, leftovers)
unreliable Worker (at most 1)
Ask(n: 0..1, word) = {jobs!word(n)<Vec<u8>>; Ask(1, word), else; close jobs; discard}
Boss: Ask(0, job)
Worker[i: 1..N]: rec work . @idle {jobs?*; do think; Boss!done; work, jobs closed; @home end}
assert reachable Worker@home == N
";

fn describe(text: &str) -> Value {
    run_on(text, &["export", "--to=json"]).json()
}

fn without_sources(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(without_sources).collect(),
        Value::Object(fields) => {
            fields.iter().filter(|it| it.0 != "source").map(|(key, it)| (key, without_sources(it))).collect()
        }
        other => other.clone(),
    }
}

#[test]
fn descriptions_follow_the_schema() {
    let examples =
        walkdir::WalkDir::new(root().join("examples")).into_iter().map(|it| it.unwrap().into_path());
    let names = [
        "real/http2.kmc",
        "real/worker-pool.kmc",
        "dot/thumbnails.kmc",
        "safe/checkout.scr",
        "counted-copies.kmc",
    ];
    let chosen = examples.filter(|path| names.iter().any(|name| path.ends_with(name)));
    let mut texts: Vec<_> =
        chosen.map(|path| run(["export", "--to=json", path.to_str().unwrap()]).stdout).collect();
    assert_eq!(texts.len(), names.len());
    texts.extend([HOSTILE_NAMES, EVERYTHING].map(|text| describe(text).to_string()));
    let Some(valid) = validates("system", &texts) else { return };
    valid.unwrap();
    for (old, new) in [("\"version\":1", "\"version\":2"), ("\"yields_to\"", "\"yields\"")] {
        assert!(validates("system", &[texts.last().unwrap().replace(old, new)]).unwrap().is_err(), "{new}");
    }
}

#[test]
fn a_description_has_all_that_the_text_says() {
    let system = describe(EVERYTHING);
    let (boss, worker) = (&system["participants"][0], &system["participants"][2]);
    assert_eq!(
        boss["transitions"][0]["source"],
        json!({"line": 5, "column": 23, "end_line": 5, "end_column": 44})
    );
    assert_eq!(
        (&worker["name"], &worker["family"], &worker["index"]),
        (&json!("Worker[2]"), &json!("Worker"), &json!(2))
    );
    let mut shown = without_sources(&system);
    shown["participants"].as_array_mut().unwrap().remove(1);
    insta::assert_snapshot!(serde_json::to_string_pretty(&shown).unwrap());
}

#[test]
fn proved_capacities_are_safe_and_enable_no_else() {
    let proved = |text: &str| -> Value {
        describe(text)["queues"].as_array().unwrap().iter().map(|it| it["proved_capacity"].clone()).collect()
    };
    assert_eq!(proved("A: B!a; B!a; B?b; B?b; end  B: A!b; A!b; A?a; A?a; end"), json!([1, 2]));
    assert_eq!(proved("A: B!a; {B!b, else}; B?c; end  B: A?a; A!c; discard"), json!([null, 1]));
    assert_eq!(proved("A: B!a; end  B: A?b; end"), json!([null]));
}

#[test]
fn an_invalid_file_has_no_description() {
    let ran = run_on(INVALID, &["export", "--to=json"]);
    assert_eq!((ran.status, &*ran.stdout), (2, ""));
}
