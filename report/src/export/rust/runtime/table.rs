//! The form in which the model is written down. Numbers are positions in these lists.

pub struct Protocol {
    pub participants: &'static [Participant],
    pub queues: &'static [Queue],
    /// Those who may crash, and how many of them.
    pub unreliable: &'static [(&'static [usize], usize)],
}

pub struct Participant {
    pub name: &'static str,
    /// In its family.
    pub index: Option<i64>,
    /// The first is the initial one.
    pub states: &'static [State],
}

pub struct State {
    pub name: &'static str,
    /// The type that stands for it, and for the states that differ from it only in numbers.
    pub of: &'static str,
    pub kind: Kind,
    pub values: &'static [i64],
    pub steps: &'static [Step],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Active,
    Idle,
    End,
    Discard,
}

pub struct Step {
    /// The method that takes it, or the variant that reports it.
    pub name: &'static str,
    /// The arguments of that method, or the fields of that variant.
    pub numbers: &'static [i64],
    pub action: Action,
    pub to: usize,
}

#[derive(Clone, Copy)]
pub enum Action {
    Send(Way, &'static str),
    Receive(Way, &'static str),
    Silent(&'static str),
    /// Possible when none of these steps of its state is.
    Else(&'static [usize]),
    Close(&'static [Way]),
    Closed(&'static [Way]),
}

/// A queue, and the participant at its other end. A named queue has none.
#[derive(Clone, Copy, PartialEq)]
pub struct Way(pub usize, pub Option<usize>);

pub struct Queue {
    pub name: &'static str,
    /// The reader of a channel or a mailbox. A named queue belongs to nobody.
    pub owner: Option<usize>,
    pub capacity: Option<usize>,
    pub order: Order,
    pub lossy: bool,
    pub go: bool,
    /// Those who send to it or close it.
    pub writers: &'static [usize],
    pub readers: &'static [usize],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Fifo,
    Unordered,
    Selective,
}

impl Step {
    /// Whether `recv` takes it.
    pub fn is_incoming(&self) -> bool {
        matches!(self.action, Action::Receive(..) | Action::Closed(_))
    }

    /// Whether it is possible whatever the others do.
    pub fn is_voluntary(&self) -> bool {
        matches!(self.action, Action::Silent(_) | Action::Close(_))
    }

    pub fn ways(&self) -> &[Way] {
        match &self.action {
            Action::Send(way, _) | Action::Receive(way, _) => std::slice::from_ref(way),
            Action::Close(ways) | Action::Closed(ways) => ways,
            Action::Silent(_) | Action::Else(_) => &[],
        }
    }
}
