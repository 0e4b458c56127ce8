//! A configuration with unbounded queues of symbols, for work outside a search's loop.

use std::collections::{BTreeSet, VecDeque};

use crate::step::{Automata, Storage, StorageMut};
use crate::system::{Place, System};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Unpacked {
    pub states: Vec<u32>,
    /// By link: symbols, oldest first. Those of an unordered queue ascend.
    pub queues: Vec<VecDeque<u32>>,
    pub crashed: BTreeSet<usize>,
    pub closed: BTreeSet<(u32, Option<usize>)>,
}

impl Unpacked {
    pub fn initial(system: &System, links: usize) -> Self {
        let states = system.automata.iter().map(|automaton| automaton.initial.0).collect();
        Self {
            states,
            queues: vec![VecDeque::new(); links],
            crashed: BTreeSet::new(),
            closed: BTreeSet::new(),
        }
    }

    pub fn place(&self, participant: usize) -> Place {
        Place::at(participant, self.states[participant])
    }

    pub fn head(&self, link: u32) -> Option<u32> {
        self.queues[link as usize].front().copied()
    }
}

impl<A: Automata<Queue = u32, Letter = u32>> Storage<A> for Unpacked {
    fn state(&self, participant: usize) -> u32 {
        self.states[participant]
    }

    fn has_crashed(&self, participant: usize) -> bool {
        self.crashed.contains(&participant)
    }

    fn length(&self, link: u32) -> u32 {
        self.queues[link as usize].len() as u32
    }

    fn letters(&self, _: &A, link: u32) -> impl Iterator<Item = u32> {
        self.queues[link as usize].iter().copied()
    }

    fn is_closed(&self, link: u32, writer: Option<usize>) -> bool {
        self.closed.contains(&(link, writer))
    }
}

impl<A: Automata<Queue = u32, Letter = u32>> StorageMut<A> for Unpacked {
    fn set_state(&mut self, participant: usize, state: u32) {
        self.states[participant] = state;
    }

    fn set_crashed(&mut self, participant: usize) {
        self.states[participant] = 0;
        self.crashed.insert(participant);
    }

    fn push(&mut self, link: u32, symbol: u32, _: A::Branch) {
        self.queues[link as usize].push_back(symbol);
    }

    fn insert(&mut self, link: u32, symbol: u32, _: A::Branch) {
        let queue = &mut self.queues[link as usize];
        queue.insert(queue.partition_point(|&other| other <= symbol), symbol);
    }

    fn remove(&mut self, link: u32, position: u32) {
        self.queues[link as usize].remove(position as usize);
    }

    fn clear(&mut self, link: u32) {
        self.queues[link as usize].clear();
    }

    fn set_closed(&mut self, link: u32, writer: Option<usize>, _: A::Branch) {
        self.closed.insert((link, writer));
    }
}
