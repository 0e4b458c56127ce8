//! Holds the checker to the literal definitions, on generated systems.
//!
//! `KMC_SYSTEMS` sets how many systems to try and `KMC_SEED` which ones.

mod bounds;
mod executions;
mod explanations;
mod findings;
mod generate;
mod properties;
mod reference;
mod reordering;
mod unbounded;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use kmc_checker::v2::Tuning;
use kmc_checker::{
    Budget, Cancel, Channel, Options, Outcome, Problem, Proof, System, Verdict, capacities, check,
};
use reference::{Graph, Sending};

const MAX_BOUND: u32 = 4;
/// Makes a runaway search a failure.
const MEMORY: usize = 512 << 20;

#[derive(Default)]
struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    fn count(&mut self, what: &'static str, happened: bool) {
        *self.0.entry(what).or_default() += usize::from(happened);
    }

    fn assert_all_are_common(&self, systems: usize) {
        println!("{systems} systems: {:#?}", self.0);
        for (what, count) in &self.0 {
            assert!(count * 200 >= systems, "too few systems are {what}: {count}");
        }
    }
}

fn decide(system: &System, max_bound: u32) -> Outcome {
    decide_with(system, max_bound, Tuning::default())
}

fn decide_with(system: &System, max_bound: u32, tuning: Tuning) -> Outcome {
    let budget = Budget::new(None, Some(MEMORY), Cancel::default()).with_tuning(tuning);
    check(system, &Options { max_bound, ..Options::default() }, &budget)
}

/// Small cut-offs may cost a fault, but never a proof, and what they do find is as true.
fn verify_with_small_cut_offs(system: &System, usual: &Outcome, tally: &mut Tally) {
    let small = decide_with(system, MAX_BOUND, Tuning::small());
    small.findings.iter().for_each(|finding| findings::verify(system, finding));
    assert_eq!((small.proof, &small.dead), (usual.proof, &usual.dead));
    assert!(usual.proof.is_none() || small.bound == usual.bound);
    tally.count("cut short by a small cut-off", small.limit.is_some() && usual.limit.is_none());
}

fn closes(system: &System, capacity: &dyn Fn(Channel) -> u32) -> Option<bool> {
    Graph::with_capacities(system, capacity, Sending::OnlyWithRoomForAll).map(|graph| graph.closes())
}

fn has_race(outcome: &Outcome) -> bool {
    outcome.findings.iter().any(|finding| matches!(finding.problem, Problem::Race { .. }))
}

fn verify_safe(system: &System, outcome: &Outcome, tally: &mut Tally) {
    let k = outcome.bound;
    let is_kmc = outcome.proof == Some(Proof::Kmc);
    assert_eq!(is_kmc, reference::is_session(system) && !has_race(outcome));
    assert_ne!(closes(system, &|_| k), Some(false), "the bound suffices");
    assert!(k == 1 || closes(system, &|_| k - 1) != Some(true) || !is_kmc, "the bound is the least");
    let mut compared = 0;
    for graph in (k..=k + 2).map_while(|k| Graph::bounded(system, k)) {
        assert!(graph.is_safe(), "it stays safe, and so has no certain fault, at larger bounds");
        assert!(!is_kmc || graph.is_exhaustive(), "it stays k-MC");
        assert!(!graph.has_race() || has_race(outcome), "a race is reported");
        let taken = graph.taken();
        let is_dead = |(id, t): &(_, &kmc_checker::Transition)| {
            !taken.contains(id) && system.automaton(id.participant).reachable()[t.from.index()]
        };
        assert_eq!(outcome.dead, system.transitions().filter(is_dead).map(|(id, _)| id).collect::<Vec<_>>());
        compared += 1;
    }
    let sizes: BTreeMap<_, _> = capacities(system, k, &Budget::default()).unwrap().into_iter().collect();
    let size = |channel| sizes.get(&channel).copied().unwrap_or(0);
    assert_eq!(sizes.values().copied().max().unwrap_or(1), k);
    assert_ne!(closes(system, &size), Some(false), "the capacities suffice");
    for &lowered in sizes.keys().filter(|_| is_kmc) {
        assert_ne!(
            closes(system, &|c| size(c) - u32::from(c == lowered)),
            Some(true),
            "no capacity can be lowered"
        );
    }
    tally.count("safe by k-mc", is_kmc);
    tally.count("safe by reduction", !is_kmc);
    tally.count("safe with a race", has_race(outcome));
    tally.count("safe outside the paper's class", !reference::is_session(system));
    tally.count("safe at a bound above 1", k > 1);
    tally.count("safe with dead transitions", !outcome.dead.is_empty());
    tally.count("safe, compared at all three bounds", compared == 3);
}

