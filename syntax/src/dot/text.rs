//! What an id stands for, and where each part of that is written.

use std::borrow::Cow;
use std::ops::Range;

use super::{SyntaxKind, Token};
use crate::source::Span;

/// The longest of HTML's entities, with its `&` and `;`.
const LONGEST_ENTITY: usize = 33;

/// The pieces of an id joined, without their quotes and escapes.
pub struct Text<'t> {
    pub plain: Cow<'t, str>,
    inside: Span,
    /// By byte of `plain`: where it is written. Empty if the two are the same.
    sources: Vec<Range<u32>>,
}

/// A token's text and span without its quotes or angle brackets.
pub(super) fn inside(token: Token<'_>) -> (&str, Span) {
    let quote = usize::from(matches!(token.kind(), SyntaxKind::String | SyntaxKind::Html));
    let range = quote..token.text().len() - quote;
    (&token.text()[range.clone()], token.span().part(range))
}

/// What is no entity stays as it is written. Unlike XML, Graphviz also takes `&#X`.
fn entity(written: &str) -> String {
    quick_xml::escape::unescape(&written.replace("&#X", "&#x"))
        .map_or_else(|_| written.into(), Cow::into_owned)
}

impl<'t> Text<'t> {
    /// Of at least one piece. Each way to break a line reads as a blank.
    pub(super) fn new(pieces: impl Iterator<Item = Token<'t>> + Clone) -> Self {
        let mut all = pieces.clone().map(inside);
        let ((first, start), last) = (all.next().expect("no node is empty"), all.last());
        if last.is_none() && !first.contains(['\\', '\n', '\r']) {
            return Self { plain: first.into(), inside: start, sources: Vec::new() };
        }
        let mut text = Self::empty(last.map_or(start, |last| start.to(last.1)));
        for piece in pieces {
            let ((written, span), has_escapes) = (inside(piece), piece.kind() == SyntaxKind::String);
            let mut chars = written.char_indices().peekable();
            while let Some((at, c)) = chars.next() {
                let is_escape = |next: &(usize, char)| "\\\"nlr\n\r".contains(next.1);
                let c = match (c, chars.next_if(|next| c == '\\' && has_escapes && is_escape(next))) {
                    (_, Some((_, '\n' | '\r'))) => {
                        while chars.next_if(|next| matches!(next.1, '\n' | '\r')).is_some() {}
                        continue;
                    }
                    (_, Some((_, 'n' | 'l' | 'r'))) | ('\n' | '\r', None) => ' ',
                    (_, Some((_, c))) | (c, None) => c,
                };
                let end = chars.peek().map_or(written.len(), |next| next.0);
                text.push(c.encode_utf8(&mut [0; 4]), span.part(at..end));
            }
        }
        text
    }

    fn empty(inside: Span) -> Self {
        Self { plain: "".into(), inside, sources: Vec::new() }
    }

    fn push(&mut self, plain: &str, source: Span) {
        self.plain.to_mut().push_str(plain);
        self.sources.resize(self.plain.len(), source.start..source.end);
    }

    /// With entities such as `&lt;` and `&#233;` replaced, as Graphviz shows it.
    pub(super) fn shown(self) -> Self {
        if !self.plain.contains('&') {
            return self;
        }
        let (mut text, mut at) = (Self::empty(self.inside), 0);
        while let Some(c) = self.plain[at..].chars().next() {
            let rest = self.plain[at..].bytes().take(if c == '&' { LONGEST_ENTITY } else { 0 }).skip(1);
            let name = rest.take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'#').count();
            let is_entity = name > 0 && self.plain[at + 1 + name..].starts_with(';');
            let range = at..at + if is_entity { name + 2 } else { c.len_utf8() };
            at = range.end;
            let written = &self.plain[range.clone()];
            text.push(&if is_entity { entity(written).into() } else { Cow::from(written) }, self.span(range));
        }
        text
    }

    /// Where a part of `plain` is written.
    pub fn span(&self, part: Range<usize>) -> Span {
        if self.sources.is_empty() {
            return self.inside.part(part);
        }
        let start = self.sources.get(part.start).map_or(self.inside.end, |it| it.start);
        let end = if part.is_empty() { start } else { self.sources[part.end - 1].end };
        Span { start, end, ..self.inside }
    }

    /// The same for a slice of `plain`.
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.plain.as_ptr() as usize;
        self.span(start..start + part.len())
    }
}

#[cfg(test)]
mod tests {
    use super::entity;

    #[test]
    fn entities_read_as_graphviz_shows_them() {
        let written = ["&lt;", "&eacute;", "&rarr;", "&#233;", "&#xe9;", "&#XE9;", "&#1;", "&#13;", "&#133;"];
        assert_eq!(written.map(entity), ["<", "é", "→", "é", "é", "é", "\u{1}", "\r", "\u{85}"]);
    }

    #[test]
    fn what_is_no_entity_stays() {
        for written in ["&", "\r", "&nothing;", "&#;", "&#X;", "&#0;", "&#xd800;", "&#99999999999;"] {
            assert_eq!(entity(written), written);
        }
    }
}
