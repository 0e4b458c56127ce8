//! Parts whose includers are not open.

use serde_json::json;

use crate::client::Editor;
use crate::editing::{references, rename};
use crate::lens::title;
use crate::project::{BAD, GOOD, MAIN, Project, codes, wait_for};
use crate::systems::ahead;

fn including(path: &str) -> String {
    MAIN.replace("part.kmc", path)
}

#[test]
fn a_part_never_shows_the_errors_that_it_has_alone() {
    let project = Project::with(&[("main.kmc", &including("parts/b.kmc")), ("parts/b.kmc", GOOD)]);
    for mut editor in [project.editor(""), project.editor("parts"), Editor::start()] {
        let mut part = project.open(&mut editor, "parts/b.kmc");
        assert!(title(&mut editor, &part).starts_with("part of main.kmc · safe"));
        assert_eq!(wait_for(&mut editor, &part, "safe")["partOf"], project.uri("main.kmc"));
        assert!(!editor.hover(&part, "A?").contains("unknown-participant"));
        let main = project.open(&mut editor, "main.kmc");
        editor.settled(&main);
        editor.close(&main);
        for _ in 0..5 {
            editor.replace(&mut part, "end", " end");
            editor.settled(&part);
        }
        assert!(
            editor.seen("textDocument/publishDiagnostics").iter().all(|it| it["diagnostics"] == json!([]))
        );
        assert!(editor.seen("kmc/status").iter().all(|it| it["systems"][0]["verdict"] != "invalid"));
    }
}

#[test]
fn an_includer_on_disk_is_followed_as_it_comes_changes_and_goes() {
    let project = Project::with(&[("part.kmc", GOOD)]);
    let mut editor = project.editor("");
    let part = project.open(&mut editor, "part.kmc");
    wait_for(&mut editor, &part, "invalid");
    project.write("main.kmc", MAIN);
    wait_for(&mut editor, &part, "safe");
    project.write("main.kmc", &MAIN.replace("req", "request"));
    wait_for(&mut editor, &part, "unsafe");
    assert_ne!(codes(&editor, &project.uri("main.kmc")), json!([]));
    std::fs::remove_file(project.path("main.kmc")).unwrap();
    assert!(wait_for(&mut editor, &part, "invalid")["partOf"].is_null());
    assert_eq!(codes(&editor, &project.uri("main.kmc")), json!([]));
}

#[test]
fn closing_the_last_part_clears_its_system() {
    let project = Project::with(&[("main.kmc", &MAIN.replace("req", "request")), ("part.kmc", GOOD)]);
    let mut editor = project.editor("");
    let part = project.open(&mut editor, "part.kmc");
    wait_for(&mut editor, &part, "unsafe");
    editor.unread.clear();
    editor.close(&part);
    editor.expect("textDocument/publishDiagnostics", |it| {
        it["uri"] == project.uri("main.kmc") && it["diagnostics"] == json!([])
    });
}

#[test]
fn rename_and_references_cover_every_system_that_is_not_ignored() {
    let outer = including("../part.kmc");
    let project = Project::with(&[
        ("main.kmc", MAIN),
        ("part.kmc", GOOD),
        ("far/a/b/top.kmc", "-- kmc: include ../../middle.kmc\n"),
        ("far/middle.kmc", &outer),
        (".gitignore", "built/\n"),
    ]);
    for skipped in ["built", "target", "node_modules", ".hidden"] {
        project.write(&format!("{skipped}/main.kmc"), &outer);
    }
    for (name, old, new) in [("part.kmc", "req", "ask"), ("main.kmc", "ask", "req")] {
        let mut editor = project.editor("");
        let document = project.open(&mut editor, name);
        assert_eq!(references(&mut editor, &document, old, true).as_array().unwrap().len(), 3);
        let edit = rename(&mut editor, &document, old, new).unwrap();
        assert_eq!(project.apply(&edit), ["far/middle.kmc", "main.kmc", "part.kmc"]);
        assert_eq!(project.read("far/middle.kmc"), outer.replace("req", new));
        assert_eq!(
            editor
                .request("workspace/symbol", json!({"query": "A"}))
                .as_array()
                .unwrap()
                .iter()
                .filter(|it| it["name"] == "A")
                .count(),
            2
        );
    }
}

