//! What is declared of a system, as the lines that would declare it.

use std::collections::{BTreeMap, BTreeSet};

use kmc_checker::v2::{
    Claim, Condition, Discipline, Operator, Order, ParticipantId, Place, Queue, QueueId, StateKind, Term,
};
use kmc_model::Model;

use super::names::{Names, family};
use super::{Error, Style};
use crate::words::Words;

/// Declarations that give these queues these capacities, and keep their other options. Queues that
/// differ only by member share a line where they can.
pub fn capacities(model: &Model, capacities: &[(Queue, u32)]) -> Vec<String> {
    let (words, mut disciplines) = (Words::new(model), disciplines(model));
    for &(queue, capacity) in capacities {
        let mut discipline = model.system.discipline(queue);
        discipline.capacity = Some(capacity);
        disciplines.insert(queue, discipline);
    }
    let listed: BTreeMap<_, _> = capacities.iter().copied().collect();
    queues(model, &Names::as_written(&words), &disciplines, |queue| listed.contains_key(&queue))
}

/// The lines that go before the participants, and the assertions. The marks that those need are
/// added to `names`.
pub(super) fn all(words: &Words, names: &mut Names) -> Result<[Vec<String>; 2], Error> {
    let (model, system) = (words.model, &words.model.system);
    if words.is_plain() {
        return Ok(Default::default());
    }
    let is_declared = |queue: Queue| queue.channel().is_none() || !system.discipline(queue).is_plain();
    let mut lines = queues(model, names, &disciplines(model), is_declared);
    for (position, group) in system.unreliable.iter().enumerate() {
        let Some(most) = group.at_most.filter(|&most| (most as usize) < group.members.len()) else {
            lines.extend(
                together(words, names, &group.members).iter().map(|name| format!("unreliable {name}")),
            );
            continue;
        };
        let later = system.unreliable[position + 1..].iter().flat_map(|it| &it.members);
        let Some(name) = one_name(words, names, &group.members, &later.copied().collect()) else {
            let what = format!("that at most {most} of {} may crash", words.the_group(&group.members));
            return Err(Error::CannotSay(what, names.style));
        };
        lines.push(format!("unreliable {name} (at most {most})"));
    }
    for id in system.participants().filter(|_| names.style != Style::Types) {
        let (name, states) = (&names.participants[id.index()], names.states(model, id));
        let idle = system.automaton(id).kinds.iter().filter(|(_, kind)| **kind == StateKind::Idle);
        let is_reached = reached(words, id);
        let idle = idle.filter(|(state, _)| is_reached[state.index()]);
        lines.extend(idle.map(|(state, _)| format!("idle {name}@{}", states[state.index()])));
    }
    let mut marks = Marks::default();
    let assertions = system.assertions.iter().map(|assertion| {
        let claim = match assertion.claim {
            Claim::Never => "never",
            Claim::Reachable => "reachable",
            _ => "eventually",
        };
        format!("assert {claim} {}", condition(words, names, &mut marks, &assertion.condition))
    });
    Ok([lines, assertions.collect()])
}

/// Every queue that is used, or that is no channel.
fn disciplines(model: &Model) -> BTreeMap<Queue, Discipline> {
    let system = &model.system;
    let used = system.transitions().filter_map(|(id, _)| system.queue(id));
    let named = (0..system.queues.len() as u32).map(|id| Queue::Named(QueueId(id)));
    let mailboxes = system.mailboxes.keys().map(|&owner| Queue::Mailbox(owner));
    used.chain(named).chain(mailboxes).map(|queue| (queue, system.discipline(queue))).collect()
}

