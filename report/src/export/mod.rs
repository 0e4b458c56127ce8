//! Systems and executions in the formats of other tools. Names stay text in each of them.

pub mod dot;
pub mod mermaid;
pub mod parts;
pub mod promela;
pub mod rust;
pub mod scm;
pub mod svg;

use kmc_checker::v2::{ParticipantId, Place, StateId, StateKind};
use kmc_model::Model;

use crate::print::Declarations;

/// A state's name, or else its number, with its marks and its kind; not yet escaped.
fn state_label(model: &Model, place: Place, declarations: &Declarations) -> String {
    let mut name = model.state(place).name.clone().unwrap_or_else(|| place.state.0.to_string());
    let is_news = |&mark: &&str| mark != "idle" && name.split('(').next() != Some(mark);
    let mut marks: Vec<_> = model.marks(place).filter(is_news).collect();
    for asked in declarations.marks.get(&place).into_iter().flatten().filter(|&mark| *mark != name) {
        marks.extend((!marks.contains(&&**asked)).then_some(&**asked));
    }
    let marks: String = marks.iter().map(|mark| format!(" @{mark}")).collect();
    // No part of a name may pass for a mark or a kind.
    if name.contains(" @") || [" discard", " range", " branch"].iter().any(|word| name.ends_with(word)) {
        name = name.replace(' ', "\u{a0}");
    }
    let kind = match model.system.automaton(place.participant).kind(place.state) {
        StateKind::Idle => " @idle",
        StateKind::Discard => " discard",
        StateKind::OutOfRange => " out of range",
        StateKind::NoEnabledBranch => " no enabled branch",
        _ => "",
    };
    format!("{name}{marks}{kind}")
}

/// A state as a diagram shows it.
struct Node {
    place: Place,
    is_initial: bool,
    is_final: bool,
}

/// The initial state, then the others that a transition touches.
fn nodes(model: &Model, participant: ParticipantId) -> Vec<Node> {
    let automaton = model.system.automaton(participant);
    let outgoing = automaton.outgoing();
    let mut states: Vec<_> = automaton.transitions.iter().flat_map(|t| [t.from, t.to]).collect();
    states.push(automaton.initial);
    states.sort_by_key(|&state| (state != automaton.initial, state));
    states.dedup();
    let node = |state: StateId| Node {
        place: Place { participant, state },
        is_initial: state == automaton.initial,
        is_final: outgoing[state.index()].is_empty() && !automaton.kind(state).is_fault(),
    };
    states.into_iter().map(node).collect()
}
