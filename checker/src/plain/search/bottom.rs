//! Judges a component that no edge leaves, and that therefore has every node from its root on.
//!
//! Whoever never moves in it has the same state and the same incoming queues at every node, and a
//! queue that is never read is never written, since the component is cyclic. So the root and the
//! set of bits that vary tell everything.

use super::{Search, Strategy};
use crate::budget::Limit;
use crate::storage::Node;

/// After so many bottom components with a cycle, one is taken to starve a receive without asking.
const MOST_ASKED: u32 = 16;

pub(crate) struct Bottom {
    pub root: Node,
    /// Someone who could move with unbounded queues never does, so the bound does not suffice.
    pub is_cut: bool,
    /// By participant.
    pub has_moved: Vec<bool>,
    /// Receivers that never move in the component.
    pub waiting: Vec<usize>,
    /// Links whose queue is not empty and never read in the component.
    pub unread: Vec<u32>,
}

/// The bits that vary among the first nodes of a component. Waking someone may only add nodes to
/// it, and then the next look goes on from here.
#[derive(Default)]
pub(super) struct Survey {
    root: Option<Node>,
    end: Node,
    varying: Vec<u64>,
}

impl Search<'_> {
    /// Goes on with an ignored participant if there is one. Otherwise finishes the component, and
    /// returns it if something is amiss.
    pub(super) fn examine_bottom(&mut self, root: Node) -> Result<Option<Bottom>, Limit> {
        let (has_moved, is_read) = self.activity(root)?;
        let (rules, words) = (&self.rules, &*self.store.get(root).into_owned());
        let at = rules.layout.of(words);
        let view = rules.net.view(&at);
        let (mut is_cut, mut is_ignored, mut waiting) = (false, false, Vec::new());
        for participant in (0..has_moved.len()).filter(|&participant| !has_moved[participant]) {
            let ports = rules.ports(words, participant);
            let offer = rules.offer(words, ports);
            is_ignored |= rules.can_lead(offer);
            if offer.sends || offer.moves > 0 {
                is_cut = true;
            } else if view.owes_move(participant) {
                waiting.push(participant);
            }
        }
        let is_unread = |&link: &u32| !is_read[link as usize] && view.owes_read(link);
        let unread: Vec<_> = (0..is_read.len() as u32).filter(is_unread).collect();
        self.fuel -= (has_moved.len() + is_read.len()) as isize;
        if is_ignored && self.wake(root, &has_moved)? {
            return Ok(None);
        }
        if !self.may_starve && has_moved.contains(&true) {
            self.live_bottoms += 1;
            self.may_starve = self.live_bottoms > MOST_ASKED || self.skips_a_receive(root);
        }
        self.components.finish();
        let is_amiss = is_cut || !waiting.is_empty() || !unread.is_empty();
        Ok(is_amiss.then_some(Bottom { root, is_cut, has_moved, waiting, unread }))
    }

    fn skips_a_receive(&self, root: Node) -> bool {
        let (net, is_taken) = (self.rules.net, |id: u32| self.last_fired[id as usize] > root);
        net.system.automata.iter().enumerate().any(|(participant, automaton)| {
            (0..automaton.states).map(|state| net.ports(participant, state)).any(|ports| {
                ports.iter().any(|port| !port.is_send && !port.moves.clone().all(is_taken))
                    && ports.iter().any(|port| port.moves.clone().any(is_taken))
            })
        })
    }

    /// Who moves and which links are read in the component. Every move changes the length of
    /// a queue, and a length that varies around a cycle is changed from both ends.
    fn activity(&mut self, root: Node) -> Result<(Vec<bool>, Vec<bool>), Limit> {
        let (net, at_root) = (self.rules.net, self.store.get(root));
        if self.survey.root != Some(root) {
            self.survey = Survey { root: Some(root), end: root + 1, varying: vec![0; at_root.len()] };
        }
        for node in std::mem::replace(&mut self.survey.end, self.store.len())..self.store.len() {
            if node % (1 << 16) == 0 {
                self.budget.poll()?;
            }
            let varying = self.survey.varying.iter_mut();
            for ((varying, word), at_root) in varying.zip(&*self.store.get(node)).zip(&*at_root) {
                *varying |= word ^ at_root;
            }
        }
        let varying = &self.survey.varying;
        let is_read: Vec<_> =
            (0..net.links.len() as u32).map(|l| self.rules.layout.length(varying, l) != 0).collect();
        let mut has_moved = vec![false; net.participants()];
        for (link, _) in net.links.iter().zip(&is_read).filter(|&(_, &is_read)| is_read) {
            (has_moved[link.from], has_moved[link.to]) = (true, true);
        }
        Ok((has_moved, is_read))
    }

    /// Expands, at some node of the component, a participant that has not moved in it.
    fn wake(&mut self, root: Node, has_moved: &[bool]) -> Result<bool, Limit> {
        for node in root..self.store.len() {
            let words = &self.store.get(node).into_owned();
            if let Some(pick) =
                self.agenda.pick_among(&self.rules, words, &mut self.members, |p| !has_moved[p])
            {
                self.demote(root, has_moved);
                self.late_seeds.entry(node).or_default().push(pick.seed);
                self.expand(node, words, pick);
                return Ok(true);
            }
            // Only a stubborn set can be unusable, and it may be usable at another node.
            debug_assert!(self.rules.strategy == Strategy::Stubborn);
            self.budget.poll()?;
        }
        Ok(false)
    }
}
