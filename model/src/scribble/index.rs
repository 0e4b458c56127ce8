//! The symbol index of a file of protocols.

use std::borrow::Cow;

use kmc_checker::v2::ParticipantId;
use kmc_syntax::names::normal;
use kmc_syntax::source::{FileId, Sources, Span};
use rustc_hash::FxHashMap;

use super::names::{Kind, Names, Owner};
use super::protocols::{Binder, Message, Protocol, Reference, Statement};
use crate::symbols::{Occurrence, OutlineItem, Role, Symbol, SymbolId, SymbolKind, Symbols};
use crate::{Constant, Model, signature};

/// The model that the symbols of a protocol belong to.
#[derive(Clone, Copy)]
pub(super) struct Home {
    pub model: u32,
    /// False for an `aux` protocol, which goes with the first model that uses it.
    pub own: bool,
}

struct Indexer<'a> {
    sources: &'a Sources,
    names: &'a Names<'a>,
    constants: FxHashMap<Cow<'a, str>, SymbolId>,
    /// By the span of their names.
    binders: FxHashMap<Span, SymbolId>,
    symbols: &'a mut Symbols,
    /// For each protocol, its symbol, which those of its roles follow.
    protocols: Vec<SymbolId>,
    /// The protocol that is being indexed, and its model.
    current: usize,
    model: u32,
    unknown_roles: FxHashMap<(usize, &'a str), SymbolId>,
    messages: FxHashMap<(SymbolId, SymbolId, String), SymbolId>,
}

pub(super) fn index(
    all: &[Protocol],
    names: &Names,
    given: &[Constant],
    homes: &[Home],
    models: &[Model],
    symbols: &mut Symbols,
) {
    let imports = names.modules.iter().flat_map(|module| &module.imports);
    symbols.links.extend(imports.filter_map(|it| Some((it.span, *it.file.as_ref().ok()?))));
    let (constants, binders, protocols, current, model, unknown_roles, messages) = Default::default();
    let sources = names.sources;
    let mut indexer = Indexer {
        sources,
        names,
        constants,
        binders,
        symbols,
        protocols,
        current,
        model,
        unknown_roles,
        messages,
    };
    for constant in given {
        // One that is only set stands at its first use.
        let definition = Some(constant.span).filter(|&it| it != constant.expression);
        let symbol =
            indexer.add(constant.span, SymbolKind::Constant { value: Some(constant.value) }, definition);
        indexer.constants.insert(normal(sources.text(constant.span)), symbol);
    }
    for (protocol, home) in all.iter().zip(homes) {
        indexer.model = home.model;
        let symbol = indexer.add(protocol.anchor(), SymbolKind::Protocol, protocol.name);
        indexer.protocols.push(symbol);
        let participants = &models[home.model as usize].participants;
        for &role in &protocol.roles {
            let first = participants.partition_point(|it| it.header < role);
            let id = (home.own && first < participants.len()).then_some(ParticipantId(first as u32));
            indexer.add(role, SymbolKind::Participant { id }, Some(role));
        }
    }
    for (position, (protocol, home)) in all.iter().zip(homes).enumerate() {
        (indexer.current, indexer.model) = (position, home.model);
        let (outlined, regions) = (indexer.symbols.outline.len(), indexer.symbols.regions.len());
        indexer.protocol(protocol);
        indexer.numbers(protocol);
        if protocol.span.file != FileId(0) {
            indexer.symbols.outline.truncate(outlined);
            indexer.symbols.regions.truncate(regions);
        }
    }
}

