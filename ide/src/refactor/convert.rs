//! Converts a file to the other notation. Only the definitions are replaced: whatever lies between
//! them stays, and the comments inside one move above it.

use kmc_checker::v2::{ParticipantId, System};
use kmc_model::{Lowered, Model, Notation};
use kmc_report::print::{self, Style};
use kmc_syntax::diagnostic::{Edit, Fix};
use kmc_syntax::names::{is_blank, quote};
use kmc_syntax::source::FileId;
use rustc_hash::FxHashSet;

use super::Refusal;
use crate::document::{Document, Speller};
use crate::local_types::first_abstraction;
use crate::{equivalence, trial};

/// `None` for a file in neither notation, or with nothing to convert.
pub fn file(lowered: &Lowered, file: FileId) -> Option<Result<Fix, Refusal>> {
    let (document, model) = (Document::new(lowered, file), lowered.models.first()?);
    let (style, title) = match document.notation? {
        Notation::Machines => (Style::Types, "Convert the file to local types".to_owned()),
        _ => (Style::Machines, "Convert the file to machines".to_owned()),
    };
    model.participants.iter().find(|it| it.span.file == file)?;
    Some(match edits(lowered, &document, style) {
        Ok((edits, false)) => Ok(Fix { title, edits }),
        Ok((edits, true)) => Ok(Fix { title: title + " (respells the names that they cannot hold)", edits }),
        Err(reason) => Err(Refusal { title, reason }),
    })
}

/// Also whether a participant or a message is spelt differently afterwards.
fn edits(lowered: &Lowered, document: &Document, style: Style) -> Result<(Vec<Edit>, bool), String> {
    let (model, speller) = (&lowered.models[0], Speller::new(lowered));
    if !model.is_valid() {
        return Err("Mend the errors first: what cannot be read would be lost.".into());
    }
    if let Some(span) = document.tree.and_then(|it| first_abstraction(lowered, it.root())) {
        let (what, line) = (quote(document.of(span)), document.line_number(span.start) + 1);
        return Err(format!("Machines cannot say {what}, on line {line}."));
    }
    let printed = print::system(&undeclared(model), style).map_err(|error| error.to_string())?;
    let printed =
        kmc_model::read(&kmc_model::NoFiles, Default::default(), "converted.kmc", printed.as_bytes());
    let new = &printed.models[0];
    let pairs = || model.participants.iter().zip(&new.participants);
    let spellings: FxHashSet<_> = model.messages.iter().map(|it| speller.spell(it)).collect();
    let respells = pairs().any(|(a, b)| a.name != b.name)
        || new.messages.iter().any(|it| !spellings.contains(&speller.spell(it)));
    if !new.is_valid() || (respells && pairs().any(|(it, _)| it.span.file != document.file)) {
        return Err("The other notation cannot spell the names that this file must keep.".into());
    }

    let (newline, mut edits) = (document.newline(), Vec::new());
    for (id, (old, new)) in
        model.system.participants().zip(pairs()).filter(|(_, it)| it.0.span.file == document.file)
    {
        let mut text = document.saved_comments(old.span);
        if style == Style::Types {
            text += &unreachable(model, id, document);
        }
        text += &printed.sources.text(new.span).replace('\n', newline);
        let rest = &document.text[old.span.end as usize..];
        let gap = &rest[..rest.len() - rest.trim_start_matches(is_blank).len()];
        let is_commented =
            document.comments_in(document.span(old.span.end, document.line(old.span.end).end)).first();
        let is_commented = is_commented.is_some_and(|it| it.start == old.span.end + gap.len() as u32);
        if gap.len() < rest.len() && !is_commented {
            text += &newline.repeat(2usize.saturating_sub(gap.matches(newline).count()));
        }
        edits.push(Edit { span: old.span, text });
    }
    let is_declared = !(model.declarations.is_empty() && model.assertions.is_empty());
    if is_declared && !equivalence::are_same(model, &trial::edited(lowered, &edits).models[0]) {
        return Err("Its declarations would not mean the same in the other notation.".into());
    }
    Ok((edits, respells))
}

