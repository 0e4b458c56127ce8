//! One role's automaton, by the subset construction. A state is the set of places that the role may be at.

use std::rc::Rc;

use kmc_checker::v2::{self as checker, Automaton, Direction, StateId, StateKind, Transition};
use kmc_syntax::source::Span;
use rustc_hash::FxHashMap;

use super::budget::{Bounded, Budget, MAX_STATES, STORED, TooLarge};
use super::graph::{END, ExchangeKind, NodeId, START};
use super::view::{Action, Approach, View};
use crate::{Participant, StateSource, TransitionSource};

/// An exchange that the role may just have taken part in, and the place that it did so from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Origin {
    pub place: NodeId,
    pub exchange: NodeId,
}

pub(super) struct Edge {
    /// The state that it leaves. The first edge, which leads to the initial state, has none.
    pub from: Option<usize>,
    pub action: Option<Action>,
    /// The exchanges that look the same to the role, in source order.
    pub origins: Vec<Origin>,
    pub to: usize,
}

pub(super) struct State {
    /// In order.
    pub places: Rc<[NodeId]>,
    /// The edge that first led here.
    pub found_by: usize,
    pub edges: std::ops::Range<usize>,
    label: Option<Span>,
}

pub(super) struct Projection<'g> {
    pub view: View<'g>,
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
    by_frontiers: FxHashMap<Vec<usize>, usize>,
    by_places: FxHashMap<Rc<[NodeId]>, usize>,
}

impl<'g> Projection<'g> {
    pub fn new(view: View<'g>, budget: &mut Budget) -> Bounded<Self> {
        let (states, edges, by_frontiers, by_places) = Default::default();
        let mut projection = Self { view, states, edges, by_frontiers, by_places };
        projection.connect(None, None, Vec::new(), budget)?;
        let mut state = 0;
        while state < projection.states.len() {
            projection.expand(state, budget)?;
            state += 1;
        }
        Ok(projection)
    }

    /// The node that the protocol is at just after an origin.
    pub fn after(&self, origin: Origin) -> NodeId {
        self.view.graph.successors(origin.exchange)[0]
    }

    /// Whether the role starts in this state, waiting for a connection that may never come. That is no fault.
    pub fn listens(&self, state: usize) -> bool {
        let (view, State { places, edges, .. }) = (&self.view, &self.states[state]);
        let accepts = |edge: &Edge| {
            let request = view.graph.exchange(edge.origins[0].exchange);
            request.is_some_and(|it| it.kind == ExchangeKind::Connect && it.to == view.role)
        };
        (view.start, state) == (START, 0)
            && places.first() == Some(&END)
            && !edges.is_empty()
            && self.edges[edges.clone()].iter().all(accepts)
    }

    fn expand(&mut self, state: usize, budget: &mut Budget) -> Bounded<()> {
        let (view, mut moves) = (&self.view, Vec::new());
        for &place in self.states[state].places.iter() {
            for (exchange, action) in view.moves(place) {
                budget.spend(STORED / 4)?;
                moves.push((action, Origin { place, exchange }));
            }
        }
        moves.sort_unstable();
        let written = |origin: &Origin| (view.graph.nodes[origin.exchange].span, origin.exchange);
        let mut edges = Vec::new();
        for alike in moves.chunk_by(|a, b| a.0 == b.0) {
            // The role cannot tell places apart, but it knows which branch of its own choice it takes. So
            // an edge stands for one exchange from each place, and there is one for every way to pick them.
            let places: Vec<_> = alike.chunk_by(|a, b| a.1.place == b.1.place).collect();
            let ways = places.iter().fold(1usize, |ways, place| ways.saturating_mul(place.len()));
            budget.spend(ways.saturating_mul(STORED + places.len()))?;
            for mut way in 0..ways {
                let mut pick = |place: &&[(Action, Origin)]| {
                    let picked = place[way % place.len()].1;
                    way /= place.len();
                    picked
                };
                let mut origins: Vec<_> = places.iter().map(&mut pick).collect();
                origins.sort_unstable_by_key(written);
                edges.push((alike[0].0, origins));
            }
        }
        edges.sort_by_key(|(_, origins)| written(&origins[0]));
        let first = self.edges.len();
        for (action, origins) in edges {
            self.connect(Some(state), Some(action), origins, budget)?;
        }
        self.states[state].edges = first..self.edges.len();
        Ok(())
    }

