//! The kinds of token and node in a McScM file.

use crate::tree::kinds;

kinds! {
    /// A word is a `Keyword` only where the grammar reads it as one.
    pub enum SyntaxKind {
        Blank,
        /// Empty. There is one for each error, in the node that is at fault.
        Fault,
        Comment,

        Word,
        Number,
        Keyword,
        /// A comment that never ends.
        Unclosed,
        /// Any other character.
        Punctuation,
        /// Never in a tree.
        Eof,

        SourceFile,
        /// Tokens that the parser passed over.
        Error,
        Header,
        ChannelCount,
        Lossy,
        Parameters,
        Automaton,
        Initial,
        State,
        Transition,
        Action,
        BadStates,
        Bad,
        BadPlaces,
    }
    blanks: Blank | Fault;
    comments: Comment;
}
