//! What the dialects of Scribble add: `par`, crashes, connections, imports, indices, and what can be ignored.

use serde_json::Value;

use crate::common::{Folder, codes, replay, run, shared};
use crate::scribble::{judge, protocol, reports};

/// The verdict and the codes.
fn gist(report: &Value) -> String {
    [&[report["verdict"].as_str().unwrap()], &codes(report)[..]].concat().join(" ")
}

fn first(text: &str) -> String {
    gist(&reports(text)[0])
}

/// Each participant with its partners and messages, in the order of the transitions.
fn actions(text: &str) -> Vec<String> {
    let model = &kmc_model::read_text("a.scr", text).models[0];
    assert_eq!(model.problems, []);
    let of = |(participant, automaton): (&kmc_model::Participant, &kmc_checker::v2::Automaton)| {
        let action = |it: kmc_checker::v2::Exchange| {
            let mark = if it.direction == kmc_checker::v2::Direction::Send { '!' } else { '?' };
            format!(" {}{mark}{}", model.participant(it.partner).name, model.message(it.message))
        };
        format!("{}:{}", participant.name, automaton.exchanges().map(action).collect::<String>())
    };
    model.participants.iter().zip(&model.system.automata).map(of).collect()
}

#[test]
fn the_small_inputs_have_their_answers() {
    let Some(faults) = shared("corpus/faults") else { return };
    for (name, flag, expected) in [
        ("unreachable-do.scr", None, "safe unreachable-statement"),
        ("after-endless-loop.scr", None, "safe unreachable-statement, safe unreachable-statement"),
        ("unused-role.scr", None, "safe unused-role"),
        ("type-as-sig.scr", None, "invalid argument-mismatch"),
        ("unit-payload.scr", None, "safe"),
        ("types-only.scr", None, "safe"),
        ("crash-branch.nuscr", None, "unsafe unsafe-queue"),
        ("timed.nuscr", None, "invalid unsupported-feature"),
        ("timed.nuscr", Some("--ignore=refinements"), "invalid unsupported-feature"),
        ("timed.nuscr", Some("--ignore=refinements,timing"), "safe"),
        ("indexed-roles.scr", None, "invalid unknown-name, invalid unknown-name"),
        ("indexed-roles.scr", Some("--set=K=3"), "safe, safe"),
    ] {
        let path = faults.join(name);
        let ran = run(["check", "--format=json", path.to_str().unwrap()].into_iter().chain(flag));
        assert_eq!(Vec::from_iter(ran.json_lines().iter().map(gist)).join(", "), expected, "{name}");
    }
}

#[test]
fn teatrinos_protocols_are_safe_and_each_needs_its_crash_branches() {
    let Some(folder) = shared("corpus/teatrino") else { return };
    let found = run(["check", "--format=json", folder.to_str().unwrap()]).json_lines();
    assert_eq!(Vec::from_iter(found.iter().map(gist)), ["safe"; 9]);
    for report in found {
        let text = std::fs::read_to_string(report["file"].as_str().unwrap()).unwrap();
        let expected = if text.contains("crash from") { "unsafe" } else { "safe" };
        assert_eq!(reports(&text.replace("crash from", "other from"))[0]["verdict"], expected, "{text}");
    }
}

#[test]
fn a_crash_that_nobody_handles_is_an_error_with_its_trace() {
    let text = |body| format!("global protocol P(role A, reliable role B) {{ ask from B to A; {body} }}");
    let handled = "choice at A { yes from A to B; } or { crash from A to B; }";
    assert_eq!(first(&text(handled)), "safe");
    let (unhandled, report) = (text("yes from A to B;"), &reports(&text("yes from A to B;"))[0]);
    let error = &report["diagnostics"][0];
    assert_eq!(gist(report), "unsafe stuck-receiver");
    assert!(
        error["trace"].as_array().unwrap().iter().any(|step| step["kind"] == "crash" && step["from"] == "A")
    );
    assert!(error["help"].as_str().unwrap().contains("`crash from A to B;`"), "{error}");
    assert_eq!(replay::check_traces(&kmc_model::read_text("a.scr", &unhandled), report), Ok(1));
    assert_eq!(first(&format!("// kmc: unreliable A (at most 0)\n{unhandled}")), "safe");
}

