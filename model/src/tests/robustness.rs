//! What holds of every text.

use crate::NoFiles;
use kmc_syntax::source::{SourceFile, Span};
use kmc_syntax::tree::Kind;

use super::{apply, generate, problems};
use crate::{Language, Syntax, lower};

fn assert_well_formed(text: &str) {
    let syntax = Syntax::parse(Language::Kmc, text, None);
    let lowered = std::panic::catch_unwind(|| lower(SourceFile::new("a.kmc", text), &syntax, &NoFiles));
    let lowered = lowered.unwrap_or_else(|_| panic!("{text:?}"));
    let (model, symbols) = (&lowered.models[0], &lowered.symbols);
    if syntax.kmc().is_some() {
        // Decoding drops one byte-order mark, which must not be the text's own.
        let saved = format!("\u{feff}{text}");
        let without_index = crate::read(&NoFiles, Default::default(), "a.kmc", saved.as_bytes());
        assert_eq!(format!("{:?}", without_index.models), format!("{:?}", lowered.models), "{text:?}");
    }
    let inside = |span: Span| assert!(text.get(span.range()).is_some(), "{span:?} in {text:?}");
    for (id, transition) in model.system.exchanges() {
        let states = model.system.automaton(id.participant).states;
        assert!(
            transition.from.0 < states
                && transition.to.0 < states
                && (transition.partner != id.participant
                    || model.system.mailboxes.contains_key(&id.participant))
        );
        inside(model.transition(id).span);
        inside(model.transition(id).message);
    }
    for problem in &model.problems {
        inside(problem.span);
        problem.fixes.iter().for_each(|fix| assert_ne!(apply(text, fix), text, "{problem:?}"));
    }
    assert!(symbols.occurrences.is_sorted_by(|a, b| a.span.end <= b.span.start), "{text:?}");
    symbols.occurrences.iter().map(|it| it.span).chain(symbols.regions.iter().copied()).for_each(inside);
    assert!(
        symbols.outline.iter().all(|it| it.span.start <= it.name.start && it.name.end <= it.span.end),
        "{text:?}"
    );
}

#[test]
fn any_text_parses_and_lowers_to_a_well_formed_model() {
    generate::seeds(3000).for_each(|mut rng| assert_well_formed(&generate::broken(&mut rng)));
}

#[test]
fn dropping_one_token_gives_one_error_nearly_always_on_its_line() {
    let (mut invalid, mut single, mut placed) = (0, 0, 0);
    for mut rng in generate::seeds(2000) {
        let mut text = generate::valid(&mut rng);
        assert_eq!(problems(&text), [], "{text}");
        let syntax = Syntax::parse(Language::Kmc, &text, None);
        let at = rng.usize(..text.len());
        let token = syntax.kmc().unwrap().root().token_at(at as u32).unwrap();
        if token.kind().is_trivia() {
            continue;
        }
        text.replace_range(token.span().range(), "");
        let found = problems(&text);
        let file = SourceFile::new("a.kmc", &*text);
        let near = |span: Span| file.line_of(span.start) == file.line_of(token.span().start);
        invalid += usize::from(!found.is_empty());
        single += usize::from(found.len() == 1);
        placed +=
            usize::from(found.iter().any(|it| near(it.span) || it.related.iter().any(|it| near(it.span))));
    }
    println!("{invalid} slips: {single} gave one error, {placed} were placed on their line");
    assert!(invalid > 1000 && single * 100 >= invalid * 99 && placed * 100 >= invalid * 90);
}

#[test]
fn a_slip_anywhere_in_the_manuals_examples_leaves_a_well_formed_model() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/notation.md")).unwrap();
    let examples: Vec<_> =
        page.split("```kmc").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let tokens = |text: &str| {
        let parse = kmc_syntax::kmc::parse(&text.into(), Default::default()).unwrap();
        parse.root().leaves().map(|token| token.text().to_owned()).collect::<Vec<_>>()
    };
    let examples: Vec<_> = examples.into_iter().map(tokens).collect();
    for mut rng in generate::seeds(3000) {
        let mut words = examples[rng.usize(..examples.len())].clone();
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(..words.len()), &examples[rng.usize(..examples.len())]);
            let from = rng.usize(..other.len());
            words.splice(
                at..words.len().min(at + rng.usize(..3)),
                other[from..].iter().take(rng.usize(..8)).cloned(),
            );
        }
        words.truncate(if rng.u8(..8) == 0 { rng.usize(..=words.len()) } else { words.len() });
        assert_well_formed(&words.concat());
    }
}
