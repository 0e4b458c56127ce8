//! The strongly connected components of a depth-first search, by the path-based algorithm, for nodes
//! that are numbered in the order of discovery.
//!
//! A component that no edge leaves has every node from its root on: any other would be an exit.

use std::ops::Range;

use super::Node;

/// Consecutive nodes, each the root of an unfinished component. Only the last can have an exit.
#[derive(Clone, Copy)]
struct Roots {
    first: Node,
    /// Doubled, plus one if an edge leaves its component.
    last: u32,
}

/// The stacks are kept as runs, since a long path would otherwise put every node on both.
#[derive(Default)]
pub(crate) struct Components {
    /// The nodes of unfinished components, ascending.
    open: Vec<Range<Node>>,
    roots: Vec<Roots>,
    /// A bit for each node whose component is finished.
    finished: Vec<u64>,
}

impl Components {
    /// The root of the newest unfinished component, and whether an edge leaves that.
    #[inline]
    pub fn newest(&self) -> Option<(Node, bool)> {
        self.roots.last().map(|run| (run.last / 2, run.last % 2 == 1))
    }

    pub fn bytes(&self) -> usize {
        (self.open.capacity() + self.roots.capacity() + self.finished.len()) * 8
    }

    /// Adds the next node, as a component of its own.
    #[inline]
    pub fn open(&mut self, node: Node) {
        match self.open.last_mut() {
            Some(run) if run.end == node => run.end += 1,
            _ => self.open.push(node..node + 1),
        }
        match self.roots.last_mut() {
            Some(run) if run.last + 2 == node * 2 => run.last += 2,
            _ => self.roots.push(Roots { first: node, last: node * 2 }),
        }
        if node.is_multiple_of(64) {
            self.finished.push(0);
        }
    }

    /// Follows an edge from the newest component to a known node.
    #[inline]
    pub fn revisit(&mut self, node: Node) {
        let mut has_exit = 0;
        if self.finished[node as usize / 64] >> (node % 64) & 1 == 1 {
            has_exit = 1;
        } else {
            while let Some(run) = self.roots.pop_if(|run| run.last / 2 > node) {
                has_exit |= run.last % 2;
                if run.first <= node {
                    self.roots.push(Roots { last: node * 2, ..run });
                }
            }
        }
        self.note_exit(has_exit);
    }

    /// Finishes the newest component, which is then an exit of the one before.
    #[inline]
    pub fn finish(&mut self) {
        let Some(run) = self.roots.pop() else { return };
        let root = run.last / 2;
        if run.first < root {
            self.roots.push(Roots { last: (root - 1) * 2, ..run });
        }
        while let Some(run) = self.open.pop_if(|run| run.end > root) {
            for node in run.start.max(root)..run.end {
                self.finished[node as usize / 64] |= 1 << (node % 64);
            }
            if run.start < root {
                self.open.push(run.start..root);
            }
        }
        self.note_exit(1);
    }

    #[inline]
    fn note_exit(&mut self, has_exit: u32) {
        if let Some(run) = self.roots.last_mut() {
            run.last |= has_exit;
        }
    }
}
