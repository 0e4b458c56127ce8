//! Rename. An edit is given only if the text means after it what it meant before.

use kmc_checker::v2::Automaton;
use kmc_model::symbols::{Occurrence, Role, Symbol, SymbolKind};
use kmc_model::{Language, is_scribble_name};
use kmc_model::{Lowered, Model, Notation};
use kmc_syntax::diagnostic::{Code, Edit, Severity};
use kmc_syntax::names::{is_name, is_name_char, is_word, normal, quote};
use kmc_syntax::scribble::SyntaxKind::{Refinement, Timing};
use kmc_syntax::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declare::is_assumed;
use super::document::{Document, holds, language};
use super::target::{Target, route};
use super::trial;

const NOTHING: &str = "There is no name here to rename.";

struct Rename<'a> {
    lowered: &'a Lowered,
    target: Target<'a>,
    /// The cursor is on a message's payload, which is renamed in place of its label.
    is_payload: bool,
}

/// The text that a rename at the cursor is about, and the present name. The error is for the user.
pub fn prepare(lowered: &Lowered, cursor: Span) -> Result<(Span, &str), String> {
    let rename = Rename::at(lowered, cursor)?;
    let span = rename.part(rename.target.here);
    let is_spelt_out = !matches!(rename.target.here.role, Role::Index | Role::Unnamed);
    Ok((span, if is_spelt_out { lowered.sources.text(span) } else { &rename.target.symbol.name }))
}

pub fn rename(lowered: &Lowered, cursor: Span, name: &str) -> Result<Vec<Edit>, String> {
    let rename = Rename::at(lowered, cursor)?;
    if prepare(lowered, cursor)?.1 == name {
        return Ok(Vec::new());
    }
    let edits = rename.edits(name);
    if edits.iter().any(|edit| is_assumed(lowered, edit.span.file)) {
        return Err("A what-if uses this name. Stop assuming it first.".into());
    }
    let files: FxHashSet<_> = edits.iter().map(|edit| edit.span.file).collect();
    files.into_iter().try_for_each(|file| rename.check_spelling(&Document::new(lowered, file), name))?;
    rename.check_free(name)?;
    rename.check_all_read()?;
    match rename.keeps_meaning(&trial::edited(lowered, &edits), name) {
        true => Ok(edits),
        false => Err(format!("{} would change what the text means here.", quote(name))),
    }
}

impl<'a> Rename<'a> {
    fn at(lowered: &'a Lowered, cursor: Span) -> Result<Self, String> {
        let target = Target::at(lowered, cursor).ok_or(NOTHING)?;
        if lowered.notation == Notation::Scm {
            return Err("Nothing can be renamed in a McScM model.".into());
        }
        let is_kmc = |it: &Occurrence| Document::new(lowered, it.span.file).notation.is_some();
        let is_payload = cursor.start > target.here.span.end;
        if is_payload && !target.occurrences().all(|it| it.payload.is_some() && is_kmc(it)) {
            return Err(NOTHING.into());
        }
        let is_defined =
            |it: &Occurrence| it.role == Role::Definition || (it.role == Role::Unnamed && is_kmc(it));
        let is_participant = matches!(target.symbol.kind, SymbolKind::Participant { id: Some(_) });
        if is_participant && !target.occurrences().any(is_defined) {
            return Err(format!("{} is named by its file. Rename the file.", quote(&target.symbol.name)));
        }
        Ok(Self { lowered, target, is_payload })
    }

    fn part(&self, occurrence: &Occurrence) -> Span {
        occurrence.payload.filter(|_| self.is_payload).unwrap_or(occurrence.span)
    }

    fn edits(&self, name: &str) -> Vec<Edit> {
        // The number of an unnamed machine is its name. That of a named one is only its position.
        let is_unnamed = self.target.occurrences().any(|it| it.role == Role::Unnamed);
        let edit = |it: &Occurrence| match it.role {
            Role::Unnamed => Some(Edit { span: it.span.after(), text: format!(" {name}") }),
            Role::Index if !is_unnamed => None,
            _ => Some(Edit { span: self.part(it), text: name.to_owned() }),
        };
        let mut edits: Vec<_> = self.target.occurrences().filter_map(edit).collect();
        edits.dedup();
        edits
    }

