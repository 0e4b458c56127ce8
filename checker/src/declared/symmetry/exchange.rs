//! One swap, in the ids of the tables.

use rustc_hash::FxHashMap;

use crate::declared::tables::{Firing, MoveId, Tables};
use crate::step::{Automata, Effect};
use crate::symmetry::{Images, Swap};
use crate::system::{ParticipantId, TransitionId};

/// In place of a state that has no counterpart.
pub(super) const BETWEEN: u32 = u32::MAX;

/// Each list gives the counterpart, and is its own inverse.
pub(super) struct Exchange {
    /// The two that it is about.
    pub members: [usize; 2],
    pub participants: Vec<u32>,
    /// By participant. Empty where each state keeps its number.
    pub states: Vec<Vec<u32>>,
    pub links: Vec<u32>,
    /// By link, and likewise.
    pub symbols: Vec<Vec<u32>>,
    pub moves: Vec<Option<MoveId>>,
    pub pairs: FxHashMap<[MoveId; 2], [MoveId; 2]>,
    /// As [`super::Symmetry::swapped`].
    pub subjects: Vec<(usize, usize)>,
}

/// Fills a slot, or fails if it holds something else.
fn agree<T: Copy + Eq>(slot: &mut Option<T>, value: T) -> Option<()> {
    (*slot.get_or_insert(value) == value).then_some(())
}

fn unless_identity(images: Vec<u32>) -> Vec<u32> {
    if images.iter().copied().eq(0..images.len() as u32) { Vec::new() } else { images }
}

impl Exchange {
    /// `None` if the tables tell the two apart, as they do by what only unreachable states would send.
    pub fn new(tables: &Tables, swap: &Swap, first_subjects: &[u32]) -> Option<Self> {
        let renaming = &swap.renaming;
        let links = tables.links.iter().map(|link| tables.find_link(renaming.queue(link.queue)));
        let mut exchange = Self {
            members: renaming.members.map(ParticipantId::index),
            participants: tables.system.participants().map(|it| renaming.participant(it).0).collect(),
            states: vec![Vec::new(); tables.participants()],
            links: links.collect::<Option<_>>()?,
            symbols: Vec::new(),
            moves: vec![None; tables.moves.len()],
            pairs: FxHashMap::default(),
            subjects: Vec::new(),
        };
        for own in tables.system.participants() {
            match swap.automata.get(&own) {
                Some(images) => exchange.add_automaton(tables, [own, renaming.participant(own)], images)?,
                None => tables.moves_of(own.index()).for_each(|id| exchange.moves[id as usize] = Some(id)),
            }
        }
        exchange.add_symbols(tables)?;
        let letters = (0..tables.links.len()).flat_map(|link| {
            let (images, first_image) =
                (&exchange.symbols[link], first_subjects[exchange.links[link] as usize]);
            (0..tables.links[link].symbols())
                .map(move |it| first_image + images.get(it as usize).unwrap_or(&it))
        });
        let images = exchange.participants.iter().copied().chain(letters).map(|image| image as usize);
        let subjects = images.enumerate().filter(|(subject, image)| subject < image).collect();
        Some(Self { subjects, ..exchange })
    }

    fn add_automaton(
        &mut self,
        tables: &Tables,
        [own, other]: [ParticipantId; 2],
        images: &Images,
    ) -> Option<()> {
        let states = images.states.iter().map(|image| image.map_or(BETWEEN, |it| it.0));
        self.states[own.index()] = unless_identity(states.collect());
        let id = |participant, index| tables.move_of(TransitionId { participant, index });
        for (index, &image) in (0..).zip(&images.transitions) {
            if let (Some(step), Some(image)) = (id(own, index), image) {
                agree(&mut self.moves[step as usize], id(other, image)?)?;
            }
        }
        for &([a, b], [c, d]) in &images.pairs {
            if let (Some(a), Some(b)) = (id(own, a), id(own, b)) {
                let image = [id(other, c)?, id(other, d)?];
                (*self.pairs.entry([a, b]).or_insert(image) == image).then_some(())?;
            }
        }
        let counts = [own, other].map(|it| tables.system.automaton(it).states);
        (counts[0] == counts[1]).then_some(())
    }

    fn add_symbols(&mut self, tables: &Tables) -> Option<()> {
        let mut symbols: Vec<_> =
            tables.links.iter().map(|link| vec![None; link.symbols() as usize]).collect();
        let moves = (0..).zip(&self.moves).filter_map(|(id, &image)| Some((id, image?)));
        for (id, image) in moves.chain(self.pairs.iter().flat_map(|(&[a, b], &[c, d])| [(a, d), (b, c)])) {
            if let (Effect::Send(link, own), Effect::Send(_, other))
            | (Effect::Receive(link, own), Effect::Receive(_, other)) =
                (tables.effect(id), tables.effect(image))
            {
                agree(&mut symbols[link as usize][own as usize], other)?;
            }
        }
        let completed =
            |images: Vec<Option<u32>>| (0..).zip(images).map(|(own, image)| image.unwrap_or(own)).collect();
        let symbols: Vec<Vec<u32>> = symbols.into_iter().map(completed).collect();
        for (link, &image) in (0..).zip(&self.links) {
            let (own, other) = (&symbols[link as usize], &symbols[image as usize]);
            let is_inverse =
                own.len() == other.len() && (0..).zip(own).all(|(at, &it)| other[it as usize] == at);
            let mut writers: Vec<_> = tables.writers(link).map(|it| self.participants[it] as usize).collect();
            let mut closers: Vec<_> =
                tables.links[link as usize].closers.iter().map(|&it| self.closer(it)).collect();
            writers.sort_unstable();
            closers.sort_unstable();
            if !is_inverse
                || !tables.writers(image).eq(writers)
                || tables.links[image as usize].closers != closers
            {
                return None;
            }
        }
        self.symbols = symbols.into_iter().map(unless_identity).collect();
        Some(())
    }

    pub fn closer(&self, of: Option<usize>) -> Option<usize> {
        of.map(|closer| self.participants[closer] as usize)
    }

    #[inline]
    pub fn firing(&self, of: Firing) -> Option<Firing> {
        let image = |id: MoveId| self.moves[id as usize];
        Some(match of {
            Firing::Take(id) => Firing::Take(image(id)?),
            Firing::Lose(id) => Firing::Lose(image(id)?),
            Firing::Meet(send, receive) => Firing::Meet(image(send)?, image(receive)?),
            Firing::Crash(participant) => Firing::Crash(self.participants[participant as usize]),
        })
    }

    /// Gives steps their counterparts. The two of a pair must be neighbours.
    pub fn rewrite(&self, firings: &mut [Firing]) {
        let mut firings = firings.iter_mut();
        while let Some(first) = firings.next() {
            match self.firing(*first) {
                Some(image) => *first = image,
                None => {
                    let second = firings.next().expect("no swap is made between the steps of a pair");
                    [*first, *second] = self.pair(*first, *second);
                }
            }
        }
    }

    /// Each step keeps whether it is lost.
    fn pair(&self, first: Firing, second: Firing) -> [Firing; 2] {
        let id = |firing: Firing| firing.branches().next().expect("a step of a pair has a branch");
        let like =
            |firing, id| if let Firing::Lose(_) = firing { Firing::Lose(id) } else { Firing::Take(id) };
        let [a, b] = self.pairs[&[id(first), id(second)]];
        [like(second, a), like(first, b)]
    }
}
