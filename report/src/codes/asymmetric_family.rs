//! `asymmetric-family`: a search is slow, and something keeps the members of a family from changing places.

use std::cmp::Reverse;

use kmc_checker::v2::{Limit, Obstacle, Outcome, ParticipantId, Queue, Verdict, asymmetry};
use kmc_model::{Model, Subject};
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::source::Span;

use crate::words::Words;

/// A search of this many configurations is felt while typing.
const SLOW: u64 = 100_000;
/// Smaller families have too few arrangements to matter.
const FEWEST_MEMBERS: usize = 4;
/// Each costs a walk over the automata.
const MOST_FAMILIES: usize = 4;

pub struct Asymmetric {
    members: Vec<ParticipantId>,
    pair: [ParticipantId; 2],
    obstacle: Obstacle,
}

pub fn families(words: &Words, outcome: &Outcome) -> Vec<Asymmetric> {
    let ran_out =
        outcome.verdict == Verdict::Unknown && matches!(outcome.limit, Some(Limit::Time | Limit::Memory));
    if outcome.stats.states < SLOW && !ran_out {
        return Vec::new();
    }
    let everyone: Vec<_> = words.model.system.participants().collect();
    let mut families: Vec<_> = everyone.chunk_by(|&a, &b| words.share_family(a, b)).collect();
    families.retain(|members| members.len() >= FEWEST_MEMBERS);
    families.sort_by_key(|members| Reverse(members.len()));
    let asymmetric = |members: &[ParticipantId]| {
        let (pair, obstacle) = asymmetry(&words.model.system, members)?;
        Some(Asymmetric { members: members.to_vec(), pair, obstacle })
    };
    families.into_iter().take(MOST_FAMILIES).filter_map(asymmetric).collect()
}

pub fn diagnostic(words: &Words, Asymmetric { members, pair, obstacle }: Asymmetric) -> Diagnostic {
    let (model, header) = (words.model, words.model.participant(pair[0]).header);
    let (span, what) = match obstacle {
        Obstacle::Transition(id) => (Some(model.transition(id).span), "step"),
        Obstacle::State(place) => (Some(model.state(place).span), "state"),
        Obstacle::Assertion(index) => (model.assertions.get(index).copied(), "assertion"),
        Obstacle::Queue(queue) => (declaration(model, |it| declares(it, queue, pair)), "declaration"),
        Obstacle::Crash(_) => (declaration(model, |it| lets_one_crash(it, pair)), "declaration"),
        _ => (None, "definition"),
    };
    let (span, what) = span.map_or((header, "definition"), |span| (span, what));
    let message = format!(
        "This {what} tells {} from {}, so the search takes longer: it cannot store one configuration for all the ways of arranging {}.",
        words.name(pair[0]),
        words.name(pair[1]),
        words.the_group(&members),
    );
    Diagnostic::new(Code::AsymmetricFamily, Severity::Hint, span, message)
        .with_label("the members cannot change places")
        .with_help("Treat all members alike, or make the special one a participant of its own.")
}

/// The last such, since it replaces the others.
fn declaration(model: &Model, is_wanted: impl Fn(&Subject) -> bool) -> Option<Span> {
    model.declarations.iter().rfind(|it| is_wanted(&it.subject)).map(|it| it.span)
}

/// Whether it gives options to the queue, or to the one that the other of the pair has in its place.
fn declares(subject: &Subject, queue: Queue, [a, b]: [ParticipantId; 2]) -> bool {
    let other = |it| [(a, b), (b, a)].into_iter().find(|pair| pair.0 == it).map_or(it, |pair| pair.1);
    match (subject, queue) {
        (Subject::Channels(all), Queue::Channel(it)) => {
            all.contains(&(it.from, it.to)) != all.contains(&(other(it.from), other(it.to)))
        }
        (Subject::Mailboxes(all), Queue::Mailbox(owner)) => {
            all.contains(&owner) != all.contains(&other(owner))
        }
        (Subject::Queues(all), Queue::Named(it)) => all.contains(&it.0),
        _ => false,
    }
}

fn lets_one_crash(subject: &Subject, [a, b]: [ParticipantId; 2]) -> bool {
    matches!(subject, Subject::Unreliable(all) if all.contains(&a) != all.contains(&b))
}
