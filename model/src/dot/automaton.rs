//! One participant, from its nodes and edges.

use kmc_checker::v2::{StateId, StateKind};
use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::dot::LABEL_EXAMPLE;
use kmc_syntax::names::{is_blank, quote};
use kmc_syntax::problems::syntax;
use kmc_syntax::source::Span;
use kmc_syntax::tree::AstNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Drawing, Edge, Mention};
use super::label::{self, Meaning};
use super::look::Look;
use crate::builder::{ActionId, Builder, Step};
use crate::dead_ends::{self, Initial};
use crate::symbols::{Role, SymbolKind};

const START_ARROW: &str = "`start [shape=point]; start -> 0`";

/// What a drawing has of one participant.
#[derive(Default)]
pub(super) struct Part {
    pub mentions: Vec<Mention>,
    pub edges: Vec<Edge>,
}

/// What the edges of one look do.
#[derive(Clone, Copy)]
enum Does {
    Exchange(ActionId),
    /// A position in the draft's extras.
    Other(usize),
    Nothing,
}

struct Lowering<'a, 's, 't> {
    drawing: &'a Drawing<'t>,
    builder: &'a mut Builder<'s>,
    /// By node.
    states: FxHashMap<u32, StateId>,
}

/// Fills in the participant that was started last.
pub(super) fn lower(drawing: &Drawing, mut part: Part, builder: &mut Builder) {
    builder.current().is_graph = true;
    let mut lowering = Lowering { drawing, builder, states: FxHashMap::default() };
    let arrow = lowering.take_start_arrow(&mut part);
    let mut mentions: Vec<_> = part.mentions.iter().map(|it| (it.span, lowering.state(it.node))).collect();
    match arrow {
        Some(arrow) => {
            let (initial, span) = (lowering.states[&arrow.to], drawing.looks[arrow.look as usize].1);
            lowering.builder.current().initial = initial;
            mentions.sort_by_key(|it| span.touches(it.0.file, it.0.start));
        }
        None => lowering.builder.problems.extend(doubtful_start(drawing, &part.mentions)),
    }
    lowering.transitions(&part.edges);
    if drawing.boxes.is_empty() {
        dead_ends::doubt(
            lowering.builder,
            &mentions,
            if arrow.is_some() { Initial::Marked } else { Initial::First },
        );
        lowering.index_states(&mentions);
    } else {
        lowering.settle_kinds();
        // A state goes by its label here, so the name of its node is no mention of it.
        let states = &lowering.builder.current().states;
        let labels: Vec<_> = states.iter().map(|it| it.span).zip((0..).map(StateId)).collect();
        lowering.index_states(&labels);
    }
}

/// A line that only arranges the picture must not change the initial state unseen.
fn doubtful_start(drawing: &Drawing, mentions: &[Mention]) -> Option<Diagnostic> {
    let (first, other) = (mentions.first()?, mentions.iter().find(|it| !it.is_for_layout)?);
    let name = |mention: &Mention| quote(&drawing.nodes[mention.node as usize].name.spelling());
    (first.node != other.node).then(|| {
        let message = format!("The initial state could be {} or {}.", name(first), name(other));
        syntax(first.span, message)
            .with_label("first, but only in a subgraph")
            .with_related(other.span, "This is the first state outside it.")
            .with_help(format!("Mention the initial state first, or point at it: {START_ARROW}."))
    })
}

