//! Protocols, with room for what their names stand for.
//! Blocks lie in a list, so nothing that walks them recurses.

use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::problems::Problems;
use kmc_syntax::source::{FileId, Sources, Span};

use crate::Feature;
use crate::numbers::Expression;

/// One file.
#[derive(Default)]
pub(super) struct Module {
    /// The parts of the name after `module`.
    pub name: Vec<Span>,
    pub imports: Vec<Import>,
    /// The names that `sig` declares.
    pub signatures: Vec<Span>,
    /// The names that `type` and `data` declare.
    pub types: Vec<Span>,
    /// A name of either kind, and the quoted name of what it stands for.
    pub definitions: Vec<[Span; 2]>,
    /// Positions among the protocols of all files.
    pub protocols: std::ops::Range<usize>,
    /// Set when unreadable text may have defined a protocol, so that none is called unknown.
    pub lost_definition: bool,
}

pub(super) struct Import {
    /// That of the path.
    pub span: Span,
    pub path: Vec<Span>,
    pub alias: Option<Span>,
    pub file: Result<FileId, Box<Diagnostic>>,
}

#[derive(Default)]
pub(super) struct Protocol {
    pub name: Option<Span>,
    /// The keywords before the name.
    pub keywords: Span,
    pub span: Span,
    /// Whether it is only a part of others: marked `aux` and, once names are resolved, never delegated.
    pub aux: bool,
    pub parameters: Vec<Parameter>,
    pub roles: Vec<Span>,
    /// In step with the roles.
    pub reliable: Vec<bool>,
    /// Whether its other roles may crash, and `crash` is no ordinary label.
    pub has_crashes: bool,
    /// Whether its roles start with no connections.
    pub is_explicit: bool,
    /// The first use of each feature that can be ignored.
    pub ignorable: Vec<(Feature, Span)>,
    /// The names in its indices.
    pub numbers: Vec<Number>,
    /// Whether all its parameters and roles are known.
    pub whole_header: bool,
    /// Whether each block has its braces and a statement that was understood, so that scopes are as meant.
    pub well_nested: bool,
    /// The body comes first, and each block after the one around it.
    pub blocks: Vec<Block>,
    pub problems: Problems,
}

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub name: Span,
    /// A `sig` stands for a message, and a `type` for a payload.
    pub is_signature: bool,
}

/// The use of a constant, or of the variable of a `binder`.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub span: Span,
    pub binder: Option<Span>,
}

/// A position in [`Protocol::blocks`].
pub(super) type BlockId = usize;

#[derive(Default)]
pub(super) struct Block {
    pub span: Span,
    pub statements: Vec<Statement>,
}

/// A use of a name, with the position of what it stands for once that is known.
#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub span: Span,
    pub target: Option<usize>,
}

impl From<Span> for Reference {
    fn from(span: Span) -> Self {
        Self { span, target: None }
    }
}

/// `A`, `W[I]` or `W[1,K]`.
pub(super) struct Role {
    pub span: Span,
    pub name: Reference,
    pub indices: Option<Box<Range>>,
}

/// It has both its ends.
pub(super) struct Range {
    pub low: Expression,
    pub high: Expression,
}

/// `W[I:1,K]`
pub(super) struct Binder {
    pub span: Span,
    pub role: Reference,
    pub name: Span,
    pub values: Range,
}

pub(super) enum Statement {
    Transfer(Transfer),
    /// Without a chooser, this also holds the blocks of a statement that was not understood.
    Choice {
        header: Span,
        chooser: Option<Role>,
        branches: Vec<BlockId>,
    },
    Par {
        header: Span,
        blocks: Vec<BlockId>,
    },
    /// The binders advance together.
    Foreach {
        header: Span,
        binders: Vec<Binder>,
        body: BlockId,
    },
    Rec {
        label: Option<Span>,
        body: BlockId,
    },
    /// The target is the body of the `rec`.
    Continue {
        span: Span,
        label: Reference,
    },
    Do(Call),
}

impl Statement {
    pub fn blocks(&self) -> &[BlockId] {
        match self {
            Self::Choice { branches: blocks, .. } | Self::Par { blocks, .. } => blocks,
            Self::Rec { body, .. } | Self::Foreach { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Send,
    /// At its keyword.
    Connect(Span),
    Disconnect,
}

pub(super) struct Transfer {
    pub span: Span,
    pub verb: Verb,
    /// A send always has one.
    pub message: Option<Message>,
    pub from: Option<Role>,
    pub to: Vec<Role>,
}

pub(super) struct Call {
    pub span: Span,
    pub path: Vec<Span>,
    /// Known only if the arguments fit.
    pub target: Option<usize>,
    pub arguments: Vec<Message>,
    pub roles: Vec<Role>,
    pub whole: bool,
}

/// `label(payload)`, either of which may be absent.
pub(super) struct Message {
    pub span: Span,
    pub label: Vec<Span>,
    pub payload: Option<Payload>,
}

pub(super) struct Payload {
    /// Without the brackets.
    pub span: Span,
    pub elements: Vec<Element>,
}

/// `name: sort`, or `Protocol@Role` for a session that is handed on.
pub(super) struct Element {
    pub name: Option<Span>,
    /// Empty for `()`.
    pub sort: Vec<Span>,
    pub delegated: Option<Span>,
}

impl Module {
    /// Where it shows that it is of use to others: its name, or else its first declaration.
    pub fn anchor(&self) -> Option<Span> {
        let name = self.name.first().zip(self.name.last()).map(|(first, &last)| first.to(last));
        name.or(self.types.iter().chain(&self.signatures).min().copied())
    }
}

impl Protocol {
    pub fn anchor(&self) -> Span {
        self.name.unwrap_or(self.keywords)
    }
}

/// A dotted name.
pub(super) fn spell(sources: &Sources, path: &[Span]) -> String {
    path.iter().map(|&part| sources.text(part)).collect::<Vec<_>>().join(".")
}
