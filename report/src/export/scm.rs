//! Systems for McScM, which asks only whether a bad state can be reached.

use std::collections::BTreeMap;

use kmc_checker::v2::{
    Action, Claim, Condition, Extension, Order, ParticipantId, Place, Queue, StateId, StateKind, Term,
};
use kmc_model::Model;
use kmc_syntax::scm::KEYWORDS;
use rustc_hash::FxHashSet;

use crate::text::{clip, list};
use crate::words::Words;

/// How many combinations of states are tried for one assertion.
const MAX_COMBINATIONS: usize = 10_000;
/// How much of a name goes into a comment.
const MAX_NAME: usize = 80;

/// The error says what McScM cannot say.
pub fn system(model: &Model) -> Result<String, String> {
    let (words, system) = (Words::new(model), &*model.system);
    if let Some(extension) = system.extensions().find(|&it| !can_say(&words, it)) {
        return Err(format!("McScM cannot say {}.", words.extension(extension)));
    }
    let mut channels: BTreeMap<_, _> =
        system.transitions().filter_map(|(id, _)| Some((system.queue(id)?, 0))).collect();
    channels.values_mut().zip(0..).for_each(|(own, number)| *own = number);
    let mut text = format!("scm protocol :\n\nnb_channels = {} ;\n", channels.len());
    for (&queue, number) in &channels {
        let discipline = system.discipline(queue);
        if discipline.capacity.is_some() || discipline.order != Order::Fifo {
            let what = if discipline.capacity.is_some() { "capacity" } else { "order" };
            return Err(format!("McScM cannot say the {what} of {}.", words.queue(queue)));
        }
        let ends = queue.channel().map(|it| format!("{} -> {}", words.name(it.from), words.name(it.to)));
        text +=
            &format!("{}\n", comment(&format!("{number}: {}", ends.unwrap_or_else(|| words.queue(queue)))));
    }
    let lossy = channels.iter().filter(|it| system.discipline(*it.0).lossy).map(|it| it.1.to_string());
    if let lossy @ [_, ..] = &Vec::from_iter(lossy)[..] {
        text += &format!("lossy : {}\n", lossy.join(", "));
    }
    let names = model.participants.iter().map(|it| &it.name).chain(&model.messages);
    let names = identifiers(names.collect(), model.participants.len());
    let (automata, messages) = names.split_at(model.participants.len());
    text += "\nparameters :\n";
    messages.iter().for_each(|message| text += &format!("real {message} ;\n"));
    let numbers: Vec<_> = system.participants().map(|id| state_numbers(model, id)).collect();
    for (id, automaton) in system.participants().zip(&system.automata) {
        let numbers = &numbers[id.index()];
        text += &format!(
            "\nautomaton {} :\n\ninitial : {}\n",
            automata[id.index()],
            numbers[automaton.initial.index()]
        );
        for (source, (number, leaving)) in
            model.participant(id).states.iter().zip(numbers.iter().zip(automaton.outgoing()))
        {
            let name = source.name.as_ref().filter(|&name| *name != number.to_string());
            text += &format!(
                "\nstate {number} :{}\n",
                name.map(|it| format!(" {}", comment(it))).unwrap_or_default()
            );
            for transition in leaving.into_iter().map(|index| &automaton.transitions[index as usize]) {
                let channel =
                    |peer| channels[&system.queue_between(id, transition.action.direction().unwrap(), peer)];
                let action = match transition.action {
                    Action::Send(peer, message) => {
                        format!(" , {} ! {}", channel(peer), messages[message.index()])
                    }
                    Action::Receive(peer, message) => {
                        format!(" , {} ? {}", channel(peer), messages[message.index()])
                    }
                    _ => String::new(),
                };
                text += &format!("to {} : when true{action} ;\n", numbers[transition.to.index()]);
            }
        }
    }
    let mut groups = String::new();
    for assertion in system.assertions.iter().filter(|it| it.claim == Claim::Never) {
        for group in bad_states(model, &assertion.condition)? {
            let places = |(id, states): (ParticipantId, Vec<StateId>)| {
                let states =
                    states.iter().map(|state| format!(" in {} : true", numbers[id.index()][state.index()]));
                format!("automaton {} :{}", automata[id.index()], String::from_iter(states))
            };
            groups += &format!("({})\n", Vec::from_iter(group.into_iter().map(places)).join("\n "));
        }
    }
    Ok(if groups.is_empty() { text } else { format!("{text}\nbad_states :\n{groups}") })
}

