//! An execution, from which the steps that do not matter can be dropped.

use crate::declared::tables::{Firing, MoveId, Tables, View};
use crate::step::{self, Automata, Configuration, Effect, Step};
use crate::storage::Unpacked;
use crate::system::{ParticipantId, TransitionId};

/// How many replayed steps the shortening of one trace may take.
const SHORTENING_WORK: usize = 300_000;

#[derive(Clone)]
pub(crate) struct Execution<'a> {
    tables: &'a Tables<'a>,
    pub firings: Vec<Firing>,
    pub end: Unpacked,
}

impl<'a> Execution<'a> {
    pub fn new(tables: &'a Tables<'a>, firings: Vec<Firing>) -> Self {
        let mut end = tables.initial();
        firings.iter().for_each(|&firing| step::fire(tables, &mut end, firing));
        Self { tables, firings, end }
    }

    /// Whether someone is at fault in some configuration on the way, the first and the last included.
    pub fn passes_fault(&self) -> bool {
        let (tables, mut at) = (self.tables, self.tables.initial());
        let has_fault =
            |at: &Unpacked| (0..tables.participants()).any(|it| View::new(tables, at).is_at_fault(it));
        let mut later = self.firings.iter();
        tables.has_faulty_places
            && (has_fault(&at)
                || later.any(|&firing| {
                    step::fire(tables, &mut at, firing);
                    has_fault(&at)
                }))
    }

    /// Without the participant's steps after its first `kept`, and without all that then cannot be taken.
    fn without(&self, participant: usize, mut kept: usize) -> Self {
        let (tables, mut firings) = (self.tables, Vec::new());
        let (mut end, mut has_stopped) = (tables.initial(), vec![false; tables.participants()]);
        for &firing in &self.firings {
            has_stopped[participant] |= kept == 0;
            if firing.actors(tables).any(|actor| has_stopped[actor])
                || !View::new(tables, &end).is_enabled(firing)
            {
                firing.actors(tables).for_each(|actor| has_stopped[actor] = true);
            } else {
                step::fire(tables, &mut end, firing);
                kept -= firing.actors(tables).filter(|&actor| actor == participant).count();
                firings.push(firing);
            }
        }
        Self { tables, firings, end }
    }

    /// Drops steps for as long as the end still `shows` what it does now.
    pub fn shortened(mut self, mut shows: impl FnMut(&Unpacked) -> bool) -> Self {
        let tables = self.tables;
        let mut questions =
            SHORTENING_WORK / (self.firings.len() + tables.participants() + tables.links.len() + 1) + 1;
        // Finds a short one among candidates by length, where `high` is the length of the present one.
        // Tells whether any questions are left.
        let mut lower = |best: &mut Self, mut high: usize, of_length: &dyn Fn(&Self, usize) -> Self| {
            // Most steps of a bystander can all go, and most of the others are all needed.
            let (mut low, mut guesses) = (0, [0, high.saturating_sub(1)].into_iter());
            while low < high && questions > 0 {
                questions -= 1;
                let length = guesses.next().unwrap_or(low.midpoint(high));
                let candidate = of_length(best, length);
                match shows(&candidate.end) {
                    true => (high, *best) = (length, candidate),
                    false => low = length + 1,
                }
            }
            questions > 0
        };
        loop {
            let before = self.firings.len();
            if !lower(&mut self, before, &|best, length| Self::new(tables, best.firings[..length].to_vec())) {
                return self;
            }
            for participant in (0..tables.participants()).rev() {
                let own = self
                    .firings
                    .iter()
                    .filter(|it| it.actors(tables).any(|actor| actor == participant))
                    .count();
                if !lower(&mut self, own, &|best, length| best.without(participant, length)) {
                    return self;
                }
            }
            if self.firings.len() == before {
                return self;
            }
        }
    }

    /// With real messages where the tables have symbols.
    pub fn replay(&self) -> Replay<'a> {
        let tables = self.tables;
        let mut replay = Replay { tables, trace: Vec::new(), end: Configuration::initial(tables.system) };
        for &firing in &self.firings {
            match firing {
                Firing::Take(_) | Firing::Meet(..) => {
                    firing.branches().for_each(|id| replay.take(id, Step::Take))
                }
                Firing::Lose(id) => replay.take(id, Step::Lose),
                Firing::Crash(participant) => replay.fire([Step::Crash(ParticipantId(participant))]),
            }
        }
        replay
    }
}

pub(crate) struct Replay<'a> {
    tables: &'a Tables<'a>,
    pub trace: Vec<Step>,
    pub end: Configuration,
}

impl Replay<'_> {
    fn take(&mut self, id: MoveId, how: fn(TransitionId) -> Step) {
        self.fire(self.tables.transitions(id).map(how));
    }

    /// The first of these that is enabled.
    fn fire(&mut self, steps: impl IntoIterator<Item = Step>) {
        let step = steps.into_iter().find(|&step| self.end.fire(self.tables.system, step));
        self.trace.push(step.expect("the tables and the system have the same steps"));
    }

    /// The send of the oldest waiting message with this symbol. There must be one.
    pub fn send_of(&self, (link, symbol): (u32, u32)) -> TransitionId {
        let tables = self.tables;
        let mut sends = self.end.queue(tables.links[link as usize].queue).into_iter().flatten();
        let is_it = |id| tables.effect(id) == Effect::Send(link, symbol);
        *sends.find(|&&send| tables.move_of(send).is_some_and(is_it)).expect("the message is in its queue")
    }
}
