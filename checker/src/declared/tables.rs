//! Any system, compiled into flat tables.
//!
//! Messages that every automaton treats alike, in sending as in reading, share a symbol. Any of them
//! can then stand wherever one does, so merging them changes no answer.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::step::{self, Automata, Effect, Letter, Storage};
use crate::storage::{QueueShape, Unpacked};
use crate::system::{
    Claim, Discipline, ParticipantId, Queue, StateId, StateKind, System, TransitionId, Unreliable,
};

/// An index into [`Tables::moves`].
pub(crate) type MoveId = u32;
pub(crate) type Firing = step::Firing<MoveId>;
pub(crate) type Goal = step::Goal<u32, u32>;
pub(crate) type View<'v, 'a, S> = step::View<'v, Tables<'a>, S>;

/// The transitions of one state that put or take the same symbol and reach the same state, or one
/// transition of any other kind. A receive of a message that is never sent has no move.
pub(crate) struct Move {
    pub owner: u32,
    pub from: u32,
    pub to: u32,
    pub effect: Effect<u32, u32>,
    transitions: Range<u32>,
    ways: Range<u32>,
}

/// A queue that some transition names.
pub(crate) struct Link {
    pub queue: Queue,
    pub discipline: Discipline,
    /// By symbol.
    senders: Vec<Option<usize>>,
    readers: Vec<usize>,
    writers: Vec<usize>,
    pub closers: Vec<Option<usize>>,
}

pub(crate) struct Tables<'a> {
    pub system: &'a System,
    pub links: Vec<Link>,
    pub moves: Vec<Move>,
    /// Whether some state is faulty or some queue can be closed.
    pub has_faulty_places: bool,
    link_ids: FxHashMap<Queue, u32>,
    /// Where each participant's states start in `states`.
    first_state: Vec<usize>,
    states: Vec<State>,
    transitions: Vec<u32>,
    ways: Vec<(u32, Option<usize>)>,
    /// By participant and transition.
    move_ids: Vec<Vec<Option<MoveId>>>,
    inboxes: Vec<Vec<u32>>,
}

struct State {
    moves: Range<MoveId>,
    kind: StateKind,
    is_leaf: bool,
}

/// How the automata use one message in one queue.
#[derive(Default, PartialEq, Eq, Hash)]
struct Uses {
    /// Whether it is a send, and the owner, source and target.
    transitions: Vec<(bool, ParticipantId, StateId, StateId)>,
    /// An `else` may yield to this message and not to one that is otherwise alike.
    yielded_to: Option<TransitionId>,
}

impl Move {
    pub fn is_send(&self) -> bool {
        matches!(self.effect, Effect::Send(..))
    }
}

impl Link {
    pub fn symbols(&self) -> u32 {
        self.senders.len() as u32
    }

    pub fn is_written(&self) -> bool {
        !self.senders.is_empty()
    }

    /// Whether only the search's own bound limits its length.
    pub fn is_unbounded(&self) -> bool {
        self.is_written() && self.discipline.capacity.is_none()
    }
}

