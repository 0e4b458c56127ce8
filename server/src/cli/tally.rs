//! The verdicts of a whole run: its summary line and its exit status.

use super::exit::Exit;
use super::output::BOLD;
use super::text::style;
use crate::report::Status;
use crate::report::text::{count, thousands};

#[derive(Default)]
pub struct Tally {
    verdicts: Vec<Status>,
    unreadable: usize,
}

impl Tally {
    pub fn add(&mut self, status: Status) {
        self.verdicts.push(status);
    }

    pub fn add_unreadable(&mut self) {
        self.unreadable += 1;
    }

    pub fn systems(&self) -> usize {
        self.verdicts.len()
    }

    pub fn exit(&self) -> Exit {
        let least = if self.unreadable > 0 { Exit::Invalid } else { Exit::Success };
        self.verdicts.iter().map(|&status| status.into()).fold(least, Exit::max)
    }

    /// `checked 12 systems: 10 safe, 2 unsafe`, after an empty line.
    pub fn line(&self, was_interrupted: bool) -> String {
        let part = |status: Status| {
            let (number, style) =
                (self.verdicts.iter().filter(|&&other| other == status).count(), style(status));
            (number > 0).then(|| format!("{style}{} {}{style:#}", thousands(number as u64), status.as_str()))
        };
        let parts = [Status::Safe, Status::Unsafe, Status::Unknown, Status::Invalid].map(part);
        let parts = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let mut line = format!("\n{BOLD}checked {}{BOLD:#}", count(self.systems(), "system"));
        if !parts.is_empty() {
            line += &format!(": {parts}");
        }
        if self.unreadable > 0 {
            line += &format!("; {} could not be read", count(self.unreadable, "path"));
        }
        line + if was_interrupted { "; interrupted\n" } else { "\n" }
    }
}
