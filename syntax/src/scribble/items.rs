//! What stands outside the bodies of protocols.

use super::SyntaxKind::*;
use super::asides;
use super::indices::PABBLE;
use super::parser::Parser;
use super::statements::{self, Braces};
use crate::problems::{syntax, unsupported};
use crate::tree::reader::Parsed;

/// What a file is expected to hold, as errors say it.
pub const A_PROTOCOL: &str = "a protocol such as `global protocol Name(role A, role B) { ... }`";

/// `item = protocol | module | import | type_declaration`
///
/// The state between items is the [`Braces`] of the last protocol.
pub(super) fn item(p: &mut Parser, state: u32) -> u32 {
    if p.at_protocol() {
        return p.node(Protocol, protocol) as u32;
    }
    if !at_declaration(p) {
        stray(p, state == Braces::InDoubt as u32);
        return state;
    }
    let (kind, rule): (_, fn(&mut Parser) -> Parsed) = match p.peek(0) {
        "module" => (Module, module),
        "import" => (Import, import),
        _ => (TypeDeclaration, type_declaration),
    };
    p.node(kind, |p| {
        p.bump_literal();
        if let Err(problem) = rule(p).and_then(|()| p.expect(";")) {
            p.report(*problem);
            p.skip_until(at_item);
        }
    });
    state
}

pub(super) fn end(p: &mut Parser) {
    if let Some((UnclosedComment, span)) = p.next().after {
        let close = if p.text(span).starts_with('/') { "*/" } else { "*)" };
        p.report(syntax(span.part(0..2), format!("Expected `{close}`: this comment is never closed.")));
        p.lose_definition();
    }
}

fn at_declaration(p: &mut Parser) -> bool {
    matches!(p.peek(0), "module" | "import" | "type" | "data" | "sig") && !p.at_transfer()
}

fn at_item(p: &mut Parser) -> bool {
    p.at_protocol() || (at_declaration(p) && p.next().starts_line)
}

/// Text that is no item. `explained` says that an error in the protocol before it may be the cause.
fn stray(p: &mut Parser, explained: bool) {
    let (marker, problem) = (p.start(), p.unexpected(A_PROTOCOL));
    p.bump();
    let starts_header = p.at_protocol() && !p.next().starts_line;
    if starts_header || !explained {
        p.report(*problem);
    }
    p.skip_until(at_item);
    p.lose_definition();
    p.complete(marker, if starts_header { Error } else { Leftover });
}

/// `module = "module" path ";"`
fn module(p: &mut Parser) -> Parsed {
    p.path("the name of the module")
}

/// `import = "import" path ["as" name] ";"`
fn import(p: &mut Parser) -> Parsed {
    p.path("the name of a module")?;
    if p.eat("as") { p.name("a name") } else { Ok(()) }
}

/// `type_declaration = ("type" | "data" | "sig") "<" name ">" string "from" string "as" name ";"`
fn type_declaration(p: &mut Parser) -> Parsed {
    p.expect("<")?;
    p.name("a language such as `java`")?;
    p.expect(">")?;
    p.string()?;
    p.expect("from")?;
    p.string()?;
    p.expect("as")?;
    p.name("a name")
}

/// `protocol = {"aux" | "explicit" | "timed" | "global"} ["protocol"] header block`, with `global` or
/// `protocol` or both.
fn protocol(p: &mut Parser) -> Braces {
    let (mut refusal, mut introduced) = (None, false);
    while let word @ ("aux" | "explicit" | "local" | "nested" | "timed" | "global" | "protocol") = p.peek(0) {
        let feature = match word {
            "local" => Some("`local` protocols are not supported. Write local types in a `.kmc` file."),
            "nested" => Some("`nested` protocols are not supported."),
            _ => None,
        };
        refusal = refusal.or(feature.map(|message| unsupported(p.next().span, message)));
        introduced |= matches!(word, "global" | "protocol");
        if word == "timed" {
            p.node(Timing, Parser::bump_literal);
        } else {
            p.bump_literal();
        }
        if word == "protocol" {
            break;
        }
    }
    let has_other_grammar = refusal.is_some();
    let outcome = if introduced { header(p) } else { Err(p.expected("`global protocol`")) };
    let Some(problem) = refusal.or(outcome.and_then(|()| p.expect_block()).err().map(|it| *it)) else {
        return statements::body(p);
    };
    p.report(problem);
    if has_other_grammar {
        p.node(Error, Parser::skip_definition);
        return Braces::InDoubt;
    }
    p.skip_until(|p| p.at("{") || p.at_protocol() || p.at_statement());
    statements::body(p)
}

/// `header = name [parameters] roles`
fn header(p: &mut Parser) -> Parsed {
    p.name("the name of the protocol")?;
    p.node(Parameters, |p| if p.eat("<") { p.list(">", |p| p.node(Parameter, parameter)) } else { Ok(()) })?;
    p.node(Roles, roles)?;
    asides::after_header(p)
}

/// `parameter = ("sig" | "type" | "data") name`
fn parameter(p: &mut Parser) -> Parsed {
    if !(p.eat("sig") || p.eat("type") || p.eat("data")) {
        return Err(p.expected("`sig` or `type`"));
    }
    p.name("a name")
}

/// `roles = "(" declared {"," declared} ")"`, where `declared = ["reliable" | "safe"] "role" name`
fn roles(p: &mut Parser) -> Parsed {
    p.expect("(")?;
    if p.at(")") {
        return Err(p.expected("`role`"));
    }
    p.list(")", |p| {
        if matches!(p.peek(0), "reliable" | "safe") && p.peek(1) == "role" {
            p.bump_literal();
        }
        p.expect("role")?;
        p.role_name()?;
        if p.at("[") { Err(unsupported(p.next().span, PABBLE).into()) } else { Ok(()) }
    })
}
