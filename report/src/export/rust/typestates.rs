//! Which states share a type, and what the types and their steps are called.

use std::collections::{BTreeMap, BTreeSet};

use kmc_checker::v2::{ParticipantId, Place};
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Export;
use super::automata::target;
use super::names::Scope;
use super::steps::{Step, Verb};
use crate::export::parts::{Value, values};

/// A `par`, or a definition that returns, makes several states at one place in the text. Up to
/// this many get a type each.
const MOST_APART: usize = 8;

/// What the code in a participant's module must be able to name.
const RESERVED_TYPES: [&str; 11] = [
    "Attempt", "Endpoint", "Error", "Incoming", "None", "Some", "Monitor", "Ok", "Option", "Result", "Start",
];
const RESERVED_METHODS: [&str; 6] = ["recv", "try_recv", "can_recv", "readable", "writable", "index"];

/// A participant, or a whole family: one module.
pub struct Role<'a> {
    pub name: &'a str,
    pub members: &'a [ParticipantId],
    pub is_family: bool,
    pub types: Vec<Typestate<'a>>,
    /// Where the numbers decide among several types: the enum of those, by their positions.
    pub unions: BTreeMap<BTreeSet<usize>, String>,
    /// The types that a member starts in.
    pub start: BTreeSet<usize>,
}

pub struct Typestate<'a> {
    pub name: String,
    /// The enum that `recv` returns, if it has that method.
    pub event: Option<String>,
    pub places: Vec<Place>,
    /// The numbers that all its states hold: the method, and the model's name.
    pub values: Vec<(String, &'a str)>,
    pub steps: Vec<Named<'a>>,
}

pub struct Named<'a> {
    pub name: String,
    pub step: Step<'a>,
    /// The types that it may lead to.
    pub targets: BTreeSet<usize>,
    /// The method that asks whether it is allowed, if that depends on numbers.
    pub question: Option<String>,
    /// The method that waits for its room, if `writable` may mean another queue.
    pub room: Option<String>,
    /// Whether it is a send that may have to give way.
    pub is_contested: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Kinship<'a> {
    Ends { title: String },
    Steps { span: Span, names: Vec<&'a str>, copy: usize },
}

