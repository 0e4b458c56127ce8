//! Holds the checker to a brute-force reference on systems with declared queues, silent steps,
//! closing, crashes and assertions.
//!
//! `KMC_SYSTEMS` sets how many systems to try and `KMC_SEED` which ones.

mod advice;
mod breaks;
mod breed;
mod compare;
mod convert;
mod corpus;
mod families;
mod findings;
mod generate;
mod graph;
mod logs;
mod protocol;
mod replay;
mod semantics;
mod shrink;
mod symmetry;
mod tally;
mod text;
mod unbounded;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use kmc_checker::v2::{Budget, Cancel, Memo, Options, Outcome, Tuning, check};

use compare::{Agreement, BOUND, Disagreement, Judgement, MAX_NODES};
use protocol::Protocol;
use tally::Tally;

/// Makes a runaway search a failure.
const MEMORY: usize = 512 << 20;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

fn decide(protocol: &Protocol, tuning: Tuning) -> Outcome {
    let budget = Budget::new(None, Some(MEMORY), Cancel::default()).with_tuning(tuning);
    check(&convert::system(protocol), &Options::up_to(BOUND as u32).bounded_only(), &budget)
}

/// Tries bred systems, and fails with one shrunk system for each kind of disagreement.
fn hold(systems: u64, trial: impl Fn(&Judgement, &mut Tally) -> Agreement) -> Tally {
    let attempt = |judgement: &Judgement, tally: &mut Tally| {
        let panicked = Disagreement { what: "a panic", detail: String::new() };
        catch_unwind(AssertUnwindSafe(|| trial(judgement, tally))).unwrap_or(Err(panicked)).err()
    };
    let (mut tally, mut failures, mut tried, mut failed) = (Tally::default(), BTreeMap::new(), 0, 0);
    breed::breed(setting("KMC_SEED", 1), &[], |judgement| {
        if let Some(Disagreement { what, .. }) = attempt(judgement, &mut tally) {
            failed += 1;
            failures.entry(what).or_insert_with(|| judgement.protocol.clone());
        }
        tried += 1;
        if tried == systems || failed == 500 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    for (what, protocol) in failures {
        let retry = |protocol: &Protocol| attempt(&Judgement::of(protocol, MAX_NODES), &mut Tally::default());
        let small =
            shrink::shrink(protocol, |smaller| retry(smaller).is_some_and(|again| again.what == what));
        println!("{what}: {}\n{small}", retry(&small).map(|again| again.detail).unwrap_or_default());
    }
    assert_eq!(failed, 0, "disagreements in {tried} systems");
    tally
}

#[test]
fn a_configuration_steps_as_the_reference_does() {
    let systems = setting("KMC_SYSTEMS", 4_000);
    let tally = hold(systems, |judgement, tally| {
        tally.count_features(judgement);
        (0..2).try_for_each(|seed| compare::walk(judgement.protocol, &mut Rng::with_seed(seed)))
    });
    tally.assert_all_are_common(systems);
}

#[test]
fn the_checker_agrees_with_the_reference() {
    let systems = setting("KMC_SYSTEMS", 10_000);
    let tally = hold(systems, |judgement, tally| {
        let outcome = decide(judgement.protocol, Tuning::default());
        tally.count_features(judgement);
        tally.count_outcome(judgement, &outcome);
        judgement.verify(&outcome)?;
        // With tiny cut-offs it may give up sooner, but what it does say must be true.
        judgement.verify_truth(&decide(judgement.protocol, Tuning::small()))
    });
    tally.assert_all_are_common(systems);
}

/// Relatives follow each other, so most differ from a remembered system by one detail.
#[test]
fn a_memo_changes_no_outcome() {
    let memo = Memo::default();
    hold(setting("KMC_SYSTEMS", 2_000), |judgement, _| {
        let (system, options) = (convert::system(judgement.protocol), Options::up_to(BOUND as u32));
        let recalled = check(&system, &options.with_memo(&memo), &Budget::default());
        compare::ensure!(
            recalled == check(&system, &options, &Budget::default()),
            "a memo changes the outcome",
            recalled
        );
        Ok(())
    });
}

#[test]
fn the_corpus_is_decided_as_the_reference_does() {
    for (protocol, _) in corpus::declared() {
        if let Err(disagreement) =
            Judgement::of(&protocol, usize::MAX).verify(&decide(&protocol, Tuning::default()))
        {
            panic!("{disagreement:?}\n{protocol}");
        }
    }
}
