//! The custom requests behind an editor's protocol panel.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::document::Document;

const TEXT: &str =
    "A: rec x . B!req<int>; {B?ok; end, B?retry; x}\nB: A?req<int>; {A!ok; end, A!rety; end}\n";

fn ask(editor: &mut Editor, method: &str, document: &Document, mut params: Value) -> Result<Value, Value> {
    editor.settled(document);
    params["uri"] = json!(document.uri);
    editor.try_request(method, params)
}

fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

/// The list of queues in which this plain channel is the only one.
fn channel(from: u32, to: u32, messages: &[&str], unread: Option<usize>) -> Value {
    json!([{
        "from": from, "to": to, "messages": messages, "unread": unread,
        "named": null, "capacity": null, "options": [], "senders": vec![from; messages.len()], "closedBy": [],
    }])
}

#[test]
fn a_system_comes_with_the_source_of_each_part() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", TEXT);
    let system = ask(&mut editor, "kmc/system", &document, json!({})).unwrap();
    assert_eq!(each(&system["participants"], "name"), json!(["A", "B"]));
    assert_eq!(each(&system["traces"], "code"), json!(["unsafe-queue"]));
    assert_eq!(system["status"]["verdict"], "unsafe");
    let a = &system["participants"][0];
    assert_eq!(each(&a["transitions"], "label"), json!(["B!req<int>", "B?ok", "B?retry"]));
    for transition in a["transitions"].as_array().unwrap() {
        assert_eq!(transition["label"], document.covered(&transition["location"]["range"]));
    }
    assert_eq!(a["transitions"][2]["target"], a["initial"]);
    assert_eq!((&a["transitions"][2]["from"], &a["transitions"][2]["to"]), (&json!(1), &json!(0)));
    assert_eq!(a["states"][a["initial"].as_u64().unwrap() as usize]["name"], "x");
}

#[test]
fn a_machine_too_large_to_draw_is_only_counted() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", &format!("A: {}end\nB: rec x . A?m; x\n", "B!m; ".repeat(6000)));
    let participants = ask(&mut editor, "kmc/system", &document, json!({})).unwrap()["participants"].take();
    assert_eq!(each(&participants, "transitionCount"), json!([6000, 1]));
    assert!(participants[0]["transitions"].is_null() && participants[1]["transitions"].is_array());
}

#[test]
fn a_trace_has_its_steps_queues_and_chart() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", TEXT);
    let data = editor.diagnostics(&document)[0]["data"].take();
    let trace = ask(&mut editor, "kmc/trace", &document, data).unwrap();
    assert_eq!(each(&trace["steps"], "label"), json!(["B!req<int>", "A?req<int>", "A!rety"]));
    assert_eq!(each(&trace["steps"], "queue"), json!(["[req<int>]", "[]", "[rety]"]));
    assert_eq!(each(&trace["steps"], "counterpart"), json!([1, 0, null]));
    assert_eq!(trace["unread"], 2);
    assert_eq!(trace["end"]["queues"], channel(1, 0, &["rety"], Some(0)));
    assert_eq!(trace["end"]["outcome"], "stuck");
    assert!(trace["chart"].as_str().unwrap().contains("never read"));
    assert_eq!(ask(&mut editor, "kmc/trace", &document, json!({})).unwrap(), trace);
}

#[test]
fn a_position_picks_its_own_trace() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", "A: B!one; end\nB: end\nC: D!two; end\nD: end\n");
    for message in ["one", "two"] {
        let position = document.position(document.find(message));
        let trace = ask(&mut editor, "kmc/trace", &document, json!({"position": position})).unwrap();
        assert_eq!(trace["steps"][0]["message"], message);
    }
    editor.set_text(&mut document, "A: end\n");
    assert_eq!(ask(&mut editor, "kmc/trace", &document, json!({})), Ok(Value::Null));
}

