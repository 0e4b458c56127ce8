//! McScM's models, and the files of tools that are not read.

use serde_json::Value;

use crate::common::{Folder, check, codes, run, run_on, shared};

const RETRY: &str = include_str!("../../examples/mcscm/retry.scm");

fn results(report: &Value) -> Vec<&str> {
    report["assertions"].as_array().unwrap().iter().map(|it| it["result"].as_str().unwrap()).collect()
}

/// A model with these automata, each given by its transitions from state 0 on.
fn model(header: &str, automata: &[&[&str]], rest: &str) -> String {
    let mut text = format!("scm m : nb_channels = 3 ; {header} parameters : real a ; int b ;\n");
    for (name, actions) in ["p", "q", "r"].iter().zip(automata) {
        text += &format!("automaton {name} : initial : 0 state 0 :\n");
        for (to, action) in (1..).zip(*actions) {
            text += &format!("to {to} : when true {action} ; state {to} :\n");
        }
    }
    text + rest
}

#[test]
fn the_alternating_bit_protocols_get_the_answers_in_their_names() {
    let Some(folder) = shared("corpus/mcscm") else { return };
    let reports = run(["check".as_ref(), "--format=json".as_ref(), folder.as_os_str()]).json_lines();
    let [safe, short, long] = &reports[..] else { panic!("{reports:?}") };
    assert!(results(safe) == ["holds"; 4] && !codes(safe).contains(&"assertion-failed"), "{safe}");
    for report in [short, long] {
        assert!(results(report) == ["fails"] && codes(report).contains(&"assertion-failed"), "{report}");
    }
}

#[test]
fn the_example_is_safe_and_a_reachable_bad_state_is_named() {
    let report = check(RETRY);
    assert!(report["verdict"] == "safe" && results(&report) == ["holds"], "{report}");
    let report = check(RETRY.replace("in 0 : true in 1", "in 0 : true in 02"));
    assert_eq!(
        report["diagnostics"][0]["message"],
        "`assert never` fails: it can happen that client is at `@end`, and server is at `@2`."
    );
}

#[test]
fn channels_go_by_their_numbers() {
    for (header, automata, verdict) in [
        // Two channels between one pair keep no order between them.
        ("", &[&[", 0 ! a", ", 1 ! b"][..], &[", 1 ? b", ", 0 ? a"]][..], "safe"),
        ("", &[&[", 0 ! a", ", 0 ! b"], &[", 0 ? b", ", 0 ? a"]], "unsafe"),
        ("", &[&[", 0 ! a"], &[", 1 ? a"]], "unsafe"),
        // Two writers share one.
        ("", &[&[", 0 ! a"], &[", 0 ! a"], &[", 0 ? a", ", 0 ? a"]], "safe"),
        ("", &[&[", 0 ! a"], &[", 0 ! b"], &[", 0 ? a", ", 0 ? b"]], "unsafe"),
        ("", &[&[", 2 ! a", "", ", 2 ? a"]], "safe"),
        ("lossy : 1, 2", &[&[", 0 ! a"], &[", 0 ? a"]], "safe"),
        ("lossy : 1, 0", &[&[", 0 ! a"], &[", 0 ? a"]], "unsafe"),
        ("lossy : 2", &[&[", 2 ! a", ", 2 ? a"]], "unsafe"),
    ] {
        assert_eq!(check(model(header, automata, ""))["verdict"], verdict, "{header} {automata:?}");
    }
}

#[test]
fn an_assumption_replaces_what_the_model_says_of_a_channel() {
    for (automata, assumed) in [
        (&[&[", 0 ! a"][..], &[", 0 ? a"]][..], "channel p -> q"),
        (&[&[", 0 ! a", ", 0 ? a"]], "queue channel0"),
    ] {
        let ran = run_on(model("lossy : 0", automata, ""), &["check", "--assume", assumed]);
        assert_eq!(ran.status, 0, "{ran:?}");
    }
}

#[test]
fn any_of_several_initial_states_may_be_the_one() {
    let text = model("", &[&["", ""]], "state 7 : bad_states : (automaton p : in 7 : true)");
    assert_eq!(results(&check(&text)), ["holds"]);
    assert_eq!(results(&check(text.replace("initial : 0", "initial : 0, 7"))), ["fails"]);
}

