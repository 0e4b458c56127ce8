//! The whole interface: systems with silent steps, declared queues, crashes and assertions.

pub use crate::budget::{Budget, Cancel, Limit};
pub use crate::check::{Memo, Options, Progress, capacities, check, least_capacity};
pub use crate::outcome::{AssertionResult, Finding, Outcome, Problem, Proof, Stats, Verdict};
pub use crate::properties::{
    Answer, Flaw, Knot, Property, Reordering, Table, Witness, properties, reorderings,
};
pub use crate::step::{Configuration, Step};
pub use crate::symmetry::{Obstacle, asymmetry};
pub use crate::system::{
    Action, Assertion, Automaton, Channel, Claim, Condition, Direction, Discipline, Exchange, Extension,
    Lint, MessageId, NameId, Operator, Order, ParticipantId, Peer, Place, Queue, QueueId, StateId, StateKind,
    System, Term, Transition, TransitionId, Unreliable, lint,
};

#[doc(hidden)]
pub use crate::abstraction::abstraction_alone;
pub use crate::system::group::groups;
#[doc(hidden)]
pub use crate::tuning::{Rule, Tuning, Turn};

/// Holds a program's logs to a system.
pub mod replay {
    pub use crate::replay::{Act, Event, Obstacle, Options, Origin, Refusal, Replay, Run, Stop};
}
