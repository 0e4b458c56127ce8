//! Packs a bounded configuration into a few machine words.
//!
//! Unused bits are always zero, so configurations are equal exactly when their words are.

use crate::loose::Loose;
use crate::net::{Move, Net};

/// Some bits of one word.
#[derive(Clone, Copy, Default)]
struct Field {
    word: u32,
    shift: u32,
    /// Not shifted. Zero for a value that can only be zero.
    mask: u64,
}

impl Field {
    #[inline]
    fn get(self, words: &[u64]) -> u64 {
        (words[self.word as usize] >> self.shift) & self.mask
    }

    #[inline]
    fn set(self, words: &mut [u64], value: u64) {
        let word = &mut words[self.word as usize];
        *word = (*word & !(self.mask << self.shift)) | (value << self.shift);
    }
}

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

pub(crate) struct Layout {
    states: Vec<Field>,
    queues: Vec<Queue>,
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
    pub fn bytes(net: &Net, capacities: &[u32]) -> usize {
        let queue_bits = |(link, &capacity): (&crate::alphabet::Link, &u32)| {
            capacity as usize * bits_for(link.symbols.len() as u32) as usize
        };
        net.links.iter().zip(capacities).map(queue_bits).sum::<usize>() * 4 + net.links.len() * 128
    }

    pub fn new(net: &Net, capacities: &[u32]) -> Self {
        let (states, queues) = (Vec::new(), Vec::new());
        let mut layout = Self { states, queues, owners: vec![[0; 64]], fields: vec![Vec::new()], used: 0 };
        for (participant, automaton) in net.system.automata.iter().enumerate() {
            let field = layout.allocate(bits_for(automaton.states - 1), Owners::new([participant; 2], 0));
            layout.states.push(field);
        }
        for ((id, link), &capacity) in (0..).zip(&net.links).zip(capacities) {
            let ends = Owners::new([link.from, link.to], id);
            let capacity = if link.symbols.is_empty() { 0 } else { capacity };
            let symbol_bits = bits_for(link.symbols.len().saturating_sub(1) as u32);
            let per_field =
                u64::BITS.checked_div(symbol_bits).map_or(capacity, |fit| fit.min(capacity)).max(1);
            let length = layout.allocate(bits_for(capacity), ends);
            let front = layout.allocate(per_field * symbol_bits, ends);
            let more = (1..capacity.div_ceil(per_field)).map(|i| (capacity - i * per_field).min(per_field));
            let rest = more.map(|symbols| layout.allocate(symbols * symbol_bits, ends)).collect();
            layout.queues.push(Queue { length, capacity, symbol_bits, front, per_field, rest });
        }
        layout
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

    #[inline]
    pub fn head(&self, words: &[u64], link: u32) -> Option<u32> {
        let queue = &self.queues[link as usize];
        (queue.length.get(words) != 0).then(|| (queue.front.get(words) & queue.symbol_mask()) as u32)
    }

    /// The move must be enabled, and have room if it is a send.
    #[inline]
    pub fn fire(&self, words: &mut [u64], step: &Move) {
        self.states[step.owner as usize].set(words, step.to.into());
        let queue = &self.queues[step.link as usize];
        if step.is_send { queue.push(words, step.symbol) } else { queue.pop(words) }
    }

    /// Every queue must fit its capacity.
    pub fn pack(&self, loose: &Loose) -> Vec<u64> {
        let mut words = vec![0; self.words()];
        for (field, &state) in self.states.iter().zip(&loose.states) {
            field.set(&mut words, state.into());
        }
        for (queue, symbols) in self.queues.iter().zip(&loose.queues) {
            symbols.iter().for_each(|&symbol| queue.push(&mut words, symbol));
        }
        words
    }

    pub fn unpack(&self, words: &[u64]) -> Loose {
        let contents = |queue: &Queue| {
            let symbol = |position| {
                let (field, shift) = queue.slot(position);
                ((field.get(words) >> shift) & queue.symbol_mask()) as u32
            };
            (0..queue.length.get(words) as u32).map(symbol).collect()
        };
        let states = self.states.iter().map(|field| field.get(words) as u32).collect();
        Loose { states, queues: self.queues.iter().map(contents).collect() }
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
