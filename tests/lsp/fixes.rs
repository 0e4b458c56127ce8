//! Quick fixes and refactorings.

use serde_json::json;

use crate::client::Editor;
use crate::editing::fields;

#[test]
fn the_first_fix_of_a_misspelt_label_makes_the_system_safe() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", "Käufer: rec x . Shop!itme; x\nShop: rec x . Käufer?item; x\n");
    let action = editor.actions(&document, "it|me").remove(0);
    assert_eq!(action["title"], "Change ‘itme’ to ‘item’ in Käufer (makes the system safe)");
    assert_eq!((&action["kind"], &action["isPreferred"]), (&"quickfix".into(), &true.into()));
    assert_eq!(action["diagnostics"][0]["code"], "unsafe-queue");
    editor.apply(&mut document, &action);
    assert_eq!(document.text, "Käufer: rec x . Shop!item; x\nShop: rec x . Käufer?item; x\n");
    assert_eq!(editor.settled(&document)["verdict"], "safe");
}

#[test]
fn a_system_is_grown_from_one_participant_by_actions_alone() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", "-- kept\nA: rec x . {B!a; x, B!stop; end}\n");
    let mut apply = |document: &mut _, change: (&str, &str), needle, title| {
        editor.replace(document, change.0, change.1);
        let action = editor.action(document, needle, title);
        editor.apply(document, &action);
        assert_eq!(editor.settled(document)["verdict"], "safe", "{title}");
        editor.marks(document)
    };
    let none = ("", "");
    apply(&mut document, none, "B!a", "Add the participant ‘B’ (makes the system safe)");
    apply(&mut document, ("B!a; x,", "B!a; x, B!b; x,"), "B!b", "Add a receive of ‘b’ from A to B (makes");
    assert!(apply(&mut document, ("B!a; x, ", ""), "A?a", "Remove the dead branch").is_empty());
    apply(&mut document, none, "A:", "Convert the file to machines");
    apply(&mut document, ("B ! b x", "B ? b x\nq1 B ! c x"), ".outputs A", "Write A as the dual of B (makes");
    assert!(document.text.starts_with("-- kept\n.outputs A\n"));
}

#[test]
fn a_move_of_the_cursor_gets_no_refactoring_of_the_whole_file() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", "A: B!a; end\nB: A?a; end\n");
    let position = &document.at("B!a")["position"];
    for (trigger, expected) in [(1, &["Convert the file to machines"][..]), (2, &[])] {
        let context = json!({"diagnostics": [], "only": ["refactor"], "triggerKind": trigger});
        let range = json!({"start": position, "end": position});
        let params = json!({"textDocument": document.id(), "range": range, "context": context});
        assert_eq!(fields(&editor.request("textDocument/codeAction", params), "title"), expected);
    }
}

#[test]
fn a_machine_is_minimised_in_place() {
    let machine = |name, lines| format!(".outputs {name}\r\n.state graph\r\n{lines}.marking a\r\n.end\r\n");
    let reader = machine("B", "a A ? m a\r\n");
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", &(machine("A", "a B ! m b\r\nb B ! m a\r\n") + &reader));
    let action = editor.action(&document, "b B", "Minimise ‘A’ from 2 states to 1");
    editor.apply(&mut document, &action);
    assert_eq!(document.text, machine("A", "a B ! m a\r\n") + &reader);
}

#[test]
fn a_mcscm_model_is_checked_and_gets_its_fixes_in_its_own_comments() {
    let mut editor = Editor::start();
    let text = include_str!("../../examples/mcscm/retry.scm").replace("// kmc: idle server@2\n", "");
    let mut document = editor.open("a.scm", &text);
    assert_eq!(editor.settled(&document)["verdict"], "unsafe");
    let action = editor.actions(&document, "to 2 : when true , 0").remove(0);
    editor.apply(&mut document, &action);
    assert_eq!(document.text, format!("// kmc: idle server@2\n{text}"));
    assert_eq!(editor.settled(&document)["verdict"], "safe");
}
