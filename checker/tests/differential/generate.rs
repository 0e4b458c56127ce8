//! Grows systems by small edits. Random systems are nearly all broken at once, so most edits come
//! in pairs that could keep a safe system safe, and the others are slips.

use fastrand::Rng;
use kmc_checker::{Automaton, Direction, MessageId, ParticipantId, StateId, System, Transition};

use crate::reference::Config;

pub fn idle(rng: &mut Rng) -> System {
    let automaton = Automaton { states: 1, initial: StateId(0), transitions: Vec::new() };
    System { automata: vec![automaton; [2, 2, 3, 3, 3, 3, 4, 4, 5][rng.usize(..9)]] }
}

pub fn edit(system: &System, rng: &mut Rng) -> System {
    let mut next = system.clone();
    for _ in 0..1 + rng.usize(..4) / 3 {
        let p = rng.usize(..next.automata.len());
        match rng.u32(..23) {
            0..=5 => exchange(&mut next, rng, insert),
            6..=8 => exchange(&mut next, rng, branch),
            9 | 10 => close_loops(&mut next, rng),
            11..=13 => swap(&mut next.automata[p], rng, false),
            14..=16 => swap(&mut next.automata[p], rng, true),
            17 | 18 => add_synonym(&mut next, p, rng),
            19 => cross(&mut next, p, rng, |rng| [2, 2 + rng.usize(..4) / 3]),
            _ => slip(&mut next, p, rng),
        }
    }
    next
}

fn fresh(automaton: &mut Automaton) -> StateId {
    automaton.states += 1;
    StateId(automaton.states - 1)
}

fn message(rng: &mut Rng) -> MessageId {
    MessageId(rng.u32(..3))
}

fn other(system: &System, p: usize, rng: &mut Rng) -> usize {
    (p + rng.usize(1..system.automata.len())) % system.automata.len()
}

/// Where a random execution stands, at a moment with few messages in flight.
fn somewhere(system: &System, rng: &mut Rng) -> Config {
    let mut at = Config::initial(system);
    let length = rng.usize(..12);
    for step in 0..length + 6 {
        let allowed =
            system.transitions().filter(|(_, t)| step < length || t.direction == Direction::Receive);
        let mut next: Vec<_> = allowed.filter_map(|(id, _)| at.step(system, id)).collect();
        if !next.is_empty() {
            at = next.swap_remove(rng.usize(..next.len()));
        }
    }
    at
}

/// Adds a send and its receive, at states that can occur together.
fn exchange(system: &mut System, rng: &mut Rng, add: fn(&mut Automaton, Transition)) {
    let (at, later, p) = (somewhere(system, rng), somewhere(system, rng), rng.usize(..system.automata.len()));
    let (q, message, is_loop) = (other(system, p, rng), message(rng), rng.u32(..4) == 0);
    for (owner, partner, direction) in [(p, q, Direction::Send), (q, p, Direction::Receive)] {
        let (from, partner) = (at.states[owner], ParticipantId(partner as u32));
        let to = if is_loop { from } else { later.states[owner] };
        add(&mut system.automata[owner], Transition { from, partner, direction, message, to });
    }
}

/// Two participants each send a burst before they read the other's, which needs a bound as large.
pub fn cross(system: &mut System, p: usize, rng: &mut Rng, lengths: fn(&mut Rng) -> [usize; 2]) {
    let (at, q, message) = (somewhere(system, rng), other(system, p, rng), message(rng));
    let bursts = lengths(rng);
    for (side, (owner, partner)) in [(p, q), (q, p)].into_iter().enumerate() {
        let (from, partner) = (at.states[owner], ParticipantId(partner as u32));
        for (direction, count) in [(Direction::Receive, bursts[1 - side]), (Direction::Send, bursts[side])] {
            let action = Transition { from, partner, direction, message, to: from };
            (0..count).for_each(|_| insert(&mut system.automata[owner], action));
        }
    }
}

fn insert(automaton: &mut Automaton, action: Transition) {
    let to = fresh(automaton);
    automaton.transitions.iter_mut().filter(|t| t.from == action.from).for_each(|t| t.from = to);
    automaton.transitions.push(Transition { to, ..action });
}

fn branch(automaton: &mut Automaton, action: Transition) {
    automaton.transitions.push(action);
}

