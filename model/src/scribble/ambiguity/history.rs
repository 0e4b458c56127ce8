//! Which nodes nobody can tell apart, because the same messages lead to them.

use kmc_checker::v2::Direction;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::scribble::budget::{Bounded, Budget};
use crate::scribble::graph::{Graph, START};
use crate::scribble::project::Projection;

/// A number for each node, equal for those in branches that are word for word the same so far. If a
/// chooser's own future depends on which of such branches it took, it does tell them apart, and so no
/// two numbers are equal.
pub(super) fn histories(
    graph: &Graph,
    projections: &[Projection],
    budget: &mut Budget,
) -> Bounded<Vec<usize>> {
    let count = graph.nodes.len();
    let mut histories: Vec<_> = (0..count).collect();
    for projection in projections {
        if commits_unseen(projection, budget)? {
            return Ok(histories);
        }
    }
    let mut ways_in = vec![0; count];
    for &next in (0..count).flat_map(|node| graph.successors(node)).chain(&[START, START]) {
        ways_in[next] += 1;
    }
    // What the other blocks of a `par` hold is part of a block's history.
    graph.pars().flat_map(|(_, par)| &par.blocks).for_each(|&block| ways_in[block] += 1);
    let mut extended = FxHashMap::default();
    let mut pending: Vec<_> = (0..count).filter(|&node| ways_in[node] != 1).collect();
    while let Some(node) = pending.pop() {
        let fresh = count + extended.len();
        let history = match graph.exchange(node) {
            Some(it) => *extended.entry((histories[node], it.from, it.to, it.message)).or_insert(fresh),
            None => histories[node],
        };
        for &next in graph.successors(node).iter().filter(|&&next| ways_in[next] == 1) {
            histories[next] = history;
            pending.push(next);
        }
    }
    Ok(histories)
}

/// Whether the same sends and receives can leave the role in states with different things to do.
fn commits_unseen(projection: &Projection, budget: &mut Budget) -> Bounded<bool> {
    let edges = |state: usize| {
        let mut edges: Vec<_> = projection.edges[projection.states[state].edges.clone()]
            .iter()
            .map(|it| (it.action, it.to))
            .collect();
        edges.sort_unstable();
        edges
    };
    let sends =
        |state: &usize| edges(*state).iter().any(|it| it.0.is_some_and(|it| it.direction == Direction::Send));
    let mut pending: Vec<_> =
        (0..projection.states.len()).filter(sends).map(|state| (state, state)).collect();
    let mut seen = FxHashSet::default();
    while let Some((one, other)) = pending.pop() {
        let (one, other) = (edges(one), edges(other));
        budget.spend(1 + one.len() + other.len())?;
        let [one, other] = [&one, &other].map(|edges| edges.chunk_by(|a, b| a.0 == b.0).collect::<Vec<_>>());
        if !one.iter().map(|alike| alike[0].0).eq(other.iter().map(|alike| alike[0].0)) {
            return Ok(true);
        }
        for (one, other) in one.into_iter().zip(other) {
            let first = one[0].1;
            let pairs = one.iter().chain(other).map(|&(_, to)| (first, to));
            pending.extend(pairs.filter(|&pair| pair.0 != pair.1 && seen.insert(pair)));
        }
    }
    Ok(false)
}
