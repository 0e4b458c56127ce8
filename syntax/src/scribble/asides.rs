//! Refinements and timing. They are kept in the tree, since it is for the model to refuse or ignore them.

use super::SyntaxKind::{self, Refinement, Timing};
use super::parser::Parser;
use crate::tree::reader::Parsed;

/// An annotation follows the `;` of its statement, and Timed Scribble's `[@A: x < 1]` goes before one.
pub(super) fn at_statement(p: &mut Parser) -> bool {
    at_annotation(p) || (p.at("[") && p.peek(1) == "@")
}

pub(super) fn statement(p: &mut Parser) -> Parsed {
    if p.at("[") { group(p, Timing) } else { annotations(p) }
}

/// The variables of a protocol: `(n: int) @"n > 0"`.
pub(super) fn after_header(p: &mut Parser) -> Parsed {
    if p.at("(") && p.peek(2) == ":" && !p.at_transfer() {
        p.node(Refinement, |p| {
            while !(p.at_end() || matches!(p.peek(0), ")" | "{" | "}" | ";")) {
                p.bump();
            }
            p.expect(")")
        })?;
    }
    annotations(p)
}

/// The variables of a `rec`, and their next values: `[n<A>: int = 0]`, `[n + 1]`.
pub(super) fn after_name(p: &mut Parser) -> Parsed {
    if p.at("[") {
        group(p, Refinement)?;
    }
    annotations(p)
}

/// The condition of `n: int{n > 0}`.
pub(super) fn after_type(p: &mut Parser) -> Parsed {
    if p.at("{") {
        group(p, Refinement)?;
    }
    annotations(p)
}

pub(super) fn before_end(p: &mut Parser) -> Parsed {
    // On a line of its own, this may be the label of the next message after a forgotten `;`.
    if p.at("within") && matches!(p.peek(1), "[" | "]") {
        p.node(Timing, timing)?;
    }
    annotations(p)
}

fn at_annotation(p: &mut Parser) -> bool {
    p.at("@") && p.nth(1).kind == SyntaxKind::String
}

/// `{"@" string}`
fn annotations(p: &mut Parser) -> Parsed {
    while at_annotation(p) {
        p.node(Refinement, |p| {
            p.bump();
            p.string()
        })?;
    }
    Ok(())
}

fn group(p: &mut Parser, kind: SyntaxKind) -> Parsed {
    let close = if p.at("[") { "`]`" } else { "`}`" };
    if p.node(kind, Parser::skip_group) { Ok(()) } else { Err(p.expected(close)) }
}

/// `timing = "within" bracket time ";" time bracket ["using" name] ["and" "resetting" "(" clocks ")"]`
fn timing(p: &mut Parser) -> Parsed {
    p.expect("within")?;
    p.bump();
    p.name("a time").and_then(|()| p.rest_of_path())?;
    p.expect(";")?;
    p.name("a time").and_then(|()| p.rest_of_path())?;
    if !p.eat("[") {
        p.expect("]")?;
    }
    if p.eat("using") {
        p.name("a clock")?;
    }
    if p.eat("and") {
        p.expect("resetting")?;
        p.expect("(")?;
        p.list(")", |p| p.name("a clock"))?;
    }
    Ok(())
}
