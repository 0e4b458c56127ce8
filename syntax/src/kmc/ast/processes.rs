//! Local types.

use std::borrow::Cow;

use kmc_checker::v2::Direction;

use super::{AstNode, Expr};
use crate::kmc::{SyntaxKind, Token};
use crate::source::Span;
use crate::tree::{Element, ast_enum, ast_nodes};

ast_nodes! { SyntaxKind:
    /// A flat chain. A mark or a `rec` is a step that applies to the rest of it.
    Process,
    /// `@name`
    Mark,
    /// `rec x .`
    Rec,
    /// `partner!message` or `partner?(a|b)`, without the `;`
    Action,
    /// `{process, process}`, as a step or as a block
    Choice,
    /// `when condition`
    When,
    /// `if condition {…} else {…}`
    If,
    /// `do name`
    Do,
    End,
    /// `close partner`
    Close,
    /// `partner closed`
    Closed,
    /// `for i: 1..N {…}`
    For,
    /// `par i: 1..N {…}` or `par {…} and {…}`
    Par,
    /// `x` or `Name(1, P)`. Also `skip`, `else` and `discard`, since a variable or definition hides those.
    Call,
    /// `Name`, `Name[argument]` or `*`
    Partner,
    /// `[argument]`
    Index,
    /// `(a|b)`
    Alternatives,
    /// `label(arguments)<payload>` or `*`
    Message,
    Arguments,
    /// `<type>`
    Payload,
    /// `i: 1..N`
    Binder,
}

ast_enum! { SyntaxKind: Step = Action | End | Call | Choice | Rec | Mark | When | If | Do | Close | Closed | For | Par }
ast_enum! { SyntaxKind: Argument = Expr | Binder }

impl<'t> Process<'t> {
    /// Nothing follows `end`, or a variable that a `rec` around it binds.
    pub fn steps(self) -> impl Iterator<Item = Step<'t>> + Clone {
        self.0.children()
    }
}

impl<'t> Mark<'t> {
    pub fn name(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }
}

impl<'t> Rec<'t> {
    /// Without one, any name may have been meant.
    pub fn variable(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }
}

impl<'t> Action<'t> {
    #[inline]
    pub fn partner(self) -> Option<Partner<'t>> {
        self.0.child()
    }

    /// The `!` or `?`.
    #[inline]
    pub fn operator(self) -> Option<(Direction, Span)> {
        self.0.tokens().find_map(direction)
    }

    /// Its partner, direction and label, if it is those three tokens and no more.
    #[inline]
    pub fn as_bare(self) -> Option<(Token<'t>, Direction, Token<'t>)> {
        let mut parts = self.0.elements();
        let name = |part, kind| match part {
            Element::Node(node) if node.kind() == kind => node.only_token(SyntaxKind::Name),
            _ => None,
        };
        let partner = name(parts.next()?, SyntaxKind::Partner)?;
        let Element::Token(operator) = parts.next()? else { return None };
        let label = name(parts.next()?, SyntaxKind::Message)?;
        (label.span().end == self.span().end).then_some((partner, direction(operator)?.0, label))
    }

    /// One, or each of `(a|b)`.
    #[inline]
    pub fn messages(self) -> impl Iterator<Item = Message<'t>> + Clone {
        self.0.child::<Alternatives>().map_or(self.0, |list| list.0).children()
    }
}

#[inline]
fn direction(token: Token) -> Option<(Direction, Span)> {
    match token.kind() {
        SyntaxKind::Bang => Some((Direction::Send, token.span())),
        SyntaxKind::Question => Some((Direction::Receive, token.span())),
        _ => None,
    }
}

impl<'t> Choice<'t> {
    pub fn branches(self) -> impl Iterator<Item = Process<'t>> + Clone {
        self.0.children()
    }

    pub fn is_closed(self) -> bool {
        self.0.token(SyntaxKind::RightBrace).is_some()
    }
}

