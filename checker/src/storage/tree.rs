//! Wide configurations as trees that share their equal parts, as in LTSmin (Laarman, van de Pol and
//! Weber, 2011). A step changes a few words, so it adds a few pairs of numbers and not a whole copy.

use std::borrow::Cow;
use std::cell::RefCell;

use super::{Node, Store};
use crate::budget::{Budget, Limit};

const LEAF_WORDS: usize = 4;
/// A narrower configuration would save too little.
const FEWEST_WORDS: usize = 4 * LEAF_WORDS;
const CACHED_NODES: u32 = 1 << 17;

/// A [`Store`] that turns to trees once it is large. Equality stays exact, and nodes keep their numbers.
pub(crate) struct Configurations {
    /// Whole configurations, or else the two halves of each.
    roots: Store,
    parts: Option<Parts>,
}

/// Positions are as in a heap: the halves are at 2 and 3, and the second half of all are the leaves.
struct Parts {
    width: usize,
    leaves: Store,
    pairs: Store,
    /// The tree that was used last, from which the next differs little.
    last: RefCell<Tree>,
}

#[derive(Clone)]
struct Tree {
    /// By position.
    ids: Vec<Node>,
    /// Padded with zeros.
    words: Vec<u64>,
}

fn pair(ids: &[Node], position: usize) -> [u64; 1] {
    [u64::from(ids[2 * position]) << 32 | u64::from(ids[2 * position + 1])]
}

impl Tree {
    /// Takes on `words`, with `id` giving the number of each part that changes. It returns the root's pair.
    fn take_on(&mut self, words: &[u64], mut id: impl FnMut(&[u64]) -> Option<Node>) -> Option<[u64; 1]> {
        for (leaf, (new, old)) in words.chunks(LEAF_WORDS).zip(self.words.chunks_mut(LEAF_WORDS)).enumerate()
        {
            if new.iter().zip(&*old).any(|(a, b)| a != b) {
                old[..new.len()].copy_from_slice(new);
                let position = self.ids.len() / 2 + leaf;
                self.ids[position] = id(old)?;
                std::iter::successors(Some(position / 2), |it| Some(it / 2))
                    .take_while(|&above| above > 1)
                    .for_each(|above| self.ids[above] = Node::MAX);
            }
        }
        for position in (2..self.ids.len() / 2).rev() {
            if self.ids[position] == Node::MAX {
                self.ids[position] = id(&pair(&self.ids, position))?;
            }
        }
        Some(pair(&self.ids, 1))
    }
}

impl Parts {
    fn new(width: usize) -> Self {
        let leaves = width.div_ceil(LEAF_WORDS).next_power_of_two();
        let last = Tree { ids: vec![0; 2 * leaves], words: vec![0; leaves * LEAF_WORDS] };
        let mut parts =
            Self { width, leaves: Store::new(LEAF_WORDS), pairs: Store::new(1), last: last.into() };
        // Number 0 is all zeros, at every height.
        parts.leaves.insert(&[0; LEAF_WORDS], Store::hash(&[0; LEAF_WORDS]));
        parts.pairs.insert(&[0], Store::hash(&[0]));
        parts
    }

    fn add(&mut self, words: &[u64]) -> [u64; 1] {
        let id = |part: &[u64]| {
            let store = if part.len() == 1 { &mut self.pairs } else { &mut self.leaves };
            Some(store.insert(part, Store::hash(part)).0)
        };
        self.last.get_mut().take_on(words, id).expect("every part gets a number")
    }

    fn read_halves(&self, tree: &mut Tree, position: usize, halves: u64) {
        for (position, id) in [(2 * position, (halves >> 32) as Node), (2 * position + 1, halves as Node)] {
            if std::mem::replace(&mut tree.ids[position], id) != id {
                match position.checked_sub(tree.ids.len() / 2) {
                    Some(leaf) => {
                        tree.words[leaf * LEAF_WORDS..][..LEAF_WORDS].copy_from_slice(self.leaves.get(id))
                    }
                    None => self.read_halves(tree, position, self.pairs.get(id)[0]),
                }
            }
        }
    }

    /// Those that one more configuration might overfill.
    fn crowded(&self) -> [bool; 2] {
        let most = self.width.div_ceil(LEAF_WORDS).next_power_of_two();
        [&self.leaves, &self.pairs].map(|store| !store.has_room_for(most))
    }

    fn grow(&mut self, budget: &Budget) -> Result<(), Limit> {
        loop {
            match self.crowded() {
                [true, _] => self.leaves.grow(budget)?,
                [_, true] => self.pairs.grow(budget)?,
                _ => return Ok(()),
            }
        }
    }
}

impl Configurations {
    pub fn new(width: usize) -> Self {
        Self { roots: Store::new(width), parts: None }
    }

    pub fn len(&self) -> u32 {
        self.roots.len()
    }