#[test]
fn a_simulation_follows_the_enabled_actions_and_stops_at_any_other() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", TEXT);
    let mut simulate =
        |steps: &[Value]| ask(&mut editor, "kmc/simulate", &document, json!({"steps": steps})).unwrap();
    let mut steps = Vec::new();
    for enabled in [json!(["B!req<int>"]), json!(["A?req<int>"]), json!(["A!ok", "A!rety"]), json!(["B?ok"])]
    {
        let end = simulate(&steps)["end"].take();
        assert_eq!((each(&end["enabled"], "label"), &end["outcome"]), (enabled, &json!("running")));
        steps.push(end["enabled"][0].clone());
    }
    assert_eq!(simulate(&steps)["end"]["outcome"], "finished");
    for wrong in [
        steps[0].clone(),
        json!({"participant": 9, "transition": 0}),
        json!({"participant": 0, "transition": 9}),
    ] {
        steps[1] = wrong;
        assert_eq!(each(&simulate(&steps)["steps"], "label"), json!(["B!req<int>"]));
    }
}

#[test]
fn an_example_can_be_asked_for_and_left_by_a_crash() {
    let mut editor = Editor::start();
    let text = "unreliable A\nA: do one; do two; @there end\nassert reachable A@there\n";
    let document = editor.open("a.kmc", text);
    let mut ask = |method, params| ask(&mut editor, method, &document, params);
    let example = ask("kmc/system", json!({})).unwrap()["examples"][0].take();
    assert_eq!(document.covered(&example["location"]["range"]), "assert reachable A@there");
    let trace = ask("kmc/trace", json!({"assertion": example["assertion"]})).unwrap();
    assert_eq!(each(&trace["steps"], "label"), json!(["do one", "do two"]));
    let mut run =
        json!({"prefix": {"assertion": 0, "count": 1}, "steps": [{"participant": 0, "kind": "crash"}]});
    assert_eq!(
        each(&ask("kmc/simulate", run.clone()).unwrap()["steps"], "label"),
        json!(["do one", "crash"])
    );
    run["steps"][0]["kind"] = json!("lose");
    assert_eq!(ask("kmc/simulate", run).unwrap_err()["code"], -32602);
}

#[test]
fn a_system_is_one_protocol_or_has_an_obstacle() {
    let mut editor = Editor::start();
    let mut protocol = |name: &str, text: &str| {
        let document = editor.open(name, text);
        ask(&mut editor, "kmc/protocol", &document, json!({})).unwrap()
    };
    let found = protocol("one-call.kmc", "A: B!req<int>; end\nB: A?req<int>; end\n");
    assert_eq!(found["scribble"], "global protocol OneCall(role A, role B) {\n  req(int) from A to B;\n}\n");
    assert!(found["dot"].as_str().unwrap().contains("A → B: req<int>"), "{found}");
    assert_eq!(found["obstacle"], Value::Null);

    let refused = protocol("slip.kmc", TEXT);
    let message = "B may choose to send `rety` to A, who at that point waits for `ok` or `retry` from B.";
    assert_eq!((&refused["scribble"], &refused["dot"]), (&Value::Null, &Value::Null));
    assert_eq!(refused["obstacle"]["message"], message);
    assert_eq!(refused["obstacle"]["location"]["range"]["start"], json!({"line": 1, "character": 27}));
    assert_eq!(protocol("half.kmc", "A: B!m; end\nB: A?"), Value::Null);
}

#[test]
fn what_is_not_there_is_an_error() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", "A: B!m; end\nB: A?");
    assert_eq!(ask(&mut editor, "kmc/system", &document, json!({})).unwrap()["valid"], false);
    for (method, params, code) in [
        ("kmc/system", json!({"version": 0}), -32801),
        ("kmc/system", json!({"system": 1}), -32602),
        ("kmc/trace", json!({"diagnostic": 99}), -32602),
        ("kmc/trace", json!({"assertion": 0}), -32602),
        ("kmc/trace", json!({"assertion": 0, "diagnostic": 0}), -32602),
        ("kmc/simulate", json!({"steps": []}), -32602),
    ] {
        assert_eq!(ask(&mut editor, method, &document, params).unwrap_err()["code"], code, "{method}");
    }
}

/// One execution, of `sends` messages that are each read at once, and then one that never is.
fn long(sends: usize) -> String {
    format!("A: {}B!last; end\nB: rec x . A?m; A!ok; x\n", "B!m; B?ok; ".repeat(sends))
}

