//! Follows the connection of each pair of roles along every path, for a use of it that is out of turn.

use std::collections::BTreeMap;

use kmc_checker::v2::ParticipantId;
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::MAX_PROBLEMS;

use super::budget::{Bounded, Budget};
use super::graph::{ExchangeKind, Graph, NodeId, Predecessors, START, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Message,
    Connect,
    Disconnect,
}

type Pair = [ParticipantId; 2];

fn use_at(graph: &Graph, node: NodeId) -> Option<(Pair, Use)> {
    let ([a, b], kind) = match &graph.nodes[node].step {
        Step::Exchange(it) if it.kind == ExchangeKind::Connect => ([it.from, it.to], Use::Connect),
        Step::Exchange(it) => ([it.from, it.to], Use::Message),
        Step::Disconnect { roles, .. } => (*roles, Use::Disconnect),
        _ => return None,
    };
    Some(([a.min(b), a.max(b)], kind))
}

/// At most one for each pair. The roles of a protocol that is not explicit start connected.
pub(super) fn errors(graph: &Graph, is_explicit: bool, budget: &mut Budget) -> Bounded<Vec<Diagnostic>> {
    let uses = || (0..graph.nodes.len()).filter_map(|node| Some((node, use_at(graph, node)?)));
    if !is_explicit && uses().all(|(_, (_, kind))| kind == Use::Message) {
        return Ok(Vec::new());
    }
    let mut by_pair = BTreeMap::<Pair, Vec<_>>::new();
    uses().for_each(|(node, (pair, kind))| by_pair.entry(pair).or_default().push((node, kind)));
    let (predecessors, mut problems) = (Predecessors::new(graph), Vec::new());
    for (pair, nodes) in by_pair {
        budget.spend(3 * graph.nodes.len())?;
        let uses = predecessors.leading_to(nodes.iter().map(|it| it.0));
        let changes = predecessors.leading_to(nodes.iter().filter(|it| it.1 != Use::Message).map(|it| it.0));
        problems.extend(Connection { graph, pair, is_explicit, uses, changes }.first_error());
        if problems.len() > MAX_PROBLEMS {
            break;
        }
    }
    Ok(problems)
}

struct Connection<'g> {
    graph: &'g Graph<'g>,
    pair: Pair,
    is_explicit: bool,
    /// For each node, whether the connection may still be used before the node's exit.
    uses: Vec<bool>,
    /// Likewise, whether it may be opened or closed.
    changes: Vec<bool>,
}

impl Connection<'_> {
    fn first_error(&self) -> Option<Diagnostic> {
        let graph = self.graph;
        let mut seen = vec![[false; 2]; graph.nodes.len()];
        // Each with whether the pair is connected, and the statement that made it so.
        let mut pending = vec![(START, !self.is_explicit, None)];
        while let Some((id, mut is_open, mut since)) = pending.pop() {
            if std::mem::replace(&mut seen[id][usize::from(is_open)], true) {
                continue;
            }
            if let Some((_, kind)) = use_at(graph, id).filter(|it| it.0 == self.pair) {
                if is_open == (kind == Use::Connect) {
                    return Some(self.out_of_turn(id, kind, since));
                }
                if kind != Use::Message {
                    (is_open, since) = (!is_open, Some(id));
                }
            }
            let node = &graph.nodes[id];
            let next = match &node.step {
                Step::End | Step::Leave(_) | Step::Join(_) => graph.successors(id).to_vec(),
                // As in a projection, a pair with no more to do in a loop goes on to what follows it.
                _ if !self.uses[id] => vec![node.exit],
                Step::Par(par) => {
                    match Vec::from_iter(par.blocks.iter().copied().filter(|&it| self.uses[it])) {
                        users if users.is_empty() => vec![par.next],
                        users if users.len() > 1 && users.iter().any(|&it| self.changes[it]) => {
                            return Some(self.in_two_blocks(id));
                        }
                        users => users,
                    }
                }
                _ => graph.successors(id).to_vec(),
            };
            pending.extend(next.into_iter().rev().map(|next| (next, is_open, since)));
        }
        None
    }

    fn names(&self) -> String {
        self.pair.map(|role| self.graph.quote_role(role)).join(" and ")
    }

    fn out_of_turn(&self, node: NodeId, kind: Use, since: Option<NodeId>) -> Diagnostic {
        let (names, span) = (self.names(), |node: NodeId| self.graph.nodes[node].span);
        let (state, help) = match (kind, since) {
            (Use::Connect, None) => ("are connected from the start", "Mark the protocol `explicit`."),
            (Use::Connect, _) => ("are already connected", "`disconnect` them first."),
            (Use::Message, _) => ("are not connected", "`connect` them on every way to this message."),
            (Use::Disconnect, _) => ("are not connected", "`disconnect` them only where they are."),
        };
        let message = format!("The protocol can get here while {names} {state}.");
        let problem = Diagnostic::error(Code::InvalidConnection, span(node), message).with_help(help);
        let note = if kind == Use::Connect { "They connect here." } else { "They disconnect here." };
        match since {
            Some(since) if since == node => problem.with_label("in the next round"),
            Some(since) => problem.with_related(span(since), note),
            None => problem,
        }
    }

    fn in_two_blocks(&self, par: NodeId) -> Diagnostic {
        let message =
            format!("One block opens or closes the connection of {} while another may use it.", self.names());
        Diagnostic::error(Code::InvalidConnection, self.graph.nodes[par].span, message)
            .with_help("Connect before the `par`, and disconnect after it.")
    }
}
