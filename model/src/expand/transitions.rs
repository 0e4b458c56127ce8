//! From edges to transitions, in the order of the text. Wildcards take what is really sent.

use kmc_checker::v2::{Action, Automaton, MessageId, ParticipantId, Peer, StateId, Transition};
use rustc_hash::FxHashMap;

use super::budget::{Budget, Exhausted};
use super::{Edge, Expander, Move, Whom};
use crate::TransitionSource;
use crate::directory::Directory;
use crate::program::Kind;

/// Each list is sorted, and filled only if some edge needs it.
#[derive(Default)]
pub(super) struct Traffic {
    /// By reader, then by the partner that a receive names. A named queue has no reader.
    sent: Vec<(Option<ParticipantId>, Peer, MessageId)>,
    /// By reader: who sends to it, or closes the way to it.
    writers: Vec<(ParticipantId, ParticipantId)>,
}

fn is_wildcard(edge: &Edge) -> bool {
    matches!(edge.step, Move::Receive(Whom::Family(_) | Whom::Anyone, _) | Move::Receive(_, None))
}

impl Traffic {
    /// `automata` has the transitions of the machines.
    pub fn of(
        automata: &[Automaton],
        edges: &[(ParticipantId, Vec<Edge>)],
        directory: &Directory,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut traffic = Self::default();
        let edges = edges.iter().flat_map(|(owner, edges)| edges.iter().map(|edge| (*owner, edge)));
        if !edges
            .clone()
            .any(|(_, edge)| is_wildcard(edge) || matches!(edge.step, Move::Closed(Whom::Anyone)))
        {
            return Ok(traffic);
        }
        for (owner, automaton) in (0..).map(ParticipantId).zip(automata) {
            for transition in &automaton.transitions {
                if let Action::Send(..) | Action::Close(_) = transition.action {
                    let (peers, message) = (transition.action.peers(), transition.action.message());
                    peers.iter().for_each(|&peer| traffic.add(owner, peer, message));
                }
            }
        }
        for (owner, edge) in edges {
            match edge.step {
                Move::Send(peer, message) => traffic.add(owner, peer, Some(message)),
                Move::Close(whom) => {
                    budget.work(whom.peers(directory).count())?;
                    whom.peers(directory).for_each(|peer| traffic.add(owner, peer, None));
                }
                _ => {}
            }
        }
        traffic.sent.sort_unstable();
        traffic.sent.dedup();
        traffic.writers.sort_unstable();
        traffic.writers.dedup();
        Ok(traffic)
    }

    fn add(&mut self, owner: ParticipantId, peer: Peer, message: Option<MessageId>) {
        self.writers.extend(peer.participant().map(|reader| (reader, owner)));
        let partner = if peer.participant().is_some() { owner.into() } else { peer };
        self.sent.extend(message.map(|message| (peer.participant(), partner, message)));
    }

    /// What `reader` can get from the partners `first` to `last`.
    fn between(
        &self,
        reader: ParticipantId,
        first: Peer,
        last: Peer,
    ) -> &[(Option<ParticipantId>, Peer, MessageId)] {
        let reader = first.participant().map(|_| reader);
        let start = self.sent.partition_point(|it| (it.0, it.1) < (reader, first));
        &self.sent[start..self.sent.partition_point(|it| (it.0, it.1) <= (reader, last))]
    }
}

impl Expander<'_, '_> {
    pub(super) fn transitions(
        &mut self,
        mut edges: Vec<Edge>,
        traffic: &Traffic,
    ) -> Result<(Vec<Transition>, Vec<TransitionSource>), Exhausted> {
        if edges.iter().any(is_wildcard) {
            edges = self.without_wildcards(&edges, traffic)?;
        }
        let makes_one = |&at: &u32| match edges[at as usize].step {
            Move::Broken => false,
            // A block with an `else` can always move, so an `else` outside it is never taken.
            Move::Else(own @ Some((start, end))) => !edges[start as usize..end as usize]
                .iter()
                .any(|it| matches!(it.step, Move::Else(other) if other != own)),
            _ => true,
        };
        let mut has_else = false;
        for edge in &edges {
            if let Move::Else(Some((start, end))) = edge.step {
                has_else = true;
                self.budget.shrink((end - start) as usize / 16)?;
            }
        }
        let mut order: Vec<u32> = (0..edges.len() as u32).filter(makes_one).collect();
        order.sort_by_key(|&at| (edges[at as usize].node, edges[at as usize].from));
        let mut positions = Vec::new();
        if has_else {
            positions.resize(edges.len(), None);
            (0..).zip(&order).for_each(|(position, &at)| positions[at as usize] = Some(position));
        }
        let (mut transitions, mut sources) =
            (Vec::with_capacity(order.len()), Vec::with_capacity(order.len()));
        for at in order {
            let Edge { node, from, step, target } = edges[at as usize];
            let action = match step {
                Move::Send(peer, message) => Action::Send(peer, message),
                Move::Receive(Whom::One(peer), Some(message)) => Action::Receive(peer, message),
                Move::Silent(name) => Action::Silent(name),
                Move::Else(Some((start, end))) => {
                    let rivals =
                        (start as usize..end as usize).filter(|&it| !matches!(edges[it].step, Move::Else(_)));
                    let mut rivals: Box<[u32]> = rivals.filter_map(|it| positions[it]).collect();
                    rivals.sort_unstable();
                    Action::Else(rivals)
                }
                Move::Close(whom) => Action::Close(self.peers(whom, whom.peers(self.directory))?),
                Move::Closed(Whom::Anyone) => {
                    let (start, me) = (traffic.writers.partition_point(|it| it.0 < self.me), self.me);
                    let writers = traffic.writers[start..].iter().take_while(|it| it.0 == me);
                    Action::Closed(self.peers(Whom::Anyone, writers.map(|it| it.1.into()))?)
                }
                Move::Closed(whom) => Action::Closed(self.peers(whom, whom.peers(self.directory))?),
                Move::Receive(..) | Move::Else(None) | Move::Broken => unreachable!("these are gone by now"),
            };
            let node = self.program.node(node);
            let Kind::Action(written) = node.kind else { unreachable!("an edge is an action's") };
            transitions.push(Transition::new(StateId(from), action, StateId(target)));
            sources.push(self.program.actions[written as usize].source(node.span));
        }
        Ok((transitions, sources))
    }

