//! Symbols by name, in the open documents and in the protocol files of the workspace's folders.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use lsp_types::{SymbolInformation, Url};
use walkdir::{DirEntry, WalkDir};

use super::document_symbols;
use crate::front::{Disk, Language, Loader};
use crate::ide::outline;
use crate::lsp::includes::{Includes, identity};
use crate::lsp::snapshot::{Snapshot, path_of};
use crate::lsp::text::{Encoding, Text};

const MAX_RESULTS: usize = 500;
/// A folder may be someone's whole home, and this is asked at each key press.
const MAX_ENTRIES: usize = 50_000;
const MAX_BYTES: u64 = 4 << 20;
const EXTENSIONS: [&str; 5] = ["kmc", "fsa", "cfsm", "scr", "nuscr"];

#[derive(Default)]
pub struct Folders(Mutex<Vec<PathBuf>>);

impl Folders {
    pub fn change(&self, added: impl IntoIterator<Item = Url>, removed: impl IntoIterator<Item = Url>) {
        let mut folders = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        removed.into_iter().for_each(|uri| folders.retain(|folder| *folder != path_of(&uri)));
        folders.extend(added.into_iter().map(|uri| path_of(&uri)).filter(|path| path.is_absolute()));
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

pub fn search(
    open: Vec<Arc<Snapshot>>,
    folders: &[PathBuf],
    encoding: Encoding,
    query: &str,
) -> Vec<SymbolInformation> {
    let mut seen: HashSet<_> = open.iter().map(|snapshot| identity(&path_of(&snapshot.uri))).collect();
    let read = |path: PathBuf| {
        let text = Text::new(&Disk.load(&path).ok()?, encoding);
        let (uri, includes) = (Url::from_file_path(&path).ok()?, Includes::new(Default::default()));
        Some(Arc::new(Snapshot::new(uri, 0, text, Language::of(&path), includes)))
    };
    let closed = files(folders).filter(|path| seen.insert(identity(path))).filter_map(read);
    let mut found = Vec::new();
    for snapshot in open.into_iter().chain(closed) {
        let matches = outline::search(snapshot.lowered(), query).into_iter().take(MAX_RESULTS);
        found.extend(matches.map(|(rank, entry)| (rank, document_symbols::flat(&snapshot, &entry))));
    }
    found.sort_by(|(a, one), (b, other)| (a, &one.location.uri).cmp(&(b, &other.location.uri)));
    found.into_iter().take(MAX_RESULTS).map(|(_, symbol)| symbol).collect()
}

fn files(folders: &[PathBuf]) -> impl Iterator<Item = PathBuf> {
    let is_source = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "target" || name == "node_modules")
    };
    let is_protocol = |entry: &DirEntry| {
        entry.file_type().is_file()
            && entry.path().extension().is_some_and(|it| EXTENSIONS.iter().any(|known| it == *known))
    };
    let mut left = MAX_BYTES;
    let fits = move |entry: &DirEntry| {
        let rest = entry.metadata().ok().and_then(|it| left.checked_sub(it.len()));
        rest.inspect(|&rest| left = rest).is_some()
    };
    let entries =
        folders.iter().flat_map(move |folder| WalkDir::new(folder).into_iter().filter_entry(is_source));
    entries.take(MAX_ENTRIES).flatten().filter(is_protocol).filter(fits).map(DirEntry::into_path)
}
