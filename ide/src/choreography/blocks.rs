//! A graph as nested statements. What branches have in common follows their choice where Scribble allows
//! that. Otherwise it is written again if it is short, and is a protocol of its own if not.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, STORED};
use super::graph::{Branch, Graph, Node, NodeId, START};
use super::obstacle::Attempt;
use kmc_checker::v2::ParticipantId;

/// The most statements that are written a second time.
const MAX_COPY: usize = 6;
/// Blocks deeper than this go on in another protocol.
const MAX_DEPTH: usize = 12;

pub(super) enum Statement {
    Send(ParticipantId, Branch),
    Choice(ParticipantId, Vec<Vec<Statement>>),
    Par(Vec<Vec<Statement>>),
    Rec(NodeId, Vec<Statement>),
    Continue(NodeId),
    Do(NodeId),
}

/// Each protocol's first node and body. The main one comes first.
pub(super) type Protocols = Vec<(NodeId, Vec<Statement>)>;

pub(super) fn protocols(graph: &Graph, effort: &Effort) -> Attempt<Protocols> {
    let mut writer = Writer {
        graph,
        effort,
        meetings: graph.meetings(),
        loops: graph.back_edges().into_iter().map(|(_, to)| to).collect(),
        named: BTreeSet::from([START]),
        open: FxHashMap::default(),
        lengths: FxHashMap::default(),
        written: 0,
    };
    // Nothing may follow a `do`, so a new protocol can spoil what is written already.
    loop {
        let starts = writer.named.clone();
        writer.lengths.clear();
        let bodies = starts.iter().map(|&start| Ok((start, writer.sequence(start, None, 0)?)));
        let protocols = bodies.collect::<Attempt<Protocols>>()?;
        if writer.named == starts {
            return Ok(protocols);
        }
    }
}

struct Writer<'a> {
    graph: &'a Graph,
    effort: &'a Effort,
    meetings: Vec<bool>,
    /// The nodes at which a loop starts.
    loops: FxHashSet<NodeId>,
    /// Those at which a protocol does.
    named: BTreeSet<NodeId>,
    /// The nodes on the way here, and whether a `continue` leads back to each.
    open: FxHashMap<NodeId, bool>,
    /// How many statements a node has taken, with what follows it.
    lengths: FxHashMap<NodeId, usize>,
    written: usize,
}

impl Writer<'_> {
    /// The statements from `start` up to `stop`.
    fn sequence(&mut self, start: NodeId, stop: Option<NodeId>, mut depth: usize) -> Attempt<Vec<Statement>> {
        let (mut statements, mut opened, mut next) = (Vec::new(), Vec::new(), Some(start));
        while let Some(node) = next.take().filter(|&it| Some(it) != stop) {
            self.effort.spend(STORED)?;
            if matches!(self.graph.nodes[node], Node::End) {
                break;
            } else if let Some(is_continued) = self.open.get_mut(&node) {
                *is_continued = true;
                statements.push(Statement::Continue(node));
                break;
            }
            let is_first = depth == 0 && node == start;
            let is_long = self.lengths.get(&node).is_some_and(|&it| it > MAX_COPY);
            if !is_first && (is_long || depth > MAX_DEPTH || self.named.contains(&node)) {
                self.named.insert(node);
                statements.push(Statement::Do(node));
                break;
            }
            let is_loop = self.loops.contains(&node);
            if is_loop && let Some(exit) = self.join(node, stop)? {
                statements.extend(self.sequence(node, Some(exit), depth)?);
                (next, depth) = (Some(exit), depth.max(1));
                continue;
            }
            depth += usize::from(is_loop);
            self.open.insert(node, false);
            opened.push((node, statements.len(), self.written));
            let statement;
            (statement, next) = self.statement(node, stop, depth + 1)?;
            statements.push(statement);
        }
        for (node, position, before) in opened.into_iter().rev() {
            self.lengths.insert(node, self.written - before);
            if self.open.remove(&node) == Some(true) {
                let body = statements.split_off(position);
                statements.push(Statement::Rec(node, body));
            }
        }
        Ok(statements)
    }

    /// One node's statement, and where to go on after it.
    fn statement(
        &mut self,
        node: NodeId,
        stop: Option<NodeId>,
        depth: usize,
    ) -> Attempt<(Statement, Option<NodeId>)> {
        match &self.graph.nodes[node] {
            Node::Send { sender, branches, .. } => {
                self.written += branches.len();
                let sender = sender.participant;
                if let [only] = branches[..] {
                    return Ok((Statement::Send(sender, only), Some(only.next)));
                }
                let join = self.join(node, stop)?;
                let blocks = branches.iter().map(|&branch| {
                    let mut block = self.sequence(branch.next, join.or(stop), depth)?;
                    block.insert(0, Statement::Send(sender, branch));
                    Ok(block)
                });
                Ok((Statement::Choice(sender, blocks.collect::<Attempt<_>>()?), join))
            }
            Node::Par { blocks, next } => {
                let blocks = blocks.iter().map(|&block| self.sequence(block, None, depth));
                Ok((Statement::Par(blocks.collect::<Attempt<_>>()?), *next))
            }
            Node::End => unreachable!("an end is no statement"),
        }
    }

    /// The nearest node, short of `stop`, at which all ways from `node` meet. Unless `node` is open they may
    /// pass it again before that, and not after.
    fn join(&self, node: NodeId, stop: Option<NodeId>) -> Attempt<Option<NodeId>> {
        let is_loop = !self.open.contains_key(&node);
        let is_exit = |it: NodeId| {
            let leaves = Some(it) == stop || self.open.contains_key(&it) || self.named.contains(&it);
            (leaves || self.graph.successors(it).next().is_none()) && !(is_loop && it == node)
        };
        let (mut seen, mut pending) =
            (FxHashSet::default(), VecDeque::from_iter(self.graph.successors(node)));
        while let Some(candidate) = pending.pop_front() {
            self.effort.spend(1)?;
            if is_exit(candidate) {
                break;
            } else if candidate == node || !seen.insert(candidate) {
                continue;
            }
            if self.meetings[candidate]
                && self.all_lead_to(node, candidate, &is_exit)?
                && !(is_loop && self.can_reach(candidate, node, &is_exit)?)
            {
                return Ok(Some(candidate));
            }
            pending.extend(self.graph.successors(candidate));
        }
        Ok(None)
    }

    /// Whether no way from `node` meets an exit, or a loop that cannot be left, before `goal`.
    fn all_lead_to(&self, node: NodeId, goal: NodeId, is_exit: &dyn Fn(NodeId) -> bool) -> Attempt<bool> {
        let mut before = FxHashMap::from_iter([(node, Vec::new()), (goal, Vec::new())]);
        let mut pending = vec![node];
        while let Some(from) = pending.pop() {
            for to in self.graph.successors(from) {
                self.effort.spend(4)?;
                if is_exit(to) {
                    return Ok(false);
                }
                pending.extend((!before.contains_key(&to)).then_some(to));
                before.entry(to).or_default().push(from);
            }
        }
        pending.push(goal);
        while let Some(to) = pending.pop() {
            pending.extend(before.remove(&to).unwrap_or_default());
        }
        Ok(before.is_empty())
    }

    fn can_reach(&self, from: NodeId, goal: NodeId, is_exit: &dyn Fn(NodeId) -> bool) -> Attempt<bool> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![from]);
        while let Some(node) = pending.pop() {
            self.effort.spend(2)?;
            if node == goal {
                return Ok(true);
            } else if !is_exit(node) && seen.insert(node) {
                pending.extend(self.graph.successors(node));
            }
        }
        Ok(false)
    }
}
