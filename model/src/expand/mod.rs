//! Expands each participant of a [`Program`] to a finite automaton, from a worklist.
//!
//! A state is a [`terms::Term`]. After each move, `settle` follows jumps, calls and guards to the next
//! place with something to do, and `gather` finds what that place offers. Wildcards are resolved last,
//! when all that is sent is known.

mod budget;
mod gather;
mod mistakes;
mod offer;
mod settle;
mod states;
mod terms;
mod transitions;

use kmc_checker::v2::{Automaton, MessageId, NameId, ParticipantId, Peer, Place};
use kmc_syntax::source::Sources;

use self::budget::{Budget, Exhausted};
use self::mistakes::Mistakes;
use self::terms::{Cursor, NONE, Term, TermId, Terms};
use crate::Participant;
use crate::builder::Builder;
use crate::directory::Directory;
use crate::interner::Interner;
use crate::program::{Body, NodeId, Placement, Program};

/// The partners of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Whom {
    One(Peer),
    /// A position in the directory.
    Family(u32),
    Anyone,
}

impl Whom {
    fn peers(self, directory: &Directory) -> impl Iterator<Item = Peer> {
        let (one, entry) = match self {
            Self::One(peer) => (Some(peer), None),
            Self::Family(entry) => (None, Some(&directory.entries[entry as usize])),
            Self::Anyone => (None, None),
        };
        let everyone = 0..if self == Self::Anyone { directory.participants } else { 0 };
        let members = entry.into_iter().flat_map(|entry| entry.ids().map(|id| entry.peer(id)));
        one.into_iter().chain(members).chain(everyone.map(|id| ParticipantId(id).into()))
    }
}

#[derive(Clone, Copy)]
enum Move {
    Send(Peer, MessageId),
    /// Of any message, if none is given.
    Receive(Whom, Option<MessageId>),
    Silent(NameId),
    /// With the stretch of edges that its state or block has, once that is known.
    Else(Option<(u32, u32)>),
    Close(Whom),
    Closed(Whom),
    /// It has an error, and makes no transition.
    Broken,
}

#[derive(Clone, Copy)]
struct Edge {
    node: NodeId,
    from: u32,
    step: Move,
    /// A term while the edge is gathered, and then a state.
    target: u32,
}

struct Expander<'a, 's> {
    program: &'a Program,
    directory: &'a Directory,
    sources: &'a Sources,
    /// By participant: whether it may be its own partner.
    mailboxes: &'a [bool],
    builder: &'a mut Builder<'s>,
    silent_steps: Interner,
    terms: Terms<'a>,
    budget: Budget,
    mistakes: Mistakes,
    me: ParticipantId,
    body: &'a Body,
    /// Those of the participant at hand, grouped by the state that they leave.
    edges: Vec<Edge>,
    path: Vec<gather::Frame>,
    searches: u32,
    /// How many `par`s are around the work at hand.
    depth: u32,
}

/// What expansion tells besides the automata.
#[derive(Default)]
pub(crate) struct Expansion {
    pub silent_steps: Vec<String>,
    /// The states that differ from their participant's initial one only by their marks.
    pub starts: Vec<Place>,
    /// Empty unless an index is kept.
    pub placement: Placement,
}

/// Fills in the states and transitions of the participants that are local types.
pub(crate) fn expand(
    program: &Program,
    (directory, sources, mailboxes): (&Directory, &Sources, &[bool]),
    builder: &mut Builder,
    automata: &mut [Automaton],
    participants: &mut [Participant],
) -> Expansion {
    let mut expansion =
        Expansion { silent_steps: program.silent_steps.names.clone(), ..Expansion::default() };
    let Some(body) = program.bodies.first().filter(|_| !program.is_refused) else { return expansion };
    let mut silent_steps = Interner::default();
    program.silent_steps.names.iter().for_each(|name| _ = silent_steps.intern(name));
    let mut expander = Expander {
        program,
        directory,
        sources,
        mailboxes,
        budget: Budget::new(program, builder.spent()),
        builder,
        silent_steps,
        terms: Terms::new(program),
        mistakes: Mistakes::default(),
        me: ParticipantId(0),
        body,
        edges: Vec::new(),
        path: Vec::new(),
        searches: 0,
        depth: 0,
    };
    if expander.run(automata, participants, &mut expansion).is_err() {
        expander.builder.problems.push(expander.budget.refusal(participants[expander.me.index()].header));
    }
    expander.builder.problems.extend(expander.mistakes.finish(participants));
    Expansion { silent_steps: expander.silent_steps.names, ..expansion }
}

impl Expander<'_, '_> {
    fn run(
        &mut self,
        automata: &mut [Automaton],
        participants: &mut [Participant],
        expansion: &mut Expansion,
    ) -> Result<(), Exhausted> {
        let mut all_edges = Vec::new();
        for body in self.program.bodies.iter().filter(|body| body.is_expanded) {
            let entry = &self.directory.entries[body.entry];
            entry.family.iter().for_each(|family| self.budget.multiply(family.size().into(), family.binder));
            for (offset, me) in (0..).zip(entry.ids().map(ParticipantId)) {
                (self.me, self.body) = (me, body);
                let mut start = self.terms.cursor(Term::at(body.nodes.start));
                if let (Some(family), Some(index)) = (&entry.family, start.values.first_mut()) {
                    *index = family.indices.start() + offset;
                }
                let graph = self.explore(start)?;
                self.describe(graph, &mut automata[me.index()], &mut participants[me.index()], expansion)?;
                for edge in &mut self.edges {
                    if let Move::Send(peer, message) | Move::Receive(Whom::One(peer), Some(message)) =
                        &mut edge.step
                    {
                        *message = self.builder.between(me, *peer, *message);
                    }
                }
                all_edges.push((me, std::mem::take(&mut self.edges)));
            }
        }
        self.terms.release();
        let traffic = transitions::Traffic::of(automata, &all_edges, self.directory, &mut self.budget)?;
        for (me, edges) in all_edges {
            self.me = me;
            (automata[me.index()].transitions, participants[me.index()].transitions) =
                self.transitions(edges, &traffic)?;
        }
        Ok(())
    }

    fn explore(&mut self, mut start: Cursor) -> Result<states::Graph, Exhausted> {
        let mut graph = states::Graph::default();
        let initial = self.arrive(&mut start, None)?;
        self.state(initial, &mut graph.terms);
        let mut from = 0;
        while let Some(&term) = graph.terms.get(from as usize) {
            let first = self.edges.len();
            let found = self.gather(term, true)?;
            self.budget.store(1 + found.marks.len() / 8 + 2 * usize::from(found.flaw.is_some()))?;
            if found.is_broken {
                self.builder.leave_out(self.directory.entries[self.body.entry].header);
            }
            if found.flaw.is_some() {
                self.edges.truncate(first);
            }
            for edge in first..self.edges.len() {
                let target = self.state(self.edges[edge].target, &mut graph.terms);
                self.edges[edge] = Edge { from, target, ..self.edges[edge] };
            }
            graph.note(from, found, self.edges.len() > first, self.program);
            from += 1;
        }
        graph.terms.iter().for_each(|&term| self.terms.notes(term).state = NONE);
        Ok(graph)
    }

    fn state(&mut self, term: TermId, states: &mut Vec<TermId>) -> u32 {
        let state = &mut self.terms.notes(term).state;
        if *state == NONE {
            *state = states.len() as u32;
            states.push(term);
        }
        *state
    }
}
