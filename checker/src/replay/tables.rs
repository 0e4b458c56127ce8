//! A system compiled for following logs. Unlike a search, that tells every message apart.
//!
//! A queue is *open* if one of its users is not followed. Nothing is known of what it holds, so a
//! branch that uses it is possible at any time, and changes no queue.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::event::Act;
use crate::step::{Automata, Effect, Letter};
use crate::system::{
    Action, Discipline, Order, ParticipantId, Queue, StateId, StateKind, System, TransitionId, Unreliable,
};

/// An index into [`Tables::branches`].
pub(super) type BranchId = u32;

pub(super) struct Branch<'a> {
    pub id: TransitionId,
    pub action: &'a Action,
    pub effect: Effect<u32, u32>,
    pub to: u32,
    /// Whether a log may leave it out: all but a receive, and a send that cannot be lost.
    pub is_optional: bool,
    ways: Box<[(u32, Option<usize>)]>,
}

/// A queue that some transition names.
pub(super) struct Link {
    pub queue: Queue,
    pub discipline: Discipline,
    /// With its owner, and those who ask whether it is closed.
    pub readers: Vec<usize>,
    /// With those who close it, or are asked about.
    pub writers: Vec<usize>,
    /// Those with an `else` in a state that uses it.
    pub else_owners: Vec<usize>,
    /// Those with a send and a `closed` in a state that uses it: a send that may fail.
    pub failing_senders: Vec<usize>,
    /// No receive depends on the order of different senders' messages.
    pub ignores_order: bool,
    /// It is a mailbox whose owner may discard or crash.
    pub may_be_dropped: bool,
}

struct State {
    branches: Range<BranchId>,
    kind: StateKind,
}

pub(super) struct Tables<'a> {
    pub system: &'a System,
    pub is_followed: Vec<bool>,
    pub branches: Vec<Branch<'a>>,
    pub links: Vec<Link>,
    pub letters: Vec<Letter>,
    /// By participant: the links that it uses.
    pub used: Vec<Vec<u32>>,
    pub has_else: bool,
    states: Vec<Vec<State>>,
    /// By participant and transition.
    branch_ids: Vec<Vec<BranchId>>,
}

impl Link {
    fn new(system: &System, queue: Queue) -> Self {
        let (writers, else_owners, failing_senders) = Default::default();
        let (discipline, readers) = (system.discipline(queue), Vec::from_iter(system.addressee(queue)));
        let is_mailbox = matches!(queue, Queue::Mailbox(_));
        let ignores_order =
            discipline.order == Order::Unordered || (discipline.order == Order::Selective && is_mailbox);
        let may_go = |owner: ParticipantId| {
            system.automaton(owner).kinds.values().any(|&kind| kind == StateKind::Discard)
                || system.unreliable.iter().any(|group| group.members.contains(&owner))
        };
        let may_be_dropped = is_mailbox && queue.reader().is_some_and(may_go);
        Self {
            queue,
            discipline,
            readers,
            writers,
            else_owners,
            failing_senders,
            ignores_order,
            may_be_dropped,
        }
    }

    pub fn users(&self) -> impl Iterator<Item = usize> {
        self.readers.iter().chain(&self.writers).copied()
    }

    /// Whether a loss can be decided when the reader passes the message over, and not at its send.
    /// Until then the message takes up no room, and stops no step of anyone.
    pub fn loses_late(&self) -> bool {
        let Discipline { lossy, capacity, order, .. } = self.discipline;
        (lossy && capacity.is_none() && order != Order::Selective)
            && matches!(self.queue, Queue::Channel(_))
            && (self.else_owners.is_empty() && self.failing_senders.is_empty())
    }
}

impl Branch<'_> {
    /// The links that it writes, reads, closes or asks about.
    pub fn links(&self) -> impl Iterator<Item = u32> {
        let own = match self.effect {
            Effect::Send(link, _) | Effect::Receive(link, _) => Some(link),
            _ => None,
        };
        own.into_iter().chain(self.ways.iter().map(|way| way.0))
    }

    #[inline]
    pub fn fits(&self, act: Act) -> bool {
        act.tells_of(self.id.participant, self.action) && (self.is_optional || !matches!(act, Act::Lose(..)))
    }
}

