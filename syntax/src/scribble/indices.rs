//! The indices of roles, as Scribble-Go writes them.

use super::SyntaxKind::{Binder, Index, Operand, Operation};
use super::parser::Parser;
use crate::limits::{self, MAX_EXPRESSION_NESTING};
use crate::problems::unsupported;
use crate::tree::reader::Parsed;

pub(super) const PABBLE: &str =
    "Pabble's constants and ranges are not supported. Index a role where it is used, as in `W[1,K]`.";

/// `index = "[" sum ["," sum] "]"`, if there is one.
pub(super) fn index(p: &mut Parser) -> Parsed {
    if !p.at("[") {
        return Ok(());
    }
    p.node(Index, |p| {
        p.bump();
        sum(p, 0)?;
        if p.at(":") || at_dots(p, 0) {
            return Err(unsupported(p.next().span, PABBLE).into());
        }
        if p.eat(",") {
            sum(p, 0)?;
        }
        p.expect("]")
    })
}

/// `binder {"," binder}`, where `binder = name "[" name ":" sum "," sum "]"`
pub(super) fn binders(p: &mut Parser) -> Parsed {
    loop {
        p.node(Binder, |p| {
            p.role_name()?;
            p.expect("[")?;
            if p.peek(0).starts_with(|c: char| c.is_ascii_digit()) {
                return Err(p.unexpected("the name of the index, as in `W[I:1,K]`"));
            }
            p.name("a name")?;
            p.expect(":")?;
            sum(p, 0)?;
            p.expect(",")?;
            sum(p, 0)?;
            p.expect("]")
        })?;
        if !p.eat(",") {
            return Ok(());
        }
    }
}

/// `foreach (i: 1..N)`
pub(super) fn at_pabble_loop(p: &mut Parser) -> bool {
    p.at("foreach") && p.peek(1) == "(" && p.peek(3) == ":" && at_dots(p, 5)
}

fn at_dots(p: &mut Parser, ahead: usize) -> bool {
    p.peek(ahead) == "." && p.peek(ahead + 1) == "."
}

/// `sum = product {("+" | "-") product}`, where `product = operand {("*" | "/" | "%") operand}`
fn sum(p: &mut Parser, depth: usize) -> Parsed {
    operation(p, &["+", "-"], |p| operation(p, &["*", "/", "%"], |p| operand(p, depth)))
}

fn operation(p: &mut Parser, signs: &[&str], operand: impl Fn(&mut Parser) -> Parsed) -> Parsed {
    p.node(Operation, |p| {
        operand(p)?;
        while signs.contains(&p.peek(0)) {
            p.bump();
            operand(p)?;
        }
        Ok(())
    })
}

/// `operand = number | name | "-" operand | "(" sum ")"`
fn operand(p: &mut Parser, depth: usize) -> Parsed {
    if depth > MAX_EXPRESSION_NESTING {
        return Err(limits::expression_too_deep(p.next().span).into());
    }
    p.node(Operand, |p| {
        if p.eat("-") {
            return operand(p, depth + 1);
        }
        if !p.eat("(") {
            return p.name("a number");
        }
        let start = p.previous().span;
        sum(p, depth + 1)?;
        if p.at(",") {
            return Err(unsupported(start, "Indices with two dimensions are not supported.").into());
        }
        p.expect(")")
    })
}