/// The automata alone. Declarations are in comments, which stay as they are.
pub(super) fn undeclared(model: &Model) -> Model {
    let mut automata = model.system.automata.clone();
    automata.iter_mut().for_each(|it| it.kinds.clear());
    let (system, declarations, assertions) = (System::new(automata).into(), Vec::new(), Vec::new());
    Model { system, declarations, assertions, ..model.clone() }
}

/// A local type has no place for what cannot be reached, so those transitions become comments.
fn unreachable(model: &Model, id: ParticipantId, document: &Document) -> String {
    let reachable = model.system.automaton(id).reachable();
    let lost = model.system.transitions_of(id).filter(|(_, it)| !reachable[it.from.index()]);
    let comment = |(id, _)| {
        let words: Vec<_> =
            document.of(model.transition(id).span).split(is_blank).filter(|it| !it.is_empty()).collect();
        format!("-- unreachable: {}{}", words.join(" "), document.newline())
    };
    lost.map(comment).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{Fixture, machines};

    fn converted(text: &str) -> (String, String) {
        let fixture = Fixture::new(text);
        let fix = file(&fixture.lowered, FileId(0)).unwrap().unwrap();
        (fix.title, fixture.after(&fix.edits))
    }

    #[test]
    fn there_and_back_keeps_comments_and_directives() {
        let types = "-- kmc: max-bound 3\nA: rec go . /* in */ B!m<int>; go -- after\n\n-- B\nB: rec go . A?m<int>; go\n";
        let (title, there) = converted(types);
        assert_eq!(title, "Convert the file to machines");
        assert_eq!(
            there,
            "-- kmc: max-bound 3\n/* in */\n.outputs A\n.state graph\ngo B ! m<int> go\n.marking go\n.end -- after\n\n\
             -- B\n.outputs B\n.state graph\ngo A ? m<int> go\n.marking go\n.end\n"
        );
        let back = types.replace("/* in */ ", "").replace("A: ", "/* in */\nA: ");
        assert_eq!(converted(&there), ("Convert the file to local types".into(), back));
        assert_eq!(converted(&types.replace('\n', "\r\n")).1, there.replace('\n', "\r\n"));
    }

    #[test]
    fn what_a_type_cannot_hold_is_not_lost_in_silence() {
        let (title, text) = converted(&machines("q0 B ! a.b q1\nq5 B ! c q1\n", "q0 A ? a.b q1\n"));
        assert_eq!(title, "Convert the file to local types (respells the names that they cannot hold)");
        assert_eq!(text, "-- unreachable: q5 B ! c q1\nA: B!a_b; end\n\nB: A?a_b; end\n");
    }

    #[test]
    fn nothing_is_replaced_by_its_expansion() {
        let refusal = |text: &str| file(&Fixture::new(text).lowered, FileId(0)).unwrap().unwrap_err().reason;
        assert_eq!(refusal("A: end\nW[i: 1..2]: end"), "Machines cannot say `[i: 1..2]`, on line 2.");
        assert_eq!(refusal("A: Go\nGo = end"), "Machines cannot say `Go`, on line 1.");
        assert_eq!(refusal("A: B!m; end\nB: A?*; end"), "Machines cannot say `*`, on line 2.");
    }

    #[test]
    fn declarations_in_comments_stay_if_they_mean_the_same() {
        let text = |line: &str| format!("-- kmc: {line}\n{}", machines("q0 B ! m q1\n", "q0 A ? m q0\n"));
        assert_eq!(converted(&text("idle B")).1, "-- kmc: idle B\nA: B!m; end\n\nB: rec q0 . A?m; q0\n");
        let refusal =
            file(&Fixture::new(&text("assert reachable A@q1")).lowered, FileId(0)).unwrap().unwrap_err();
        assert_eq!(refusal.reason, "Its declarations would not mean the same in the other notation.");
    }

    #[test]
    fn a_text_with_errors_is_refused() {
        let refusal =
            file(&Fixture::new("A: B!m; C!m; end\nB: end").lowered, FileId(0)).unwrap().unwrap_err();
        assert_eq!(refusal.reason, "Mend the errors first: what cannot be read would be lost.");
    }
}
