//! Protocols as written, their obstacles, and generated systems run in step with their protocols.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use kmc_checker::v2::{Cancel, Direction, ParticipantId, StateId, Verdict};
use kmc_model::read_text;
use kmc_report::Limits;

use super::*;
use crate::{grow, reference};

fn analysis() -> Analysis<'static> {
    Analysis::new(Limits { max_bound: 3, memory: Some(64 << 20), ..Limits::default() }, Cancel::default())
}

fn model(name: &str, text: &str) -> Model {
    let model = read_text(name, text).models.remove(0);
    assert!(model.is_valid(), "{:?}\n{text}", model.problems);
    model
}

fn export(text: &str) -> Result<Choreography, Obstacle> {
    choreography(&model("a.kmc", text), "p", &analysis())
}

/// On one line, without the header.
fn body(text: &str) -> String {
    let scribble = export(text).unwrap().scribble;
    let words: Vec<_> = scribble.split_once(") {").unwrap().1.split_whitespace().collect();
    words[..words.len() - 1].join(" ").replace("()", "").replace(" from ", " ").replace(" to ", ">")
}

#[test]
fn what_branches_share_follows_their_choice_or_their_loop() {
    assert_eq!(
        body("A: {B!a; C!z; end, B!b; C!z; end}\nB: A?(a|b); end\nC: A?z; end"),
        "choice at A { a A>B; } or { b A>B; } z A>C;"
    );
    assert_eq!(
        body("A: rec more . {B!a; more, B!(b|c); C!z; end}\nB: rec x . {A?a; x, A?(b|c); end}\nC: A?z; end"),
        "rec More { choice at A { a A>B; continue More; } or { b A>B; } or { c A>B; } } z A>C;"
    );
}

#[test]
fn a_round_is_finished_before_the_next_starts() {
    assert_eq!(
        body("P: rec x . Q!a; S!c; x\nQ: rec x . R!d; P?a; x\nS: rec x . P?c; x\nR: rec x . Q?d; x"),
        "rec Loop { d Q>R; a P>Q; c P>S; continue Loop; }"
    );
}

#[test]
fn nobody_waits_for_ever_behind_a_loop_of_others() {
    let text = "A: rec x . B!a; x\nB: rec x . A?a; x\nC: D!c; end\nD: C?c; end";
    assert_eq!(body(text), "c C>D; rec Loop { a A>B; continue Loop; }");
    // The dead branches keep the two pairs in one group.
    let text = "A: rec x . B!a; x\nB: rec x . {A?a; x, A?z; C!z; x}\nC: rec x . {D?c; x, D?z; B?z; x}\nD: rec x . C!c; x";
    assert!(body(text).contains("a A>B; c D>C;") || body(text).contains("c D>C; a A>B;"), "{}", body(text));
}

#[test]
fn groups_that_talk_no_more_and_conversations_in_any_order_are_blocks_of_a_par() {
    assert_eq!(
        body("A: C!go; rec x . B!a; x\nB: rec x . A?a; x\nC: A?go; rec x . D!c; x\nD: rec x . C?c; x"),
        "go A>C; par { rec Loop { a A>B; continue Loop; } } and { rec Loop_2 { c C>D; continue Loop_2; } }"
    );
    assert_eq!(
        body(
            "Boss: rec round . Log!begin; par i: 1..2 {W[i]!job; W[i]?done}; round\n\
             W[i: 1..2]: rec x . Boss?job; Boss!done; x\nLog: rec x . Boss?begin; x"
        ),
        "rec Round { begin Boss>Log; par { job Boss>W_1; done W_1>Boss; } and { job Boss>W_2; done W_2>Boss; } \
         continue Round; }"
    );
    assert_eq!(
        body("Log: rec x . {A?a; x, B?b; x}\nA: rec x . Log!a; x\nB: rec x . Log!b; x"),
        "par { rec Loop { a A>Log; continue Loop; } } and { rec Loop_2 { b B>Log; continue Loop_2; } }"
    );
}

/// Two participants that walk a graph in which every state leads to every other.
fn tangle(states: usize) -> String {
    let machine = |partner: &str| {
        let edges = (0..states).flat_map(|a| (0..states).map(move |b| (a, b)));
        let edges: String = edges.map(|(a, b)| format!("q{a} {partner} m{a}_{b} q{b}\n")).collect();
        format!(".outputs\n.state graph\n{edges}.marking q0\n.end\n")
    };
    machine("1 !") + &machine("0 ?")
}

#[test]
fn a_tangle_becomes_protocols_that_call_each_other() {
    let text = export(&tangle(12)).unwrap().scribble;
    assert!(text.contains("aux global protocol"));
    assert_eq!(text.matches(" from ").count(), 12 * 12);
}

