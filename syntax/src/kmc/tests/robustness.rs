//! What holds of every text.

use super::{generate, messages, parse};
use crate::diagnostic::Code;
use crate::kmc::{self, Parse};
use crate::limits::{MAX_EXPRESSION_NESTING, MAX_NESTING, MAX_PARTICIPANTS, MAX_PROBLEMS};
use crate::source::FileId;
use crate::tree::Kind;

#[track_caller]
fn check_whole(parse: &Parse) {
    let text = &**parse.text();
    assert_eq!(parse.root().leaves().map(|token| token.text()).collect::<String>(), text);
    assert!(parse.root().leaves().all(|token| !token.text().is_empty()), "{text:?}");
    let comments = parse.root().leaves().filter(|token| token.kind().is_comment());
    assert!(comments.map(|token| token.span()).eq(parse.comments().iter().copied()), "{text:?}");
    for error in parse.errors() {
        let edits = error.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.span);
        assert!(edits.chain([error.span]).all(|span| text.get(span.range()).is_some()), "{text:?}");
    }
}

#[test]
fn every_form_parses_wherever_it_stands() {
    for mut rng in generate::seeds(500) {
        let text = generate::valid(&mut rng);
        assert_eq!(messages(&parse(&text)), [""; 0], "{text}");
    }
}

#[test]
fn a_tree_holds_its_whole_text_and_does_not_depend_on_the_edits_that_led_to_it() {
    for mut rng in generate::seeds(300) {
        let mut text = generate::valid(&mut rng);
        let mut old = parse(&text);
        for _ in 0..12 {
            let (before, longest) = (text.clone(), generate::pick(&mut rng, &[0, 1, 4, 30]));
            text.replace_range(generate::range(&mut rng, &text, longest), generate::fragment(&mut rng));
            let edited = kmc::reparse(&old, &text.as_str().into()).unwrap();
            assert_eq!(edited, parse(&text), "{before:?}\n{text:?}");
            check_whole(&edited);
            old = edited;
            if rng.bool() {
                old = kmc::reparse(&old, &before.as_str().into()).unwrap();
                assert_eq!(old, parse(&before), "{text:?}\n{before:?}");
                text = before;
            }
        }
    }
}

#[test]
fn an_edit_reparses_only_the_item_that_it_touches() {
    let machine =
        |n| format!(".outputs P{n}\n.state graph\nq0 1 ! first q1\nq1 1 ! m{n} q2\n.marking q0\n.end\n");
    let definition = |n| format!("D{n}(P) = P!first; P!second; P!m{n}; end\n");
    for item in [&machine as &dyn Fn(u32) -> String, &definition] {
        let text: String = (0..5).map(item).collect();
        let old = parse(&text);
        let new = kmc::reparse(&old, &text.replace("m2", "m2 {").into()).unwrap();
        assert_eq!(Vec::from_iter(new.reused()), [true, true, false, true, true]);
    }
}

#[test]
fn errors_beyond_the_cap_come_back_when_there_is_room() {
    let text = "A: B!a B!b; end\n".repeat(MAX_PROBLEMS + 5);
    let mended = text.replacen("a B", "a; B", 3);
    assert_eq!(kmc::reparse(&parse(&text), &mended.as_str().into()).unwrap(), parse(&mended));
}

#[test]
fn no_depth_or_length_overflows_a_small_stack() {
    let work = || {
        let nested = |open: &str, depth| format!("A: {}end{}", open.repeat(depth), "}".repeat(depth));
        let sum = |depth| format!("const N = {}1{}", "(1 + 2 * ".repeat(depth), ")".repeat(depth));
        let refusal = |text: &str| kmc::parse(&text.into(), FileId(0)).map(drop).map_err(|it| it.code);
        for open in ["{", "B!a; for i: 1..2 {"] {
            let deep = parse(&nested(open, MAX_NESTING));
            assert!(deep.errors().is_empty() && deep.height() as usize > MAX_NESTING);
            check_whole(&kmc::reparse(&deep, &format!("{}\nB: end", deep.text()).into()).unwrap());
            assert_eq!(refusal(&nested(open, MAX_NESTING + 1)), Err(Code::InputTooLarge));
        }
        assert_eq!(refusal(&sum(MAX_EXPRESSION_NESTING)), Ok(()));
        assert_eq!(refusal(&sum(MAX_EXPRESSION_NESTING + 1)), Err(Code::InputTooLarge));
        for piece in ["1-", "not ", "W[", "W[a@", "(", "F(", "@a", "rec x . ", "B!a<", "if a ", "B!(a<|"] {
            for start in ["A: ", "A: when ", "assert never "] {
                _ = refusal(&(start.to_owned() + &piece.repeat(2_500)));
            }
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn one_participant_too_many_is_refused_after_an_edit_too() {
    for item in ["A: end\n", ".outputs\n.state graph\n.marking q\n.end\n"] {
        let full = parse(&item.repeat(MAX_PARTICIPANTS));
        let refusal = kmc::reparse(&full, &item.repeat(MAX_PARTICIPANTS + 1).into()).unwrap_err();
        assert_eq!((refusal.code, refusal.span.start as usize), (Code::InputTooLarge, full.text().len()));
    }
}

#[test]
fn undecodable_bytes_are_refused_outside_comments_only() {
    assert!(parse("-- \u{fffd}\nA: end /* \u{fffd} */").errors().is_empty());
    for text in ["A: B!a<\u{fffd}>; end", ".outputs \u{fffd}\n.state graph\n.marking q\n.end"] {
        let refusal = kmc::parse(&text.into(), FileId(3)).unwrap_err();
        assert_eq!((refusal.span.file, &text[refusal.span.range()]), (FileId(3), "\u{fffd}"));
    }
}
