//! Global protocols in Scribble and nuscr. Each that is not `aux` is projected to a system of its own:
//! trees -> [`protocols`] -> [`graph`] -> a [`view`] for each role -> its automaton.

mod ambiguity;
mod budget;
mod cast;
mod collect;
mod connections;
mod declared;
mod graph;
mod ignorable;
mod imports;
mod index;
mod indices;
mod lowering;
mod marks;
mod names;
mod pragma;
mod project;
mod protocols;
mod repeats;
mod resolve;
mod scope;
mod shape;
mod spelling;
#[cfg(test)]
mod tests;
mod unfold;
mod unused;
mod view;
mod weave;

use std::sync::Arc;

use kmc_syntax::problems::{Problems, syntax, unsupported};
use kmc_syntax::scribble::{Parse, SyntaxKind};
use kmc_syntax::source::SourceFile;

use super::directive;
use crate::symbols::Symbols;
use crate::{Loader, Lowered, Notation, Overrides, Parsed, declare};
use declared::Declared;
use imports::Files;
use lowering::Lowering;

pub(super) fn lower(
    file: SourceFile,
    parse: &Parse,
    loader: &dyn Loader,
    overrides: &Overrides,
    symbols: Option<Symbols>,
) -> Lowered {
    let mut shared = Problems::default();
    let directives = directive::read_in_protocols(&file.text, parse.comments(), &mut shared);
    pragma::check(&file.text, parse.comments(), &mut shared);
    for (_, span) in directives.includes {
        shared.push(unsupported(span, "Only a `.kmc` file can include another."));
    }
    let Files { mut sources, parses, mut modules, aliases } = imports::read(file, parse, loader);
    let mut declarations = directives.declarations;
    // Each tree keeps its own errors.
    declarations.extend(declare::assumed(overrides, &mut sources.files, &mut Problems::default()));
    let ignored = [&directives.ignored[..], &overrides.ignored].concat();
    let (values, mut protocols) = (indices::values(&directives.constants, &overrides.constants), Vec::new());
    for (parse, module) in parses.iter().zip(&mut modules) {
        collect::module(parse, &values, module, &mut protocols);
    }
    for protocol in &mut protocols {
        indices::check_values(&sources, &values, protocol);
        ignorable::refuse(&sources, &ignored, protocol);
    }
    let constants = indices::constants(&sources, &directives.constants, &values, &protocols);
    let names = resolve::resolve(&sources, &modules, &mut protocols);
    let own = &protocols[modules[0].protocols.clone()];
    if modules[0].anchor().is_none() && own.iter().all(|it| it.aux && !it.problems.has_errors()) {
        let message = "This file defines no system: every protocol in it is `aux`.";
        let problem = syntax(own.first().map(|it| it.keywords).unwrap_or_default(), message);
        shared.push(problem.with_help("If it is for other files to import, give it a `module` line."));
    }
    let declared = Declared::new(&declarations, &constants, overrides);
    let mut lowering = Lowering {
        written: protocols.iter_mut().map(|it| std::mem::take(&mut it.problems).finish()).collect(),
        sources: &sources,
        protocols: &protocols,
        names: &names,
        ignored: &ignored,
        asked: declared.asked_marks(),
        marks: Default::default(),
        budget: Default::default(),
    };
    let (mut models, homes) = lowering.models(&shared.finish());
    let mut symbols = symbols.map(|mut symbols| {
        let keywords = parse.root().leaves().filter(|token| token.kind() == SyntaxKind::Keyword);
        symbols.keywords = keywords.map(|token| token.span()).collect();
        symbols.comments = parses.iter().flat_map(Parse::comments).copied().collect();
        index::index(&protocols, &names, &constants, &homes, &models, &mut symbols);
        symbols
    });
    declared.apply(&mut models, &lowering.marks, &mut lowering.budget, symbols.as_mut());
    repeats::remove(&mut models);
    for model in &mut models {
        model.allowed.clone_from(&directives.allowed);
        model.constants.clone_from(&constants);
    }
    symbols.iter_mut().for_each(Symbols::sort);
    declarations.retain(|_| symbols.is_some());
    let trees = parses.into_iter().filter(|_| symbols.is_some()).map(Parsed::Scribble).map(Some).collect();
    Lowered {
        sources,
        notation: Notation::Scribble,
        models,
        max_bound: directives.max_bound,
        expected: directives.expected,
        aliases,
        symbols: Arc::new(symbols.unwrap_or_default()),
        trees,
        declarations,
        overrides: overrides.clone(),
    }
}
