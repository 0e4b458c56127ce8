//! Makes a family of one participant of a protocol, and teaches the others to talk to all its members.

use fastrand::Rng;

use crate::protocol::*;

/// A participant and one of its states.
type Where = (usize, usize);

/// How a participant talks to the members.
#[derive(Clone, Copy, PartialEq)]
enum Manner {
    /// To any, each time anew.
    Any,
    /// To one, whom it keeps until it is back at its start.
    Holding,
    /// To each in turn, as `for` does. Of several answers, that of the last branch counts.
    Sweeping,
    /// To any but one, whom it has picked at its start and neglects for ever.
    Neglecting,
}

/// A state of the original, with what the manner adds.
#[derive(Clone, Copy, PartialEq)]
struct Spot {
    state: usize,
    held: Option<usize>,
    /// The branch that counts so far, and how many members are done.
    sweep: Option<(usize, usize)>,
}

struct Maker<'a> {
    original: &'a Protocol,
    /// The first is the original one.
    members: Vec<usize>,
    /// Whether each member has a named queue of its own, in place of the first.
    has_own_queues: bool,
}

pub struct Family {
    pub protocol: Protocol,
    /// Whether someone reads one of several answers from each member in turn.
    pub has_poll: bool,
}

/// `None` if there is no room for another participant. One family in four has a flaw in its symmetry.
pub fn family(original: &Protocol, rng: &mut Rng) -> Option<Family> {
    let (count, first) = (original.machines.len(), rng.usize(original.participants()));
    let more = rng.usize(1..=3).min(MAX_PARTICIPANTS.checked_sub(count).filter(|&room| room > 0)?);
    let members: Vec<_> = [first].into_iter().chain(count..count + more).collect();
    let has_own_queues = original.queues.len() == 1 && members.len() <= MAX_QUEUES && rng.bool();
    let maker = Maker { original, members, has_own_queues };
    let (mut protocol, mut origins, mut has_poll) = (original.clone(), Vec::new(), false);
    protocol.machines.resize(count + more, Vec::new());
    for who in original.participants().filter(|&who| who != first) {
        let manners = [Manner::Any, Manner::Holding, Manner::Sweeping, Manner::Sweeping, Manner::Neglecting];
        let (manner, is_reversed) = (manners[rng.usize(..5)], rng.bool());
        let (states, spots) = maker.partner(who, manner, is_reversed);
        has_poll |= manner == Manner::Sweeping
            && (0..spots.len()).any(|it| spots[it].sweep.is_some() && states[it].branches.len() > 1);
        protocol.machines[who] = states;
        origins.extend(spots.iter().enumerate().map(|(new, spot)| ((who, spot.state), (who, new))));
    }
    for (number, &member) in maker.members.iter().enumerate() {
        protocol.machines[member] = maker.member(number);
        origins.extend((0..protocol.machines[member].len()).map(|state| ((first, state), (member, state))));
        protocol.mailboxes[member] = original.mailboxes[first];
        for other in original.participants() {
            (protocol.channels[member][other], protocol.channels[other][member]) =
                (original.channels[first][other], original.channels[other][first]);
        }
    }
    if has_own_queues {
        protocol.queues = vec![original.queues[0]; maker.members.len()];
    }
    protocol.unreliable.iter_mut().for_each(|(group, _)| maker.include(group));
    protocol.assertions.iter_mut().for_each(|(_, condition)| maker.condition(condition, &origins));
    if rng.u8(..4) == 0 {
        single_out(&mut protocol, maker.members[rng.usize(..maker.members.len())], rng);
    }
    Some(Family { protocol: protocol.tidied(), has_poll })
}

fn single_out(protocol: &mut Protocol, member: usize, rng: &mut Rng) {
    let (state, other) = (rng.usize(..protocol.machines[member].len()), rng.usize(protocol.participants()));
    match rng.u8(..7) {
        0 => _ = protocol.machines[member][state].branches.pop(),
        1 => protocol.machines[member][state].kind = Kind::Idle,
        2 => protocol.channels[member][other].leftovers ^= true,
        3 => protocol.channels[other][member].lossy ^= true,
        4 => protocol.unreliable.push((vec![member], None)),
        _ => {
            let claim = [Claim::Never, Claim::Reachable, Claim::Eventually][rng.usize(..3)];
            protocol.assertions.push((claim, Condition::At(vec![(member, state)])));
        }
    }
}

fn with_peers(action: &Action, peers: impl Fn(Peer) -> Vec<Peer>) -> Action {
    let all = |list: &[Peer]| list.iter().flat_map(|&peer| peers(peer)).collect();
    match action {
        Action::Send(peer, label) => Action::Send(peers(*peer)[0], *label),
        Action::Receive(peer, label) => Action::Receive(peers(*peer)[0], *label),
        Action::Close(list) => Action::Close(all(list)),
        Action::Closed(list) => Action::Closed(all(list)),
        Action::Do | Action::Else => action.clone(),
    }
}

