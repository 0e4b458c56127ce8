//! Systems that span several files, and files that hold several systems.

use crate::common::{Folder, root, run, shared};

const SENDER: &str = "digraph G {\n  0 -> 1 [label=\"r!hello()\"];\n}\n";
const READER: &str = "digraph G {\n  0;\n  0 -> 1 [label=\"s?goodbye()\"];\n}\n";
const PROTOCOLS: &str = "global protocol Ask(role A, role B) { ask() from A to B; }\n\
                         global protocol Tell(role A, role B) { tell() from B to A; }\n";

#[test]
fn each_place_is_shown_in_its_own_file() {
    let folder = Folder::with(&[("r.dot", READER), ("s.dot", SENDER)]);
    let report = folder.run(&["check", "--system", "--format=json", "r.dot", "s.dot"]).json();
    let fault = &report["diagnostics"][0];
    assert!(report["file"] == "r.dot" && fault["file"] == "s.dot" && fault["line"] == 2, "{report}");
    assert!(fault["related"][0]["file"] == "r.dot" && fault["related"][0]["line"] == 3, "{report}");
    insta::assert_snapshot!(folder.run(&["check", "--system", "r.dot", "s.dot"]).stdout);

    let log = folder.run(&["check", "--system", "--format=sarif", "."]).json();
    assert_eq!(
        log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "s.dot"
    );
}

#[test]
fn a_system_with_an_unreadable_part_gets_no_verdict() {
    let ran = Folder::with(&[("a.kmc", "A: end")]).run(&["check", "--system", "a.kmc", "absent.dot"]);
    assert_eq!((ran.status, &*ran.stdout), (2, ""));
}

