//! Each rule of the reduction is broken on purpose, and the comparison must notice.

use std::ops::ControlFlow;

use kmc_checker::v2::{Rule, Tuning};

use crate::breed::breed;
use crate::compare::{Judgement, MAX_NODES};
use crate::generate::Feature;
use crate::shrink::shrink;
use crate::{decide, setting};

const MAX_SYSTEMS: u32 = 20_000;

/// What a system must use for the rule to matter.
pub fn features(rule: Rule) -> &'static [Feature] {
    match rule {
        Rule::Writers | Rule::Readers => &[Feature::Do],
        Rule::UnorderedWriters => &[Feature::Unordered],
        Rule::OtherReaders => &[Feature::Named],
        Rule::OtherWriters => &[Feature::Mailbox],
        Rule::LossyReaders => &[Feature::Lossy],
        Rule::Rendezvous => &[Feature::Rendezvous],
        Rule::Closed => &[Feature::Closed],
        Rule::FailingSend => &[Feature::Closed, Feature::Discard],
        Rule::Else => &[Feature::Else],
        Rule::Assertion => &[Feature::Assertion],
        Rule::GoClose => &[Feature::Go, Feature::Close],
        _ => &[],
    }
}

/// What goes wrong without the rule, and only without it.
fn harm(rule: Rule, judgement: &Judgement) -> Option<&'static str> {
    let verify = |without| {
        let mut tuning = Tuning::default();
        tuning.without = without;
        judgement.verify(&decide(judgement.protocol, tuning))
    };
    verify(Some(rule)).err().filter(|_| verify(None).is_ok()).map(|disagreement| disagreement.what)
}

#[test]
fn each_broken_rule_is_caught() {
    let is_missed = |&rule: &Rule| {
        let mut tried = 0;
        let caught = breed(setting("KMC_SEED", 1), features(rule), |judgement| {
            tried += 1;
            match harm(rule, judgement) {
                Some(what) => ControlFlow::Break(Some((what, judgement.protocol.clone()))),
                None if tried == MAX_SYSTEMS => ControlFlow::Break(None),
                None => ControlFlow::Continue(()),
            }
        });
        let Some((what, protocol)) = caught else { return true };
        let small = shrink(protocol, |smaller| harm(rule, &Judgement::of(smaller, MAX_NODES)) == Some(what));
        println!("without {rule:?}, after {tried} systems: {what}\n{small}");
        false
    };
    assert_eq!(Rule::ALL.into_iter().filter(is_missed).collect::<Vec<_>>(), []);
}
