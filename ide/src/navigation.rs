//! Definition, references and highlights.

use kmc_model::Lowered;
use kmc_model::symbols::{Occurrence, Role, SymbolKind};
use kmc_syntax::source::{FileId, Span};

use super::document::holds;
use super::target::{Target, expanded_ends};

pub struct Reference {
    pub span: Span,
    /// A definition or a send, as against a use or a receive.
    pub writes: bool,
    pub is_definition: bool,
}

/// Where a name is defined. For a send, the receives that match it, and for a receive the sends.
pub fn definition(lowered: &Lowered, cursor: Span) -> Vec<Span> {
    let expanded = || expanded_ends(lowered, cursor).into_iter().map(|it| label(lowered, it.message));
    let Some(target) = Target::near(lowered, cursor) else {
        return included(lowered, cursor).into_iter().chain(expanded()).collect();
    };
    let is_other_end = |it: &&Occurrence| match target.here.role {
        Role::Send => it.role == Role::Receive,
        _ => it.role == Role::Send,
    };
    let is_label = matches!(target.symbol.kind, SymbolKind::Message { .. });
    let mut ends: Vec<_> = match (target.symbol.definition, target.here.role) {
        (None, Role::Send | Role::Receive) => {
            target.occurrences().filter(is_other_end).map(|it| it.span).chain(expanded()).collect()
        }
        // A label that is passed to a definition.
        (None, _) if is_label => {
            target.occurrences().filter(|it| it.role != Role::Reference).map(|it| it.span).collect()
        }
        (definition, _) => definition.into_iter().collect(),
    };
    ends.sort();
    ends.dedup();
    ends
}

/// A message without its arguments and payload.
fn label(lowered: &Lowered, message: Span) -> Span {
    let name = lowered.symbols.at(message.file, message.start).map(|it| it.span);
    name.filter(|it| it.start == message.start).unwrap_or(message)
}

/// The start of the file that an include or the name of a module at the cursor stands for.
fn included(lowered: &Lowered, cursor: Span) -> Option<Span> {
    if let Some(&(_, file)) = lowered.symbols.links.iter().find(|it| it.0.touches(cursor.file, cursor.start))
    {
        return Some(Span { file, ..Span::default() });
    }
    let comment = lowered.symbols.comments.iter().find(|it| it.touches(cursor.file, cursor.start))?;
    let source = lowered.sources.file(cursor.file);
    let include = kmc_model::includes(&source.path, &source.text)
        .into_iter()
        .find(|it| holds(*comment, Span { file: cursor.file, ..it.span }))?;
    let file = lowered.sources.files.iter().position(|file| file.path == include.path)?;
    Some(Span { file: FileId(file as u32), ..Span::default() })
}

/// Every mention of the name at the cursor, in every file, in source order.
pub fn references(lowered: &Lowered, cursor: Span) -> Vec<Reference> {
    let Some(target) = Target::near(lowered, cursor) else { return Vec::new() };
    let occurrences: Vec<_> = target.occurrences().collect();
    let reference = |same: &[&Occurrence]| {
        let is_definition = same.iter().any(|it| matches!(it.role, Role::Definition | Role::Unnamed));
        let writes = is_definition || same.iter().any(|it| it.role == Role::Send);
        Reference { span: same[0].span, writes, is_definition }
    };
    occurrences.chunk_by(|a, b| a.span == b.span).map(reference).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{Fixture, machines};

    #[track_caller]
    fn goes_to(text: &str) {
        Fixture::new(text).assert_marks(definition);
    }

    #[track_caller]
    fn finds(text: &str) {
        Fixture::new(text).assert_marks(|it, at| references(it, at).iter().map(|it| it.span).collect());
    }

    #[test]
    fn a_partner_goes_to_its_header() {
        goes_to("A: B$0!m; end\n«B»: A?m; end");
        goes_to(".outputs\n.state graph\nq0 $01 ! m q0\n.marking q0\n.end\n«.outputs»\n.state graph\n");
        goes_to("A: No$0body!m; end");
    }

    #[test]
    fn a_variable_goes_to_the_nearest_binder() {
        goes_to("A: rec x . B!a; {B!b; rec «x» . B!c; $0x, B!d; x}");
        goes_to("A: rec «x» . B!a; {B!b; rec x . B!c; x, B!d; $0x");
    }

    #[test]
    fn a_state_goes_to_where_it_is_first_left() {
        goes_to(&machines("q0 B ! a q$01\n«q1» B ! b q0\nq1 B ! c q0\n", "q1 A ? a q1\n"));
    }

    #[test]
    fn a_send_goes_to_its_receives_and_back() {
        goes_to(
            "A: B!$0m<x>; C!m<x>; end\nB: {A?«m»<x>; A?«m»<x>; end, A?m<y>; A!m<x>; end}\nC: A?m<x>; end",
        );
        goes_to(&machines("q0 1 ! «m» q1\nq1 B ! «m» q0\n", "q0 A $0? m\n"));
        goes_to("A: B!$0lost; end\nB: end");
    }

    #[test]
    fn each_new_kind_of_name_goes_to_its_definition() {
        for text in [
            "const «N» = 2\nW[i: 1..$0N]: end",
            "const «N» = 2\nchannel * -> * (capacity $0N)\nA: end",
            "A: $0Go(A)\n«Go»(P) = end",
            "A: Go(B)\nGo(«P») = $0P!m; end\nB: A?m; end",
            "A: Go($0B)\nGo(P) = P!m; end\n«B»: A?m; end",
            "A: W[«i»: 1..2]?m; W[$0i]!m; end\nW[i: 1..2]: end",
            "A: $0W[1]!m; end\n«W»[i: 1..2]: end",
            "queue «jobs»\nA: close $0jobs; end",
            "A: @«done» end\nassert reachable A@$0done",
            "A: Go\n«Go» = end\nassert reachable A@$0Go",
            "-- kmc: unreliable $0A\n.outputs «A»\n.state graph\n.marking q\n.end",
            "A: Tell($0yes)\nTell(m) = B!m; end\nB: A?«yes»; end",
        ] {
            goes_to(text);
        }
    }

    #[test]
    fn a_wildcard_is_the_other_end_of_what_it_takes() {
        goes_to("A: B!$0a; B!b; end\nB: rec x . {A?b; end, *?«*»; x}");
        goes_to("A: B!«a»; B!b; end\nB: rec x . {A?b; end, A?$0*; x}");
    }

    #[test]
    fn references_reach_into_definitions_declarations_and_assertions() {
        finds("mailbox «$0A»\n«A»: end\nB: Go(«A»)\nGo(P) = P!m; end\nassert never «A»@crashed");
        finds("Go(P) = P!(«$0m»|n); P?(«m»|n); end\nA: Go(B)\nB: Go(A)");
        finds("A: do «$0wait»; end\nB: {do «wait»; end, A?wait; end}");
    }

    #[test]
    fn references_stay_within_their_scope() {
        finds("«A$0»: B!A; end\nB: «A»?A; «A»!");
        finds("A: B!«m»; B?m; end\nB: A?«$0m»; A!m; end");
        finds("A: rec «x» . B!x; «x$0»\nB: rec x . A?x; x");
        finds(
            ".outputs\n.state graph\n«q$0» 1 ! q «q»\n.marking «q»\n.end\n.outputs\n.state graph\n.marking q",
        );
    }
}
