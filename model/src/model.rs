//! What a text means: systems, with the name and the source of each of their parts.
//! Every front end lowers to this, and nothing after it needs to know the notation.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;

use kmc_checker::v2::{MessageId, ParticipantId, Place, StateId, System, TransitionId};
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::source::{FileId, Sources, Span};

use crate::symbols::Symbols;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    LocalTypes,
    Machines,
    /// Global protocols, whose participants are projections.
    Scribble,
    Dot,
    /// McScM's.
    Scm,
}

impl Notation {
    /// What opens a line comment that can hold a directive. A graph's go in the file that includes it.
    pub fn comment(self) -> &'static str {
        if matches!(self, Self::Scribble | Self::Scm) { "//" } else { "--" }
    }
}

/// The verdict that a file says it should get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Safe,
    Unsafe,
    Unknown,
}

impl Expected {
    pub const ALL: [Self; 3] = [Self::Safe, Self::Unsafe, Self::Unknown];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Unknown => "unknown",
        }
    }
}

/// What a global protocol may say that is never checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Refinements,
    Timing,
}

impl Feature {
    pub const ALL: [Self; 2] = [Self::Refinements, Self::Timing];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Refinements => "refinements",
            Self::Timing => "timing",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.as_str() == name)
    }
}

/// One opened file, lowered. Lowering never fails: broken text gives partial models with problems.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub sources: Sources,
    /// That of the opened file.
    pub notation: Notation,
    /// At least one, even for an empty or unreadable text.
    pub models: Vec<Model>,
    /// The file's `-- kmc: max-bound N`, with the span of the number.
    pub max_bound: Option<(u32, Span)>,
    /// The file's `-- kmc: expect VERDICT`, with the span of the verdict.
    pub expected: Option<(Expected, Span)>,
    /// Further paths by which an include led to a file that was read already.
    pub aliases: Vec<(PathBuf, FileId)>,
    /// Empty after [`crate::read`], whose callers do not navigate.
    pub symbols: Arc<Symbols>,
    /// By file, and likewise empty.
    pub trees: Vec<Option<crate::Parsed>>,
    /// The tree of each declaration that is in a comment or assumed. Likewise empty.
    pub declarations: Vec<kmc_syntax::kmc::Parse>,
    /// What it was lowered with.
    pub overrides: crate::Overrides,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Present where a file can hold several systems.
    pub name: Option<String>,
    /// Where to show what concerns the whole system: a protocol's name, or else the header of the
    /// opened file's first participant, or else its first include.
    pub anchor: Span,
    /// The system's global protocol, then those that it runs. Empty where it is the whole file.
    pub protocols: Vec<Span>,
    /// Well formed even when the text is not: what could not be understood is left out.
    pub system: Arc<System>,
    /// In step with `system.automata`.
    pub participants: Vec<Participant>,
    /// By [`MessageId`]: the message as spelt in the source, with its payload.
    pub messages: Vec<String>,
    /// The names of silent steps, by their id.
    pub silent_steps: Vec<String>,
    /// The named queues, by their id. A member of a family is called `reply[2]`.
    pub queues: Vec<Named>,
    /// The names of marks, by their position in [`Participant::marks`].
    pub marks: Vec<String>,
    /// In source order, with the values that they have after [`crate::Overrides`].
    pub constants: Vec<Constant>,
    /// Every declaration but the assertions, in the order in which they apply.
    pub declarations: Vec<Declaration>,
    /// Each whole `assert ...`, in step with the system's assertions.
    pub assertions: Vec<Span>,
    /// The keyword of each `par` of a global protocol, sorted. A state in several blocks has it as its span.
    pub pars: Vec<Span>,
    /// Whether it is a global protocol in which `crash` detects a crash.
    pub has_crash_branches: bool,
    /// Whether a global protocol or a graph spells messages, so that their [`crate::signature`] counts.
    pub has_signatures: bool,
    /// What the text has, and the system was asked to leave out.
    pub ignored: Vec<Feature>,
    /// Found without a search, in source order. Any error makes the system invalid.
    pub problems: Vec<Diagnostic>,
    /// Codes whose warnings and hints are hidden in every file of the system.
    pub allowed: Vec<Code>,
    /// Those that an included file hides in itself.
    pub allowed_in_parts: Vec<(FileId, Code)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named {
    pub name: String,
    /// Where the name is defined.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    pub name: String,
    pub value: i64,
    /// The name in its definition.
    pub span: Span,
    pub expression: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub subject: Subject,
    /// From its keyword to its end. It may be inside a comment.
    pub span: Span,
    /// The expression after `capacity`.
    pub capacity: Option<Span>,
}

