//! Which moves to try from a state: those of a stubborn set of participants.
//!
//! The set starts with someone who must move. A member's step that is not enabled brings in those
//! without whom it stays so, and one that is brings in those whose steps it could disable or change.
//! So in any execution that fits the logs, the first step of a member can be moved to the front. The
//! rest is then shorter, and no execution is lost but for its order.

use rustc_hash::FxHashMap;

use super::event::{Act, Event};
use super::lanes::{Lanes, NotGiven};
use super::state::{Change, Debt, Move, Position};
use super::tables::{BranchId, Link, Tables};
use crate::members::Members;
use crate::step::{Automata, Effect, View};
use crate::storage::Unpacked;
use crate::system::Order;
use crate::tuning::Rule;

/// The cache of what silent steps lead to is emptied at this size.
const MAX_CACHED: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Scene<'s> {
    pub tables: &'s Tables<'s>,
    pub position: &'s Position,
    pub lanes: Lanes<'s>,
}

impl<'s> Scene<'s> {
    #[inline]
    pub fn view(self) -> View<'s, Tables<'s>, Unpacked> {
        View::new(self.tables, &self.position.at)
    }

    /// Whether the next event of everyone who can move is given, or known not to come.
    #[inline]
    pub fn is_known(self) -> bool {
        self.lanes.unknown().all(|lane| self.lanes.is_causal && self.view().is_final(lane))
    }

    /// Whether it can matter who of a queue's writers is first.
    fn is_contested(self, queue: &Link) -> bool {
        let is_read_no_more = || {
            queue.else_owners.is_empty()
                && queue.readers.iter().all(|&it| matches!(self.lanes.next_of(it), Ok(None)))
        };
        match queue.discipline.capacity {
            None => !queue.ignores_order && !is_read_no_more(),
            // With nobody to make room, sends that fit in one order fit in any.
            Some(_) => queue.may_be_dropped || !is_read_no_more(),
        }
    }
}

pub(super) struct Chooser {
    /// The result of the last call.
    pub moves: Vec<Move>,
    best: Vec<Move>,
    members: Members,
    leads: FxHashMap<(usize, u32, Act), bool>,
    without: Option<Rule>,
}

impl Chooser {
    pub fn new(participants: usize, without: Option<Rule>) -> Self {
        let (moves, best, leads) = Default::default();
        Self { moves, best, members: Members::new(participants), leads, without }
    }

    /// For a state that has events left. Of the sets, this takes one with few moves and short queues,
    /// so that no sender runs far ahead of its reader.
    #[inline]
    pub fn choose(&mut self, scene: Scene) -> Result<(), NotGiven> {
        if let Some(send) = scene.position.meeting {
            self.accept(scene, send);
            return Ok(());
        }
        let backlog = |it: &Move| match it.change.branch().map(|id| scene.tables.effect(id)) {
            Some(Effect::Send(link, _)) => 1 + scene.position.at.queues[link as usize].len(),
            _ => 0,
        };
        let mut least = None;
        for event in scene.lanes.heads() {
            if self.gather(scene, event.participant.index()).is_err() {
                continue;
            }
            let cost = self.moves.len() + self.moves.iter().map(backlog).max().unwrap_or(0);
            if cost <= 1 || !scene.lanes.is_causal {
                return Ok(());
            }
            if least.is_none_or(|least| cost < least) {
                least = Some(cost);
                std::mem::swap(&mut self.moves, &mut self.best);
            }
        }
        std::mem::swap(&mut self.moves, &mut self.best);
        least.map(drop).ok_or(NotGiven)
    }

    /// For a state that has taken every event, and is no proper end.
    pub fn settle(&mut self, scene: Scene, debt: Debt) {
        self.moves.clear();
        let debtor = match debt {
            Debt::Meeting(_) => None,
            Debt::Move(participant) => Some(participant),
            Debt::Read(link) if scene.tables.link(link).loses_late() => {
                return self.forget(link, scene.position.at.queues[link as usize].len());
            }
            Debt::Read(link) => scene.tables.addressee(link),
        };
        if let Some(debtor) = debtor {
            self.gather(scene, debtor).unwrap_or_else(|NotGiven| unreachable!("every lane has ended"));
        }
    }

    fn accept(&mut self, scene: Scene, send: BranchId) {
        self.moves.clear();
        scene.view().each_counterpart(send, |receive| {
            let event = scene.lanes.next_of(scene.tables.owner(receive)).ok().flatten().copied();
            if event.is_some_and(|event| scene.tables.branch(receive).fits(event.act)) {
                self.moves.push(Move { change: Change::Accept(receive), event });
            }
        });
    }

