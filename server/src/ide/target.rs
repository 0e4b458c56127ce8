//! What the cursor is on.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::Span;
use crate::symbols::{Action, Occurrence, Symbol, SymbolId, Symbols};

/// A name, with every symbol that must be spelt the same. One piece of text can stand for several:
/// a label in a global protocol that has two receivers is a message on two channels.
pub(super) struct Target<'a> {
    pub here: &'a Occurrence,
    pub symbol: &'a Symbol,
    pub members: FxHashSet<SymbolId>,
    symbols: &'a Symbols,
}

impl<'a> Target<'a> {
    pub fn at(symbols: &'a Symbols, cursor: Span) -> Option<Self> {
        Some(Self::of(symbols, symbols.at(cursor.file, cursor.start)?))
    }

    /// As [`Self::at`], and anywhere else in a send or receive its message.
    pub fn near(symbols: &'a Symbols, cursor: Span) -> Option<Self> {
        let message = || {
            let action = action_at(symbols, cursor)?;
            let mut inside = symbols.occurrences_of(action.message?);
            inside.find(|it| action.span.touches(it.span.file, it.span.start))
        };
        Some(Self::of(symbols, symbols.at(cursor.file, cursor.start).or_else(message)?))
    }

    fn of(symbols: &'a Symbols, here: &'a Occurrence) -> Self {
        let mut links = FxHashMap::<SymbolId, Vec<SymbolId>>::default();
        for pair in symbols.occurrences.windows(2).filter(|pair| pair[0].span == pair[1].span) {
            links.entry(pair[0].symbol).or_default().push(pair[1].symbol);
            links.entry(pair[1].symbol).or_default().push(pair[0].symbol);
        }
        let (mut members, mut pending) = (FxHashSet::default(), vec![here.symbol]);
        while let Some(symbol) = pending.pop() {
            members.insert(symbol);
            pending.extend(links.remove(&symbol).unwrap_or_default());
        }
        Self { here, symbol: symbols.symbol(here.symbol), members, symbols }
    }

    /// In source order. A span comes once for each symbol and role that it has.
    pub fn occurrences(&self) -> impl Iterator<Item = &'a Occurrence> {
        self.symbols.occurrences.iter().filter(|it| self.members.contains(&it.symbol))
    }
}

pub(super) fn action_at(symbols: &Symbols, cursor: Span) -> Option<&Action> {
    symbols.actions.iter().rfind(|action| action.span.touches(cursor.file, cursor.start))
}

/// A message's label with its payload and brackets.
pub(super) fn extent(text: &str, occurrence: &Occurrence) -> Span {
    let Some(payload) = occurrence.payload else { return occurrence.span };
    let rest = &text[payload.end as usize..];
    let closed = rest.trim_start().strip_prefix(['>', ')']).map_or(0, |after| rest.len() - after.len());
    Span { end: payload.end + closed as u32, ..occurrence.span }
}
