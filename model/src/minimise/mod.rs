//! Merges the states of a participant that nothing can tell apart.
//!
//! Two states are merged if they have the same kind and marks, each assertion counts both or neither,
//! and each can match the other's steps into states that are merged in turn. Every rule of the semantics
//! looks only at that, so the system keeps its executions and its verdict. Having the same traces would
//! not be enough: `{B!a; B?x, B!a; B?y}` can get stuck where `B!a; B?(x|y)` cannot.
//!
//! States that cannot be reached stay, since `closed` asks who writes anywhere in an automaton.

mod partition;

use std::hash::Hash;
use std::sync::Arc;

use kmc_checker::v2::{Action, Automaton, ParticipantId, Place, StateId, Term, Transition};
use rustc_hash::FxHashMap;

use crate::{Model, Participant};
pub use partition::blocks as bisimilar_blocks;

/// What is left of one participant.
pub struct Merger {
    /// By state: the one that stands for it. That is the initial state if it is among them, or else
    /// the first that can be reached, and one with a name before one without.
    pub states: Vec<StateId>,
    /// By transition: the one that stands for it, or `None` if its source is merged into another state.
    pub transitions: Vec<Option<u32>>,
}

fn number<K: Hash + Eq>(numbers: &mut FxHashMap<K, u32>, key: K) -> u32 {
    let new = numbers.len() as u32;
    *numbers.entry(key).or_insert(new)
}

/// By transition, a number for what it does. An `else` goes by what its rivals do.
fn labels(automaton: &Automaton) -> Vec<u32> {
    let (mut numbers, transitions) = (FxHashMap::default(), &automaton.transitions);
    let is_else = |index: u32| matches!(transitions[index as usize].action, Action::Else(_));
    let mut labels: Vec<_> = transitions.iter().map(|it| number(&mut numbers, Ok(&it.action))).collect();
    for (index, transition) in transitions.iter().enumerate() {
        if let Action::Else(rivals) = &transition.action {
            let mut rivals: Vec<_> =
                rivals.iter().filter(|&&it| !is_else(it)).map(|&it| labels[it as usize]).collect();
            rivals.sort_unstable();
            rivals.dedup();
            labels[index] = number(&mut numbers, Err(rivals));
        }
    }
    labels
}

impl Merger {
    /// Each state that is `kept` stays by itself.
    pub fn of(model: &Model, participant: ParticipantId, kept: &[StateId]) -> Self {
        let (automaton, source) = (model.system.automaton(participant), model.participant(participant));
        let all = || (0..automaton.states).map(StateId);
        let mut counted = vec![Vec::new(); automaton.states as usize];
        let terms = model.system.assertions.iter().flat_map(|it| it.condition.terms());
        for (position, term) in terms.enumerate() {
            let Term::At(places) = term else { continue };
            let own = places[places.partition_point(|it| it.participant < participant)..].iter();
            own.take_while(|it| it.participant == participant)
                .for_each(|it| counted[it.state.index()].push(position));
        }
        kept.iter().for_each(|state| counted[state.index()].push(usize::MAX - state.index()));
        let mut numbers = FxHashMap::default();
        let colour = |(state, counted)| {
            let marks: Vec<_> = model.marks(Place { participant, state }).collect();
            // Each fault has its own place in the text.
            let kind = automaton.kind(state);
            number(&mut numbers, (kind, kind.is_fault().then_some(state), marks, counted))
        };
        let (colours, labels) = (Vec::from_iter(all().zip(counted).map(colour)), labels(automaton));
        let edges: Vec<_> = automaton
            .transitions
            .iter()
            .zip(&labels)
            .map(|(it, &label)| (it.from.0, label, it.to.0))
            .collect();
        let (blocks, is_reached) = (partition::blocks(&colours, &edges), automaton.reachable());

        let mut order: Vec<_> = all().collect();
        order.sort_by_key(|&it| {
            (it != automaton.initial, !is_reached[it.index()], source.states[it.index()].name.is_none())
        });
        let mut firsts = FxHashMap::default();
        order.into_iter().for_each(|state| _ = firsts.entry(blocks[state.index()]).or_insert(state));
        let states: Vec<_> = blocks.iter().map(|block| firsts[block]).collect();
        let mut seen = FxHashMap::default();
        let transition = |(index, &(from, label, to)): (u32, &partition::Edge)| {
            let key = (from, label, states[to as usize]);
            (states[from as usize].0 == from).then(|| *seen.entry(key).or_insert(index))
        };
        Self { transitions: (0..).zip(&edges).map(transition).collect(), states }
    }

    /// How many states are left.
    pub fn count(&self) -> usize {
        self.states.iter().enumerate().filter(|(own, first)| first.index() == *own).count()
    }

    /// Gives the new id of each old state.
    pub fn apply(&self, automaton: &mut Automaton, participant: &mut Participant) -> Vec<StateId> {
        let stays = |state: StateId| self.states[state.index()] == state;
        let left: Vec<_> = (0..automaton.states).map(StateId).filter(|&state| stays(state)).collect();
        let ids: Vec<_> =
            self.states.iter().map(|first| StateId(left.partition_point(|it| it < first) as u32)).collect();
        let taken: Vec<_> =
            (0..).zip(&self.transitions).filter(|(own, it)| **it == Some(*own)).map(|it| it.0).collect();
        let transition = |&index: &u32| {
            let Transition { from, mut action, to, .. } = automaton.transitions[index as usize].clone();
            if let Action::Else(rivals) = &mut action {
                let rivals_left = rivals.iter().filter_map(|&it| self.transitions[it as usize]);
                let mut positions: Vec<_> =
                    rivals_left.map(|rival| taken.partition_point(|&it| it < rival) as u32).collect();
                positions.sort_unstable();
                positions.dedup();
                *rivals = positions.into();
            }
            Transition::new(ids[from.index()], action, ids[to.index()])
        };
        let mut new = Automaton::new(
            left.len() as u32,
            ids[automaton.initial.index()],
            taken.iter().map(transition).collect(),
        );
        new.kinds = automaton.kinds.iter().map(|(state, &kind)| (ids[state.index()], kind)).collect();
        *automaton = new;

        // The initial state of a local type may have no name, though the loop that it is merged with has.
        let mut states: Vec<_> = left.iter().map(|state| participant.states[state.index()].clone()).collect();
        for (old, id) in participant.states.iter().zip(&ids) {
            let name = &mut states[id.index()].name;
            *name = name.take().or_else(|| old.name.clone());
        }
        participant.states = states;
        participant.transitions =
            taken.iter().map(|&index| participant.transitions[index as usize]).collect();
        fn renumber<T>(list: &mut Vec<(StateId, T)>, merger: &Merger, ids: &[StateId]) {
            list.retain(|(state, _)| merger.states[state.index()] == *state);
            list.iter_mut().for_each(|(state, _)| *state = ids[state.index()]);
        }
        renumber(&mut participant.values, self, &ids);
        renumber(&mut participant.marks, self, &ids);
        renumber(&mut participant.flaws, self, &ids);
        ids
    }
}

/// The same system, in which no two states of a participant are equivalent.
pub fn minimise(model: &Model) -> Model {
    let mut new = model.clone();
    let system = Arc::make_mut(&mut new.system);
    let parts = model.system.participants().zip(system.automata.iter_mut().zip(&mut new.participants));
    let ids: Vec<_> =
        parts.map(|(id, (automaton, source))| Merger::of(model, id, &[]).apply(automaton, source)).collect();
    for assertion in &mut system.assertions {
        assertion.condition.move_places(|place| ids[place.participant.index()][place.state.index()]);
    }
    new
}