impl Maker<'_> {
    fn include(&self, group: &mut Vec<usize>) {
        if group.contains(&self.members[0]) {
            group.extend(&self.members[1..]);
        }
    }

    fn condition(&self, condition: &mut Condition, origins: &[(Where, Where)]) {
        match condition {
            Condition::At(places) => {
                *places = origins.iter().filter(|it| places.contains(&it.0)).map(|it| it.1).collect()
            }
            Condition::Crashed(group) => self.include(group),
            Condition::Not(inner) => self.condition(inner, origins),
            Condition::Binary(left, _, right) => {
                [left, right].into_iter().for_each(|it| self.condition(it, origins))
            }
            Condition::Number(_) => {}
        }
    }

    /// What a peer of the original is for one member.
    fn peer(&self, peer: Peer, number: usize) -> Peer {
        match peer {
            Peer::Participant(who) if who == self.members[0] => Peer::Participant(self.members[number]),
            Peer::Queue(_) if self.has_own_queues => Peer::Queue(number),
            other => other,
        }
    }

    fn concerns_members(&self, action: &Action) -> bool {
        action.peers().iter().any(|&peer| self.peer(peer, 1) != peer)
    }

    fn towards(&self, action: &Action, numbers: &[usize]) -> Action {
        with_peers(action, |peer| {
            let mut peers: Vec<_> = numbers.iter().map(|&number| self.peer(peer, number)).collect();
            peers.dedup();
            peers
        })
    }

    fn member(&self, number: usize) -> Vec<State> {
        let mut states = self.original.machines[self.members[0]].clone();
        let branches = states.iter_mut().flat_map(|state| &mut state.branches);
        branches.for_each(|branch| branch.action = self.towards(&branch.action, &[number]));
        states
    }

    fn partner(&self, who: usize, manner: Manner, is_reversed: bool) -> (Vec<State>, Vec<Spot>) {
        let (mut spots, mut states) = (vec![Spot { state: 0, held: None, sweep: None }], Vec::new());
        let mut all: Vec<_> = (0..self.members.len()).collect();
        if is_reversed && manner == Manner::Sweeping {
            all.reverse();
        }
        while let Some(&spot) = spots.get(states.len()) {
            let original = &self.original.machines[who][spot.state];
            let is_picking = manner == Manner::Neglecting && spot.held.is_none();
            let steps = if is_picking {
                all.iter().map(|&it| (self.greeting(it), Spot { held: Some(it), ..spot }, 0)).collect()
            } else {
                self.steps(original, spot, manner, &all)
            };
            let branches = steps.into_iter().map(|(action, next, block)| {
                spots.extend((!spots.contains(&next)).then_some(next));
                Branch { action, to: spots.iter().position(|&it| it == next).unwrap(), block }
            });
            let kind = if spot.sweep.is_some() || is_picking { Kind::Plain } else { original.kind };
            states.push(State { kind, branches: branches.collect() });
        }
        (states, spots)
    }

    /// A step that names a member, and that the member seldom notices.
    fn greeting(&self, number: usize) -> Action {
        Action::Close(vec![Peer::Participant(self.members[number])])
    }

    fn steps(&self, state: &State, spot: Spot, manner: Manner, all: &[usize]) -> Vec<(Action, Spot, usize)> {
        let branches = &state.branches;
        let is_poll = branches.iter().all(|it| {
            matches!(it.action, Action::Receive(..)) && it.action.peers() == branches[0].action.peers()
        });
        let mut steps = Vec::new();
        for (index, Branch { action, to, block }) in branches.iter().enumerate() {
            let after = |to: usize, held: Option<usize>| Spot {
                state: to,
                held: held.filter(|_| manner == Manner::Neglecting || (manner == Manner::Holding && to != 0)),
                sweep: None,
            };
            let (counts, done) = spot.sweep.unwrap_or((index, 0));
            let is_exchange = matches!(action, Action::Send(..) | Action::Receive(..));
            let mut add = |action, next| steps.push((action, next, *block));
            if spot.sweep.is_some() && !is_poll && index != counts {
                continue;
            } else if !self.concerns_members(action) {
                add(action.clone(), after(*to, spot.held));
            } else if let (Manner::Holding, Some(held)) = (manner, spot.held) {
                add(self.towards(action, &[held]), after(*to, spot.held));
            } else if !is_exchange {
                add(self.towards(action, all), after(*to, spot.held));
            } else if manner != Manner::Sweeping {
                for &number in all.iter().filter(|&&it| spot.held != Some(it)) {
                    add(self.towards(action, &[number]), after(*to, spot.held.or(Some(number))));
                }
            } else if spot.sweep.is_none() && !is_poll && branches.len() > 1 {
                add(Action::Do, Spot { sweep: Some((index, 0)), ..spot });
            } else {
                let counts = counts.max(index);
                let going_on = Spot { sweep: Some((counts, done + 1)), ..spot };
                let next = if done + 1 == all.len() { after(branches[counts].to, None) } else { going_on };
                add(self.towards(action, &[all[done]]), next);
            }
        }
        steps
    }
}
