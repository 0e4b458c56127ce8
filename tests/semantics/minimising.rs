//! Minimising merges just the states that the definition of bisimilarity does, and keeps every verdict.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use kmc_checker::v2::{
    Action, Assertion, Automaton, Budget, Claim, Condition, MessageId, NameId, Options, ParticipantId, Place,
    StateId, StateKind, System, Term, Transition, Verdict, check,
};
use kmc_model::{Merger, Model, Participant, minimise, read_text};

use crate::declared;

const ME: ParticipantId = ParticipantId(0);

/// The definition, word for word: from all pairs, strike out those that differ until none does.
fn bisimilar(model: &Model, participant: ParticipantId) -> BTreeSet<(StateId, StateId)> {
    let automaton = model.system.automaton(participant);
    let seen = |state| {
        let (place, kind) = (Place { participant, state }, automaton.kind(state));
        let terms = model.system.assertions.iter().flat_map(|it| it.condition.terms());
        let counted =
            Vec::from_iter(terms.map(|it| matches!(it, Term::At(places) if places.contains(&place))));
        (kind, kind.is_fault().then_some(state), Vec::from_iter(model.marks(place)), counted)
    };
    let does = |transition: &Transition| match &transition.action {
        Action::Else(rivals) => {
            Err(BTreeSet::from_iter(rivals.iter().map(|&it| &automaton.transitions[it as usize].action)))
        }
        other => Ok(other.clone()),
    };
    let leaving = |state| automaton.transitions.iter().filter(move |it| it.from == state);
    let states = || (0..automaton.states).map(StateId);
    let mut pairs: BTreeSet<_> = states().flat_map(|a| states().map(move |b| (a, b))).collect();
    pairs.retain(|&(a, b)| seen(a) == seen(b));
    loop {
        let follows = |a, b| {
            leaving(a).all(|one| {
                leaving(b).any(|other| does(one) == does(other) && pairs.contains(&(one.to, other.to)))
            })
        };
        let left: BTreeSet<_> =
            pairs.iter().copied().filter(|&(a, b)| follows(a, b) && follows(b, a)).collect();
        if left == pairs {
            return pairs;
        }
        pairs = left;
    }
}

fn merged(merger: &Merger) -> BTreeSet<(StateId, StateId)> {
    let states = || (0..).map(StateId).zip(&merger.states);
    states().flat_map(|a| states().filter(move |b| a.1 == b.1).map(move |b| (a.0, b.0))).collect()
}

/// One participant with few labels, so that many states are alike, or nearly.
fn random(seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed);
    let (states, labels) = (random.u32(1..14), random.u32(1..3));
    let (mut automaton, mut source) =
        (Automaton::new(states, StateId(random.u32(..states)), Vec::new()), Participant::default());
    let (mut counted, else_odds, targets) = (Vec::new(), random.u8(2..10), states.min(random.u32(1..20)));
    for state in (0..states).map(StateId) {
        let first = automaton.transitions.len() as u32;
        for _ in 0..random.choice([0, 1, 1, 1, 2, 2, 3]).unwrap() {
            let (own, is_last) = (first..automaton.transitions.len() as u32, random.u8(..else_odds) == 0);
            let action = match (is_last, random.u32(..labels)) {
                (true, _) => Action::Else(own.filter(|_| random.bool()).collect()),
                (_, 0) => Action::Silent(NameId(0)),
                _ => Action::Receive(ME.into(), MessageId(0)),
            };
            automaton.transitions.push(Transition::new(state, action, StateId(random.u32(..targets))));
            if is_last {
                break;
            }
        }
        automaton.kinds.extend((random.u8(..20) == 0).then_some((state, StateKind::Idle)));
        source.marks.extend((random.u8(..20) == 0).then_some((state, 0)));
        counted.extend((random.u8(..20) == 0).then_some(Place { participant: ME, state }));
    }
    source.states.resize(states as usize, Default::default());
    source.transitions.resize(automaton.transitions.len(), Default::default());
    let mut system = System::new(vec![automaton]);
    system.assertions.push(Assertion::new(Claim::Never, Condition::at(counted)));
    Model { system: system.into(), participants: vec![source], marks: vec!["m".into()], ..Model::default() }
}

#[test]
fn the_states_that_are_merged_are_the_bisimilar_ones() {
    let mut smaller = 0;
    for seed in 0..std::env::var("KMC_CASES").map_or(1_500, |cases| cases.parse().unwrap()) {
        let model = random(seed);
        assert_eq!(merged(&Merger::of(&model, ME, &[])), bisimilar(&model, ME), "seed {seed}");
        let minimal = minimise(&model);
        assert!(bisimilar(&minimal, ME).iter().all(|(a, b)| a == b), "seed {seed}");
        smaller += usize::from(minimal.system.automata[0].states < model.system.automata[0].states);
    }
    assert!(smaller > 500, "{smaller}");
}

/// Each makes a copy in which minimising does not see something that it must.
const BLIND_SPOTS: [fn(&mut System); 4] = [
    |system| system.assertions.clear(),
    |system| system.automata.iter_mut().for_each(|it| it.kinds.clear()),
    |system| {
        let actions = system.automata.iter_mut().flat_map(|it| &mut it.transitions).map(|it| &mut it.action);
        actions.filter(|it| matches!(it, Action::Else(_))).for_each(|it| *it = Action::Else([].into()));
    },
    |system| system.automata.iter_mut().flat_map(|it| &mut it.transitions).for_each(|it| it.to = it.from),
];

#[test]
fn the_reference_catches_each_deliberate_break() {
    for (position, blind) in BLIND_SPOTS.iter().enumerate() {
        let is_caught = |seed| {
            let (model, mut copy) = (random(seed), random(seed));
            blind(Arc::make_mut(&mut copy.system));
            merged(&Merger::of(&copy, ME, &[])) != bisimilar(&model, ME)
        };
        assert!((0..1_500).any(is_caught), "{position}");
    }
}

/// The corpus's answers come from a brute force that knows nothing of this project.
#[test]
fn the_declared_systems_of_the_corpus_keep_their_verdicts() {
    let (corpus, mut smaller) = (declared::corpus(), 0);
    for entry in &corpus {
        let text = entry["text"].as_str().unwrap();
        let model = &read_text("a.kmc", text).models[0];
        let minimal = minimise(model);
        if minimal.system != model.system {
            let verdict = check(&minimal.system, &Options::up_to(8), &Budget::default()).verdict;
            let expected = if entry["verdict"] == "safe" { Verdict::Safe } else { Verdict::Unsafe };
            assert_eq!(verdict, expected, "{text}");
            smaller += 1;
        }
    }
    assert!(smaller >= corpus.len() / 4, "{smaller} of {}", corpus.len());
}

#[test]
fn states_with_the_same_traces_and_other_choices_stay_apart() {
    let text = "A: {do x; {B!a; B?x; end, B!a; B?y; end}, do y; B!a; B?(x|y); end}\nB: A?a; A!x; end";
    let verdict = |model: &Model| check(&model.system, &Options::up_to(2), &Budget::default()).verdict;
    let minimal = minimise(&read_text("a.kmc", text).models[0]);
    assert_eq!((minimal.system.automata[0].states, verdict(&minimal)), (7, Verdict::Unsafe));
}

#[test]
fn a_long_chain_is_no_obstacle() {
    let text = format!("A: {{do a; {0}end, do a; {0}end}}", "do b; ".repeat(30_000));
    assert_eq!(minimise(&read_text("a.kmc", &text).models[0]).system.automata[0].states, 30_002);
}
