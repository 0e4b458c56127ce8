//! Assembles a model from what a front end finds, in one file or several. Partners go by name until
//! every participant is known.

mod assemble;
mod extras;
mod index;

use std::ops::Range;

use kmc_checker::v2::{Direction, MessageId, ParticipantId, Peer, StateId};
use kmc_syntax::limits::{self, MAX_PARTICIPANTS, MAX_TRANSITIONS};
use kmc_syntax::problems::Problems;
use kmc_syntax::source::Span;
use rustc_hash::FxHashMap;

pub(crate) use self::extras::{Extras, Step};
pub(crate) use self::index::MessageKey;
use crate::directory::Family;
use crate::interner::Interner;
use crate::partners::Names;
use crate::signature::Synonyms;
use crate::symbols::{SymbolId, SymbolKind, Symbols};
use crate::{StateSource, TransitionSource};

/// Where a send or receive is written. Several transitions may share one.
#[derive(Clone, Copy)]
pub(super) struct ActionSource {
    pub source: TransitionSource,
    pub direction: Direction,
    pub operator: Span,
    pub label: Span,
    pub payload: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ActionId(u32);

pub(super) struct Action {
    pub source: TransitionSource,
    pub direction: Direction,
    /// A position in the builder's names.
    pub partner: u32,
    message: Option<MessageId>,
}

/// A participant or a family whose partners are not resolved yet. That of a local type has only its
/// header, since expansion gives it the rest.
pub(super) struct Draft {
    /// A position in the builder's names.
    pub name: u32,
    pub named: bool,
    pub family: Option<Family>,
    /// The id of its first member.
    first: u32,
    /// The name to go by instead, if the others use only that one.
    pub alias: Option<&'static str>,
    pub header: Span,
    pub span: Span,
    /// Where partners may be numbers: the drafts of its file, which they count.
    pub numbered: Option<Range<usize>>,
    pub initial: StateId,
    pub states: Vec<StateSource>,
    pub actions: Vec<Action>,
    /// In step with the actions, where an index is kept: how each is written, and at which state.
    written: Vec<(ActionSource, Option<StateId>)>,
    pub transitions: Vec<(StateId, ActionId, StateId)>,
    pub extras: Extras,
    pub is_graph: bool,
    /// The symbol and the outline item, where an index is kept.
    pub indexed: Option<(SymbolId, u32)>,
}

impl Draft {
    pub fn state(&mut self, name: Option<String>, span: Span) -> StateId {
        self.states.push(StateSource { name, span });
        StateId(self.states.len() as u32 - 1)
    }

    /// Tells the index which state an action is written at.
    pub fn place(&mut self, action: ActionId, from: StateId) {
        if let Some((_, state)) = self.written.get_mut(action.0 as usize) {
            *state = Some(from);
        }
    }
}

pub(super) struct Builder<'s> {
    pub problems: Problems,
    /// Set when unreadable text may have defined a participant, so that no partner is called unknown.
    pub lost_definition: bool,
    /// Set before the first action of a system that has DOT in it, where one message has several spellings.
    pub synonyms: Option<Synonyms>,
    /// The first thing that was dropped from the system, on the ground that it has an error.
    left_out: Option<Span>,
    symbols: Option<&'s mut Symbols>,
    model: u32,
    /// Of participants, queues, definitions, variables and whatever else is not a message.
    pub names: Interner,
    messages: Interner,
    drafts: Vec<Draft>,
    /// Counted against [`MAX_TRANSITIONS`].
    spent: usize,
    partners: Names,
    /// By name: the symbol of a partner that is not defined.
    unknown_symbols: FxHashMap<u32, Option<SymbolId>>,
    message_symbols: FxHashMap<MessageKey, SymbolId>,
}

