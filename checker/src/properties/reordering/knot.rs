//! Messages that must share a phase.
//!
//! One message comes *before* another if some participant sends or reads it before it sends or reads the
//! other. Phases must keep that order, so messages that each come before the other share one.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::system::{System, TransitionId};

/// An execution, and the messages that no reordering of it can put in different phases.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Knot {
    /// From the start, with unbounded queues. Its last step reads one of the messages.
    pub trace: Vec<TransitionId>,
    /// The positions in the trace of their sends and receives, ascending.
    pub steps: Vec<usize>,
    /// A receive and a later send of one participant, both among the steps. No phase of any size has that.
    pub answer: Option<[usize; 2]>,
}

impl Knot {
    pub(super) fn at_end(system: &System, trace: Vec<TransitionId>) -> Self {
        let (mut queues, mut messages) = (FxHashMap::<_, VecDeque<usize>>::default(), Vec::new());
        for (position, &id) in trace.iter().enumerate() {
            let queue = queues.entry(system.channel(id)).or_default();
            queue.extend(system.transition(id).action.is_send().then_some(position));
            let sent = if system.transition(id).action.is_send() { None } else { queue.pop_front() };
            messages.push(sent.unwrap_or(position));
        }
        let (mut latest, mut neighbours) = (FxHashMap::default(), Vec::new());
        for (position, id) in trace.iter().enumerate() {
            neighbours.extend(latest.insert(id.participant, position).map(|before| [before, position]));
        }
        let order: Vec<_> = neighbours.iter().map(|pair| pair.map(|it| messages[it])).collect();
        let is_tied = tied_to(messages[trace.len() - 1], trace.len(), &order);
        let is_send = |position: usize| messages[position] == position;
        let is_answer = |&[first, then]: &[usize; 2]| {
            is_tied[messages[first]] && is_tied[messages[then]] && !is_send(first) && is_send(then)
        };
        let (answer, steps) =
            (neighbours.into_iter().find(is_answer), (0..trace.len()).filter(|&it| is_tied[messages[it]]));
        Self { steps: steps.collect(), trace, answer }
    }

    /// The least k for which the steps fit a phase, if any.
    pub fn least_bound(&self) -> Option<u32> {
        self.answer.is_none().then(|| self.steps.len().div_ceil(2) as u32)
    }
}

/// For each of `count` messages, whether it comes both before and after `message`, or is that one.
pub(super) fn tied_to(message: usize, count: usize, order: &[[usize; 2]]) -> Vec<bool> {
    let [after, before] = [[0, 1], [1, 0]].map(|[from, to]| {
        let mut edges: Vec<_> = order.iter().map(|edge| (edge[from], edge[to])).collect();
        edges.sort_unstable();
        let (mut seen, mut pending) = (vec![false; count], vec![message]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                let leaving = &edges[edges.partition_point(|it| it.0 < node)..];
                pending.extend(leaving.iter().take_while(|it| it.0 == node).map(|it| it.1));
            }
        }
        seen
    });
    after.into_iter().zip(before).map(|(after, before)| after && before).collect()
}
