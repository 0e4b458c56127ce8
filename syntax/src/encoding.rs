//! Bytes to text and back, in the encoding that the user names.

use std::borrow::Cow;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::problems::syntax;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// What a decoder, ours or an editor's, puts in place of bytes that it cannot decode.
const UNDECODED: &str = "\u{fffd}";

/// How to read a file that has no byte-order mark. The default is UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Default for Encoding {
    fn default() -> Self {
        Self(UTF_8)
    }
}

impl Encoding {
    /// By a label of the WHATWG Encoding Standard, such as `latin1`, `cp866` or `utf-16le`.
    pub fn for_label(label: &str) -> Option<Self> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self)
    }

    /// The text of a file, without its byte-order mark.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        self.0.decode(bytes).0
    }

    /// The bytes to save in place of `old`, for a `text` that lays out the same characters anew.
    /// `None` if a byte of `old` would be lost.
    pub fn rewrite(self, old: &[u8], text: &str) -> Option<Vec<u8>> {
        let (encoding, mark) = encoding_rs::Encoding::for_bom(old).unwrap_or((self.0, 0));
        let (mark, body) = old.split_at(mark);
        let encode = |text: &str| {
            let body = match encoding {
                it if it == UTF_8 => with_undecoded_bytes(text, body),
                // `encoding_rs` writes no UTF-16.
                it if it == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                it if it == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                it => it.encode(text).0.into_owned(),
            };
            [mark, &body].concat()
        };
        let new = encode(text);
        (encode(&self.decode(old)) == old && self.decode(&new) == text).then_some(new)
    }
}

/// `text` as UTF-8, with each replacement character turned back into the bytes of `old` that it stands for.
fn with_undecoded_bytes(text: &str, old: &[u8]) -> Vec<u8> {
    let mut originals = old.utf8_chunks().flat_map(|chunk| {
        let written = chunk.valid().matches(UNDECODED).map(str::as_bytes);
        written.chain(Some(chunk.invalid()).filter(|bytes| !bytes.is_empty()))
    });
    let pieces = text.split(UNDECODED).map(|piece| [piece.as_bytes(), originals.next().unwrap_or_default()]);
    pieces.flatten().flatten().copied().collect()
}

/// Refuses undecodable bytes outside comments: they all read as one character, so different names
/// would be the same.
pub fn check_decoded(text: &str, comments: &[Span]) -> Result<(), Box<Diagnostic>> {
    if text.is_ascii() {
        return Ok(());
    }
    let is_comment = |at: usize| {
        let next = comments.partition_point(|comment| comment.range().end <= at);
        comments.get(next).is_some_and(|comment| comment.range().contains(&at))
    };
    let Some((at, _)) = text.match_indices(UNDECODED).find(|&(at, _)| !is_comment(at)) else { return Ok(()) };
    let length = text[at..].len() - text[at..].trim_start_matches(UNDECODED).len();
    let message = "This text could not be decoded. Save the file as UTF-8, or name its encoding with \
                   `--encoding` (in an editor, the `kmc.encoding` setting).";
    let help = "Labels are such as `latin1`, `cp866` and `shift_jis`. An editor decodes an open file itself, \
                so reopen it in its encoding.";
    Err(syntax(Span::default().part(at..at + length), message).with_help(help).into())
}

/// Refuses a text with a zero byte.
pub fn check_text(text: &str) -> Result<(), Box<Diagnostic>> {
    let Some(at) = text.find('\0') else { return Ok(()) };
    let message = "This is not a text file: it holds a zero byte. If it is UTF-16 with no byte-order mark, \
                   give `--encoding utf-16le` or `utf-16be` (in an editor, the `kmc.encoding` setting).";
    Err(syntax(Span::default().part(at..at + 1), message).with_help("Or save it as UTF-8.").into())
}
