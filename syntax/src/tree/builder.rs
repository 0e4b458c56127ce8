//! Builds a tree from left to right, and takes from an earlier tree what an edit has left alone.
//!
//! A parser that wants this reuse starts at [`Builder::offset`], and calls [`Builder::section`] after
//! each item of the file. How it reads an item must depend only on the text from the end of the one
//! before up to the reach that it states, and on the state that it hands over.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::parse::{Parsed, Section};
use super::slot::{self, Slot};
use super::{Kind, Parse};
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_PROBLEMS;
use crate::source::{FileId, Span};

/// Where a node may start. It can be completed again, to wrap the node in another, or never.
#[derive(Clone, Copy)]
pub struct Marker {
    slot: u32,
    offset: u32,
}

pub struct Builder<'t, K> {
    text: &'t Arc<str>,
    file: FileId,
    start: u32,
    offset: u32,
    slots: Vec<Slot>,
    fresh: Range<u32>,
    /// The first slot and the height of each node without a parent that is higher than all after it.
    heights: Vec<(u32, u32)>,
    errors: Vec<Diagnostic>,
    comments: Vec<Span>,
    losses: u32,
    sections: Vec<Section>,
    /// The earlier tree, and how many bytes at the end of its text are unchanged.
    old: Option<(&'t Parsed, u32)>,
    kinds: PhantomData<K>,
}

impl<'t, K: Kind> Builder<'t, K> {
    /// For a tree that starts at offset `start` of the text.
    pub fn new(text: &'t Arc<str>, file: FileId, start: u32) -> Self {
        let (slots, heights, errors, comments, losses, sections, old, kinds) = Default::default();
        let (offset, fresh) = (start, start..u32::MAX);
        Self {
            text,
            file,
            start,
            offset,
            slots,
            fresh,
            heights,
            errors,
            comments,
            losses,
            sections,
            old,
            kinds,
        }
    }

    /// Starts with those sections of `old` that come before the first difference from `text`.
    pub fn resume(text: &'t Arc<str>, old: &'t Parse<K>) -> Self {
        let old = &*old.0;
        let (before, after) = unchanged(old.text.as_bytes(), text.as_bytes());
        let mut builder = Self::new(text, old.file, old.start);
        builder.old = Some((old, after));
        builder.copy(old, 0..old.sections.partition_point(|section| section.reach <= before));
        builder.fresh.start = builder.offset;
        builder
    }

    /// Where the next token starts.
    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// What the last section handed over, or 0.
    pub fn state(&self) -> u32 {
        self.sections.last().map_or(0, |section| section.state)
    }

    /// Adds the text up to `end` as one token.
    #[inline]
    pub fn token(&mut self, kind: K, end: u32) {
        if kind.is_comment() {
            self.comments.push(Span { file: self.file, start: self.offset, end });
        }
        self.slots.push(Slot::token(kind.to_raw(), end - self.offset));
        self.offset = end;
    }

    #[inline]
    pub fn start(&self) -> Marker {
        Marker { slot: self.slots.len() as u32, offset: self.offset }
    }

    /// Makes a node of all that was added since `marker`, less the blanks and comments at its start.
    /// If that is nothing, there is no node. Add those only just before the token that they precede.
    #[inline(always)]
    pub fn complete(&mut self, marker: Marker, kind: K) {
        let Marker { slot: mut first, mut offset } = marker;
        loop {
            match self.slots.get(first as usize) {
                None => return,
                Some(&slot) if K::from_raw(slot.kind()).is_trivia() => {
                    (first, offset) = (first + 1, offset + slot.length())
                }
                Some(_) => break,
            }
        }
        let index = self.slots.len() as u32;
        let link = index - slot::outermost(&self.slots, first);
        self.slots[first as usize] = self.slots[first as usize].with_link(index - first);
        self.slots.push(Slot::node(kind.to_raw(), self.offset - offset, link));
        let mut height = 0;
        while let Some((_, inner)) = self.heights.pop_if(|(position, _)| *position >= first) {
            height = height.max(inner);
        }
        while self.heights.pop_if(|(_, earlier)| *earlier <= height + 1).is_some() {}
        self.heights.push((first, height + 1));
    }

    pub fn error(&mut self, error: Diagnostic) {
        if !self.is_full() {
            self.errors.push(error);
        }
    }

    /// Whether another error would go unseen, so that wording it is wasted work.
    pub fn is_full(&self) -> bool {
        self.errors.len() > MAX_PROBLEMS
    }

    /// See [`Parse::lost_definition`].
    pub fn lose_definition(&mut self) {
        self.losses += 1;
    }

