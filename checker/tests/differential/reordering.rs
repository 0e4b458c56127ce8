//! Holds synchronisability and the existential bounds to the definitions, on random executions.

use std::collections::BTreeMap;

use fastrand::Rng;
use kmc_checker::v2::{self, Rule, Tuning};
use kmc_checker::{
    Automaton, Budget, Direction, MessageId, ParticipantId, Property, StateId, System, Transition,
};
use rustc_hash::FxHashSet;

use crate::executions::Execution;
use crate::{breed, decide, generate, setting};

const BOUNDS: u32 = 3;
/// For a system without loops. Below 4, few knots are small enough for anything but their size to matter.
const BOUNDS_WITHOUT_LOOPS: u32 = 6;
/// Of one system, to hold a "yes" to.
const EXECUTIONS: usize = 10;
/// To find the execution behind a "no" that comes from a theorem.
const EXECUTIONS_FOR_A_NO: usize = 2_000;
const MOST_POSITIONS: u32 = 600;

type Tally = BTreeMap<&'static str, usize>;

fn upgraded(system: &System) -> v2::System {
    let automaton = |it: &Automaton| {
        let transition = |t: &Transition| {
            v2::Transition::new(t.from, v2::Action::new(t.direction, t.partner, t.message), t.to)
        };
        v2::Automaton::new(it.states, it.initial, it.transitions.iter().map(transition).collect())
    };
    v2::System::new(system.automata.iter().map(automaton).collect())
}

/// What the definitions contradict, if anything.
fn disagreement(system: &System, rng: &mut Rng, without: Option<Rule>, tally: &mut Tally) -> Option<String> {
    let (upgraded, mut tuning) =
        (upgraded(system), if rng.bool() { Tuning::small() } else { Tuning::default() });
    let has_loops = system.transitions().any(|(_, it)| it.to <= it.from);
    let bounds = 1..=if has_loops { BOUNDS } else { BOUNDS_WITHOUT_LOOPS };
    let table = v2::properties(&upgraded, &Property::ALL, bounds, &Budget::default()).unwrap();
    (tuning.without, tuning.property_passes) =
        (without, tuning.property_passes.map(|it| it.min(MOST_POSITIONS)));
    let answers = v2::reorderings(
        &upgraded,
        &table,
        &Budget::new(None, Some(16 << 20), Default::default()).with_tuning(tuning),
    );
    let executions: FxHashSet<_> = (0..EXECUTIONS).map(|_| Execution::random(system, 18, rng)).collect();
    let mut count = |what, happened: bool| *tally.entry(what).or_default() += usize::from(happened);
    for (position, answer) in answers.iter().enumerate() {
        let (k, before) = (answer.bound, position.checked_sub(1).map(|it| &answers[it]));
        let fails = |what: &str| Some(format!("{what} at {k}: {answer:?}"));
        if let Ok(Some(knot)) = &answer.knot {
            let Some(execution) = Execution::of(system, &knot.trace) else { return fails("no execution") };
            let enough = knot.least_bound().unwrap_or(knot.trace.len() as u32 + 1);
            if execution.is_synchronisable(k.max(enough - 1)) || knot.least_bound().is_some_and(|it| it <= k)
            {
                return fails("a synchronisable witness");
            }
            count("too large a knot", knot.answer.is_none());
            count("a knot for every bound", knot.answer.is_some());
        } else if answer.knot.is_ok() && before.is_none_or(|it| it.knot != answer.knot) {
            if !executions.iter().all(|it| it.is_synchronisable(k)) {
                return fails("wrongly synchronisable");
            }
            let is_in_lockstep =
                table.holds(&[Property::Csa, Property::Directed, Property::Synchronous], k) == Some(true);
            count("synchronisable without a search", is_in_lockstep);
            count("synchronisable at 1", k == 1 && !is_in_lockstep);
            count("synchronisable only above 1", k > 1);
        }
        if answer.is_bounded == Some(true) && before.is_none_or(|it| it.is_bounded != Some(true)) {
            if !executions.iter().all(|it| it.is_bounded(k)) {
                return fails("wrongly bounded");
            }
            count("bounded but not synchronisable", answer.knot != Ok(None));
        } else if answer.is_bounded == Some(false) {
            let must_be_stable = answer.is_stably_bounded == Some(false);
            let mut tries =
                (0..EXECUTIONS_FOR_A_NO).map(|it| Execution::random(system, 4 + it % 30 + it / 2, rng));
            if !tries.any(|it| !(if must_be_stable { it.stable_part() } else { it }).is_bounded(k)) {
                return fails("unbounded, by no execution that was tried");
            }
            count("unbounded", true);
            count("unbounded with empty queues at the end", must_be_stable);
        }
    }
    None
}

/// The participants of one random execution, some of whom start again at their end. Unlike bred systems,
/// these have long knots. Without a loop there is one longest execution, so the comparison is exact.
fn from_an_execution(rng: &mut Rng) -> System {
    let empty = Automaton { states: 1, initial: StateId(0), transitions: Vec::new() };
    let (count, mut flight) = (rng.u32(2..5), Vec::new());
    let mut automata = vec![empty; count as usize];
    for _ in 0..rng.usize(6..18) {
        let (owner, partner, direction) = if flight.is_empty() || rng.usize(..5) >= flight.len() {
            let from = rng.u32(..count);
            flight.push((from, (from + rng.u32(1..count)) % count));
            (from, flight[flight.len() - 1].1, Direction::Send)
        } else {
            let (from, to) = flight.remove(rng.usize(..flight.len()));
            (to, from, Direction::Receive)
        };
        let (automaton, partner) = (&mut automata[owner as usize], ParticipantId(partner));
        let (from, to) = (StateId(automaton.states - 1), StateId(automaton.states));
        automaton.transitions.push(Transition { from, partner, direction, message: MessageId(0), to });
        automaton.states += 1;
    }
    let has_loops = rng.u32(..4) == 0;
    for last in
        automata.iter_mut().filter_map(|it| it.transitions.last_mut()).filter(|_| has_loops && rng.bool())
    {
        last.to = StateId(0);
    }
    System { automata }
}

#[test]
fn reorderings_agree_with_the_definitions() {
    let (systems, mut tally) = (setting("KMC_SYSTEMS", 12_000) as usize / 30, Tally::new());
    breed(systems, |system, rng| {
        for system in [system, &from_an_execution(rng), &from_an_execution(rng)] {
            assert_eq!(disagreement(system, rng, None, &mut tally), None, "{}", generate::text(system));
        }
        decide(system, BOUNDS)
    });
    println!("{} systems: {tally:#?}", 3 * systems);
    assert_eq!(tally.values().filter(|&&count| count * 100 >= systems).count(), 8, "{tally:#?}");
}

#[test]
fn each_rule_of_the_search_is_needed() {
    for rule in [Rule::Blocking, Rule::Answers, Rule::EarlierPhases] {
        let mut rng = Rng::with_seed(1);
        let is_caught =
            |_| disagreement(&from_an_execution(&mut rng), &mut rng, Some(rule), &mut Tally::new()).is_some();
        assert!((0..2_000).any(is_caught), "{rule:?}");
    }
}
