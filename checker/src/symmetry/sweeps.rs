//! The steps of one participant that nobody can tell the order of.
//!
//! `for i: 1..N {Voter[i]!prepare}` names the voters in order, and so does a chain of states that
//! collects their votes. Yet two such sends can always be finished at once, and the first of two such
//! receives can always be put off, with no effect on anyone else.

use rustc_hash::FxHashMap;

use crate::step::{Automata, Effect};
use crate::system::{Action, Order, ParticipantId, Place, Queue, StateKind, System, TransitionId};
use crate::tuning::Rule;

pub(super) struct Sweeps<'a> {
    system: &'a System,
    /// Whether an `else`, or a send that can fail, could notice that a step has not come yet.
    is_watched: bool,
    /// Whether one participant alone writes the queue, and nobody closes it.
    is_private: FxHashMap<Queue, Option<ParticipantId>>,
    without: Option<Rule>,
}

impl<'a> Sweeps<'a> {
    pub fn new(system: &'a System, outgoing: &[Vec<Vec<u32>>], without: Option<Rule>) -> Self {
        let (mut is_watched, mut is_private) = (false, FxHashMap::default());
        for (id, transition) in system.transitions() {
            let owner = Some(id.participant);
            match system.effect(id) {
                Effect::Send(queue, _) => {
                    _ = is_private.entry(queue).or_insert(owner).take_if(|it| Some(*it) != owner)
                }
                Effect::Close => is_private.extend(system.ways(id).map(|(queue, _)| (queue, None))),
                Effect::Else => is_watched = true,
                Effect::Closed => {
                    let mut siblings = outgoing[id.participant.index()][transition.from.index()].iter();
                    is_watched |= siblings
                        .any(|&index| system.transition(TransitionId { index, ..id }).action.is_send());
                }
                Effect::Receive(..) | Effect::Silent => {}
            }
        }
        Self { system, is_watched, is_private, without }
    }

    /// If the `branches` of a place can be one of two such steps: whether they send, and their queue.
    pub fn step(&self, place: Place, branches: &[u32]) -> Option<(bool, Queue)> {
        let (system, participant) = (self.system, place.participant);
        let id = |&index: &u32| TransitionId { participant, index };
        let kind = |index| Some((system.transition(id(index)).action.is_send(), system.queue(id(index))?));
        let (is_send, queue) = kind(branches.first()?)?;
        let mut actions: Vec<&Action> = branches.iter().map(|it| &system.transition(id(it)).action).collect();
        actions.sort_unstable();
        let is_uniform = branches.iter().all(|it| kind(it) == Some((is_send, queue)))
            && actions.is_sorted_by(|a, b| a < b)
            && system.automaton(participant).kind(place.state) == StateKind::Ordinary;
        let discipline = system.discipline(queue);
        let is_alone = match is_send {
            true => self.is_private.get(&queue) == Some(&Some(participant)),
            false => queue.channel().is_some() && discipline.order == Order::Fifo,
        };
        let may_crash = system.unreliable.iter().any(|group| group.members.contains(&participant));
        let is_unseen = is_alone && discipline.capacity.is_none() && !may_crash && !self.is_watched;
        (is_uniform && (is_unseen || self.without == Some(Rule::UnseenOrder))).then_some((is_send, queue))
    }
}
