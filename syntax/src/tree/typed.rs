//! The macros that write a notation's kinds and typed nodes.

use super::{Kind, Node};
use crate::source::Span;

/// A node that is known to be of one kind, or of one of a few.
pub trait AstNode<'t>: Copy {
    type Kind: Kind;

    fn cast(node: Node<'t, Self::Kind>) -> Option<Self>;
    fn syntax(self) -> Node<'t, Self::Kind>;

    fn span(self) -> Span {
        self.syntax().span()
    }
}

/// `kinds! { pub enum SyntaxKind { Blank, Comment, Name } blanks: Blank; comments: Comment; }`
macro_rules! kinds {
    (
        $(#[$meta:meta])* pub enum $name:ident { $($(#[$doc:meta])* $kind:ident),* $(,)? }
        blanks: $($blank:ident)|+;
        comments: $($comment:ident)|+;
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum $name { $($(#[$doc])* $kind),* }

        impl $crate::tree::Kind for $name {
            #[inline]
            fn from_raw(raw: u8) -> Self {
                match raw {
                    $(raw if raw == Self::$kind as u8 => Self::$kind,)*
                    _ => unreachable!("a tree holds only its own kinds"),
                }
            }

            #[inline]
            fn to_raw(self) -> u8 {
                self as u8
            }

            #[inline]
            fn is_trivia(self) -> bool {
                matches!(self, $(Self::$blank)|+ | $(Self::$comment)|+)
            }

            #[inline]
            fn is_comment(self) -> bool {
                matches!(self, $(Self::$comment)|+)
            }
        }
    };
}

/// `ast_nodes! { SyntaxKind: Choice, Action }` wraps the nodes of those kinds in structs of those names.
macro_rules! ast_nodes {
    ($kinds:ident: $($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name<'t>($crate::tree::Node<'t, $kinds>);

        impl<'t> $crate::tree::AstNode<'t> for $name<'t> {
            type Kind = $kinds;

            #[inline]
            fn cast(node: $crate::tree::Node<'t, $kinds>) -> Option<Self> {
                (node.kind() == $kinds::$name).then_some(Self(node))
            }

            #[inline]
            fn syntax(self) -> $crate::tree::Node<'t, $kinds> {
                self.0
            }
        }
    )*};
}

/// `ast_enum! { SyntaxKind: Step = Choice | Action }` is any one of those typed nodes or enums.
macro_rules! ast_enum {
    ($kinds:ident: $(#[$doc:meta])* $name:ident = $($variant:ident)|+) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name<'t> { $($variant($variant<'t>)),+ }

        impl<'t> $crate::tree::AstNode<'t> for $name<'t> {
            type Kind = $kinds;

            #[inline]
            fn cast(node: $crate::tree::Node<'t, $kinds>) -> Option<Self> {
                $(if let Some(it) = <$variant as $crate::tree::AstNode>::cast(node) {
                    return Some(Self::$variant(it));
                })+
                None
            }

            #[inline]
            fn syntax(self) -> $crate::tree::Node<'t, $kinds> {
                match self { $(Self::$variant(it) => $crate::tree::AstNode::syntax(it)),+ }
            }
        }
    };
}

pub(crate) use {ast_enum, ast_nodes, kinds};
