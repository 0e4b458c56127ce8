//! What became of some logs.

use kmc_checker::v2::Step;
use kmc_checker::v2::replay::Origin;
use kmc_report::replay::{Explanation, Spelt};
use kmc_report::text::{count, thousands};
use kmc_syntax::diagnostic::Related;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Follows,
    Violation,
    Unreadable,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Violation,
    Incomplete,
    Unreadable,
    /// With the limit's name.
    Limit(&'static str),
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// The first thing that went wrong, at which reading stopped.
    pub finding: Option<Box<Finding>>,
    /// How many were read, without those `skipped` because their participant is not followed.
    pub events: u64,
    pub skipped: u64,
    /// Only where there can be several.
    pub conversations: Option<usize>,
    /// If coverage is asked for, and the logs follow the model.
    pub untaken: Option<Vec<Related>>,
    /// If it is asked for, and there is one conversation. It goes as far as the logs fit.
    pub execution: Vec<(Step, Option<Origin>)>,
}

#[derive(Debug)]
pub struct Finding {
    pub kind: Kind,
    /// Its line is 0 where it concerns no line.
    pub origin: Origin,
    /// The line, unless it has been forgotten.
    pub text: Option<String>,
    pub event: Option<Spelt>,
    pub conversation: Option<String>,
    pub explanation: Explanation,
    /// The last few events of its conversation.
    pub before: Vec<(Origin, Spelt)>,
}

impl Verdict {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Follows => "follows",
            Self::Violation => "violation",
            Self::Unreadable => "unreadable",
            Self::Unknown => "unknown",
        }
    }
}

impl Finding {
    pub(super) fn new(kind: Kind, origin: Origin, message: String) -> Box<Self> {
        let explanation = Explanation { message, ..Explanation::default() };
        Box::new(Self {
            kind,
            origin,
            text: None,
            event: None,
            conversation: None,
            explanation,
            before: Vec::new(),
        })
    }
}

impl Outcome {
    pub fn verdict(&self) -> Verdict {
        match self.finding.as_ref().map(|it| it.kind) {
            None => Verdict::Follows,
            Some(Kind::Violation | Kind::Incomplete) => Verdict::Violation,
            Some(Kind::Unreadable) => Verdict::Unreadable,
            Some(Kind::Limit(_)) => Verdict::Unknown,
        }
    }

    /// `12 events in 3 conversations`.
    pub fn extent(&self) -> String {
        let mut text = count(self.events as usize, "event");
        text.extend(self.conversations.map(|it| format!(" in {}", count(it, "conversation"))));
        text.extend(
            (self.skipped > 0).then(|| format!(", and {} of others skipped", thousands(self.skipped))),
        );
        text
    }
}