impl<'a> Tables<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut tables = Self {
            system,
            links: Vec::new(),
            moves: Vec::new(),
            has_faulty_places: false,
            link_ids: FxHashMap::default(),
            first_state: Vec::new(),
            states: Vec::new(),
            transitions: Vec::new(),
            ways: Vec::new(),
            move_ids: system.automata.iter().map(|it| vec![None; it.transitions.len()]).collect(),
            inboxes: vec![Vec::new(); system.automata.len()],
        };
        tables.add_links();
        let symbols = tables.assign_symbols();
        for (participant, automaton) in system.participants().zip(&system.automata) {
            tables.first_state.push(tables.states.len());
            for (state, branches) in (0..).map(StateId).zip(automaton.outgoing()) {
                let first = tables.moves.len() as MoveId;
                tables.add_moves(participant, &branches, &symbols);
                let (moves, kind) = (first..tables.moves.len() as MoveId, automaton.kind(state));
                tables.states.push(State { moves, kind, is_leaf: branches.is_empty() });
            }
        }
        tables.has_faulty_places = tables.states.iter().any(|state| state.kind.is_fault())
            || tables.links.iter().any(|link| !link.closers.is_empty());
        tables
    }

    fn link_mut(&mut self, queue: Queue) -> &mut Link {
        let id = *self.link_ids.entry(queue).or_insert_with(|| {
            let (senders, readers, writers, closers) = Default::default();
            let discipline = self.system.discipline(queue);
            if let Some(reader) = queue.reader() {
                self.inboxes[reader.index()].push(self.links.len() as u32);
            }
            self.links.push(Link { queue, discipline, senders, readers, writers, closers });
            self.links.len() as u32 - 1
        });
        &mut self.links[id as usize]
    }

    fn add_links(&mut self) {
        let system = self.system;
        for (id, _) in system.transitions() {
            let owner = id.participant.index();
            match system.effect(id) {
                Effect::Send(queue, _) => self.link_mut(queue).writers.push(owner),
                Effect::Receive(queue, _) => self.link_mut(queue).readers.push(owner),
                Effect::Close => system.ways(id).for_each(|(queue, _)| {
                    let link = self.link_mut(queue);
                    link.writers.push(owner);
                    link.closers.push(step::closer(system, owner, queue));
                }),
                // Whoever is asked about closes this way by ending, even if it never writes there.
                Effect::Closed => {
                    system.ways(id).for_each(|(queue, named)| self.link_mut(queue).writers.extend(named))
                }
                Effect::Silent | Effect::Else => {}
            }
        }
        for link in &mut self.links {
            link.writers.sort_unstable();
            link.writers.dedup();
            link.readers.dedup();
            link.closers.dedup();
        }
    }

    /// For the messages that are sent.
    fn assign_symbols(&mut self) -> FxHashMap<(Queue, Letter), u32> {
        let system = self.system;
        let yielded_to: FxHashSet<_> =
            system.transitions().flat_map(|(id, _)| system.yields_to(id)).collect();
        let (mut letters, mut all_uses) = (Vec::new(), FxHashMap::<_, Uses>::default());
        for (id, transition) in system.transitions() {
            let (Effect::Send(queue, letter) | Effect::Receive(queue, letter)) = system.effect(id) else {
                continue;
            };
            let (uses, is_send) = (all_uses.entry((queue, letter)).or_default(), transition.action.is_send());
            uses.transitions.push((is_send, id.participant, transition.from, transition.to));
            uses.yielded_to = uses.yielded_to.or(yielded_to.get(&id).copied());
            letters.extend(is_send.then_some((queue, letter)));
        }
        let (mut symbols, mut classes) = (FxHashMap::default(), FxHashMap::default());
        for key @ (queue, letter) in letters {
            let Some(mut uses) = all_uses.remove(&key) else { continue };
            uses.transitions.sort_unstable();
            uses.transitions.dedup();
            let senders = &mut self.link_mut(queue).senders;
            let fresh = senders.len() as u32;
            // Messages that are never accepted stay apart: each is a slip of its own.
            let is_read = uses.transitions.iter().any(|&(is_send, ..)| !is_send);
            let symbol = if is_read { *classes.entry((queue, uses)).or_insert(fresh) } else { fresh };
            if symbol == fresh {
                senders.push(system.sender(queue, letter));
            }
            symbols.insert(key, symbol);
        }
        symbols
    }

    fn add_moves(
        &mut self,
        owner: ParticipantId,
        branches: &[u32],
        symbols: &FxHashMap<(Queue, Letter), u32>,
    ) {
        let (system, id) = (self.system, |index| TransitionId { participant: owner, index });
        let compile = |&index: &u32| {
            let code = |queue, letter| Some((self.link_ids[&queue], *symbols.get(&(queue, letter))?));
            let effect = match system.effect(id(index)) {
                Effect::Send(queue, letter) => {
                    code(queue, letter).map(|(link, it)| Effect::Send(link, it))?
                }
                Effect::Receive(queue, letter) => {
                    code(queue, letter).map(|(link, it)| Effect::Receive(link, it))?
                }
                Effect::Silent => Effect::Silent,
                Effect::Else => Effect::Else,
                Effect::Close => Effect::Close,
                Effect::Closed => Effect::Closed,
            };
            Some((effect, system.target(id(index)), index))
        };
        let mut branches: Vec<_> = branches.iter().filter_map(compile).collect();
        branches.sort_unstable();
        let has_message = |effect| matches!(effect, Effect::Send(..) | Effect::Receive(..));
        for alike in branches.chunk_by(|a, b| has_message(a.0) && (a.0, a.1) == (b.0, b.1)) {
            let (effect, to, index) = alike[0];
            let (first_transition, first_way) = (self.transitions.len() as u32, self.ways.len() as u32);
            for &(.., index) in alike {
                self.transitions.push(index);
                self.move_ids[owner.index()][index as usize] = Some(self.moves.len() as MoveId);
            }
            if matches!(effect, Effect::Close | Effect::Closed) {
                self.ways.extend(system.ways(id(index)).map(|(queue, named)| (self.link_ids[&queue], named)));
            }
            self.moves.push(Move {
                owner: owner.0,
                from: system.transition(id(index)).from.0,
                to,
                effect,
                transitions: first_transition..self.transitions.len() as u32,
                ways: first_way..self.ways.len() as u32,
            });
        }
    }

    pub fn participants(&self) -> usize {
        self.first_state.len()
    }

    pub fn size(&self) -> usize {
        1 + self.states.len() + self.moves.len()
    }

    #[inline]
    fn state(&self, participant: usize, state: u32) -> &State {
        &self.states[self.first_state[participant] + state as usize]
    }

    #[inline]
    pub fn step(&self, id: MoveId) -> &Move {
        &self.moves[id as usize]
    }

    pub fn moves_of(&self, participant: usize) -> Range<MoveId> {
        let last = self.system.automata[participant].states - 1;
        self.state(participant, 0).moves.start..self.state(participant, last).moves.end
    }

    pub fn move_of(&self, id: TransitionId) -> Option<MoveId> {
        self.move_ids[id.participant.index()][id.index as usize]
    }

    pub fn link_of(&self, queue: Queue) -> u32 {
        self.link_ids[&queue]
    }

    pub fn find_link(&self, queue: Queue) -> Option<u32> {
        self.link_ids.get(&queue).copied()
    }

    /// The link and the symbol that a step takes out of a queue.
    pub fn read_by(&self, firing: Firing) -> Option<(u32, u32)> {
        let Firing::Take(id) = firing else { return None };
        if let Effect::Receive(link, symbol) = self.effect(id) { Some((link, symbol)) } else { None }
    }

    pub fn transitions(&self, id: MoveId) -> impl Iterator<Item = TransitionId> {
        let Move { owner, transitions, .. } = self.step(id);
        let indices = &self.transitions[transitions.start as usize..transitions.end as usize];
        indices.iter().map(|&index| TransitionId { participant: ParticipantId(*owner), index })
    }

    /// Those with a state that reads from several queues.
    pub fn readers_of_several(&self) -> impl Iterator<Item = usize> {
        (0..self.participants()).filter(|&participant| {
            let reads = self
                .moves_of(participant)
                .filter_map(|id| Some((self.step(id).from, self.read_by(Firing::Take(id))?.0)));
            reads.clone().zip(reads.skip(1)).any(|(a, b)| a.0 == b.0 && a.1 != b.1)
        })
    }

    /// Those who can take a message out of a link. Its owner can by discarding, too.
    pub fn takers(&self, link: u32) -> Vec<usize> {
        self.addressee(link).map_or_else(|| self.readers(link).collect(), |owner| vec![owner])
    }

    /// The transitions of moves that are not `fired`, less those that their automaton cannot reach.
    pub fn dead(&self, fired: &[bool]) -> Vec<TransitionId> {
        let is_dead = |&id: &TransitionId| self.move_of(id).is_none_or(|it| !fired[it as usize]);
        let mut dead = Vec::new();
        for participant in self.system.participants() {
            let reachable = self.system.automaton(participant).reachable();
            let transitions =
                self.system.transitions_of(participant).filter(|(_, it)| reachable[it.from.index()]);
            dead.extend(transitions.map(|(id, _)| id).filter(is_dead));
        }
        dead
    }

    pub fn initial(&self) -> Unpacked {
        Unpacked::initial(self.system, self.links.len())
    }

    /// `rooms` is by link.
    pub fn shapes(&self, rooms: &[u32]) -> impl Iterator<Item = QueueShape> {
        self.links.iter().zip(rooms).map(|(link, &room)| QueueShape {
            ends: [link.queue.reader().map_or(0, ParticipantId::index); 2],
            symbols: link.senders.len(),
            room,
            closers: link.closers.clone(),
        })
    }
}

