//! What is claimed of the configurations that a system can reach.

use super::{ParticipantId, Place, StateId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Assertion {
    pub claim: Claim,
    pub condition: Condition,
}

impl Assertion {
    pub fn new(claim: Claim, condition: Condition) -> Self {
        Self { claim, condition }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Claim {
    /// No reachable configuration satisfies the condition.
    Never,
    /// Some does.
    Reachable,
    /// Whatever has happened, one that does can still be reached with no further crash.
    Eventually,
}

/// A whole number that depends on where participants are. Zero is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    /// In postfix order, so that no depth of nesting needs recursion.
    terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    Number(i64),
    /// How many participants are at one of these places, which ascend. One that has crashed is nowhere.
    At(Vec<Place>),
    /// How many of these have crashed.
    Crashed(Vec<ParticipantId>),
    Not,
    Binary(Operator),
}

/// With Python's rounding, and its values of `and` and `or`. Arithmetic saturates, and a divisor
/// of zero gives zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

impl Condition {
    pub fn number(value: i64) -> Self {
        Self { terms: vec![Term::Number(value)] }
    }

    /// How many participants are at one of these places.
    pub fn at(places: impl IntoIterator<Item = Place>) -> Self {
        let mut places: Vec<_> = places.into_iter().collect();
        places.sort_unstable();
        places.dedup();
        Self { terms: vec![Term::At(places)] }
    }

    /// How many of these have crashed.
    pub fn crashed(participants: impl IntoIterator<Item = ParticipantId>) -> Self {
        let mut participants: Vec<_> = participants.into_iter().collect();
        participants.sort_unstable();
        participants.dedup();
        Self { terms: vec![Term::Crashed(participants)] }
    }

    /// Logical `not`.
    pub fn negated(mut self) -> Self {
        self.terms.push(Term::Not);
        self
    }

    pub fn binary(mut self, operator: Operator, right: Self) -> Self {
        self.terms.extend(right.terms);
        self.terms.push(Term::Binary(operator));
        self
    }

    /// In postfix order.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Everyone whom it names, ascending.
    pub fn participants(&self) -> Vec<ParticipantId> {
        let mut named = Vec::new();
        for term in &self.terms {
            match term {
                Term::At(places) => named.extend(places.iter().map(|place| place.participant)),
                Term::Crashed(participants) => named.extend(participants),
                _ => {}
            }
        }
        named.sort_unstable();
        named.dedup();
        named
    }

    /// `rename` must keep the order of participants.
    pub(super) fn renamed(mut self, rename: impl Fn(ParticipantId) -> ParticipantId) -> Self {
        for term in &mut self.terms {
            match term {
                Term::At(places) => places.iter_mut().for_each(|it| it.participant = rename(it.participant)),
                Term::Crashed(participants) => participants.iter_mut().for_each(|it| *it = rename(*it)),
                _ => {}
            }
        }
        self
    }

    /// Has it count another state of the same participant for each that it counts.
    pub fn move_places(&mut self, to: impl Fn(Place) -> StateId) {
        for term in &mut self.terms {
            if let Term::At(places) = term {
                places.iter_mut().for_each(|place| place.state = to(*place));
                places.sort_unstable();
                places.dedup();
            }
        }
    }

    /// Whether it holds when participants are at these places, and nobody has crashed.
    pub fn holds_where(&self, is_taken: impl Fn(Place) -> bool) -> bool {
        self.holds(|term| match term {
            Term::At(places) => places.iter().filter(|&&place| is_taken(place)).count(),
            _ => 0,
        })
    }

    /// `count` gives the value of each [`Term::At`] and [`Term::Crashed`].
    pub(crate) fn holds(&self, mut count: impl FnMut(&Term) -> usize) -> bool {
        let mut stack = Vec::new();
        for term in &self.terms {
            let mut pop = || stack.pop().expect("the constructors keep the terms in postfix order");
            let value = match term {
                Term::Number(value) => *value,
                Term::At(_) | Term::Crashed(_) => count(term) as i64,
                Term::Not => i64::from(pop() == 0),
                Term::Binary(operator) => {
                    let right = pop();
                    operator.apply(pop(), right)
                }
            };
            stack.push(value);
        }
        stack != [0]
    }
}

impl Operator {
    fn apply(self, left: i64, right: i64) -> i64 {
        let truncated = || left.checked_rem(right).unwrap_or(0);
        let rounds_down = || truncated() != 0 && (truncated() < 0) != (right < 0);
        match self {
            Self::Add => left.saturating_add(right),
            Self::Subtract => left.saturating_sub(right),
            Self::Multiply => left.saturating_mul(right),
            Self::Divide if right == 0 => 0,
            Self::Divide => left.saturating_div(right) - i64::from(rounds_down()),
            Self::Remainder => truncated() + if rounds_down() { right } else { 0 },
            Self::Equal => (left == right).into(),
            Self::NotEqual => (left != right).into(),
            Self::Less => (left < right).into(),
            Self::LessOrEqual => (left <= right).into(),
            Self::Greater => (left > right).into(),
            Self::GreaterOrEqual => (left >= right).into(),
            Self::And if left == 0 => left,
            Self::Or if left != 0 => left,
            Self::And | Self::Or => right,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Operator::{Divide, Remainder};

    #[test]
    fn division_rounds_down() {
        for (left, right, quotient, remainder) in
            [(7, 2, 3, 1), (-7, 2, -4, 1), (7, -2, -4, -1), (-7, -2, 3, -1), (6, -2, -3, 0), (1, 0, 0, 0)]
        {
            assert_eq!((Divide.apply(left, right), Remainder.apply(left, right)), (quotient, remainder));
        }
    }
}
