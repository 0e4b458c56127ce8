//! Turns what a search found into findings: whom to blame, and a short execution that shows it.

mod cause;
mod execution;

pub(crate) use self::cause::{Cause, Key, causes};
use self::cause::{Message, Root};
pub(crate) use self::execution::Execution;
use self::execution::Replay;
use super::certain::Certainty;
use super::reduction::Reduction;
use super::tables::{Firing, Goal, Tables, View};
use crate::budget::Budget;
use crate::merge::Fault;
use crate::outcome::{Finding, Problem};
use crate::step::{Automata, Effect, Step};
use crate::storage::Unpacked;
use crate::system::{Claim, ParticipantId, Place, StateKind};

/// What one trace may spend on asking whether a shorter one has lost the same goal.
const CERTAINTY_WORK: usize = 200_000;

/// Each method takes a path of the search to a configuration that shows what it is asked about.
pub(crate) struct Witnesses<'a> {
    reduction: &'a Reduction<'a>,
    tables: &'a Tables<'a>,
    certainty: Certainty<'a>,
    budget: &'a Budget,
}

impl<'a> Witnesses<'a> {
    pub fn new(reduction: &'a Reduction<'a>, budget: &'a Budget) -> Self {
        Self { reduction, tables: reduction.tables, certainty: Certainty::new(reduction, 0), budget }
    }

