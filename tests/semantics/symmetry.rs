//! Families whose members change places, and what is said when they cannot.

use kmc_checker::v2::{Budget, Cancel, Configuration, Finding, Options, Outcome, Tuning, Verdict, check};
use kmc_report::{Limits, Report};
use kmc_syntax::diagnostic::Code;

use crate::{Checked, real_protocols};

fn real(name: &str, size: u32) -> String {
    let (_, text) = real_protocols().into_iter().find(|it| it.0 == name).unwrap();
    assert!(text.contains("const N = 3"));
    text.replace("const N = 3", &format!("const N = {size}"))
}

fn tuned(text: &str, change: impl FnOnce(&mut Tuning)) -> Outcome {
    let mut tuning = Tuning::default();
    change(&mut tuning);
    let budget = Budget::new(None, Some(256 << 20), Cancel::default()).with_tuning(tuning);
    check(&kmc_model::read_text("a.kmc", text).models[0].system, &Options::default(), &budget)
}

#[test]
fn twenty_of_a_kind_take_few_configurations() {
    for (name, stored) in [("lock-server", 1_889), ("actor", 543), ("two-phase-commit", 15_043)] {
        let outcome = Checked::new(&real(name, 20)).outcome;
        assert_eq!((outcome.verdict, outcome.stats.states), (Verdict::Safe, stored), "{name}");
    }
}

/// The server serves whoever asks, for ever, but for the one that it picked at the start.
const ONE_STARVES: &str = "const N = 5
Server: Client[i: 1..N]?ask; rec serve . Client[j: 1..N]?ask; Client[j]!answer; serve
Client[i: 1..N]: rec x . Server!ask; Server?answer; x";

#[test]
fn one_member_that_starves_is_found_while_all_the_others_move() {
    let with = tuned(ONE_STARVES, |tuning| (tuning.symmetry_after, tuning.fewest_swaps) = (0, 1));
    let without = tuned(ONE_STARVES, |tuning| tuning.symmetry_effort = 0);
    assert_eq!([with.verdict, without.verdict], [Verdict::Unsafe; 2]);
    assert!(with.stats.states < without.stats.states, "{:?} {:?}", with.stats, without.stats);

    // The trace has the server pick the very member that is then blamed.
    let model = kmc_model::read_text("a.kmc", ONE_STARVES).models.remove(0);
    let report = Report::new(&model, Some(&with), &Limits::default());
    let stuck: Vec<_> = report.diagnostics.iter().filter(|it| it.code == Code::StuckReceiver).collect();
    assert_eq!(stuck.len(), 1, "{stuck:?}");
    let trace = stuck[0].trace.as_ref().unwrap();
    Configuration::after(&model.system, trace).unwrap();
    let picked = trace.iter().find(|step| model.participant(step.participant()).name == "Server").unwrap();
    let partner = model.system.transition(picked.transition().unwrap()).action.peers()[0];
    assert_eq!(partner.participant(), Some(stuck[0].stuck[0]));

    let fair = ONE_STARVES.replace("?ask; rec", "?ask; Client[i]!answer; rec");
    let outcome = tuned(&fair, |tuning| (tuning.symmetry_after, tuning.fewest_swaps) = (0, 1));
    assert_eq!(outcome.verdict, Verdict::Safe);
}

/// Replays each trace of an unsafe system, found with symmetry, and gives the length of the longest.
fn longest_trace(text: &str) -> usize {
    let outcome = tuned(text, |tuning| (tuning.symmetry_after, tuning.fewest_swaps) = (0, 1));
    let without = tuned(text, |tuning| tuning.symmetry_effort = 0);
    assert_eq!([outcome.verdict, without.verdict], [Verdict::Unsafe; 2]);
    assert!(outcome.stats.states < without.stats.states, "{:?} {:?}", outcome.stats, without.stats);
    let system = kmc_model::read_text("a.kmc", text).models.remove(0).system;
    let replayed =
        |finding: &Finding| Configuration::after(&system, &finding.trace).map(|_| finding.trace.len());
    outcome.findings.iter().map(|finding| replayed(finding).unwrap()).max().unwrap()
}

