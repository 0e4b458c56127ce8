//! Resolves the steps that are moves: sends, receives, `close`, `closed`, `do` and `else`.

use kmc_checker::v2::{Direction, NameId};
use kmc_syntax::kmc::ast::{self, Argument, AstNode, Expr};
use kmc_syntax::kmc::{Node, SyntaxKind, Token};
use kmc_syntax::names::quote;
use kmc_syntax::problems::syntax;
use kmc_syntax::source::Span;

use super::index::Written;
use super::{Action, Detail, Kind, Label, Name, Resolver, Template, VariableId, Verb};
use crate::builder::Builder;
use crate::numbers::{Expression, Form, visible};
use crate::symbols::{Role, SymbolKind};

/// The partner of an action, which its alternatives share.
struct Partner {
    name: Name,
    span: Span,
    token: Option<Span>,
    /// Whether a variable that is a number has its name.
    is_number: bool,
    detail: Option<Box<Detail>>,
}

fn extent(span: Span) -> (u32, u32) {
    (span.start, span.end)
}

impl Resolver<'_> {
    /// A number hides no name: in `Collect(yes: 0..N)`, `Voter?yes` is a message.
    pub(super) fn name(&self, token: Token, builder: &mut Builder) -> Name {
        let name = builder.names.intern(token.text());
        let Some(local) = self.item.scope.iter().rfind(|it| it.name == name && !it.is_number) else {
            return Name::Global(name);
        };
        builder.mention(token.span(), local.symbol, Role::Reference);
        Name::Parameter(local.variable)
    }

    fn partner(&mut self, tree: Option<ast::Partner>, around: Span, builder: &mut Builder) -> Partner {
        let (span, token) = (tree.map_or(around.before(), AstNode::span), tree.and_then(ast::Partner::name));
        let name =
            token.map_or(if tree.is_some() { Name::Any } else { Name::Missing }, |it| self.name(it, builder));
        let is_number = self.item.scope.iter().any(|local| Name::Global(local.name) == name);
        let mut partner = Partner { name, span, token: token.map(Token::span), is_number, detail: None };
        self.program.multiplies |= name == Name::Any;
        if let Some(tree) = tree.filter(|_| partner.token != Some(span) && name != Name::Any) {
            let mut detail = Detail::default();
            detail.index = Some(match tree.index() {
                Some(Argument::Binder(binder)) => {
                    let variable = self.bind(binder, builder);
                    (detail.binders, detail.ranges_over_family) = (vec![variable], true);
                    self.value_of(variable)
                }
                Some(Argument::Expr(index)) => {
                    self.numbers.resolve(Some(index), span, &self.item.scope, builder)
                }
                None => Expression { form: Form::Broken, span },
            });
            partner.detail = Some(detail.into());
        }
        partner
    }

    fn value_of(&self, variable: VariableId) -> Expression {
        let variable = self.program.variable(variable);
        Expression { form: Form::Variable(variable.slot), span: variable.span }
    }

    /// Adds an action's node, which sees the variables that were in `scope` before its binders.
    #[inline(always)]
    fn add(&mut self, base: usize, action: Action, span: Span, scope: VariableId) {
        self.program.actions.push(action);
        let id = self.emit_open(base, Kind::Action(self.program.actions.len() as u32 - 1), span);
        self.program.nodes[id as usize].scope = scope;
    }

    fn addressed(&mut self, verb: Verb, partner: &Partner, message: Span) -> Action {
        self.numbered.extend(partner.is_number.then_some(self.program.actions.len() as u32));
        let (partner_at, message_at, detail) =
            (extent(partner.span), extent(message), partner.detail.clone());
        Action { verb, partner: partner.name, label: Label::Missing, partner_at, message_at, detail }
    }

    #[inline]
    pub(super) fn exchange(&mut self, base: usize, tree: ast::Action, builder: &mut Builder) {
        // A generated file is millions of these, with nothing to look up and no index to keep.
        let is_alone = self.item.scope.is_empty() && builder.symbols().is_none();
        let Some((partner, direction, label)) = tree.as_bare().filter(|_| is_alone) else {
            return self.any_exchange(base, tree, builder);
        };
        let action = Action {
            verb: if direction == Direction::Send { Verb::Send } else { Verb::Receive },
            partner: Name::Global(builder.names.intern(partner.text())),
            label: Label::Message(builder.message(label.text())),
            partner_at: extent(partner.span()),
            message_at: extent(label.span()),
            detail: None,
        };
        self.add(base, action, tree.span(), self.innermost());
    }

    fn any_exchange(&mut self, base: usize, tree: ast::Action, builder: &mut Builder) {
        let (span, scope, operator) = (tree.span(), self.innermost(), tree.operator());
        let is_send = operator.is_some_and(|it| it.0 == Direction::Send);
        let mut messages = tree.messages();
        let (first, second) = (messages.next(), messages.next());
        let choice = second.map(|_| self.emit(base, Kind::Hole, span));
        let mut partner = self.partner(tree.partner(), span, builder);
        if is_send && partner.name == Name::Any {
            builder
                .problems
                .push(syntax(partner.span, "Expected a partner, not `*`: only a receive takes anyone."));
        }
        if operator.is_none() || (is_send && partner.name == Name::Any) {
            partner.name = Name::Missing;
        }
        let (shared, mut firsts) = (self.item.scope.len(), Vec::new());
        // A bit for each slot that every alternative so far has bound.
        let mut bound_by_all = u64::MAX;
        for message in std::iter::once(first).chain(second.into_iter().chain(messages).map(Some)) {
            let verb = if is_send { Verb::Send } else { Verb::Receive };
            let mut action = self.addressed(verb, &partner, message.map_or(span.after(), AstNode::span));
            if let Some(message) = message {
                action.label = self.message(message, &mut action, shared, builder);
            }
            if builder.symbols().is_some() {
                self.written.push(Written {
                    node: self.next_node(),
                    owner: self.item.owner,
                    partner: partner.token.filter(|_| firsts.is_empty()),
                    operator: operator.map(|it| it.1),
                    label: message.and_then(ast::Message::label).map(Token::span),
                    payload: message.and_then(|it| it.payload()?.inner()),
                });
            }
            for (slot, local) in self.item.scope.iter_mut().enumerate().skip(shared) {
                bound_by_all &= !(u64::from(std::mem::replace(&mut local.is_hidden, true)) << slot);
            }
            bound_by_all &=
                u64::MAX.checked_shl(self.item.scope.len() as u32).map_or(u64::MAX, |beyond| !beyond);
            firsts.extend(choice.map(|_| self.next_node()));
            self.add(choice.map_or(base, |_| self.item.open.len()), action, span, scope);
        }
        for (slot, local) in self.item.scope.iter_mut().enumerate().skip(shared) {
            local.is_hidden = bound_by_all >> slot & 1 == 0;
        }
        if let Some(choice) = choice {
            let (start, end) = self.list(firsts);
            self.program.nodes[choice as usize].kind = Kind::Choice(start, end);
        }
    }

    /// The variables from slot `shared` on are those of the action's earlier alternatives.
    fn message(
        &mut self,
        tree: ast::Message,
        action: &mut Action,
        shared: usize,
        builder: &mut Builder,
    ) -> Label {
        let Some(token) = tree.label() else {
            self.program.multiplies = true;
            if action.verb == Verb::Receive {
                return Label::Any;
            }
            builder
                .problems
                .push(syntax(tree.span(), "Expected a message, not `*`: only a receive takes any message."));
            return Label::Missing;
        };
        let list = tree.list();
        let parameter = self.item.scope.iter().any(|it| !it.is_number).then(|| self.name(token, builder));
        if list.is_none() && !matches!(parameter, Some(Name::Parameter(_))) {
            return Label::Message(builder.message(&tree.spelling()));
        }
        let label = parameter.unwrap_or_else(|| self.name(token, builder));
        if list.is_some() && (tree.arguments().next().is_none() || self.is_bracketed_payload(tree, builder)) {
            return Label::Missing;
        }
        let detail = action.detail.get_or_insert_default();
        let mut arguments = Vec::new();
        for argument in tree.arguments() {
            arguments.push(match argument {
                Argument::Expr(value) => {
                    self.numbers.resolve(Some(value), tree.span(), &self.item.scope, builder)
                }
                Argument::Binder(binder) => {
                    let variable = self.bind_alternative(binder, shared, builder);
                    detail.binders.push(variable);
                    self.value_of(variable)
                }
            });
        }
        let payload = tree.spelling()[token.text().len()..].to_owned();
        detail.template = Some(Template { label, arguments, payload });
        Label::Template
    }

    /// Alternatives that bind one name share its slot, as in `B?(ack(n: 0..1)|nak(n: 0..3))`.
    fn bind_alternative(&mut self, tree: ast::Binder, shared: usize, builder: &mut Builder) -> VariableId {
        let name = builder.names.intern(tree.name().text());
        let Some(slot) = (shared..self.item.scope.len())
            .find(|&it| self.item.scope[it].name == name && self.item.scope[it].is_hidden)
        else {
            return self.bind(tree, builder);
        };
        let variable = self.variable(tree.name(), tree.span(), true, builder);
        self.range(variable, tree, builder);
        self.program.variables[variable as usize].slot = slot as u8;
        self.item.scope[slot].is_hidden = false;
        builder.mention(tree.name().span(), self.item.scope[slot].symbol, Role::Reference);
        variable
    }

    /// Reports `price(int)`, where `int` is no number and is like none.
    fn is_bracketed_payload(&self, tree: ast::Message, builder: &mut Builder) -> bool {
        let mut arguments = tree.arguments();
        let (Some(Argument::Expr(Expr::NameRef(only))), None, None, Some(list)) =
            (arguments.next(), arguments.next(), tree.payload(), tree.list())
        else {
            return false;
        };
        let (spelling, scope) = (only.name().text(), &self.item.scope);
        let name = builder.names.intern(spelling);
        // A name of one letter is far more often a number that is not in scope.
        if spelling.chars().count() == 1
            || builder.lost_definition
            || !self.numbers.is_new_unknown(name)
            || self.numbers.has(name, scope)
            || scope.iter().any(|local| local.name == name)
            || (!builder.problems.is_full()
                && self.numbers.near(spelling, &visible(scope), builder).is_some())
        {
            return false;
        }
        let payload = format!("<{spelling}>");
        let problem =
            syntax(list.span(), format!("Expected {}: a payload goes in angle brackets.", quote(&payload)))
                .with_help(format!(
                    "Round brackets hold numbers, and there is no number {} here.",
                    quote(spelling)
                ));
        builder.problems.push(problem.with_fix(
            format!("Change to {}", quote(&payload)),
            [list.span()],
            &payload,
        ));
        true
    }

    pub(super) fn closing(
        &mut self,
        base: usize,
        verb: Verb,
        tree: Node,
        partner: Option<ast::Partner>,
        builder: &mut Builder,
    ) {
        let (span, scope) = (tree.span(), self.innermost());
        let partner = self.partner(partner, span, builder);
        let action =
            self.addressed(verb, &partner, tree.token(SyntaxKind::Keyword).map_or(span, Token::span));
        if builder.symbols().is_some() {
            let (node, owner, partner) = (self.next_node(), self.item.owner, partner.token);
            self.written.push(Written { node, owner, partner, operator: None, label: None, payload: None });
        }
        self.add(base, action, span, scope);
    }

    pub(super) fn silent(&mut self, base: usize, tree: ast::Do, builder: &mut Builder) {
        let keyword = tree.syntax().token(SyntaxKind::Keyword).map_or(tree.span(), Token::span);
        let mut action = unaddressed(Verb::Do, keyword, tree.name().map_or(tree.span().after(), Token::span));
        match tree.name().map(|token| (token, self.name(token, builder))) {
            Some((_, label @ Name::Parameter(_))) => {
                let template = Some(Template { label, arguments: Vec::new(), payload: String::new() });
                (action.label, action.detail) =
                    (Label::Template, Some(Detail { template, ..Detail::default() }.into()));
            }
            Some((token, _)) => {
                let name = self.program.silent_steps.intern(token.text());
                let symbol = || builder.symbol(token.text(), SymbolKind::Silent, None);
                let symbol = *self.silent_symbols.entry(name).or_insert_with(symbol);
                builder.mention(token.span(), symbol, Role::Reference);
                action.label = Label::Silent(NameId(name));
            }
            None => {}
        }
        self.add(base, action, tree.span(), self.innermost());
    }

    pub(super) fn otherwise(&mut self, base: usize, span: Span) {
        self.add(base, unaddressed(Verb::Else, span, span), span, self.innermost());
    }
}

fn unaddressed(verb: Verb, keyword: Span, name: Span) -> Action {
    let (partner_at, message_at) = (extent(keyword), extent(name));
    Action { verb, partner: Name::Missing, label: Label::Missing, partner_at, message_at, detail: None }
}
