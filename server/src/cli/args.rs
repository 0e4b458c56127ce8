//! The commands and their flags. Comments on these items are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use kmc_checker::v2::{Budget, Cancel};
use kmc_model::Lowered;
use kmc_report::Limits;
use kmc_syntax::encoding::Encoding;
use kmc_syntax::limits::MAX_BOUND;

/// Proves message-passing protocols safe, by k-multiparty compatibility.
///
/// Without a command, runs the language server on standard input and output.
#[derive(Parser)]
#[command(name = "kmc-lsp", version, args_conflicts_with_subcommands = true)]
pub struct Args {
    /// Run the language server on standard input and output (the default)
    #[arg(long)]
    pub stdio: bool,
    #[command(subcommand)]
    pub command: Option<Command>,
}

// Only the chosen command gets its flags built: `explain` reads every page of the codes for its own.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Prove protocols safe, or show an execution that goes wrong
    #[command(after_help = "Exit status: 0 safe, 1 unsafe, 2 invalid or wrong usage, 3 unknown.\n\
                            A denied code, or a verdict other than the file's `-- kmc: expect`, gives 1.\n\
                            With several files, the first of 2, 1, 3 that occurs.")]
    Check(Check),
    /// Evaluate the definitions of the k-MC paper, with a witness for each that fails
    #[command(after_help = "Exit status: 0 all answered, 2 invalid or wrong usage, 3 out of time or memory.")]
    Properties(super::properties::Args),
    /// Take the arguments of the KMC tool and answer as it does; so does this program under the name KMC
    Compat {
        /// FILE [K [MAX]] [--fsm] [--cibi] [--debug] [--noreduce] [--minimise]
        #[arg(allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
        arguments: Vec<std::ffi::OsString>,
    },
    /// Write a system, or a counterexample, in another format
    Export(super::export::Args),
    /// Check that what a program logged is an execution of its model
    #[command(after_help = "Each line of a log is an event:\n  \
                            {\"from\": \"Client\", \"to\": \"Server\", \"kind\": \"send\", \"message\": \"get\"}\n\n\
                            Exit status: 0 it follows the model, 1 it does not, 2 unreadable or wrong usage, 3 unknown.")]
    Replay(super::replay::Args),
    /// Format files in place
    Fmt(super::fmt::Args),
    /// Explain a diagnostic code, with an example
    Explain(super::explain::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

#[derive(clap::Args)]
pub struct Check {
    /// Files, folders to search for .kmc, .fsa, .cfsm, .scr and .nuscr files, or `-` for standard input
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub variation: super::variation::Variation,
    #[command(flatten)]
    pub search: Search,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    #[command(flatten)]
    pub policy: super::policy::Policy,
    /// Check the files together as one system, such as a DOT file for each role
    #[arg(long)]
    pub system: bool,
    /// For a safe system, also find a capacity for each channel that keeps senders from blocking for ever
    #[arg(long)]
    pub capacities: bool,
    /// Read standard input as if it were this file, for its language, its includes and the report
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub stdin_filename: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
}

// How to turn files into text.
#[derive(clap::Args)]
pub struct Reading {
    /// The encoding of files that have no byte-order mark, such as latin1, cp866 or utf-16le
    #[arg(long, value_name = "LABEL", default_value = "utf-8", value_parser = encoding)]
    pub encoding: Encoding,
}

// How far to search for a verdict.
#[derive(clap::Args)]
pub struct Search {
    /// The largest queue bound to try [default: the file's `-- kmc: max-bound`, or 8]
    #[arg(long, value_name = "K", value_parser = bound())]
    pub max_bound: Option<u32>,
    #[command(flatten)]
    pub spending: Spending,
}

impl Search {
    pub fn limits(&self, lowered: &Lowered) -> Limits {
        let limits = self.spending.limits();
        let of_file = lowered.max_bound.map(|(bound, _)| bound);
        Limits { max_bound: self.max_bound.or(of_file).unwrap_or(limits.max_bound), ..limits }
    }
}

// What one system may cost.
#[derive(clap::Args)]
pub struct Spending {
    /// Give up on a system after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub time_limit: Duration,
    /// Give up on a system when its search holds this much
    #[arg(long, value_name = "MIB", default_value = "4096", value_parser = mebibytes)]
    pub memory_limit: usize,
}

impl Spending {
    pub fn limits(&self) -> Limits {
        Limits { time: Some(self.time_limit), memory: Some(self.memory_limit), ..Limits::default() }
    }

    /// Its clock starts now.
    pub fn budget(&self, cancel: &Cancel) -> Budget {
        Budget::new(Some(self.time_limit), Some(self.memory_limit), cancel.clone())
    }
}

pub fn bound() -> clap::builder::RangedI64ValueParser<u32> {
    value_parser!(u32).range(1..=i64::from(MAX_BOUND))
}

fn encoding(label: &str) -> Result<Encoding, &'static str> {
    Encoding::for_label(label).ok_or(
        "expected a label of the Encoding Standard, such as utf-8, latin1, cp866, shift_jis or utf-16le",
    )
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds above 0, such as 10 or 0.5")
}

/// In bytes.
fn mebibytes(text: &str) -> Result<usize, &'static str> {
    let mebibytes = text.parse().ok().filter(|&mebibytes: &usize| mebibytes > 0);
    mebibytes
        .map(|mebibytes| mebibytes.saturating_mul(1 << 20))
        .ok_or("expected a whole number of MiB above 0")
}
