//! Names that a style can spell, with no two the same.

use kmc_checker::v2::{ParticipantId, Peer, Place};
use kmc_model::signature;
use kmc_model::{Model, Participant};
use kmc_syntax::names::{is_name, is_name_char, is_word, normal};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::Style;
use crate::words::Words;

pub(super) struct Names {
    pub style: Style,
    /// Whether members are called `Worker[2]`, and can be named together.
    pub keeps_families: bool,
    /// Whether all participants are written, so that a family can be defined.
    pub is_whole: bool,
    /// Whether the states keep the names and marks that they have.
    keeps_marks: bool,
    /// In any other system a machine's states are marks, which declarations must be able to name.
    is_plain: bool,
    pub participants: Vec<String>,
    pub messages: Vec<String>,
    /// The marks that assertions need on each state.
    pub marks: FxHashMap<Place, Vec<String>>,
    /// The definition that stands for a value out of range, once it is written.
    pub overflow: Option<String>,
    /// Every name of a participant, a queue, a definition or a mark.
    taken: FxHashSet<String>,
    /// The last number that each wanted name was given.
    numbers: FxHashMap<String, usize>,
}

impl Names {
    pub fn new(words: &Words, style: Style, is_whole: bool) -> Self {
        let (model, keeps_families) = (words.model, style == Style::Types);
        let participant = |it: &Participant| match style {
            // Declarations can name only what local types can.
            Style::Machines
                if words.is_plain() && is_plain_word(&it.name) && !it.name.contains(['!', '?']) =>
            {
                it.name.clone()
            }
            _ if keeps_families && it.member.is_some() => it.name.clone(),
            _ => identifier(&it.name, style, "P"),
        };
        let participants = model.participants.iter().map(|it| (Some(&*it.name), participant(it)));
        let message = |it: &str| match style {
            Style::Types if model.protocols.is_empty() && is_structured(it) => it.to_owned(),
            _ => message(it, style),
        };
        let messages = model.messages.iter().map(|it| (Some(&**it), message(it)));
        let (participants, messages) = (distinct(participants, style), distinct(messages, style));
        let names = participants.iter().chain(model.queues.iter().map(|it| &it.name));
        let taken = names.map(|name| normal(family(name)).into_owned()).collect();
        let (marks, overflow, numbers) = Default::default();
        Self {
            style,
            keeps_families,
            is_whole,
            keeps_marks: false,
            is_plain: words.is_plain(),
            participants,
            messages,
            marks,
            overflow,
            taken,
            numbers,
        }
    }

    /// With each participant as the source has it, for lines that are to stand beside the source.
    pub fn as_written(words: &Words) -> Self {
        let participants = words.model.participants.iter().map(|it| it.name.clone()).collect();
        let mut names = Self { participants, keeps_marks: true, ..Self::new(words, Style::Types, true) };
        if !words.model.system.assertions.is_empty() {
            let states =
                words.model.participants.iter().flat_map(|it| &it.states).filter_map(|it| it.name.as_ref());
            names.taken.extend(states.chain(&words.model.marks).map(|name| normal(name).into_owned()));
        }
        names
    }

    /// The name for the states that an assertion counts, which may be just those with some mark.
    pub fn mark(&mut self, exact: Option<&str>, model: &Model) -> String {
        // A picture shows a state with no name by its number.
        let is_clear = |mark: &str| {
            let mut states = model.participants.iter().flat_map(|it| &it.states);
            mark.parse::<u32>().is_err() || states.all(|state| state.name.is_some())
        };
        match exact.filter(|&mark| mark != "crashed") {
            Some(mark) if self.keeps_marks && is_name(mark) && is_clear(mark) => mark.to_owned(),
            Some(mark) if self.keeps_marks => self.fresh(&format!("at {mark}")),
            mark => self.fresh(mark.unwrap_or("counted")),
        }
    }

    pub fn peer<'a>(&'a self, model: &'a Model, peer: Peer) -> &'a str {
        match peer {
            Peer::Participant(id) => &self.participants[id.index()],
            Peer::Queue(id) => &model.queues[id.index()].name,
        }
    }

