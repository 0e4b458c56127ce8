//! The label of a `rec` and the name of a protocol are marks, for declarations to ask about.

use std::borrow::Cow;

use kmc_checker::v2::StateId;
use kmc_syntax::names::normal;
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Bounded, Budget, STORED};
use super::graph::{Graph, NodeId, Step};
use super::project::Projection;
use crate::Model;
use crate::interner::Interner;

/// The marks that declarations ask about.
pub(super) type Asked<'t> = FxHashSet<Cow<'t, str>>;

fn labels<'g>(graph: &'g Graph) -> impl Iterator<Item = (NodeId, &'g str)> {
    let nodes = graph.nodes.iter().enumerate();
    let labels = nodes.filter(|(_, node)| matches!(node.step, Step::Label(_)) && !node.span.is_empty());
    labels.map(|(id, node)| (id, graph.sources.text(node.span)))
}

pub(super) fn asked_labels(graph: &Graph, asked: &Asked) -> FxHashSet<NodeId> {
    labels(graph).filter(|it| asked.contains(&normal(it.1))).map(|it| it.0).collect()
}

/// Gives `model` its marks, and returns where each is first defined. States get those that are `asked` for.
pub(super) fn mark(
    model: &mut Model,
    graph: &Graph,
    projections: &[Projection],
    asked: &Asked,
    budget: &mut Budget,
) -> Bounded<Vec<Span>> {
    let (mut names, mut definitions, mut marks) = (Interner::default(), Vec::new(), FxHashMap::default());
    for (id, name) in labels(graph) {
        marks.insert(id, names.intern(name));
        definitions.resize(names.names.len(), graph.nodes[id].span);
    }
    model.marks = names.names;
    let asked = asked_labels(graph, asked);
    for (participant, projection) in model.participants.iter_mut().zip(projections) {
        let labelled = labelled_states(projection, &asked, budget)?.into_iter();
        participant.marks = labelled.map(|(state, label)| (StateId(state as u32), marks[&label])).collect();
        participant.marks.sort_unstable();
        participant.marks.dedup();
    }
    Ok(definitions)
}

/// In order. As in local types, a state has every one of `labels` on any way to its first actions.
pub(super) fn labelled_states(
    projection: &Projection,
    labels: &FxHashSet<NodeId>,
    budget: &mut Budget,
) -> Bounded<Vec<(usize, NodeId)>> {
    if labels.is_empty() {
        return Ok(Vec::new());
    }
    let view = &projection.view;
    let mut pending = vec![(0, view.start)];
    for edge in &projection.edges {
        pending.extend(edge.origins.iter().map(|&origin| (edge.to, projection.after(origin))));
    }
    let (mut marks, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((state, node)) = pending.pop() {
        budget.spend(STORED / 4)?;
        if view.action(node).is_some() || view.is_fatal(node) || !seen.insert((state, node)) {
            continue;
        }
        marks.extend((labels.contains(&node) && view.is_involved(node)).then_some((state, node)));
        let ways = match view.hidden(node) {
            [] => view.graph.successors(node),
            hidden => hidden,
        };
        pending.extend(ways.iter().map(|&next| (state, next)));
    }
    marks.sort_unstable();
    Ok(marks)
}
