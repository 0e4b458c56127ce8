//! What a name may hold, when two are the same, and which one a slip of the finger meant.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

pub const MACHINE_KEYWORDS: [&str; 4] = [".outputs", ".state", ".marking", ".end"];

/// White space, the invisible characters that pasting brings along, and DOS's end-of-file mark.
/// The grammar agrees.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{1a}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || unicode_ident::is_xid_continue(c)
}

/// Whether local types can spell `text` as a participant, a label or a payload.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char)
}

/// Whether machines can spell `text` as a state or a message.
pub fn is_word(text: &str) -> bool {
    !text.is_empty()
        && !text.contains(|c| is_blank(c) || c == '\0')
        && !["--", "/*"].iter().any(|opener| text.contains(opener))
        && !MACHINE_KEYWORDS.iter().any(|keyword| text.contains(keyword))
}

/// Joiners, soft hyphens and direction marks.
fn is_unseen(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200c}' | '\u{200d}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}')
}

/// The form in which names are compared, so that those that look the same are the same.
#[inline]
pub fn normal(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { composed(name).into() }
}

fn composed(name: &str) -> String {
    name.chars().filter(|&c| !is_unseen(c)).nfc().collect()
}

/// The candidate that `name` is most likely a misspelling of, if any is near enough.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic, and nobody types a name this long.
    const LONGEST: usize = 120;
    if name.len() > LONGEST {
        return None;
    }
    let (folded, length) = (name.to_lowercase(), name.chars().count());
    let near = |candidate: &'a str| {
        let other = candidate.chars().take(LONGEST).count();
        let allowed = if length.max(other) == 1 { 0 } else { (length.max(other) / 3).clamp(1, 3) };
        let other = (length.abs_diff(other) <= allowed).then(|| candidate.to_lowercase())?;
        let distance =
            (unshared(&folded, &other) <= 2 * allowed).then(|| strsim::osa_distance(&folded, &other))?;
        (distance <= allowed).then_some((distance, candidate))
    };
    candidates.into_iter().filter_map(near).min_by_key(|&(distance, _)| distance).map(|(_, it)| it)
}

/// At most twice the edit distance, and found in linear time.
fn unshared(a: &str, b: &str) -> usize {
    let mut balance = [0i16; 64];
    a.chars().for_each(|c| balance[c as usize % 64] += 1);
    b.chars().for_each(|c| balance[c as usize % 64] -= 1);
    balance.iter().map(|count| usize::from(count.unsigned_abs())).sum()
}

/// Text for a message: in backticks, on one line, and cut short if it is long.
pub fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut quoted = String::from("`");
    for (count, c) in text.chars().enumerate() {
        match c {
            _ if count == LONGEST => return quoted + "…`",
            _ if is_blank(c) && quoted.ends_with(' ') => {}
            _ if is_blank(c) => quoted.push(' '),
            _ if c.is_control() || is_unseen(c) => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted + "`"
}

/// "`a`, `b` and `c`", or the first few and a count.
pub fn list<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let hidden = names.len().saturating_sub(SHOWN);
    let mut items: Vec<_> = names.take(SHOWN).map(quote).collect();
    if hidden > 0 {
        items.push(format!("{hidden} more"));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
