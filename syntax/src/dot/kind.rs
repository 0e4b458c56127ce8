//! The kinds of token and node in a DOT file.

use crate::tree::kinds;

kinds! {
    /// A word is a `Keyword` only where the grammar reads it as one.
    pub enum SyntaxKind {
        Blank,
        /// Empty. There is one for each error, in the node that is at fault.
        Fault,
        Comment,

        /// A name or a number.
        Word,
        Keyword,
        String,
        /// Text between `<` and its `>`.
        Html,
        /// A string, HTML or a comment that never ends.
        Unclosed,
        LeftBrace,
        RightBrace,
        /// Any other character, `->` or `--`.
        Punctuation,
        /// Never in a tree.
        Eof,

        SourceFile,
        /// Tokens that the parser passed over.
        Error,
        Graph,
        Subgraph,
        Defaults,
        Setting,
        Chain,
        States,
        State,
        Attribute,
        Id,
    }
    blanks: Blank | Fault;
    comments: Comment;
}
