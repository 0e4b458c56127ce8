//! The language server, driven over its real protocol.

mod client;
mod document;
mod systems;

mod bounds;
mod diagnostics;
mod editing;
mod fixes;
mod hints;
mod hover;
mod includes;
mod incremental;
mod lens;
mod panel;
mod protocols;
mod scheduling;
mod settings;
mod staying_up;