fn queues(
    model: &Model,
    names: &Names,
    disciplines: &BTreeMap<Queue, Discipline>,
    is_wanted: impl Fn(Queue) -> bool,
) -> Vec<String> {
    let subject = |queue: Queue, is_shared: bool| {
        let name = |name| if is_shared && names.keeps_families { family(name) } else { name };
        let participant = |id: ParticipantId| name(&names.participants[id.index()]);
        match queue {
            Queue::Channel(it) => format!("channel {} -> {}", participant(it.from), participant(it.to)),
            Queue::Mailbox(owner) => format!("mailbox {}", participant(owner)),
            Queue::Named(id) => format!("queue {}", family(&model.queues[id.index()].name)),
        }
    };
    let mut families = BTreeMap::<String, Vec<(Queue, Discipline)>>::new();
    for (&queue, &discipline) in disciplines {
        families.entry(subject(queue, true)).or_default().push((queue, discipline));
    }
    let mut families: Vec<_> =
        families.into_iter().filter(|(_, all)| all.iter().any(|it| is_wanted(it.0))).collect();
    families.sort_by_key(|(_, all)| all[0].0);
    let mut lines = Vec::new();
    for (shared, all) in families {
        let (first, last) = (all[0], all[all.len() - 1]);
        if let (Queue::Named(first), Queue::Named(last)) = (first.0, last.0) {
            // A family of named queues has one declaration, so each gets the room that any needs.
            let index = |id: QueueId| {
                model.queues[id.index()].name.split(['[', ']']).nth(1)?.parse().ok().map(number)
            };
            let range = index(first).zip(index(last)).map(|(first, last)| format!("[i: {first}..{last}]"));
            let largest = all.iter().map(|it| it.1).max_by_key(|it| it.capacity).unwrap_or_default();
            lines.push(format!("{shared}{}{}", range.unwrap_or_default(), options(largest)));
        } else if all.len() > 1 && all.iter().all(|it| it.1 == first.1) {
            lines.push(shared + &options(first.1));
        } else {
            let wanted = all.iter().filter(|it| is_wanted(it.0));
            lines.extend(wanted.map(|&(queue, discipline)| subject(queue, false) + &options(discipline)));
        }
    }
    lines
}

/// The options of a declaration in their brackets, with a space before them, if there are any.
pub fn options(discipline: Discipline) -> String {
    let flags = [
        (discipline.go, "go"),
        (discipline.lossy, "lossy"),
        (discipline.order == Order::Unordered, "unordered"),
        (discipline.order == Order::Selective, "selective"),
        (discipline.leftovers && !discipline.go, "leftovers"),
    ];
    let mut options: Vec<_> = flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned()).collect();
    options.extend(discipline.capacity.map(|capacity| format!("capacity {capacity}")));
    if options.is_empty() { String::new() } else { format!(" ({})", options.join(", ")) }
}

/// The names of participants, which ascend. A whole family has one.
fn together(words: &Words, names: &Names, ids: &[ParticipantId]) -> Vec<String> {
    let name = |members: &[ParticipantId]| match words.whole_family(members).filter(|_| names.keeps_families)
    {
        Some(family) => vec![family.to_owned()],
        None => members.iter().map(|id| names.participants[id.index()].clone()).collect(),
    };
    ids.chunk_by(|&a, &b| words.share_family(a, b)).flat_map(name).collect()
}

/// One name for all of `ids`. It may cover those of `spare` too, whom a later line takes back.
fn one_name(
    words: &Words,
    names: &Names,
    ids: &[ParticipantId],
    spare: &BTreeSet<ParticipantId>,
) -> Option<String> {
    if let [name] = &together(words, names, ids)[..] {
        return Some(name.clone());
    }
    let everyone = || words.model.system.participants();
    let is_covered = |id: ParticipantId| ids.contains(&id) || spare.contains(&id);
    let (first, last) = (*ids.first()?, *ids.last()?);
    if names.keeps_families && words.share_family(first, last) {
        let name = family(&names.participants[first.index()]);
        if everyone().filter(|&id| words.share_family(first, id)).all(is_covered) {
            return Some(name.to_owned());
        }
        if (first.0..=last.0).map(ParticipantId).all(is_covered) {
            let index = |id| Some(number(words.model.participant(id).member.as_ref()?.index));
            return Some(format!("{name}[i: {}..{}]", index(first)?, index(last)?));
        }
    }
    everyone().all(is_covered).then(|| "*".to_owned())
}

/// For each state, whether a path leads to it. Any other may be missing from the text.
fn reached(words: &Words, participant: ParticipantId) -> Vec<bool> {
    let system = &words.model.system;
    let automaton = system.automaton(participant);
    let (mut is_reached, mut pending) = (vec![false; automaton.states as usize], vec![automaton.initial]);
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_reached[state.index()], true) {
            pending.extend(
                words.branches(Place { participant, state }).into_iter().map(|id| system.transition(id).to),
            );
        }
    }
    is_reached
}

