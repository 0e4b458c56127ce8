//! Moving and editing in global protocols, and across included files.

use std::path::Path;

use lsp_types::Url;
use serde_json::{Value, json};

use crate::client::{Editor, full_capabilities};
use crate::editing::{fields, places, references, rename};
use crate::project::{Project, wait_for};

const PROTOCOL: &str =
    "global protocol Ping(role A, role B) {\n  rec X { m(int) from A to B; continue X; }\n}\n";
const PROJECTED: &str =
    "-- Projected from the protocol Ping in a.scr.\n\nA: rec X . B!m<int>; X\n\nB: rec X . A?m<int>; X\n";
const PROJECT: &str = "Project to a .kmc file";

fn uri(folder: &Path, name: &str) -> String {
    Url::from_file_path(folder.join(name)).unwrap().into()
}

#[test]
fn a_protocol_shares_the_features_even_unsaved() {
    let mut editor = Editor::start();
    let item = json!({"uri": "untitled:1", "languageId": "scribble", "version": 1, "text": PROTOCOL});
    editor.notify("textDocument/didOpen", json!({"textDocument": item}));
    let document = crate::document::Document { uri: "untitled:1".into(), version: 1, text: PROTOCOL.into() };
    assert_eq!(places(&document, &editor.request("textDocument/definition", document.at("B;"))), ["0: B"]);
    assert_eq!(places(&document, &references(&mut editor, &document, "B;", true)), ["0: B", "1: B"]);
    let renamed = rename(&mut editor, &document, "B;", "Sink").unwrap();
    assert_eq!(document.after(&renamed["documentChanges"][0]["edits"]), PROTOCOL.replace('B', "Sink"));
    let outline = editor.request("textDocument/documentSymbol", json!({"textDocument": document.id()}));
    assert_eq!(fields(&outline[0]["children"], "name"), ["A", "B", "X"]);
    assert!(editor.hover(&document, "B;").contains("in `Ping`\n\n```text\nB: rec X . A?m<int>; X\n```"));
    let actions = Value::from(editor.actions(&document, "B;"));
    assert!(actions.as_array().unwrap().iter().all(|action| action["edit"].is_null()), "{actions}");
}

#[test]
fn a_client_that_can_create_files_gets_the_projection_as_an_edit() {
    let mut capabilities = full_capabilities();
    capabilities["workspace"]["workspaceEdit"]["resourceOperations"] = json!(["create"]);
    capabilities["window"]["showDocument"] = json!({"support": true});
    let (mut editor, folder) = (Editor::with_capabilities(capabilities), tempfile::tempdir().unwrap());
    let document = editor.open(&uri(folder.path(), "a.scr"), PROTOCOL);
    let action = editor.action(&document, "rec", PROJECT);
    let (steps, new) = (&action["edit"]["documentChanges"], uri(folder.path(), "Ping.kmc"));
    assert_eq!(steps[0], json!({"kind": "create", "uri": new}));
    assert_eq!(steps[1]["edits"][0]["newText"], PROJECTED);
    assert!(!folder.path().join("Ping.kmc").exists());

    editor.request("workspace/executeCommand", action["command"].clone());
    editor.expect("window/showDocument", |shown| shown["uri"] == new);
    let projected = editor.open(&new, PROJECTED);
    assert_eq!(editor.settled(&projected)["verdict"], "safe");
}

#[test]
fn for_any_other_client_the_server_writes_it_and_overwrites_nothing() {
    let (mut editor, folder) = (Editor::with_capabilities(json!({})), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("Ping.kmc"), "mine").unwrap();
    let mut document = editor.open(&uri(folder.path(), "a.scr"), PROTOCOL);
    let action = editor.action(&document, "Ping", PROJECT);
    editor.apply(&mut document, &action);
    editor.expect("window/showMessage", |news| news["message"].as_str().unwrap().ends_with("Ping-2.kmc."));
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!([read("Ping.kmc"), read("Ping-2.kmc")], ["mine", PROJECTED]);
}

