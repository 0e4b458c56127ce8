//! Reads a file as if it said something else: `--set N=5` and `--assume 'unreliable Client'`.

use std::path::PathBuf;
use std::sync::Arc;

use kmc_syntax::diagnostic::Diagnostic;
use kmc_syntax::encoding::Encoding;
use kmc_syntax::limits;
use kmc_syntax::source::{FileId, SourceFile, Sources};

use crate::include::Parts;
use crate::link::Content;
use crate::symbols::Symbols;
use crate::{Feature, Language, Loader, Lowered, Model, Parsed, Syntax, scribble, syntax};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    /// Values in place of those in the text. A name that is not a constant is an error.
    pub constants: Vec<(String, i64)>,
    /// Texts of declarations, which apply after the system's own. Each becomes a file of
    /// [`Lowered::sources`], after the real ones, with [`Self::PATH`] as its path.
    pub declarations: Vec<String>,
    /// Left out of global protocols, instead of being refused.
    pub ignored: Vec<Feature>,
}

impl Overrides {
    pub const PATH: &str = "--assume";

    /// As [`crate::lower`].
    pub fn lower(&self, file: SourceFile, syntax: &Syntax, loader: &dyn Loader) -> Lowered {
        let symbols = Some(Symbols::default());
        let content = match syntax.parsed() {
            Err(refusal) => return self.refused(file, refusal.clone()),
            Ok(Parsed::Scribble(parse)) => return scribble::lower(file, parse, loader, self, symbols),
            Ok(Parsed::Kmc(parse)) => Content::Kmc(parse.clone()),
            Ok(Parsed::Dot(parse)) => Content::Dot(parse.clone()),
            Ok(Parsed::Scm(parse)) => Content::Scm(parse.clone()),
        };
        let mut parts = Parts::new(loader);
        parts.add(file, Some(content));
        parts.lower(self, symbols)
    }

    /// As [`crate::read`].
    pub fn read(
        &self,
        loader: &dyn Loader,
        encoding: Encoding,
        path: impl Into<PathBuf>,
        bytes: &[u8],
    ) -> Lowered {
        let path = path.into();
        if Language::of(&path) != Language::Scribble {
            return self.read_system(loader, encoding, [(path, bytes)]);
        }
        if let Err(refusal) = limits::check_size(bytes.len()) {
            return self.refused(SourceFile::new(path, ""), *refusal);
        }
        let file = SourceFile::new(path, encoding.decode(bytes));
        match syntax::parse_scribble(&file.text, FileId(0), None) {
            Ok(tree) => scribble::lower(file, &tree, loader, self, None),
            Err(refusal) => self.refused(file, *refusal),
        }
    }

    /// As [`crate::read_system`].
    pub fn read_system(
        &self,
        loader: &dyn Loader,
        encoding: Encoding,
        files: impl IntoIterator<Item = (PathBuf, impl AsRef<[u8]>)>,
    ) -> Lowered {
        let mut parts = Parts::new(loader);
        for (path, bytes) in files {
            match limits::check_size(bytes.as_ref().len()) {
                Ok(()) => parts.add(SourceFile::new(path, encoding.decode(bytes.as_ref())), None),
                Err(refusal) => parts.add(SourceFile::new(path, ""), Some(Content::Refused(refusal))),
            }
        }
        parts.lower(self, None)
    }

    fn refused(&self, file: SourceFile, refusal: Diagnostic) -> Lowered {
        Lowered {
            notation: Language::of(&file.path).notation(),
            sources: Sources { files: vec![file] },
            models: vec![Model { problems: vec![refusal], ..Model::default() }],
            max_bound: None,
            expected: None,
            aliases: Vec::new(),
            symbols: Arc::default(),
            trees: Vec::new(),
            declarations: Vec::new(),
            overrides: self.clone(),
        }
    }
}