    fn shortened(&self, path: Vec<Firing>, shows: impl Fn(View<Unpacked>) -> bool) -> Execution<'a> {
        Execution::new(self.tables, path)
            .shortened(|at| self.budget.poll().is_ok() && shows(View::new(self.tables, at)))
    }

    /// With whether the way there leads through another such fault.
    pub fn faulty_place(&self, place: Place, path: Vec<Firing>) -> (Finding, bool) {
        let (system, participant) = (self.tables.system, place.participant.index());
        let shows =
            |view: View<Unpacked>| view.at.place(participant) == place && view.is_at_fault(participant);
        let short = self.shortened(path, shows);
        let Replay { trace, end, .. } = short.replay();
        let problem = match system.automaton(place.participant).kind(place.state) {
            StateKind::OutOfRange => Problem::OutOfRange { place },
            StateKind::NoEnabledBranch => Problem::NoEnabledBranch { place },
            _ => {
                let (send, close) =
                    end.after_close(system, place.participant).expect("the place is at fault");
                Problem::SendAfterClose { sender: place, send, close }
            }
        };
        let before =
            short.firings.split_last().map(|(_, before)| Execution::new(self.tables, before.to_vec()));
        (Finding::new(problem, trace), before.is_some_and(|before| before.passes_fault()))
    }

    /// To where its condition holds or, for `eventually`, is lost.
    pub fn assertion(&mut self, index: usize, path: Vec<Firing>) -> Vec<Step> {
        let assertion = &self.tables.system.assertions[index];
        let execution = match assertion.claim {
            Claim::Never | Claim::Reachable => {
                self.shortened(path, |view| view.satisfies(&assertion.condition))
            }
            Claim::Eventually => {
                self.lost(&Execution::new(self.tables, path), &[Goal::Condition(index)], &[])
            }
        };
        execution.replay().trace
    }

    pub fn race(&self, receiver: Place, path: Vec<Firing>) -> Finding {
        let (tables, participant) = (self.tables, receiver.participant.index());
        let reads = |view: View<Unpacked>| {
            let mut reads: Vec<_> = view.reads(participant).collect();
            reads.dedup_by_key(|(_, (link, _))| *link);
            reads
        };
        let short =
            self.shortened(path, |view| view.at.place(participant) == receiver && reads(view).len() > 1);
        let replay = short.replay();
        let rival = |(id, message)| {
            let send = replay.send_of(message);
            let label = |id| tables.system.transition(id).action.message();
            Some((send, tables.transitions(id).find(|&receive| label(receive) == label(send))?))
        };
        let rivals = reads(View::new(tables, &short.end)).into_iter().filter_map(rival).collect();
        Finding::new(Problem::Race { receiver, rivals }, replay.trace)
    }

    pub fn no_room(&mut self, sender: Place, bound: u32, path: Vec<Firing>) -> Finding {
        let (tables, participant) = (self.tables, sender.participant.index());
        // The sends that can be taken, each with whether the bound keeps it out.
        let sends = |view: View<Unpacked>| -> Vec<_> {
            let send = |id| match tables.effect(id) {
                Effect::Send(link, _) if view.can_take(id) => {
                    let is_full = view.at.queues[link as usize].len() >= bound as usize;
                    Some((id, is_full && tables.links[link as usize].is_unbounded()))
                }
                _ => None,
            };
            view.branches(participant).filter_map(send).collect()
        };
        let whole = Execution::new(tables, path);
        let at_the_end = sends(View::new(tables, &whole.end));
        // The readers stay where they are, which is why they do not read.
        let full = at_the_end.iter().filter(|&&(_, is_full)| is_full).map(|&(id, _)| id);
        let blocked: Vec<_> = full.flat_map(|id| tables.transitions(id)).collect();
        let readers = blocked.iter().filter_map(|&send| tables.system.queue(send)?.reader());
        let places: Vec<_> = readers.map(|reader| whole.end.place(reader.index())).chain([sender]).collect();
        let shows = |view: View<Unpacked>| {
            places.iter().all(|&place| view.at.place(place.participant.index()) == place)
                && sends(view) == at_the_end
        };
        let trace = self.shortened(whole.firings, shows).replay().trace;
        let (others_fit, mut blocked) = (at_the_end.iter().any(|&(_, is_full)| !is_full), blocked);
        blocked.sort_unstable();
        Finding::new(Problem::NoRoom { bound, sender, blocked, others_fit }, trace)
    }

    /// Whether the configuration owes the goal and has lost it.
    fn has_lost(&mut self, at: &Unpacked, goal: Goal, most: u32) -> bool {
        let view = View::new(self.tables, at);
        let is_owed = match goal {
            Goal::Move(participant) => view.owes_move(participant),
            Goal::Read(link, symbol) => view.owed_reads(link).contains(&symbol),
            Goal::Condition(_) => true,
        };
        is_owed && self.budget.poll().is_ok() && self.certainty.is_lost(at, goal, most)
    }

    /// A short execution that loses the same goals, and leaves those in `fixed` at the same places.
    fn lost(&mut self, whole: &Execution<'a>, goals: &[Goal], fixed: &[usize]) -> Execution<'a> {
        self.certainty.work = CERTAINTY_WORK;
        // A fault that shows with no search is kept that plain, so that the reader can see it too.
        let is_plain = !matches!(goals, [Goal::Condition(_)])
            && goals.iter().all(|&it| self.has_lost(&whole.end, it, 0));
        let most = if is_plain { 0 } else { self.budget.tuning.shortening_states };
        whole.clone().shortened(|at| {
            fixed.iter().all(|&it| at.place(it) == whole.end.place(it))
                && goals.iter().all(|&goal| self.has_lost(at, goal, most))
        })
    }

    /// `None` if the way leads through a fault of the text, of which it is then taken to be a part.
    pub fn fault(&mut self, cause: &Cause, path: Vec<Firing>) -> Option<Fault> {
        let whole = Execution::new(self.tables, path);
        if whole.passes_fault() {
            return None;
        }
        let (goals, fixed): (Vec<_>, _) = match &cause.root {
            Root::Unread { message, halted } => (vec![Goal::Read(message.0, message.1)], halted.as_slice()),
            Root::Stuck(members) => {
                (members.iter().map(|&member| Goal::Move(member)).collect(), &members[..])
            }
        };
        let short = self.lost(&whole, &goals, fixed);
        let (replay, is_whole) = (short.replay(), short.firings.len() == whole.firings.len());
        let (problem, crashed) = match &cause.root {
            &Root::Unread { message, .. } => (self.unread(&replay, message), Vec::new()),
            Root::Stuck(members) => self.stuck(&replay, &short.end, members),
        };
        self.certainty.work = CERTAINTY_WORK;
        let mut is_lost = |goal| is_whole || self.has_lost(&short.end, goal, 0);
        let waiting = cause.waiting.iter().filter(|&&participant| is_lost(Goal::Move(participant)));
        let mut also_waiting: Vec<_> = waiting.map(|&participant| short.end.place(participant)).collect();
        let unread = cause.unread.iter().filter(|&&(link, symbol)| is_lost(Goal::Read(link, symbol)));
        let mut also_unread: Vec<_> = unread.map(|&message| replay.send_of(message)).collect();
        also_waiting.sort_unstable();
        also_unread.sort_unstable();
        let later = (!is_whole).then(|| whole.replay());
        let later_unread =
            cause.unread.iter().map(|&it| later.as_ref().unwrap_or(&replay).send_of(it)).collect();
        Some(Fault {
            finding: Finding { also_waiting, also_unread, ..Finding::new(problem, replay.trace) },
            later_waiting: cause.waiting.iter().map(|&participant| whole.end.place(participant)).collect(),
            later_unread,
            crashed,
        })
    }

    fn unread(&self, replay: &Replay, message: Message) -> Problem {
        let (tables, send) = (self.tables, replay.send_of(message));
        let place = |participant: usize| replay.end.place(ParticipantId(participant as u32));
        match tables.addressee(message.0).map(place) {
            Some(reader) => Problem::Unread { send, reader, instead: tables.system.next_reads(reader, send) },
            None => Problem::Unclaimed { send, readers: tables.readers(message.0).map(place).collect() },
        }
    }

    /// With the crashed participants that are to blame, if any are.
    fn stuck(&self, replay: &Replay, at: &Unpacked, members: &[usize]) -> (Problem, Vec<usize>) {
        let place = |&participant: &usize| replay.end.place(ParticipantId(participant as u32));
        let (view, first) = (View::new(self.tables, at), place(&members[0]));
        let partners = cause::awaited(self.reduction, at, members[0]);
        let awaited = partners.iter().map(place).collect();
        let cycle = members.iter().filter(|_| members.len() > 1).map(place).collect();
        let sends = self.tables.system.leaving(first).filter(|(_, transition)| transition.action.is_send());
        let blocked: Vec<_> = sends.map(|(id, _)| id).collect();
        let problem = match blocked.is_empty() {
            true => Problem::Stuck { receiver: first, awaited, cycle },
            false => Problem::BlockedSend { sender: first, blocked, awaited, cycle },
        };
        let is_deserted = partners.iter().all(|&partner| view.is_final(partner));
        (problem, partners.into_iter().filter(|&partner| is_deserted && view.has_crashed(partner)).collect())
    }
}
