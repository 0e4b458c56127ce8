//! `kmc/log`: a program's log in the panel.

use serde_json::{Value, json};

use crate::client::Editor;

const TEXT: &str = "channel A -> B (lossy)\nA: B!x; do think; B!y; end\nB: {A?x, skip}; A?y; end\n";

fn line(kind: &str, message: &str) -> String {
    json!({"from": "A", "to": "B", "kind": kind, "message": message}).to_string() + "\n"
}

fn each(answer: &Value, field: &str) -> Value {
    answer["steps"].as_array().unwrap().iter().map(|step| step[field].clone()).collect()
}

#[test]
fn a_log_is_an_execution_up_to_its_slip() {
    let (mut editor, folder) = (Editor::start(), tempfile::tempdir().unwrap());
    let (document, path) = (editor.open("a.kmc", TEXT), folder.path().join("run.jsonl"));
    let uri = lsp_types::Url::from_file_path(&path).unwrap();
    editor.settled(&document);
    let mut ask = |text: Option<&str>, page: Value| {
        text.inspect(|text| std::fs::write(&path, text).unwrap());
        editor.request("kmc/log", json!({"uri": document.uri, "log": uri, "page": page}))
    };
    let missing = &ask(None, json!(null))["ruling"];
    let cause = std::fs::metadata(&path).unwrap_err();
    assert_eq!(missing["verdict"], "unreadable");
    assert_eq!(missing["message"], format!("The log cannot be read: {cause}."));

    let good = [line("send", "x"), "\n".into(), line("send", "y"), line("receive", "y")].concat();
    let answer = ask(Some(&good), json!(null));
    assert_eq!(each(&answer, "kind"), json!(["lose", "silent", "send", "receive"]));
    assert_eq!((&answer["lines"], &answer["end"]["outcome"]), (&json!([0, null, 2, 3]), &json!("finished")));
    let message = "The log follows the model: 3 events.";
    assert_eq!(
        answer["ruling"],
        json!({"verdict": "follows", "message": message, "location": null, "culprit": null})
    );
    assert_eq!(ask(None, json!({"start": 1, "count": 2}))["lines"], json!([null, 2]));

    let answer = ask(Some(&(line("send", "x") + &line("send", "x"))), json!(null));
    let (ruling, range) = (
        &answer["ruling"],
        json!({"start": {"line": 1, "character": 0}, "end": {"line": 2, "character": 0}}),
    );
    assert_eq!((&ruling["verdict"], &answer["stepCount"]), (&json!("violation"), &json!(1)));
    assert_eq!(ruling["location"], json!({"uri": uri, "range": range}));
    assert_eq!(ruling["culprit"]["participant"], 0);
    assert_eq!(document.covered(&ruling["culprit"]["location"]["range"]), "do think");

    let answer = ask(Some(&(line("send", "x") + "oops")), json!(null));
    assert_eq!((&answer["ruling"]["verdict"], &answer["lines"]), (&json!("unreadable"), &json!([0])));
    let large = ask(Some(&"\n".repeat(17 << 20)), json!(null));
    assert!(large["ruling"]["message"].as_str().unwrap().contains("16 MiB"));
}
