//! Every feature at every offset of generated texts, valid and broken: none panics, every span can
//! be shown, and no edit loses a comment or claims what is not so.

use std::collections::BTreeSet;

use kmc_model::{Lowered, Notation};
use kmc_report::{Limits, Report, Status};
use kmc_syntax::diagnostic::{Edit, Fix};
use kmc_syntax::kmc::SyntaxKind;
use kmc_syntax::source::{FileId, Span};

use crate::document::{Document, holds};
use crate::fixture::{Fixture, trials};
use crate::refactor::{convert, dual, extract, minimise, project};
use crate::*;

fn comments(lowered: &Lowered) -> Vec<&str> {
    lowered.symbols.comments.iter().map(|&span| lowered.sources.text(span).trim_end()).collect()
}

/// Slicing panics on a span that is out of range or inside a character.
fn shown(lowered: &Lowered, spans: impl IntoIterator<Item = Span>) {
    spans.into_iter().for_each(|span| _ = lowered.sources.text(span));
}

/// The report on the first system after some edits, which LSP must be able to carry.
fn after(lowered: &Lowered, edits: &[Edit], keeps_comments: bool) -> Report {
    let mut spans: Vec<_> = edits.iter().map(|edit| edit.span).collect();
    spans.sort();
    assert!(spans.is_sorted_by(|a, b| a.file < b.file || a.end <= b.start), "{edits:?} overlap");
    shown(lowered, spans);
    let edited = trial::edited(lowered, edits);
    let kept = comments(&edited);
    let mut kept = kept.iter();
    // A line that is made a comment takes in those that were on it.
    let mut rest = "";
    let is_kept = |comment: &&str| loop {
        if let Some((_, after)) = rest.split_once(comment) {
            rest = after;
            break true;
        }
        let Some(next) = kept.next() else { break false };
        rest = next;
    };
    // A name or a capacity may be changed in a declaration that is in a comment.
    let is_edited = |&comment: &Span| {
        let mut declarations = lowered.declarations.iter().map(|it| it.root().span());
        declarations.any(|it| {
            holds(comment, it) && edits.iter().any(|edit| holds(it, edit.span) && !edit.text.contains('\n'))
        })
    };
    let others = lowered.symbols.comments.iter().filter(|it| !is_edited(it));
    let others: Vec<_> = others.map(|&it| lowered.sources.text(it).trim_end()).collect();
    assert!(!keeps_comments || others.iter().all(is_kept), "{edits:?} lose a comment");
    trials().check(&edited.models[0], &Limits::default())
}

fn check_every_feature(fixture: &Fixture) {
    let (lowered, report) = (&fixture.lowered, &fixture.reports()[0]);
    let text = &lowered.sources.files[0].text;
    let whole = Span::default().part(0..text.len());
    let verdict = |report: &Report| (report.status, report.bound.filter(|_| report.status == Status::Safe));

    let tokens = highlight::tokens(lowered, whole);
    assert!(tokens.is_sorted_by(|a, b| a.span.end <= b.span.start));
    shown(lowered, tokens.iter().map(|token| token.span));
    assert!(structure::folds(lowered).is_sorted_by(|a, b| a.first < b.first));
    for (_, entry) in outline::search(lowered, "") {
        assert!(!entry.name.is_empty() && holds(entry.span, entry.name_span));
        shown(lowered, [entry.span]);
    }
    let conversion = convert::file(lowered, FileId(0)).and_then(Result::ok).map(|fix| fix.edits);
    for edits in conversion.into_iter().chain(format::edits(lowered).ok()) {
        assert_eq!(verdict(&after(lowered, &edits, true)), verdict(report), "{edits:?}");
    }

    let is_honest = |fix: &Fix, keeps_comments| {
        let status = after(lowered, &fix.edits, keeps_comments).status;
        let is_mended = status == Status::Safe && report.status != Status::Safe;
        assert_eq!(fix.title.ends_with("(makes the system safe)"), is_mended, "{fix:?}");
        assert!(!fix.title.ends_with("then unsafe)") || status == Status::Unsafe, "{fix:?}");
    };
    for found in &report.diagnostics {
        for it in fixes::at(fixture.subject(report), found.span.before(), &trials()) {
            // A fix for a directive rewrites that comment, and no other.
            let is_directive =
                lowered.symbols.comments.iter().any(|&comment| holds(comment, it.diagnostic.span));
            is_honest(&it.fix, !is_directive);
        }
    }
    for participant in &lowered.models[0].participants {
        dual::at(fixture.subject(report), participant.header, true, &trials())
            .inspect(|it| is_honest(it, true));
        if let Some(fix) = minimise::at(lowered, participant.header) {
            let both = [after(lowered, &fix.edits, true).status, report.status];
            assert!(both[0] == both[1] || both.contains(&Status::Unknown), "{fix:?}");
        }
    }
    for it in &lowered.symbols.occurrences {
        if let Ok(edits) = rename::rename(lowered, it.span.before(), "fresh") {
            assert_eq!(verdict(&after(lowered, &edits, true)), verdict(report), "{edits:?}");
        } else {
            assert!(
                report.status == Status::Invalid
                    || it.span.file != FileId(0)
                    || lowered.notation == Notation::Scm,
                "{it:?} cannot be renamed"
            );
        }
    }

    let chains = Document::new(lowered, FileId(0)).tree.into_iter().flat_map(|it| it.root().descendants());
    for chain in chains.filter(|it| it.kind() == SyntaxKind::Process) {
        for selection in chain.nodes().flat_map(|step| [step.span(), step.span().to(chain.span())]) {
            let Some(Ok(fix)) = extract::selection(lowered, selection) else { continue };
            let edited = trial::edited(lowered, &fix.edits);
            let sorted = |lowered| BTreeSet::from_iter(comments(lowered));
            assert_eq!(sorted(&edited), sorted(lowered), "{fix:?}");
            assert!(edited.models[0].is_valid(), "{fix:?}");
        }
    }

    (0..=text.len()).filter(|&at| text.is_char_boundary(at)).for_each(|offset| check_offset(lowered, offset));
}

