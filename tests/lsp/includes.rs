//! Systems that span several files, and files that hold several systems.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::document::Document;
use crate::editing::rename;
use crate::hints::with_hints;
use crate::lens::{lenses, title};
use crate::project::{BAD, GOOD, MAIN, Project, codes, wait_for};

#[test]
fn a_part_on_disk_is_followed_without_file_watching() {
    let (project, mut editor) = (Project::new(), Editor::start());
    let main = editor.open(&project.uri("main.kmc"), MAIN);
    assert_eq!(editor.diagnostics(&main)[0]["range"]["start"]["line"], 0);

    project.write("part.kmc", BAD);
    wait_for(&mut editor, &main, "unsafe");
    assert_eq!(codes(&editor, &main.uri), json!([]));
    assert_eq!(codes(&editor, &project.uri("part.kmc")), json!(["unsafe-queue"]));
    assert!(title(&mut editor, &main).ends_with(" · see part.kmc"));

    project.write("part.kmc", GOOD);
    wait_for(&mut editor, &main, "safe");
    assert_eq!(codes(&editor, &project.uri("part.kmc")), json!([]));

    std::fs::remove_file(project.path("part.kmc")).unwrap();
    let changes = json!([{"uri": project.uri("part.kmc"), "type": 3}]);
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    wait_for(&mut editor, &main, "invalid");
}

#[test]
fn an_open_part_counts_as_typed_until_it_is_closed() {
    let (project, mut editor) = (Project::new(), Editor::start());
    project.write("part.kmc", GOOD);
    let main = editor.open(&project.uri("main.kmc"), MAIN);
    let mut part = editor.open(&project.uri("part.kmc"), GOOD);
    assert_eq!(wait_for(&mut editor, &part, "safe")["partOf"], main.uri);
    assert!(editor.diagnostics(&part).is_empty());

    editor.replace(&mut part, "A!ok", "\n  A!okay");
    wait_for(&mut editor, &part, "unsafe");
    assert_eq!(editor.marks(&part), ["unsafe-queue: A!okay"]);
    assert!(title(&mut editor, &part).starts_with("part of main.kmc · unsafe"));
    assert!(editor.hover(&part, "okay").contains("never read"));
    assert!(editor.hover(&part, "B:").contains("unsafe: 1 error"));

    let command = editor.action(&part, "okay", "Show this execution inline")["command"].take();
    editor.execute(&main, "kmc.showExecution", command["arguments"][0].clone());
    assert!(with_hints(&mut editor, &main).contains("B!req«1: [req]»"));
    assert!(with_hints(&mut editor, &part).contains("A?req«2: []»"));

    editor.close(&part);
    wait_for(&mut editor, &main, "safe");
    assert_eq!(codes(&editor, &part.uri), json!([]));
}

#[test]
fn closing_the_whole_leaves_a_part_on_its_own() {
    let (project, mut editor) = (Project::new(), Editor::start());
    let part = editor.open(&project.uri("part.kmc"), BAD);
    let main = editor.open(&project.uri("main.kmc"), MAIN);
    wait_for(&mut editor, &part, "unsafe");
    editor.close(&main);
    assert!(wait_for(&mut editor, &part, "invalid")["partOf"].is_null());
    assert!(editor.marks(&part).iter().all(|mark| mark == "unknown-participant: A"));
}

#[test]
fn the_outermost_file_speaks_for_a_part() {
    let (project, mut editor) = (Project::new(), Editor::start());
    let part = editor.open(&project.uri("part.kmc"), GOOD);
    let middle = editor.open(&project.uri("middle.kmc"), "-- kmc: include part.kmc\n");
    editor.settled(&middle);
    let top = editor.open(&project.uri("top.kmc"), &MAIN.replace("part", "middle"));
    assert_eq!(wait_for(&mut editor, &part, "safe")["partOf"], top.uri);
    assert_eq!(codes(&editor, &part.uri), json!([]));
    assert!(editor.actions(&part, "A?req").iter().all(|action| action["kind"] != "quickfix"));

    editor.close(&top);
    assert_eq!(wait_for(&mut editor, &part, "invalid")["partOf"], middle.uri);
}

#[test]
fn a_shared_part_is_renamed_in_every_system_and_shows_the_gravest() {
    let (project, mut editor) = (Project::new(), Editor::start());
    let part = editor.open(&project.uri("part.kmc"), GOOD);
    let [first, mut second] = ["a.kmc", "b.kmc"].map(|name| editor.open(&project.uri(name), MAIN));
    for whole in [&first, &second] {
        wait_for(&mut editor, whole, "safe");
    }
    let renamed = rename(&mut editor, &first, "req", "ask").unwrap();
    let changes = renamed["documentChanges"].as_array().unwrap();
    assert_eq!(changes.len(), 3);
    for document in [&first, &part, &second] {
        let change = changes.iter().find(|it| it["textDocument"]["uri"] == document.uri).unwrap();
        assert_eq!(document.after(&change["edits"]), document.text.replace("req", "ask"));
    }

    editor.replace(&mut second, "req", "reqq");
    assert_eq!(wait_for(&mut editor, &part, "unsafe")["partOf"], second.uri);
    editor.action(&part, "req", "Change ‘reqq’ to ‘req’ in A (makes the system safe)");
}

