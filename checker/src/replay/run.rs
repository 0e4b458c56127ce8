//! Takes the states of one run past its events.

use std::collections::VecDeque;

use super::choice::Scene;
use super::event::{Event, Origin};
use super::lanes::{Lanes, NotGiven};
use super::state::{Change, Move, Pool, State};
use super::trail::Trail;
use super::{Replay, Stop, refusal};
use crate::step::{Step, View};

/// After so many unlogged steps in a row, a lone state may be going round in a circle.
const MAX_UNLOGGED: usize = 32;
/// How many events pass between two looks at the budget.
const POLL: u64 = 4096;

/// One execution that is being followed.
#[derive(Clone)]
pub struct Run {
    /// At least one.
    states: Vec<State>,
    lanes: Vec<VecDeque<Event>>,
    /// The events in all lanes, and how many of them each state has taken.
    held: usize,
    taken: usize,
    patience: usize,
    trail: Trail,
}

/// A method cannot lend the tables and leave the chooser free.
macro_rules! scene {
    ($replay:ident, $run:ident, $state:expr) => {
        Scene {
            tables: &$replay.tables,
            position: &$state.position,
            lanes: Lanes {
                events: &$run.lanes,
                has_ended: &$replay.has_ended,
                taken: &$state.position.taken,
                is_causal: $replay.options.is_causal,
            },
        }
    };
}

impl Run {
    /// Whether the same can become of both.
    pub fn is_like(&self, other: &Self) -> bool {
        let positions = [self, other].map(|run| run.states.iter().map(|state| &state.position));
        let [own, others] = positions;
        self.lanes == other.lanes && own.eq(others)
    }

    /// As [`super::Refusal::before`].
    pub fn last_events(&self) -> Vec<Event> {
        self.states[0].recent.iter().copied().collect()
    }

    /// Leaves [`super::Refusal::before`] nothing of the events so far.
    pub fn forget_events(&mut self) {
        self.states.iter_mut().for_each(|state| state.recent = VecDeque::new());
    }

    fn bytes(&self) -> usize {
        self.held * size_of::<Event>()
            + self.trail.bytes()
            + self.states.iter().map(State::bytes).sum::<usize>()
    }
}