#[test]
fn a_trace_of_many_rounds_follows_the_members_through_each() {
    let text = "const N = 4
Boss: Round(1)
Round(n: 1..30) = for i: 1..N {Worker[i]!job}; for i: 1..N {{Worker[i]?yes, Worker[i]?no}};
  {when n < 30; Clock!tick; Round(n + 1), when n == 30; Clock!stop; end}
Clock: rec x . Boss?tick; x
Worker[i: 1..N]: rec x . Boss?job; {Boss!yes; x, Boss!no; Boss?job; Boss!yes; x}";
    // Four steps for each worker and two for the clock in each round, less the last receive.
    assert_eq!(longest_trace(text), 30 * (4 * 4 + 2) - 1);
}

/// Who are neighbours in the sweep depends on whom it leaves out.
#[test]
fn a_trace_follows_a_sweep_that_leaves_out_one_member() {
    // Sleepers are arranged before the speaker and the rest after, so the gap is in the middle.
    let text = "const N = 4
Hub: Wake(1)
Wake(n: 1..9) = for j: 1..N {Peer[j]!wake}; Round(n)
Round(n: 1..9) = Peer[i: 1..N]?say; for j: 1..i - 1 {Peer[j]!hear}; for j: i + 1..N {Peer[j]!hear};
  Peer[i]!said;
  {when n % 3 != 0; Round(n + 1), when n == 3 or n == 6; Wake(n + 1), when n == 9; Peer[k: 1..N]?never; end}
Peer[i: 1..N]: rec asleep . {Hub?hear; asleep,
  Hub?wake; Hub!say; rec x . {Hub?hear; x, Hub?wake; x, Hub?said; asleep}}";
    assert!(longest_trace(text) > 9 * 6);
}

/// The source of each hint, had the search been slow.
fn hinted(text: &str) -> Vec<String> {
    let mut checked = Checked::new(text);
    checked.outcome.stats.states = 100_000;
    let report = Report::new(checked.model(), Some(&checked.outcome), &Limits::default());
    let hints = report.diagnostics.iter().filter(|it| it.code == Code::AsymmetricFamily);
    hints.map(|hint| text[hint.span.range()].to_owned()).collect()
}

#[test]
fn a_slow_check_points_at_what_tells_members_apart() {
    let lock = real("lock-server", 6);
    assert_eq!(hinted(&lock), [""; 0]);
    for line in
        ["channel Client[2] -> Lock (capacity 1)", "assert never Client[1]@critical and Client[2]@critical"]
    {
        assert_eq!(hinted(&format!("{lock}\n{line}\n")), [line]);
    }
    let one = "unreliable Client[3]";
    assert_eq!(hinted(&lock.replace("unreliable Client", one)), [one]);
    let named = lock
        .replace("Lock: rec free", "Lock: Client[1]?acquire; Client[1]!granted; Client[1]?release; rec free");
    assert_eq!(hinted(&named), ["Client[1]?acquire"]);
    let ring = "Node[i: 0..5]: rec x . Node[(i + 1) % 6]!token; Node[(i + 5) % 6]?token; x";
    assert_eq!(hinted(ring).len(), 1);
    assert!(Checked::new(ring).report.diagnostics.is_empty(), "a quick check has no hint");
}

#[test]
fn a_spare_core_does_not_change_the_outcome() {
    for (name, text) in real_protocols() {
        let system = kmc_model::read_text("a.kmc", &text).models.remove(0).system;
        // So that the second turn of the abstraction is reached, and is the one that answers.
        let mut tuning = Tuning::default();
        (tuning.turns[0].after, tuning.turns[0].effort, tuning.turns[1].after) = (0, 1, 200);
        let [one, two] = [1, 2].map(|threads| {
            check(&system, &Options::up_to(3).with_threads(threads), &Budget::default().with_tuning(tuning))
        });
        assert_eq!(one, two, "{name}");
    }
}
