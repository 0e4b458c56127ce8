//! Typed views of the tree. Any part may be absent, since a tree keeps what is half typed.

use kmc_checker::v2::Direction;

use super::{SyntaxKind, Token};
use crate::tree::{Node, ast_nodes};

ast_nodes! { SyntaxKind:
    /// `scm Name :`
    Header,
    /// `nb_channels = 2 ;`
    ChannelCount,
    /// `lossy : 0, 1`
    Lossy,
    /// `parameters : real a ; real b ;`
    Parameters,
    Automaton,
    /// `initial : 0`
    Initial,
    /// `state 0 :` and its transitions.
    State,
    /// `to 1 : when true , 0 ! a ;`
    Transition,
    /// `0 ! a`
    Action,
    BadStates,
    /// `(automaton a : in 0 : true automaton b : in 1 : true)`
    Bad,
    /// `automaton a : in 0 : true in 1 : true`
    BadPlaces,
}

/// The words and numbers that are no keywords.
fn names(node: Node<'_, SyntaxKind>) -> impl Iterator<Item = Token<'_>> {
    node.tokens().filter(|token| matches!(token.kind(), SyntaxKind::Word | SyntaxKind::Number))
}

impl<'t> ChannelCount<'t> {
    pub fn count(self) -> Option<Token<'t>> {
        names(self.0).next()
    }
}

impl<'t> Lossy<'t> {
    pub fn channels(self) -> impl Iterator<Item = Token<'t>> {
        names(self.0)
    }
}

impl<'t> Parameters<'t> {
    pub fn messages(self) -> impl Iterator<Item = Token<'t>> {
        names(self.0)
    }
}

impl<'t> Automaton<'t> {
    pub fn name(self) -> Option<Token<'t>> {
        names(self.0).next()
    }

    pub fn initial(self) -> Option<Initial<'t>> {
        self.0.child()
    }

    pub fn states(self) -> impl Iterator<Item = State<'t>> {
        self.0.children()
    }
}

impl<'t> Initial<'t> {
    pub fn states(self) -> impl Iterator<Item = Token<'t>> {
        names(self.0)
    }
}

impl<'t> State<'t> {
    pub fn name(self) -> Option<Token<'t>> {
        names(self.0).next()
    }

    pub fn transitions(self) -> impl Iterator<Item = Transition<'t>> {
        self.0.children()
    }
}

impl<'t> Transition<'t> {
    pub fn target(self) -> Option<Token<'t>> {
        names(self.0).next()
    }

    pub fn action(self) -> Option<Action<'t>> {
        self.0.child()
    }

    pub fn is_whole(self) -> bool {
        self.0.elements().all(|it| it.kind() != SyntaxKind::Fault)
    }
}

impl<'t> Action<'t> {
    pub fn channel(self) -> Option<Token<'t>> {
        names(self.0).next()
    }

    pub fn operator(self) -> Option<(Direction, Token<'t>)> {
        let token = self.0.token(SyntaxKind::Punctuation)?;
        Some((if token.text() == "!" { Direction::Send } else { Direction::Receive }, token))
    }

    pub fn message(self) -> Option<Token<'t>> {
        names(self.0).nth(1)
    }
}

impl<'t> BadStates<'t> {
    pub fn all(self) -> impl Iterator<Item = Bad<'t>> {
        self.0.children()
    }
}

impl<'t> Bad<'t> {
    pub fn automata(self) -> impl Iterator<Item = BadPlaces<'t>> {
        self.0.children()
    }
}

impl<'t> BadPlaces<'t> {
    pub fn automaton(self) -> Option<Token<'t>> {
        names(self.0).next()
    }

    pub fn states(self) -> impl Iterator<Item = Token<'t>> {
        names(self.0).skip(1)
    }
}
