//! Gives each role its way through each `par`. One that acts in several blocks gets new nodes: every
//! interleaving of its projections of them. No role waits for another at the end.

use std::collections::BTreeMap;

use kmc_checker::v2::{Direction, ParticipantId};
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Bounded, Budget, MAX_NODES, STORED, TooLarge};
use super::graph::{END, Exchange, ExchangeKind, Graph, Node, NodeId, Par, Predecessors, Step};
use super::marks::{self, Asked};
use super::project::Projection;
use super::view::{self, View};
use super::{ambiguity, shape};

/// What the projections of blocks have shown.
#[derive(Default)]
pub(super) struct Woven {
    pub warnings: Vec<Diagnostic>,
    /// The exchanges that are in one of them.
    pub reached: Vec<NodeId>,
    /// A role's name in the header, and where it has a warning. One member speaks for its family.
    warned: FxHashSet<(Span, Span)>,
}

/// Drops the blocks in which nothing is sent, so that no path through a `par` seems to be empty.
pub(super) fn drop_empty_blocks(graph: &mut Graph) {
    if graph.pars().next().is_none() {
        return;
    }
    let acts = |&id: &NodeId| graph.exchange(id).is_some();
    let is_busy = Predecessors::new(graph).leading_to((0..graph.nodes.len()).filter(acts));
    for node in &mut graph.nodes {
        if let Step::Par(par) = &mut node.step {
            par.blocks.retain(|&block| is_busy[block]);
            if par.blocks.is_empty() {
                node.step = Step::Jump(par.next);
            }
        }
    }
}

/// The innermost come first, since a block is projected with the ways through those inside it.
pub(super) fn weave(graph: &mut Graph, asked: &Asked, budget: &mut Budget) -> Bounded<Woven> {
    let (mut by_depth, mut woven) = (BTreeMap::<_, Vec<_>>::new(), Woven::default());
    graph.pars().for_each(|(id, par)| by_depth.entry(par.depth).or_default().push(id));
    for level in by_depth.into_values().rev() {
        budget.spend(STORED / 4 * graph.nodes.len())?;
        let (predecessors, labels) = (Predecessors::new(graph), marks::asked_labels(graph, asked));
        let mut loom = Loom { graph, labels, nodes: Vec::new(), woven: &mut woven, budget };
        let mut entries = Vec::new();
        for role in graph.role_ids() {
            loom.budget.spend(graph.nodes.len())?;
            let involved = view::involved(graph, &predecessors, role);
            for &id in &level {
                let Step::Par(par) = &graph.nodes[id].step else { continue };
                let entry = match &Vec::from_iter(par.blocks.iter().copied().filter(|&it| involved[it]))[..] {
                    [] => continue,
                    &[only] => only,
                    blocks => {
                        let view = |block| View::of_block(graph, role, involved.clone(), block);
                        let parts = blocks.iter().map(|&block| Projection::new(view(block), loom.budget));
                        let parts: Vec<_> = parts.collect::<Bounded<_>>()?;
                        loom.inspect(&parts, graph.nodes[id].span)?;
                        loom.interleave(&parts, &graph.nodes[id], par, role)?
                    }
                };
                entries.push((id, role, entry));
            }
        }
        let nodes = loom.nodes;
        graph.nodes.extend(nodes);
        for (id, role, entry) in entries {
            if let Step::Par(par) = &mut graph.nodes[id].step {
                par.entries.push((role, entry));
            }
        }
        // A branch that opens with a `par` opens with the new nodes. Its errors are known.
        shape::settle_choices(graph, budget)?;
    }
    Ok(woven)
}

/// Makes nodes that are to follow those of the graph.
struct Loom<'a, 'g> {
    graph: &'g Graph<'g>,
    labels: FxHashSet<NodeId>,
    nodes: Vec<Node>,
    woven: &'a mut Woven,
    budget: &'a mut Budget,
}

/// The state of a block's projection, or `None` once the role has nothing left to do in it.
type Progress = Option<usize>;

fn progress(part: &Projection, state: usize) -> Progress {
    (*part.states[state].places != [END]).then_some(state)
}

