//! Finds the states in which a role cannot tell branches apart, though it must behave differently in them.
//! Determinising lets it behave as in either, so the projections may be safe and still not the protocol.

mod blame;
mod history;
mod overtaking;

use std::collections::BTreeSet;

use kmc_checker::v2::Direction;
use kmc_syntax::diagnostic::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Bounded, Budget};
use super::graph::{END, Graph, NodeId};
use super::project::{Edge, Projection, State};
use super::view::Action;

/// Many states are ambiguous for one reason, and finding the reason costs a search.
const TRACED_FOR_A_ROLE: usize = 50;

/// A place, and what the role does there. `None` is to stop.
type Duty = (NodeId, Option<Action>);

#[derive(Clone, Copy)]
enum Reason {
    /// What the role does next depends on a branch that it does not know.
    Unaware,
    /// Only the payloads of two messages differ.
    SameLabel,
    /// The message of the second duty can come first in the branch of the first.
    Overtaken,
}

struct Ambiguity {
    reason: Reason,
    duties: [Duty; 2],
    /// Two places of `state` that the role confuses, from which the duties follow.
    places: [NodeId; 2],
    state: usize,
}

pub(super) fn warnings(
    graph: &Graph,
    projections: &[Projection],
    budget: &mut Budget,
) -> Bounded<Vec<Diagnostic>> {
    let histories = history::histories(graph, projections, budget)?;
    find(projections, Some(&histories), budget)
}

/// For one role's projections of the blocks of a `par`.
pub(super) fn warnings_in_blocks(
    projections: &[Projection],
    budget: &mut Budget,
) -> Bounded<Vec<Diagnostic>> {
    find(projections, None, budget)
}

fn find(
    projections: &[Projection],
    histories: Option<&[usize]>,
    budget: &mut Budget,
) -> Bounded<Vec<Diagnostic>> {
    let (mut warnings, mut blamed) = (Vec::new(), FxHashSet::default());
    for projection in projections {
        let mut finder = Finder { projection, histories, budget, duties: FxHashMap::default() };
        let mut found = Vec::new();
        for (position, edge) in projection.edges.iter().enumerate() {
            if projection.states[edge.to].found_by == position {
                found.extend(finder.in_state(edge.to)?);
            }
            found.extend(finder.after_edge(edge)?);
            if found.len() >= TRACED_FOR_A_ROLE {
                break;
            }
        }
        // One member speaks for its family.
        let role = projection.view.graph.players[projection.view.role.index()].header;
        for ambiguity in found {
            let Some(warning) = blame::warning(projection, &ambiguity, budget)? else { continue };
            warnings.extend(blamed.insert((role, warning.span)).then_some(warning));
        }
    }
    Ok(warnings)
}

/// Each action once, with a place that has it.
type Duties = std::collections::BTreeMap<Option<Action>, NodeId>;

struct Finder<'a, 'g> {
    projection: &'a Projection<'g>,
    /// Without them, no two nodes are taken to have the same.
    histories: Option<&'a [usize]>,
    budget: &'a mut Budget,
    /// By frontier.
    duties: FxHashMap<usize, Duties>,
}

impl Finder<'_, '_> {
    fn duties(&mut self, places: &[NodeId]) -> Bounded<Duties> {
        let mut duties = Duties::new();
        for &place in places {
            let actions = self.projection.view.moves(place).map(|(_, action)| Some(action));
            for action in actions.chain((place == END).then_some(None)) {
                self.budget.spend(4)?;
                duties.entry(action).or_insert(place);
            }
        }
        Ok(duties)
    }

    fn only_receives(&self, id: usize) -> bool {
        let state = &self.projection.states[id];
        let edges = &self.projection.edges[state.edges.clone()];
        let receives = |edge: &Edge| edge.action.is_some_and(|action| action.direction == Direction::Receive);
        (state.places.first() != Some(&END) && edges.iter().all(receives)) || self.projection.listens(id)
    }

    fn in_state(&mut self, id: usize) -> Bounded<Option<Ambiguity>> {
        let state = &self.projection.states[id];
        let found = |reason, duties: [Duty; 2]| Ambiguity {
            reason,
            duties,
            places: duties.map(|it| it.0),
            state: id,
        };
        if state.places.len() < 2 {
            return Ok(None);
        }
        if !self.only_receives(id) {
            return Ok(self.differing_initiative(state)?.map(|duties| found(Reason::Unaware, duties)));
        }
        if let Some(duties) = self.same_label(state)? {
            return Ok(Some(found(Reason::SameLabel, duties)));
        }
        let overtaken = overtaking::find(&self.projection.view, &state.places, self.budget)?;
        Ok(overtaken.map(|duties| found(Reason::Overtaken, duties)))
    }

