//! What can be said of each automaton alone, without a search.

use crate::{Direction, ParticipantId, Place, StateId, System, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lint {
    /// A state that both sends and receives, with all its branches.
    Mixed { place: Place, branches: Vec<TransitionId> },
    /// Branches of one state that take the same action to different states.
    Nondeterministic { place: Place, branches: Vec<TransitionId> },
    /// A state that its own automaton has no path to, with the transitions that leave it.
    Unreachable { place: Place, branches: Vec<TransitionId> },
}

pub fn lint(system: &System) -> Vec<Lint> {
    system.participants().flat_map(|participant| lint_automaton(system, participant)).collect()
}

fn lint_automaton(system: &System, participant: ParticipantId) -> Vec<Lint> {
    let automaton = system.automaton(participant);
    let reachable = automaton.reachable();
    let transition = |index: &u32| &automaton.transitions[*index as usize];
    let action =
        |index: &u32| (transition(index).direction, transition(index).partner, transition(index).message);
    let ids = |indices: &[u32]| indices.iter().map(|&index| TransitionId { participant, index }).collect();
    let mut lints = Vec::new();
    for (state, mut branches) in (0..).map(StateId).zip(automaton.outgoing()) {
        let place = Place { participant, state };
        if !reachable[state.index()] && !branches.is_empty() {
            lints.push(Lint::Unreachable { place, branches: ids(&branches) });
        }
        let has = |direction| branches.iter().any(|index| transition(index).direction == direction);
        if has(Direction::Send) && has(Direction::Receive) {
            lints.push(Lint::Mixed { place, branches: ids(&branches) });
        }
        branches.sort_by_key(action);
        for alike in branches.chunk_by(|a, b| action(a) == action(b)) {
            if alike.iter().any(|index| transition(index).to != transition(&alike[0]).to) {
                lints.push(Lint::Nondeterministic { place, branches: ids(alike) });
            }
        }
    }
    lints
}
