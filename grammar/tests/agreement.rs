//! Holds what the highlight queries colour to what kmc-syntax's parsers read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kmc_syntax::source::{FileId, Span};
use kmc_syntax::tree::{AstNode, Kind, Parse};
use kmc_syntax::{kmc, scribble};
use tree_sitter::{Language, Parser, Query, QueryCursor, StreamingIterator};

/// Where each comment, keyword, participant and label starts, with the capture that should colour it.
type Colours = BTreeSet<(usize, &'static str)>;

const COMMENT: &str = "comment";
const KEYWORD: &str = "keyword";
const PARTICIPANT: &str = "type";
const LABEL: &str = "function";

struct Grammar {
    parser: Parser,
    query: Query,
}

impl Grammar {
    fn new(language: impl Into<Language>, highlights: &str) -> Self {
        let (language, mut parser) = (language.into(), Parser::new());
        parser.set_language(&language).unwrap();
        Self { parser, query: Query::new(&language, highlights).unwrap() }
    }

    fn kmc() -> Self {
        Self::new(kmc_grammar::KMC, kmc_grammar::KMC_HIGHLIGHTS)
    }

    fn scribble() -> Self {
        Self::new(kmc_grammar::SCRIBBLE, kmc_grammar::SCRIBBLE_HIGHLIGHTS)
    }

    fn colours(&mut self, text: &str) -> Colours {
        let tree = self.parser.parse(text, None).unwrap();
        assert!(!tree.root_node().has_error(), "{text:?}\n{}", tree.root_node());
        let (mut cursor, mut colours) = (QueryCursor::new(), Colours::new());
        cursor.captures(&self.query, tree.root_node(), text.as_bytes()).for_each(|(found, position)| {
            let capture = found.captures()[*position];
            let name = self.query.capture_names()[capture.index as usize];
            let name = if capture.node.kind() == "pragma" { COMMENT } else { name };
            let compared = [COMMENT, KEYWORD, PARTICIPANT, LABEL].into_iter().find(|&it| it == name);
            colours.extend(compared.map(|name| (capture.node.start_byte(), name)));
        });
        colours
    }

    fn assert_colours(&mut self, path: &Path, text: &str, expected: &Colours) {
        let found = self.colours(text);
        if let Some(difference @ &(at, name)) = found.symmetric_difference(expected).next() {
            let who = if found.contains(difference) { "tree-sitter" } else { "kmc-syntax" };
            let place: String = text[at..].chars().take(60).collect();
            panic!("in {} only {who} has a {name} at {place:?}", path.display());
        }
    }
}

fn at(span: Span, name: &'static str) -> (usize, &'static str) {
    (span.start as usize, name)
}

fn comments_and_keywords<K: Kind>(parse: &Parse<K>, keyword: K) -> Colours {
    let keywords = parse.root().leaves().filter(|it| it.kind() == keyword).map(|it| at(it.span(), KEYWORD));
    parse.comments().iter().map(|&span| at(span, COMMENT)).chain(keywords).collect()
}

fn kmc_colours(parse: &kmc::Parse) -> Colours {
    use kmc::SyntaxKind::*;
    let mut colours = comments_and_keywords(parse, Keyword);
    for node in parse.root().descendants() {
        let Some(name) = node.tokens().find(|it| matches!(it.kind(), Name | Star)) else { continue };
        let colour = match node.kind() {
            Participant | Outputs | Partner | Queue => PARTICIPANT,
            Message | Do => LABEL,
            Call if matches!(name.text(), "skip" | "else" | "discard") => KEYWORD,
            _ => continue,
        };
        colours.insert(at(name.span(), colour));
    }
    colours
}

fn scribble_colours(parse: &scribble::Parse) -> Colours {
    use scribble::ast::{Protocol, Statement};
    let mut colours = comments_and_keywords(parse, scribble::SyntaxKind::Keyword);
    // The role in a payload, `Protocol@Role`, has the colour of a type.
    for node in parse.root().descendants() {
        let roles = match Statement::cast(node) {
            Some(Statement::Transfer(transfer)) => {
                colours.extend(transfer.message().and_then(|it| it.label()).map(|it| at(it.span(), LABEL)));
                Vec::from_iter(transfer.sender().into_iter().chain(transfer.receivers()))
            }
            Some(Statement::Choice(choice)) => Vec::from_iter(choice.chooser()),
            Some(Statement::Foreach(it)) => it.binders().filter_map(|it| it.role()).collect(),
            Some(Statement::Call(call)) => Vec::from_iter(call.roles().unwrap().iter()),
            _ => Protocol::cast(node).into_iter().flat_map(|it| it.roles().unwrap().iter()).collect(),
        };
        colours.extend(roles.into_iter().map(|role| at(role.span(), PARTICIPANT)));
    }
    colours
}

/// The examples, and the corpus where that is present, less the few large files that scripts wrote.
fn samples(extensions: &[&str]) -> Vec<(PathBuf, Arc<str>)> {
    const LARGEST: usize = 20_000;
    let folders =
        ["../examples", "../../shared/corpus"].map(|it| Path::new(env!("CARGO_MANIFEST_DIR")).join(it));
    let folders = folders.into_iter().filter(|folder| folder.exists());
    let files = folders.flat_map(|folder| walkdir::WalkDir::new(folder).sort_by_file_name());
    let paths = files.map(|file| file.unwrap().into_path());
    paths
        .filter(|path| path.extension().is_some_and(|own| extensions.iter().any(|&it| own == it)))
        .map(|path| (path.clone(), Arc::<str>::from(String::from_utf8_lossy(&std::fs::read(path).unwrap()))))
        .filter(|(_, text)| text.len() <= LARGEST)
        .collect()
}

const FORMS: &str = "const N = -(2 * 3) % 4 channel * <-> W (unordered, capacity N / 2, leftovers)
    mailbox A (selective) queue reply[i: 1..N] (go) unreliable W (at most 1) idle A@Start idle W
    assert eventually not W[1]@end or (W@crashed >= 1 and A@busy)
    Start(n: 0..N, P) /* so */ = @busy if n != 0 {P!m(n - 1)<Result<[u8; 4], io::Error>>} else {skip}
    W[i: 1..N]: par j: 1..2 {reply[i]?(a(k: 0..1)|b<T>|*)}; {* closed, W[1] closed, else}; close W; discard
    A: par {do tick} and {*?*} and {when (N > 1); Start(0, A)}; end";

const PROTOCOL_FORMS: &str = "explicit timed global protocol P(reliable role A, role W) (n: int) @'n > 0' {
    connect A to W[1]; m(()) connect A to W[2, K - (1 * 2)] within ]0;1.5] using a and resetting (a);
    par { par from A to W[1]; connect(x: int{x > (0)}) from A to W[1]; } and { timed from A to W[1]; @\"x\" }
    foreach W[I:1,K], W[J:2,K+1] { [@A: x < 1] foreach() from W[I] to W[J], A; do Q(W[I], A); }
    rec X [n<A>: int{n > 0} = 1] { disconnect A and W[1]; choice at W[1] { continue X [n + 1]; } } }";

