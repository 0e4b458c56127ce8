//! When two spellings are one message.

use std::borrow::Cow;

use kmc_checker::v2::MessageId;
use kmc_syntax::names::{is_blank, normal};

use crate::interner::Interner;

/// A message of Scribble or DOT as a `.kmc` file spells it. Blanks and the names of payloads mean
/// nothing: `add(x: int, y: int)` is `add<int,int>`, and `ready()` is `ready`.
pub fn signature(spelling: &str) -> Cow<'_, str> {
    let Some((label, payload)) = spelling.strip_suffix(')').and_then(|open| open.split_once('(')) else {
        return spelling.into();
    };
    let bare = |text: &str| text.replace(is_blank, "");
    let unnamed = |element: &str| match element.split_once(':') {
        // `::` belongs to a path.
        Some((_, sort)) if !sort.starts_with(':') => bare(sort),
        _ => bare(element),
    };
    match payload.split(',').map(unnamed).collect::<Vec<_>>().join(",") {
        sorts if sorts.is_empty() => bare(label).into(),
        sorts => format!("{}<{sorts}>", bare(label)).into(),
    }
}

/// A message keeps the spelling that it was first seen with.
pub(super) fn intern_by_signature(messages: &mut Interner, spelling: &str) -> MessageId {
    MessageId(messages.intern_as(&normal(&signature(spelling)), spelling))
}
