//! Reads what the paths on the command line name.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::output::reason;
use crate::front::{self, limits::MAX_FILE_BYTES};
use crate::model::Lowered;

/// The error is a sentence for [`super::output::error`].
pub fn read(path: &Path) -> Result<Lowered, String> {
    let bytes = bytes(path).map_err(|cause| format!("cannot read {}: {}", path.display(), reason(&cause)))?;
    Ok(front::read(path, &bytes))
}

/// One byte more than a file may have, at most: enough to refuse it, even if it has no end.
fn bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(1 << 16);
    File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
