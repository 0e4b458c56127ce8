//! What a user can do when a check runs out of room.

use serde_json::json;

use crate::client::Editor;
use crate::systems::ahead;

#[test]
fn the_first_action_tries_twice_the_bound_and_leaves_the_file_alone() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", &ahead(20));
    for title in ["Try bounds up to 16", "Try bounds up to 32"] {
        assert_eq!(editor.settled(&document)["verdict"], "unknown");
        let action = editor.actions(&document, "Q!m; Q!m; Q?m").remove(0);
        assert_eq!(action["title"], title);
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
        assert_eq!(editor.settled(&document)["verdict"], "unknown");
        let action = editor.actions(&document, "Q!m").remove(1);
        editor.apply(&mut document, &action);
        assert_eq!(document.text, format!("-- kmc: max-bound {bound}\r\n{text}"));
    }
    assert_eq!(editor.settled(&document)["verdict"], "safe");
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
