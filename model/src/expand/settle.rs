//! Follows the steps that are no move, up to the next place where there is something to choose or do.

use std::ops::RangeInclusive;

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::names::quote;
use kmc_syntax::source::Span;

use super::Expander;
use super::budget::Exhausted;
use super::terms::{Cursor, EMPTY, NONE, Term, TermId, slots};
use crate::Flaw;
use crate::numbers::Expression;
use crate::program::{Call, HOLE, Kind, NodeId, VariableId};

/// Why a step cannot be taken.
pub(super) enum Stop {
    Flaw(Box<Flaw>),
    /// There is an error for it.
    Broken,
    Exhausted,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

pub(super) struct Arrival {
    pub term: Term,
    /// The last jump or recursive call on the way.
    pub jump: Option<NodeId>,
    name: u32,
}

/// What has been passed since the last move.
struct Way {
    marks: Vec<u32>,
    name: u32,
    is_named_by_definition: bool,
    jump: Option<NodeId>,
    /// For Brent's search for a cycle: the cursor at the last jump whose count was a power of two.
    jumps: u64,
    remembered: Option<Box<Cursor>>,
}

pub(super) fn width(range: &RangeInclusive<i64>) -> u64 {
    if range.start() > range.end() { 0 } else { range.end().abs_diff(*range.start()).saturating_add(1) }
}

impl Expander<'_, '_> {
    /// The id of the term that a cursor settles at.
    pub(super) fn arrive(&mut self, at: &mut Cursor, blocks: Option<&[TermId]>) -> Result<TermId, Exhausted> {
        let Arrival { term, name, .. } = self.settle(at, blocks)?;
        let id = self.terms.id(term);
        let notes = self.terms.notes(id);
        notes.name = if notes.name == NONE { name } else { notes.name };
        self.budget.store(std::mem::take(&mut self.terms.growth))?;
        Ok(id)
    }

    /// With `blocks`, the cursor is at a `par` that has started. It stops at a step that has a flaw.
    #[inline(always)]
    pub(super) fn settle(
        &mut self,
        at: &mut Cursor,
        mut blocks: Option<&[TermId]>,
    ) -> Result<Arrival, Exhausted> {
        let mut way = Way {
            marks: Vec::new(),
            name: NONE,
            is_named_by_definition: false,
            jump: None,
            jumps: 0,
            remembered: None,
        };
        let mut term = loop {
            self.budget.work(1)?;
            match self.pass(at, blocks.take(), &mut way) {
                Ok(None) => {}
                Ok(Some(term)) => break term,
                Err(Stop::Flaw(_)) => break self.terms.pack(at, EMPTY),
                Err(Stop::Broken) => (at.node, way.name) = (HOLE, NONE),
                Err(Stop::Exhausted) => return Err(Exhausted),
            }
        };
        if !way.marks.is_empty() {
            way.marks.sort_unstable();
            way.marks.dedup();
            term.marks = self.terms.list(&way.marks);
        }
        self.budget.store(std::mem::take(&mut self.terms.growth))?;
        Ok(Arrival { term, jump: way.jump, name: way.name })
    }

    /// Takes one step, or gives the term to stay at.
    #[inline(always)]
    fn pass(
        &mut self,
        at: &mut Cursor,
        blocks: Option<&[TermId]>,
        way: &mut Way,
    ) -> Result<Option<Term>, Stop> {
        let program = self.program;
        let node = program.node(at.node);
        at.node = match node.kind {
            Kind::Action(_) | Kind::Choice(..) => return Ok(Some(self.terms.pack(at, EMPTY))),
            Kind::End | Kind::Discard | Kind::Join | Kind::RunOff | Kind::Hole => {
                return Ok(Some(Term::at(at.node)));
            }
            Kind::Skip => node.next,
            Kind::Mark(mark) => {
                way.marks.push(mark);
                node.next
            }
            Kind::Rec(name) => {
                way.name = if way.is_named_by_definition { way.name } else { name };
                node.next
            }
            Kind::Jump => {
                self.jump(at, way)?;
                node.next
            }
            Kind::When(condition) => match self.evaluate(&program.conditions[condition as usize], at)? {
                0 => return Ok(Some(self.terms.pack(at, EMPTY))),
                _ => node.next,
            },
            Kind::If(condition) => match self.evaluate(&program.conditions[condition as usize], at)? {
                0 => node.next,
                _ => at.node + 1,
            },
            Kind::For(variable) => {
                let range = self.range(variable, at)?;
                at.values[usize::from(program.variable(variable).slot)] = *range.start();
                if range.is_empty() { node.next } else { at.node + 1 }
            }
            Kind::Again(head) => self.again(head, at)?,
            Kind::Call(call) => self.call(&program.calls[call as usize], at, way)?,
            Kind::Return if at.caller == NONE => HOLE,
            Kind::Return => {
                (way.name, way.is_named_by_definition) = (NONE, false);
                self.terms.unpack(self.terms.get(at.caller), at);
                at.node
            }
            Kind::Par(..) | Kind::ParFor(_) => {
                return match blocks {
                    Some(blocks) => self.join(at, blocks, way),
                    None => {
                        let blocks = self.fork(at)?;
                        self.join(at, &blocks, way)
                    }
                };
            }
        };
        Ok(None)
    }

