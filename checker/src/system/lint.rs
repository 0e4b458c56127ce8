//! What can be said of each automaton alone, without a search.

use super::{Direction, ParticipantId, Place, StateId, System, TransitionId, group};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lint {
    /// A state that both sends and receives, with all its branches, in a group that is plain.
    Mixed { place: Place, branches: Vec<TransitionId> },
    /// Branches of one state that take the same action to different states.
    Nondeterministic { place: Place, branches: Vec<TransitionId> },
    /// A state that its own automaton has no path to, with the transitions that leave it.
    Unreachable { place: Place, branches: Vec<TransitionId> },
}

pub fn lint(system: &System) -> Vec<Lint> {
    let mut lints: Vec<_> = lint_automata(system).collect();
    // A mixed state matters only for leaving the paper's class, which any extension leaves anyway.
    if lints.iter().any(|lint| matches!(lint, Lint::Mixed { .. })) && !system.is_plain() {
        let mut is_plain = vec![false; system.automata.len()];
        for group in group::split(system).iter().filter(|group| group.system.is_plain()) {
            group.members.iter().for_each(|member| is_plain[member.index()] = true);
        }
        lints.retain(
            |lint| !matches!(lint, Lint::Mixed { place, .. } if !is_plain[place.participant.index()]),
        );
    }
    lints
}

/// Whether a plain system is deterministic and has no mixed state.
pub(crate) fn is_session(system: &System) -> bool {
    lint_automata(system).all(|lint| matches!(lint, Lint::Unreachable { .. }))
}

fn lint_automata(system: &System) -> impl Iterator<Item = Lint> {
    system.participants().flat_map(|participant| lint_automaton(system, participant))
}

fn lint_automaton(system: &System, participant: ParticipantId) -> Vec<Lint> {
    let automaton = system.automaton(participant);
    let outgoing = automaton.outgoing();
    let reachable = automaton.reachable_by(&outgoing);
    let transition = |index: &u32| &automaton.transitions[*index as usize];
    let action = |index: &u32| &transition(index).action;
    let ids = |indices: &[u32]| indices.iter().map(|&index| TransitionId { participant, index }).collect();
    let mut lints = Vec::new();
    for (state, mut branches) in (0..).map(StateId).zip(outgoing) {
        let place = Place { participant, state };
        if !reachable[state.index()] && !branches.is_empty() {
            lints.push(Lint::Unreachable { place, branches: ids(&branches) });
        }
        let has = |direction| branches.iter().any(|index| action(index).direction() == Some(direction));
        if has(Direction::Send) && has(Direction::Receive) {
            lints.push(Lint::Mixed { place, branches: ids(&branches) });
        }
        if branches.is_sorted_by(|a, b| action(a) < action(b)) {
            continue;
        }
        // A silent step is a choice that its owner makes on purpose.
        branches.retain(|index| action(index).direction().is_some());
        branches.sort_by_key(action);
        for alike in branches.chunk_by(|a, b| action(a) == action(b)) {
            if alike.iter().any(|index| transition(index).to != transition(&alike[0]).to) {
                lints.push(Lint::Nondeterministic { place, branches: ids(alike) });
            }
        }
    }
    lints
}
