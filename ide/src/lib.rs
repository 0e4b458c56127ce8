//! What an editor can do with a text: pure functions of its models, its symbol index and its reports.
//! Nothing here knows LSP, and each function that runs no check takes time linear in the size of the text.

pub mod analysis;
pub mod choreography;
pub mod completion;
mod declare;
pub mod describe;
mod document;
mod dual;
mod equivalence;
pub mod fixes;
#[cfg(test)]
mod fixture;
pub mod format;
#[cfg(test)]
#[path = "../../model/src/tests/generate.rs"]
mod generate;
#[cfg(test)]
#[path = "../../checker/tests/differential/generate.rs"]
#[allow(dead_code)]
mod grow;
pub mod highlight;
mod local_types;
pub mod log;
pub mod navigation;
pub mod outline;
pub mod panel;
pub mod refactor;
#[cfg(test)]
#[path = "../../checker/tests/differential/reference.rs"]
#[allow(dead_code)]
mod reference;
pub mod rename;
pub mod signature_help;
pub mod small_sizes;
pub mod structure;
mod target;
#[cfg(test)]
mod tests;
pub mod trial;
mod vocabulary;
pub mod what_if;
