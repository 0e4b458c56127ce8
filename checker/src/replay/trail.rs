//! The moves that led to each state, for a caller that wants a whole execution.

use std::collections::VecDeque;

use super::event::Origin;
use super::state::{Change, Move};
use super::tables::Tables;
use crate::step::{Automata, Effect, Step};
use crate::system::ParticipantId;

/// Each move, with the position of the one before it.
#[derive(Clone, Default)]
pub(super) struct Trail(Vec<(Option<u32>, Change, Option<Origin>)>);

impl Trail {
    pub fn extend(&mut self, last: Option<u32>, step: &Move) -> u32 {
        self.0.push((last, step.change, step.event.map(|event| event.origin)));
        self.0.len() as u32 - 1
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    pub fn execution(&self, tables: &Tables, last: Option<u32>) -> Vec<(Step, Option<Origin>)> {
        let way = Vec::from_iter(std::iter::successors(last, |&at| self.0[at as usize].0));
        // By link that loses late: the positions of the sends whose messages may still be there.
        let (mut steps, mut waiting) = (Vec::new(), vec![VecDeque::new(); tables.links.len()]);
        for &(_, change, origin) in way.iter().rev().map(|&at| &self.0[at as usize]) {
            let step = match change {
                Change::Take(id) | Change::Offer(id) | Change::Accept(id) => {
                    match tables.effect(id) {
                        Effect::Send(link, letter) if tables.link(link).loses_late() => {
                            waiting[link as usize].push_back((letter, steps.len(), tables.branch(id).id));
                        }
                        Effect::Receive(link, letter) => {
                            let sends = &mut waiting[link as usize];
                            sends.iter().position(|it| it.0 == letter).map(|at| sends.remove(at));
                        }
                        _ => {}
                    }
                    Step::Take(tables.branch(id).id)
                }
                Change::Lose(id) => Step::Lose(tables.branch(id).id),
                Change::Crash(participant) => Step::Crash(ParticipantId(participant)),
                Change::Forget(link, count) => {
                    for (_, at, send) in waiting[link as usize].drain(..count as usize) {
                        let (step, _): &mut (Step, _) = &mut steps[at];
                        *step = Step::Lose(send);
                    }
                    continue;
                }
            };
            steps.push((step, origin));
        }
        steps
    }
}
