//! Walks the graph that a search has stored so far. Edges are recomputed, which saves their memory.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Members, NOBODY, Search};
use crate::budget::{KEPT_STEP_BYTES, Limit, WORKING_STEP_BYTES};
use crate::plain::net::MoveId;
use crate::storage::Node;

/// Scratch space for listing edges.
pub(crate) struct Edges<'s> {
    search: &'s Search<'s>,
    members: Members,
    words: Vec<u64>,
    edges: Vec<(MoveId, Node)>,
}

impl<'s> Edges<'s> {
    pub fn new(search: &'s Search<'s>) -> Self {
        let (members, words) =
            (Members::new(search.rules.net.participants()), vec![0; search.rules.layout.words()]);
        Self { search, members, words, edges: Vec::new() }
    }

    /// The edges from a node whose targets are stored.
    pub fn from(&mut self, node: Node) -> &[(MoveId, Node)] {
        let Search { rules, store, seeds, late_seeds, .. } = self.search;
        let words = &*store.get(node);
        let late = late_seeds.get(&node).map_or(&[][..], Vec::as_slice);
        self.edges.clear();
        for &seed in [seeds[node as usize]].iter().chain(late).filter(|&&seed| seed != NOBODY) {
            rules.close(words, seed.into(), &mut self.members, |_, _| false);
            for &member in self.members.list.iter().rev() {
                rules.each_move(words, member.into(), |step| {
                    self.words.copy_from_slice(words);
                    rules.fire(&mut self.words, step);
                    self.edges.extend(store.find(&self.words).map(|target| (step, target)));
                });
            }
        }
        self.edges.reverse();
        &self.edges
    }
}

/// A shortest stored path to one of several nodes.
pub(crate) struct Path {
    /// Which of the nodes it reaches.
    pub choice: usize,
    pub moves: Vec<MoveId>,
}

impl Search<'_> {
    /// For each non-empty list of stored nodes, the path to the nearest.
    pub fn paths(&self, goals: &[Vec<Node>]) -> Result<Vec<Path>, Limit> {
        let mut wanted = FxHashMap::<Node, Vec<(usize, usize)>>::default();
        for (goal, nodes) in goals.iter().enumerate() {
            for (choice, &node) in nodes.iter().enumerate() {
                wanted.entry(node).or_default().push((goal, choice));
            }
        }
        let mut lease = self.budget.lease();
        // The parent plus one, so that the pages of nodes that are never reached stay untouched.
        let mut parents: Vec<[u32; 2]> = vec![[0, 0]; self.store.len() as usize];
        let mut paths: Vec<Option<Path>> = goals.iter().map(|_| None).collect();
        let (mut missing, mut seen) = (goals.len(), 0_usize);
        let mut path_bytes = 0;
        let (mut edges, mut frontier) = (Edges::new(self), VecDeque::from([0]));
        while let Some(node) = frontier.pop_front().filter(|_| missing > 0) {
            if seen % 256 == 0 {
                lease.hold((seen + frontier.len()) * 12 + path_bytes)?;
            }
            seen += 1;
            for (goal, choice) in wanted.remove(&node).unwrap_or_default() {
                if paths[goal].is_none() {
                    let moves = moves_to(&parents, node);
                    path_bytes += moves.len() * KEPT_STEP_BYTES;
                    // The search is breadth first, so no earlier path is longer.
                    lease.hold(seen * 12 + path_bytes + moves.len() * WORKING_STEP_BYTES)?;
                    paths[goal] = Some(Path { choice, moves });
                    missing -= 1;
                }
            }
            for &(step, target) in edges.from(node) {
                if target != 0 && parents[target as usize][0] == 0 {
                    parents[target as usize] = [node + 1, step];
                    frontier.push_back(target);
                }
            }
        }
        Ok(paths.into_iter().map(|path| path.expect("every stored node was reached by an edge")).collect())
    }
}

fn moves_to(parents: &[[u32; 2]], mut node: Node) -> Vec<MoveId> {
    let mut moves = Vec::new();
    while node != 0 {
        let [parent, step] = parents[node as usize];
        moves.push(step);
        node = parent - 1;
    }
    moves.reverse();
    moves
}
