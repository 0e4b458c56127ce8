//! Text in, models out. Reading never fails: broken text gives a partial model with problems.

mod builder;
mod dead_ends;
mod declare;
mod directive;
mod directory;
mod dot;
mod expand;
mod include;
mod interner;
mod link;
mod loader;
mod machines;
mod minimise;
mod model;
mod numbers;
mod overrides;
mod partners;
mod program;
mod scm;
mod scribble;
mod signature;
pub mod symbols;
mod syntax;
#[cfg(test)]
pub(crate) mod tests;

use std::path::PathBuf;

pub use include::{Include, includes};
pub use kmc_syntax::scribble::is_name as is_scribble_name;
pub use loader::{Loader, NoFiles};
pub use minimise::{Merger, bisimilar_blocks, minimise};
pub use model::{Constant, Declaration, Feature, Flaw, Member, Named, Subject};
pub use model::{Expected, Lowered, Model, Notation, Participant, StateSource, TransitionSource};
pub use overrides::Overrides;
pub use signature::signature;
pub use syntax::{Language, Parsed, Syntax};

use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::encoding::Encoding;
use kmc_syntax::problems::unsupported;
use kmc_syntax::source::{FileId, SourceFile, Span};

/// Lowers a file whose text `syntax` was parsed from.
pub fn lower(file: SourceFile, syntax: &Syntax, loader: &dyn Loader) -> Lowered {
    Overrides::default().lower(file, syntax, loader)
}

/// Reads a file as it was saved, for a caller that needs no [`Lowered::symbols`].
pub fn read(loader: &dyn Loader, encoding: Encoding, path: impl Into<PathBuf>, bytes: &[u8]) -> Lowered {
    Overrides::default().read(loader, encoding, path, bytes)
}

/// Like [`read`], for at least one file of DOT, local types or machines, which together are one system.
pub fn read_system(
    loader: &dyn Loader,
    encoding: Encoding,
    files: impl IntoIterator<Item = (PathBuf, impl AsRef<[u8]>)>,
) -> Lowered {
    Overrides::default().read_system(loader, encoding, files)
}

/// Reads a text that includes nothing.
pub fn read_text(path: impl Into<PathBuf>, text: &str) -> Lowered {
    let file = SourceFile::new(path, text);
    let syntax = Syntax::parse(Language::of(&file.path), text, None);
    lower(file, &syntax, &NoFiles)
}

/// The text laid out in the one style, with the same comments and the same system. The error is the
/// syntax error that makes this unsafe.
pub fn format(language: Language, text: &str) -> Result<String, Box<Diagnostic>> {
    match language {
        Language::Kmc if !kmc_syntax::scm::is_model(text) => {
            kmc_syntax::kmc::format(&kmc_syntax::kmc::parse(&text.into(), FileId(0))?)
        }
        _ => Err(unsupported(Span::default(), "Only local types and machines can be formatted.").into()),
    }
}
