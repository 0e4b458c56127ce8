//! How a tree is stored: one array, in which each node follows all that it holds.
//!
//! A slot knows lengths and distances but no positions, so an edit can move any run of whole nodes.

use crate::limits::MAX_FILE_BYTES;

/// Decoding makes a file at most three times as long.
pub(super) const MAX_LENGTH: u32 = 4 * MAX_FILE_BYTES as u32 - 1;
const LINK_SHIFT: u32 = 9 + MAX_LENGTH.count_ones();

/// A token or a node. A large file has tens of millions, so its fields share a word. From the lowest
/// bit: the kind, whether it is a node, the length, the link.
#[derive(Clone, Copy)]
pub(super) struct Slot(u64);

impl Slot {
    #[inline]
    pub fn token(kind: u8, length: u32) -> Self {
        Self(u64::from(kind) | u64::from(length) << 9)
    }

    #[inline]
    pub fn node(kind: u8, length: u32, link: u32) -> Self {
        Self(Self::token(kind, length).0 | 1 << 8).with_link(link)
    }

    #[inline]
    pub fn kind(self) -> u8 {
        self.0 as u8
    }

    #[inline]
    pub fn is_node(self) -> bool {
        self.0 >> 8 & 1 == 1
    }

    /// Of its text.
    #[inline]
    pub fn length(self) -> u32 {
        (self.0 >> 9) as u32 & MAX_LENGTH
    }

    /// From a node, back to its first child. From a token, on to the outermost node that starts with
    /// it. Zero where there is none.
    #[inline]
    pub fn link(self) -> u32 {
        (self.0 >> LINK_SHIFT) as u32
    }

    #[inline]
    pub fn with_link(self, link: u32) -> Self {
        Self((self.0 % (1 << LINK_SHIFT)) | (u64::from(link) << LINK_SHIFT))
    }
}

/// The outermost token or node that starts at the token at `index`.
#[inline]
pub(super) fn outermost(slots: &[Slot], index: u32) -> u32 {
    index + slots[index as usize].link()
}

/// The sibling after the slot at `index`, or else their `parent`.
#[inline]
pub(super) fn next(slots: &[Slot], index: u32, parent: u32) -> u32 {
    if index + 1 == parent { parent } else { outermost(slots, index + 1) }
}
