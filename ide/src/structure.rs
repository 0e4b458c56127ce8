//! The nesting of a text: what can be folded, and how a selection grows.

use std::cmp::Reverse;

use kmc_model::Lowered;
use kmc_syntax::kmc::ast::{AstNode, Item};
use kmc_syntax::kmc::{Node, SyntaxKind};
use kmc_syntax::source::{FileId, Span};

use super::document::{Document, holds};

/// Some clients read a chain of selections by recursion.
const MAX_SELECTIONS: usize = 64;

/// Lines count from 0. The first stays in view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub first: usize,
    pub last: usize,
    pub is_comment: bool,
}

/// In source order, and at most one from each line.
pub fn folds(lowered: &Lowered) -> Vec<Fold> {
    let document = Document::new(lowered, FileId(0));
    let line = |offset| document.line_number(offset);
    let region = |span: &Span| {
        // An unfinished choice runs on through the blanks after it.
        let span = span.part(0..document.of(*span).trim_end().len());
        Fold { first: line(span.start), last: line(span.end), is_comment: false }
    };
    let mut folds: Vec<_> =
        lowered.symbols.regions.iter().filter(|it| it.file == document.file).map(region).collect();
    let nodes = document.tree.into_iter().flat_map(|it| it.root().descendants());
    let is_region = |it: &Node| it.kind() == SyntaxKind::Choice || Item::cast(*it).is_some();
    folds.extend(nodes.filter(is_region).map(|it| region(&it.span())));
    let is_one_paragraph = |a: &Span, b: &Span| {
        line(a.end) + 1 == line(b.start) && document.starts_line(a.start) && document.starts_line(b.start)
    };
    let paragraphs = document.comments.chunk_by(is_one_paragraph).map(|run| run[0].to(run[run.len() - 1]));
    folds.extend(paragraphs.map(|span| Fold { is_comment: true, ..region(&span) }));
    folds.retain(|fold| fold.first < fold.last);
    folds.sort_by_key(|fold| (fold.first, Reverse(fold.last)));
    folds.dedup_by_key(|fold| fold.first);
    // Where one ends on the line that the next starts on, folding it must not hide that line.
    for index in 0..folds.len() {
        if folds.binary_search_by_key(&folds[index].last, |fold| fold.first).is_ok() {
            folds[index].last -= 1;
        }
    }
    folds.retain(|fold| fold.first < fold.last);
    folds
}

/// For each offset, the spans around it, each inside the next. The last is the whole text.
pub fn selections(lowered: &Lowered, offsets: &[u32]) -> Vec<Vec<Span>> {
    let (document, symbols) = (Document::new(lowered, FileId(0)), &lowered.symbols);
    let whole = document.span(0, document.text.len() as u32);
    let mut spans = [&[whole], document.comments, &symbols.keywords].concat();
    spans.extend(symbols.occurrences.iter().flat_map(|it| [it.span].into_iter().chain(it.payload)));
    spans.retain(|span| span.file == document.file);
    let around = |&offset: &u32| {
        let mut chain: Vec<_> =
            spans.iter().copied().filter(|it| it.touches(document.file, offset)).collect();
        chain.extend([offset.saturating_sub(1), offset].into_iter().flat_map(|it| nodes_at(lowered, it)));
        chain.retain(|it| it.touches(document.file, offset));
        // Between two tokens, the one that follows is meant.
        chain.sort_by_key(|it| (it.end - it.start, it.end == offset));
        chain.dedup_by(|outer, inner| outer == inner || !holds(*outer, *inner));
        chain.drain((MAX_SELECTIONS - 1).min(chain.len().saturating_sub(1))..chain.len().saturating_sub(1));
        chain
    };
    offsets.iter().map(around).collect()
}

/// The nodes around a byte of the opened file that are worth a step of a selection.
fn nodes_at(lowered: &Lowered, offset: u32) -> Vec<Span> {
    use SyntaxKind::{Choice, Error, Graph, Marking, Outputs, Payload, Process, Rec, Transition};
    if let Some(tree) = lowered.scribble(FileId(0)) {
        use kmc_syntax::scribble::SyntaxKind::{
            Block, Call, Choice, Continue, Foreach, Message, Par, Protocol, Rec, Transfer,
        };
        let path = tree.root().covering(offset);
        let wanted = path.filter(|it| {
            matches!(
                it.kind(),
                Protocol | Block | Choice | Par | Foreach | Rec | Transfer | Continue | Call | Message
            )
        });
        return wanted.map(|it| it.span()).collect();
    }
    let path: Vec<_> = Document::new(lowered, FileId(0))
        .tree
        .into_iter()
        .flat_map(|it| it.root().covering(offset))
        .collect();
    let is_wanted = |nodes: &&[Node]| match (nodes[0].kind(), nodes[1].kind()) {
        (outer, Process) => outer == Choice,
        (Transition, _) | (_, Error | Payload | Rec | Outputs | Graph | Marking) => false,
        _ => true,
    };
    path.windows(2).filter(is_wanted).map(|nodes| nodes[1].span()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{Fixture, machines};

    /// The folds run over the lines of the marked ranges.
    #[track_caller]
    fn folds_at(text: &str) {
        let fixture = Fixture::new(text);
        let line = |offset| fixture.lowered.sources.files[0].line_of(offset);
        let mut expected: Vec<_> = fixture.marked.iter().map(|it| (line(it.start), line(it.end))).collect();
        expected.sort();
        assert_eq!(
            folds(&fixture.lowered).iter().map(|it| (it.first, it.last)).collect::<Vec<_>>(),
            expected
        );
    }

    #[track_caller]
    fn grows(text: &str) {
        Fixture::new(text).assert_marks(|lowered, at| selections(lowered, &[at.start]).remove(0));
    }

    #[test]
    fn definitions_choices_and_comments_fold() {
        folds_at(
            "«-- a\n-- b»\n\n-- c\n«A: {\n B!a; «{\n B!b; end\n }»,\n B!c; end\n}»\nB: {A?a; end} -- d\n«/* e\n*/»",
        );
        folds_at("«.outputs\n.state graph\n.marking q\n.end»\n\n«.outputs\n.state graph\nq 0 !»\n\n");
        folds_at("«A:\n «{B!a; end,\n B!b;»»\n\n");
        folds_at("«A: {\n B!a; «{\n B!b; end»\n }, B!c; «{\n B!d; end\n}»}»");
    }

    #[test]
    fn blocks_declarations_and_assertions_fold() {
        folds_at(
            "«Go =\n «for i: 1..2 {\n A!m\n }»;\n end»\n«assert never\n A@end»\n«queue q (\n go)»\nA: end",
        );
    }

    #[test]
    fn a_selection_grows_from_the_name_to_the_file() {
        grows("««A: B!a; «{B!b; end, ««B!«m<«in$0t»>»»; end»}»»\nB: end»");
        grows(&format!(
            "«{}»",
            machines("«q0 B ! «$0m» q1»\n", "")
                .replacen(".outputs", "«.outputs", 1)
                .replacen(".end", ".end»", 1)
        ));
        grows("«$0»");
        grows("««Go(n: 0..3) = «when «(«««$0n» * 2» + 1»)»»; end»\nA: end»");
    }
}