const NAMES: [&str; 25] = [
    "and",
    "assert",
    "at",
    "capacity",
    "channel",
    "close",
    "closed",
    "const",
    "discard",
    "do",
    "else",
    "for",
    "go",
    "idle",
    "if",
    "mailbox",
    "never",
    "not",
    "or",
    "par",
    "queue",
    "skip",
    "unreliable",
    "when",
    "_",
];

#[test]
fn local_types_and_machines_agree() {
    let (mut grammar, mut compared) = (Grammar::kmc(), 0);
    for (path, text) in samples(&["kmc", "fsa", "txt"]) {
        if let Some(parse) = kmc::parse(&text, FileId(0)).ok().filter(|parse| parse.errors().is_empty()) {
            grammar.assert_colours(&path, &text, &kmc_colours(&parse));
            compared += 1;
        }
    }
    println!("{compared} files");
    assert!(compared > 30);
}

#[test]
fn every_form_agrees_and_no_word_is_reserved() {
    let mut grammar = Grammar::kmc();
    let named = |word| {
        format!(
            "A: rec {word} . {{{word}!{word}<{word}>; {word}, B?{word}; {word}}} {word}: rec {word} . A?m; {word} B: end"
        )
    };
    for text in NAMES.map(named).into_iter().chain([FORMS.to_owned()]) {
        let parse = kmc::parse(&text.as_str().into(), FileId(0)).unwrap();
        assert_eq!(parse.errors(), [], "{text}");
        grammar.assert_colours(Path::new(&text), &text, &kmc_colours(&parse));
    }
}

#[test]
fn protocols_agree() {
    let (mut grammar, mut compared) = (Grammar::scribble(), 0);
    assert_eq!(scribble::parse(&PROTOCOL_FORMS.into(), None).errors(), []);
    for (path, text) in
        samples(&["scr", "nuscr"]).into_iter().chain([("forms".into(), PROTOCOL_FORMS.into())])
    {
        let parse = scribble::parse(&text, None);
        if parse.errors().is_empty() {
            grammar.assert_colours(&path, &text, &scribble_colours(&parse));
            compared += 1;
        }
    }
    println!("{compared} files");
    assert!(compared > 3);
}

#[test]
fn damaged_text_has_no_error_node() {
    let pieces: Vec<_> =
        "{ } ( ) [ ] < > ; , : :: = == ! ? * @ . .. | -> -- /* \" \n \0 é and do for closed rec .outputs ' par connect within"
            .split(' ')
            .collect();
    for (mut grammar, extensions, forms) in
        [(Grammar::kmc(), ["kmc", "fsa"], FORMS), (Grammar::scribble(), ["scr", "nuscr"], PROTOCOL_FORMS)]
    {
        let mut texts: Vec<_> =
            samples(&extensions).into_iter().map(|it| it.1).filter(|it| it.len() < 1_000).collect();
        texts.resize(texts.len() * 5 / 4, forms.into());
        for seed in 0..std::env::var("KMC_CASES").map_or(1_000, |cases| cases.parse().unwrap()) {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut words: Vec<_> =
                random.choice(&texts).unwrap().split_inclusive(|c: char| !c.is_alphanumeric()).collect();
            for _ in 0..random.usize(1..=6) {
                let at = random.usize(..words.len());
                words[at] = if random.bool() { "" } else { random.choice(&pieces).unwrap() };
            }
            grammar.colours(&words.concat());
        }
    }
}
