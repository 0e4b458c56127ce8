//! Roles that do nothing, and statements that the protocol does not get to.

use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::names::quote;
use rustc_hash::FxHashSet;

use super::budget::{Bounded, Budget};
use super::graph::{END, ExchangeKind, Graph, NodeId, Predecessors, START, Step};
use super::project::Projection;

pub(super) fn roles(graph: &Graph) -> Vec<Diagnostic> {
    let exchanges = (0..graph.nodes.len()).filter_map(|node| graph.exchange(node));
    let mut is_used = vec![false; graph.players.len()];
    exchanges.flat_map(|it| [it.from, it.to]).for_each(|role| is_used[role.index()] = true);
    // A family has only the members between those that are used.
    let unused = graph.players.iter().zip(is_used).filter(|(it, is_used)| !is_used && it.member.is_none());
    let warning = |(player, _): (&super::graph::Player, _)| {
        let message = format!("{} sends and receives nothing in this protocol.", quote(&player.name));
        Diagnostic::new(Code::UnusedRole, Severity::Warning, player.header, message).with_label("never used")
    };
    unused.map(warning).collect()
}

/// A message that is in nobody's projection would otherwise go unchecked without a word.
/// `in_blocks` are those that the projections of a `par`'s blocks have.
pub(super) fn unchecked(
    graph: &Graph,
    projections: &[Projection],
    in_blocks: &[NodeId],
) -> Option<Diagnostic> {
    let mut reached = vec![false; graph.nodes.len()];
    let origins = projections.iter().flat_map(|it| &it.edges).flat_map(|edge| &edge.origins);
    origins.map(|it| it.exchange).chain(in_blocks.iter().copied()).for_each(|node| reached[node] = true);
    let exchanges = || (0..graph.written).filter_map(|node| Some((node, graph.exchange(node)?)));
    let span = exchanges().filter(|it| !reached[it.0]).map(|it| graph.nodes[it.0].span).min()?;
    let message = match exchanges().any(|it| it.1.kind == ExchangeKind::Crash) {
        true => {
            "This message is never reached: each of its roles has crashed, or is in a loop that never ends."
        }
        false => "This message is never reached: both of its roles are in a loop before it that never ends.",
    };
    Some(Diagnostic::error(Code::NonTailRecursion, span, message))
}

/// A warning for each statement that follows a loop with no way out, unless it is reached by another way
/// and only by that.
pub(super) fn statements(
    graph: &Graph,
    predecessors: &Predecessors,
    projections: &[Projection],
    budget: &mut Budget,
) -> Bounded<Vec<Diagnostic>> {
    let finishes = finishing(graph, predecessors);
    let reached = reached(graph, &finishes);
    let is_endless =
        |&id: &NodeId| reached[id] && !finishes[id] && matches!(graph.nodes[id].step, Step::Label(_));
    let (mut warnings, mut blamed) = (Vec::new(), FxHashSet::default());
    // The innermost loop is the last.
    for label in (0..graph.written).rev().filter(is_endless) {
        let following = following(graph, graph.nodes[label].exit);
        budget.spend((1 + following.len()) * projections.len())?;
        let Some(&next) = following.first() else { continue };
        let goes_on = projections
            .iter()
            .map(|it| &it.view)
            .find(|view| !view.is_involved(label) && following.iter().any(|&node| view.is_involved(node)));
        let (span, name) = (graph.nodes[next].span, quote(graph.sources.text(graph.nodes[label].span)));
        let message = match (reached[next], goes_on.map(|view| graph.quote_role(view.role))) {
            (true, None) => continue,
            (true, Some(role)) => {
                format!("{role} goes on to this even when the others stay in {name}, which never ends.")
            }
            (false, None) => format!("This is never reached, since {name} never ends."),
            (false, Some(role)) => format!(
                "This is never reached, since {name} never ends. {role} has no part in that, and goes on anyway."
            ),
        };
        let warning = Diagnostic::new(Code::UnreachableStatement, Severity::Warning, span, message)
            .with_related(graph.nodes[label].span, "This has no way out.")
            .with_help("Give the loop a branch that ends it, or move this to where it should happen.");
        warnings.extend(blamed.insert(span).then_some(warning));
    }
    Ok(warnings)
}

/// The first statement after an exit, and then the first after each exit further out.
fn following(graph: &Graph, mut at: NodeId) -> Vec<NodeId> {
    let mut statements = Vec::new();
    while at != END {
        let node = &graph.nodes[at];
        at = match node.step {
            Step::Leave(next) | Step::Join(next) | Step::Jump(next) if node.span.is_empty() => next,
            _ => {
                statements.push(at);
                node.exit
            }
        };
    }
    statements
}

/// For each node, whether there is a way from it to its exit.
fn finishing(graph: &Graph, predecessors: &Predecessors) -> Vec<bool> {
    let needed = |step: &Step| match step {
        Step::End | Step::Leave(_) | Step::Join(_) => 0,
        Step::Enter { .. } => 2,
        Step::Par(par) => par.blocks.len() + 1,
        _ => 1,
    };
    let mut missing: Vec<_> = graph.nodes.iter().map(|node| needed(&node.step)).collect();
    let mut pending: Vec<_> = (0..missing.len()).filter(|&node| missing[node] == 0).collect();
    while let Some(node) = pending.pop() {
        for &before in predecessors.of(node) {
            pending.extend((missing[before] == 1).then_some(before));
            missing[before] = missing[before].saturating_sub(1);
        }
    }
    missing.into_iter().map(|count| count == 0).collect()
}

fn reached(graph: &Graph, finishes: &[bool]) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; graph.nodes.len()], vec![START]);
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut reached[node], true) {
            continue;
        }
        match &graph.nodes[node].step {
            Step::Join(_) => continue,
            Step::Par(par) if par.blocks.iter().all(|&block| finishes[block]) => pending.push(par.next),
            _ => {}
        }
        pending.extend(graph.successors(node));
    }
    reached
}
