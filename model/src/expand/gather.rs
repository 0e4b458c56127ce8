//! Finds what a state offers: the first actions of its branches, and the marks on the way to them.

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::names::quote;
use kmc_syntax::problems::syntax;

use super::budget::Exhausted;
use super::settle::Stop;
use super::terms::{Cursor, EMPTY, NONE, Term, TermId};
use super::{Expander, Move};
use crate::Flaw;
use crate::program::{IDLE, Kind, NodeId};

/// What a state, or a block of a `par`, has besides its edges.
#[derive(Default)]
pub(super) struct Found {
    /// The `end`s and `discard`s that it leads to without a move.
    pub ends: Vec<NodeId>,
    pub marks: Vec<u32>,
    pub flaw: Option<Box<Flaw>>,
    /// Whether an error has kept a branch from being read.
    pub is_broken: bool,
    /// Whether a block can run off its end without a move.
    can_join: bool,
}

/// A place on the path of the search, whose branches are being tried.
pub(super) struct Frame {
    /// Without its marks.
    id: TermId,
    marks: u32,
    jump: Option<NodeId>,
    rest: Rest,
    /// How many times something had been offered when it was entered.
    offered: usize,
    /// At a `par` in which some block is busy: where its marks start.
    busy_from: Option<usize>,
}

impl Frame {
    fn new(id: TermId, term: Term, jump: Option<NodeId>, offered: usize) -> Self {
        Self { id, marks: term.marks, jump, rest: Rest::Next(None), offered, busy_from: None }
    }
}

enum Rest {
    /// A stretch of the program's branches.
    Branches(std::ops::Range<u32>),
    Next(Option<NodeId>),
}

/// Added to the number of a search in a term's notes.
const ON_PATH: u32 = 1;
const OFFERS: u32 = 2;
const OFFERS_NOTHING: u32 = 3;

impl Expander<'_, '_> {
    /// Adds the edges of `start`. If it `is_held`, the participant is there whatever it chooses.
    pub(super) fn gather(&mut self, start: TermId, is_held: bool) -> Result<Found, Exhausted> {
        self.searches += 4;
        let (search, bottom, first_edge) = (self.searches, self.path.len(), self.edges.len());
        let (mut found, mut offered, start) = (Found::default(), 0, self.terms.get(start));
        let mut arrival = Some((start, None));
        // Most states are one action, which needs no search.
        if matches!(self.program.node(start.node).kind, Kind::Action(_)) && start.marks == EMPTY {
            self.budget.visit()?;
            self.enter(start, is_held, &mut Frame::new(NONE, start, None, 0), &mut found)?;
            arrival = None;
        }
        loop {
            if let Some((term, jump)) = arrival.take() {
                self.budget.visit()?;
                let id = self.terms.id(Term { marks: EMPTY, ..term });
                match self.terms.notes(id).visit.wrapping_sub(search) {
                    ON_PATH => {
                        let at = self.terms.cursor(term);
                        jump.into_iter().for_each(|jump| self.report_unguarded(jump, &at));
                        found.is_broken = true;
                    }
                    OFFERS => {
                        offered += 1;
                        self.add_marks(term.marks, &mut found)?;
                    }
                    OFFERS_NOTHING => {}
                    _ => {
                        let mut frame = Frame::new(id, term, jump, offered);
                        let is_held = is_held && self.path.len() == bottom;
                        offered += usize::from(self.enter(term, is_held, &mut frame, &mut found)?);
                        self.terms.notes(id).visit = search + ON_PATH;
                        self.path.push(frame);
                    }
                }
            }
            let Some(frame) = self.path[bottom..].last_mut() else { break };
            let next = match &mut frame.rest {
                Rest::Branches(rest) => rest.next().map(|at| self.program.branches[at as usize]),
                Rest::Next(next) => next.take(),
            };
            if let Some(node) = next {
                let jump = frame.jump;
                let mut at = self.terms.cursor(self.terms.get(frame.id));
                at.node = node;
                arrival = Some(self.settle(&mut at, None).map(|it| (it.term, it.jump.or(jump)))?);
            } else if let Some(frame) = self.path.pop() {
                if let Some(start) = frame.busy_from {
                    let inner = found.marks.split_off(start);
                    found.marks.extend(inner.into_iter().filter(|&mark| mark != IDLE));
                }
                let offers = offered > frame.offered;
                self.terms.notes(frame.id).visit = search + if offers { OFFERS } else { OFFERS_NOTHING };
                if offers || self.path.len() == bottom {
                    self.add_marks(frame.marks, &mut found)?;
                }
            }
        }
        self.close(start, first_edge, is_held, &mut found);
        Ok(found)
    }

    fn add_marks(&mut self, marks: u32, found: &mut Found) -> Result<(), Exhausted> {
        let marks = self.terms.lists.get(marks);
        found.marks.extend(marks.iter());
        self.budget.work(marks.len())
    }

