//! Applies each declaration of a file to the protocols that have the roles, members and marks that it names.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::sync::Arc;

use kmc_syntax::kmc::Parse;
use kmc_syntax::kmc::ast::{Argument, AstNode, Declaration, Partner};
use kmc_syntax::names::normal;
use kmc_syntax::problems::unsupported;
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Budget, STORED};
use super::marks::Asked;
use crate::builder::Builder;
use crate::declare::{self, Declarer, Marks};
use crate::directory::{Directory, Entry, Family};
use crate::numbers::Numbers;
use crate::symbols::{SymbolId, Symbols};
use crate::{Constant, Model, Overrides, Participant};

/// A declaration, with what a protocol needs for it to apply.
struct Line<'t> {
    tree: Declaration<'t>,
    roles: Vec<Cow<'t, str>>,
    /// Each with its family. A stretch of one is here by its ends.
    members: Vec<(Cow<'t, str>, i64)>,
    marks: Vec<Cow<'t, str>>,
}

/// The declarations in a file's comments, and then those that are assumed.
pub(super) struct Declared<'t> {
    parses: &'t [Parse],
    lines: Vec<Line<'t>>,
    constants: &'t [Constant],
    overrides: &'t Overrides,
}

impl<'t> Declared<'t> {
    pub fn new(parses: &'t [Parse], constants: &'t [Constant], overrides: &'t Overrides) -> Self {
        // Errors in the numbers are reported where a declaration is applied.
        let mut builder = Builder::new(None, 0);
        let given = constants.iter().map(|it| (it, None));
        let mut numbers = Numbers::given(given, &overrides.constants, &mut builder);
        let line = |tree: Declaration<'t>| {
            let (mut roles, mut members) = (Vec::new(), Vec::new());
            for partner in tree.syntax().descendants().filter_map(Partner::cast) {
                let Some(name) = partner.name().map(|name| normal(name.text())) else { continue };
                let ends = partner.index().into_iter().flat_map(|index| match index {
                    Argument::Binder(it) => [it.low(), it.high()],
                    Argument::Expr(it) => [Some(it), None],
                });
                let indices = ends.flatten().filter_map(|it| numbers.value(Some(it), &mut builder));
                members.extend(indices.map(|index| (name.clone(), index)));
                roles.push(name);
            }
            let marks = declare::asked_marks(tree).filter(|it| !matches!(*it, "end" | "crashed" | "idle"));
            Line { tree, roles, members, marks: marks.map(normal).collect() }
        };
        let lines = parses.iter().flat_map(declare::declarations).map(line).collect();
        Self { parses, lines, constants, overrides }
    }

    pub fn asked_marks(&self) -> Asked<'t> {
        self.lines.iter().flat_map(|line| declare::asked_marks(line.tree)).map(normal).collect()
    }

    /// `marks` has, by a model's anchor, where each of its marks is defined.
    pub fn apply(
        &self,
        models: &mut [Model],
        marks: &FxHashMap<Span, Vec<Span>>,
        budget: &mut Budget,
        mut symbols: Option<&mut Symbols>,
    ) {
        if self.parses.is_empty() && self.overrides.constants.is_empty() {
            return;
        }
        let mut defined = FxHashMap::default();
        for (id, symbol) in (0..).map(SymbolId).zip(symbols.iter().flat_map(|it| &it.symbols)) {
            defined.extend(symbol.definition.map(|span| (span, id)));
        }
        let shares = self.share(models, budget);
        for ((position, model), share) in (0..).zip(models).zip(shares) {
            let Some(share) = share else { continue };
            let builder = Builder::new(symbols.as_deref_mut(), position);
            let marks = marks.get(&model.anchor).map_or(&[][..], Vec::as_slice);
            self.apply_to(model, &share, marks, &defined, builder);
        }
    }

    /// For each model, its declarations, or `None` with an error if there is too much to do. One that
    /// fits no model goes to the nearest, where what it lacks is an error.
    fn share(&self, models: &mut [Model], budget: &mut Budget) -> Vec<Option<Vec<Declaration<'t>>>> {
        let names: usize = self.lines.iter().map(|line| 1 + line.roles.len()).sum();
        let mut nearest = vec![None; self.lines.len()];
        let mut shares = Vec::new();
        for (position, model) in models.iter_mut().enumerate() {
            let size: usize =
                model.participants.iter().map(|it| it.states.len() + it.transitions.len()).sum();
            budget.start_protocol();
            if let Err(limit) = budget.spend(names.saturating_mul(STORED + size / 8)) {
                if model.is_valid() {
                    model.problems.push(limit.at(model.anchor));
                }
                shares.push(None);
                continue;
            }
            let roles: FxHashSet<_> = model.participants.iter().map(|it| normal(role(it))).collect();
            let members = model.participants.iter().filter_map(|it| it.member.as_ref());
            let members: FxHashSet<_> = members.map(|it| (normal(&it.family), it.index)).collect();
            let marks: FxHashSet<_> = model.marks.iter().map(|it| normal(it)).collect();
            let (mut share, is_valid) = (Vec::new(), model.is_valid());
            for (number, line) in self.lines.iter().enumerate() {
                let lacks = |wanted: &[Cow<str>], own: &FxHashSet<Cow<str>>| {
                    wanted.iter().filter(|name| !own.contains(name.as_ref())).count()
                };
                let absent = line.members.iter().filter(|&it| !members.contains(it)).count();
                let lacking = (lacks(&line.roles, &roles), absent, lacks(&line.marks, &marks));
                share.extend((lacking == (0, 0, 0)).then_some(number));
                // The error of an invalid model may be why it lacks them.
                nearest[number] = nearest[number].max(Some(Reverse((lacking, is_valid, position))));
            }
            shares.push(Some(share));
        }
        for (number, nearest) in nearest.into_iter().enumerate() {
            if let Some(Reverse((lacking, _, position))) = nearest
                && let Some(share) = shares[position].as_mut().filter(|_| lacking != (0, 0, 0))
            {
                share.push(number);
            }
        }
        let trees = |mut share: Vec<usize>| {
            share.sort_unstable();
            share.into_iter().map(|number| self.lines[number].tree).collect()
        };
        shares.into_iter().map(|share| share.map(trees)).collect()
    }

    fn apply_to(
        &self,
        model: &mut Model,
        share: &[Declaration],
        marks: &[Span],
        defined: &FxHashMap<Span, SymbolId>,
        mut builder: Builder,
    ) {
        builder.problems.extend(std::mem::take(&mut model.problems));
        builder.lost_definition = builder.problems.has_errors();
        // An assumption that is misspelt bars every protocol, since it may have been meant for any.
        builder.problems.extend(
            self.parses.iter().rev().take(self.overrides.declarations.len()).flat_map(Parse::errors).cloned(),
        );
        let (queues, share): (Vec<_>, Vec<_>) =
            share.iter().partition(|it| matches!(it, Declaration::Queue(_)));
        let refusal =
            |queue: Declaration| unsupported(queue.span(), "A global protocol cannot use a named queue.");
        builder.problems.extend(queues.into_iter().map(refusal));
        let mut directory = Directory::default();
        for members in model.participants.chunk_by(|a, b| a.header == b.header) {
            let (name, header) = (builder.names.intern(role(&members[0])), members[0].header);
            let least = members[0].member.as_ref().map(|it| it.index);
            let family =
                least.map(|it| Family { indices: it..=it + (members.len() - 1) as i64, binder: header });
            let (first, symbol) = (directory.participants, defined.get(&header).copied());
            directory.add(Entry { name, header, is_queue: false, first, family, symbol });
        }
        let written = model.marks.iter().zip(marks);
        let written = written.map(|(name, span)| (normal(name).into_owned(), defined.get(span).copied()));
        let marks = Marks::new(written.collect(), Vec::new(), vec![false; model.participants.len()]);
        let constants = self.constants.iter().map(|it| (it, defined.get(&it.span).copied()));
        let mut numbers = Numbers::given(constants, &self.overrides.constants, &mut builder);
        let has_crashes = !model.system.unreliable.is_empty();
        let mut declarer = Declarer::new(&directory, &mut numbers, &mut builder);
        let plans = declarer.plan(&share);
        declarer.apply(plans, marks, model);
        if has_crashes {
            yield_crashes(model);
        }
        numbers.finish(&directory, &mut builder);
        builder.report_names(&directory);
        model.problems = builder.problems.finish();
    }
}

/// The name in the protocol's header.
fn role(participant: &Participant) -> &str {
    participant.member.as_ref().map_or(&participant.name, |it| &it.family)
}

/// The first group of those who may crash is the protocol's own. A declaration takes its members from it.
fn yield_crashes(model: &mut Model) {
    let groups = &mut Arc::make_mut(&mut model.system).unreliable;
    let declared: FxHashSet<_> = groups[1..].iter().flat_map(|group| &group.members).copied().collect();
    groups[0].members.retain(|member| !declared.contains(member));
    groups.retain(|group| !group.members.is_empty());
}