pub(super) fn number(value: i64) -> String {
    if value < 0 { format!("(0 - {})", value.unsigned_abs()) } else { value.to_string() }
}

/// The mark that each set of places has been given.
type Marks<'a> = BTreeMap<&'a [Place], String>;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

fn condition<'a>(
    words: &Words,
    names: &mut Names,
    marks: &mut Marks<'a>,
    condition: &'a Condition,
) -> String {
    let sum = |terms: Vec<String>| match terms.len() {
        0 => ("0".into(), Level::Atom),
        1 => (terms.concat(), Level::Atom),
        _ => (terms.join(" + "), Level::Sum),
    };
    let bracketed = |(text, level): (String, Level), needs: &dyn Fn(Level) -> bool| {
        if needs(level) { format!("({text})") } else { text }
    };
    let mut stack: Vec<(String, Level)> = Vec::new();
    for term in condition.terms() {
        let mut pop = || stack.pop().expect("the terms are in postfix order");
        let next = match term {
            Term::At(places) => sum(counts(words, names, marks, places)),
            Term::Crashed(ids) => {
                sum(together(words, names, ids).iter().map(|name| format!("{name}@crashed")).collect())
            }
            Term::Not => (format!("not {}", bracketed(pop(), &|level| level < Level::Not)), Level::Not),
            Term::Binary(operator) => {
                let (sign, own) = sign(*operator);
                let right = bracketed(pop(), &|level| level <= own);
                // Comparisons would chain.
                let left = bracketed(pop(), &|level| {
                    level < own || (level, own) == (Level::Comparison, Level::Comparison)
                });
                (format!("{left} {sign} {right}"), own)
            }
            Term::Number(value) => (number(*value), Level::Atom),
            _ => unreachable!("the model makes no other term"),
        };
        stack.push(next);
    }
    stack.pop().map(|(text, _)| text).unwrap_or_default()
}

/// The terms whose sum is how many participants are at these places.
fn counts<'a>(words: &Words, names: &mut Names, marks: &mut Marks<'a>, places: &'a [Place]) -> Vec<String> {
    let mut written = Vec::new();
    for own in places.chunk_by(|a, b| a.participant == b.participant) {
        let is_reached = reached(words, own[0].participant);
        written.extend(own.iter().copied().filter(|place| is_reached[place.state.index()]));
    }
    let owners = written.chunk_by(|a, b| a.participant == b.participant);
    if names.style != Style::Types {
        let by_state = |own: &[Place]| {
            let id = own[0].participant;
            let (name, states) = (&names.participants[id.index()], names.states(words.model, id));
            own.iter().map(|place| format!("{name}@{}", states[place.state.index()])).collect::<Vec<_>>()
        };
        return owners.flat_map(by_state).collect();
    }
    let mark = marks.entry(places).or_insert_with(|| match words.mark(places) {
        Some(built_in @ ("end" | "idle")) => built_in.into(),
        mark => {
            let mark = names.mark(mark, words.model);
            places.iter().for_each(|&place| names.marks.entry(place).or_default().push(mark.clone()));
            mark
        }
    });
    let owners: Vec<_> = owners.map(|own| own[0].participant).collect();
    together(words, names, &owners).iter().map(|name| format!("{name}@{mark}")).collect()
}

fn sign(operator: Operator) -> (&'static str, Level) {
    match operator {
        Operator::Add => ("+", Level::Sum),
        Operator::Subtract => ("-", Level::Sum),
        Operator::Multiply => ("*", Level::Product),
        Operator::Divide => ("/", Level::Product),
        Operator::Remainder => ("%", Level::Product),
        Operator::Equal => ("==", Level::Comparison),
        Operator::NotEqual => ("!=", Level::Comparison),
        Operator::Less => ("<", Level::Comparison),
        Operator::LessOrEqual => ("<=", Level::Comparison),
        Operator::Greater => (">", Level::Comparison),
        Operator::GreaterOrEqual => (">=", Level::Comparison),
        Operator::And => ("and", Level::And),
        Operator::Or => ("or", Level::Or),
        _ => unreachable!("the model makes no other operator"),
    }
}
