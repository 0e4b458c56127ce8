//! Finds and reads what the paths on the command line name. Errors are sentences for
//! [`super::output::error`].

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ignore::{DirEntry, Walk, WalkBuilder};
use kmc_model::{Loader, Lowered, Overrides};
use kmc_syntax::encoding::Encoding;
use kmc_syntax::limits::MAX_FILE_BYTES;

use super::output::reason;
use crate::disk::Disk;

/// The files of a folder that are in our own notations.
pub const OWN: &[&str] = &["kmc", "fsa", "cfsm"];
/// The files of a folder that hold a whole system.
pub const CHECKABLE: &[&str] = &["kmc", "fsa", "cfsm", "scr", "nuscr", "scm"];

/// The files of a folder that can be parts of one system.
const PARTS: &[&str] = &["kmc", "fsa", "cfsm", "dot", "gv"];

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What a path is called in reports.
pub fn name(path: &Path) -> &Path {
    if is_stdin(path) { Path::new("<stdin>") } else { path }
}

/// The paths in order, with each folder replaced by the files below it that have one of these
/// extensions, by name. Links to folders are not followed.
pub fn files(paths: &[PathBuf], extensions: &[&str]) -> Vec<Result<PathBuf, String>> {
    let mut files = Vec::new();
    for (position, path) in paths.iter().enumerate() {
        if is_stdin(path) && paths[..position].contains(path) {
            files.push(Err("`-` is given twice, and standard input can be read only once".into()));
        } else if is_stdin(path) || !path.is_dir() {
            files.push(Ok(path.clone()));
        } else {
            files.extend(below(path, extensions));
        }
    }
    files
}

fn below(folder: &Path, extensions: &[&str]) -> Vec<Result<PathBuf, String>> {
    let is_wanted = |path: &Path| {
        let is_ours =
            path.extension().is_some_and(|own| extensions.iter().any(|e| own.eq_ignore_ascii_case(e)));
        if is_ours && path.extension().is_some_and(|own| own.eq_ignore_ascii_case("scm")) {
            // Scheme and tree-sitter's queries have this extension too.
            return Disk::default().load(path).is_ok_and(|text| kmc_syntax::scm::is_model(&text));
        }
        // A broken link is kept, to be reported. A pipe is not: it would never be read to its end.
        is_ours && (path.is_file() || !path.exists())
    };
    let mut files = Vec::new();
    for entry in walk(folder) {
        match entry {
            Ok(entry) if is_wanted(entry.path()) => files.push(Ok(entry.into_path())),
            Err(cause) if cause.io_error().is_some() => {
                files.push(Err(format!("cannot read all of {}: {}", folder.display(), reason(&cause))))
            }
            // Git too passes over a pattern that it cannot read.
            Ok(_) | Err(_) => {}
        }
    }
    if files.is_empty() {
        // A pipeline that checks nothing must not pass.
        let extensions = extensions.iter().map(|extension| format!(".{extension}"));
        let extensions = kmc_report::text::list(extensions, "or");
        files.push(Err(format!(
            "there is no {extensions} file in {}, or all are hidden or ignored",
            folder.display()
        )));
    }
    files
}

/// Passes over what is hidden, built, installed or in a `.gitignore`. Git's settings for one user or
/// one clone do not count, so that a pipeline checks what its author did.
fn walk(folder: &Path) -> Walk {
    let is_shown = |entry: &DirEntry| {
        let name = entry.file_name().as_encoded_bytes();
        !name.starts_with(b".") && !matches!(name, b"target" | b"node_modules")
    };
    // With this, a `.gitignore` counts outside a repository too, and inside one, none above it does.
    let in_repository = crate::disk::identity(folder).ancestors().any(|above| above.join(".git").exists());
    let mut walk = WalkBuilder::new(folder);
    walk.standard_filters(false).git_ignore(true).parents(true).require_git(in_repository);
    walk.filter_entry(is_shown).sort_by_file_name(Ord::cmp).build()
}

pub fn read(path: &Path, encoding: Encoding) -> Result<Lowered, String> {
    Ok(Saved::file(path, None)?.lower(encoding, &Overrides::default()))
}

/// The bytes of a file, or of the parts of one system.
pub enum Saved {
    File(PathBuf, Vec<u8>),
    System(Vec<(PathBuf, Vec<u8>)>),
}

impl Saved {
    pub fn file(path: &Path, stdin_name: Option<&Path>) -> Result<Self, String> {
        Ok(Self::File(name_or(path, stdin_name).to_owned(), bytes(path)?))
    }

    /// These files, and those in these folders.
    pub fn system(paths: &[PathBuf], stdin_name: Option<&Path>) -> Result<Self, String> {
        let part = |path: PathBuf| Ok((name_or(&path, stdin_name).to_owned(), bytes(&path)?));
        files(paths, PARTS)
            .into_iter()
            .map(|path| path.and_then(part))
            .collect::<Result<_, _>>()
            .map(Self::System)
    }

    pub fn lower(&self, encoding: Encoding, overrides: &Overrides) -> Lowered {
        match self {
            Self::File(path, bytes) => overrides.read(&Disk(encoding), encoding, path, bytes),
            Self::System(parts) => {
                let parts = parts.iter().map(|(path, bytes)| (path.clone(), bytes));
                overrides.read_system(&Disk(encoding), encoding, parts)
            }
        }
    }
}

fn name_or<'a>(path: &'a Path, stdin_name: Option<&'a Path>) -> &'a Path {
    stdin_name.filter(|_| is_stdin(path)).unwrap_or(name(path))
}

/// One byte more than a file may have, at most: enough to refuse it, even if it has no end.
pub fn bytes(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(1 << 16);
    let mut read = |source: &mut dyn Read| source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
    let done =
        if is_stdin(path) { read(&mut io::stdin()) } else { File::open(path).and_then(|mut f| read(&mut f)) };
    done.map(|_| bytes).map_err(|cause| unreadable(name(path), &cause))
}

fn unreadable(path: &Path, cause: &io::Error) -> String {
    format!("cannot read {}: {}", path.display(), reason(cause))
}
