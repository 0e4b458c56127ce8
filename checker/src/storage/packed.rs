//! Packs a bounded configuration into a few machine words.
//!
//! Unused bits are always zero, so configurations are equal exactly when their words are.

use super::Unpacked;
use crate::step::{Automata, Storage, StorageMut};
use crate::system::System;

/// Some bits of one word.
#[derive(Clone, Copy, Default)]
pub(crate) struct Field {
    word: u32,
    shift: u32,
    /// Not shifted. Zero for a value that can only be zero.
    mask: u64,
}

impl Field {
    pub fn is_empty(self) -> bool {
        self.mask == 0
    }

    #[inline]
    pub fn get(self, words: &[u64]) -> u64 {
        (words[self.word as usize] >> self.shift) & self.mask
    }

    #[inline]
    pub fn set(self, words: &mut [u64], value: u64) {
        let word = &mut words[self.word as usize];
        *word = (*word & !(self.mask << self.shift)) | (value << self.shift);
    }
}

#[derive(Default)]
struct Queue {
    length: Field,
    capacity: u32,
    symbol_bits: u32,
    /// The oldest symbols, the head in the lowest bits.
    front: Field,
    /// How many symbols `front` holds, and each of `rest`.
    per_field: u32,
    /// For a queue that one word cannot hold.
    rest: Vec<Field>,
}

/// What a layout must know of a queue.
pub(crate) struct QueueShape {
    /// Its writer and its reader, for [`Layout::owners`] and for where it lies.
    pub ends: [usize; 2],
    pub symbols: usize,
    /// How many messages to make room for.
    pub room: u32,
    /// Those who can close it, as [`Storage::is_closed`] names them, ascending.
    pub closers: Vec<Option<usize>>,
}

/// A configuration in the words of a layout.
pub(crate) struct Packed<'a, Words> {
    layout: &'a Layout,
    words: Words,
}

/// Whom a bit concerns: the owner of a state, or both ends of a channel.
#[derive(Clone, Copy, Default)]
pub(crate) struct Owners {
    /// All the bits of the same word that have these owners for the same reason.
    pub bits: u64,
    pub participants: [u16; 2],
    /// Of a channel.
    pub link: u32,
}

impl Owners {
    fn new(participants: [usize; 2], link: u32) -> Self {
        Self { bits: 0, participants: participants.map(|p| p as u16), link }
    }
}

#[derive(Default)]
pub(crate) struct Layout {
    states: Vec<Field>,
    queues: Vec<Queue>,
    /// By participant, or empty if nobody can crash.
    crashed: Vec<Field>,
    /// By queue and closer, ascending.
    closed: Vec<((u32, Option<usize>), Field)>,
    /// By word and bit.
    owners: Vec<[u8; 64]>,
    /// By word, in the order that `owners` counts them.
    fields: Vec<Vec<Owners>>,
    used: u32,
}

fn bits_for(largest: u32) -> u32 {
    u32::BITS - largest.leading_zeros()
}

impl Layout {
    /// An upper estimate, in bytes, of a layout and of the few working copies of a configuration.
    pub fn bytes(shapes: impl Iterator<Item = QueueShape>) -> usize {
        shapes.map(|shape| shape.room as usize * bits_for(shape.symbols as u32) as usize * 4 + 128).sum()
    }

    pub fn new(system: &System, shapes: impl Iterator<Item = QueueShape>) -> Self {
        let mut layout = Self { owners: vec![[0; 64]], fields: vec![Vec::new()], ..Self::default() };
        // A queue lies beside its reader, so that a step changes words that are near each other.
        let mut shapes: Vec<_> = (0..).zip(shapes).collect();
        shapes.sort_by_key(|(_, shape)| shape.ends[1]);
        layout.queues.resize_with(shapes.len(), Queue::default);
        let mut shapes = shapes.into_iter().peekable();
        for (participant, automaton) in system.automata.iter().enumerate() {
            let owners = Owners::new([participant; 2], 0);
            let field = layout.allocate(bits_for(automaton.states - 1), owners);
            layout.states.push(field);
            if !system.unreliable.is_empty() {
                let field = layout.allocate(1, owners);
                layout.crashed.push(field);
            }
            while let Some((link, shape)) = shapes.next_if(|(_, shape)| shape.ends[1] == participant) {
                layout.add_queue(link, shape);
            }
        }
        layout.closed.sort_unstable_by_key(|&(key, _)| key);
        layout
    }

