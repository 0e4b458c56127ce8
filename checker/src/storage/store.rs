//! An arena of packed configurations, numbered in order of arrival and compared exactly.

use crate::budget::{Budget, Limit};

/// A configuration's number in a [`Store`].
pub(crate) type Node = u32;

/// The index is open addressing over four-byte slots, where a general hash table would need a
/// control byte too and a second cache miss. A slot holds its node plus one in the bits that the
/// table's size needs, and bits of the hash in the others, to skip most comparisons.
pub(crate) struct Store {
    width: usize,
    arena: Vec<u64>,
    count: u32,
    slots: Vec<u32>,
}

const LARGEST_TABLE: usize = 1 << 31;

impl Store {
    /// For configurations of `width` words.
    pub fn new(width: usize) -> Self {
        Self { width, arena: Vec::new(), count: 0, slots: vec![0; 64] }
    }

    pub fn len(&self) -> u32 {
        self.count
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn bytes(&self) -> usize {
        self.arena.len() * 8 + self.slots.len() * 4
    }

    #[inline]
    pub fn get(&self, node: Node) -> &[u64] {
        &self.arena[node as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn hash(words: &[u64]) -> u64 {
        words
            .iter()
            .fold(0x243f_6a88_85a3_08d3, |hash, &word| {
                let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
                product as u64 ^ (product >> 64) as u64
            })
            .wrapping_mul(0xd6e8_feb8_6659_fd93)
            .rotate_left(32)
    }

    /// The node of a configuration, or else the free slot where it belongs.
    #[inline(always)]
    fn locate(&self, words: &[u64], hash: u64) -> Result<Node, usize> {
        let mask = self.slots.len() as u32 - 1;
        let tag = (hash >> 32) as u32 & !mask;
        let mut at = hash as u32 & mask;
        loop {
            let slot = self.slots[at as usize];
            if slot == 0 {
                return Err(at as usize);
            }
            if slot & !mask == tag && self.get((slot & mask) - 1).iter().zip(words).all(|(a, b)| a == b) {
                return Ok((slot & mask) - 1);
            }
            at = (at + 1) & mask;
        }
    }

    pub fn find(&self, words: &[u64]) -> Option<Node> {
        self.locate(words, Self::hash(words)).ok()
    }

    /// Starts to load the slot that [`Self::insert`] will want, so that other work hides the wait.
    #[inline]
    pub fn prefetch(&self, hash: u64) {
        let slot = &self.slots[hash as usize & (self.slots.len() - 1)];
        #[cfg(target_arch = "x86_64")]
        // SAFETY: SSE is part of x86-64, and a prefetch has no effect that a program can observe.
        unsafe {
            std::arch::x86_64::_mm_prefetch(std::ptr::from_ref(slot).cast(), std::arch::x86_64::_MM_HINT_T0);
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = slot;
    }

    /// The node of a configuration, and whether it is new. The store must not be crowded.
    #[inline(always)]
    pub fn insert(&mut self, words: &[u64], hash: u64) -> (Node, bool) {
        match self.locate(words, hash) {
            Ok(node) => (node, false),
            Err(at) => {
                self.count += 1;
                self.slots[at] = self.slot(hash, self.count - 1);
                self.arena.extend(words.iter().copied());
                (self.count - 1, true)
            }
        }
    }

    #[inline]
    fn slot(&self, hash: u64, node: Node) -> u32 {
        ((hash >> 32) as u32 & !(self.slots.len() as u32 - 1)) | (node + 1)
    }

    /// Whether [`Self::grow`] must be called before the next insertion.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        !self.has_room_for(1)
    }

    #[inline]
    pub fn has_room_for(&self, more: usize) -> bool {
        self.count as usize + more <= self.slots.len() / 4 * 3
    }

    /// The bytes that [`Self::grow`] adds.
    pub fn growth(&self) -> usize {
        self.slots.len() * 4
    }

    /// Doubles the index. After an error the store must not be searched again.
    pub fn grow(&mut self, budget: &Budget) -> Result<(), Limit> {
        let size = self.slots.len() * 2;
        if size > LARGEST_TABLE {
            return Err(Limit::Memory);
        }
        // The arena alone rebuilds the index, so the old one can go first.
        self.slots = Vec::new();
        self.slots = vec![0; size];
        const BATCH: u32 = 32;
        let mut hashes = [0; BATCH as usize];
        for first in (0..self.count).step_by(BATCH as usize) {
            if first % (32 * BATCH) == 0 {
                budget.poll()?;
            }
            let batch = first..self.count.min(first + BATCH);
            for (hash, node) in hashes.iter_mut().zip(batch.clone()) {
                *hash = Self::hash(self.get(node));
                self.prefetch(*hash);
            }
            for (&hash, node) in hashes.iter().zip(batch) {
                let mut at = hash as usize & (size - 1);
                while self.slots[at] != 0 {
                    at = (at + 1) & (size - 1);
                }
                self.slots[at] = self.slot(hash, node);
            }
        }
        Ok(())
    }
}
