//! Cursors into a tree. They know their place in the text but not their parent: ask the root for
//! [`Node::covering`]. Nothing here recurses.

use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};

use super::parse::Parsed;
use super::slot;
use super::{AstNode, Kind};
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Node<'t, K> {
    tree: &'t Parsed,
    index: u32,
    start: u32,
    kind: K,
}

#[derive(Clone, Copy)]
pub struct Token<'t, K> {
    tree: &'t Parsed,
    start: u32,
    end: u32,
    kind: K,
}

#[derive(Clone, Copy)]
pub enum Element<'t, K> {
    Node(Node<'t, K>),
    Token(Token<'t, K>),
}

/// A step of [`Node::walk`].
#[derive(Clone, Copy)]
pub enum Event<'t, K> {
    Enter(Node<'t, K>),
    Token(Token<'t, K>),
    Leave(Node<'t, K>),
}

impl<'t, K: Kind> Node<'t, K> {
    pub(super) fn root(tree: &'t Parsed) -> Self {
        let index = tree.slots.len() - 1;
        Self { tree, index: index as u32, start: tree.start, kind: K::from_raw(tree.slots[index].kind()) }
    }

    #[inline]
    pub fn kind(self) -> K {
        self.kind
    }

    #[inline]
    pub fn span(self) -> Span {
        let length = self.tree.slots[self.index as usize].length();
        Span { file: self.tree.file, start: self.start, end: self.start + length }
    }

    /// The nodes and tokens directly inside, blanks and comments too.
    #[inline]
    pub fn elements(self) -> impl Iterator<Item = Element<'t, K>> + Clone {
        let Self { tree, index: parent, start: mut end, .. } = self;
        let slots = &tree.slots[..];
        let mut next = parent - slots[parent as usize].link();
        std::iter::from_fn(move || {
            let (index, start) = (Some(next).filter(|&next| next < parent)?, end);
            let slot = slots[index as usize];
            (next, end) = (slot::next(slots, index, parent), start + slot.length());
            let kind = K::from_raw(slot.kind());
            Some(match slot.is_node() {
                true => Element::Node(Node { tree, index, start, kind }),
                false => Element::Token(Token { tree, start, end, kind }),
            })
        })
    }

    /// The nodes directly inside.
    #[inline]
    pub fn nodes(self) -> impl Iterator<Item = Self> + Clone {
        self.elements().filter_map(|it| if let Element::Node(node) = it { Some(node) } else { None })
    }

    /// The tokens directly inside, without blanks and comments.
    #[inline]
    pub fn tokens(self) -> impl Iterator<Item = Token<'t, K>> + Clone {
        self.elements().filter_map(|it| match it {
            Element::Token(token) if !token.kind().is_trivia() => Some(token),
            _ => None,
        })
    }

    #[inline]
    pub fn token(self, kind: K) -> Option<Token<'t, K>> {
        self.tokens().find(|token| token.kind() == kind)
    }

    /// That token, if the node holds nothing else.
    #[inline]
    pub fn only_token(self, kind: K) -> Option<Token<'t, K>> {
        let [last, own] = self.tree.slots[..=self.index as usize].last_chunk()?;
        (own.link() == 1 && !last.is_node() && last.kind() == kind.to_raw()).then_some(Token {
            tree: self.tree,
            start: self.start,
            end: self.start + own.length(),
            kind,
        })
    }

    #[inline]
    pub fn children<N: AstNode<'t, Kind = K>>(self) -> impl Iterator<Item = N> + Clone {
        self.nodes().filter_map(N::cast)
    }

    #[inline]
    pub fn child<N: AstNode<'t, Kind = K>>(self) -> Option<N> {
        self.children().next()
    }

    /// This node and all that is in it, in the order of the text.
    pub fn walk(self) -> impl Iterator<Item = Event<'t, K>> {
        let mut open = vec![(self, self.elements())];
        std::iter::once(Event::Enter(self)).chain(std::iter::from_fn(move || {
            Some(match open.last_mut()?.1.next() {
                Some(Element::Token(token)) => Event::Token(token),
                Some(Element::Node(node)) => {
                    open.push((node, node.elements()));
                    Event::Enter(node)
                }
                None => Event::Leave(open.pop()?.0),
            })
        }))
    }

    /// This node and every node in it, each before those that it holds.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.walk().filter_map(|it| if let Event::Enter(node) = it { Some(node) } else { None })
    }

    /// Every token at any depth, blanks and comments too.
    pub fn leaves(self) -> impl Iterator<Item = Token<'t, K>> {
        self.walk().filter_map(|it| if let Event::Token(token) = it { Some(token) } else { None })
    }

    /// The nodes that hold the byte at `offset`, from this one inwards.
    pub fn covering(self, offset: u32) -> impl Iterator<Item = Self> {
        let holds = move |node: &Self| node.span().range().contains(&(offset as usize));
        std::iter::successors(Some(self).filter(holds), move |node| {
            node.nodes().find(|child| child.span().end > offset).filter(holds)
        })
    }

    /// The token that holds the byte at `offset`, which may be a blank or a comment.
    pub fn token_at(self, offset: u32) -> Option<Token<'t, K>> {
        self.covering(offset).last()?.elements().find_map(|it| match it {
            Element::Token(token) if token.span().end > offset => Some(token),
            _ => None,
        })
    }

    /// The last token, other than a blank or a comment, that starts before `offset`.
    pub fn token_before(self, offset: u32) -> Option<Token<'t, K>> {
        let mut node = self;
        loop {
            let before = node.elements().take_while(|it| it.span().start < offset);
            match before.filter(|it| !it.kind().is_trivia()).last()? {
                Element::Node(inner) => node = inner,
                Element::Token(token) => return Some(token),
            }
        }
    }

    /// The tree on one line, without blanks, as in `Action(Partner(B) ! Message(a))`.
    pub fn dump(self) -> String {
        let mut text = String::new();
        for event in self.walk() {
            let gap = if text.is_empty() || text.ends_with('\0') { "" } else { " " };
            _ = match event {
                Event::Enter(node) => write!(text, "{gap}{:?}(\0", node.kind()),
                Event::Token(token) if token.kind().is_trivia() && !token.kind().is_comment() => Ok(()),
                Event::Token(token) => write!(text, "{gap}{}", token.text()),
                Event::Leave(_) => write!(text, ")"),
            };
        }
        text.replace('\0', "")
    }
}

