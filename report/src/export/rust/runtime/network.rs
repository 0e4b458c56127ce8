//! When a step is possible, and what it changes: the rules that the model was checked by.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use tokio::sync::Notify;

use super::channel::{Channel, Letter, Payload};
use super::event::{Event, describe};
use super::table::{Action, Kind, Order, Protocol, State, Step, Way};

pub type Log = Box<dyn FnMut(Event<'static>) + Send>;

/// A participant in one of its states.
#[derive(Clone, Copy)]
pub struct Place {
    pub me: usize,
    pub state: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Running,
    /// At `@idle`, with nobody left to wait for.
    Resting,
    Ended,
    Discarded,
    Crashed,
    /// Its endpoint was dropped where the model does not let it stop.
    Dropped,
}

/// Why no step will ever be possible.
pub enum Obstacle {
    Finished,
    Dropped(usize),
}

pub struct Network {
    protocol: &'static Protocol,
    channels: Vec<Channel>,
    /// By queue: who has closed it.
    closed: Vec<HashSet<usize>>,
    status: Vec<Status>,
    /// By participant and state: where the next choice starts, so that no branch starves.
    turns: HashMap<(usize, usize), usize>,
    /// By participant.
    changes: Arc<[Notify]>,
    log: Log,
    /// Payloads that nobody will read. They are dropped outside the lock, since that runs their code.
    pub unread: Vec<Payload>,
}

impl Network {
    pub fn new(protocol: &'static Protocol, changes: Arc<[Notify]>, log: Log) -> Self {
        Self {
            protocol,
            channels: protocol.queues.iter().map(|queue| Channel::new(queue.capacity)).collect(),
            closed: vec![HashSet::new(); protocol.queues.len()],
            status: protocol.participants.iter().map(|it| status_at(&it.states[0])).collect(),
            turns: HashMap::new(),
            changes,
            log,
            unread: Vec::new(),
        }
    }

    fn state(&self, at: Place) -> &'static State {
        &self.protocol.participants[at.me].states[at.state]
    }

    /// A wanted step that is possible, or why none ever will be. `None` if it is too early to say.
    pub fn choose(
        &mut self,
        at: Place,
        wanted: impl Fn(&Step) -> bool,
    ) -> Option<Result<&'static Step, Obstacle>> {
        let steps = self.state(at).steps;
        let (before, after) = steps.split_at(self.turns.get(&(at.me, at.state)).copied().unwrap_or(0));
        let mut candidates = after.iter().chain(before).filter(|step| wanted(step));
        if let Some(step) = candidates.clone().find(|step| self.is_possible(at, step)) {
            return Some(Ok(step));
        }
        let mut can_change = false;
        for step in &mut candidates {
            for partner in self.awaited(at, step) {
                match self.status[partner] {
                    Status::Dropped => return Some(Err(Obstacle::Dropped(partner))),
                    status => can_change |= status == Status::Running,
                }
            }
        }
        (!can_change).then_some(Err(Obstacle::Finished))
    }

    /// Like `choose`, but with an obstacle only where the state has no other step to hope for.
    pub fn ready(
        &mut self,
        at: Place,
        wanted: impl Fn(&Step) -> bool,
    ) -> Option<Result<&'static Step, Obstacle>> {
        match self.choose(at, &wanted)? {
            Ok(step) => Some(Ok(step)),
            Err(_) if self.state(at).steps.iter().any(wanted) => {
                self.choose(at, |_| true).filter(Result::is_err)
            }
            Err(_) => None,
        }
    }

    /// The others who could make a step possible.
    fn awaited(&mut self, at: Place, step: &Step) -> Vec<usize> {
        let mut awaited = Vec::new();
        for &Way(queue, peer) in step.ways() {
            let ends = &self.protocol.queues[queue];
            match peer {
                Some(peer) => awaited.push(peer),
                None if step.is_incoming() => awaited.extend(ends.writers),
                None => {}
            }
            if peer.is_none() && self.channels[queue].peek(0).is_some() {
                awaited.extend(ends.readers);
            }
        }
        awaited.retain(|&other| other != at.me);
        awaited
    }

    pub fn is_possible(&mut self, at: Place, step: &Step) -> bool {
        let steps = self.state(at).steps;
        match step.action {
            _ if self.is_cut_off(step) => false,
            // The send gives way to a `closed` branch that names its reader.
            Action::Send(Way(_, Some(reader)), _) if self.is_gone(reader) => !steps.iter().any(|other| {
                matches!(other.action, Action::Closed(ways) if ways.iter().any(|way| way.1 == Some(reader)))
                    && self.is_possible(at, other)
            }),
            Action::Send(Way(queue, _), _) => {
                self.protocol.queues[queue].lossy || self.channels[queue].has_room()
            }
            Action::Receive(Way(queue, _), _) => self.position(at, queue, step).is_some(),
            Action::Silent(_) | Action::Close(_) => true,
            Action::Else(rivals) => !rivals
                .iter()
                .map(|&rival| &steps[rival])
                .any(|rival| self.is_cut_off(rival) || self.is_possible(at, rival)),
            Action::Closed(ways) => ways.iter().all(|&way| self.is_exhausted(way)),
        }
    }

    /// Where the message waits that a receive would read.
    fn position(&mut self, at: Place, queue: usize, receive: &Step) -> Option<usize> {
        let reads = |step: &Step, letter: &Letter| match step.action {
            Action::Receive(way, message) => {
                way.0 == queue && message == letter.message && way.1.is_none_or(|peer| peer == letter.from)
            }
            _ => false,
        };
        let (steps, channel) = (self.state(at).steps, &mut self.channels[queue]);
        let position = match self.protocol.queues[queue].order {
            Order::Fifo => 0,
            Order::Unordered => channel.find(|letter| reads(receive, letter))?,
            Order::Selective => channel.find(|letter| steps.iter().any(|step| reads(step, letter)))?,
        };
        reads(receive, channel.peek(position)?).then_some(position)
    }

    /// Whether it is a send to someone who has left the model.
    fn is_cut_off(&self, step: &Step) -> bool {
        matches!(step.action, Action::Send(Way(_, Some(reader)), _) if self.status[reader] == Status::Dropped)
    }

    /// Whether what is sent to it is dropped.
    fn is_gone(&self, participant: usize) -> bool {
        matches!(self.status[participant], Status::Discarded | Status::Crashed)
    }

    fn has_closed(&self, writer: usize, queue: usize) -> bool {
        self.status[writer] == Status::Ended || self.is_gone(writer) || self.closed[queue].contains(&writer)
    }

    fn is_exhausted(&mut self, Way(queue, peer): Way) -> bool {
        let ends = &self.protocol.queues[queue];
        let is_closed = match peer {
            Some(writer) => self.has_closed(writer, queue),
            None if ends.go => !self.closed[queue].is_empty(),
            None => ends.writers.iter().all(|&writer| self.has_closed(writer, queue)),
        };
        is_closed && self.channels[queue].find(|letter| peer.is_none_or(|peer| peer == letter.from)).is_none()
    }

    /// Takes a step that is possible. A send keeps the payload, and a receive gives its own.
    pub fn take(&mut self, at: Place, step: &Step, mut payload: Payload) -> Payload {
        let mut event = describe(self.protocol, at.me, step);
        match step.action {
            Action::Send(Way(queue, reader), message) if !reader.is_some_and(|it| self.is_gone(it)) => {
                let letter = Letter { from: at.me, message, payload };
                payload = match self.channels[queue].push(letter) {
                    Ok(()) => Box::new(()),
                    Err(lost) => {
                        event.kind = "lose";
                        lost.payload
                    }
                };
            }
            Action::Receive(Way(queue, _), _) => {
                let letter = self.position(at, queue, step).and_then(|it| self.channels[queue].remove(it));
                payload = letter.expect("the receive is possible").payload;
            }
            Action::Close(ways) => {
                for way in ways {
                    self.closed[way.0].insert(at.me);
                }
            }
            _ => {}
        }
        if step.is_incoming() {
            let taken = self.state(at).steps.iter().position(|other| std::ptr::eq(other, step));
            self.turns.extend(taken.map(|taken| ((at.me, at.state), taken + 1)));
        }
        for ends in step.ways().iter().map(|way| &self.protocol.queues[way.0]) {
            for &user in ends.writers.iter().chain(ends.readers) {
                self.changes[user].notify_waiters();
            }
        }
        self.settle(at.me, status_at(self.state(Place { state: step.to, ..at })));
        (self.log)(event);
        payload
    }

    /// Takes a chosen receive. With nobody left to wait for, an idle participant comes to rest.
    pub fn read(
        &mut self,
        at: Place,
        chosen: Result<&'static Step, Obstacle>,
    ) -> Result<(&'static Step, Payload), Obstacle> {
        if matches!(chosen, Err(Obstacle::Finished)) && self.state(at).kind == Kind::Idle {
            self.settle(at.me, Status::Resting);
        }
        chosen.map(|step| (step, self.take(at, step, Box::new(()))))
    }

    /// For a participant whose endpoint is dropped. That is a crash, if the model has room for one.
    pub fn leave(&mut self, me: usize) {
        if self.status[me] != Status::Running {
            return;
        }
        let crashed =
            |members: &[usize]| members.iter().filter(|&&it| self.status[it] == Status::Crashed).count();
        let mut groups = self.protocol.unreliable.iter().filter(|group| group.0.contains(&me)).peekable();
        if groups.peek().is_some() && groups.all(|&(members, most)| crashed(members) < most) {
            self.settle(me, Status::Crashed);
            let name = self.protocol.participants[me].name;
            (self.log)(Event { from: name, to: name, kind: "crash", message: "" });
        } else {
            self.settle(me, Status::Dropped);
        }
    }

    fn settle(&mut self, me: usize, status: Status) {
        if status == Status::Running {
            return;
        }
        self.status[me] = status;
        if matches!(status, Status::Discarded | Status::Crashed | Status::Dropped) {
            for (queue, channel) in self.protocol.queues.iter().zip(&mut self.channels) {
                if queue.owner == Some(me) {
                    self.unread.extend(std::iter::from_fn(|| channel.remove(0)).map(|letter| letter.payload));
                }
            }
        }
        self.changes.iter().for_each(Notify::notify_waiters);
    }
}

fn status_at(state: &State) -> Status {
    match state.kind {
        Kind::Active | Kind::Idle => Status::Running,
        Kind::End => Status::Ended,
        Kind::Discard => Status::Discarded,
    }
}