    #[inline]
    pub fn gather(&mut self, scene: Scene, seed: usize) -> Result<(), NotGiven> {
        self.moves.clear();
        self.members.clear();
        self.members.add(seed);
        let (view, mut next) = (scene.view(), 0);
        while let Some(member) = self.members.list.get(next).map(|&it| usize::from(it)) {
            next += 1;
            if view.is_final(member) || !scene.tables.is_followed[member] {
                continue;
            }
            let (event, state) = (scene.lanes.next_of(member)?.copied(), scene.position.at.states[member]);
            for id in scene.tables.leaving(member, state) {
                let branch = scene.tables.branch(id);
                if event.is_some_and(|event| branch.fits(event.act)) {
                    self.consider(scene, id, event);
                }
                if branch.is_optional
                    && (branch.to != state || branch.effect == Effect::Close)
                    && event.is_none_or(|event| self.leads_to(scene.tables, member, branch.to, event.act))
                {
                    self.consider(scene, id, None);
                }
            }
            if event.is_none_or(|event| event.act == Act::Crash) && view.can_crash(member) {
                self.crash(scene, member, event);
            }
        }
        Ok(())
    }

    /// Whether a participant's own automaton gets from a state to the act, by steps that need not be logged.
    pub fn leads_to(&mut self, tables: &Tables, participant: usize, state: u32, act: Act) -> bool {
        if self.leads.len() == MAX_CACHED {
            self.leads.clear();
        }
        let search = || tables.within_reach(participant, state).iter().any(|&id| tables.branch(id).fits(act));
        act == Act::Crash || *self.leads.entry((participant, state, act)).or_insert_with(search)
    }

    #[inline]
    fn consider(&mut self, scene: Scene, id: BranchId, event: Option<Event>) {
        match scene.tables.effect(id) {
            Effect::Send(link, _) => self.send(scene, id, link, event),
            _ if scene.view().can_take(id) => self.add(scene, Change::Take(id), event),
            Effect::Receive(link, letter) => self.await_message(scene, link, letter),
            Effect::Closed => self.await_closing(scene, id),
            _ => self.bring_surroundings(scene, id, Rule::Else),
        }
    }

    #[inline]
    fn send(&mut self, scene: Scene, id: BranchId, link: u32, event: Option<Event>) {
        let (view, queue) = (scene.view(), scene.tables.link(link));
        let may_arrive = event.is_some_and(|event| matches!(event.act, Act::Send(..)));
        if view.fails(scene.tables.owner(id), link) {
            return self.bring_surroundings(scene, id, Rule::FailingSend);
        }
        if queue.discipline.lossy && !(may_arrive && queue.loses_late()) {
            self.add(scene, Change::Lose(id), event);
        }
        if !may_arrive {
            return;
        }
        if view.can_take(id) {
            return self.add(scene, Change::Take(id), event);
        }
        self.bring(&queue.readers, Rule::Readers);
        let mut meets = false;
        view.each_counterpart(id, |receive| {
            let next = scene.lanes.next_of(scene.tables.owner(receive)).ok().flatten();
            if !scene.lanes.is_causal || next.is_some_and(|it| scene.tables.branch(receive).fits(it.act)) {
                meets = true;
                self.bring_watchers(scene, receive);
            }
        });
        if meets {
            self.add(scene, Change::Offer(id), event);
        }
    }

    fn await_message(&mut self, scene: Scene, link: u32, letter: u32) {
        let (queue, waiting) = (scene.tables.link(link), &scene.position.at.queues[link as usize]);
        let place = waiting.iter().position(|&other| other == letter);
        if let Some(place) = place.filter(|_| queue.loses_late()) {
            return self.forget(link, place);
        }
        let is_barred = place.is_some()
            || (queue.discipline.order == Order::Fifo && !waiting.is_empty() && !queue.loses_late());
        match scene.tables.sender(link, letter) {
            Some(_) if is_barred => {}
            Some(sender) => self.bring_loggers(scene, &[sender], Rule::Writers),
            None if is_barred => self.bring_loggers(scene, &queue.readers, Rule::OtherReaders),
            None => self.bring_loggers(scene, &queue.writers, Rule::Writers),
        }
    }

    fn await_closing(&mut self, scene: Scene, id: BranchId) {
        let view = scene.view();
        let mut ways = scene.tables.ways(id);
        let Some((link, writer)) = ways.find(|&(link, writer)| !view.is_exhausted(link, writer)) else {
            return;
        };
        let queue = scene.tables.link(link);
        let Some(writer) = writer else {
            self.bring(&queue.writers, Rule::Closed);
            return self.bring(&queue.readers, Rule::Closed);
        };
        self.bring(&[writer], Rule::Closed);
        if queue.loses_late() && view.has_closed(writer, link) {
            self.forget(link, scene.position.at.queues[link as usize].len());
        }
    }

