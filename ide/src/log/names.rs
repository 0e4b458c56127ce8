//! From the names in a line to the ids of a model.

use kmc_checker::v2::replay::Act;
use kmc_checker::v2::{Action, MessageId, NameId, ParticipantId, Peer, QueueId};
use kmc_model::{Model, signature};
use kmc_report::export::parts;
use kmc_report::replay::no_such_peer;
use kmc_report::text::clip;
use kmc_syntax::names::{is_blank, normal, quote};
use rustc_hash::FxHashMap;

use super::lines::{FIELDS, Fields};

/// How much is kept of a name that the model does not have.
const MAX_FOREIGN: usize = 200;

pub enum Misfit {
    Unreadable(String),
    /// An event of someone who is no participant.
    Stranger(String),
}

pub struct Names<'a> {
    model: &'a Model,
    peers: FxHashMap<&'a str, Peer>,
    messages: FxHashMap<&'a str, MessageId>,
    /// By [`squeezed`] spelling or signature, and then by label alone. `None` if several share one.
    loose: [FxHashMap<String, Option<MessageId>>; 2],
    silent_steps: FxHashMap<&'a str, NameId>,
    /// As [`kmc_report::replay::Narrator::foreign`].
    pub foreign: Vec<String>,
}

fn squeezed(name: &str) -> String {
    normal(name).replace(is_blank, "")
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model) -> Self {
        let queues = (0..).zip(&model.queues).map(|(id, it)| (&*it.name, QueueId(id).into()));
        let participants =
            (0..).zip(&model.participants).map(|(id, it)| (&*it.name, ParticipantId(id).into()));
        let messages = || (0..).zip(&model.messages).map(|(id, it)| (&**it, MessageId(id)));
        let mut loose = [FxHashMap::default(), FxHashMap::default()];
        for ((spelling, id), parts) in messages().zip(parts::messages(model)) {
            // Round brackets around numbers are no payload.
            let whole = if model.has_signatures && parts.arguments.is_empty() {
                signature(spelling)
            } else {
                spelling.into()
            };
            let label = whole.split_once('<').map(|it| it.0).filter(|it| !it.is_empty());
            for (known, name) in loose.iter_mut().zip([&*whole].into_iter().chain(label)) {
                known.entry(squeezed(name)).and_modify(|it| *it = None).or_insert(Some(id));
            }
        }
        Self {
            model,
            peers: queues.chain(participants).collect(),
            messages: messages().collect(),
            loose,
            silent_steps: (0..).zip(&model.silent_steps).map(|(id, it)| (&**it, NameId(id))).collect(),
            foreign: Vec::new(),
        }
    }

    /// `None` for an event of someone who is not `followed`.
    #[inline]
    pub fn event(
        &mut self,
        fields: &Fields,
        followed: impl Fn(ParticipantId) -> bool,
    ) -> Result<Option<(ParticipantId, Act)>, Misfit> {
        const FROM: usize = 0;
        const TO: usize = 1;
        let field = |at: usize| {
            let missing =
                || Misfit::Unreadable(format!("This line is not an event: it has no `{}`.", FIELDS[at]));
            fields.known[at].as_deref().ok_or_else(missing)
        };
        let kind = field(2)?;
        let (own, other, message) = match kind {
            "send" | "lose" => (field(FROM)?, field(TO)?, field(3)?),
            "receive" => (field(TO)?, field(FROM)?, field(3)?),
            "close" => (field(FROM)?, field(TO)?, ""),
            "closed" => (field(TO)?, field(FROM)?, ""),
            "silent" => (field(FROM)?, "", field(3)?),
            "crash" => (field(FROM)?, "", ""),
            _ => {
                return Err(Misfit::Unreadable(format!(
                    "This line is not an event: its `kind` is {}, and must be `send`, `receive`, `lose`, `close`, \
                     `closed`, `silent` or `crash`.",
                    quote(kind)
                )));
            }
        };
        let actor = self.known_peer(own).ok_or_else(|| Misfit::Stranger(no_such_peer(self.model, own)))?;
        let Peer::Participant(participant) = actor else {
            return Err(Misfit::Stranger(format!(
                "{} is a queue, and takes no step. `from` and `to` follow the message, also in a receive.",
                quote(own)
            )));
        };
        if !followed(participant) {
            return Ok(None);
        }
        let act = match kind {
            "send" => Act::Send(self.peer(other), self.message(message)?),
            "receive" => Act::Receive(self.peer(other), self.message(message)?),
            "lose" => Act::Lose(self.peer(other), self.message(message)?),
            "close" => Act::Close(self.peer(other)),
            "closed" => Act::Closed(self.peer(other)),
            "silent" => self.silent(participant, message),
            _ => Act::Crash,
        };
        Ok(Some((participant, act)))
    }

    #[inline]
    fn known_peer(&self, name: &str) -> Option<Peer> {
        self.peers.get(name).or_else(|| self.peers.get(&*normal(name))).copied()
    }

    #[inline]
    fn peer(&mut self, name: &str) -> Peer {
        self.known_peer(name).unwrap_or_else(|| QueueId(self.foreigner(self.model.queues.len(), name)).into())
    }

    #[inline]
    fn message(&mut self, name: &str) -> Result<MessageId, Misfit> {
        if let Some(&id) = self.messages.get(name) {
            return Ok(id);
        }
        let find = |name: &str| self.loose.iter().find_map(|known| known.get(name));
        let by_signature =
            || self.loose[0].get(&squeezed(&signature(name))).filter(|_| self.model.has_signatures);
        match find(name).or_else(|| find(&squeezed(name))).or_else(by_signature) {
            Some(&Some(id)) => Ok(id),
            Some(None) => Err(Misfit::Unreadable(format!(
                "Several messages of the model have the label {}. Spell this one with its payload.",
                quote(name)
            ))),
            None => Ok(MessageId(self.foreigner(self.model.messages.len(), name))),
        }
    }

    fn silent(&mut self, participant: ParticipantId, name: &str) -> Act {
        let known = self.silent_steps.get(name).or_else(|| self.silent_steps.get(&*normal(name))).copied();
        let does =
            |id| self.model.system.transitions_of(participant).any(|(_, it)| it.action == Action::Silent(id));
        match known {
            _ if name == "else" && !known.is_some_and(does) => Act::Else,
            Some(id) => Act::Silent(id),
            None => Act::Silent(NameId(self.foreigner(self.model.silent_steps.len(), name))),
        }
    }

    fn foreigner(&mut self, known: usize, name: &str) -> u32 {
        self.foreign.push(clip(name, MAX_FOREIGN));
        (known + self.foreign.len() - 1) as u32
    }
}