    fn connect(
        &mut self,
        from: Option<usize>,
        action: Option<Action>,
        origins: Vec<Origin>,
        budget: &mut Budget,
    ) -> Bounded<()> {
        let nodes: Vec<_> = if from.is_none() {
            vec![self.view.start]
        } else {
            origins.iter().map(|&it| self.after(it)).collect()
        };
        let approaches: Vec<_> =
            nodes.into_iter().map(|node| self.view.approach(node, budget)).collect::<Bounded<_>>()?;
        let to = self.state(&approaches, budget)?;
        self.edges.push(Edge { from, action, origins, to });
        Ok(())
    }

    fn state(&mut self, approaches: &[Approach], budget: &mut Budget) -> Bounded<usize> {
        let mut frontiers: Vec<_> = approaches.iter().map(|approach| approach.frontier).collect();
        frontiers.sort_unstable();
        frontiers.dedup();
        if let Some(&known) = self.by_frontiers.get(&frontiers) {
            return Ok(known);
        }
        let mut places = Vec::new();
        for &frontier in &frontiers {
            budget.spend(self.view.frontiers[frontier].places.len())?;
            places.extend(&self.view.frontiers[frontier].places);
        }
        places.sort_unstable();
        places.dedup();
        let places: Rc<[NodeId]> = places.into();
        let state = self.by_places.get(&places).copied().unwrap_or(self.states.len());
        // As in nuscr, each way to finish has a final state of its own.
        if *places != [END] {
            self.by_frontiers.insert(frontiers, state);
            self.by_places.insert(places.clone(), state);
        }
        if state == self.states.len() {
            if state == MAX_STATES {
                return Err(TooLarge::States);
            }
            budget.spend(STORED)?;
            let label = approaches.iter().find_map(|approach| approach.label);
            self.states.push(State { places, found_by: self.edges.len(), edges: 0..0, label });
        }
        Ok(state)
    }

    pub fn lower(&self) -> (Automaton, Participant) {
        let graph = self.view.graph;
        let player = &graph.players[self.view.role.index()];
        let header = player.header;
        let span_of = |edge: &Edge| edge.origins.first().map(|origin| graph.nodes[origin.exchange].span);
        let state = |state: &State| {
            let places = state.places.iter().filter(|&&place| place != END);
            let next = places.map(|&place| graph.nodes[place].span).min();
            let name = state
                .label
                .filter(|label| !label.is_empty())
                .map(|label| graph.sources.text(label).to_owned());
            StateSource { name, span: next.or(span_of(&self.edges[state.found_by])).unwrap_or(header) }
        };
        let transition = |edge: &Edge| {
            let (from, to) = (StateId(edge.from? as u32), StateId(edge.to as u32));
            let Action { direction, partner, message } = edge.action?;
            let exchange = graph.exchange(edge.origins.first()?.exchange)?;
            let (spans, action) = match exchange.kind {
                ExchangeKind::Crash => (exchange.spans, checker::Action::Closed([partner.into()].into())),
                _ => (exchange.spans, checker::Action::new(direction, partner, message)),
            };
            let source = TransitionSource {
                span: span_of(edge)?,
                partner: if direction == Direction::Send { spans.to } else { spans.from },
                message: spans.message,
            };
            Some((Transition::new(from, action, to), source))
        };
        let (transitions, sources) = self.edges.iter().filter_map(transition).unzip();
        let participant = Participant {
            name: player.name.clone(),
            member: player.member.clone(),
            header,
            span: header,
            states: self.states.iter().map(state).collect(),
            transitions: sources,
            ..Participant::default()
        };
        let mut automaton = Automaton::new(self.states.len() as u32, StateId(0), transitions);
        automaton.kinds.extend(self.listens(0).then_some((StateId(0), StateKind::Idle)));
        (automaton, participant)
    }
}