#[test]
fn a_round_trip_through_dot_keeps_the_system() {
    let checkout = std::fs::read_to_string(root().join("examples/safe/checkout.kmc")).unwrap();
    let hostile = crate::systems::HOSTILE_NAMES;
    for (text, names) in
        [(&*checkout, &["Customer", "Shop", "Bank"][..]), (hostile, &[r#"end"<b>x</b>&amp;\"#, "wrap:|x|"])]
    {
        let whole = Folder::with(&[("a", text)]);
        let part = |(number, name)| {
            (format!("{number}.dot"), whole.run(&["export", "--to=dot", "--participant", name, "a"]).stdout)
        };
        let parts = Folder::with(&names.iter().copied().enumerate().map(part).collect::<Vec<_>>());
        // Mermaid's edges spell out every transition, with its partner and message in full.
        let edges = |text: String| {
            text.lines()
                .filter_map(|line| line.split('"').nth(1).filter(|_| line.contains("-->|")).map(String::from))
                .collect::<Vec<_>>()
        };
        let back = parts.run(&["export", "--to=mermaid", "--system", "."]);
        assert_eq!(
            edges(back.stdout),
            edges(whole.run(&["export", "--to=mermaid", "a"]).stdout),
            "{}",
            back.stderr
        );
        assert_eq!(
            parts.run(&["check", "--system", "."]).stdout.lines().last(),
            whole.run(&["check", "a"]).stdout.lines().last()
        );
    }
}

#[test]
fn each_protocol_has_its_own_line() {
    let folder = Folder::with(&[("a.scr", PROTOCOLS)]);
    let lines = folder.run(&["check", "--format=json", "."]).json_lines();
    assert_eq!(lines.iter().map(|line| &line["protocol"]).collect::<Vec<_>>(), ["Ask", "Tell"]);
    let shown = folder.run(&["check", "a.scr"]).stdout;
    assert!(
        shown.starts_with("Ask: safe: 1-MC") && shown.ends_with("checked 2 systems: 2 safe\n"),
        "{shown}"
    );
}

#[test]
fn export_projects_the_chosen_protocol() {
    let folder = Folder::with(&[("a.scr", PROTOCOLS)]);
    let unchosen = folder.run(&["export", "--to=types", "a.scr"]);
    assert!(unchosen.status == 2 && unchosen.stderr.contains("`Ask` and `Tell`"), "{unchosen:?}");
    assert_eq!(
        folder.run(&["export", "--to=types", "--protocol=Tell", "a.scr"]).stdout,
        "A: B?tell; end\n\nB: A!tell; end\n"
    );
}

#[test]
fn unnamed_machines_in_separate_files_can_go_by_their_numbers() {
    let machine = |line: &str| format!(".outputs\n.state graph\n{line}\n.marking q0\n.end\n");
    let check = |line: &str| {
        let folder = Folder::with(&[("a.fsa", machine("q0 1 ! m q1")), ("b.fsa", machine(line))]);
        folder.run(&["check", "--format=json", "--system", "a.fsa", "b.fsa"]).json()
    };
    assert_eq!(check("q0 0 ? m q1")["verdict"], "safe");
    let message = check("q0 2 ? m q1")["diagnostics"][0]["message"].take();
    assert_eq!(message, "There is no machine `2`: across the files, they are numbered 0 to 1.");
}

#[test]
fn machines_are_numbered_across_their_files() {
    // A ring, in which each machine talks to those before and after it.
    for header in ["", "M#"] {
        let machine = |own: usize| {
            let (name, before, after) = (header.replace('#', &own.to_string()), (own + 4) % 5, (own + 1) % 5);
            let lines = format!("a {after} ! m{own} b\nb {before} ? m{before} c");
            (format!("{own}.fsa"), format!(".outputs {name}\n.state graph\n{lines}\n.marking a\n.end\n"))
        };
        let ran = Folder::with(&Vec::from_iter((0..5).map(machine))).run(&["check", "--system", "."]);
        assert_eq!(ran.status, 0, "{ran:?}");
    }
    let Some(folder) = shared("corpus/faults/one-machine-a-file") else { return };
    let ran = run(["check".into(), "--system".into(), folder.join("ping.fsa"), folder.join("pong.fsa")]);
    assert_eq!(ran.status, 0, "{ran:?}");
}

#[test]
fn a_part_is_not_judged_alone_beside_the_file_that_includes_it() {
    let run = |main: &str, part: &str| {
        let main = format!("-- kmc: include parts/b.kmc\n{main}");
        Folder::with(&[("p/a.kmc", &*main), ("p/parts/b.kmc", part)]).run(&["check", "p"])
    };
    let ran = run("A: B!m; end", "B: A?m; end");
    assert_eq!(ran.status, 0, "{ran:?}");
    assert!(ran.stdout.ends_with("p/parts/b.kmc: part of p/a.kmc\n\nchecked 1 system: 1 safe\n"), "{ran:?}");
    assert_eq!(run("A: B!m; end", "B: A?n; end").status, 1);
    assert_eq!(run("A: B!m; end", "B: Nobody?m; end").status, 2);
    assert_eq!(run("A: C!m; end", "-- kmc: include ../a.kmc\nB: C?m; end").status, 2);
}

#[test]
fn a_folder_gives_its_graphs_under_either_extension() {
    let folder = Folder::with(&[
        ("p/a.dot", "digraph A { 0; }"),
        ("p/b.gv", r#"digraph B { 0 -> 1 [label="A!m"]; }"#),
    ]);
    assert_eq!(folder.run(&["check", "--system", "p"]).status, 1);
}

#[test]
fn a_graph_that_a_slip_cuts_short_gets_a_warning() {
    for (statements, warning) in [
        (
            r#"node [shape=doublecircle]; 1; node [shape=circle]; 0 -> 1 [label="B!m"];"#,
            "The machine does nothing: no transition leaves its initial state `1`. Did you mean `0`?",
        ),
        (
            r#"Idle -> Busy [label="B!m"]; busy -> Done [label="B!z"];"#,
            "No transition leaves `Busy`. Did you mean `busy`?",
        ),
    ] {
        let text = format!("digraph A {{ {statements} }} digraph B {{ 0 -> 1 [label=\"A?m\"]; }}");
        let ran = Folder::with(&[("a.dot", text)]).run(&["check", "a.dot"]);
        assert!(ran.stdout.contains(&format!("warning[syntax]: {warning}")), "{ran:?}");
    }
}
