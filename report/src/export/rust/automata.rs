//! The part of a system that gets code, and what cannot get any.

use std::collections::{BTreeMap, BTreeSet};

use kmc_checker::v2::{Action, ParticipantId, Place, Queue, StateId, System, TransitionId};
use rustc_hash::FxHashMap;

use crate::export::parts::ways;
use crate::text::thousands;
use crate::words::Words;

/// Transitions, each counted once for every peer that it names. By then rustc needs gigabytes.
const MOST_STEPS: usize = 50_000;

/// Each participant's states that its automaton can reach, with their transitions. Those into a
/// faulty state are left out, as a safe system never enables one.
pub struct Automata {
    /// By participant. The initial state is first.
    pub places: Vec<Vec<Place>>,
    /// By place: its position in `places`, and its transitions.
    steps: FxHashMap<Place, (usize, Vec<TransitionId>)>,
    /// Those that some transition names.
    pub queues: BTreeMap<Queue, Users>,
}

#[derive(Default)]
pub struct Users {
    /// The queue's own position.
    pub position: usize,
    pub writers: BTreeSet<ParticipantId>,
    pub readers: BTreeSet<ParticipantId>,
}

impl Automata {
    /// The error names what is refused.
    pub fn new(words: &Words) -> Result<Self, String> {
        let system = &words.model.system;
        let size: usize = system.transitions().map(|(_, it)| it.action.peers().len().max(1)).sum();
        if size > MOST_STEPS {
            let [size, most] = [size, MOST_STEPS].map(|number| thousands(number as u64));
            return Err(format!(
                "this system has {size} transitions, and Rust is written for at most {most}"
            ));
        }
        if let Some(queue) =
            system.written_queues().into_iter().find(|&it| system.discipline(it).is_rendezvous())
        {
            return Err(format!(
                "{} has capacity 0, which tokio's channels do not have; declare a capacity of at least 1",
                words.queue(queue)
            ));
        }
        let mut automata = Self { places: Vec::new(), steps: FxHashMap::default(), queues: users(system) };
        for participant in system.participants() {
            automata.explore(words, participant)?;
        }
        Ok(automata)
    }

    fn explore(&mut self, words: &Words, participant: ParticipantId) -> Result<(), String> {
        let initial = words.model.system.automaton(participant).initial;
        let (mut found, mut pending) = (BTreeMap::<(bool, StateId), _>::new(), vec![initial]);
        while let Some(state) = pending.pop() {
            if let std::collections::btree_map::Entry::Vacant(entry) = found.entry((state != initial, state))
            {
                let steps = entry.insert(steps(words, Place { participant, state })?);
                pending.extend(steps.iter().map(|&id| words.model.system.transition(id).to));
            }
        }
        let mut places = Vec::new();
        for ((_, state), steps) in found {
            self.steps.insert(Place { participant, state }, (places.len(), steps));
            places.push(Place { participant, state });
        }
        self.places.push(places);
        Ok(())
    }

    pub fn position(&self, place: Place) -> usize {
        self.steps[&place].0
    }

    pub fn steps(&self, place: Place) -> &[TransitionId] {
        &self.steps[&place].1
    }
}

pub fn target(system: &System, id: TransitionId) -> Place {
    Place { participant: id.participant, state: system.transition(id).to }
}

pub fn is_incoming(action: &Action) -> bool {
    matches!(action, Action::Receive(..) | Action::Closed(_))
}

fn steps(words: &Words, place: Place) -> Result<Vec<TransitionId>, String> {
    let system = &words.model.system;
    let (mut steps, mut targets) = (Vec::new(), FxHashMap::<_, BTreeSet<_>>::default());
    for id in words.branches(place) {
        let (action, to) = (words.action_of(id), system.transition(id).to);
        let targets = targets.entry(action).or_default();
        if system.automaton(place.participant).kind(to).is_fault() || !targets.insert(to) {
            continue;
        } else if targets.len() > 1 && is_incoming(action) {
            return Err(format!(
                "in one state of {}, `{}` leads to two others, and a channel cannot choose between them; \
                 write it once, and then choose with `do`",
                words.name(place.participant),
                crate::text::clip(&words.notation(id), 80)
            ));
        }
        steps.push(id);
    }
    Ok(steps)
}

/// From every transition, since `closed` asks about all who anywhere write to a queue.
fn users(system: &System) -> BTreeMap<Queue, Users> {
    let mut queues = BTreeMap::<Queue, Users>::new();
    for (id, transition) in system.transitions() {
        for (_, queue) in ways(system, id) {
            let users = queues.entry(queue).or_default();
            let side = if is_incoming(&transition.action) { &mut users.readers } else { &mut users.writers };
            side.insert(id.participant);
        }
    }
    queues.values_mut().enumerate().for_each(|(position, users)| users.position = position);
    queues
}
