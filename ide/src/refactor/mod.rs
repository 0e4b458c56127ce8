//! Refactorings: edits that no diagnostic asks for.

pub mod convert;
pub mod dual;
pub mod extract;
pub mod minimise;
pub mod project;

/// A refactoring that cannot be done now, with the reason.
#[derive(Debug, PartialEq, Eq)]
pub struct Refusal {
    pub title: String,
    pub reason: String,
}
