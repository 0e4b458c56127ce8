//! Large bounds, where some are skipped and a queue takes several words.

use fastrand::Rng;
use kmc_checker::{Budget, Cancel, Options, Outcome, Problem, Proof, System, Verdict, check};

use crate::{MAX_BOUND, Tally, breed, closes, decide, findings, generate, setting};

/// More than one word holds, even of symbols that take one bit.
const LARGE_BOUND: u32 = 70;

fn within(system: &System, min_bound: u32, max_bound: u32) -> Outcome {
    let options = Options { min_bound, max_bound, ..Options::default() };
    check(system, &options, &Budget::new(None, Some(1 << 20), Cancel::default()))
}

fn verify(small: &System, rng: &mut Rng, tally: &mut Tally) {
    let mut system = small.clone();
    generate::cross(&mut system, rng.usize(..small.automata.len()), rng, |rng| {
        let length = if rng.bool() { rng.usize(5..12) } else { rng.usize(12..LARGE_BOUND as usize + 4) };
        [length, length + rng.usize(..3)]
    });
    let outcome = within(&system, 1, LARGE_BOUND);
    outcome.findings.iter().for_each(|finding| findings::verify(&system, finding));
    let (k, alone) = (outcome.bound, within(&system, LARGE_BOUND, LARGE_BOUND));
    alone.findings.iter().for_each(|finding| findings::verify(&system, finding));
    if outcome.limit.is_none() && alone.limit.is_none() {
        assert_eq!(outcome.verdict == Verdict::Safe, alone.verdict == Verdict::Safe);
    }
    let (mut is_confirmed, has_least) = (false, outcome.proof == Some(Proof::Kmc) && k > MAX_BOUND + 1);
    if outcome.verdict == Verdict::Safe {
        assert_ne!(closes(&system, &|_| k), Some(false), "the bound suffices");
    }
    if has_least {
        assert_eq!(within(&system, k - 1, k - 1).verdict, Verdict::Unknown, "a skipped bound suffices");
        let below = closes(&system, &|_| k - 1);
        assert_ne!(below, Some(true), "the bound is the least");
        is_confirmed = below.is_some();
    }
    let is_full = |finding: &kmc_checker::Finding| matches!(finding.problem, Problem::NoRoom { .. });
    tally.count("safe at a large bound", has_least);
    tally.count("safe at a large bound that the definitions confirm", is_confirmed);
    tally.count("unsafe at a large bound", outcome.verdict == Verdict::Unsafe && k > MAX_BOUND);
    tally.count("full at the largest bound", k == LARGE_BOUND && outcome.findings.iter().any(is_full));
}

#[test]
fn skipped_bounds_and_long_queues_change_nothing() {
    let (systems, mut tally) = (setting("KMC_SYSTEMS", 12_000) as usize / 12, Tally::default());
    breed(systems, |system, rng| {
        verify(system, rng, &mut tally);
        decide(system, MAX_BOUND)
    });
    tally.assert_all_are_common(systems);
}