    /// A name like `wanted` that nothing else has.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let name = identifier(wanted, Style::Types, "q");
        let number = self.numbers.entry(name.clone()).or_default();
        loop {
            *number += 1;
            let candidate = if *number == 1 { name.clone() } else { format!("{name}_{number}") };
            if self.taken.insert(normal(&candidate).into_owned()) {
                return candidate;
            }
        }
    }

    /// For a machine its states' names, and for a local type the variables that would stand for them.
    pub fn states(&self, model: &Model, id: ParticipantId) -> Vec<String> {
        let (sources, is_plain) = (&model.participant(id).states, self.is_plain);
        let state = |index: usize| {
            let name = sources.get(index).and_then(|source| source.name.as_deref());
            let legal = match (name, self.style) {
                (Some(name), Style::Machines) if is_plain_word(name) && is_plain => name.to_owned(),
                (Some("end" | "crashed" | "idle"), Style::Machines) => format!("q{index}"),
                (Some("rec" | "end") | None, Style::Types) => format!("x{index}"),
                (Some(name), _) => identifier(name, self.style, "q"),
                (None, _) => format!("q{index}"),
            };
            (name, legal)
        };
        let count = model.system.automaton(id).states as usize;
        let mut states: Vec<_> = (0..count).map(state).collect();
        for (_, name) in &mut states {
            if self.style == Style::Types && matches!(name.as_str(), "rec" | "end") {
                name.push('_');
            }
        }
        distinct(states.into_iter(), self.style)
    }
}

/// `Worker` for `Worker[2]`.
pub(super) fn family(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

/// `data(2)`, or a label whose payload is a type such as `Result<Vec<u8>,io::Error>`.
fn is_structured(message: &str) -> bool {
    let (label, payload) = message.split_at(message.find('<').unwrap_or(message.len()));
    let is_indexed =
        label.strip_suffix(')').and_then(|open| open.split_once('(')).is_some_and(|(label, arguments)| {
            let is_number =
                |it: &str| it.trim().parse::<u32>().is_ok_and(|number| number.to_string() == it.trim());
            is_name(label) && arguments.split(',').all(is_number)
        });
    let mut depth = 0;
    let is_inside = |c: char| {
        depth += i32::from(c == '<') - i32::from(c == '>');
        depth > 0 && (is_name_char(c) || "<>,:".contains(c))
    };
    let is_type = payload.strip_suffix('>').is_some_and(|open| open.len() > 1 && open.chars().all(is_inside))
        && depth == 1;
    (is_indexed || is_name(label)) && (is_type || payload.is_empty())
}

/// A word that cannot be taken for a payload, a comment or a keyword of the line that it is on.
fn is_plain_word(name: &str) -> bool {
    is_word(name) && !name.starts_with(['<', '>', '.'])
}

fn identifier(name: &str, style: Style, fallback: &str) -> String {
    if style != Style::Portable && is_name(name) {
        return name.to_owned();
    }
    let legal: String = if style == Style::Portable {
        name.nfkd().filter(char::is_ascii_alphanumeric).collect()
    } else {
        let parts = name.split(|c: char| !is_name(c.encode_utf8(&mut [0; 4])));
        parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_")
    };
    match legal.as_str() {
        "" => fallback.to_owned(),
        // KMC reserves it.
        "graph" if style == Style::Portable => "graph0".to_owned(),
        _ => legal,
    }
}

fn message(spelling: &str, style: Style) -> String {
    let is_legal = |word: &str| style == Style::Machines && is_word(word) && !word.ends_with('<');
    let signature = signature(spelling);
    if let Some(word) = [spelling, &signature].into_iter().find(|word| is_legal(word)) {
        return word.to_owned();
    }
    let (label, payload) =
        signature.strip_suffix('>').and_then(|open| open.split_once('<')).unwrap_or((&signature, ""));
    match (identifier(label, style, "m"), identifier(payload, style, "")) {
        (label, payload) if payload.is_empty() => label,
        (label, payload) => format!("{label}<{payload}>"),
    }
}

/// Numbers the legal names that clash. One that is the same as its original has first claim.
fn distinct<'a>(names: impl Iterator<Item = (Option<&'a str>, String)>, style: Style) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let mut claim = |name: &str| taken.insert(normal(name).into_owned());
    let names: Vec<_> =
        names.map(|(original, legal)| (original == Some(&legal) && claim(&legal), legal)).collect();
    let joint = if style == Style::Portable { "v" } else { "_" };
    let mut next: FxHashMap<String, usize> = FxHashMap::default();
    let settle = |(kept, name): (bool, String)| {
        if kept || claim(&name) {
            return name;
        }
        let (label, payload) = name.split_at(name.find(['<', '(']).unwrap_or(name.len()));
        let number = next.entry(name.clone()).or_insert(1);
        loop {
            *number += 1;
            let numbered = format!("{label}{joint}{number}{payload}");
            if claim(&numbered) {
                return numbered;
            }
        }
    };
    names.into_iter().map(settle).collect()
}