#[test]
fn deep_and_long_systems_need_no_deep_stack() {
    let side = |partner: &str| {
        let steps: String =
            (0..1_500).map(|i| format!("q{i} {partner} m{i} q{}\nq{i} {partner} stop e\n", i + 1)).collect();
        format!(".outputs\n.state graph\n{steps}.marking q0\n.end\n")
    };
    let text = export(&(side("1 !") + &side("0 ?"))).unwrap().scribble;
    assert!(text.lines().all(|line| line.len() < 80));
}

#[test]
fn names_stay_apart_and_stay_text() {
    let text = "role: to[1]!from<Vec<u8>, int>; to[1]!data(2); to[1]!data_2; end\n\
                to[i: 1..1]: role?from<Vec<u8>, int>; role?data(2); role?data_2; end";
    assert_eq!(
        export(text).unwrap().scribble,
        "global protocol P(role role_, role to_1) {\n  from_(Vec_u8, int) from role_ to to_1;\n  \
         data_2_2() from role_ to to_1;\n  data_2() from role_ to to_1;\n}\n"
    );
}

#[test]
fn declarations_are_kept_or_their_loss_is_said() {
    let found = export(
        "channel A -> B (capacity 1)\nA: B!a; C!b; end\nB: rec x . @idle A?(a|never); x\n\
         C: A?b; @idle A?b; end\nassert eventually A@end",
    );
    let Choreography { scribble, omissions, .. } = found.unwrap();
    assert!(scribble.contains("// kmc: channel A -> B (capacity 1)\n// kmc: idle B\n"), "{scribble}");
    assert_eq!(omissions.len(), 3, "{omissions:?}");
    assert_eq!(
        omissions[0],
        "The protocol leaves out `A?never` in B and `A?b` in C, which no execution takes."
    );
}

#[test]
fn a_limit_on_crashes_is_left_out() {
    let found = export("unreliable W (at most 1)\nA: W[1]!a; W[2]!a; end\nW[i: 1..2]: A?a; end").unwrap();
    assert!(
        found.scribble.contains("// kmc: unreliable W_1\n// kmc: unreliable W_2\n"),
        "{}",
        found.scribble
    );
    assert_eq!(found.omissions, ["The protocol does not limit how many may crash."]);
}

#[test]
fn an_obstacle_is_named_and_placed() {
    for (text, kind, start, place) in [
        (
            "A: B!x; B?y; end\nB: A!y; A?x; end",
            Kind::Behaviour,
            "A sends `x` to B, who at that point is about to send `y` to A. A protocol puts",
            "B!x",
        ),
        (
            "A: B!x; end\nB: A?y; end",
            Kind::Behaviour,
            "A sends `x` to B, who at that point waits for `y` from A.",
            "B!x",
        ),
        ("A: B!x; end\nB: A?x; A?y; end", Kind::Behaviour, "B waits for `y` from A when the others", "A?y"),
        (
            "A: B!x; end\nB: {A?x; end, A?x; A?y; end}",
            Kind::Behaviour,
            "B can read `x` from A and then go on in either",
            "A?x",
        ),
        (
            "S: {A?a; B?b; A!first; end, B?b; A?a; A!second; end}\nA: S!a; S?(first|second); end\nB: S!b; end",
            Kind::Behaviour,
            "S can read `a` from A or `b` from B, whichever comes first.",
            "B?b",
        ),
        (
            "A: do think; B!x; end\nB: A?x; end",
            Kind::Notation,
            "Scribble cannot say `do think` in A.",
            "do think",
        ),
    ] {
        let obstacle = export(text).unwrap_err();
        assert!(obstacle.message.starts_with(start), "{}", obstacle.message);
        assert_eq!((obstacle.kind, &text[obstacle.spans[0].range()]), (kind, place));
    }
}

#[test]
fn cancelled_work_stops() {
    let analysis = analysis();
    analysis.cancel.cancel();
    assert_eq!(choreography(&model("a.kmc", &tangle(40)), "p", &analysis).unwrap_err().kind, Kind::Limit);
}

#[test]
fn a_protocol_with_any_message_changed_is_refused() {
    let model = model("a.kmc", include_str!("../../../examples/safe/checkout.kmc"));
    let (names, effort) = (Names::new(&model, "p"), Effort::new(Default::default()));
    let machines =
        model.system.participants().map(|id| Machine::new(&model.system, id, &effort).ok().unwrap());
    let machines: Vec<_> = machines.collect();
    let passes = |lines: &[&str]| {
        projection::compare(&model, &machines, &names, &lines.join("\n"), &analysis(), &effort).is_ok()
    };
    let text = choreography(&model, "p", &analysis()).unwrap().scribble;
    let lines: Vec<_> = text.lines().collect();
    let messages: Vec<_> = (0..lines.len()).filter(|&it| lines[it].contains(" from ")).collect();
    assert!(passes(&lines) && messages.len() > 5);
    for &at in &messages {
        let twice = lines[at].repeat(2);
        let others = messages.iter().map(|&it| lines[it]).filter(|it| it.trim() != lines[at].trim());
        for other in others.chain(["", &twice]) {
            let mut changed = lines.clone();
            changed[at] = other;
            assert!(!passes(&changed), "{}", changed.join("\n"));
        }
    }
}

