//! Finds a race in the graph of a one-participant search, even one that needs a larger bound to show.
//!
//! Where p reads from q and could also read from s, the question is whether s's message can exist
//! without p's receive. So follow the graph and track what causally depends on that receive.
//! Waiting for room is not a dependency, because real queues are unbounded.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Limit};
use crate::plain::certain::Foresight;
use crate::plain::net::{MoveId, Net};
use crate::plain::search::{Edges, Search};
use crate::storage::Node;
use crate::system::Place;

pub(crate) enum Races {
    /// None starts at a stored edge.
    None,
    /// The allowed work was spent first.
    Undecided,
    /// After these moves the participant can read either of two queues.
    Found(usize, Vec<MoveId>),
}

/// What depends on one receive.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shadow {
    receiver: Place,
    /// A bit for each participant whose further moves depend on it.
    dependent: Vec<u64>,
    /// For links from a dependent participant to another: how many older messages are in front.
    older: Vec<(u32, u32)>,
    /// The receiver's other links, while empty and with a sender that is not dependent.
    rivals: Vec<u32>,
}

impl Shadow {
    fn covers(&self, participant: usize) -> bool {
        self.dependent[participant / 64] >> (participant % 64) & 1 == 1
    }

    fn spread(&mut self, search: &Search, words: &[u64], participant: usize, outgoing: &[u32]) {
        let links = &search.rules.net.links;
        self.dependent[participant / 64] |= 1 << (participant % 64);
        self.rivals.retain(|&link| links[link as usize].from != participant);
        self.older.retain(|&(link, _)| links[link as usize].to != participant);
        for &link in outgoing {
            let length = search.rules.layout.length(words, link);
            if length > 0 && !self.covers(links[link as usize].to) {
                self.older.push((link, length));
            }
        }
        self.older.sort_unstable();
    }
}

/// A node of the product of the graph and the shadows.
struct Visit {
    node: Node,
    shadow: u32,
    /// The visit before, or `None` for the one just after the receive.
    parent: Option<u32>,
    /// The move that led here, unless it depends on the receive.
    independent: Option<MoveId>,
}

struct Tracker<'s> {
    search: &'s Search<'s>,
    /// By participant, the links that it writes.
    outgoing: Vec<Vec<u32>>,
    shadows: Vec<Rc<Shadow>>,
    shadow_ids: FxHashMap<Rc<Shadow>, u32>,
    shadow_bytes: usize,
    seen: FxHashSet<(Node, u32)>,
    /// The visits that follow from the present receive.
    visits: Vec<Visit>,
}

/// `allowance` bounds the visits; with none the answer is exact.
pub(crate) fn find(
    search: &Search,
    foresight: &mut Foresight,
    allowance: Option<usize>,
    budget: &Budget,
) -> Result<Races, Limit> {
    let found = |receiver: Place, node, more: Vec<MoveId>| {
        let mut moves = search.paths(&[vec![node]])?.remove(0).moves;
        moves.extend(more);
        Ok(Races::Found(receiver.participant.index(), moves))
    };
    if let Some((&receiver, &node)) = search.races.first_key_value() {
        return found(receiver, node, Vec::new());
    }
    let mut tracker = Tracker::new(search);
    let (mut edges, mut later_edges, mut lease) = (Edges::new(search), Edges::new(search), budget.lease());
    for node in 0..search.store.len() {
        if node % 256 == 0 {
            budget.poll()?;
        }
        for &(step, target) in edges.from(node) {
            let Some(shadow) = tracker.cast(node, step, foresight) else { continue };
            let (receiver, shadow) = (shadow.receiver, tracker.intern(shadow));
            tracker.visits.clear();
            tracker.reach(Visit { node: target, shadow, parent: None, independent: None });
            let mut next = 0;
            while next < tracker.visits.len() {
                if next % 256 == 0 {
                    lease.hold(tracker.bytes())?;
                    if allowance.is_some_and(|allowance| tracker.seen.len() > allowance) {
                        return Ok(Races::Undecided);
                    }
                }
                for &(step, target) in later_edges.from(tracker.visits[next].node) {
                    if tracker.follow(next, step, target) {
                        return found(receiver, node, tracker.independent_moves(next, step));
                    }
                }
                next += 1;
            }
        }
    }
    Ok(Races::None)
}