impl<'t, K: Kind> Token<'t, K> {
    #[inline]
    pub fn kind(self) -> K {
        self.kind
    }

    #[inline]
    pub fn text(self) -> &'t str {
        &self.tree.text[self.span().range()]
    }

    #[inline]
    pub fn span(self) -> Span {
        Span { file: self.tree.file, start: self.start, end: self.end }
    }
}

impl<K: Kind> Element<'_, K> {
    pub fn kind(self) -> K {
        match self {
            Self::Node(node) => node.kind(),
            Self::Token(token) => token.kind(),
        }
    }

    pub fn span(self) -> Span {
        match self {
            Self::Node(node) => node.span(),
            Self::Token(token) => token.span(),
        }
    }
}

/// Two cursors are the same if they are of one kind at one place.
macro_rules! by_place {
    ($($cursor:ident),*) => {$(
        impl<K: Kind> PartialEq for $cursor<'_, K> {
            fn eq(&self, other: &Self) -> bool {
                (self.kind(), self.span()) == (other.kind(), other.span())
            }
        }

        impl<K: Kind> Eq for $cursor<'_, K> {}

        impl<K: Kind> Hash for $cursor<'_, K> {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.span().hash(state);
            }
        }

        impl<K: Kind> fmt::Debug for $cursor<'_, K> {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                write!(f, "{:?}@{:?}", self.kind(), self.span().range())
            }
        }
    )*};
}

by_place!(Node, Token, Element);

impl<K: Kind> PartialEq for Event<'_, K> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Enter(a), Self::Enter(b)) | (Self::Leave(a), Self::Leave(b)) => a == b,
            (Self::Token(a), Self::Token(b)) => a == b && a.text() == b.text(),
            _ => false,
        }
    }
}