#[test]
fn no_role_is_made_to_crash() {
    let with = |body: &str| {
        first(&format!("global protocol P(reliable role A, role B, reliable role C) {{ {body} }}"))
    };
    for body in [
        "crash from A to C;",
        "m from B to A; crash from B to A;",
        "choice at B { crash from B to A; }",
        "par { m from B to A; } and { crash from B to C; }",
        "par { crash from B to A; } and { crash from B to C; }",
        "par { par { m from B to A; } and { crash from B to C; } } and { n from B to A; }",
        "choice at B { par { m from B to A; } and { crash from B to C; } } or { n from B to A; }",
        "choice at B { par { m from B to A; crash from B to A; } and { m from B to C; } } or { n from B to A; }",
    ] {
        assert_eq!(with(body), "invalid invalid-choice", "{body}");
    }
    let known = "choice at B { m from B to A; x from A to C; } or { crash from B to A; y from A to C; crash from B to C; }";
    assert_eq!(with(known), "safe");
    let handled = |to| format!("{{ choice at B {{ m from B to {to}; }} or {{ crash from B to {to}; }} }}");
    assert_eq!(with(&format!("par {} and {}", handled("A"), handled("C"))), "safe");
}

#[test]
fn a_par_knows_who_has_crashed() {
    let with = |rest: &str| {
        let text = format!(
            "global protocol P(role S, reliable role C, reliable role D, reliable role E) {{
               choice at S {{ a from S to C; ok from C to D, E; }} or {{ {rest} }} }}"
        );
        (first(&text), actions(&text))
    };
    let (d, e) = ("no from C to D; crash from S to D;", "no from C to E; crash from S to E;");
    let in_sequence = with(&format!("crash from S to C; {d} {e}"));
    assert_eq!(in_sequence.0, "safe");
    for rest in [
        "par { crash from S to D; } and { crash from S to E; }",
        "par { par { crash from S to D; } and { crash from S to E; } } and { }",
    ] {
        assert_eq!(with(&format!("crash from S to C; no from C to D, E; {rest}")), in_sequence, "{rest}");
    }
}

#[test]
fn a_choice_in_a_par_is_warned_about_once() {
    let choice = "choice at A { a A>B; x B>C; } or { b A>B; }";
    let plain = format!("par {{ {choice} }} and {{ d A>C; }}");
    let family =
        "par { choice at A { a A>B; x from B to C[1,2]; } or { b A>B; } } and { d from A to C[1,2]; }";
    for body in [&plain, &format!("par {{ {plain} }} and {{ e D>C; }}"), family] {
        let text = protocol(body);
        let problems = &kmc_model::read_text("a.scr", &text).models[0].problems;
        let warned = problems.iter().filter(|it| it.code.as_str() == "ambiguous-choice");
        assert_eq!(Vec::from_iter(warned.map(|it| &text[it.span.range()])), ["choice at A"], "{body}");
    }
}

#[test]
fn a_declaration_about_a_member_is_for_the_protocols_that_have_it() {
    let with = |line: &str| {
        let text = format!(
            "// kmc: const K = 2\n// kmc: {line}
             protocol P(role M, role W) {{ a from M to W[1,K]; }}
             protocol Q(role M, role W) {{ a from M to W[1,K+1]; }}
             protocol R(role M, role W) {{ a from M to W; }}"
        );
        Vec::from_iter(reports(&text).iter().map(gist)).join(", ")
    };
    assert_eq!(with("assert never W[K+1]@end"), "safe, unsafe assertion-failed, safe");
    assert_eq!(with("assert never W[i: 2..3]@end"), "safe, unsafe assertion-failed, safe");
    assert_eq!(with("assert never W[2]@end"), "unsafe assertion-failed, unsafe assertion-failed, safe");
    assert_eq!(with("assert never W[4]@end"), "invalid unknown-participant, safe, safe");
}

#[test]
fn a_module_with_nothing_to_check_has_nothing_to_export() {
    let folder =
        Folder::with(&[("a.scr", "module a; aux global protocol P(role A, role B) { m() from A to B; }")]);
    let ran = folder.run(&["check", "a.scr"]);
    assert_eq!((ran.status, &*ran.stdout), (0, "safe: a module with nothing to check\n"));
    let ran = folder.run(&["export", "--to=types", "a.scr"]);
    assert!(ran.status == 2 && ran.stderr.contains("no protocol"), "{ran:?}");
}

