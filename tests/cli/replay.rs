//! `kmc-lsp replay`. What fits is held to a reference in the checker's own tests.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::common::{Folder, Ran, command, root, run, shared};

const WEB: &str = "Client: rec ask . Server!get<Url>; {Server?page; end, Server?retry; ask}\n\
                   Server: rec serve . Client?get<Url>; {Client!page; end, do rest; Client!retry; serve}\n";
const FETCH: &str = "Client>Server!get Client>Server?get Server>Client!page Server>Client?page";

/// `A>B!m` is a send and `A>B?m` its receive. `A>B:kind:m` is any kind, and `#7` gives an `id`.
fn log(events: &str) -> String {
    let line = |event: &str| {
        let (event, id) = event.split_once('#').map_or((event, None), |(event, id)| (event, Some(id)));
        let event = event.replace('!', ":send:").replace('?', ":receive:").replacen('>', ":", 1);
        let [from, to, kind, message] = event.splitn(4, ':').collect::<Vec<_>>()[..] else {
            panic!("{event}")
        };
        let id = id.map(|id| format!(r#", "id": {id}"#)).unwrap_or_default();
        format!(
            "{{\"from\": \"{from}\", \"to\": \"{to}\", \"kind\": \"{kind}\", \"message\": \"{message}\"{id}}}\n"
        )
    };
    events.split_whitespace().map(line).collect()
}

fn replay_texts(model: &str, logs: &[impl AsRef<[u8]>], flags: &[&str]) -> Ran {
    let names: Vec<_> = (1..=logs.len()).map(|number| format!("{number}.jsonl")).collect();
    let mut files: Vec<_> = names.iter().map(|it| &**it).zip(logs.iter().map(AsRef::as_ref)).collect();
    let args = [&["replay", "a.kmc"], &files.iter().map(|it| it.0).collect::<Vec<_>>()[..], flags].concat();
    files.push(("a.kmc", model.as_bytes()));
    Folder::with(&files).run(&args)
}

fn replay(model: &str, logs: &[&str], flags: &[&str]) -> Ran {
    replay_texts(model, &logs.iter().map(|events| log(events)).collect::<Vec<_>>(), flags)
}

/// The status, and the line that ends the report.
fn verdict(model: &str, logs: &[&str], flags: &[&str]) -> String {
    let ran = replay(model, logs, flags);
    format!("{} {}", ran.status, ran.stdout.lines().last().or(ran.stderr.lines().next()).unwrap())
}

#[test]
fn each_obstacle_is_told_with_both_lines() {
    let pair = |declaration: &str, a: &str, b: &str| format!("{declaration}\nA: {a}\nB: {b}\n");
    let two = |declaration| pair(declaration, "B!x; B!y; end", "{A?x; A?y; end, A?y; end}");
    let cases = [
        (WEB.into(), "Client>Server!get Client>Server?get Server>Client!pgae", ""),
        (WEB.into(), "Client>Server!get Client>Server!get", ""),
        (WEB.into(), &format!("{FETCH} Client>Server!get")[..], ""),
        (WEB.into(), "Client>Server?get", ""),
        (WEB.into(), "Client>Sever!get", ""),
        (WEB.into(), "Client>Server!get Client>Sever?get", ""),
        (WEB.into(), "Client>Server:lose:get", ""),
        (WEB.into(), "Client>Client:crash:", ""),
        (WEB.into(), "Client>Server!get Client>Server?get", "--complete"),
        (WEB.into(), FETCH, "--coverage"),
        (two(""), "A>B!x A>B!y A>B?y", ""),
        (two("channel A -> B (capacity 1)"), "A>B!x A>B!y", ""),
        (two("channel A -> B (capacity 0)"), "A>B!x A>B!y", ""),
        (two("unreliable A"), "A>A:crash: A>B!x", ""),
        (pair("", "B!x; end", "end"), "A>B!x", "--complete"),
        (pair("", "B!x; end", "{A?x; end, A closed; A!y; end}"), "A>B!x B>A!y", ""),
        (pair("", "B!x; end", "{A?x; end, else; A!y; end}"), "A>B!x B>B:silent:else", ""),
        (pair("", "{B!x; end, B closed; end}", "discard"), "A>B!x", ""),
    ]
    .map(|(model, events, flag): (String, &str, &str)| {
        let ran = replay(&model, &[events], &Vec::from_iter(flag.split_whitespace()));
        format!("== {events} {flag}: {}\n{}{}", ran.status, ran.stdout, ran.stderr)
    });
    insta::assert_snapshot!(cases.join("\n"));
}

#[test]
fn json_has_the_line_the_steps_before_and_what_was_possible() {
    let ran = replay(WEB, &["Client>Server!get Client>Server!get"], &["--format=json"]);
    let event = |line| json!({"from": "Client", "to": "Server", "kind": "send", "message": "get<Url>", "file": "1.jsonl", "line": line});
    let read = |message| json!({"from": "Server", "to": "Client", "kind": "receive", "message": message});
    let place = |column, end_column, message| {
        json!({"file": "a.kmc", "line": 1, "column": column, "end_line": 1, "end_column": end_column,
               "message": format!("Client can read `{message}` from Server")})
    };
    let expected = json!({
        "file": "a.kmc", "logs": ["1.jsonl"], "verdict": "violation", "events": 2, "skipped": 0,
        "diagnostics": [{
            "code": "log-violation", "severity": "error", "file": "1.jsonl", "line": 2,
            "message": "Client cannot send `get<Url>` to Server here. It can read `page` or `retry` from Server.",
            "event": event(2), "trace": [event(1)], "possible": [read("page"), read("retry")],
            "related": [place(37, 48, "page"), place(55, 67, "retry")],
        }],
    });
    assert_eq!((ran.status, ran.json()), (1, expected));
    assert_eq!(replay("A: B!", &[""], &["--format=json"]).json()["verdict"], "invalid");
}

#[test]
fn a_line_that_is_no_event_is_named_and_other_fields_do_no_harm() {
    let good = r#"{"at": 1e999, "span": {"from": [1]}, "from": "Cli\u0065nt", "to": "Server", "kind": "send", "message": "get< Url >"}"#;
    let ran = replay_texts(WEB, &[format!("\u{feff}{good}\r\n\r\n")], &[]);
    assert_eq!((ran.status, &*ran.stdout), (0, "follows: 1 event\n"));
    let long = format!(r#"{{"pad": "{}"}}"#, "x".repeat(1 << 20));
    let deep = format!(r#"{{"pad": {}}}"#, "[".repeat(100_000));
    let bad: [(&[u8], &str); 11] = [
        (b"INFO started", "expected value, at column 1"),
        (b"[1]", "expected a JSON object"),
        (br#"{"from": "Client", "to": "Ser"#, "EOF while parsing"),
        (b"{} {}", "trailing characters"),
        (br#"{"from": "Client", "to": "Server", "kind": "send"}"#, "has no `message`"),
        (br#"{"from": 0, "to": 1, "kind": "send", "message": "m"}"#, "expected a string"),
        (br#"{"from": "Client", "kind": "\u001b[2J"}"#, "must be `send`"),
        (br#"{"message": "a", "message": "b"}"#, "has `message` twice"),
        (b"\xff\xfe{\0", "not UTF-8"),
        (long.as_bytes(), "limit of 1 MiB"),
        (deep.as_bytes(), "not an event"),
    ];
    for (line, reason) in bad {
        let ran = replay_texts(WEB, &[[good.as_bytes(), b"\n\n", line].concat()], &[]);
        assert!(ran.stderr.contains(reason) && ran.stderr.contains("--> 1.jsonl:3"), "{}", ran.stderr);
        assert!(ran.status == 2 && ran.stdout.is_empty() && !ran.stderr.contains('\u{1b}'));
    }
    let folder = Folder::with(&[("a.kmc", WEB)]);
    for args in [&["a.kmc", "absent"][..], &["a.kmc", "."], &["-", "-"], &["a.kmc", "-", "--group-by=kind"]] {
        assert_eq!(folder.run(&[&["replay"], args].concat()).status, 2, "{args:?}");
    }
    let twins = "A: B!(m<int>|m<str>); end  B: A?*; end";
    assert!(verdict(twins, &["A>B!m"], &[]).starts_with("2 error: Several messages"));
    assert_eq!(verdict("A: B!m(1); end  B: A?*; end", &["A>B!m"], &[]), "1 violation: at 1.jsonl:1");
}

#[test]
fn a_pipe_is_refused_at_its_slip_while_it_is_still_open() {
    let folder = Folder::with(&[("a.kmc", WEB)]);
    let mut child = command();
    child
        .current_dir(folder.path())
        .args(["replay", "a.kmc", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = child.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(log("Client>Server!get Server>Client!page").as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().ends_with("violation: at <stdin>:2\n"));
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn one_side_is_checked_alone() {
    let own = "Client>Server!get Server>Client?retry Client>Server!get Server>Client?page";
    let client = ["--participant", "Client", "--complete"];
    assert_eq!(verdict(WEB, &[own], &client), "0 follows: 4 events");
    assert_eq!(verdict(WEB, &[FETCH], &client), "0 follows: 2 events, and 2 of others skipped");
    assert_eq!(verdict(WEB, &["Server>Client?page"], &client), "1 violation: at 1.jsonl:1");
    assert!(replay(WEB, &[own], &[]).stdout.contains("name those who do with `--participant`"));
    let covered = replay(WEB, &[own], &["--participant=Client", "--coverage"]).stdout;
    assert!(covered.starts_with("coverage: every branch was taken"), "{covered}");
}

#[test]
fn a_merge_finds_the_order_that_a_mailbox_had() {
    let model = "mailbox S (capacity 1)\nC[i: 1..3]: rec x . S!(a|b); x\nS: rec x . @idle C?*; x";
    let sends = ["C[1]>S!a C[1]>S!b", "C[2]>S!a", "C[3]>S!b"];
    let merged = |reads| verdict(model, &[&sends[..], &[reads]].concat(), &[]);
    assert_eq!(merged("C[3]>S?b C[1]>S?a C[2]>S?a C[1]>S?b"), "0 follows: 8 events");
    assert_eq!(merged("C[3]>S?b C[1]>S?a C[2]>S?a"), "0 follows: 7 events");
    assert_eq!(merged("C[3]>S?b C[1]>S?b C[2]>S?a C[1]>S?a"), "1 violation: at 4.jsonl:2");
    assert!(merged("C[3]>S?b C[1]>S?a").starts_with("1 violation"));

    let late = "Client>Server?get Server>Client?page Server>Client!page";
    assert_eq!(verdict(WEB, &[&format!("Client>Server!get {late}")], &["--causal"]), "0 follows: 4 events");
    assert_eq!(
        verdict(WEB, &[late, "Client>Server!get"], &[]),
        "2 error: This log is Server's, and this event is Client's."
    );
    assert_eq!(verdict(WEB, &["Client>Server!get"; 2], &[]), "2 error: An earlier log is Client's too.");
    assert_eq!(
        verdict(WEB, &[FETCH; 2], &["--separate", "--complete"]),
        "0 follows: 8 events in 2 conversations"
    );
}

#[test]
fn conversations_are_told_apart_also_once_they_are_over() {
    let both: String = FETCH.split(' ').map(|event| format!("{event}#1 {event}#\"b\" ")).collect();
    let grouped = |more: &str, flag| verdict(WEB, &[&format!("{both} {more}")], &["--group-by=id", flag]);
    assert_eq!(grouped("", "--complete"), "0 follows: 8 events in 2 conversations");
    assert_eq!(grouped("Client>Server!get#1", "--causal"), "1 violation: at 1.jsonl:9, in conversation `1`");
    assert_eq!(
        grouped("Client>Server!get#1", "--complete"),
        "1 violation: at 1.jsonl:9, in conversation `1`"
    );
    assert_eq!(
        grouped("Client>Server!get#3", "--complete"),
        "1 violation: after 1.jsonl:9, in conversation `3`"
    );
    assert_eq!(
        grouped("Client>Server!get", "--complete"),
        "2 error: This event has no `id` to tell its conversation."
    );
    assert!(
        grouped("Client>Server!get#18446744073709551616", "--complete").starts_with("2 error: `id` must be")
    );
    assert_eq!(verdict(WEB, &[&both], &[]), "1 violation: at 1.jsonl:2");

    let nested = ["Client>Server!get#{\"n\":1} Client>Server!get#{\"n\":2}", "Client>Server?get#{\"n\":2}"];
    assert_eq!(verdict(WEB, &nested, &["--group-by=id.n"]), "0 follows: 3 events in 2 conversations");
}

#[test]
fn too_many_states_are_unknown_whatever_follows() {
    let model = "channel A -> B (lossy, capacity 9)\nA: for i: 1..6 {B!m(i)}; end\nB: rec x . @idle A?*; x";
    let sends: String = (1..=6).map(|i| format!("A>B!m({i}) ")).collect();
    for (rest, status) in [("A>B?m(4)", 0), ("A>B?m(7)", 1)] {
        let events = format!("{sends} {rest}");
        assert_eq!(replay(model, &[&events], &[]).status, status);
        let ran = replay(model, &[&events], &["--max-states=20", "--format=json"]);
        assert_eq!(
            (ran.status, &ran.json()["limit"], &ran.json()["verdict"]),
            (3, &json!("states"), &json!("unknown"))
        );
    }
}

#[test]
fn long_logs_keep_few_states() {
    let lossy = "channel A -> B (lossy)\nA: rec x . B!(a|b); x\nB: rec x . A?*; x";
    let events = "A>B!a A>B!b A>B!a A>B?a ".repeat(2_000);
    assert_eq!(verdict(lossy, &[&events], &["--max-states=1"]), "0 follows: 8,000 events");
    let server = "mailbox S\nunreliable C\nC[i: 1..8]: rec x . do think; S!ask; S?answer; x\n\
                  S: rec x . @idle C[i: 1..8]?ask; C[i]!answer; x";
    let mut logs: Vec<_> = (1..=8).map(|i| format!("C[{i}]>S!ask S>C[{i}]?answer ").repeat(100)).collect();
    logs.push((0..800).map(|n| format!("C[{0}]>S?ask S>C[{0}]!answer ", n * 3 % 8 + 1)).collect());
    let logs: Vec<_> = logs.iter().map(String::as_str).collect();
    assert_eq!(verdict(server, &logs, &["--max-states=100"]), "0 follows: 3,200 events");
}

#[test]
fn a_pool_with_very_many_merges_is_accepted_or_refused_only_with_a_proof() {
    let model = "queue jobs (capacity 2)\nM: rec x . jobs!job; x\nW[i: 1..4]: rec x . jobs?job; x";
    let pool = |jobs: usize, last: &str| {
        let mut logs: Vec<_> = (1..=4).map(|i| format!("jobs>W[{i}]?job ").repeat(50)).collect();
        logs[3] += last;
        logs.push("M>jobs!job ".repeat(jobs));
        verdict(model, &Vec::from_iter(logs.iter().map(String::as_str)), &["--max-states=500"])
    };
    assert_eq!(pool(200, ""), "0 follows: 400 events");
    assert_eq!(pool(200, "W[4]>jobs!job"), "1 violation: at 4.jsonl:51");
    assert!(pool(199, "").starts_with("3 unknown"));
}

#[test]
fn a_merge_that_the_first_pass_drops_is_still_found() {
    let model = "mailbox S\nC[i: 1..5]: S!m; D!sent; end\nD: for i: 1..5 {C[i]?sent}; gate!open; end\n\
                 S: gate?open; for i: 1..5 {C?m}; end\nqueue gate";
    let each = |event: fn(usize) -> String| (1..=5).map(event).collect::<String>();
    for reads in [each(|i| format!("C[{i}]>S?m ")), each(|i| format!("C[{}]>S?m ", 6 - i))] {
        let mut logs: Vec<_> = (1..=5).map(|i| format!("C[{i}]>S!m C[{i}]>D!sent")).collect();
        logs.extend([each(|i| format!("C[{i}]>D?sent ")) + "D>gate!open", format!("gate>S?open {reads}")]);
        assert_eq!(
            verdict(model, &Vec::from_iter(logs.iter().map(String::as_str)), &[]),
            "0 follows: 22 events"
        );
    }
}

#[test]
fn every_trace_that_check_prints_replays_also_without_what_need_not_be_logged() {
    let closing = Folder::with(&[("a.kmc", "A: close B; end  B: A closed; A!late; end")]);
    let mut paths =
        Vec::from(["examples/real", "examples/unsafe", "examples/scribble"].map(|it| root().join(it)));
    paths.push(closing.path().into());
    paths.extend(["corpus/real", "corpus/starved"].into_iter().filter_map(shared));
    let args = ["check", "--format=json", "--max-bound=3", "--time-limit=0.5"].map(Into::into);
    let (mut traces, mut kinds) = (0, std::collections::BTreeSet::new());
    for report in run(args.into_iter().chain(paths)).json_lines() {
        let holders =
            ["diagnostics", "assertions"].into_iter().flat_map(|it| report[it].as_array()).flatten();
        let mut files = Vec::new();
        for trace in holders.filter_map(|it| it["trace"].as_array()).filter(|it| !it.is_empty()) {
            let is_exchange = |step: &&Value| step["kind"] == "send" || step["kind"] == "receive";
            kinds.extend(trace.iter().map(|step| step["kind"].to_string()));
            for steps in [Vec::from_iter(trace), trace.iter().filter(is_exchange).collect()] {
                files.push((
                    files.len().to_string(),
                    String::from_iter(steps.iter().map(|it| format!("{it}\n"))),
                ));
            }
        }
        let (folder, protocol) =
            (Folder::with(&files), report["protocol"].as_str().map(|it| format!("--protocol={it}")));
        let mut args = vec!["replay", "--separate", report["file"].as_str().unwrap()];
        args.extend(files.iter().map(|it| &*it.0).chain(protocol.as_deref()));
        if !files.is_empty() {
            let ran = folder.run(&args);
            assert_eq!(ran.status, 0, "{args:?}\n{}{}", ran.stdout, ran.stderr);
        }
        traces += files.len() / 2;
    }
    assert!(traces > 25 && kinds.len() == 7, "{traces} traces, with {kinds:?}");
}

#[test]
fn a_message_of_scribble_or_dot_is_known_by_its_signature() {
    let scribble =
        "global protocol P(role A, role B) { m(x: Int) from A to B; n from A to B; n(Int) from A to B; }";
    let dot = r#"digraph A { 0 -> 1 [label="B!m(x: Int)"]; 1 -> 2 [label="B!n"]; 2 -> 3 [label="B!n(Int)"] }
        digraph B { 0 -> 1 [label="A?m(Int)"]; 1 -> 2 [label="A?n()"]; 2 -> 3 [label="A?n(Int)"] }"#;
    for (name, model) in [("a.scr", scribble), ("a.dot", dot)] {
        for (events, status) in [
            ("A>B!m(Int) A>B!n() A>B!n(k:Int)", 0),
            ("A>B!m(y:Int) A>B!n A>B!n<Int>", 0),
            ("A>B!m", 0),
            ("A>B!m()", 1),
            ("A>B!m(Bool)", 1),
            ("A>B!m A>B!n A>B!n", 1),
        ] {
            let ran =
                Folder::with(&[(name, model), ("a.jsonl", &log(events))]).run(&["replay", name, "a.jsonl"]);
            assert_eq!(ran.status, status, "{name} {events}: {ran:?}");
        }
    }
}

#[test]
fn a_merge_over_a_lossy_queue_follows_few_states() {
    let model = "channel A -> B (lossy, capacity 2)\nA: rec r . B!x; r\nB: rec r . A?x; r";
    let logs = ["A>B!x ".repeat(600), "A>B?x ".repeat(590)];
    assert_eq!(verdict(model, &[&logs[0], &logs[1]], &["--max-states=200"]), "0 follows: 1,190 events");
}
