//! One participant's automaton, for code that has its own transport.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use super::event::{Event, describe};
use super::table::{Action, Kind, Protocol, State, Step};

/// Follows what one participant sends and receives. Other steps need no report: it is in every
/// state that they could have led to. Names and messages are spelt as in the model.
#[derive(Clone)]
pub struct Monitor {
    protocol: &'static Protocol,
    me: usize,
    states: BTreeSet<usize>,
}

/// A step that the model does not allow. The monitor stays where it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// Who took it.
    pub participant: &'static str,
    /// The step, as a local type writes it: `Server!get`.
    pub step: String,
    /// The sends and receives that were allowed.
    pub expected: Vec<Event<'static>>,
}

pub fn start(protocol: &'static Protocol, me: usize) -> Monitor {
    let mut monitor = Monitor { protocol, me, states: BTreeSet::new() };
    monitor.enter(vec![0]);
    monitor
}

pub fn start_member(protocol: &'static Protocol, mut family: Range<usize>, index: i64) -> Option<Monitor> {
    family.find(|&member| protocol.participants[member].index == Some(index)).map(|me| start(protocol, me))
}

impl Monitor {
    /// Reports a send to a participant or a named queue.
    pub fn sent(&mut self, to: &str, message: &str) -> Result<(), Violation> {
        self.follow(Event { from: self.name(), to, kind: "send", message })
    }

    /// Reports a receive from a participant or a named queue.
    pub fn received(&mut self, from: &str, message: &str) -> Result<(), Violation> {
        self.follow(Event { from, to: self.name(), kind: "receive", message })
    }

    /// The sends and receives that may come next.
    pub fn expected(&self) -> Vec<Event<'static>> {
        let events = self.steps().filter(|step| is_reported(step)).map(|step| self.event(step));
        events.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Whether the participant may have ended, or may be `@idle`.
    pub fn may_stop(&self) -> bool {
        self.states.iter().any(|&state| self.state(state).kind != Kind::Active)
    }

    fn follow(&mut self, event: Event<'_>) -> Result<(), Violation> {
        let next: Vec<_> =
            self.steps().filter(|step| self.event(step) == event).map(|step| step.to).collect();
        if next.is_empty() {
            return Err(Violation {
                participant: self.name(),
                step: notation(&event),
                expected: self.expected(),
            });
        }
        self.enter(next);
        Ok(())
    }

    fn enter(&mut self, mut pending: Vec<usize>) {
        self.states.clear();
        while let Some(state) = pending.pop() {
            if self.states.insert(state) {
                let unreported = self.state(state).steps.iter().filter(|step| !is_reported(step));
                pending.extend(unreported.map(|step| step.to));
            }
        }
    }

    fn name(&self) -> &'static str {
        self.protocol.participants[self.me].name
    }

    fn state(&self, state: usize) -> &'static State {
        &self.protocol.participants[self.me].states[state]
    }

    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.states.iter().flat_map(|&state| self.state(state).steps)
    }

    fn event(&self, step: &Step) -> Event<'static> {
        describe(self.protocol, self.me, step)
    }
}

fn is_reported(step: &Step) -> bool {
    matches!(step.action, Action::Send(..) | Action::Receive(..))
}

fn notation(event: &Event<'_>) -> String {
    match event.kind {
        "send" => format!("{}!{}", event.to, event.message),
        _ => format!("{}?{}", event.from, event.message),
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let states: Vec<_> = self.states.iter().map(|&state| self.state(state).name).collect();
        write!(f, "{} at {}", self.name(), states.join(" or "))
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let expected: Vec<_> = self.expected.iter().map(notation).collect();
        let expected = if expected.is_empty() { "nothing more".to_owned() } else { expected.join(" or ") };
        write!(f, "{} took the step {}, where the model allows {expected}", self.participant, self.step)
    }
}

impl std::error::Error for Violation {}
