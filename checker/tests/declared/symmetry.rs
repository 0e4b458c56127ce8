//! Runs generated families with symmetry and without, and holds both to the reference.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use kmc_checker::v2::{Outcome, Rule, Tuning, Verdict};

use crate::breed::breed;
use crate::compare::{Agreement, Disagreement, Judgement, MAX_NODES, ensure};
use crate::families::{Family, family};
use crate::generate::Feature;
use crate::tally::Tally;
use crate::{decide, setting};

fn with_symmetry(family: &Family, without: Option<Rule>) -> Outcome {
    let mut tuning = Tuning::default();
    (tuning.symmetry_after, tuning.fewest_swaps, tuning.without) = (0, 1, without);
    decide(&family.protocol, tuning)
}

fn without_symmetry(family: &Family) -> Outcome {
    let mut tuning = Tuning::default();
    tuning.symmetry_effort = 0;
    decide(&family.protocol, tuning)
}

fn compare(family: &Family, judgement: &Judgement, without: Option<Rule>, tally: &mut Tally) -> Agreement {
    let (mut with, plain) = (with_symmetry(family, without), without_symmetry(family));
    let verdicts = [with.verdict, plain.verdict];
    ensure!(
        verdicts[0] == verdicts[1] || verdicts.contains(&Verdict::Unknown),
        "OTHER VERDICT",
        (&with, &plain)
    );
    if verdicts == [Verdict::Safe; 2] {
        ensure!(
            with.dead.iter().all(|it| plain.dead.contains(it)),
            "a live transition is dead",
            (&with, &plain)
        );
        // Which answers of a poll can come in which order is lost with the order of the members.
        if family.has_poll {
            with.dead.clone_from(&plain.dead);
        }
    }
    let is_smaller = with.stats.states < plain.stats.states;
    let facts = [
        ("safe", with.verdict == Verdict::Safe && is_smaller),
        ("unsafe", with.verdict == Verdict::Unsafe && is_smaller),
        (
            "safe, and known to the reference in full",
            with.verdict == Verdict::Safe && is_smaller && judgement.graph.is_exact(),
        ),
        ("with a poll", family.has_poll && is_smaller),
        ("with crashes", !family.protocol.unreliable.is_empty() && is_smaller),
    ];
    tally.count("fewer configurations:", &facts);
    judgement.verify(&with)
}

/// Gives `trial` the families of bred protocols.
fn each_family<T>(wanted: &[Feature], mut trial: impl FnMut(&Family, &Judgement) -> ControlFlow<T>) -> T {
    let seed = setting("KMC_SEED", 1);
    let mut rng = Rng::with_seed(seed);
    breed(seed, wanted, |bred| {
        // A fault of the original would hide whatever the family adds.
        let is_small = bred.graph.nodes.len() <= 40 && (bred.faults.is_empty() || rng.u8(..8) == 0);
        match is_small.then(|| family(bred.protocol, &mut rng)).flatten() {
            Some(family) => trial(&family, &Judgement::of(&family.protocol, MAX_NODES)),
            None => ControlFlow::Continue(()),
        }
    })
}

fn attempt(family: &Family, judgement: &Judgement, without: Option<Rule>, tally: &mut Tally) -> Agreement {
    let panicked = Disagreement { what: "a panic", detail: String::new() };
    catch_unwind(AssertUnwindSafe(|| compare(family, judgement, without, tally))).unwrap_or(Err(panicked))
}

#[test]
fn families_are_decided_alike_with_and_without_symmetry() {
    let (systems, mut tally, mut tried) = (setting("KMC_SYSTEMS", 1_500), Tally::default(), 0);
    each_family(&[], |family, judgement| {
        if let Err(disagreement) = attempt(family, judgement, None, &mut tally) {
            panic!("after {tried} families: {disagreement:?}\n{}", family.protocol);
        }
        tried += 1;
        if tried == systems { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    tally.assert_all_are_common(systems);
}

#[test]
fn each_broken_rule_of_symmetry_is_caught() {
    let rules: [(Rule, &[Feature]); 5] = [
        (Rule::FollowMembers, &[]),
        (Rule::EachMember, &[]),
        (Rule::UnseenOrder, &[Feature::Rendezvous]),
        (Rule::SameMarks, &[Feature::Assertion]),
        (Rule::SameDeclarations, &[]),
    ];
    let is_missed = |&(rule, wanted): &(Rule, &[Feature])| {
        let (mut tried, mut tally) = (0, Tally::default());
        each_family(wanted, |family, judgement| {
            tried += 1;
            // A panic would show the break too, but a wrong answer is what must not pass.
            match attempt(family, judgement, Some(rule), &mut tally) {
                Err(Disagreement { what, .. })
                    if what != "a panic" && attempt(family, judgement, None, &mut tally).is_ok() =>
                {
                    println!("without {rule:?}, after {tried} families: {what}");
                    ControlFlow::Break(false)
                }
                _ if tried == 5_000 => ControlFlow::Break(true),
                _ => ControlFlow::Continue(()),
            }
        })
    };
    assert_eq!(rules.into_iter().filter(is_missed).collect::<Vec<_>>(), []);
}
