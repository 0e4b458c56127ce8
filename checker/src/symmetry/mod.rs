//! Finds participants that can change places. Nothing is assumed: each swap is guessed, and then
//! checked on the automata, the declarations and the assertions. docs/verdicts.md has the argument.

mod matching;
mod renaming;
mod sweeps;

use rustc_hash::FxHashMap;

pub(crate) use self::matching::{Images, Swap};
use self::matching::{Matcher, Mismatch};
use self::renaming::Renaming;
use crate::budget::{Budget, Limit};
use crate::effort::{Effort, Stop};
use crate::system::{ParticipantId, Place, Queue, System, TransitionId};

/// How many later look-alikes a participant is tried with, since two roles may have one shape.
const MOST_TRIED: usize = 4;
/// How often a guess is extended by what the last check stumbled over.
const MOST_GUESSES: usize = 8;

/// What tells two participants apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// It has no counterpart once the two have changed places.
    Transition(TransitionId),
    /// Its counterpart is of another kind, or is the counterpart of another state too.
    State(Place),
    /// Its counterpart has other options.
    Queue(Queue),
    /// It may crash, and the other may not, or under another limit.
    Crash(ParticipantId),
    /// A position in [`System::assertions`].
    Assertion(usize),
}

/// What keeps the first neighbours among `members` that cannot change places from doing so, with
/// those two. `None` if all can, or if finding out takes too long.
pub fn asymmetry(system: &System, members: &[ParticipantId]) -> Option<([ParticipantId; 2], Obstacle)> {
    let budget = Budget::default();
    let (matcher, mut effort) =
        (Matcher::new(system, None), Effort::new(&budget, budget.tuning.symmetry_effort));
    for pair in members.windows(2) {
        if let Err(obstacle) = swap(&matcher, pair[0], pair[1], &mut effort).ok()? {
            return Some(([pair[0], pair[1]], obstacle));
        }
    }
    None
}

/// Swaps of neighbours, in order. Each family gives a chain, in which a swap starts with the second
/// participant of the one before. If the effort runs out, those found by then stand.
pub(crate) fn swaps(system: &System, budget: &Budget) -> Result<Vec<Swap>, Limit> {
    let mut found = Vec::new();
    match find(system, &mut found, &mut Effort::new(budget, budget.tuning.symmetry_effort)) {
        Err(Stop::Limit(limit)) => Err(limit),
        Ok(()) | Err(Stop::Spent) => Ok(found),
    }
}

fn find(system: &System, found: &mut Vec<Swap>, effort: &mut Effort) -> Result<(), Stop> {
    let shape = |participant: ParticipantId| {
        let automaton = system.automaton(participant);
        (automaton.states, automaton.transitions.len(), automaton.kinds.len())
    };
    let mut alike = FxHashMap::<_, Vec<_>>::default();
    system
        .participants()
        .for_each(|participant| alike.entry(shape(participant)).or_default().push(participant));
    if alike.len() == system.automata.len() {
        return Ok(());
    }
    let matcher = Matcher::new(system, effort.budget.tuning.without);
    let mut is_placed = vec![false; system.automata.len()];
    for first in system.participants() {
        if is_placed[first.index()] {
            continue;
        }
        let (alike, mut last) = (&alike[&shape(first)], first);
        'chain: loop {
            let later = alike[alike.partition_point(|&it| it <= last)..].iter();
            let later: Vec<_> = later.filter(|it| !is_placed[it.index()]).take(MOST_TRIED).collect();
            for &next in later {
                if let Ok(swap) = swap(&matcher, last, next, effort)? {
                    swap.renaming.moved().for_each(|it| is_placed[it.index()] = true);
                    found.push(swap);
                    last = next;
                    continue 'chain;
                }
            }
            break;
        }
    }
    Ok(())
}

/// Tries first with whatever else the two automata differ in, such as a queue or a label of their own.
fn swap(
    matcher: &Matcher,
    a: ParticipantId,
    b: ParticipantId,
    effort: &mut Effort,
) -> Result<Result<Swap, Obstacle>, Stop> {
    let (bare, mut first_obstacle) = (Renaming::of(a, b), None);
    let guessed = bare.clone().extended(matcher.system).filter(|guessed| *guessed != bare);
    for mut renaming in guessed.into_iter().chain([bare]) {
        let mut guesses = 0..MOST_GUESSES;
        let obstacle = loop {
            let Mismatch { obstacle, counterpart } = match matcher.check(&renaming, effort)? {
                Ok(swap) => return Ok(Ok(swap)),
                Err(mismatch) => mismatch,
            };
            let (Obstacle::Transition(own), Some(other), Some(_)) = (obstacle, counterpart, guesses.next())
            else {
                break obstacle;
            };
            let [own, other] = [own, other].map(|id| &matcher.system.transition(id).action);
            match renaming.clone().matching(own, other).and_then(|it| it.extended(matcher.system)) {
                Some(extended) if extended != renaming => renaming = extended,
                _ => break obstacle,
            }
        };
        first_obstacle.get_or_insert(obstacle);
    }
    Ok(Err(first_obstacle.expect("the bare renaming is always tried")))
}
