//! Typed views of the tree. Any part may be absent, since a tree keeps what is half typed.

use super::{SyntaxKind, Token};
use crate::source::Span;
use crate::tree::{AstNode, ast_enum, ast_nodes};

ast_nodes! { SyntaxKind:
    /// `module shop.Order;`
    Module,
    /// `import shop.Pay as Pay;`
    Import,
    /// `sig <java> "shop.Quit" from "Quit.java" as Quit;`
    TypeDeclaration,
    /// `aux global protocol Name<sig M>(role A, role B) {...}`
    Protocol,
    /// `<sig M, type T>`
    Parameters,
    Parameter,
    /// `(role A, role B)` in a header, and `(A, B)` in a call.
    Roles,
    /// The name of a role, where it is defined or used, with any index.
    Role,
    /// `[I]`, or the range `[1,K]`.
    Index,
    /// `W[I:1,K]`
    Binder,
    /// Operands, with signs of one precedence between them.
    Operation,
    /// A number, a name, `-operand` or `(operation)`.
    Operand,
    /// A name with any number of dots.
    Path,
    /// It may lack either brace.
    Block,
    /// `m(T) from A to B, C;`, `connect A to B;` or `disconnect A and B;`
    Transfer,
    /// `choice at A {...} or {...}`
    Choice,
    /// `par {...} and {...}`
    Par,
    /// `foreach W[I:1,K] {...}`
    Foreach,
    /// `rec X {...}`
    Rec,
    /// `continue X;`
    Continue,
    /// `do P<m(T)>(A, B);`
    Call,
    /// The blocks of a statement that was not understood.
    UnknownBlocks,
    /// `<m(T), U>`
    Arguments,
    /// `label(payload)`, either of which may be absent.
    Message,
    Payload,
    /// `name: Type`, or `Protocol@Role` for a session that is handed on.
    Element,
}

ast_enum! { SyntaxKind: Item = Module | Import | TypeDeclaration | Protocol }
ast_enum! { SyntaxKind: Statement = Transfer | Choice | Par | Foreach | Rec | Continue | Call | UnknownBlocks }
ast_enum! { SyntaxKind: Expr = Operation | Operand }

fn has_keyword(node: super::Node, word: &str) -> bool {
    node.tokens().any(|token| token.kind() == SyntaxKind::Keyword && token.text() == word)
}

impl<'t> Module<'t> {
    pub fn path(self) -> Option<Path<'t>> {
        self.0.child()
    }
}

impl<'t> Import<'t> {
    /// The name after `as`.
    pub fn alias(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    pub fn path(self) -> Option<Path<'t>> {
        self.0.child()
    }
}

impl<'t> TypeDeclaration<'t> {
    pub fn is_signature(self) -> bool {
        has_keyword(self.0, "sig")
    }

    /// The name after `as`.
    pub fn name(self) -> Option<Token<'t>> {
        self.0.tokens().filter(|token| token.kind() == SyntaxKind::Name).nth(1)
    }

    /// What it stands for in another language, with its quotes.
    pub fn foreign_name(self) -> Option<Token<'t>> {
        self.0.tokens().find(|token| token.kind() == SyntaxKind::String)
    }
}

impl<'t> Protocol<'t> {
    /// The words before the name.
    pub fn keywords(self) -> Span {
        let last = self.0.tokens().take_while(|token| token.kind() == SyntaxKind::Keyword).last();
        last.map_or(self.span(), |last| self.span().to(last.span()))
    }

    pub fn is_aux(self) -> bool {
        has_keyword(self.0, "aux")
    }

    /// Whether its roles start with no connections.
    pub fn is_explicit(self) -> bool {
        has_keyword(self.0, "explicit")
    }

    pub fn name(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    pub fn parameters(self) -> impl Iterator<Item = Parameter<'t>> {
        self.0.child::<Parameters>().into_iter().flat_map(|list| list.0.children())
    }

    pub fn roles(self) -> Option<Roles<'t>> {
        self.0.child()
    }

    pub fn body(self) -> Option<Block<'t>> {
        self.0.child()
    }
}

impl<'t> Parameter<'t> {
    /// A `sig` stands for a message, and a `type` for a payload.
    pub fn is_signature(self) -> bool {
        has_keyword(self.0, "sig")
    }

    pub fn name(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }
}

impl<'t> Roles<'t> {
    pub fn iter(self) -> impl Iterator<Item = Role<'t>> {
        self.0.children()
    }

    /// For each role of a header, whether it is marked as one that never crashes.
    pub fn reliable(self) -> Vec<bool> {
        let (mut marks, mut is_marked) = (Vec::new(), false);
        for element in self.0.elements() {
            match element {
                crate::tree::Element::Token(token) => {
                    is_marked |= token.kind() == SyntaxKind::Keyword && token.text() != "role";
                }
                crate::tree::Element::Node(_) => marks.push(std::mem::take(&mut is_marked)),
            }
        }
        marks
    }

    pub fn is_whole(self) -> bool {
        self.0.token(SyntaxKind::RightParen).is_some()
    }
}

impl<'t> Role<'t> {
    pub fn name(self) -> Span {
        self.0.token(SyntaxKind::Name).map_or(self.span(), Token::span)
    }

    pub fn index(self) -> Option<Index<'t>> {
        self.0.child()
    }
}

