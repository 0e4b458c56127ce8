//! From Graphviz graphs to automata. A `digraph` is one role, or else a whole system.

mod automaton;
mod drawing;
mod label;
mod look;
mod whole;

use kmc_syntax::dot::ast::{Graph, Id};
use kmc_syntax::dot::{Parse, SyntaxKind};
use kmc_syntax::names::quote;
use kmc_syntax::problems::syntax;
use kmc_syntax::source::SourceFile;
use kmc_syntax::tree::AstNode;

use self::automaton::Part;
pub(crate) use self::whole::declarations;
use super::builder::Builder;

/// The name that tools give a graph when they have no better one.
const ANONYMOUS: &str = "G";

/// Adds the graphs of one file to `builder`.
pub(super) fn lower(file: &SourceFile, parse: &Parse, builder: &mut Builder) {
    if let Some(symbols) = builder.symbols() {
        symbols.comments.extend(parse.comments());
        let keywords = parse.root().leaves().filter(|token| token.kind() == SyntaxKind::Keyword);
        symbols.keywords.extend(keywords.map(|token| token.span()));
    }
    parse.errors().iter().for_each(|error| builder.problems.push(error.clone()));
    builder.lost_definition |= parse.lost_definition();
    for graph in parse.root().children::<Graph>().filter(|graph| graph.is_opened()) {
        let added =
            if whole::is_whole_system(graph) { system(graph, builder) } else { role(file, graph, builder) };
        if !added {
            return;
        }
    }
}

/// False beyond the limit on participants.
fn role(file: &SourceFile, graph: Graph, builder: &mut Builder) -> bool {
    let name = graph.name().map(|name| name.text().plain).unwrap_or_default();
    let named = !name.is_empty() && name != ANONYMOUS;
    let stem = file.path.file_stem().unwrap_or_default().to_string_lossy();
    let header = graph.name().map(Id::inside).or(graph.keyword().map(|it| it.span())).unwrap_or_default();
    if !builder.participant(Some(if named { &name } else { &stem }), header) {
        return false;
    }
    let draft = builder.current();
    (draft.named, draft.alias, draft.span) = (named, (name == ANONYMOUS).then_some(ANONYMOUS), graph.span());
    let mut drawing = drawing::read(graph, false, builder);
    let (mentions, edges) = (std::mem::take(&mut drawing.mentions), std::mem::take(&mut drawing.edges));
    automaton::lower(&drawing, Part { mentions, edges }, builder);
    true
}

/// Likewise.
fn system(graph: Graph, builder: &mut Builder) -> bool {
    let mut drawing = drawing::read(graph, true, builder);
    let mut parts: Vec<_> = drawing.boxes.iter().map(|_| Part::default()).collect();
    let owner = |node: u32| drawing.nodes[node as usize].owner;
    for node in drawing.nodes.iter().filter(|node| node.owner.is_none()) {
        let message = format!("{} is in no participant's cluster.", quote(&node.name.spelling()));
        builder.problems.push(syntax(node.name.inside(), message));
    }
    for mention in drawing.mentions.drain(..) {
        if let Some(owner) = owner(mention.node) {
            parts[owner].mentions.push(mention);
        }
    }
    for edge in drawing.edges.drain(..) {
        match owner(edge.from).zip(owner(edge.to)) {
            Some((from, to)) if from == to => parts[from].edges.push(edge),
            Some(_) => {
                let span = drawing.looks[edge.look as usize].1;
                builder.problems.push(syntax(span, "This edge joins the states of two participants."));
            }
            None => {}
        }
    }
    for (&(cluster, label), part) in drawing.boxes.iter().zip(parts) {
        let header = label.or(cluster.name()).map_or(cluster.span(), Id::inside);
        let unnamed = || syntax(header, "Expected the participant's name, as in `label=\"Client\"`.").into();
        let label = label.filter(|it| !it.inside().is_empty()).ok_or_else(unnamed);
        let name = match label.and_then(label::text) {
            Ok(name) => name.plain,
            Err(problem) => {
                builder.problems.push(*problem);
                builder.lost_definition = true;
                continue;
            }
        };
        if !builder.participant(Some(&name), header) {
            return false;
        }
        // The label may be where the cluster is opened again.
        builder.current().span = cluster.span().to(header.max(cluster.span().after()));
        automaton::lower(&drawing, part, builder);
    }
    true
}