#[test]
fn an_included_file_is_edited_as_a_part_of_each_open_system() {
    let (mut editor, folder) = (Editor::start(), tempfile::tempdir().unwrap());
    let mut part = editor.open(&uri(folder.path(), "b.kmc"), "B: A?m; end\n");
    let wholes = ["a.kmc", "c.kmc"]
        .map(|name| editor.open(&uri(folder.path(), name), "-- kmc: include b.kmc\nA: B!m; end\n"));
    wholes.iter().for_each(|whole| assert_eq!(editor.settled(whole)["verdict"], "safe"));
    assert_eq!(editor.request("textDocument/definition", wholes[0].at("m;"))[0]["uri"], part.uri);

    let changes = rename(&mut editor, &part, "m;", "n").unwrap()["documentChanges"].take();
    let mut edited: Vec<_> =
        changes.as_array().unwrap().iter().map(|it| it["textDocument"]["uri"].as_str().unwrap()).collect();
    edited.sort();
    assert_eq!(edited, [&wholes[0].uri, &part.uri, &wholes[1].uri]);

    editor.replace(&mut part, "m; end", "");
    assert_eq!(fields(&editor.request("textDocument/completion", part.at("A?|"))["items"], "label"), ["m"]);
    editor.replace(&mut part, "A?", "A?n; end");
    let action = editor.action(&part, "n;", "Change ‘m’ to ‘n’ in A (makes the system safe)");
    assert_ne!(action["edit"]["documentChanges"][0]["textDocument"]["uri"], part.uri);
}

#[test]
fn an_imported_module_is_followed_and_stays_a_file_of_its_own() {
    let (project, mut editor) = (Project::new(), Editor::start());
    let module = "module Pay;\naux global protocol Card(role X, role Y) { pay() from X to Y; }\n";
    project.write("Pay.scr", module);
    let text = "import Pay;\nglobal protocol Order(role A, role B) { do Pay.Card(A, B); }\n";
    let main = editor.open(&project.uri("Order.scr"), text);
    wait_for(&mut editor, &main, "safe");
    for (place, line) in [("Pay;", 0), ("Pay.", 0), ("Card", 1)] {
        let found = editor.request("textDocument/definition", main.at(place));
        assert!(
            found[0]["uri"] == project.uri("Pay.scr") && found[0]["range"]["start"]["line"] == line,
            "{found}"
        );
    }

    let mut part = editor.open(&project.uri("Pay.scr"), module);
    assert_eq!(wait_for(&mut editor, &part, "safe")["partOf"], Value::Null);
    let renamed = rename(&mut editor, &part, "Card", "Cash").unwrap();
    let changes = renamed["documentChanges"].as_array().unwrap();
    let edits = &changes.iter().find(|it| it["textDocument"]["uri"] == main.uri).unwrap()["edits"];
    assert_eq!((changes.len(), main.after(edits)), (2, text.replace("Card", "Cash")));

    editor.replace(&mut part, "to Y", "to Z");
    wait_for(&mut editor, &main, "invalid");
    assert_eq!(editor.marks(&part), ["unknown-participant: Z"]);
}

#[test]
fn a_refusal_and_a_missing_size_each_have_a_fix() {
    let mut editor = Editor::start();
    let folder = tempfile::tempdir().unwrap();
    for (name, statement, place, line) in [
        ("a.scr", "m(n: int{n > 0}) from A to B;", "{n", "// kmc: ignore refinements"),
        ("b.scr", "m() from A to B[1,K];", "K]", "// kmc: const K = 3"),
    ] {
        let text = format!("global protocol P(role A, role B) {{ {statement} }}");
        let document = editor.open(&uri(folder.path(), name), &text);
        wait_for(&mut editor, &document, "invalid");
        let action = editor.action(&document, place, &format!("Add ‘{line}’"));
        let mended = document.after(&action["edit"]["documentChanges"][0]["edits"]);
        assert_eq!(mended, format!("{line}\n{text}"));
        let document = editor.open(&uri(folder.path(), &format!("mended-{name}")), &mended);
        wait_for(&mut editor, &document, "safe");
    }
}
