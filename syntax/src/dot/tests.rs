use std::sync::Arc;

use super::Parse;
use crate::source::FileId;
use crate::tree::edits;

fn parse(text: &Arc<str>, old: Option<&Parse>) -> Parse {
    super::parse(text, FileId(1), old)
}

#[test]
fn the_tree_follows_the_grammar() {
    let tree = parse(&"digraph A { x=1; edge [] 0:n -> {1, 2} [label=\"B!\" + \"m\"]\n1 -> }".into(), None);
    assert_eq!(
        tree.root().dump(),
        "SourceFile(Graph(digraph Id(A) { Setting(Id(x) = Id(1)) ; Defaults(edge [ ]) \
         Chain(States(State(Id(0) : Id(n))) -> Subgraph({ Chain(States(State(Id(1)) , State(Id(2)))) }) \
         [ Attribute(Id(label) = Id(\"B!\" + \"m\")) ]) Chain(States(State(Id(1))) ->) }))"
    );
}

#[test]
fn an_error_hides_none_in_another_statement_or_graph() {
    let text = "graph A { 0 -- 1 }\ndigraph B {\n{ 0 1 = } -> 2\n0 -- 1\ndigraph C { 0 -> ; }";
    let line =
        |error: &crate::diagnostic::Diagnostic| text[..error.span.start as usize].matches('\n').count() + 1;
    assert_eq!(parse(&"digraph { 0 -> 1 label=\"A!m\"]; }".into(), None).errors().len(), 1);
    assert_eq!(Vec::from_iter(parse(&text.into(), None).errors().iter().map(line)), [1, 3, 4, 4, 5]);
}

#[test]
fn an_edit_reparses_only_its_graph() {
    let text = |state| format!("digraph A {{ 0 -> 1 }}\ndigraph B {{ 0 -> {state} }}\ndigraph C {{ 0 }}");
    assert_eq!(edits::reused(parse, &text("1"), &text("other")), [true, false, true]);
}

#[test]
fn reparsing_equals_parsing() {
    let sample =
        "// one\nstrict digraph A {\n 0 -> 1 [label=\"B!m()\"];\n}\ndigraph { /* two */ edge [a=b] x }\n";
    let pieces = "{|}|[|]|;|=|\"|\\|/*|*/|#|\n|\r| |é|-|->|digraph |strict |subgraph|x|<|>|+|,";
    edits::reparsing_equals_parsing(parse, sample, pieces);
}
