//! Steps as a log has them.

use std::fmt::{self, Write};

use super::table::{Action, Protocol, Step, Way};

/// One step. It is displayed as a line of the log that `kmc-lsp replay` reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Event<'a> {
    /// The sender, also for a receive.
    pub from: &'a str,
    /// The reader, or a named queue.
    pub to: &'a str,
    /// `send`, `receive`, `lose`, `close`, `closed`, `silent` or `crash`.
    pub kind: &'a str,
    /// As the model spells it.
    pub message: &'a str,
}

/// Of several peers, the first stands for all.
pub fn describe(protocol: &Protocol, me: usize, step: &Step) -> Event<'static> {
    let own = protocol.participants[me].name;
    let other = match step.ways().first() {
        Some(&Way(_, Some(peer))) => protocol.participants[peer].name,
        Some(&Way(queue, None)) => protocol.queues[queue].name,
        None => own,
    };
    let (kind, message) = match step.action {
        Action::Send(_, message) => ("send", message),
        Action::Receive(_, message) => ("receive", message),
        Action::Silent(name) => ("silent", name),
        Action::Else(_) => ("silent", "else"),
        Action::Close(_) => ("close", ""),
        Action::Closed(_) => ("closed", ""),
    };
    let (from, to) = if step.is_incoming() { (other, own) } else { (own, other) };
    Event { from, to, kind, message }
}

impl Event<'_> {
    /// Its line with one more field, by which `replay --group-by` can tell conversations apart.
    pub fn with(&self, field: &str, value: impl fmt::Display) -> String {
        format!("{{{}: {}, {}", Json(field), Json(&value.to_string()), &self.to_string()[1..])
    }
}

impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [from, to, kind, message] = [self.from, self.to, self.kind, self.message].map(Json);
        write!(f, r#"{{"from": {from}, "to": {to}, "kind": {kind}, "message": {message}}}"#)
    }
}

struct Json<'a>(&'a str);

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                _ if c.is_control() => write!(f, "\\u{:04x}", u32::from(c))?,
                _ => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}
