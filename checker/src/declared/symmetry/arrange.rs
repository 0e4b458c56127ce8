//! Picks one arrangement of a configuration: swaps neighbours for as long as that makes it smaller.
//!
//! Configurations compare by each member's own part in turn, and then by what is shared. Where members
//! do not talk to each other this sorts them. Elsewhere it may stop short of the least, which costs
//! memory and nothing else, since every swap is sound by itself.

use std::cmp::Ordering;

use super::Symmetry;
use super::exchange::{BETWEEN, Exchange};
use crate::declared::tables::{Firing, Tables};
use crate::step::{Storage, StorageMut};
use crate::storage::{Field, Layout};
use crate::system::Order;

/// How a swap fills one part of a configuration.
enum Fill<'a> {
    Copy { to: Field, from: Field },
    State { to: Field, from: Field, has_crashed: Field, images: &'a [u32] },
    Queue { to: u32, from: u32, images: &'a [u32] },
}

struct Plan<'a> {
    /// The states that may lie between the steps of a pair, where the swap is not possible.
    guards: Vec<(Field, Field, &'a [u32])>,
    /// In the order of comparison.
    fills: Vec<Fill<'a>>,
}

pub(crate) struct Arranger<'a> {
    pub symmetry: &'a Symmetry<'a>,
    plans: Vec<Plan<'a>>,
}

/// Participants and then links are the parts of a configuration.
fn image(exchange: &Exchange, part: usize) -> usize {
    let count = exchange.participants.len();
    part.checked_sub(count)
        .map_or_else(|| exchange.participants[part] as usize, |link| count + exchange.links[link] as usize)
}

/// Each member's parts come in the order of those of the member before.
fn order_of_parts(symmetry: &Symmetry) -> Vec<usize> {
    let count = symmetry.tables.participants() + symmetry.tables.links.len();
    let mut order = Vec::new();
    for chain in symmetry.exchanges.chunk_by(|a, b| a.members[1] == b.members[0]) {
        let is_first = |&part: &usize| match chain {
            [only] => image(only, part) > part,
            _ => image(&chain[0], part) != part && chain[1..].iter().all(|it| image(it, part) == part),
        };
        let mut own: Vec<_> = (0..count).filter(is_first).collect();
        order.extend(&own);
        for exchange in chain {
            own.iter_mut().for_each(|part| *part = image(exchange, *part));
            order.extend(&own);
        }
    }
    let mut is_listed = vec![false; count];
    order.extend(0..count);
    order.retain(|&part: &usize| !std::mem::replace(&mut is_listed[part], true));
    order
}

impl<'a> Plan<'a> {
    fn new(tables: &Tables, layout: &Layout, exchange: &'a Exchange, order: &[usize]) -> Self {
        let (mut guards, mut fills) = (Vec::new(), Vec::new());
        let copy = |(to, from)| Fill::Copy { to, from };
        for &part in order {
            let (source, is_moved) = (image(exchange, part), image(exchange, part) != part);
            if let Some(to) = part.checked_sub(tables.participants()).map(|link| link as u32) {
                let from = exchange.links[to as usize];
                match &exchange.symbols[from as usize][..] {
                    [] if is_moved => {
                        fills.extend(layout.queue_fields(to).zip(layout.queue_fields(from)).map(copy))
                    }
                    [] => {}
                    images => fills.push(Fill::Queue { to, from, images }),
                }
                let closers = tables.links[to as usize].closers.iter().map(|&it| (it, exchange.closer(it)));
                let moved = closers.filter(|(closer, image)| is_moved || closer != image);
                fills
                    .extend(moved.map(|(closer, image)| {
                        copy((layout.closed(to, closer), layout.closed(from, image)))
                    }));
                continue;
            }
            let ([to, to_crashed], [from, has_crashed]) =
                (layout.own_fields(part), layout.own_fields(source));
            fills.extend(is_moved.then(|| copy((to_crashed, has_crashed))));
            match &exchange.states[source][..] {
                [] => fills.extend(is_moved.then(|| copy((to, from)))),
                images => {
                    guards.extend(images.contains(&BETWEEN).then_some((from, has_crashed, images)));
                    fills.push(Fill::State { to, from, has_crashed, images });
                }
            }
        }
        fills.retain(|fill| !matches!(fill, Fill::Copy { to, .. } if to.is_empty()));
        Self { guards, fills }
    }
}

#[inline]
fn state_after(words: &[u64], from: Field, has_crashed: Field, images: &[u32]) -> u64 {
    if has_crashed.get(words) == 1 { 0 } else { images[from.get(words) as usize].into() }
}

