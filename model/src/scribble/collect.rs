//! Lists the protocols of a tree, each with its syntax errors and with what is whole enough to have a meaning.

use std::borrow::Cow;

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::MAX_PROBLEMS;
use kmc_syntax::names::normal;
use kmc_syntax::problems::syntax;
use kmc_syntax::scribble::{A_PROTOCOL, Node, Parse, SyntaxKind, ast};
use kmc_syntax::source::Span;
use kmc_syntax::tree::{self, AstNode, Event};
use rustc_hash::{FxHashMap, FxHashSet};

use super::indices::{Numbers, Values};
use super::pragma;
use super::protocols::{
    Binder, Block, BlockId, Call, Element, Message, Module, Parameter, Payload, Protocol, Reference, Role,
    Statement, Transfer, Verb,
};
use crate::Feature;

/// Adds a file's protocols to `all`. Every error is given to one, which is made up if need be.
pub(super) fn module(parse: &Parse, values: &Values, module: &mut Module, all: &mut Vec<Protocol>) {
    module.lost_definition = parse.lost_definition();
    let (mut protocols, has_pragma) = (Vec::<Protocol>::new(), pragma::has_crashes(parse));
    let mut errors = parse.errors().iter();
    // An error outside the protocols goes to the next one.
    let mut waiting: Vec<Diagnostic> = Vec::new();
    for element in parse.root().elements() {
        let tree::Element::Node(node) = element else {
            waiting.extend((element.kind() == SyntaxKind::Fault).then(|| error(&mut errors, element.span())));
            continue;
        };
        let faults = node.leaves().take_while(|_| !parse.errors().is_empty());
        let faults = faults.filter(|token| token.kind() == SyntaxKind::Fault).take(MAX_PROBLEMS + 1);
        let own = faults.map(|fault| error(&mut errors, fault.span()));
        if let (SyntaxKind::Leftover, Some(last)) = (node.kind(), protocols.last_mut()) {
            own.for_each(|problem| last.problems.push(problem));
            last.well_nested = false;
            continue;
        }
        waiting.extend(own);
        match ast::Item::cast(node) {
            Some(ast::Item::Protocol(written)) => {
                let mut protocol = protocol(written, values);
                protocol.has_crashes |= has_pragma;
                // A feature is refused at its first use.
                let mut refused = FxHashSet::default();
                waiting
                    .retain(|it| it.code != Code::UnsupportedFeature || refused.insert(it.message.clone()));
                // What is refused may bring in further roles.
                protocol.whole_header &= refused.is_empty();
                protocol.problems.extend(waiting.drain(..));
                module.lost_definition |= protocol.name.is_none();
                protocols.push(protocol);
            }
            Some(ast::Item::TypeDeclaration(it)) => {
                let names = if it.is_signature() { &mut module.signatures } else { &mut module.types };
                names.extend(it.name().map(|name| name.span()));
                let definition = it.name().zip(it.foreign_name());
                module.definitions.extend(definition.map(|(name, foreign)| [name.span(), foreign.span()]));
            }
            _ => {}
        }
    }
    if protocols.is_empty() {
        if waiting.is_empty() && module.anchor().is_none() {
            let last =
                parse.root().token_before(u32::MAX).map_or(parse.root().span().before(), |it| it.span());
            waiting.push(syntax(last, format!("This file defines no system. Expected {A_PROTOCOL}.")));
        }
        let stand_in = |first: &Diagnostic| Protocol { keywords: first.span, ..Protocol::default() };
        protocols.extend(waiting.first().map(stand_in));
    }
    if let Some(last) = protocols.last_mut() {
        waiting.into_iter().for_each(|problem| last.problems.push(problem));
    }
    module.protocols = all.len()..all.len() + protocols.len();
    all.append(&mut protocols);
}

/// The error of the next fault. The parser words only so many, but each must still bar its protocol.
fn error(errors: &mut std::slice::Iter<Diagnostic>, fault: Span) -> Diagnostic {
    errors.next().cloned().unwrap_or_else(|| {
        syntax(
            fault,
            format!("There is an error here. Only the first {MAX_PROBLEMS} of a file are described."),
        )
    })
}

