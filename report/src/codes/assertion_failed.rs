//! `assertion-failed`: an `assert` does not hold.

use kmc_checker::v2::{Claim, Condition, Configuration, Finding, ParticipantId, Place, Term};
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::names::quote;

use super::draft::Draft;
use crate::MAX_RELATED;
use crate::text::clauses;
use crate::words::Words;

/// How many terms of a condition are explained.
const MAX_TERMS: usize = 20;

pub fn diagnostic(words: &Words, index: usize, finding: &Finding, end: &Configuration) -> Diagnostic {
    let (assertion, span) = (&words.model.system.assertions[index], words.model.assertions[index]);
    let error = |message: String, label: &str| {
        Diagnostic::error(Code::AssertionFailed, span, message).with_label(label)
    };
    let mut about = assertion.condition.participants();
    about.truncate(MAX_RELATED);
    let mut draft = match assertion.claim {
        Claim::Reachable => {
            let message = "`assert reachable` fails: no execution gets to where its condition holds.";
            return error(message.into(), "this never happens");
        }
        Claim::Never => {
            let facts = facts(words, &assertion.condition, end);
            let message = match facts.is_empty() {
                true => "`assert never` fails: its condition holds.".into(),
                false => format!("`assert never` fails: it can happen that {}.", clauses(facts)),
            };
            let mut draft = Draft::at(words, error(message, "this can happen"));
            for (places, there) in counts(&assertion.condition, end) {
                let mark = mark(words, places, &there, end);
                for id in there.into_iter().take(MAX_RELATED) {
                    let span = words.model.state(end.place(id)).span;
                    draft.note(span, id, || format!("{} is here, at {mark}", words.subject(id)));
                }
            }
            draft
        }
        _ => {
            let when = if finding.trace.is_empty() { "from the very start" } else { "after this execution" };
            let doing = words.activities(end, &about, ["goes on, in vain", "go on, in vain"]);
            let doing = if doing.is_empty() { String::new() } else { format!(" There, {}.", clauses(doing)) };
            let message =
                format!("`assert eventually` fails: {when}, its condition is out of reach for good.{doing}");
            let mut draft = Draft::at(words, error(message, "this can become impossible"));
            draft.relate_places(end, &about);
            draft
        }
    };
    draft.diagnostic.about = about;
    draft.witnessed_by(finding)
}

/// The places of each mark that a condition counts, with who is at them.
fn counts<'c>(condition: &'c Condition, end: &Configuration) -> Vec<(&'c [Place], Vec<ParticipantId>)> {
    let is_there =
        |place: &&Place| end.place(place.participant) == **place && !end.has_crashed(place.participant);
    let count = |term: &'c Term| match term {
        Term::At(places) => {
            Some((&places[..], places.iter().filter(is_there).map(|it| it.participant).collect()))
        }
        _ => None,
    };
    condition.terms().iter().filter_map(count).take(MAX_TERMS).collect()
}

/// Where no mark fits all the places, the one participant `there` may be at a state with a name.
fn mark(words: &Words, places: &[Place], there: &[ParticipantId], end: &Configuration) -> String {
    let state =
        || if let [only] = there { words.model.state(end.place(*only)).name.as_deref() } else { None };
    words
        .mark(places)
        .or_else(state)
        .map_or_else(|| "a state that it counts".into(), |mark| quote(&format!("@{mark}")))
}

/// What the condition counts in a configuration, as clauses.
fn facts(words: &Words, condition: &Condition, end: &Configuration) -> Vec<String> {
    let said = |ids: &[ParticipantId], one: &str, many: &str| {
        format!("{} {}", words.group(ids), if ids.len() == 1 { one } else { many })
    };
    let mut facts = Vec::new();
    for (places, there) in counts(condition, end).into_iter().filter(|(places, _)| !places.is_empty()) {
        let mut counted: Vec<_> = places.iter().map(|place| place.participant).collect();
        counted.dedup();
        let subject = match there[..] {
            [] if counted.len() == 1 => format!("{} is not", words.name(counted[0])),
            [] => format!("none of {} is", words.the_group(&counted)),
            _ => said(&there, "is", "are"),
        };
        facts.push(format!("{subject} at {}", mark(words, places, &there, end)));
    }
    let crashed: Vec<_> = condition.participants().into_iter().filter(|&id| end.has_crashed(id)).collect();
    facts.extend((!crashed.is_empty()).then(|| said(&crashed, "has crashed", "have crashed")));
    let mut seen = rustc_hash::FxHashSet::default();
    facts.retain(|fact| seen.insert(fact.clone()));
    facts
}
