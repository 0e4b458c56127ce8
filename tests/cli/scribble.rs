//! Global protocols: their verdicts, their warnings, and what is refused.

use std::collections::BTreeMap;

use crate::common::{Folder, codes, replay, root, run, shared};
use serde_json::Value;

/// Few of these protocols need all their roles.
pub fn reports(text: &str) -> Vec<Value> {
    Folder::with(&[("a.scr", text)])
        .run(&["check", "--format=json", "--allow=unused-role", "a.scr"])
        .json_lines()
}

/// A protocol of four roles, with `m A>B` short for `m() from A to B`.
pub fn protocol(body: &str) -> String {
    let word = |word: &str| match word.split_once('>') {
        Some((from, to)) => format!(" from {from} to {to}"),
        None if word.len() == 1 && word.starts_with(char::is_lowercase) => format!(" {word}()"),
        None => format!(" {word}"),
    };
    format!(
        "global protocol P(role A, role B, role C, role D) {{{} }}\n",
        body.split(' ').map(word).collect::<String>()
    )
}

/// The verdict, and whether there is an `ambiguous-choice`.
pub fn judge(body: &str) -> (String, bool) {
    let report = &reports(&protocol(body))[0];
    (report["verdict"].as_str().unwrap().to_owned(), codes(report).contains(&"ambiguous-choice"))
}

#[test]
fn the_corpus_holds() {
    let Some(corpus) = shared("corpus") else { return };
    let expected = std::fs::read(corpus.join("expected-scribble.json")).unwrap();
    let expected: BTreeMap<String, Value> = serde_json::from_slice(&expected).unwrap();
    assert!(!expected.is_empty());
    for (name, expected) in expected {
        let path = corpus.join(&name);
        let reports = run(["check", "--format=json", path.to_str().unwrap()]).json_lines();
        let has = |code| reports.iter().any(|report| codes(report).contains(&code));
        let mut verdicts = ["invalid", "unsafe", "unknown", "safe"].into_iter();
        let worst =
            verdicts.find(|verdict| reports.iter().any(|report| report["verdict"] == *verdict)).unwrap();
        match expected["verdict"].as_str() {
            Some(verdict) => assert!(
                worst == verdict && !(worst == "safe" && has("ambiguous-choice")),
                "{name}: {reports:?}"
            ),
            None if expected["must_warn"] == true => assert!(has("ambiguous-choice"), "{name}"),
            // These use `connect` or delegation, and Scribble accepts them.
            None => assert!(worst == "safe" && !has("ambiguous-choice"), "{name}: {reports:?}"),
        }
        for report in &reports {
            replay::check_file(&path, report).unwrap_or_else(|why| panic!("{name}: {why}"));
        }
    }
}

#[test]
fn the_examples_are_as_they_say() {
    let ran = run(["check", "--format=json", "examples/scribble"]);
    let reports = ran.json_lines();
    assert_eq!((ran.status, reports.len()), (1, 9));
    for report in reports {
        let file = report["file"].as_str().unwrap();
        let replayed = replay::check_file(&root().join(file), &report).unwrap();
        match file {
            _ if file.contains("unsafe") => {
                assert!(report["verdict"] == "unsafe" && replayed == 1, "{report}")
            }
            _ if file.contains("ambiguous") => {
                assert!(report["verdict"] == "safe" && codes(&report) == ["ambiguous-choice"])
            }
            _ => assert!(report["verdict"] == "safe" && codes(&report).is_empty(), "{report}"),
        }
    }
}

