//! Decides whether a system of communicating automata is safe, by k-multiparty compatibility
//! (Lange and Yoshida, CAV 2019). Automata go in; a verdict and executions come out. This crate
//! knows no text, no LSP, no async and no I/O.

mod budget;
mod configuration;
mod lint;
mod outcome;
mod system;

pub use budget::{Budget, Cancel, Limit};
pub use configuration::Configuration;
pub use lint::{Lint, lint};
pub use outcome::{Finding, Outcome, Problem, Proof, Stats, Verdict};
pub use system::{
    Automaton, Channel, Direction, MessageId, ParticipantId, Place, StateId, System, Transition, TransitionId,
};