#[test]
fn crash_is_a_label_unless_the_protocol_speaks_of_crashes() {
    let plain = "global protocol P(role A, role B) { crash from A to B; }";
    let other = "global protocol Q(reliable role A, role B) { m from A to B; }";
    assert_eq!(actions(&format!("{plain}{other}")), ["A: B!crash", "B: A?crash"]);
    let caller = "global protocol P(role A, role B) { do Q(A, B); }";
    assert_eq!(first(&format!("{caller}{other}")), "invalid argument-mismatch");
    // B can crash in the first branch too, where C would take it for the second.
    let misleading = "global protocol P(reliable role A, role B, reliable role C) {
        choice at A { l from A to B; x from A to C; }
        or { r from A to B; choice at B { y from B to C; } or { crash from B to C; } } }";
    assert!(first(misleading).contains("ambiguous-choice"));
}

#[test]
fn blocks_of_a_par_interleave() {
    let endless = |a, b| format!("rec X {{ m {a}>{b}; n {b}>{a}; continue X; }}");
    for body in [
        "par { m A>B; } and { n B>A; } e A>B;",
        "par { m A>B; x B>C; } and { n A>B; y B>D; } and { } par { z C>A; } and { z D>A; }",
        &format!("par {{ {} }} and {{ {} }}", endless("A", "B"), endless("C", "B")),
        "rec X { choice at A { par { l A>B; } and { l A>C; } continue X; } or { r A>B; r A>C; } }",
        "par { rec X { choice at A { m A>B; continue X; } or { e A>B; } } } and { par { x C>B; } and { y D>B; } } z B>A;",
    ] {
        let report = &reports(&protocol(body))[0];
        let is_quiet = codes(report).iter().all(|&code| code == "ibi-violation");
        assert!(report["verdict"] == "safe" && is_quiet, "{body}: {report}");
    }
    let crossing = protocol("par { m A>B; } and { n B>A; }");
    assert_eq!(reports(&format!("// kmc: channel * -> * (capacity 0)\n{crossing}"))[0]["verdict"], "safe");
    assert_eq!(judge("par { choice at A { m A>B; } or { m A>B; n A>B; } } and { x C>B; }").0, "unsafe");
    assert!(judge("par { m A>B; x B>C; } and { m A>B; y B>D; }").1);
    assert!(judge("par { choice at A { l A>B; x C>D; } or { r A>B; y C>D; } } and { z C>B; }").1);
    assert_eq!(
        first(&protocol("rec X { par { m A>B; continue X; } and { n C>D; } }")),
        "invalid non-tail-recursion"
    );
    assert_eq!(first(&protocol("choice at A { par { m A>B; } and { n C>D; } }")), "invalid invalid-choice");
}

#[test]
fn a_role_has_the_marks_of_all_its_blocks() {
    let text = protocol("par { m B>A; rec X { x B>A; } } and { n C>A; rec Y { y C>A; } }");
    let verdict = |claim| reports(&format!("// kmc: assert {claim}\n{text}"))[0]["verdict"].clone();
    assert_eq!(verdict("reachable A@X and A@Y"), "safe");
    assert_eq!(verdict("never A@X and B@P"), "safe");
    assert_eq!(verdict("never A@Y"), "unsafe");
}

#[test]
fn a_message_needs_a_connection_on_every_path() {
    let explicit = |body: &str| first(&format!("explicit {}", protocol(body)));
    for body in [
        "connect A to B; m A>B; n B>A; disconnect B and A;",
        // C may never be called.
        "connect A to B; choice at A { l A>B; m(T) connect B to C; n C>B; } or { r A>B; }",
        "rec X { choice at A { l connect A to B; disconnect A and B; } or { r connect A to C; disconnect A and C; } continue X; }",
        "par { connect A to B; } and { connect A to C; } m A>B; m A>C;",
        "connect A to B; connect A to C; choice at A { par { disconnect A and B; } and { m A>C; } } or { n A>C; }",
        "connect A to B; connect A to C; choice at A { par { disconnect A and B; } and { } m A>C; } or { n A>C; }",
    ] {
        assert!(matches!(&*explicit(body), "safe" | "safe ibi-violation"), "{body}: {}", explicit(body));
    }
    for body in [
        "m A>B;",
        "connect A to B; disconnect A and B; m B>A;",
        "connect A to B; choice at A { l A>B; connect B to C; } or { r A>B; } m B>C;",
        "rec X { connect A to B; continue X; }",
        "disconnect A and B;",
        "par { connect A to B; } and { m A>B; }",
        "connect A to B; connect A to C; par { disconnect A and B; } and { m A>C; } m A>B;",
        "connect A to B; rec X { m A>B; continue X; } m C>D;",
    ] {
        assert_eq!(explicit(body), "invalid invalid-connection", "{body}");
    }
    assert_eq!(first(&protocol("connect A to B;")), "invalid invalid-connection");
    // Only a role that has yet to start may wait for ever.
    let twice = "connect A to B; connect A to C; disconnect A and C; choice at A { l A>B; connect A to C; } or { r A>B; }";
    assert!(explicit(twice).starts_with("unsafe stuck-receiver"));
    let handshake = "explicit protocol P(role A, role B) { m() connect A to B; connect from A to B; }";
    assert_eq!(actions(handshake)[0], "A: B!#connect:m() B?#accept B!connect");
}

