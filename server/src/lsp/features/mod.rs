//! One file for each request: convert, call, convert back.

pub mod code_action;
pub mod hover;
mod limit_actions;
