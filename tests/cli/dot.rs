//! DOT files, alone, together and included.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::common::{Folder, codes, root, run, shared};
use kmc_checker::v2::{ParticipantId, StateId};
use kmc_model::Model;
use serde_json::Value;

const CLIENT: &str =
    "digraph C {\n  0;\n  0 -> 1 [label=\"S!get(id: i32)\", ];\n  1 -> 0 [label=\"S?page()\", ];\n}\n";
const SERVER: &str = "digraph S {\n  0 -> 1 [label=\"C?get(i32)\"];\n  1 -> 0 [label=\"C!page()\"];\n}\n";

fn system(files: &[(&str, &str)]) -> Value {
    let names = files.iter().map(|file| file.0);
    Folder::with(files)
        .run(&["check", "--format=json", "--system"].into_iter().chain(names).collect::<Vec<_>>())
        .json()
}

/// The report on the first file.
fn first(files: &[(&str, &str)]) -> Value {
    Folder::with(files).run(&["check", "--format=json", files[0].0]).json()
}

/// Each diagnostic as `code file:line`.
fn places(report: &Value) -> Vec<String> {
    let place = |it: &Value| {
        let file = it["file"].as_str().or(report["file"].as_str()).unwrap().replace('\\', "/");
        format!("{} {file}:{}", it["code"].as_str().unwrap(), it["line"])
    };
    report["diagnostics"].as_array().unwrap().iter().map(place).collect()
}

fn files_in(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.to_str().unwrap().ends_with(ending)).collect()
}

/// A deterministic automaton with its states numbered in the order found, and no payloads.
fn canonical(model: &Model, id: ParticipantId) -> Vec<BTreeMap<String, usize>> {
    let automaton = model.system.automaton(id);
    let (mut order, mut rows): (Vec<StateId>, Vec<_>) = (vec![automaton.initial], Vec::new());
    while let Some(&state) = order.get(rows.len()) {
        let mut targets = BTreeMap::new();
        for it in automaton.exchanges().filter(|it| it.from == state) {
            let label = model.message(it.message).split('(').next().unwrap();
            let action = format!("{} {:?} {label}", model.participant(it.partner).name, it.direction);
            assert!(targets.insert(action, it.to).is_none());
        }
        let number = |(action, target)| {
            order.extend((!order.contains(&target)).then_some(target));
            (action, order.iter().position(|&it| it == target).unwrap())
        };
        rows.push(targets.into_iter().map(number).collect());
    }
    assert_eq!(order.len(), automaton.states as usize);
    rows
}

#[test]
fn our_projections_are_nuscrs() {
    let Some(corpus) = shared("corpus/rumpsteak") else { return };
    let mut compared = 0;
    for folder in files_in(&corpus, "") {
        let graphs = files_in(&folder, "_expected.dot");
        let Some(protocol) = files_in(&folder, ".nuscr").pop().filter(|_| !graphs.is_empty()) else {
            continue;
        };
        let ours = &kmc_model::read(
            &kmc_lsp::disk::Disk::default(),
            Default::default(),
            &protocol,
            &std::fs::read(&protocol).unwrap(),
        )
        .models[0];
        let theirs = &kmc_model::read_system(
            &kmc_lsp::disk::Disk::default(),
            Default::default(),
            graphs.iter().map(|it| (it.clone(), std::fs::read(it).unwrap())),
        )
        .models[0];
        assert!(
            theirs.problems.is_empty() && theirs.participants.len() == ours.participants.len(),
            "{folder:?}"
        );
        for id in theirs.system.participants() {
            let name = &theirs.participant(id).name;
            let own = ours.system.participants().find(|&own| ours.participant(own).name == *name).unwrap();
            assert_eq!(canonical(ours, own), canonical(theirs, id), "{name} in {folder:?}");
            compared += 1;
        }
    }
    assert_eq!(compared, 25);
}

#[test]
fn optimised_double_buffering_is_safe() {
    let Some(folder) = shared("corpus/rumpsteak/double-buffering") else { return };
    let files = ["k_optimised.dot", "s_expected.dot", "t_expected.dot"].map(|name| folder.join(name));
    let ran = run(["check", "--format=json", "--system"].map(PathBuf::from).into_iter().chain(files));
    assert!(ran.status == 0 && ran.json()["verdict"] == "safe", "{ran:?}");
}

#[test]
fn the_example_is_safe_from_its_three_files() {
    let files = files_in(&root().join("examples/scribble/dot"), ".dot");
    assert_eq!(files.len(), 3);
    assert_eq!(run(["check", "--system"].map(PathBuf::from).into_iter().chain(files)).status, 0);
}

