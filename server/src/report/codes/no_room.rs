//! `non-exhaustive-send` and `obi-violation`: at the largest bound tried, a queue stays full.

use kmc_checker::{Configuration, Place, TransitionId};

use super::draft::Draft;
use crate::diagnostic::{Code, Severity};
use crate::report::words::Words;

pub fn draft<'a>(
    words: &'a Words,
    bound: u32,
    sender: Place,
    blocked: &[TransitionId],
    others_fit: bool,
    trace: &[TransitionId],
) -> Draft<'a> {
    let system = &words.model.system;
    let (who, send) = (words.subject(sender.participant), blocked[0]);
    let channel = system.channel(send);
    let (code, choice) = match others_fit {
        true => (Code::ObiViolation, ", though other branches of this choice do"),
        false => (Code::NonExhaustiveSend, ""),
    };
    let larger = bound.saturating_mul(2);
    let message = format!(
        "{who} finds no room to send {}{choice}: {} is full at bound {bound}. \
         Try bounds up to {larger}.",
        words.exchange(send),
        words.queue(channel),
    );

    let mut draft = Draft::new(words, code, Severity::Warning, send, message, "the queue is full");
    draft.diagnostic.help = Some(format!(
        "Pass `--max-bound {larger}`, or write `-- kmc: max-bound {larger}` in the file. If the queue fills at \
         every bound, make {} wait for an answer from {} before it sends more.",
        words.name(channel.from),
        words.name(channel.to),
    ));
    draft.relate(blocked, |id| format!("There is no room for {} either", words.exchange(id)));
    draft.relate(&words.sends_and_receives(sender).0, |id| {
        format!("There is room for {}", words.exchange(id))
    });
    if let Some(end) = Configuration::after(system, trace) {
        draft.relate_place(end.place(channel.to));
    }
    draft
}
