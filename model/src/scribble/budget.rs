//! Bounds the work on one file, since a short text can stand for a huge system.

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits;
use kmc_syntax::source::Span;

/// Messages, choices and jumps in one protocol, once every `do`, `foreach` and `par` is written out.
pub(super) const MAX_NODES: usize = 200_000;
/// States in the projection of one role.
pub(super) const MAX_STATES: usize = 100_000;
/// Steps of unfolding, projecting and comparing for one protocol.
const MAX_STEPS: usize = 20_000_000;
/// Room for a protocol that runs out, and for the others beside it.
const MAX_STEPS_IN_FILE: usize = 2 * MAX_STEPS;
/// What something that is stored costs, in steps, beside something that is only looked at.
pub(super) const STORED: usize = 20;

#[derive(Clone, Copy, Debug)]
pub(super) enum TooLarge {
    Nodes,
    Interleavings,
    Participants,
    States,
    Steps,
    File,
}

pub(super) type Bounded<T> = Result<T, TooLarge>;

#[derive(Default)]
pub(super) struct Budget {
    in_file: usize,
    in_protocol: usize,
}

impl Budget {
    pub fn start_protocol(&mut self) {
        self.in_protocol = 0;
    }

    pub fn spend(&mut self, steps: usize) -> Bounded<()> {
        self.in_file = self.in_file.saturating_add(steps);
        self.in_protocol = self.in_protocol.saturating_add(steps);
        if self.in_protocol > MAX_STEPS {
            return Err(TooLarge::Steps);
        }
        if self.in_file > MAX_STEPS_IN_FILE { Err(TooLarge::File) } else { Ok(()) }
    }
}

impl TooLarge {
    pub fn at(self, span: Span) -> Diagnostic {
        let message = match self {
            Self::Nodes => format!(
                "With each `do` and range written out, this protocol is longer than the limit of {MAX_NODES} statements."
            ),
            Self::Interleavings => format!(
                "With the blocks of each `par` interleaved, this protocol is longer than the limit of {MAX_NODES} statements."
            ),
            Self::Participants => return limits::too_many_participants(span),
            Self::States => {
                format!("The projection of a role has more states than the limit of {MAX_STATES}.")
            }
            Self::Steps => {
                format!("Projecting this protocol takes more than the limit of {MAX_STEPS} steps.")
            }
            Self::File => format!(
                "Projecting the protocols of this file takes more than the limit of {MAX_STEPS_IN_FILE} steps."
            ),
        };
        Diagnostic::error(Code::InputTooLarge, span, message)
    }
}