    pub(super) fn evaluate(&mut self, expression: &Expression, at: &Cursor) -> Result<i64, Stop> {
        self.evaluate_with(expression, &at.values, at)
    }

    /// An error gives the values of `at`.
    fn evaluate_with(&mut self, expression: &Expression, values: &[i64], at: &Cursor) -> Result<i64, Stop> {
        self.budget.work(expression.span.range().len() / 8)?;
        expression.evaluate(values).map_err(|failure| {
            failure.problem().into_iter().for_each(|problem| self.report(at, problem));
            Stop::Broken
        })
    }

    pub(super) fn range(&mut self, variable: VariableId, at: &Cursor) -> Result<RangeInclusive<i64>, Stop> {
        self.range_with(variable, &at.values, at)
    }

    fn range_with(
        &mut self,
        variable: VariableId,
        values: &[i64],
        at: &Cursor,
    ) -> Result<RangeInclusive<i64>, Stop> {
        let variable = self.program.variable(variable);
        let (low, high) = variable.range.as_ref().ok_or(Stop::Broken)?;
        let range = self.evaluate_with(low, values, at)?..=self.evaluate_with(high, values, at)?;
        self.budget.multiply(width(&range), variable.span);
        Ok(range)
    }

    fn again(&mut self, head: NodeId, at: &mut Cursor) -> Result<NodeId, Stop> {
        let node = self.program.node(head);
        let Kind::For(variable) = node.kind else { return Err(Stop::Broken) };
        let variable = self.program.variable(variable);
        let high = self.evaluate(&variable.range.as_ref().ok_or(Stop::Broken)?.1, at)?;
        let value = &mut at.values[usize::from(variable.slot)];
        if *value >= high {
            return Ok(node.next);
        }
        *value += 1;
        Ok(head + 1)
    }

    /// The values that a call gives its definition.
    pub(super) fn arguments(&mut self, call: &Call, at: &Cursor) -> Result<Vec<i64>, Stop> {
        let mut values = self.terms.zeros();
        let parameters = self.program.definitions[call.definition as usize].parameters.clone();
        self.budget.work(parameters.len())?;
        for (slot, (id, argument)) in parameters.zip(&call.arguments).enumerate() {
            let (parameter, value) = (self.program.variable(id), self.evaluate(argument, at)?);
            if parameter.is_number {
                let range = self.range_with(id, &values, at)?;
                if !range.contains(&value) {
                    let (span, name, declared) =
                        (argument.span, self.builder.name(parameter.name).to_owned(), parameter.span);
                    return Err(Stop::Flaw(
                        Flaw::OutOfRange { span, name, is_index: false, value, range, declared }.into(),
                    ));
                }
            }
            values[slot] = value;
        }
        Ok(values)
    }

    fn call(&mut self, call: &Call, at: &mut Cursor, way: &mut Way) -> Result<NodeId, Stop> {
        let (node, definition) =
            (self.program.node(at.node), &self.program.definitions[call.definition as usize]);
        let values = self.arguments(call, at)?;
        if call.is_recursive {
            self.jump(at, way)?;
        }
        if !definition.returns {
            at.caller = NONE;
        } else if !call.is_last {
            self.budget.multiply(if at.caller == NONE { 1 } else { 2 }, node.span);
            at.node = node.next;
            let after = self.terms.pack(at, EMPTY);
            at.caller = self.terms.id(after);
            self.budget.store(std::mem::take(&mut self.terms.growth))?;
        }
        at.values = values;
        way.marks.extend(definition.mark);
        (way.name, way.is_named_by_definition) = (definition.name, true);
        Ok(definition.nodes.start)
    }

