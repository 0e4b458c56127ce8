//! Puts a participant's states in the order of the text, and names them.

use std::fmt::Write;

use kmc_checker::v2::{Automaton, Place, StateId, StateKind};

use super::budget::Exhausted;
use super::gather::Found;
use super::terms::{Cursor, EMPTY, Term, TermId};
use super::{Expander, Expansion};
use crate::program::{HOLE, IDLE, Kind, Program};
use crate::{Flaw, Participant, StateSource};

/// A state in a `par` goes by the names of its blocks, if no more than this many are running.
const MAX_NAMED_BLOCKS: usize = 4;

/// A participant's states, in the order of discovery.
#[derive(Default)]
pub(super) struct Graph {
    pub terms: Vec<TermId>,
    kinds: Vec<(u32, StateKind)>,
    marks: Vec<(u32, u32)>,
    flaws: Vec<(u32, Flaw)>,
}

impl Graph {
    #[inline]
    pub fn note(&mut self, state: u32, mut found: Found, can_move: bool, program: &Program) {
        if can_move && found.marks.is_empty() && found.flaw.is_none() {
            return;
        }
        found.marks.sort_unstable();
        found.marks.dedup();
        let kind = match found.flaw.as_deref() {
            Some(Flaw::OutOfRange { .. }) => Some(StateKind::OutOfRange),
            Some(Flaw::NoEnabledBranch { .. }) => Some(StateKind::NoEnabledBranch),
            None if can_move => found.marks.contains(&IDLE).then_some(StateKind::Idle),
            None => found
                .ends
                .iter()
                .any(|&end| program.node(end).kind == Kind::Discard)
                .then_some(StateKind::Discard),
        };
        self.kinds.extend(kind.map(|kind| (state, kind)));
        self.marks.extend(found.marks.into_iter().map(|mark| (state, mark)));
        self.flaws.extend(found.flaw.map(|flaw| (state, *flaw)));
    }
}

impl Expander<'_, '_> {
    /// The initial state stays first. The edges get the new numbers.
    pub(super) fn describe(
        &mut self,
        graph: Graph,
        automaton: &mut Automaton,
        participant: &mut Participant,
        expansion: &mut Expansion,
    ) -> Result<(), Exhausted> {
        let mut order: Vec<u32> = (0..graph.terms.len() as u32).collect();
        order[1..].sort_by_key(|&state| self.terms.node(graph.terms[state as usize]));
        let mut ids = vec![StateId(0); order.len()];
        (0..).zip(&order).for_each(|(id, &state)| ids[state as usize] = StateId(id));
        let is_placed =
            self.builder.symbols().is_some() && self.me.0 == self.directory.entries[self.body.entry].first;
        let (mut states, mut all_values) = (Vec::with_capacity(order.len()), Vec::new());
        let initial = Term { marks: EMPTY, ..self.terms.get(graph.terms[0]) };
        for (state, id) in (0..).map(StateId).zip(order.into_iter().map(|state| graph.terms[state as usize]))
        {
            let term = self.terms.get(id);
            let span = if term.node == HOLE { participant.header } else { self.program.node(term.node).span };
            if id == term.node && id != initial.node && self.terms.name(id).is_none() {
                states.push(StateSource { name: None, span });
                continue;
            }
            let values = self.values_of(term);
            let name = self.name_of(id, &values).or_else(|| self.name_of_blocks(term));
            self.budget.work((values.len() + name.as_ref().map_or(0, String::len)) / 4)?;
            states.push(StateSource { name, span });
            all_values.extend((!values.is_empty()).then_some((state, values)));
            if state.0 > 0 && initial == (Term { marks: EMPTY, ..term }) {
                expansion.starts.push(Place { participant: self.me, state });
            }
            if is_placed && self.terms.name(id).is_some() && self.body.nodes.contains(&term.node) {
                expansion.placement.states.entry(term.node).or_insert(state);
            }
        }
        for edge in &mut self.edges {
            (edge.from, edge.target) = (ids[edge.from as usize].0, ids[edge.target as usize].0);
            if is_placed && self.body.nodes.contains(&edge.node) {
                expansion.placement.actions.resize(self.program.nodes.len(), None);
                expansion.placement.actions[edge.node as usize].get_or_insert(StateId(edge.from));
            }
        }
        (automaton.states, automaton.kinds) =
            (states.len() as u32, renumbered(graph.kinds, &ids).into_iter().collect());
        (participant.states, participant.values) = (states, all_values);
        (participant.marks, participant.flaws) =
            (renumbered(graph.marks, &ids), renumbered(graph.flaws, &ids));
        Ok(())
    }

    /// The values of the `live` slots, as in `window = 0, peer = Server`, less a member's own index.
    pub(super) fn values(&self, at: &Cursor, live: u64) -> String {
        let mut variables: Vec<_> =
            self.program.scope(at.node).filter(|it| live >> it.slot & 1 == 1).collect();
        variables.retain(|it| it.range.is_some() || !it.is_number);
        let mut text = String::new();
        for variable in variables.into_iter().rev() {
            let (name, value) = (self.builder.name(variable.name), at.values[usize::from(variable.slot)]);
            let comma = if text.is_empty() { "" } else { ", " };
            _ = match variable.is_number {
                true => write!(text, "{comma}{name} = {value}"),
                false => write!(text, "{comma}{name} = {}", self.builder.name(value as u32)),
            };
        }
        text
    }

    fn values_of(&self, term: Term) -> String {
        if term.values == EMPTY {
            String::new()
        } else {
            self.values(&self.terms.cursor(term), self.terms.live(term))
        }
    }

    fn name_of(&self, id: TermId, values: &str) -> Option<String> {
        let name = self.builder.name(self.terms.name(id)?);
        Some(if values.is_empty() { name.to_owned() } else { format!("{name}({values})") })
    }

    /// `write | read`
    fn name_of_blocks(&self, term: Term) -> Option<String> {
        let blocks = self.terms.lists.get(term.blocks).iter().map(|&id| (id, self.terms.get(id)));
        let running = blocks.filter(|(_, block)| self.program.node(block.node).kind != Kind::Join);
        if term.blocks == EMPTY || running.clone().nth(MAX_NAMED_BLOCKS).is_some() {
            return None;
        }
        let names: Option<Vec<_>> =
            running.map(|(id, block)| self.name_of(id, &self.values_of(block))).collect();
        Some(names?.join(" | "))
    }
}

fn renumbered<T>(by_state: Vec<(u32, T)>, ids: &[StateId]) -> Vec<(StateId, T)> {
    let mut all: Vec<_> = by_state.into_iter().map(|(state, it)| (ids[state as usize], it)).collect();
    all.sort_by_key(|it| it.0);
    all
}
