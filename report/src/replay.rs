//! Why a log is no execution of its model, and which branches it leaves out.

use kmc_checker::v2::replay::{Act, Event, Obstacle, Refusal};
use kmc_checker::v2::{Action, MessageId, ParticipantId, Peer, Place, TransitionId};
use kmc_model::Model;
use kmc_syntax::diagnostic::Related;
use kmc_syntax::names::closest;
use kmc_syntax::source::Span;

use crate::MAX_RELATED;
use crate::codes::dead_sources;
use crate::text::{clip, count};
use crate::words::{StepKind, Words};

const MAX_NAME: usize = 80;
const OWN_ORDER: &str = "If lines of different participants can overtake each other, use `--causal`.";

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub message: String,
    pub help: Option<String>,
    /// Who is to blame, and where that participant stands.
    pub culprit: Option<(ParticipantId, Span)>,
    /// Places in the model.
    pub related: Vec<Related>,
    /// What the culprit's automaton offers there.
    pub possible: Vec<TransitionId>,
}

/// An event with the four fields of a trace's step.
#[derive(Clone, Debug)]
pub struct Spelt {
    pub from: String,
    pub to: String,
    pub kind: StepKind,
    pub message: String,
    /// ``Client sends `get` to Server``.
    pub sentence: String,
}

/// Words for events. The ids of messages, silent steps and queues go on past the model's, into `foreign`.
pub struct Narrator<'a> {
    pub words: Words<'a>,
    pub foreign: &'a [String],
    pub is_causal: bool,
}

