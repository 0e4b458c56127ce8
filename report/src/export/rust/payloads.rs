//! Payloads as Rust types. Each is parsed and written afresh, so nothing but a type gets through.

use std::collections::{BTreeMap, BTreeSet};

use unicode_ident::{is_xid_continue, is_xid_start};

use super::names::{KEYWORDS, Scope, quoted};
use crate::text::clip;

/// Of brackets within one type.
const MOST_DEPTH: usize = 32;

/// The aliases live in a module of their own, where the parent's names meet none of ours.
pub struct Payloads<'a> {
    /// By the model's text: the alias, and the type.
    aliases: BTreeMap<&'a str, (String, String)>,
}

impl<'a> Payloads<'a> {
    pub fn new(texts: BTreeSet<&'a str>) -> Result<Self, String> {
        let mut scope = Scope::new(texts.iter().flat_map(|text| text.split(|c| !is_xid_continue(c))));
        let alias = |text: &'a str| {
            let rust = rust_type(text).ok_or_else(|| {
                format!(
                    "the payload `{}` is no Rust type that can be written here; give it a plain name",
                    clip(text, 80)
                )
            })?;
            Ok((text, (scope.camel("payload", &format!("{text} type")), rust)))
        };
        Ok(Self { aliases: texts.iter().copied().map(alias).collect::<Result<_, String>>()? })
    }

    /// As a participant's module names it.
    pub fn path(&self, text: &str) -> String {
        format!("payload::{}", self.aliases[text].0)
    }

    pub fn is_empty(&self) -> bool {
        self.aliases.is_empty()
    }

    pub fn module(&self) -> String {
        let alias = |(text, (name, rust)): (&&str, &(String, String))| {
            format!("    /// {}\n    pub type {name} = {rust};\n", quoted(text))
        };
        let aliases: String = self.aliases.iter().map(alias).collect();
        format!(
            "/// The types of payloads, as the parent module knows them. Each must be `Send` and `'static`.\n\
             #[rustfmt::skip]\n#[allow(dead_code, unused_imports)]\n\
             pub mod payload {{\n    use super::super::*;\n\n{aliases}}}\n"
        )
    }
}

/// Several types make a tuple.
fn rust_type(text: &str) -> Option<String> {
    let bracketed = format!("({text})");
    let mut parser = Parser { rest: &bracketed, depth: 0 };
    parser.one().filter(|_| parser.rest.is_empty())
}

/// The model has dropped all blanks.
struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn run(&mut self, is_part: fn(char) -> bool) -> &'a str {
        let (run, rest) = self.rest.split_at(self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        run
    }

    fn one(&mut self) -> Option<String> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= MOST_DEPTH)?;
        let text = if self.eat("&'static") {
            format!("&'static {}", self.one()?)
        } else if self.eat("(") {
            match self.list(")", Self::one)? {
                (mut only, false) if only.len() == 1 => only.remove(0),
                (only, true) if only.len() == 1 => format!("({},)", only[0]),
                (several, _) => format!("({})", several.join(", ")),
            }
        } else if self.eat("[") {
            let item = self.one()?;
            let length = if self.eat(";") {
                format!("; {}", self.number().or_else(|| self.path())?)
            } else {
                String::new()
            };
            self.eat("]").then(|| format!("[{item}{length}]"))?
        } else {
            let path = self.path()?;
            match self.eat("<") {
                true => {
                    format!("{path}<{}>", self.list(">", |it| it.number().or_else(|| it.one()))?.0.join(", "))
                }
                false => path,
            }
        };
        self.depth -= 1;
        Some(text)
    }

    /// The items up to the bracket, and whether a comma follows the last.
    fn list(&mut self, bracket: &str, item: fn(&mut Self) -> Option<String>) -> Option<(Vec<String>, bool)> {
        let (mut items, mut has_comma) = (Vec::new(), true);
        while !self.eat(bracket) {
            items.push(item(Some(&mut *self).filter(|_| has_comma)?)?);
            has_comma = self.eat(",");
        }
        Some((items, has_comma))
    }

    fn number(&mut self) -> Option<String> {
        Some(self.run(|c| c.is_ascii_digit()).to_owned()).filter(|digits| !digits.is_empty())
    }

    fn path(&mut self) -> Option<String> {
        let mut path =
            ["::", "crate::"].into_iter().find(|root| self.eat(root)).unwrap_or_default().to_owned();
        loop {
            let name = self.run(is_xid_continue);
            // These would mean something else from where the alias stands, and cannot be raw.
            if !name.starts_with(|c| c == '_' || is_xid_start(c))
                || ["_", "self", "Self", "super", "crate"].contains(&name)
            {
                return None;
            }
            path += if KEYWORDS.contains(&name) { "r#" } else { "" };
            path += name;
            if !self.eat("::") {
                return Some(path);
            }
            path += "::";
        }
    }
}

#[cfg(test)]
mod tests {
    use super::rust_type;

    #[test]
    fn types_are_written_afresh() {
        for (text, rust) in [
            ("Result<Vec<u8>,io::Error>", "Result<Vec<u8>, io::Error>"),
            ("int,crate::type", "(int, crate::r#type)"),
            ("([u8;32],Box<[((T),)]>,(),&'staticstr)", "([u8; 32], Box<[(T,)]>, (), &'static str)"),
            ("Ring<注文,8>", "Ring<注文, 8>"),
        ] {
            assert_eq!(rust_type(text).as_deref(), Some(rust));
        }
    }

    #[test]
    fn nothing_else_gets_through() {
        let deep = format!("{}u8{}", "Box<".repeat(100_000), ">".repeat(100_000));
        let texts = [
            "u8;fnf(){}",
            "include!(\"x\")",
            "[u8;{1}]",
            "[u8;f()]",
            "u8),(u8",
            "A//",
            "A/**/",
            "&str",
            "*constu8",
        ];
        for text in
            texts.into_iter().chain(["_", "super::A", "A::", "1", "A(B)", "A,,", "A\nB", "P@R", &deep])
        {
            assert_eq!(rust_type(text), None, "{text:.40}");
        }
    }
}
