//! One file for each request: convert, call, convert back.

pub mod code_action;
pub mod code_lens;
mod fixes;
pub mod hover;
pub mod inlay_hint;
mod limit_actions;
pub mod panel;
mod participant_hover;
mod symbol_hover;
mod trace_actions;
