//! Declarations to try on a system without touching its text.

use kmc_checker::v2::{Discipline, ParticipantId, Queue};
use kmc_model::{Lowered, Model, Overrides};
use kmc_report::print::options;
use kmc_report::text::clip;
use kmc_syntax::diagnostic::Edit;
use kmc_syntax::kmc;
use kmc_syntax::names::{is_name, quote};
use kmc_syntax::source::Span;

use crate::declare::{self, family};
use crate::document::meets;
use crate::{equivalence, trial};

const CHANNELS: &str = "channel * -> *";
const NAME_COLUMNS: usize = 40;

#[derive(Debug, PartialEq, Eq)]
pub struct WhatIf {
    pub title: String,
    /// All that is assumed then, with what is assumed already.
    pub declarations: Vec<String>,
}

/// What these assumptions stand for. Each has passed [`check_syntax`], and a later value replaces an earlier.
pub fn overrides(assumed: Vec<String>) -> Overrides {
    let mut overrides = Overrides::default();
    for text in assumed {
        match constant(&text) {
            Some((name, value)) => {
                overrides.constants.retain(|it| it.0 != name);
                overrides.constants.push((name.into(), value));
            }
            None => overrides.declarations.push(text),
        }
    }
    overrides
}

/// The inverse of [`overrides`].
pub fn assumed(overrides: &Overrides) -> Vec<String> {
    let constants = overrides.constants.iter().map(|(name, value)| format!("const {name} = {value}"));
    constants.chain(overrides.declarations.iter().cloned()).collect()
}

fn after_const(text: &str) -> Option<&str> {
    text.trim_start().strip_prefix("const").filter(|rest| rest.starts_with(char::is_whitespace))
}

/// `const N = 2`
fn constant(text: &str) -> Option<(&str, i64)> {
    let (name, value) = after_const(text)?.split_once('=').filter(|(name, _)| is_name(name.trim()))?;
    Some((name.trim(), value.trim().parse().ok()?))
}

/// Whether a text is one declaration, or the value of a constant. The error is for the user.
pub fn check_syntax(declaration: &str) -> Result<(), String> {
    if after_const(declaration).is_some() {
        let refusal =
            || format!("Cannot assume {}. Give a whole number, as in `const N = 2`.", quote(declaration));
        return constant(declaration).map(drop).ok_or_else(refusal);
    }
    let parse = kmc::parse_declaration(&declaration.into(), Span::default().part(0..declaration.len()));
    parse
        .errors()
        .first()
        .map_or(Ok(()), |error| Err(format!("Cannot assume {}. {}", quote(declaration), error.message)))
}

/// The edit that makes the file say what is assumed of it, if the system is then the same.
pub fn adoption(lowered: &Lowered) -> Option<Edit> {
    let assumed = Some(&lowered.overrides.declarations).filter(|it| !it.is_empty())?;
    // A size is tried in order to read a fault, and is not meant to replace the one that is written.
    if !lowered.overrides.constants.is_empty() {
        return None;
    }
    let edits = [declare::add(lowered, assumed)?];
    let written = trial::edited_under(
        lowered,
        &edits,
        &Overrides { declarations: Vec::new(), ..lowered.overrides.clone() },
    );
    let is_same = lowered.models.iter().zip(&written.models).all(|(a, b)| equivalence::are_same(a, b));
    edits.into_iter().next().filter(|_| is_same)
}

