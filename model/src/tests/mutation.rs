//! Sample files damaged at random, and what must hold of any text's models.

use std::path::Path;

use fastrand::Rng;
use kmc_syntax::scribble::ast::Protocol;
use kmc_syntax::source::FileId;

const PIECES: &str = "{ } ( ) < > [ ] ; , . : @ \" \\ ! ? = -> /* */ (* *) (*) // \n \r é \u{a0} 🙂 \u{1} ' \
                      par and foreach connect disconnect reliable crash within \
                      from to or choice at rec continue do role aux global protocol sig \
                      digraph label subgraph strict key + &lt; &#33; shape=point \
                      automaton state with in 7";

/// Mutants of the examples, and of the corpus where that is present, that have one of the extensions.
fn mutants(extensions: &[&str]) -> impl Iterator<Item = String> {
    let folders =
        ["../examples", "../../shared/corpus"].map(|it| Path::new(env!("CARGO_MANIFEST_DIR")).join(it));
    let folders = folders.into_iter().filter(|folder| folder.exists());
    let files =
        folders.flat_map(|folder| walkdir::WalkDir::new(folder).sort_by_file_name()).map(Result::unwrap);
    let wanted = files
        .filter(|file| extensions.iter().any(|&it| file.path().extension().is_some_and(|own| own == it)));
    let samples: Vec<_> = wanted.map(|file| std::fs::read_to_string(file.path()).unwrap()).collect();
    let cases = std::env::var("KMC_CASES").map_or(2_000, |cases| cases.parse().unwrap());
    (0..cases).map(move |seed| {
        let mut random = Rng::with_seed(seed);
        let sample = random.choice(&samples).unwrap();
        let mut words: Vec<_> = sample.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..random.usize(1..=4) {
            let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
            match random.u8(..10) {
                0 => words.truncate(at + 1),
                1 | 2 => words[at] = "",
                3 | 4 => words.swap(at, other),
                5 => words[at..].iter_mut().take(8).for_each(|word| *word = ""),
                6 => drop(words.splice(at..at, words[other..].iter().copied().take(20).collect::<Vec<_>>())),
                _ => words.insert(at, random.choice(PIECES.split(' ').collect::<Vec<_>>()).unwrap()),
            }
        }
        words.concat()
    })
}

fn assert_well_formed(name: &str, text: &str) {
    let lowered =
        std::panic::catch_unwind(|| crate::read_text(name, text)).unwrap_or_else(|_| panic!("{text}"));
    let symbols = &lowered.symbols;
    let mut spans: Vec<_> =
        symbols.occurrences.iter().map(|it| it.span).chain(symbols.regions.clone()).collect();
    assert!(!lowered.models.is_empty(), "{text}");
    assert!(symbols.symbols.iter().all(|symbol| (symbol.model as usize) < lowered.models.len()), "{text}");
    assert!(
        symbols.outline.iter().all(|it| it.span.start <= it.name.start && it.name.end <= it.span.end),
        "{text}"
    );
    let is_library = lowered.scribble(FileId(0)).is_some_and(|it| it.root().children().all(Protocol::is_aux));
    for model in &lowered.models {
        assert!(!model.is_valid() || !model.participants.is_empty() || is_library, "{text}");
        for (id, transition) in model.system.exchanges() {
            assert!(
                transition.partner != id.participant && transition.partner.index() < model.participants.len()
            );
            assert!(transition.to.index() < model.participant(id.participant).states.len());
            assert!(transition.message.index() < model.messages.len());
            spans.push(model.transition(id).message);
        }
        for problem in &model.problems {
            spans.extend(problem.related.iter().map(|it| it.span).chain([problem.span]));
            spans.extend(problem.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.span));
        }
    }
    assert!(spans.iter().all(|span| text.get(span.range()).is_some()), "{text}");
}

#[test]
fn every_mutant_of_a_protocol_lowers() {
    mutants(&["scr", "nuscr"]).for_each(|text| assert_well_formed("a.scr", &text));
}

#[test]
fn every_mutant_of_a_graph_lowers() {
    mutants(&["dot"]).for_each(|text| assert_well_formed("a.dot", &text));
}

#[test]
fn every_mutant_of_a_mcscm_model_lowers() {
    mutants(&["scm"]).for_each(|text| assert_well_formed("a.scm", &text));
}
