//! Any bytes lower to models whose ids are in range and whose spans lie in their text, and the
//! command line reads the system that the editor does.
#![no_main]

use kmc_checker::v2::Peer;
use kmc_fuzz::{NAMES, lower, text_of};
use kmc_model::{NoFiles, read};
use kmc_syntax::encoding::Encoding;
use kmc_syntax::source::{FileId, Span};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = Encoding::default().decode(data);
    for name in NAMES {
        let lowered = lower(name, &text_of(name, &text));
        let inside = |span: Span| assert!(lowered.sources.file(span.file).text.get(span.range()).is_some());
        assert!(!lowered.models.is_empty());
        for model in &lowered.models {
            for (participant, automaton) in model.participants.iter().zip(&model.system.automata) {
                assert_eq!(participant.states.len(), automaton.states as usize);
                assert!(automaton.initial.0 < automaton.states);
                participant.states.iter().map(|it| it.span).chain([participant.span]).for_each(inside);
            }
            for (id, step) in model.system.transitions() {
                assert!(step.from.max(step.to).0 < model.system.automaton(id.participant).states);
                assert!(step.action.peers().iter().all(|peer| match *peer {
                    Peer::Participant(partner) => partner.index() < model.participants.len(),
                    Peer::Queue(queue) => queue.index() < model.queues.len(),
                }));
                assert!(step.action.message().is_none_or(|message| message.index() < model.messages.len()));
                let source = model.transition(id);
                [source.span, source.partner, source.message].into_iter().for_each(inside);
            }
            for problem in &model.problems {
                let edits = problem.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.span);
                problem.related.iter().map(|it| it.span).chain(edits).chain([problem.span]).for_each(inside);
            }
        }
        // The command line is given no files to include.
        if !text.contains("include") && !text.contains("import") {
            let whole = text_of(name, &text);
            let saved = read(
                &NoFiles,
                Encoding::default(),
                name,
                if whole == text { data } else { whole.as_bytes() },
            );
            assert_eq!(saved.models[0].problems, lowered.models[0].problems);
            // A text that is refused as a whole has its error and no system.
            if lowered.tree(FileId(0)).is_some() {
                assert_eq!(format!("{:?}", saved.models), format!("{:?}", lowered.models));
            }
        }
        let symbols = &lowered.symbols;
        symbols.occurrences.iter().map(|it| it.span).chain(symbols.regions.iter().copied()).for_each(inside);
        for item in &symbols.outline {
            assert!(item.span.start <= item.name.start && item.name.end <= item.span.end);
        }
    }
});
