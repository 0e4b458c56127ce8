//! Shortest paths in the graph that a search has stored so far.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use super::Search;
use super::graph::UNFOLLOWED;
use crate::budget::{KEPT_STEP_BYTES, Lease, Limit, WORKING_STEP_BYTES};
use crate::declared::symmetry::Trail;
use crate::declared::tables::Firing;
use crate::step;
use crate::storage::Node;

/// A breadth-first tree over the stored nodes.
pub(crate) struct Paths<'s> {
    search: &'s Search<'s>,
    /// By node: its parent and its depth.
    parents: Vec<Option<(Node, u32)>>,
    /// By node: whether the step from its parent is known to need no swap. Paths share most of their steps.
    is_straight: Vec<Cell<bool>>,
    /// The steps of the paths so far, with their memory.
    kept: RefCell<(usize, Lease<'s>)>,
}

impl<'s> Paths<'s> {
    pub fn new(search: &'s Search<'s>) -> Result<Self, Limit> {
        let count = search.store.len() as usize;
        search.budget.lease().hold(count * 17)?;
        let (mut parents, mut frontier) = (vec![None; count], VecDeque::from([(0, 0)]));
        parents[0] = Some((0, 0));
        while let Some((node, depth)) = frontier.pop_front() {
            if node % 4_096 == 0 {
                search.budget.poll()?;
            }
            for edge in search.graph.edges_from(node).filter(|edge| edge.target != UNFOLLOWED) {
                parents[edge.target as usize].get_or_insert_with(|| {
                    frontier.push_back((edge.target, depth + 1));
                    (node, depth + 1)
                });
            }
        }
        let is_straight = vec![Cell::new(false); count];
        Ok(Self { search, parents, is_straight, kept: RefCell::new((0, search.budget.lease())) })
    }

    fn parent(&self, node: Node) -> (Node, u32) {
        self.parents[node as usize].expect("every stored node was reached by an edge")
    }

    pub fn depth(&self, node: Node) -> u32 {
        self.parent(node).1
    }

    /// A real execution, which ends in the very arrangement that is stored.
    pub fn to(&self, mut node: Node) -> Result<Vec<Firing>, Limit> {
        let search = self.search;
        let (length, (kept, lease)) = (self.depth(node) as usize, &mut *self.kept.borrow_mut());
        *kept += length;
        lease.hold(*kept * KEPT_STEP_BYTES + length * WORKING_STEP_BYTES)?;
        let mut steps = Vec::new();
        while node != 0 {
            let (parent, _) = self.parent(node);
            steps.extend(
                search.graph.edges_from(parent).find(|edge| edge.target == node).map(|it| (node, it.firing)),
            );
            node = parent;
        }
        let steps = steps.into_iter().rev();
        let Some(arranger) = &search.arranger else { return Ok(steps.map(|(_, firing)| firing).collect()) };
        let mut trail = Trail::new(arranger.symmetry);
        for (node, firing) in steps {
            trail.push(firing);
            let is_straight = &self.is_straight[node as usize];
            if is_straight.replace(true) {
                continue;
            }
            let mut words = search.store.get(self.parent(node).0).into_owned();
            step::fire(search.tables, &mut search.layout.of(&mut words[..]), firing);
            arranger.arrange(&search.layout, &mut words, &mut Vec::new(), |swap| {
                is_straight.set(false);
                trail.swap(swap);
            });
            search.budget.poll()?;
        }
        Ok(trail.finish())
    }
}