impl Lowering<'_, '_, '_> {
    /// Whether an edge's label is absent, or no more than one of these words.
    fn says_only(&self, edge: &Edge, words: &[&str]) -> bool {
        const LONGEST: usize = 40;
        self.drawing.looks[edge.look as usize].0.label.is_none_or(|label| {
            let is_word = |word: &&str| label.text().plain.trim_matches(is_blank).eq_ignore_ascii_case(word);
            label.span().range().len() < LONGEST && words.iter().any(is_word)
        })
    }

    /// Removes the edge with no action that leaves a node which is less than a state, and that node.
    fn take_start_arrow(&mut self, part: &mut Part) -> Option<Edge> {
        let shown = |node: u32| {
            let node = &self.drawing.nodes[node as usize];
            node.look.shown(node.name)
        };
        let is_arrow = |edge: &Edge| {
            self.says_only(edge, &["", "start", "init", "initial"]) && shown(edge.from) > shown(edge.to)
        };
        let mut tails: FxHashSet<_> = part.edges.iter().filter(|it| is_arrow(it)).map(|it| it.from).collect();
        for edge in &part.edges {
            if tails.is_empty() {
                return None;
            }
            tails.remove(&edge.to);
            if !is_arrow(edge) {
                tails.remove(&edge.from);
            }
        }
        let arrows: Vec<_> = part.edges.extract_if(.., |edge| tails.contains(&edge.from)).collect();
        part.mentions.retain(|mention| !tails.contains(&mention.node));
        let (first, span) = (*arrows.first()?, |edge: &Edge| self.drawing.looks[edge.look as usize].1);
        if let Some(second) = arrows.iter().find(|it| it.to != first.to) {
            let problem =
                syntax(span(second), "A participant has one initial state, and this points at a second.");
            self.builder.problems.push(problem.with_related(span(&first), "This points at the first."));
        }
        Some(first)
    }

    /// States are numbered in order of first mention.
    fn state(&mut self, node: u32) -> StateId {
        if let Some(&state) = self.states.get(&node) {
            return state;
        }
        let (source, is_boxed) = (&self.drawing.nodes[node as usize], !self.drawing.boxes.is_empty());
        // `\N` is Graphviz's default, and stands for the node's name.
        let label =
            source.look.label.filter(|it| is_boxed && it.pieces().next().is_some_and(|it| it.0 != "\\N"));
        // Many nodes can have one default label, with a mark in every three bytes.
        let label = label.filter(|it| self.builder.spend(it.span().range().len() / 3, it.span()));
        let text = label.and_then(|it| label::text(it).map_err(|it| self.builder.problems.push(*it)).ok());
        let draft = self.builder.current();
        let state = match &text {
            None => draft.state(Some(source.name.text().plain.into()), source.name.inside()),
            Some(text) => {
                let (name, marks, kind) = label::of_state(&text.plain);
                let state = draft.state(Some(name.into()), text.span_of(name));
                draft.extras.marks.extend(marks.into_iter().map(|mark| (state, mark.to_owned())));
                draft.extras.kinds.extend((kind != StateKind::Ordinary).then_some((state, kind)));
                state
            }
        };
        self.states.insert(node, state);
        state
    }

    fn transitions(&mut self, edges: &[Edge]) {
        let (mut meanings, mut ids) = (FxHashMap::default(), None);
        for edge in edges {
            let (from, to) = (self.states[&edge.from], self.states[&edge.to]);
            match *meanings.entry(edge.look).or_insert_with(|| {
                let does = self.meaning(edge, edges, &mut ids);
                does.map_err(|problem| self.builder.problems.push(*problem)).unwrap_or(Does::Nothing)
            }) {
                Does::Exchange(action) => self.builder.transition(from, action, to),
                Does::Other(step) => self.builder.current().extras.steps.push((from, step, to)),
                Does::Nothing => {}
            }
        }
    }

    /// `ids` has where each edge with an `id` is written, once that is needed.
    fn meaning(
        &mut self,
        edge: &Edge,
        edges: &[Edge],
        ids: &mut Option<FxHashMap<String, Span>>,
    ) -> Result<Does, Box<Diagnostic>> {
        let (look, span) = self.drawing.looks[edge.look as usize];
        if look.is_invisible() && self.says_only(edge, &[""]) {
            return Ok(Does::Nothing);
        }
        let Some(label) = look.label else {
            let message = format!("This edge has no action. Expected a label such as {LABEL_EXAMPLE}.");
            let help = format!("The initial state is the first in the graph, or the end of {START_ARROW}.");
            return Err(syntax(span, message).with_help(help).into());
        };
        // Many statements can have one default label.
        let size = [Some(label), look.unless].into_iter().flatten().map(|it| it.span().range().len());
        if !self.builder.spend(size.sum::<usize>().saturating_sub(256) / 4, span) {
            return Ok(Does::Nothing);
        }
        let (step, source) = match label::of_edge(label, span, look.is_verbatim())? {
            Meaning::Exchange { partner, message, written } => {
                let action = self.builder.action(&partner, Some(&message), written);
                let from = self.states[&edge.from];
                self.builder.current().place(action, from);
                let id = look.is_verbatim().then(|| self.builder.message(&message));
                id.zip(self.builder.synonyms.as_mut()).into_iter().for_each(|(id, all)| all.keep_apart(id));
                return Ok(Does::Exchange(action));
            }
            Meaning::Other(step, source) => (step, source),
        };
        let step = match (step, look.unless) {
            (Step::Else(_), Some(unless)) => {
                let looks = edges.iter().map(|edge| self.drawing.looks[edge.look as usize]);
                let id = |(look, span): (Look, _)| {
                    Some((look.id.filter(|it| it.span().range().len() < 256)?.spelling().into_owned(), span))
                };
                let (ids, names) =
                    (ids.get_or_insert_with(|| looks.filter_map(id).collect()), unless.spelling());
                let unknown = |id| syntax(unless.inside(), format!("No edge here has the id {}.", quote(id)));
                let rivals =
                    names.split_whitespace().map(|id| ids.get(id).copied().ok_or_else(|| unknown(id).into()));
                let mut rivals = rivals.collect::<Result<Vec<_>, Box<Diagnostic>>>()?;
                rivals.sort_unstable();
                Step::Else(Some(rivals))
            }
            (step, _) => step,
        };
        let written = &mut self.builder.current().extras.written;
        written.push((step, source));
        Ok(Does::Other(written.len() - 1))
    }

    /// Only a state with a way on can wait, and only one without can end or be a fault.
    fn settle_kinds(&mut self) {
        let draft = self.builder.current();
        let sources = draft.transitions.iter().map(|it| it.0).chain(draft.extras.steps.iter().map(|it| it.0));
        let left: FxHashSet<_> = sources.collect();
        let is_misplaced = |it: &mut (StateId, StateKind)| left.contains(&it.0) != (it.1 == StateKind::Idle);
        let misplaced = draft.extras.kinds.extract_if(.., is_misplaced).filter(|it| it.1 != StateKind::Idle);
        let spans: Vec<_> = misplaced.map(|(state, _)| draft.states[state.index()].span).collect();
        let message = "This label says that the participant stops here, but an edge leaves the state.";
        self.builder.problems.extend(spans.into_iter().map(|span| syntax(span, message)));
    }

    fn index_states(&mut self, mentions: &[(Span, StateId)]) {
        if self.builder.symbols().is_none() {
            return;
        }
        let (states, whole) = (self.builder.current().states.clone(), self.builder.current().span);
        let mut symbols = Vec::new();
        for (state, source) in (0..).map(StateId).zip(&states) {
            let kind = |owner| SymbolKind::State { owner, state };
            // The outline has only what lies within its participant.
            let definition = Some(source.span).filter(|it| whole.touches(it.file, it.start));
            symbols.push(self.builder.local(source.name.as_deref().unwrap_or_default(), definition, kind));
        }
        for &(span, state) in mentions {
            let role = if span == states[state.index()].span { Role::Definition } else { Role::Reference };
            self.builder.mention(span, symbols[state.index()], role);
        }
    }
}
