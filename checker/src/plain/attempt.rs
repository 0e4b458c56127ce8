//! One search at one bound, and what it shows.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Limit};
use crate::merge::Fault;
use crate::outcome::Stats;
use crate::plain::certain::{self, Faults, Foresight};
use crate::plain::net::{MoveId, Net};
use crate::plain::race::{self, Races};
use crate::plain::search::{Bottom, Event, Search, Strategy};
use crate::plain::witness;
use crate::plain::witness::cause::{Cause, Key, MOST_CAUSES, causes};
use crate::storage::Node;
use crate::storage::Unpacked;
use crate::system::Place;

const PROGRESS_EVERY: u32 = 8_192;
/// Caps on what is kept: distinct blocked senders, and nodes to choose the nearest from.
const MOST_BLOCKED: usize = 8;
const MOST_NODES: usize = 64;
/// Blame costs up to the size of the net each time, so a huge net gets fewer causes and fewer faulty
/// components: this divided by its size.
const BLAME_WORK: usize = 2_000_000;

/// How far an attempt goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// To the end unless the bound fails; but never past this many configurations.
    UpTo(u32),
    /// To the end or a fault, even past a cut.
    Exhaustive,
    /// Only as far as it takes to tell whether the proof closes, and never past this many.
    ProofOnly(u32),
}

/// What the attempts on one net share.
pub(crate) struct Context<'a> {
    pub net: &'a Net<'a>,
    pub budget: &'a Budget,
    pub foresight: Foresight<'a>,
    /// Told the bound and the count of configurations while a search runs.
    pub progress: &'a dyn Fn(u32, u64),
    /// As [`crate::task::Task::make_way`].
    pub make_way: &'a dyn Fn(u32) -> Result<(), Limit>,
    /// As [`crate::task::Task::pass_turn`], for what a search with this strategy has stored.
    pub pass_turn: &'a dyn Fn(Strategy, u64) -> bool,
    /// Of the latest search, even if a limit ended it.
    pub stats: Stats,
    /// The first certain fault, shown at once so that a limit cannot lose it.
    pub first_fault: Option<Fault>,
}

pub(crate) struct Attempt<'a> {
    pub search: Search<'a>,
    pub bound: u32,
    pub is_complete: bool,
    pub is_cut: bool,
    /// Certain faults, each with some nodes that show it.
    pub faults: Vec<(Key, Vec<(Node, Cause)>)>,
    /// Senders that find no room in a cut component, each with some nodes that show it.
    pub blocked: Vec<(Place, Vec<Node>)>,
    /// Found by [`Strategy::Single`], and voids all else that the attempt says.
    pub race: Option<(usize, Vec<MoveId>)>,
    fault_ids: FxHashMap<Key, usize>,
    /// Counted apart from `faults`, so that no slip in laying blame can turn one into a proof.
    faulty_components: usize,
    most_blamed: usize,
    /// Whether a cap kept a fault out of `faults`.
    has_dropped_fault: bool,
    /// Whether some fault is certain only if there is no race.
    relies_on_no_race: bool,
}

impl<'a> Context<'a> {
    pub fn new(net: &'a Net<'a>, budget: &'a Budget, progress: &'a dyn Fn(u32, u64)) -> Self {
        Self {
            net,
            budget,
            foresight: Foresight::new(net, budget.tuning.cached_states),
            progress,
            make_way: &|_| Ok(()),
            pass_turn: &|_, _| false,
            stats: Stats::default(),
            first_fault: None,
        }
    }

    /// The strategy to start with.
    pub fn strategy(&self) -> Strategy {
        if self.net.is_session { Strategy::Single } else { Strategy::Stubborn }
    }