/// What can be asked on a participant's header or on a declaration. Each would change the system.
pub fn questions(lowered: &Lowered, model: &Model, place: Span) -> Vec<WhatIf> {
    let system = &model.system;
    let participant = system.participants().find(|&it| meets(model.participant(it).header, place));
    let is_on_declaration = model.declarations.iter().any(|it| meets(it.span, place));
    if !model.is_valid() || !(participant.is_some() || is_on_declaration || meets(model.anchor, place)) {
        return Vec::new();
    }
    let written = system.written_queues().into_iter();
    let channels: Vec<_> =
        written.filter(|it| matches!(it, Queue::Channel(_))).map(|it| system.discipline(it)).collect();
    // One line replaces them all, and can keep only what they have in common.
    let common = channels.first().copied().filter(|first| channels.iter().all(|it| it == first));
    let changed = |change: fn(&mut Discipline)| {
        let mut discipline = common.unwrap_or_default();
        change(&mut discipline);
        channels.iter().any(|&it| it != discipline).then(|| format!("{CHANNELS}{}", options(discipline)))
    };
    let has_mailboxes = !system.mailboxes.is_empty();
    let crash = participant.filter(|&it| !may_crash(model, it)).map(|it| family(model, it));
    let questions = [
        ("every channel has capacity 0".to_owned(), changed(|it| it.capacity = Some(0))),
        ("every channel may lose messages".to_owned(), changed(|it| it.lossy = true)),
        (
            "each participant has one mailbox".to_owned(),
            (!channels.is_empty() && !has_mailboxes)
                .then(|| format!("mailbox *{}", options(common.unwrap_or_default()))),
        ),
        (
            format!("{} may crash", clip(crash.unwrap_or_default(), NAME_COLUMNS)),
            crash.map(|name| format!("unreliable {name}")),
        ),
    ];
    let ask = |(question, declaration): (String, Option<String>)| {
        let (declaration, mut declarations) = (declaration?, assumed(&lowered.overrides));
        declarations.retain(|it| !(it.starts_with(CHANNELS) && declaration.starts_with(CHANNELS)));
        declarations.push(declaration);
        Some(WhatIf { title: format!("What if {question}?"), declarations })
    };
    questions.into_iter().filter_map(ask).collect()
}

fn may_crash(model: &Model, participant: ParticipantId) -> bool {
    model.system.unreliable.iter().any(|group| group.members.contains(&participant))
}

#[cfg(test)]
mod tests {
    use kmc_report::Status;

    use super::*;
    use crate::fixture::{Fixture, machines};

    fn asked(fixture: &Fixture) -> Vec<String> {
        let all = questions(&fixture.lowered, &fixture.lowered.models[0], fixture.cursor);
        all.into_iter().map(|it| it.declarations.join("; ")).collect()
    }

    const CROSSING: &str = "$0A: B!x; B?y; end\nB: A!y; A?x; end";

    #[test]
    fn each_question_gets_the_verdict_of_its_declaration() {
        let all = asked(&Fixture::new(CROSSING));
        assert_eq!(
            all,
            ["channel * -> * (capacity 0)", "channel * -> * (lossy)", "mailbox *", "unreliable A"]
        );
        let verdicts = all.iter().map(|it| Fixture::assuming(CROSSING, &[it]).reports()[0].status);
        assert!(verdicts.eq([Status::Unsafe, Status::Unsafe, Status::Safe, Status::Unsafe]));
        assert_eq!(asked(&Fixture::new("A: B!$0x; end\nB: A?x; end")), [""; 0]);
    }

    #[test]
    fn what_is_declared_or_assumed_already_is_kept_and_not_asked() {
        let text = "channel * -> * (lossy)\nunreliable W\n$0W[i: 1..2]: B!x; end\nB: end";
        assert_eq!(asked(&Fixture::new(text)), ["channel * -> * (lossy, capacity 0)", "mailbox * (lossy)"]);
        let fixture = Fixture::assuming(CROSSING, &["channel * -> * (capacity 0)", "unreliable A"]);
        assert_eq!(asked(&fixture)[0], "unreliable A; channel * -> * (lossy, capacity 0)");
    }

    #[test]
    fn assumptions_can_be_written_in_any_notation() {
        let protocol = "global protocol P(role A, role B) { m() from A to B; }";
        for (text, new) in [
            ("-- About.\n«»A: B!m; end\nB: A?m; end".into(), "unreliable A\n\n"),
            ("const N = 1\nidle B -- why«»\n\nA: B!m; end\nB: A?m; end".into(), "\nunreliable A"),
            (format!("«»{}", machines("q0 B ! m q1\n", "q0 A ? m q1\n")), "-- kmc: unreliable A\n"),
            (format!("//- a.scr\n// kmc: idle B«»\n{protocol}"), "\n// kmc: unreliable A"),
        ] {
            let fixture = Fixture::assuming(&text, &["unreliable A"]);
            assert_eq!(Vec::from_iter(adoption(&fixture.lowered)), fixture.replacing(new));
        }
    }
}
