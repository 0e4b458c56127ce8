//! A system with a large constant is also tried at small values of it.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::document::Document;
use crate::lens::lenses;
use crate::systems::copies;

/// Nobody reads what Extra sends once it has counted to N, if `when` holds.
fn slip(when: &str) -> String {
    format!("const N = 60\nExtra: for i: 1..N {{do count}}; if {when} {{Deaf!m}}; end\nDeaf: end\n")
}

fn is_note(diagnostic: &Value) -> bool {
    diagnostic["data"]["assume"].is_array()
}

fn note(editor: &mut Editor, document: &Document) -> Value {
    let find = |it: &Value| it["diagnostics"].as_array().unwrap().iter().find(|it| is_note(it)).cloned();
    let is_current = |it: &Value| it["uri"] == document.uri && it["version"] == document.version;
    find(&editor.expect("textDocument/publishDiagnostics", |it| is_current(it) && find(it).is_some()))
        .unwrap()
}

#[test]
fn a_fault_at_a_small_size_is_offered_while_the_search_runs_and_is_no_verdict() {
    let mut editor = Editor::with_options(json!({"timeLimit": 3600}));
    let mut document = editor.open("a.kmc", &(slip("N < 9") + &copies("N")));
    let found = note(&mut editor, &document);
    assert_eq!((document.covered(&found["range"]), &found["severity"]), ("N", &json!(3)));
    let message = found["message"].as_str().unwrap();
    assert!(message.starts_with("With ‘N = 2’ instead of 60: Deaf "), "{message}");
    let places = found["relatedInformation"].as_array().unwrap().iter();
    let places: Vec<_> = places.map(|it| document.covered(&it["location"]["range"])).collect();
    assert_eq!(places, ["Deaf!m", "do count", "do count", "Deaf!m"]);
    let status = editor.status_when(&document, |_| true)["systems"][0].take();
    assert_eq!((&status["state"], &status["verdict"]), (&json!("checking"), &Value::Null));
    assert!(editor.hover(&document, "N = 60").contains("sends m"));

    // It moves with the text.
    editor.replace(&mut document, "const", "-- a comment\nconst");
    assert_eq!(note(&mut editor, &document)["range"]["start"]["line"], 1);

    let lens = lenses(&mut editor, &document).remove(1);
    assert_eq!(lens["command"]["title"], "with N = 2 there is a fault (3 steps) · check at that size");
    editor.apply(&mut document, &lens);
    let status = editor.status_when(&document, |it| it["systems"][0]["state"] == "done")["systems"][0].take();
    assert!(status["text"].as_str().unwrap().starts_with("what if const N = 2: unsafe"), "{status}");
    assert_eq!(editor.marks(&document), ["unsafe-queue: Deaf!m"]);
    assert_eq!(editor.request("kmc/trace", document.id())["stepCount"], 3);

    let back = editor.action(&document, "Extra", "Stop assuming");
    editor.apply(&mut document, &back);
    editor.status_when(&document, |it| it["systems"][0]["assumed"] == json!([]));
}

#[test]
fn it_is_of_the_least_size_that_has_one_and_goes_when_the_real_size_is_safe() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", &slip("N > 2"));
    assert_eq!(note(&mut editor, &document)["data"]["assume"], json!(["const N = 3"]));
    assert_eq!(editor.marks(&document), ["unsafe-queue: Deaf!m", "unsafe-queue: N"]);

    editor.replace(&mut document, "N > 2", "N < 9");
    assert_eq!(editor.settled(&document)["verdict"], "safe");
    editor.assert_goes_idle();
    assert_eq!(lenses(&mut editor, &document).len(), 1);
    assert!(!editor.diagnostics(&document).iter().any(is_note));
}

#[test]
fn it_is_left_out_beside_a_real_error_that_is_as_short() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", "const N = 60\nA: B!m; end\nB: end\n");
    editor.settled(&document);
    editor.assert_goes_idle();
    assert_eq!(lenses(&mut editor, &document).len(), 1);
    assert_eq!(editor.marks(&document), ["unsafe-queue: B!m"]);
}

#[test]
fn with_a_panel_it_opens_there_under_what_is_assumed_already() {
    let mut editor = Editor::with_options(json!({"client": {"panel": true}}));
    let document = editor.open("a.kmc", &slip("N > 0"));
    editor.execute(&document, "kmc.assume", json!({"declarations": ["idle Deaf", "const N = 30"]}));
    let assume = json!(["const N = 2", "idle Deaf"]);
    while note(&mut editor, &document)["data"]["assume"] != assume {}
    let command = editor.action(&document, "N = 60", "Check with N = 2")["command"].take();
    assert_eq!(command["command"], "kmc.showPanel");
    assert_eq!(command["arguments"], json!([{"uri": document.uri, "system": 0, "assume": assume}]));
}

#[test]
fn an_assumed_constant_needs_a_number() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", &slip("N > 0"));
    let argument = json!({"uri": document.uri, "declarations": ["const N = many"]});
    let params = json!({"command": "kmc.assume", "arguments": [argument]});
    let error = editor.try_request("workspace/executeCommand", params).unwrap_err();
    assert!(error["message"].as_str().unwrap().contains("Give a whole number"), "{error}");
}
