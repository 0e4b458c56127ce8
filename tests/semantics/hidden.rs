//! A summary claims no more than was searched: it says when errors may be missing, and names a
//! bound only if that is the bound of every error.

use crate::Checked;
use kmc_syntax::diagnostic::Code;

const TYPO: &str = "X: Y!oops; end  Y: X?ok; end\n";
const CAPPED: &str = "; there may be more, since the search for them reached a limit";

/// The summary, which must agree with the diagnostics about a limit.
fn summary(checked: &Checked) -> &str {
    let has_notice = checked.report.diagnostics.iter().any(|found| found.code == Code::LimitReached);
    assert_eq!(
        has_notice,
        checked.report.summary.contains("there may be more"),
        "{}",
        checked.report.summary
    );
    &checked.report.summary
}

/// A binary counter that overflows, and only then starts pairs that each have a slip.
fn counter(bits: usize, slips: usize) -> String {
    let bit = |i: usize| {
        let (low, high) = (i - 1, i + 1);
        format!("B{i}: rec x . B{low}?inc; B{low}!ok; B{low}?inc; B{high}!inc; B{high}?ok; B{low}!ok; x\n")
    };
    let starts: String = (0..slips).map(|i| format!("W{i}!go; ")).collect();
    let pair = |i| format!("W{i}: B{}?go; V{i}!a; end\nV{i}: W{i}?b; end\n", bits + 1);
    let rest: String = (1..=bits).map(bit).chain((0..slips).map(pair)).collect();
    format!("B0: rec x . B1!inc; B1?ok; x\nB{}: B{bits}?inc; {starts}end\n{rest}", bits + 1)
}

#[test]
fn memory_that_hides_errors_is_named() {
    let text = counter(9, 40);
    let tight = Checked::within(&text, 8, 2 << 20);
    assert_eq!(
        summary(&tight),
        "unsafe: 5 errors, found at bound k = 1; there may be more, since the memory limit of 2 MiB ran out"
    );
    // Long traces are worked on one at a time, so many of them fit.
    assert_eq!(summary(&Checked::within(&text, 8, 16 << 20)), "unsafe: 41 errors, found at bound k = 1");
}

#[test]
fn the_cap_on_causes_is_told_even_past_the_cap_on_diagnostics() {
    assert_eq!(
        summary(&Checked::new(&counter(1, 140))),
        format!("unsafe: 99 errors or more, found at bound k = 1{CAPPED}")
    );
}

#[test]
fn the_cap_on_configurations_is_told() {
    let text = crate::unlike_voters().replacen("q0 1 ! prepare", "q0 1 ! typo lost\nq0 1 ! prepare", 1);
    assert!(summary(&Checked::new(&text)).ends_with(CAPPED));
}

#[test]
fn a_slip_behind_more_messages_than_the_bounds_tried_is_told() {
    let text =
        format!("A: B!bad; {}C!worse; end  B: A?a; end  C: rec x . {{A?c; x, A?d; end}}", "B!b; ".repeat(9));
    assert!(summary(&Checked::new(&text)).ends_with(CAPPED));
}

#[test]
fn a_group_without_a_verdict_is_told() {
    let late = format!("A: {}B?a; end  B: {}A?c; end", "B!b; ".repeat(12), "A!a; ".repeat(12));
    let backlog = "P: rec x . Q!a; Q!a; R!a; x  Q: rec x . P?a; R?b; x  R: rec x . P?a; Q!b; x  channel P -> Q (unordered)";
    assert!(summary(&Checked::new(&format!("{TYPO}{backlog}"))).ends_with(CAPPED));
    assert!(!summary(&Checked::new(&format!("{TYPO}{late}"))).ends_with(CAPPED));
}

#[test]
fn a_queue_that_the_slip_itself_fills_hides_nothing() {
    let checked = Checked::new("A: rec x . B!tcik; x  B: rec x . A?tick; x");
    assert_eq!(summary(&checked), "unsafe: 1 error, found at bound k = 1");
}

#[test]
fn a_bound_is_named_only_if_it_is_that_of_every_error() {
    let deep = "A: B!a; B!a; B!a; B?b; B?b; B?b; B!bad; end  B: A!b; A!b; A!b; A?a; A?a; A?a; end";
    assert_eq!(summary(&Checked::new(deep)), "unsafe: 1 error, found at bound k = 3");
    assert_eq!(summary(&Checked::new(&format!("{TYPO}{deep}"))), "unsafe: 2 errors");
    assert_eq!(
        summary(&Checked::new(&format!("{TYPO}A: B!a; end  B: end"))),
        "unsafe: 2 errors, found at bound k = 1"
    );
    let behind = "A: B!bad; B!b; B!b; C!worse; end  B: A?a; A?b; A?b; end  C: A?c; end";
    assert_eq!(summary(&Checked::new(behind)), "unsafe: 2 errors");
}