#[test]
fn the_bound_is_raised_from_a_part() {
    let wait_for_bound = |editor: &mut crate::client::Editor, part: &_, bound| {
        editor.status_when(part, |status| {
            let system = &status["systems"][0];
            system["verdict"] == "safe" && system["state"] == "done" && system["bound"] == bound
        });
    };
    let system = ahead(11);
    let (p, q) = system.split_once('\n').unwrap();
    let whole = format!("-- kmc: include b.kmc\n{p}\n");
    let project = Project::with(&[("a.kmc", &whole), ("b.kmc", q)]);
    let mut editor = project.editor("");
    let mut part = project.open(&mut editor, "b.kmc");
    wait_for_bound(&mut editor, &part, json!(null));
    let write = editor.action(&part, "Q", "Write ‘-- kmc: max-bound 16’ into a.kmc");
    assert!(write["edit"]["documentChanges"][0]["textDocument"]["version"].is_null());
    let retry = editor.action(&part, "Q", "Try bounds up to 16, until the file is closed");
    editor.apply(&mut part, &retry);
    wait_for_bound(&mut editor, &part, json!(11));

    let opened = project.open(&mut editor, "a.kmc");
    assert_eq!(editor.settled(&opened)["maxBound"], 16);
    editor.close(&opened);
    wait_for_bound(&mut editor, &part, json!(null));
    assert_eq!(project.apply(&write["edit"]), ["a.kmc"]);
    assert_eq!(project.read("a.kmc"), format!("-- kmc: max-bound 16\n{whole}"));
    wait_for_bound(&mut editor, &part, json!(11));
}

#[test]
fn a_graph_opened_alone_shows_its_system() {
    let graph = "digraph B {\n  0 -> 1 [label=\"A?req()\"];\n  1 -> 2 [label=\"A!ok()\"];\n}\n";
    let project = Project::with(&[("main.kmc", &including("b.dot")), ("b.dot", graph)]);
    let mut editor = project.editor("");
    let part = project.open(&mut editor, "b.dot");
    assert!(title(&mut editor, &part).starts_with("part of main.kmc · safe"));
    assert_eq!(wait_for(&mut editor, &part, "safe")["partOf"], project.uri("main.kmc"));
    assert!(editor.hover(&part, "B {").contains("safe"));
}

#[test]
fn too_many_includers_are_announced() {
    let project = Project::with(&[("part.kmc", GOOD)]);
    (0..33).for_each(|n| project.write(&format!("{n}.kmc"), MAIN));
    let mut editor = project.editor("");
    let part = project.open(&mut editor, "part.kmc");
    editor.expect("window/showMessage", |it| it["message"].as_str().unwrap().starts_with("33 files include"));
    assert_eq!(project.apply(&rename(&mut editor, &part, "req", "ask").unwrap()).len(), 34);
}

#[test]
fn a_part_on_disk_is_read_in_the_encoding_that_is_set() {
    let (project, mut editor) = (Project::new(), Editor::start());
    std::fs::write(project.path("part.kmc"), b"B: A?caf\xe9; A!ok; end\n").unwrap();
    let main = editor.open(&project.uri("main.kmc"), &MAIN.replace("req", "café"));
    wait_for(&mut editor, &main, "invalid");
    editor.notify("workspace/didChangeConfiguration", json!({"settings": {"kmc": {"encoding": "latin1"}}}));
    wait_for(&mut editor, &main, "safe");
}

#[test]
fn checking_on_save_keeps_the_errors_of_a_part() {
    let project = Project::with(&[("main.kmc", MAIN), ("part.kmc", BAD)]);
    let mut editor = Editor::with_options(json!({"checkOn": "save"}));
    let mut part = project.open(&mut editor, "part.kmc");
    wait_for(&mut editor, &part, "unsafe");
    editor.replace(&mut part, "okay", "ok");
    editor.status_when(&part, |status| status["systems"][0]["state"] == "unsaved");
    assert_eq!(codes(&editor, &part.uri), json!(["unsafe-queue"]));
    editor.notify("textDocument/didSave", json!({"textDocument": part.id()}));
    wait_for(&mut editor, &part, "safe");
    assert_eq!(codes(&editor, &part.uri), json!([]));
}