fn check_offset(lowered: &Lowered, offset: usize) {
    let whole = Span::default().part(0..lowered.sources.files[0].text.len());
    let cursor = whole.part(offset..offset);
    shown(lowered, navigation::definition(lowered, cursor));
    shown(lowered, navigation::references(lowered, cursor).iter().map(|it| it.span));
    shown(lowered, rename::prepare(lowered, cursor).map(|(span, _)| span));
    shown(lowered, describe::at(lowered, cursor).map(|it| it.span));
    assert!(project::system_at(lowered, cursor, true).is_none_or(|it| project::project(lowered, it).is_ok()));
    let _ = signature_help::at(lowered, cursor);
    let chain = structure::selections(lowered, &[cursor.start]).remove(0);
    assert!(chain.last() == Some(&whole) && chain.is_sorted_by(|&inner, &outer| holds(outer, inner)));
    let found = completion::at(lowered, cursor);
    let is_on_one_line = !lowered.sources.text(found.span).contains(['\r', '\n']);
    assert!(found.items.is_empty() || (holds(found.span, cursor) && is_on_one_line), "at {offset}");
}

#[track_caller]
fn holds_for(text: &str) {
    let checked = std::panic::catch_unwind(|| check_every_feature(&Fixture::new(text)));
    assert!(checked.is_ok(), "in {text:?}");
}

#[test]
fn valid_texts_with_comments_anywhere() {
    for mut rng in generate::seeds(25) {
        let (text, mut count) = (generate::valid(&mut rng), 0);
        let mut comment = |word: &str| {
            count += 1;
            let is_type = !text.starts_with('.');
            match rng.u8(..12) {
                0 => format!("{word}/* {count}, {{ */ "),
                1 if is_type => format!("{word}-- {count} }}\n"),
                _ => word.to_owned(),
            }
        };
        holds_for(&text.split_inclusive([' ', '\n']).map(&mut comment).collect::<String>());
    }
}

#[test]
fn broken_texts() {
    for mut rng in generate::seeds(100) {
        holds_for(&generate::broken(&mut rng));
    }
}

/// Each text has a slip with a fix, and gets a comment in each gap in turn.
#[test]
fn slips_with_a_comment_in_every_gap() {
    for (name, line, text) in [
        ("a.kmc", "--", "A : B ! m ( int ) ; B ! n < > ; B o ; B ! p - > end"),
        ("a.kmc", "--", "A : [ B ! m < x ; end | B ! ! n [ ] end ] B : rec x A ? m < y > ; z"),
        ("a.kmc", "--", ".outputs A .state graf \n q 1 m q \n q 1 = m r \n .marking \n .end .end"),
        (
            "a.scr",
            "//",
            "global protocol P ( role A , role B ) { m ( ) FROM A to b n ( from A to B ; continue Y ; }",
        ),
        (
            "a.scm",
            "//",
            "scm a : nb_channels = 1 ; automaton b : initial : 0 state 0 : to 0 : when true , 0 ? m ;",
        ),
        ("a.dot", "//", "digraph A { 0 -- 1 [ label = \"B!m\" ] }"),
    ] {
        for (at, _) in text.match_indices(' ') {
            for comment in ["/* kept */".to_owned(), format!("{line} kept\n")] {
                let fixture = Fixture::new(&format!("//- {name}\n{} {comment}{}", &text[..at], &text[at..]));
                let (lowered, report) = (&fixture.lowered, &fixture.reports()[0]);
                for found in &report.diagnostics {
                    for it in fixes::at(fixture.subject(report), found.span.before(), &trials()) {
                        after(lowered, &it.fix.edits, true);
                    }
                }
            }
        }
    }
}

