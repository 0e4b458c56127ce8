//! Computes the constants, which may name each other in any order.

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::kmc::ast::{self, AstNode};
use kmc_syntax::names::{list, quote};
use kmc_syntax::problems::duplicate;
use kmc_syntax::source::Span;

use super::{Constant, Numbers};
use crate::builder::Builder;
use crate::symbols::{Role, SymbolId, SymbolKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

impl Numbers {
    /// `settings` replace the values in the text.
    pub fn new<'t>(
        items: impl Iterator<Item = ast::Const<'t>>,
        settings: &[(String, i64)],
        builder: &mut Builder,
    ) -> Self {
        let (mut numbers, mut trees) = (Self::default(), Vec::new());
        for item in items {
            let Some(token) = item.name() else { continue };
            let (name, header) = (builder.names.intern(token.text()), token.span());
            let first = *numbers.by_name.entry(name).or_insert(trees.len());
            if first != trees.len() {
                builder.problems.push(duplicate(token.text(), header, numbers.constants[first].header));
            }
            let symbol = builder.symbol(token.text(), SymbolKind::Constant { value: None }, Some(header));
            builder.mention(header, symbol, Role::Definition);
            builder.heading(symbol, item.span());
            let expression = item.value().map_or(header.after(), AstNode::span);
            numbers.constants.push(Constant { name, header, expression, value: None, symbol });
            trees.push(item.value());
        }
        let mut set = vec![None; trees.len()];
        for (name, value) in settings {
            match numbers.by_name.get(&builder.names.intern(name)) {
                Some(&position) => set[position] = Some(*value),
                None if builder.lost_definition => {}
                None => builder.problems.push(numbers.unknown_setting(name, builder)),
            }
        }
        numbers.compute(&trees, &set, builder);
        numbers
    }

    /// For constants whose values are known, each with its symbol. Every setting must be among them.
    pub fn given<'c>(
        constants: impl Iterator<Item = (&'c crate::Constant, Option<SymbolId>)>,
        settings: &[(String, i64)],
        builder: &mut Builder,
    ) -> Self {
        let mut numbers = Self::default();
        for (given, symbol) in constants {
            let (name, header, expression) =
                (builder.names.intern(&given.name), given.span, given.expression);
            numbers.by_name.insert(name, numbers.constants.len());
            numbers.constants.push(Constant { name, header, expression, value: Some(given.value), symbol });
        }
        for (name, _) in settings {
            if !numbers.by_name.contains_key(&builder.names.intern(name)) && !builder.lost_definition {
                builder.problems.push(numbers.unknown_setting(name, builder));
            }
        }
        numbers
    }

    /// The symbol of the constant at a position among those that have a name.
    pub fn symbol(&self, position: usize) -> Option<SymbolId> {
        self.constants[position].symbol
    }

    /// Depth first, with a stack of its own, since a chain of constants may fill the file.
    fn compute(&mut self, trees: &[Option<ast::Expr>], set: &[Option<i64>], builder: &mut Builder) {
        let mut progress = vec![Progress::Waiting; trees.len()];
        let mut pending: Vec<_> = (0..trees.len()).rev().map(|position| (position, false)).collect();
        while let Some((position, is_ready)) = pending.pop() {
            if is_ready {
                let written = self.resolve(trees[position], Span::default(), &[], builder);
                let value = set[position].map_or_else(|| written.evaluate(&[]), Ok);
                let value = value.inspect_err(|failure| builder.problems.extend(failure.problem())).ok();
                self.constants[position].value = value;
                if let Some(kind) = builder.kind_of(self.constants[position].symbol) {
                    *kind = SymbolKind::Constant { value };
                }
                progress[position] = Progress::Done;
            } else if progress[position] == Progress::Waiting {
                progress[position] = Progress::Started;
                pending.push((position, true));
                let nodes = trees[position].into_iter().flat_map(|tree| tree.syntax().descendants());
                for token in nodes.filter_map(ast::NameRef::cast).map(ast::NameRef::name) {
                    let Some(&needed) = self.by_name.get(&builder.names.intern(token.text())) else {
                        continue;
                    };
                    if progress[needed] == Progress::Started {
                        let message = format!("{} is defined in terms of itself.", quote(token.text()));
                        let problem = Diagnostic::error(Code::InvalidExpression, token.span(), message);
                        builder
                            .problems
                            .push(problem.with_related(self.constants[needed].header, "It is defined here."));
                    }
                    pending.push((needed, false));
                }
            }
        }
    }

    fn unknown_setting(&self, name: &str, builder: &Builder) -> Diagnostic {
        let missing = format!("There is no constant {} to set.", quote(name));
        let span = self.constants.first().map_or(Span::default(), |first| first.header);
        match self.near(name, &[], builder) {
            Some(meant) => Diagnostic::error(
                Code::UnknownName,
                span,
                format!("{missing} Did you mean {}?", quote(meant)),
            ),
            None => Diagnostic::error(Code::UnknownName, span, missing).with_help(
                match self.constants.is_empty() {
                    true => "The system has no constants.".to_owned(),
                    false => format!(
                        "The system has {}.",
                        list(self.constants.iter().map(|it| builder.name(it.name)))
                    ),
                },
            ),
        }
    }
}