#[test]
fn what_is_not_read_is_named_once_and_a_slip_is_on_its_line() {
    for (right, wrong, expected) in [
        ("when true , 0", "when n > 0 , 0", "unsupported-feature 15: Guards on data are"),
        ("when true , 1 ?", "when true and n , 1 ?", "unsupported-feature 16: Guards on data are"),
        ("in 0 : true", "in 0 : n = 1", "unsupported-feature 30: Guards on data are"),
        ("request ;\nto", "request with n = n + 1 ;\nto", "unsupported-feature 15: Assignments are"),
        ("initial", "int n = 0 ; initial", "unsupported-feature 13: Variables are"),
        ("real reply", "real reply = 1", "unsupported-feature 10: Values in messages are"),
        ("true)", "true with (request | _)^* . #)", "unsupported-feature 30: Queue expressions are"),
        ("1 ! reply", "2 ! reply", "unknown-name 24: There is no channel `2`"),
        ("lossy : 0", "lossy : 99999999999", "unknown-name 6: There is no channel"),
        ("in 0", "in 9", "unknown-name 30: `server` has no state `9`"),
        (" automaton server", " automaton sever", "unknown-participant 30: There is no automaton"),
        ("1 ! reply ;", "1 ! reply", "syntax 24: Expected `;` after `reply`"),
        ("1 ! reply", "1 reply", "syntax 24: Expected `!` or `?`"),
        ("to 2 : when true , 1", "too 2 : when true , 1", "syntax 24: Expected `to` or `state`"),
        ("nb_channels = 2 ;", "", "syntax 3: Expected `nb_channels"),
        ("true)", "true", "syntax 30: Expected `)`"),
        ("state 2 :", "state 2 : state 1 :", "duplicate-name 25: `1` is defined twice"),
        ("real reply ;", "", "syntax 16: `reply` is not among the `parameters`"),
        ("to 2 : when true , 0", "to 3 : when true , 0", "syntax 26: There is no `state 3 :`"),
    ] {
        let report = check(RETRY.replace(right, wrong));
        let is_about_text = |it: &&Value| it["trace"] == serde_json::json!([]) && it["severity"] != "hint";
        let said = |it: &Value| {
            format!("{} {}: {}", it["code"].as_str().unwrap(), it["line"], it["message"].as_str().unwrap())
        };
        let said =
            Vec::from_iter(report["diagnostics"].as_array().unwrap().iter().filter(is_about_text).map(said));
        let is_alone = said.len() == 1 || report["verdict"] != "invalid";
        assert!(is_alone && said.iter().any(|it| it.starts_with(expected)), "{wrong}: {said:?}");
    }
}

#[test]
fn a_folder_gives_its_models_and_not_its_scheme() {
    let others = [("p/a.scm", "(define (f x) x)"), ("p/highlights.scm", "; scm a :\n(comment) @comment")];
    let folder = Folder::with(&[others[0], others[1], ("p/retry.scm", RETRY)]);
    let report = folder.run(&["check", "--format=json", "p"]).json();
    assert!(report["file"].as_str().unwrap().ends_with("retry.scm") && report["verdict"] == "safe");
    assert_eq!(Folder::with(&[("a.scm", "A: end")]).run(&["check", "a.scm"]).status, 0);
}

#[test]
fn a_model_is_no_part_of_a_system_and_is_not_formatted() {
    let folder = Folder::with(&[("a.kmc", "-- kmc: include b.scm\nA: end"), ("b.scm", RETRY)]);
    assert_eq!(codes(&folder.run(&["check", "--format=json", "a.kmc"]).json()), ["unsupported-feature"]);
    assert_eq!((folder.run(&["fmt", "b.scm"]).status, &*folder.read("b.scm")), (2, RETRY));
}

#[test]
fn shared_channels_are_bounded() {
    let sends: String = (0..=10_000).map(|channel| format!("to 0 : when true , {channel} ! a ;\n")).collect();
    let text = format!(
        "scm m : nb_channels = 20000 ; parameters : real a ; automaton p : initial : 0 state 0 : {sends}"
    );
    assert_eq!(codes(&check(text)), ["input-too-large"]);
}

#[test]
fn an_export_warns_of_what_it_leaves_out_and_refuses_what_would_change_it() {
    let ran = run_on(RETRY, &["export", "--to=scm"]);
    insta::assert_snapshot!(ran.stderr + &ran.stdout);
    for (declaration, what) in [
        ("channel A -> B (capacity 1)", "the capacity of the queue from A to B"),
        ("channel A -> B (unordered)", "the order of the queue from A to B"),
        ("mailbox B", "B's mailbox"),
        ("unreliable B", "`unreliable B`"),
        ("C: close A; end", "`close A` in C"),
    ] {
        let ran = run_on(format!("A: B!m; end\nB: A?m; end\n{declaration}"), &["export", "--to=scm"]);
        assert!(ran.status == 2 && ran.stderr.contains(&format!("McScM cannot say {what}.")), "{ran:?}");
    }
}

#[test]
fn the_files_of_mpstk_and_chorgram_are_called_what_they_are() {
    let context = "# Is it safe?\ns[cook]: μ(t) waiter&{order(Dish) . waiter⊕dish . t,\n  quit . end},\ns[waiter]: cook⊕quit\n";
    let choreography = ".. Lunch!\nrepeat Guest {\n  Guest -> Cook : order;\n  Cook -> Guest : dish\n}\n";
    for (name, text, tool) in [
        ("a.ctx", context, "mpstk"),
        ("a.txt", context, "mpstk"),
        ("a.ctx", "s[p]:\n  q ⊕ m", "mpstk"),
        ("a.gc", choreography, "ChorGram"),
        ("a.txt", choreography, "ChorGram"),
        ("a.GC", "(o)", "ChorGram"),
    ] {
        let report = Folder::with(&[(name, text)]).run(&["check", "--format=json", name]).json();
        let message = report["diagnostics"][0]["message"].as_str().unwrap();
        assert!(codes(&report) == ["unsupported-feature"] && message.contains(tool), "{name}: {report}");
    }
    assert_eq!(Folder::with(&[("a.ctx", "A: end")]).run(&["check", "a.ctx"]).status, 0);
}
