//! The edges of one action: one for each value of its binders.

use std::fmt::Write;

use kmc_checker::v2::{Direction, MessageId, NameId, Peer};
use kmc_syntax::names::quote;

use super::settle::Stop;
use super::terms::{Cursor, NONE};
use super::{Edge, Expander, Move, Whom};
use crate::Flaw;
use crate::partners::self_message;
use crate::program::{Action, Kind, Label, Name, NodeId, Template, Verb, misuse};

fn ranges_over_family(action: &Action) -> bool {
    action.detail.as_ref().is_some_and(|detail| detail.ranges_over_family)
}

impl Expander<'_, '_> {
    /// The action's first `bound` binders have their values. Its binders are few, since each is in scope.
    pub(super) fn offer(&mut self, action: &Action, bound: usize, at: &mut Cursor) -> Result<(), Stop> {
        if let Some(&binder) = action.detail.as_ref().and_then(|detail| detail.binders.get(bound)) {
            let range = self.range(binder, at)?;
            // An index is out of range even where there is no message to go with it.
            if range.is_empty() && (bound > 0 || !ranges_over_family(action)) {
                self.whom(action, at)?;
            }
            for value in range {
                self.budget.work(1)?;
                at.values[usize::from(self.program.variable(binder).slot)] = value;
                self.offer(action, bound + 1, at)?;
            }
            return Ok(());
        }
        let step = match self.step(action, at) {
            Ok(None) => return Ok(()),
            Ok(Some(step)) => step,
            // What follows is still expanded, for its own errors and for the editor.
            Err(Stop::Broken) => {
                self.builder.leave_out(self.program.node(at.node).span);
                Move::Broken
            }
            Err(stop) => return Err(stop),
        };
        let node = at.node;
        let next = self.program.node(node).next;
        // The cursor is needed again only for the next value of a binder.
        let target = if self.is_bare(next, at) {
            self.budget.work(1)?;
            next
        } else if bound == 0 {
            at.node = next;
            self.arrive(at, None)?
        } else {
            self.arrive(&mut Cursor { node: next, ..at.clone() }, None)?
        };
        self.edges.push(Edge { node, from: 0, step, target });
        Ok(self.budget.store(1)?)
    }

    /// Whether a cursor would stay at `node`, and need nothing else there.
    #[inline]
    fn is_bare(&self, node: NodeId, at: &Cursor) -> bool {
        matches!(self.program.node(node).kind, Kind::Action(_))
            && at.caller == NONE
            && self.program.live(node) == 0
    }

    /// `None` where the partner could only be oneself.
    #[inline(always)]
    fn step(&mut self, action: &Action, at: &Cursor) -> Result<Option<Move>, Stop> {
        match (action.verb, action.label, action.template()) {
            (Verb::Else, ..) => return Ok(Some(Move::Else(None))),
            (Verb::Do, Label::Silent(name), _) => return Ok(Some(Move::Silent(name))),
            (Verb::Do, _, Some(template)) => {
                let name = self.value(template.label, at).ok_or(Stop::Broken)?;
                return Ok(Some(Move::Silent(NameId(self.silent_steps.intern(self.builder.name(name))))));
            }
            _ => {}
        }
        let Some(whom) = self.whom(action, at)? else { return Ok(None) };
        let message = match (action.label, action.template()) {
            (Label::Message(message), _) => Some(message),
            (_, Some(template)) => Some(self.spell(template, at)?),
            (Label::Missing, _) if action.verb.direction().is_some() => return Err(Stop::Broken),
            _ => None,
        };
        Ok(match (action.verb, whom, message) {
            (Verb::Send, Whom::One(peer), Some(message)) => Some(Move::Send(peer, message)),
            (Verb::Receive, ..) => self.can_hear(whom).then_some(Move::Receive(whom, message)),
            (Verb::Close, ..) => Some(Move::Close(whom)),
            (Verb::Closed, ..) => Some(Move::Closed(whom)),
            _ => return Err(Stop::Broken),
        })
    }

