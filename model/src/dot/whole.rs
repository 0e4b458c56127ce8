//! The graph of a whole system, as `export --to dot` writes it: a box for each participant, and a note
//! with the declarations.

use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::dot::Parse;
use kmc_syntax::dot::ast::{End, Graph, Id, Statement};
use kmc_syntax::kmc::{self, parse_declaration};
use kmc_syntax::names::quote;
use kmc_syntax::problems::{Problems, suspect, syntax};

use super::look::Look;

pub(super) fn is_whole_system(graph: Graph) -> bool {
    let is_box = |statement| {
        let Statement::Chain(chain) = statement else { return false };
        chain.ends().any(|end| matches!(end, End::Subgraph(it) if it.is_cluster()))
    };
    graph.name().is_some_and(|name| name.spelling() == "system") && graph.statements().any(is_box)
}

/// The label of `declarations [label=...]`.
pub(super) fn note(statement: Statement<'_>) -> Option<Id<'_>> {
    let Statement::Chain(chain) = statement else { return None };
    let mut ends = chain.ends();
    let (Some(End::States(states)), None) = (ends.next(), ends.next()) else { return None };
    Look::of(chain.attributes()).label.filter(|_| states.names().map(Id::spelling).eq(["declarations"]))
}

/// One for each line of each note.
pub(crate) fn declarations(parse: &Parse, problems: &mut Problems) -> Vec<kmc::Parse> {
    let graphs = parse.root().children::<Graph>().filter(|&graph| is_whole_system(graph));
    let mut all = Vec::new();
    for (position, label) in graphs.flat_map(|graph| graph.statements().filter_map(note).enumerate()) {
        if position > 0 {
            let message = "This label would replace the declarations before it.";
            problems.push(
                syntax(label.inside(), message)
                    .with_help("Put them all in one label, with `\\l` after each."),
            );
        }
        let mut is_in_line = false;
        for (text, span) in label.pieces() {
            let lines =
                text.split("\\l").flat_map(|it| it.split("\\n")).flat_map(|it| it.split(['\n', '\r']));
            for (position, line) in lines.enumerate() {
                is_in_line &= position == 0;
                if line.trim().is_empty() {
                    continue;
                }
                let start = line.as_ptr() as usize - text.as_ptr() as usize;
                let span = span.part(start..start + line.len());
                if std::mem::replace(&mut is_in_line, true) {
                    problems.push(syntax(
                        span,
                        "Expected `\\l` before this: a declaration cannot be joined by `+`.",
                    ));
                    continue;
                }
                let tree = parse_declaration(parse.text(), span);
                problems.extend(tree.errors().iter().cloned());
                all.push(tree);
            }
        }
    }
    all
}

/// In the graph of one role, the node may well be a state.
pub(super) fn misplaced(label: Id, is_whole_system: bool) -> Diagnostic {
    let problem = if is_whole_system { syntax } else { suspect };
    problem(label.inside(), "These declarations are not read here.")
        .with_help("They belong at the top level of a graph called `system`, or in a `.kmc` file that includes the graphs.")
}

pub(super) fn shared(node: Id) -> Diagnostic {
    syntax(node.inside(), format!("{} is a state of another participant.", quote(&node.spelling())))
        .with_help("A node's name counts in the whole graph, so each cluster needs names of its own.")
}
