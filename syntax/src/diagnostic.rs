//! One diagnostic type for the terminal and the editor.

use kmc_checker::v2::{ParticipantId, Step, TransitionId};

use crate::source::Span;

macro_rules! codes {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($variant,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn as_str(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }
        }
    };
}

codes! {
    UnsafeQueue "unsafe-queue",
    StuckReceiver "stuck-receiver",
    NonExhaustiveSend "non-exhaustive-send",
    ObiViolation "obi-violation",
    IbiViolation "ibi-violation",
    MixedState "mixed-state",
    NondeterministicState "nondeterministic-state",
    StarvedReceive "starved-receive",
    DeadTransition "dead-transition",
    LimitReached "limit-reached",
    AsymmetricFamily "asymmetric-family",
    Syntax "syntax",
    UnknownParticipant "unknown-participant",
    DuplicateParticipant "duplicate-participant",
    SelfMessage "self-message",
    UnboundVariable "unbound-variable",
    UnguardedRecursion "unguarded-recursion",
    EndInChoice "end-in-choice",
    InputTooLarge "input-too-large",
    AmbiguousChoice "ambiguous-choice",
    InvalidChoice "invalid-choice",
    NonTailRecursion "non-tail-recursion",
    UnknownProtocol "unknown-protocol",
    DuplicateProtocol "duplicate-protocol",
    ArgumentMismatch "argument-mismatch",
    InvalidConnection "invalid-connection",
    UnreachableStatement "unreachable-statement",
    UnusedRole "unused-role",
    UnsupportedFeature "unsupported-feature",
    MissingInclude "missing-include",
    CircularInclude "circular-include",
    BlockedSend "blocked-send",
    SendAfterClose "send-after-close",
    AssertionFailed "assertion-failed",
    OutOfRange "out-of-range",
    NoEnabledBranch "no-enabled-branch",
    UnknownName "unknown-name",
    DuplicateName "duplicate-name",
    InvalidExpression "invalid-expression",
    InvalidDeclaration "invalid-declaration",
}

impl Code {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.as_str() == name)
    }

    /// Whether it is ever less than an error. Errors are never hidden.
    pub fn can_be_allowed(self) -> bool {
        matches!(
            self,
            Self::NonExhaustiveSend
                | Self::ObiViolation
                | Self::IbiViolation
                | Self::MixedState
                | Self::NondeterministicState
                | Self::StarvedReceive
                | Self::DeadTransition
                | Self::LimitReached
                | Self::AsymmetricFamily
                | Self::Syntax
                | Self::AmbiguousChoice
                | Self::UnreachableStatement
                | Self::UnusedRole
                | Self::UnsupportedFeature
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
    /// Full sentences that stand alone, with names and messages in backticks where they need it.
    pub message: String,
    /// A few words to print under the span in a terminal.
    pub label: Option<String>,
    /// What to try next, where the message does not already say.
    pub help: Option<String>,
    pub related: Vec<Related>,
    /// The execution that shows the problem. It is `Some` and empty for a fault at the start.
    pub trace: Option<Vec<Step>>,
    /// The send whose message is left unread at the end of the trace.
    pub unread: Option<TransitionId>,
    /// The transition at `span`, which in a global protocol several share.
    pub on: Option<TransitionId>,
    /// Those whom the problem leaves waiting for ever at the end of the trace. The owner of `on` is first.
    pub stuck: Vec<ParticipantId>,
    /// Those whom the problem is about where `on` does not tell, as for an assertion.
    pub about: Vec<ParticipantId>,
    /// Edits whose meaning is clear from the text alone.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn new(code: Code, severity: Severity, span: Span, message: impl Into<String>) -> Self {
        let (message, related, fixes) = (message.into(), Vec::new(), Vec::new());
        Self {
            code,
            severity,
            span,
            message,
            label: None,
            help: None,
            related,
            trace: None,
            unread: None,
            on: None,
            stuck: Vec::new(),
            about: Vec::new(),
            fixes,
        }
    }

    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self::new(code, Severity::Error, span, message)
    }

    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Related { span, message: message.into() });
        self
    }

    /// Adds a fix that writes `text` in place of each of `spans`.
    pub fn with_fix(
        mut self,
        title: impl Into<String>,
        spans: impl IntoIterator<Item = Span>,
        text: &str,
    ) -> Self {
        let edits = spans.into_iter().map(|span| Edit { span, text: text.to_owned() }).collect();
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}
