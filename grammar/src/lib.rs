//! Tree-sitter grammars for the notations that kmc-lsp reads.