/// The two ends of a range, if its bracket is closed. One value is both.
fn ends(node: super::Node<'_>) -> Option<[Expr<'_>; 2]> {
    node.token(SyntaxKind::RightBracket)?;
    Some([node.child()?, node.children().last()?])
}

impl<'t> Index<'t> {
    pub fn ends(self) -> Option<[Expr<'t>; 2]> {
        ends(self.0)
    }
}

impl<'t> Binder<'t> {
    pub fn role(self) -> Option<Role<'t>> {
        self.0.child()
    }

    pub fn name(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    pub fn ends(self) -> Option<[Expr<'t>; 2]> {
        ends(self.0)
    }
}

impl<'t> Operation<'t> {
    pub fn operands(self) -> impl Iterator<Item = Expr<'t>> {
        self.0.children()
    }

    pub fn signs(self) -> impl Iterator<Item = Token<'t>> {
        self.0.tokens().filter(|token| token.kind() == SyntaxKind::Sign)
    }
}

impl<'t> Operand<'t> {
    /// A number or a name.
    pub fn word(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    pub fn is_negated(self) -> bool {
        self.0.token(SyntaxKind::Sign).is_some()
    }

    pub fn inner(self) -> Option<Expr<'t>> {
        self.0.child()
    }
}

impl<'t> Path<'t> {
    pub fn names(self) -> impl Iterator<Item = Token<'t>> {
        self.0.tokens().filter(|token| token.kind() == SyntaxKind::Name)
    }

    pub fn is_whole(self) -> bool {
        self.0.tokens().last().is_some_and(|last| last.kind() == SyntaxKind::Name)
    }
}

impl<'t> Block<'t> {
    pub fn statements(self) -> impl Iterator<Item = Statement<'t>> {
        self.0.children()
    }

    pub fn has_both_braces(self) -> bool {
        self.0.token(SyntaxKind::LeftBrace).is_some() && self.0.token(SyntaxKind::RightBrace).is_some()
    }
}

impl Statement<'_> {
    /// The statement up to its `;` or its first block.
    pub fn head(self) -> Span {
        use SyntaxKind::{Block, Error, Refinement, Semicolon, Timing};
        let is_end = |kind| matches!(kind, Semicolon | Block | Error | Refinement | Timing);
        let head = self.syntax().elements().take_while(|it| !is_end(it.kind()));
        let last = head.filter(|it| !crate::tree::Kind::is_trivia(it.kind())).last();
        self.span().to(last.map_or(self.span().before(), |last| last.span()))
    }
}

impl<'t> Transfer<'t> {
    /// `from`, `connect` or `disconnect`.
    pub fn verb(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Keyword)
    }

    pub fn message(self) -> Option<Message<'t>> {
        self.0.child()
    }

    pub fn sender(self) -> Option<Role<'t>> {
        self.0.child()
    }

    pub fn receivers(self) -> impl Iterator<Item = Role<'t>> {
        self.0.children().skip(1)
    }
}

impl<'t> Choice<'t> {
    pub fn chooser(self) -> Option<Role<'t>> {
        self.0.child()
    }

    pub fn branches(self) -> impl Iterator<Item = Block<'t>> {
        self.0.children()
    }
}

impl<'t> Foreach<'t> {
    pub fn binders(self) -> impl Iterator<Item = Binder<'t>> {
        self.0.children()
    }

    pub fn body(self) -> Option<Block<'t>> {
        self.0.child()
    }
}

impl<'t> Rec<'t> {
    pub fn label(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    pub fn body(self) -> Option<Block<'t>> {
        self.0.child()
    }
}

impl<'t> Continue<'t> {
    pub fn label(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }
}

impl<'t> Call<'t> {
    pub fn path(self) -> Option<Path<'t>> {
        self.0.child()
    }

    pub fn arguments(self) -> impl Iterator<Item = Message<'t>> {
        self.0.child::<Arguments>().into_iter().flat_map(|list| list.0.children())
    }

    pub fn roles(self) -> Option<Roles<'t>> {
        self.0.child()
    }
}

impl<'t> Message<'t> {
    pub fn label(self) -> Option<Path<'t>> {
        self.0.child()
    }

    pub fn payload(self) -> Option<Payload<'t>> {
        self.0.child()
    }

    pub fn is_whole(self) -> bool {
        self.label().is_none_or(Path::is_whole) && self.payload().is_none_or(Payload::is_whole)
    }
}

impl<'t> Payload<'t> {
    pub fn elements(self) -> impl Iterator<Item = Element<'t>> {
        self.0.children()
    }

    pub fn is_whole(self) -> bool {
        self.0.token(SyntaxKind::RightParen).is_some()
    }

    /// What is between the brackets.
    pub fn inside(self) -> Span {
        let span = self.span();
        span.part(1..span.range().len() - usize::from(self.is_whole()))
    }
}

impl<'t> Element<'t> {
    pub fn name(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    pub fn sort(self) -> Option<Path<'t>> {
        self.0.child()
    }

    /// Whether its type is `()`.
    pub fn is_unit(self) -> bool {
        self.0.token(SyntaxKind::LeftParen).is_some()
    }

    pub fn delegated(self) -> Option<Role<'t>> {
        self.0.child()
    }
}