#[test]
fn a_fault_is_placed_on_the_line_of_the_global_protocol() {
    let report = run(["check", "--format=json", "examples/scribble/unsafe/forgotten-courier.scr"]).json();
    let place = |at: usize| {
        ["code", "line", "column"].map(|field| report["diagnostics"][at][field].to_string()).join(" ")
    };
    assert_eq!([place(0), place(1)], [r#""stuck-receiver" 8 5"#, r#""ambiguous-choice" 6 3"#]);
    assert_eq!(report["diagnostics"][0]["trace"][0]["message"], "order(Title)");
}

#[test]
fn sound_protocols_need_no_merge_rule_and_get_no_warning() {
    for body in [
        // The same in both branches.
        "choice at A { l A>B; m C>D; } or { r A>B; m C>D; }",
        // Told late, after a common message.
        "choice at A { l A>B; m B>C; x B>C; } or { r A>B; m B>C; y B>C; }",
        // Told by different roles, of whom only one can write.
        "choice at A { l A>B; x B>C; } or { r A>B; y A>C; }",
        // In effect the choice is B's.
        "choice at A { m A>B; n B>A; x B>C; } or { m A>B; n B>A; y B>C; }",
        // Not told of the rounds, only of their end.
        "rec X { choice at A { m A>B; continue X; } or { e A>B; e B>C; } }",
        "rec X { choice at A { m A>B; continue X; } or { } } e A>B;",
    ] {
        assert_eq!(judge(body), ("safe".into(), false), "{body}");
    }
}

#[test]
fn safe_projections_that_depart_from_the_protocol_get_a_warning() {
    for body in [
        "choice at A { l A>B; x C>D; } or { r A>B; y C>D; }",
        // C always sends, though in one branch it should not.
        "choice at A { l A>B; x C>D; } or { r A>B; }",
        // Unlike above, A goes on differently in the two.
        "choice at A { m A>B; x B>C; x A>D; } or { m A>B; y B>C; y A>D; }",
        // Both messages come in both branches, in any order.
        "choice at A { l A>B; x B>C; y A>C; } or { r A>B; y A>C; x B>C; }",
        "choice at A { m(Int) A>B; } or { m(Bool) A>B; }",
        // C loses count of the rounds.
        "rec X { m B>C; choice at B { l B>A; } or { r B>A; m B>C; n B>C; } continue X; }",
    ] {
        assert_eq!(judge(body), ("safe".into(), true), "{body}");
    }
}

#[test]
fn the_warning_is_on_the_choice_that_was_missed() {
    let body = "choice at A { l A>B; l A>C; \n choice at B { x B>A; m B>C; x C>D; } or { y B>A; m B>C; y C>D; } \n } or { r A>B; r A>C; z C>D; }";
    let report = &reports(&protocol(body))[0];
    assert_eq!((codes(report), &report["diagnostics"][0]["line"]), (vec!["ambiguous-choice"], &2.into()));
}

#[test]
fn a_choosers_branches_stay_apart() {
    assert_eq!(judge("choice at A { m A>B; } or { m A>B; n A>B; }").0, "unsafe");
    // Even when the role does not know which copy of the choice it is at.
    let choice = "choice at C { m C>D; } or { m C>D; n C>D; }";
    assert_eq!(judge(&format!("choice at A {{ l A>B; {choice} }} or {{ r A>B; {choice} }}")).0, "unsafe");
}

#[test]
fn what_follows_an_endless_loop_is_still_checked() {
    let endless = "rec X { m A>B; continue X; }";
    assert_eq!(judge(&format!("{endless} n C>D;")).0, "safe");
    assert_eq!(judge(&format!("{endless} choice at C {{ m C>D; }} or {{ m C>D; n C>D; }}")).0, "unsafe");
    assert_eq!(judge(&format!("{endless} n C>B;")).0, "unsafe");
    assert_eq!(judge(&format!("{endless} n B>A;")).0, "invalid");
}

#[test]
fn calls_bind_roles_messages_and_types() {
    let text = "module a.M;
        global protocol Main(role A, role B) { do a.M.Turn<ping(Int), Bool>(A, B); bye from A to B; }
        aux global protocol Turn<sig M, type T>(role X, role Y) {
          choice at X { M from X to Y; do Turn<pong(T), T>(Y, X); } or { stop(flag: T) from X to Y; }
        }";
    let [model] = &kmc_model::read_text("a.scr", text).models[..] else { panic!() };
    let own = model.system.automata[0].exchanges();
    let mut actions: Vec<_> =
        own.map(|it| format!("{:?} {}", it.direction, model.message(it.message))).collect();
    actions.sort();
    actions.dedup();
    let expected = [
        "Receive pong(Bool)",
        "Receive stop(flag: Bool)",
        "Send bye",
        "Send ping(Int)",
        "Send pong(Bool)",
        "Send stop(flag: Bool)",
    ];
    assert!(actions == expected && model.problems.is_empty(), "{actions:?} {:?}", model.problems);
}

#[test]
fn a_delegated_protocol_is_checked_even_if_it_is_aux() {
    let reports = reports(
        "global protocol P(role A, role B) { a(Q@X) from A to B; }
         aux global protocol Q(role X, role Y) {
           choice at X { m() from X to Y; } or { m() from X to Y; n() from X to Y; } }",
    );
    let verdicts: Vec<_> = reports.iter().map(|it| [&it["protocol"], &it["verdict"]]).collect();
    assert_eq!(verdicts, [["P", "safe"], ["Q", "unsafe"]]);
}

#[test]
fn what_is_unsupported_is_named_and_spoils_only_its_users() {
    for (statement, name) in [
        ("wrap A to B;", "`wrap`"),
        ("m(x: int{x > 0}) from A to B;", "Refinements"),
        ("rec X [n<A>: int{n > 0} = 1] { m() from A to B; continue X; }", "Refinements"),
        ("m(x: int) from A to B; @\"x > 0\"", "Refinements"),
        ("m() from A to B within [0;1] using a and resetting ();", "Timing"),
        ("m() from A[(1,1)] to B[(1,2)]; foreach A[I:(1,1),K] { m() from A[I] to B; }", "two dimensions"),
        ("foreach (i: 1..N) { m() from A[i] to B; } m() from A to B[1..N];", "Pabble"),
        ("A introduces C; m() from A to C;", "`introduces`"),
        ("interruptible { m() from A to B; } with { stop() by B; }", "`interruptible`"),
        ("nested protocol N(role X; new role Y) { m() from X to Y; }", "`nested`"),
        ("A calls N(A); B calls N(B);", "`calls`"),
    ] {
        let reports = reports(&format!(
            "global protocol User(role A, role B) {{ do Part(A, B); }}
             aux global protocol Part(role A, role B) {{\n{statement}\n}}
             global protocol Other(role A, role B) {{ m() from A to B; }}"
        ));
        let [user, other] = &reports[..] else { panic!("{reports:?}") };
        let first = &user["diagnostics"][0];
        assert!(user["verdict"] == "invalid" && other["verdict"] == "safe", "{reports:?}");
        assert!(codes(user) == ["unsupported-feature"] && first["line"] == 3, "{user}");
        assert!(first["message"].as_str().unwrap().contains(name), "{user}");
    }
}

#[test]
fn no_error_is_left_without_a_report() {
    let sound = protocol("m A>B;");
    let verdicts = |text: String| {
        reports(&text)
            .iter()
            .map(|it| format!("{} {}", it["protocol"], it["verdict"]))
            .collect::<Vec<_>>()
            .join(", ")
            .replace('"', "")
    };
    assert_eq!(
        verdicts(format!("{sound}aux global protocol Q(role A) {{ m() from A to Z; }}")),
        "P safe, Q invalid"
    );
    assert_eq!(
        verdicts(format!("local protocol Q at A(role A) {{ m() to B; }}\n{sound}")),
        "Q invalid, P safe"
    );
    assert_eq!(verdicts(format!("{sound}n() from B to A; }}")), "P invalid");
    assert_eq!(verdicts(format!("{sound}{sound}")), "P invalid, P invalid");
    assert_eq!(verdicts(format!("aux {sound}")), "P invalid");
    assert_eq!(verdicts("// Nothing.".into()), "null invalid");
    assert_eq!(verdicts(format!("module M; aux {sound}")), "null safe");
    assert_eq!(verdicts("module M; type T;".into()), "null invalid");
}

#[test]
fn a_comment_sets_the_largest_bound() {
    for comment in ["//", "(*)"] {
        let lowered =
            kmc_model::read_text("a.nuscr", &format!("{comment} kmc: max-bound 3\n{}", protocol("m A>B;")));
        assert_eq!(lowered.max_bound.map(|it| it.0), Some(3));
    }
}

#[test]
fn declarations_change_the_verdict() {
    let verdict = |declarations: &[&str]| {
        let comments: String = declarations.iter().map(|it| format!("// kmc: {it}\n")).collect();
        let report = &reports(&(comments + &protocol("m A>C; rec Second { n B>C; }")))[0];
        format!("{} {:?}", report["verdict"].as_str().unwrap(), codes(report))
    };
    assert_eq!(verdict(&["channel * -> * (capacity 0)", "assert eventually C@end"]), "safe []");
    assert_eq!(verdict(&["assert never C@Second"]), r#"unsafe ["assertion-failed"]"#);
    assert!(verdict(&["mailbox C"]).starts_with("unsafe"));
    assert_eq!(verdict(&["mailbox C (selective)"]), "safe []");
    assert_eq!(verdict(&["unreliable B"]), r#"unsafe ["stuck-receiver"]"#);
    assert_eq!(verdict(&["unreliable B", "idle C@Second"]), "safe []");
}

#[test]
fn sizes_are_bounded() {
    let aux =
        |level: usize, body: &str| format!("aux global protocol Q{level}(role A, role B) {{ {body} }}\n");
    let chain = |length: usize, step: &dyn Fn(String) -> String| {
        let levels = (0..length).map(|level| aux(level, &step(format!("do Q{}(A, B);", level + 1))));
        protocol("do Q0(A, B);") + &levels.collect::<String>() + &aux(length, "m() from A to B;")
    };
    let either = "choice at A { x A>B; } or { y A>B; } ";
    // B must remember the last 20 messages.
    let remembering = format!(
        "rec X {{ choice at A {{ x A>B; continue X; }} or {{ y A>B; continue X; }} or {{ x A>B; {}}} }}",
        either.repeat(20)
    );
    let nested = format!("{}m A>B;{}", "rec X { ".repeat(50_000), " }".repeat(50_000));
    for text in [chain(40, &|call| call.repeat(2)), protocol(&remembering), protocol(&nested)] {
        let reports = reports(&(text + "global protocol Small(role A, role B) { m() from A to B; }"));
        assert_eq!((codes(&reports[0]), &reports[1]["verdict"]), (vec!["input-too-large"], &"safe".into()));
    }
    for text in ["{".repeat(200_000), "; ".repeat(2_100_000)] {
        assert_eq!(codes(&reports(&text)[0]), ["input-too-large"]);
    }
    // Tail calls share their copy, and length is not depth.
    let forking = chain(2_000, &|call| {
        format!("choice at A {{ x() from A to B; {call} }} or {{ y() from A to B; {call} }}")
    });
    for text in [forking, protocol(&"m A>B; n B>A; ".repeat(10_000))] {
        assert_eq!(reports(&text)[0]["verdict"], "safe");
    }
}
