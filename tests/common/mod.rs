//! What the test programs share. Each uses only a part of it.
#![allow(dead_code)]

mod paths;
pub mod replay;
mod replay_declared;
mod world;

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use paths::needs;
#[allow(unused_imports)]
pub use paths::{has_program, root, shared};
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_kmc-lsp");

/// Whether a JSON Schema or Mermaid's parser accepts all these texts; `None` after a skip.
pub fn validates(format: &str, texts: &[String]) -> Option<Result<(), String>> {
    let tools = root().join("tests/formats");
    if !needs("the result of `npm ci --prefix tests/formats`", tools.join("node_modules").is_dir()) {
        return None;
    }
    let files: Vec<_> = texts.iter().enumerate().map(|(number, text)| (number.to_string(), text)).collect();
    let folder = Folder::with(&files);
    let mut node = Command::new("node");
    node.current_dir(folder.path()).arg(tools.join("validate.js")).arg(format);
    let ran = Ran::of(node.args(files.iter().map(|(name, _)| name)));
    Some(if ran.status == 0 { Ok(()) } else { Err(ran.stderr) })
}

/// The binary, run from the root of the repository, deaf to the caller's colour settings.
pub fn command() -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(root()).stdin(Stdio::null());
    command.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
    command
}

/// Runs the binary from the root of the repository.
pub fn run(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
    Ran::of(command().args(args))
}

/// Runs the binary with these arguments and then `a.kmc`, which holds the text.
pub fn run_on(text: impl AsRef<[u8]>, args: &[&str]) -> Ran {
    Folder::with(&[("a.kmc", text)]).run(&[args, &["a.kmc"]].concat())
}

/// The JSON report of `check` on a text.
pub fn check(text: impl AsRef<[u8]>) -> Value {
    run_on(text, &["check", "--format", "json"]).json()
}

/// The codes of a JSON report's diagnostics, in order.
pub fn codes(report: &Value) -> Vec<&str> {
    report["diagnostics"].as_array().unwrap().iter().map(|found| found["code"].as_str().unwrap()).collect()
}

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Fails the test on a panic or a death by signal.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}"));
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!stderr.contains("panicked at"), "{stderr}");
        let status = output.status.code().unwrap_or_else(|| panic!("{}\n{stderr}", output.status));
        Self { status, stdout: String::from_utf8(output.stdout).unwrap(), stderr }
    }

    pub fn json_lines(&self) -> Vec<Value> {
        let parse = |line| serde_json::from_str(line).unwrap_or_else(|cause| panic!("{cause}: {self:?}"));
        self.stdout.lines().map(parse).collect()
    }

    /// The only line of the output.
    pub fn json(&self) -> Value {
        let [line] = self.json_lines().try_into().unwrap_or_else(|_| panic!("not one line: {self:?}"));
        line
    }
}

/// A temporary folder to run the binary in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        Ran::of(command().current_dir(self.path()).args(args))
    }

    /// Runs the binary with a file of this folder as its standard input.
    pub fn pipe(&self, name: &str, args: &[&str]) -> Ran {
        let input = std::fs::File::open(self.path().join(name)).unwrap();
        Ran::of(command().current_dir(self.path()).args(args).stdin(input))
    }
}
