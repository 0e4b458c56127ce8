//! The check of one document: its input, its searches, and their results.

pub mod details;
pub mod input;
pub mod pool;
pub mod results;
pub mod search;
pub mod session;
mod small;

pub type Latest = Option<std::sync::Arc<results::Results>>;