    pub fn attempt(
        &mut self,
        capacities: &[u32],
        strategy: Strategy,
        effort: Effort,
    ) -> Result<Attempt<'a>, Limit> {
        let mut attempt = Attempt {
            search: Search::new(self.net, capacities, strategy, &self.net.initial(), self.budget)?,
            bound: capacities.iter().copied().max().unwrap_or(1),
            is_complete: false,
            is_cut: false,
            faults: Vec::new(),
            blocked: Vec::new(),
            race: None,
            fault_ids: FxHashMap::default(),
            faulty_components: 0,
            most_blamed: (BLAME_WORK / (self.net.state_count() + self.net.moves.len())).max(4),
            has_dropped_fault: false,
            relies_on_no_race: false,
        };
        let result = self.explore(&mut attempt, effort);
        self.stats = attempt.search.stats();
        result.map(|()| attempt)
    }

    fn explore(&mut self, attempt: &mut Attempt, effort: Effort) -> Result<(), Limit> {
        let may_race = attempt.search.rules.strategy == Strategy::Single && self.net.can_race;
        let mut stop_at = match effort {
            Effort::UpTo(most) | Effort::ProofOnly(most) => most,
            Effort::Exhaustive => u32::MAX,
        };
        // A racy system can make this search huge, so look for the race early and then ever more rarely.
        let mut next_race_check = if may_race { self.budget.tuning.first_race_check } else { u32::MAX };
        let (mut next_progress, mut has_passed) = (PROGRESS_EVERY, false);
        while !attempt.is_complete && attempt.race.is_none() {
            let event = attempt.search.run(stop_at.min(next_race_check).min(next_progress))?;
            let stored = attempt.search.store.len();
            // Only this engine can tell that a system has no race.
            let is_replaceable = self.net.is_directed || attempt.search.rules.strategy == Strategy::Stubborn;
            if is_replaceable && self.first_fault.is_none() {
                (self.make_way)(stored)?;
            }
            match event {
                Event::Finished => attempt.is_complete = true,
                Event::Bottom(bottom) => {
                    self.judge(attempt, &bottom)?;
                    let is_doubtful = may_race && attempt.relies_on_no_race;
                    if !is_doubtful && !matches!(effort, Effort::ProofOnly(_)) {
                        self.secure_first_fault(attempt)?;
                    }
                    if attempt.faulty_components >= attempt.most_blamed {
                        break;
                    }
                    let more = match effort {
                        Effort::ProofOnly(_) => 0,
                        _ if attempt.faulty_components > 0 => self.budget.tuning.after_fault,
                        Effort::UpTo(_) if attempt.is_cut => self.budget.tuning.after_cut,
                        _ => u32::MAX,
                    };
                    stop_at = stop_at.min(stored.saturating_add(more));
                }
                Event::Paused if stored >= stop_at => break,
                Event::Paused if stored >= next_race_check => {
                    next_race_check = stored.saturating_mul(8);
                    self.look_for_race(attempt, false)?;
                }
                Event::Paused => {
                    next_progress = stored.saturating_add(PROGRESS_EVERY);
                    (self.progress)(attempt.bound, stored.into());
                    // After a cut only a fault is to be gained, and another method may know of none.
                    let is_idle =
                        attempt.is_cut && attempt.faulty_components == 0 && self.first_fault.is_none();
                    if is_idle
                        && !std::mem::replace(&mut has_passed, true)
                        && (self.pass_turn)(attempt.search.rules.strategy, PROGRESS_EVERY.into())
                    {
                        break;
                    }
                }
            }
        }
        if may_race && attempt.race.is_none() {
            self.look_for_race(attempt, attempt.is_proof() || attempt.relies_on_no_race)?;
        }
        Ok(())
    }

    fn secure_first_fault(&mut self, attempt: &Attempt) -> Result<(), Limit> {
        if let (None, Some((_, shown))) = (&self.first_fault, attempt.faults.first()) {
            let (node, cause) = &shown[0];
            let moves = attempt.search.paths(&[vec![*node]])?.remove(0).moves;
            let fault =
                witness::fault(self.net, &mut self.foresight, cause, &moves, attempt.bound, self.budget)?;
            self.first_fault = Some(fault);
        }
        Ok(())
    }

    fn look_for_race(&mut self, attempt: &mut Attempt, must_be_exact: bool) -> Result<(), Limit> {
        let allowance = (!must_be_exact).then(|| 8 * attempt.search.store.len() as usize + 4_096);
        if let Races::Found(receiver, moves) =
            race::find(&attempt.search, &mut self.foresight, allowance, self.budget)?
        {
            attempt.race = Some((receiver, moves));
        }
        Ok(())
    }

    fn judge(&mut self, attempt: &mut Attempt, bottom: &Bottom) -> Result<(), Limit> {
        let at = attempt.search.configuration(bottom.root);
        let faults = if bottom.is_cut {
            attempt.is_cut = true;
            attempt.note_blocked(self.net, &at, bottom);
            self.foresight.faults(&at)
        } else if attempt.search.rules.strategy == Strategy::Bounded {
            // This component is closed only under bounded moves, which proves nothing by itself.
            let covered =
                certain::by_search(self.net, &at, attempt.bound, self.budget.tuning.after_cut, self.budget)?;
            covered.unwrap_or_else(|| self.foresight.faults(&at))
        } else {
            attempt.relies_on_no_race = true;
            Faults { waiting: bottom.waiting.clone(), unread: bottom.unread.clone() }
        };
        if !faults.is_empty() {
            attempt.faulty_components += 1;
            for cause in causes(self.net, &mut self.foresight, &at, &faults) {
                attempt.note_fault(cause.key(self.net, &at), bottom.root, cause);
            }
        }
        Ok(())
    }
}

