//! Fills the index of symbols. Where none is kept, all of this does nothing.

use kmc_checker::v2::{Direction, MessageId, StateId};
use kmc_syntax::source::Span;

use super::assemble::Partners;
use super::{ActionSource, Builder};
use crate::directory::Directory;
use crate::symbols::{self, Occurrence, OutlineItem, Role, Symbol, SymbolId, SymbolKind, Symbols};

/// One spelling on one channel.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct MessageKey {
    /// `None` is anyone.
    pub from: Option<SymbolId>,
    pub to: SymbolId,
    /// A position in the builder's names.
    pub spelling: u32,
}

impl Builder<'_> {
    pub fn symbols(&mut self) -> Option<&mut Symbols> {
        self.symbols.as_deref_mut()
    }

    pub fn keyword(&mut self, span: Span) {
        if let Some(symbols) = self.symbols() {
            symbols.keywords.push(span);
        }
    }

    pub fn region(&mut self, span: Span) {
        if let Some(symbols) = self.symbols() {
            symbols.regions.push(span);
        }
    }

    pub fn symbol(&mut self, name: &str, kind: SymbolKind, definition: Option<Span>) -> Option<SymbolId> {
        let model = self.model;
        Some(self.symbols()?.add(Symbol { name: name.to_owned(), kind, model, definition }))
    }

    /// One that nothing defines.
    fn symbol_named(&mut self, name: u32, kind: SymbolKind) -> Option<SymbolId> {
        let name = self.name(name).to_owned();
        self.symbol(&name, kind, None)
    }

    pub fn kind_of(&mut self, symbol: Option<SymbolId>) -> Option<&mut SymbolKind> {
        Some(&mut self.symbols()?.symbols[symbol?.0 as usize].kind)
    }

    pub fn mention(&mut self, span: Span, symbol: Option<SymbolId>, role: Role) {
        if let Some((symbols, symbol)) = self.symbols().zip(symbol) {
            symbols.mention(span, symbol, role);
        }
    }

    pub fn heading(&mut self, symbol: Option<SymbolId>, span: Span) {
        if let Some((symbols, symbol)) = self.symbols().zip(symbol) {
            symbols.headings.push((symbol, span));
        }
    }

    /// Gives the item's position.
    pub fn outline(
        &mut self,
        symbol: Option<SymbolId>,
        span: Span,
        name: Span,
        parent: Option<u32>,
    ) -> Option<u32> {
        let outline = &mut self.symbols()?.outline;
        outline.push(OutlineItem { symbol: symbol?, span, name, parent });
        Some(outline.len() as u32 - 1)
    }

    /// Indexes a state of the current participant, and outlines it if it is defined.
    pub fn local(
        &mut self,
        name: &str,
        definition: Option<Span>,
        kind: impl FnOnce(SymbolId) -> SymbolKind,
    ) -> Option<SymbolId> {
        let (owner, parent) = self.current().indexed?;
        let symbol = self.symbol(name, kind(owner), definition);
        definition.and_then(|name| self.outline(symbol, name, name, Some(parent)));
        symbol
    }

    /// That of a participant or queue, or else one for all the uses of an unknown name.
    pub fn partner_symbol(&mut self, name: u32, directory: &Directory) -> Option<SymbolId> {
        self.symbols.as_ref()?;
        let known = directory
            .get(name)
            .map(|entry| entry.symbol)
            .or_else(|| self.unknown_symbols.get(&name).copied());
        known.unwrap_or_else(|| {
            let symbol = self.symbol_named(name, SymbolKind::Participant { id: None });
            self.unknown_symbols.insert(name, symbol);
            symbol
        })
    }

    /// Whether a name is the number that an unnamed machine goes by.
    pub fn is_unnamed(&self, name: u32, directory: &Directory) -> bool {
        directory
            .position(name)
            .and_then(|position| self.drafts.get(position))
            .is_some_and(|draft| !draft.named)
    }

    /// A message as a position in the names.
    pub fn spelling(&mut self, message: MessageId) -> u32 {
        let message = self.synonyms.as_ref().map_or(message, |it| it.first(message));
        self.names.intern(&self.messages.names[message.index()])
    }

    /// Gives `key` a new symbol, unless it is to share one.
    pub fn message_symbol(&mut self, key: MessageKey, shared: Option<SymbolId>) -> Option<SymbolId> {
        let kind = SymbolKind::Message { from: key.from.unwrap_or(key.to), to: key.to };
        let symbol = shared.or_else(|| self.symbol_named(key.spelling, kind))?;
        self.message_symbols.insert(key, symbol);
        Some(symbol)
    }

    /// Indexes every header, and the actions of machines. Those of local types come first.
    pub fn index(&mut self, directory: &Directory, partners: &Partners) {
        for (position, partners) in partners.iter().enumerate() {
            let draft = &self.drafts[position];
            let (Some((owner, item)), Some(symbols)) = (draft.indexed, self.symbols.as_deref_mut()) else {
                return;
            };
            symbols.mention(draft.header, owner, if draft.named { Role::Definition } else { Role::Unnamed });
            symbols.outline[item as usize].span = draft.span;
            symbols.regions.push(draft.span);
            let draft = &mut self.drafts[position];
            let (actions, written) = (std::mem::take(&mut draft.actions), std::mem::take(&mut draft.written));
            for ((action, written), partner) in actions.iter().zip(written).zip(partners) {
                let entry = partner.map(|partner| &directory.entries[partner.entry as usize]);
                let is_index =
                    entry.is_some_and(|it| it.name != action.partner || self.is_unnamed(it.name, directory));
                let partner =
                    entry.map_or_else(|| self.partner_symbol(action.partner, directory), |it| it.symbol);
                self.mention(
                    action.source.partner,
                    partner,
                    if is_index { Role::Index } else { Role::Reference },
                );
                let is_queue = entry.is_some_and(|it| it.is_queue);
                partner
                    .and_then(|partner| self.index_action(action.message, written, owner, partner, is_queue));
            }
        }
    }

    fn index_action(
        &mut self,
        message: Option<MessageId>,
        (written, state): (ActionSource, Option<StateId>),
        owner: SymbolId,
        partner: SymbolId,
        is_queue: bool,
    ) -> Option<()> {
        let ActionSource { source, direction, operator, label, payload } = written;
        let near = if is_queue { partner } else { owner };
        let (from, to, role) = match direction {
            Direction::Send => (near, partner, Role::Send),
            Direction::Receive => (partner, near, Role::Receive),
        };
        let message = message.and_then(|message| {
            let key = MessageKey { from: Some(from), to, spelling: self.spelling(message) };
            let known = [key, MessageKey { from: None, ..key }]
                .iter()
                .find_map(|it| self.message_symbols.get(it).copied());
            known.or_else(|| self.message_symbol(key, None))
        });
        let symbols = self.symbols()?;
        symbols.occurrences.extend(message.map(|symbol| Occurrence { span: label, symbol, role, payload }));
        let (span, from) = (source.span, state);
        symbols.actions.push(symbols::Action { span, owner, partner, direction, operator, message, from });
        Some(())
    }
}