impl<'a> Export<'a> {
    pub(super) fn role(&self, members: &'a [ParticipantId]) -> Role<'a> {
        let groups = self.groups(members);
        let numbered = groups.iter().enumerate();
        let type_of: FxHashMap<_, _> =
            numbered.flat_map(|(at, group)| group.iter().map(move |&it| (it, at))).collect();
        let mut types: Vec<_> = groups.into_iter().map(|places| self.typestate(places, &type_of)).collect();

        let mut scope = Scope::new(RESERVED_TYPES);
        let titles: Vec<_> = types.iter().map(|it| self.title(it)).collect();
        let uses = tally(titles.iter());
        for (typestate, title) in types.iter_mut().zip(&titles) {
            let is_named = uses[title] > 1
                && typestate.places.iter().any(|&it| self.words.model.state(it).name.is_some());
            let names = if is_named { self.names(typestate.places[0]).join(" ") } else { String::new() };
            typestate.name = scope.camel("state", &format!("{title} {names}"));
        }
        for typestate in types.iter_mut().filter(|it| it.steps.iter().any(|it| it.step.shape.is_incoming())) {
            typestate.event = Some(scope.camel("state", &format!("{} event", typestate.name)));
        }
        let start: BTreeSet<_> =
            members.iter().map(|it| type_of[&self.automata.places[it.index()][0]]).collect();
        let mut unions = BTreeMap::new();
        for targets in types.iter().flat_map(|it| &it.steps).map(|it| &it.targets).chain([&start]) {
            if targets.len() > 1 && !unions.contains_key(targets) {
                let names: Vec<_> = targets.iter().map(|&it| &*types[it].name).collect();
                unions.insert(targets.clone(), scope.camel("state", &names.join(" or ")));
            }
        }
        let (name, index) = self.family(members[0].into());
        Role { name, members, is_family: index.is_some(), types, unions, start }
    }

    /// States share a type if they differ only by member and in numbers, or would be too many.
    fn groups(&self, members: &[ParticipantId]) -> Vec<Vec<Place>> {
        let (mut groups, mut positions) = (Vec::<Vec<Place>>::new(), FxHashMap::default());
        for member in members {
            let places = &self.automata.places[member.index()];
            let text = |&place: &Place| (self.words.model.state(place).span, self.names(place));
            let (all, mut copies) = (tally(places.iter().map(text)), FxHashMap::<_, usize>::default());
            for place in places {
                let kinship = if self.automata.steps(*place).is_empty() {
                    Kinship::Ends { title: self.given_title(*place).unwrap_or_default() }
                } else {
                    let is_apart = all[&text(place)] <= MOST_APART && self.numbers(*place).next().is_none();
                    let copy =
                        *copies.entry(text(place)).and_modify(|it| *it += usize::from(is_apart)).or_default();
                    let (span, names) = text(place);
                    Kinship::Steps { span, names, copy }
                };
                let position = *positions.entry(kinship).or_insert(groups.len());
                groups.resize_with(groups.len().max(position + 1), Vec::new);
                groups[position].push(*place);
            }
        }
        groups
    }

    /// Its own names are left empty.
    fn typestate(&self, places: Vec<Place>, type_of: &FxHashMap<Place, usize>) -> Typestate<'a> {
        let steps = self.steps(&places);
        let contested: FxHashSet<_> = places.iter().flat_map(|&place| self.contested(place)).collect();
        let has_several_queues = places.iter().any(|&place| {
            let sends = self.automata.steps(place).iter().filter(|&&id| self.words.action_of(id).is_send());
            sends.map(|&id| self.system.queue(id)).collect::<BTreeSet<_>>().len() > 1
        });
        let ways: FxHashSet<_> =
            steps.iter().map(|it| (it.shape.verb, it.shape.label, it.shape.peers.clone())).collect();
        let peers = tally(ways.into_iter().map(|(verb, label, _)| (verb, label)));
        let (mut methods, mut variants) = (Scope::new(RESERVED_METHODS), Scope::new([]));
        let named = |step: Step<'a>| {
            let title = step.shape.title(peers[&(step.shape.verb, step.shape.label)] > 1);
            let is_method = !step.shape.is_incoming();
            let name =
                if is_method { methods.snake("step", &title) } else { variants.camel("message", &title) };
            let is_doubtful = is_method && (step.is_guarded || !step.shown.is_empty());
            let has_room = has_several_queues && step.shape.verb == Verb::Send;
            Named {
                targets: step.transitions.iter().map(|it| type_of[&target(self.system, it.0)]).collect(),
                question: is_doubtful.then(|| methods.snake("step", &format!("can {name}"))),
                room: has_room.then(|| methods.snake("step", &format!("room to {name}"))),
                is_contested: step.transitions.iter().any(|it| contested.contains(&it.0)),
                name,
                step,
            }
        };
        let steps = steps.into_iter().map(named).collect();
        let is_common = |name: &&str| places.iter().all(|&place| self.numbers(place).any(|it| it.0 == *name));
        let mut common: Vec<_> = self.numbers(places[0]).map(|it| it.0).filter(is_common).collect();
        let mut seen = FxHashSet::default();
        common.retain(|name| seen.insert(*name));
        let values = common.into_iter().map(|name| (methods.snake("value", name), name)).collect();
        Typestate { name: String::new(), event: None, places, values, steps }
    }

    pub(super) fn numbers(&self, place: Place) -> impl Iterator<Item = (&'a str, i64)> {
        values(self.words.model, place).filter_map(|(name, value)| match value {
            Value::Number(number) => Some((name, number)),
            Value::Name(_) => None,
        })
    }

    /// The values that are names. A member counts as its family.
    fn names(&self, place: Place) -> Vec<&'a str> {
        let name = |(_, value)| match value {
            Value::Name(name) => name.split('[').next(),
            Value::Number(_) => None,
        };
        values(self.words.model, place).filter_map(name).collect()
    }

    /// A state's name without its values, or else its marks.
    fn given_title(&self, place: Place) -> Option<String> {
        let model = self.words.model;
        let mut parts: Vec<_> = match &model.state(place).name {
            Some(name) => name.split(" | ").filter_map(|block| block.split('(').next()).collect(),
            None => model.marks(place).filter(|&mark| mark != "idle").collect(),
        };
        parts.dedup();
        (!parts.is_empty()).then(|| parts.join(" "))
    }

    /// What the text does not name goes by what it does.
    fn title(&self, typestate: &Typestate) -> String {
        if let Some(title) = typestate.places.iter().find_map(|&place| self.given_title(place)) {
            return title;
        }
        let shapes: Vec<_> = typestate.steps.iter().map(|it| &it.step.shape).collect();
        let verb = if shapes.first().is_some_and(|it| it.is_incoming()) { "await" } else { "" };
        match shapes[..] {
            [] => "end".into(),
            [only] => format!("{verb} {}", only.title(false)),
            [first, second] if [first.verb, second.verb] == [Verb::Send; 2] => {
                format!("{} or {}", first.title(false), second.label)
            }
            [first, second] => format!("{verb} {} or {}", first.title(false), second.title(false)),
            _ if shapes.iter().all(|it| it.is_incoming()) => format!("await {}", shapes[0].peers.join(" ")),
            _ => "choice".into(),
        }
    }
}

fn tally<T: Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> FxHashMap<T, usize> {
    let mut counts = FxHashMap::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}
