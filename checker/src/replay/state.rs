//! One way in which the events so far can have come about.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::event::Event;
use super::tables::{BranchId, Tables};
use crate::step::{self, Firing, View};
use crate::storage::Unpacked;
use crate::system::StateKind;

/// How many of the last events a state remembers.
const RECENT: usize = 8;
/// How many messages at each end of a queue go into a key.
const HASHED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    Take(BranchId),
    Lose(BranchId),
    Crash(u32),
    /// The send of a rendezvous.
    Offer(BranchId),
    /// And its receive, which comes next.
    Accept(BranchId),
    /// So many of a link's oldest messages turn out to have been lost.
    Forget(u32, u32),
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub change: Change,
    /// `None` for a step that the log leaves out.
    pub event: Option<Event>,
}

/// All that the future depends on.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Position {
    pub at: Unpacked,
    /// Halfway through a rendezvous, its send.
    pub meeting: Option<BranchId>,
    /// By lane.
    pub taken: Vec<u32>,
}

#[derive(Clone)]
pub(super) struct State {
    pub position: Position,
    pub recent: VecDeque<Event>,
    /// Ascending: the branches on some way here that are not yet counted as covered.
    pub fresh: Vec<BranchId>,
    /// Its last move in the trail, if one is kept.
    pub last: Option<u32>,
    /// How many sends it took to be lost.
    pub losses: u64,
}

/// What keeps a state from being a proper end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Debt {
    Meeting(BranchId),
    Move(usize),
    Read(u32),
}

impl Change {
    pub fn branch(self) -> Option<BranchId> {
        match self {
            Self::Take(id) | Self::Lose(id) | Self::Offer(id) | Self::Accept(id) => Some(id),
            Self::Crash(_) | Self::Forget(..) => None,
        }
    }
}

impl Position {
    /// A hash that takes no longer for a long backlog.
    fn key(&self) -> u64 {
        let mut hasher = FxHasher::default();
        (&self.at.states, &self.at.crashed, &self.at.closed, self.meeting, &self.taken).hash(&mut hasher);
        for queue in &self.at.queues {
            hasher.write_usize(queue.len());
            let ends = queue.iter().take(HASHED).chain(queue.iter().skip(HASHED).rev().take(HASHED));
            ends.for_each(|&letter| hasher.write_u32(letter));
        }
        hasher.finish()
    }

    pub fn debt(&self, tables: &Tables) -> Option<Debt> {
        let view = View::new(tables, &self.at);
        let is_busy =
            |&it: &usize| tables.is_followed[it] && !view.is_final(it) && view.kind(it) != StateKind::Idle;
        (self.meeting.map(Debt::Meeting))
            .or_else(|| (0..tables.is_followed.len()).find(is_busy).map(Debt::Move))
            .or_else(|| (0..tables.links.len() as u32).find(|&link| view.owes_read(link)).map(Debt::Read))
    }
}

impl State {
    pub fn initial(tables: &Tables, lanes: usize) -> Self {
        let at = Unpacked::initial(tables.system, tables.links.len());
        let position = Position { at, meeting: None, taken: vec![0; lanes] };
        Self { position, recent: VecDeque::new(), fresh: Vec::new(), last: None, losses: 0 }
    }

    /// All but counting its event as taken.
    #[inline]
    pub fn make(&mut self, tables: &Tables, step: &Move) {
        let Position { at, meeting, .. } = &mut self.position;
        match step.change {
            Change::Take(id) => step::take(tables, at, id),
            Change::Lose(id) => {
                self.losses += 1;
                step::fire(tables, at, Firing::Lose(id));
            }
            Change::Crash(participant) => step::fire(tables, at, Firing::Crash(participant)),
            Change::Offer(half) | Change::Accept(half) => {
                *meeting = meeting.is_none().then_some(half);
                step::advance(tables, at, half);
            }
            Change::Forget(link, count) => drop(at.queues[link as usize].drain(..count as usize)),
        }
        if let Some(event) = step.event {
            if self.recent.len() == RECENT {
                self.recent.pop_front();
            }
            self.recent.push_back(event);
        }
    }

    /// Tells whether the branch is new.
    pub fn cover(&mut self, branch: BranchId) -> bool {
        self.fresh.binary_search(&branch).map_err(|at| self.fresh.insert(at, branch)).is_err()
    }

    pub fn bytes(&self) -> usize {
        let Position { at, taken, .. } = &self.position;
        let words = at.states.len() + taken.len() + self.fresh.len();
        let queues = at.queues.iter().map(|queue| size_of::<VecDeque<u32>>() + 4 * queue.capacity());
        size_of::<Self>() + RECENT * size_of::<Event>() + 4 * words + queues.sum::<usize>()
    }
}

/// States with different positions.
#[derive(Default)]
pub(super) struct Pool {
    pub states: Vec<State>,
    pub bytes: usize,
    /// By hash, or by the next that is free.
    index: FxHashMap<u64, usize>,
}

impl Pool {
    /// Where the state is, unless one with its position and all its coverage was here already.
    pub fn insert(&mut self, state: State) -> Option<usize> {
        let mut key = state.position.key();
        while let Some(&at) = self.index.get(&key) {
            let known = &mut self.states[at];
            if known.position == state.position {
                let gained = state.fresh.iter().filter(|&&branch| known.cover(branch)).count();
                return (gained > 0).then_some(at);
            }
            key = key.wrapping_add(1);
        }
        self.index.insert(key, self.states.len());
        self.bytes += state.bytes();
        self.states.push(state);
        Some(self.states.len() - 1)
    }
}