type World = (Vec<StateId>, BTreeMap<[ParticipantId; 2], Vec<String>>);

/// By who acts, the channel and the message: where a step can lead, with two messages in a queue at most.
fn steps(
    model: &Model,
    worlds: &BTreeSet<World>,
) -> BTreeMap<(ParticipantId, [ParticipantId; 2], String), BTreeSet<World>> {
    let mut steps = BTreeMap::<_, BTreeSet<_>>::new();
    for world in worlds {
        for (id, it) in model.system.exchanges().filter(|(id, it)| world.0[id.participant.index()] == it.from)
        {
            let (channel, message) =
                (it.channel(id.participant), kmc_model::signature(model.message(it.message)).into_owned());
            let mut next = world.clone();
            let queue = next.1.entry([channel.from, channel.to]).or_default();
            match it.direction {
                Direction::Send if queue.len() < 2 => queue.push(message.clone()),
                Direction::Receive if queue.first() == Some(&message) => drop(queue.remove(0)),
                _ => continue,
            }
            next.1.retain(|_, queue| !queue.is_empty());
            next.0[id.participant.index()] = it.to;
            steps.entry((id.participant, [channel.from, channel.to], message)).or_default().insert(next);
        }
    }
    steps
}

fn run_in_step(models: [&Model; 2]) -> bool {
    let start = |model: &Model| {
        BTreeSet::from([(model.system.automata.iter().map(|it| it.initial).collect(), BTreeMap::new())])
    };
    let (mut seen, mut pending) = (BTreeSet::new(), std::collections::VecDeque::from([models.map(start)]));
    while let Some(pair) = pending.pop_front().filter(|_| seen.len() < 60) {
        if seen.insert(pair.clone()) {
            let [one, other] = [0, 1].map(|side| steps(models[side], &pair[side]));
            if !one.keys().eq(other.keys()) {
                return false;
            }
            pending.extend(one.into_values().zip(other.into_values()).map(<[_; 2]>::from));
        }
    }
    true
}

/// `KMC_SYSTEMS` sets how many systems to try and `KMC_SEED` which ones.
#[test]
fn generated_systems_run_as_their_protocols_do() {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let (mut rng, systems) = (Rng::with_seed(setting("KMC_SEED", 1)), setting("KMC_SYSTEMS", 600));
    let (mut system, mut written, mut pruned) = (grow::idle(&mut rng), 0, 0);
    for number in 0..systems {
        system = if number % 40 == 0 { grow::idle(&mut rng) } else { system };
        let candidate = grow::edit(&system, &mut rng);
        let text = grow::text(&candidate);
        let original = model("a.kmc", &text);
        match choreography(&original, "p", &analysis()) {
            Ok(found) => {
                let read = model("a.scr", &found.scribble);
                assert!(run_in_step([&original, &read]), "{text}\n{}", found.scribble);
                let verdicts = [&original, &read].map(|it| analysis().search(&it.system).verdict);
                assert!(verdicts[0] == verdicts[1] || verdicts.contains(&Verdict::Unknown), "{text}");
                (system, written, pruned) =
                    (candidate, written + 1, pruned + u64::from(!found.omissions.is_empty()));
            }
            // Where each state has one partner, nothing but waiting messages can stand in the way.
            Err(obstacle) => {
                let wanted = [
                    kmc_checker::Property::Csa,
                    kmc_checker::Property::Directed,
                    kmc_checker::Property::Synchronous,
                ];
                let table = kmc_checker::properties(&candidate, &wanted, 1..=1, &Default::default());
                let is_easy = reference::is_session(&candidate) && table.holds(&wanted, 1) == Some(true);
                // Branches that open alike can multiply in a projection, past the limits of Scribble.
                let may_be_large = obstacle.kind == Kind::Limit && !reference::is_session(&candidate);
                let is_known = (obstacle.kind == Kind::Behaviour || may_be_large)
                    && !obstacle.message.contains("read back");
                assert!(is_known && !is_easy, "{}\n{text}", obstacle.message);
            }
        }
    }
    println!("{written} of {systems} written, {pruned} without dead receives");
    assert!(written * 4 > systems && pruned * 50 > systems);
}