#[test]
fn each_diagnostic_is_in_its_own_file() {
    let report = system(&[("c.dot", CLIENT), ("s.dot", &SERVER.replace("C!page", "C!pgae"))]);
    assert_eq!(places(&report), ["unsafe-queue s.dot:3"]);
    let report = system(&[("c.dot", CLIENT), ("s.dot", &SERVER.replace("get(i32)", "get(u8)"))]);
    assert_eq!(places(&report), ["unsafe-queue c.dot:3"]);
    let report = system(&[("c.dot", CLIENT), ("s.dot", SERVER), ("t.dot", SERVER)]);
    assert_eq!(places(&report), ["duplicate-participant t.dot:1"]);
}

#[test]
fn the_ways_to_write_a_graph_mean_the_same() {
    for server in [
        // As Scribble writes it.
        "digraph G {\ncompound = true;\n\"7\" [ label=\"7: X\" ];\n\"7\" -> \"3\" [ label=\"C?get(i32)\" ];\n\"3\" [ label=\"3: \" ];\n\"3\" -> \"7\" [ label=\"C!page()\" ];\n}",
        "digraph { a; b->a[label=\"C!page\"] a->b[color=red][label = \" C ? get<i32> \"] }",
        "# made by hand\r\nstrict DiGraph \"S\" { // note\r\n node [shape=circle]; edge [label=\"C!page( )\"]\r\n /* a */ a:n -> b [label=\"C?get(\\\r\ni32)\"]; b -> a }",
        r#"digraph { 1 -> 0 [label="C!" + "pa" /* joined */ + "ge"]; 0 -> 1 [label=<C?get&lt;i32&gt;>] i -> 0; i [style=invis] }"#,
        "digraph { __start0 [label=\"\" shape=none]; 1 -> 0 [label=\"&#67;&#x21;page\\l\"] __start0 -> 0 [label=\"\"] 0 -> 1 [label=\"C?\nget(i32)\"] }",
        r#"digraph { label=<<b>S</b>> {rank=same; 0; 1} subgraph cluster { edge [label="C?get(i32)"] 0 -> 1 } 1 -> 0 [label="C!page"] 0 -> 1 [style=invis] }"#,
    ] {
        let report = system(&[("c.dot", CLIENT), ("S.gv", server)]);
        assert!(report["verdict"] == "safe" && codes(&report).is_empty(), "{server}: {report}");
    }
    assert_eq!(first(&[("both.dot", &[CLIENT, SERVER].concat())])["verdict"], "safe");
}

#[test]
fn graphs_that_use_more_of_the_grammar_are_safe() {
    let Some(folder) = shared("corpus/faults/dot") else { return };
    for name in ["multiline", "strict", "nodelist", "start-arrow", "final-states"] {
        let files = [folder.join(format!("{name}.dot")), folder.join("B.dot")];
        let report =
            run(["check", "--format=json", "--system"].map(PathBuf::from).into_iter().chain(files)).json();
        // The second label of the strict graph replaces the first, which gets a warning.
        let expected = if name == "strict" { &["syntax"][..] } else { &[] };
        assert!(report["verdict"] == "safe" && codes(&report) == expected, "{name}: {report}");
    }
}

