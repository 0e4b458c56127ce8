//! A participant's module: its states as types, and their steps as methods.

use std::collections::BTreeSet;

use super::Export;
use super::names::{quoted, string};
use super::payloads::Payloads;
use super::steps::Verb;
use super::typestates::{Named, Role, Typestate};

/// These lints judge the model's names and the user's payloads, or what the user leaves unused.
const ALLOWED: &str = "dead_code, unused_imports, clippy::enum_variant_names, clippy::large_enum_variant,
    clippy::len_without_is_empty, clippy::module_inception, clippy::new_ret_no_self, clippy::self_named_constructors,
    clippy::should_implement_trait, clippy::too_many_arguments, clippy::upper_case_acronyms, clippy::wrong_self_convention";

pub struct Module<'a> {
    pub export: &'a Export<'a>,
    pub payloads: &'a Payloads<'a>,
    pub role: &'a Role<'a>,
}

impl Module<'_> {
    pub fn text(&self, name: &str) -> String {
        let role = self.role;
        let mut items = vec![
            "use super::runtime::endpoint::{Attempt, Endpoint, Error, Incoming, unpack};\n\
             use super::runtime::monitor::{self, Monitor};\n"
                .to_owned()
                + if self.payloads.is_empty() {
                    "use super::model;\n"
                } else {
                    "use super::{model, payload};\n"
                },
            format!("/// Where it starts.\npub type Start = {};\n", self.type_name(&role.start)),
            format!(
                "pub(super) fn start(endpoint: Endpoint) -> Start {{\n    {}(endpoint)\n}}\n",
                self.maker(&role.start)
            ),
            self.monitor(),
        ];
        for typestate in &role.types {
            items.extend(self.typestate(typestate));
        }
        items.extend(role.unions.iter().map(|(targets, name)| self.union(name, targets)));
        format!(
            "/// The states of {}{}.\n#[rustfmt::skip]\n#[allow({ALLOWED})]\npub mod {name} {{\n{}}}\n",
            if role.is_family { "each " } else { "" },
            quoted(role.name),
            indented(&items.join("\n"))
        )
    }

    fn monitor(&self) -> String {
        let (first, count) = (self.role.members[0].index(), self.role.members.len());
        let doc = "/// A state machine for code that has its own transport";
        match self.role.is_family {
            true => format!(
                "{doc}, if there is such a member.\npub fn monitor(index: i64) -> Option<Monitor> {{\n    \
                 monitor::start_member(&model::PROTOCOL, {first}..{}, index)\n}}\n",
                first + count
            ),
            false => format!(
                "{doc}.\npub fn monitor() -> Monitor {{\n    monitor::start(&model::PROTOCOL, {first})\n}}\n"
            ),
        }
    }

    fn type_name(&self, targets: &BTreeSet<usize>) -> &str {
        self.role
            .unions
            .get(targets)
            .unwrap_or_else(|| &self.role.types[targets.first().copied().unwrap_or_default()].name)
    }

    /// The function from an endpoint to that type.
    fn maker(&self, targets: &BTreeSet<usize>) -> String {
        format!("{}{}", self.type_name(targets), if targets.len() > 1 { "::of" } else { "" })
    }

    fn union(&self, name: &str, targets: &BTreeSet<usize>) -> String {
        let names = || targets.iter().map(|&it| &*self.role.types[it].name);
        let variants: String =
            names().map(|it| format!("    /// See [`{it}`].\n    {it}({it}),\n")).collect();
        let arms = arms(names().map(|it| (it, format!("Self::{it}({it}(endpoint))"))));
        let of =
            function("fn of(endpoint: Endpoint) -> Self", &format!("match endpoint.state().of {{\n{arms}}}"));
        format!(
            "/// One of these states, as the numbers decide.\n#[derive(Debug)]\n#[must_use]\n\
             pub enum {name} {{\n{variants}}}\n\nimpl {name} {{\n{}}}\n",
            indented(&of)
        )
    }

    fn typestate(&self, typestate: &Typestate) -> Vec<String> {
        let Typestate { name, steps, .. } = typestate;
        let about = if steps.is_empty() {
            "/// An end.\n#[derive(Debug)]".to_owned()
        } else {
            let span = self.export.words.model.state(typestate.places[0]).span;
            format!("/// The state at {}.\n#[derive(Debug)]\n#[must_use]", self.export.line(span))
        };
        let mut items = vec![format!("{about}\npub struct {name}(Endpoint);\n")];

        let (incoming, outgoing): (Vec<_>, Vec<_>) = steps.iter().partition(|it| it.step.shape.is_incoming());
        let mut methods = Vec::new();
        if self.role.is_family {
            let index = "/// Which member this is.\npub fn index(&self) -> i64";
            methods.push(function(index, "self.0.participant().index.unwrap_or_default()"));
        }
        for (position, (method, value)) in typestate.values.iter().enumerate() {
            let head = format!("/// The present value of {}.\npub fn {method}(&self) -> i64", quoted(value));
            methods.push(function(&head, &format!("self.0.state().values[{position}]")));
        }
        methods.extend(outgoing.iter().flat_map(|step| self.methods(step)));
        if outgoing.iter().any(|it| it.step.shape.verb == Verb::Send) {
            let head = "/// Waits until a send would not wait. Cancel safe.\npub async fn writable(&self)";
            methods.push(function(head, "self.0.writable(None).await;"));
        }
        if let Some(event) = &typestate.event {
            methods.extend(self.receiving(typestate, event));
        }
        items.extend(
            (!methods.is_empty()).then(|| format!("impl {name} {{\n{}}}\n", indented(&methods.join("\n")))),
        );
        items.extend(typestate.event.as_ref().map(|event| self.event(name, event, &incoming)));
        items
    }

    /// The one that takes a step, and those that ask about it.
    fn methods(&self, named: &Named) -> Vec<String> {
        let Named { name, step, targets, .. } = named;
        let (next, maker, key) = (self.type_name(targets), self.maker(targets), string(name));
        let names: Vec<_> = step.shown.iter().map(|&at| number_name(named, at)).collect();
        let (numbers, parameters) =
            (names.join(", "), names.iter().map(|it| format!(", {it}: i64")).collect::<String>());
        let payload_type = step.shape.payload.map(|it| self.payloads.path(it));
        let (payload, all, unsent) = match &payload_type {
            Some(it) => ("payload", format!("{parameters}, payload: {it}"), format!(", {it}")),
            None => ("()", parameters.clone(), String::new()),
        };
        let (keyword, result, body) = match step.shape.verb {
            Verb::Send if named.is_contested => (
                "async fn",
                format!("Attempt<{next}, Self{unsent}>"),
                format!("self.0.attempt({key}, &[{numbers}], {payload}, {maker}, Self).await"),
            ),
            Verb::Send => (
                "async fn",
                next.into(),
                format!("self.0.send({key}, &[{numbers}], {payload}).await.map({maker})"),
            ),
            Verb::Else => {
                ("fn", format!("Attempt<{next}, Self>"), format!("self.0.otherwise({key}, {maker}, Self)"))
            }
            _ => ("fn", next.into(), format!("self.0.take({key}, &[{numbers}]).map({maker})")),
        };
        let condition = named.question.as_ref().map(|it| format!(", if [`Self::{it}`]")).unwrap_or_default();
        let notation = quoted(&step.shape.notation());
        let head =
            format!("/// {notation}{condition}.\npub {keyword} {name}(self{all}) -> Result<{result}, Error>");
        let question = named.question.as_ref().map(|it| {
            let head =
                format!("/// Whether the numbers allow {notation}.\npub fn {it}(&self{parameters}) -> bool");
            function(&head, &format!("self.0.step({key}, &[{numbers}]).is_ok()"))
        });
        let room = named.room.as_ref().map(|it| {
            let head = format!("/// Waits until {notation} would not wait. Cancel safe.\npub async fn {it}(&self{parameters})");
            function(&head, &format!("self.0.writable(Some(({key}, &[{numbers}]))).await;"))
        });
        [function(&head, &body)].into_iter().chain(question).chain(room).collect()
    }

    fn receiving(&self, typestate: &Typestate, event: &str) -> Vec<String> {
        let receives = |&place| {
            self.export
                .automata
                .steps(place)
                .iter()
                .any(|&id| super::automata::is_incoming(self.export.words.action_of(id)))
        };
        let is_guarded = !typestate.places.iter().all(receives);
        let condition = if is_guarded { ", if [`Self::can_recv`]" } else { "" };
        let head = format!(
            "/// Waits for what comes next{condition}.\npub async fn recv(self) -> Result<{event}, Error>"
        );
        let mut methods = vec![function(&head, &format!("self.0.recv().await.map({event}::of)"))];
        if !typestate.steps.iter().all(|it| it.step.shape.is_incoming()) {
            let head = format!(
                "/// Takes what has come, without waiting.\npub fn try_recv(self) -> Result<Attempt<{event}, Self>, Error>"
            );
            methods.push(function(&head, &format!("self.0.try_recv({event}::of, Self)")));
        }
        let head = "/// Whether the numbers allow a receive.\npub fn can_recv(&self) -> bool";
        methods.extend(is_guarded.then(|| function(head, "self.0.can_recv()")));
        let head = "/// Waits until `recv` would not wait. Cancel safe.\npub async fn readable(&self)";
        methods.push(function(head, "self.0.readable().await;"));
        methods
    }

    /// The function that makes a variant of what was read.
    fn event_maker(&self, steps: &[&Named]) -> String {
        let variant = |Named { name, step, targets, .. }: &Named| {
            let numbers = step.shown.iter().map(|at| format!("got.step.numbers[{at}]"));
            let payload = step.shape.payload.map(|_| "unpack(got.payload)".to_owned());
            let fields: Vec<_> =
                numbers.chain(payload).chain([format!("{}(got.next)", self.maker(targets))]).collect();
            format!("Self::{name}({})", fields.join(", "))
        };
        let result = match steps {
            [only] => variant(only),
            _ => {
                format!("match got.step.name {{\n{}}}", arms(steps.iter().map(|it| (&*it.name, variant(it)))))
            }
        };
        function("fn of(got: Incoming) -> Self", &result)
    }

    fn event(&self, state: &str, event: &str, steps: &[&Named]) -> String {
        let variant = |Named { name, step, targets, .. }: &&Named| {
            let numbers = step.shown.iter().map(|_| "i64".to_owned());
            let payload = step.shape.payload.map(|it| self.payloads.path(it));
            let fields: Vec<_> = numbers.chain(payload).chain([self.type_name(targets).to_owned()]).collect();
            format!("    /// {}\n    {name}({}),\n", quoted(&step.shape.notation()), fields.join(", "))
        };
        // A payload need not be `Debug`.
        let derive =
            if steps.iter().all(|it| it.step.shape.payload.is_none()) { "#[derive(Debug)]\n" } else { "" };
        let variants: String = steps.iter().map(variant).collect();
        format!(
            "/// What [`{state}`] receives, and then the next state.\n{derive}#[must_use]\npub enum {event} {{\n{variants}}}\n\n\
             impl {event} {{\n{}}}\n",
            indented(&self.event_maker(steps))
        )
    }
}

fn number_name(Named { step, .. }: &Named, at: usize) -> String {
    match at.checked_sub(usize::from(step.shape.has_index)) {
        None => "index".into(),
        Some(_) if step.shape.arguments == 1 => "number".into(),
        Some(argument) => format!("number_{}", argument + 1),
    }
}

/// Of a `match` on a name. The last takes all the rest.
fn arms<'a>(cases: impl ExactSizeIterator<Item = (&'a str, String)>) -> String {
    let last = cases.len() - 1;
    let arm = |(at, (name, value)): (usize, (&str, String))| {
        format!("    {} => {value},\n", if at == last { "_".into() } else { string(name) })
    };
    cases.enumerate().map(arm).collect()
}

fn function(head: &str, body: &str) -> String {
    format!("{head} {{\n{}}}\n", indented(body))
}

pub fn indented(text: &str) -> String {
    text.lines().map(|line| if line.is_empty() { "\n".into() } else { format!("    {line}\n") }).collect()
}