impl Replay<'_> {
    pub fn start(&self) -> Run {
        let lanes = self.has_ended.len();
        Run {
            states: vec![State::initial(&self.tables, lanes)],
            lanes: vec![VecDeque::new(); lanes],
            held: 0,
            taken: 0,
            patience: self.budget.tuning.patience,
            trail: Trail::default(),
        }
    }

    /// The participant must be followed. In one log, the first event that does not fit is refused at
    /// once. A causal merge may refuse an earlier one.
    #[inline]
    pub fn give(&mut self, run: &mut Run, event: Event) -> Result<(), Stop> {
        let lane = self.lane(event.participant);
        assert!(self.follows(event.participant) && !self.has_ended[lane]);
        run.lanes[lane].push_back(event);
        run.held += 1;
        self.held[lane] += 1;
        self.given += 1;
        if self.given.is_multiple_of(POLL) {
            self.spend(run.bytes())?;
        }
        self.advance(run)
    }

    /// Once no run gets any more events.
    pub fn finish(&mut self, run: &mut Run) -> Result<(), Stop> {
        self.has_ended.fill(true);
        self.advance(run)?;
        if self.options.is_complete {
            self.complete(run)?;
        }
        run.states.iter().flat_map(|state| &state.fresh).for_each(|&id| self.is_covered[id as usize] = true);
        Ok(())
    }

    /// Whether the run has surely come to a proper end, by the last step of someone.
    pub fn is_over(&self, run: &Run) -> bool {
        let [State { position, recent, .. }] = &run.states[..] else { return false };
        let view = View::new(&self.tables, &position.at);
        run.held == 0
            && recent.back().is_some_and(|last| view.is_final(last.participant.index()))
            && position.debt(&self.tables).is_none()
    }

    /// An execution that fits the events taken, each step with its event if it has one. It is empty
    /// without [`super::Options::keeps_execution`], and means nothing unless everyone is followed.
    pub fn execution(&self, run: &Run) -> Vec<(Step, Option<Origin>)> {
        run.trail.execution(&self.tables, run.states[0].last)
    }

    #[inline]
    fn advance(&mut self, run: &mut Run) -> Result<(), Stop> {
        while run.taken < run.held {
            let is_known = |state: &State| scene!(self, run, state).is_known();
            if run.held < run.patience && !run.states.iter().all(is_known) {
                break;
            }
            match self.take_alone(run).map(|done| if done { Ok(Ok(())) } else { self.take_together(run) }) {
                Ok(Ok(Ok(()))) => run.patience = self.budget.tuning.patience,
                Ok(Err(stop)) => return Err(stop),
                Ok(Ok(Err(NotGiven))) | Err(NotGiven) => {
                    run.patience = 2 * run.held;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Takes an event with no copy, if there is one state and it has one move. Tells whether it did.
    #[inline]
    fn take_alone(&mut self, run: &mut Run) -> Result<bool, NotGiven> {
        let [state] = &mut run.states[..] else { return Ok(false) };
        for _ in 0..MAX_UNLOGGED {
            self.chooser.choose(scene!(self, run, state))?;
            let [step] = self.chooser.moves[..] else { break };
            state.make(&self.tables, &step);
            if let Some(branch) = step.change.branch() {
                self.is_covered[branch as usize] = true;
            }
            if self.options.keeps_execution {
                state.last = Some(run.trail.extend(state.last, &step));
            }
            if let Some(event) = step.event {
                let lane = self.lane(event.participant);
                run.lanes[lane].pop_front();
                run.held -= 1;
                self.held[lane] -= 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Replaces the states by all that unlogged steps and then one event lead to.
    fn take_together(&mut self, run: &mut Run) -> Result<Result<(), NotGiven>, Stop> {
        let (mut here, mut next) = (Pool::default(), Pool::default());
        let mut pending = Vec::from_iter(run.states.iter().filter_map(|state| here.insert(state.clone())));
        pending.reverse();
        while let Some(at) = pending.pop() {
            if let Err(NotGiven) = self.chooser.choose(scene!(self, run, here.states[at])) {
                return Ok(Err(NotGiven));
            }
            for index in 0..self.chooser.moves.len() {
                let step = self.chooser.moves[index];
                let after = self.after(run, &here.states[at], &step);
                match step.event {
                    Some(_) => drop(next.insert(after)),
                    None => pending.extend(here.insert(after)),
                }
                self.hold(run, [&here, &next])?;
            }
        }
        if next.states.is_empty() {
            let dead = Vec::from_iter(here.states.iter().map(|state| (state, scene!(self, run, state))));
            let (at, refusal) = refusal::of_event(&mut self.chooser, &dead);
            run.states = vec![here.states.swap_remove(at)];
            return Err(Stop::Refused(refusal.into()));
        }
        (run.states, run.taken) = (next.states, run.taken + 1);
        if let Some(width) = self.options.width.filter(|width| run.states.len() > width.get()) {
            run.states.sort_by_cached_key(|state| {
                (state.losses, state.position.at.queues.iter().map(VecDeque::len).sum::<usize>())
            });
            run.states.truncate(width.get());
            self.has_dropped_states = true;
        }
        self.drop_what_all_have_taken(run);
        if let [only] = &mut run.states[..] {
            only.fresh.drain(..).for_each(|id| self.is_covered[id as usize] = true);
        }
        Ok(Ok(()))
    }

    fn drop_what_all_have_taken(&mut self, run: &mut Run) {
        for (lane, events) in run.lanes.iter_mut().enumerate() {
            let common = run.states.iter().map(|state| state.position.taken[lane]).min().unwrap_or(0);
            run.states.iter_mut().for_each(|state| state.position.taken[lane] -= common);
            events.drain(..common as usize);
            for count in [&mut run.held, &mut run.taken, &mut self.held[lane]] {
                *count -= common as usize;
            }
        }
    }

    /// Looks for unlogged steps to a proper end.
    fn complete(&mut self, run: &mut Run) -> Result<(), Stop> {
        let mut here = Pool::default();
        let mut pending = Vec::from_iter(run.states.iter().filter_map(|state| here.insert(state.clone())));
        pending.reverse();
        let mut furthest = None;
        while let Some(at) = pending.pop() {
            let Some(debt) = here.states[at].position.debt(&self.tables) else {
                run.states = vec![here.states.swap_remove(at)];
                return Ok(());
            };
            if furthest.is_none_or(|(other, _)| debt > other) {
                furthest = Some((debt, at));
            }
            self.chooser.settle(scene!(self, run, here.states[at]), debt);
            // The last is tried first, and a crash is the least likely story.
            self.chooser.moves.sort_by_key(|step| !matches!(step.change, Change::Crash(_)));
            for index in 0..self.chooser.moves.len() {
                let after = self.after(run, &here.states[at], &self.chooser.moves[index]);
                pending.extend(here.insert(after));
                self.hold(run, [&here])?;
            }
        }
        let (debt, at) = furthest.expect("a run has a state");
        run.states = vec![here.states.swap_remove(at)];
        Err(Stop::Refused(refusal::of_end(&self.tables, &run.states[0], debt).into()))
    }

    fn after(&self, run: &mut Run, state: &State, step: &Move) -> State {
        let mut state = state.clone();
        state.make(&self.tables, step);
        if let Some(event) = step.event {
            state.position.taken[self.lane(event.participant)] += 1;
        }
        let is_news = |&id: &u32| self.options.keeps_coverage && !self.is_covered[id as usize];
        if let Some(branch) = step.change.branch().filter(is_news) {
            state.cover(branch);
        }
        if self.options.keeps_execution {
            state.last = Some(run.trail.extend(state.last, step));
        }
        state
    }

    fn hold<const N: usize>(&self, run: &Run, pools: [&Pool; N]) -> Result<(), Stop> {
        if pools.iter().any(|pool| pool.states.len() > self.options.max_states) {
            return Err(Stop::TooManyStates);
        }
        self.spend(run.trail.bytes() + pools.iter().map(|pool| pool.bytes).sum::<usize>())
    }

    fn spend(&self, bytes: usize) -> Result<(), Stop> {
        self.budget.lease().hold(bytes).map_err(Stop::Limit)
    }
}
