//! The engine for systems that use more than the paper has: declared queues, silent steps, closing,
//! crashes and assertions. docs/verdicts.md has the argument for it.

mod attempt;
mod certain;
mod decide;
pub(crate) mod reduction;
mod search;
mod symmetry;
pub(crate) mod tables;
pub(crate) mod witness;

pub(crate) use self::decide::{capacities, decide};