    fn check_spelling(&self, document: &Document, name: &str) -> Result<(), String> {
        let (is_machine, kind) = (document.notation == Some(Notation::Machines), self.target.symbol.kind);
        let is_scribble = self.lowered.notation == Notation::Scribble;
        let is_dot = language(self.lowered, document.file) == Language::Dot;
        let why = match kind {
            _ if name.is_empty() => return Err("A name cannot be empty.".into()),
            _ if !is_machine && !is_name(name) => "use only letters, digits and `_`",
            _ if is_scribble && !is_scribble_name(name) => "it is a keyword",
            SymbolKind::Variable { .. } | SymbolKind::Definition
                if !is_scribble && matches!(name, "rec" | "end") =>
            {
                "it is a keyword"
            }
            SymbolKind::Mark if matches!(name, "idle" | "end" | "crashed") => "that mark is built in",
            SymbolKind::Participant { .. } | SymbolKind::State { .. } if is_dot && needs_quotes(name) => {
                "DOT would need quotes around it"
            }
            _ if !is_word(name) => "it holds a blank, a keyword or the start of a comment",
            SymbolKind::Participant { .. } if name.contains(['!', '?']) => "it holds `!` or `?`",
            _ => return Ok(()),
        };
        Err(format!("{} cannot be a name here: {why}.", quote(name)))
    }

    /// Scribble skips the rest of a statement that it cannot read, and a mention there would be missed.
    fn check_all_read(&self) -> Result<(), String> {
        if self.lowered.notation != Notation::Scribble {
            return Ok(());
        }
        let (symbols, document) =
            (&self.lowered.symbols, Document::new(self.lowered, self.target.here.span.file));
        let name = document.of(self.target.here.span);
        let is_near = |span: Span| {
            let protocol = symbols.outline.iter().find(|it| it.parent.is_none() && holds(it.span, span));
            protocol.is_some_and(|protocol| self.target.occurrences().any(|it| holds(protocol.span, it.span)))
        };
        let is_missed = |&word: &Span| {
            let (before, after) =
                (&document.text[..word.start as usize], &document.text[word.end as usize..]);
            !(before.ends_with(is_name_char) || after.starts_with(is_name_char))
                && document.comments_in(word).is_empty()
                && symbols.at(word.file, word.start).is_none()
        };
        let is_role = matches!(self.target.symbol.kind, SymbolKind::Participant { .. });
        let nodes = self
            .lowered
            .scribble(document.file)
            .filter(|_| is_role)
            .into_iter()
            .flat_map(|it| it.root().descendants());
        let mut words =
            nodes.filter(|it| matches!(it.kind(), Refinement | Timing)).flat_map(|it| it.tokens());
        if let Some(word) = words.find(|it| it.text() == name && is_near(it.span())) {
            let (name, line) = (quote(name), document.line_number(word.span().start) + 1);
            return Err(format!(
                "{name} is also in a refinement or timing on line {line}, which a rename would miss."
            ));
        }
        let problems = self.lowered.models.iter().flat_map(|model| &model.problems);
        let missed = problems
            .filter(|it| matches!(it.code, Code::Syntax | Code::UnsupportedFeature) && is_near(it.span))
            .filter(|it| it.span.file == document.file)
            .map(|it| document.line(it.span.start))
            .flat_map(|line| {
                document.of(line).match_indices(name).map(move |(at, _)| line.part(at..at + name.len()))
            })
            .find(is_missed);
        missed.map_or(Ok(()), |word| {
            let line = document.line_number(word.start) + 1;
            Err(format!("{} is also on line {line}, which could not be read. Mend that first.", quote(name)))
        })
    }

