//! The closing line of a report.

use kmc_checker::v2::{
    AssertionResult, Direction, Finding, Order, Outcome, Problem, Proof, System, Unreliable, Verdict,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::text::{count, list};
use super::words::Words;
use super::{Limits, MAX_DIAGNOSTICS, codes, proof_name};

/// The columns that each name may take in a list of queues.
const QUEUE_COLUMNS: usize = 40;

/// What was left out follows the verdict's word, whatever that is.
pub fn line(
    words: &Words,
    outcome: Option<&Outcome>,
    limits: &Limits,
    errors: usize,
    omitted: usize,
) -> String {
    let mut line = verdict(words, outcome, limits, errors, omitted);
    if let Some(end) = line.find([',', ':']).filter(|_| !words.model.ignored.is_empty()) {
        let features = list(words.model.ignored.iter().map(|it| it.as_str().to_owned()), "and");
        line.insert_str(end, &format!(", ignoring {features}"));
    }
    line
}

fn verdict(
    words: &Words,
    outcome: Option<&Outcome>,
    limits: &Limits,
    errors: usize,
    omitted: usize,
) -> String {
    // The last place may have gone to `limit-reached`.
    let is_capped = errors >= MAX_DIAGNOSTICS || (errors + 1 == MAX_DIAGNOSTICS && omitted > 0);
    let errors = count(errors, "error") + if is_capped { " or more" } else { "" };
    let Some(outcome) = outcome else {
        return if words.model.is_valid() {
            "unknown: not checked".into()
        } else {
            format!("invalid: {errors}")
        };
    };
    let at_bound = outcome.bound.map(|k| format!(" at bound k = {k}")).unwrap_or_default();
    match (outcome.verdict, outcome.limit) {
        (Verdict::Safe, _) if words.model.participants.is_empty() => {
            "safe: a module with nothing to check".into()
        }
        (Verdict::Safe, _) => {
            let proof = match (outcome.proof, outcome.bound) {
                (Some(Proof::Kmc), Some(k)) if k > 1 && k <= limits.min_bound => {
                    format!("{k}-MC, smaller bounds not tried")
                }
                (Some(Proof::Kmc), Some(k)) => format!("{k}-MC, least bound k = {k}"),
                (Some(Proof::Finite), _) => "proved for the declared capacities".into(),
                (proof, _) => {
                    let method = proof.map(proof_name).unwrap_or_default();
                    format!("proved by {method}, {}", room(words, outcome, limits))
                }
            };
            let holds = |result: &&AssertionResult| matches!(result, AssertionResult::Holds { .. });
            let assertions = match outcome.assertions.iter().filter(holds).count() {
                0 => String::new(),
                1 => "; 1 assertion holds".into(),
                many => format!("; {} hold", count(many, "assertion")),
            };
            format!("safe{}: {proof}{assertions}", assumptions(words))
        }
        (Verdict::Unsafe, limit) => {
            let bound = outcome.bound.filter(|&k| is_bound_of_all(&words.model.system, outcome, k, limits));
            let bound = bound.map(|_| format!(", found{at_bound}"));
            let more = limit.map(|limit| {
                format!("; there may be more, since the {}", codes::what_hid_errors(limit, limits))
            });
            format!("unsafe: {errors}{}{}", bound.unwrap_or_default(), more.unwrap_or_default())
        }
        (Verdict::Unknown, Some(limit)) => {
            format!("unknown: the {}{at_bound}", codes::what_ran_out(limit, limits))
        }
        (Verdict::Unknown, None) => {
            let full = outcome.findings.iter().find_map(|finding| match &finding.problem {
                Problem::NoRoom { blocked, .. } => words.model.system.queue(*blocked.first()?),
                _ => None,
            });
            let at = outcome.bound.map(|k| format!(" at k = {k}")).unwrap_or_default();
            let unbounded = if outcome.unbounded.is_empty() { full.as_slice() } else { &outcome.unbounded };
            let why = match full {
                Some(queue) if words.is_plain() => format!(", where {} fills", words.queue(queue)),
                _ => match unbounded {
                    [] => String::new(),
                    [queue] => {
                        // Only a queue that is first in first out can be proved safe while it grows.
                        let order = match words.model.system.discipline(*queue).order {
                            Order::Unordered => " and is unordered",
                            Order::Selective => " and is selective",
                            _ => "",
                        };
                        format!(", and {} has no capacity{order}", words.queue(*queue))
                    }
                    _ => {
                        let queues = unbounded.iter().map(|&queue| words.queue_heading(queue, QUEUE_COLUMNS));
                        format!(", and these have no capacity: {}", list(queues, "and"))
                    }
                },
            };
            format!("unknown: the bounds ran out{at}{why}")
        }
    }
}

/// What the queues of a safe system need.
fn room(words: &Words, outcome: &Outcome, limits: &Limits) -> String {
    match (outcome.bound, outcome.is_bound_unsettled) {
        (Some(k), true) => format!("least bound at most k = {k}"),
        (Some(k), false) if k > 1 && k <= limits.min_bound => {
            format!("bound k = {k}, smaller ones not tried")
        }
        (Some(k), false) => format!("least bound k = {k}"),
        (None, true) => "though the search for a bound reached its limit".into(),
        (None, false) => {
            let queues = outcome.unbounded.iter().map(|&queue| words.queue_heading(queue, QUEUE_COLUMNS));
            format!("while {} can grow", list(queues, "and"))
        }
    }
}

/// The failures that a proof allows for: `, with lossy links, if at most the clients crash`.
fn assumptions(words: &Words) -> String {
    let system = &words.model.system;
    if words.is_plain() {
        return String::new();
    }
    let disciplines: Vec<_> = system.written_queues().into_iter().map(|it| system.discipline(it)).collect();
    let links = [
        disciplines.iter().any(|it| it.lossy).then_some("lossy links"),
        disciplines.iter().any(|it| it.order == Order::Unordered).then_some("messages out of order"),
    ];
    let links = list(links.into_iter().flatten().map(String::from), "and");

    let groups = system.unreliable.iter().filter(|group| group.at_most != Some(0));
    let limit = |group: &Unreliable| group.at_most.filter(|&most| (most as usize) < group.members.len());
    let (limited, whole): (Vec<_>, Vec<_>) = groups.partition(|group| limit(group).is_some());
    let mut everyone: Vec<_> = whole.iter().flat_map(|group| &group.members).copied().collect();
    everyone.retain(|id| limited.iter().all(|group| !group.members.contains(id)));
    let mut crashing = Vec::from_iter((!everyone.is_empty()).then(|| words.the_group(&everyone)));
    let mut most = everyone.len();
    for group in limited {
        let limit = limit(group).unwrap_or_default();
        crashing.push(format!("{limit} of {}", words.the_group(&group.members)));
        most += limit as usize;
    }
    let with = if links.is_empty() { links } else { format!(", with {links}") };
    match most {
        0 => with,
        1 => format!("{with}, if at most {} crashes", list(crashing, "and")),
        _ => format!("{with}, if at most {} crash", list(crashing, "and")),
    }
}

/// Whether every fault was found at the outcome's bound. Each group has a bound of its own, and
/// the search for further slips goes on to larger ones.
fn is_bound_of_all(system: &System, outcome: &Outcome, bound: u32, limits: &Limits) -> bool {
    let faults: Vec<_> = outcome.findings.iter().filter(|finding| finding.problem.is_fault()).collect();

    faults.len() == 1
        || (system.is_plain()
            && faults.iter().all(|fault| longest_queue(system, fault) <= bound)
            && (bound <= limits.min_bound || are_of_one_group(system, &faults)))
}

fn longest_queue(system: &System, finding: &Finding) -> u32 {
    let (mut lengths, mut longest) = (FxHashMap::<_, u32>::default(), 0);
    for (id, step) in finding
        .trace
        .iter()
        .filter_map(|it| it.transition())
        .filter_map(|id| Some((id, system.exchange(id)?)))
    {
        let length = lengths.entry(system.channel(id)).or_default();
        *length = if step.direction == Direction::Send { *length + 1 } else { *length - 1 };
        longest = longest.max(*length);
    }
    longest
}

fn are_of_one_group(system: &System, faults: &[&Finding]) -> bool {
    let groups = kmc_checker::v2::groups(system);
    let group = |fault: &&Finding| match fault.problem {
        Problem::Unread { reader: place, .. }
        | Problem::Stuck { receiver: place, .. }
        | Problem::NoRoom { sender: place, .. }
        | Problem::Race { receiver: place, .. } => {
            groups.iter().position(|it| it.binary_search(&place.participant).is_ok())
        }
        _ => None,
    };
    faults.iter().map(group).collect::<FxHashSet<_>>().len() == 1
}