    /// Takes what a place offers itself, and says in `frame` where else to look. True if it offers anything.
    fn enter(
        &mut self,
        term: Term,
        is_held: bool,
        frame: &mut Frame,
        found: &mut Found,
    ) -> Result<bool, Exhausted> {
        let (program, edges) = (self.program, self.edges.len());
        let outcome = match program.node(term.node).kind {
            Kind::Choice(start, end) => {
                frame.rest = Rest::Branches(start..end);
                return Ok(false);
            }
            Kind::Action(action) => {
                let mut at = self.terms.cursor(term);
                self.offer(&program.actions[action as usize], 0, &mut at).map(|()| self.edges.len() > edges)
            }
            Kind::End | Kind::Discard => {
                found.ends.push(term.node);
                Ok(true)
            }
            Kind::Join => {
                found.can_join = true;
                Ok(true)
            }
            Kind::Par(..) | Kind::ParFor(_) => return self.interleave(term, is_held, frame, found),
            // A guard is stayed at only if it is false, and a call only if it is out of range.
            Kind::When(_) => Ok(false),
            Kind::Call(call) => {
                self.arguments(&program.calls[call as usize], &self.terms.cursor(term)).map(|_| false)
            }
            Kind::RunOff => {
                self.report_running_off(term.node);
                Err(Stop::Broken)
            }
            _ => Err(Stop::Broken),
        };
        match outcome {
            Ok(offers) => return Ok(offers),
            Err(Stop::Flaw(flaw)) => _ = found.flaw.get_or_insert(flaw),
            Err(Stop::Broken) => found.is_broken = true,
            Err(Stop::Exhausted) => return Err(Exhausted),
        }
        Ok(true)
    }

    /// Offers the moves of each block, and what follows the `par` if all can run off their ends.
    fn interleave(
        &mut self,
        term: Term,
        is_held: bool,
        frame: &mut Frame,
        found: &mut Found,
    ) -> Result<bool, Exhausted> {
        let (node, first_edge, first_mark) =
            (self.program.node(term.node), self.edges.len(), found.marks.len());
        let mut blocks = self.terms.lists.get(term.blocks).to_vec();
        let (mut all_can_join, mut is_busy) = (true, false);
        for position in 0..blocks.len() {
            let (block, first) = (blocks[position], self.edges.len());
            let inner = self.nested(node.span.part(0..3), |this| this.gather(block, is_held))?;
            let can_move = self.edges.len() > first;
            if !inner.ends.is_empty() && !can_move && inner.flaw.is_none() {
                self.edges.truncate(first_edge);
                found.marks.truncate(first_mark);
                found.marks.extend(inner.marks);
                found.ends.extend(inner.ends.first());
                return Ok(true);
            }
            for edge in first..self.edges.len() {
                blocks[position] = self.edges[edge].target;
                self.edges[edge].target = self.arrive(&mut self.terms.cursor(term), Some(&blocks))?;
            }
            blocks[position] = block;
            all_can_join &= inner.can_join;
            is_busy |= can_move && !inner.marks.contains(&IDLE);
            found.is_broken |= inner.is_broken;
            found.flaw = found.flaw.take().or(inner.flaw);
            found.marks.extend(inner.marks);
        }
        (frame.rest, frame.busy_from) =
            (Rest::Next(all_can_join.then_some(node.next)), is_busy.then_some(first_mark));
        Ok(self.edges.len() > first_edge)
    }

    /// Judges a state or block whose branches are all known.
    fn close(&mut self, start: Term, first_edge: usize, is_held: bool, found: &mut Found) {
        let (own, can_move) = (first_edge as u32..self.edges.len() as u32, self.edges.len() > first_edge);
        let span = self.program.node(start.node).span;
        for edge in &mut self.edges[first_edge..] {
            if let Move::Else(rivals @ None) = &mut edge.step {
                *rivals = Some((own.start, own.end));
            }
        }
        if found.ends.len() > 1 || (!found.ends.is_empty() && (can_move || found.can_join)) {
            let at = self.terms.cursor(start);
            found.ends.iter().for_each(|&end| self.report_end_in_choice(end, &at));
        }
        if is_held && !can_move && found.ends.is_empty() && !found.can_join && !found.is_broken {
            found.flaw.get_or_insert_with(|| Flaw::NoEnabledBranch { span }.into());
        }
    }

    fn report_end_in_choice(&mut self, end: NodeId, at: &Cursor) {
        let (span, choice) = (self.program.node(end).span, self.program.node(at.node).span);
        let word = self.sources.text(span);
        let message =
            format!("`{word}` cannot be one branch among others: no partner could tell that it was chosen.");
        let problem =
            Diagnostic::error(Code::EndInChoice, span, message).with_label("a branch with no action");
        let problem = match choice.touches(span.file, span.end) {
            true => {
                problem.with_help(format!("Start the branch with a message, as in `Partner!stop; {word}`."))
            }
            false => problem
                .with_related(choice, "A branch of this gets there without a move.")
                .with_help("Start that branch with a message, or with a silent move such as `do stop`."),
        };
        self.report_shape(at, problem);
    }

    fn report_running_off(&mut self, id: NodeId) {
        let span = self.program.node(id).span;
        let text = self.sources.text(span);
        let message = format!("Expected `;` after {}, and then what happens next.", quote(text));
        let problem = syntax(span, message)
            .with_help("A participant that has nothing more to do says `end`.")
            .with_fix("Insert `; end`", [span.after()], "; end");
        self.mistakes.plain(problem);
    }
}
