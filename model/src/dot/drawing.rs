//! The nodes and edges that Graphviz makes of a graph's statements.

use std::borrow::Cow;

use kmc_syntax::dot::ast::{Chain, End, Graph, Id, Statement, Subgraph};
use kmc_syntax::names::{normal, quote};
use kmc_syntax::problems::suspect;
use kmc_syntax::source::Span;
use kmc_syntax::tree::AstNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::look::Look;
use super::{label, whole};
use crate::builder::Builder;

pub(super) struct Node<'t> {
    /// Its first mention.
    pub name: Id<'t>,
    pub look: Look<'t>,
    /// A position in the drawing's boxes.
    pub owner: Option<usize>,
}

pub(super) struct Mention {
    pub node: u32,
    pub span: Span,
    /// Whether it only puts the node into a subgraph, as `{rank=same; 1; 2}` does.
    pub is_for_layout: bool,
}

/// Its ends are positions in the drawing's nodes, and `look` one in its looks.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub look: u32,
}

#[derive(Default)]
pub(super) struct Drawing<'t> {
    /// In order of first mention.
    pub nodes: Vec<Node<'t>>,
    pub mentions: Vec<Mention>,
    pub edges: Vec<Edge>,
    /// Each with the statement that has its label, or else that made the edge.
    pub looks: Vec<(Look<'t>, Span)>,
    /// In the graph of a whole system, the cluster of each participant, with its label.
    pub boxes: Vec<(Subgraph<'t>, Option<Id<'t>>)>,
}

/// The graph or a subgraph. One with a name goes on wherever its parent opens it again.
#[derive(Default)]
struct Scope<'t> {
    /// The defaults that it sets itself.
    node: Look<'t>,
    edge: Look<'t>,
    /// Those of its own subgraphs too. The graph itself keeps none.
    members: FxHashSet<u32>,
    /// A position in the drawing's boxes, if it is one.
    as_box: Option<usize>,
}

/// A scope that is being read, with the defaults in force.
#[derive(Clone, Copy, Default)]
struct Open<'t> {
    scope: usize,
    node: Look<'t>,
    edge: Look<'t>,
    is_end_of_edge: bool,
}

struct Reader<'a, 's, 't> {
    builder: &'a mut Builder<'s>,
    drawing: Drawing<'t>,
    is_strict: bool,
    is_whole_system: bool,
    nodes: FxHashMap<String, u32>,
    scopes: Vec<Scope<'t>>,
    /// By parent and name.
    subgraphs: FxHashMap<(usize, Cow<'t, str>), usize>,
    open: Vec<Open<'t>>,
    /// The edges that a later statement can mean, by their ends and any key.
    edges: FxHashMap<(u32, u32, Option<usize>), usize>,
    keys: FxHashMap<Cow<'t, str>, usize>,
}

pub(super) fn read<'t>(graph: Graph<'t>, is_whole_system: bool, builder: &mut Builder) -> Drawing<'t> {
    let (drawing, nodes, subgraphs, edges, keys) = Default::default();
    let (scopes, open, is_strict) = (vec![Scope::default()], vec![Open::default()], graph.is_strict());
    let mut reader =
        Reader { builder, drawing, is_strict, is_whole_system, nodes, scopes, subgraphs, open, edges, keys };
    let is_note = |statement: &Statement| is_whole_system && whole::note(*statement).is_some();
    graph.statements().filter(|it| !is_note(it)).for_each(|statement| reader.statement(statement));
    reader.drawing
}

impl<'t> Reader<'_, '_, 't> {
    fn here(&mut self) -> (&mut Open<'t>, &mut Scope<'t>) {
        let open = self.open.last_mut().expect("the graph itself stays open");
        let scope = &mut self.scopes[open.scope];
        (open, scope)
    }

    fn statement(&mut self, statement: Statement<'t>) {
        self.builder
            .problems
            .extend(whole::note(statement).map(|it| whole::misplaced(it, self.is_whole_system)));
        match statement {
            Statement::Chain(chain) => self.chain(chain, statement.is_whole()),
            Statement::Setting(setting) => self.label_box(Look::of(setting.attribute().into_iter())),
            Statement::Defaults(defaults) if statement.is_whole() => {
                let (look, (open, scope)) = (Look::of(defaults.attributes()), self.here());
                if defaults.is_for("edge") {
                    (open.edge, scope.edge) = (look.over(open.edge), look.over(scope.edge));
                } else if defaults.is_for("node") {
                    (open.node, scope.node) = (look.over(open.node), look.over(scope.node));
                } else {
                    self.label_box(look);
                }
            }
            Statement::Defaults(_) => {}
        }
    }

    fn label_box(&mut self, look: Look<'t>) {
        if let (Some(position), Some(label)) = (self.here().1.as_box, look.label) {
            self.drawing.boxes[position].1 = Some(label);
        }
    }

    /// Gives its scope.
    fn subgraph(&mut self, subgraph: Subgraph<'t>, is_end_of_edge: bool) -> usize {
        let (parent, new) = (*self.here().0, self.scopes.len());
        let known = |name: Id<'t>| *self.subgraphs.entry((parent.scope, name.spelling())).or_insert(new);
        let scope = subgraph.name().map_or(new, known);
        if scope == new {
            let is_box = self.is_whole_system && parent.scope == 0 && subgraph.is_cluster();
            self.scopes
                .push(Scope { as_box: is_box.then_some(self.drawing.boxes.len()), ..Scope::default() });
            self.drawing.boxes.extend(is_box.then_some((subgraph, None)));
        }
        let (node, edge) =
            (self.scopes[scope].node.over(parent.node), self.scopes[scope].edge.over(parent.edge));
        self.open.push(Open { scope, node, edge, is_end_of_edge: is_end_of_edge || parent.is_end_of_edge });
        subgraph.statements().for_each(|statement| self.statement(statement));
        self.open.pop();
        scope
    }