/// What a declaration is about. Each list is sorted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The channels, by sender and receiver, that are in use and that no later line replaces.
    Channels(Vec<(ParticipantId, ParticipantId)>),
    /// The owners whose mailbox no later line replaces.
    Mailboxes(Vec<ParticipantId>),
    /// Positions in [`Model::queues`].
    Queues(Range<u32>),
    Unreliable(Vec<ParticipantId>),
    Idle(Vec<ParticipantId>),
}

/// The members of a family are neighbours, in order, and share their header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub family: String,
    pub index: i64,
}

/// Why a state is a fault of the text, should the system get there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    OutOfRange {
        /// The argument or index.
        span: Span,
        /// The parameter (`window`), or the family (`Worker`) if `is_index`.
        name: String,
        is_index: bool,
        value: i64,
        range: RangeInclusive<i64>,
        /// The binder that gives the range.
        declared: Span,
    },
    /// Every guard here is false, or every range empty.
    NoEnabledBranch { span: Span },
}

#[derive(Clone, Debug, Default)]
pub struct Participant {
    /// An unnamed machine goes by its index, and a member of a family is called `Worker[2]`.
    pub name: String,
    pub member: Option<Member>,
    /// The name, or `.outputs` for an unnamed machine.
    pub header: Span,
    /// The whole definition.
    pub span: Span,
    /// By state id.
    pub states: Vec<StateSource>,
    /// In step with the automaton's transitions. Several may share one source.
    pub transitions: Vec<TransitionSource>,
    /// For each state that holds values, sorted: `window = 0, peer = Server`. A member's own index
    /// is left out.
    pub values: Vec<(StateId, String)>,
    /// Positions in [`Model::marks`], sorted: each `@name`, and the name of a definition if a
    /// declaration asks about it. A machine's states go by their names alone.
    pub marks: Vec<(StateId, u32)>,
    /// Sorted.
    pub flaws: Vec<(StateId, Flaw)>,
}

#[derive(Clone, Debug, Default)]
pub struct StateSource {
    /// A machine's state name, a recursion variable or a definition, with the values that the state
    /// holds: `Sending(window = 0)`. Other positions have none.
    pub name: Option<String>,
    /// In a local type, the action, choice or `end` at this position. In a machine, the state's
    /// first mention as a source, or else its first mention.
    pub span: Span,
}

/// Transitions that differ only by member or by values have equal sources. Those of `P!(a|b)`
/// differ in `message`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransitionSource {
    /// `Server!req<int>` in a local type; the whole `q0 Server ! req q1` in a machine.
    pub span: Span,
    /// With its index. For `do` and `else`, the keyword.
    pub partner: Span,
    /// The label with its arguments and payload, or `*`. For other steps, the name or the keyword.
    pub message: Span,
}

impl Model {
    pub fn is_valid(&self) -> bool {
        self.problems.iter().all(|problem| problem.severity != Severity::Error)
    }

    pub fn hides(&self, found: &Diagnostic) -> bool {
        found.severity != Severity::Error
            && (self.allowed.contains(&found.code)
                || self.allowed_in_parts.contains(&(found.span.file, found.code)))
    }

    /// Shows a code again, whatever the files allow.
    pub fn deny(&mut self, code: Code) {
        self.allowed.retain(|&allowed| allowed != code);
        self.allowed_in_parts.retain(|&(_, allowed)| allowed != code);
    }

    pub fn participant(&self, id: ParticipantId) -> &Participant {
        &self.participants[id.index()]
    }

    pub fn message(&self, id: MessageId) -> &str {
        &self.messages[id.index()]
    }

    pub fn state(&self, place: Place) -> &StateSource {
        &self.participant(place.participant).states[place.state.index()]
    }

    /// The values that a state holds, as in `window = 0, peer = Server`.
    pub fn values(&self, place: Place) -> Option<&str> {
        of_state(&self.participant(place.participant).values, place.state).next().map(String::as_str)
    }

    pub fn marks(&self, place: Place) -> impl Iterator<Item = &str> {
        let marks = of_state(&self.participant(place.participant).marks, place.state);
        marks.map(|&mark| self.marks[mark as usize].as_str())
    }

    pub fn flaw(&self, place: Place) -> Option<&Flaw> {
        of_state(&self.participant(place.participant).flaws, place.state).next()
    }

    pub fn transition(&self, id: TransitionId) -> &TransitionSource {
        &self.participant(id.participant).transitions[id.index as usize]
    }
}

fn of_state<T>(sorted: &[(StateId, T)], state: StateId) -> impl Iterator<Item = &T> {
    let start = sorted.partition_point(|it| it.0 < state);
    sorted[start..].iter().take_while(move |it| it.0 == state).map(|it| &it.1)
}
