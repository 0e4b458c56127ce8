//! A protocol as one role sees it, with the steps of the others hidden.

use std::rc::Rc;

use kmc_checker::v2::{Direction, MessageId, ParticipantId};
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Bounded, Budget, STORED};
use super::graph::{END, ExchangeKind, Graph, NodeId, Predecessors, START, Step};

/// A send or receive, as its role sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Action {
    pub direction: Direction,
    pub partner: ParticipantId,
    pub message: MessageId,
}

/// Where the role may next have something to do, once the others have moved as they like. A *place* is
/// an exchange of the role, a choice that it makes, an interleaving, or the end.
pub(super) struct Frontier {
    pub start: NodeId,
    /// In order.
    pub places: Vec<NodeId>,
    /// Whether the way to one of them starts a loop again.
    pub repeats: bool,
}

/// How the role gets to a frontier, which is a position in [`View::frontiers`].
#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub frontier: usize,
    pub repeats: bool,
    /// The last `rec` or protocol that starts on the way.
    pub label: Option<Span>,
}

pub(super) struct View<'g> {
    pub graph: &'g Graph<'g>,
    pub role: ParticipantId,
    pub start: NodeId,
    /// The exit of the block of a `par`, if only that is in view.
    stop: Option<NodeId>,
    involved: Rc<[bool]>,
    pub frontiers: Vec<Frontier>,
    /// The role's crashes that it gets to alive, and with no choice of its own.
    pub forced_crashes: Vec<NodeId>,
    by_start: FxHashMap<NodeId, usize>,
    approaches: FxHashMap<NodeId, Approach>,
}

/// For each node, whether the role may still act, or be found to have crashed, before the node's exit.
pub(super) fn involved(graph: &Graph, predecessors: &Predecessors, role: ParticipantId) -> Rc<[bool]> {
    let is_own = |&node: &NodeId| match &graph.nodes[node].step {
        Step::Exchange(it) => it.from == role || it.to == role,
        Step::Interleaving { role: owner, .. } => *owner == role,
        _ => false,
    };
    predecessors.leading_to((0..graph.nodes.len()).filter(is_own)).into()
}

impl<'g> View<'g> {
    pub fn new(graph: &'g Graph, predecessors: &Predecessors, role: ParticipantId) -> Self {
        Self { stop: None, ..Self::of_block(graph, role, involved(graph, predecessors, role), START) }
    }

    /// One block of a `par`, as if it were the whole protocol.
    pub fn of_block(graph: &'g Graph, role: ParticipantId, involved: Rc<[bool]>, start: NodeId) -> Self {
        let (stop, (frontiers, by_start, approaches)) = (Some(graph.nodes[start].exit), Default::default());
        Self {
            graph,
            role,
            start,
            stop,
            involved,
            frontiers,
            forced_crashes: Vec::new(),
            by_start,
            approaches,
        }
    }

    /// Whether the protocol gets past a node only if the role has crashed.
    pub fn is_fatal(&self, node: NodeId) -> bool {
        self.graph.exchange(node).is_some_and(|it| it.kind == ExchangeKind::Crash && it.from == self.role)
    }

    pub fn action(&self, node: NodeId) -> Option<Action> {
        let exchange = self.graph.exchange(node).filter(|_| !self.is_fatal(node))?;
        let (direction, partner) = match self.role {
            role if role == exchange.from => (Direction::Send, exchange.to),
            role if role == exchange.to => (Direction::Receive, exchange.from),
            _ => return None,
        };
        Some(Action { direction, partner, message: exchange.message })
    }

    /// The exchanges that the role can take part in at a place.
    pub fn moves(&self, place: NodeId) -> impl Iterator<Item = (NodeId, Action)> {
        let openings = match &self.graph.nodes[place].step {
            Step::Choice { chooser, openings, .. } if *chooser == Some(self.role) => &openings[..],
            Step::Interleaving { moves, .. } => moves,
            _ => &[],
        };
        openings.iter().copied().chain([place]).filter_map(|node| Some((node, self.action(node)?)))
    }

    /// The steps from a node that the role does not see. A place has none, and nor has its crash.
    pub fn hidden(&self, id: NodeId) -> &'g [NodeId] {
        let node = &self.graph.nodes[id];
        match &node.step {
            Step::Join(_) if self.stop == Some(id) => &[END],
            Step::End | Step::Leave(_) | Step::Join(_) => self.graph.successors(id),
            _ if !self.involved[id] => std::slice::from_ref(&node.exit),
            Step::Enter { body, next } if !self.involved[*body] => std::slice::from_ref(next),
            Step::Par(par) => std::slice::from_ref(par.entry(self.role).unwrap_or(&par.next)),
            _ if self.moves(id).next().is_some() || self.is_fatal(id) => &[],
            _ => self.graph.successors(id),
        }
    }

    /// Whether the role may still act before the end of the `rec` or protocol that a node is in.
    pub fn is_involved(&self, node: NodeId) -> bool {
        self.involved[node]
    }

    fn repeats(&self, node: NodeId) -> bool {
        self.involved[node] && matches!(self.graph.nodes[node].step, Step::Repeat(_))
    }

    /// The frontier that [`Self::approach`] has found from `node`.
    pub fn known(&self, node: NodeId) -> Approach {
        self.approaches[&node]
    }

    pub fn approach(&mut self, node: NodeId, budget: &mut Budget) -> Bounded<Approach> {
        if let Some(&known) = self.approaches.get(&node) {
            return Ok(known);
        }
        // Ways that meet before they fork share a frontier. Only broken text loops without a fork.
        let (mut start, mut repeats, mut label) = (node, false, None);
        for _ in 0..self.graph.nodes.len() {
            let &[next] = self.hidden(start) else { break };
            budget.spend(1)?;
            repeats |= self.repeats(start);
            if self.involved[start] && matches!(self.graph.nodes[start].step, Step::Label(_)) {
                label = Some(self.graph.nodes[start].span);
            }
            start = next;
        }
        let frontier = match self.by_start.get(&start) {
            Some(&known) => known,
            None => self.explore(start, budget)?,
        };
        let approach = Approach { frontier, repeats: repeats || self.frontiers[frontier].repeats, label };
        self.approaches.insert(node, approach);
        Ok(approach)
    }

    fn explore(&mut self, start: NodeId, budget: &mut Budget) -> Bounded<usize> {
        budget.spend(STORED)?;
        let mut frontier = Frontier { start, places: Vec::new(), repeats: false };
        let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
        while let Some(node) = pending.pop() {
            budget.spend(2)?;
            if seen.insert(node) {
                frontier.repeats |= self.repeats(node);
                match self.hidden(node) {
                    [] if node == END || self.moves(node).next().is_some() => frontier.places.push(node),
                    [] if self.is_fatal(node) => self.forced_crashes.push(node),
                    hidden => pending.extend(hidden),
                }
            }
        }
        frontier.places.sort_unstable();
        self.by_start.insert(start, self.frontiers.len());
        self.frontiers.push(frontier);
        Ok(self.frontiers.len() - 1)
    }
}