    fn add_queue(&mut self, link: u32, shape: QueueShape) {
        let ends = Owners::new(shape.ends, link);
        let capacity = if shape.symbols == 0 { 0 } else { shape.room };
        let symbol_bits = bits_for(shape.symbols.saturating_sub(1) as u32);
        let per_field = u64::BITS.checked_div(symbol_bits).map_or(capacity, |fit| fit.min(capacity)).max(1);
        let length = self.allocate(bits_for(capacity), ends);
        let front = self.allocate(per_field * symbol_bits, ends);
        let more = (1..capacity.div_ceil(per_field)).map(|i| (capacity - i * per_field).min(per_field));
        let rest = more.map(|symbols| self.allocate(symbols * symbol_bits, ends)).collect();
        self.queues[link as usize] = Queue { length, capacity, symbol_bits, front, per_field, rest };
        for closer in shape.closers {
            let field = self.allocate(1, ends);
            self.closed.push(((link, closer), field));
        }
    }

    fn allocate(&mut self, bits: u32, owners: Owners) -> Field {
        if bits == 0 {
            return Field::default();
        }
        if self.used + bits > u64::BITS {
            self.owners.push([0; 64]);
            self.fields.push(Vec::new());
            self.used = 0;
        }
        let (word, shift, mask) = (self.words() - 1, self.used, u64::MAX >> (u64::BITS - bits));
        self.used += bits;
        let fields = &mut self.fields[word];
        match fields.last_mut() {
            Some(last) if last.participants == owners.participants => last.bits |= mask << shift,
            _ => fields.push(Owners { bits: mask << shift, ..owners }),
        }
        self.owners[word][shift as usize..self.used as usize].fill(fields.len() as u8 - 1);
        Field { word: word as u32, shift, mask }
    }

    pub fn words(&self) -> usize {
        self.owners.len()
    }

    /// The owners of the lowest set bit of `bits`, which are bits of the given word.
    #[inline]
    pub fn owners(&self, word: usize, bits: u64) -> Owners {
        self.fields[word][self.owners[word][bits.trailing_zeros() as usize % 64] as usize]
    }

    #[inline]
    pub fn state(&self, words: &[u64], participant: usize) -> u32 {
        self.states[participant].get(words) as u32
    }

    #[inline]
    pub fn length(&self, words: &[u64], link: u32) -> u32 {
        self.queues[link as usize].length.get(words) as u32
    }

    #[inline]
    pub fn has_room(&self, words: &[u64], link: u32) -> bool {
        let queue = &self.queues[link as usize];
        (queue.length.get(words) as u32) < queue.capacity
    }

    /// Gives words their meaning, for the rules to read or change.
    #[inline]
    pub fn of<Words>(&self, words: Words) -> Packed<'_, Words> {
        Packed { layout: self, words }
    }

    /// Those of a participant's state, and of whether it has crashed.
    pub fn own_fields(&self, participant: usize) -> [Field; 2] {
        [self.states[participant], self.crashed.get(participant).copied().unwrap_or_default()]
    }

    /// Queues of one room and as many symbols have fields of the same sizes.
    pub fn queue_fields(&self, link: u32) -> impl Iterator<Item = Field> {
        let queue = &self.queues[link as usize];
        [queue.length, queue.front].into_iter().chain(queue.rest.iter().copied())
    }

    /// For a queue that this writer cannot close, a field that is always zero.
    pub fn closed(&self, link: u32, writer: Option<usize>) -> Field {
        let at = self.closed.binary_search_by_key(&(link, writer), |&(key, _)| key);
        at.map_or(Field::default(), |at| self.closed[at].1)
    }

    /// Every queue must fit its room.
    pub fn pack(&self, unpacked: &Unpacked) -> Vec<u64> {
        let mut words = vec![0; self.words()];
        for (field, &state) in self.states.iter().zip(&unpacked.states) {
            field.set(&mut words, state.into());
        }
        for (queue, symbols) in self.queues.iter().zip(&unpacked.queues) {
            symbols.iter().for_each(|&symbol| queue.push(&mut words, symbol));
        }
        unpacked.crashed.iter().for_each(|&participant| self.crashed[participant].set(&mut words, 1));
        unpacked.closed.iter().for_each(|&(link, writer)| self.closed(link, writer).set(&mut words, 1));
        words
    }

    pub fn unpack(&self, words: &[u64]) -> Unpacked {
        let is_set = |field: Field| field.get(words) == 1;
        Unpacked {
            states: self.states.iter().map(|field| field.get(words) as u32).collect(),
            queues: self.queues.iter().map(|queue| queue.symbols(words).collect()).collect(),
            crashed: (0..self.crashed.len()).filter(|&it| is_set(self.crashed[it])).collect(),
            closed: self.closed.iter().filter(|&&(_, field)| is_set(field)).map(|&(key, _)| key).collect(),
        }
    }
}