/// Most participants start again where they used to finish.
fn close_loops(system: &mut System, rng: &mut Rng) {
    for automaton in &mut system.automata {
        let sources: Vec<_> = automaton.transitions.iter().map(|t| t.from).collect();
        let start = if rng.u32(..4) == 0 { rng.choice(sources.iter().copied()) } else { None }
            .unwrap_or(automaton.initial);
        if rng.u32(..8) > 0 {
            automaton.transitions.iter_mut().filter(|t| !sources.contains(&t.to)).for_each(|t| t.to = start);
        }
    }
}

/// Takes two actions in the other order, instead or as well. This makes larger bounds, races and mixed states.
fn swap(automaton: &mut Automaton, rng: &mut Rng, keep_both: bool) {
    let Some(index) = rng.choice(0..automaton.transitions.len()) else { return };
    let first = automaton.transitions[index];
    let following: Vec<_> = automaton.transitions.iter().filter(|t| t.from == first.to).copied().collect();
    let Some(second) = rng.choice(following) else { return };
    if !keep_both {
        automaton.transitions.remove(index);
    }
    let middle = fresh(automaton);
    automaton.transitions.push(Transition { from: first.from, to: middle, ..second });
    automaton.transitions.push(Transition { from: middle, to: second.to, ..first });
}

/// A message that its reader treats exactly like another, so that the two share a symbol.
fn add_synonym(system: &mut System, p: usize, rng: &mut Rng) {
    let sends: Vec<_> =
        system.automata[p].transitions.iter().filter(|t| t.direction == Direction::Send).copied().collect();
    let Some(send) = rng.choice(sends) else { return };
    let (owner, synonym) = (ParticipantId(p as u32), MessageId(3 + rng.u32(..3)));
    let reader = &mut system.automata[send.partner.index()].transitions;
    let reads =
        reader.iter().filter(|t| t.channel(send.partner) == send.channel(owner) && t.message == send.message);
    let copies: Vec<_> = reads.map(|&t| Transition { message: synonym, ..t }).collect();
    reader.extend(copies);
    if rng.bool() {
        system.automata[p].transitions.retain(|t| *t != send);
    }
    system.automata[p].transitions.push(Transition { message: synonym, ..send });
}

fn slip(system: &mut System, p: usize, rng: &mut Rng) {
    let partner = ParticipantId(other(system, p, rng) as u32);
    let Automaton { states, transitions, .. } = &mut system.automata[p];
    let Some(index) = rng.choice(0..transitions.len()) else { return };
    let (old, to) = (transitions[index], StateId(rng.u32(..*states)));
    match rng.u32(..7) {
        0 => transitions[index].message = message(rng),
        1 => transitions[index].to = to,
        2 => transitions[index].partner = partner,
        3 => drop(transitions.remove(index)),
        4 => transitions.push(Transition { to, ..old }),
        _ => transitions.push(Transition { partner, message: message(rng), to, ..old }),
    }
}

/// The same system with participants, states, messages and branches in another order.
pub fn shuffled(system: &System, rng: &mut Rng) -> System {
    let mut permutation = |size: u32| {
        let mut order: Vec<_> = (0..size).collect();
        rng.shuffle(&mut order);
        order
    };
    let (participants, messages) = (permutation(system.automata.len() as u32), permutation(6));
    let mut result = system.clone();
    for (p, automaton) in system.automata.iter().enumerate() {
        let states = permutation(automaton.states);
        let state = |id: StateId| StateId(states[id.index()]);
        let rename = |index: u32| {
            let t = automaton.transitions[index as usize];
            let (partner, message) =
                (ParticipantId(participants[t.partner.index()]), MessageId(messages[t.message.index()]));
            Transition { from: state(t.from), partner, message, to: state(t.to), ..t }
        };
        let transitions = permutation(automaton.transitions.len() as u32).into_iter().map(rename).collect();
        result.automata[participants[p] as usize] =
            Automaton { initial: state(automaton.initial), transitions, ..*automaton };
    }
    result
}

/// In the machine notation, so that a failure can be run from the command line.
pub fn text(system: &System) -> String {
    let machine = |automaton: &Automaton| {
        let line = |t: &Transition| {
            let sign = if t.direction == Direction::Send { '!' } else { '?' };
            format!("q{} {} {sign} m{} q{}\n", t.from.0, t.partner.0, t.message.0, t.to.0)
        };
        let lines: String = automaton.transitions.iter().map(line).collect();
        format!(".outputs\n.state graph\n{lines}.marking q{}\n.end\n", automaton.initial.0)
    };
    system.automata.iter().map(machine).collect()
}
