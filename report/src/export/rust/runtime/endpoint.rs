//! One participant's hold on the channels. Each typed state wraps one.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::Notify;

use super::channel::Payload;
use super::network::{Log, Network, Obstacle, Place};
use super::table::{Action, Participant, Protocol, State, Step};

/// Why a step failed. The endpoint is dropped with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The state does not have this step at its present values, or not with these numbers.
    NotAllowed {
        /// Who tried it.
        participant: &'static str,
        /// Its state, with the values.
        state: &'static str,
        /// The method, with its numbers.
        step: String,
    },
    /// Everyone whom the step waits for has finished. At `@idle`, this is how a server ends.
    Finished {
        /// Who waited.
        participant: &'static str,
        /// Its state, with the values.
        state: &'static str,
    },
    /// A partner's endpoint was dropped where the model lets it neither end nor crash.
    Dropped {
        /// Whose.
        partner: &'static str,
    },
}

/// The result of a step that must give way when it is not possible and another is. To wait for it
/// then could be to wait for ever.
#[derive(Debug)]
#[must_use]
pub enum Attempt<Next, Same, Unsent = ()> {
    /// The next state, or what was received.
    Done(Next),
    /// Nothing happened. Here are the state and the payload, to take another step with.
    Blocked(Same, Unsent),
}

/// What `recv` has read.
pub struct Incoming {
    pub step: &'static Step,
    pub payload: Payload,
    pub next: Endpoint,
}

pub struct Endpoint {
    protocol: &'static Protocol,
    /// A step and its line of the log happen under this lock, so the log is an execution of the
    /// model. Nobody waits while holding it.
    network: Arc<Mutex<Network>>,
    changes: Arc<[Notify]>,
    at: Place,
}

/// An endpoint for each participant, in order.
pub fn connect(protocol: &'static Protocol, log: Log) -> impl FnMut() -> Endpoint {
    let changes: Arc<[Notify]> = protocol.participants.iter().map(|_| Notify::new()).collect();
    let network = Arc::new(Mutex::new(Network::new(protocol, changes.clone(), log)));
    let mut count = 0;
    move || {
        count += 1;
        Endpoint {
            protocol,
            network: network.clone(),
            changes: changes.clone(),
            at: Place { me: count - 1, state: 0 },
        }
    }
}

pub fn unpack<P: 'static>(payload: Payload) -> P {
    *payload.downcast().expect("a message has one type of payload")
}