#[test]
fn indexed_roles_are_families() {
    let text = |body: &str| format!("// kmc: const K = 3\nglobal protocol P(role M, role W) {{ {body} }}");
    assert_eq!(
        actions(&text("a from M[1,1] to W[2,K]; foreach W[I:1,K-1], W[J:2,K] { b from W[J] to W[I]; }")),
        ["M[1]: W[2]!a W[3]!a", "W[1]: W[2]?b", "W[2]: M[1]?a W[1]!b W[3]?b", "W[3]: M[1]?a W[2]!b"]
    );
    assert_eq!(
        actions(&text("a from W[0,1] to W[0,1]; b from M to W[K,2]; c from W[(K+1)%2*5 - -1] to M;")),
        ["M: W[1]?c", "W[0]: W[1]!a W[1]?a", "W[1]: W[0]?a W[0]!a M!c"]
    );
    let calls = text("foreach W[I:1,2] { do Q(M, W[I]); } do R(W);")
        + "aux protocol Q(role X, role Y) { a from X to Y; } aux protocol R(role V) { b from V[1] to V[2]; }";
    assert_eq!(actions(&calls), ["M: W[1]!a W[2]!a", "W[1]: M?a W[2]!b", "W[2]: M?a W[1]?b"]);
    for (body, code) in [
        ("a from M to W[1]; a from M to W;", "argument-mismatch"),
        ("choice at W[1,K] { a from W[1] to M; }", "argument-mismatch"),
        ("foreach W[I:1,K], W[J:2,K] { a from W[I] to M; }", "argument-mismatch"),
        ("a from W[3] to W[K]; a from M to W[1];", "self-message"),
        ("a from M to W[1/(K-3)];", "invalid-expression"),
        ("a from M to W[I];", "unknown-name"),
        ("rec X { foreach W[I:1,K] { a from M to W[I]; continue X; } }", "non-tail-recursion"),
    ] {
        assert_eq!(first(&text(body)), format!("invalid {code}"), "{body}");
    }
    let asserted = text("a from M to W[1,K];")
        + "\n// kmc: assert never W@end > 3\nprotocol Plain(role A, role B) { a from A to B; }";
    let ran = Folder::with(&[("a.scr", &asserted)]).run(&["check", "--format=json", "--set=K=3..4", "a.scr"]);
    assert_eq!(
        Vec::from_iter(ran.json_lines().iter().map(gist)),
        ["safe", "safe", "unsafe assertion-failed", "safe"]
    );
}

#[test]
fn a_do_reaches_into_imported_modules() {
    let main = |body: &str| {
        format!(
            "module shop.Order; import shop.pay.Card; import lib.Greet as G; import not.There;
                 global protocol Order(role A, role B) {{ {body} }}"
        )
    };
    let card = "module shop.pay.Card; import shop.Order; sig <java> \"x\" from \"y\" as Paid;
        aux global protocol Pay(role X, role Y) { Paid from X to Y; }
        aux global protocol Again(role X, role Y) { do Order.Order(X, Y); }
        aux global protocol Broken(role X, role Y) {\nm() from X to Z; }";
    let greet = "module lib.Greet; global protocol Hi<sig M>(role X, role Y) { M from X to Y; }";
    let check = |body: &str| {
        let files = [("shop/Order.scr", &*main(body)), ("shop/pay/Card.scr", card), ("lib/Greet.scr", greet)];
        Folder::with(&files).run(&["check", "--format=json", "shop/Order.scr"]).json()
    };
    assert_eq!(
        gist(&check("do G.Hi<Card.Paid>(A, B); do shop.pay.Card.Pay(B, A); do Card.Again(A, B);")),
        "safe"
    );
    // Both branches open with the one message `Paid`, so B cannot know whether more follows.
    assert_eq!(
        check("choice at A { do Card.Pay(A, B); } or { Card.Paid from A to B; n from A to B; }")["verdict"],
        "unsafe"
    );
    for (body, code) in [
        ("do There.P(A, B);", "missing-include"),
        ("do Greet.Hi<m()>(A, B);", "unknown-protocol"),
        ("do Card.Py(A, B);", "unknown-protocol"),
        ("do Card.Pay(A);", "argument-mismatch"),
    ] {
        assert_eq!(gist(&check(body)), format!("invalid {code}"), "{body}");
    }
    let error = &check("do Card.Broken(A, B);")["diagnostics"][0];
    assert!(error["file"].as_str().unwrap().ends_with("Card.scr") && error["line"] == 5, "{error}");
}

