//! Reads a log a line at a time, and the fields of an event out of a line.

use std::borrow::Cow;
use std::fmt;
use std::io::{BufRead, Read};

use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;

pub const MAX_LINE_BYTES: usize = 1 << 20;
/// A merge may refuse a line some time after it was read.
const KEPT_LINES: u64 = 16;
/// In the order of [`Fields::known`].
pub const FIELDS: [&str; 4] = ["from", "to", "kind", "message"];

pub struct Lines<R> {
    source: R,
    /// That of the last line read, from 1.
    pub number: u64,
    kept: [Vec<u8>; KEPT_LINES as usize],
}

#[derive(Default)]
pub struct Fields<'t> {
    pub known: [Option<Cow<'t, str>>; 4],
    /// The value that tells its conversation.
    pub group: Option<Value>,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R) -> Self {
        Self { source, number: 0, kept: Default::default() }
    }

    /// The next line that is not blank, with its number.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(u64, &[u8])>, String> {
        loop {
            self.number += 1;
            let line = &mut self.kept[(self.number % KEPT_LINES) as usize];
            line.clear();
            let read = self.source.by_ref().take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', line);
            match read.map_err(|cause| format!("The log cannot be read: {}.", cause.kind()))? {
                0 => return Ok(None),
                length if length > MAX_LINE_BYTES => {
                    return Err("This line is longer than the limit of 1 MiB.".into());
                }
                _ if self.number == 1 && line.starts_with("\u{feff}".as_bytes()) => drop(line.drain(..3)),
                _ => {}
            }
            if !line.trim_ascii().is_empty() {
                return Ok(Some((
                    self.number,
                    self.kept[(self.number % KEPT_LINES) as usize].trim_ascii_end(),
                )));
            }
        }
    }

    /// One of the last few lines.
    pub fn text(&self, number: u64) -> Option<String> {
        let line = &self.kept[(number % KEPT_LINES) as usize];
        (self.number - number < KEPT_LINES)
            .then(|| String::from_utf8_lossy(line.trim_ascii_end()).into_owned())
    }
}

/// A `group` with dots also names a field within others.
#[inline]
pub fn fields<'t>(line: &'t [u8], group: Option<&str>) -> Result<Fields<'t>, String> {
    let text = str::from_utf8(line).map_err(|_| "This line is not UTF-8.")?;
    let mut json = serde_json::Deserializer::from_str(text);
    Reader { group }.deserialize(&mut json).and_then(|fields| json.end().map(|()| fields)).map_err(|cause| {
        let words = cause.to_string();
        let words = kmc_report::text::clip(words.rsplit_once(" at line ").map_or(&words, |it| it.0), 160);
        let column = text.char_indices().take_while(|&(at, _)| at < cause.column()).count().max(1);
        format!("This line is not an event: {words}, at column {column}.")
    })
}

#[derive(Deserialize)]
struct Text<'t>(#[serde(borrow)] Cow<'t, str>);

struct Reader<'g> {
    group: Option<&'g str>,
}

impl<'t> DeserializeSeed<'t> for Reader<'_> {
    type Value = Fields<'t>;

    fn deserialize<D: Deserializer<'t>>(self, json: D) -> Result<Fields<'t>, D::Error> {
        json.deserialize_map(self)
    }
}

impl<'t> Visitor<'t> for Reader<'_> {
    type Value = Fields<'t>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a JSON object")
    }

    #[inline]
    fn visit_map<M: MapAccess<'t>>(self, mut map: M) -> Result<Fields<'t>, M::Error> {
        let mut fields = Fields::default();
        while let Some(Text(key)) = map.next_key()? {
            let rest = || self.group?.strip_prefix(&*key).filter(|it| it.is_empty() || it.starts_with('.'));
            let is_twice = if let Some(at) = FIELDS.iter().position(|&field| field == key) {
                let value = map.next_value::<Option<Text>>()?;
                value.is_some_and(|Text(value)| fields.known[at].replace(value).is_some())
            } else if let Some(path) = rest() {
                let mut value: Value = map.next_value()?;
                let found = path.split('.').skip(1).try_fold(&mut value, |outer, name| outer.get_mut(name));
                found.is_some_and(|value| fields.group.replace(value.take()).is_some())
            } else {
                map.next_value::<IgnoredAny>().map(|_| false)?
            };
            if is_twice {
                return Err(M::Error::custom(format_args!("it has `{key}` twice")));
            }
        }
        Ok(fields)
    }
}
