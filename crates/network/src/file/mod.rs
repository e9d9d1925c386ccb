//! Reads the objects of a map file, whichever its format.

mod block;
mod format;
mod pbf;
mod visitor;
mod wire;
mod xml;

pub use pbf::Pbf;
pub use visitor::Visitor;
pub use wire::WireReader;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use catchment_units::Watch;

use crate::{Error, FileFault};
use format::MapFormat;

const MAX_FILE_BYTES: u64 = 16 << 30;

pub enum MapFile {
    Pbf(Pbf),
    Xml(PathBuf, File),
}

impl MapFile {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let open = || {
            let metadata = std::fs::metadata(path)?;
            if !metadata.is_file() {
                return Err(FileFault::NotAFile);
            }
            let mut file = File::open(path)?;
            let mut opening = Vec::new();
            (&file).take(2048).read_to_end(&mut opening)?;
            file.rewind()?;
            match format::recognize(&opening)? {
                _ if metadata.len() > MAX_FILE_BYTES => Err(FileFault::TooLarge),
                MapFormat::Pbf => Pbf::open(path, file, metadata.len()).map(Self::Pbf),
                MapFormat::Xml => Ok(Self::Xml(path.into(), file)),
            }
        };
        open().map_err(|fault| Error::File { path: path.into(), fault })
    }

    /// The time that the map shows: the one in its header, or else the present.
    pub fn seconds_since_1970(&self) -> i64 {
        match self {
            Self::Pbf(Pbf { timestamp: Some(seconds @ 1..), .. }) => *seconds,
            _ => std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs().cast_signed(),
        }
    }

    /// Gives each block of objects to a fresh visitor, and returns what `finish` makes of each,
    /// in file order.
    pub fn read<V: Visitor, T: Send>(
        &self,
        watch: Watch,
        visitor: impl Fn() -> V + Sync,
        finish: impl Fn(V) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        match self {
            Self::Pbf(pbf) => pbf.read(0..pbf.block_count(), watch, visitor, finish),
            Self::Xml(path, file) => xml::read(path, file, watch, visitor, finish),
        }
    }
}