impl Loom<'_, '_> {
    fn inspect(&mut self, parts: &[Projection], par: Span) -> Bounded<()> {
        let origins = || parts.iter().map(|part| part.edges.iter().flat_map(|edge| &edge.origins));
        self.woven.reached.extend(origins().flatten().map(|origin| origin.exchange));
        let mut warnings = ambiguity::warnings_in_blocks(parts, self.budget)?;
        let (graph, view, mut first) = (self.graph, &parts[0].view, FxHashMap::default());
        for (block, node) in
            origins().enumerate().flat_map(|(block, all)| all.map(move |it| (block, it.exchange)))
        {
            let is_message = graph.exchange(node).is_some_and(|it| it.kind == ExchangeKind::Message);
            let Some(action) =
                view.action(node).filter(|it| is_message && it.direction == Direction::Receive)
            else {
                continue;
            };
            let label = graph.label(action.message);
            self.budget.spend(STORED + label.len())?;
            let (other, earlier) = *first.entry((action.partner, label)).or_insert((block, node));
            if other != block {
                let message = format!(
                    "{} cannot tell which of these blocks {} from {} belongs to.",
                    graph.quote_role(view.role),
                    graph.quote_message(action.message),
                    graph.quote_role(action.partner)
                );
                let warning = Diagnostic::new(Code::AmbiguousChoice, Severity::Warning, par, message)
                    .with_related(graph.nodes[earlier].span, "One block has it here.")
                    .with_related(graph.nodes[node].span, "Another has it here.")
                    .with_help("A receiver goes by the label. Give each block its own.");
                warnings.push(warning);
                break;
            }
        }
        warnings.retain(|it| self.woven.warned.insert((graph.players[view.role.index()].header, it.span)));
        self.woven.warnings.extend(warnings);
        Ok(())
    }

    fn node(&mut self, step: Step, span: Span, exit: NodeId) -> Bounded<NodeId> {
        self.budget.spend(STORED)?;
        let id = self.graph.nodes.len() + self.nodes.len();
        if id >= MAX_NODES {
            return Err(TooLarge::Interleavings);
        }
        self.nodes.push(Node { step, span, exit });
        Ok(id)
    }

    /// Puts a crash that a block forces beside `next`. It is then an error only if the role gets there alive.
    fn beside(&mut self, crash: Option<NodeId>, next: NodeId, exit: NodeId) -> Bounded<NodeId> {
        let Some(crash) = crash else { return Ok(next) };
        let step = Step::Choice { chooser: None, branches: vec![next, crash], openings: Vec::new() };
        self.node(step, Span::default(), exit)
    }

    /// Gives the node at which the role starts.
    fn interleave(
        &mut self,
        parts: &[Projection],
        at: &Node,
        par: &Par,
        role: ParticipantId,
    ) -> Bounded<NodeId> {
        let (graph, exit) = (self.graph, at.exit);
        let labels = parts.iter().map(|part| marks::labelled_states(part, &self.labels, self.budget));
        let labels: Vec<_> = labels.collect::<Bounded<_>>()?;
        let crashes = parts.iter().flat_map(|part| &part.view.forced_crashes);
        let crash = crashes.copied().min_by_key(|&node| graph.nodes[node].span);
        let mut heads = FxHashMap::from_iter([(vec![None; parts.len()], par.next)]);
        let mut head = |loom: &mut Self, pending: &mut Vec<_>, states: Vec<Progress>| {
            loom.budget.spend(states.len())?;
            if let Some(&known) = heads.get(&states) {
                return Ok(known);
            }
            let id = loom.node(Step::Jump(par.next), Span::default(), exit)?;
            heads.insert(states.clone(), id);
            pending.push((states, id));
            Ok(id)
        };
        let mut pending = Vec::new();
        let entry = head(self, &mut pending, parts.iter().map(|part| progress(part, 0)).collect())?;
        while let Some((states, id)) = pending.pop() {
            let running = || states.iter().enumerate().filter_map(|(block, state)| Some((block, (*state)?)));
            let mut moves = Vec::new();
            for (block, state) in running() {
                let part = &parts[block];
                for edge in &part.edges[part.states[state].edges.clone()] {
                    let (origin, mut after) = (edge.origins[0], states.clone());
                    let Some(&exchange) = graph.exchange(origin.exchange) else { continue };
                    after[block] = progress(part, edge.to);
                    let mut next = head(self, &mut pending, after)?;
                    if edge.origins.iter().any(|&it| part.view.known(part.after(it)).repeats) {
                        next = self.node(Step::Repeat(next), Span::default(), exit)?;
                    }
                    // A choice may open with the crash, but not once the role has done something else.
                    next = self.beside(crash, next, exit)?;
                    let span = graph.nodes[origin.exchange].span;
                    moves.push(self.node(Step::Exchange(Exchange { next, ..exchange }), span, exit)?);
                }
            }
            let mut first = self.node(Step::Interleaving { role, moves }, at.span, exit)?;
            if running().all(|(block, state)| parts[block].states[state].places.first() == Some(&END)) {
                let doubt =
                    Step::Choice { chooser: None, branches: vec![first, par.next], openings: Vec::new() };
                first = self.node(doubt, at.span, exit)?;
            }
            for (block, state) in running() {
                let own = &labels[block][labels[block].partition_point(|it| it.0 < state)..];
                for &(_, label) in own.iter().take_while(|it| it.0 == state) {
                    first = self.node(Step::Label(first), graph.nodes[label].span, exit)?;
                }
            }
            self.nodes[id - graph.nodes.len()].step = Step::Jump(first);
        }
        self.beside(crash, entry, exit)
    }
}
