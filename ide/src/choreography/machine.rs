//! A participant's automaton with its equivalent states merged, so that branches which go on alike meet.

use kmc_checker::v2::{Direction, MessageId, ParticipantId, Place, StateId, StateKind, System, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, STORED};
use super::obstacle::Attempt;

/// A position in [`Machine::states`].
pub(super) type At = usize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Label {
    pub direction: Direction,
    pub partner: ParticipantId,
    pub message: MessageId,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub label: Label,
    pub to: At,
    pub source: TransitionId,
}

impl Move {
    pub fn is_send(&self) -> bool {
        self.label.direction == Direction::Send
    }
}

pub(super) struct State {
    /// The first of the states that it stands for.
    pub source: Place,
    pub is_idle: bool,
    /// In source order.
    pub moves: Vec<Move>,
    /// Those whom it may still talk to, from here on. Sorted.
    pub partners: Vec<ParticipantId>,
    /// Whether it runs to its end from here, with no choice and no loop.
    pub is_straight: bool,
}

pub(super) struct Machine {
    pub initial: At,
    pub states: Vec<State>,
}

impl Machine {
    pub fn new(system: &System, participant: ParticipantId, effort: &Effort) -> Attempt<Self> {
        let automaton = system.automaton(participant);
        let mut moves = vec![Vec::new(); automaton.states as usize];
        for (source, transition) in system.transitions_of(participant) {
            moves[transition.from.index()].extend(transition.exchange().map(|it| {
                let label = Label { direction: it.direction, partner: it.partner, message: it.message };
                Move { label, to: it.to.index(), source }
            }));
        }
        let places = (0..automaton.states).map(|it| Place { participant, state: StateId(it) });
        let is_idle = |place: Place| automaton.kind(place.state) == StateKind::Idle;
        effort.spend(STORED * automaton.transitions.len())?;
        let classes = classes(&moves, &Vec::from_iter(places.clone().map(|it| u32::from(is_idle(it)))));
        let mut states = Vec::new();
        for (source, mut moves) in places.zip(moves) {
            if classes[source.state.index()] == states.len() {
                let mut seen = FxHashSet::default();
                moves.iter_mut().for_each(|it| it.to = classes[it.to]);
                moves.retain(|it| seen.insert((it.label, it.to)));
                let (is_idle, partners) = (is_idle(source), Vec::new());
                states.push(State { source, is_idle, moves, partners, is_straight: false });
            }
        }
        let mut machine = Self { initial: classes[automaton.initial.index()], states };
        machine.look_ahead(effort)?;
        Ok(machine)
    }

    fn look_ahead(&mut self, effort: &Effort) -> Attempt<()> {
        let (mut before, mut talks) = (vec![Vec::new(); self.states.len()], Vec::new());
        for (at, state) in self.states.iter().enumerate() {
            for step in &state.moves {
                before[step.to].push(at);
                talks.push((step.label.partner, at));
            }
        }
        talks.sort_unstable();
        for (partner, at) in talks {
            let mut pending = vec![at];
            while let Some(at) = pending.pop() {
                effort.spend(1)?;
                if self.states[at].partners.last() != Some(&partner) {
                    self.states[at].partners.push(partner);
                    pending.extend(&before[at]);
                }
            }
        }
        let mut pending: Vec<_> = (0..before.len()).filter(|&at| self.states[at].moves.is_empty()).collect();
        while let Some(at) = pending.pop() {
            self.states[at].is_straight = true;
            pending.extend(before[at].iter().filter(|&&it| self.states[it].moves.len() == 1));
        }
        Ok(())
    }

    pub fn after(&self, at: At, label: Label) -> Option<At> {
        self.states[at].moves.iter().find(|it| it.label == label).map(|it| it.to)
    }
}

/// By state, its class of bisimilar ones. They are numbered in the order of their first states.
fn classes(moves: &[Vec<Move>], colours: &[u32]) -> Vec<usize> {
    let (mut labels, mut edges, mut numbers) = (FxHashMap::default(), Vec::new(), FxHashMap::default());
    for (from, step) in (0..).zip(moves).flat_map(|(from, moves)| moves.iter().map(move |it| (from, it))) {
        let new = labels.len() as u32;
        edges.push((from, *labels.entry(step.label).or_insert(new), step.to as u32));
    }
    let number = |block: u32| {
        let new = numbers.len();
        *numbers.entry(block).or_insert(new)
    };
    kmc_model::bisimilar_blocks(colours, &edges).into_iter().map(number).collect()
}
