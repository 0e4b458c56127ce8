//! Names that Scribble can spell, with no two the same.

use kmc_model::{Model, is_scribble_name, signature};
use kmc_syntax::names::{is_name_char, normal};
use rustc_hash::{FxHashMap, FxHashSet};

/// Words that are keywords where a statement starts or goes on, in some dialect.
const KEYWORDS: [&str; 16] = [
    "and",
    "as",
    "calls",
    "connect",
    "crash",
    "data",
    "disconnect",
    "explicit",
    "import",
    "interruptible",
    "module",
    "par",
    "reliable",
    "sig",
    "type",
    "wrap",
];

pub(super) struct Names {
    pub protocol: String,
    pub roles: Vec<String>,
    /// With their payloads: `add(int, int)`.
    pub messages: Vec<String>,
    /// The protocol and the roles.
    pub taken: Taken,
}

#[derive(Clone, Default)]
pub(super) struct Taken {
    names: FxHashSet<String>,
    /// The last number that each wanted name was given.
    numbers: FxHashMap<String, usize>,
}

impl Taken {
    fn claim(&mut self, name: &str) -> bool {
        self.names.insert(normal(&signature(name)).into_owned())
    }

    /// The name, or if that is taken the name with a number before any payload.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let (label, payload) = wanted.split_at(wanted.find('(').unwrap_or(wanted.len()));
        let mut name = wanted.to_owned();
        while !self.claim(&name) {
            let number = self.numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{label}_{number}{payload}");
        }
        name
    }

    /// One that means what its original means has first claim.
    fn settle<'a>(&mut self, names: impl Iterator<Item = (&'a str, String)>) -> Vec<String> {
        let claim = |(original, legal): (&str, String)| {
            (signature(original) == signature(&legal) && self.claim(&legal), legal)
        };
        let names: Vec<_> = names.map(claim).collect();
        names.into_iter().map(|(is_kept, name)| if is_kept { name } else { self.fresh(&name) }).collect()
    }
}

impl Names {
    pub fn new(model: &Model, title: &str) -> Self {
        let mut taken = Taken::default();
        let roles = taken.settle(model.participants.iter().map(|it| (&*it.name, identifier(&it.name, "M"))));
        let protocol =
            model.name.as_deref().map_or_else(|| title_case(title, "Protocol"), |it| identifier(it, "P"));
        let messages = Taken::default().settle(model.messages.iter().map(|it| (&**it, message(it))));
        Self { protocol: taken.fresh(&protocol), roles, messages, taken }
    }
}

fn parts(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c| !is_name_char(c)).filter(|part| !part.is_empty())
}

/// A label, which may start with a digit.
fn word(name: &str) -> String {
    let name =
        if is_scribble_name(name) { name.to_owned() } else { parts(name).collect::<Vec<_>>().join("_") };
    if name.is_empty() || is_scribble_name(&name) { name } else { name + "_" }
}

/// It starts with `prefix` if it would otherwise start with a digit.
fn identifier(name: &str, prefix: &str) -> String {
    match word(name) {
        name if KEYWORDS.contains(&&*name) => name + "_",
        name if name.starts_with(|c: char| !c.is_numeric()) => name,
        name => format!("{prefix}{name}"),
    }
}

/// `SixServices` for `six-services`.
pub(super) fn title_case(name: &str, prefix: &str) -> String {
    let capital = |part: &str| {
        let mut letters = part.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    identifier(&parts(name).map(capital).collect::<String>(), prefix)
}

fn message(spelling: &str) -> String {
    // The brackets of `data(2)` hold a part of its label.
    let has_numbers = spelling
        .split_once('(')
        .is_some_and(|(_, rest)| rest.starts_with(|c: char| c == '-' || c.is_ascii_digit()));
    let spelling = if has_numbers { spelling.into() } else { signature(spelling) };
    let (label, payload) =
        spelling.strip_suffix('>').and_then(|it| it.split_once('<')).unwrap_or((&spelling, ""));
    let mut depth = 0;
    let sorts = payload.split(|c| {
        depth += i32::from("<([".contains(c)) - i32::from(">)]".contains(c));
        c == ',' && depth == 0
    });
    let sort =
        |it: &str| if it.split('.').all(is_scribble_name) { it.to_owned() } else { identifier(it, "T") };
    let sorts: Vec<_> = sorts.filter(|it| !it.is_empty()).map(sort).collect();
    match word(label) {
        label if label.is_empty() => format!("m({})", sorts.join(", ")),
        // It is the detection of a crash where a role is unreliable.
        label if label == "crash" => format!("crash_({})", sorts.join(", ")),
        label => format!("{label}({})", sorts.join(", ")),
    }
}
