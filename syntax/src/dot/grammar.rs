//! The rules of DOT. After an error, reading goes on at the next statement or the next graph.

use super::SyntaxKind::{self, *};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits::MAX_SUBGRAPH_NESTING;
use crate::names::quote;
use crate::problems::syntax;
use crate::source::Span;
use crate::tree::reader::{Parsed, Reader};

/// An edge's label, as errors show it.
pub const LABEL_EXAMPLE: &str = r#"`[label="partner!message()"]`"#;
const A_GRAPH: &str = "a graph such as `digraph Role { ... }`";

type Parser<'t> = Reader<'t, SyntaxKind>;

pub(super) fn item(p: &mut Parser, state: u32) -> u32 {
    p.node(Graph, |p| {
        if let Err(problem) = graph(p) {
            p.report(*problem);
            p.lose_definition();
            p.skip_until(Parser::at_graph);
        }
    });
    state
}

pub(super) fn end(p: &mut Parser) {
    if p.previous().span.end == 0 {
        let span = p.next().span;
        p.report(syntax(span, format!("This file defines no system. Expected {A_GRAPH}.")));
        p.lose_definition();
    }
}

/// What the rules of one graph share.
#[derive(Default)]
struct Reading {
    /// How many subgraphs are open.
    depth: usize,
    /// Set when the rest of the graph has been skipped.
    is_lost: bool,
    /// Where the last statement ends, if it has only states.
    bare_states: Option<u32>,
}

/// `graph = ["strict"] "digraph" [id] body`
fn graph(p: &mut Parser) -> Parsed {
    p.eat("strict");
    if !p.eat("digraph") {
        return Err(p.unexpected(A_GRAPH));
    }
    if p.at_id() {
        p.id("a name")?;
    }
    body(p, &mut Reading::default())
}

/// `body = "{" {statement | ";"} "}"`
fn body(p: &mut Parser, reading: &mut Reading) -> Parsed {
    p.expect("{")?;
    while !reading.is_lost && !p.eat("}") {
        if p.at_end() || p.at_graph() {
            // One error is enough for all the braces that are open.
            return if reading.depth == 0 { Err(p.expected("`}`")) } else { Ok(()) };
        }
        let start = p.next().span.start;
        if !p.eat(";") && !statement(p, reading) {
            p.skip_until(|p| {
                let is_next = p.next().span.start > start && p.next().starts_line && !p.at("]");
                is_next || p.at("}") || p.at(";")
            });
            // The end of the graph may be among what was skipped.
            if p.at_end() {
                p.lose_definition();
                reading.is_lost = true;
            }
        }
    }
    Ok(())
}

/// `statement = defaults | setting | chain`. False after an error that leaves some of it unread.
fn statement(p: &mut Parser, reading: &mut Reading) -> bool {
    let marker = p.start();
    let (kind, outcome) = if p.at("edge") || p.at("node") || p.at("graph") {
        p.bump_literal();
        (Defaults, attributes(p).map(drop))
    } else if p.at_id() && p.peek(1) == "=" {
        (Setting, setting(p))
    } else {
        (Chain, chain(p, reading))
    };
    let whole = outcome.map_err(|problem| p.report(*problem)).is_ok();
    p.complete(marker, kind);
    whole
}

/// `subgraph = ["subgraph" [id]] body`
fn subgraph(p: &mut Parser, reading: &mut Reading) -> Parsed {
    if reading.depth == MAX_SUBGRAPH_NESTING {
        let message = format!("Subgraphs are nested deeper than the limit of {MAX_SUBGRAPH_NESTING} levels.");
        let span = p.next().span;
        p.report(Diagnostic::error(Code::InputTooLarge, span, message));
        p.lose_definition();
        p.skip_until(Parser::at_graph);
        reading.is_lost = true;
        return Ok(());
    }
    if p.eat("subgraph") && p.at_id() {
        p.id("a name")?;
    }
    reading.depth += 1;
    let outcome = body(p, reading);
    reading.depth -= 1;
    outcome
}

/// `setting = id "=" id`
fn setting(p: &mut Parser) -> Parsed {
    p.id("a name")?;
    p.expect("=")?;
    p.id("a value")
}

/// `chain = end {"->" end} attributes`
fn chain(p: &mut Parser, reading: &mut Reading) -> Parsed {
    if !p.at_id() && !p.at("{") {
        return Err(p.unexpected("a state or an edge"));
    }
    let start = p.next();
    let follows_states = reading.bare_states.take() == Some(p.previous().span.end) && !start.starts_line;
    end_of_edge(p, reading)?;
    let is_edge = p.at("->");
    while p.eat("->") {
        end_of_edge(p, reading)?;
    }
    if p.at("--") {
        let span = p.next().span;
        return Err(syntax(span, "Expected `->`, not `--`.").with_fix("Change to `->`", [span], "->").into());
    }
    reading.bare_states = (!is_edge).then_some(p.previous().span.end);
    // `0 1 [label="a!m"]` is legal DOT, but as two states and no edge it would drop an action unseen.
    if attributes(p)? && follows_states && !is_edge {
        let message = format!("Expected `->` or `;`, not {}.", quote(p.text(start.span)));
        return Err(syntax(start.span, message).into());
    }
    Ok(())
}

