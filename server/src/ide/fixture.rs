//! Texts for tests, with `$0` at the cursor and `«»` around the expected ranges.
//!
//! A line `//- NAME` starts another file. The first is the document, `a.kmc` unless it is named.

use std::time::Duration;

use super::trial::{self, Copies, Trials};
use crate::diagnostic::Edit;
use crate::front::{self, Language, Syntax};
use crate::model::Lowered;
use crate::report::{Limits, Report};
use crate::source::{FileId, SourceFile, Span};

pub struct Fixture {
    pub lowered: Lowered,
    pub cursor: Span,
    pub marked: Vec<Span>,
}

impl Fixture {
    pub fn new(marked_text: &str) -> Self {
        let named = marked_text.strip_prefix("//- ").map_or(format!("a.kmc\n{marked_text}"), str::to_owned);
        let (mut files, mut cursor, mut marked) = (Vec::new(), Span::default(), Vec::<Span>::new());
        for (file, part) in (0..).map(FileId).zip(named.split("//- ")) {
            let (name, body) = part.split_once('\n').unwrap();
            let (mut text, mut open) = (String::new(), Vec::new());
            for c in body.replace("$0", "‸").chars() {
                let here = Span { file, start: text.len() as u32, end: text.len() as u32 };
                match c {
                    '‸' => cursor = here,
                    '«' => open.push(here),
                    '»' => marked.push(open.pop().unwrap().to(here)),
                    _ => text.push(c),
                }
            }
            files.push(SourceFile::new(format!("/project/{name}"), text));
        }
        let syntax = Syntax::parse(Language::of(&files[0].path), &files[0].text, None);
        Self { lowered: front::lower(files[0].clone(), &syntax, &Copies(files)), cursor, marked }
    }

    /// The texts after some edits, parted as in a fixture.
    pub fn after(&self, edits: &[Edit]) -> String {
        let files = trial::edited(&self.lowered, edits).sources.files;
        let header = |file: &SourceFile| format!("//- {}\n", file.path.file_name().unwrap().display());
        files[1..].iter().fold(files[0].text.to_string(), |all, file| all + &header(file) + &file.text)
    }

    pub fn reports(&self) -> Vec<Report> {
        self.lowered.models.iter().map(|model| trials().check(model, &Limits::default())).collect()
    }
}

/// No test depends on how fast the machine is.
pub fn trials() -> Trials {
    Trials::within(Duration::from_secs(600))
}
