//! Inlay hints, shown here in « » where an editor would draw them.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::document::Document;

pub fn with_hints(editor: &mut Editor, document: &Document) -> String {
    editor.settled(document);
    let range = json!({"start": document.position(0), "end": document.position(document.text.len())});
    let hints =
        editor.request("textDocument/inlayHint", json!({"textDocument": document.id(), "range": range}));
    let as_edit = |hint: &Value| {
        let range = json!({"start": hint["position"], "end": hint["position"]});
        json!({"range": range, "newText": format!("«{}»", hint["label"].as_str().unwrap())})
    };
    document.after(&hints.as_array().unwrap().iter().map(as_edit).collect())
}

#[test]
fn numbers_get_their_names_and_unnamed_machines_their_numbers() {
    let expected = ".outputs«machine 0»\n.state graph\nq0 1«Sink» ! m q1\n.marking q0\n.end\n\
                    .outputs Sink\n.state graph\nq0 0 ? m q1\n.marking q0\n.end\n";
    let mut editor = Editor::start();
    let document = editor.open("a.fsa", &expected.replace("«machine 0»", "").replace("«Sink»", ""));
    assert_eq!(with_hints(&mut editor, &document), expected);
}

#[test]
fn an_execution_stands_beside_its_source_while_the_system_is_the_same() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", "A: B!req; B?ok; end\nB: A?req; A!okay; end\n");
    let shown = "A: B!req«1: [req]»; B?ok; end\nB: A?req«2: []»; A!okay«3: [okay] never read»; end\n";
    assert_eq!(with_hints(&mut editor, &document), document.text);
    for title in ["Show this execution inline", "Hide the inline execution", "Show this execution inline"] {
        let action = editor.action(&document, "okay", title);
        editor.apply(&mut document, &action);
        editor.expect("workspace/inlayHint/refresh", |_| true);
        assert_eq!(with_hints(&mut editor, &document) == shown, title.starts_with("Show"));
    }
    editor.replace(&mut document, "A:", "-- moved\nA:");
    assert_eq!(with_hints(&mut editor, &document), format!("-- moved\n{shown}"));
    editor.replace(&mut document, "okay", "ok");
    assert_eq!(with_hints(&mut editor, &document), document.text);
}

#[test]
fn many_passes_of_one_place_share_a_short_hint() {
    let mut editor = Editor::start();
    let text = format!("A: {}B!bad; end\nB: rec x . A?m; x\n", "B!m; ".repeat(6));
    let mut document = editor.open("a.kmc", &text);
    editor.settled(&document);
    let action = editor.action(&document, "bad", "Show this execution inline");
    editor.apply(&mut document, &action);
    let shown = with_hints(&mut editor, &document);
    assert!(shown.contains("A?m«2: [] · 4: [] · 3 more · 12: []»"), "{shown}");
}
