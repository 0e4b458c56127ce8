//! One file for each request: convert, call, convert back.

mod assertions;
pub mod code_action;
pub mod code_lens;
pub mod completion;
pub mod document_symbols;
pub mod execute_command;
pub mod file_rename;
mod fixes;
mod home;
pub mod hover;
pub mod inlay_hint;
mod limit_actions;
pub mod navigation;
pub mod panel;
mod participant_hover;
pub mod project;
mod queue_hover;
pub mod rename;
pub mod semantic_tokens;
pub mod signature_help;
mod small_size;
pub mod structure;
mod symbol_hover;
mod trace_actions;
mod what_if;
pub mod workspace_symbols;
