//! Exit statuses.

use std::process::ExitCode;

use crate::report::Status;

/// Ordered so that the greatest is the status of the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success,
    Unknown,
    /// Unsafe, or whatever else a command was asked to find.
    Failure,
    /// Invalid or unreadable input, wrong usage, or output that cannot be written.
    Invalid,
    ClosedPipe,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Safe => Self::Success,
            Status::Unsafe => Self::Failure,
            Status::Unknown => Self::Unknown,
            Status::Invalid => Self::Invalid,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Success => 0,
            Exit::Failure => 1,
            Exit::Invalid => 2,
            Exit::Unknown => 3,
            // What a shell reports for a process that the signal ends.
            Exit::ClosedPipe => 141,
        })
    }
}