impl Endpoint {
    pub fn participant(&self) -> &'static Participant {
        &self.protocol.participants[self.at.me]
    }

    pub fn state(&self) -> &'static State {
        &self.participant().states[self.at.state]
    }

    pub fn step(&self, name: &str, numbers: &[i64]) -> Result<&'static Step, Error> {
        let step = self.state().steps.iter().find(|step| step.name == name && step.numbers == numbers);
        step.ok_or_else(|| self.not_allowed(name, numbers))
    }

    pub fn can_recv(&self) -> bool {
        self.state().steps.iter().any(Step::is_incoming)
    }

    /// Takes a `do` or a `close`.
    pub fn take(self, name: &str, numbers: &[i64]) -> Result<Self, Error> {
        let step = self.step(name, numbers)?;
        self.locked(|network| network.take(self.at, step, Box::new(())));
        Ok(self.after(step))
    }

    /// Takes an `else`, if it is possible.
    pub fn otherwise<N, S>(
        self,
        name: &str,
        next: fn(Self) -> N,
        same: fn(Self) -> S,
    ) -> Result<Attempt<N, S>, Error> {
        let (at, step) = (self.at, self.step(name, &[])?);
        let taken = self
            .locked(|network| network.is_possible(at, step).then(|| network.take(at, step, Box::new(()))));
        Ok(match taken {
            Some(_) => Attempt::Done(next(self.after(step))),
            None => Attempt::Blocked(same(self), ()),
        })
    }

    /// Waits for room.
    pub async fn send<P: Send + 'static>(
        self,
        name: &str,
        numbers: &[i64],
        payload: P,
    ) -> Result<Self, Error> {
        let step = self.step(name, numbers)?;
        self.send_unless(step, payload, |_| false).await?;
        Ok(self.after(step))
    }

    /// Waits for room, or until a rival step is possible.
    pub async fn attempt<N, S, P: Send + 'static>(
        self,
        name: &str,
        numbers: &[i64],
        payload: P,
        next: fn(Self) -> N,
        same: fn(Self) -> S,
    ) -> Result<Attempt<N, S, P>, Error> {
        let step = self.step(name, numbers)?;
        // A caller who has waited for room can still lose it to another writer, and must then be
        // free to take a `do`.
        let is_shared = step.ways().iter().any(|way| self.protocol.queues[way.0].writers.len() > 1);
        Ok(match self.send_unless(step, payload, |rival| is_shared || !rival.is_voluntary()).await? {
            None => Attempt::Done(next(self.after(step))),
            Some(unsent) => Attempt::Blocked(same(self), unsent),
        })
    }

    /// Gives the payload back if a rival is possible first.
    async fn send_unless<P: Send + 'static>(
        &self,
        step: &Step,
        payload: P,
        is_rival: impl Fn(&Step) -> bool,
    ) -> Result<Option<P>, Error> {
        let mut payload = Some(payload);
        let sent = self.until(|network| {
            if network.is_possible(self.at, step) {
                return Some(Ok(Some(network.take(self.at, step, Box::new(payload.take()?)))));
            }
            let rival = network.choose(self.at, |other| std::ptr::eq(other, step) || is_rival(other))?;
            Some(rival.map(|_| None))
        });
        sent.await.map_err(|obstacle| self.stopped(&obstacle))?;
        Ok(payload)
    }

    pub async fn recv(self) -> Result<Incoming, Error> {
        if !self.can_recv() {
            return Err(self.not_allowed("recv", &[]));
        }
        let read = self
            .until(|network| network.choose(self.at, Step::is_incoming).map(|it| network.read(self.at, it)))
            .await;
        self.after_reading(read)
    }

    pub fn try_recv<N, S>(
        self,
        next: fn(Incoming) -> N,
        same: fn(Self) -> S,
    ) -> Result<Attempt<N, S>, Error> {
        match self
            .locked(|network| network.ready(self.at, Step::is_incoming).map(|it| network.read(self.at, it)))
        {
            Some(read) => Ok(Attempt::Done(next(self.after_reading(read)?))),
            None => Ok(Attempt::Blocked(same(self), ())),
        }
    }

    fn after_reading(self, read: Result<(&'static Step, Payload), Obstacle>) -> Result<Incoming, Error> {
        let (step, payload) = read.map_err(|obstacle| self.stopped(&obstacle))?;
        Ok(Incoming { step, payload, next: self.after(step) })
    }

    pub async fn readable(&self) {
        self.ready(Step::is_incoming).await;
    }

    /// For any send, or for the one named.
    pub async fn writable(&self, only: Option<(&str, &[i64])>) {
        let is_send = |step: &Step| matches!(step.action, Action::Send(..));
        self.ready(|step| is_send(step) && only.is_none_or(|only| only == (step.name, step.numbers))).await;
    }

    /// It changes nothing, so it is cancel safe.
    async fn ready(&self, wanted: impl Fn(&Step) -> bool) {
        self.until(|network| network.ready(self.at, &wanted).map(drop)).await;
    }

    async fn until<T>(&self, mut attempt: impl FnMut(&mut Network) -> Option<T>) -> T {
        // A loop of steps that never wait must still let other tasks run.
        tokio::task::coop::consume_budget().await;
        loop {
            // It hears `notify_waiters` from its creation on, so no change is missed.
            let change = self.changes[self.at.me].notified();
            match self.locked(&mut attempt) {
                Some(result) => return result,
                None => change.await,
            }
        }
    }

    fn locked<T>(&self, work: impl FnOnce(&mut Network) -> T) -> T {
        // Only the log can panic in there, and it runs once its step is complete.
        let mut network = self.network.lock().unwrap_or_else(PoisonError::into_inner);
        let result = work(&mut network);
        let unread = std::mem::take(&mut network.unread);
        drop(network);
        drop(unread);
        result
    }

    fn after(mut self, step: &Step) -> Self {
        self.at.state = step.to;
        self
    }

    fn not_allowed(&self, name: &str, numbers: &[i64]) -> Error {
        let numbers: Vec<_> = numbers.iter().map(i64::to_string).collect();
        let step = format!("{name}({})", numbers.join(", "));
        Error::NotAllowed { participant: self.participant().name, state: self.state().name, step }
    }

    fn stopped(&self, obstacle: &Obstacle) -> Error {
        match *obstacle {
            Obstacle::Finished => {
                Error::Finished { participant: self.participant().name, state: self.state().name }
            }
            Obstacle::Dropped(partner) => {
                Error::Dropped { partner: self.protocol.participants[partner].name }
            }
        }
    }
}

impl Drop for Endpoint {
    fn drop(&mut self) {
        self.locked(|network| network.leave(self.at.me));
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.participant().name, self.state().name)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAllowed { participant, state, step } => {
                write!(f, "{participant} cannot {step} at {state}")
            }
            Self::Finished { participant, state } => {
                write!(f, "{participant} waits at {state} for partners who have finished")
            }
            Self::Dropped { partner } => write!(f, "{partner} was dropped before its end"),
        }
    }
}

impl std::error::Error for Error {}
