//! The command line. Only `kmc-lsp` without a command starts an async runtime.

mod args;
mod check;
mod choreography;
mod compat;
mod description;
mod excerpt;
mod exit;
mod explain;
mod export;
mod fmt;
mod input;
mod interrupt;
mod json;
mod ordered;
mod output;
mod parts;
mod policy;
mod progress;
mod properties;
mod replay;
mod sarif;
mod search;
mod table;
mod tally;
mod text;
mod uri;
mod variation;

use std::process::ExitCode;

use args::{Args, Command};
use clap::{CommandFactory, Parser};
use exit::Exit;

pub fn run() -> ExitCode {
    let compat = compat::arguments().map(|arguments| Command::Compat { arguments });
    let done = match compat.or_else(|| Args::parse().command) {
        None => return crate::lsp::serve(),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Properties(args)) => properties::run(&args),
        Some(Command::Compat { arguments }) => compat::run(arguments),
        Some(Command::Export(args)) => export::run(&args),
        Some(Command::Replay(args)) => replay::run(&args),
        Some(Command::Fmt(args)) => fmt::run(&args),
        Some(Command::Explain(args)) => explain::run(&args),
        Some(Command::Completions { shell }) => completions(shell),
    };
    let exit = done.map(|exit| if interrupt::happened() { Exit::Interrupted } else { exit });
    exit.unwrap_or_else(output::failed).code().into()
}

fn completions(shell: clap_complete::Shell) -> std::io::Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "kmc-lsp", &mut script);
    // clap_complete 4.6 spells the hyphen of our name in two ways for bash, and then no flag completes.
    let script = String::from_utf8_lossy(&script).replace("kmc__subcmd__lsp", "kmc__lsp");
    output::write(&script).map(|()| Exit::Success)
}
