//! `unsafe-queue`: a message is sent and never read.

use kmc_checker::{Place, TransitionId};

use super::draft::Draft;
use crate::diagnostic::{Code, Severity};
use crate::report::words::Words;

/// Longer labels are not compared for likeness, which takes quadratic time.
const MAX_COMPARED: usize = 100;

pub fn draft<'a>(words: &'a Words, send: TransitionId, reader: Place, instead: &[TransitionId]) -> Draft<'a> {
    let system = &words.model.system;
    let (who, sender) = (words.subject(reader.participant), words.name(send.participant));
    let branches = words.branches(reader);
    let is_here = |id: &TransitionId| system.transition(*id).from == reader.state;
    let accepts = |id: &TransitionId| system.transition(*id).message == system.transition(send).message;
    let could_accept = instead.iter().any(accepts);

    let reason = if branches.is_empty() {
        "It has already ended.".into()
    } else if instead.is_empty() {
        format!("From this state on it reads nothing from {sender}.")
    } else if could_accept && words.is_waiting(reader) {
        format!(
            "It would read it later, but never gets that far. In this state it {}.",
            words.activity(reader)
        )
    } else if could_accept {
        "It would read it later, but never gets that far.".into()
    } else if instead.iter().all(is_here) && instead.len() == branches.len() {
        format!("In this state it accepts only {}.", words.messages(instead))
    } else {
        format!("When it next reads from {sender}, it accepts only {}.", words.messages(instead))
    };
    let message = format!("{who} never reads {} from {sender}. {reason}", words.message(send));

    let mut draft =
        Draft::new(words, Code::UnsafeQueue, Severity::Error, send, message, "sent here, never read");
    draft.diagnostic.unread = Some(send);
    draft.diagnostic.help = if could_accept { None } else { near_miss(words, send, instead) };
    let (here, later): (Vec<_>, Vec<_>) = instead.iter().copied().partition(is_here);
    draft.relate(&here, |id| format!("{who} accepts {} here", words.message(id)));
    // Where the reader happens to stand says nothing when its next read refuses the message anyway.
    if could_accept || instead.is_empty() || words.is_waiting(reader) {
        draft.relate_place(reader);
    }
    draft.relate(&later, |id| format!("{who} would accept {} here", words.message(id)));
    draft
}

/// Points out an accepted message that is nearly the one sent. Either end may be the wrong one.
fn near_miss(words: &Words, send: TransitionId, instead: &[TransitionId]) -> Option<String> {
    let label = |id| words.spelling(id).split(['<', '(']).next().unwrap_or_default();
    let sent = label(send);
    if sent.is_empty() || sent.len() > MAX_COMPARED {
        return None;
    }
    let distance = |id| strsim::osa_distance(&sent.to_lowercase(), &label(id).to_lowercase());
    let comparable = instead.iter().copied().filter(|&id| label(id).len() <= MAX_COMPARED);
    let nearest = comparable.min_by_key(|&id| (distance(id), label(id) != sent))?;
    let pair = format!("{} and {}", words.message(send), words.message(nearest));
    if label(nearest) == sent {
        Some(format!("The payload is part of the message, so {pair} do not match."))
    } else if distance(nearest) <= sent.chars().count() / 3 {
        Some(format!("{pair} are nearly the same. Is one of them misspelt?"))
    } else {
        None
    }
}
