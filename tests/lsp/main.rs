//! The language server, driven over its real protocol.

mod client;
#[allow(dead_code)]
mod document;
mod systems;

mod bounds;
mod diagnostics;
mod fixes;
mod hints;
mod hover;
mod includes;
mod incremental;
mod lens;
mod panel;
mod scheduling;
mod settings;
mod staying_up;
