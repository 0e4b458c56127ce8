//! Swaps, compiled for the tables. A search with them stores one arrangement of each configuration.

mod arrange;
mod exchange;

pub(crate) use self::arrange::Arranger;
use self::exchange::Exchange;
use crate::declared::tables::{Firing, Tables};
use crate::symmetry::Swap;
use crate::tuning::Rule;

pub(crate) struct Symmetry<'a> {
    tables: &'a Tables<'a>,
    /// In the order of their swaps.
    exchanges: Vec<Exchange>,
    /// By link, the number of its first symbol among all that goals are about. Participants come first.
    first_subjects: Vec<u32>,
    pub without: Option<Rule>,
}

impl<'a> Symmetry<'a> {
    /// `None` if the tables can use none of the swaps.
    pub fn new(tables: &'a Tables<'a>, swaps: &[Swap], without: Option<Rule>) -> Option<Self> {
        let mut first_subjects = vec![tables.participants() as u32];
        for link in &tables.links {
            first_subjects.push(first_subjects[first_subjects.len() - 1] + link.symbols());
        }
        let exchanges: Vec<_> =
            swaps.iter().filter_map(|swap| Exchange::new(tables, swap, &first_subjects)).collect();
        (!exchanges.is_empty()).then_some(Self { tables, exchanges, first_subjects, without })
    }

    pub fn swaps(&self) -> usize {
        self.exchanges.len()
    }

    /// How many participants and symbols there are.
    pub fn subjects(&self) -> usize {
        self.first_subjects[self.tables.links.len()] as usize
    }

    pub fn subject(&self, link: u32, symbol: u32) -> usize {
        (self.first_subjects[link as usize] + symbol) as usize
    }

    /// The participants and symbols that change places in a swap.
    pub fn swapped(&self, swap: usize) -> &[(usize, usize)] {
        &self.exchanges[swap].subjects
    }

    /// Turns an execution into one that ends where the swap takes its end. Sends of a pair are both
    /// taken at the time of the first, and receives at that of the second.
    pub fn rewrite(&self, swap: usize, firings: &[Firing]) -> Vec<Firing> {
        let (tables, exchange) = (self.tables, &self.exchanges[swap]);
        let mut begun = vec![None; tables.participants()];
        let mut slots: Vec<[Option<Firing>; 2]> = Vec::with_capacity(firings.len());
        for &firing in firings {
            slots.push([exchange.firing(firing), None]);
            let (Firing::Take(id) | Firing::Lose(id)) = firing else { continue };
            let (step, now) = (tables.step(id), slots.len() - 1);
            if let Some((then, first)) = begun[step.owner as usize].take() {
                slots[now] = [None; 2];
                slots[if step.is_send() { then } else { now }] = exchange.pair(first, firing).map(Some);
            } else if slots[now][0].is_none() {
                begun[step.owner as usize] = Some((now, firing));
            }
        }
        slots.into_iter().flatten().flatten().collect()
    }

    /// Adds each move that some arrangement takes. In a pair it may add one that none does.
    pub fn spread_moves(&self, fired: &mut [bool]) {
        self.spread(fired, |exchange, fired| {
            let moves =
                (0..).zip(&exchange.moves).filter(|&(id, _)| fired[id]).filter_map(|(_, &image)| image);
            let pairs = exchange.pairs.iter().filter(|(pair, _)| pair.iter().all(|&id| fired[id as usize]));
            moves.chain(pairs.flat_map(|(_, &image)| image)).collect()
        });
    }

    pub fn spread_links(&self, is_marked: &mut [bool]) {
        self.spread(is_marked, |exchange, is_marked| {
            exchange.links.iter().zip(is_marked).filter(|it| *it.1).map(|it| *it.0).collect()
        });
    }

    /// Goes up and down the swaps, which carries a mark through a whole family in one round.
    fn spread(&self, is_marked: &mut [bool], images: impl Fn(&Exchange, &[bool]) -> Vec<u32>) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for exchange in self.exchanges.iter().chain(self.exchanges.iter().rev()) {
                for image in images(exchange, is_marked) {
                    has_grown |= !std::mem::replace(&mut is_marked[image as usize], true);
                }
            }
        }
    }
}
