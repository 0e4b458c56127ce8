//! What a user can do when a check runs out of room.

use serde_json::json;

use crate::client::Editor;
use crate::systems::{ahead, endless};

#[test]
fn the_first_action_tries_twice_the_bound_and_leaves_the_file_alone() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", &ahead(20));
    for title in ["Try bounds up to 16", "Try bounds up to 32"] {
        assert_eq!(editor.settled(&document)["bound"], json!(null));
        let action = editor.actions(&document, "Q!m; Q!m; Q?m").remove(0);
        assert_eq!(action["title"], format!("{title}, until the file is closed"));
        assert!(action["edit"].is_null());
        editor.apply(&mut document, &action);
    }
    assert!(editor.diagnostics(&document).is_empty());
    assert_eq!(editor.settled(&document)["bound"], 20);
    assert_eq!(document.version, 1);
    assert!(editor.seen("workspace/applyEdit").is_empty());

    editor.replace(&mut document, "P:", "-- The larger bound outlasts an edit.\nP:");
    assert_eq!(editor.settled(&document)["bound"], 20);
    editor.replace(&mut document, "P:", "-- kmc: max-bound 4\nP:");
    assert_eq!(editor.settled(&document)["maxBound"], 4);
}

#[test]
fn the_second_action_writes_the_bound_into_the_file() {
    let mut editor = Editor::start();
    let text = ahead(20).replace('\n', "\r\n");
    let mut document = editor.open("a.kmc", &text);
    for bound in [16, 32] {
        assert_eq!(editor.settled(&document)["bound"], json!(null));
        let action = editor.actions(&document, "Q!m").remove(1);
        editor.apply(&mut document, &action);
        assert_eq!(document.text, format!("-- kmc: max-bound {bound}\r\n{text}"));
    }
    assert_eq!(editor.settled(&document)["bound"], 20);
}

#[test]
fn a_minimal_client_gets_a_bare_command() {
    let mut editor = Editor::with_capabilities(json!({}));
    let mut document = editor.open("a.kmc", &ahead(9));
    editor.settled(&document);
    let action = editor.actions(&document, "Q!m").remove(0);
    assert_eq!(action["command"], "kmc.checkUpTo");
    editor.apply(&mut document, &action);
    assert_eq!(editor.settled(&document)["bound"], 9);
}

#[test]
fn a_bad_command_is_refused_with_the_reason() {
    let mut editor = Editor::start();
    let uri = editor.open("a.kmc", &ahead(9)).uri;
    for (command, arguments, reason) in [
        ("kmc.checkUpTo", json!([]), "`uri` must be a URI."),
        (
            "kmc.checkUpTo",
            json!([{"uri": uri, "bound": 0}]),
            "`bound` must be a whole number from 1 to 1000.",
        ),
        ("kmc.checkUpTo", json!([{"uri": "file:///b.kmc", "bound": 2}]), "file:///b.kmc is not open."),
        ("kmc.other", json!([{"uri": uri}]), "There is no command `kmc.other`."),
    ] {
        let params = json!({"command": command, "arguments": arguments});
        assert_eq!(editor.try_request("workspace/executeCommand", params).unwrap_err()["message"], reason);
    }
}

#[test]
fn one_exact_bound_can_be_checked_and_undone() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", &ahead(3));
    editor.answers.insert("window/showMessageRequest", json!({"title": "4"}));
    for (title, expected) in [
        ("Check at exactly bound 2", "safe: proved by abstraction, while P → Q and Q → P can grow"),
        ("Check at one exact bound", "safe: 4-MC, smaller bounds not tried"),
        ("Go back to the usual limits", "safe: 3-MC, least bound k = 3"),
    ] {
        editor.settled(&document);
        let action = editor.action(&document, "P:", title);
        editor.apply(&mut document, &action);
        assert_eq!(editor.settled(&document)["text"], expected);
    }
}

#[test]
fn the_time_limit_can_be_raised_when_it_ran_out() {
    let mut editor = Editor::with_options(json!({"timeLimit": 0.05}));
    let mut document = editor.open("a.kmc", &endless());
    editor.settled(&document);
    let action = editor.actions(&document, "Left").remove(0);
    assert_eq!(action["title"], "Raise the time limit to 1 s");
    editor.apply(&mut document, &action);
    assert!(editor.settled(&document)["text"].as_str().unwrap().contains("time limit of 1 s"));
}

#[test]
fn a_bound_found_by_a_command_can_still_be_written_down() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", &ahead(9));
    editor.execute(&document, "kmc.checkUpTo", json!({"bound": 16}));
    editor.status_when(&document, |status| status["systems"][0]["bound"] == 9);
    let action = editor.action(&document, "P:", "Write ‘-- kmc: max-bound 16’");
    editor.apply(&mut document, &action);
    assert!(document.text.starts_with("-- kmc: max-bound 16\nP:"));
}
