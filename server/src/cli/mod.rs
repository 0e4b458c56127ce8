//! The command line. Only `kmc-lsp` without a command starts an async runtime.

mod args;
mod check;
mod excerpt;
mod exit;
mod input;
mod json;
mod ordered;
mod output;
mod text;

use std::process::ExitCode;

use clap::Parser;

use args::{Args, Command};

pub fn run() -> ExitCode {
    let done = match Args::parse().command {
        None => return crate::lsp::serve(),
        Some(Command::Check(args)) => check::run(&args),
    };
    done.unwrap_or_else(output::failed).into()
}
