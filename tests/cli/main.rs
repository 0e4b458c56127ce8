//! The command line, driven as a user drives it.

#[path = "../common/mod.rs"]
mod common;

mod capacities;
mod choreography;
mod compat;
mod corpus;
mod description;
mod dot;
mod encodings;
mod examples;
mod explain;
mod export;
mod files;
mod fmt;
mod interface;
mod interpreter;
mod layers;
mod limits;
mod manual;
mod minimise;
mod parts;
mod pipelines;
mod policy;
mod properties;
mod replay;
mod replay_walks;
mod rust;
mod sarif;
mod saving;
mod scm;
mod scribble;
mod scribble_dialects;
mod streaming;
mod systems;
mod terminal;
mod text;
mod variation;
