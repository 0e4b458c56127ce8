//! What each participant may still do with a queue, judging by its own automaton.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use crate::declared::tables::{MoveId, Tables, View};
use crate::step::{Automata, Effect, Storage};
use crate::system::{Order, StateKind};

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Write,
    Read,
    Close,
    /// Has a `closed` branch about the queue.
    Ask,
    /// Has an `else` that depends on the queue.
    Yield,
    /// Has a send whose failing depends on the queue.
    Fail,
}

const ROLES: usize = Role::Fail as usize + 1;

/// A bit for each state of one automaton.
struct States(Vec<u64>);

impl States {
    fn has(&self, state: u32) -> bool {
        self.0[state as usize / 64] >> (state % 64) & 1 == 1
    }
}

/// One participant's part in one role.
struct Part {
    participant: usize,
    states: Vec<u32>,
    /// Those with a path to one of `states`.
    before: OnceCell<States>,
}

pub(crate) struct Prospects<'a> {
    tables: &'a Tables<'a>,
    /// By link and role, in the order of participants.
    parts: Vec<[Vec<Part>; ROLES]>,
    /// By participant and state, the moves into it.
    incoming: Vec<OnceCell<Vec<Vec<MoveId>>>>,
    /// By reader, link and symbol, the states from which it can get rid of that message.
    takers: RefCell<FxHashMap<(usize, u32, u32), States>>,
}

impl<'a> Prospects<'a> {
    pub fn new(tables: &'a Tables<'a>) -> Self {
        let mut parts: Vec<[Vec<Part>; ROLES]> = tables.links.iter().map(|_| Default::default()).collect();
        for (id, step) in (0..).zip(&tables.moves) {
            let participant = step.owner as usize;
            let mut note = |role: Role, link: u32| {
                let parts = &mut parts[link as usize][role as usize];
                match parts.last_mut().filter(|part| part.participant == participant) {
                    Some(part) => part.states.push(step.from),
                    None => {
                        parts.push(Part { participant, states: vec![step.from], before: OnceCell::new() })
                    }
                }
            };
            let role = match step.effect {
                Effect::Send(..) => Role::Write,
                Effect::Receive(..) => Role::Read,
                Effect::Close => Role::Close,
                _ => Role::Ask,
            };
            links(tables, id).for_each(|link| note(role, link));
            if step.effect == Effect::Else {
                tables
                    .yields_to(id)
                    .flat_map(|other| links(tables, other))
                    .for_each(|link| note(Role::Yield, link));
            } else if step.effect == Effect::Closed {
                for sibling in tables.branches(participant, step.from) {
                    if let Effect::Send(link, _) = tables.effect(sibling)
                        && let Some(reader) = tables.addressee(link)
                        && tables.ways(id).any(|(_, named)| named == Some(reader))
                    {
                        links(tables, id).chain([link]).for_each(|link| note(Role::Fail, link));
                    }
                }
            }
        }
        let incoming = (0..tables.participants()).map(|_| OnceCell::new()).collect();
        Self { tables, parts, incoming, takers: RefCell::default() }
    }

    /// Whether anyone has this role anywhere.
    #[inline]
    pub fn exists(&self, role: Role, link: u32) -> bool {
        !self.parts[link as usize][role as usize].is_empty()
    }

    #[inline]
    fn is_ahead(&self, view: View<impl Storage<Tables<'a>>>, part: &Part) -> bool {
        let before = part.before.get_or_init(|| self.before(part.participant, part.states.clone(), |_| true));
        before.has(view.at.state(part.participant)) && !view.at.has_crashed(part.participant)
    }

    /// Those who may still get to a state in which they have this role.
    #[inline]
    pub fn who_may<S: Storage<Tables<'a>>>(
        &self,
        view: View<'_, 'a, S>,
        role: Role,
        link: u32,
    ) -> impl Iterator<Item = usize> {
        let parts = self.parts[link as usize][role as usize].iter();
        parts.filter(move |part| self.is_ahead(view, part)).map(|part| part.participant)
    }

    /// Those who may still write a queue: all of them, or only the one given.
    #[inline]
    pub fn who_may_write<S: Storage<Tables<'a>>>(
        &self,
        view: View<'_, 'a, S>,
        link: u32,
        only: Option<usize>,
    ) -> impl Iterator<Item = usize> {
        let mut parts = &self.parts[link as usize][Role::Write as usize][..];
        if let Some(only) = only {
            parts =
                parts.binary_search_by_key(&only, |part| part.participant).map_or(&[], |at| &parts[at..=at]);
        }
        parts.iter().filter(move |part| self.is_ahead(view, part)).map(|part| part.participant)
    }

    /// Those whose automaton can still read or discard a waiting message. In a queue that is first
    /// in first out it must be the head, which only their next read from there can take.
    pub fn who_may_take<S: Storage<Tables<'a>>>(
        &self,
        view: View<'_, 'a, S>,
        link: u32,
        symbol: u32,
    ) -> Vec<usize> {
        let tables = self.tables;
        let (addressee, is_fifo) = (tables.addressee(link), tables.discipline(link).order == Order::Fifo);
        let takers = |reader| {
            let moves = tables.moves_of(reader).map(|id| tables.step(id));
            let takes = moves.filter(|step| {
                step.effect == Effect::Receive(link, symbol)
                    || (addressee.is_some()
                        && tables.kind(reader, step.to) == StateKind::Discard
                        && !(is_fifo && reads(step.effect, link)))
            });
            let sources = takes.map(|step| step.from).collect();
            self.before(reader, sources, |id| !(is_fifo && reads(tables.effect(id), link)))
        };
        let mut known = self.takers.borrow_mut();
        let mut readers = tables.takers(link);
        readers.retain(|&reader| {
            let states = known.entry((reader, link, symbol)).or_insert_with(|| takers(reader));
            states.has(view.at.state(reader)) && !view.at.has_crashed(reader)
        });
        readers
    }

    /// The states with a path of allowed moves to one of `pending`.
    fn before(
        &self,
        participant: usize,
        mut pending: Vec<u32>,
        is_allowed: impl Fn(MoveId) -> bool,
    ) -> States {
        let (tables, count) = (self.tables, self.tables.system.automata[participant].states as usize);
        let incoming = self.incoming[participant].get_or_init(|| {
            let mut incoming = vec![Vec::new(); count];
            tables.moves_of(participant).for_each(|id| incoming[tables.target(id) as usize].push(id));
            incoming
        });
        let mut states = States(vec![0; count.div_ceil(64)]);
        while let Some(state) = pending.pop() {
            if !states.has(state) {
                states.0[state as usize / 64] |= 1 << (state % 64);
                let allowed = incoming[state as usize].iter().filter(|&&id| is_allowed(id));
                pending.extend(allowed.map(|&id| tables.step(id).from));
            }
        }
        states
    }
}

fn reads(effect: Effect<u32, u32>, link: u32) -> bool {
    matches!(effect, Effect::Receive(other, _) if other == link)
}

/// The queues that a move names.
pub(super) fn links(tables: &Tables, id: MoveId) -> impl Iterator<Item = u32> {
    let own = match tables.effect(id) {
        Effect::Send(link, _) | Effect::Receive(link, _) => Some(link),
        _ => None,
    };
    own.into_iter().chain(tables.ways(id).map(|(link, _)| link))
}