impl Narrator<'_> {
    fn spelling<'s>(&'s self, own: &'s [String], index: usize) -> &'s str {
        own.get(index).unwrap_or_else(|| &self.foreign[index - own.len()])
    }

    fn foreign_peer(&self, peer: Peer) -> Option<&str> {
        let Peer::Queue(id) = peer else { return None };
        Some(&self.foreign[id.index().checked_sub(self.words.model.queues.len())?])
    }

    fn name(&self, act: Act) -> &str {
        let model = self.words.model;
        match act {
            Act::Send(_, id) | Act::Lose(_, id) | Act::Receive(_, id) => {
                self.spelling(&model.messages, id.index())
            }
            Act::Silent(id) => self.spelling(&model.silent_steps, id.index()),
            Act::Else => "else",
            _ => "",
        }
    }

    /// Its kind, its peer, its verb as after "can" and as after a name, and what follows the verb.
    fn parts(&self, event: Event) -> (StepKind, Peer, [&'static str; 2], String) {
        let (name, own) = (clip(self.name(event.act), MAX_NAME), event.participant.into());
        let peer = |peer| match self.foreign_peer(peer) {
            Some(name) => format!("`{}`", clip(name, MAX_NAME)),
            None => self.words.peer(peer),
        };
        match event.act {
            Act::Send(to, _) => (StepKind::Send, to, ["send", "sends"], format!(" `{name}` to {}", peer(to))),
            Act::Lose(to, _) => {
                (StepKind::Lose, to, ["lose", "loses"], format!(" `{name}` for {}", peer(to)))
            }
            Act::Receive(from, _) => {
                (StepKind::Receive, from, ["read", "reads"], format!(" `{name}` from {}", peer(from)))
            }
            Act::Close(to) => (StepKind::Close, to, ["close", "closes"], format!(" its way to {}", peer(to))),
            Act::Closed(from) => {
                (StepKind::Closed, from, ["find", "finds"], format!(" {} closed", peer(from)))
            }
            Act::Crash => (StepKind::Crash, own, ["crash", "crashes"], String::new()),
            _ => (StepKind::Silent, own, ["do", "does"], format!(" `{name}`")),
        }
    }

    pub fn spell(&self, event: Event) -> Spelt {
        let (kind, peer, [_, verb], rest) = self.parts(event);
        let mut ends = [event.participant.into(), peer]
            .map(|end| self.foreign_peer(end).unwrap_or_else(|| self.words.peer_spelling(end)).to_owned());
        if matches!(kind, StepKind::Receive | StepKind::Closed) {
            ends.reverse();
        }
        let ([from, to], who) = (ends, self.words.subject(event.participant));
        Spelt {
            from,
            to,
            kind,
            message: self.name(event.act).into(),
            sentence: format!("{who} {verb}{rest}"),
        }
    }

    pub fn explain(&self, refusal: &Refusal) -> Explanation {
        let (words, place) = (&self.words, refusal.places.first().copied());
        let reason = self.reason(refusal, place);
        let message = match refusal.event {
            Some(event) => {
                let (.., [verb, _], rest) = self.parts(event);
                format!("{} cannot {verb}{rest} here. {reason}", words.subject(event.participant))
            }
            None => format!("The log ends too soon. {reason}"),
        };
        let note = |span, message: String| Related { span, message };
        let mut related: Vec<_> = match refusal.obstacle {
            Obstacle::Meeting(send) => vec![note(words.span(send), "sent here, and not read".into())],
            Obstacle::Unsent(id)
            | Obstacle::Behind { receive: id, .. }
            | Obstacle::Full(id)
            | Obstacle::Alone(id)
            | Obstacle::Fails(id)
            | Obstacle::Disabled(id) => {
                vec![note(words.span(id), format!("{} waits here", words.name(id.participant)))]
            }
            _ if refusal.offered.is_empty() => {
                let stands = |at: Place| format!("{} {}", words.name(at.participant), words.activity(at));
                place.map(|at| note(words.model.state(at).span, stands(at))).into_iter().collect()
            }
            _ => {
                let mut offered = refusal.offered.clone();
                offered.sort_by_key(|&id| words.span(id));
                let can = |ids: &[TransitionId]| {
                    format!("{} can {}", words.name(ids[0].participant), words.options(ids))
                };
                let sources = offered.chunk_by(|&a, &b| words.span(a) == words.span(b)).take(MAX_RELATED);
                sources.map(|ids| note(words.span(ids[0]), can(ids))).collect()
            }
        };
        let blamed = refusal.event.map(|it| it.participant).or(place.map(|it| it.participant));
        let span = |who| place.map_or(words.model.participant(who).header, |at| words.model.state(at).span);
        let culprit = blamed.map(|who| (who, span(who)));
        if related.is_empty() {
            related.extend(culprit.map(|(who, span)| note(span, format!("{} has crashed", words.name(who)))));
        }
        Explanation { message, help: self.help(refusal), culprit, related, possible: refusal.offered.clone() }
    }

    fn reason(&self, refusal: &Refusal, place: Option<Place>) -> String {
        let (words, system) = (&self.words, &self.words.model.system);
        let queue = |id| system.queue(id).map(|queue| words.queue(queue)).unwrap_or_default();
        let letter = |sender: Option<ParticipantId>, message: MessageId| {
            let from = sender.map(|it| format!(" from {}", words.name(it))).unwrap_or_default();
            format!("`{}`{from}", clip(words.model.message(message), MAX_NAME))
        };
        let standing = || match place {
            Some(place) if refusal.offered.is_empty() => words.activity(place),
            _ => format!("can {}", words.options(&refusal.offered)),
        };
        let is_reliable = |peer, message| {
            refusal.offered.iter().any(|&id| *words.action_of(id) == Action::Send(peer, message))
        };
        match (refusal.obstacle, refusal.event.map(|it| it.act)) {
            (Obstacle::NotOffered, Some(Act::Lose(peer, message))) if is_reliable(peer, message) => {
                "That queue is not `lossy`.".into()
            }
            (Obstacle::NotOffered, Some(Act::Crash)) if !refusal.offered.is_empty() => {
                "No `unreliable` line allows that, after the crashes so far.".into()
            }
            (Obstacle::Crashed, _) => "It has crashed.".into(),
            (Obstacle::Unsent(id), _) if self.is_causal => {
                format!("No such message waits in {}, and no log can send one first.", queue(id))
            }
            (Obstacle::Unsent(id), _) => format!("No such message waits in {}.", queue(id)),
            (Obstacle::Behind { receive, sender, message }, _) => {
                format!("The next message in {} is {}.", queue(receive), letter(sender, message))
            }
            (Obstacle::Full(id), _) => {
                let capacity = system.queue(id).and_then(|it| system.discipline(it).capacity).unwrap_or(0);
                format!(
                    "There is no room in {}, which holds {}.",
                    queue(id),
                    count(capacity as usize, "message")
                )
            }
            (Obstacle::Alone(id), _) => {
                let other = if words.action_of(id).is_send() { "reads" } else { "sends" };
                format!("The capacity of {} is 0, and nobody {other} the message at this point.", queue(id))
            }
            (Obstacle::Meeting(id), _) => {
                format!("The capacity of {} is 0, so {} must be read next.", queue(id), words.message(id))
            }
            (Obstacle::Fails(_), _) => "Its reader is gone, so the send fails.".into(),
            (Obstacle::Disabled(id), _) => match words.kind(id) {
                StepKind::Closed => {
                    format!(
                        "`{}` is not possible: that way is open, or holds a message.",
                        clip(&words.notation(id), MAX_NAME)
                    )
                }
                _ => "`else` is not possible while another branch is.".into(),
            },
            (Obstacle::Unread { queue, sender, message }, _) => {
                let sender = sender.filter(|_| queue.channel().is_none());
                format!("The message {} is still in {}.", letter(sender, message), words.queue(queue))
            }
            (Obstacle::Unfinished, _) => {
                let who = place.map(|it| words.subject(it.participant)).unwrap_or_default();
                format!("{who} has not ended, and is not idle: it {}.", standing())
            }
            _ => format!("It {}.", standing()),
        }
    }

    fn help(&self, refusal: &Refusal) -> Option<String> {
        let act = refusal.event?.act;
        if let Some(name) = self.foreign_peer(self.parts(refusal.event?).1) {
            return Some(no_such_peer(self.words.model, name));
        }
        match refusal.obstacle {
            Obstacle::NotOffered => {
                let (name, model) = (self.name(act), self.words.model);
                let mut known = model.messages.iter().chain(&model.silent_steps);
                if matches!(name, "" | "else") || known.any(|it| it == name) {
                    return None;
                }
                let near = closest(name, refusal.offered.iter().map(|&id| self.words.spelling(id)));
                let near = near.map(|it| format!(" Is it `{}`?", clip(it, MAX_NAME))).unwrap_or_default();
                Some(format!("The model has no `{}` anywhere.{near}", clip(name, MAX_NAME)))
            }
            Obstacle::Unsent(_) | Obstacle::Full(_) | Obstacle::Alone(_) | Obstacle::Meeting(_) => {
                (!self.is_causal).then(|| OWN_ORDER.into())
            }
            _ => None,
        }
    }
}

pub fn no_such_peer(model: &Model, name: &str) -> String {
    let participants = model.participants.iter().map(|it| &*it.name);
    let near = closest(name, participants.chain(model.queues.iter().map(|it| &*it.name)));
    let near = near.map(|it| format!(" Is it `{}`?", clip(it, MAX_NAME))).unwrap_or_default();
    format!("The model has no participant or queue `{}`.{near}", clip(name, MAX_NAME))
}

/// In source order, each piece of source that none of its members and values takes, with what it
/// would do. Only the participants that are `followed` count.
pub fn untaken(
    words: &Words,
    untaken: &[TransitionId],
    followed: impl Fn(ParticipantId) -> bool,
) -> Vec<Related> {
    let others = words.model.system.transitions().map(|(id, _)| id).filter(|id| !followed(id.participant));
    let sources = dead_sources(words.model, &Vec::from_iter(others), untaken);
    let describe = |span, mut own: Vec<TransitionId>| {
        let who = own.first().filter(|id| followed(id.participant))?.participant;
        own.retain(|id| id.participant == who);
        Some(Related { span, message: format!("{} {}", words.subject(who), words.verb_phrase_of(&own)) })
    };
    sources.into_iter().filter_map(|source| describe(source.span, source.transitions)).collect()
}
