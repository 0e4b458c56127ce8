//! The input: one communicating automaton for each participant.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A position in [`System::automata`].
    ParticipantId
}
id! {
    /// A state of one automaton, below its [`Automaton::states`].
    StateId
}
id! {
    /// A label with its payload. A send and a receive match when their ids are equal.
    MessageId
}

/// A transition, by its owner and its position in [`Automaton::transitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransitionId {
    pub participant: ParticipantId,
    pub index: u32,
}

/// A participant in one of its states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub participant: ParticipantId,
    pub state: StateId,
}

/// The queue from one participant to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Channel {
    pub from: ParticipantId,
    pub to: ParticipantId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    Send,
    Receive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    pub from: StateId,
    pub partner: ParticipantId,
    pub direction: Direction,
    pub message: MessageId,
    pub to: StateId,
}

impl Transition {
    /// The channel that this transition of `owner` writes or reads.
    pub fn channel(&self, owner: ParticipantId) -> Channel {
        match self.direction {
            Direction::Send => Channel { from: owner, to: self.partner },
            Direction::Receive => Channel { from: self.partner, to: owner },
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    /// How many states there are: at least one.
    pub states: u32,
    pub initial: StateId,
    pub transitions: Vec<Transition>,
}

impl Automaton {
    /// For each state, the positions of the transitions that leave it.
    pub fn outgoing(&self) -> Vec<Vec<u32>> {
        let mut outgoing = vec![Vec::new(); self.states as usize];
        for (index, transition) in (0..).zip(&self.transitions) {
            outgoing[transition.from.index()].push(index);
        }
        outgoing
    }

    /// For each state, whether the automaton alone has a path to it.
    pub fn reachable(&self) -> Vec<bool> {
        let outgoing = self.outgoing();
        let mut seen = vec![false; self.states as usize];
        let mut pending = vec![self.initial];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state.index()], true) {
                pending.extend(outgoing[state.index()].iter().map(|&t| self.transitions[t as usize].to));
            }
        }
        seen
    }
}

/// Every id in a system must be in range, and nobody may be their own partner.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct System {
    pub automata: Vec<Automaton>,
}

impl System {
    pub fn participants(&self) -> impl Iterator<Item = ParticipantId> + use<> {
        (0..self.automata.len() as u32).map(ParticipantId)
    }

    pub fn automaton(&self, participant: ParticipantId) -> &Automaton {
        &self.automata[participant.index()]
    }

    pub fn transition(&self, id: TransitionId) -> &Transition {
        &self.automaton(id.participant).transitions[id.index as usize]
    }

    pub fn channel(&self, id: TransitionId) -> Channel {
        self.transition(id).channel(id.participant)
    }

    pub fn transitions_of(
        &self,
        participant: ParticipantId,
    ) -> impl Iterator<Item = (TransitionId, &Transition)> {
        let transitions = (0..).zip(&self.automaton(participant).transitions);
        transitions.map(move |(index, transition)| (TransitionId { participant, index }, transition))
    }

    pub fn transitions(&self) -> impl Iterator<Item = (TransitionId, &Transition)> {
        self.participants().flat_map(|participant| self.transitions_of(participant))
    }

    /// The transitions that leave a place. This scans the automaton; loops want [`Automaton::outgoing`].
    pub fn leaving(&self, place: Place) -> impl Iterator<Item = (TransitionId, &Transition)> {
        self.transitions_of(place.participant).filter(move |(_, transition)| transition.from == place.state)
    }
}
