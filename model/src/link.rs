//! Makes one model of the files of a system.
//!
//! Constants, queues and the headers of definitions are read first, since any file may use those of
//! any other. Then each file adds its participants, names are resolved, local types are expanded, and
//! the declarations are applied.

use std::sync::Arc;

use kmc_checker::v2::System;
use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::kmc::Parse;
use kmc_syntax::kmc::ast::{AstNode, Declaration};
use kmc_syntax::problems::syntax;
use kmc_syntax::source::{FileId, Sources, Span};
use kmc_syntax::tree::with_stack;
use rustc_hash::FxHashMap;

use crate::builder::Builder;
use crate::declare::{self, Declarer, Marks};
use crate::directory::Directory;
use crate::numbers::Numbers;
use crate::program::Resolver;
use crate::symbols::SymbolId;
use crate::{Model, Overrides, dot, expand, machines, scm};

pub(crate) enum Content {
    Kmc(Parse),
    Dot(kmc_syntax::dot::Parse),
    Scm(kmc_syntax::scm::Parse),
    Refused(Box<Diagnostic>),
}

/// A file of a system.
pub(crate) struct Part {
    pub file: FileId,
    pub content: Content,
    /// The declarations in its comments, or in the note of a graph.
    pub comments: Vec<Parse>,
}

impl Part {
    pub fn kmc(&self) -> Option<&Parse> {
        if let Content::Kmc(parse) = &self.content { Some(parse) } else { None }
    }

    /// Its trees that hold declarations.
    fn declaring(&self) -> Vec<Parse> {
        let trees = self.kmc().into_iter().chain(&self.comments);
        trees.filter(|tree| declare::declarations(tree).next().is_some()).cloned().collect()
    }
}

fn in_source_order(trees: &[Parse]) -> Vec<Declaration<'_>> {
    let mut all: Vec<_> = trees.iter().flat_map(declare::declarations).collect();
    all.sort_by_key(|it| it.span().start);
    all
}

/// Each part comes after those that it includes. `assumed` are further declarations.
pub(crate) fn link(
    parts: Vec<Part>,
    assumed: &[Parse],
    sources: &Sources,
    overrides: &Overrides,
    builder: Builder,
) -> Model {
    let trees = parts.iter().flat_map(|part| part.kmc().into_iter().chain(&part.comments)).chain(assumed);
    let height = trees.map(Parse::height).max().unwrap_or(0);
    with_stack(height, || Linker { sources, builder }.link(parts, assumed, overrides))
}

struct Linker<'a, 's> {
    sources: &'a Sources,
    builder: Builder<'s>,
}

