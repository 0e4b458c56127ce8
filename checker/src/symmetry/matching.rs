//! Checks a renaming: walks each automaton beside its counterpart, from their initial states.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Obstacle;
use super::renaming::{Renaming, label};
use super::sweeps::Sweeps;
use crate::effort::{Effort, Stop};
use crate::step::Automata;
use crate::system::{Action, ParticipantId, Place, Queue, StateId, System, Term, Transition, TransitionId};
use crate::tuning::Rule;

/// A renaming under which the system is the same, but for the order within pairs of steps.
pub(crate) struct Swap {
    pub renaming: Renaming,
    /// A participant that is not listed is its own counterpart, state by state.
    pub automata: BTreeMap<ParticipantId, Images>,
}

/// What the parts of one automaton are in its counterpart.
pub(crate) struct Images {
    /// `None` where nothing leads, and between the steps of a pair.
    pub states: Vec<Option<StateId>>,
    /// Likewise, and for the steps of a pair.
    pub transitions: Vec<Option<u32>>,
    /// Two steps in a row, and the two that do the same in the other order.
    pub pairs: Vec<([u32; 2], [u32; 2])>,
}

pub(super) struct Mismatch {
    pub obstacle: Obstacle,
    /// The only transition that could have been its counterpart.
    pub counterpart: Option<TransitionId>,
}

impl From<Obstacle> for Mismatch {
    fn from(obstacle: Obstacle) -> Self {
        Self { obstacle, counterpart: None }
    }
}

pub(super) struct Matcher<'a> {
    pub system: &'a System,
    /// By participant and state.
    outgoing: Vec<Vec<Vec<u32>>>,
    sweeps: Sweeps<'a>,
    /// The terms that count a place, by assertion and position.
    marks: FxHashMap<Place, Vec<(usize, usize)>>,
    queues: BTreeSet<Queue>,
    size: usize,
    without: Option<Rule>,
}

/// One automaton beside its counterpart.
struct Walk<'m, 'a> {
    matcher: &'m Matcher<'a>,
    renaming: &'m Renaming,
    own: ParticipantId,
    other: ParticipantId,
    images: Images,
    pending: Vec<(StateId, StateId)>,
}

impl<'a> Matcher<'a> {
    pub fn new(system: &'a System, without: Option<Rule>) -> Self {
        let outgoing: Vec<_> = system.automata.iter().map(|automaton| automaton.outgoing()).collect();
        let mut marks = FxHashMap::<_, Vec<_>>::default();
        for (index, assertion) in system.assertions.iter().enumerate() {
            for (position, term) in assertion.condition.terms().iter().enumerate() {
                let Term::At(places) = term else { continue };
                places.iter().for_each(|&place| marks.entry(place).or_default().push((index, position)));
            }
        }
        let named = system.transitions().flat_map(|(id, _)| system.queue(id));
        let queues = named.chain(system.mailboxes.keys().map(|&owner| Queue::Mailbox(owner))).collect();
        let (sweeps, size) = (Sweeps::new(system, &outgoing, without), system.transitions().count());
        Self { system, outgoing, sweeps, marks, queues, size, without }
    }

    pub fn check(&self, renaming: &Renaming, effort: &mut Effort) -> Result<Result<Swap, Mismatch>, Stop> {
        let mut automata = BTreeMap::new();
        let is_touched = |&it: &ParticipantId| {
            renaming.participant(it) == it
                && self.system.automaton(it).transitions.iter().any(|step| renaming.changes(&step.action))
        };
        // Those who move come first: most guesses fail there, before the rest is even looked at.
        for own in renaming.moved().chain(self.system.participants().filter(is_touched)) {
            let automaton = self.system.automaton(own);
            effort.spend(automaton.states as usize + automaton.transitions.len())?;
            match Walk::run(self, renaming, own) {
                Ok(images) => automata.insert(own, images),
                Err(mismatch) => return Ok(Err(mismatch)),
            };
        }
        effort.spend(self.size / 4)?;
        let swap = Swap { renaming: renaming.clone(), automata };
        Ok(self
            .one_way_state(&swap)
            .or_else(|| self.declaration(renaming))
            .map_or(Ok(swap), |it| Err(it.into())))
    }

