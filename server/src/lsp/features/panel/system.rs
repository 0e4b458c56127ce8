//! `kmc/system`: the automata, with the source of each of their parts.

use kmc_checker::ParticipantId;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::{Params, action, finding, merged};
use crate::lsp::context::Context;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::status;
use crate::report::words::Words;

/// The states, or the transitions, of the largest machine that is sent. Nobody can draw more.
const MAX_MACHINE: usize = 5_000;
/// The states and transitions of one answer.
const MAX_TOTAL: usize = 100_000;

pub fn system(cx: &Context, params: &Params) -> Result<Option<Value>> {
    let (system, model, checked) = params.chosen(cx)?;
    let (words, mut room) = (Words::new(model), MAX_TOTAL);
    let participants: Vec<_> =
        model.system.participants().map(|id| participant(&cx.snapshot, &words, id, &mut room)).collect();
    let traced = checked.report.diagnostics.iter().enumerate().filter(|(_, found)| found.trace.is_some());
    let mut answer = json!({
        "version": cx.snapshot.version,
        "system": system,
        "status": status::describe(checked),
        "valid": model.is_valid(),
        "traces": traced.map(|(index, found)| finding(&cx.snapshot, index, found)).collect::<Value>(),
    });
    answer["participants"] = participants.into();
    Ok(Some(answer))
}

fn participant(snapshot: &Snapshot, words: &Words, id: ParticipantId, room: &mut usize) -> Value {
    let (source, system) = (words.model.participant(id), &words.model.system);
    let (states, transitions) = (source.states.len(), source.transitions.len());
    let mut answer = json!({
        "name": source.name,
        "location": snapshot.location(source.header),
        "initial": system.automaton(id).initial.0,
        "stateCount": states,
        "transitionCount": transitions,
        "states": null,
        "transitions": null,
    });
    if states.max(transitions) <= MAX_MACHINE && states + transitions <= *room {
        *room -= states + transitions;
        answer["states"] = source
            .states
            .iter()
            .map(|it| json!({"name": it.name, "location": snapshot.location(it.span)}))
            .collect();
        answer["transitions"] = system
            .transitions_of(id)
            .map(|(id, it)| {
                merged(action(snapshot, words, id), json!({"source": it.from.0, "target": it.to.0}))
            })
            .collect();
    }
    answer
}
