//! Decides whether a system of communicating automata is safe, by k-multiparty compatibility
//! (Lange and Yoshida, CAV 2019). Automata go in; a verdict and executions come out. This crate
//! knows no text, no LSP, no async and no I/O.
//!
//! [`v2`] is the whole interface. The root offers the part of it that the paper covers.

// Each group of modules uses only those above it.
mod sets;
mod system;
mod tuning;

mod budget;
mod members;
mod step;

mod outcome;
mod storage;

mod effort;
mod merge;
mod task;

mod symmetry;

mod declared;
mod plain;

mod bounded;

mod abstraction;

mod starvation;

mod check;
mod properties;
mod replay;

pub mod v2;

mod released;

pub use released::{
    Automaton, Configuration, Finding, Options, Outcome, Problem, Progress, Proof, System, Transition,
    capacities, check, groups, lint, properties,
};
pub use v2::{
    Answer, Budget, Cancel, Channel, Direction, Flaw, Limit, Lint, Memo, MessageId, ParticipantId, Place,
    Property, StateId, Stats, Table, TransitionId, Verdict, Witness,
};
