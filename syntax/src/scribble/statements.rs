//! The body of a protocol. After an error, reading goes on at the next statement.
//! The open blocks are kept in a list, so no depth of nesting makes the parser recurse.

use super::SyntaxKind::{self, *};
use super::lexer::is_name;
use super::parser::Parser;
use super::{asides, indices};
use crate::diagnostic::Diagnostic;
use crate::limits::{self, MAX_NESTING};
use crate::names::{closest, quote};
use crate::problems::{syntax, unsupported};
use crate::source::Span;
use crate::tree::Marker;
use crate::tree::reader::Parsed;

pub(super) const KEYWORDS: [&str; 4] = ["choice", "rec", "continue", "do"];

/// Once an error may have cost a brace, one too few or too many is no error of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Braces {
    Sound,
    InDoubt,
}

/// A block that is being read.
#[derive(Clone, Copy)]
struct Open {
    /// The statement that it belongs to, or the protocol.
    owner: (Marker, SyntaxKind),
    marker: Marker,
    brace: Span,
    indent: usize,
}

struct Body<'p, 't> {
    p: &'p mut Parser<'t>,
    open: Vec<Open>,
    braces: Braces,
    too_deep: bool,
    /// The first `{` whose `}` is indented less than itself, and so was probably meant for another.
    suspect: Option<Span>,
    /// The last token that was taken in giving up on a statement.
    broke_off: Option<Span>,
}

/// `block = "{" {statement} "}"`
pub(super) fn body(p: &mut Parser) -> Braces {
    let owner = (p.start(), Protocol);
    let mut body =
        Body { p, open: Vec::new(), braces: Braces::Sound, too_deep: false, suspect: None, broke_off: None };
    body.open(owner);
    while let Some(&innermost) = body.open.last() {
        body.step(innermost);
    }
    body.braces
}

impl Body<'_, '_> {
    fn report(&mut self, problem: Diagnostic) {
        // A statement that was not understood may have rules of its own for its blocks.
        if self.open.last().is_none_or(|open| open.owner.1 != UnknownBlocks) {
            self.p.report(problem);
        }
    }

    /// Opens a block, whether or not its `{` is there.
    fn open(&mut self, owner: (Marker, SyntaxKind)) {
        let (marker, found) = (self.p.start(), self.p.eat("{"));
        let last = self.p.previous();
        let brace = if found { last.span } else { last.span.after() };
        if !found || owner.1 == UnknownBlocks {
            self.braces = Braces::InDoubt;
        }
        if self.open.len() > MAX_NESTING && !std::mem::replace(&mut self.too_deep, true) {
            self.report(limits::too_deep(brace));
            self.braces = Braces::InDoubt;
        }
        self.open.push(Open { owner, marker, brace, indent: last.indent });
    }

    /// Opens the block that follows a header, after the error in the header if there is one.
    fn open_after(&mut self, header: Parsed, owner: (Marker, SyntaxKind)) {
        if let Err(problem) = header.and_then(|()| self.p.expect_block()) {
            self.report(*problem);
            self.skip(0);
        }
        self.open(owner);
    }

    fn step(&mut self, innermost: Open) {
        let p = &mut *self.p;
        if p.at_end() || (p.at_protocol() && !p.at("nested")) {
            self.close_all(innermost);
        } else if matches!((innermost.owner.1, p.peek(0)), (Choice, "or") | (Par, "and")) && p.peek(1) == "{"
        {
            let (span, word) = (p.next().span, p.peek(0));
            let problem = syntax(span, format!("Expected `}}` before `{word}`."));
            self.report(problem.with_fix("Insert `}`", [span.before()], "} "));
            self.braces = Braces::InDoubt;
            self.close(innermost);
        } else if p.eat("}") {
            if p.previous().indent < innermost.indent {
                self.suspect.get_or_insert(innermost.brace);
            }
            self.close(innermost);
        } else {
            let start = p.next().span.start;
            if let Err(problem) = self.statement() {
                self.report(*problem);
                self.skip(start + 1);
                if self.p.at("{") {
                    self.open((self.p.start(), UnknownBlocks));
                }
            }
        }
    }

