//! Reads included files, from the editor's buffer where there is one, and remembers what it read
//! so that a change to any of them can be noticed.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use dashmap::DashMap;
use lsp_types::Url;

use super::text::Text;
pub use crate::front::identity;
use crate::front::{Disk, Loader};

/// The open documents that are files, by [`identity`].
pub type Buffers = Arc<DashMap<PathBuf, Buffer>>;

#[derive(Clone)]
pub struct Buffer {
    pub uri: Url,
    pub version: i32,
    pub text: Text,
}

/// What one lowering of one document has read.
pub struct Includes {
    buffers: Buffers,
    /// By the path that was asked for.
    read: Mutex<BTreeMap<PathBuf, Reading>>,
}

#[derive(Clone)]
struct Reading {
    identity: PathBuf,
    origin: Origin,
}

#[derive(Clone, PartialEq)]
enum Origin {
    Buffer(Url, i32),
    /// The size and the time of the last change, or nothing for a missing file.
    Disk(Option<(u64, Option<SystemTime>)>),
}

impl Includes {
    pub fn new(buffers: Buffers) -> Self {
        Self { buffers, read: Mutex::default() }
    }

    pub fn afresh(&self) -> Self {
        Self::new(self.buffers.clone())
    }

    pub fn has_read(&self, identity: &Path) -> bool {
        self.read().values().any(|reading| reading.identity == identity)
    }

    pub fn is_empty(&self) -> bool {
        self.read().is_empty()
    }

    /// Whether a file that was read from disk, or was missing, is different now.
    pub fn changed_on_disk(&self) -> bool {
        let read = self.read().clone();
        read.iter().any(|(path, was)| matches!(was.origin, Origin::Disk(_)) && was.origin != on_disk(path))
    }

    /// The address of a file that was read, and its version if it came from a buffer.
    pub fn origin(&self, path: &Path) -> Option<(Url, Option<i32>)> {
        match self.read().get(path).map(|reading| &reading.origin) {
            Some(Origin::Buffer(uri, version)) => Some((uri.clone(), Some(*version))),
            _ => Some((Url::from_file_path(tidy(path)).ok()?, None)),
        }
    }

    fn read(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Reading>> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Loader for Includes {
    fn load(&self, path: &Path) -> io::Result<Arc<str>> {
        if path.is_relative() {
            return Err(io::Error::other("this document is not saved, so it has no folder to look in"));
        }
        let (identity, on_disk) = (identity(path), on_disk(path));
        // Under the lock, so that an edit to the buffer either is read here or finds this record.
        let mut read = self.read();
        let buffer = self.buffers.get(&identity).map(|buffer| buffer.clone());
        let origin = buffer.as_ref().map_or(on_disk, |b| Origin::Buffer(b.uri.clone(), b.version));
        read.insert(path.to_owned(), Reading { identity, origin });
        drop(read);
        match buffer {
            Some(buffer) => Ok(buffer.text.contents().into()),
            // A pipe would never end, and the standard input is the client's.
            None if !path.metadata()?.is_file() => Err(io::Error::other("it is not a regular file")),
            None => Disk.load(path),
        }
    }
}

fn tidy(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut tidy, component| {
        if component != Component::ParentDir || !tidy.pop() {
            tidy.push(component);
        }
        tidy
    })
}

fn on_disk(path: &Path) -> Origin {
    Origin::Disk(path.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok())))
}
