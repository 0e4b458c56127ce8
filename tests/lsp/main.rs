//! The language server, driven over its real protocol.

mod client;
#[allow(dead_code)]
mod document;
mod systems;

mod bounds;
mod diagnostics;
mod hover;
mod incremental;
mod staying_up;
