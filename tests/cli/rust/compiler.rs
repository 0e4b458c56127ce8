//! Compiles generated modules against the crates that were built for these tests.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Folder, Ran, has_program, run_on};

/// The module for a text, which must get one.
pub fn module(text: &str, flags: &[&str]) -> String {
    let ran = run_on(text, &[&["export", "--to=rust"], flags].concat());
    assert_eq!(ran.status, 0, "{}\n{text}", ran.stderr);
    ran.stdout
}

/// The newest build of a crate.
fn built(folder: &Path, name: &str) -> PathBuf {
    let is_it = |path: &PathBuf| {
        let file = path.file_name().unwrap().to_string_lossy();
        file.starts_with(&format!("lib{name}-")) && file.ends_with(".rlib")
    };
    let builds = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(is_it);
    builds.max_by_key(|path| path.metadata().unwrap().modified().unwrap()).unwrap()
}

/// Runs rustc, with clippy's lints if clippy is there, and with warnings as errors.
pub fn compile(folder: &Folder, root: &Path, flags: &[&str]) -> Ran {
    let built_here = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    let driver = format!("clippy-driver{}", std::env::consts::EXE_SUFFIX);
    let mut command = Command::new(if has_program(&driver) { &driver } else { "rustc" });
    command
        .current_dir(crate::common::root())
        .arg(folder.path().join(root))
        .arg("--out-dir")
        .arg(folder.path());
    command.args(["--crate-name=program", "-Dwarnings", "-L"]).arg(&built_here).args(flags);
    for name in ["tokio", "fastrand"] {
        command.arg(format!("--extern={name}={}", built(&built_here, name).display()));
    }
    Ran::of(&mut command)
}

pub fn assert_compiles(folder: &Folder, root: impl AsRef<Path>, flags: &[&str]) {
    let ran = compile(folder, root.as_ref(), flags);
    assert!(ran.status == 0 && ran.stderr.is_empty(), "{}", ran.stderr);
}

/// Builds a program and runs it in its folder. It must succeed.
pub fn execute(folder: &Folder, root: impl AsRef<Path>) -> Ran {
    assert_compiles(folder, root, &["--edition=2024"]);
    let ran = Ran::of(Command::new(folder.path().join("program")).current_dir(folder.path()));
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran
}
