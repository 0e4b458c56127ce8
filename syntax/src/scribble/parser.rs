//! What every rule uses: names, lists, looking ahead, and the wording of errors.

use super::indices::{self, PABBLE};
use super::lexer::{RESERVED, is_name};
use super::{SyntaxKind, statements};
use crate::diagnostic::Diagnostic;
use crate::names::{is_name_char, quote};
use crate::problems::{syntax, unsupported};
use crate::tree::reader::{Parsed, Reader};

pub(super) type Parser<'t> = Reader<'t, SyntaxKind>;

impl Parser<'_> {
    pub(super) fn at(&mut self, spelling: &str) -> bool {
        self.peek(0) == spelling
    }

    pub(super) fn eat(&mut self, spelling: &str) -> bool {
        let found = self.at(spelling);
        if found {
            self.bump_literal();
        }
        found
    }

    pub(super) fn expect(&mut self, spelling: &str) -> Parsed {
        if self.eat(spelling) {
            return Ok(());
        }
        let (wanted, previous) = (quote(spelling), self.previous().span);
        let problem = self.expected(&wanted);
        Err(Box::new(match spelling {
            ";" | ")" if problem.span == previous || (spelling == ";" && self.at_transfer()) => {
                problem.with_fix(format!("Insert {wanted}"), [previous.after()], spelling)
            }
            _ if self.peek(0).eq_ignore_ascii_case(spelling) => {
                problem.with_fix(format!("Change to {wanted}"), [self.next().span], spelling)
            }
            _ => *problem,
        }))
    }

    /// Like `expect`, but leaves the brace for the block to take.
    pub(super) fn expect_block(&mut self) -> Parsed {
        if self.at("{") { Ok(()) } else { Err(self.expected("`{`")) }
    }

    /// Whether a message that is being sent starts here.
    pub(super) fn at_transfer(&mut self) -> bool {
        const LONGEST: usize = 64;
        let label = usize::from(self.at_name());
        if self.peek(label) != "(" {
            return label == 1 && self.peek(1) == "from";
        }
        let end = (label..LONGEST - 1).find(|&ahead| {
            let ends_unit = ahead >= label + 2
                && self.peek(ahead - 1) == "("
                && matches!(self.peek(ahead - 2), "(" | "," | ":");
            matches!(self.peek(ahead), ";" | "{" | "") || (self.peek(ahead) == ")" && !ends_unit)
        });
        end.is_some_and(|end| self.peek(end) == ")" && self.peek(end + 1) == "from")
    }

    pub(super) fn at_statement(&mut self) -> bool {
        statements::KEYWORDS.contains(&self.peek(0))
            || (self.next().starts_line && (self.at_transfer() || statements::soft_keyword(self).is_some()))
    }

    pub(super) fn at_protocol(&mut self) -> bool {
        match self.peek(0) {
            "global" | "protocol" | "aux" => !self.at_reserved_label(),
            "explicit" | "local" | "nested" | "timed" => {
                let modifiers = 1 + usize::from(matches!(self.peek(1), "explicit" | "timed"));
                matches!(self.peek(modifiers), "global" | "protocol" | "aux")
            }
            _ => false,
        }
    }

    pub(super) fn at_reserved_label(&mut self) -> bool {
        RESERVED.contains(&self.peek(0)) && self.peek(1) == "(" && self.peek(2) != "role"
    }

    pub(super) fn at_name(&mut self) -> bool {
        is_name(self.peek(0))
    }

    /// A name, unless it is the start of the next statement after one that breaks off.
    pub(super) fn name(&mut self, what: &str) -> Parsed {
        if !self.at_name() || (self.next().starts_line && self.at_transfer()) {
            return Err(self.expected(what));
        }
        self.bump();
        Ok(())
    }

    /// `role = name [index]`
    pub(super) fn role(&mut self) -> Parsed {
        self.node(SyntaxKind::Role, |p| p.name("a role").and_then(|()| indices::index(p)))
    }

    pub(super) fn role_name(&mut self) -> Parsed {
        self.node(SyntaxKind::Role, |p| p.name("a role"))
    }

    pub(super) fn string(&mut self) -> Parsed {
        if self.next().kind != SyntaxKind::String {
            return Err(self.expected("a string in quotes"));
        }
        let (mark, rest) = self.peek(0).split_at(1);
        self.bump();
        let message = || format!("Expected `{mark}`: this string is not closed on its line.");
        if rest.ends_with(mark) { Ok(()) } else { Err(syntax(self.previous().span, message()).into()) }
    }

    /// `path = name {"." name}`
    pub(super) fn path(&mut self, what: &str) -> Parsed {
        self.node(SyntaxKind::Path, |p| p.name(what).and_then(|()| p.rest_of_path()))
    }

    pub(super) fn rest_of_path(&mut self) -> Parsed {
        while self.eat(".") {
            self.name("a name")?;
        }
        Ok(())
    }

    /// `[item {"," item}] close`
    pub(super) fn list(&mut self, close: &str, item: impl Fn(&mut Self) -> Parsed) -> Parsed {
        if self.eat(close) {
            return Ok(());
        }
        item(self)?;
        while self.eat(",") {
            item(self)?;
        }
        self.expect(close)
    }

    /// Takes the bracket that is next with all that it holds, but no `;` other than that of an interval.
    /// Tells whether it was closed.
    pub(super) fn skip_group(&mut self) -> bool {
        let mut depth = 0;
        while !self.at_end() && (!self.at(";") || self.peek(2) == "]") {
            depth += match self.peek(0) {
                "{" | "[" => 1,
                "}" | "]" => -1,
                _ => 0,
            };
            self.bump();
            if depth <= 0 {
                return true;
            }
        }
        false
    }

    /// Takes the rest of a header, and the body after it.
    pub(super) fn skip_definition(&mut self) {
        let mut depth = 0;
        while !(self.at_end() || (depth == 0 && (self.at("}") || self.at_protocol())) || self.at("global")) {
            depth += i32::from(self.at("{")) - i32::from(self.at("}"));
            let closes = self.at("}") && depth == 0;
            self.bump();
            if closes {
                return;
            }
        }
    }

    /// For a construct that breaks off. The error stays on the line that it breaks off on.
    pub(super) fn expected(&mut self, what: &str) -> Box<Diagnostic> {
        if self.extension().is_some() || !(self.at_end() || self.next().starts_line || self.at("}")) {
            return self.unexpected(what);
        }
        let previous = self.previous().span;
        syntax(previous, format!("Expected {what} after {}.", quote(self.text(previous)))).into()
    }

    /// For a token that is wrong where it stands.
    pub(super) fn unexpected(&mut self, what: &str) -> Box<Diagnostic> {
        let span = if self.at_end() { self.previous().span.after() } else { self.next().span };
        if let Some(refusal) = self.extension() {
            return unsupported(span, refusal).into();
        }
        let found = self.peek(0);
        if found == "#" || (found == "-" && self.peek(1) == "-") {
            let marker = if found == "#" { span } else { span.to(self.nth(1).span) };
            let message = format!("Comments start with `//`, not {}.", quote(self.text(marker)));
            return syntax(span, message).with_fix("Change to `//`", [marker], "//").into();
        }
        let problem = syntax(span, format!("Expected {what}, not {}.", quote(found)));
        Box::new(match found.chars().find(|&c| !c.is_ascii() && !is_name_char(c)) {
            Some(c) => problem.with_help(format!("A name cannot hold the character U+{:04X}.", u32::from(c))),
            None if RESERVED.contains(&found) && what.starts_with("a ") => {
                problem.with_help(format!("`{found}` is a keyword."))
            }
            None => problem,
        })
    }

    /// The refusal of the feature of some dialect that starts here.
    fn extension(&mut self) -> Option<&'static str> {
        let (word, is_defined) = (self.peek(0), self.peek(2) == "=");
        match word {
            "const" | "range" if is_defined => Some(PABBLE),
            "instantiates" => Some("Protocols made with `instantiates` are not supported."),
            _ => None,
        }
    }
}
