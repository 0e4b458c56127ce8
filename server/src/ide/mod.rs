//! What an editor can do with a text: pure functions of its models, its symbol index and its reports.
//! Nothing here knows LSP, and each function takes time linear in the size of the text.

pub mod fixes;
#[cfg(test)]
mod fixture;
mod page;
pub mod trial;
