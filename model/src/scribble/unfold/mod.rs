//! Writes a protocol out as a [`Graph`], with a copy of each protocol that it calls for each set of
//! arguments, and of the body of a `foreach` for each value.

mod transfers;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::MAX_PROBLEMS;
use kmc_syntax::names::quote;
use kmc_syntax::source::{Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Bounded, Budget, MAX_NODES, STORED, TooLarge};
use super::cast::{Actor, Cast};
use super::graph::{END, Graph, Node, NodeId, Par, START, Step};
use super::names::Names;
use super::protocols::{Binder, BlockId, Call, Protocol, Range, Role, Statement, spell};
use super::resolve::non_tail;

#[derive(Default)]
pub(super) struct Findings {
    /// The protocols that were reached.
    pub used: BTreeSet<usize>,
    pub problems: Vec<Diagnostic>,
}

/// A protocol with its arguments.
#[derive(PartialEq, Eq, Hash)]
struct Binding {
    protocol: usize,
    roles: Vec<Option<Actor>>,
    arguments: Vec<String>,
}

/// A run of a protocol, or of one round of a `foreach` in it.
struct Instance {
    binding: Rc<Binding>,
    /// Of the variables in scope, by slot.
    values: Vec<i64>,
    caller: Option<usize>,
}

/// A block that is still to be written at the node `at`.
#[derive(Clone, Copy)]
struct Task {
    instance: usize,
    block: BlockId,
    at: NodeId,
    next: NodeId,
    exit: NodeId,
    /// How many `par`s it is inside.
    depth: usize,
}

struct Unfolder<'a, 't> {
    protocols: &'t [Protocol],
    /// The one that is checked.
    root: &'t Protocol,
    cast: Cast,
    names: &'a Names<'t>,
    budget: &'a mut Budget,
    findings: &'a mut Findings,
    graph: Graph<'t>,
    tasks: Vec<Task>,
    instances: Vec<Instance>,
    bindings: FxHashSet<Rc<Binding>>,
    /// Calls that go on alike share a copy, so that protocols written as state machines stay small.
    starts: FxHashMap<(Rc<Binding>, NodeId), NodeId>,
    loops: FxHashMap<(usize, BlockId), NodeId>,
    /// Where there is an error already, perhaps for other values.
    blamed: FxHashSet<Span>,
}

/// What is in error is left out. The parameters of the protocol itself stand for themselves.
pub(super) fn unfold<'t>(
    sources: &'t Sources,
    protocols: &'t [Protocol],
    names: &Names<'t>,
    root: usize,
    budget: &mut Budget,
    findings: &mut Findings,
) -> Bounded<Graph<'t>> {
    let protocol = &protocols[root];
    let binding = Binding {
        protocol: root,
        roles: (0..protocol.roles.len()).map(|role| Some(Actor { role, index: None })).collect(),
        arguments: protocol.parameters.iter().map(|it| spell(sources, &[it.name])).collect(),
    };
    let (players, nodes, messages) = Default::default();
    let (tasks, instances, bindings, starts, loops, blamed) = Default::default();
    let mut unfolder = Unfolder {
        protocols,
        root: protocol,
        cast: Cast::new(protocol.roles.len()),
        names,
        budget,
        findings,
        graph: Graph { sources, players, nodes, written: 0, messages },
        tasks,
        instances,
        bindings,
        starts,
        loops,
        blamed,
    };
    unfolder.node(Step::End, protocol.span.after(), END)?;
    let start = unfolder.instantiate(Rc::new(binding), END, None)?;
    debug_assert_eq!(start, START);
    while let Some(task) = unfolder.tasks.pop() {
        unfolder.block(task)?;
    }
    let Unfolder { mut graph, cast, .. } = unfolder;
    findings.problems.extend(cast.finish(protocol, &mut graph));
    Ok(Graph { written: graph.nodes.len(), ..graph })
}

impl Unfolder<'_, '_> {
    fn report(&mut self, problem: Diagnostic) {
        if self.blamed.len() <= MAX_PROBLEMS && self.blamed.insert(problem.span) {
            self.findings.problems.push(problem);
        }
    }

    fn node(&mut self, step: Step, span: Span, exit: NodeId) -> Bounded<NodeId> {
        self.budget.spend(STORED)?;
        if self.graph.nodes.len() == MAX_NODES {
            return Err(TooLarge::Nodes);
        }
        self.graph.nodes.push(Node { step, span, exit });
        Ok(self.graph.nodes.len() - 1)
    }

    /// A node that goes on to `next` unless something is written at it.
    fn blank(&mut self, next: NodeId, exit: NodeId) -> Bounded<NodeId> {
        self.node(Step::Jump(next), Span::default(), exit)
    }

    fn write(&mut self, at: NodeId, step: Step, span: Span) {
        let node = &mut self.graph.nodes[at];
        (node.step, node.span) = (step, span);
    }

