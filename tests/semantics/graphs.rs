//! DOT is read as Graphviz reads it, and what is written as DOT reads back as the same system.

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;
use kmc_checker::v2::{Action, Place, StateId, Term};
use kmc_model::{Model, read_text};
use kmc_report::export::dot;

use crate::{common, declared, real_protocols};

/// Statements over six nodes, in which every edge gets a label one way or another.
fn statements(random: &mut Rng, depth: u32, has_keys: bool) -> String {
    let label = |random: &mut Rng| match random.u8(..3) {
        0 => format!("label=\"do \" + \"m{}\"", random.u8(..9)),
        _ => format!("label=\"do m{}\"", random.u8(..9)),
    };
    let end = |random: &mut Rng| match random.u8(..8) {
        0 if depth < 3 => format!("{{ {} }}", statements(random, depth + 1, has_keys)),
        1 if depth < 3 => {
            format!("subgraph g{} {{ {} }}", random.u8(..2), statements(random, depth + 1, has_keys))
        }
        2 => format!("n{}, \"n{}\"", random.u8(..6), random.u8(..6)),
        _ => format!("n{}", random.u8(..6)),
    };
    let statement = |random: &mut Rng| {
        let ends: Vec<_> = (0..random.u8(..4)).map(|_| end(random)).collect();
        let key = if has_keys && random.bool() { format!("key={}", random.u8(..2)) } else { String::new() };
        match ends.len() {
            0 => format!("edge [{}];", label(random)),
            1 => format!("{};", ends[0]),
            _ => format!(
                "{} [{key} {}];",
                ends.join(" -> "),
                if random.bool() { label(random) } else { String::new() }
            ),
        }
    };
    (0..random.u8(..5)).map(|_| statement(random)).collect()
}

#[test]
fn random_graphs_have_the_edges_that_graphviz_gives_them() {
    if !common::has_program("gvpr") {
        return;
    }
    let graph = |seed| {
        // Versions of Graphviz differ on a key in a subgraph of a strict graph.
        let (strict, depth, has_keys) =
            [("", 0, true), ("strict", 0, false), ("strict", 3, true)][seed as usize % 3];
        let body = statements(&mut Rng::with_seed(seed), depth, has_keys);
        format!("{strict} digraph P{seed} {{ n0; edge [label=\"do m\"]; {body} }}\n")
    };
    let (text, folder) = (String::from_iter((0..600).map(graph)), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("a.dot"), &text).unwrap();
    let program = r#"E { printf("%s %s %s %s\n", $G.name, $.tail.name, $.head.name, $.label) }"#;
    let ran = Command::new("gvpr").current_dir(folder.path()).args([program, "a.dot"]).output().unwrap();
    let mut theirs = Vec::from_iter(std::str::from_utf8(&ran.stdout).unwrap().lines().map(String::from));

    let model = &read_text("a.dot", &text).models[0];
    let edge = |(id, it): (kmc_checker::v2::TransitionId, &kmc_checker::v2::Transition)| {
        let (owner, Action::Silent(name)) = (model.participant(id.participant), &it.action) else { panic!() };
        let [from, to] = [it.from, it.to].map(|state| owner.states[state.index()].name.clone().unwrap());
        format!("{} {from} {to} do {}", owner.name, model.silent_steps[name.index()])
    };
    let mut ours = Vec::from_iter(model.system.transitions().map(edge));
    ours.sort();
    theirs.sort();
    let difference = ours.iter().zip(&theirs).find(|(a, b)| a != b);
    let culprit = difference.and_then(|it| text.lines().find(|line| line.contains(&it.0.min(it.1)[..5])));
    assert!(model.is_valid() && ours.len() > 3_000 && ours == theirs, "{difference:?} in {culprit:?}");
}