    /// Ends a block, and then its statement unless another block of that follows.
    fn close(&mut self, block: Open) {
        let (p, (marker, kind)) = (&mut *self.p, block.owner);
        self.open.pop();
        p.complete(block.marker, Block);
        let joined =
            matches!((kind, p.peek(0)), (Par | UnknownBlocks, "and") | (UnknownBlocks, "with" | "catch"))
                && p.peek(1) == "{";
        if joined || (matches!(kind, Choice | UnknownBlocks) && p.at("or")) {
            p.bump_literal();
            self.open_after(Ok(()), block.owner);
        } else if kind != Protocol {
            p.complete(marker, kind);
        }
    }

    fn close_all(&mut self, innermost: Open) {
        let cut_short = self.broke_off == Some(self.p.previous().span)
            || matches!(self.p.next().after, Some((UnclosedComment, _)));
        if self.braces == Braces::Sound && !cut_short {
            let brace = self.suspect.unwrap_or(innermost.brace);
            self.report(syntax(brace, "Expected `}`: this block is never closed."));
        }
        while let Some(&block) = self.open.last() {
            self.close(block);
        }
        self.braces = Braces::InDoubt;
    }

    /// Skips to a brace or to the next statement, which does not start before the offset `earliest`.
    fn skip(&mut self, earliest: u32) {
        let mut braces = self.braces;
        self.p.node(Error, |p| {
            while !(p.at_end() || p.at("{") || p.at("}") || p.eat(";")) {
                let first = p.next().span;
                if first.start >= earliest && (p.at_statement() || p.at_protocol()) {
                    return;
                }
                if p.at("[") {
                    p.skip_group();
                } else {
                    p.bump();
                }
                if p.text(first.to(p.previous().span)).contains(['{', '}']) {
                    braces = Braces::InDoubt;
                }
            }
        });
        let (last, p) = (self.p.previous(), &mut *self.p);
        // A `}` in the middle of a statement may not be meant to end a block.
        if last.kind != Semicolon
            && p.at("}")
            && !(p.nth(1).starts_line || matches!(p.peek(1), "or" | "and" | "}"))
        {
            braces = Braces::InDoubt;
        }
        (self.braces, self.broke_off) = (braces, (last.kind != Semicolon).then_some(last.span));
    }

    /// ```text
    /// statement = "choice" "at" role block {"or" block}
    ///           | ("par" | "parallel") block {"and" block}
    ///           | "foreach" binder {"," binder} block
    ///           | "rec" name block
    ///           | "continue" name ";"
    ///           | call | transfer | connection
    /// ```
    fn statement(&mut self) -> Parsed {
        let (marker, p) = (self.p.start(), &mut *self.p);
        if asides::at_statement(p) {
            return asides::statement(p);
        }
        if indices::at_pabble_loop(p) {
            return Err(unsupported(p.next().span, indices::PABBLE).into());
        }
        let soft = soft_keyword(p);
        if let Some(feature) = foreign_statement(p).filter(|_| soft.is_none()) {
            let span = p.next().span;
            p.node(Error, |p| {
                p.bump();
                if p.eat("protocol") {
                    p.skip_definition();
                }
            });
            return Err(unsupported(span, format!("{feature} not supported.")).into());
        }
        if p.at_reserved_label() {
            return Err(p.unexpected("a label"));
        }
        if p.eat("choice") {
            let header = p.expect("at").and_then(|()| p.role());
            self.open_after(header, (marker, Choice));
        } else if p.eat("rec") {
            let header = p.name("a label").and_then(|()| asides::after_name(p));
            self.open_after(header, (marker, Rec));
        } else if soft == Some(Par) {
            p.bump_literal();
            self.open((marker, Par));
        } else if soft == Some(Foreach) {
            p.bump_literal();
            let header = indices::binders(p);
            self.open_after(header, (marker, Foreach));
        } else if soft == Some(Transfer) {
            p.node(Transfer, connection)?;
        } else if p.at("continue") {
            p.node(Continue, continue_)?;
        } else if p.at("do") {
            p.node(Call, call)?;
        } else {
            p.node(Transfer, transfer)?;
        }
        Ok(())
    }
}

