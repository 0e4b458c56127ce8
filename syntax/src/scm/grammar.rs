//! The rules of McScM's language. After an error, reading goes on at the next transition, state or item.

use super::SyntaxKind::{self, *};
use crate::diagnostic::Diagnostic;
use crate::names::quote;
use crate::problems::{syntax, unsupported};
use crate::tree::reader::{Parsed, Reader};

type Parser<'t> = Reader<'t, SyntaxKind>;
type Rule = fn(&mut Parser) -> Parsed;

const ITEMS: [(&str, SyntaxKind, Rule); 6] = [
    ("scm", Header, header),
    ("nb_channels", ChannelCount, channel_count),
    ("lossy", Lossy, lossy),
    ("parameters", Parameters, parameters),
    ("automaton", Automaton, automaton),
    ("bad_states", BadStates, bad_states),
];

pub(super) fn item(p: &mut Parser, state: u32) -> u32 {
    match ITEMS.iter().find(|item| item.0 == p.peek(0)) {
        Some(&(_, kind, rule)) => part(p, kind, rule, &[]),
        None => {
            let problem = p.unexpected("`automaton` or `bad_states`");
            p.report(*problem);
            p.lose_definition();
            p.skip_until(|p| p.at_item());
        }
    }
    state
}

/// A node that starts with the token at hand, and that after an error ends before an item or one of `stops`.
fn part(p: &mut Parser, kind: SyntaxKind, rule: Rule, stops: &[&str]) {
    p.node(kind, |p| {
        p.bump_literal();
        if let Err(problem) = rule(p) {
            p.report(*problem);
            p.lose_definition();
            // Inside `bad_states`, `automaton` starts no item.
            p.skip_until(|p| match kind {
                BadStates => false,
                Bad => p.peek(0) == "(" && p.peek(1) == "automaton",
                _ => p.at_item() || stops.contains(&p.peek(0)),
            });
        }
    });
}

/// `"scm" name ":"`
fn header(p: &mut Parser) -> Parsed {
    p.name("a name")?;
    p.expect(":")
}

/// `"nb_channels" "=" number ";"`
fn channel_count(p: &mut Parser) -> Parsed {
    p.expect("=")?;
    p.take(Number, "a number")?;
    p.expect(";")
}

/// `"lossy" ":" number {"," number}`
fn lossy(p: &mut Parser) -> Parsed {
    p.expect(":")?;
    list(p, |p| p.take(Number, "the number of a channel"))
}

fn list(p: &mut Parser, element: Rule) -> Parsed {
    element(p)?;
    while p.eat(",") {
        element(p)?;
    }
    p.eat(";");
    Ok(())
}

/// `"parameters" ":" {("int" | "real") name ";"}`
fn parameters(p: &mut Parser) -> Parsed {
    p.expect(":")?;
    while p.eat("int") || p.eat("real") {
        p.name("the name of a message")?;
        if p.peek(0) == "=" {
            return Err(p.refusal("Values in messages"));
        }
        p.expect(";")?;
    }
    if p.at_item() || p.at_end() { Ok(()) } else { Err(p.unexpected("`real` or `automaton`")) }
}

/// `"automaton" name ":" "initial" ":" state {"," state} {"state" state ":" {transition}}`
fn automaton(p: &mut Parser) -> Parsed {
    p.take(Word, "a name")?;
    p.expect(":")?;
    if matches!(p.peek(0), "int" | "real") {
        let problem = p.refusal("Variables");
        p.report(*problem);
        p.skip_until(|p| p.at_item() || p.peek(0) == "initial");
    }
    if p.peek(0) != "initial" {
        return Err(p.unexpected("`initial`"));
    }
    let initial = |p: &mut Parser| p.expect(":").and_then(|()| list(p, |p| p.name("a state")));
    part(p, Initial, initial, &["state"]);
    while p.peek(0) == "state" {
        part(p, State, state, &["state"]);
    }
    if p.at_item() || p.at_end() { Ok(()) } else { Err(p.unexpected("`state`")) }
}

fn state(p: &mut Parser) -> Parsed {
    p.name("a state")?;
    p.expect(":")?;
    while p.peek(0) == "to" {
        part(p, Transition, transition, &["state", "to"]);
    }
    let is_over = p.peek(0) == "state" || p.at_item() || p.at_end();
    if is_over { Ok(()) } else { Err(p.unexpected("`to` or `state`")) }
}

