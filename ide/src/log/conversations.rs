//! The runs of conversations that share a log. Of one that is over, little more than its name is kept.

use std::collections::HashMap;

use kmc_checker::v2::replay::{Event, Replay, Run, Stop};

pub const MAX_OPEN: usize = 1_000_000;
/// How many different ends are shared. A conversation that comes to yet another stays open.
const MAX_ENDS: usize = 64;

enum Slot {
    /// With how many were opened before it.
    Open(Box<(u64, Run)>),
    /// A position in [`Conversations::ends`].
    Over(usize),
}

#[derive(Default)]
pub struct Conversations {
    slots: HashMap<Box<str>, Slot>,
    ends: Vec<Run>,
    opened: u64,
    pub open: usize,
}

impl Conversations {
    pub fn count(&self) -> usize {
        self.slots.len()
    }

    pub fn run(&self, name: &str) -> Option<&Run> {
        if let Slot::Open(conversation) = self.slots.get(name)? { Some(&conversation.1) } else { None }
    }

    pub fn give(&mut self, replay: &mut Replay, name: &str, event: Event) -> Result<(), Stop> {
        let mut open = |run| {
            self.opened += 1;
            self.open += 1;
            Slot::Open(Box::new((self.opened, run)))
        };
        let slot = match self.slots.get_mut(name) {
            Some(slot) => slot,
            None => self.slots.entry(name.into()).or_insert(open(replay.start())),
        };
        if let Slot::Over(end) = *slot {
            *slot = open(self.ends[end].clone());
        }
        let Slot::Open(conversation) = slot else { unreachable!("it has just been opened") };
        let run = &mut conversation.1;
        replay.give(run, event)?;
        if replay.is_over(run) {
            let end = self.ends.iter().position(|end| end.is_like(run)).unwrap_or(self.ends.len());
            if end == self.ends.len() && end < MAX_ENDS {
                run.forget_events();
                self.ends.push(run.clone());
            }
            if end < MAX_ENDS {
                *slot = Slot::Over(end);
                self.open -= 1;
            }
        }
        Ok(())
    }

    /// Those that are not known to be over, oldest first.
    pub fn into_open(self) -> impl Iterator<Item = (Box<str>, Run)> {
        let open = |(name, slot)| if let Slot::Open(it) = slot { Some((name, it)) } else { None };
        let mut open: Vec<_> = self.slots.into_iter().filter_map(open).collect();
        open.sort_unstable_by_key(|(_, it)| it.0);
        open.into_iter().map(|(name, it)| (name, it.1))
    }
}
