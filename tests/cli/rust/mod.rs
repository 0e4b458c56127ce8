//! `export --to rust`. The modules are compiled, and the files of `programs/` run on them.

pub mod compiler;
mod compiling;
mod refusals;
mod running;