    fn mention(&mut self, name: Id<'t>, is_end_of_edge: bool) -> u32 {
        let (open, nodes) = (*self.here().0, &mut self.drawing.nodes);
        let node = *self.nodes.entry(normal(&name.spelling()).into_owned()).or_insert_with(|| {
            nodes.push(Node { name, look: open.node, owner: None });
            nodes.len() as u32 - 1
        });
        let (span, is_body) = (name.inside(), open.scope == 0 || self.scopes[open.scope].as_box.is_some());
        let is_for_layout = !(is_end_of_edge || open.is_end_of_edge || is_body);
        self.drawing.mentions.push(Mention { node, span, is_for_layout });
        if let Some(owner) = self.open.get(1).and_then(|outer| self.scopes[outer.scope].as_box)
            && *nodes[node as usize].owner.get_or_insert(owner) != owner
        {
            self.builder.problems.push(whole::shared(name));
        }
        for open in self.open[1..].iter().rev() {
            if !self.builder.spend(1, span) || !self.scopes[open.scope].members.insert(node) {
                break;
            }
        }
        node
    }

    fn chain(&mut self, chain: Chain<'t>, is_whole: bool) {
        let is_edge = chain.ends().nth(1).is_some();
        let end = |end| match end {
            End::States(states) => (states.names().map(|name| self.mention(name, is_edge)).collect(), None),
            End::Subgraph(subgraph) => (Vec::new(), Some(self.subgraph(subgraph, is_edge))),
        };
        let mut ends: Vec<(Vec<u32>, _)> = chain.ends().map(end).collect();
        let (own, span) = (Look::of(chain.attributes()), chain.span());
        if !is_whole {
            return;
        }
        if !is_edge {
            for &node in ends.iter().flat_map(|end| &end.0) {
                let look = &mut self.drawing.nodes[node as usize].look;
                *look = own.over(*look);
            }
            let misplaced = own.label.filter(|_| !self.is_whole_system).and_then(label::on_a_state);
            return self.builder.problems.extend(misplaced);
        }
        for (nodes, scope) in &mut ends {
            if let Some(members) = scope.map(|scope| &self.scopes[scope].members)
                && self.builder.spend(members.len(), span)
            {
                nodes.extend(members);
                nodes.sort_unstable();
            }
        }
        let key = chain.attributes().filter(|it| it.0 == "key").last().map(|(_, key)| {
            let new = self.keys.len();
            *self.keys.entry(key.spelling()).or_insert(new)
        });
        let (look, defaults) = (self.drawing.looks.len() as u32, self.here().0.edge);
        self.drawing.looks.push((own.over(defaults), span));
        let mut restyled = FxHashMap::default();
        for step in ends.windows(2) {
            let (sources, targets) = (&step[0].0, &step[1].0);
            if !self.builder.spend(sources.len().saturating_mul(targets.len()), span) {
                return;
            }
            for (&from, &to) in sources.iter().flat_map(|from| targets.iter().map(move |to| (from, to))) {
                let Some(known) = self.edge(Edge { from, to, look }, key, span) else { continue };
                let old = self.drawing.edges[known].look;
                if old < look {
                    self.drawing.edges[known].look =
                        *restyled.entry(old).or_insert_with(|| self.restyle(old, own, span));
                }
            }
        }
    }

    /// Adds an edge, or else gives the position of the earlier one that it stands for.
    fn edge(&mut self, edge: Edge, key: Option<usize>, span: Span) -> Option<usize> {
        let (Edge { from, to, .. }, new) = (edge, self.drawing.edges.len());
        if self.is_strict || key.is_some() {
            if let Some(&known) = self.edges.get(&(from, to, key)) {
                return Some(known);
            }
            if self.is_strict && *self.edges.entry((from, to, None)).or_insert(new) != new {
                let message = "This edge is left out: a `strict` graph has one edge from a state to another, \
                               and the first has another key.";
                self.builder.problems.push(suspect(span, message).with_help("Remove `strict` to keep both."));
                return None;
            }
            self.edges.insert((from, to, key), new);
        }
        self.drawing.edges.push(edge);
        None
    }

    /// A look with the attributes of a later statement.
    fn restyle(&mut self, look: u32, own: Look<'t>, span: Span) -> u32 {
        // A look takes the room of several edges, and comparing labels takes time.
        let (old, first) = self.drawing.looks[look as usize];
        let size = |label: Option<Id>| label.map_or(0, |it| it.span().range().len());
        if !self.builder.spend(8 + (size(old.label) + size(own.label)) / 16, span) {
            return look;
        }
        if let Some((lost, kept)) = old.label.map(Id::text).zip(own.label)
            && !lost.plain.is_empty()
            && lost.plain != kept.text().plain
        {
            let (why, help) = match self.is_strict {
                true => ("A `strict` graph has one edge from a state to another", "Remove `strict`"),
                false => ("These edges have the same ends and the same `key`", "Give them different keys"),
            };
            let message = format!("{why}, so this label replaces {}.", quote(&lost.plain));
            let problem = suspect(kept.inside(), message).with_related(first, "This action is left out.");
            self.builder.problems.push(problem.with_help(format!("{help} to keep both.")));
        }
        self.drawing.looks.push((own.over(old), if own.label.is_some() { span } else { first }));
        self.drawing.looks.len() as u32 - 1
    }
}
