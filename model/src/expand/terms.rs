//! Where a participant is: a place in the text, with the values and the callers that it still needs.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::program::{MAX_VARIABLES, NodeId, Program};

/// A term that is a node and nothing more has the node's id, and is never hashed.
pub(super) type TermId = u32;

/// The position of the empty list in every pool.
pub(super) const EMPTY: u32 = 0;
/// No term, state or name.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub node: NodeId,
    /// Those of the live slots, in order.
    pub values: u32,
    /// The term to return to, or [`NONE`].
    pub caller: TermId,
    /// The marks on the way here, sorted.
    pub marks: u32,
    /// At a `par`, the term of each block.
    pub blocks: u32,
}

impl Term {
    pub fn at(node: NodeId) -> Self {
        Self { node, values: EMPTY, caller: NONE, marks: EMPTY, blocks: EMPTY }
    }
}

/// A term on the move, with a value for each slot.
#[derive(Clone)]
pub(super) struct Cursor {
    pub node: NodeId,
    pub caller: TermId,
    pub values: Vec<i64>,
}

/// Numbers lists, so that equal ones have one number.
pub(super) struct Pool<T> {
    lists: Vec<Rc<[T]>>,
    ids: FxHashMap<Rc<[T]>, u32>,
}

impl<T: Copy + Eq + Hash> Pool<T> {
    fn new() -> Self {
        Self { lists: vec![Rc::from([])], ids: FxHashMap::default() }
    }

    pub fn get(&self, id: u32) -> &Rc<[T]> {
        &self.lists[id as usize]
    }

    /// Adds to `size` what a new list takes up, in the units of the budget.
    fn intern(&mut self, list: &[T], size: &mut usize) -> u32 {
        if list.is_empty() {
            return EMPTY;
        }
        self.ids.get(list).copied().unwrap_or_else(|| {
            let (id, list) = (self.lists.len() as u32, Rc::<[T]>::from(list));
            *size += 1 + size_of_val(&*list) / 64;
            self.ids.insert(list.clone(), id);
            self.lists.push(list);
            id
        })
    }
}

/// What the expansion knows of a term.
#[derive(Clone, Copy)]
pub(super) struct Notes {
    /// The last search for first actions that came here.
    pub visit: u32,
    /// In the participant at hand, in the order of discovery.
    pub state: u32,
    /// The definition or loop that it starts.
    pub name: u32,
}

const BLANK: Notes = Notes { visit: 0, state: NONE, name: NONE };

pub(super) struct Terms<'p> {
    program: &'p Program,
    /// How many slots the program uses.
    width: usize,
    terms: Vec<Term>,
    ids: FxHashMap<Term, TermId>,
    notes: Vec<Notes>,
    values: Pool<i64>,
    /// Marks, and blocks.
    pub lists: Pool<u32>,
    /// How much has been stored since the budget last asked.
    pub growth: usize,
}

pub(super) fn slots(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl<'p> Terms<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (terms, ids, notes) = (Vec::new(), FxHashMap::default(), vec![BLANK; program.nodes.len()]);
        let width = program.variables.iter().map(|it| usize::from(it.slot) + 1).max().unwrap_or(0);
        Self { program, width, terms, ids, notes, values: Pool::new(), lists: Pool::new(), growth: 0 }
    }

    #[inline]
    pub fn zeros(&self) -> Vec<i64> {
        vec![0; self.width]
    }

    /// Frees the memory, after which no term may be used.
    pub fn release(&mut self) {
        (self.terms, self.ids, self.notes) = Default::default();
        (self.values, self.lists) = (Pool::new(), Pool::new());
    }

    #[inline(always)]
    pub fn id(&mut self, term: Term) -> TermId {
        if term == Term::at(term.node) { term.node } else { self.intern(term) }
    }

    fn intern(&mut self, term: Term) -> TermId {
        *self.ids.entry(term).or_insert_with(|| {
            self.growth += 1;
            self.terms.push(term);
            self.notes.push(BLANK);
            self.notes.len() as u32 - 1
        })
    }

    #[inline]
    pub fn get(&self, id: TermId) -> Term {
        (id as usize).checked_sub(self.program.nodes.len()).map_or(Term::at(id), |at| self.terms[at])
    }

    #[inline]
    pub fn node(&self, id: TermId) -> NodeId {
        if (id as usize) < self.program.nodes.len() { id } else { self.get(id).node }
    }

    pub fn notes(&mut self, id: TermId) -> &mut Notes {
        &mut self.notes[id as usize]
    }

    pub fn name(&self, id: TermId) -> Option<u32> {
        Some(self.notes[id as usize].name).filter(|&name| name != NONE)
    }

    pub fn list(&mut self, list: &[u32]) -> u32 {
        self.lists.intern(list, &mut self.growth)
    }

    /// A `par` that has started keeps only what is needed after it: its blocks hold the rest.
    pub fn live(&self, term: Term) -> u64 {
        self.program.live(if term.blocks == EMPTY { term.node } else { self.program.node(term.node).next })
    }

    #[inline(always)]
    pub fn pack(&mut self, at: &Cursor, blocks: u32) -> Term {
        let term = Term { caller: at.caller, blocks, ..Term::at(at.node) };
        let live = self.live(term);
        if live == 0 { term } else { Term { values: self.live_values(at, live), ..term } }
    }

    fn live_values(&mut self, at: &Cursor, live: u64) -> u32 {
        let mut packed = [0; MAX_VARIABLES];
        slots(live).zip(&mut packed).for_each(|(slot, value)| *value = at.values[slot]);
        self.values.intern(&packed[..live.count_ones() as usize], &mut self.growth)
    }

    /// Moves a cursor to a term. Slots that are not live keep whatever they held.
    #[inline]
    pub fn unpack(&self, term: Term, at: &mut Cursor) {
        (at.node, at.caller) = (term.node, term.caller);
        if term.values != EMPTY {
            slots(self.live(term))
                .zip(self.values.get(term.values).iter())
                .for_each(|(slot, value)| at.values[slot] = *value);
        }
    }

    #[inline(always)]
    pub fn cursor(&self, term: Term) -> Cursor {
        let mut at = Cursor { node: term.node, caller: NONE, values: self.zeros() };
        self.unpack(term, &mut at);
        at
    }
}
