//! The edges that a search has found, at eight bytes each.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::declared::tables::Firing;
use crate::storage::Node;

pub(super) const UNFOLLOWED: Node = Node::MAX;
/// Of moves, and of edges. Two bits of a stored firing say what kind it is.
pub(super) const MOST: usize = 1 << 30;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub firing: Firing,
    pub target: Node,
}

#[derive(Default)]
pub(super) struct Graph {
    /// By node.
    pub ranges: Vec<Range<u32>>,
    /// By node: whether a set was expanded there without a send that lacked room.
    pub is_partial: Vec<bool>,
    /// The edges added for participants that would otherwise be ignored.
    pub late: FxHashMap<Node, Vec<Range<u32>>>,
    /// Edges still to follow, with their sources.
    pub pending: Vec<(Node, u32)>,
    pub crashes: VecDeque<(Node, u32)>,
    edges: Vec<(u32, Node)>,
    /// Each rendezvous that some edge makes, and its position there.
    meetings: (Vec<Firing>, FxHashMap<Firing, u32>),
}

impl Graph {
    pub fn edges(&self) -> usize {
        self.edges.len()
    }

    pub fn bytes(&self) -> usize {
        let stacks = (self.pending.capacity() + self.crashes.capacity()) * 8;
        self.ranges.len() * 9 + self.edges.len() * 8 + (self.late.len() + self.meetings.0.len()) * 80 + stacks
    }

    /// Adds edges that are still to be followed. Crashes come last.
    pub fn add(&mut self, node: Node, firings: &[Firing]) -> Range<u32> {
        let (first, (meetings, positions)) = (self.edges.len() as u32, &mut self.meetings);
        self.edges.extend(firings.iter().map(|&firing| {
            let (number, kind) = match firing {
                Firing::Take(id) => (id, 0),
                Firing::Lose(id) => (id, 1),
                Firing::Crash(participant) => (participant, 2),
                Firing::Meet(..) => {
                    let add = || {
                        meetings.push(firing);
                        meetings.len() as u32 - 1
                    };
                    (*positions.entry(firing).or_insert_with(add), 3)
                }
            };
            (number * 4 + kind, UNFOLLOWED)
        }));
        let end = self.edges.len() as u32;
        let first_crash = first + firings.partition_point(|it| !matches!(it, Firing::Crash(_))) as u32;
        self.pending.extend((first..first_crash).rev().map(|edge| (node, edge)));
        self.crashes.extend((first_crash..end).map(|edge| (node, edge)));
        first..end
    }

    #[inline]
    pub fn edge(&self, edge: u32) -> Edge {
        let (stored, target) = self.edges[edge as usize];
        let firing = match (stored / 4, stored % 4) {
            (id, 0) => Firing::Take(id),
            (id, 1) => Firing::Lose(id),
            (participant, 2) => Firing::Crash(participant),
            (position, _) => self.meetings.0[position as usize],
        };
        Edge { firing, target }
    }

    pub fn set_target(&mut self, edge: u32, target: Node) {
        self.edges[edge as usize].1 = target;
    }

    pub fn edges_from(&self, node: Node) -> impl Iterator<Item = Edge> {
        let ranges =
            [&self.ranges[node as usize]].into_iter().chain(self.late.get(&node).into_iter().flatten());
        ranges.flat_map(|range| range.clone().map(|edge| self.edge(edge)))
    }
}
