//! From the reference's protocols to the checker's systems, and between their ids.

use kmc_checker::v2::{self, MessageId, ParticipantId, Place, StateId, Step, TransitionId};

use crate::protocol::*;
use crate::semantics::Move;

pub fn participant(who: usize) -> ParticipantId {
    ParticipantId(who as u32)
}

pub fn place(who: usize, state: usize) -> Place {
    Place { participant: participant(who), state: StateId(state as u32) }
}

pub fn transition(protocol: &Protocol, id: BranchId) -> TransitionId {
    let earlier: usize = protocol.machines[id.who][..id.state].iter().map(|s| s.branches.len()).sum();
    TransitionId { participant: participant(id.who), index: (earlier + id.index) as u32 }
}

pub fn branch(protocol: &Protocol, id: TransitionId) -> BranchId {
    protocol.branches_of(id.participant.index()).nth(id.index as usize).expect("a transition of the system").0
}

/// The step of a trace that stands for a move, and the second that a rendezvous has.
pub fn steps(protocol: &Protocol, step: Move) -> (Step, Option<Step>) {
    let take = |id| Step::Take(transition(protocol, id));
    match step {
        Move::Put(id, _) | Move::Read(id, _) | Move::Take(id) => (take(id), None),
        Move::Meet(send, receive) => (take(send), Some(take(receive))),
        Move::Lose(id) => (Step::Lose(transition(protocol, id)), None),
        Move::Crash(who) => (Step::Crash(participant(who)), None),
    }
}

pub fn queue(queue: Queue) -> v2::Queue {
    let id = |who: u8| participant(who.into());
    match queue {
        Queue::Channel(from, to) => v2::Queue::Channel(v2::Channel { from: id(from), to: id(to) }),
        Queue::Mailbox(owner) => v2::Queue::Mailbox(id(owner)),
        Queue::Named(queue) => v2::Queue::Named(v2::QueueId(queue.into())),
    }
}

pub fn peer(peer: &Peer) -> v2::Peer {
    match *peer {
        Peer::Participant(who) => participant(who).into(),
        Peer::Queue(queue) => v2::QueueId(queue as u32).into(),
    }
}

fn discipline(options: Options) -> v2::Discipline {
    let mut discipline = v2::Discipline::default();
    discipline.capacity = options.capacity.map(|capacity| capacity as u32);
    (discipline.lossy, discipline.leftovers, discipline.go) = (options.lossy, options.leftovers, options.go);
    discipline.order = match options.order {
        Order::Fifo => v2::Order::Fifo,
        Order::Unordered => v2::Order::Unordered,
        Order::Selective => v2::Order::Selective,
    };
    discipline
}

fn action(protocol: &Protocol, id: BranchId) -> v2::Action {
    let Branch { action, block, .. } = protocol.branch(id);
    match action {
        Action::Send(to, label) => v2::Action::Send(peer(to), MessageId((*label).into())),
        Action::Receive(from, label) => v2::Action::Receive(peer(from), MessageId((*label).into())),
        Action::Do => v2::Action::Silent(v2::NameId(0)),
        Action::Else => {
            let rivals =
                protocol.branches_at(id.who, id.state).filter(|(rival, b)| *rival != id && b.block == *block);
            v2::Action::Else(rivals.map(|(rival, _)| transition(protocol, rival).index).collect())
        }
        Action::Close(peers) => v2::Action::Close(peers.iter().map(peer).collect()),
        Action::Closed(peers) => v2::Action::Closed(peers.iter().map(peer).collect()),
    }
}

fn automaton(protocol: &Protocol, who: usize) -> v2::Automaton {
    let transitions = protocol.branches_of(who).map(|(id, branch)| {
        v2::Transition::new(StateId(id.state as u32), action(protocol, id), StateId(branch.to as u32))
    });
    let machine = &protocol.machines[who];
    let mut automaton = v2::Automaton::new(machine.len() as u32, StateId(0), transitions.collect());
    for (id, state) in (0..).map(StateId).zip(machine) {
        let kind = match state.kind {
            Kind::Plain => continue,
            Kind::Idle => v2::StateKind::Idle,
            Kind::Discard => v2::StateKind::Discard,
            Kind::OutOfRange => v2::StateKind::OutOfRange,
            Kind::NoEnabledBranch => v2::StateKind::NoEnabledBranch,
        };
        automaton.kinds.insert(id, kind);
    }
    automaton
}

fn condition(of: &Condition) -> v2::Condition {
    match of {
        Condition::Number(number) => v2::Condition::number(*number),
        Condition::At(places) => v2::Condition::at(places.iter().map(|&(who, state)| place(who, state))),
        Condition::Crashed(set) => v2::Condition::crashed(set.iter().copied().map(participant)),
        Condition::Not(inner) => condition(inner).negated(),
        Condition::Binary(left, operator, right) => {
            let operator = match operator {
                Operator::And => v2::Operator::And,
                Operator::Or => v2::Operator::Or,
                Operator::Add => v2::Operator::Add,
                Operator::Equal => v2::Operator::Equal,
                Operator::Greater => v2::Operator::Greater,
            };
            condition(left).binary(operator, condition(right))
        }
    }
}

pub fn system(protocol: &Protocol) -> v2::System {
    let mut system = v2::System::new(protocol.participants().map(|who| automaton(protocol, who)).collect());
    system.queues = protocol.queues.iter().copied().map(discipline).collect();
    for who in protocol.participants() {
        system
            .mailboxes
            .extend(protocol.mailboxes[who].map(|options| (participant(who), discipline(options))));
        for to in protocol.participants().filter(|&to| to != who) {
            let channel = v2::Channel { from: participant(who), to: participant(to) };
            system.channels.insert(channel, discipline(protocol.channels[who][to]));
        }
    }
    for (members, at_most) in &protocol.unreliable {
        let members = members.iter().copied().map(participant).collect();
        system.unreliable.push(v2::Unreliable::new(members, at_most.map(|most| most as u32)));
    }
    for (claim, of) in &protocol.assertions {
        let claim = match claim {
            Claim::Never => v2::Claim::Never,
            Claim::Reachable => v2::Claim::Reachable,
            Claim::Eventually => v2::Claim::Eventually,
        };
        system.assertions.push(v2::Assertion::new(claim, condition(of)));
    }
    system
}