    fn check_free(&self, name: &str) -> Result<(), String> {
        let (symbols, own) = (&self.lowered.symbols, self.target.symbol);
        let text = |span| normal(self.lowered.sources.text(span));
        let spelling = |it: &Occurrence| (text(it.span), it.payload.map(text));
        let wanted = match spelling(self.target.here) {
            (label, _) if self.is_payload => (label, Some(normal(name))),
            (_, payload) => (normal(name), payload),
        };
        let channel = |it: &Symbol| match it.kind {
            SymbolKind::Message { from, to } => Some((from, to)),
            _ => None,
        };
        let channels: FxHashSet<_> =
            self.target.members.iter().map(|&it| channel(symbols.symbol(it))).collect();
        let called = |id| quote(&symbols.symbol(id).name);
        let clash = |it: &Occurrence| {
            let (other, name) = (symbols.symbol(it.symbol), || quote(name));
            let is_taken = || normal(&other.name) == wanted.0;
            match (own.kind, other.kind) {
                _ if self.target.members.contains(&it.symbol) => None,
                (SymbolKind::Protocol, SymbolKind::Protocol) if is_taken() => {
                    Some(format!("There is already a protocol {}.", name()))
                }
                (SymbolKind::Participant { .. }, SymbolKind::Participant { .. })
                    if own.model == other.model && is_taken() && self.share_a_region(other) =>
                {
                    Some(format!("There is already a participant {}.", name()))
                }
                (SymbolKind::State { owner: a, .. }, SymbolKind::State { owner: b, .. })
                    if a == b && is_taken() =>
                {
                    Some(format!("{} already has a state {}.", called(a), name()))
                }
                (SymbolKind::Variable { scope: a, .. }, SymbolKind::Variable { scope: b, .. })
                    if a.file == b.file && a.start < b.end && b.start < a.end && is_taken() =>
                {
                    Some(format!("There is already a variable {} in this loop or around it.", name()))
                }
                (SymbolKind::Message { .. }, SymbolKind::Message { from, to })
                    if channels.contains(&channel(other)) && spelling(it) == wanted =>
                {
                    Some(format!(
                        "{} is already a message from {} to {}.",
                        called(it.symbol),
                        called(from),
                        called(to)
                    ))
                }
                (own, other) if is_taken() => {
                    rival(own, other).map(|noun| format!("There is already a {noun} {}.", name()))
                }
                _ => None,
            }
        };
        symbols.occurrences.iter().find_map(clash).map_or(Ok(()), Err)
    }

    /// False for the roles of two global protocols, which may be spelt alike.
    fn share_a_region(&self, other: &Symbol) -> bool {
        let symbols = &self.lowered.symbols;
        let protocol = |symbol: &Symbol| {
            let name = symbol.definition?;
            let item = symbols.outline.partition_point(|it| it.name < name);
            symbols.outline.get(item).filter(|it| it.name == name)?.parent
        };
        protocol(self.target.symbol) == protocol(other)
    }

    /// Whether each name stands for what it did, the new one is read whole, and no error is new.
    fn keeps_meaning(&self, after: &Lowered, name: &str) -> bool {
        let errors = |lowered: &Lowered| {
            let problems = lowered.models.iter().flat_map(|model| &model.problems);
            problems.filter(|it| it.severity == Severity::Error).count()
        };
        // Two labels that only a `do` brings together are one message in the model alone.
        let messages = |model: &Model| {
            let all =
                model.system.transitions().map(|(id, it)| (route(&model.system, id), it.action.message()));
            all.collect::<FxHashSet<_>>().len()
        };
        // A new name can change what `*` takes, or which states an assertion counts.
        let has_same_shape = |(old, new): (&Model, &Model)| {
            let shape = |it: &Automaton| (it.states, it.transitions.len(), it.kinds.clone());
            let (one, other) = (&old.system, &new.system);
            !old.is_valid()
                || (one.assertions == other.assertions
                    && one.automata.iter().map(shape).eq(other.automata.iter().map(shape)))
        };
        let (old, new) = (&self.lowered.symbols.occurrences, &after.symbols.occurrences);
        let (mut forth, mut back) = (FxHashMap::default(), FxHashMap::default());
        let corresponds = |(old, new): (&Occurrence, &Occurrence)| {
            let is_renamed = self.target.members.contains(&old.symbol) && new.role != Role::Index;
            *forth.entry(old.symbol).or_insert(new.symbol) == new.symbol
                && *back.entry(new.symbol).or_insert(old.symbol) == old.symbol
                && (!is_renamed || after.sources.text(self.part(new)) == name)
        };
        old.len() == new.len()
            && old.iter().zip(new).all(corresponds)
            && self.lowered.models.iter().zip(&after.models).all(has_same_shape)
            && errors(after) <= errors(self.lowered)
            && after.models.iter().map(messages).eq(self.lowered.models.iter().map(messages))
    }
}