    fn schedule(&mut self, task: Task) -> Bounded<NodeId> {
        let at = self.blank(task.next, task.exit)?;
        self.tasks.push(Task { at, ..task });
        Ok(at)
    }

    /// A named start for the block of `task`, which runs up to its exit.
    fn label(&mut self, task: Task, name: Span) -> Bounded<NodeId> {
        let label = self.blank(task.exit, task.exit)?;
        let body = self.schedule(Task { next: task.exit, ..task })?;
        self.write(label, Step::Label(body), name);
        Ok(label)
    }

    fn instantiate(&mut self, binding: Rc<Binding>, exit: NodeId, caller: Option<Task>) -> Bounded<NodeId> {
        let name = self.protocols[binding.protocol].anchor();
        self.findings.used.insert(binding.protocol);
        let (instance, depth) = (self.instances.len(), caller.map_or(0, |it| it.depth));
        let start = self.label(Task { instance, block: 0, at: exit, next: exit, exit, depth }, name)?;
        self.bindings.insert(binding.clone());
        self.starts.insert((binding.clone(), exit), start);
        self.instances.push(Instance { binding, values: Vec::new(), caller: caller.map(|it| it.instance) });
        Ok(start)
    }

    fn block(&mut self, whole: Task) -> Bounded<()> {
        let protocol = &self.protocols[self.instances[whole.instance].binding.protocol];
        let statements = protocol.blocks.get(whole.block).map_or(&[][..], |block| &block.statements);
        let mut at = whole.at;
        for (position, statement) in statements.iter().enumerate() {
            let is_last = position + 1 == statements.len();
            let next = if is_last { whole.next } else { self.blank(whole.next, whole.exit)? };
            self.write(at, Step::Jump(next), Span::default());
            self.statement(statement, Task { at, next, ..whole })?;
            at = next;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement, task: Task) -> Bounded<()> {
        match statement {
            Statement::Transfer(transfer) => self.transfer(transfer, task)?,
            Statement::Choice { header, chooser, branches } => {
                let chooser = chooser.as_ref().and_then(|it| Some((self.actor(it, task)?, it.span)));
                let chooser = chooser.map(|(actor, span)| self.cast.id(actor, span)).transpose()?;
                let branches = branches.iter().map(|&block| self.schedule(Task { block, ..task }));
                let branches = branches.collect::<Bounded<_>>()?;
                self.write(task.at, Step::Choice { chooser, branches, openings: Vec::new() }, *header);
            }
            Statement::Par { header, blocks } => {
                let block = |&block: &BlockId| {
                    let exit = self.node(Step::Join(task.next), Span::default(), task.exit)?;
                    self.schedule(Task { block, next: exit, exit, depth: task.depth + 1, ..task })
                };
                let blocks = blocks.iter().map(block).collect::<Bounded<_>>()?;
                let par = Par { blocks, next: task.next, depth: task.depth, entries: Vec::new() };
                self.write(task.at, Step::Par(par), *header);
            }
            Statement::Foreach { binders, body, .. } => {
                self.foreach(binders, Task { block: *body, ..task })?
            }
            Statement::Rec { label, body } => {
                let (name, exit) = (label.unwrap_or_default(), self.inner_exit(task)?);
                let start = self.label(Task { block: *body, exit, ..task }, name)?;
                self.loops.insert((task.instance, *body), start);
                self.enter(task, start, name);
            }
            Statement::Continue { span, label } => {
                if let Some(&start) = label.target.and_then(|body| self.loops.get(&(task.instance, body))) {
                    self.write(task.at, Step::Repeat(start), *span);
                }
            }
            Statement::Do(call) => self.call(call, task)?,
        }
        Ok(())
    }

    /// Where a `rec` or `do` at this place ends.
    fn inner_exit(&mut self, task: Task) -> Bounded<NodeId> {
        match task.next == task.exit {
            true => Ok(task.exit),
            false => self.node(Step::Leave(task.next), Span::default(), task.exit),
        }
    }

    fn enter(&mut self, task: Task, body: NodeId, span: Span) {
        let step =
            if task.next == task.exit { Step::Jump(body) } else { Step::Enter { body, next: task.next } };
        self.write(task.at, step, span);
    }

    /// `None` after an error.
    fn range(&mut self, range: &Range, task: Task) -> Option<RangeInclusive<i64>> {
        // Running out here ends the unfolding at the next node.
        let _ = self.budget.spend(range.low.span.range().len() + range.high.span.range().len());
        let values = &self.instances[task.instance].values;
        let ends = range.low.evaluate(values).and_then(|low| Ok(low..=range.high.evaluate(values)?));
        ends.inspect_err(|failure| failure.problem().into_iter().for_each(|it| self.report(it))).ok()
    }

    /// Whom a role stands for, one after another. `None` after an error.
    fn actors(&mut self, role: &Role, task: Task) -> Option<impl Iterator<Item = Actor> + Clone + use<>> {
        let bound = (*self.instances[task.instance].binding.roles.get(role.name.target?)?)?;
        let indices = role.indices.as_ref().map_or(Some(0..=0), |it| self.range(it, task))?;
        let is_indexed = role.indices.is_some();
        if is_indexed && bound.index.is_some() {
            let name = quote(self.graph.sources.text(role.name.span));
            let message = format!("Expected no index: a `do` has passed one member of a family for {name}.");
            self.report(Diagnostic::error(Code::ArgumentMismatch, role.span, message));
            return None;
        }
        Some(indices.map(move |index| Actor { index: is_indexed.then_some(index).or(bound.index), ..bound }))
    }

    /// For where a range has no meaning.
    fn actor(&mut self, role: &Role, task: Task) -> Option<Actor> {
        let mut actors = self.actors(role, task)?;
        let only = actors.next().filter(|_| actors.next().is_none());
        if only.is_none() {
            self.report(Diagnostic::error(
                Code::ArgumentMismatch,
                role.span,
                "Expected one role, not a range.",
            ));
        }
        only
    }

    fn foreach(&mut self, binders: &[Binder], task: Task) -> Bounded<()> {
        let ranges =
            binders.iter().map(|binder| self.range(&binder.values, task)).collect::<Option<Vec<_>>>();
        let Some(ranges) = ranges.filter(|it| !it.is_empty()) else { return Ok(()) };
        let length = |it: &RangeInclusive<i64>| (i128::from(*it.end()) - i128::from(*it.start()) + 1).max(0);
        let rounds = length(&ranges[0]);
        if let Some((other, range)) = binders.iter().zip(&ranges).find(|it| length(it.1) != rounds) {
            let message = format!(
                "The indices of a `foreach` advance together, but this has {} values and the first has {rounds}.",
                length(range)
            );
            self.report(Diagnostic::error(Code::ArgumentMismatch, other.span, message));
            return Ok(());
        }
        let mut at = task.at;
        for round in (0..).take_while(|&round| i128::from(round) < rounds) {
            let outer = &self.instances[task.instance];
            let values = outer.values.iter().copied().chain(ranges.iter().map(|it| it.start() + round));
            let (binding, values) = (outer.binding.clone(), Vec::from_iter(values));
            self.budget.spend(STORED + values.len())?;
            let (instance, next) = (self.instances.len(), self.blank(task.next, task.exit)?);
            self.instances.push(Instance { binding, values, caller: Some(task.instance) });
            self.write(at, Step::Jump(next), Span::default());
            self.tasks.push(Task { instance, at, next, ..task });
            at = next;
        }
        Ok(())
    }

    fn call(&mut self, call: &Call, task: Task) -> Bounded<()> {
        let Some(protocol) = call.target else { return Ok(()) };
        self.findings.used.insert(protocol);
        if !call.whole {
            return Ok(());
        }
        self.budget.spend(STORED + call.roles.len())?;
        let roles: Vec<_> = call.roles.iter().map(|role| self.actor(role, task)).collect();
        let mut seen = FxHashSet::default();
        if let Some(again) = roles.iter().position(|it| it.is_some_and(|actor| !seen.insert(actor))) {
            let span = call.roles[again].span;
            let message =
                format!("{} cannot play two roles in one `do`.", quote(self.graph.sources.text(span)));
            self.report(Diagnostic::error(Code::ArgumentMismatch, span, message));
        }
        if self.protocols[protocol].has_crashes && !self.root.has_crashes {
            let name = quote(self.graph.sources.text(self.root.anchor()));
            let message =
                format!("This protocol is written for roles that may crash, but in {name} none may.");
            let help = format!("Mark the roles of {name} that never crash as `reliable`.");
            self.report(Diagnostic::error(Code::ArgumentMismatch, call.span, message).with_help(help));
        }
        let arguments = call.arguments.iter().map(|it| self.spell(it, task)).collect::<Bounded<_>>()?;
        let (binding, exit) = (Rc::new(Binding { protocol, roles, arguments }), self.inner_exit(task)?);
        let running = self.running(&binding, task.instance)?;
        match self.starts.get(&(binding.clone(), exit)).copied() {
            Some(start) if running => self.write(task.at, Step::Repeat(start), call.span),
            Some(start) => self.enter(task, start, call.span),
            None if running => self.report(non_tail(self.graph.sources, call.span, "the protocol")),
            None => {
                let start = self.instantiate(binding, exit, Some(task))?;
                self.enter(task, start, call.span);
            }
        }
        Ok(())
    }

    /// Whether `instance` or one of its callers has this binding.
    fn running(&mut self, binding: &Binding, instance: usize) -> Bounded<bool> {
        let mut caller = self.bindings.contains(binding).then_some(instance);
        while let Some(instance) = caller.map(|at| &self.instances[at]) {
            self.budget.spend(1)?;
            if *instance.binding == *binding {
                return Ok(true);
            }
            caller = instance.caller;
        }
        Ok(false)
    }
}
