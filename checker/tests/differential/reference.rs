//! The paper's definitions, evaluated literally on the whole bounded transition system.
//! It takes only the input types from the checker.

use std::collections::HashSet;

use kmc_checker::{Channel, Direction, MessageId, ParticipantId, StateId, System, Transition, TransitionId};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Config {
    pub states: Vec<StateId>,
    /// Sorted by channel, and oldest first within one.
    pub flight: Vec<(Channel, MessageId)>,
}

impl Config {
    pub fn initial(system: &System) -> Self {
        Self { states: system.automata.iter().map(|a| a.initial).collect(), flight: Vec::new() }
    }

    pub fn length(&self, channel: Channel) -> usize {
        self.flight.iter().filter(|(c, _)| *c == channel).count()
    }

    pub fn head(&self, channel: Channel) -> Option<MessageId> {
        self.flight.iter().find(|(c, _)| *c == channel).map(|&(_, message)| message)
    }

    pub fn branches<'s>(
        &self,
        system: &'s System,
        p: ParticipantId,
    ) -> impl Iterator<Item = (TransitionId, &'s Transition)> + use<'s> {
        let state = self.states[p.index()];
        system.transitions_of(p).filter(move |(_, t)| t.from == state)
    }

    pub fn only(&self, system: &System, p: ParticipantId, direction: Direction) -> bool {
        self.branches(system, p).next().is_some()
            && self.branches(system, p).all(|(_, t)| t.direction == direction)
    }

    /// With unbounded queues.
    pub fn step(&self, system: &System, id: TransitionId) -> Option<Self> {
        let (t, channel) = (system.transition(id), system.channel(id));
        if self.states[id.participant.index()] != t.from
            || (t.direction == Direction::Receive && self.head(channel) != Some(t.message))
        {
            return None;
        }
        let mut next = self.clone();
        next.states[id.participant.index()] = t.to;
        match t.direction {
            Direction::Send => {
                next.flight.insert(self.flight.partition_point(|(c, _)| *c <= channel), (channel, t.message))
            }
            Direction::Receive => {
                next.flight.remove(self.flight.partition_point(|(c, _)| *c < channel));
            }
        }
        Some(next)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sending {
    /// The paper's bounded semantics.
    AnyBranchWithRoom,
    /// The semantics whose least sufficient bound the checker reports.
    OnlyWithRoomForAll,
}

pub struct Graph<'s> {
    pub system: &'s System,
    pub nodes: Vec<Config>,
    pub edges: Vec<Vec<(TransitionId, usize)>>,
    /// By node, whether some send has no room.
    pub refuses: Vec<bool>,
    /// False if the size cap stopped it. The stored edges are real all the same.
    pub is_whole: bool,
    incoming: Vec<Vec<(TransitionId, usize)>>,
}

const MOST_NODES: usize = 1_200;

impl<'s> Graph<'s> {
    pub fn bounded(system: &'s System, k: u32) -> Option<Self> {
        Self::with_capacities(system, &|_| k, Sending::AnyBranchWithRoom)
    }

    pub fn with_capacities(
        system: &'s System,
        capacity: &dyn Fn(Channel) -> u32,
        sending: Sending,
    ) -> Option<Self> {
        Some(Self::explore(system, Config::initial(system), capacity, sending, MOST_NODES))
            .filter(|graph| graph.is_whole)
    }

    pub fn explore(
        system: &'s System,
        start: Config,
        capacity: &dyn Fn(Channel) -> u32,
        sending: Sending,
        most_nodes: usize,
    ) -> Self {
        let mut ids = FxHashMap::from_iter([(start.clone(), 0)]);
        let (mut nodes, mut edges, mut refuses) = (vec![start], Vec::new(), Vec::new());
        while edges.len() < nodes.len().min(most_nodes) {
            let at = nodes[edges.len()].clone();
            let is_full = |id| {
                system.transition(id).direction == Direction::Send
                    && at.length(system.channel(id)) >= capacity(system.channel(id)) as usize
            };
            let (mut out, mut is_refused) = (Vec::new(), false);
            for p in system.participants() {
                let lacks_room = at.branches(system, p).any(|(id, _)| is_full(id));
                is_refused |= lacks_room;
                if lacks_room && sending == Sending::OnlyWithRoomForAll {
                    continue;
                }
                for (id, _) in at.branches(system, p).filter(|&(id, _)| !is_full(id)) {
                    if let Some(next) = at.step(system, id) {
                        let target = ids.entry(next).or_insert_with_key(|next| {
                            nodes.push(next.clone());
                            nodes.len() - 1
                        });
                        out.push((id, *target));
                    }
                }
            }
            edges.push(out);
            refuses.push(is_refused);
        }
        let mut incoming = vec![Vec::new(); nodes.len()];
        for (source, out) in edges.iter().enumerate() {
            out.iter().for_each(|&(id, target)| incoming[target].push((id, source)));
        }
        Self { system, is_whole: edges.len() == nodes.len(), nodes, edges, refuses, incoming }
    }

    /// By node: whether a path of allowed edges leads to a goal.
    pub fn reaches(
        &self,
        is_goal: impl Fn(usize) -> bool,
        is_allowed: impl Fn(TransitionId) -> bool,
    ) -> Vec<bool> {
        let mut reaches = vec![false; self.nodes.len()];
        let mut pending: Vec<_> = (0..self.edges.len()).filter(|&n| is_goal(n)).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reaches[node], true) {
                pending.extend(
                    self.incoming[node].iter().filter(|&&(id, _)| is_allowed(id)).map(|&(_, source)| source),
                );
            }
        }
        reaches
    }

    pub fn can_take(&self, is_wanted: impl Fn(TransitionId) -> bool) -> Vec<bool> {
        self.reaches(|n| self.edges[n].iter().any(|&(id, _)| is_wanted(id)), |_| true)
    }

    pub fn is_read_of(&self, id: TransitionId, channel: Channel) -> bool {
        id.participant == channel.to && self.system.channel(id) == channel
    }

    /// The nodes with a message that cannot be read.
    pub fn unreceived(&self) -> Vec<usize> {
        let channels: HashSet<_> = self.system.transitions().map(|(id, _)| self.system.channel(id)).collect();
        let of = |channel| {
            let can_read = self.can_take(|id| self.is_read_of(id, channel));
            (0..self.nodes.len()).filter(move |&n| !can_read[n] && self.nodes[n].length(channel) > 0)
        };
        channels.into_iter().flat_map(of).collect()
    }

    /// The nodes with a participant that cannot move again, in a state that `matters`.
    pub fn halted(&self, matters: impl Fn(&Config, ParticipantId) -> bool + Copy) -> Vec<usize> {
        let of = |p| {
            let can_move = self.can_take(|id| id.participant == p);
            (0..self.nodes.len()).filter(move |&n| !can_move[n] && matters(&self.nodes[n], p))
        };
        self.system.participants().flat_map(of).collect()
    }

    pub fn stuck(&self) -> Vec<usize> {
        self.halted(|at, p| at.only(self.system, p, Direction::Receive))
    }

    pub fn is_safe(&self) -> bool {
        self.unreceived().is_empty() && self.stuck().is_empty()
    }

    /// Whether everyone who is not final can always move again, and every message be read.
    pub fn closes(&self) -> bool {
        self.unreceived().is_empty()
            && self.halted(|at, p| at.branches(self.system, p).next().is_some()).is_empty()
    }

    pub fn is_exhaustive(&self) -> bool {
        self.system.transitions().filter(|(_, t)| t.direction == Direction::Send).all(|(send, t)| {
            let p = send.participant;
            let can_fire =
                self.reaches(|n| self.edges[n].iter().any(|&(id, _)| id == send), |id| id.participant != p);
            let must_fire =
                |at: &Config| at.states[p.index()] == t.from && at.only(self.system, p, Direction::Send);
            self.nodes.iter().zip(can_fire).all(|(at, can_fire)| can_fire || !must_fire(at))
        })
    }

    /// Whether somebody can read two queues at once.
    pub fn has_race(&self) -> bool {
        let is_receive = |id| self.system.transition(id).direction == Direction::Receive;
        self.edges.iter().any(|out| {
            let receives =
                || out.iter().filter(|&&(id, _)| is_receive(id)).map(|&(id, _)| self.system.channel(id));
            receives().any(|a| receives().any(|b| a.to == b.to && a.from != b.from))
        })
    }

    pub fn taken(&self) -> HashSet<TransitionId> {
        self.edges.iter().flatten().map(|&(id, _)| id).collect()
    }

    /// Whether one of the three rules for a fault that no larger bound can mend applies anywhere.
    pub fn has_certain_fault(&self) -> bool {
        let violations: HashSet<_> = self.unreceived().into_iter().chain(self.stuck()).collect();
        let may_refuse = self.reaches(|n| self.refuses[n], |_| true);
        violations.into_iter().any(|n| !may_refuse[n] || is_hopeless(self.system, &self.nodes[n]))
    }
}

