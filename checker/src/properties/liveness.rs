//! Eventual reception, progress, the stable property, and exhaustivity given k-OBI.
//!
//! Each fails where something can never happen again, which no later step mends. Every bounded
//! execution can be extended to one that the reduced search has, up to the order of independent
//! steps. So the bottom components of that search show every failure.

use super::Property::{EventualReception, Exhaustive, Ibi, Obi, Progress, ReducedObi, Sibi, Stable};
use super::reachability::{Goal, Reachability};
use super::settled::Answers;
use super::space::Space;
use super::{Flaw, Property};
use crate::budget::Limit;
use crate::plain::net::{MoveId, Net};
use crate::plain::search::{Bottom, Edges, Event, Search, Strategy};
use crate::storage::Node;

pub(super) fn decide(space: &Space, answers: &mut Answers) -> Result<(), Limit> {
    // Under k-OBI a sender that moves at all can take any branch.
    let decided: &[Property] = match answers.is_proved(Obi) {
        true => &[EventualReception, Progress, Exhaustive, Stable],
        false => &[EventualReception, Progress, Stable],
    };
    let mut bottoms = Bottoms::new(space, space.net, Strategy::Bounded)?;
    while answers.any_open(decided) {
        let Some(bottom) = bottoms.next()? else {
            answers.prove_open(&decided[..decided.len() - 1]);
            return stable(space, answers, &bottoms.search);
        };
        judge(space, answers, &bottoms.search, &bottom)?;
    }
    Ok(())
}

/// The search in which a sender waits for room on all its branches. Without a race it misses no
/// execution unless it leaves a sender waiting, and so can show exhaustivity where k-OBI fails.
pub(super) fn with_patient_senders(space: &Space, answers: &mut Answers) -> Result<(), Limit> {
    if answers.is_proved(Obi) {
        answers.prove_open(&[ReducedObi]);
        return Ok(());
    }
    let mut covers_all = space.net.is_session && (answers.is_proved(Ibi) || answers.is_proved(Sibi));
    let mut bottoms = Bottoms::new(space, space.net, Strategy::Single)?;
    while answers.is_open(ReducedObi) || (covers_all && answers.is_open(Exhaustive)) {
        let Some(bottom) = bottoms.next()? else {
            answers.prove_open(if covers_all { &[ReducedObi, Exhaustive] } else { &[ReducedObi] });
            break;
        };
        covers_all &= !bottom.is_cut;
        let words = &*bottoms.search.store.get(bottom.root);
        if let Some((fits, blocked)) = halted(&bottom).find_map(|p| partial_room(space, words, p)) {
            answers.refute(&[ReducedObi], &path(&bottoms.search, bottom.root)?, |end| Flaw::PartialRoom {
                fits: end.enabled(fits),
                blocked: end.enabled(blocked),
            });
        }
    }
    Ok(())
}

/// A participant's send that finds room, and one that does not.
pub(super) fn partial_room(space: &Space, words: &[u64], participant: usize) -> Option<(MoveId, MoveId)> {
    let send = |has_room| {
        let mut ports = space.ports(words, participant).iter().filter(|port| port.is_send);
        Some(ports.find(|port| space.layout.has_room(words, port.link) == has_room)?.moves.start)
    };
    send(true).zip(send(false))
}

/// The bottom components of a reduced search in which something is amiss.
pub(super) struct Bottoms<'a> {
    search: Search<'a>,
    most: u32,
}

impl<'a> Bottoms<'a> {
    pub fn new(space: &Space<'a>, net: &'a Net<'a>, strategy: Strategy) -> Result<Self, Limit> {
        let capacities = vec![space.bound.max(1); net.links.len()];
        let search = Search::new(net, &capacities, strategy, &net.initial(), space.budget)?;
        Ok(Self { search, most: space.most })
    }

    pub fn next(&mut self) -> Result<Option<Bottom>, Limit> {
        match self.search.run(self.most)? {
            Event::Bottom(bottom) => Ok(Some(bottom)),
            Event::Finished => Ok(None),
            Event::Paused => Err(Limit::Memory),
        }
    }
}

fn halted(bottom: &Bottom) -> impl Iterator<Item = usize> {
    (0..bottom.has_moved.len()).filter(|&participant| !bottom.has_moved[participant])
}

fn path(search: &Search, node: Node) -> Result<Vec<MoveId>, Limit> {
    Ok(search.paths(&[vec![node]])?.remove(0).moves)
}

fn judge(space: &Space, answers: &mut Answers, search: &Search, bottom: &Bottom) -> Result<(), Limit> {
    let words = &*search.store.get(bottom.root);
    let unread = bottom.unread.first().filter(|_| answers.any_open(&[EventualReception, Stable]));
    let waiting = bottom.waiting.first().filter(|_| answers.is_open(Progress));
    let blocked =
        halted(bottom).find(|&p| space.is_sending(words, p)).filter(|_| answers.is_open(Exhaustive));
    if unread.is_none() && waiting.is_none() && blocked.is_none() {
        return Ok(());
    }
    let moves = path(search, bottom.root)?;
    if let Some(&link) = unread {
        let moves = shorten(space, &moves, Goal::Reads(link));
        answers.refute(&[EventualReception, Stable], moves, |end| Flaw::Unread { send: end.head(link) });
    }
    if let Some(&receiver) = waiting {
        let moves = shorten(space, &moves, Goal::Moves(receiver));
        answers.refute(&[Progress], moves, |end| Flaw::Stuck { receiver: end.place(receiver) });
    }
    if let Some(sender) = blocked {
        let (moves, send) =
            (shorten(space, &moves, Goal::Moves(sender)), space.ports(words, sender)[0].moves.start);
        answers.refute(&[Exhaustive], moves, |end| Flaw::NoRoom { send: end.enabled(send) });
    }
    Ok(())
}

/// The reduced search may pass by the empty configurations, so look for one from each node that
/// has no edge to a later node. Every other node leads to such a one.
fn stable(space: &Space, answers: &mut Answers, search: &Search) -> Result<(), Limit> {
    if !answers.is_open(Stable) {
        return Ok(());
    }
    let (mut edges, mut reachability) = (Edges::new(search), Reachability::new(space));
    for node in 0..search.store.len() {
        let edges = edges.from(node);
        reachability.walk.spend(space.net.participants() + edges.len() * space.layout.words())?;
        if edges.iter().all(|&(_, to)| to <= node)
            && !reachability.reaches(&search.store.get(node), Goal::Empty)?
        {
            answers
                .refute(&[Stable], shorten(space, &path(search, node)?, Goal::Empty), |_| Flaw::NeverEmpty);
            return Ok(());
        }
    }
    answers.prove_open(&[Stable]);
    Ok(())
}

/// The shortest prefix after which a small search shows the goal to be out of reach, as it is at the end.
fn shorten<'m>(space: &Space, moves: &'m [MoveId], goal: Goal) -> &'m [MoveId] {
    // The messages that a receiver refuses are kept: they are why it waits.
    let refused = |words: &[u64]| match goal {
        Goal::Moves(p) => {
            space.ports(words, p).iter().filter(|port| space.layout.length(words, port.link) > 0).count()
        }
        _ => 0,
    };
    let (mut low, mut high, at_the_end) = (0, moves.len(), refused(&space.after(moves)));
    while low < high && space.budget.poll().is_ok() {
        let middle = low.midpoint(high);
        let (words, mut reachability) = (space.after(&moves[..middle]), Reachability::new(space));
        reachability.walk.most = space.budget.tuning.shortening_states;
        if refused(&words) == at_the_end && reachability.reaches(&words, goal) == Ok(false) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    &moves[..high]
}
