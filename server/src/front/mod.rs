//! Text in, models out. Reading never fails: broken text gives a partial model with problems.

mod builder;
mod directive;
mod encoding;
mod kmc;
pub mod limits;
mod names;
mod partners;
mod problems;
mod syntax;
#[cfg(test)]
mod tests;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use encoding::{Encoding, decode};
pub use names::{closest, is_blank, is_name, is_name_char, is_word, normal, quote};
pub use syntax::{Language, Syntax};

use crate::diagnostic::Diagnostic;
use crate::model::{Lowered, Model, Notation};
use crate::source::{FileId, SourceFile, Sources};
use crate::symbols::Symbols;
use builder::Builder;

/// Where included files come from: the disk, or an editor's unsaved text.
pub trait Loader {
    fn load(&self, path: &Path) -> io::Result<Arc<str>>;
}

pub struct Disk;

impl Loader for Disk {
    fn load(&self, path: &Path) -> io::Result<Arc<str>> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(limits::MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        match limits::check_size(bytes.len()) {
            Ok(()) => Ok(decode(&bytes).0.into()),
            Err(problem) => Err(io::Error::new(io::ErrorKind::FileTooLarge, problem.message)),
        }
    }
}

/// Lowers a file whose text `syntax` was parsed from.
pub fn lower(file: SourceFile, syntax: &Syntax, _loader: &dyn Loader) -> Lowered {
    match (syntax.language(), syntax.parsed()) {
        (_, Err(refusal)) => refused(file, refusal.clone()),
        (Language::Kmc, Ok(tree)) => {
            let tokens = kmc::Tokens::of(tree, FileId(0));
            lower_kmc(file, tokens, Some(Symbols::default()))
        }
    }
}

/// Reads a file as it was saved, for a caller that needs no [`Lowered::symbols`].
pub fn read(path: impl Into<PathBuf>, bytes: &[u8]) -> Lowered {
    if let Err(refusal) = limits::check_size(bytes.len()) {
        return refused(SourceFile::new(path, ""), *refusal);
    }
    let file = SourceFile::new(path, decode(bytes).0);
    match Language::of(&file.path) {
        Language::Kmc => match kmc::Tokens::read(&file.text, FileId(0)) {
            Ok(tokens) => lower_kmc(file, tokens, None),
            Err(refusal) => refused(file, *refusal),
        },
    }
}

pub fn read_text(path: impl Into<PathBuf>, text: &str) -> Lowered {
    let file = SourceFile::new(path, text);
    let syntax = Syntax::parse(Language::of(&file.path), text, None);
    lower(file, &syntax, &Disk)
}

/// The text laid out in the one style, with the same comments and the same system. The error is the
/// syntax error that makes this unsafe.
pub fn format(language: Language, text: &str) -> Result<String, Box<Diagnostic>> {
    match language {
        Language::Kmc => kmc::format(text),
    }
}

fn lower_kmc(file: SourceFile, tokens: kmc::Tokens, mut symbols: Option<Symbols>) -> Lowered {
    let mut builder = Builder::new(symbols.as_mut(), 0);
    let directives = directive::read(&file.text, &tokens.comments, &mut builder.problems);
    let notation = kmc::lower(&file.text, tokens, &mut builder);
    let models = vec![builder.finish()];
    let mut symbols = symbols.unwrap_or_default();
    symbols.sort();
    let sources = Sources { files: vec![file] };
    Lowered { sources, notation, models, max_bound: directives.max_bound, symbols: Arc::new(symbols) }
}

fn refused(file: SourceFile, refusal: Diagnostic) -> Lowered {
    Lowered {
        sources: Sources { files: vec![file] },
        notation: Notation::LocalTypes,
        models: vec![Model { problems: vec![refusal], ..Model::default() }],
        max_bound: None,
        symbols: Arc::default(),
    }
}
