//! Reads files within the limit of size.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Attempt, Error};
use crate::records::{MAX_BYTES, check_size};

/// The first bytes of a regular file. A pipe can be read only once, so it gives none.
pub(crate) fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        // Whatever goes wrong here is reported when the file is read.
        let _ = File::open(path).and_then(|file| file.take(16).read_to_end(&mut start));
    }
    start
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn read_bytes(path: &Path) -> Attempt<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

pub(crate) fn is_tiff(bytes: &[u8]) -> bool {
    matches!(bytes, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// Refuses a file that is too large to be read. Rasters, archives and GeoPackages are read in part,
/// and have their own limits.
///
/// # Errors
/// If it is past the limit.
pub fn check_file(path: &Path) -> Result<(), Error> {
    let start = start_of(path);
    let is_read_in_part =
        is_tiff(&start) || start.starts_with(b"PK") || start.starts_with(b"SQLite");
    let size = path.metadata().map_or(0, |about| about.len());
    check_size(if is_read_in_part { 0 } else { size }).map_err(|problem| problem.in_file(path))
}
