//! Why no execution fits: which event to blame, and what stands in its way.

use super::choice::{Chooser, Scene};
use super::event::{Act, Event};
use super::state::{Debt, State};
use super::tables::{BranchId, Tables};
use crate::step::{Automata, Effect};
use crate::system::{MessageId, Order, ParticipantId, Place, Queue, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// `None` if every event fits, and it is the end that is not proper.
    pub event: Option<Event>,
    pub obstacle: Obstacle,
    /// Where the one to blame may stand, the likeliest first. Empty for an unread message.
    pub places: Vec<Place>,
    /// The branches that its automaton has there, or after steps that need not be logged.
    pub offered: Vec<TransitionId>,
    /// The last few events before, in an order that fits.
    pub before: Vec<Event>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The participant has no such step where it stands.
    NotOffered,
    Crashed,
    /// The message of this receive is not in its queue.
    Unsent(TransitionId),
    /// Another message must be read first. One in a named queue has no sender.
    Behind {
        receive: TransitionId,
        sender: Option<ParticipantId>,
        message: MessageId,
    },
    /// The queue of this send is at its capacity.
    Full(TransitionId),
    /// This half of a rendezvous has no counterpart.
    Alone(TransitionId),
    /// The receive of this rendezvous must come next.
    Meeting(TransitionId),
    /// This send fails, since its reader is gone.
    Fails(TransitionId),
    /// This `else` or `closed`, which is the event or on the way to it, is not possible.
    Disabled(TransitionId),
    /// At the end, a participant has not ended and is not idle.
    Unfinished,
    /// At the end, this message is the oldest in a queue.
    Unread {
        queue: Queue,
        sender: Option<ParticipantId>,
        message: MessageId,
    },
}

/// From the states in which the search died out, each with its scene. It gives the position of the state
/// that the refusal is told from.
pub(super) fn of_event(chooser: &mut Chooser, dead: &[(&State, Scene)]) -> (usize, Refusal) {
    let mut suspects = Vec::new();
    for (at, &(_, scene)) in dead.iter().enumerate() {
        for &event in scene.lanes.heads() {
            let obstacle = obstacle(chooser, scene, event);
            let is_hopeless =
                chooser.gather(scene, event.participant.index()).is_ok() && chooser.moves.is_empty();
            let rank = obstacle.map_or(u8::MAX, |obstacle| rank(scene, obstacle));
            suspects.push(((!is_hopeless, rank), at, event, obstacle));
        }
    }
    let event = suspects.iter().min_by_key(|it| it.0).expect("a state with events left").2;
    suspects.retain(|it| it.2 == event);
    // Where the step is there to be taken, what holds it up says more than that it is missing elsewhere.
    suspects.sort_by_key(|&(.., obstacle)| match obstacle {
        Some(Obstacle::Crashed) | None => 3,
        Some(Obstacle::NotOffered) => 2,
        Some(Obstacle::Disabled(_)) => 1,
        Some(_) => 0,
    });
    let (_, best, _, obstacle) = suspects[0];
    let living = suspects.iter().filter(|it| it.3 != Some(Obstacle::Crashed));
    let places = living.map(|it| dead[it.1].0.position.at.place(event.participant.index())).collect();
    let (state, scene) = dead[best];
    (best, refusal(scene.tables, state, Some(event), obstacle.unwrap_or(Obstacle::NotOffered), places))
}

pub(super) fn of_end(tables: &Tables, state: &State, debt: Debt) -> Refusal {
    let at = &state.position.at;
    let (obstacle, place) = match debt {
        Debt::Meeting(send) => (Obstacle::Meeting(tables.branch(send).id), None),
        Debt::Move(participant) => (Obstacle::Unfinished, Some(at.place(participant))),
        Debt::Read(link) => {
            let (sender, message) = tables.letters[at.queues[link as usize][0] as usize];
            (Obstacle::Unread { queue: tables.link(link).queue, sender, message }, None)
        }
    };
    refusal(tables, state, None, obstacle, Vec::from_iter(place))
}