#[test]
fn an_import_is_not_hidden_by_the_name_of_its_importer() {
    let pay = |body: &str| format!("aux protocol Pay(role A, role B) {{ {body} }}");
    let theirs = "type <java> \"x\" from \"y\" as T;".to_owned()
        + &pay("choice at A { m from A to B; } or { m from A to B; n from A to B; }");
    let own = "type <java> \"z\" from \"y\" as T;".to_owned() + &pay("m from A to B;");
    let check = |head: &str, own: &str, body: &str| {
        let main = format!("{head} {own} protocol Main(role A, role B) {{ {body} }}");
        let files = [("a/b/C.scr", &*main), ("b/C.scr", &format!("module b.C; {theirs}"))];
        let files = [files[0], files[1], ("a/b/b/C.scr", files[1].1)];
        Folder::with(&files).run(&["check", "--format=json", "a/b/C.scr"]).json()
    };
    let renamed = "`import b.C as Other;` and `Other.Pay`";
    for (head, module, advice) in [
        ("module a.b.C; import b.C;", "b.C", renamed),
        ("module a.b.Pay; import b.C as Pay;", "Pay", renamed),
        ("module C; import b.C;", "C", "`b.C.Pay`"),
    ] {
        let call = format!("do {module}.Pay(A, B);");
        let report = check(head, &own, &call);
        assert_eq!(gist(&report), "invalid unknown-protocol", "{head}");
        let help = format!("Write `Pay` for this module's, or {advice} for the imported one.");
        assert_eq!(report["diagnostics"][0]["help"], help);
        assert_eq!(check(head, "", &call)["verdict"], "unsafe", "{head}");
        assert_eq!(gist(&check(head, &own, "do Pay(A, B);")), "safe");
        assert_eq!(gist(&check(head, &own, &format!("m({module}.T) from A to B;"))), "invalid unknown-name");
        assert_eq!(
            gist(&check(head, &own, &format!("m({module}.Pay@A) from A to B;"))),
            "invalid unknown-protocol"
        );
        assert_eq!(gist(&check(head, &own.replace("Pay", "Own"), &call.replace(".Pay", ".Own"))), "safe");
    }
}

#[test]
fn a_payload_is_the_same_however_it_is_written() {
    let declare = |foreign: &str| format!("type <java> \"{foreign}\" from \"y\" as T;");
    let library = declare("x")
        + "aux protocol Send(role A, role B) { m(T) from A to B; }
           aux protocol Plain(role A, role B) { m(U) from A to B; }
           aux protocol Hand(role A, role B) { m(Send@A) from A to B; }";
    let (same, other) = (declare("x"), declare("other"));
    for (own, one, another, is_same) in [
        ("", "do Lib.Send(A, B);", "m(Lib.T)", true),
        ("", "do Lib.Send(A, B);", "m(T)", true),
        ("", "do Lib.Plain(A, B);", "m(Lib.U)", true),
        ("", "do Lib.Hand(A, B);", "m(Lib.Send@A)", true),
        ("", "m(p.Lib.T) from A to B;", "m(Lib.T)", true),
        ("", "m(q.Gone.T) from A to B;", "m(Gone.T)", true),
        (&same, "do Lib.Send(A, B);", "m(T)", true),
        (&other, "do Lib.Send(A, B);", "m(Lib.T)", true),
        (&other, "m(Main.T) from A to B;", "m(T)", true),
        (&other, "do Lib.Send(A, B);", "m(T)", false),
        (&other, "m(Lib.T) from A to B;", "m(T)", false),
    ] {
        let main = format!(
            "module Main; import p.Lib; import q.Gone; {own} protocol P(role A, role B) {{
               choice at A {{ {one} x from B to A; }} or {{ {another} from A to B; y from B to A; }} }}"
        );
        let folder = Folder::with(&[("Main.scr", &main), ("p/Lib.scr", &library)]);
        let report = folder.run(&["check", "--format=json", "Main.scr"]).json();
        assert_eq!(report["verdict"], if is_same { "unsafe" } else { "safe" }, "{main}");
    }
    let written = "module a.M; protocol P(role A, role B) { m(M.T) from A to B; m(T) from A to B; }";
    assert_eq!(actions(written)[0], "A: B!m(M.T) B!m(M.T)");
}

