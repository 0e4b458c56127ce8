//! Any text parses in each language to a tree that holds all of it, and an edit gives the tree and the
//! errors of a fresh parse.
#![no_main]

use kmc_fuzz::{NAMES, parse, text_of};
use kmc_model::Syntax;
use kmc_syntax::encoding::Encoding;
use kmc_syntax::kmc::parse_declaration;
use kmc_syntax::source::Span;
use kmc_syntax::tree::{Kind, Parse};

fn leaves(parse: &Parse<impl Kind>) -> String {
    parse.root().leaves().map(|token| token.text()).collect()
}

fn written(syntax: &Syntax) -> Option<String> {
    syntax
        .kmc()
        .map(leaves)
        .or(syntax.scribble().map(leaves))
        .or(syntax.dot().map(leaves))
        .or(syntax.scm().map(leaves))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [bytes @ .., place, length] = data else { return };
    let text = Encoding::default().decode(bytes);
    let boundary = |at: usize| (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap();
    let start = boundary(text.len() * usize::from(*place) / 255);
    let end = boundary(start + usize::from(*length % 32));
    let without = [&text[..start], &text[end..]].concat();
    for name in NAMES {
        let (text, without) = (text_of(name, &text), text_of(name, &without));
        let (short, long) = (parse(name, &without, None), parse(name, &text, None));
        assert!(written(&long).is_none_or(|whole| whole == text));
        let typed = parse(name, &text, Some(&short));
        assert_eq!(typed, long);
        assert_eq!(parse(name, &without, Some(&typed)), short);
    }
    let declaration = parse_declaration(&(*text).into(), Span::default().part(start..text.len()));
    assert_eq!(leaves(&declaration), text[start..]);
});
