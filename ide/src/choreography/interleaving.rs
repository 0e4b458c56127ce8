//! Which parts of a system go on side by side: groups that talk no more, and the conversations that one
//! participant, the *hub*, holds in any order.

use kmc_checker::v2::ParticipantId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, STORED};
use super::machine::{At, Machine, Move, State};
use super::obstacle::Attempt;

/// Those who take part in a block, and where each of them is.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub machines: &'a [Machine],
    /// Sorted.
    pub members: &'a [ParticipantId],
    /// Members that take part in other blocks too. Here they have only their moves with members.
    pub hubs: &'a [ParticipantId],
    /// In step with `members`.
    pub states: &'a [At],
}

/// How a hub's conversations end.
pub(super) enum Ending {
    Never,
    /// When all are over, the hub is here.
    At(At),
}

impl<'a> Scene<'a> {
    pub fn position(&self, id: ParticipantId) -> Option<usize> {
        self.members.binary_search(&id).ok()
    }

    pub fn at(&self, member: ParticipantId) -> At {
        self.states[self.position(member).expect("it is a member")]
    }

    pub fn state(&self, member: ParticipantId) -> &'a State {
        &self.machines[member.index()].states[self.at(member)]
    }

    pub fn moves(self, member: ParticipantId) -> impl Iterator<Item = &'a Move> + Clone {
        self.moves_at(member, self.at(member))
    }

    pub fn moves_at(self, member: ParticipantId, at: At) -> impl Iterator<Item = &'a Move> + Clone {
        let (moves, is_hub) = (&self.machines[member.index()].states[at].moves, self.hubs.contains(&member));
        moves.iter().filter(move |it| !is_hub || self.position(it.label.partner).is_some())
    }

    /// Whether it is no fault if a member never moves again.
    pub fn is_at_rest(&self, member: ParticipantId) -> bool {
        self.moves(member).all(|it| !it.is_send() && self.state(member).is_idle)
    }

    /// Whether a member's first move leaves open a move with another partner. Only then can it be a hub.
    pub fn may_interleave(&self, member: ParticipantId) -> bool {
        let mut moves = self.moves(member);
        let Some(first) = moves.next() else { return false };
        let other = moves.find(|it| it.label.partner != first.label.partner);
        other.is_some_and(|other| self.machines[member.index()].after(first.to, other.label).is_some())
    }

    /// The members but `without`, in sorted groups that can never talk to each other again.
    pub fn groups(
        &self,
        without: Option<ParticipantId>,
        effort: &Effort,
    ) -> Attempt<Vec<Vec<ParticipantId>>> {
        let mut is_placed: Vec<_> = self.members.iter().map(|&it| Some(it) == without).collect();
        let mut groups = Vec::new();
        for first in 0..self.members.len() {
            let (mut group, mut pending) = (Vec::new(), vec![first]);
            while let Some(position) = pending.pop() {
                if !std::mem::replace(&mut is_placed[position], true) {
                    let member = self.members[position];
                    let partners = &self.state(member).partners;
                    effort.spend(1 + partners.len())?;
                    let answers =
                        |&it: &usize| self.state(self.members[it]).partners.binary_search(&member).is_ok();
                    pending.extend(partners.iter().filter_map(|&it| self.position(it)).filter(answers));
                    group.push(member);
                }
            }
            group.sort_unstable();
            groups.extend((!group.is_empty()).then_some(group));
        }
        Ok(groups)
    }

    /// How the hub's conversations with these groups end, if from here it does nothing but interleave them.
    pub fn shuffle(
        &self,
        hub: ParticipantId,
        groups: &[Vec<ParticipantId>],
        effort: &Effort,
    ) -> Attempt<Option<Ending>> {
        let (machine, start) = (&self.machines[hub.index()], self.at(hub));
        let numbered =
            groups.iter().enumerate().flat_map(|(index, group)| group.iter().map(move |&it| (it, index)));
        let group_of: FxHashMap<_, _> = numbered.collect();
        // Each conversation is followed on its own too, in the states that the hub has if no other starts.
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(start, vec![start; groups.len()])]);
        let mut end = None;
        while let Some((at, alone)) = pending.pop() {
            effort.spend(1 + groups.len())?;
            if !seen.insert((at, alone.clone())) {
                continue;
            }
            let mut expected = Vec::new();
            for (index, &state) in alone.iter().enumerate() {
                effort.spend(machine.states[state].moves.len())?;
                let own =
                    self.moves_at(hub, state).filter(|it| group_of.get(&it.label.partner) == Some(&index));
                expected.extend(own.map(|it| (index, it)));
            }
            effort.spend(STORED + expected.len() * expected.len())?;
            if expected.is_empty() {
                if end.replace(at).is_some_and(|other| other != at) {
                    return Ok(None);
                }
            } else if expected.len() != self.moves_at(hub, at).count() {
                return Ok(None);
            }
            for (index, step) in expected {
                let Some(next) = machine.after(at, step.label) else { return Ok(None) };
                let mut alone = alone.clone();
                alone[index] = step.to;
                pending.push((next, alone));
            }
        }
        Ok(Some(end.map_or(Ending::Never, Ending::At)))
    }
}
