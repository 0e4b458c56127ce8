//! How large an input may be. Beyond a limit the answer is `input-too-large`.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

pub const MAX_FILE_BYTES: usize = 16 << 20;
/// Choices inside choices. A chain of actions is not nesting.
pub const MAX_NESTING: usize = 2_000;
/// Brackets and signs inside each other, in one expression.
pub const MAX_EXPRESSION_NESTING: usize = 50;
pub const MAX_SUBGRAPH_NESTING: usize = 50;
pub const MAX_PARTICIPANTS: usize = 10_000;
/// More than a file can spell out: only branches that copy other branches get here.
pub const MAX_TRANSITIONS: usize = 5_000_000;
pub const MAX_BOUND: u32 = 1_000;
/// The most problems that reading one system reports.
pub const MAX_PROBLEMS: usize = 100;

pub fn check_size(bytes: usize) -> Result<(), Box<Diagnostic>> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let message = format!("This file is larger than the limit of {} MiB.", MAX_FILE_BYTES >> 20);
    Err(Box::new(Diagnostic::error(Code::InputTooLarge, Span::default(), message)))
}

pub fn too_large_formatted() -> Diagnostic {
    let message =
        format!("Formatted, this file would be larger than the limit of {} MiB.", MAX_FILE_BYTES >> 20);
    Diagnostic::error(Code::InputTooLarge, Span::default(), message)
}

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("Choices are nested deeper than the limit of {MAX_NESTING} levels.");
    Diagnostic::error(Code::InputTooLarge, span, message)
}

pub fn expression_too_deep(span: Span) -> Diagnostic {
    let message =
        format!("This expression is nested deeper than the limit of {MAX_EXPRESSION_NESTING} levels.");
    Diagnostic::error(Code::InputTooLarge, span, message)
}

pub fn too_many_participants(span: Span) -> Diagnostic {
    let message = format!("This system has more participants than the limit of {MAX_PARTICIPANTS}.");
    Diagnostic::error(Code::InputTooLarge, span, message)
}

pub fn too_many_transitions(span: Span) -> Diagnostic {
    let message = format!("This system has more transitions than the limit of {MAX_TRANSITIONS}.");
    Diagnostic::error(Code::InputTooLarge, span, message)
}
