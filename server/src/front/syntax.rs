//! A text's tree, kept between edits.

use std::path::Path;

use tree_sitter::{InputEdit, Parser, Tree};

use super::{kmc, limits};
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// Local types or machines, told apart by content.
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
    /// The error says why the text was not given to the parser.
    tree: Result<Tree, Box<Diagnostic>>,
}

impl Syntax {
    /// `old` must have been told of every [`edit`](Self::edit) since it was parsed.
    pub fn parse(language: Language, text: &str, old: Option<&Syntax>) -> Self {
        let old = old.filter(|old| old.language == language).and_then(Syntax::tree);
        let tree = limits::check_size(text.len()).and_then(|()| match language {
            Language::Kmc => kmc::screen(text).map(|()| parse(kmc_grammar::KMC, text, old)),
        });
        Self { language, tree }
    }

    pub fn edit(&mut self, edit: &InputEdit) {
        if let Ok(tree) = &mut self.tree {
            tree.edit(edit);
        }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// `None` for a text that is beyond the limits, or is not text at all.
    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref().ok()
    }

    pub(super) fn parsed(&self) -> Result<&Tree, &Diagnostic> {
        self.tree.as_ref().map_err(Box::as_ref)
    }
}

pub(super) fn parse(grammar: impl Into<tree_sitter::Language>, text: &str, old: Option<&Tree>) -> Tree {
    let mut parser = Parser::new();
    parser.set_language(&grammar.into()).expect("the committed parser suits the library");
    parser.parse(text, old).expect("a parser with a language and no deadline gives a tree")
}
