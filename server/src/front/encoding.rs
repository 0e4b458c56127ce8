//! Bytes as editors save them, to text and back.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { mark: bool },
    Utf16 { big_endian: bool, mark: bool },
    Latin1,
}

/// The text of a file, without its byte-order mark. Bytes that are not UTF-8 are read as Latin-1,
/// which keeps different names different whatever the true code page is.
pub fn decode(bytes: &[u8]) -> (Cow<'_, str>, Encoding) {
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => (utf8(rest), Encoding::Utf8 { mark: true }),
        [0xff, 0xfe, rest @ ..] => utf16(rest, false, true),
        [0xfe, 0xff, rest @ ..] => utf16(rest, true, true),
        _ => {
            if let Some(big_endian) = unmarked_utf16(bytes) {
                return utf16(bytes, big_endian, false);
            }
            let text = utf8(bytes);
            let latin1 = matches!(text, Cow::Owned(_)) && text.chars().count() == bytes.len();
            (text, if latin1 { Encoding::Latin1 } else { Encoding::Utf8 { mark: false } })
        }
    }
}

/// Whether it is big-endian. Whatever script its names are in, a protocol's marks are ASCII, and no
/// other encoding gives those a zero byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<bool> {
    let units = if bytes.contains(&0) { bytes.as_chunks::<2>().0 } else { &[] };
    let little = units.iter().filter(|unit| matches!(unit, [1..=127, 0])).count();
    let big = units.iter().filter(|unit| matches!(unit, [0, 1..=127])).count();
    (little.max(big) >= (units.len() / 16).max(2)).then_some(big > little)
}

fn utf8(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return text.into();
    }
    let chunks = bytes.utf8_chunks();
    chunks.flat_map(|it| it.valid().chars().chain(it.invalid().iter().map(|&b| char::from(b)))).collect()
}

fn utf16(bytes: &[u8], big_endian: bool, mark: bool) -> (Cow<'_, str>, Encoding) {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let (pairs, odd) = bytes.as_chunks();
    let chars = char::decode_utf16(pairs.iter().copied().map(unit));
    let chars = chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    let text = chars.chain(odd.iter().map(|&byte| char::from(byte))).collect();
    (text, Encoding::Utf16 { big_endian, mark })
}

impl Encoding {
    /// The bytes to save `text` as. Text that Latin-1 cannot hold is saved as UTF-8.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let prefix = |mark| if mark { "\u{feff}" } else { "" };
        match self {
            Self::Utf8 { mark } => [prefix(mark), text].concat().into_bytes(),
            Self::Utf16 { big_endian, mark } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                prefix(mark).encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
            }
            Self::Latin1 => {
                let bytes: Result<_, _> = text.chars().map(u8::try_from).collect();
                bytes.unwrap_or_else(|_| text.into())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_recognised_and_written_back() {
        let text = "-- café\r\nA: end";
        let mut encodings = vec![Encoding::Latin1];
        for mark in [false, true] {
            encodings.push(Encoding::Utf8 { mark });
            encodings.extend([false, true].map(|big_endian| Encoding::Utf16 { big_endian, mark }));
        }
        for encoding in encodings {
            assert_eq!(decode(&encoding.encode(text)), (text.into(), encoding));
        }
    }

    #[test]
    fn utf16_needs_no_mark_in_any_script_but_a_stray_zero_is_not_utf16() {
        for text in ["Клиент: end", "一: end"] {
            for encoding in [false, true].map(|big_endian| Encoding::Utf16 { big_endian, mark: false }) {
                assert_eq!(decode(&encoding.encode(text)), (text.into(), encoding));
            }
        }
        assert_eq!(decode(b"A\0: end").1, Encoding::Utf8 { mark: false });
    }

    #[test]
    fn a_latin1_comment_leaves_utf8_names_alone() {
        let (text, encoding) = decode(b"-- caf\xe9\nZo\xc3\xab: end");
        assert_eq!((&*text, encoding), ("-- café\nZoë: end", Encoding::Utf8 { mark: false }));
    }
}
