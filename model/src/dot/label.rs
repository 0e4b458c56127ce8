//! What a label says: `s!ready()` on an edge, or `waiting @idle` on a state of a whole system.

use kmc_checker::v2::{Direction, StateKind};
use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::dot::ast::Id;
use kmc_syntax::dot::{LABEL_EXAMPLE, Text};
use kmc_syntax::names::{is_blank, is_name, quote};
use kmc_syntax::problems::{suspect, syntax, unsupported};
use kmc_syntax::source::Span;

use crate::TransitionSource;
use crate::builder::{ActionSource, Step};

pub(super) enum Meaning {
    Exchange { partner: String, message: String, written: ActionSource },
    Other(Step, TransitionSource),
}

type Read<T> = Result<T, Box<Diagnostic>>;

fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// The text of a label whose words count.
pub(super) fn text(label: Id<'_>) -> Read<Text<'_>> {
    match label.has_markup() {
        true => Err(unsupported(label.inside(), "HTML elements in this label are not supported.").into()),
        false => Ok(label.text()),
    }
}

/// `edge` is the whole statement.
pub(super) fn of_edge(label: Id, edge: Span, is_verbatim: bool) -> Read<Meaning> {
    let (text, span) = (text(label)?, label.inside());
    let whole = &*text.plain;
    let operator = whole.find(['!', '?']);
    let connects = |at: usize| !is_verbatim && ["!!", "??"].iter().any(|it| whole[at..].starts_with(it));
    if operator.map_or(whole.contains("-/-"), connects) {
        let message = "Actions that `connect`, `disconnect` or `wrap` are not supported.";
        return Err(unsupported(span, message).into());
    }
    let malformed =
        || syntax(span, format!("Expected one action such as {LABEL_EXAMPLE}, not {}.", quote(whole))).into();
    let Some(at) = operator else { return other(&text, edge).ok_or_else(malformed) };
    let (partner, message) = (trim(&whole[..at]), trim(&whole[at + 1..]));
    let (name, payload) = match message.find(['(', '<']).filter(|_| !is_verbatim) {
        Some(open) if message[open..].starts_with('(') || message.ends_with('>') => {
            let inside = &message[open + 1..];
            if message[open..].starts_with('(') {
                if inside.contains('{') || inside.contains(")[") || inside.contains(")<") {
                    return Err(unsupported(text.span_of(message), "Refinements are not supported.").into());
                }
                if closing(inside) != inside.len().checked_sub(1) || inside.is_empty() {
                    return Err(malformed());
                }
            }
            (trim(&message[..open]), Some(&inside[..inside.len() - 1]))
        }
        _ => (message, None),
    };
    if partner.is_empty() || message.is_empty() || (name.contains(is_blank) && !is_verbatim) {
        return Err(malformed());
    }
    let written = ActionSource {
        source: TransitionSource {
            span: edge,
            partner: text.span_of(partner),
            message: text.span_of(message),
        },
        direction: if whole[at..].starts_with('!') { Direction::Send } else { Direction::Receive },
        operator: text.span(at..at + 1),
        label: text.span_of(name),
        payload: payload.filter(|payload| !payload.is_empty()).map(|payload| text.span_of(payload)),
    };
    Ok(Meaning::Exchange { partner: partner.into(), message: message.into(), written })
}

/// `do name`, `else`, `close A, B` or `A, B closed`.
fn other(text: &Text, span: Span) -> Option<Meaning> {
    let whole = trim(&text.plain);
    let partners = |names: &str| {
        let names = names.split(',').map(trim).filter(|_| trim(names) != "*");
        names.map(|name| (name.to_owned(), text.span_of(name))).collect()
    };
    let (step, subject) = match (whole.split_once(' '), whole.strip_suffix(" closed")) {
        (None, _) if whole == "else" => (Step::Else(None), whole),
        // Either word could be the name.
        (Some(("do" | "close", _)), Some("do" | "close")) => return None,
        (Some(("do", name)), _) if is_name(trim(name)) => (Step::Silent(trim(name).into()), name),
        (Some(("close", names)), _) => (Step::Close(partners(names)), names),
        (_, Some(names)) => (Step::Closed(partners(names)), names),
        _ => return None,
    };
    let subject = text.span_of(trim(subject));
    Some(Meaning::Other(step, TransitionSource { span, partner: subject, message: subject }))
}

/// Where the bracket that was opened before `inside` is closed.
fn closing(inside: &str) -> Option<usize> {
    let mut depth = 1;
    inside.bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    })
}

/// A warning, if a state's label was probably meant for an edge.
pub(super) fn on_a_state(label: Id) -> Option<Diagnostic> {
    let span = label.inside();
    (label.text().plain.ends_with(')') && of_edge(label, span, false).is_ok()).then(|| {
        suspect(span, "This label is on a state, where it is not an action.")
            .with_help("An edge is written `0 -> 1 [label=...]`.")
    })
}

/// A state's name, its marks and its kind.
pub(super) fn of_state(label: &str) -> (&str, Vec<&str>, StateKind) {
    let kinds = [
        (" discard", StateKind::Discard),
        (" out of range", StateKind::OutOfRange),
        (" no enabled branch", StateKind::NoEnabledBranch),
    ];
    let kind = kinds.into_iter().find_map(|(words, kind)| Some((label.strip_suffix(words)?, kind)));
    let ((mut name, kind), mut marks) = (kind.unwrap_or((label, StateKind::Ordinary)), Vec::new());
    while let Some((rest, mark)) = name.rsplit_once(" @").filter(|it| is_name(it.1)) {
        marks.push(mark);
        name = rest;
    }
    let is_idle = kind == StateKind::Ordinary && marks.contains(&"idle");
    (name, marks, if is_idle { StateKind::Idle } else { kind })
}