    pub fn bytes(&self) -> usize {
        self.roots.bytes() + self.parts.as_ref().map_or(0, |it| it.leaves.bytes() + it.pairs.bytes())
    }

    #[inline(always)]
    pub fn get(&self, node: Node) -> Cow<'_, [u64]> {
        let stored = self.roots.get(node);
        let Some(parts) = &self.parts else { return stored.into() };
        let last = &mut *parts.last.borrow_mut();
        parts.read_halves(last, 1, stored[0]);
        last.words[..parts.width].to_vec().into()
    }

    pub fn find(&self, words: &[u64]) -> Option<Node> {
        let Some(parts) = &self.parts else { return self.roots.find(words) };
        let id = |part: &[u64]| if part.len() == 1 { &parts.pairs } else { &parts.leaves }.find(part);
        self.roots.find(&parts.last.borrow().clone().take_on(words, id)?)
    }

    /// Whether [`Self::prefetch`] pays: the index is larger than a core's cache, and one probe finds a node.
    #[inline]
    pub fn is_distant(&self) -> bool {
        self.len() > CACHED_NODES && self.parts.is_none()
    }

    /// Starts to load the slot of a configuration that will soon be inserted.
    #[inline]
    pub fn prefetch(&self, words: &[u64]) {
        self.roots.prefetch(Store::hash(words));
    }

    /// Gives what [`Self::insert`] needs, and starts to load its slot, so that other work hides the wait.
    #[inline(always)]
    pub fn prepare(&mut self, words: &[u64]) -> u64 {
        let hash = match &mut self.parts {
            None => Store::hash(words),
            Some(parts) => Store::hash(&parts.add(words)),
        };
        self.roots.prefetch(hash);
        hash
    }

    /// As [`Store::insert`], with nothing read since [`Self::prepare`].
    #[inline(always)]
    pub fn insert(&mut self, words: &[u64], prepared: u64) -> (Node, bool) {
        match &mut self.parts {
            None => self.roots.insert(words, prepared),
            Some(parts) => self.roots.insert(&pair(&parts.last.get_mut().ids, 1), prepared),
        }
    }

    /// Whether [`Self::grow`] must be called before the next insertion.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.roots.is_crowded() || self.parts.as_ref().is_some_and(|parts| parts.crowded().contains(&true))
    }

    /// About the bytes that [`Self::grow`] adds.
    pub fn growth(&self) -> usize {
        let parts = self.parts.iter().flat_map(|it| [&it.leaves, &it.pairs].into_iter().zip(it.crowded()));
        parts.chain([(&self.roots, self.roots.is_crowded())]).filter(|it| it.1).map(|it| it.0.growth()).sum()
    }

    /// After an error the store must not be searched again.
    pub fn grow(&mut self, budget: &Budget) -> Result<(), Limit> {
        let width = self.roots.width();
        if width >= FEWEST_WORDS && self.roots.bytes() >= budget.tuning.flat_bytes {
            let flat =
                std::mem::replace(self, Self { roots: Store::new(1), parts: Some(Parts::new(width)) }).roots;
            for words in (0..flat.len()).map(|node| flat.get(node)) {
                self.grow(budget)?;
                let prepared = self.prepare(words);
                self.insert(words, prepared);
            }
        }
        self.parts.iter_mut().try_for_each(|parts| parts.grow(budget))?;
        if self.roots.is_crowded() { self.roots.grow(budget) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use fastrand::Rng;

    use super::*;
    use crate::tuning::Tuning;

    #[test]
    fn trees_number_and_give_back_what_a_plain_map_does() {
        let budget = Budget::default().with_tuning(Tuning { flat_bytes: 20_000, ..Tuning::default() });
        for width in [16, 17, 23, 64, 300] {
            let (mut rng, mut store) = (Rng::with_seed(width as u64), Configurations::new(width));
            let (mut list, mut numbers) = (vec![], HashMap::new());
            for _ in 0..5_000 {
                let mut words: Vec<u64> = rng.choice(&list).cloned().unwrap_or(vec![0; width]);
                // Small values make leaves and pairs of different places look alike.
                (0..rng.usize(..3)).for_each(|_| words[rng.usize(..width)] = rng.u64(..3));
                let known = numbers.get(&words).copied();
                assert_eq!(store.find(&words), known);
                if store.is_crowded() {
                    store.grow(&budget).unwrap();
                }
                let prepared = store.prepare(&words);
                assert_eq!(
                    store.insert(&words, prepared),
                    (known.unwrap_or(list.len() as Node), known.is_none())
                );
                if known.is_none() {
                    numbers.insert(words.clone(), list.len() as Node);
                    list.push(words);
                }
                let node = rng.usize(..list.len());
                assert_eq!(store.get(node as Node), list[node]);
            }
            assert!(store.parts.is_some() && store.bytes() < list.len() * width * 8);
        }
    }
}
