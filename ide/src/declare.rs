//! Writes declarations.

use kmc_checker::v2::{ParticipantId, Queue};
use kmc_model::{Declaration, Language, Lowered, Model, Overrides, Subject};
use kmc_syntax::diagnostic::Edit;
use kmc_syntax::kmc::ast::{AstNode, Item};
use kmc_syntax::source::FileId;

use crate::document::{Document, language};

/// Whether a file is the text of a declaration that is only assumed, which no edit can change.
pub(crate) fn is_assumed(lowered: &Lowered, file: FileId) -> bool {
    file != FileId(0) && lowered.sources.file(file).path.as_os_str() == Overrides::PATH
}

/// A participant's name, or that of its whole family.
pub(crate) fn family(model: &Model, id: ParticipantId) -> &str {
    let participant = model.participant(id);
    participant.member.as_ref().map_or(&participant.name, |member| &member.family)
}

/// The declaration that is in force for a queue.
pub(crate) fn declaration_of(model: &Model, queue: Queue) -> Option<&Declaration> {
    model.declarations.iter().rfind(|it| match (&it.subject, queue) {
        (Subject::Channels(all), Queue::Channel(it)) => all.binary_search(&(it.from, it.to)).is_ok(),
        (Subject::Mailboxes(all), Queue::Mailbox(owner)) => all.binary_search(&owner).is_ok(),
        (Subject::Queues(all), Queue::Named(id)) => all.contains(&id.0),
        _ => false,
    })
}

/// Adds declarations to the opened file, after those that it has, since a later one replaces an earlier.
pub(crate) fn add(lowered: &Lowered, declarations: &[String]) -> Option<Edit> {
    let document = Document::new(lowered, FileId(0));
    let items = || document.tree.into_iter().flat_map(|it| it.tree().items());
    let first_item = items().next().filter(|it| !matches!(it, Item::Machine(_)));
    let mark = match language(lowered, FileId(0)) {
        Language::Kmc if first_item.is_some() => String::new(),
        Language::Dot => return None,
        _ => format!("{} kmc: ", lowered.notation.comment()),
    };
    let newline = document.newline();
    let lines = declarations.iter().map(|it| format!("{mark}{it}")).collect::<Vec<_>>().join(newline);

    let declared = lowered.models.iter().flat_map(|model| &model.declarations).map(|it| it.span);
    let constants = items().take_while(|it| matches!(it, Item::Const(_))).map(|it| it.span());
    let last = declared.filter(|it| it.file == document.file).chain(constants).max();
    let (at, text) = match (last, first_item) {
        (Some(last), _) => {
            let end = document.comments_in(last).last().map_or(last.end, |it| it.end.max(last.end));
            match document.free_line_end(end) {
                Some(end) => (end, format!("{newline}{lines}")),
                None => (end, format!("{newline}{lines}{newline}")),
            }
        }
        (None, Some(item)) => (item.span().start, format!("{lines}{newline}{newline}")),
        (None, None) => (document.start(), format!("{lines}{newline}")),
    };
    Some(Edit { span: document.span(at, at), text })
}