impl<'a, S: Storage<Tables<'a>>> View<'_, 'a, S> {
    /// All that must stay possible from here, conditions last.
    pub fn owed_goals(self) -> Vec<Goal> {
        let tables = self.automata;
        let moves = (0..tables.participants()).filter(|&it| self.owes_move(it)).map(Goal::Move);
        let reads = (0..tables.links.len() as u32)
            .flat_map(|link| self.owed_reads(link).into_iter().map(move |symbol| Goal::Read(link, symbol)));
        let claims =
            tables.system.assertions.iter().enumerate().filter(|(_, it)| it.claim == Claim::Eventually);
        moves.chain(reads).chain(claims.map(|(index, _)| Goal::Condition(index))).collect()
    }

    pub fn state(self, participant: usize) -> u32 {
        self.at.state(participant)
    }

    /// The receives that a participant can take, each with its link and symbol.
    pub fn reads(self, participant: usize) -> impl Iterator<Item = (MoveId, (u32, u32))> {
        let reads = self
            .branches(participant)
            .filter_map(move |id| Some((id, self.automata.read_by(Firing::Take(id))?)));
        reads.filter(move |&(id, _)| self.can_take(id))
    }

    /// Only a condition is met by a configuration.
    pub fn meets(self, goal: Goal) -> bool {
        matches!(goal, Goal::Condition(index) if self.satisfies(&self.automata.system.assertions[index].condition))
    }
}

