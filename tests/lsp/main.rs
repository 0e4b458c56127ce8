//! The language server, driven over its real protocol.

mod client;
mod document;
mod project;
mod systems;

mod bounds;
mod capabilities;
mod declarations;
mod diagnostics;
mod editing;
mod fixes;
mod hints;
mod hover;
mod includes;
mod incremental;
mod lens;
mod log;
mod moves;
mod notation;
mod panel;
mod parts;
mod protocols;
mod scheduling;
mod settings;
mod small_sizes;
mod spelling;
mod staying_up;
