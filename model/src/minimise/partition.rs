//! The coarsest partition of a labelled graph's states in which those of a block are bisimilar.
//!
//! When a block splits, its largest part keeps the number, and only the edges into the other parts are
//! looked at again. A state moves to a part of at most half the size, so each edge is looked at
//! O(log n) times, as in Paige and Tarjan's method.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

/// From, label, to.
pub(super) type Edge = (u32, u32, u32);

struct Partition {
    /// By state: its block, and its position there.
    places: Vec<(u32, usize)>,
    blocks: Vec<Vec<u32>>,
    /// States that have left one block for a new one, which their predecessors do not know yet.
    news: VecDeque<(u32, u32, Vec<u32>)>,
}

/// By state, the number of its block. States of different colours are never together.
pub fn blocks(colours: &[u32], edges: &[Edge]) -> Vec<u32> {
    let (mut incoming, mut labels) = (vec![Vec::new(); colours.len()], vec![Vec::new(); colours.len()]);
    // How many edges with a label lead from a state into a block, as far as the news has been told.
    let mut counts = FxHashMap::<Edge, u32>::default();
    for &(from, label, to) in edges {
        incoming[to as usize].push((from, label));
        labels[from as usize].push(label);
        *counts.entry((from, label, 0)).or_default() += 1;
    }
    let all = 0..colours.len() as u32;
    let places = all.clone().map(|state| (0, state as usize)).collect();
    let mut partition = Partition { places, blocks: vec![all.clone().collect()], news: VecDeque::new() };
    for own in &mut labels {
        own.sort_unstable();
        own.dedup();
    }
    partition.split(all.zip(colours.iter().zip(&labels)));
    while let Some((old, new, moved)) = partition.news.pop_front() {
        let mut touched: Vec<_> =
            moved.iter().flat_map(|&state| &incoming[state as usize]).copied().collect();
        touched.sort_unstable();
        // The states of a block could do the same before, so they differ only in what has changed.
        let mut changes: Vec<(u32, Vec<(u32, bool)>)> = Vec::new();
        for alike in touched.chunk_by(|a, b| a == b) {
            let ((from, label), count) = (alike[0], alike.len() as u32);
            let left = counts.remove(&(from, label, old)).expect("these edges were counted") - count;
            counts.insert((from, label, new), count);
            counts.extend((left > 0).then_some(((from, label, old), left)));
            match changes.last_mut().filter(|last| last.0 == from) {
                Some(last) => last.1.push((label, left > 0)),
                None => changes.push((from, vec![(label, left > 0)])),
            }
        }
        partition.split(changes.into_iter());
    }
    partition.places.into_iter().map(|(block, _)| block).collect()
}

impl Partition {
    /// Parts the states of each block by their keys. Those that are not given stay together.
    fn split<K: Ord>(&mut self, keyed: impl Iterator<Item = (u32, K)>) {
        let mut keyed: Vec<_> =
            keyed.map(|(state, key)| (self.places[state as usize].0, key, state)).collect();
        keyed.sort_unstable();
        for own in keyed.chunk_by(|a, b| a.0 == b.0) {
            let block = own[0].0;
            let mut parts: Vec<Vec<u32>> =
                own.chunk_by(|a, b| a.1 == b.1).map(|part| part.iter().map(|it| it.2).collect()).collect();
            own.iter().for_each(|it| self.remove(it.2));
            parts.sort_by_key(Vec::len);
            if parts[parts.len() - 1].len() > self.blocks[block as usize].len() {
                let largest = parts.pop().expect("it has just been measured");
                parts.push(std::mem::take(&mut self.blocks[block as usize]));
                self.fill(block, largest);
            }
            for part in parts.into_iter().filter(|part| !part.is_empty()) {
                let new = self.blocks.len() as u32;
                self.blocks.push(Vec::new());
                self.news.push_back((block, new, part.clone()));
                self.fill(new, part);
            }
        }
    }

    fn remove(&mut self, state: u32) {
        let (block, position) = self.places[state as usize];
        let members = &mut self.blocks[block as usize];
        members.swap_remove(position);
        if let Some(&moved) = members.get(position) {
            self.places[moved as usize].1 = position;
        }
    }

    fn fill(&mut self, block: u32, members: Vec<u32>) {
        members
            .iter()
            .enumerate()
            .for_each(|(position, &state)| self.places[state as usize] = (block, position));
        self.blocks[block as usize] = members;
    }
}
