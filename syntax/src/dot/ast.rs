//! Typed views of the tree. Any part may be absent, since a tree keeps what is half typed.

use std::borrow::Cow;

use super::text::{Text, inside};
use super::{SyntaxKind, Token};
use crate::source::Span;
use crate::tree::{AstNode, ast_enum, ast_nodes};

ast_nodes! { SyntaxKind:
    /// `digraph Role {...}`
    Graph,
    /// `subgraph name {...}`, or the braces alone.
    Subgraph,
    /// `edge [label="B!m()"]`, or the same for `node` or `graph`.
    Defaults,
    /// `rankdir = LR`
    Setting,
    /// `0 -> 1 -> 2 [label="B!m()"]`, or one of its ends alone.
    Chain,
    /// `0`, or `0, 1`.
    States,
    /// A node of the graph, with any port.
    State,
    Attribute,
    /// A name, a number, HTML, or strings joined by `+`.
    Id,
}

ast_enum! { SyntaxKind: Statement = Defaults | Setting | Chain }
ast_enum! { SyntaxKind: End = States | Subgraph }

impl<'t> Graph<'t> {
    fn word(self, word: &str) -> Option<Token<'t>> {
        self.0.tokens().take(2).find(|token| token.text().eq_ignore_ascii_case(word))
    }

    /// The word `digraph`.
    pub fn keyword(self) -> Option<Token<'t>> {
        self.word("digraph")
    }

    pub fn is_strict(self) -> bool {
        self.word("strict").is_some()
    }

    pub fn name(self) -> Option<Id<'t>> {
        self.0.nodes().next().and_then(Id::cast)
    }

    pub fn is_opened(self) -> bool {
        self.0.token(SyntaxKind::LeftBrace).is_some()
    }

    pub fn statements(self) -> impl Iterator<Item = Statement<'t>> {
        self.0.children()
    }
}

impl<'t> Subgraph<'t> {
    pub fn name(self) -> Option<Id<'t>> {
        self.0.nodes().next().and_then(Id::cast)
    }

    /// Whether Graphviz draws a box around it.
    pub fn is_cluster(self) -> bool {
        self.name().is_some_and(|name| name.spelling().starts_with("cluster"))
    }

    pub fn statements(self) -> impl Iterator<Item = Statement<'t>> {
        self.0.children()
    }
}

impl Statement<'_> {
    /// An error inside one of its subgraphs does not count.
    pub fn is_whole(self) -> bool {
        self.syntax().elements().all(|it| it.kind() != SyntaxKind::Fault)
    }
}

fn attributes<'t>(statement: super::Node<'t>) -> impl Iterator<Item = (Cow<'t, str>, Id<'t>)> {
    statement.children::<Attribute>().filter_map(|it| pair(it.0))
}

fn pair<'t>(node: super::Node<'t>) -> Option<(Cow<'t, str>, Id<'t>)> {
    let mut ids = node.children::<Id>();
    Some((ids.next()?.spelling(), ids.next()?))
}

impl<'t> Defaults<'t> {
    /// Whether it starts with `edge`, `node` or `graph`.
    pub fn is_for(self, what: &str) -> bool {
        self.0.tokens().next().is_some_and(|it| it.text().eq_ignore_ascii_case(what))
    }

    pub fn attributes(self) -> impl Iterator<Item = (Cow<'t, str>, Id<'t>)> {
        attributes(self.0)
    }
}

impl<'t> Setting<'t> {
    pub fn attribute(self) -> Option<(Cow<'t, str>, Id<'t>)> {
        pair(self.0)
    }
}

impl<'t> Chain<'t> {
    /// What stands before, between and after the arrows.
    pub fn ends(self) -> impl Iterator<Item = End<'t>> {
        self.0.children()
    }

    pub fn attributes(self) -> impl Iterator<Item = (Cow<'t, str>, Id<'t>)> {
        attributes(self.0)
    }
}

impl<'t> States<'t> {
    pub fn names(self) -> impl Iterator<Item = Id<'t>> {
        self.0.children::<State>().filter_map(|state| state.0.child())
    }
}

impl<'t> Id<'t> {
    fn tokens(self) -> impl Iterator<Item = Token<'t>> + Clone {
        self.0.tokens().filter(|token| token.kind() != SyntaxKind::Punctuation)
    }

    /// What `+` joins, each as it is written, without its quotes.
    pub fn pieces(self) -> impl Iterator<Item = (&'t str, Span)> {
        self.tokens().map(inside)
    }

    /// Without the outermost quotes.
    pub fn inside(self) -> Span {
        self.pieces().map(|piece| piece.1).reduce(Span::to).expect("no node is empty")
    }

    /// What tells it from other ids.
    pub fn spelling(self) -> Cow<'t, str> {
        Text::new(self.tokens()).plain
    }

    /// What a picture shows of it.
    pub fn text(self) -> Text<'t> {
        Text::new(self.tokens()).shown()
    }

    /// Whether it is HTML with elements in it, and not only text.
    pub fn has_markup(self) -> bool {
        self.tokens().any(|token| token.kind() == SyntaxKind::Html && inside(token).0.contains('<'))
    }
}