fn protocol<'t>(written: ast::Protocol<'t>, values: &'t Values) -> Protocol {
    let parameter =
        |it: ast::Parameter| Some(Parameter { name: it.name()?.span(), is_signature: it.is_signature() });
    let reliable = written.roles().map(ast::Roles::reliable).unwrap_or_default();
    let (list, open, labels, ignorable) = Default::default();
    let mut blocks =
        Blocks { list, open, labels, numbers: Numbers::new(values), ignorable, well_nested: true };
    for event in written.syntax().walk() {
        match event {
            Event::Enter(node) => blocks.enter(node),
            Event::Leave(node) => blocks.leave(node),
            Event::Token(_) => {}
        }
    }
    let mut protocol = Protocol {
        name: written.name().map(|name| name.span()),
        keywords: written.keywords(),
        span: written.span(),
        aux: written.is_aux(),
        parameters: written.parameters().filter_map(parameter).collect(),
        roles: written.roles().into_iter().flat_map(ast::Roles::iter).map(ast::Role::name).collect(),
        has_crashes: reliable.contains(&true),
        reliable,
        is_explicit: written.is_explicit(),
        ignorable: blocks.ignorable,
        numbers: blocks.numbers.uses,
        whole_header: written.roles().is_some_and(ast::Roles::is_whole),
        well_nested: blocks.well_nested && written.body().is_some(),
        blocks: blocks.list,
        problems: Default::default(),
    };
    protocol.problems.extend(blocks.numbers.problems);
    protocol
}

/// The blocks of one protocol, as far as a walk has come.
struct Blocks<'t> {
    list: Vec<Block>,
    open: Vec<BlockId>,
    /// For each label, the bodies of the open `rec`s that bind it.
    labels: FxHashMap<Cow<'t, str>, Vec<BlockId>>,
    numbers: Numbers<'t>,
    ignorable: Vec<(Feature, Span)>,
    well_nested: bool,
}

impl<'t> Blocks<'t> {
    fn enter(&mut self, node: Node<'t>) {
        let around = self.open.last().copied();
        let feature = match node.kind() {
            SyntaxKind::Refinement => Some(Feature::Refinements),
            SyntaxKind::Timing => Some(Feature::Timing),
            _ => None,
        };
        if let Some(feature) = feature.filter(|&it| self.ignorable.iter().all(|known| known.0 != it)) {
            self.ignorable.push((feature, node.span()));
        } else if let Some(block) = ast::Block::cast(node) {
            let id = self.list.len();
            if let Some(Statement::Choice { branches: blocks, .. } | Statement::Par { blocks, .. }) =
                around.and_then(|around| self.list[around].statements.last_mut())
            {
                blocks.push(id);
            }
            self.well_nested &= block.has_both_braces();
            self.list.push(Block { span: block.span(), statements: Vec::new() });
            self.open.push(id);
        } else if let Some(around) = around
            && let Some(statement) = ast::Statement::cast(node).and_then(|it| self.statement(it))
        {
            self.list[around].statements.push(statement);
        }
    }

    fn leave(&mut self, node: Node<'t>) {
        if node.kind() == SyntaxKind::Block {
            self.open.pop();
        } else if let Some(label) = ast::Rec::cast(node).and_then(ast::Rec::label) {
            self.labels.get_mut(&normal(label.text())).and_then(Vec::pop);
        } else if let Some(foreach) = ast::Foreach::cast(node) {
            self.numbers.unbind(foreach.binders().filter_map(ast::Binder::name).count());
        }
    }

    /// The id of the block that comes next, which is made up if it is missing.
    fn body(&mut self, body: Option<ast::Block>, statement: ast::Statement) -> BlockId {
        let id = self.list.len();
        if body.is_none() {
            self.list.push(Block { span: statement.span().after(), statements: Vec::new() });
            self.well_nested = false;
        }
        id
    }

