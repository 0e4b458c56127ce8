//! The same features in global protocols, and across included files.

use kmc_syntax::source::FileId;

use crate::fixture::{Fixture, trials};
use crate::refactor::{convert, dual, project};
use crate::*;

fn scribble(text: &str) -> Fixture {
    Fixture::new(&format!("//- a.scr\n{text}"))
}

/// The marked ranges are the references, and a rename changes exactly those.
#[track_caller]
fn is_one_name(fixture: Fixture) {
    fixture.assert_marks(|it, at| navigation::references(it, at).iter().map(|it| it.span).collect());
    assert_eq!(rename::rename(&fixture.lowered, fixture.cursor, "fresh"), Ok(fixture.replacing("fresh")));
}

fn refusal(fixture: Fixture, name: &str) -> String {
    rename::rename(&fixture.lowered, fixture.cursor, name).unwrap_err()
}

#[test]
fn roles_protocols_and_labels_are_found_and_renamed() {
    for text in [
        "global protocol P(role «A», role B) { choice at «$0A» { A() from «A» to B; do Q(B, «A»); } }
         aux global protocol Q(role A, role fresh) { m() from A to fresh; }",
        "global protocol P(role A, role B) { do «Q$0»(A, B); } aux global protocol «Q»(role A, role B) {}",
        "global protocol P(role A, role B) { rec «X» { X() from A to B; continue «$0X»; } }",
        "global protocol P(role A, role B, role C) { «$0m»() from A to B, C; «m»() from A to C; m() from B to A; }",
        "global protocol P(role A, role B) { «$0m»() from A to B; do Q(B, A); }
         aux global protocol Q(role X, role Y) { m() from X to Y; «m»() from Y to X; }",
        "global protocol P(role A, role B) { «m»() from A to B; do Q<«$0m»()>(A, B); }
         aux global protocol Q<sig S>(role X, role Y) { S from X to Y; }",
        r#"sig <java> "M" from "M.java" as «M»; global protocol P(role A, role B) { «$0M» from A to B; «M» from B to A; }"#,
    ] {
        is_one_name(scribble(text));
    }
}

#[test]
fn a_name_in_a_protocol_goes_to_its_declaration() {
    for text in [
        "global protocol P(role A, role «B») { m() from A to $0B; } global protocol Q(role A, role B) {}",
        "global protocol P(role A, role B) { do $0Q(A, B); } aux global protocol «Q»(role A, role B) {}",
        r#"sig <java> "M" from "M.java" as «M»; global protocol P(role A, role B) { $0M from A to B; }"#,
    ] {
        scribble(text).assert_marks(navigation::definition);
    }
}

#[test]
fn a_rename_in_a_protocol_refuses_keywords_and_collisions() {
    let text = "global protocol P(role A, role B) { choice at A { a() from A to B; } or { do Q(A, B); } }
                aux global protocol Q(role X, role Y) { b() from X to Y; }";
    let at = |name: &str| scribble(&text.replacen(name, &format!("$0{name}"), 1));
    assert_eq!(refusal(at("A"), "B"), "There is already a participant `B`.");
    assert_eq!(refusal(at("P"), "Q"), "There is already a protocol `Q`.");
    assert_eq!(refusal(at("A"), "choice"), "`choice` cannot be a name here: it is a keyword.");
    assert_eq!(refusal(at("a()"), "b"), "`b` would change what the text means here.");
}

#[test]
fn a_rename_is_refused_where_it_would_miss_a_mention() {
    let with = |statement: &str| {
        scribble(&format!("global protocol P(role «$0A», role B) {{\n  {statement}\n  c() from B to «A»; }}"))
    };
    for statement in ["a() form A to B;", "wrap A to B;"] {
        let refusal = refusal(with(statement), "Z");
        assert_eq!(refusal, "`A` is also on line 2, which could not be read. Mend that first.");
    }
    let refusal = refusal(with("rec X [n<A>: int = 0] { }"), "Z");
    assert_eq!(refusal, "`A` is also in a refinement or timing on line 2, which a rename would miss.");
    is_one_name(with("connect «A» to B; foreach «A»[I:1,2] { a() from «A»[I] to B; }"));
    is_one_name(with("a() from «A» to // A"));
    is_one_name(with("a() form An to B;"));
}

#[test]
fn a_loop_is_offered_before_it_is_closed() {
    let fixture = scribble("global protocol P(role A, role B) { rec X { m() from A to B; continue $0");
    assert_eq!(completion::at(&fixture.lowered, fixture.cursor).items[0].label, "X");
}

#[test]
fn a_semicolon_is_offered_between_two_messages_on_a_line() {
    let fixture = scribble("global protocol P(role A, role B) { a() from A to B«» b() from B to A; }");
    assert_eq!(fixture.lowered.models[0].problems[0].fixes[0].edits, fixture.replacing(";"));
}

