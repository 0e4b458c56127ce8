//! A protocol as a flowchart for Graphviz. Messages that follow one another share a box. No colour is set,
//! so that a viewer can apply its own theme.

use kmc_checker::v2::ParticipantId;
use kmc_model::Model;
use kmc_report::export::dot::quoted;
use kmc_report::text::clip;
use kmc_report::words::Words;

use super::graph::{Branch, Graph, Node, NodeId, START};

const MAX_NAME: usize = 40;
const STYLE: &str = r#"  graph [fontname="sans-serif", nodesep=0.25, ranksep=0.28, ordering=out];
  node [fontname="sans-serif", fontsize=11, shape=box, width=0, height=0, margin="0.1,0.06"];
  edge [arrowsize=0.7];
  start [shape=point, width=0.12, height=0.12];
"#;
const CHOICE: &str = "shape=hexagon, margin=\"0.02,0.03\"";
const END: &str = "shape=point, width=0.1, height=0.1, peripheries=2";

pub(super) fn draw(model: &Model, graph: &Graph) -> String {
    let (words, text) = (Words::new(model), format!("digraph protocol {{\n{STYLE}  start -> n{START};\n"));
    let mut chart = Chart { words, graph, meetings: graph.meetings(), back_edges: graph.back_edges(), text };
    let (mut is_drawn, mut pending) = (vec![false; graph.nodes.len()], vec![(START, None)]);
    while let Some((node, join)) = pending.pop() {
        if !std::mem::replace(&mut is_drawn[node], true) {
            pending.extend(chart.node(node, join).into_iter().rev());
        }
    }
    chart.text + "}\n"
}

/// A node, and the `par` that goes on when its block ends, if any does.
type Pending = (NodeId, Option<NodeId>);

struct Chart<'a> {
    words: Words<'a>,
    graph: &'a Graph,
    meetings: Vec<bool>,
    back_edges: Vec<(NodeId, NodeId)>,
    text: String,
}

impl Chart<'_> {
    /// Draws a node, and gives those that its arrows lead to.
    fn node(&mut self, node: NodeId, join: Option<NodeId>) -> Vec<Pending> {
        let id = format!("n{node}");
        match &self.graph.nodes[node] {
            Node::Send { sender, branches, .. } if branches.len() == 1 => {
                Vec::from_iter(self.messages(&id, node, sender.participant, branches[0], join))
            }
            Node::Send { sender, branches, .. } => {
                let label = quoted(&format!("{} chooses", self.words.subject(sender.participant)));
                self.text += &format!("  {id} [{CHOICE}, label={label}];\n");
                let branch = |(position, &branch): (usize, &Branch)| {
                    self.text += &format!("  {id} -> {id}_{position};\n");
                    self.messages(&format!("{id}_{position}"), node, sender.participant, branch, join)
                };
                branches.iter().enumerate().filter_map(branch).collect()
            }
            Node::Par { blocks, next } => {
                self.text += &format!("  {id} [shape=invtrapezium, margin=0.02, label=\"in parallel\"];\n");
                blocks.iter().for_each(|block| self.text += &format!("  {id} -> n{block};\n"));
                let mut pending: Vec<_> = blocks.iter().map(|&it| (it, next.map(|_| node))).collect();
                if let Some(next) = *next {
                    self.text += &format!("  j{node} [shape=trapezium, margin=0.02, label=\"all done\"];\n");
                    pending.extend(self.arrow(&format!("j{node}"), node, next, join));
                }
                pending
            }
            Node::End => {
                self.text += &format!("  {id} [{END}];\n");
                Vec::new()
            }
        }
    }

    /// A box with a branch's message, and all that follows it up to a choice or a meeting.
    fn messages(
        &mut self,
        id: &str,
        mut node: NodeId,
        mut from: ParticipantId,
        mut branch: Branch,
        join: Option<NodeId>,
    ) -> Option<Pending> {
        let mut lines = Vec::new();
        loop {
            let [sender, reader] =
                [from, branch.to].map(|it| clip(&self.words.model.participant(it).name, MAX_NAME));
            let message = clip(self.words.model.message(branch.message), MAX_NAME);
            lines.push(quoted(&format!("{sender} → {reader}: {message}")) + r#" + "\l""#);
            match &self.graph.nodes[branch.next] {
                Node::Send { sender, branches, .. } if branches.len() == 1 && !self.meetings[branch.next] => {
                    (node, from, branch) = (branch.next, sender.participant, branches[0]);
                }
                _ => break,
            }
        }
        self.text += &format!("  {id} [label={}];\n", lines.join(" + "));
        self.arrow(id, node, branch.next, join)
    }

    fn arrow(&mut self, id: &str, from: NodeId, to: NodeId, join: Option<NodeId>) -> Option<Pending> {
        if let (Node::End, Some(par)) = (&self.graph.nodes[to], join) {
            self.text += &format!("  {id} -> j{par};\n");
            return None;
        }
        let style = if self.back_edges.binary_search(&(from, to)).is_ok() { " [style=dashed]" } else { "" };
        self.text += &format!("  {id} -> n{to}{style};\n");
        Some((to, join))
    }
}