    /// One is among the partners only if named alone.
    fn peers(&mut self, whom: Whom, peers: impl Iterator<Item = Peer>) -> Result<Box<[Peer]>, Exhausted> {
        let peers: Box<[_]> =
            peers.filter(|&peer| matches!(whom, Whom::One(_)) || peer != self.me.into()).collect();
        self.budget.shrink(peers.len() / 8)?;
        Ok(peers)
    }

    /// Each message goes to the receives of its state that name it, or else name its sender most closely.
    fn without_wildcards(&mut self, edges: &[Edge], traffic: &Traffic) -> Result<Vec<Edge>, Exhausted> {
        let (mut resolved, mut starts) = (Vec::new(), Vec::with_capacity(edges.len() + 1));
        let mut taken = Vec::new();
        for state in edges.chunk_by(|a, b| a.from == b.from) {
            if !state.iter().any(is_wildcard) {
                starts.extend((resolved.len() as u32..).take(state.len()));
                resolved.extend(state);
                continue;
            }
            let mut best = FxHashMap::default();
            for (position, edge) in state.iter().enumerate() {
                let Move::Receive(whom, message) = edge.step else { continue };
                let rank = (message.is_some(), matches!(whom, Whom::One(_)), whom != Whom::Anyone);
                for matched in self.matches(whom, message, traffic)? {
                    best.entry(matched).and_modify(|best| *best = rank.max(*best)).or_insert(rank);
                    taken.push((position, matched, rank));
                }
            }
            let mut winners = taken.drain(..).filter(|(_, matched, rank)| best[matched] == *rank).peekable();
            for (position, edge) in state.iter().enumerate() {
                starts.push(resolved.len() as u32);
                resolved.extend((!matches!(edge.step, Move::Receive(..))).then_some(edge));
                while let Some((_, (peer, message), _)) = winners.next_if(|it| it.0 == position) {
                    resolved.push(Edge { step: Move::Receive(Whom::One(peer), Some(message)), ..*edge });
                }
            }
        }
        starts.push(resolved.len() as u32);
        for edge in &mut resolved {
            if let Move::Else(Some((start, end))) = &mut edge.step {
                (*start, *end) = (starts[*start as usize], starts[*end as usize]);
            }
        }
        Ok(resolved)
    }

    /// At least one, since a state with no transition would be an end and not a wait.
    fn matches(
        &mut self,
        whom: Whom,
        message: Option<MessageId>,
        traffic: &Traffic,
    ) -> Result<Vec<(Peer, MessageId)>, Exhausted> {
        let (first, last) = match (whom, message) {
            (Whom::One(peer), Some(message)) => return Ok(vec![(peer, message)]),
            (Whom::One(peer), None) => (peer, peer),
            (Whom::Family(entry), _) => {
                let entry = &self.directory.entries[entry as usize];
                (entry.peer(entry.first), entry.peer(entry.ids().end - 1))
            }
            (Whom::Anyone, _) => (ParticipantId(0).into(), ParticipantId(u32::MAX).into()),
        };
        let sent = traffic.between(self.me, first, last);
        let meant = |peer| message.map(|message| self.builder.between(self.me, peer, message));
        let wanted = sent.iter().filter(|it| meant(it.1).is_none_or(|message| message == it.2));
        let mut matches: Vec<_> = wanted.map(|it| (it.1, it.2)).collect();
        if matches.is_empty() {
            let peer = whom.peers(self.directory).find(|&peer| peer != self.me.into()).unwrap_or(first);
            matches.push((peer, meant(peer).unwrap_or_else(|| self.builder.message("*"))));
        }
        self.budget.work(sent.len() / 4)?;
        self.budget.shrink(matches.len())?;
        Ok(matches)
    }
}
