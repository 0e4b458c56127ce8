//! Looks for an execution that is not k-synchronisable.
//!
//! A shortest one is a sequence of phases and then one receive, of a message that its own phase left
//! unread. Such a message blocks its channel for all later phases, so no queue needs to be stored, and the
//! search is finite.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::phase::{Event, Events, Phases, sends};
use super::watch::Watch;
use crate::budget::{Budget, Limit};
use crate::system::group::Group;
use crate::system::{Channel, StateId, TransitionId};
use crate::tuning::Rule;

/// Roughly how many steps of listing phases cost as much as one stored position.
const WORK_FOR_A_POSITION: usize = 256;
const WORK_BETWEEN_POLLS: usize = 1 << 14;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    states: Vec<StateId>,
    /// Sorted.
    blocked: Vec<Channel>,
    watch: Option<Watch>,
}

struct Visit {
    position: Rc<Position>,
    /// The visit before, and the phase between.
    from: Option<(usize, Vec<TransitionId>)>,
}

/// One with the fewest phases, in the ids of the whole system. It stores `most` positions at most.
pub(super) fn violation(
    group: &Group,
    k: u32,
    most: u32,
    budget: &Budget,
) -> Result<Option<Vec<TransitionId>>, Limit> {
    let (events, size, without) = (events(group), 2 * k as usize, budget.tuning.without);
    let states = group.system.automata.iter().map(|it| it.initial).collect();
    let start = Rc::new(Position { states, blocked: Vec::new(), watch: None });
    let (mut seen, mut visits) =
        (FxHashSet::from_iter([start.clone()]), vec![Visit { position: start, from: None }]);
    let (mut lease, mut bytes, mut work, mut next) = (budget.lease(), 0, 0_usize, 0);
    while let Some(position) = visits.get(next).map(|it| it.position.clone()) {
        let (blocked, before) =
            (if without == Some(Rule::Blocking) { &[] } else { &position.blocked[..] }, work);
        let phases =
            Phases { events: &events, states: &position.states, blocked, most: size }.list(|steps| {
                work += steps;
                if work / WORK_FOR_A_POSITION > most as usize {
                    return Err(Limit::Memory);
                }
                // The phases that are listed so far take less room than work.
                let is_due = (work - steps) / WORK_BETWEEN_POLLS != work / WORK_BETWEEN_POLLS;
                if is_due { lease.hold(bytes + (work - before) * size_of::<Event>()) } else { Ok(()) }
            })?;
        for phase in phases {
            for reached in position.after(&phase, size, without).into_iter().map(Rc::new) {
                if !seen.insert(reached.clone()) {
                    continue;
                }
                let (sends, receives): (Vec<&Event>, Vec<_>) = phase.iter().partition(|it| it.is_send());
                let from = Some((next, sends.into_iter().chain(receives).map(|it| it.id).collect()));
                let last = reached.overdue(&events);
                bytes += reached.bytes() + 8 * phase.len();
                visits.push(Visit { position: reached, from });
                if let Some(last) = last {
                    let in_whole = |id: TransitionId| TransitionId {
                        participant: group.members[id.participant.index()],
                        ..id
                    };
                    return Ok(Some(path(&visits).into_iter().chain([last]).map(in_whole).collect()));
                } else if visits.len() > most as usize {
                    return Err(Limit::Memory);
                }
                lease.hold(bytes)?;
            }
        }
        next += 1;
    }
    Ok(None)
}

fn events(group: &Group) -> Events {
    let mut events: Events =
        group.system.automata.iter().map(|it| vec![Vec::new(); it.states as usize]).collect();
    for (id, exchange) in group.system.exchanges() {
        events[id.participant.index()][exchange.from.index()].push(Event { id, exchange });
    }
    events
}

/// The steps to the last visit.
fn path(visits: &[Visit]) -> Vec<TransitionId> {
    let back = std::iter::successors(visits[visits.len() - 1].from.as_ref(), |it| visits[it.0].from.as_ref());
    let mut steps: Vec<_> = back.flat_map(|it| it.1.iter().rev().copied()).collect();
    steps.reverse();
    steps
}

impl Position {
    /// Until a message is watched, each that blocks a channel may become the one.
    fn after(&self, phase: &[Event], size: usize, without: Option<Rule>) -> Vec<Self> {
        let mut next = Self { states: self.states.clone(), blocked: self.blocked.clone(), watch: None };
        let (sends, mut watches) = (sends(phase), Vec::new());
        for (position, event) in phase.iter().enumerate() {
            next.states[event.owner().index()] = event.exchange.to;
            let is_unread = sends.iter().filter(|&&it| it == position).count() == 1;
            if is_unread && let Err(at) = next.blocked.binary_search(&event.channel()) {
                next.blocked.insert(at, event.channel());
                watches.push(Watch::new(event));
            }
        }
        let watching =
            |watch: &Watch| Self { watch: Some(watch.after(phase, size, without)), ..next.clone() };
        match &self.watch {
            // Any other phase can as well come before the watched message's own.
            Some(watch) => Vec::from_iter(watch.comes_before(phase).then(|| watching(watch))),
            None => watches.iter().map(watching).chain([next.clone()]).collect(),
        }
    }

    /// The receive that makes the execution one that is not synchronisable.
    fn overdue(&self, events: &Events) -> Option<TransitionId> {
        let watch = self.watch.as_ref().filter(|it| it.is_overdue())?;
        let reader = watch.channel.to.index();
        let reads = |it: &&Event| it.channel() == watch.channel && it.exchange.message == watch.message;
        events[reader][self.states[reader].index()].iter().find(reads).map(|it| it.id)
    }

    fn bytes(&self) -> usize {
        256 + size_of_val(&self.states[..])
            + size_of_val(&self.blocked[..])
            + self.watch.as_ref().map_or(0, Watch::bytes)
    }
}