#[test]
fn a_protocol_is_outlined_completed_and_projected() {
    let text = "global protocol P(role A, role B) { rec X { m(int) from A to B; @ } }\nglobal protocol Q(role C, role D) {}";
    let names: Vec<_> = outline::entries(&scribble(text).lowered).into_iter().map(|it| it.name).collect();
    assert_eq!(names, ["P", "A", "B", "X", "Q", "C", "D"]);
    for (typed, expected) in
        [("n() from $0", "A B"), ("do P(A, $0", "A B"), ("continue $0", "X"), ("do $0", "P Q"), ("$0", "")]
    {
        let fixture = scribble(&text.replace('@', typed));
        let labels: Vec<_> =
            completion::at(&fixture.lowered, fixture.cursor).items.into_iter().map(|it| it.label).collect();
        assert_eq!(labels.join(" "), expected, "{typed}");
    }

    let Fixture { lowered, cursor, .. } =
        scribble(&text.replace('@', "continue X;").replace("to B", "to $0B"));
    assert_eq!(describe::at(&lowered, cursor).unwrap().listing, "B: rec X . A?m<int>; X");
    assert_eq!([true, false].map(|anywhere| project::system_at(&lowered, cursor, anywhere)), [Some(0), None]);
    assert_eq!(
        project::project(&lowered, 0).unwrap().text,
        "-- Projected from the protocol P in a.scr.\n\nA: rec X . B!m<int>; X\n\nB: rec X . A?m<int>; X\n"
    );
}

const DOT: &str = "//- b.dot\ndigraph B { 0 -> 1 [label=\"A?item(id: Id)\"]; }\n";

fn including(text: &str, dot: &str) -> Fixture {
    Fixture::new(&format!("-- kmc: include b.dot\n{text}\n{dot}"))
}

#[test]
fn names_reach_across_included_files() {
    is_one_name(including("A: «$0B»!item<Id>; end", &DOT.replace(" B ", " «B» ")));
    is_one_name(including("«$0A»: B!item<Id>; end", &DOT.replace("A?", "«A»?")));
    is_one_name(including("A: B!«$0item»<Id>; end", &DOT.replace("item", "«item»")));
    is_one_name(Fixture::new(
        "-- kmc: include b.kmc\nA: B!«m»; end\n//- b.kmc\n.outputs B\n.state graph\nq A ? «$0m» r\n.marking q\n.end",
    ));
    Fixture::new("-- kmc: include b.k$0mc\n//- b.kmc\n«»B: end").assert_marks(navigation::definition);

    for name in ["Node", "1a"] {
        assert!(refusal(including("A: $0B!item<Id>; end", DOT), name).ends_with("quotes around it."));
    }
    let named_by_file = including("A: $0b!item<Id>; end", &DOT.replace(" B ", " G "));
    assert_eq!(refusal(named_by_file, "C"), "`b` is named by its file. Rename the file.");
    assert!(refusal(including("A: B!item<I$0d>; end", DOT), "Key").starts_with("There is no"));
}

#[test]
fn a_message_from_a_graph_is_spelt_as_the_edited_file_needs() {
    let fixture = including("A: B!$0", DOT);
    assert_eq!(completion::at(&fixture.lowered, fixture.cursor).items[0].label, "item<Id>");

    let fixture = including("A: B!«$0itme<Id>»; end", DOT);
    let report = &fixture.reports()[0];
    let offered = fixes::at(fixture.subject(report), fixture.cursor, &trials());
    assert_eq!(offered.iter().map(|it| &it.fix.edits).collect::<Vec<_>>(), [&fixture.replacing("item<Id>")]);

    let fixture = including("«$0A:»", DOT);
    let dual = dual::at(fixture.subject(&fixture.reports()[0]), fixture.cursor, false, &trials());
    assert_eq!(dual.unwrap().edits, fixture.replacing("A: B!item<Id>; end"));

    let fixture = including("«A: B!item<Id>; end»", DOT);
    let machine = ".outputs A\n.state graph\nq0 B ! item<Id> q1\n.marking q0\n.end";
    assert_eq!(
        convert::file(&fixture.lowered, FileId(0)).unwrap().unwrap().edits,
        fixture.replacing(machine)
    );
}

#[test]
fn no_edit_in_the_syntax_of_kmc_is_offered_elsewhere() {
    let lost = "global protocol P(role A, role B) { choice at A { m() from A to B; } or { m() from A to B; n() from A to B; } }";
    for (fixture, file) in [
        (scribble(lost), FileId(0)),
        (scribble("global protocol P(role A, role B) { m() from A to Nobody; }"), FileId(0)),
        (including("A: B!item<Id>; B!more; end", DOT), FileId(1)),
        (including("A: end", &DOT.replace("A?", "Nobody?")), FileId(1)),
    ] {
        let (report, lowered) = (&fixture.reports()[0], &fixture.lowered);
        assert!(!report.diagnostics.is_empty());
        let whole = kmc_syntax::source::Span { file, start: 0, end: u32::MAX };
        for it in fixes::at(fixture.subject(report), whole, &trials()) {
            assert!(
                it.diagnostic.fixes.iter().any(|fix| fix.edits == it.fix.edits)
                    || it
                        .fix
                        .edits
                        .iter()
                        .all(|edit| edit.span.file != file || edit.text.starts_with("// kmc: allow"))
            );
        }
        assert_eq!(dual::at(fixture.subject(report), whole, true, &trials()), None);
        assert_eq!(convert::file(lowered, file), None);
    }
}
