//! Hover shows executions and verdicts.

use serde_json::json;

use crate::client::Editor;
use crate::systems::{TWO_AHEAD, TYPO};

#[test]
fn a_diagnostic_shows_its_execution_and_where_it_ends() {
    let mut editor = Editor::start();
    let document =
        editor.open("a.kmc", "Client: Server!req; Server?ok; end\nServer: Client?req; Client!okay; end\n");
    editor.settled(&document);
    insta::assert_snapshot!(editor.hover(&document, "okay"), @r"
    **unsafe-queue**: Client never reads `okay` from Server. In this state it accepts only `ok`.

    ```text
       Client           Server  queue
    1     ●─ sends req ──> │    [req]
    2     │ ── reads req ─>●    []
    3     │ <─ sends okay ─●    [okay]  never read
    In the end:
      Client waits for `ok` from Server
      Server has ended
      Queue Server → Client holds [okay], stuck at step 3
    ```
    ");
}

#[test]
fn a_participant_shows_the_verdict_and_the_least_bound() {
    let machines = ".outputs\n.state graph\nq0 1 ! m q1\n.marking q0\n.end\n\
                    .outputs Sink\n.state graph\nq0 0 ? m q1\n.marking q0\n.end\n";
    let mut editor = Editor::start();
    for (name, text, needle, expected) in [
        ("a.kmc", TWO_AHEAD, "Q:", "safe: 2-MC, least bound k = 2"),
        ("b.kmc", TYPO, "Cons|umer:", "unsafe: 1 error"),
        ("c.fsa", machines, ".out|puts", "safe: 1-MC, least bound k = 1"),
        ("d.fsa", machines, "Sink", "safe: 1-MC, least bound k = 1"),
        ("e.fsa", machines, ".out|puts Sink", "safe: 1-MC, least bound k = 1"),
    ] {
        let document = editor.open(name, text);
        editor.settled(&document);
        let hover = editor.hover(&document, needle);
        assert!(hover.contains(expected), "{name}: {hover}");
    }
}

#[test]
fn a_client_without_markdown_gets_plain_text() {
    let mut editor = Editor::with_capabilities(json!({}));
    let document = editor.open("a.kmc", TYPO);
    editor.settled(&document);
    let contents = editor.request("textDocument/hover", document.at("itme"))["contents"].take();
    assert_eq!(contents["kind"], "plaintext");
    let text = contents["value"].as_str().unwrap();
    assert!(text.starts_with("unsafe-queue: ") && !text.contains("```"), "{text}");
}