    /// A state that is not the counterpart of its counterpart.
    fn one_way_state(&self, swap: &Swap) -> Option<Obstacle> {
        swap.automata.iter().find_map(|(&participant, images)| {
            let back = &swap.automata[&swap.renaming.participant(participant)].states;
            let mut states = (0..).map(StateId).zip(&images.states);
            let (state, _) =
                states.find(|&(state, image)| image.is_some_and(|it| back[it.index()] != Some(state)))?;
            Some(Obstacle::State(Place { participant, state }))
        })
    }

    fn declaration(&self, renaming: &Renaming) -> Option<Obstacle> {
        let system = self.system;
        let differs = |&&queue: &&Queue| {
            let image = renaming.queue(queue);
            !self.queues.contains(&image) || system.discipline(image) != system.discipline(queue)
        };
        let queue = self.queues.iter().find(differs).map(|&queue| Obstacle::Queue(queue));
        let set = |members: &[ParticipantId], is_renamed: bool| -> BTreeSet<_> {
            members.iter().map(|&it| if is_renamed { renaming.participant(it) } else { it }).collect()
        };
        let groups = |is_renamed| -> BTreeSet<_> {
            system.unreliable.iter().map(|group| (set(&group.members, is_renamed), group.at_most)).collect()
        };
        let crash = || {
            let (members, _) = groups(false).difference(&groups(true)).next()?.clone();
            members.into_iter().find(|&it| renaming.participant(it) != it).map(Obstacle::Crash)
        };
        let counts_some = |term: &Term| matches!(term, Term::Crashed(it) if set(it, false) != set(it, true));
        let assertion =
            || system.assertions.iter().position(|it| it.condition.terms().iter().any(counts_some));
        let found = queue.or_else(crash).or_else(|| assertion().map(Obstacle::Assertion));
        found.filter(|_| self.without != Some(Rule::SameDeclarations))
    }

    /// An assertion that counts one of these places and not the other.
    fn same_marks(&self, a: Place, b: Place) -> Result<(), Obstacle> {
        let [a, b] = [a, b].map(|place| self.marks.get(&place).map_or(&[][..], Vec::as_slice));
        match a.iter().chain(b).find(|mark| a.contains(mark) != b.contains(mark)) {
            Some(&(assertion, _)) if self.without != Some(Rule::SameMarks) => {
                Err(Obstacle::Assertion(assertion))
            }
            _ => Ok(()),
        }
    }

    fn branches(&self, place: Place) -> &[u32] {
        &self.outgoing[place.participant.index()][place.state.index()]
    }

    fn transition(&self, participant: ParticipantId, index: u32) -> &'a Transition {
        self.system.transition(TransitionId { participant, index })
    }

    /// Each way to take two steps from a place, if they are all a pair on two queues.
    fn pairs(&self, place: Place) -> Option<Vec<[u32; 2]>> {
        let (is_send, queue) = self.sweeps.step(place, self.branches(place))?;
        let (mut pairs, mut next_queue) = (Vec::new(), None);
        for &first in self.branches(place) {
            let between = Place { state: self.transition(place.participant, first).to, ..place };
            let next = self.sweeps.step(between, self.branches(between))?;
            if next.0 != is_send || next.1 == queue || *next_queue.get_or_insert(next.1) != next.1 {
                return None;
            }
            pairs.extend(self.branches(between).iter().map(|&second| [first, second]));
        }
        Some(pairs)
    }
}

impl Walk<'_, '_> {
    fn run(matcher: &Matcher, renaming: &Renaming, own: ParticipantId) -> Result<Images, Mismatch> {
        let (automaton, other) = (matcher.system.automaton(own), renaming.participant(own));
        let (states, transitions) =
            (vec![None; automaton.states as usize], vec![None; automaton.transitions.len()]);
        let pending = vec![(automaton.initial, matcher.system.automaton(other).initial)];
        let images = Images { states, transitions, pairs: Vec::new() };
        let mut walk = Walk { matcher, renaming, own, other, images, pending };
        while let Some((state, image)) = walk.pending.pop() {
            walk.visit(Place { participant: own, state }, Place { participant: other, state: image })?;
        }
        // A swap must know whether the participant stands between the steps of a pair.
        let is_entered =
            |&first: &u32| walk.images.states[matcher.transition(own, first).to.index()].is_some();
        match walk.images.pairs.iter().map(|(pair, _)| pair[0]).find(is_entered) {
            Some(index) => Err(Obstacle::Transition(TransitionId { participant: own, index }).into()),
            None => Ok(walk.images),
        }
    }