impl<'a> Tables<'a> {
    pub fn new(system: &'a System, is_followed: Vec<bool>, opens_all: bool) -> Self {
        let mut tables = Self {
            system,
            is_followed,
            branches: Vec::new(),
            links: Vec::new(),
            letters: Vec::new(),
            used: vec![Vec::new(); system.automata.len()],
            has_else: false,
            states: Vec::new(),
            branch_ids: system.automata.iter().map(|it| vec![0; it.transitions.len()]).collect(),
        };
        let (mut link_ids, mut letter_ids) = Default::default();
        for (participant, automaton) in system.participants().zip(&system.automata) {
            let mut states = Vec::new();
            for (state, outgoing) in (0..).map(StateId).zip(automaton.outgoing()) {
                let first = tables.branches.len() as BranchId;
                for index in outgoing {
                    tables.add_branch(TransitionId { participant, index }, &mut link_ids, &mut letter_ids);
                }
                let branches = first..tables.branches.len() as BranchId;
                states.push(State { branches, kind: automaton.kind(state) });
            }
            tables.states.push(states);
        }
        for (id, link) in (0..).zip(&mut tables.links) {
            for users in [&mut link.readers, &mut link.writers] {
                users.sort_unstable();
                users.dedup();
            }
            link.users().for_each(|user| tables.used[user].push(id));
        }
        tables.used.iter_mut().for_each(Vec::dedup);
        tables.open_links(opens_all);
        tables.note_watchers();
        tables.note_races();
        tables
    }

    fn add_branch(
        &mut self,
        id: TransitionId,
        link_ids: &mut FxHashMap<Queue, u32>,
        letter_ids: &mut FxHashMap<Letter, u32>,
    ) {
        let (system, owner) = (self.system, id.participant.index());
        let mut link = |queue: Queue, reader: Option<usize>, writer: Option<usize>| {
            let id = *link_ids.entry(queue).or_insert_with(|| {
                self.links.push(Link::new(system, queue));
                self.links.len() as u32 - 1
            });
            self.links[id as usize].readers.extend(reader);
            self.links[id as usize].writers.extend(writer);
            id
        };
        let mut symbol = |letter: Letter| {
            *letter_ids.entry(letter).or_insert_with(|| {
                self.letters.push(letter);
                self.letters.len() as u32 - 1
            })
        };
        let (mut ways, mut is_optional) = (Box::default(), true);
        let effect = match system.effect(id) {
            Effect::Send(queue, letter) => {
                is_optional = system.discipline(queue).lossy;
                Effect::Send(link(queue, None, Some(owner)), symbol(letter))
            }
            Effect::Receive(queue, letter) => {
                is_optional = false;
                Effect::Receive(link(queue, Some(owner), system.sender(queue, letter)), symbol(letter))
            }
            Effect::Close => {
                ways = system.ways(id).map(|(queue, to)| (link(queue, None, Some(owner)), to)).collect();
                Effect::Close
            }
            Effect::Closed => {
                ways = system.ways(id).map(|(queue, from)| (link(queue, Some(owner), from), from)).collect();
                Effect::Closed
            }
            Effect::Silent => Effect::Silent,
            Effect::Else => Effect::Else,
        };
        let (action, to) = (&system.transition(id).action, system.target(id));
        self.branch_ids[owner][id.index as usize] = self.branches.len() as BranchId;
        self.branches.push(Branch { id, action, effect, to, is_optional, ways });
    }

    fn open_links(&mut self, all: bool) {
        let is_open: Vec<_> =
            self.links.iter().map(|link| all || link.users().any(|user| !self.is_followed[user])).collect();
        let is_free =
            |it: &Branch| it.effect != Effect::Close && it.links().any(|link| is_open[link as usize]);
        for state in self.states.iter().flatten() {
            let branches = &mut self.branches[state.branches.start as usize..state.branches.end as usize];
            let has_free = branches.iter().any(is_free);
            for branch in
                branches.iter_mut().filter(|it| is_free(it) || (has_free && it.effect == Effect::Else))
            {
                (branch.effect, branch.ways) = (Effect::Silent, Box::default());
            }
        }
    }