impl Attempt<'_> {
    /// Whether the attempt proves the system safe. Never ask it of [`Strategy::Bounded`].
    pub fn is_proof(&self) -> bool {
        self.is_complete && !self.is_cut && self.faulty_components == 0 && self.race.is_none()
    }

    /// Whether more effort, or a larger bound, could show a fault that is not in `faults`.
    pub fn may_hide_faults(&self) -> bool {
        let holds_back = |(sender, nodes): &(Place, Vec<Node>)| self.holds_back_news(*sender, nodes[0]);
        !self.is_complete || self.has_dropped_fault || self.blocked.iter().any(holds_back)
    }

    /// Whether a blocked sender, given room, would go on to a send that the search never took. More
    /// messages for a queue that is full already do not count: a slip fills it at every bound.
    fn holds_back_news(&self, sender: Place, node: Node) -> bool {
        let (net, at) = (self.search.rules.net, self.search.configuration(node));
        let (mut pending, mut seen) = (vec![sender.state.0], FxHashSet::default());
        while let Some(state) = pending.pop() {
            if !seen.insert(state) {
                continue;
            }
            for port in net.ports(sender.participant.index(), state).iter().filter(|port| port.is_send) {
                if !at.is_full(port, self.bound)
                    && port.moves.clone().any(|id| !self.search.fired[id as usize])
                {
                    return true;
                }
                pending.extend(port.moves.clone().map(|id| net.step(id).to));
            }
        }
        false
    }

    fn note_fault(&mut self, key: Key, node: Node, cause: Cause) {
        match self.fault_ids.get(&key) {
            Some(&id) if self.faults[id].1.len() < MOST_NODES => self.faults[id].1.push((node, cause)),
            None if self.faults.len() < MOST_CAUSES.min(self.most_blamed) => {
                self.fault_ids.insert(key.clone(), self.faults.len());
                self.faults.push((key, vec![(node, cause)]));
            }
            None => self.has_dropped_fault = true,
            Some(_) => {}
        }
    }

    fn note_blocked(&mut self, net: &Net, at: &Unpacked, bottom: &Bottom) {
        let bound = self.bound;
        let full = |sender| at.ports(net, sender).iter().filter(move |port| at.is_full(port, bound));
        let mut senders: Vec<_> = (0..net.participants()).filter(|&p| full(p).next().is_some()).collect();
        // Prefer those who stay blocked, and of them those who are not just queueing behind another.
        let stays = |&sender: &usize| !bottom.has_moved[sender];
        let is_first =
            |&sender: &usize| full(sender).any(|port| full(port.partner as usize).next().is_none());
        for is_preferred in [&stays as &dyn Fn(&usize) -> bool, &is_first] {
            if senders.iter().any(is_preferred) {
                senders.retain(is_preferred);
            }
        }
        for place in senders.into_iter().map(|sender| at.place(sender)) {
            match self.blocked.iter().position(|(known, _)| *known == place) {
                Some(id) if self.blocked[id].1.len() < MOST_NODES => self.blocked[id].1.push(bottom.root),
                None if self.blocked.len() < MOST_BLOCKED => self.blocked.push((place, vec![bottom.root])),
                _ => {}
            }
        }
    }
}
