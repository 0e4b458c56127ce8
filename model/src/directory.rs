//! Whom a name stands for: a participant, a named queue, or a family of either.

use std::ops::{Range, RangeInclusive};

use kmc_checker::v2::{ParticipantId, Peer, QueueId};
use kmc_syntax::source::Span;

use crate::symbols::SymbolId;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Family {
    /// Never empty, and no longer than the limit on participants.
    pub indices: RangeInclusive<i64>,
    pub binder: Span,
}

impl Family {
    pub fn size(&self) -> u32 {
        (self.indices.end() - self.indices.start()) as u32 + 1
    }
}

#[derive(Clone)]
pub(crate) struct Entry {
    /// A position in the builder's names.
    pub name: u32,
    pub header: Span,
    pub is_queue: bool,
    /// The id of its first member.
    pub first: u32,
    pub family: Option<Family>,
    pub symbol: Option<SymbolId>,
}

impl Entry {
    pub fn ids(&self) -> Range<u32> {
        self.first..self.first + self.family.as_ref().map_or(1, Family::size)
    }

    pub fn peer(&self, id: u32) -> Peer {
        if self.is_queue { QueueId(id).into() } else { ParticipantId(id).into() }
    }

    /// The id of a family's member.
    pub fn member(&self, index: i64) -> Option<u32> {
        let indices = &self.family.as_ref()?.indices;
        indices.contains(&index).then(|| self.first + (index - indices.start()) as u32)
    }

    /// The name of each member, given the entry's own.
    pub fn member_names(&self, name: &str) -> Vec<String> {
        match &self.family {
            Some(family) => family.indices.clone().map(|index| format!("{name}[{index}]")).collect(),
            None => vec![name.to_owned()],
        }
    }

    pub fn noun(&self) -> &'static str {
        match (self.is_queue, self.family.is_some()) {
            (false, false) => "a participant",
            (false, true) => "a family",
            (true, false) => "a queue",
            (true, true) => "a family of queues",
        }
    }
}

/// `Worker[2]` as `Worker` and 2.
pub(crate) fn split_member(name: &str) -> Option<(&str, i64)> {
    let (family, index) = name.strip_suffix(']')?.split_once('[')?;
    Some((family, index.parse().ok()?))
}

#[derive(Default)]
pub(crate) struct Directory {
    /// The participants and their families in order, then the families that graphs make up, then the queues.
    pub entries: Vec<Entry>,
    by_name: Vec<Option<u32>>,
    pub participants: u32,
    pub queues: u32,
}

impl Directory {
    /// Of two entries with one name, the first is the one that is found.
    pub fn add(&mut self, entry: Entry) {
        let name = entry.name as usize;
        self.by_name.resize(self.by_name.len().max(name + 1), None);
        self.by_name[name].get_or_insert(self.entries.len() as u32);
        let count = if entry.is_queue { &mut self.queues } else { &mut self.participants };
        *count = entry.ids().end.max(*count);
        self.entries.push(entry);
    }

    pub fn position(&self, name: u32) -> Option<usize> {
        Some((*self.by_name.get(name as usize)?)? as usize)
    }

    pub fn get(&self, name: u32) -> Option<&Entry> {
        Some(&self.entries[self.position(name)?])
    }
}
