//! Why a system is not written as a protocol.

use kmc_checker::v2::{Extension, Limit, Place, TransitionId};
use kmc_report::words::Words;
use kmc_report::{Limits, what_ran_out};
use kmc_syntax::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A choice or an interleaving stands in the way.
    Behaviour,
    /// The system has a kind of step or state that Scribble has not.
    Notation,
    /// The work was too much, or was stopped.
    Limit,
}

#[derive(Debug)]
pub struct Obstacle {
    pub kind: Kind,
    pub message: String,
    /// What is in the way, then what it clashes with.
    pub spans: Vec<Span>,
}

pub(super) type Attempt<T> = Result<T, Hitch>;

/// An obstacle before it has words.
pub(super) enum Hitch {
    CannotSay(Extension),
    /// Nobody can go on until this is read. Its reader has no place if it never reads the sender again.
    NotAwaited {
        send: TransitionId,
        reader: Option<Place>,
    },
    NeverServed(Place),
    /// This receive has a twin that leads elsewhere.
    Undetermined(TransitionId),
    /// The projection lacks this step.
    Missing(TransitionId),
    /// It lacks this receive, and the system has no proof that would show the receive to be dead.
    Unproved(TransitionId),
    /// It can do more than this state can.
    Differs(Place),
    Unreadable(String),
    TooLarge,
    Stopped(Limit),
}

const AT_ONCE: &str = "A protocol puts the messages in an order in which each can be read as it is sent.";

impl Hitch {
    pub fn explain(self, words: &Words, limits: &Limits) -> Obstacle {
        let model = words.model;
        let (step, state) = (|id| model.transition(id).span, |place| model.state(place).span);
        let kind = match self {
            Self::CannotSay(_) => Kind::Notation,
            Self::TooLarge | Self::Stopped(_) => Kind::Limit,
            _ => Kind::Behaviour,
        };
        let (message, spans) = match self {
            Self::CannotSay(extension) => {
                let span = match extension {
                    Extension::Action(id) => Some(step(id)),
                    Extension::State(place) => Some(state(place)),
                    _ => None,
                };
                (format!("Scribble cannot say {}.", words.extension(extension)), Vec::from_iter(span))
            }
            Self::NotAwaited { send, reader } => {
                let spans = [step(send)].into_iter().chain(reader.map(state)).collect();
                (not_awaited(words, send, reader), spans)
            }
            Self::NeverServed(place) => {
                let (who, activity) = (words.subject(place.participant), words.activity(place));
                (format!("{who} {activity} when the others have nothing more to send."), vec![state(place)])
            }
            Self::Undetermined(id) => {
                let (who, what) = (words.subject(id.participant), words.exchange(id));
                let rule = "In a protocol only a sender chooses.";
                (
                    format!("{who} can read {what} and then go on in either of two ways. {rule}"),
                    vec![step(id)],
                )
            }
            Self::Missing(id) => match contested(words, id) {
                Some(pair) => (contest(words, pair), pair.map(step).into()),
                None => {
                    let (who, what) = (words.subject(id.participant), words.options(&[id]));
                    (
                        format!("{who} can {what}, but only while a message waits to be read. {AT_ONCE}"),
                        vec![step(id)],
                    )
                }
            },
            Self::Unproved(id) => {
                let (who, what) = (words.name(id.participant), words.options(&[id]));
                let doubt = "The system is not proved safe, so that branch cannot be left out as dead.";
                (format!("The protocol has no place for {who} to {what} here. {doubt}"), vec![step(id)])
            }
            Self::Differs(place) => {
                let (who, activity) = (words.name(place.participant), words.activity(place));
                let message = format!(
                    "Where {who} {activity}, the protocol would let it do more, since it cannot tell the branches of a choice apart."
                );
                (message, vec![state(place)])
            }
            Self::Unreadable(why) => {
                (format!("The protocol that was written does not read back. {why}"), Vec::new())
            }
            Self::TooLarge => ("The protocol is too large to write.".into(), Vec::new()),
            Self::Stopped(limit) => {
                (format!("The {} before a protocol was found.", what_ran_out(limit, limits)), Vec::new())
            }
        };
        Obstacle { kind, message, spans }
    }
}

fn not_awaited(words: &Words, send: TransitionId, reader: Option<Place>) -> String {
    let from = Place { participant: send.participant, state: words.model.system.transition(send).from };
    let verb = if words.branches(from).len() > 1 { "may choose to send" } else { "sends" };
    let start = format!("{} {verb} {}", words.subject(send.participant), words.exchange(send));
    let Some(reader) = reader else { return format!("{start}, who never reads it.") };
    let (sends, receives) = words.sends_and_receives(reader);
    let is_from_sender = |&id: &TransitionId| words.partners(id) == [send.participant];
    let activity = words.activity(reader);
    match sends.is_empty() && receives.iter().all(is_from_sender) {
        true => format!("{start}, who at that point {activity}."),
        false => format!("{start}, who at that point {activity}. {AT_ONCE}"),
    }
}

/// Two branches of one state that different senders decide on: the step itself, or a receive of its message,
/// and a rival.
fn contested(words: &Words, id: TransitionId) -> Option<[TransitionId; 2]> {
    let system = &words.model.system;
    let passage = |id: TransitionId| (system.channel(id), system.transition(id).action.message());
    let reads =
        system.transitions().filter(|&(it, step)| step.action.is_receive() && passage(it) == passage(id));
    [id].into_iter().chain(reads.map(|it| it.0)).find_map(|id| {
        let sender = |id: TransitionId| system.channel(id).map(|it| it.from);
        let branches =
            words.branches(Place { participant: id.participant, state: system.transition(id).from });
        Some([id, branches.into_iter().find(|&other| sender(other) != sender(id))?])
    })
}

fn contest(words: &Words, mut pair: [TransitionId; 2]) -> String {
    pair.sort_unstable();
    let (who, options) = (words.subject(pair[0].participant), words.options(&pair));
    format!(
        "{who} can {options}, whichever comes first. In a protocol one sender makes each choice, \
         and the blocks of a `par` do not affect each other."
    )
}
