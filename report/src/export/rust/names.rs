//! The ways by which a model's text gets into code: as an identifier, a string or a comment.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Strict and reserved, in any edition.
pub const KEYWORDS: &[&str] = &[
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "do",
    "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop",
    "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "self", "static",
    "struct", "super", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual",
    "where", "while", "yield",
];

/// An identifier has no more words than this, nor a word more letters.
const MOST_WORDS: usize = 12;
const MOST_LETTERS: usize = 40;
/// The characters of one text in a comment.
const MOST_QUOTED: usize = 200;

/// In lower-case ASCII, since rustc warns of identifiers in other scripts and a module cannot
/// allow that. A letter loses its accents, and one that is still not ASCII goes by its code.
fn words(text: &str) -> Vec<String> {
    let letters: Vec<_> =
        text.nfkd().filter(|&c| !is_combining_mark(c)).take(MOST_WORDS * MOST_LETTERS).collect();
    let mut words = vec![String::new()];
    for (at, &c) in letters.iter().enumerate() {
        let is_lower =
            |at: Option<usize>| at.and_then(|at| letters.get(at)).is_some_and(char::is_ascii_lowercase);
        // `RequestNext`, `HTTPServer`
        let starts_word = c.is_ascii_uppercase() && (is_lower(at.checked_sub(1)) || is_lower(Some(at + 1)));
        if starts_word || !c.is_ascii_alphanumeric() {
            words.push(String::new());
        }
        if c.is_ascii_alphanumeric() {
            let word = words.last_mut().filter(|word| word.len() < MOST_LETTERS);
            word.into_iter().for_each(|word| word.push(c.to_ascii_lowercase()));
        } else if c.is_alphanumeric() {
            words.extend([format!("u{:x}", u32::from(c)), String::new()]);
        }
    }
    words.into_iter().filter(|word| !word.is_empty()).take(MOST_WORDS).collect()
}

/// With `noun` in front if it would not start with a letter.
fn led_by(noun: &str, text: &str) -> Vec<String> {
    let mut words = words(text);
    if words.first().is_none_or(|word| word.starts_with(|c: char| c.is_ascii_digit())) {
        words.insert(0, noun.into());
    }
    words
}

/// The identifiers of one namespace. No two are the same, and none is a keyword.
pub struct Scope {
    taken: FxHashSet<String>,
    /// The last number that each wanted name was given.
    numbers: FxHashMap<String, usize>,
}

impl Scope {
    pub fn new<'a>(reserved: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: reserved.into_iter().map(str::to_owned).collect(), numbers: FxHashMap::default() }
    }

    /// `send_end_stream`
    pub fn snake(&mut self, noun: &str, text: &str) -> String {
        let name = led_by(noun, text).join("_");
        if KEYWORDS.contains(&&*name) { self.claim(name + "_", "") } else { self.claim(name, "_") }
    }

    /// `EndStream`
    pub fn camel(&mut self, noun: &str, text: &str) -> String {
        let capital = |word: &String| word[..1].to_ascii_uppercase() + &word[1..];
        self.claim(led_by(noun, text).iter().map(capital).collect(), "")
    }

    fn claim(&mut self, wanted: String, joint: &str) -> String {
        let mut name = wanted.clone();
        let number = self.numbers.entry(wanted.clone()).or_insert(1);
        while KEYWORDS.contains(&&*name) || !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{wanted}{joint}{number}");
        }
        name
    }
}

/// A string literal.
pub fn string(text: &str) -> String {
    format!("{text:?}")
}

/// A code span for a line comment. It can end neither the line nor the span, so rustdoc finds no
/// test, link or HTML in it.
pub fn quoted(text: &str) -> String {
    let spell = |c: char| match c {
        '`' => r"\x60".into(),
        '\'' | '"' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    let more = if text.chars().nth(MOST_QUOTED).is_some() { "..." } else { "" };
    let shown: String = text.chars().take(MOST_QUOTED).map(spell).collect();
    format!("`{}{more}`", if shown.is_empty() { " " } else { &shown })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_distinct_identifiers() {
        let mut scope = Scope::new(["std"]);
        let texts =
            ["HTTPServer", "http_server", "http_server_2", "type", "Type", "std", "0", "*", "café", "注文"];
        assert_eq!(
            texts.map(|text| scope.snake("it", text)).join(" "),
            "http_server http_server_2 http_server_2_2 type_ type_2 std_2 it_0 it cafe u6ce8_u6587"
        );
        let texts = ["END_STREAM", "endStream", "self", "2pc"];
        assert_eq!(texts.map(|text| scope.camel("it", text)).join(" "), "EndStream EndStream2 Self2 It2pc");
    }

    #[test]
    fn a_quote_stays_in_its_span() {
        assert_eq!(quoted("a`\n```\r\u{202e}'"), r"`a\x60\n\x60\x60\x60\r\u{202e}'`");
    }
}