    fn note_watchers(&mut self) {
        for (owner, states) in self.states.iter().enumerate() {
            for state in states {
                let branches = &self.branches[state.branches.start as usize..state.branches.end as usize];
                let has = |wanted: fn(Effect<u32, u32>) -> bool| branches.iter().any(|it| wanted(it.effect));
                let has_else = has(|it| it == Effect::Else);
                let may_fail = has(|it| it == Effect::Closed) && has(|it| matches!(it, Effect::Send(..)));
                self.has_else |= has_else;
                for link in branches.iter().flat_map(Branch::links) {
                    let Link { else_owners, failing_senders, .. } = &mut self.links[link as usize];
                    for (watchers, watches) in [(else_owners, has_else), (failing_senders, may_fail)] {
                        watchers.extend((watches && watchers.last() != Some(&owner)).then_some(owner));
                    }
                }
            }
        }
    }

    /// A selective mailbox gives a state that reads from several senders the oldest of their messages.
    fn note_races(&mut self) {
        for state in self.states.iter().flatten() {
            let mut first = None;
            for id in state.branches.clone() {
                let Effect::Receive(link, letter) = self.effect(id) else { continue };
                let Some(sender) = self.sender(link, letter) else { continue };
                if *first.get_or_insert(sender) != sender && self.discipline(link).order == Order::Selective {
                    self.links[link as usize].ignores_order = false;
                }
            }
        }
    }

    #[inline]
    pub fn branch(&self, id: BranchId) -> &Branch<'a> {
        &self.branches[id as usize]
    }

    #[inline]
    pub fn link(&self, id: u32) -> &Link {
        &self.links[id as usize]
    }

    #[inline]
    pub fn leaving(&self, participant: usize, state: u32) -> Range<BranchId> {
        self.states[participant][state as usize].branches.clone()
    }

    /// Every branch that a participant's own automaton has from a state on, by steps that need not be logged.
    pub fn within_reach(&self, participant: usize, state: u32) -> Vec<BranchId> {
        let mut seen = rustc_hash::FxHashSet::from_iter([state]);
        let (mut found, mut next) = (Vec::from_iter(self.leaving(participant, state)), 0);
        while let Some(branch) = found.get(next).map(|&id| self.branch(id)) {
            if branch.is_optional && seen.insert(branch.to) {
                found.extend(self.leaving(participant, branch.to));
            }
            next += 1;
        }
        found
    }
}

impl Automata for Tables<'_> {
    type Branch = BranchId;
    type Queue = u32;
    type Letter = u32;

    #[inline]
    fn branches(&self, participant: usize, state: u32) -> impl Iterator<Item = BranchId> {
        self.leaving(participant, state)
    }

    #[inline]
    fn kind(&self, participant: usize, state: u32) -> StateKind {
        self.states[participant][state as usize].kind
    }

    #[inline]
    fn is_leaf(&self, participant: usize, state: u32) -> bool {
        self.leaving(participant, state).is_empty()
    }

    #[inline]
    fn owner(&self, id: BranchId) -> usize {
        self.branch(id).id.participant.index()
    }

    #[inline]
    fn target(&self, id: BranchId) -> u32 {
        self.branch(id).to
    }

    #[inline]
    fn effect(&self, id: BranchId) -> Effect<u32, u32> {
        self.branch(id).effect
    }

    fn yields_to(&self, id: BranchId) -> impl Iterator<Item = BranchId> {
        let others = self.system.yields_to(self.branch(id).id);
        others.map(|other| self.branch_ids[other.participant.index()][other.index as usize])
    }

    fn ways(&self, id: BranchId) -> impl Iterator<Item = (u32, Option<usize>)> {
        self.branch(id).ways.iter().copied()
    }

    #[inline]
    fn discipline(&self, link: u32) -> Discipline {
        self.link(link).discipline
    }

    #[inline]
    fn addressee(&self, link: u32) -> Option<usize> {
        self.link(link).queue.reader().map(ParticipantId::index)
    }

    fn readers(&self, link: u32) -> impl Iterator<Item = usize> {
        self.link(link).readers.iter().copied()
    }

    fn writers(&self, link: u32) -> impl Iterator<Item = usize> {
        self.link(link).writers.iter().copied()
    }

    fn inbox(&self, participant: usize) -> impl Iterator<Item = u32> {
        self.used[participant].iter().copied().filter(move |&link| self.addressee(link) == Some(participant))
    }

    #[inline]
    fn sender(&self, _: u32, symbol: u32) -> Option<usize> {
        self.letters[symbol as usize].0.map(ParticipantId::index)
    }

    #[inline]
    fn unreliable(&self) -> &[Unreliable] {
        &self.system.unreliable
    }
}