#[test]
fn a_payload_is_loosely_spelt_only_where_a_graph_is_at_one_end() {
    let graph = ("g.dot", r#"digraph X { 0 -> 1 [label="Y!m()"] } digraph Y { 0 -> 1 [label="X?m"] }"#);
    let machines = ".outputs A\n.state graph\n0 B ! m() 1\n.marking 0\n.end\n\
                    .outputs B\n.state graph\n0 A ? m 1\n.marking 0\n.end\n";
    for text in [machines, "A: B!m(1); end\nB: A?m<1>; end\n"] {
        for include in ["", "-- kmc: include g.dot\n"] {
            assert_eq!(
                first(&[("a.kmc", &format!("{include}{text}")), graph])["verdict"],
                "unsafe",
                "{text}"
            );
        }
    }
    let graph = ("g.dot", r#"digraph X { 0 -> 1 [label="B!m( 1 )"] 1 -> 2 [label="B!n()"] }"#);
    for reader in ["X?m(1); X?n", "*?m<1>; *?n", "X?*; {X?n, X?*; X?never}"] {
        let text = format!("-- kmc: include g.dot\nB: {reader}; end");
        assert_eq!(first(&[("a.kmc", &text), graph])["verdict"], "safe", "{reader}");
    }
}

#[test]
fn a_slip_in_the_graph_of_a_whole_system_is_an_error_on_its_line() {
    let whole = r#"digraph system {
        subgraph cluster_a { label=A; a0 -> a1 [label="B!m"]; a1 [label="done discard"] }
        subgraph cluster_b { label=B; b0 [label="serving @idle"]; b0 -> b0 [label="A?m"] }
        declarations [shape=note, label="channel A -> B (capacity 1)\lassert reachable A@done\l"]
    }"#;
    assert_eq!(first(&[("a.dot", whole)])["verdict"], "safe");
    for (right, wrong, expected) in [
        ("label=B;", "", "syntax a.dot:3"),
        ("label=B;", "label=B; a0;", "syntax a.dot:3"),
        ("declarations", "a1 -> b0 [label=\"do x\", style=dashed]; declarations", "syntax a.dot:4"),
        ("label=B;", "label=B; declarations [label=\"idle B\"];", "syntax a.dot:3"),
        ("declarations", "declarations [label=\"idle B\"]; declarations", "syntax a.dot:4"),
        ("declarations", "notes", "syntax a.dot:4"),
        ("@idle", "discard", "syntax a.dot:3"),
        ("capacity 1", "capacity", "syntax a.dot:4"),
        (" (capacity", "\" + \" (capacity", "syntax a.dot:4"),
        ("A@done", "A@a1", "unknown-name a.dot:4"),
        ("A?m", "close C", "unknown-participant a.dot:3"),
    ] {
        let report = first(&[("a.dot", &whole.replacen(right, wrong, 1))]);
        assert!(report["verdict"] == "invalid" && places(&report) == [expected], "{wrong}: {report}");
    }
}

#[test]
fn declarations_in_the_graph_of_one_role_are_not_dropped_in_silence() {
    let text = r#"digraph A { 0 -> 1 [label="B!x"]; declarations [label="assert never A@end"] }
        digraph B { 0 -> 1 [label="A?x"] }"#;
    assert!(places(&first(&[("a.dot", text)])).contains(&"syntax a.dot:1".into()));
}

#[test]
fn subgraphs_and_what_they_multiply_to_are_bounded() {
    let nested = |depth| format!("digraph A {{ {} 0 {} }}", "{".repeat(depth), "}".repeat(depth));
    assert_eq!(first(&[("a.dot", &nested(50))])["verdict"], "safe");
    let list = Vec::from_iter((0..2_500).map(|it| it.to_string())).join(",");
    let long =
        format!("digraph A {{ edge [label=\"do {}\"] {} }}", "a".repeat(100_000), "0 -> 1;".repeat(300));
    for text in
        [long, nested(51), nested(100_000), format!("digraph A {{ {list} -> {list} [label=\"do x\"] }}")]
    {
        assert_eq!(codes(&first(&[("a.dot", &text)])), ["input-too-large"]);
    }
}

#[test]
fn a_lone_graph_is_pointed_to_its_partners() {
    let ran = Folder::with(&[("c.dot", CLIENT)]).run(&["check", "c.dot"]);
    assert!(ran.status == 2 && ran.stdout.contains("check --system"), "{ran:?}");
}

#[test]
fn a_projection_can_stand_beside_graphs() {
    let protocol = "examples/scribble/safe/thumbnails.nuscr";
    let worker = run(["export", "--to=types", "--participant=Worker", protocol]).stdout;
    let graph = |name| std::fs::read_to_string(root().join("examples/scribble/dot").join(name)).unwrap();
    let files = [("w.kmc", &*worker), ("s.dot", &graph("store.dot")), ("g.dot", &graph("gallery.dot"))];
    assert_eq!(system(&files)["verdict"], "safe");
}

#[test]
fn the_first_node_is_initial() {
    assert_eq!(system(&[("c.dot", CLIENT), ("s.dot", &SERVER.replace('{', "{ 1;"))])["verdict"], "safe");
    assert_eq!(system(&[("c.dot", &CLIENT.replace("  0;", "  1;")), ("s.dot", SERVER)])["verdict"], "unsafe");
}

#[test]
fn a_role_may_really_be_called_g() {
    let files = [
        ("c.dot", &*CLIENT.replace("\"S", "\"G")),
        ("G_expected.dot", &*SERVER.replace("digraph S", "digraph G")),
    ];
    assert_eq!(system(&files)["verdict"], "safe");
}

#[test]
fn one_slip_gives_one_error_on_its_line() {
    for (right, wrong, expected) in [
        ("digraph", "graph", "syntax s.dot:1"),
        ("0 -> 1", "0 1", "syntax s.dot:2"),
        ("0 -> 1", "0 -- 1", "syntax s.dot:2"),
        ("0 -> 1", "0 ->", "syntax s.dot:2"),
        ("i32)\"];", "i32)\"", "syntax s.dot:2"),
        ("i32)\"", "i32)", "syntax s.dot:2"),
        ("i32)", "i32", "syntax s.dot:2"),
        ("C?get", "get", "syntax s.dot:2"),
        ("(i32)", "(i32)\\nC!page()", "syntax s.dot:2"),
        ("label", "lable", "syntax s.dot:2"),
        ("\"C?get(i32)\"", "C?get", "syntax s.dot:2"),
        ("}", "", "syntax s.dot:3"),
        ("C?", "D?", "unknown-participant s.dot:2"),
        ("C?", "S?", "self-message s.dot:2"),
        ("C?", "C??", "unsupported-feature s.dot:2"),
        ("(i32)", "(x: (x:int{x > 0}))", "unsupported-feature s.dot:2"),
        ("(i32)", "(i32)[n + 1]", "unsupported-feature s.dot:2"),
        ("\"C?get(i32)\"", "<<b>C?get(i32)</b>>", "unsupported-feature s.dot:2"),
        ("\"C?get(i32)\"", "<C?get(i32)", "syntax s.dot:2"),
        ("get(i32)\"", "get\" + (i32)", "syntax s.dot:2"),
        ("  0 -> 1", "  {{ 0 -> 1", "syntax s.dot:4"),
        ("  0 -> 1", "  {rank=same; 1} 0 -> 1", "syntax s.dot:2"),
        ("  0 -> 1", "  s [shape=point]; s -> {0 1}; 0 -> 1", "syntax s.dot:2"),
        ("  0 -> 1", "  node [shape=plain]; 2 -> 0; 0 -> 1", "syntax s.dot:2"),
    ] {
        let report = system(&[("c.dot", CLIENT), ("s.dot", &SERVER.replacen(right, wrong, 1))]);
        assert!(report["verdict"] == "invalid" && places(&report) == [expected], "{wrong}: {report}");
    }
}

#[test]
fn includes_are_found_from_the_file_that_names_them_and_count_once() {
    let parts = [
        ("main.kmc", "-- kmc: include parts/all.kmc\n-- kmc: include \"parts/the server.dot\" -- again\n"),
        ("parts/all.kmc", "-- kmc: include the server.dot\n-- kmc: include ..\\client.kmc -- a note\n"),
        ("parts/the server.dot", SERVER),
        ("client.kmc", "C: rec x . S!get<i32>; S?page; x"),
    ];
    let report = first(&parts);
    assert!(report["verdict"] == "safe" && codes(&report).is_empty(), "{report}");
    assert_eq!(system(&parts)["verdict"], "safe");
}

#[test]
fn a_bad_include_is_the_only_error_and_is_on_its_line() {
    for (path, expected) in [
        ("lost.dot", "missing-include a.kmc:2"),
        ("folder", "missing-include a.kmc:2"),
        ("a.kmc", "circular-include a.kmc:2"),
        ("folder/b.kmc", "circular-include folder/b.kmc:1"),
        ("p.scr", "unsupported-feature a.kmc:2"),
    ] {
        let text = format!("C: rec x . S!get<i32>; S?page; x\n-- kmc: include {path}\n");
        let text = if expected.starts_with("circular") { text + "-- kmc: include s.dot" } else { text };
        let report = first(&[
            ("a.kmc", &text),
            ("s.dot", SERVER),
            ("folder/b.kmc", "-- kmc: include ../a.kmc\nB: end"),
        ]);
        assert!(report["verdict"] == "invalid" && places(&report) == [expected], "{report}");
    }
}

#[test]
fn a_misspelt_include_is_not_taken_for_a_comment() {
    for comment in ["kmc: inculde s.dot", "include s.dot", "kmc include s.dot"] {
        let report = first(&[("a.kmc", &format!("-- {comment}\nA: end"))]);
        assert_eq!(places(&report), ["syntax a.kmc:1"], "{comment}");
    }
    assert!(codes(&first(&[("a.kmc", "-- include the retries later\nA: end")])).is_empty());
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_and_a_link_is_the_file_itself() {
    let folder = Folder::with(&[("a.kmc", "-- kmc: include pipe\n-- kmc: include here/a.kmc\nA: end")]);
    assert!(std::process::Command::new("mkfifo").arg(folder.path().join("pipe")).status().unwrap().success());
    std::os::unix::fs::symlink(".", folder.path().join("here")).unwrap();
    let report = folder.run(&["check", "--format=json", "a.kmc"]).json();
    assert_eq!(places(&report), ["missing-include a.kmc:1", "circular-include a.kmc:2"]);
}

#[test]
fn includes_are_bounded() {
    let file = |number: usize| {
        (
            format!("{number}.kmc"),
            format!("-- kmc: include {}.kmc\n", number + 1).repeat(2) + &format!("P{number}: end"),
        )
    };
    let check = |count: usize| {
        let files: Vec<_> =
            (0..count).map(file).chain([(format!("{count}.kmc"), "Last: end".into())]).collect();
        Folder::with(&files).run(&["check", "--format=json", "0.kmc"]).json()
    };
    assert_eq!(check(900)["verdict"], "safe");
    assert_eq!(codes(&check(1_100)), ["input-too-large"]);
}
