//! Where each name is written and what it stands for, in any notation and on half-typed text.

use kmc_checker::v2::{Direction, ParticipantId, StateId};
use kmc_syntax::source::{FileId, Span};

/// A position in [`Symbols::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// For a message, its spelling with the payload. An unnamed machine goes by its index.
    pub name: String,
    pub kind: SymbolKind,
    /// The position in `Lowered::models` of the system that it belongs to.
    pub model: u32,
    /// A participant's header, a variable's binder, or a state's first mention as a source (else its
    /// first mention). Messages have none, nor do names that are used but not defined.
    pub definition: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Protocol,
    /// `id` is `None` for a partner that is not defined. A family is one symbol, with its first member.
    Participant {
        id: Option<ParticipantId>,
    },
    State {
        owner: SymbolId,
        state: StateId,
    },
    /// `scope` runs from the binder to the comma, brace or participant that ends its body. An
    /// unbound variable has an empty scope, and no state. Nor has one whose `owner` is a definition.
    Variable {
        owner: SymbolId,
        state: Option<StateId>,
        scope: Span,
    },
    /// One spelling on one channel, less its arguments. Where one action serves several channels, as
    /// in a definition, they share the symbol, which names the first. On a named queue, both ends are
    /// the queue. In a definition that nobody calls, an end may be the definition or a parameter.
    Message {
        from: SymbolId,
        to: SymbolId,
    },
    /// `value` is `None` for a number that is not defined, or cannot be computed.
    Constant {
        value: Option<i64>,
    },
    /// `Name(parameters) = process`.
    Definition,
    /// `owner` is its definition. One that is not a number is a participant, family, queue or label.
    Parameter {
        owner: SymbolId,
        scope: Span,
        is_number: bool,
    },
    /// The `i` of `i: 1..N` anywhere but among parameters. `owner` is the participant, definition or
    /// queue that it is written in.
    Binder {
        owner: SymbolId,
        scope: Span,
    },
    /// One name in the whole system, defined by its first `@name` in a process. Occurrences leave
    /// out the `@`. The built-in `idle`, `end` and `crashed` are keywords.
    Mark,
    /// A named queue, or a family of them.
    Queue,
    /// The name after `do`, one in the whole system.
    Silent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Definition,
    Reference,
    /// A participant given by its number, which a rename leaves alone.
    Index,
    /// The `.outputs` of an unnamed machine: a name would go after it.
    Unnamed,
    Send,
    Receive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// For a message, the label alone.
    pub span: Span,
    pub symbol: SymbolId,
    pub role: Role,
    /// A message's payload, without its brackets.
    pub payload: Option<Span>,
}

/// A send or receive as far as it has been typed: at least its partner and direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Action {
    pub span: Span,
    /// A participant or a definition.
    pub owner: SymbolId,
    /// A participant, a queue or a parameter. An action with `*` for a partner is not listed.
    pub partner: SymbolId,
    pub direction: Direction,
    /// The `!` or `?`.
    pub operator: Span,
    pub message: Option<SymbolId>,
    /// The first state that it leaves, in a family's first member. Branches of one choice share it.
    /// In a definition there is none.
    pub from: Option<StateId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutlineItem {
    pub symbol: SymbolId,
    /// The whole item, which holds `name`.
    pub span: Span,
    pub name: Span,
    /// The position in [`Symbols::outline`] of the item around it, which comes earlier.
    pub parent: Option<u32>,
}

/// Every list but `symbols`, `headings` and `links` is in source order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbols {
    pub symbols: Vec<Symbol>,
    pub occurrences: Vec<Occurrence>,
    pub actions: Vec<Action>,
    pub keywords: Vec<Span>,
    pub comments: Vec<Span>,
    /// Definitions and choices, outer before inner. Those that span several lines can be folded.
    pub regions: Vec<Span>,
    /// Constants, queues, definitions and participants, each followed by its recursion variables or
    /// its states.
    pub outline: Vec<OutlineItem>,
    /// What introduces a definition, family, queue, constant, parameter or binder, by symbol:
    /// `Sending(window: 0..W)`, `Worker[i: 1..N]`, `queue jobs (go)`, `const N = 3`, `i: 1..N`.
    pub headings: Vec<(SymbolId, Span)>,
    /// Each name of a module that was read, with its file.
    pub links: Vec<(Span, FileId)>,
}

impl Symbols {
    pub fn add(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId(self.symbols.len() as u32 - 1)
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    pub fn heading(&self, id: SymbolId) -> Option<Span> {
        self.headings.binary_search_by_key(&id, |it| it.0).ok().map(|at| self.headings[at].1)
    }

    /// A definition's parameters, in order.
    pub fn parameters(&self, definition: SymbolId) -> impl Iterator<Item = SymbolId> {
        let is_own = move |id: &SymbolId| matches!(self.symbol(*id).kind, SymbolKind::Parameter { owner, .. } if owner == definition);
        (0..self.symbols.len() as u32).map(SymbolId).filter(is_own)
    }

    pub fn mention(&mut self, span: Span, symbol: SymbolId, role: Role) {
        self.occurrences.push(Occurrence { span, symbol, role, payload: None });
    }

    /// The occurrence that a cursor touches, on its name or its payload.
    pub fn at(&self, file: FileId, offset: u32) -> Option<&Occurrence> {
        let after = self.occurrences.partition_point(|it| (it.span.file, it.span.start) <= (file, offset));
        let last = self.occurrences[..after].last()?;
        let whole = Span { end: last.payload.unwrap_or(last.span).end, ..last.span };
        whole.touches(file, offset).then_some(last)
    }

    pub fn occurrences_of(&self, symbol: SymbolId) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |occurrence| occurrence.symbol == symbol)
    }

    /// Puts the lists in source order, for a front end that filled them in another.
    pub fn sort(&mut self) {
        self.occurrences.sort_by_key(|occurrence| occurrence.span);
        self.actions.sort_by_key(|action| action.span);
        self.headings.sort();
        self.keywords.sort();
        self.comments.sort();
        self.regions.sort_by_key(|region| (region.file, region.start, std::cmp::Reverse(region.end)));
    }
}