impl Linker<'_, '_> {
    fn link(mut self, parts: Vec<Part>, assumed: &[Parse], overrides: &Overrides) -> Model {
        self.read_errors(&parts);
        let (sources, builder) = (self.sources, &mut self.builder);
        let types: Vec<_> =
            parts.iter().filter_map(Part::kmc).filter(|it| !it.tree().has_machines()).collect();
        let declaring: Vec<_> = parts.iter().map(Part::declaring).collect();
        let written = declaring.iter().flat_map(|trees| in_source_order(trees));
        let declarations: Vec<_> = written.chain(assumed.iter().flat_map(declare::declarations)).collect();
        let mut numbers =
            Numbers::new(types.iter().flat_map(|it| it.root().children()), &overrides.constants, builder);
        let mut queues = declare::named_queues(&declarations, sources, &mut numbers, builder);
        let in_scm = match &parts[..] {
            [Part { content: Content::Scm(parse), .. }] => scm::lower(parse, &mut queues, builder),
            _ => scm::Declared::default(),
        };
        let mut resolver = Resolver::new(&types, numbers, sources, builder);
        self.read_participants(
            parts,
            &mut resolver,
            &queues.iter().map(|it| (it.header, it.symbol)).collect(),
        );

        let builder = &mut self.builder;
        resolver.address(builder);
        let mut directory = builder.directory();
        builder.add_queues(queues, &mut directory);
        resolver.check_names(&directory, builder);
        declarations
            .iter()
            .flat_map(|&it| declare::asked_marks(it))
            .for_each(|name| resolver.watch(name, builder));
        resolver.program.analyse(builder);
        let plans = Declarer::new(&directory, &mut resolver.numbers, builder).plan(&declarations);

        let mailboxes = plans.mailboxes(directory.participants);
        let partners = builder.resolve_partners(&directory, &mailboxes);
        let (mut automata, mut participants) = builder.assemble(&directory, &partners);
        let names = (&mut resolver.program.silent_steps, &mut resolver.program.marks);
        let drawn_marks = builder.add_extras(&directory, names, &mut automata, &mut participants);
        let program = &resolver.program;
        let expansion = expand::expand(
            program,
            (&directory, sources, &mailboxes),
            builder,
            &mut automata,
            &mut participants,
        );
        resolver.index(&expansion.placement, &directory, builder);
        builder.index(&directory, &partners);

        let mut model = Model {
            anchor: participants.first().map(|first| first.header).unwrap_or_default(),
            system: Arc::new(System::new(automata)),
            participants,
            silent_steps: expansion.silent_steps,
            marks: program.marks.names.clone(),
            ..Model::default()
        };
        in_scm.apply(directory.queues, &mut model);
        let marks = Marks::new(
            drawn_marks.into_iter().map(|mark| (mark, None)).chain(resolver.known_marks(builder)).collect(),
            expansion.starts,
            has_named_states(&resolver, &directory),
        );
        Declarer::new(&directory, &mut resolver.numbers, builder).apply(plans, marks, &mut model);
        model.constants = resolver.numbers.finish(&directory, builder);
        builder.report_names(&directory);
        self.builder.finish(model)
    }

    /// Before any name is looked up, since text that could not be read may have defined it.
    fn read_errors(&mut self, parts: &[Part]) {
        for part in parts {
            match &part.content {
                Content::Kmc(parse) => {
                    self.builder.problems.extend(parse.errors().iter().cloned());
                    self.builder.lost_definition |= parse.lost_definition();
                    self.builder.symbols().into_iter().for_each(|it| it.comments.extend(parse.comments()));
                }
                Content::Dot(_) => _ = self.builder.synonyms.get_or_insert_default(),
                Content::Scm(_) => {}
                Content::Refused(problem) => {
                    let span = Span { file: part.file, ..problem.span };
                    self.builder.problems.push(Diagnostic { span, ..(**problem).clone() });
                    self.builder.lost_definition = true;
                }
            }
        }
    }

    /// Lets go of each tree as soon as it is read.
    fn read_participants(
        &mut self,
        parts: Vec<Part>,
        resolver: &mut Resolver,
        queues: &FxHashMap<Span, Option<SymbolId>>,
    ) {
        for part in parts {
            match &part.content {
                Content::Kmc(parse) if parse.tree().has_machines() => {
                    machines::lower(parse, &mut self.builder)
                }
                Content::Kmc(parse) => resolver.file(parse, |name| *queues.get(&name)?, &mut self.builder),
                Content::Dot(parse) => dot::lower(self.sources.file(part.file), parse, &mut self.builder),
                Content::Scm(_) | Content::Refused(_) => {}
            }
        }
        let builder = &mut self.builder;
        if builder.participants() == 0 && !builder.problems.has_errors() && !builder.lost_definition {
            let message =
                "This file defines no system. Expected a participant, as in `Client: Server!hello; end`.";
            builder.problems.push(syntax(Span::default(), message));
        }
    }
}

/// By participant: whether it is a machine or a graph.
fn has_named_states(resolver: &Resolver, directory: &Directory) -> Vec<bool> {
    let mut all = vec![true; directory.participants as usize];
    let local_types = resolver.program.bodies.iter().flat_map(|body| directory.entries[body.entry].ids());
    local_types.for_each(|id| all[id as usize] = false);
    all
}
