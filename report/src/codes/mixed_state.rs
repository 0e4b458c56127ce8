//! `mixed-state`: one state both sends and receives.

use kmc_checker::v2::{Place, TransitionId};
use kmc_model::Model;
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};

use super::draft::Draft;
use super::instances::{self, Instance, Merged};
use crate::words::Words;

type State = (Place, Vec<TransitionId>);

/// One for each choice in the text. The blocks of a `par` mix by design.
pub fn sources(words: &Words, mut states: Vec<State>) -> Vec<Merged<State>> {
    states.retain(|state| !is_in_par(words.model, state));
    let instance = |place| Instance::new(vec![words.model.state(place).span], place);
    instances::merge(words, states.into_iter().map(|state| (Some(instance(state.0)), state)))
}

/// In local types, only in a `par` does a step lead to another state at the same source and with the same values.
fn is_in_par(model: &Model, (place, branches): &State) -> bool {
    if !model.protocols.is_empty() {
        return model.pars.binary_search(&model.state(*place).span).is_ok();
    }
    let source = |place| (model.state(place).span, model.values(place));
    let mut targets = branches.iter().map(|&id| Place { state: model.system.transition(id).to, ..*place });
    targets.any(|target| target != *place && source(target) == source(*place))
}

pub fn diagnostic(words: &Words, place: Place, branches: &[TransitionId], severity: Severity) -> Diagnostic {
    let message = format!(
        "{} both sends and receives in this state, so it may send while a message for it is on its way. It {}.",
        words.subject(place.participant),
        words.activity(place),
    );
    let note = |id| format!("this branch {}", words.verb_phrase(id));
    let label = note(branches[0]);
    let mut draft = Draft::new(words, Code::MixedState, severity, branches[0], message, &label);
    draft.relate(branches, note);
    draft.diagnostic
}