    /// Ends a section, between two children of the root. The parser has seen nothing from `reach` on,
    /// which is beyond the text's length if it has seen that the text ends.
    ///
    /// True if the rest of the tree was taken from the earlier one, so that only `finish` is left to do.
    #[must_use]
    pub fn section(&mut self, reach: u32, state: u32) -> bool {
        let reach = reach.max(self.sections.last().map_or(0, |last| last.reach));
        self.sections.push(Section { reach, state, ..self.totals() });
        let left = self.text.len() as u32 - self.offset;
        // A full list of errors lacks those that the edit may have made room for.
        let usable =
            |&(old, unchanged): &(&Parsed, u32)| left <= unchanged && old.errors.len() <= MAX_PROBLEMS;
        let Some((old, _)) = self.old.filter(usable) else { return false };
        let same = old.sections.binary_search_by_key(&(old.text.len() as u32 - left), |it| it.end);
        let Some(same) = same.ok().filter(|&it| old.sections[it].state == state) else { return false };
        self.fresh.end = self.offset;
        self.copy(old, same + 1..old.sections.len() + 1);
        true
    }

    pub fn finish(mut self, root: K) -> Parse<K> {
        let height = self.heights.iter().map(|&(_, height)| height + 1).max().unwrap_or(1);
        assert!(self.offset - self.start <= slot::MAX_LENGTH, "a longer text is never parsed");
        let index = self.slots.len() as u32;
        let link = if index == 0 { 0 } else { index - slot::outermost(&self.slots, 0) };
        self.slots.push(Slot::node(root.to_raw(), self.offset - self.start, link));
        self.errors.truncate(MAX_PROBLEMS + 1);
        let Self { text, file, start, slots, fresh, errors, comments, losses, sections, .. } = self;
        let height = height.max(self.old.map_or(0, |(old, _)| old.height));
        let parsed = Parsed {
            text: text.clone(),
            file,
            start,
            slots,
            fresh,
            height,
            errors,
            comments,
            losses,
            sections,
        };
        Parse(Arc::new(parsed), PhantomData)
    }

    fn totals(&self) -> Section {
        let [slots, errors, comments] =
            [self.slots.len(), self.errors.len(), self.comments.len()].map(|count| count as u32);
        Section { end: self.offset, slots, errors, comments, losses: self.losses, ..Section::default() }
    }

    /// Appends sections of `old`. What follows its last section counts as one more.
    fn copy(&mut self, old: &Parsed, sections: Range<usize>) {
        let totals_before = |index: usize| match index.checked_sub(1).map(|last| old.sections.get(last)) {
            None => Section { end: old.start, ..Section::default() },
            Some(Some(&section)) => section,
            Some(None) => Section {
                end: old.start + old.slots[old.slots.len() - 1].length(),
                slots: old.slots.len() as u32 - 1,
                errors: old.errors.len() as u32,
                comments: old.comments.len() as u32,
                losses: old.losses,
                ..Section::default()
            },
        };
        let (from, to, here) = (totals_before(sections.start), totals_before(sections.end), self.totals());
        let shift = |offset: u32| offset.wrapping_add(here.end).wrapping_sub(from.end);
        let moved = |span: &mut Span| (span.start, span.end) = (shift(span.start), shift(span.end));
        self.slots.extend_from_slice(&old.slots[from.slots as usize..to.slots as usize]);
        self.errors.extend_from_slice(&old.errors[from.errors as usize..to.errors as usize]);
        for error in &mut self.errors[here.errors as usize..] {
            moved(&mut error.span);
            error.related.iter_mut().for_each(|related| moved(&mut related.span));
            error.fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|edit| moved(&mut edit.span));
        }
        self.comments.extend_from_slice(&old.comments[from.comments as usize..to.comments as usize]);
        self.comments[here.comments as usize..].iter_mut().for_each(moved);
        let least_reach = self.sections.last().map_or(0, |last| last.reach);
        self.sections.extend(old.sections.iter().take(sections.end).skip(sections.start).map(|it| Section {
            end: shift(it.end),
            reach: shift(it.reach).max(least_reach),
            state: it.state,
            slots: it.slots - from.slots + here.slots,
            errors: (it.errors - from.errors + here.errors).min(MAX_PROBLEMS as u32 + 1),
            comments: it.comments - from.comments + here.comments,
            losses: it.losses - from.losses + here.losses,
        }));
        (self.offset, self.losses) = (shift(to.end), here.losses + to.losses - from.losses);
    }
}

/// How many bytes two texts share at their start, and how many of the rest at their end.
fn unchanged(old: &[u8], new: &[u8]) -> (u32, u32) {
    // Whole blocks compare many times faster than their bytes.
    const BLOCK: usize = 256;
    let same = |(a, b): &(&[u8], &[u8])| a == b;
    let before = old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK)).take_while(same).count() * BLOCK;
    let before = before + old[before..].iter().zip(&new[before..]).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[before..], &new[before..]);
    let after = old.rchunks_exact(BLOCK).zip(new.rchunks_exact(BLOCK)).take_while(same).count() * BLOCK;
    let rest = old.iter().rev().skip(after).zip(new.iter().rev().skip(after));
    (before as u32, (after + rest.take_while(|(a, b)| a == b).count()) as u32)
}
