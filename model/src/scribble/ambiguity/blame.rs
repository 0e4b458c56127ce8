//! Traces an ambiguity back to the choice that the role missed, and words the warning.

use std::collections::VecDeque;

use kmc_checker::v2::Direction;
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Ambiguity, Reason};
use crate::scribble::budget::{Bounded, Budget};
use crate::scribble::graph::{END, NodeId, Step};
use crate::scribble::project::Projection;
use crate::scribble::view::{Action, View};

/// `None` for a doubt that an interleaving has from one of its blocks, where the choice has its warning.
pub(super) fn warning(
    projection: &Projection,
    ambiguity: &Ambiguity,
    budget: &mut Budget,
) -> Bounded<Option<Diagnostic>> {
    let (view, graph) = (&projection.view, projection.view.graph);
    let choice = missed_choice(projection, ambiguity, budget)?;
    if choice >= graph.written && matches!(graph.nodes[choice].step, Step::Choice { .. }) {
        return Ok(None);
    }
    let role = graph.quote_role(view.role);
    let deed = |action: Option<Action>| match action {
        None => "stop".to_owned(),
        Some(Action { direction, partner, message }) => {
            let (verb, towards) =
                if direction == Direction::Send { ("send", "to") } else { ("wait for", "from") };
            format!("{verb} {} {towards} {}", graph.quote_message(message), graph.quote_role(partner))
        }
    };
    let mut duties = ambiguity.duties;
    if !matches!(ambiguity.reason, Reason::Overtaken) {
        duties.sort_by_key(|&(place, _)| (place == END, graph.nodes[place].span));
    }
    let [one, other] = duties.map(|(_, action)| deed(action));
    let both = format!("it must {one} in one and {other} in another");
    let (message, help) = match ambiguity.reason {
        Reason::Unaware => (
            format!("{role} cannot tell the branches of this choice apart, yet {both}."),
            format!("Tell {role} first which branch was taken, with a label of its own in each."),
        ),
        Reason::SameLabel => (
            format!("{role} can tell the branches of this choice apart only by a payload: {both}."),
            "A receiver goes by the label. Give each branch its own.".to_owned(),
        ),
        Reason::Overtaken => (
            format!(
                "{role} may mistake the branch of this choice: {both}, but both can arrive in the first."
            ),
            format!("Let one role tell {role} which branch was taken."),
        ),
    };
    let choice = graph.nodes[choice].span;
    let warning = Diagnostic::new(Code::AmbiguousChoice, Severity::Warning, choice, message).with_help(help);
    Ok(Some(duties.into_iter().filter(|&(place, _)| place != END).fold(
        warning,
        |warning, (place, action)| {
            let exchange =
                view.moves(place).find(|&(_, it)| Some(it) == action).map_or(place, |(node, _)| node);
            warning.with_related(graph.nodes[exchange].span, format!("Here {role} must {}.", deed(action)))
        },
    )))
}

/// Follows two places back through the role's states until one frontier holds both.
fn missed_choice(projection: &Projection, ambiguity: &Ambiguity, budget: &mut Budget) -> Bounded<NodeId> {
    let view = &projection.view;
    let frontier = |node| &view.frontiers[view.known(node).frontier];
    let (mut state, mut places) = (ambiguity.state, ambiguity.places);
    loop {
        let edge = &projection.edges[projection.states[state].found_by];
        budget.spend(1 + edge.origins.len())?;
        let Some(earlier) = edge.from else { return fork(view, frontier(view.start).start, places, budget) };
        let leading_to = |wanted: &[NodeId]| {
            edge.origins.iter().copied().find(|&origin| {
                let reached = &frontier(projection.after(origin)).places;
                wanted.iter().all(|place| reached.binary_search(place).is_ok())
            })
        };
        if let Some(origin) = leading_to(&places) {
            return fork(view, frontier(projection.after(origin)).start, places, budget);
        }
        places = places.map(|place| leading_to(&[place]).map_or(place, |origin| origin.place));
        state = earlier;
    }
}

/// Where the shortest hidden ways from `start` to the two places part.
fn fork(view: &View, start: NodeId, places: [NodeId; 2], budget: &mut Budget) -> Bounded<NodeId> {
    let (mut before, mut pending) = (FxHashMap::from_iter([(start, None)]), VecDeque::from([start]));
    while let Some(node) = pending.pop_front() {
        for &next in view.hidden(node) {
            budget.spend(2)?;
            before.entry(next).or_insert_with(|| {
                pending.push_back(next);
                Some(node)
            });
        }
    }
    let way_back = |place| std::iter::successors(Some(place), |node| before.get(node).copied().flatten());
    let first: FxHashSet<_> = way_back(places[0]).collect();
    Ok(way_back(places[1]).find(|node| first.contains(node)).unwrap_or(start))
}
