//! Zip archives, unpacked within a limit.

use std::io::{Read, Seek, Write};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use crate::disk::extension;
use crate::error::{Attempt, Unplaced};
use crate::records::{MAX_BYTES, check_size};

pub(crate) const MAGIC: &[u8] = b"PK\x03\x04";
/// The extensions of the members that are read before any raster or KML.
pub(crate) const LAYERS: &[&str] = &["shp", "geojson", "csv", "tsv"];

/// Real tables shrink to a hundredth at best; an archive made to fill the memory goes further.
const MAX_RATIO: u64 = 500;

pub(crate) struct Archive<R> {
    zip: ZipArchive<R>,
    /// The members' paths, with forward slashes.
    pub names: Vec<String>,
    /// How many more bytes may be unpacked.
    allowance: u64,
}

fn damaged(cause: impl std::fmt::Display) -> Unplaced {
    Unplaced::damaged("zip or xlsx file", cause)
}

impl<R: Read + Seek> Archive<R> {
    pub fn new(content: R, size: u64) -> Attempt<Self> {
        let zip = ZipArchive::new(content).map_err(damaged)?;
        let names = zip.file_names().map(|name| name.map(|name| name.replace('\\', "/")));
        let names = names.collect::<Result<_, _>>().map_err(damaged)?;
        let allowance = size.saturating_mul(MAX_RATIO).clamp(50_000_000, MAX_BYTES);
        Ok(Self { zip, names, allowance })
    }

    pub fn find(&self, wanted: &str) -> Option<usize> {
        self.names.iter().position(|name| name.eq_ignore_ascii_case(wanted))
    }

    /// The members with one of these extensions, but for those that macOS adds.
    pub fn with_extension(&self, wanted: &[&str]) -> Vec<usize> {
        let is_wanted = |name: &str| {
            let is_hidden = name.starts_with("__MACOSX")
                || name.rsplit('/').next().is_some_and(|it| it.starts_with('.'));
            !is_hidden && wanted.contains(&extension(Path::new(name)).as_str())
        };
        (0..self.names.len()).filter(|&index| is_wanted(&self.names[index])).collect()
    }

    /// The path of the one of `members` whose bare name is `wanted`, or else `wanted`.
    pub fn path_of<'a>(&'a self, members: &[usize], wanted: &'a str) -> &'a str {
        let is_wanted = |path: &&String| {
            let spellings = [Path::new(path).file_stem(), Path::new(path).file_name()];
            spellings.iter().flatten().any(|name| name.eq_ignore_ascii_case(wanted))
        };
        let paths = members.iter().map(|&index| &self.names[index]);
        match paths.filter(is_wanted).collect::<Vec<_>>()[..] {
            [only] => only,
            _ => wanted,
        }
    }

    fn unpack(&mut self, index: usize, to: &mut impl Write) -> Attempt<u64> {
        let file = self.zip.by_index(index).map_err(|error| match error {
            ZipError::Io(_) | ZipError::InvalidArchive(_) => damaged(error),
            _ => "has a password or an unusual compression; unpack it first".into(),
        })?;
        let stated = file.size();
        check_size(stated)?;
        self.allowance = self.allowance.checked_sub(stated).ok_or_else(|| {
            Unplaced::too_large(format!(
                "unpacks to over 4 GB or {MAX_RATIO} times its size; unpack it, or save it as CSV"
            ))
        })?;
        match std::io::copy(&mut file.take(stated + 1), to).map_err(damaged)? {
            size if size == stated => Ok(size),
            _ => Err(damaged("a file in it has the wrong size")),
        }
    }

    pub fn bytes(&mut self, index: usize) -> Attempt<Vec<u8>> {
        let mut bytes = Vec::new();
        self.unpack(index, &mut bytes).map(|_| bytes)
    }

    /// The size of all members, found by unpacking them.
    pub fn proven_size(&mut self) -> Attempt<u64> {
        (0..self.names.len()).map(|index| self.unpack(index, &mut std::io::sink())).sum()
    }
}