/// The messages with which `p`'s automaton can next use a channel.
fn next_messages(system: &System, at: &Config, p: ParticipantId, channel: Channel) -> Vec<MessageId> {
    let (mut states, mut messages, mut next) = (vec![at.states[p.index()]], Vec::new(), 0);
    while let Some(&state) = states.get(next) {
        next += 1;
        for (_, t) in system.transitions_of(p).filter(|(_, t)| t.from == state) {
            if t.channel(p) == channel {
                messages.push(t.message);
            } else if !states.contains(&t.to) {
                states.push(t.to);
            }
        }
    }
    messages
}

fn is_hopeless(system: &System, at: &Config) -> bool {
    let mut frozen: Vec<_> = system.participants().collect();
    let has_hope = |frozen: &[ParticipantId], p| {
        at.branches(system, p).any(|(_, t)| match at.head(t.channel(p)) {
            _ if t.direction == Direction::Send => true,
            Some(head) => head == t.message,
            None => {
                !frozen.contains(&t.partner)
                    && next_messages(system, at, t.partner, t.channel(p)).contains(&t.message)
            }
        })
    };
    while let Some(index) = frozen.iter().position(|&p| has_hope(&frozen, p)) {
        frozen.remove(index);
    }
    let is_refused = |channel: Channel| {
        !next_messages(system, at, channel.to, channel).contains(&at.head(channel).unwrap())
    };
    frozen.iter().any(|&p| at.branches(system, p).next().is_some())
        || at.flight.iter().any(|&(channel, _)| is_refused(channel))
}

pub fn is_session(system: &System) -> bool {
    system.automata.iter().all(|automaton| {
        let pairs =
            automaton.transitions.iter().flat_map(|a| automaton.transitions.iter().map(move |b| (a, b)));
        pairs.filter(|(a, b)| a.from == b.from).all(|(a, b)| {
            a.direction == b.direction && (a.to == b.to || (a.partner, a.message) != (b.partner, b.message))
        })
    })
}