impl Automata for Tables<'_> {
    type Branch = MoveId;
    type Queue = u32;
    type Letter = u32;

    #[inline]
    fn branches(&self, participant: usize, state: u32) -> impl Iterator<Item = MoveId> {
        self.state(participant, state).moves.clone()
    }

    #[inline]
    fn kind(&self, participant: usize, state: u32) -> StateKind {
        self.state(participant, state).kind
    }

    #[inline]
    fn is_leaf(&self, participant: usize, state: u32) -> bool {
        self.state(participant, state).is_leaf
    }

    #[inline]
    fn owner(&self, id: MoveId) -> usize {
        self.step(id).owner as usize
    }

    #[inline]
    fn target(&self, id: MoveId) -> u32 {
        self.step(id).to
    }

    #[inline]
    fn effect(&self, id: MoveId) -> Effect<u32, u32> {
        self.step(id).effect
    }

    fn yields_to(&self, id: MoveId) -> impl Iterator<Item = MoveId> {
        let others = self.transitions(id).flat_map(|transition| self.system.yields_to(transition));
        others.filter_map(|other| self.move_of(other))
    }

    fn ways(&self, id: MoveId) -> impl Iterator<Item = (u32, Option<usize>)> {
        let ways = &self.step(id).ways;
        self.ways[ways.start as usize..ways.end as usize].iter().copied()
    }

    #[inline]
    fn discipline(&self, link: u32) -> Discipline {
        self.links[link as usize].discipline
    }

    #[inline]
    fn addressee(&self, link: u32) -> Option<usize> {
        self.links[link as usize].queue.reader().map(ParticipantId::index)
    }

    fn readers(&self, link: u32) -> impl Iterator<Item = usize> {
        self.links[link as usize].readers.iter().copied()
    }

    fn writers(&self, link: u32) -> impl Iterator<Item = usize> {
        self.links[link as usize].writers.iter().copied()
    }

    fn inbox(&self, participant: usize) -> impl Iterator<Item = u32> {
        self.inboxes[participant].iter().copied()
    }

    #[inline]
    fn sender(&self, link: u32, symbol: u32) -> Option<usize> {
        self.links[link as usize].senders[symbol as usize]
    }

    #[inline]
    fn unreliable(&self) -> &[Unreliable] {
        &self.system.unreliable
    }
}
