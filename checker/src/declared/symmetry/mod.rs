//! Swaps, compiled for the tables. A search with them stores one arrangement of each configuration.

mod arrange;
mod exchange;
mod trail;

pub(crate) use self::arrange::Arranger;
use self::exchange::Exchange;
pub(crate) use self::trail::Trail;
use crate::declared::tables::Tables;
use crate::symmetry::Swap;
use crate::tuning::Rule;

pub(crate) struct Symmetry<'a> {
    tables: &'a Tables<'a>,
    /// In the order of their swaps.
    exchanges: Vec<Exchange>,
    /// By link, the number of its first symbol among all that goals are about. Participants come first.
    first_subjects: Vec<u32>,
    /// By move: whether, in some arrangement, a swap may reverse it and the next step of its owner.
    is_continued: Vec<bool>,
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
        if exchanges.is_empty() {
            return None;
        }
        let mut is_continued = vec![false; tables.moves.len()];
        exchanges
            .iter()
            .flat_map(|it| it.pairs.keys())
            .for_each(|pair| is_continued[pair[0] as usize] = true);
        let symmetry = Self { tables, exchanges, first_subjects, is_continued: Vec::new(), without };
        symmetry.spread_moves(&mut is_continued);
        Some(Self { is_continued, ..symmetry })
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
