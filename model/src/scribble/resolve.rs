//! Finds what each name stands for, and the errors that show in one protocol alone.

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::limits::{self, MAX_PARTICIPANTS};
use kmc_syntax::names::quote;
use kmc_syntax::problems::{Problems, syntax};
use kmc_syntax::source::{Sources, Span};
use rustc_hash::FxHashSet;

use super::names::{Header, Kind, Names, Owner};
use super::protocols::{
    Block, Call, Import, Message, Module, Protocol, Reference, Role, Statement, Transfer, Verb, spell,
};
use super::scope::Scope;

pub(super) fn resolve<'t>(
    sources: &'t Sources,
    modules: &'t [Module],
    protocols: &mut [Protocol],
) -> Names<'t> {
    let names = Names::new(sources, modules, protocols);
    for (module, scopes) in modules.iter().zip(&names.scopes) {
        let protocols = &mut protocols[module.protocols.clone()];
        for again in 0..protocols.len() {
            let Some(problem) = scopes.protocols.duplicate(again, Code::DuplicateProtocol) else { continue };
            // Every `do` finds the first, so through it the error reaches all who use the name.
            let first = scopes.protocols.find(problem.span);
            for owner in first.into_iter().chain((!protocols[again].aux).then_some(again)) {
                protocols[owner].problems.push(problem.clone());
            }
        }
    }
    let mut delegated = Vec::new();
    for (position, protocol) in protocols.iter_mut().enumerate() {
        let (own, problems) = (&names.headers[position], &mut protocol.problems);
        let duplicates = (0..protocol.roles.len())
            .filter_map(|at| own.roles.duplicate(at, Code::DuplicateParticipant))
            .chain(
                (0..own.parameters.len()).filter_map(|at| own.parameter_names.duplicate(at, Code::Syntax)),
            );
        duplicates.for_each(|problem| problems.push(problem));
        if let Some(&beyond) = protocol.roles.get(MAX_PARTICIPANTS) {
            problems.push(limits::too_many_participants(beyond));
        }
        // Where braces went astray, so did the scope of each `rec`.
        if protocol.well_nested {
            check_continues(sources, &protocol.blocks, problems);
        }
        let mut resolver = Resolver { names: &names, own, problems, delegated: &mut delegated };
        for statement in protocol.blocks.iter_mut().flat_map(|block| &mut block.statements) {
            match statement {
                Statement::Transfer(transfer) => resolver.transfer(transfer),
                Statement::Choice { chooser: Some(chooser), .. } => resolver.role(&mut chooser.name),
                Statement::Foreach { binders, .. } => {
                    binders.iter_mut().for_each(|it| resolver.role(&mut it.role))
                }
                Statement::Do(call) => resolver.call(call),
                _ => {}
            }
        }
    }
    // A session that is handed on runs by itself, so nothing else would check it.
    delegated.into_iter().for_each(|protocol| protocols[protocol].aux = false);
    names
}

fn check_continues(sources: &Sources, blocks: &[Block], problems: &mut Problems) {
    // For each block, the outermost one that ends when it does. That is the earlier of any two.
    let mut ends_with: Vec<_> = (0..blocks.len()).collect();
    // For each block, the innermost block of a `par` or `foreach` that it is in, with the keyword.
    let mut fences = vec![None; blocks.len()];
    let statements = || blocks.iter().flat_map(|block| &block.statements);
    let labels =
        statements().filter_map(|it| if let Statement::Rec { label, .. } = it { *label } else { None });
    let labels = Scope::new(sources, labels);
    for (id, block) in blocks.iter().enumerate() {
        for (position, statement) in block.statements.iter().enumerate() {
            let is_last = position + 1 == block.statements.len();
            for &inner in statement.blocks() {
                ends_with[inner] = if is_last { ends_with[id] } else { inner };
                fences[inner] = match statement {
                    Statement::Par { .. } => Some((inner, "par")),
                    Statement::Foreach { .. } => Some((inner, "foreach")),
                    _ => fences[id],
                };
            }
            let Statement::Continue { span, label } = *statement else { continue };
            match (label.target, fences[id]) {
                _ if problems.is_full() => return,
                (Some(body), Some((fence, keyword))) if fence > body => {
                    let message = format!("{} jumps out of a `{keyword}`.", quote(sources.text(span)));
                    let help = format!("Move it after the `{keyword}`, or move the `rec` inside.");
                    problems.push(Diagnostic::error(Code::NonTailRecursion, span, message).with_help(help));
                }
                (None, _) => {
                    problems.push(labels.unknown(label.span, Code::UnboundVariable, "`rec`", "around this"))
                }
                (Some(body), _) if is_last && ends_with[id] <= body => {}
                _ => problems.push(non_tail(sources, span, "its `rec`")),
            }
        }
    }
}