#[test]
fn refinements_and_timing_are_refused_once_and_ignored_on_request() {
    let text = "(*# RefinementTypes #*) timed global protocol P(role A, role B) (n: int) @'n > 0' {
          rec X [i<A>: int{i > 0} = 1] {
            m(x: int{x > i}) from A to B within ]0;1.5] using a and resetting (a); @\"x > 0\"
            [@B: y < 1] n(()) from B to A;
            continue X [i + 1] within [0;1[ using a and resetting ();
        } }
        global protocol Plain(role A, role B) { m() from A to B; }";
    assert_eq!(first(text), "invalid unsupported-feature unsupported-feature");
    let refusals = &kmc_model::read_text("a.scr", text).models[0].problems;
    let added: String = refusals.iter().map(|it| &*it.fixes[0].edits[0].text).collect();
    assert_eq!(added, "// kmc: ignore timing\n// kmc: ignore refinements\n");
    assert_eq!(actions(&(added + text)), ["A: B!m(x: int) B?n(())", "B: A?m(x: int) A!n(())"]);
    let folder = Folder::with(&[("a.scr", text)]);
    let said = folder.run(&["check", "--ignore", "refinements,timing", "a.scr"]).stdout;
    assert!(
        said.starts_with("P: safe, ignoring refinements and timing: 1-MC") && said.contains("Plain: safe: "),
        "{said}"
    );
    let log = folder.run(&["check", "--format=sarif", "--ignore=refinements,timing", "a.scr"]).stdout;
    assert!(log.contains(r#""ignored":["refinements","timing"]"#), "{log}");
    let export =
        |to| folder.run(&["export", to, "--protocol=P", "--ignore=refinements,timing", "a.scr"]).stdout;
    assert!(export("--to=json").contains(r#""verdict":"safe","ignored":["refinements","timing"]"#));
    assert!(export("--to=rust").contains("// The code and the verdict ignore the protocol's timing."));
    let lines = reports(&format!("// kmc: ignore timing, refinements\n{text}"));
    assert_eq!(
        [&lines[0]["ignored"], &lines[1]["ignored"]],
        [&serde_json::json!(["refinements", "timing"]), &Value::Null]
    );
}

#[test]
fn only_a_statement_that_a_loop_keeps_from_somebody_gets_a_warning() {
    let endless = "rec X { m A>B; continue X; }";
    let warns = |body: String| first(&protocol(&body)).contains("unreachable-statement");
    assert!(warns(format!("par {{ {endless} }} and {{ x C>D; }} y C>D;")));
    assert!(warns(format!("choice at A {{ l A>B; {endless} }} or {{ r A>B; }} y C>D;")));
    assert!(!warns(format!("choice at A {{ l A>B; {endless} }} or {{ r A>B; }} y A>B;")));
    assert!(!warns(format!("y C>D; par {{ {endless} }} and {{ x C>D; }}")));
    assert!(!warns("rec X { choice at A { m A>B; continue X; } or { e A>B; } } y C>D;".into()));
}

#[test]
fn the_new_forms_have_limits() {
    let blocks = Vec::from_iter((0..30).map(|at| format!("{{ m{at} A>B; }}"))).join(" and ");
    let scopes = format!("{}m A>B[I];{}", "foreach B[I:1,1] { ".repeat(65), " }".repeat(65));
    let nested = format!("m A>B[{}1{}];", "(".repeat(60), ")".repeat(60));
    for body in [
        &format!("par {blocks}"),
        "m A>B[1,9223372036854775807];",
        "m A>B[1]; m A>B[20000];",
        "foreach B[I:-9223372036854775807,9223372036854775807] { }",
        &scopes,
        &nested,
    ] {
        assert_eq!(first(&protocol(body)), "invalid input-too-large", "{body}");
    }
    let imports = "import Other;".repeat(2_001) + "import Last;" + &protocol("do Last.Q(A);");
    assert_eq!(first(&imports), "invalid input-too-large");
}