    /// Notes a jump, and fails if it has been made before with the same values.
    fn jump(&mut self, at: &Cursor, way: &mut Way) -> Result<(), Stop> {
        let is_same = |before: &Cursor| {
            (before.node, before.caller) == (at.node, at.caller)
                && slots(self.program.live(at.node)).all(|slot| before.values[slot] == at.values[slot])
        };
        if way.remembered.as_deref().is_some_and(is_same) {
            self.report_unguarded(at.node, at);
            return Err(Stop::Broken);
        }
        (way.jump, way.jumps) = (Some(at.node), way.jumps + 1);
        if way.jumps >= 4 && way.jumps.is_power_of_two() {
            way.remembered = Some(at.clone().into());
        }
        Ok(())
    }

    pub(super) fn report_unguarded(&mut self, jump: NodeId, at: &Cursor) {
        let node = self.program.node(jump);
        let (name, start) = match node.kind {
            Kind::Call(call) => {
                let definition =
                    &self.program.definitions[self.program.calls[call as usize].definition as usize];
                (self.builder.name(definition.name), definition.header)
            }
            _ => (self.sources.text(node.span), self.program.node(node.next).span),
        };
        let message = format!("{} loops back with no send or receive on the way.", quote(name));
        let problem =
            Diagnostic::error(Code::UnguardedRecursion, node.span, message).with_label("no action before it");
        self.report_shape(at, problem.with_related(start, "The loop starts here."));
    }

    /// Starts the blocks of a `par`.
    fn fork(&mut self, at: &Cursor) -> Result<Vec<TermId>, Stop> {
        let node = self.program.node(at.node);
        let keyword = node.span.part(0..3);
        let (mut blocks, start) =
            (Vec::new(), |node| Cursor { node, caller: NONE, values: at.values.clone() });
        match node.kind {
            Kind::ParFor(variable) => {
                let (range, variable) = (self.range(variable, at)?, self.program.variable(variable));
                self.multiply_by_blocks(width(&range), keyword.to(variable.span));
                for value in range {
                    let mut block = start(at.node + 1);
                    block.values[usize::from(variable.slot)] = value;
                    blocks.push(self.nested(keyword, |this| this.arrive(&mut block, None))?);
                }
            }
            Kind::Par(first, end) => {
                self.multiply_by_blocks((end - first).into(), keyword);
                for &node in &self.program.branches[first as usize..end as usize] {
                    blocks.push(self.nested(keyword, |this| this.arrive(&mut start(node), None))?);
                }
            }
            _ => {}
        }
        Ok(blocks)
    }

    fn multiply_by_blocks(&mut self, blocks: u64, span: Span) {
        self.budget.multiply(2u64.saturating_pow(blocks.min(64) as u32), span);
    }

    /// Does `work` inside the `par` at `span`. This is the only recursion, and it is bounded.
    pub(super) fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<T, Exhausted> {
        self.budget.nest(self.depth, span)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Leaves a `par` if a block has ended the participant, or all have run off their ends.
    fn join(&mut self, at: &mut Cursor, blocks: &[TermId], way: &mut Way) -> Result<Option<Term>, Stop> {
        self.budget.work(blocks.len() / 4)?;
        let kind = |block: &&TermId| self.program.node(self.terms.get(**block).node).kind;
        let passed = match blocks.iter().find(|it| matches!(kind(it), Kind::End | Kind::Discard | Kind::Hole))
        {
            Some(ending) => {
                at.node = self.terms.get(*ending).node;
                std::slice::from_ref(ending)
            }
            None if blocks.iter().all(|it| kind(&it) == Kind::Join) => {
                at.node = self.program.node(at.node).next;
                blocks
            }
            None => {
                let blocks = self.terms.list(blocks);
                return Ok(Some(self.terms.pack(at, blocks)));
            }
        };
        for &block in passed {
            let marks = self.terms.lists.get(self.terms.get(block).marks);
            self.budget.work(marks.len())?;
            way.marks.extend(marks.iter());
        }
        Ok(None)
    }
}
