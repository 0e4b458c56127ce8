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
    assert_eq!(trace["end"]["queues"], json!([{"from": 1, "to": 0, "messages": ["rety"]}]));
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
fn what_is_not_there_is_an_error() {
    let mut editor = Editor::start();
    let document = editor.open("a.kmc", "A: B!m; end\nB: A?");
    assert_eq!(ask(&mut editor, "kmc/system", &document, json!({})).unwrap()["valid"], false);
    for (method, params, code) in [
        ("kmc/system", json!({"version": 0}), -32801),
        ("kmc/system", json!({"system": 1}), -32602),
        ("kmc/trace", json!({"diagnostic": 99}), -32602),
        ("kmc/simulate", json!({"steps": []}), -32602),
    ] {
        assert_eq!(ask(&mut editor, method, &document, params).unwrap_err()["code"], code, "{method}");
    }
}
