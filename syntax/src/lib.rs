//! Text in, trees out. Parsing never fails: broken text gives a tree and errors.
//! This crate knows what a text says, and nothing of what it means.

pub mod diagnostic;
pub mod dot;
pub mod encoding;
pub mod kmc;
pub mod layout;
pub mod limits;
pub mod names;
pub mod problems;
pub mod scm;
pub mod scribble;
pub mod source;
pub mod tree;