/// `end = subgraph | state {"," state}`
fn end_of_edge(p: &mut Parser, reading: &mut Reading) -> Parsed {
    if p.at("{") || (p.at("subgraph") && (p.peek(1) == "{" || p.peek(2) == "{")) {
        return p.node(Subgraph, |p| subgraph(p, reading));
    }
    p.node(States, |p| {
        state(p)?;
        while p.eat(",") {
            state(p)?;
        }
        Ok(())
    })
}

/// `state = id {":" id}`. A port says only where an edge is drawn.
fn state(p: &mut Parser) -> Parsed {
    p.node(State, |p| {
        p.id("a state")?;
        while p.eat(":") {
            p.id("a port")?;
        }
        Ok(())
    })
}

/// `attributes = {"[" {attribute ["," | ";"]} "]"}`. True if one is a label that sends or receives.
fn attributes(p: &mut Parser) -> Parsed<bool> {
    let mut has_action = false;
    while p.eat("[") {
        while !p.eat("]") {
            // A word that starts a line may be the next statement, after a lost `]`.
            if !p.at_id() || (p.next().starts_line && !matches!(p.peek(1), "=" | "+")) {
                return Err(p.expected("`]`"));
            }
            let (key, is_label) = (p.next().span, matches!(p.peek(0), "label" | "\"label\""));
            p.node(Attribute, attribute)?;
            has_action |= is_label && p.text(key.to(p.previous().span)).contains(['!', '?']);
            let _ = p.eat(",") || p.eat(";");
        }
    }
    Ok(has_action)
}

/// `attribute = id "=" id`
fn attribute(p: &mut Parser) -> Parsed {
    p.id("a name")?;
    p.expect("=")?;
    p.id("a value in quotes")?;
    if p.at("!") || p.at("?") {
        let (value, quote) = (p.previous().span, usize::from(p.previous().kind == String));
        let value = value.part(quote..value.range().len() - quote);
        return Err(syntax(value, format!("An action needs quotes: {LABEL_EXAMPLE}.")).into());
    }
    Ok(())
}

fn unclosed_html(html: Span) -> Diagnostic {
    syntax(html.part(0..1), "Expected `>`: this HTML is never closed.")
}

impl Parser<'_> {
    fn at(&mut self, spelling: &str) -> bool {
        self.peek(0).eq_ignore_ascii_case(spelling)
    }

    fn at_id(&mut self) -> bool {
        matches!(self.next().kind, Word | String | Html)
    }

    fn at_graph(&mut self) -> bool {
        self.at("digraph") || (self.at("strict") && self.peek(1).eq_ignore_ascii_case("digraph"))
    }

    fn eat(&mut self, spelling: &str) -> bool {
        let found = self.at(spelling);
        if found {
            self.bump_literal();
        }
        found
    }

    fn expect(&mut self, spelling: &str) -> Parsed {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&quote(spelling))) }
    }

    /// `id = word | quoted {"+" quoted}`
    fn id(&mut self, what: &str) -> Parsed {
        if !self.at_id() {
            return Err(self.expected(what));
        }
        self.node(Id, |p| {
            p.bump();
            while p.previous().kind != Word && p.eat("+") {
                if !matches!(p.next().kind, String | Html) {
                    return Err(p.expected("a string"));
                }
                p.bump();
            }
            Ok(())
        })?;
        // After a lost quote, a string ends where the next one starts, and runs into its text.
        let (last, next) = (self.previous(), self.next());
        let runs_on =
            next.span.start == last.span.end && !"[]{};,=:".contains(self.peek(0)) && !self.at("->");
        if last.kind == String && runs_on && self.peek(1) != "=" && self.line_end(last.span).is_some() {
            return Err(self.not_closed(last.span).into());
        }
        // Likewise a lost `>` is found in the next arrow.
        if last.kind == Html && self.text(last.span).ends_with(" ->") {
            return Err(unclosed_html(last.span).into());
        }
        Ok(())
    }

    /// The first line end in a string that no backslash comes before.
    fn line_end(&self, string: Span) -> Option<usize> {
        let text = self.text(string);
        let mut ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        ends.find(|&at| !text[..at].ends_with(['\\', '\r']))
    }

    fn not_closed(&self, string: Span) -> Diagnostic {
        let span = self.line_end(string).map_or(string, |end| string.part(0..end));
        syntax(span, "Expected `\"`: this string is not closed on its line.")
    }

    /// For a statement that breaks off. The error stays on the line that it breaks off on.
    fn expected(&mut self, what: &str) -> Box<Diagnostic> {
        if self.next().starts_line && self.next().kind != Unclosed {
            return self.expected_after(what);
        }
        self.unexpected(what)
    }

    fn expected_after(&self, what: &str) -> Box<Diagnostic> {
        let previous = self.previous().span;
        syntax(previous, format!("Expected {what} after {}.", quote(self.text(previous)))).into()
    }

    /// For a token that is wrong where it stands.
    fn unexpected(&mut self, what: &str) -> Box<Diagnostic> {
        let (next, found) = (self.next(), self.peek(0));
        Box::new(match next.kind {
            Eof => *self.expected_after(what),
            Unclosed if found.starts_with('"') => self.not_closed(next.span),
            Unclosed if found.starts_with('<') => unclosed_html(next.span),
            Unclosed => syntax(next.span.part(0..2), "Expected `*/`: this comment is never closed."),
            _ => syntax(next.span, format!("Expected {what}, not {}.", quote(found))),
        })
    }
}