impl<'s> Tracker<'s> {
    fn new(search: &'s Search<'s>) -> Self {
        let net = search.rules.net;
        let mut outgoing = vec![Vec::new(); net.participants()];
        (0..).zip(&net.links).for_each(|(id, link)| outgoing[link.from].push(id));
        let (shadow_ids, seen) = (FxHashMap::default(), FxHashSet::default());
        Self { search, outgoing, shadows: Vec::new(), shadow_ids, shadow_bytes: 0, seen, visits: Vec::new() }
    }

    fn net(&self) -> &'s Net<'s> {
        self.search.rules.net
    }

    fn bytes(&self) -> usize {
        self.shadow_bytes + self.seen.capacity() * 16 + self.visits.capacity() * size_of::<Visit>()
    }

    /// The shadow of an edge, if it is a receive for which another partner might have had a message.
    fn cast(&self, node: Node, step: MoveId, foresight: &mut Foresight) -> Option<Shadow> {
        let (net, layout, words) = (self.net(), &self.search.rules.layout, &*self.search.store.get(node));
        let step = Some(net.step(step)).filter(|step| !step.is_send)?;
        let owner = step.owner as usize;
        let ports = self.search.rules.ports(words, owner).iter().filter(|port| {
            let sender_state = layout.state(words, port.partner as usize);
            layout.length(words, port.link) == 0 && foresight.may_serve(port, sender_state)
        });
        let rivals =
            Some(ports.map(|port| port.link).collect::<Vec<_>>()).filter(|rivals| !rivals.is_empty())?;
        let (receiver, dependent) =
            (Place::at(owner, layout.state(words, owner)), vec![0; net.participants().div_ceil(64)]);
        let mut shadow = Shadow { receiver, dependent, older: Vec::new(), rivals };
        shadow.spread(self.search, words, owner, &self.outgoing[owner]);
        Some(shadow)
    }

    fn intern(&mut self, shadow: Shadow) -> u32 {
        *self.shadow_ids.entry(Rc::new(shadow)).or_insert_with_key(|shadow| {
            self.shadow_bytes +=
                200 + (shadow.dependent.len() + shadow.older.len()) * 8 + shadow.rivals.capacity() * 4;
            self.shadows.push(Rc::clone(shadow));
            self.shadows.len() as u32 - 1
        })
    }

    fn reach(&mut self, visit: Visit) {
        if !self.shadows[visit.shadow as usize].rivals.is_empty()
            && self.seen.insert((visit.node, visit.shadow))
        {
            self.visits.push(visit);
        }
    }

    /// Takes an edge from a visit, and tells whether it sends the message that completes a race.
    fn follow(&mut self, from: usize, id: MoveId, node: Node) -> bool {
        let (net, mut shadow_id) = (self.net(), self.visits[from].shadow);
        let (step, mut shadow) = (net.step(id), Rc::clone(&self.shadows[shadow_id as usize]));
        let owner = step.owner as usize;
        if step.is_send && shadow.rivals.contains(&step.link) {
            let ports = net.ports(shadow.receiver.participant.index(), shadow.receiver.state.0);
            if ports.iter().any(|port| port.link == step.link && !net.accepting(port, step.symbol).is_empty())
            {
                return true;
            }
            Rc::make_mut(&mut shadow).rivals.retain(|&link| link != step.link);
        } else if !step.is_send && !shadow.covers(owner) && shadow.covers(net.links[step.link as usize].from)
        {
            let changed = Rc::make_mut(&mut shadow);
            match changed.older.iter().position(|&(link, _)| link == step.link) {
                Some(at) if changed.older[at].1 > 1 => changed.older[at].1 -= 1,
                Some(at) => drop(changed.older.remove(at)),
                None => {
                    changed.spread(self.search, &self.search.store.get(node), owner, &self.outgoing[owner])
                }
            }
        }
        let independent = (!shadow.covers(owner)).then_some(id);
        // Only a shadow that was changed above is not shared with the table.
        if let Some(changed) = Rc::into_inner(shadow) {
            shadow_id = self.intern(changed);
        }
        self.reach(Visit { node, shadow: shadow_id, parent: Some(from as u32), independent });
        false
    }

    /// The moves up to a visit that do not depend on the receive, and then `last`.
    fn independent_moves(&self, visit: usize, last: MoveId) -> Vec<MoveId> {
        let path =
            std::iter::successors(Some(&self.visits[visit]), |v| Some(&self.visits[v.parent? as usize]));
        let mut moves: Vec<_> =
            [last].into_iter().chain(path.filter_map(|visit| visit.independent)).collect();
        moves.reverse();
        moves
    }
}
