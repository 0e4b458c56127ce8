//! The part of a hover that is about the name under the cursor.

use crate::lsp::context::Context;
use crate::lsp::markup::Markup;
use crate::source::Span;

/// Writes a section, opened by [`Markup::rule`], and returns the span that it is about.
pub fn describe(_cx: &Context, _offset: u32, _markup: &mut Markup) -> Option<Span> {
    None
}