#[test]
fn an_open_dot_file_is_taken_over_only_while_it_is_included() {
    let dot = "digraph B {\n  0 -> 1 [label=\"A?req()\"];\n  1 -> 2 [label=\"A!ok()\"];\n}\n";
    let (project, mut editor) = (Project::new(), Editor::start());
    project.write("b.dot", dot);
    let mut part = editor.open(&project.uri("b.dot"), dot);
    let main = editor.open(&project.uri("main.kmc"), &MAIN.replace("part.kmc", "b.dot"));
    wait_for(&mut editor, &main, "safe");
    editor.replace(&mut part, "ok", "okay");
    wait_for(&mut editor, &main, "unsafe");
    let published = &editor.published[&part.uri];
    assert_eq!(published["version"], part.version);
    assert!(part.covered(&published["diagnostics"][0]["range"]).contains("A!okay"));
    assert_eq!(wait_for(&mut editor, &part, "unsafe")["partOf"], main.uri);
    assert!(title(&mut editor, &part).starts_with("part of main.kmc · unsafe"));
    assert!(editor.hover(&part, "okay").contains("never read"));

    editor.close(&main);
    editor.status_when(&part, |status| status["systems"] == json!([]));
    assert_eq!(codes(&editor, &part.uri), json!([]));
    assert_eq!(editor.request("textDocument/codeLens", json!({"textDocument": part.id()})), Value::Null);
}

#[test]
fn files_that_include_each_other_get_an_error_and_come_to_rest() {
    let (project, mut editor) = (Project::new(), Editor::start());
    let main = editor.open(&project.uri("main.kmc"), MAIN);
    let part = editor.open(&project.uri("part.kmc"), &format!("-- kmc: include main.kmc\n{GOOD}"));
    for document in [&main, &part] {
        wait_for(&mut editor, document, "invalid");
    }
    editor.assert_goes_idle();
}

const PROTOCOLS: &str = "\
global protocol Good(role A, role B) {
  hello() from A to B;
}

global protocol Bad(role A, role B, role C) {
  choice at A { one() from A to B; go() from B to C; } or { two() from A to B; }
}
";

#[test]
fn each_protocol_has_its_own_lens_and_verdict() {
    let mut editor = Editor::start();
    for name in ["a.scr", "a.nuscr"] {
        let document = editor.open(name, PROTOCOLS);
        editor.settled(&document);
        let shown = lenses(&mut editor, &document);
        let shown = shown.iter().map(|lens| {
            let verdict = lens["command"]["title"].as_str().unwrap().split(':').next().unwrap();
            (document.covered(&lens["range"]), verdict)
        });
        assert_eq!(shown.collect::<Vec<_>>(), [("Good", "safe"), ("Bad", "unsafe")]);
        let trace = editor.request("kmc/trace", json!({"uri": document.uri}));
        assert_eq!((&trace["system"], &trace["location"]["range"]["start"]["line"]), (&json!(1), &json!(5)));
    }
}

#[test]
fn an_error_in_a_shared_protocol_is_published_once() {
    let text = "aux global protocol Shared(role A, role B) { m() from A to Nobody; }\n\
                global protocol One(role A, role B) { do Shared(A, B); }\n\
                global protocol Two(role A, role B) { do Shared(A, B); }\n";
    let mut editor = Editor::start();
    let document = editor.open("a.scr", text);
    // The second caller only points to it, on its own name.
    assert_eq!(editor.marks(&document), ["unknown-participant: Nobody", "unknown-participant: Two"]);
    assert_eq!(lenses(&mut editor, &document).len(), 2);
}

#[test]
fn the_status_says_which_text_belongs_to_which_system() {
    let text = format!(
        "{}aux global protocol Sub(role P, role Q) {{\n  m() from P to Nobody;\n}}\n",
        PROTOCOLS.replace("go() from B to C;", "do Sub(B, C);")
    );
    let mut editor = Editor::start();
    let document = editor.open("a.scr", &text);
    let systems = editor.status_when(&document, |_| true)["systems"].take();
    let (good, bad) = (&systems[0], &systems[1]);
    assert_eq!(document.covered(&good["extent"]), PROTOCOLS.split("\n\n").next().unwrap());
    assert_eq!(good["uses"], json!([]));
    assert_eq!(bad["verdict"], "invalid");
    assert_eq!(document.covered(&bad["uses"][0]), text[document.find("aux")..].trim_end());
    let plain = editor.open("a.kmc", "A: end\n");
    assert_eq!(plain.covered(&editor.settled(&plain)["extent"]), plain.text);
}

#[test]
fn an_untitled_document_goes_by_the_editors_language() {
    let mut editor = Editor::start();
    let document = Document { uri: "untitled:Untitled-1".into(), version: 1, text: PROTOCOLS.into() };
    let item =
        json!({"uri": document.uri, "languageId": "scribble-protocol", "version": 1, "text": PROTOCOLS});
    editor.notify("textDocument/didOpen", json!({"textDocument": item}));
    assert_eq!(editor.settled(&document)["name"], "Good");
}
