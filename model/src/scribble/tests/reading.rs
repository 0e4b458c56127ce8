//! Broken and half-typed protocols, and the symbol index.

use crate::symbols::SymbolKind;
use kmc_syntax::diagnostic::Code;
use kmc_syntax::source::FileId;

const SOUND: &str = "module shop.Order;
sig <java> \"shop.Quit\" from \"Quit.java\" as Quit;
global protocol Order(role Buyer, role Shop) {
  rec More {
    choice at Buyer {
      add(item: Name, Int) from Buyer to Shop;
      total(Int) from Shop to Buyer;
      continue More;
    } or {
      do Leave(Buyer, Shop);
    }
  }
}
aux global protocol Leave(role A, role B) {
  Quit from A to B;
}
";

#[test]
fn one_slip_gives_one_error_on_its_line() {
    use Code::*;
    for (right, wrong, code, line, words) in [
        ("shop.Order;", "shop.Order", Syntax, 1, "Expected `;` after `Order`"),
        ("java\" as Quit;", "java as Quit;", Syntax, 2, "not closed"),
        ("global protocol Order", "globl protocol Order", Syntax, 3, "not `globl`"),
        (", role Shop", ", Shop", Syntax, 3, "Expected `role`"),
        ("Shop) {", "Shop)", Syntax, 3, "Expected `{`"),
        ("rec More", "rce More", Syntax, 4, "Expected `rec`"),
        ("choice at Buyer", "choice Buyer", Syntax, 5, "Expected `at`"),
        ("at Buyer {", "at Buyer", Syntax, 5, "Expected `{`"),
        ("at Buyer {", "at {", Syntax, 5, "Expected a role"),
        ("Buyer to Shop;", "Buyer to Shop", Syntax, 6, "Expected `;`"),
        ("Buyer to Shop;", "Buyer to", Syntax, 6, "Expected a role after `to`"),
        ("Buyer to Shop;", "Buyer -> Shop;", Syntax, 6, "Expected `to`"),
        (" from Buyer to Shop;", "", Syntax, 6, "Expected `from`"),
        ("Name, Int) from Buyer to Shop;", "", Syntax, 6, "Expected a type"),
        ("Name, Int)", "Name, Int", Syntax, 6, "Expected `)`"),
        ("total(Int)", "to(Int)", Syntax, 7, "Expected a label"),
        ("total(Int)", "-- total(Int)", Syntax, 7, "Comments start with `//`"),
        ("total(Int)", "/* total(Int)", Syntax, 7, "never closed"),
        ("total(Int)", "(* (* *) total(Int)", Syntax, 7, "never closed"),
        ("continue More;", "continue", Syntax, 8, "Expected a label"),
        ("} or {", "or {", Syntax, 9, "Expected `}` before `or`"),
        ("} or {", "} {", Syntax, 9, "not `{`"),
        ("Shop);\n    }", "Shop);\n", Syntax, 9, "never closed"),
        ("B;\n}", "B;", Syntax, 14, "never closed"),
        ("to Shop;", "to Shpo;", UnknownParticipant, 6, "Did you mean `Shop`?"),
        ("to Shop;", "to Buyer;", SelfMessage, 6, "itself"),
        ("role Shop", "role Shop, role Buyer", DuplicateParticipant, 3, "twice"),
        ("continue More", "continue Mor", UnboundVariable, 8, "Did you mean `More`?"),
        ("do Leave(Buyer, Shop)", "continue More", UnguardedRecursion, 10, "no message"),
        ("do Leave(Buyer, Shop)", "do Order(Buyer, Shop)", UnguardedRecursion, 10, "no message"),
        ("More;", "More; m from Shop to Buyer;", NonTailRecursion, 8, "tail"),
        ("    }\n  }", "    } m from Shop to Buyer;\n  }", NonTailRecursion, 8, "tail"),
        ("A to B;", "A to B; do Leave(B, A); m from A to B;", NonTailRecursion, 15, "tail"),
        ("Leave(Buyer, Shop)", "Leave(Shop, Buyer)", InvalidChoice, 5, "from `Shop`"),
        ("do Leave(Buyer, Shop);", "", InvalidChoice, 5, "sends nothing"),
        ("do Leave", "do Leve", UnknownProtocol, 10, "Did you mean `Leave`?"),
        ("(Buyer, Shop)", "(Buyer)", ArgumentMismatch, 10, "takes 2 roles"),
        ("(Buyer, Shop)", "(Buyer, Buyer)", ArgumentMismatch, 10, "two roles"),
    ] {
        let lowered = crate::read_text("a.scr", &SOUND.replacen(right, wrong, 1));
        let [model] = &lowered.models[..] else { panic!("{wrong}: {:?}", lowered.models) };
        let [problem] = &model.problems[..] else { panic!("{wrong}: {:#?}", model.problems) };
        let found = (problem.code, lowered.sources.files[0].line_column(problem.span.start).0);
        assert!(found == (code, line) && problem.message.contains(words), "{wrong}: {found:?} {problem:?}");
        assert!(!model.is_valid() && !model.participants.is_empty(), "{wrong}");
    }
}