impl<A: Automata<Queue = u32, Letter = u32>, Words: AsRef<[u64]>> Storage<A> for Packed<'_, Words> {
    #[inline]
    fn state(&self, participant: usize) -> u32 {
        self.layout.state(self.words.as_ref(), participant)
    }

    #[inline]
    fn has_crashed(&self, participant: usize) -> bool {
        self.layout.crashed.get(participant).is_some_and(|field| field.get(self.words.as_ref()) == 1)
    }

    #[inline]
    fn length(&self, link: u32) -> u32 {
        self.layout.length(self.words.as_ref(), link)
    }

    #[inline]
    fn letters(&self, _: &A, link: u32) -> impl Iterator<Item = u32> {
        self.layout.queues[link as usize].symbols(self.words.as_ref())
    }

    #[inline]
    fn head(&self, _: &A, link: u32) -> Option<u32> {
        let (queue, words) = (&self.layout.queues[link as usize], self.words.as_ref());
        (queue.length.get(words) != 0).then(|| (queue.front.get(words) & queue.symbol_mask()) as u32)
    }

    #[inline]
    fn has_room(&self, link: u32) -> bool {
        self.layout.has_room(self.words.as_ref(), link)
    }

    fn is_closed(&self, link: u32, writer: Option<usize>) -> bool {
        self.layout.closed(link, writer).get(self.words.as_ref()) == 1
    }
}

impl<A: Automata<Queue = u32, Letter = u32>> StorageMut<A> for Packed<'_, &mut [u64]> {
    #[inline]
    fn set_state(&mut self, participant: usize, state: u32) {
        self.layout.states[participant].set(self.words, state.into());
    }

    fn set_crashed(&mut self, participant: usize) {
        // Where it crashed makes no difference to what follows.
        self.layout.states[participant].set(self.words, 0);
        self.layout.crashed[participant].set(self.words, 1);
    }

    #[inline]
    fn push(&mut self, link: u32, symbol: u32, _: A::Branch) {
        self.layout.queues[link as usize].push(self.words, symbol);
    }

    fn insert(&mut self, link: u32, symbol: u32, _: A::Branch) {
        self.layout.queues[link as usize].insert_sorted(self.words, symbol);
    }

    #[inline]
    fn remove(&mut self, link: u32, position: u32) {
        let queue = &self.layout.queues[link as usize];
        for later in (1..=position).rev() {
            queue.set(self.words, later, queue.get(self.words, later - 1));
        }
        queue.pop(self.words);
    }

    fn clear(&mut self, link: u32) {
        let queue = &self.layout.queues[link as usize];
        queue.rest.iter().chain([&queue.front, &queue.length]).for_each(|field| field.set(self.words, 0));
    }

    fn set_closed(&mut self, link: u32, writer: Option<usize>, _: A::Branch) {
        self.layout.closed(link, writer).set(self.words, 1);
    }
}

impl Queue {
    #[inline]
    fn symbol_mask(&self) -> u64 {
        (1 << self.symbol_bits) - 1
    }

    #[inline]
    fn slot(&self, position: u32) -> (Field, u32) {
        if position < self.per_field {
            (self.front, position * self.symbol_bits)
        } else {
            (
                self.rest[(position / self.per_field - 1) as usize],
                position % self.per_field * self.symbol_bits,
            )
        }
    }

    #[inline]
    fn get(&self, words: &[u64], position: u32) -> u32 {
        let (field, shift) = self.slot(position);
        ((field.get(words) >> shift) & self.symbol_mask()) as u32
    }

    fn set(&self, words: &mut [u64], position: u32, symbol: u32) {
        let (field, shift) = self.slot(position);
        Field { shift: field.shift + shift, mask: self.symbol_mask(), ..field }.set(words, symbol.into());
    }

    #[inline]
    fn symbols(&self, words: &[u64]) -> impl Iterator<Item = u32> {
        (0..self.length.get(words) as u32).map(move |position| self.get(words, position))
    }

    /// Keeping an unordered queue sorted makes equal contents equal words.
    fn insert_sorted(&self, words: &mut [u64], symbol: u32) {
        let mut position = self.length.get(words) as u32;
        self.push(words, symbol);
        while position > 0 && self.get(words, position - 1) > symbol {
            self.set(words, position, self.get(words, position - 1));
            position -= 1;
        }
        self.set(words, position, symbol);
    }

    #[inline]
    fn push(&self, words: &mut [u64], symbol: u32) {
        let (field, shift) = self.slot(self.length.get(words) as u32);
        words[field.word as usize] |= u64::from(symbol) << (field.shift + shift);
        words[self.length.word as usize] += 1 << self.length.shift;
    }

    #[inline]
    fn pop(&self, words: &mut [u64]) {
        words[self.length.word as usize] -= 1 << self.length.shift;
        let mut carry = 0;
        for field in self.rest.iter().rev().chain([&self.front]) {
            let symbols = field.get(words);
            field.set(
                words,
                (symbols >> self.symbol_bits) | (carry << ((self.per_field - 1) * self.symbol_bits)),
            );
            carry = symbols & self.symbol_mask();
        }
    }
}
