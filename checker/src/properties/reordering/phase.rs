//! The phases that can come next. Only those that are one [knot](super::knot) are listed, since any other
//! can be cut into such.

use super::knot::tied_to;
use crate::budget::Limit;
use crate::system::{Channel, Direction, Exchange, ParticipantId, StateId, TransitionId};

#[derive(Clone, Copy)]
pub(super) struct Event {
    pub id: TransitionId,
    pub exchange: Exchange,
}

impl Event {
    pub fn owner(&self) -> ParticipantId {
        self.id.participant
    }

    pub fn channel(&self) -> Channel {
        self.exchange.channel(self.owner())
    }

    pub fn is_send(&self) -> bool {
        self.exchange.direction == Direction::Send
    }
}

/// By participant and state, the transitions that leave it.
pub(super) type Events = Vec<Vec<Vec<Event>>>;

pub(super) struct Phases<'a> {
    pub events: &'a Events,
    pub states: &'a [StateId],
    /// The channels that hold a message of an earlier phase, so that nothing more is read there. Sorted.
    pub blocked: &'a [Channel],
    /// The most sends and receives in a phase.
    pub most: usize,
}

/// A phase that is written one participant at a time: some sends, then some receives.
#[derive(Clone)]
struct Draft {
    steps: Vec<Event>,
    /// Those who have had their turn, and last the one who has it.
    turns: Vec<ParticipantId>,
}

impl Draft {
    fn on(&self, channel: Channel, direction: Direction) -> impl Iterator<Item = &Event> {
        self.steps.iter().filter(move |it| it.exchange.direction == direction && it.channel() == channel)
    }

    /// Nobody before the first to act takes part, so that each phase is written once.
    fn is_done(&self, participant: ParticipantId) -> bool {
        participant < self.turns[0] || self.turns.contains(&participant)
    }

    /// For each receive whose send is still to be written, its sender.
    fn debtors(&self) -> impl Iterator<Item = ParticipantId> {
        let lacks_send = |&(position, read): &(usize, &Event)| {
            let earlier =
                self.steps[..position].iter().filter(|it| !it.is_send() && it.channel() == read.channel());
            !read.is_send() && self.on(read.channel(), Direction::Send).nth(earlier.count()).is_none()
        };
        self.steps.iter().enumerate().filter(lacks_send).map(|(_, read)| read.exchange.partner)
    }

    /// Whether the other end of its channel, as far as it is written, agrees with a further step.
    fn admits(&self, event: &Event) -> bool {
        let other = if event.is_send() { Direction::Receive } else { Direction::Send };
        let position = self.on(event.channel(), event.exchange.direction).count();
        match self.on(event.channel(), other).nth(position) {
            Some(end) => end.exchange.message == event.exchange.message,
            None => event.is_send() || !self.is_done(event.exchange.partner),
        }
    }
}

impl Phases<'_> {
    /// Each participant's steps are together, and in their order.
    pub fn list(&self, mut spend: impl FnMut(usize) -> Result<(), Limit>) -> Result<Vec<Vec<Event>>, Limit> {
        let first = |it: u32| Draft { steps: Vec::new(), turns: vec![ParticipantId(it)] };
        let (mut phases, mut pending) =
            (Vec::new(), Vec::from_iter((0..self.states.len() as u32).rev().map(first)));
        while let Some(mut draft) = pending.pop() {
            let who = draft.turns[draft.turns.len() - 1];
            let last = draft.steps.last().filter(|it| it.owner() == who);
            let (state, may_send) =
                (last.map_or(self.states[who.index()], |it| it.exchange.to), last.is_none_or(Event::is_send));
            let debtors: Vec<_> = draft.debtors().collect();
            let (events, is_in_debt) = (&self.events[who.index()][state.index()], debtors.contains(&who));
            spend((1 + events.len()) * (1 + draft.steps.len()))?;
            if draft.steps.len() + debtors.len() > self.most {
                continue;
            }
            for event in events.iter().rev() {
                let is_possible = match event.is_send() {
                    true => may_send,
                    false => !is_in_debt && self.blocked.binary_search(&event.channel()).is_err(),
                };
                if is_possible && draft.admits(event) {
                    pending.push(Draft {
                        steps: [&draft.steps[..], &[*event]].concat(),
                        turns: draft.turns.clone(),
                    });
                }
            }
            if is_in_debt || draft.steps.is_empty() {
                continue;
            }
            match draft.steps.iter().map(|it| it.exchange.partner).find(|&it| !draft.is_done(it)) {
                Some(partner) => {
                    draft.turns.push(partner);
                    pending.push(draft);
                }
                None => phases.extend(is_one_knot(&draft.steps).then_some(draft.steps)),
            }
        }
        Ok(phases)
    }
}

/// For each step of a phase, the position of its message's send.
pub(super) fn sends(phase: &[Event]) -> Vec<usize> {
    let on = |channel, is_send| {
        (0..phase.len()).filter(move |&it| phase[it].is_send() == is_send && phase[it].channel() == channel)
    };
    let send = |(position, event): (usize, &Event)| {
        let earlier = on(event.channel(), event.is_send()).take_while(|&it| it < position).count();
        on(event.channel(), true).nth(earlier).expect("a phase reads only what it sends")
    };
    phase.iter().enumerate().map(send).collect()
}

fn is_one_knot(phase: &[Event]) -> bool {
    let sends = sends(phase);
    let neighbours = (1..phase.len()).filter(|&it| phase[it - 1].owner() == phase[it].owner());
    let order: Vec<_> = neighbours.map(|it| [sends[it - 1], sends[it]]).collect();
    let is_tied = tied_to(sends[0], phase.len(), &order);
    sends.iter().all(|&it| is_tied[it])
}
