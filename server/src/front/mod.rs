//! Text in, models out.

pub mod limits;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tree_sitter::{InputEdit, Parser, Tree};

use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Lowered, Model, Notation};
use crate::source::{SourceFile, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Kmc,
}

impl Language {
    pub fn of(_path: &Path) -> Self {
        Self::Kmc
    }
}

#[derive(Clone, Debug)]
pub struct Syntax {
    language: Language,
    tree: Option<Tree>,
}

impl Syntax {
    pub fn parse(language: Language, text: &str, old: Option<&Syntax>) -> Self {
        let mut parser = Parser::new();
        parser.set_language(&kmc_grammar::KMC.into()).expect("the grammar suits the library");
        Self { language, tree: parser.parse(text, old.and_then(Syntax::tree)) }
    }

    pub fn edit(&mut self, edit: &InputEdit) {
        if let Some(tree) = &mut self.tree {
            tree.edit(edit);
        }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }
}

pub trait Loader {
    fn load(&self, path: &Path) -> io::Result<Arc<str>>;
}

pub struct Disk;

impl Loader for Disk {
    fn load(&self, path: &Path) -> io::Result<Arc<str>> {
        std::fs::read_to_string(path).map(Arc::from)
    }
}

pub fn lower(file: SourceFile, _syntax: &Syntax, _loader: &dyn Loader) -> Lowered {
    let problems = vec![Diagnostic::error(Code::Syntax, Span::default(), "This text cannot be read yet.")];
    let models = vec![Model { problems, ..Model::default() }];
    Lowered {
        sources: Sources { files: vec![file] },
        notation: Notation::LocalTypes,
        models,
        max_bound: None,
    }
}

pub fn read(path: impl Into<PathBuf>, bytes: &[u8]) -> Lowered {
    read_text(path, &String::from_utf8_lossy(bytes))
}

pub fn read_text(path: impl Into<PathBuf>, text: &str) -> Lowered {
    let file = SourceFile::new(path, text);
    let syntax = Syntax::parse(Language::of(&file.path), text, None);
    lower(file, &syntax, &Disk)
}
