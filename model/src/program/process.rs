//! Resolves a process, step by step.

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::kmc::SyntaxKind;
use kmc_syntax::kmc::ast::{self, AstNode, Step};
use kmc_syntax::names::quote;
use kmc_syntax::problems::syntax;
use kmc_syntax::source::Span;
use kmc_syntax::tree::{Element, Kind as _};

use super::{HOLE, IDLE, Kind, Node, NodeId, Resolver, VariableId};
use crate::builder::Builder;
use crate::symbols::{Role, SymbolKind};

impl Resolver<'_> {
    pub(super) fn next_node(&self) -> NodeId {
        self.program.nodes.len() as u32
    }

    /// Adds a node that follows the open ones from `base` on.
    #[inline(always)]
    pub(super) fn emit(&mut self, base: usize, kind: Kind, span: Span) -> NodeId {
        let (id, scope) = (self.next_node(), self.innermost());
        for &before in &self.item.open[base..] {
            self.program.nodes[before as usize].next = id;
        }
        self.item.open.truncate(base);
        self.program.nodes.push(Node { kind, next: HOLE, span, scope });
        id
    }

    /// As [`Self::emit`], for a node that the next one follows.
    #[inline(always)]
    pub(super) fn emit_open(&mut self, base: usize, kind: Kind, span: Span) -> NodeId {
        let id = self.emit(base, kind, span);
        self.item.open.push(id);
        id
    }

    /// Stores the branches or blocks of a node.
    pub(super) fn list(&mut self, firsts: Vec<NodeId>) -> (u32, u32) {
        let start = self.program.branches.len() as u32;
        self.program.branches.extend(firsts);
        (start, self.program.branches.len() as u32)
    }

    /// Adds at least one node. What it binds stays in scope.
    pub(super) fn process(&mut self, tree: ast::Process, builder: &mut Builder) {
        let (base, first) = (self.item.open.len(), self.next_node());
        let mut steps = tree.steps().peekable();
        while let Some(step) = steps.next() {
            match step {
                Step::Action(tree) => self.exchange(base, tree, builder),
                Step::End(tree) => _ = self.emit(base, Kind::End, tree.span()),
                Step::Call(tree) => self.call(base, tree, steps.peek().is_some(), builder),
                Step::Choice(tree) => self.choice(base, tree, builder),
                Step::Rec(tree) => self.rec(base, first, tree, builder),
                Step::Mark(tree) => self.mark(base, tree, builder),
                Step::When(tree) => {
                    let condition = self.condition(tree.condition(), tree.span(), builder);
                    self.emit_open(base, Kind::When(condition), tree.span());
                }
                Step::If(tree) => self.conditional(base, tree, builder),
                Step::Do(tree) => self.silent(base, tree, builder),
                Step::Close(tree) => {
                    self.closing(base, super::Verb::Close, tree.syntax(), tree.partner(), builder)
                }
                Step::Closed(tree) => {
                    self.closing(base, super::Verb::Closed, tree.syntax(), tree.partner(), builder)
                }
                Step::For(tree) => self.repetition(base, tree, builder),
                Step::Par(tree) => self.parallel(base, tree, builder),
            }
        }
        let is_cut_short = |last: &Node| matches!(last.kind, Kind::Rec(_) | Kind::Mark(_));
        if first == self.next_node() || self.program.nodes.last().is_some_and(is_cut_short) {
            self.emit(base, Kind::Hole, tree.span());
        }
    }

    fn condition(&mut self, tree: Option<ast::Expr>, around: Span, builder: &mut Builder) -> u32 {
        self.program.conditions.push(self.numbers.resolve(tree, around, &self.item.scope, builder));
        self.program.conditions.len() as u32 - 1
    }

    fn choice(&mut self, base: usize, tree: ast::Choice, builder: &mut Builder) {
        let id = self.emit(base, Kind::Hole, tree.span());
        let firsts = self.branches(tree, builder);
        if !firsts.is_empty() {
            let (start, end) = self.list(firsts);
            self.program.nodes[id as usize].kind = Kind::Choice(start, end);
        }
    }

    /// Gives the first node of each.
    fn branches(&mut self, tree: ast::Choice, builder: &mut Builder) -> Vec<NodeId> {
        builder.region(tree.span());
        let (variables, loops) = (self.item.scope.len(), self.item.open_loops.len());
        let (mut firsts, mut comma) = (Vec::new(), None);
        for element in tree.syntax().elements().filter(|it| !it.kind().is_trivia()) {
            if element.kind() != SyntaxKind::Error {
                self.leave(variables, loops, element.span().start, builder);
            }
            match element {
                Element::Token(token) => comma = (token.kind() == SyntaxKind::Comma).then(|| token.span()),
                Element::Node(node) => {
                    let Some(branch) = ast::Process::cast(node) else { continue };
                    let first = self.next_node();
                    self.process(branch, builder);
                    if !comma.is_some_and(|comma| {
                        self.is_comma_for_semicolon(comma, firsts.last(), first, builder)
                    }) {
                        firsts.push(first);
                    }
                }
            }
        }
        self.leave(variables, loops, self.item.limit, builder);
        firsts
    }

    /// Reads `{B!a, end}`, which can never be right, as `{B!a; end}`.
    fn is_comma_for_semicolon(
        &mut self,
        comma: Span,
        before: Option<&NodeId>,
        first: NodeId,
        builder: &mut Builder,
    ) -> bool {
        let is_action = |node: NodeId| matches!(self.program.node(node).kind, Kind::Action(_));
        let is_slip = self.program.node(first).kind == Kind::End
            && self.item.open.last() == Some(&(first - 1))
            && is_action(first - 1)
            && before.is_some_and(|&before| is_action(before));
        if is_slip {
            self.item.open.pop();
            self.program.nodes[first as usize - 1].next = first;
            let problem = syntax(comma, "Expected `;` after an action, not `,`.");
            builder.problems.push(problem.with_fix("Change to `;`", [comma], ";"));
        }
        is_slip
    }

    /// Adds at least one node. A block of one branch is no place of its own.
    fn block(&mut self, tree: Option<ast::Choice>, around: Span, builder: &mut Builder) {
        let base = self.item.open.len();
        match tree {
            Some(tree) if tree.branches().count() == 1 => _ = self.branches(tree, builder),
            Some(tree) => self.choice(base, tree, builder),
            None => _ = self.emit(base, Kind::Hole, around),
        }
    }

    fn mark(&mut self, base: usize, tree: ast::Mark, builder: &mut Builder) {
        let Some(token) = tree.name() else { return };
        let (name, span) = (token.text(), token.span());
        if matches!(name, "end" | "crashed") {
            let message = format!("{} is built in, so it cannot mark a state.", quote(&format!("@{name}")));
            builder.problems.push(Diagnostic::error(Code::DuplicateName, span, message));
            return;
        }
        let mark = self.program.marks.intern(name);
        if mark == IDLE {
            builder.keyword(span);
        } else if let Some(&symbol) = self.mark_symbols.get(&mark) {
            builder.mention(span, symbol, Role::Reference);
        } else {
            let symbol = builder.symbol(name, SymbolKind::Mark, Some(span));
            builder.mention(span, symbol, Role::Definition);
            self.mark_symbols.insert(mark, symbol);
        }
        self.emit_open(base, Kind::Mark(mark), tree.span());
    }

    fn conditional(&mut self, base: usize, tree: ast::If, builder: &mut Builder) {
        let condition = self.condition(tree.condition(), tree.span(), builder);
        let id = self.emit(base, Kind::If(condition), tree.span());
        self.block(tree.then_block(), tree.span(), builder);
        match tree.else_block() {
            None => self.item.open.push(id),
            otherwise => {
                self.program.nodes[id as usize].next = self.next_node();
                self.block(otherwise, tree.span(), builder);
            }
        }
    }

    /// Resolves a binder's range, and brings it into scope.
    pub(super) fn bind(&mut self, tree: ast::Binder, builder: &mut Builder) -> VariableId {
        let variable = self.variable(tree.name(), tree.span(), true, builder);
        self.range(variable, tree, builder);
        self.enter(variable, tree.name(), false, builder);
        variable
    }

    fn leave_block(&mut self, variables: usize, block: Option<ast::Choice>, builder: &mut Builder) {
        let end = block.filter(|it| it.is_closed()).map_or(self.item.limit, |it| it.span().end - 1);
        self.leave(variables, self.item.open_loops.len(), end, builder);
    }

    fn repetition(&mut self, base: usize, tree: ast::For, builder: &mut Builder) {
        let (id, outer) = (self.emit(base, Kind::Hole, tree.span()), self.item.scope.len());
        let variable = tree.binder().map(|binder| self.bind(binder, builder));
        self.block(tree.block(), tree.span(), builder);
        self.emit(base, variable.map_or(Kind::Hole, |_| Kind::Again(id)), tree.span());
        self.leave_block(outer, tree.block(), builder);
        self.program.nodes[id as usize].kind = variable.map_or(Kind::Hole, Kind::For);
        self.item.open.push(id);
    }

    fn parallel(&mut self, base: usize, tree: ast::Par, builder: &mut Builder) {
        let (id, outer) = (self.emit(base, Kind::Hole, tree.span()), self.item.scope.len());
        let variable = tree.binder().map(|binder| self.bind(binder, builder));
        let around = self.item.outside_par.replace(self.item.open_loops.len());
        let mut firsts = Vec::new();
        for block in tree.blocks() {
            firsts.push(self.next_node());
            self.block(Some(block), tree.span(), builder);
            let join = self.emit(base, Kind::Join, block.span());
            self.program.nodes[join as usize].next = id;
        }
        self.item.outside_par = around;
        self.leave_block(outer, tree.blocks().last(), builder);
        if !firsts.is_empty() {
            let (start, end) = self.list(firsts);
            self.program.nodes[id as usize].kind = variable.map_or(Kind::Par(start, end), Kind::ParFor);
        }
        self.program.multiplies = true;
        self.item.open.push(id);
    }
}
