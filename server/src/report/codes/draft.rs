//! A diagnostic while its related places are gathered.

use kmc_checker::{Finding, ParticipantId, Place, TransitionId};

use crate::diagnostic::{Code, Diagnostic, Related, Severity};
use crate::report::MAX_RELATED;
use crate::report::words::Words;
use crate::source::Span;

pub struct Draft<'a> {
    words: &'a Words<'a>,
    pub diagnostic: Diagnostic,
    /// What is already spoken of. In a global protocol a send and its receive share a span, and
    /// each deserves its own note.
    mentioned: Vec<(Span, ParticipantId)>,
}

impl<'a> Draft<'a> {
    /// A diagnostic on a transition.
    pub fn new(
        words: &'a Words<'a>,
        code: Code,
        severity: Severity,
        on: TransitionId,
        message: String,
        label: &str,
    ) -> Self {
        let span = words.model.transition(on).span;
        let diagnostic =
            Diagnostic { label: Some(label.into()), ..Diagnostic::new(code, severity, span, message) };
        Self { words, diagnostic, mentioned: vec![(span, on.participant)] }
    }

    /// Adds a note on each transition that has none yet.
    pub fn relate(&mut self, ids: &[TransitionId], note: impl Fn(TransitionId) -> String) {
        for &id in ids {
            self.note(self.words.model.transition(id).span, id.participant, || note(id));
        }
    }

    /// Says what a participant does at a place, on each of its branches or on its end.
    pub fn relate_place(&mut self, place: Place) {
        let words = self.words;
        let who = words.subject(place.participant);
        let (sends, receives) = words.sends_and_receives(place);
        if sends.is_empty() && receives.is_empty() {
            self.note(words.model.state(place).span, place.participant, || format!("{who} has ended here"));
        }
        self.relate(&receives, |id| format!("{who} waits here for {}", words.exchange(id)));
        self.relate(&sends, |id| format!("{who} is here, about to send {}", words.exchange(id)));
    }

    fn note(&mut self, span: Span, owner: ParticipantId, message: impl FnOnce() -> String) {
        if self.diagnostic.related.len() < MAX_RELATED && !self.mentioned.contains(&(span, owner)) {
            self.mentioned.push((span, owner));
            self.diagnostic.related.push(Related { span, message: message() });
        }
    }

    /// Adds the finding's trace, and what its slip leaves waiting or unread.
    pub fn witnessed_by(mut self, finding: &Finding) -> Diagnostic {
        let words = self.words;
        self.relate(&finding.also_unread, |id| format!("as a result, {} is left unread", words.exchange(id)));
        for &place in finding.also_waiting.iter().take(MAX_RELATED) {
            let who = words.name(place.participant);
            let note = |id| format!("as a result, {who} is left waiting for {}", words.exchange(id));
            self.relate(&words.branches(place), note);
        }
        Diagnostic { trace: Some(finding.trace.clone()), ..self.diagnostic }
    }
}
