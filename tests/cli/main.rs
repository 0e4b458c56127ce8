//! The command line, driven as a user drives it.

#[path = "../common/mod.rs"]
mod common;

mod corpus;
mod examples;
mod explain;
mod files;
mod interface;
mod interpreter;
mod limits;
mod terminal;
mod text;
