//! `non-exhaustive-send` and `obi-violation`: at the largest bound tried, a queue stays full.

use kmc_checker::{Configuration, Place, TransitionId};

use super::draft::Draft;
use crate::diagnostic::{Code, Severity};
use crate::report::larger_bound;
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
    let larger = larger_bound(bound);
    let message = format!(
        "{who} finds no room to send {}{choice}: {} is full at bound {bound}. {}",
        words.exchange(send),
        words.queue(channel),
        larger.map_or("No larger bound can be tried.".into(), |larger| format!("Try bounds up to {larger}.")),
    );
    let how = larger
        .map(|k| format!("Write `-- kmc: max-bound {k}` in the file, or run `check --max-bound {k}`. "));

    let mut draft = Draft::new(words, code, Severity::Warning, send, message, "the queue is full");
    draft.diagnostic.help = Some(format!(
        "{}If the queue fills at every bound, make {} wait for {} to catch up.",
        how.unwrap_or_default(),
        words.name(channel.from),
        words.name(channel.to),
    ));
    draft.relate(blocked, |id| format!("there is no room for {} either", words.exchange(id)));
    draft.relate(&words.sends_and_receives(sender).0, |id| {
        format!("there is room for {}", words.exchange(id))
    });
    if let Some(end) = Configuration::after(system, trace) {
        draft.relate_place(end.place(channel.to));
    }
    draft
}
