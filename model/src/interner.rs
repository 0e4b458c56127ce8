//! Numbers names from 0, in order of first sight.

use std::hash::Hasher;

use hashbrown::HashTable;
use kmc_syntax::names::normal;
use rustc_hash::{FxHashMap, FxHasher};

/// A file can hold millions of names. So they are stored once, and the table grows without reading them.
#[derive(Default)]
pub(crate) struct Interner {
    /// Each id, with the hash of its key.
    ids: HashTable<(u32, u32)>,
    /// The key of each id whose name is spelt otherwise.
    keys: FxHashMap<u32, Box<str>>,
    pub names: Vec<String>,
}

impl Interner {
    #[inline]
    pub fn intern(&mut self, name: &str) -> u32 {
        self.intern_as(&normal(name), name)
    }

    /// For a name that is compared by a `key`, which is in normal form.
    pub fn intern_as(&mut self, key: &str, name: &str) -> u32 {
        let mut hasher = FxHasher::default();
        hasher.write(key.as_bytes());
        let hash = hasher.finish() as u32;
        let is_same = |&(id, other): &(u32, u32)| {
            other == hash && is_equal(self.keys.get(&id).map_or(&self.names[id as usize], |it| it), key)
        };
        if let Some(&(id, _)) = self.ids.find(widened(hash), is_same) {
            return id;
        }
        let id = self.names.len() as u32;
        self.ids.insert_unique(widened(hash), (id, hash), |&(_, hash)| widened(hash));
        self.keys.extend((!is_equal(key, name)).then(|| (id, key.into())));
        self.names.push(name.to_owned());
        id
    }
}

/// Most names are a few bytes, for which a loop is faster than a call.
#[inline]
fn is_equal(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

/// The table reads both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[cfg(test)]
mod tests {
    use super::Interner;

    #[test]
    fn names_keep_their_numbers_and_first_spellings() {
        let mut interner = Interner::default();
        assert_eq!(["e\u{301}", "", "\u{e9}"].map(|name| interner.intern(name)), [0, 1, 0]);
        for _ in 0..2 {
            (2..5_000).for_each(|id| assert_eq!(interner.intern(&format!("a{id}")), id));
        }
        assert_eq!(interner.names[..3], ["e\u{301}", "", "a2"]);
    }
}