#[test]
fn a_mcscm_model_and_an_included_system_of_graphs() {
    holds_for(include_str!("../../../examples/mcscm/retry.scm"));
    let graphs = include_str!("../../../examples/graphs/pool.dot");
    holds_for(&format!("-- kmc: include b.dot\nassert never Boss@done and Worker@busy\n//- b.dot\n{graphs}"));
}

#[test]
fn texts_as_they_are_typed() {
    for text in [
        "Käufer: rec x . B!m<名>; { -- c\r\n  B?ok; x, /* d */ B?no; end}\rB: Käufer?m<名>; end",
        ".outputs\n.state graph -- c\nq0 1 ! m<名> é\n.marking q0\n.end\n.outputs B .state graph q 0?m q .marking q .end",
    ] {
        text.char_indices().for_each(|(end, _)| holds_for(&text[..end]));
    }
}

#[test]
fn protocols_with_a_piece_missing() {
    let text = "module é; (* c *) global protocol P(role A, role B) { rec X { choice at A { m(x: 名) from A to B; \
                continue X; } or { do Q(B, A); } } } // d\naux global protocol Q(role C, role D) { n() from D to C; }";
    for mut rng in generate::seeds(60) {
        let mut text = text.to_owned();
        text.replace_range(generate::range(&mut rng, &text, 12), "");
        holds_for(&format!("//- a.scr\n{text}"));
    }
}

fn real_protocols() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/real")).unwrap();
    let paths: BTreeSet<_> = folder.map(|it| it.unwrap().path()).collect();
    let texts = paths.iter().filter(|it| it.extension().is_some_and(|it| it == "kmc"));
    let texts: Vec<_> = texts.map(|it| std::fs::read_to_string(it).unwrap()).collect();
    assert!(texts.len() > 10);
    texts
}

/// Small enough to be checked again after each rename, and with every form between them.
const FORMS: [&str; 3] = [
    "const N = 2\nqueue r[k: 1..N] (go, capacity N - 1)\nunreliable W (at most 1)\n\
     W[i: 1..N]: S!get(i); {r[i]?v<Vec<u8>>, do quit}; @done discard\n\
     S: rec x . @idle W[i: 1..N]?get(i); {r[i]!v<Vec<u8>>, else}; x\nassert reachable W@done == N and not S@end",
    "channel A <-> B (capacity 1)\nGo(P, m, n: 0..1) = {when n < 1; P!m; Go(P, m, n + 1), when n; close P}\n\
     A: Go(B, é, 0); if 1 {do x} else {skip}; end\nB: par {A?(é|no)} and {for j: 1..2 {do y}}; {*?*, A closed}; end",
    "-- kmc: mailbox B (capacity 0)\n-- kmc: assert never A@q1\n\
     .outputs A\n.state graph\nq0 B ! m q1\n.marking q0\n.end\n.outputs B\n.state graph\nq A ? m q\n.marking q\n.end",
];

#[test]
fn every_form_with_comments_anywhere() {
    for (mut rng, text) in generate::seeds(6).zip(FORMS.iter().cycle()) {
        assert!(Fixture::new(text).lowered.models[0].is_valid(), "{text}");
        let has_directives = text.starts_with("--");
        let mut comment = |(count, word): (usize, &str)| match rng.u8(..10) {
            0 if !has_directives => format!("{word}/* {count}, {{ */ "),
            1 if !has_directives => format!("{word}-- {count} }}\n"),
            _ => word.to_owned(),
        };
        holds_for(&text.split_inclusive([' ', '\n']).enumerate().map(&mut comment).collect::<String>());
    }
}

#[test]
fn every_form_as_it_is_typed() {
    for text in FORMS {
        for (end, _) in text.char_indices() {
            let fixture = Fixture::new(&text[..end]);
            check_offset(&fixture.lowered, end);
        }
    }
}

#[test]
fn real_protocols_whole_and_with_a_piece_missing() {
    let texts = real_protocols();
    // A step that shares no factor with their number comes to each of them in a longer run.
    for (seed, mut rng) in generate::seeds(6).enumerate() {
        let mut text = texts[seed * 7 % texts.len()].clone();
        holds_for(&text);
        text.replace_range(generate::range(&mut rng, &text, 12), "");
        holds_for(&text);
    }
}
