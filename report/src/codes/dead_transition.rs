//! `dead-transition`: no execution takes a transition.

use std::collections::BTreeMap;

use kmc_checker::v2::{Place, TransitionId};
use kmc_model::Model;
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::source::Span;
use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::instances;
use crate::words::Words;

#[derive(Clone, Copy)]
enum Cause {
    /// The search of a safe system never took it.
    Untaken,
    /// Its own automaton has no path to it.
    Unreachable,
}

pub struct DeadSource {
    pub span: Span,
    /// That of the first transition.
    cause: Cause,
    pub transitions: Vec<TransitionId>,
}

/// In source order. A piece of source is dead only if all its transitions are, for every member and
/// value. One label of `P?(a|b)` can be dead alone.
pub fn dead_sources(
    model: &Model,
    unreachable: &[TransitionId],
    untaken: &[TransitionId],
) -> Vec<DeadSource> {
    let dead: FxHashSet<_> = untaken.iter().chain(unreachable).collect();
    if dead.is_empty() {
        return Vec::new();
    }
    let alive = model.system.transitions().map(|(id, _)| id).filter(|id| !dead.contains(id));
    let alive: FxHashSet<_> =
        alive.map(|id| model.transition(id)).flat_map(|it| [it.span, it.message]).collect();
    let mut sources = BTreeMap::new();
    for (ids, cause) in [(untaken, Cause::Untaken), (unreachable, Cause::Unreachable)] {
        for &id in ids {
            let source = model.transition(id);
            let label = model.protocols.is_empty().then_some(source.message);
            let Some(span) = [source.span].into_iter().chain(label).find(|it| !alive.contains(it)) else {
                continue;
            };
            sources
                .entry(span)
                .or_insert(DeadSource { span, cause, transitions: Vec::new() })
                .transitions
                .push(id);
        }
    }
    sources.into_values().collect()
}

pub fn diagnostic(words: &Words, source: &DeadSource) -> Diagnostic {
    let (first, model) = (source.transitions[0], words.model);
    let (why, label) = match source.cause {
        Cause::Untaken => ("no execution takes this transition", "never taken"),
        Cause::Unreachable => ("no path leads here from its initial state", "unreachable"),
    };
    let mut own = source.transitions.clone();
    own.retain(|id| id.participant == first.participant);
    let mut message =
        format!("{} never {} here: {why}.", words.subject(first.participant), words.verb_phrase_of(&own));
    if model.protocols.is_empty() {
        // It is dead for every value, so only the members are worth naming.
        let start = |id: &TransitionId| Place {
            participant: id.participant,
            state: model.system.automaton(id.participant).initial,
        };
        message += &instances::sentence(words, &source.transitions.iter().map(start).collect::<Vec<_>>());
    }
    let draft = Draft::new(words, Code::DeadTransition, Severity::Hint, first, message, label);
    Diagnostic { span: source.span, ..draft.diagnostic }
}
