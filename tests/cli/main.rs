//! The command line, driven as a user drives it.

#[path = "../common/mod.rs"]
mod common;

mod capacities;
mod compat;
mod corpus;
mod examples;
mod explain;
mod export;
mod files;
mod fmt;
mod interface;
mod interpreter;
mod limits;
mod parts;
mod pipelines;
mod properties;
mod sarif;
mod systems;
mod terminal;
mod text;