    fn visit(&mut self, place: Place, image: Place) -> Result<(), Mismatch> {
        let matcher = self.matcher;
        let kind = |place: Place| matcher.system.kind(place.participant.index(), place.state.0);
        match self.images.states[place.state.index()].replace(image.state) {
            Some(known) if known == image.state => return Ok(()),
            None if kind(place) == kind(image) => matcher.same_marks(place, image)?,
            _ => return Err(Obstacle::State(place).into()),
        }
        let sorted = |at: Place, form: &dyn Fn(&Action) -> Action| {
            let branches = matcher.branches(at).iter();
            let mut all: Vec<_> =
                branches.map(|&it| (form(&matcher.transition(at.participant, it).action), it)).collect();
            all.sort_unstable();
            all
        };
        let own = sorted(place, &|action| self.renaming.action(action));
        let other = sorted(image, &|action| label(action.clone()));
        if own.iter().map(|it| &it.0).eq(other.iter().map(|it| &it.0)) {
            return Ok(self.match_branches(own.iter().zip(&other).map(|(own, other)| (own.1, other.1)))?);
        } else if let Some(outcome) = self.match_pairs(place, image) {
            return Ok(outcome?);
        }
        let lone = |participant, all: &[(Action, u32)], others: &[(Action, u32)]| {
            let lone = all.iter().find(|it| others.binary_search_by(|other| other.0.cmp(&it.0)).is_err());
            lone.map(|&(_, index)| TransitionId { participant, index })
        };
        let (mine, theirs) = (lone(self.own, &own, &other), lone(self.other, &other, &own));
        let obstacle = mine.or(theirs).map_or(Obstacle::State(place), Obstacle::Transition);
        Err(Mismatch { obstacle, counterpart: theirs.filter(|_| own.len() == 1 && other.len() == 1) })
    }

    fn match_branches(&mut self, branches: impl Iterator<Item = (u32, u32)> + Clone) -> Result<(), Obstacle> {
        branches.clone().for_each(|(own, other)| self.images.transitions[own as usize] = Some(other));
        for (index, image) in branches {
            let (own, other) =
                (self.matcher.transition(self.own, index), self.matcher.transition(self.other, image));
            if let (Action::Else(rivals), Action::Else(theirs)) = (&own.action, &other.action) {
                let images: BTreeSet<_> =
                    rivals.iter().map(|&it| self.images.transitions[it as usize]).collect();
                if images != theirs.iter().copied().map(Some).collect() {
                    return Err(Obstacle::Transition(TransitionId { participant: self.own, index }));
                }
            }
            self.pending.push((own.to, other.to));
        }
        Ok(())
    }

    /// `None` unless the pairs from the image are those from the place, each in the other order.
    fn match_pairs(&mut self, place: Place, image: Place) -> Option<Result<(), Obstacle>> {
        let (matcher, own_id, other_id) = (self.matcher, self.own, self.other);
        let (mut own, mut other) = (matcher.pairs(place)?, matcher.pairs(image)?);
        let renamed =
            |pair: &[u32; 2]| pair.map(|it| self.renaming.action(&matcher.transition(own_id, it).action));
        let reversed = |&[a, b]: &[u32; 2]| [b, a].map(|it| matcher.transition(other_id, it).action.clone());
        own.sort_by_cached_key(renamed);
        other.sort_by_cached_key(reversed);
        if !own.iter().map(renamed).eq(other.iter().map(reversed)) {
            return None;
        }
        Some(own.into_iter().zip(other).try_for_each(|(pair, image)| {
            let [first, second] = pair.map(|it| matcher.transition(own_id, it));
            // Half a pair of sends counts as the whole, and half a pair of receives as none.
            let counts_as = if first.action.is_send() { second.to } else { first.from };
            matcher.same_marks(Place { state: first.to, ..place }, Place { state: counts_as, ..place })?;
            self.pending.push((second.to, matcher.transition(other_id, image[1]).to));
            self.images.pairs.push((pair, image));
            Ok(())
        }))
    }
}