pub(super) fn non_tail(sources: &Sources, span: Span, within: &str) -> Diagnostic {
    let message =
        format!("{} is not in tail position: more of {within} follows it.", quote(sources.text(span)));
    Diagnostic::error(Code::NonTailRecursion, span, message)
        .with_help("A role cannot count the rounds that it must come back to. Move what follows into the branches that end the loop.")
}

pub(super) fn self_message(sources: &Sources, verb: Verb, receiver: Span) -> Diagnostic {
    let name = quote(sources.text(receiver));
    let message = match verb {
        Verb::Send => format!("{name} sends to itself. The receiver must be another role."),
        _ => format!("{name} is both ends of this connection. One must be another role."),
    };
    Diagnostic::error(Code::SelfMessage, receiver, message).with_label("the sender")
}

/// The position of a role that has no index.
fn plain(role: &Role) -> Option<usize> {
    role.name.target.filter(|_| role.indices.is_none())
}

struct Resolver<'a, 't> {
    names: &'a Names<'t>,
    own: &'a Header<'t>,
    problems: &'a mut Problems,
    delegated: &'a mut Vec<usize>,
}

impl Resolver<'_, '_> {
    fn quote(&self, span: Span) -> String {
        quote(self.names.sources.text(span))
    }

    fn find_role(&mut self, header: &Header, span: Span, place: &str) -> Option<usize> {
        let found = header.roles.find(span);
        if found.is_none() && header.whole && !self.problems.is_full() {
            self.problems.push(header.roles.unknown(span, Code::UnknownParticipant, "role", place));
        }
        found
    }

    fn role(&mut self, role: &mut Reference) {
        role.target = self.find_role(self.own, role.span, "in this protocol");
    }

    /// The first role that is listed a second time. Members of a family are compared when they have values.
    fn distinct_roles(&mut self, roles: &mut [Role]) -> Option<Span> {
        roles.iter_mut().for_each(|role| self.role(&mut role.name));
        let mut seen = FxHashSet::default();
        roles
            .iter()
            .find(|&role| plain(role).is_some_and(|target| !seen.insert(target)))
            .map(|role| role.span)
    }

    fn protocol(&mut self, path: &[Span]) -> Option<usize> {
        let (found, (&last, qualifier)) = (self.names.protocol(path), path.split_last()?);
        if found.is_some() || self.problems.is_full() {
            return found;
        }
        let unknown = |span, message: String| Diagnostic::error(Code::UnknownProtocol, span, message);
        let (span, module) =
            (path[0].to(*qualifier.last().unwrap_or(&last)), spell(self.names.sources, qualifier));
        self.problems.push(match self.names.owner(path, Kind::Protocol) {
            Owner::Module(module) if self.names.modules[module].lost_definition => {
                unknown(last, format!("No protocol {} could be read.", self.quote(last)))
            }
            Owner::Module(module) => {
                let place = if module == last.file.0 as usize { "in this file" } else { "in that module" };
                self.names.scopes[module].protocols.unknown(last, Code::UnknownProtocol, "protocol", place)
            }
            Owner::Contested(import) => self.contested(path, import, Code::UnknownProtocol),
            Owner::Unread(_, why) => why.clone().with_related(path[0].to(last), "It is needed here."),
            Owner::Ambiguous => unknown(span, format!("Two modules are imported as {}.", quote(&module)))
                .with_help("Give one another name with `as`."),
            Owner::Unknown => unknown(span, format!("No module is imported as {}.", quote(&module)))
                .with_help(format!("Add the line {}.", quote(&format!("import {module};")))),
        });
        None
    }