impl<'a> Arranger<'a> {
    /// `None` if the `rooms` of the layout tell members apart.
    pub fn new(symmetry: &'a Symmetry<'a>, layout: &Layout, rooms: &[u32]) -> Option<Self> {
        let order = order_of_parts(symmetry);
        let plan = |exchange: &'a Exchange| {
            let is_even =
                exchange.links.iter().zip(rooms).all(|(&image, &room)| rooms[image as usize] == room);
            is_even.then(|| Plan::new(symmetry.tables, layout, exchange, &order))
        };
        Some(Self { symmetry, plans: symmetry.exchanges.iter().map(plan).collect::<Option<_>>()? })
    }

    /// Tells `swapped` of each swap that it makes.
    #[inline]
    pub fn arrange(
        &self,
        layout: &Layout,
        words: &mut [u64],
        before: &mut Vec<u64>,
        mut swapped: impl FnMut(usize),
    ) {
        let mut swap = 0;
        while swap < self.plans.len() {
            if self.compare(layout, swap, words) == Some(Ordering::Less) {
                before.clear();
                before.extend_from_slice(words);
                self.apply(layout, swap, before, words);
                swapped(swap);
                swap = swap.saturating_sub(1);
            } else {
                swap += 1;
            }
        }
    }

    /// The swaps that leave a configuration as it is.
    pub fn idle_swaps(&self, layout: &Layout, words: &[u64]) -> impl Iterator<Item = usize> {
        (0..self.plans.len()).filter(move |&swap| self.compare(layout, swap, words) == Some(Ordering::Equal))
    }

    /// Of steps that differ only in which of two like members takes them, keeps the least. The rest
    /// would lead to other arrangements of where that one leads.
    pub fn drop_twins(&self, layout: &Layout, words: &[u64], firings: &mut Vec<Firing>) {
        let (idle, mut all): (Vec<_>, _) = (self.idle_swaps(layout, words).collect(), firings.clone());
        all.sort_unstable();
        firings.retain(|&firing| {
            let mut twins = idle.iter().filter_map(|&swap| self.symmetry.exchanges[swap].firing(firing));
            !twins.any(|twin| twin < firing && all.binary_search(&twin).is_ok())
        });
    }

    /// How the configuration after the swap compares with the one before. `None` if it is not possible.
    #[inline]
    fn compare(&self, layout: &Layout, swap: usize, words: &[u64]) -> Option<Ordering> {
        let (plan, tables, at) = (&self.plans[swap], self.symmetry.tables, layout.of(words));
        if plan.guards.iter().any(|&(state, has_crashed, images)| {
            state_after(words, state, has_crashed, images) == BETWEEN.into()
        }) {
            return None;
        }
        let orders = plan.fills.iter().map(|fill| match *fill {
            Fill::Copy { to, from } => from.get(words).cmp(&to.get(words)),
            Fill::State { to, from, has_crashed, images } => {
                state_after(words, from, has_crashed, images).cmp(&to.get(words))
            }
            Fill::Queue { to, from, images } => {
                let after = at.letters(tables, from).map(|symbol| images[symbol as usize]);
                if tables.links[to as usize].discipline.order != Order::Unordered {
                    return after.cmp(at.letters(tables, to));
                }
                let mut after: Vec<_> = after.collect();
                after.sort_unstable();
                after.into_iter().cmp(at.letters(tables, to))
            }
        });
        Some(orders.into_iter().find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
    }

    fn apply(&self, layout: &Layout, swap: usize, before: &[u64], words: &mut [u64]) {
        let tables = self.symmetry.tables;
        for fill in &self.plans[swap].fills {
            match *fill {
                Fill::Copy { to, from } => to.set(words, from.get(before)),
                Fill::State { to, from, has_crashed, images } => {
                    to.set(words, state_after(before, from, has_crashed, images))
                }
                Fill::Queue { to, from, images } => {
                    let (old, mut new) = (layout.of(before), layout.of(&mut *words));
                    StorageMut::<Tables>::clear(&mut new, to);
                    for symbol in old.letters(tables, from).map(|symbol| images[symbol as usize]) {
                        match tables.links[to as usize].discipline.order {
                            Order::Unordered => StorageMut::<Tables>::insert(&mut new, to, symbol, 0),
                            _ => StorageMut::<Tables>::push(&mut new, to, symbol, 0),
                        }
                    }
                }
            }
        }
    }
}