    fn forget(&mut self, link: u32, count: usize) {
        self.moves.push(Move { change: Change::Forget(link, count as u32), event: None });
    }

    fn crash(&mut self, scene: Scene, member: usize, event: Option<Event>) {
        self.moves.push(Move { change: Change::Crash(member as u32), event });
        self.bring_watchers_of_an_end(scene, member);
        for group in scene.tables.unreliable() {
            let is_scarce = group.at_most.is_some_and(|most| (most as usize) < group.members.len());
            if is_scarce && group.members.iter().any(|it| it.index() == member) {
                group.members.iter().for_each(|it| self.members.add(it.index()));
            }
        }
    }

    #[inline]
    fn add(&mut self, scene: Scene, change: Change, event: Option<Event>) {
        self.moves.push(Move { change, event });
        if let Change::Take(id) = change {
            self.bring_rivals(scene, id);
        }
        change.branch().into_iter().for_each(|id| self.bring_watchers(scene, id));
    }

    /// Those whose steps a change to the branch's queue could disable, or come before.
    #[inline]
    fn bring_rivals(&mut self, scene: Scene, id: BranchId) {
        let view = scene.view();
        match scene.tables.effect(id) {
            Effect::Send(link, _) if !view.drops(link) => {
                let queue = scene.tables.link(link);
                self.bring(&queue.else_owners, Rule::Else);
                if queue.discipline.go || view.is_closed_to(scene.tables.owner(id), link) {
                    self.bring(&queue.readers, Rule::GoClose);
                }
                if queue.writers.len() > 1 && scene.is_contested(queue) {
                    self.bring_loggers(scene, &queue.writers, Rule::OtherWriters);
                }
            }
            Effect::Receive(link, _) => {
                let queue = scene.tables.link(link);
                self.bring(&queue.else_owners, Rule::Else);
                if queue.queue.reader().is_none() {
                    self.bring(&queue.failing_senders, Rule::FailingSend);
                    self.bring_loggers(scene, &queue.readers, Rule::OtherReaders);
                }
            }
            Effect::Close => self.bring_watchers_of_an_end(scene, scene.tables.owner(id)),
            _ => {}
        }
    }

    /// Those whose steps the state that a branch leads to could disable.
    #[inline]
    fn bring_watchers(&mut self, scene: Scene, id: BranchId) {
        let (tables, owner) = (scene.tables, scene.tables.owner(id));
        let next = tables.leaving(owner, tables.target(id));
        if next.is_empty() {
            self.bring_watchers_of_an_end(scene, owner);
        } else if tables.has_else {
            let queues = next.flat_map(|id| tables.branch(id).links()).map(|link| tables.link(link));
            for queue in queues.filter(|it| it.discipline.is_rendezvous()) {
                self.bring(&queue.else_owners, Rule::Rendezvous);
            }
        }
    }

    fn bring_watchers_of_an_end(&mut self, scene: Scene, participant: usize) {
        for queue in scene.tables.used[participant].iter().map(|&link| scene.tables.link(link)) {
            self.bring(&queue.else_owners, Rule::Else);
            self.bring(&queue.failing_senders, Rule::FailingSend);
        }
    }

    /// Everyone who could enable or disable another branch of this one's state.
    fn bring_surroundings(&mut self, scene: Scene, id: BranchId, rule: Rule) {
        let branches = scene.view().branches(scene.tables.owner(id));
        for queue in branches.flat_map(|id| scene.tables.branch(id).links()).map(|it| scene.tables.link(it)) {
            self.bring(&queue.readers, rule);
            self.bring(&queue.writers, rule);
        }
    }

    /// Those who could add a message or take one. That takes an event, and in one log none comes
    /// before the present one.
    #[inline]
    fn bring_loggers(&mut self, scene: Scene, participants: &[usize], rule: Rule) {
        if scene.lanes.is_causal && self.without != Some(rule) {
            let has_more = |&&it: &&usize| !matches!(scene.lanes.next_of(it), Ok(None));
            participants.iter().filter(has_more).for_each(|&it| self.members.add(it));
        }
    }

    #[inline]
    fn bring(&mut self, participants: &[usize], rule: Rule) {
        if self.without != Some(rule) {
            participants.iter().for_each(|&it| self.members.add(it));
        }
    }
}
