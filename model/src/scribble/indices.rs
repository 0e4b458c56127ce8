//! The numbers in the indices of roles: constants, which get their values from outside the protocol,
//! and the variables of `foreach`.

use std::borrow::Cow;

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::kmc::ast::Operator;
use kmc_syntax::names::{normal, quote};
use kmc_syntax::scribble::Token;
use kmc_syntax::scribble::ast::{self, Expr};
use kmc_syntax::source::{Sources, Span};
use kmc_syntax::tree::AstNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::protocols::{Number, Protocol, Range};
use crate::numbers::{Expression, Failure, Form};
use crate::{Constant, directive};

/// Variables in scope at once.
const MAX_VARIABLES: usize = 64;

/// By name.
pub(super) type Values<'t> = FxHashMap<Cow<'t, str>, i64>;

/// A setting takes the place of the value in the text, and needs none there.
pub(super) fn values<'t>(written: &'t [Constant], settings: &'t [(String, i64)]) -> Values<'t> {
    let written = written.iter().map(|it| (normal(&it.name), it.value));
    written.chain(settings.iter().map(|(name, value)| (normal(name), *value))).collect()
}

/// Those that are written, and then those that are only set, each at its first use.
pub(super) fn constants(
    sources: &Sources,
    written: &[Constant],
    values: &Values,
    protocols: &[Protocol],
) -> Vec<Constant> {
    let used = protocols.iter().flat_map(|it| &it.numbers).filter(|it| it.binder.is_none());
    let used = used.map(|it| (sources.text(it.span), it.span, it.span));
    let mut seen = FxHashSet::default();
    let constant = |(name, span, expression): (&str, Span, Span)| {
        let value = *values.get(&*normal(name)).filter(|_| seen.insert(normal(name).into_owned()))?;
        Some(Constant { name: name.to_owned(), value, span, expression })
    };
    written.iter().map(|it| (&*it.name, it.span, it.expression)).chain(used).filter_map(constant).collect()
}

/// An error for each constant of a protocol that has no value.
pub(super) fn check_values(sources: &Sources, values: &Values, protocol: &mut Protocol) {
    // What could not be read may have been a binder.
    if protocol.problems.has_errors() {
        return;
    }
    let mut seen = FxHashSet::default();
    for number in protocol.numbers.iter().filter(|it| it.binder.is_none()) {
        let name = sources.text(number.span);
        if !values.contains_key(&*normal(name)) && seen.insert(name) && !protocol.problems.is_full() {
            let (line, message) = (format!("const {name} = 3"), format!("{} has no value.", quote(name)));
            let problem = Diagnostic::error(Code::UnknownName, number.span, message)
                .with_label("a family is checked at one size")
                .with_help(format!("Check with `--set {name}=3`, or add the line `// kmc: {line}`."));
            protocol.problems.push(directive::with_addition(problem, sources, &line));
        }
    }
}

/// The numbers of one protocol, as far as a walk has come.
pub(super) struct Numbers<'t> {
    values: &'t Values<'t>,
    /// The variables in scope. A variable's slot is its position.
    scope: Vec<(Cow<'t, str>, Span)>,
    pub uses: Vec<Number>,
    pub problems: Vec<Diagnostic>,
}

impl<'t> Numbers<'t> {
    pub fn new(values: &'t Values<'t>) -> Self {
        Self { values, scope: Vec::new(), uses: Vec::new(), problems: Vec::new() }
    }

    pub fn bind(&mut self, name: Token<'t>) {
        if self.scope.len() == MAX_VARIABLES {
            let message = format!("More indices are in scope here than the limit of {MAX_VARIABLES}.");
            self.problems.push(Diagnostic::error(Code::InputTooLarge, name.span(), message));
        }
        self.scope.push((normal(name.text()), name.span()));
    }

    pub fn unbind(&mut self, count: usize) {
        self.scope.truncate(self.scope.len() - count);
    }

    /// Without `ends` there is a syntax error at `span`.
    pub fn range(&mut self, ends: Option<[Expr<'t>; 2]>, span: Span) -> Range {
        let Some([low, high]) = ends else {
            let broken = Expression { form: Form::Broken, span };
            return Range { low: broken.clone(), high: broken };
        };
        let first = self.expression(low);
        Range { high: if low == high { first.clone() } else { self.expression(high) }, low: first }
    }

    fn expression(&mut self, tree: Expr<'t>) -> Expression {
        let form = match tree {
            Expr::Operation(it) => self.operation(it),
            Expr::Operand(it) => match (it.word(), it.inner().map(|inner| self.expression(inner))) {
                (Some(word), _) => Some(self.word(word)),
                (None, Some(inner)) if it.is_negated() => Some(Form::Negation(inner.into())),
                (None, inner) => inner.map(|inner| inner.form),
            },
        };
        Expression { form: form.unwrap_or(Form::Broken), span: tree.span() }
    }

    fn operation(&mut self, tree: ast::Operation<'t>) -> Option<Form> {
        let operator = |sign: Token| match sign.text() {
            "+" => Operator::Plus,
            "-" => Operator::Minus,
            "*" => Operator::Times,
            "/" => Operator::Divide,
            _ => Operator::Modulo,
        };
        let mut operands = tree.operands().map(|it| self.expression(it));
        let first = operands.next()?;
        let rest: Vec<_> = tree.signs().map(operator).zip(operands).collect();
        Some(if rest.is_empty() { first.form } else { Form::Operation(first.into(), rest) })
    }

    fn word(&mut self, word: Token) -> Form {
        let (span, name) = (word.span(), normal(word.text()));
        if name.bytes().all(|it| it.is_ascii_digit()) {
            return name.parse().map(Form::Number).unwrap_or_else(|_| {
                self.problems.extend(Failure::Overflow(span).problem());
                Form::Broken
            });
        }
        let slot = self.scope[..self.scope.len().min(MAX_VARIABLES)].iter().rposition(|it| it.0 == name);
        self.uses.push(Number { span, binder: slot.map(|slot| self.scope[slot].1) });
        let constant = || self.values.get(&*name).map_or(Form::Broken, |&value| Form::Number(value));
        slot.map_or_else(constant, |slot| Form::Variable(slot as u8))
    }
}
