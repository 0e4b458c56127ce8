//! Warns of final states that look like slips. A misspelt state is a new state, and final, so a slip
//! can make a system safe by cutting it short.

use kmc_checker::v2::StateId;
use kmc_syntax::limits::MAX_PROBLEMS;
use kmc_syntax::names::{closest, quote};
use kmc_syntax::problems::suspect;
use kmc_syntax::source::Span;
use rustc_hash::FxHashMap;

use super::builder::Builder;

/// How a notation says which state is initial.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Initial {
    /// By its last mention.
    Marked,
    First,
}

/// Looks at the participant that was read last, all of whose states have names.
pub(super) fn doubt(builder: &mut Builder, mentions: &[(Span, StateId)], initial: Initial) {
    if builder.problems.has_errors() {
        return;
    }
    let draft = &*builder.current();
    let mut is_left = vec![false; draft.states.len()];
    draft.transitions.iter().for_each(|(from, ..)| is_left[from.index()] = true);
    draft.extras.steps.iter().for_each(|(from, ..)| is_left[from.index()] = true);
    let name = |state: usize| draft.states[state].name.as_deref().unwrap_or_default();
    let live = || (0..is_left.len()).filter(|&state| is_left[state]);
    let loosely = |state: usize| name(state).trim_end_matches([';', ',', '.', ':']).to_lowercase();
    let (mut live_by_loose_name, mut doubts) = (None::<FxHashMap<_, _>>, Vec::new());
    for state in (0..is_left.len()).filter(|&state| !is_left[state]) {
        let alike = live_by_loose_name.get_or_insert_with(|| live().map(|it| (loosely(it), it)).collect());
        let alike = alike.get(&loosely(state)).map(|&it| name(it));
        let is_initial = state == draft.initial.index();
        let (what, meant) = match is_initial {
            false => ("No transition leaves", alike),
            true => (
                "The machine does nothing: no transition leaves its initial state",
                alike.or_else(|| closest(name(state), live().map(name))).or(live().next().map(name)),
            ),
        };
        let Some(meant) = meant.filter(|_| doubts.len() < MAX_PROBLEMS) else { continue };
        let message = format!("{what} {}. Did you mean {}?", quote(name(state)), quote(meant));
        let mut spans: Vec<_> = mentions.iter().filter(|it| it.1.index() == state).map(|it| it.0).collect();
        doubts.push(if is_initial && initial == Initial::First {
            suspect(spans[0], message).with_help("The first state in the graph is the initial one.")
        } else {
            spans.drain(..if is_initial { spans.len() - 1 } else { 0 });
            suspect(spans[0], message).with_fix(format!("Change to {}", quote(meant)), spans, meant)
        });
    }
    doubts.into_iter().for_each(|doubt| builder.problems.push(doubt));
}