    fn role(&mut self, role: ast::Role<'t>) -> Role {
        let indices = role.index().map(|it| Box::new(self.numbers.range(it.ends(), it.span())));
        Role { span: role.span(), name: role.name().into(), indices }
    }

    fn foreach(&mut self, tree: ast::Foreach<'t>, header: Span, body: BlockId) -> Statement {
        let binder = |it: ast::Binder<'t>| {
            let (span, role, name) = (it.span(), it.role()?.name().into(), it.name()?.span());
            Some(Binder { span, role, name, values: self.numbers.range(it.ends(), span) })
        };
        let binders = tree.binders().filter_map(binder).collect();
        tree.binders().filter_map(ast::Binder::name).for_each(|name| self.numbers.bind(name));
        Statement::Foreach { header, binders, body }
    }

    fn transfer(&mut self, tree: ast::Transfer<'t>, span: Span) -> Option<Transfer> {
        let verb = match tree.verb().map(|it| (it.text(), it.span())) {
            Some(("connect", keyword)) => Verb::Connect(keyword),
            Some(("disconnect", _)) => Verb::Disconnect,
            _ => Verb::Send,
        };
        let message = if verb == Verb::Send {
            Some(message(tree.message()?)?)
        } else {
            tree.message().and_then(message)
        };
        let from = tree.sender().map(|it| self.role(it));
        Some(Transfer { span, verb, message, from, to: tree.receivers().map(|it| self.role(it)).collect() })
    }

    fn statement(&mut self, statement: ast::Statement<'t>) -> Option<Statement> {
        let span = statement.head();
        Some(match statement {
            ast::Statement::Transfer(it) => Statement::Transfer(self.transfer(it, span)?),
            ast::Statement::Choice(it) => {
                let chooser = it.chooser().map(|it| self.role(it));
                Statement::Choice { header: span, chooser, branches: Vec::new() }
            }
            ast::Statement::Par(_) => Statement::Par { header: span, blocks: Vec::new() },
            ast::Statement::Foreach(it) => {
                let body = self.body(it.body(), statement);
                self.foreach(it, span, body)
            }
            ast::Statement::UnknownBlocks(_) => {
                self.well_nested = false;
                Statement::Choice { header: span, chooser: None, branches: Vec::new() }
            }
            ast::Statement::Rec(it) => {
                let body = self.body(it.body(), statement);
                self.well_nested &= it.label().is_some();
                if let Some(label) = it.label() {
                    self.labels.entry(normal(label.text())).or_default().push(body);
                }
                Statement::Rec { label: it.label().map(|label| label.span()), body }
            }
            ast::Statement::Continue(it) => {
                let label = it.label()?;
                let target = self.labels.get(&normal(label.text())).and_then(|bodies| bodies.last().copied());
                Statement::Continue { span, label: Reference { span: label.span(), target } }
            }
            ast::Statement::Call(it) => Statement::Do(Call {
                span,
                path: path(it.path().filter(|path| path.is_whole())?),
                target: None,
                arguments: it.arguments().filter_map(message).collect(),
                roles: it.roles().into_iter().flat_map(ast::Roles::iter).map(|it| self.role(it)).collect(),
                whole: it.roles().is_some_and(ast::Roles::is_whole),
            }),
        })
    }
}

pub(super) fn path(path: ast::Path) -> Vec<Span> {
    path.names().map(|name| name.span()).collect()
}

fn message(message: ast::Message) -> Option<Message> {
    let element = |it: ast::Element| Element {
        name: it.name().map(|name| name.span()),
        sort: it.sort().map(path).unwrap_or_default(),
        delegated: it.delegated().map(AstNode::span),
    };
    let payload =
        |it: ast::Payload| Payload { span: it.inside(), elements: it.elements().map(element).collect() };
    message.is_whole().then(|| Message {
        span: message.span(),
        label: message.label().map(path).unwrap_or_default(),
        payload: message.payload().map(payload),
    })
}
