//! A tokio channel that can be looked into.

use std::any::Any;
use std::collections::VecDeque;

use tokio::sync::Semaphore;
use tokio::sync::mpsc::{self, OwnedPermit};

pub type Payload = Box<dyn Any + Send>;

pub struct Letter {
    pub from: usize,
    pub message: &'static str,
    pub payload: Payload,
}

/// Both ends outlive the participants. Dropping one would close the channel, whereas the model's
/// queue still takes messages once its reader has ended.
pub struct Channel {
    sender: mpsc::Sender<Letter>,
    receiver: mpsc::Receiver<Letter>,
    /// The oldest messages. A state may leave one waiting, and tokio cannot peek, so each is taken
    /// out to be looked at, and a permit keeps its room until it is read.
    seen: VecDeque<(Letter, OwnedPermit<Letter>)>,
}

impl Channel {
    /// A channel allocates only for the messages in it, so the largest capacity stands for none.
    pub fn new(capacity: Option<usize>) -> Self {
        let (sender, receiver) = mpsc::channel(capacity.unwrap_or(Semaphore::MAX_PERMITS));
        Self { sender, receiver, seen: VecDeque::new() }
    }

    pub fn has_room(&self) -> bool {
        self.sender.capacity() > 0
    }

    /// Gives the letter back if there is no room.
    pub fn push(&mut self, letter: Letter) -> Result<(), Letter> {
        self.sender.try_send(letter).map_err(mpsc::error::TrySendError::into_inner)
    }

    /// Position 0 is the oldest.
    pub fn peek(&mut self, position: usize) -> Option<&Letter> {
        while self.seen.len() <= position {
            let letter = self.receiver.try_recv().ok()?;
            let room = self.sender.clone().try_reserve_owned().expect("the letter has just left its room");
            self.seen.push_back((letter, room));
        }
        Some(&self.seen[position].0)
    }

    /// The position of the oldest message that is wanted.
    pub fn find(&mut self, wanted: impl Fn(&Letter) -> bool) -> Option<usize> {
        let mut position = 0;
        while !wanted(self.peek(position)?) {
            position += 1;
        }
        Some(position)
    }

    pub fn remove(&mut self, position: usize) -> Option<Letter> {
        self.peek(position)?;
        self.seen.remove(position).map(|(letter, _)| letter)
    }
}
