//! The kinds of token and node in a file of global protocols.

use crate::tree::kinds;

kinds! {
    /// A word is a `Keyword` only where the grammar reads it as one.
    pub enum SyntaxKind {
        Blank,
        /// Empty. There is one for each error, in the same order, in the item that is at fault.
        Fault,
        /// A pragma too.
        Comment,
        /// It runs to the end of the text.
        UnclosedComment,

        Name,
        Keyword,
        /// One that is not closed ends with its line.
        String,
        /// A character that has no place in the grammar.
        Unknown,
        LeftBrace,
        RightBrace,
        LeftParen,
        RightParen,
        LeftBracket,
        RightBracket,
        /// One of `+ - * / %`.
        Sign,
        Less,
        Greater,
        Colon,
        Semicolon,
        Comma,
        Dot,
        At,
        /// Never in a tree.
        Eof,

        SourceFile,
        /// Tokens that the parser passed over.
        Error,
        /// Text between items that may be the rest of the protocol before it, after a `}` too many.
        Leftover,

        Module,
        Import,
        TypeDeclaration,
        Protocol,
        Parameters,
        Parameter,
        Roles,
        Role,
        Path,
        Index,
        Binder,
        Operation,
        Operand,
        Refinement,
        Timing,

        Block,
        Transfer,
        Choice,
        Par,
        Foreach,
        Rec,
        Continue,
        Call,
        /// The blocks of a statement that was not understood.
        UnknownBlocks,
        Arguments,
        Message,
        Payload,
        Element,
    }
    blanks: Blank | Fault;
    comments: Comment | UnclosedComment;
}
