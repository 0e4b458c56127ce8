//! How the engines hold configurations: with links for queues and symbols for messages.

mod components;
mod packed;
mod store;
mod tree;
mod unpacked;

pub(crate) use self::components::Components;
pub(crate) use self::packed::{Field, Layout, Packed, QueueShape};
pub(crate) use self::store::{Node, Store};
pub(crate) use self::tree::Configurations;
pub(crate) use self::unpacked::Unpacked;
