//! Pins how many configurations the search stores, which is what its time and memory follow.

use crate::{Checked, common, families};
use kmc_checker::v2::{Budget, Cancel, Limit, Options, Proof, Verdict, check};

fn checked(case: &str) -> Checked {
    Checked::up_to(&families::text(case).unwrap(), 100)
}

fn stored(case: &str) -> u64 {
    checked(case).outcome.stats.states
}

#[test]
fn each_family_has_its_bound_proof_and_size() {
    let (kmc, reduction) = (Some(Proof::Kmc), Some(Proof::Reduction));
    for (case, bound, proof, states) in [
        ("pairs 1 20 5", 20, kmc, 405),
        ("pairs 6 2 1", 2, kmc, 9),
        ("pairs 26 100 1", 100, kmc, 401),
        ("pipeline 5 2", 1, kmc, 22),
        ("pipeline 200 8", 1, kmc, 3_202),
        ("loops 200", 1, kmc, 2_189),
        ("ring 300", 1, kmc, 45_150),
        ("commit 13", 1, kmc, 507),
        ("window 16 2", 16, kmc, 622_590),
        ("server 1000", 1, reduction, 4_000),
        ("philosophers 8", 1, reduction, 576),
        ("philosophers 50", 1, reduction, 26_616),
        ("philosophers-deadlock 50", 1, None, 20_594),
    ] {
        let outcome = checked(case).outcome;
        assert_eq!(outcome.verdict, if proof.is_some() { Verdict::Safe } else { Verdict::Unsafe }, "{case}");
        assert_eq!(
            (outcome.bound, outcome.proof, outcome.stats.states),
            (Some(bound), proof, states),
            "{case}"
        );
    }
}

#[test]
fn growth_is_linear_or_quadratic() {
    for (small, large, degree) in [
        ("loops 28", "loops 112", 1),
        ("pipeline 25 4", "pipeline 100 4", 1),
        ("server 25", "server 100", 1),
        ("ring 25", "ring 100", 2),
        ("philosophers 25", "philosophers 100", 2),
    ] {
        // Four times the size, with a tenth to spare for the lower terms.
        assert!(stored(large) * 10 <= stored(small) * 4_u64.pow(degree) * 11, "{large}");
    }
}

#[test]
fn bounds_that_cannot_suffice_are_not_searched() {
    for (case, expected) in
        [("pairs 1 100 1", &[1, 2, 3, 4, 8, 16, 32, 64, 100][..]), ("window 11 2", &[1, 2, 3, 4, 8, 11])]
    {
        let bounds = std::sync::Mutex::new(Vec::new());
        let observer = |progress| {
            if let kmc_checker::v2::Progress::Searching { bound: Some(bound), states: 0 } = progress {
                bounds.lock().unwrap().push(bound);
            }
        };
        let options = Options::up_to(1_000).with_observer(&observer);
        check(&checked(case).model().system, &options, &Budget::default());
        assert_eq!(bounds.into_inner().unwrap(), expected);
    }
}

#[test]
fn a_limit_gives_unknown_and_never_a_guess() {
    let system = kmc_model::read_text("a.kmc", &crate::unlike_voters()).models.remove(0).system;
    let cancel = Cancel::default();
    cancel.cancel();
    for (budget, limit) in [
        (Budget::new(None, Some(1 << 20), Cancel::default()), Limit::Memory),
        (Budget::new(Some(std::time::Duration::ZERO), None, Cancel::default()), Limit::Time),
        (Budget::new(None, None, cancel), Limit::Cancelled),
    ] {
        let outcome = check(&system, &Options::default(), &budget);
        assert_eq!((outcome.verdict, outcome.limit, outcome.proof), (Verdict::Unknown, Some(limit), None));
    }
}

#[test]
fn a_limit_does_not_lose_a_fault_that_is_already_certain() {
    // The first branch is a fault at once; the other leads to more than the memory allows.
    let text = crate::unlike_voters().replacen("q0 1 ! prepare", "q0 1 ! typo lost\nq0 1 ! prepare", 1);
    let system = kmc_model::read_text("a.kmc", &text).models.remove(0).system;
    let outcome = check(&system, &Options::default(), &Budget::new(None, Some(200 << 10), Cancel::default()));
    assert_eq!((outcome.verdict, outcome.findings.len()), (Verdict::Unsafe, 1));
    assert!(outcome.stats.states < 20_000, "the limit ended the search");
}

#[test]
fn threads_do_not_change_the_outcome() {
    let text = families::text("pairs 3 20 12").unwrap().replacen("q30 0 ? a1", "q30 0 ? typo", 1);
    let alone = Checked::up_to(&text, 100);
    let options = Options::up_to(100).with_threads(4);
    assert_eq!(alone.outcome.verdict, Verdict::Unsafe);
    assert_eq!(check(&alone.model().system, &options, &Budget::default()), alone.outcome);
}

#[test]
fn the_families_are_those_of_the_shared_generator() {
    let Some(script) = common::shared("tools/families.py") else { return };
    let cases = "pairs 2 3 2,ring 4,loops 9,pipeline 3 2,window 3 2,commit 4,server 3,philosophers 4,philosophers-deadlock 4";
    for case in cases.split(',') {
        let theirs =
            std::process::Command::new("python3").arg(&script).args(case.split(' ')).output().unwrap();
        assert_eq!(families::text(case).unwrap(), String::from_utf8(theirs.stdout).unwrap(), "{case}");
    }
}