/// All that a verdict depends on, in words, with states numbered as a picture lists them.
fn meaning(model: &Model) -> BTreeSet<String> {
    let (system, mut facts) = (&*model.system, BTreeSet::new());
    let number = |Place { participant, state }: Place| {
        let automaton = system.automaton(participant);
        let touched = automaton.transitions.iter().flat_map(|it| [it.from, it.to]);
        let others: BTreeSet<StateId> = touched.filter(|&it| it != automaton.initial).collect();
        (participant, (state != automaton.initial).then(|| others.range(..state).count()))
    };
    for (id, it) in system.transitions() {
        let said = |action: &Action| match action {
            Action::Silent(name) => format!("do {}", model.silent_steps[name.index()]),
            it => {
                format!("{:?} {:?}", (it.direction(), it.peers()), it.message().map(|it| model.message(it)))
            }
        };
        let own = &system.automaton(id.participant).transitions;
        let action = match &it.action {
            Action::Else(rivals) => {
                format!(
                    "else {:?}",
                    BTreeSet::from_iter(rivals.iter().map(|&it| said(&own[it as usize].action)))
                )
            }
            Action::Close(_) => format!("close {}", said(&it.action)),
            other => said(other),
        };
        let [from, to] = [it.from, it.to].map(|state| {
            (
                number(Place { participant: id.participant, state }),
                system.automaton(id.participant).kind(state),
            )
        });
        let queue = system.queue(id).map(|queue| (queue, system.discipline(queue)));
        facts.insert(format!("{from:?} {action} {queue:?} {to:?}"));
    }
    for (id, it) in system.participants().zip(&system.automata) {
        let group = system.unreliable.iter().find(|group| group.members.contains(&id));
        let limit = group.map(|it| it.at_most.filter(|&most| (most as usize) < it.members.len()).map(|_| it));
        let source = model.participant(id);
        facts.insert(format!(
            "{id:?} {} {:?} {:?} {limit:?}",
            source.name,
            source.member,
            it.kind(it.initial)
        ));
    }
    for (position, assertion) in system.assertions.iter().enumerate() {
        facts.insert(format!("{position} {:?}", assertion.claim));
        for term in assertion.condition.terms() {
            let Term::At(places) = term else { continue };
            let reached =
                places.iter().filter(|it| system.automaton(it.participant).reachable()[it.state.index()]);
            facts.extend(reached.map(|&place| format!("{position} counts {:?}", number(place))));
        }
    }
    facts
}

fn assert_reads_back(name: &str, text: &str) {
    let model = &read_text(name, text).models[0];
    let graph = dot::system(model);
    let copy = &read_text("a.dot", &graph).models[0];
    assert!(model.is_valid() && copy.is_valid(), "{:?}\n{text}\n{graph}", [&model.problems, &copy.problems]);
    assert_eq!(
        Vec::from_iter(meaning(model).symmetric_difference(&meaning(copy))),
        [""; 0],
        "{text}\n{graph}"
    );
}

#[test]
fn real_and_generated_systems_read_back() {
    real_protocols().iter().for_each(|(_, text)| assert_reads_back("a.kmc", text));
    declared::corpus().iter().for_each(|entry| assert_reads_back("a.kmc", entry["text"].as_str().unwrap()));
}

#[test]
fn rarer_forms_and_awkward_names_read_back() {
    for text in [
        "A: par {{B?m, else}} and {do x}; discard\nB: A!m; end",
        "W[i: 1..2]: W closed; end\nA: * closed; close *; end\nB: W closed; * closed; end",
        "mailbox W\nW[i: 1..1]: W[1]!m; close W[1]; W[1]?m; end",
        "Send(left: 0..2) = {when left > 0; B!m; Send(left + 1)}\nA: Send(0)\nC: Send(1)\nB: *?m; end",
        "A: B!m(1); B!m<1>; @1 B!x; end\nB: @A A?m<1>; end\nassert never A@1 and B@A",
        "unreliable W (at most 1)\nW[i: 1..3]: do work; @done end\nassert never W[1]@done and W@done + W@crashed > 2",
        include_str!("../cli/hostile-names.fsa"),
    ] {
        assert_reads_back("a.kmc", text);
    }
    let long = "é&".repeat(6_000);
    let lines =
        ["m", "m()", "f(x)y", "f({)", "!", "a\u{7}", &long].map(|it| format!("q-0 1 ! {it} q.1\n")).concat();
    let machines = format!(
        ".outputs {long}\n.state graph\n{lines}.marking q-0\n.end\n.outputs\n.state graph\n.marking q\n.end"
    );
    assert_reads_back("a.kmc", &machines);
    assert_reads_back("a.dot", r#"digraph A { "x discard" -> "y @idle" -> z [label="do it"] }"#);
}

#[test]
fn a_graph_of_one_participant_keeps_the_names_of_its_states() {
    let text = ".outputs A\n.state graph\nask B ! m wait\n.marking ask\n.end\n.outputs B\n.state graph\n.marking q\n.end";
    let graph =
        dot::automaton(&read_text("a.kmc", text).models[0], kmc_checker::v2::ParticipantId(0)).unwrap();
    let states = read_text("a.dot", &graph).models[0].participants[0].states.clone();
    assert_eq!(Vec::from_iter(states.into_iter().map(|it| it.name.unwrap())), ["ask", "wait"]);
}