fn refusal(
    tables: &Tables,
    state: &State,
    event: Option<Event>,
    obstacle: Obstacle,
    mut places: Vec<Place>,
) -> Refusal {
    let mut seen = rustc_hash::FxHashSet::default();
    places.retain(|&place| seen.insert(place));
    let reach = |place: &Place| tables.within_reach(place.participant.index(), place.state.0);
    let offered = std::collections::BTreeSet::from_iter(places.iter().flat_map(reach));
    let offered = offered.into_iter().map(|id| tables.branch(id).id).collect();
    Refusal { event, obstacle, places, offered, before: state.recent.iter().copied().collect() }
}

/// The lower, the surer it is that the slip is in this event, and not in one that it waits for.
fn rank(scene: Scene, obstacle: Obstacle) -> u8 {
    match obstacle {
        Obstacle::NotOffered | Obstacle::Crashed => 0,
        Obstacle::Behind { .. } | Obstacle::Fails(_) => 1,
        Obstacle::Unsent(id) | Obstacle::Alone(id) | Obstacle::Full(id) => {
            let partner = scene.tables.system.exchange(id).map(|it| it.partner.index());
            let has_nothing_left = partner.is_some_and(|it| matches!(scene.lanes.next_of(it), Ok(None)));
            if has_nothing_left { 2 } else { 3 }
        }
        _ => 4,
    }
}

/// `None` if the event can be taken, or a step towards it.
fn obstacle(chooser: &mut Chooser, scene: Scene, event: Event) -> Option<Obstacle> {
    let (tables, view, actor) = (scene.tables, scene.view(), event.participant.index());
    if let Some(send) = scene.position.meeting {
        return Some(Obstacle::Meeting(tables.branch(send).id));
    }
    if view.has_crashed(actor) {
        return Some(Obstacle::Crashed);
    }
    if event.act == Act::Crash {
        return (!view.can_crash(actor)).then_some(Obstacle::NotOffered);
    }
    if let Some(id) = view.branches(actor).find(|&id| tables.branch(id).fits(event.act)) {
        return hindrance(scene, id);
    }
    let mut ways = view.branches(actor).filter(|&id| tables.branch(id).is_optional);
    match ways.find(|&id| chooser.leads_to(tables, actor, tables.target(id), event.act)) {
        Some(id) => hindrance(scene, id),
        None => Some(Obstacle::NotOffered),
    }
}

fn hindrance(scene: Scene, branch: BranchId) -> Option<Obstacle> {
    let (tables, view, id) = (scene.tables, scene.view(), scene.tables.branch(branch).id);
    Some(match tables.effect(branch) {
        _ if view.can_take(branch) || view.can_lose(branch) => return None,
        Effect::Send(link, _) if view.drops(link) => Obstacle::Fails(id),
        Effect::Send(link, _) | Effect::Receive(link, _) if tables.discipline(link).is_rendezvous() => {
            Obstacle::Alone(id)
        }
        Effect::Send(..) => Obstacle::Full(id),
        Effect::Receive(link, letter) => {
            let (queue, waiting) = (tables.link(link), &scene.position.at.queues[link as usize]);
            let is_accepted = |&other: &u32| {
                view.branches(id.participant.index())
                    .any(|it| tables.effect(it) == Effect::Receive(link, other))
            };
            let first = match queue.discipline.order {
                Order::Fifo if !queue.loses_late() => waiting.front().copied(),
                Order::Selective if waiting.contains(&letter) => waiting.iter().copied().find(is_accepted),
                _ => None,
            };
            first.map_or(Obstacle::Unsent(id), |first| {
                let (sender, message) = tables.letters[first as usize];
                Obstacle::Behind { receive: id, sender, message }
            })
        }
        _ => Obstacle::Disabled(id),
    })
}