impl<'t> When<'t> {
    pub fn condition(self) -> Option<Expr<'t>> {
        self.0.child()
    }
}

impl<'t> If<'t> {
    pub fn condition(self) -> Option<Expr<'t>> {
        self.0.child()
    }

    pub fn then_block(self) -> Option<Choice<'t>> {
        self.0.child()
    }

    pub fn else_block(self) -> Option<Choice<'t>> {
        self.0.children().nth(1)
    }
}

impl<'t> Do<'t> {
    pub fn name(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }
}

impl<'t> Close<'t> {
    pub fn partner(self) -> Option<Partner<'t>> {
        self.0.child()
    }
}

impl<'t> Closed<'t> {
    pub fn partner(self) -> Option<Partner<'t>> {
        self.0.child()
    }
}

impl<'t> For<'t> {
    pub fn binder(self) -> Option<Binder<'t>> {
        self.0.child()
    }

    pub fn block(self) -> Option<Choice<'t>> {
        self.0.child()
    }
}

impl<'t> Par<'t> {
    /// With a binder there is one block.
    pub fn binder(self) -> Option<Binder<'t>> {
        self.0.child()
    }

    pub fn blocks(self) -> impl Iterator<Item = Choice<'t>> + Clone {
        self.0.children()
    }
}

impl<'t> Call<'t> {
    pub fn name(self) -> Token<'t> {
        self.0.token(SyntaxKind::Name).expect("a call starts with its name")
    }

    /// The brackets, if it has any.
    pub fn list(self) -> Option<Arguments<'t>> {
        self.0.child()
    }

    pub fn arguments(self) -> impl Iterator<Item = Expr<'t>> + Clone {
        self.list().into_iter().flat_map(|list| list.0.children())
    }
}

impl<'t> Partner<'t> {
    /// `None` for `*`.
    #[inline]
    pub fn name(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    #[inline]
    pub fn index(self) -> Option<Argument<'t>> {
        self.0.child::<Index>()?.0.child()
    }
}

impl<'t> Message<'t> {
    /// `None` for `*`.
    #[inline]
    pub fn label(self) -> Option<Token<'t>> {
        self.0.token(SyntaxKind::Name)
    }

    /// The brackets, if it has any.
    #[inline]
    pub fn list(self) -> Option<Arguments<'t>> {
        self.0.child()
    }

    pub fn arguments(self) -> impl Iterator<Item = Argument<'t>> + Clone {
        self.list().into_iter().flat_map(|list| list.0.children())
    }

    #[inline]
    pub fn payload(self) -> Option<Payload<'t>> {
        self.0.child()
    }

    /// The label and the payload without blanks, as in `req<int>`. Arguments are left out.
    #[inline]
    pub fn spelling(self) -> Cow<'t, str> {
        let label = self.label().map_or("*", Token::text);
        match self.payload().filter(|payload| payload.inner().is_some()) {
            Some(payload) => format!("{label}<{}>", payload.text()).into(),
            None => label.into(),
        }
    }
}

impl<'t> Payload<'t> {
    fn inside(self) -> impl Iterator<Item = Token<'t>> {
        let end = self.span().end;
        self.0.tokens().skip(1).filter(move |it| it.kind() != SyntaxKind::Greater || it.span().end < end)
    }

    /// What stands between the angle brackets.
    pub fn inner(self) -> Option<Span> {
        self.inside().map(Token::span).reduce(Span::to)
    }

    /// The same as text, without blanks and comments.
    pub fn text(self) -> String {
        self.inside().map(Token::text).collect()
    }
}

impl<'t> Binder<'t> {
    pub fn name(self) -> Token<'t> {
        self.0.token(SyntaxKind::Name).expect("a binder starts with its name")
    }

    pub fn low(self) -> Option<Expr<'t>> {
        self.0.child()
    }

    pub fn high(self) -> Option<Expr<'t>> {
        self.0.children().nth(1)
    }
}
