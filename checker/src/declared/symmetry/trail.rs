//! An execution that follows the members as they change places.
//!
//! A long execution repeats few steps, so it is kept as a list of units that share their steps, and a
//! swap rewrites each distinct unit once. A unit is one step, or a sweep: steps in a row that swaps may
//! reorder. The sends of a sweep are all taken at the time of the first, and its receives at that of the last.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Symmetry;
use crate::declared::tables::Firing;

pub(crate) struct Trail<'a> {
    symmetry: &'a Symmetry<'a>,
    firings: Vec<Firing>,
    /// In the order of the execution, as parts of `firings`.
    units: Vec<Range<usize>>,
    /// The units whose steps a swap must rewrite. The others share theirs with one of these.
    owners: Vec<usize>,
    /// How many of the first owners are known to differ, which no swap changes.
    distinct: usize,
    /// The sweeps that have not ended, each with the unit that it will be.
    open: Vec<(usize, Vec<Firing>)>,
}

impl<'a> Trail<'a> {
    pub fn new(symmetry: &'a Symmetry<'a>) -> Self {
        Self {
            symmetry,
            firings: Vec::new(),
            units: Vec::new(),
            owners: Vec::new(),
            distinct: 0,
            open: Vec::new(),
        }
    }

    pub fn push(&mut self, firing: Firing) {
        let (tables, now) = (self.symmetry.tables, self.units.len());
        self.units.push(0..0);
        let (Firing::Take(id) | Firing::Lose(id)) = firing else { return self.close(now, &[firing]) };
        let begun = self.open.iter().position(|(_, sweep)| sweep[0].actors(tables).eq(firing.actors(tables)));
        let (then, mut sweep) = begun.map_or((now, Vec::new()), |at| self.open.swap_remove(at));
        let unit = if tables.step(id).is_send() { then } else { now };
        sweep.push(firing);
        match self.symmetry.is_continued[id as usize] {
            true => self.open.push((unit, sweep)),
            false => self.close(unit, &sweep),
        }
    }

    fn close(&mut self, unit: usize, firings: &[Firing]) {
        self.units[unit] = self.firings.len()..self.firings.len() + firings.len();
        self.firings.extend_from_slice(firings);
        self.owners.push(unit);
    }

    /// Makes it an execution that ends where the swap takes its end.
    pub fn swap(&mut self, swap: usize) {
        if self.owners.len() > 2 * self.distinct {
            self.share();
        }
        let exchange = &self.symmetry.exchanges[swap];
        self.owners.iter().for_each(|&unit| exchange.rewrite(&mut self.firings[self.units[unit].clone()]));
        self.open.iter_mut().for_each(|(_, sweep)| exchange.rewrite(sweep));
    }

    /// The oldest of equal units stays an owner, so nothing that is shared is ever given up.
    fn share(&mut self) {
        let mut oldest = FxHashMap::default();
        self.owners.retain(|&unit| {
            let owner = *oldest.entry(&self.firings[self.units[unit].clone()]).or_insert(unit);
            self.units[unit] = self.units[owner].clone();
            owner == unit
        });
        self.distinct = self.owners.len();
    }

    pub fn finish(mut self) -> Vec<Firing> {
        for (unit, sweep) in std::mem::take(&mut self.open) {
            self.close(unit, &sweep);
        }
        self.units.into_iter().flat_map(|unit| &self.firings[unit]).copied().collect()
    }
}