fn verify_unknown(system: &System, outcome: &Outcome) {
    assert_eq!((outcome.bound, outcome.limit), (MAX_BOUND, None));
    assert!(outcome.findings.iter().any(|finding| matches!(finding.problem, Problem::NoRoom { .. })));
    for graph in (1..=MAX_BOUND).map_while(|k| Graph::bounded(system, k)) {
        assert!(!graph.has_certain_fault(), "a certain fault was missed");
    }
    if reference::is_session(system) && !has_race(outcome) {
        assert_ne!(closes(system, &|_| MAX_BOUND), Some(true), "a proof was missed");
    }
}

fn verify(system: &System, rng: &mut Rng, tally: &mut Tally) -> Outcome {
    let outcome = decide(system, MAX_BOUND);
    assert_eq!(
        outcome.findings.iter().any(|finding| finding.problem.is_fault()),
        outcome.verdict == Verdict::Unsafe
    );
    outcome.findings.iter().for_each(|finding| findings::verify(system, finding));
    match outcome.verdict {
        Verdict::Safe => verify_safe(system, &outcome, tally),
        Verdict::Unknown => verify_unknown(system, &outcome),
        Verdict::Unsafe => {}
    }
    verify_with_small_cut_offs(system, &outcome, tally);
    let twin = decide(&generate::shuffled(system, rng), MAX_BOUND);
    assert_eq!((twin.verdict, twin.proof), (outcome.verdict, outcome.proof), "order and names do not matter");
    assert!(outcome.proof != Some(Proof::Kmc) || twin.bound == outcome.bound);
    let has = |is_it: fn(&Problem) -> bool| outcome.findings.iter().any(|finding| is_it(&finding.problem));
    tally.count("unknown", outcome.verdict == Verdict::Unknown);
    tally.count("unsafe with an unread message", has(|p| matches!(p, Problem::Unread { .. })));
    tally.count("unsafe with a stuck receiver", has(|p| matches!(p, Problem::Stuck { .. })));
    tally.count("unsafe with a race", outcome.verdict == Verdict::Unsafe && has_race(&outcome));
    outcome
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// Puts this many systems on trial. Those that it finds safe, and a few unknown ones, are edited further.
fn breed(systems: usize, mut trial: impl FnMut(&System, &mut Rng) -> Outcome) {
    let (mut rng, mut tried) = (Rng::with_seed(setting("KMC_SEED", 1)), 0);
    while tried < systems {
        let mut system = generate::idle(&mut rng);
        // Most lineages stay in the paper's class, where the sharpest claims are made.
        let may_leave_class = rng.u32(..4) == 0;
        for _ in 0..120 {
            let candidate = generate::edit(&system, &mut rng);
            let is_barred = !may_leave_class && !reference::is_session(&candidate);
            if candidate == system || is_barred || candidate.transitions().count() > 36 || tried == systems {
                continue;
            }
            tried += 1;
            let outcome = catch_unwind(AssertUnwindSafe(|| trial(&candidate, &mut rng)));
            let outcome =
                outcome.unwrap_or_else(|_| panic!("system {tried}:\n{}", generate::text(&candidate)));
            // Only small systems breed, so that the reference can still see the whole of their offspring.
            let is_fit = outcome.verdict == Verdict::Safe
                || (outcome.verdict == Verdict::Unknown && rng.u32(..8) == 0);
            if is_fit && outcome.stats.states <= 60 {
                system = candidate;
            }
        }
    }
}

#[test]
fn the_checker_agrees_with_the_definitions() {
    let (systems, mut tally) = (setting("KMC_SYSTEMS", 12_000) as usize, Tally::default());
    breed(systems, |system, rng| verify(system, rng, &mut tally));
    tally.assert_all_are_common(systems);
}
