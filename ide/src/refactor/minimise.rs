//! Merges the equivalent states of the participant at the cursor.

use kmc_checker::v2::{ParticipantId, StateId};
use kmc_model::symbols::SymbolKind;
use kmc_model::{Lowered, Merger, Model, Notation};
use kmc_report::print::{self, Style};
use kmc_syntax::diagnostic::{Edit, Fix};
use kmc_syntax::kmc::ast::{AstNode, Machine, Participant};
use kmc_syntax::names::quote;
use kmc_syntax::source::Span;

use super::convert::undeclared;
use crate::document::{Document, holds};
use crate::local_types::first_abstraction;
use crate::{equivalence, trial};

/// `None` where there is nothing to merge, or the text could not show it.
pub fn at(lowered: &Lowered, cursor: Span) -> Option<Fix> {
    let (document, model) =
        (Document::new(lowered, cursor.file), lowered.models.first().filter(|it| it.is_valid())?);
    let id = model.system.participants().find(|&id| holds(model.participant(id).span, cursor))?;
    let edits = match document.notation? {
        Notation::Machines => machine(lowered, &document, id)?,
        _ => local_type(lowered, &document, id)?,
    };
    let edited = &trial::edited(lowered, &edits).models[0];
    let before = model.system.automaton(id).states;
    let after = edited.system.automata.get(id.index()).filter(|_| edited.is_valid())?.states;
    let is_same = document.notation == Some(Notation::Machines) || equivalence::are_same(model, edited);
    let title = format!("Minimise {} from {before} states to {after}", quote(&model.participant(id).name));
    (is_same && after < before).then_some(Fix { title, edits })
}

/// Deletes the lines of the states that go, and leads the others to the states that stay.
fn machine(lowered: &Lowered, document: &Document, id: ParticipantId) -> Option<Vec<Edit>> {
    let (model, source) = (&lowered.models[0], lowered.models[0].participant(id));
    let merger = Merger::of(model, id, &declared_states(lowered, model, id));
    let lines = document.node::<Machine>(source.span)?.transitions();
    let mut edits: Vec<Edit> = Vec::new();
    for ((index, line), transition) in (0..).zip(lines).zip(&model.system.automaton(id).transitions) {
        let target = merger.states[transition.to.index()];
        let mut edit = if merger.transitions[index as usize] != Some(index) {
            document.delete(line.span())
        } else if target != transition.to {
            Edit { span: line.target()?.span(), text: source.states[target.index()].name.clone()? }
        } else {
            continue;
        };
        edit.span.start = edit.span.start.max(edits.last().map_or(0, |last| last.span.end));
        edits.push(edit);
    }
    (merger.count() < source.states.len()).then_some(edits)
}

/// Those that a declaration names, and would miss.
fn declared_states(lowered: &Lowered, model: &Model, id: ParticipantId) -> Vec<StateId> {
    let (symbols, mut spans) = (&lowered.symbols, model.assertions.clone());
    spans.extend(model.declarations.iter().map(|it| it.span));
    spans.sort_unstable();
    let is_declared = |span: Span| {
        spans[..spans.partition_point(|it| *it <= span)].last().is_some_and(|&it| holds(it, span))
    };
    let named = symbols.occurrences.iter().filter(|it| is_declared(it.span));
    let names: rustc_hash::FxHashSet<_> = named
        .map(|it| symbols.symbol(it.symbol))
        .filter(|it| matches!(it.kind, SymbolKind::State { .. }))
        .map(|it| Some(&it.name))
        .collect();
    let states = (0..).map(StateId).zip(&model.participant(id).states);
    states.filter(|(_, it)| names.contains(&it.name.as_ref())).map(|it| it.0).collect()
}

/// Writes it anew. A tree repeats what its branches share, so only loops and twin branches get shorter.
fn local_type(lowered: &Lowered, document: &Document, id: ParticipantId) -> Option<Vec<Edit>> {
    let (model, span) = (&lowered.models[0], lowered.models[0].participant(id).span);
    if first_abstraction(lowered, document.node::<Participant>(span)?.syntax()).is_some() {
        return None;
    }
    let mut bare = undeclared(model);
    let automata = &mut std::sync::Arc::make_mut(&mut bare.system).automata;
    Merger::of(model, id, &[]).apply(&mut automata[id.index()], &mut bare.participants[id.index()]);
    let printed = print::participant(&bare, id, Style::Types).ok()?;
    let text = document.saved_comments(span) + &printed.trim_end().replace('\n', document.newline());
    Some(vec![Edit { span, text }])
}

#[cfg(test)]
mod tests {
    use crate::fixture::{Fixture, machines};

    fn minimised(text: &str) -> Option<(String, String)> {
        let fixture = Fixture::new(text);
        super::at(&fixture.lowered, fixture.cursor).map(|fix| (fix.title, fixture.after(&fix.edits)))
    }

    #[test]
    fn a_machine_keeps_its_names_its_layout_and_its_comments() {
        let echo = "q0 A ? ping q1\nq1 A ! pong q0\n";
        let long =
            "$0q0  B ! ping wait\nwait B ? pong q2 -- back\nq2 B ! ping q3\nq3 B ? /* again */ pong q0\n";
        let short = "q0  B ! ping wait\nwait B ? pong q0 -- back\n/* again */\n\n";
        let (title, text) = minimised(&machines(long, echo)).unwrap();
        assert_eq!((&*title, text), ("Minimise `A` from 4 states to 2", machines(short, echo)));
        assert_eq!(minimised(&machines(&format!("$0{short}"), echo)), None);
    }

    #[test]
    fn a_state_that_a_declaration_names_stays() {
        let lines = "$0q0 B ? a q1\nq0 B ? b q2\nq0 B ? c q3\nq0 B ? d q4\nq1 B ? e q0\nq2 B ? e q0\n";
        let text = |lines: &str| format!("-- kmc: idle A@q1\n-- kmc: idle A@q2\n{}", machines(lines, ""));
        assert_eq!(minimised(&text(lines)).unwrap().1, text(&lines[2..].replace("q4", "q3")));
    }

    #[test]
    fn a_local_type_loses_the_rounds_that_it_spells_out() {
        let reader = "\nB: rec x . A?tick; x";
        let (_, text) =
            minimised(&format!("$0A: B!tick; /* twice */ rec go . B!tick; B!tick; go{reader}")).unwrap();
        assert_eq!(text, format!("/* twice */\nA: rec go . B!tick; go{reader}"));
        for as_it_is in ["$0A: {B!tick; end, B!tock; end}", "$0A: for i: 1..2 {B!tick}; rec x . B!tick; x"] {
            assert_eq!(minimised(&format!("{as_it_is}{reader}")), None);
        }
    }
}
