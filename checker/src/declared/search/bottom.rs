//! Examines a component that no step but a crash leaves.
//!
//! The steps of someone who is in no set of the component stay enabled all round it, so its root
//! shows who has been ignored.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Search;
use crate::budget::Limit;
use crate::declared::reduction::Offer;
use crate::declared::tables::{Firing, Goal, View};
use crate::step::Automata;
use crate::storage::Node;

pub(crate) struct Bottom {
    /// The root first.
    pub nodes: Range<Node>,
    /// Whether the search's own bound left a step out. If not, the component has every move and
    /// every read that can follow it with no further crash.
    pub is_cut: bool,
    /// By participant.
    pub has_moved: Vec<bool>,
    /// The moves and reads that the root owes and that no edge makes.
    pub missed: Vec<Goal>,
}

/// What the edges of a component do.
pub(super) struct Activity {
    /// By participant.
    pub has_moved: Vec<bool>,
    pub has_crashed: Vec<bool>,
    /// Links and symbols.
    pub reads: FxHashSet<(u32, u32)>,
    pub is_partial: bool,
}

impl Search<'_> {
    /// Goes on with an ignored participant if there is one. Otherwise finishes the component.
    pub(super) fn examine_bottom(&mut self, root: Node) -> Result<Option<Bottom>, Limit> {
        let tables = self.tables;
        let mut activity = match &self.arranger {
            Some(arranger) => self.activity_of_members(arranger, root)?,
            None => self.activity(root)?,
        };
        let at = self.layout.of(self.store.get(root));
        let view = View::new(tables, &at);
        self.sets.forget();
        let resting = (0..tables.participants()).filter(|&participant| !activity.has_moved[participant]);
        let is_ignored = |&participant: &usize| {
            self.sets.offer(view, participant) != Offer::default()
                || (!activity.has_crashed[participant] && view.can_crash(participant))
        };
        let ignored: Vec<_> = resting.filter(is_ignored).collect();
        if !ignored.is_empty() && self.wake(root, &ignored, &activity)? {
            return Ok(None);
        }
        // Whoever is still ignored has only sends that never find room.
        let at = self.layout.of(self.store.get(root));
        let view = View::new(tables, &at);
        ignored.iter().for_each(|&sender| self.cuts.note(view, root, sender));
        activity.is_partial |= !ignored.is_empty();
        let moves = (0..tables.participants()).filter(|&it| view.owes_move(it) && !activity.has_moved[it]);
        let mut missed: Vec<_> = moves.map(Goal::Move).collect();
        for link in 0..tables.links.len() as u32 {
            let unread =
                view.owed_reads(link).into_iter().filter(|&it| !activity.reads.contains(&(link, it)));
            missed.extend(unread.map(|symbol| Goal::Read(link, symbol)));
        }
        self.fuel -= (tables.participants() + tables.links.len()) as isize;
        let nodes = root..self.store.len();
        self.components.finish();
        Ok(Some(Bottom { nodes, is_cut: activity.is_partial, has_moved: activity.has_moved, missed }))
    }

    fn activity(&self, root: Node) -> Result<Activity, Limit> {
        let nobody = vec![false; self.tables.participants()];
        let mut activity = Activity {
            has_moved: nobody.clone(),
            has_crashed: nobody,
            reads: FxHashSet::default(),
            is_partial: false,
        };
        for node in root..self.store.len() {
            if (node + 1) % 4_096 == 0 {
                self.budget.poll()?;
            }
            activity.is_partial |= self.graph.is_partial[node as usize];
            for edge in self.graph.edges_from(node) {
                edge.firing.branches().for_each(|id| activity.has_moved[self.tables.owner(id)] = true);
                if let Firing::Crash(participant) = edge.firing {
                    activity.has_crashed[participant as usize] = true;
                }
                activity.reads.extend(self.tables.read_by(edge.firing));
            }
        }
        Ok(activity)
    }

    /// Expands one of the ignored at some node of the component: with all its set's steps if that
    /// is possible anywhere, and otherwise with those that have room.
    fn wake(&mut self, root: Node, ignored: &[usize], activity: &Activity) -> Result<bool, Limit> {
        let seeds: Vec<_> =
            self.seeds.iter().copied().filter(|(_, seed)| ignored.binary_search(seed).is_ok()).collect();
        let mut chosen = None;
        // Members have other places at other nodes, so with symmetry only the root will do.
        for node in root..if self.arranger.is_some() { root + 1 } else { self.store.len() } {
            let offer = self.choose_at(node, &seeds, activity);
            if offer.is_some_and(|offer| !offer.overflows) {
                chosen = Some(node);
                break;
            }
            chosen = chosen.or(offer.map(|_| node));
            self.budget.poll()?;
        }
        let Some(node) = chosen else { return Ok(false) };
        self.choose_at(node, &seeds, activity);
        self.demote(root, &activity.has_moved);
        let edges = self.expand(node);
        self.graph.late.entry(node).or_default().push(edges);
        Ok(true)
    }

    fn choose_at(&mut self, node: Node, seeds: &[(u32, usize)], activity: &Activity) -> Option<Offer> {
        let at = self.layout.of(self.store.get(node));
        let view = View::new(self.tables, &at);
        self.sets.forget();
        self.sets.choose(view, seeds, |seed, offer| {
            offer.steps > 0 || (!activity.has_crashed[seed] && view.can_crash(seed))
        })
    }

    /// Below `root`, those who have moved run last; otherwise independent loops would multiply.
    fn demote(&mut self, root: Node, has_moved: &[bool]) {
        if has_moved.contains(&true) {
            self.demotions.push((root, self.seeds.clone()));
            let stamp = self.demotions.len() as u32;
            self.seeds.iter_mut().filter(|(_, seed)| has_moved[*seed]).for_each(|seed| seed.0 = stamp);
            self.seeds.sort_unstable();
        }
    }
}
