//! The model as static data, in the form that `runtime/table.rs` gives.

use std::collections::BTreeSet;

use kmc_checker::v2::{Action, Order, ParticipantId, Peer, Place, Queue, StateKind, TransitionId};
use rustc_hash::FxHashMap;

use super::Export;
use super::automata::{Users, target};
use super::endpoints::indented;
use super::names::string;
use super::typestates::{Role, Typestate};
use crate::export::parts::ways;

/// What the types and methods call each state and transition.
struct Tables<'a> {
    export: &'a Export<'a>,
    types: FxHashMap<Place, &'a Typestate<'a>>,
    steps: FxHashMap<TransitionId, (&'a str, Vec<i64>)>,
}

pub fn module<'a>(export: &'a Export<'a>, roles: &'a [Role<'a>]) -> String {
    let mut tables = Tables { export, types: FxHashMap::default(), steps: FxHashMap::default() };
    for typestate in roles.iter().flat_map(|role| &role.types) {
        tables.types.extend(typestate.places.iter().map(|&place| (place, typestate)));
        for named in &typestate.steps {
            for (id, numbers) in &named.step.transitions {
                tables
                    .steps
                    .insert(*id, (&named.name, named.step.shown.iter().map(|&at| numbers[at]).collect()));
            }
        }
    }
    let system = export.system;
    let queues = export.automata.queues.iter().map(|(&queue, users)| tables.queue(queue, users));
    let unreliable = system.unreliable.iter().map(|group| {
        let most = group.at_most.map_or(group.members.len(), |most| most as usize);
        format!("({}, {most})", slice(group.members.iter().map(|it| it.0)))
    });
    let fields = format!(
        "queues: {},\nunreliable: {},\nparticipants: {},",
        rows(queues),
        rows(unreliable),
        rows(system.participants().map(|id| tables.participant(id)))
    );
    let body = format!(
        "use super::runtime::table::{{Action::*, Kind::*, Order::*, *}};\n\npub static PROTOCOL: Protocol = Protocol {{\n{}}};",
        indented(&fields)
    );
    format!(
        "/// The expanded model.\n#[rustfmt::skip]\n#[allow(unused_imports, clippy::module_inception)]\nmod model {{\n{}}}\n",
        indented(&body)
    )
}

impl Tables<'_> {
    fn queue(&self, queue: Queue, users: &Users) -> String {
        let (words, discipline) = (&self.export.words, self.export.system.discipline(queue));
        let name = match queue {
            Queue::Named(id) => words.peer_spelling(id.into()).into(),
            _ => words.queue_heading(queue, 80).replace('→', "->"),
        };
        let order = match discipline.order {
            Order::Unordered => "Unordered",
            Order::Selective => "Selective",
            _ => "Fifo",
        };
        let [writers, readers] =
            [&users.writers, &users.readers].map(|side| slice(side.iter().map(|it| it.0)));
        format!(
            "Queue {{ name: {}, capacity: {:?}, order: {order}, lossy: {}, go: {}, owner: {:?}, writers: {writers}, readers: {readers} }}",
            string(&name),
            // Nothing is sent to a queue that has capacity 0 here.
            self.export.capacity(queue).filter(|&capacity| capacity > 0),
            discipline.lossy,
            discipline.go,
            queue.reader().map(|it| it.0),
        )
    }

    fn participant(&self, id: ParticipantId) -> String {
        let participant = self.export.words.model.participant(id);
        let states = rows(self.export.automata.places[id.index()].iter().map(|&place| self.state(place)));
        let index = participant.member.as_ref().map(|member| member.index);
        format!("Participant {{ name: {}, index: {index:?}, states: {states} }}", string(&participant.name))
    }

    fn state(&self, place: Place) -> String {
        let (export, typestate) = (self.export, self.types[&place]);
        let kind = match export.system.automaton(place.participant).kind(place.state) {
            StateKind::Discard => "Discard",
            kind if !kind.is_fault() && export.words.branches(place).is_empty() => "End",
            StateKind::Idle => "Idle",
            _ => "Active",
        };
        let name = export
            .words
            .model
            .values(place)
            .map_or(typestate.name.clone(), |it| format!("{}({it})", typestate.name));
        // An inner binder hides an outer one of the same name.
        let value = |name| export.numbers(place).filter(|it| it.0 == name).last().map(|it| it.1);
        format!(
            "State {{ name: {}, of: {}, kind: {kind}, values: {}, steps: {} }}",
            string(&name),
            string(&typestate.name),
            slice(typestate.values.iter().filter_map(|it| value(it.1))),
            rows(export.automata.steps(place).iter().map(|&id| self.step(place, id)))
        )
    }

    fn step(&self, place: Place, id: TransitionId) -> String {
        let (Export { words, system, automata, .. }, (name, numbers)) = (self.export, &self.steps[&id]);
        let way = |(peer, queue): (Peer, Queue)| {
            format!("Way({}, {:?})", automata.queues[&queue].position, peer.participant().map(|it| it.0))
        };
        let (ways, spelling) =
            (ways(system, id).map(way).collect::<Vec<_>>().join(", "), string(words.spelling(id)));
        let action = match words.action_of(id) {
            Action::Send(..) => format!("Send({ways}, {spelling})"),
            Action::Receive(..) => format!("Receive({ways}, {spelling})"),
            Action::Close(_) => format!("Close(&[{ways}])"),
            Action::Closed(_) => format!("Closed(&[{ways}])"),
            Action::Else(rivals) => {
                let rivals = rivals.iter().map(|&index| words.action_of(TransitionId { index, ..id }));
                let rivals: BTreeSet<_> = rivals.filter(|it| !matches!(it, Action::Else(_))).collect();
                let steps = automata.steps(place).iter().enumerate();
                format!(
                    "Else({})",
                    slice(steps.filter(|it| rivals.contains(words.action_of(*it.1))).map(|it| it.0))
                )
            }
            _ => format!("Silent({spelling})"),
        };
        let to = automata.position(target(system, id));
        format!(
            "Step {{ name: {}, numbers: {}, action: {action}, to: {to} }}",
            string(name),
            slice(numbers.iter())
        )
    }
}

fn slice(items: impl Iterator<Item = impl ToString>) -> String {
    format!("&[{}]", items.map(|it| it.to_string()).collect::<Vec<_>>().join(", "))
}

/// A slice with a line for each item.
fn rows(items: impl Iterator<Item = String>) -> String {
    let lines: String = items.map(|item| indented(&(item + ","))).collect();
    if lines.is_empty() { "&[]".into() } else { format!("&[\n{lines}]") }
}
