//! A configuration of a net with unbounded queues, unpacked, for work outside the search's loop.

use std::collections::VecDeque;

use crate::Place;
use crate::net::{MoveId, Net, Port, place};

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Loose {
    pub states: Vec<u32>,
    /// By link: symbols, oldest first.
    pub queues: Vec<VecDeque<u32>>,
}

impl Loose {
    pub fn initial(net: &Net) -> Self {
        let states = net.system.automata.iter().map(|automaton| automaton.initial.0).collect();
        Self { states, queues: vec![VecDeque::new(); net.links.len()] }
    }

    pub fn place(&self, participant: usize) -> Place {
        place(participant, self.states[participant])
    }

    pub fn ports<'n>(&self, net: &'n Net, participant: usize) -> &'n [Port] {
        net.ports(participant, self.states[participant])
    }

    pub fn head(&self, link: u32) -> Option<u32> {
        self.queues[link as usize].front().copied()
    }

    pub fn is_full(&self, port: &Port, bound: u32) -> bool {
        port.is_send && self.queues[port.link as usize].len() >= bound as usize
    }

    /// A move that a receiving port can take now.
    pub fn readable(&self, net: &Net, port: &Port) -> Option<MoveId> {
        self.head(port.link).filter(|_| !port.is_send).and_then(|head| net.accepting(port, head).next())
    }

    /// The move must be enabled.
    pub fn fire(&mut self, net: &Net, id: MoveId) {
        let step = net.step(id);
        self.states[step.owner as usize] = step.to;
        let queue = &mut self.queues[step.link as usize];
        if step.is_send {
            queue.push_back(step.symbol);
        } else {
            queue.pop_front();
        }
    }
}
