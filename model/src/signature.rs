//! When two spellings are one message.

use std::borrow::Cow;
use std::sync::Arc;

use kmc_checker::v2::{Action, MessageId, ParticipantId, Peer};
use kmc_syntax::names::{is_blank, normal};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Model;
use crate::interner::Interner;

/// A message of Scribble or DOT as a `.kmc` file spells it. Blanks and the names of payloads mean
/// nothing: `add(x: int, y: int)` is `add<int,int>`, and `ready()` is `ready`.
pub fn signature(spelling: &str) -> Cow<'_, str> {
    let Some((label, payload)) = spelling.strip_suffix(')').and_then(|open| open.split_once('(')) else {
        return spelling.into();
    };
    let bare = |text: &str| text.replace(is_blank, "");
    let unnamed = |element: &str| match element.split_once(':') {
        // `::` belongs to a path.
        Some((_, sort)) if !sort.starts_with(':') => bare(sort),
        _ => bare(element),
    };
    match payload.split(',').map(unnamed).collect::<Vec<_>>().join(",") {
        sorts if sorts.is_empty() => bare(label).into(),
        sorts => format!("{}<{sorts}>", bare(label)).into(),
    }
}

/// A message keeps the spelling that it was first seen with.
pub(super) fn intern_by_signature(messages: &mut Interner, spelling: &str) -> MessageId {
    MessageId(messages.intern_as(&normal(&signature(spelling)), spelling))
}

/// Spellings with one signature are one message where a graph sends or reads them, and nowhere else.
#[derive(Default)]
pub(crate) struct Synonyms {
    by_signature: FxHashMap<String, MessageId>,
    /// By message: the first that has its signature.
    firsts: Vec<MessageId>,
    /// The graphs, and the named queues that they use.
    pub ends: FxHashSet<Peer>,
}

impl Synonyms {
    /// Call it for every message, in the order of their ids.
    pub fn add(&mut self, message: MessageId, spelling: &str) {
        if message.index() == self.firsts.len() {
            let key = normal(&signature(spelling)).into_owned();
            self.firsts.push(*self.by_signature.entry(key).or_insert(message));
        }
    }

    /// Makes a spelling stand for itself.
    pub fn keep_apart(&mut self, message: MessageId) {
        self.firsts[message.index()] = message;
    }

    pub fn first(&self, message: MessageId) -> MessageId {
        self.firsts[message.index()]
    }

    pub fn between(&self, owner: ParticipantId, peer: Peer, message: MessageId) -> MessageId {
        let has_graph = self.ends.contains(&owner.into()) || self.ends.contains(&peer);
        if has_graph { self.first(message) } else { message }
    }

    /// Takes out of a model the spellings that only ever stand for another.
    pub fn drop_unused(&self, model: &mut Model) {
        let mut stays: Vec<_> =
            self.firsts.iter().enumerate().map(|(id, first)| first.index() == id).collect();
        let used = model.system.transitions().filter_map(|(_, transition)| transition.action.message());
        used.for_each(|message| stays[message.index()] = true);
        let mut ids = Vec::new();
        for (spelling, stays) in std::mem::take(&mut model.messages).into_iter().zip(stays) {
            ids.push(MessageId(model.messages.len() as u32));
            model.messages.extend(stays.then_some(spelling));
        }
        for transition in
            Arc::make_mut(&mut model.system).automata.iter_mut().flat_map(|it| &mut it.transitions)
        {
            if let Action::Send(_, message) | Action::Receive(_, message) = &mut transition.action {
                *message = ids[message.index()];
            }
        }
    }
}
