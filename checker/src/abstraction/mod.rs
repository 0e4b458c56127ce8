//! Proofs and faults for systems whose queues grow without bound. docs/verdicts.md has the argument.

mod game;
mod graph;
mod history;
mod proof;
mod pumps;
mod refutation;

use self::proof::{Proved, prove};
pub(crate) use self::refutation::never_takes;
use self::refutation::{Refuted, refute};
use crate::budget::{Budget, Limit};
use crate::declared::reduction::{Reduction, Role};
use crate::declared::tables::{Goal, Tables};
use crate::declared::witness::{Witnesses, causes};
use crate::effort::{Effort, Stop};
use crate::merge::merge;
use crate::outcome::{AssertionResult, Finding, Outcome, Problem, Proof, Verdict};
use crate::step;
use crate::system::{Claim, Order, Queue, System};
use crate::tuning::Turn;

/// Whose states are in a view of a queue.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Writers,
    Ends,
    /// And which other queues are empty.
    Everyone,
}

#[derive(Clone, Copy)]
struct Precision {
    prefix: u32,
    detail: Detail,
}

/// In the order in which they are tried.
const PRECISIONS: [Precision; 7] = {
    const fn of(prefix: u32, detail: Detail) -> Precision {
        Precision { prefix, detail }
    }
    use Detail::{Ends, Everyone, Writers};
    [of(1, Writers), of(1, Ends), of(2, Ends), of(1, Everyone), of(2, Everyone), of(3, Ends), of(4, Everyone)]
};

/// Whether the rules ask only whether the queue is empty, and what heads it. A `closed` asks of a
/// mailbox who sent each message.
fn can_have_tail(reduction: &Reduction, link: u32) -> bool {
    let about = &reduction.tables.links[link as usize];
    let is_searched = matches!(about.queue, Queue::Mailbox(_)) && reduction.prospects.exists(Role::Ask, link);
    about.is_unbounded() && about.discipline.order == Order::Fifo && !is_searched
}

/// Works on one group, a turn at a time, each with more effort than the last.
pub(crate) struct Abstraction<'a> {
    system: &'a System,
    max_bound: u32,
    budget: &'a Budget,
    turns: usize,
    /// Those that have not lost the game.
    precisions: Vec<Precision>,
    may_refute: bool,
    proved: Option<Proved>,
    refuted: Option<Refuted>,
    limit: Option<Limit>,
}

impl<'a> Abstraction<'a> {
    pub fn new(system: &'a System, max_bound: u32, budget: &'a Budget) -> Self {
        let precisions =
            PRECISIONS.into_iter().filter(|it| it.prefix <= budget.tuning.longest_prefix).collect();
        Self {
            system,
            max_bound,
            budget,
            turns: 0,
            precisions,
            may_refute: true,
            proved: None,
            refuted: None,
            limit: None,
        }
    }

    pub fn with_budget(self, budget: &'a Budget) -> Self {
        Self { budget, ..self }
    }

    pub fn has_answer(&self) -> bool {
        self.proved.is_some() || self.refuted.is_some()
    }

    pub fn next_turn(&self) -> Option<Turn> {
        let has_hope = (!self.precisions.is_empty() || self.may_refute) && self.limit.is_none();
        self.budget.tuning.turns.get(self.turns).copied().filter(|_| has_hope && !self.has_answer())
    }

    pub fn take_turn(&mut self, Turn { effort: allowance, .. }: Turn) {
        let tables = Tables::new(self.system);
        self.turns += 1;
        self.limit = self.try_all(&Reduction::new(&tables, self.budget.tuning), allowance).err();
    }

    fn try_all(&mut self, reduction: &Reduction, allowance: u64) -> Result<(), Limit> {
        if !(0..reduction.tables.links.len() as u32).any(|link| can_have_tail(reduction, link)) {
            (self.precisions, self.may_refute) = (Vec::new(), false);
        }
        // After two have run out, a finer one is not likely to fit.
        let mut unfinished = 0;
        while let Some(&precision) = self.precisions.get(unfinished).filter(|_| unfinished < 2) {
            match prove(reduction, precision, &mut Effort::new(self.budget, allowance)) {
                Ok(Some(proved)) => {
                    self.proved = Some(proved);
                    return Ok(());
                }
                Ok(None) => _ = self.precisions.remove(unfinished),
                Err(Stop::Spent) => unfinished += 1,
                Err(Stop::Limit(limit)) => return Err(limit),
            }
        }
        // The bounded search finds more faults and shorter traces, so it has a head start.
        if self.may_refute && self.turns > 1 {
            match refute(reduction, self.max_bound, &mut Effort::new(self.budget, allowance)) {
                Ok(refuted) => (self.refuted, self.may_refute) = (refuted, false),
                Err(Stop::Spent) => {}
                Err(Stop::Limit(limit)) => return Err(limit),
            }
        }
        Ok(())
    }

