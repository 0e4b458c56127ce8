//! Checks that hold for any notation that is read by a [`super::reader::Reader`].

use std::sync::Arc;

use fastrand::Rng;

use super::Parse;
use super::reader::Notation;
use crate::limits::MAX_PROBLEMS;

pub(crate) type Parser<K> = fn(&Arc<str>, Option<&Parse<K>>) -> Parse<K>;

/// Edits `start` at random, with `pieces`. Each tree is lossless, and equal to a fresh one.
pub(crate) fn reparsing_equals_parsing<K: Notation>(parse: Parser<K>, start: &str, pieces: &str) {
    let pieces: Vec<_> = pieces.split('|').collect();
    for seed in 0..std::env::var("KMC_CASES").map_or(100, |cases| cases.parse().unwrap()) {
        let mut random = Rng::with_seed(seed);
        let mut text = start.repeat(random.usize(1..3));
        let mut tree = parse(&text.as_str().into(), None);
        for _ in 0..20 {
            let places: Vec<_> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
            let first = random.usize(..places.len());
            let length = if random.u8(..8) == 0 { random.usize(..100) } else { random.usize(..4) };
            let new: String = (0..random.usize(..3)).map(|_| *random.choice(&pieces).unwrap()).collect();
            text.replace_range(places[first]..places[(first + length).min(places.len() - 1)], &new);
            let shared = text.as_str().into();
            tree = parse(&shared, Some(&tree));
            assert_eq!(tree, parse(&shared, None), "{text}");
            assert_eq!(tree.root().leaves().map(|it| it.text()).collect::<String>(), text);
            let faults = tree.root().leaves().filter(|it| it.kind() == K::FAULT).count();
            assert_eq!(faults.min(MAX_PROBLEMS + 1), tree.errors().len(), "{text}");
        }
    }
}

/// For each item of `new`, whether it was taken from the tree of `old`.
pub(crate) fn reused<K: Notation>(parse: Parser<K>, old: &str, new: &str) -> Vec<bool> {
    let old = parse(&old.into(), None);
    parse(&new.into(), Some(&old)).reused().collect()
}
