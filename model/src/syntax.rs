//! A text's tree, kept between edits.

use std::path::Path;
use std::sync::Arc;

use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::source::FileId;
use kmc_syntax::{dot, encoding, kmc, limits, scm, scribble};

use crate::{Lowered, Notation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// Local types, machines or a McScM model, told apart by content.
    Kmc,
    /// Global protocols, in the dialect of Scribble or of nuscr.
    Scribble,
    Dot,
}

impl Language {
    pub fn of(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_ascii_lowercase().as_encoded_bytes() {
            b"scr" | b"nuscr" => Self::Scribble,
            b"dot" | b"gv" => Self::Dot,
            _ => Self::Kmc,
        }
    }

    /// The notation of a text whose content says nothing more.
    pub(super) fn notation(self) -> Notation {
        match self {
            Self::Kmc => Notation::LocalTypes,
            Self::Scribble => Notation::Scribble,
            Self::Dot => Notation::Dot,
        }
    }
}

/// A tree in any of the languages.
#[derive(Clone, Debug, PartialEq)]
pub enum Parsed {
    Kmc(kmc::Parse),
    Scribble(scribble::Parse),
    Dot(dot::Parse),
    Scm(scm::Parse),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Syntax {
    language: Language,
    /// The error says why the text has no tree.
    tree: Result<Parsed, Box<Diagnostic>>,
}

impl Syntax {
    /// What has not changed since `old` is not parsed again.
    pub fn parse(language: Language, text: &str, old: Option<&Syntax>) -> Self {
        let tree = limits::check_size(text.len()).and_then(|()| match language {
            Language::Kmc if scm::is_model(text) => {
                parse_scm(&text.into(), FileId(0), old.and_then(Self::scm)).map(Parsed::Scm)
            }
            Language::Kmc => match old.and_then(Self::kmc) {
                Some(old) => kmc::reparse(old, &text.into()).map(Parsed::Kmc),
                None => kmc::parse(&text.into(), FileId(0)).map(Parsed::Kmc),
            },
            Language::Scribble => {
                parse_scribble(&text.into(), FileId(0), old.and_then(Self::scribble)).map(Parsed::Scribble)
            }
            Language::Dot => parse_dot(&text.into(), FileId(0), old.and_then(Self::dot)).map(Parsed::Dot),
        });
        Self { language, tree }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// `None` for another language, and for a text that is beyond the limits, or could not be decoded.
    pub fn kmc(&self) -> Option<&kmc::Parse> {
        if let Ok(Parsed::Kmc(parse)) = &self.tree { Some(parse) } else { None }
    }

    pub fn scribble(&self) -> Option<&scribble::Parse> {
        if let Ok(Parsed::Scribble(parse)) = &self.tree { Some(parse) } else { None }
    }

    pub fn dot(&self) -> Option<&dot::Parse> {
        if let Ok(Parsed::Dot(parse)) = &self.tree { Some(parse) } else { None }
    }

    pub fn scm(&self) -> Option<&scm::Parse> {
        if let Ok(Parsed::Scm(parse)) = &self.tree { Some(parse) } else { None }
    }

    pub(super) fn parsed(&self) -> Result<&Parsed, &Diagnostic> {
        self.tree.as_ref().map_err(Box::as_ref)
    }
}

impl Lowered {
    /// `None` for another language, for a text that was refused, and after [`crate::read`].
    pub fn kmc(&self, file: FileId) -> Option<&kmc::Parse> {
        if let Parsed::Kmc(parse) = self.tree(file)? { Some(parse) } else { None }
    }

    pub fn scribble(&self, file: FileId) -> Option<&scribble::Parse> {
        if let Parsed::Scribble(parse) = self.tree(file)? { Some(parse) } else { None }
    }

    pub fn dot(&self, file: FileId) -> Option<&dot::Parse> {
        if let Parsed::Dot(parse) = self.tree(file)? { Some(parse) } else { None }
    }

    pub fn tree(&self, file: FileId) -> Option<&Parsed> {
        self.trees.get(file.0 as usize)?.as_ref()
    }
}

pub(super) fn parse_scribble(
    text: &Arc<str>,
    file: FileId,
    old: Option<&scribble::Parse>,
) -> Result<scribble::Parse, Box<Diagnostic>> {
    encoding::check_text(text)?;
    scribble::check_limits(text)?;
    let parse =
        if file == FileId(0) { scribble::parse(text, old) } else { scribble::parse_imported(text, file) };
    encoding::check_decoded(text, parse.comments()).map(|()| parse)
}

pub(super) fn parse_dot(
    text: &Arc<str>,
    file: FileId,
    old: Option<&dot::Parse>,
) -> Result<dot::Parse, Box<Diagnostic>> {
    encoding::check_text(text)?;
    let parse = dot::parse(text, file, old);
    encoding::check_decoded(text, parse.comments()).map(|()| parse)
}

pub(super) fn parse_scm(
    text: &Arc<str>,
    file: FileId,
    old: Option<&scm::Parse>,
) -> Result<scm::Parse, Box<Diagnostic>> {
    encoding::check_text(text)?;
    let parse = scm::parse(text, file, old);
    encoding::check_decoded(text, parse.comments()).map(|()| parse)
}
