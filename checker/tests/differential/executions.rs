//! Executions up to causal equivalence, and the paper's definitions of how they can be reordered, read
//! literally. It takes only the input types from the checker.

use std::collections::BTreeSet;

use fastrand::Rng;
use kmc_checker::{Channel, Direction, System, TransitionId};
use rustc_hash::FxHashSet;

use crate::reference::Config;

/// What each participant does, which is all that equivalent executions have in common.
#[derive(PartialEq, Eq, Hash)]
pub struct Execution(Vec<Vec<(Channel, Direction, TransitionId)>>);

/// How far each participant has got in a reordering.
type Cut = Vec<usize>;

impl Execution {
    /// `None` if the trace cannot be run.
    pub fn of(system: &System, trace: &[TransitionId]) -> Option<Self> {
        trace.iter().try_fold(Config::initial(system), |at, &id| at.step(system, id))?;
        Some(trace.iter().fold(Self(vec![Vec::new(); system.automata.len()]), |it, &id| it.then(system, id)))
    }

    fn then(mut self, system: &System, id: TransitionId) -> Self {
        self.0[id.participant.index()].push((system.channel(id), system.transition(id).direction, id));
        self
    }

    /// One of up to `length` steps, with unbounded queues, and then all the receives that can follow at once.
    /// What holds of an execution holds of its beginnings, so a few long ones stand for many.
    pub fn random(system: &System, length: usize, rng: &mut Rng) -> Self {
        let (mut execution, mut at) = (Self::of(system, &[]).unwrap(), Config::initial(system));
        for taken in 0.. {
            let allowed =
                system.transitions().filter(|(_, t)| taken < length || t.direction == Direction::Receive);
            let steps: Vec<_> = allowed.filter_map(|(id, _)| Some((id, at.step(system, id)?))).collect();
            let Some((id, next)) = rng.choice(steps) else { break };
            (execution, at) = (execution.then(system, id), next);
        }
        execution
    }

    fn end(&self) -> Cut {
        self.0.iter().map(Vec::len).collect()
    }

    fn count(&self, cut: &Cut, channel: Channel, direction: Direction) -> usize {
        let owner = if direction == Direction::Send { channel.from } else { channel.to }.index();
        self.0[owner][..cut[owner]].iter().filter(|it| (it.0, it.1) == (channel, direction)).count()
    }

    fn waiting(&self, cut: &Cut, channel: Channel) -> usize {
        self.count(cut, channel, Direction::Send) - self.count(cut, channel, Direction::Receive)
    }

    fn channels(&self) -> impl Iterator<Item = Channel> {
        self.0.iter().flatten().map(|it| it.0)
    }

    /// The steps that keep a reordering valid.
    fn steps(&self, cut: &Cut) -> Vec<(Channel, Direction, Cut)> {
        let step = |p: usize| {
            let &(channel, direction, _) = self.0[p].get(cut[p])?;
            let mut next = cut.clone();
            next[p] += 1;
            (direction == Direction::Send || self.waiting(cut, channel) > 0)
                .then_some((channel, direction, next))
        };
        (0..cut.len()).filter_map(step).collect()
    }

    /// Its longest beginning, in any order, that ends with all queues empty.
    pub fn stable_part(mut self) -> Self {
        let channels: BTreeSet<_> = self.channels().collect();
        let is_ahead = |it: &Self, channel: Channel| {
            let [sent, read] =
                [Direction::Send, Direction::Receive].map(|way| it.count(&it.end(), channel, way));
            (sent != read).then_some(if sent > read { channel.from } else { channel.to })
        };
        while let Some(who) = channels.iter().find_map(|&channel| is_ahead(&self, channel)) {
            self.0[who.index()].pop();
        }
        self
    }

    /// Whether some reordering never has more than `k` messages in a queue that are read later.
    pub fn is_bounded(&self, k: u32) -> bool {
        let (end, mut seen, mut pending) = (self.end(), FxHashSet::default(), vec![vec![0; self.0.len()]]);
        while let Some(cut) = pending.pop() {
            if cut == end {
                return true;
            }
            for (channel, _, next) in self.steps(&cut) {
                let matched = self.count(&next, channel, Direction::Send).min(self.count(
                    &end,
                    channel,
                    Direction::Receive,
                ));
                if matched - self.count(&next, channel, Direction::Receive) <= k as usize
                    && seen.insert(next.clone())
                {
                    pending.push(next);
                }
            }
        }
        false
    }

    /// Whether some reordering is a k-exchange.
    pub fn is_synchronisable(&self, k: u32) -> bool {
        // With the steps of the phase so far, whether it has a receive, and where an earlier phase left a message.
        let start = (vec![0; self.0.len()], 0, false, BTreeSet::new());
        let (end, mut seen, mut pending) = (self.end(), FxHashSet::default(), vec![start]);
        while let Some(state) = pending.pop() {
            let (cut, length, has_read, left) = state.clone();
            if cut == end {
                return true;
            } else if !seen.insert(state) {
                continue;
            }
            let unread: BTreeSet<_> = self.channels().filter(|&it| self.waiting(&cut, it) > 0).collect();
            if unread.iter().all(|&it| {
                self.count(&cut, it, Direction::Receive) == self.count(&end, it, Direction::Receive)
            }) {
                pending.push((cut.clone(), 0, false, unread));
            }
            for (channel, direction, next) in self.steps(&cut).into_iter().filter(|_| length < 2 * k) {
                let is_read = direction == Direction::Receive;
                if if is_read { !left.contains(&channel) } else { !has_read } {
                    pending.push((next, length + 1, is_read, left.clone()));
                }
            }
        }
        false
    }
}
