//! Checks the names of partners and of arguments, once every participant and queue is known.

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::names::{is_name_char, normal, quote};
use kmc_syntax::source::Span;
use rustc_hash::FxHashSet;

use super::{Action, Definition, Kind, Name, Owner, Resolver, VariableId, Verb};
use crate::builder::Builder;
use crate::directory::{Directory, Entry};
use crate::symbols::SymbolId;

/// An argument for a parameter that is a name.
pub(super) struct Passed {
    pub name: Name,
    pub parameter: VariableId,
    pub span: Span,
    /// Whether a constant or a variable that is a number has this name.
    pub is_number: bool,
    pub owner: Owner,
}

/// The error in using `entry`, which is called `name`, as the partner of an action at `span`.
pub(crate) fn misuse(action: &Action, entry: &Entry, name: &str, span: Span) -> Option<Diagnostic> {
    let problem = |message: String| Diagnostic::error(Code::ArgumentMismatch, span, message);
    let problem = match (&entry.family, action.index()) {
        (None, Some(_)) => {
            problem(format!("Expected no index: {} is {}, and no family.", quote(name), entry.noun()))
        }
        (Some(family), None) if action.verb == Verb::Send => {
            let (low, high) = (family.indices.start(), family.indices.end());
            problem(format!(
                "Expected an index: {} is {}, and a send goes to one member.",
                quote(name),
                entry.noun()
            ))
            .with_help(format!(
                "Name one, as in `{name}[{low}]`, or let it be any, as in `{name}[i: {low}..{high}]`."
            ))
        }
        _ => return None,
    };
    Some(problem.with_related(entry.header, "It is defined here."))
}

impl Definition {
    pub(super) fn offer_as_participant(&self, problem: Diagnostic) -> Diagnostic {
        self.equals.into_iter().fold(problem, |it, equals| {
            it.with_fix("Make it a participant", [Span { start: self.header.end, ..equals }], ":")
        })
    }
}

impl Resolver<'_> {
    /// Tells the builder which names are used for partners.
    pub fn address(&self, builder: &mut Builder) {
        let passed = self.passed.iter().map(|it| it.name);
        for name in self.program.actions.iter().map(|it| it.partner).chain(passed) {
            if let Name::Global(name) = name {
                builder.address(name);
            }
        }
    }

    /// For each variable, whether it is used as a partner, there or where it is passed on.
    pub(super) fn partner_parameters(&self) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.program.variables.len()];
        let parameter = |name| if let Name::Parameter(variable) = name { Some(variable) } else { None };
        for passed in &self.passed {
            sources[passed.parameter as usize].extend(parameter(passed.name));
        }
        let mut is_partner = vec![false; sources.len()];
        let mut pending: Vec<_> =
            self.program.actions.iter().filter_map(|it| parameter(it.partner)).collect();
        while let Some(variable) = pending.pop() {
            is_partner[variable as usize] = true;
            pending.append(&mut sources[variable as usize]);
        }
        is_partner
    }

    pub fn check_names(&self, directory: &Directory, builder: &mut Builder) {
        let program = &self.program;
        let bodies = program.bodies.iter().map(|it| (Some(it.entry), &it.nodes));
        let (mut last, mut mistaken) = (None, FxHashSet::default());
        for (owner, nodes) in bodies.chain(program.definitions.iter().map(|it| (None, &it.nodes))) {
            for node in &program.nodes[nodes.start as usize..nodes.end as usize] {
                let Kind::Action(id) = node.kind else { continue };
                let action = &program.actions[id as usize];
                let span = action.source(node.span).partner;
                // Alternatives share their partner.
                let (Name::Global(name), true) = (action.partner, last.replace(span) != Some(span)) else {
                    continue;
                };
                if let Some(entry) = directory.get(name) {
                    if entry.family.is_some() || action.index().is_some() {
                        let problem = misuse(action, entry, builder.name(name), span);
                        builder.problems.extend(problem);
                    }
                } else if self.numbered.binary_search(&id).is_ok() || self.numbers.has(name, &[]) {
                    let message =
                        format!("Expected a participant, and {} is a number.", quote(builder.name(name)));
                    let help = format!("A member of a family is written `Family[{}]`.", builder.name(name));
                    builder
                        .problems
                        .push(Diagnostic::error(Code::ArgumentMismatch, span, message).with_help(help));
                } else if let Some(&position) = self.definitions.get(&name) {
                    let definition = &program.definitions[position as usize];
                    let message =
                        format!("Expected a participant, and {} is a definition.", quote(builder.name(name)));
                    let problem = Diagnostic::error(Code::UnknownParticipant, span, message).with_related(
                        definition.header,
                        "A participant has `:` here, and a definition has `=`.",
                    );
                    builder
                        .problems
                        .extend(mistaken.insert(name).then(|| definition.offer_as_participant(problem)));
                } else {
                    let length = self.sources.text(span).find(|c| !is_name_char(c));
                    let token =
                        length.filter(|_| action.index().is_some()).map_or(span, |it| span.part(0..it));
                    builder.unknown_partner(name, owner, token);
                }
            }
        }
        let is_partner = self.partner_parameters();
        for passed in &self.passed {
            let (Name::Global(name), span) = (passed.name, passed.span) else { continue };
            let is_partner = is_partner[passed.parameter as usize];
            let is_digits = builder.name(name).bytes().all(|it| it.is_ascii_digit());
            if directory.get(name).is_some() {
                continue;
            } else if passed.is_number || (is_partner && is_digits) {
                builder.problems.push(self.number_for_name(passed.parameter, span, builder));
            } else if is_partner {
                let owner = if let Owner::Body(body) = passed.owner {
                    Some(program.bodies[body as usize].entry)
                } else {
                    None
                };
                builder.unknown_partner(name, owner, span);
            }
        }
    }

    pub(super) fn number_for_name(&self, parameter: VariableId, span: Span, builder: &Builder) -> Diagnostic {
        let parameter = self.program.variable(parameter);
        let (name, given) = (builder.name(parameter.name), quote(self.sources.text(span)));
        let message =
            format!("Expected a participant, queue or label for {}, and {given} is a number.", quote(name));
        Diagnostic::error(Code::ArgumentMismatch, span, message)
            .with_related(parameter.span, "This parameter has no range, so it is a name.")
            .with_help(format!("A parameter is a number if it has a range, as in `{name}: 0..3`."))
    }

    /// Makes a mark of the definition that has this name, if one has.
    pub fn watch(&mut self, name: &str, builder: &mut Builder) {
        if let Some(&position) = self.definitions.get(&builder.names.intern(name)) {
            self.program.definitions[position as usize].mark = Some(self.program.marks.intern(name));
        }
    }

    /// What a declaration can name after `@`, with its symbol: the definitions, then the marks.
    pub fn known_marks(&self, builder: &Builder) -> Vec<(String, Option<SymbolId>)> {
        let definitions = self.program.definitions.iter().map(|it| (builder.name(it.name), it.symbol));
        let names = (0..).zip(&self.program.marks.names);
        let marks = names.filter_map(|(mark, name)| Some((name.as_str(), *self.mark_symbols.get(&mark)?)));
        definitions.chain(marks).map(|(name, symbol)| (normal(name).into_owned(), symbol)).collect()
    }
}