#[test]
fn the_pages_of_a_trace_make_up_the_whole() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", &long(3));
    let mut trace = |params| ask(&mut editor, "kmc/trace", &document, params).unwrap();
    let whole = trace(json!({}));
    let steps = whole["steps"].as_array().unwrap();
    assert_eq!((steps.len(), &whole["stepCount"], &whole["start"]), (13, &json!(13), &json!(0)));
    for (page, positions) in [
        (json!({"start": 0, "count": 5}), 0..5),
        (json!({"start": 10, "count": 5}), 10..13),
        (json!({"start": u64::MAX, "count": 5}), 13..13),
        (json!({"count": 4}), 9..13),
        (json!({"count": 99}), 0..13),
    ] {
        let mut expected = whole.clone();
        (expected["start"], expected["steps"]) = (json!(positions.start), json!(steps[positions]));
        assert_eq!(trace(json!({"page": page})), expected);
    }
    let plain = trace(json!({"at": 1, "pictures": false}));
    assert_eq!(plain["now"]["queues"], channel(0, 1, &["m"], None));
    assert_eq!(plain["now"]["states"][0]["activity"], "waits for `ok` from B");
    assert_eq!((plain.get("chart"), plain.get("svg")), (None, None));
    assert_eq!(trace(json!({"at": 99}))["now"], whole["end"]);
}

#[test]
fn a_long_trace_says_what_it_leaves_out_and_can_be_simulated_from() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", &long(2501));
    let mut ask = |method, params| ask(&mut editor, method, &document, params);
    let cut = ask("kmc/trace", json!({})).unwrap();
    assert_eq!((cut["steps"].as_array().unwrap().len(), &cut["stepCount"]), (10_000, &json!(10_005)));
    assert!(
        cut["message"].as_str().unwrap().ends_with("Only the first 10000 of its 10005 steps are listed.")
    );
    assert_eq!((&cut["start"], &cut["unread"]), (&json!(0), &Value::Null));
    let last = ask("kmc/trace", json!({"page": {"count": 1}})).unwrap();
    assert_eq!((each(&last["steps"], "label"), &last["unread"]), (json!(["B!last"]), &json!(10_004)));
    assert!(!last["message"].as_str().unwrap().contains("Only the first"));
    assert_eq!(ask("kmc/trace", json!({"page": {"count": 10_001}})).unwrap_err()["code"], -32602);

    let mut run =
        json!({"prefix": {"diagnostic": last["diagnostic"], "count": 10_004}, "steps": last["steps"]});
    assert_eq!(ask("kmc/simulate", run.clone()).unwrap_err()["code"], -32602);
    run["page"] = json!({"count": 1});
    let simulated = ask("kmc/simulate", run).unwrap();
    assert_eq!((&simulated["steps"], &simulated["start"]), (&last["steps"], &json!(10_004)));
    assert_eq!(simulated["stuck"], json!([1]));
}

#[test]
fn the_unread_message_is_found_in_its_queue() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", "A: B!m; B!lost; C!go; end\nB: C?go; A?m; end\nC: A?go; B!go; end\n");
    let mut trace = |at| ask(&mut editor, "kmc/trace", &document, json!({"at": at})).unwrap();
    assert_eq!(trace(1)["now"]["queues"][0]["unread"], Value::Null);
    let sent = trace(2);
    assert_eq!(sent["now"]["queues"], channel(0, 1, &["m", "lost"], Some(1)));
    assert_eq!(sent["blamed"], json!([{"participant": 0, "transition": 1}]));
}

#[test]
fn those_who_wait_for_ever_are_named_and_nobody_else() {
    let mut editor = Editor::start();
    for (i, (text, stuck)) in [
        // A ring, and one who waits for the ring.
        ("A: B?m; C!m; D!m; end\nB: C?m; A!m; end\nC: A?m; B!m; end\nD: A?m; end\n", json!([0, 1, 2, 3])),
        // D waits too, but for one who can move.
        ("A: B?m; B!m; end\nB: A?m; A!m; end\nC: D!m; end\nD: C?m; end\n", json!([0, 1])),
        // A's partner runs on for ever.
        ("A: B?m; end\nB: rec x . C!m; C?ok; x\nC: rec x . B?m; B!ok; x\n", json!([0])),
    ]
    .into_iter()
    .enumerate()
    {
        let document = editor.open(&format!("{i}.kmc"), text);
        let trace = ask(&mut editor, "kmc/trace", &document, json!({})).unwrap();
        assert_eq!((&trace["code"], &trace["stuck"]), (&json!("stuck-receiver"), &stuck), "{text}");
    }
}
