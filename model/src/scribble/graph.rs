//! One protocol as a graph of global steps, with every `do` written out.

use kmc_checker::v2::{MessageId, ParticipantId};
use kmc_syntax::names::quote;
use kmc_syntax::source::{Sources, Span};

use crate::interner::Interner;
use crate::{Member, signature};

/// A position in [`Graph::nodes`].
pub(super) type NodeId = usize;

/// Where the whole protocol ends.
pub(super) const END: NodeId = 0;
/// Where it starts.
pub(super) const START: NodeId = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExchangeKind {
    Message,
    /// The receiver finds that the sender has crashed, so nothing that follows concerns the sender.
    Crash,
    /// The request for a connection. Its `Accept` comes next.
    Connect,
    Accept,
}

/// A message from one role to one other.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub kind: ExchangeKind,
    pub from: ParticipantId,
    pub to: ParticipantId,
    pub message: MessageId,
    pub next: NodeId,
    pub spans: ExchangeSpans,
}

#[derive(Clone, Copy)]
pub(super) struct ExchangeSpans {
    pub message: Span,
    pub from: Span,
    pub to: Span,
}

/// Each of its blocks has a `Join` as its exit, which goes on to `next`.
pub(super) struct Par {
    pub blocks: Vec<NodeId>,
    pub next: NodeId,
    /// How many others it is inside.
    pub depth: usize,
    /// In order, each role that acts in a block, with where it starts. Filled by [`super::weave`].
    pub entries: Vec<(ParticipantId, NodeId)>,
}

impl Par {
    pub fn entry(&self, role: ParticipantId) -> Option<&NodeId> {
        self.entries.binary_search_by_key(&role, |it| it.0).ok().map(|at| &self.entries[at].1)
    }
}

pub(super) enum Step {
    Exchange(Exchange),
    Disconnect {
        roles: [ParticipantId; 2],
        next: NodeId,
    },
    Par(Par),
    Join(NodeId),
    /// One role's place in several blocks of a `par`, with the exchanges that it can take part in there.
    Interleaving {
        role: ParticipantId,
        moves: Vec<NodeId>,
    },
    Choice {
        chooser: Option<ParticipantId>,
        branches: Vec<NodeId>,
        /// The exchanges that the branches open with. Empty unless the chooser sends them all.
        openings: Vec<NodeId>,
    },
    /// The start of a `rec` or of a protocol. The node's span is the name.
    Label(NodeId),
    /// A `continue`, or a `do` of a protocol that is already running.
    Repeat(NodeId),
    Jump(NodeId),
    /// A `rec` or `do` that more follows. It is left by a `Leave`, which goes on to `next`.
    Enter {
        body: NodeId,
        next: NodeId,
    },
    Leave(NodeId),
    End,
}

pub(super) struct Node {
    pub step: Step,
    pub span: Span,
    /// The `Leave` or `Join` of the innermost `Enter` or block of a `par` around this node, or else [`END`].
    /// A role with nothing more to do before it goes straight there, even if the others loop for ever.
    pub exit: NodeId,
}

/// A role, or a member of one that is a family.
pub(super) struct Player {
    pub name: String,
    pub header: Span,
    pub member: Option<Member>,
    pub is_reliable: bool,
}

pub(super) struct Graph<'t> {
    pub sources: &'t Sources,
    /// By [`ParticipantId`].
    pub players: Vec<Player>,
    pub nodes: Vec<Node>,
    /// How many of the nodes come from the text. The rest are interleavings, each for one role.
    pub written: usize,
    pub messages: Interner,
}

impl Graph<'_> {
    pub fn successors(&self, node: NodeId) -> &[NodeId] {
        match &self.nodes[node].step {
            Step::Choice { branches: all, .. }
            | Step::Par(Par { blocks: all, .. })
            | Step::Interleaving { moves: all, .. } => all,
            Step::Exchange(Exchange { next, .. })
            | Step::Disconnect { next, .. }
            | Step::Join(next)
            | Step::Label(next)
            | Step::Repeat(next)
            | Step::Jump(next)
            | Step::Enter { body: next, .. }
            | Step::Leave(next) => std::slice::from_ref(next),
            Step::End => &[],
        }
    }

    pub fn exchange(&self, node: NodeId) -> Option<&Exchange> {
        if let Step::Exchange(exchange) = &self.nodes[node].step { Some(exchange) } else { None }
    }

    pub fn pars(&self) -> impl Iterator<Item = (NodeId, &Par)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.filter_map(|(id, node)| if let Step::Par(par) = &node.step { Some((id, par)) } else { None })
    }

    /// A message without its payload.
    pub fn label(&self, message: MessageId) -> String {
        signature(&self.messages.names[message.index()]).split('<').next().unwrap_or_default().to_owned()
    }

    pub fn role_ids(&self) -> impl Iterator<Item = ParticipantId> + use<> {
        (0..self.players.len() as u32).map(ParticipantId)
    }

    pub fn quote_role(&self, role: ParticipantId) -> String {
        quote(&self.players[role.index()].name)
    }

    pub fn quote_message(&self, message: MessageId) -> String {
        quote(&self.messages.names[message.index()])
    }
}

/// For each node, those that lead to it without passing an exit. An `Enter` or a `par` leads to what
/// follows it too.
pub(super) struct Predecessors(Vec<Vec<NodeId>>);

impl Predecessors {
    pub fn new(graph: &Graph) -> Self {
        let mut predecessors = vec![Vec::new(); graph.nodes.len()];
        for (id, node) in graph.nodes.iter().enumerate() {
            match node.step {
                Step::Leave(_) | Step::Join(_) => continue,
                Step::Enter { next, .. } | Step::Par(Par { next, .. }) => predecessors[next].push(id),
                _ => {}
            }
            graph.successors(id).iter().for_each(|&next| predecessors[next].push(id));
        }
        Self(predecessors)
    }

    pub fn of(&self, node: NodeId) -> &[NodeId] {
        &self.0[node]
    }

    /// For each node, whether one of `goals` may come before its exit.
    pub fn leading_to(&self, goals: impl Iterator<Item = NodeId>) -> Vec<bool> {
        let (mut leads, mut pending) = (vec![false; self.0.len()], Vec::from_iter(goals));
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut leads[node], true) {
                pending.extend(&self.0[node]);
            }
        }
        leads
    }
}
