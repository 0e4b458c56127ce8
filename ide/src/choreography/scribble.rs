//! The text of a protocol.

use std::collections::BTreeSet;
use std::sync::Arc;

use kmc_checker::v2::ParticipantId;
use kmc_model::Model;
use kmc_report::print;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::{Protocols, Statement};
use super::effort::Effort;
use super::graph::{Graph, Node, NodeId, START};
use super::machine::Machine;
use super::names::{Names, Taken, title_case};
use super::obstacle::Attempt;

pub(super) fn write(
    model: &Model,
    machines: &[Machine],
    graph: &Graph,
    protocols: &Protocols,
    names: &Names,
    effort: &Effort,
) -> Attempt<String> {
    let (text, taken) = (declarations(model, machines, names), names.taken.clone());
    let (headers, labels) = Default::default();
    let mut printer = Printer { model, graph, names, effort, text, taken, headers, labels };
    for &(start, _) in protocols {
        let name = if start == START { names.protocol.clone() } else { printer.name(start, "Part") };
        let roles = printer.roles(start)?.iter().map(|it| &*names.roles[it.index()]).collect();
        printer.headers.insert(start, (name, roles));
    }
    for (start, body) in protocols {
        let (name, roles) = &printer.headers[start];
        let header = format!("global protocol {name}(role {}) {{", roles.join(", role "));
        let (gap, aux) =
            (if printer.text.is_empty() { "" } else { "\n" }, if *start == START { "" } else { "aux " });
        printer.blocks(0, &format!("{gap}{aux}{header}"), "", std::slice::from_ref(body))?;
    }
    Ok(printer.text)
}

/// Those that need no mark. A participant's `idle` needs none if it is idle at its start.
fn declarations(model: &Model, machines: &[Machine], names: &Names) -> String {
    if model.system.is_plain() {
        return String::new();
    }
    let mut renamed = model.clone();
    let system = Arc::make_mut(&mut renamed.system);
    system.assertions.clear();
    // Without families there is no name for a group of which only some may crash.
    system.unreliable.retain_mut(|group| group.at_most.take() != Some(0));
    for (participant, name) in renamed.participants.iter_mut().zip(&names.roles) {
        (participant.name, participant.member) = (name.clone(), None);
    }
    let idle = machines.iter().zip(&names.roles).filter(|(it, _)| it.states[it.initial].is_idle);
    let lines =
        print::declarations(&renamed).lines.into_iter().chain(idle.map(|(_, name)| format!("idle {name}")));
    lines.map(|line| format!("// kmc: {line}\n")).collect()
}

struct Printer<'a> {
    model: &'a Model,
    graph: &'a Graph,
    names: &'a Names,
    effort: &'a Effort,
    text: String,
    taken: Taken,
    /// The name and the roles of the protocol that starts at a node.
    headers: FxHashMap<NodeId, (String, Vec<&'a str>)>,
    labels: FxHashMap<NodeId, String>,
}

impl Printer<'_> {
    /// After a state of those who act there, if it has a name that says something.
    fn name(&mut self, node: NodeId, fallback: &str) -> String {
        let places = match self.graph.nodes[node] {
            Node::Send { sender, reader, .. } => vec![sender, reader],
            _ => Vec::new(),
        };
        let given = places.iter().filter_map(|&it| self.model.state(it).name.as_deref()?.split('(').next());
        let mut telling = given.filter(|name| name.chars().take_while(|c| c.is_alphabetic()).count() > 2);
        self.taken.fresh(&title_case(telling.next().unwrap_or(fallback), fallback))
    }

    /// Those who may act from a node on. The main protocol has everyone.
    fn roles(&self, start: NodeId) -> Attempt<BTreeSet<ParticipantId>> {
        let (mut roles, mut seen, mut pending) = (BTreeSet::new(), FxHashSet::default(), vec![start]);
        while let Some(node) = pending.pop() {
            self.effort.spend(4)?;
            if node == START {
                return Ok(self.model.system.participants().collect());
            } else if seen.insert(node) {
                if let Node::Send { sender, branches, .. } = &self.graph.nodes[node] {
                    roles.extend(branches.iter().map(|it| it.to).chain([sender.participant]));
                }
                pending.extend(self.graph.successors(node).chain(self.graph.blocks(node).iter().copied()));
            }
        }
        Ok(roles)
    }

    fn line(&mut self, depth: usize, line: &str) -> Attempt<()> {
        self.text.extend(std::iter::repeat_n("  ", depth).chain([line, "\n"]));
        self.effort.spend(depth + line.len())
    }

    fn blocks(&mut self, depth: usize, header: &str, joint: &str, blocks: &[Vec<Statement>]) -> Attempt<()> {
        for (position, block) in blocks.iter().enumerate() {
            self.line(depth, if position == 0 { header } else { joint })?;
            block.iter().try_for_each(|statement| self.statement(depth + 1, statement))?;
        }
        self.line(depth, "}")
    }

    fn statement(&mut self, depth: usize, statement: &Statement) -> Attempt<()> {
        let Names { roles, messages, .. } = self.names;
        match statement {
            Statement::Send(from, branch) => {
                let (from, to) = (&roles[from.index()], &roles[branch.to.index()]);
                self.line(depth, &format!("{} from {from} to {to};", messages[branch.message.index()]))
            }
            Statement::Choice(chooser, blocks) => {
                self.blocks(depth, &format!("choice at {} {{", roles[chooser.index()]), "} or {", blocks)
            }
            Statement::Par(blocks) => self.blocks(depth, "par {", "} and {", blocks),
            Statement::Rec(node, body) => {
                let label = self.name(*node, "Loop");
                let header = format!("rec {label} {{");
                self.labels.insert(*node, label);
                self.blocks(depth, &header, "", std::slice::from_ref(body))
            }
            Statement::Continue(node) => self.line(depth, &format!("continue {};", self.labels[node])),
            Statement::Do(node) => {
                let (name, roles) = &self.headers[node];
                self.line(depth, &format!("do {name}({});", roles.join(", ")))
            }
        }
    }
}
