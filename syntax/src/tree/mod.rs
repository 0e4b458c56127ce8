//! Lossless trees, for every notation: how they are built, kept between edits and read.
//!
//! A tree is one array, read through [`Node`], a cursor that is `Copy`. It is not rowan's, whose
//! allocation for each node takes a third of the time to read a large file.

mod builder;
#[cfg(test)]
pub(crate) mod edits;
mod node;
mod parse;
pub(crate) mod reader;
mod slot;
mod typed;

pub use builder::{Builder, Marker};
pub use node::{Element, Event, Node, Token};
pub use parse::Parse;
pub use typed::AstNode;
pub(crate) use typed::{ast_enum, ast_nodes, kinds};

/// The kinds of token and node of one notation. `kinds!` writes one.
pub trait Kind: Copy + Eq + std::fmt::Debug + Send + Sync + 'static {
    fn from_raw(raw: u8) -> Self;
    fn to_raw(self) -> u8;
    /// Blanks and comments. No node but the root starts or ends with one.
    fn is_trivia(self) -> bool;
    fn is_comment(self) -> bool;
}

/// Any thread has the stack to recurse through a tree of this height, even in a debug build.
pub const SHALLOW: u32 = 64;

/// Runs `work`, which recurses `depth` levels, on a stack that has room for 16 KiB at each.
/// Beyond [`SHALLOW`] that takes a thread, so call it once, around the whole recursion.
pub fn with_stack<T: Send>(depth: u32, work: impl FnOnce() -> T + Send) -> T {
    if depth <= SHALLOW {
        return work();
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size((2 << 20) + depth as usize * (16 << 10));
        let thread = thread.spawn_scoped(scope, work).expect("the system has room for a thread");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
