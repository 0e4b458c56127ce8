//! The participants of a protocol. A role that is used with indices is a family, from the least index to
//! the greatest, so who there is comes out only as the protocol is unfolded.

use std::ops::RangeInclusive;

use kmc_checker::v2::ParticipantId;
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::MAX_PARTICIPANTS;
use kmc_syntax::names::quote;
use kmc_syntax::source::Span;

use super::budget::{Bounded, TooLarge};
use super::graph::{Graph, Player, Step};
use super::protocols::Protocol;
use crate::Member;

/// A role of the protocol that is checked, by its position, or one member of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Actor {
    pub role: usize,
    pub index: Option<i64>,
}

#[derive(Clone, Default)]
struct Uses {
    /// With the first use that has an index.
    indices: Option<(RangeInclusive<i64>, Span)>,
    /// The first use that has none.
    bare: Option<Span>,
}

pub(super) struct Cast {
    roles: Vec<Uses>,
    /// By provisional id. The roles come first.
    actors: Vec<Actor>,
    members: rustc_hash::FxHashMap<Actor, ParticipantId>,
    /// How many participants the families add.
    added: usize,
}

impl Cast {
    pub fn new(roles: usize) -> Self {
        let actors = (0..roles).map(|role| Actor { role, index: None }).collect();
        Self { roles: vec![Uses::default(); roles], actors, members: Default::default(), added: 0 }
    }

    /// The provisional id of an actor that takes a step at `span`.
    pub fn id(&mut self, actor: Actor, span: Span) -> Bounded<ParticipantId> {
        let uses = &mut self.roles[actor.role];
        let Some(index) = actor.index else {
            uses.bare.get_or_insert(span);
            return Ok(ParticipantId(actor.role as u32));
        };
        let (indices, _) = uses.indices.get_or_insert((index..=index, span));
        let wider = index.min(*indices.start())..=index.max(*indices.end());
        let added = wider.start().abs_diff(*indices.start()) + wider.end().abs_diff(*indices.end());
        if added > MAX_PARTICIPANTS.saturating_sub(self.added + self.actors.len() - self.members.len()) as u64
        {
            return Err(TooLarge::Participants);
        }
        (*indices, self.added) = (wider, self.added + added as usize);
        Ok(*self.members.entry(actor).or_insert_with(|| {
            self.actors.push(actor);
            ParticipantId(self.actors.len() as u32 - 1)
        }))
    }

    /// Gives the graph its participants, with the members of a family side by side.
    pub fn finish(self, protocol: &Protocol, graph: &mut Graph) -> Vec<Diagnostic> {
        let (mut firsts, mut problems) = (Vec::new(), Vec::new());
        for (role, (uses, &header)) in self.roles.iter().zip(&protocol.roles).enumerate() {
            let name = graph.sources.text(header);
            let is_reliable = !protocol.has_crashes || protocol.reliable[role];
            firsts.push(graph.players.len());
            let Some((indices, indexed)) = &uses.indices else {
                graph.players.push(Player { name: name.to_owned(), header, member: None, is_reliable });
                continue;
            };
            graph.players.extend(indices.clone().map(|index| {
                let member = Some(Member { family: name.to_owned(), index });
                Player { name: format!("{name}[{index}]"), header, member, is_reliable }
            }));
            problems.extend(uses.bare.map(|bare| {
                let message = format!("Expected an index: {} is a family.", quote(name));
                Diagnostic::error(Code::ArgumentMismatch, bare, message)
                    .with_related(*indexed, "It has one here.")
            }));
        }
        let settle = |id: &mut ParticipantId| {
            let Actor { role, index } = self.actors[id.index()];
            let least = self.roles[role].indices.as_ref().map(|it| *it.0.start());
            let offset = index.zip(least).map_or(0, |(index, least)| index.abs_diff(least));
            *id = ParticipantId(firsts[role] as u32 + offset as u32);
        };
        for node in graph.nodes.iter_mut().filter(|_| !self.members.is_empty()) {
            match &mut node.step {
                Step::Exchange(it) => {
                    [&mut it.from, &mut it.to].into_iter().for_each(settle);
                    // A family that lacks its index has been taken for its first member.
                    if it.from == it.to {
                        node.step = Step::Jump(it.next);
                    }
                }
                Step::Disconnect { roles, .. } => roles.iter_mut().for_each(settle),
                Step::Choice { chooser, .. } => chooser.iter_mut().for_each(settle),
                _ => {}
            }
        }
        problems
    }
}