#[test]
fn a_name_leads_to_its_definition_and_its_uses() {
    let lowered = crate::read_text("a.scr", SOUND);
    let (symbols, file) = (&lowered.symbols, &lowered.sources.files[0]);
    let line = |span: kmc_syntax::source::Span| file.line_column(span.start).0;
    let at = |text: &str| {
        let id = symbols.at(FileId(0), SOUND.find(text).unwrap() as u32).unwrap().symbol;
        let mut lines: Vec<_> = symbols.occurrences_of(id).map(|it| line(it.span)).collect();
        lines.dedup();
        (symbols.symbol(id).kind, symbols.symbol(id).definition.map(line), lines)
    };
    assert!(
        matches!(at("Shop;"), (SymbolKind::Participant { id: Some(id) }, Some(3), lines) if id.0 == 1 && lines == [3, 6, 7, 10])
    );
    assert!(
        matches!(at("A to"), (SymbolKind::Participant { id: None }, Some(14), lines) if lines == [14, 15])
    );
    assert!(matches!(at("Leave("), (SymbolKind::Protocol, Some(14), lines) if lines == [10, 14]));
    assert!(matches!(at("More;"), (SymbolKind::Variable { .. }, Some(4), lines) if lines == [4, 8]));
    assert!(matches!(at("total"), (SymbolKind::Message { .. }, None, lines) if lines == [7]));
    assert!(matches!(at("Quit from"), (SymbolKind::Message { .. }, Some(2), lines) if lines == [2, 15]));
    let outline: Vec<_> =
        symbols.outline.iter().map(|item| (lowered.sources.text(item.name), item.parent)).collect();
    let (first, second) = (Some(0), Some(4));
    assert_eq!(
        outline,
        [
            ("Order", None),
            ("Buyer", first),
            ("Shop", first),
            ("More", first),
            ("Leave", None),
            ("A", second),
            ("B", second)
        ]
    );
}

/// For each protocol, its problems as `code:line`.
fn problems(text: &str) -> Vec<String> {
    let lowered = crate::read_text("a.scr", text);
    let line = |offset| lowered.sources.files[0].line_column(offset).0;
    let of = |model: &crate::Model| {
        Vec::from_iter(
            model.problems.iter().map(|it| format!("{}:{}", it.code.as_str(), line(it.span.start))),
        )
    };
    lowered.models.iter().map(|model| of(model).join(" ")).collect()
}

#[test]
fn every_independent_error_is_reported() {
    let text = "global protocol P(role A, role B) {
        m() from A to Z;
        choice at A { x() from A to B } or { y() from A to B; }
        continue X;
    }
    global protocol Q(role A, role B) { m() from A to A; do R(A, B); }";
    assert_eq!(
        problems(text),
        ["unknown-participant:2 syntax:3 unbound-variable:4", "self-message:6 unknown-protocol:6"]
    );
}

#[test]
fn an_error_is_reported_once_and_bars_every_caller() {
    let text = "protocol Faulty(role A, role B) { m() from A to Y; do Callee(A, B); }
        protocol Sound(role A, role B) { do Callee(A, B); }
        protocol Callee(role A, role B) { m() from A to Z; }";
    assert_eq!(problems(text), ["unknown-participant:1", "unknown-participant:2", "unknown-participant:3"]);
    let pointer = &crate::read_text("a.scr", text).models[1].problems[0];
    assert_eq!(pointer.message, "`Sound` cannot be checked, because of an error outside it.");
    assert_eq!(&text[pointer.related[0].span.range()], "Z");
    assert_eq!(
        problems(&text.replace("protocol Callee", "aux protocol Callee"))[0],
        "unknown-participant:1 unknown-participant:3"
    );
}

#[test]
fn an_error_bars_the_protocol_that_it_is_in() {
    let broken = |number| format!("protocol P{number}(role A, role B) {{ m() from A to B; n() from B; }}\n");
    let found = problems(&(0..150).map(broken).collect::<String>());
    assert_eq!(found, Vec::from_iter((1..=150).map(|line| format!("syntax:{line}"))));
    // The error is at the first word of the next one.
    assert_eq!(
        problems("protocol P(role A) { m() from A to protocol Q(role A) {}"),
        ["syntax:1", "unused-role:1"]
    );
}