fn can_say(words: &Words, extension: Extension) -> bool {
    match extension {
        Extension::Action(id) => {
            matches!(words.action_of(id), Action::Send(..) | Action::Receive(..) | Action::Silent(_))
        }
        Extension::State(place) => words.state_kind(place) == StateKind::Idle,
        Extension::Queue(queue) => !matches!(queue, Queue::Mailbox(_)),
        Extension::Assertion(_) => true,
        _ => false,
    }
}

/// A sentence that names what has no bearing on which states can be reached, if there is any.
pub fn left_out(model: &Model) -> Option<String> {
    let system = &model.system;
    let has = |claim| system.assertions.iter().any(|it| it.claim == claim);
    let parts = [
        (system.extensions().any(|it| matches!(it, Extension::State(_))), "`@idle`"),
        (system.written_queues().into_iter().any(|it| system.discipline(it).leftovers), "`leftovers`"),
        (has(Claim::Reachable), "`assert reachable`"),
        (has(Claim::Eventually), "`assert eventually`"),
    ];
    let parts = list(parts.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()), "and");
    (!parts.is_empty())
        .then(|| format!("The model leaves out {parts}, since McScM asks only what can be reached."))
}

/// States that all have numbers for names keep them.
fn state_numbers(model: &Model, id: ParticipantId) -> Vec<u32> {
    let states = &model.participant(id).states;
    let own: Vec<_> =
        states.iter().filter_map(|it| it.name.as_ref()?.parse::<u16>().ok().map(u32::from)).collect();
    let are_distinct = own.iter().collect::<FxHashSet<_>>().len() == states.len();
    if are_distinct { own } else { (0..states.len() as u32).collect() }
}

/// For the participants and then the messages. No two of a kind are the same, and none is a keyword.
fn identifiers(names: Vec<&String>, participants: usize) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let identifier = |(position, name): (usize, &String)| {
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let (mut legal, is_message) = (Vec::from_iter(words).join("_"), position >= participants);
        if !legal.starts_with(|c: char| c.is_ascii_alphabetic()) {
            legal.insert(0, if is_message { 'm' } else { 'P' });
        }
        while KEYWORDS.contains(&&*legal) || !taken.insert((is_message, legal.clone())) {
            legal += &format!("_{position}");
        }
        legal
    };
    names.into_iter().enumerate().map(identifier).collect()
}

fn comment(text: &str) -> String {
    format!("/* {} */", clip(text, MAX_NAME).replace('*', " * "))
}

/// Each participant is in one of its states.
type Group = Vec<(ParticipantId, Vec<StateId>)>;

/// The groups that together are where a condition holds.
fn bad_states(model: &Model, condition: &Condition) -> Result<Vec<Group>, String> {
    let mut named = condition.participants();
    // A group needs an automaton, even if the condition is a constant.
    named.extend(named.is_empty().then_some(ParticipantId(0)));
    // The states that the condition cannot tell apart go together.
    let classes = |&participant: &ParticipantId| {
        let mut classes = BTreeMap::<Vec<bool>, Vec<StateId>>::new();
        for state in (0..model.system.automaton(participant).states).map(StateId) {
            let counts = |term: &Term| matches!(term, Term::At(it) if it.binary_search(&Place { participant, state }).is_ok());
            classes.entry(condition.terms().iter().map(counts).collect()).or_default().push(state);
        }
        classes.into_values().collect()
    };
    let classes: Vec<Vec<_>> = named.iter().map(classes).collect();
    let count = classes.iter().fold(1, |count: usize, own| count.saturating_mul(own.len()));
    if count > MAX_COMBINATIONS {
        return Err(format!(
            "McScM cannot say an assertion about more than {MAX_COMBINATIONS} combinations of states."
        ));
    }
    let group = |mut rest: usize| {
        let mut chosen = BTreeMap::new();
        for (&id, own) in named.iter().zip(&classes) {
            chosen.insert(id, &own[rest % own.len()]);
            rest /= own.len();
        }
        let holds = condition.holds_where(|place| chosen[&place.participant][0] == place.state);
        holds.then(|| chosen.into_iter().map(|(id, states)| (id, states.clone())).collect())
    };
    Ok((0..count).filter_map(group).collect())
}
