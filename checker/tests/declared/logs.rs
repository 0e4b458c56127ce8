//! What it is for logs to fit a system, by trying every move in every order, and logs to try.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;

use crate::protocol::*;
use crate::semantics::{Config, Move};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Told {
    Send(Peer, u8),
    Lose(Peer, u8),
    Receive(Peer, u8),
    Do,
    Else,
    Close(Peer),
    Closed(Peer),
    Crash,
}

pub type Line = (usize, Told);

/// Each way in which a move may be logged. An empty one leaves it out.
pub fn tellings(protocol: &Protocol, step: Move) -> Vec<Vec<Line>> {
    let optional =
        |who, all: Vec<Told>| all.into_iter().map(|told| vec![(who, told)]).chain([vec![]]).collect();
    let exchange = |id: BranchId| match protocol.branch(id).action {
        Action::Send(to, label) => (id.who, Told::Send(to, label)),
        Action::Receive(from, label) => (id.who, Told::Receive(from, label)),
        _ => unreachable!(),
    };
    let named =
        |who, peers: &[Peer]| if peers.is_empty() { vec![Peer::Participant(who)] } else { peers.to_vec() };
    match step {
        Move::Crash(who) => optional(who, vec![Told::Crash]),
        Move::Meet(send, receive) => vec![vec![exchange(send), exchange(receive)]],
        Move::Lose(id) => {
            let Action::Send(to, label) = protocol.branch(id).action else { unreachable!() };
            optional(id.who, vec![Told::Send(to, label), Told::Lose(to, label)])
        }
        Move::Put(id, _) | Move::Read(id, _) | Move::Take(id) => match &protocol.branch(id).action {
            Action::Do => optional(id.who, vec![Told::Do]),
            Action::Else => optional(id.who, vec![Told::Else]),
            Action::Close(peers) => {
                optional(id.who, named(id.who, peers).into_iter().map(Told::Close).collect())
            }
            Action::Closed(peers) => {
                optional(id.who, named(id.who, peers).into_iter().map(Told::Closed).collect())
            }
            _ => vec![vec![exchange(id)]],
        },
    }
}

/// The log of a random execution.
pub fn walk(protocol: &Protocol, rng: &mut Rng) -> Vec<Line> {
    let (mut at, mut log, is_terse) = (Config::initial(), Vec::new(), rng.bool());
    for _ in 0..rng.usize(1..16) {
        let mut moves = at.moves(protocol);
        moves.retain(|step| !matches!(step, Move::Crash(_)) || rng.u32(..3) == 0);
        let Some(step) = rng.choice(moves) else { break };
        let mut ways = tellings(protocol, step);
        log.extend(
            if is_terse && !matches!(step, Move::Lose(_)) { ways.pop() } else { rng.choice(ways) }.unwrap(),
        );
        at = at.after(protocol, step);
    }
    log
}

/// Drops, repeats, moves or replaces one line.
pub fn slip(protocol: &Protocol, log: &[Line], rng: &mut Rng) -> Vec<Line> {
    let (mut log, other) = (log.to_vec(), walk(protocol, rng));
    let Some(at) = rng.choice(0..log.len()) else { return other };
    let line = log.remove(at);
    match (rng.u32(..6), line) {
        (0, _) => {}
        (1, _) => log.splice(at..at, [line, line]).for_each(drop),
        (2, (who, Told::Send(to, label))) => log.insert(at, (who, Told::Send(to, (label + 1) % LABELS))),
        (2, (who, Told::Receive(from, label))) => {
            log.insert(at, (who, Told::Receive(from, (label + 1) % LABELS)))
        }
        (3, _) => log.insert(at, rng.choice(other).unwrap_or((line.0, Told::Crash))),
        _ => log.insert(rng.usize(..=log.len()), line),
    }
    log
}

#[derive(Debug)]
pub struct Truth {
    /// The most lines that an execution accounts for.
    pub fitting: usize,
    pub is_complete: bool,
    /// The branches of the executions that account for all lines.
    pub taken: BTreeSet<BranchId>,
}

/// With `is_causal`, only the order of each participant's own lines counts.
pub fn judge(protocol: &Protocol, log: &[Line], is_causal: bool) -> Truth {
    let lane = |line: &Line| if is_causal { line.0 } else { 0 };
    let lanes: Vec<Vec<Line>> = (0..MAX_PARTICIPANTS)
        .map(|it| log.iter().copied().filter(|line| lane(line) == it).collect())
        .collect();
    let start = (Config::initial(), [0; MAX_PARTICIPANTS]);
    let (mut nodes, mut ids) = (vec![start.clone()], HashMap::from([(start, 0)]));
    let (mut edges, mut fitting, mut next) = (Vec::new(), 0, 0);
    while let Some((at, read)) = nodes.get(next).cloned() {
        for step in at.moves(protocol) {
            for telling in tellings(protocol, step) {
                let mut read = read;
                let fits = telling.iter().all(|line| {
                    let fits = lanes[lane(line)].get(read[lane(line)]) == Some(line);
                    read[lane(line)] += usize::from(fits);
                    fits
                });
                // One log may stop between the halves of a rendezvous.
                if fits || !is_causal {
                    fitting = fitting.max(read.iter().sum());
                }
                if fits {
                    let id = *ids.entry((at.after(protocol, step), read)).or_insert_with_key(|node| {
                        nodes.push(node.clone());
                        nodes.len() - 1
                    });
                    edges.push((next, step, Some(id)));
                } else if !is_causal && read[0] == log.len() && telling.len() == 2 {
                    edges.push((next, step, None));
                }
            }
        }
        next += 1;
    }

    let mut is_good: Vec<_> = nodes.iter().map(|(_, read)| read.iter().sum::<usize>() == log.len()).collect();
    let is_proper = |at: &Config| {
        let rests = |who| at.is_over(protocol, who) || at.kind(protocol, who) == Some(Kind::Idle);
        protocol.participants().all(rests) && at.must_be_read(protocol).count() == 0
    };
    let is_complete = nodes.iter().zip(&is_good).any(|((at, _), &is_good)| is_good && is_proper(at));
    let mut taken = BTreeSet::new();
    loop {
        let (good, rest): (Vec<_>, Vec<_>) =
            edges.into_iter().partition(|edge| edge.2.is_none_or(|to| is_good[to]));
        if good.is_empty() {
            return Truth { fitting, is_complete, taken };
        }
        for (from, step, _) in good {
            is_good[from] = true;
            taken.extend(step.branches());
        }
        edges = rest;
    }
}

/// How many of one participant's lines its own machine accounts for, whatever the queues hold.
pub fn fitting_alone(protocol: &Protocol, who: usize, log: &[Line]) -> usize {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(Some(0), 0)]);
    while let Some((state, read)) = pending.pop() {
        let (true, Some(state)) = (seen.insert((state, read)), state) else { continue };
        pending.extend((log.get(read) == Some(&(who, Told::Crash))).then_some((None, read + 1)));
        for (id, branch) in protocol.branches_at(who, state) {
            let is_lossy = matches!(branch.action, Action::Send(to, _) if protocol.options(protocol.queue_to(who, to)).lossy);
            for telling in tellings(protocol, if is_lossy { Move::Lose(id) } else { Move::Take(id) }) {
                pending.extend(
                    log[read..].starts_with(&telling).then_some((Some(branch.to), read + telling.len())),
                );
            }
        }
    }
    seen.iter().map(|it| it.1).max().unwrap()
}
