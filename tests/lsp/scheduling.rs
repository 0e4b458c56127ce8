//! What is searched, when, and what the user sees meanwhile.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::systems::{TYPO, copies, endless};

fn patient() -> Editor {
    Editor::with_options(json!({"timeLimit": 3600, "memoryLimit": 4096}))
}

fn progress(editor: &mut Editor, kind: &str) -> Value {
    editor.expect("$/progress", |progress| progress["value"]["kind"] == kind)
}

fn count_of_configurations(editor: &mut Editor) -> String {
    let message = |it: &Value| it["value"]["message"].as_str().unwrap_or_default().to_owned();
    message(&editor.expect("$/progress", |it| message(it).ends_with(" configurations")))
}

#[test]
fn a_long_check_shows_progress_and_can_be_cancelled() {
    let mut editor = patient();
    let mut document = editor.open("long%20one.kmc", &endless());
    let token = editor.expect("window/workDoneProgress/create", |_| true)["token"].take();
    let begin = progress(&mut editor, "begin");
    assert_eq!((&begin["token"], &begin["value"]["cancellable"]), (&token, &json!(true)));
    assert_eq!(begin["value"]["title"], "Checking long one.kmc");
    assert!(count_of_configurations(&mut editor).starts_with("bound "));
    assert!(editor.hover(&document, "Left").contains("checking at bound"));

    editor.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert_eq!(progress(&mut editor, "end")["token"], token);
    assert_eq!(editor.marks(&document), ["limit-reached: Left"]);
    assert!(!editor.diagnostics(&document)[0]["message"].as_str().unwrap().contains("after 0 "));
    editor.assert_goes_idle();

    let again = editor.action(&document, "Left", "Check again");
    editor.apply(&mut document, &again);
    assert_ne!(progress(&mut editor, "begin")["token"], token);
}

#[test]
fn a_fault_is_published_while_higher_bounds_run() {
    let faulty = ".outputs A\n.state graph\nq0 B ! lost q1\n.marking q0\n.end\n.outputs B\n.state graph\n.marking q0\n.end\n";
    let mut editor = patient();
    let document = editor.open("a.kmc", &(endless() + faulty));
    let status = editor.status_when(&document, |status| status["systems"][0]["verdict"] == "unsafe");
    assert_eq!(status["systems"][0]["state"], "checking");
    assert_eq!(editor.published[&document.uri]["diagnostics"][0]["code"], "unsafe-queue");
}

#[test]
fn a_declared_system_shows_progress_and_its_first_error_while_the_search_goes_on() {
    // Judge may go wrong at once. That Clock never does takes the whole search to know.
    let text = copies(60).replace("Judge: ", "Judge: {do slip; @wrong skip, do work}; ")
        + "channel * -> * (capacity 64)\nassert never Judge@wrong\nassert never Judge@end and Clock@early\n";
    let mut editor = patient();
    let document = editor.open("a.kmc", &text.replace("Clock: ", "Clock: @early "));
    let status = editor.status_when(&document, |status| status["systems"][0]["verdict"] == "unsafe");
    assert_eq!(status["systems"][0]["state"], "checking");
    assert_eq!(editor.published[&document.uri]["diagnostics"][0]["code"], "assertion-failed");
    assert!(!count_of_configurations(&mut editor).contains("bound"));
}

#[test]
fn an_endless_group_does_not_hold_up_another_where_there_is_a_second_core() {
    if std::thread::available_parallelism().map_or(1, usize::from) < 2 {
        return;
    }
    // The slip lies beyond the brief first pass that every group gets.
    let late = "Slow: for i: 1..150 {Fast!go; Fast?done}; Fast!slip; end\n\
                Fast: rec x . @idle Slow?go; for i: 1..150 {Echo!m; Echo?m}; Slow!done; x\n\
                Echo: rec x . @idle Fast?m; Fast!m; x\n";
    let mut editor = patient();
    let document = editor.open("a.kmc", &(copies(60) + late));
    let status = editor.status_when(&document, |status| status["systems"][0]["verdict"] == "unsafe");
    assert_eq!(status["systems"][0]["state"], "checking");
}

#[test]
fn a_comment_moves_the_diagnostics_without_a_new_search() {
    // A search that ran out of time is not in the memo, and a second one would be seen checking.
    let mut editor = Editor::with_options(json!({"timeLimit": 0.5}));
    let mut document = editor.open("a.kmc", &endless());
    let before = editor.marks(&document);
    editor.unread.clear();
    editor.replace(&mut document, ".outputs Left", "-- a comment\n\n.outputs   Left");
    assert_eq!(editor.marks(&document), before);
    assert!(editor.seen("kmc/status").iter().all(|status| status["systems"][0]["state"] == "done"));
}

#[test]
fn fifty_busy_files_do_not_starve_the_one_being_typed_in() {
    let mut editor = patient();
    let mut typed = editor.open("typed.kmc", TYPO);
    let busy: Vec<_> = (0..50).map(|n| editor.open(&format!("{n}.kmc"), &endless())).collect();
    for document in &busy {
        editor.status_when(document, |status| status["systems"][0]["state"] == "checking");
    }
    for (old, new, verdict) in [("itme", "item", "safe"), ("item; loop\nC", "item; end\nC", "unsafe")] {
        editor.replace(&mut typed, old, new);
        assert_eq!(editor.settled(&typed)["verdict"], verdict);
    }
    // Closing is what stops them.
    busy.iter().for_each(|document| editor.close(document));
    editor.assert_goes_idle();
}

#[cfg(target_os = "linux")]
#[test]
fn cancelled_requests_do_not_pile_up() {
    let mut editor = Editor::start();
    let document =
        editor.open("a.kmc", &format!("A: {}end\nB: {}end\n", "B!m; ".repeat(2000), "A?m; ".repeat(2000)));
    editor.settled(&document);
    let ids: Vec<_> = (0..60).map(|_| editor.ask("kmc/system", document.id())).collect();
    ids.iter().for_each(|id| editor.notify("$/cancelRequest", serde_json::json!({"id": id})));
    let errors: Vec<_> = ids.iter().filter_map(|id| editor.response(id).err()).collect();
    assert!(!errors.is_empty() && errors.iter().all(|error| error["code"] == -32800), "{errors:?}");
    // A thread outlives its work by seconds, so this counts the most that ran at once.
    assert!(editor.threads() < 30, "{} threads", editor.threads());
    editor.assert_goes_idle();
}
