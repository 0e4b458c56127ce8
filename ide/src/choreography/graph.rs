//! A global protocol as a graph.

use kmc_checker::v2::{MessageId, ParticipantId, Place};

/// A position in [`Graph::nodes`].
pub(super) type NodeId = usize;

pub(super) const START: NodeId = 0;

#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub to: ParticipantId,
    pub message: MessageId,
    pub next: NodeId,
}

pub(super) enum Node {
    /// A message, or with several branches a choice. `reader` is who reads the first of them.
    Send { sender: Place, reader: Place, branches: Vec<Branch> },
    /// Blocks that interleave. They share no node with each other or with what is around them.
    Par { blocks: Vec<NodeId>, next: Option<NodeId> },
    /// Of the protocol, or of a block.
    End,
}

pub(super) struct Graph {
    pub nodes: Vec<Node>,
}

impl Graph {
    /// What follows a node in its own block.
    pub fn successors(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        let (branches, next) = match &self.nodes[node] {
            Node::Send { branches, .. } => (&branches[..], None),
            Node::Par { next, .. } => (&[][..], *next),
            Node::End => (&[][..], None),
        };
        branches.iter().map(|branch| branch.next).chain(next)
    }

    pub fn blocks(&self, node: NodeId) -> &[NodeId] {
        if let Node::Par { blocks, .. } = &self.nodes[node] { blocks } else { &[] }
    }

    /// For each node, whether more than one way leads to it.
    pub fn meetings(&self) -> Vec<bool> {
        let mut ways = vec![0_usize; self.nodes.len()];
        ways[START] = 1;
        for node in 0..self.nodes.len() {
            self.successors(node).chain(self.blocks(node).iter().copied()).for_each(|next| ways[next] += 1);
        }
        ways.into_iter().map(|count| count > 1).collect()
    }

    /// The edges that close a loop, in a depth-first walk. Sorted.
    pub fn back_edges(&self) -> Vec<(NodeId, NodeId)> {
        let (mut is_seen, mut is_open) = (vec![false; self.nodes.len()], vec![false; self.nodes.len()]);
        let (mut edges, mut pending) = (Vec::new(), vec![(START, Some(START))]);
        while let Some((from, to)) = pending.pop() {
            match to {
                None => is_open[from] = false,
                Some(to) if is_open[to] => edges.push((from, to)),
                Some(to) if is_seen[to] => {}
                Some(to) => {
                    (is_seen[to], is_open[to]) = (true, true);
                    pending.push((to, None));
                    let onward = self.blocks(to).iter().copied().chain(self.successors(to));
                    pending.extend(onward.rev().map(|next| (to, Some(next))));
                }
            }
        }
        edges.sort_unstable();
        edges
    }
}