/// The statement that starts here with a word that is a label anywhere else.
pub(super) fn soft_keyword(p: &mut Parser) -> Option<SyntaxKind> {
    match (p.peek(0), p.peek(1)) {
        (_, "from" | "(" | ".") => None,
        ("par" | "parallel", "{") => Some(Par),
        (_, "connect") if is_name(p.peek(2)) && p.peek(2) != "and" => None,
        ("foreach", _) => Some(Foreach),
        ("connect" | "disconnect", _) => Some(Transfer),
        _ => None,
    }
}

fn foreign_statement(p: &mut Parser) -> Option<&'static str> {
    match (p.peek(0), p.peek(1)) {
        (first, _) if KEYWORDS.contains(&first) => None,
        (_, "from" | "(" | "." | "connect") => None,
        ("wrap", _) => Some("`wrap` is"),
        ("interruptible", _) => Some("`interruptible` is"),
        ("try", "{") => Some("`try` is"),
        ("nested", "protocol") => Some("`nested` protocols are"),
        (_, "calls") => Some("`calls`, which starts a nested protocol, is"),
        (_, "connects") => Some("`connects`, which brings in new roles, is"),
        (_, "introduces") => Some("`introduces`, which brings in a new role, is"),
        _ => None,
    }
}

fn end(p: &mut Parser) -> Parsed {
    asides::before_end(p)?;
    p.expect(";")
}

fn continue_(p: &mut Parser) -> Parsed {
    p.expect("continue")?;
    p.name("a label")?;
    asides::after_name(p)?;
    end(p)
}

/// `call = "do" path ["<" [message {"," message}] ">"] "(" [role {"," role}] ")" ";"`
fn call(p: &mut Parser) -> Parsed {
    p.expect("do")?;
    p.path("a protocol")?;
    let argument = |p: &mut Parser| message(p, "a message or a type");
    p.node(Arguments, |p| if p.eat("<") { p.list(">", argument) } else { Ok(()) })?;
    p.node(Roles, |p| p.expect("(").and_then(|()| p.list(")", Parser::role)))?;
    asides::after_name(p)?;
    end(p)
}

/// `connection = [message] "connect" role "to" role ";" | "disconnect" role "and" role ";"`
fn connection(p: &mut Parser) -> Parsed {
    let joint = if p.at("connect") { "to" } else { "and" };
    p.bump_literal();
    p.role()?;
    p.expect(joint)?;
    p.role()?;
    end(p)
}

/// `transfer = message "from" role "to" role {"," role} ";"`
fn transfer(p: &mut Parser) -> Parsed {
    let (span, first, second) = (p.next().span, p.peek(0), p.peek(1));
    if ((is_name(second) && second != "connect") || second == "at")
        && let Some(meant) = closest(first, KEYWORDS)
    {
        let problem = syntax(span, format!("Expected `{meant}`, not {}.", quote(first)));
        return Err(problem.with_fix(format!("Change to `{meant}`"), [span], meant).into());
    }
    message(p, "a message, `choice`, `rec`, `continue` or `do`")?;
    if p.at("connect") {
        return connection(p);
    }
    p.expect("from")?;
    p.role()?;
    p.expect("to")?;
    p.role()?;
    while p.eat(",") {
        p.role()?;
    }
    end(p)
}

/// `message = path [payload] | payload`, where `payload = "(" [element {"," element}] ")"`
fn message(p: &mut Parser, what: &str) -> Parsed {
    p.node(Message, |p| {
        if p.at_name() {
            p.node(Path, |p| {
                p.bump();
                p.rest_of_path()
            })?;
        } else if !p.at("(") {
            return Err(p.unexpected(what));
        }
        p.node(Payload, |p| if p.eat("(") { p.list(")", |p| p.node(Element, element)) } else { Ok(()) })
    })
}

/// `element = [name ":"] (path ["@" name] | "(" ")")`
fn element(p: &mut Parser) -> Parsed {
    let is_named = p.peek(1) == ":";
    if is_named {
        p.name("a type or `)`")?;
        p.expect(":")?;
    }
    if p.at("(") && p.peek(1) == ")" {
        p.bump();
        p.bump();
        return Ok(());
    }
    p.path(if is_named { "a type" } else { "a type or `)`" })?;
    asides::after_type(p)?;
    if p.eat("@") { p.role_name() } else { Ok(()) }
}
