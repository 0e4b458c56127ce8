//! What each diagnostic code means.
//!
//! `explanations.md` is the one source: the tests run its examples, and write `docs/diagnostics.md`
//! from it. A fence is marked `LANGUAGE`, for an example that gets its section's code, or
//! `LANGUAGE mended`, for one that is safe and does not; flags for `check` may follow.

use crate::diagnostic::Code;

#[derive(Clone, Copy)]
pub struct Explanation {
    pub code: &'static str,
    /// The first line of the body.
    pub summary: &'static str,
    /// In Markdown.
    pub body: &'static str,
}

impl Explanation {
    pub fn all() -> impl Iterator<Item = Self> {
        include_str!("explanations.md").split("## ").filter_map(|section| {
            let (code, body) = section.split_once('\n')?;
            Some(Self { code: code.trim(), summary: body.trim().lines().next()?, body: body.trim() })
        })
    }

    pub fn of(code: Code) -> Option<Self> {
        Self::all().find(|explanation| explanation.code == code.as_str())
    }
}