    fn contested(&self, path: &[Span], import: &Import, code: Code) -> Diagnostic {
        let (sources, last) = (self.names.sources, path[path.len() - 1]);
        let (span, module, name) = (path[0].to(last), spell(sources, &import.path), sources.text(last));
        let theirs = match import.alias.is_some() || self.names.goes_by(last.file.0 as usize, &import.path) {
            true => {
                let [line, used] = [format!("import {module} as Other;"), format!("Other.{name}")];
                format!("{} and {}", quote(&line), quote(&used))
            }
            false => quote(&format!("{module}.{name}")),
        };
        let message =
            format!("{} is ambiguous: it may be of this module or of {}.", self.quote(span), quote(&module));
        Diagnostic::error(code, span, message)
            .with_related(import.span, "It is imported here.")
            .with_help(format!("Write {} for this module's, or {theirs} for the imported one.", quote(name)))
    }

    /// A session of another module is checked with that module.
    fn message(&mut self, message: &Message) {
        for (path, kind) in Kind::paths(message) {
            if let Owner::Contested(import) = self.names.owner(path, kind) {
                let code = if kind == Kind::Protocol { Code::UnknownProtocol } else { Code::UnknownName };
                self.problems.push(self.contested(path, import, code));
            }
        }
        for element in message.payload.iter().flat_map(|payload| &payload.elements) {
            if let Some(role) = element.delegated
                && let Owner::Module(module) = self.names.owner(&element.sort, Kind::Protocol)
                && module == role.file.0 as usize
                && let Some(protocol) = self.protocol(&element.sort)
            {
                self.find_role(&self.names.headers[protocol], role, "in that protocol");
                self.delegated.push(protocol);
            }
        }
    }

    fn transfer(&mut self, transfer: &mut Transfer) {
        transfer.message.iter().for_each(|message| self.message(message));
        transfer.from.iter_mut().for_each(|from| self.role(&mut from.name));
        if let Some(again) = self.distinct_roles(&mut transfer.to) {
            self.problems
                .push(syntax(again, format!("{} is listed twice as a receiver.", self.quote(again))));
        }
        let sender = transfer.from.as_ref().and_then(plain);
        if let Some(own) = transfer.to.iter().find(|&to| sender.is_some() && plain(to) == sender) {
            self.problems.push(self_message(self.names.sources, transfer.verb, own.span));
        }
    }

    fn call(&mut self, call: &mut Call) {
        call.arguments.iter().for_each(|argument| self.message(argument));
        let again = self.distinct_roles(&mut call.roles);
        let Some(target) = self.protocol(&call.path) else { return };
        let callee = &self.names.headers[target];
        if call.whole && callee.whole {
            let Some((span, message)) = self.mismatch(call, callee, again) else {
                return call.target = Some(target);
            };
            let problem = Diagnostic::error(Code::ArgumentMismatch, span, message);
            self.problems.push(problem.with_related(callee.name, "It is defined here."));
        } else if call.whole {
            // Its own error then reaches every protocol that uses it.
            (call.target, call.whole) = (Some(target), false);
        }
    }

    fn mismatch(&self, call: &Call, callee: &Header, again: Option<Span>) -> Option<(Span, String)> {
        let name = quote(&spell(self.names.sources, &call.path));
        let counts = [
            ("role", callee.roles.spans.len(), call.roles.len()),
            ("argument", callee.parameters.len(), call.arguments.len()),
        ];
        if let Some((kind, wanted, given)) = counts.into_iter().find(|(_, wanted, given)| wanted != given) {
            let plural = if wanted == 1 { "" } else { "s" };
            return Some((call.span, format!("{name} takes {wanted} {kind}{plural}, but is given {given}.")));
        }
        if let Some(again) = again {
            return Some((again, format!("{} cannot play two roles of {name}.", self.quote(again))));
        }
        call.arguments.iter().zip(&callee.parameters).find_map(|(argument, parameter)| {
            let passed_on =
                self.own.parameter_names.find_path(&argument.label).map(|at| self.own.parameters[at]);
            let is_signature =
                argument.payload.as_ref().map(|_| true).or(passed_on.map(|it| it.is_signature));
            let is_signature = is_signature.or_else(|| self.names.is_signature(&argument.label))?;
            let (wanted, given) = if is_signature { ("type", "message") } else { ("message", "type") };
            let message = format!("{name} takes a {wanted} here, but is given a {given}.");
            (is_signature != parameter.is_signature).then_some((argument.span, message))
        })
    }
}