    /// Improves on the bounded search's `unknown`. A safe outcome has no bound yet.
    pub fn conclude(self, unknown: Outcome) -> Outcome {
        let tables = Tables::new(self.system);
        let races = unknown.findings.iter().filter(|it| matches!(it.problem, Problem::Race { .. })).cloned();
        let mut outcome = Outcome { assertions: unknown.assertions.clone(), ..Outcome::new(Verdict::Unsafe) };
        outcome.assertions.resize(self.system.assertions.len(), AssertionResult::Unknown);
        match (&self.proved, self.refuted) {
            (Some(proved), _) => settle(&tables, proved, &mut outcome),
            (_, Some(refuted)) => {
                blame(&Reduction::new(&tables, self.budget.tuning), refuted, &mut outcome, self.budget)
            }
            _ => {}
        }
        for (assertion, result) in outcome.assertions.iter().enumerate() {
            if let AssertionResult::Fails { trace } = result {
                outcome.findings.push(Finding::new(Problem::AssertionFailed { assertion }, trace.clone()));
            }
        }
        if outcome.verdict == Verdict::Unsafe && outcome.findings.is_empty() {
            return Outcome {
                assertions: outcome.assertions,
                limit: unknown.limit.or(self.limit),
                ..unknown
            };
        } else if outcome.verdict == Verdict::Unsafe {
            (outcome.bound, outcome.stats) = (outcome.bound.or(unknown.bound), unknown.stats);
        }
        outcome.findings.extend(races);
        outcome
    }
}

/// A `reachable` needs a real execution, which only the bounded search can have given it.
fn settle(tables: &Tables, proved: &Proved, outcome: &mut Outcome) {
    for ((result, assertion), &may_hold) in
        outcome.assertions.iter_mut().zip(&tables.system.assertions).zip(&proved.may_hold)
    {
        match assertion.claim {
            Claim::Reachable if may_hold => {}
            Claim::Reachable => *result = AssertionResult::Fails { trace: Vec::new() },
            Claim::Never | Claim::Eventually => *result = AssertionResult::Holds { example: None },
        }
    }
    if outcome.assertions.iter().all(|result| matches!(result, AssertionResult::Holds { .. })) {
        (outcome.verdict, outcome.proof) = (Verdict::Safe, Some(Proof::Abstraction));
        (outcome.stats, outcome.dead) = (proved.stats, tables.dead(&proved.may_fire));
    }
}

fn blame(reduction: &Reduction, Refuted { path, mut lost }: Refuted, outcome: &mut Outcome, budget: &Budget) {
    let (tables, mut witnesses) = (reduction.tables, Witnesses::new(reduction, budget));
    let (mut at, mut longest) = (tables.initial(), 1);
    for &firing in &path {
        step::fire(tables, &mut at, firing);
        let unbounded = at.queues.iter().zip(&tables.links).filter(|(_, link)| link.is_unbounded());
        longest = unbounded.map(|(queue, _)| queue.len() as u32).fold(longest, u32::max);
    }
    outcome.bound = Some(longest);
    while let Some(Goal::Condition(index)) = lost.pop_if(|goal| matches!(goal, Goal::Condition(_))) {
        outcome.assertions[index] =
            AssertionResult::Fails { trace: witnesses.assertion(index, path.clone()) };
    }
    let causes = causes(reduction, &at, &lost, &vec![true; tables.participants()]);
    let faults: Vec<_> = causes.iter().filter_map(|cause| witnesses.fault(cause, path.clone())).collect();
    outcome.findings = merge(tables.system, &faults);
}

/// For tests: every turn of the abstraction, with no bounded search before it.
pub fn abstraction_alone(system: &System, max_bound: u32, budget: &Budget) -> Outcome {
    let mut abstraction = Abstraction::new(system, max_bound, budget);
    while let Some(turn) = abstraction.next_turn() {
        abstraction.take_turn(turn);
    }
    abstraction.conclude(Outcome::new(Verdict::Unknown))
}