    /// Nothing tells the role to send or to stop, so whatever it may do must be right wherever it is.
    fn differing_initiative(&mut self, state: &State) -> Bounded<Option<[Duty; 2]>> {
        let view = &self.projection.view;
        // Sends that the protocol offers after the very same messages are the role's own to choose among.
        let situation = |&place: &NodeId| match view.moves(place).any(|it| it.1.direction == Direction::Send)
        {
            true => (true, self.histories.map_or(place, |it| it[place])),
            false => (false, place),
        };
        let mut places = state.places.to_vec();
        places.sort_by_key(situation);
        let situations: Vec<_> = places.chunk_by(|a, b| situation(a) == situation(b)).rev().collect();
        let first = self.duties(situations[0])?;
        let waits = first.keys().all(|it| it.is_some_and(|it| it.direction == Direction::Receive));
        if waits {
            // No place sends, so the role's doubt is whether to wait or to stop.
            return Ok(difference(&first, &Duties::from([(None, END)])));
        }
        let other = |places| self.duties(places).map(|duties| difference(&first, &duties)).transpose();
        situations[1..].iter().copied().find_map(other).transpose()
    }

    /// A receiver goes by the label, and reads the payload only afterwards.
    fn same_label(&mut self, state: &State) -> Bounded<Option<[Duty; 2]>> {
        let mut by_label = FxHashMap::default();
        for (action, place) in self.duties(&state.places)? {
            let Some(Action { partner, message, .. }) = action else { continue };
            let graph = self.projection.view.graph;
            self.budget.spend(graph.messages.names[message.index()].len())?;
            // Within one place, only blocks of a `par` differ, and those have a warning of their own.
            let other = by_label.insert((partner, graph.label(message)), (place, action));
            if let Some(other) = other.filter(|other| other.0 != place) {
                return Ok(Some([other, (place, action)]));
            }
        }
        Ok(None)
    }

    /// After one message that stands in several branches, the role must expect the same in all of them.
    /// The exception is the usual merge: one partner's next message, in the same round, tells them apart.
    fn after_edge(&mut self, edge: &Edge) -> Bounded<Option<Ambiguity>> {
        let (projection, target) = (self.projection, &self.projection.states[edge.to]);
        let (Some(state), 2..) = (edge.from, edge.origins.len()) else { return Ok(None) };
        self.budget.spend(target.edges.len())?;
        if !self.only_receives(edge.to) {
            return Ok(None);
        }
        let approach = |origin| projection.view.known(projection.after(origin));
        let senders: BTreeSet<_> =
            projection.edges[target.edges.clone()].iter().filter_map(|it| Some(it.action?.partner)).collect();
        if senders.len() == 1 && !edge.origins.iter().any(|&origin| approach(origin).repeats) {
            return Ok(None);
        }
        let first = edge.origins[0];
        for &origin in &edge.origins {
            let frontier = approach(origin).frontier;
            if !self.duties.contains_key(&frontier) {
                let duties = self.duties(&projection.view.frontiers[frontier].places)?;
                self.duties.insert(frontier, duties);
            }
            let [one, other] = [approach(first).frontier, frontier].map(|it| &self.duties[&it]);
            self.budget.spend(one.len())?;
            if let Some(duties) = difference(one, other) {
                return Ok(Some(Ambiguity {
                    reason: Reason::Unaware,
                    duties,
                    places: [first.place, origin.place],
                    state,
                }));
            }
        }
        Ok(None)
    }
}

/// A duty from each side, of which at least one is not a duty on the other side.
fn difference(one: &Duties, other: &Duties) -> Option<[Duty; 2]> {
    if one.keys().eq(other.keys()) {
        return None;
    }
    let telling = |own: &Duties, rest: &Duties| {
        let (&action, &place) =
            own.iter().find(|(action, _)| !rest.contains_key(action)).or(own.first_key_value())?;
        Some((place, action))
    };
    Some([telling(one, other)?, telling(other, one)?])
}