/// `"to" state ":" "when" "true" ["," number ("!" | "?") name] ";"`
fn transition(p: &mut Parser) -> Parsed {
    p.name("a state")?;
    p.expect(":")?;
    p.expect("when")?;
    guard(p)?;
    if p.eat(",") {
        p.node(Action, |p| {
            p.take(Number, "the number of a channel")?;
            if !(p.eat("!") || p.eat("?")) {
                return Err(p.unexpected("`!` or `?`"));
            }
            p.name("a message")
        })?;
    }
    if p.peek(0) == "with" {
        return Err(p.refusal("Assignments"));
    }
    p.expect(";")
}

fn guard(p: &mut Parser) -> Parsed {
    if p.at_end() || matches!(p.peek(0), "," | ";" | ")") {
        return Err(p.unexpected("`true`"));
    }
    if p.peek(0) != "true" || matches!(p.peek(1), "and" | "or" | "&" | "|") {
        return Err(p
            .refusal("Guards on data")
            .with_help("The only condition that is read is `true`.")
            .into());
    }
    p.expect("true")
}

/// `"bad_states" ":" {"(" bad}`
fn bad_states(p: &mut Parser) -> Parsed {
    p.expect(":")?;
    while p.peek(0) == "(" {
        part(p, Bad, bad, &[]);
    }
    if p.at_end() { Ok(()) } else { Err(p.unexpected("`(`")) }
}

/// `bad = places {places} ")"`
fn bad(p: &mut Parser) -> Parsed {
    p.node(BadPlaces, places)?;
    while p.peek(0) == "automaton" {
        p.node(BadPlaces, places)?;
    }
    if p.peek(0) == "with" {
        let help = "Only the states of automata are read in `bad_states`, and not what the channels hold.";
        return Err(p.refusal("Queue expressions").with_help(help).into());
    }
    p.expect(")")
}

/// `places = "automaton" name ":" "in" state ":" "true" {"in" state ":" "true"}`
fn places(p: &mut Parser) -> Parsed {
    p.expect("automaton")?;
    p.take(Word, "a name")?;
    p.expect(":")?;
    p.expect("in")?;
    loop {
        p.name("a state")?;
        p.expect(":")?;
        guard(p)?;
        if !p.eat("in") {
            return Ok(());
        }
    }
}

impl Parser<'_> {
    fn at_item(&mut self) -> bool {
        ITEMS.iter().any(|item| item.0 == self.peek(0))
    }

    fn eat(&mut self, spelling: &str) -> bool {
        (self.peek(0) == spelling).then(|| self.bump_literal()).is_some()
    }

    fn expect(&mut self, spelling: &str) -> Parsed {
        if self.eat(spelling) { Ok(()) } else { Err(self.missing(&quote(spelling))) }
    }

    fn take(&mut self, kind: SyntaxKind, what: &str) -> Parsed {
        (self.next().kind == kind).then(|| self.bump()).ok_or_else(|| self.missing(what))
    }

    fn name(&mut self, what: &str) -> Parsed {
        let kind = if self.next().kind == Number { Number } else { Word };
        self.take(kind, what)
    }

    fn refusal(&mut self, what: &str) -> Box<Diagnostic> {
        unsupported(self.next().span, format!("{what} are not supported.")).into()
    }

    /// The error stays on the line that breaks off.
    fn missing(&mut self, what: &str) -> Box<Diagnostic> {
        if self.at_end() || (self.next().starts_line && self.next().kind != Unclosed) {
            let last = self.previous().span;
            return syntax(last, format!("Expected {what} after {}.", quote(self.text(last)))).into();
        }
        self.unexpected(what)
    }

    fn unexpected(&mut self, what: &str) -> Box<Diagnostic> {
        let next = self.next();
        match next.kind {
            Eof => self.missing(what),
            Unclosed => syntax(next.span.part(0..2), "Expected `*/`: this comment is never closed.").into(),
            _ => syntax(next.span, format!("Expected {what}, not {}.", quote(self.text(next.span)))).into(),
        }
    }
}