impl Indexer<'_> {
    fn add(&mut self, name: Span, kind: SymbolKind, definition: Option<Span>) -> SymbolId {
        let name = self.sources.text(name).to_owned();
        let symbol = self.symbols.add(Symbol { name, kind, model: self.model, definition });
        definition.into_iter().for_each(|span| self.symbols.mention(span, symbol, Role::Definition));
        symbol
    }

    fn role_symbol(&self, protocol: usize, position: usize) -> SymbolId {
        SymbolId(self.protocols[protocol].0 + 1 + position as u32)
    }

    fn protocol(&mut self, protocol: &Protocol) {
        if protocol.span.is_empty() {
            return;
        }
        let (owner, parent) = (self.protocols[self.current], Some(self.symbols.outline.len() as u32));
        self.symbols.outline.push(OutlineItem {
            symbol: owner,
            span: protocol.span,
            name: protocol.anchor(),
            parent: None,
        });
        self.symbols.regions.push(protocol.span);
        self.symbols
            .regions
            .extend(protocol.blocks.iter().skip(1).map(|block| block.span).filter(|it| !it.is_empty()));
        for (position, &name) in protocol.roles.iter().enumerate() {
            let symbol = self.role_symbol(self.current, position);
            self.symbols.outline.push(OutlineItem { symbol, span: name, name, parent });
        }
        let (mut labels, outlined) = (FxHashMap::default(), self.symbols.outline.len());
        for statement in protocol.blocks.iter().flat_map(|block| &block.statements) {
            match statement {
                Statement::Transfer(transfer) => {
                    transfer.message.iter().for_each(|message| self.delegations(message));
                    let Some(from) = transfer.from.as_ref().map(|from| self.role(from.name)) else {
                        continue;
                    };
                    for to in &transfer.to {
                        let to = self.role(to.name);
                        if let Some(message) = &transfer.message {
                            self.message(message, from, to, &[Role::Send, Role::Receive]);
                        }
                    }
                }
                Statement::Choice { chooser, .. } => drop(chooser.as_ref().map(|it| self.role(it.name))),
                Statement::Foreach { header, binders, body } => {
                    let scope = header.to(protocol.blocks[*body].span);
                    binders
                        .iter()
                        .for_each(|binder| self.binder(binder, SymbolKind::Binder { owner, scope }));
                }
                Statement::Rec { label: Some(name), body } => {
                    let scope = name.to(protocol.blocks[*body].span);
                    let symbol =
                        self.add(*name, SymbolKind::Variable { owner, state: None, scope }, Some(*name));
                    self.symbols.outline.push(OutlineItem { symbol, span: scope, name: *name, parent });
                    labels.insert(*body, symbol);
                }
                Statement::Rec { .. } | Statement::Par { .. } => {}
                Statement::Continue { label, .. } => {
                    let unbound = SymbolKind::Variable { owner, state: None, scope: label.span.before() };
                    let bound = label.target.and_then(|body| labels.get(&body).copied());
                    let symbol = bound.unwrap_or_else(|| self.add(label.span, unbound, None));
                    self.symbols.mention(label.span, symbol, Role::Reference);
                }
                Statement::Do(call) => {
                    self.mention_protocol(&call.path);
                    let roles: Vec<_> = call.roles.iter().map(|role| self.role(role.name)).collect();
                    for argument in &call.arguments {
                        self.delegations(argument);
                        // Which of the roles exchange it is up to the callee.
                        let is_message = argument.payload.is_some() || self.declaration(argument).is_some();
                        if let ([from, .., to], true) = (&roles[..], is_message) {
                            self.message(argument, *from, *to, &[Role::Reference]);
                        }
                    }
                }
            }
        }
        self.symbols.outline[outlined..].sort_by_key(|item| item.name);
    }

    fn binder(&mut self, binder: &Binder, kind: SymbolKind) {
        self.role(binder.role);
        let symbol = self.add(binder.name, kind, Some(binder.name));
        self.symbols.headings.push((symbol, binder.span));
        self.binders.insert(binder.name, symbol);
    }

    fn numbers(&mut self, protocol: &Protocol) {
        for number in &protocol.numbers {
            let name = normal(self.sources.text(number.span));
            let known = number.binder.map_or_else(|| self.constants.get(&name), |it| self.binders.get(&it));
            let symbol = known.copied().unwrap_or_else(|| {
                let symbol = self.add(number.span, SymbolKind::Constant { value: None }, None);
                self.constants.insert(name, symbol);
                symbol
            });
            self.symbols.mention(number.span, symbol, Role::Reference);
        }
    }

    fn role(&mut self, role: Reference) -> SymbolId {
        let key = (self.current, self.sources.text(role.span));
        let defined = role.target.map(|position| self.role_symbol(self.current, position));
        let symbol = defined.or(self.unknown_roles.get(&key).copied()).unwrap_or_else(|| {
            let symbol = self.add(role.span, SymbolKind::Participant { id: None }, None);
            self.unknown_roles.insert(key, symbol);
            symbol
        });
        self.symbols.mention(role.span, symbol, Role::Reference);
        symbol
    }

    fn mention_protocol(&mut self, path: &[Span]) -> Option<usize> {
        let (&name, found) = (path.last()?, self.names.protocol(path));
        let symbol =
            found.map(|at| self.protocols[at]).unwrap_or_else(|| self.add(name, SymbolKind::Protocol, None));
        self.symbols.mention(name, symbol, Role::Reference);
        if let ([first, .., _], Owner::Module(module)) = (path, self.names.owner(path, Kind::Protocol)) {
            self.symbols.links.push((first.to(path[path.len() - 2]), FileId(module as u32)));
        }
        found
    }

    fn delegations(&mut self, message: &Message) {
        for element in message.payload.iter().flat_map(|payload| &payload.elements) {
            if let Some(role) = element.delegated
                && let Some(protocol) = self.mention_protocol(&element.sort)
                && let Some(position) = self.names.headers[protocol].roles.find(role)
            {
                self.symbols.mention(role, self.role_symbol(protocol, position), Role::Reference);
            }
        }
    }

    /// The `sig`, a parameter or else a declaration, that a message with no brackets names.
    fn declaration(&self, message: &Message) -> Option<Span> {
        let header = &self.names.headers[self.current];
        let parameter = header.parameter_names.find_path(&message.label).map(|at| header.parameters[at]);
        let declared = || self.names.signature(&message.label);
        parameter
            .filter(|it| it.is_signature)
            .map(|it| it.name)
            .or_else(declared)
            .filter(|_| message.payload.is_none())
    }

    fn message(&mut self, message: &Message, from: SymbolId, to: SymbolId, roles: &[Role]) {
        let Some(&span) = message.label.last() else { return };
        let key = (from, to, signature(self.sources.text(message.span)).into_owned());
        let symbol = self.messages.get(&key).copied().unwrap_or_else(|| {
            let symbol = self.add(message.span, SymbolKind::Message { from, to }, self.declaration(message));
            self.messages.insert(key, symbol);
            symbol
        });
        let payload = message.payload.as_ref().map(|payload| payload.span).filter(|span| !span.is_empty());
        self.symbols.occurrences.extend(roles.iter().map(|&role| Occurrence { span, symbol, role, payload }));
    }
}