impl<'s> Builder<'s> {
    /// Starts the model at position `model` of its file. Without `symbols` no index is kept.
    pub fn new(symbols: Option<&'s mut Symbols>, model: u32) -> Self {
        let (problems, names, messages, drafts, partners, unknown_symbols, message_symbols) =
            Default::default();
        Self {
            problems,
            lost_definition: false,
            synonyms: None,
            left_out: None,
            symbols,
            model,
            names,
            messages,
            drafts,
            spent: 0,
            partners,
            unknown_symbols,
            message_symbols,
        }
    }

    pub fn model(&self) -> u32 {
        self.model
    }

    pub fn name(&self, name: u32) -> &str {
        &self.names.names[name as usize]
    }

    pub fn message(&mut self, spelling: &str) -> MessageId {
        let message = MessageId(self.messages.intern(spelling));
        self.synonyms.iter_mut().for_each(|it| it.add(message, spelling));
        message
    }

    /// What a message means between two ends. Call it once partners are resolved.
    pub fn between(&self, owner: ParticipantId, peer: Peer, message: MessageId) -> MessageId {
        self.synonyms.as_ref().map_or(message, |it| it.between(owner, peer, message))
    }

    /// How many messages there are so far.
    pub fn messages(&self) -> usize {
        self.messages.names.len()
    }

    /// How many participants there are so far, with every member of each family.
    pub fn members(&self) -> u32 {
        self.drafts.last().map_or(0, |last| last.first + last.family.as_ref().map_or(1, Family::size))
    }

    /// How many drafts there are so far.
    pub fn participants(&self) -> u32 {
        self.drafts.len() as u32
    }

    /// Starts a participant, which what follows belongs to. False, with an error, beyond the limit.
    #[must_use]
    pub fn participant(&mut self, name: Option<&str>, header: Span) -> bool {
        if self.members() as usize == MAX_PARTICIPANTS {
            self.problems.push(limits::too_many_participants(header));
            self.lost_definition = true;
            return false;
        }
        let id = ParticipantId(self.members());
        let spelling = name.map_or_else(|| id.0.to_string(), str::to_owned);
        let symbol = self.symbol(&spelling, SymbolKind::Participant { id: Some(id) }, Some(header));
        let indexed = symbol.zip(self.outline(symbol, header, header, None));
        self.drafts.push(Draft {
            name: self.names.intern(&spelling),
            named: name.is_some(),
            family: None,
            first: id.0,
            alias: None,
            header,
            span: header,
            numbered: None,
            initial: StateId(0),
            states: Vec::new(),
            actions: Vec::new(),
            written: Vec::new(),
            transitions: Vec::new(),
            extras: Extras::default(),
            is_graph: false,
            indexed,
        });
        true
    }

    /// The participant that was started last.
    pub fn current(&mut self) -> &mut Draft {
        self.drafts.last_mut().expect("a participant was started")
    }

    /// Records a send or receive. One with no message yet is indexed, and makes no transition.
    pub fn action(&mut self, partner: &str, message: Option<&str>, written: ActionSource) -> ActionId {
        let partner = self.names.intern(partner);
        let message = message.map(|message| self.message(message));
        let draft = self.current();
        draft.written.extend(draft.indexed.map(|_| (written, None)));
        draft.actions.push(Action { source: written.source, direction: written.direction, partner, message });
        ActionId(draft.actions.len() as u32 - 1)
    }

    pub fn transition(&mut self, from: StateId, action: ActionId, to: StateId) {
        self.current().transitions.push((from, action, to));
    }

    /// Accounts for steps of deriving transitions. False, with an error at `span`, beyond the limit.
    #[must_use]
    pub fn spend(&mut self, steps: usize, span: Span) -> bool {
        let was_within = self.spent <= MAX_TRANSITIONS;
        self.spent = self.spent.saturating_add(steps).min(MAX_TRANSITIONS + 1);
        if was_within && self.spent > MAX_TRANSITIONS {
            self.problems.push(limits::too_many_transitions(span));
        }
        self.spent <= MAX_TRANSITIONS
    }

    pub fn spent(&self) -> usize {
        self.spent
    }
}