    fn value(&self, name: Name, at: &Cursor) -> Option<u32> {
        match name {
            Name::Global(name) => Some(name),
            Name::Parameter(variable) => {
                Some(at.values[usize::from(self.program.variable(variable).slot)] as u32)
            }
            Name::Any | Name::Missing => None,
        }
    }

    fn has_mailbox(&self) -> bool {
        self.mailboxes[self.me.index()]
    }

    fn can_hear(&self, whom: Whom) -> bool {
        matches!(whom, Whom::One(_))
            || self.has_mailbox()
            || whom.peers(self.directory).any(|peer| peer != self.me.into())
    }

    #[inline(always)]
    fn whom(&mut self, action: &Action, at: &Cursor) -> Result<Option<Whom>, Stop> {
        if action.partner == Name::Any {
            return Ok(Some(Whom::Anyone));
        }
        let name = self.value(action.partner, at).ok_or(Stop::Broken)?;
        let position = self.directory.position(name).ok_or(Stop::Broken)?;
        let (entry, span) =
            (&self.directory.entries[position], action.source(self.program.node(at.node).span).partner);
        let id = match (&entry.family, action.index()) {
            (None, None) => entry.first,
            (Some(_), None) if action.verb != Verb::Send => return Ok(Some(Whom::Family(position as u32))),
            (Some(family), Some(index)) => {
                let value = self.evaluate(index, at)?;
                entry.member(value).ok_or_else(|| {
                    let (name, range, declared) =
                        (self.builder.name(name).to_owned(), family.indices.clone(), family.binder);
                    Stop::Flaw(
                        Flaw::OutOfRange { span: index.span, name, is_index: true, value, range, declared }
                            .into(),
                    )
                })?
            }
            _ => {
                // Where the name is written out, this has been reported without an expansion.
                let problem = misuse(action, entry, self.builder.name(name), span);
                let problem = problem.filter(|_| matches!(action.partner, Name::Parameter(_)));
                problem.into_iter().for_each(|problem| self.report(at, problem));
                return Err(Stop::Broken);
            }
        };
        let peer = entry.peer(id);
        if peer == Peer::from(self.me) && ranges_over_family(action) {
            return Ok(None);
        }
        if peer == Peer::from(self.me) && !self.has_mailbox() {
            let direction = if matches!(action.verb, Verb::Send | Verb::Close) {
                Direction::Send
            } else {
                Direction::Receive
            };
            let others = self.directory.entries.iter().filter(|it| !it.is_queue && it.name != name);
            let is_pair = self.directory.participants == 2
                && entry.family.is_none()
                && action.partner == Name::Global(name);
            let other = others
                .take(usize::from(is_pair))
                .find(|it| it.family.is_none())
                .map(|it| self.builder.name(it.name));
            let problem = self_message(&quote(self.builder.name(name)), direction, span, other);
            self.report(at, problem);
            return Err(Stop::Broken);
        }
        Ok(Some(Whom::One(peer)))
    }

    fn spell(&mut self, template: &Template, at: &Cursor) -> Result<MessageId, Stop> {
        let label = self.value(template.label, at).ok_or(Stop::Broken)?;
        let mut spelling = self.builder.name(label).to_owned();
        for (position, argument) in template.arguments.iter().enumerate() {
            let before = if position == 0 { "(" } else { "," };
            _ = write!(spelling, "{before}{}", self.evaluate(argument, at)?);
        }
        spelling += if template.arguments.is_empty() { "" } else { ")" };
        spelling += &template.payload;
        self.budget.work(4 + spelling.len() / 4)?;
        let known = self.builder.messages();
        let message = self.builder.message(&spelling);
        self.budget.store(if message.index() == known { 2 + spelling.len() / 32 } else { 0 })?;
        Ok(message)
    }
}