/// What to call a symbol of a kind that may not be spelt like one of the kind `own`, anywhere in a system.
fn rival(own: SymbolKind, other: SymbolKind) -> Option<&'static str> {
    use SymbolKind::*;
    match (own, other) {
        (Constant { .. }, Constant { .. }) => Some("constant"),
        (Definition | Mark, Definition) => Some("definition"),
        (Definition | Mark, Mark) => Some("mark"),
        (Queue | Participant { .. }, Queue) => Some("queue"),
        (Queue, Participant { .. }) => Some("participant"),
        (Silent, Silent) => Some("silent step"),
        _ => None,
    }
}

fn needs_quotes(name: &str) -> bool {
    let keywords = ["node", "edge", "graph", "digraph", "subgraph", "strict"];
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(name))
        || (name.starts_with(|c: char| c.is_ascii_digit()) && !name.bytes().all(|b| b.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{Fixture, machines};

    /// Exactly the marked ranges become `name`.
    #[track_caller]
    fn renames(text: &str, name: &str) {
        let fixture = Fixture::new(text);
        assert_eq!(rename(&fixture.lowered, fixture.cursor, name), Ok(fixture.replacing(name)));
    }

    fn refusal(text: &str, name: &str) -> String {
        let fixture = Fixture::new(text);
        rename(&fixture.lowered, fixture.cursor, name).unwrap_err()
    }

    #[test]
    fn all_four_kinds_are_renamed() {
        renames("«A$0»: B!A; end -- A\nB: «A»?A; «A»!", "Käufer");
        renames("A: rec «$0x» . {B!x; «x», B!y; rec x . B!z; x}", "again");
        renames(&machines("q0 B ! a «$0q1»\n«q1» B ! q1 q0\n", "q1 A ? a q1\n"), "*<1");
        renames("A: B!«$0m»<x>; B?m<x>; C!m<x>; B!m; end\nB: A?«m»<x>; A!m<x>; end\nC: A?m<x>; end", "n");
        renames(&machines("q0 1 ! «m»<x> q0\n", "q0 A ? «m$0» <x> q0\n"), "n");
    }

    #[test]
    fn the_names_of_every_form_are_renamed() {
        for text in [
            "const «$0N» = 2\nW[i: 1..«N»]: end\n-- kmc: unreliable W (at most «N» - 1)",
            "«$0Go»(P) = P!Go; «Go»(P)\nA: «Go»(B)\nB: rec x . A?Go; x\nassert reachable A@«Go»",
            "Go(«$0P», n: 0..1) = «P»!m(n); end\nRun(P) = Go(P, 0)\nA: Run(B)\nB: A?m(0); end",
            "A: {W[«$0i»: 1..2]?m; W[«i»]!m; end, do i; end}\nW[i: 1..2]: end",
            "mailbox «W»\n«$0W»[i: 1..2]: «W»[3 - i]!m; «W»?m; end\nassert reachable «W»@end",
            "queue «$0q»\nA: «q»!q; close «q»; end\nB: {«q»?q; end, «q» closed; end}",
            "A: @«$0m» B!m; end\nB: A?m; @«m» end\nassert never A@«m» and B@«m»",
            "Tell(what) = B!what; end\nA: Tell(«yes»)\nB: A?«$0yes»; end",
            "A: B!«$0data»(n: 0..1); end\nB: A?(«data»(0)|«data»(1)); end",
        ] {
            renames(text, "fresh");
        }
    }

    #[test]
    fn a_name_that_would_hide_or_capture_another_is_refused() {
        let changes = |text, name| assert!(refusal(text, name).ends_with("the text means here."), "{text}");
        changes("$0Go = do x\nA: Go; discard", "discard");
        changes("const N = 1\nW[$0i: 1..2]: when N; do x; end", "N");
        changes("A: B!$0a; end\nB: {*?b; do x; end, A?*; end}", "b");
        assert_eq!(refusal("const $0N = 1\nconst M = 2\nA: end", "M"), "There is already a constant `M`.");
        assert_eq!(refusal("queue q\n$0A: end", "q"), "There is already a queue `q`.");
        assert_eq!(refusal("A: @$0m end", "idle"), "`idle` cannot be a name here: that mark is built in.");
    }

    #[test]
    fn a_payload_is_renamed_at_both_ends() {
        renames("A: B!m<«i$0nt»>; B!n<int>; end\nB: A?m<«int»>; A?n<int>; end", "u32");
    }

    #[test]
    fn a_number_is_replaced_only_where_it_was_the_name() {
        let text = ".outputs\n.state graph\nq0 $01 ! m q0\n.marking q0\n.end\n.outputs -- c\n.state graph\n.marking q\n.end";
        let fixture = Fixture::new(text);
        let edits = rename(&fixture.lowered, fixture.cursor, "S").unwrap();
        assert_eq!(fixture.after(&edits), text.replace("$01", "S").replace(" -- c", " S -- c"));
        renames(&machines("q0 1 ! a q0\nq0 «$0B» ! b q0\n", "").replace("s B", "s «B»"), "S");
    }

    #[test]
    fn prepare_gives_the_name_under_the_cursor() {
        for (text, name) in [("A: B!«m$0»<x>; end", "m"), (&machines("q0 «$01» ! a q0\n", ""), "B")] {
            let fixture = Fixture::new(text);
            assert_eq!(prepare(&fixture.lowered, fixture.cursor), Ok((fixture.marked[0], name)));
        }
        assert_eq!(refusal("A: e$0nd", "x"), NOTHING);
    }

    #[test]
    fn a_name_that_would_collide_is_refused() {
        assert_eq!(refusal("$0A: end\nB: end", "B"), "There is already a participant `B`.");
        assert_eq!(
            refusal("$0A: end\n\u{e9}: end", "e\u{301}"),
            "There is already a participant `e\u{301}`."
        );
        assert_eq!(refusal(&machines("$0q0 B ! a q1\n", ""), "q1"), "`A` already has a state `q1`.");
        assert_eq!(
            refusal("A: rec x . B!a; rec $0y . {B!b; x, B!c; y}", "x"),
            "There is already a variable `x` in this loop or around it."
        );
        assert_eq!(refusal("A: B!$0a; end\nB: A?b; end", "b"), "`b` is already a message from `A` to `B`.");
    }

    #[test]
    fn a_name_may_be_used_again_where_it_cannot_be_confused() {
        renames("A: {B!a; rec x . B!b; x, B!c; rec «$0y» . B!d; «y»}", "x");
        renames("A: B!«$0a»; B?b; end\nB: A?«a»; A!b; end", "b");
    }

    #[test]
    fn a_name_that_would_be_read_as_something_else_is_refused() {
        assert_eq!(refusal("A: rec $0x . B!a; x", "end"), "`end` cannot be a name here: it is a keyword.");
        assert!(refusal("$0A: end", "a b").ends_with("use only letters, digits and `_`."));
        assert!(refusal(&machines("$0q0 B ! a q1\n", ""), "a--b").ends_with("the start of a comment."));
        let changes = "would change what the text means here.";
        assert!(refusal(&machines("q0 B ! $0a q1\n", ""), "a<b>").ends_with(changes));
        assert!(refusal(&machines("q0 1 ! a q1\n", "q0 $0A ? a q1\n"), "1").ends_with(changes));
    }
}
