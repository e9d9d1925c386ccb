//! Where a raster's bytes are: in a file, or in a zip archive.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::disk::{is_tiff, read_bytes, start_of};
use crate::error::Attempt;
use crate::zipped::{self, Archive};

pub(super) const TIFFS: &[&str] = &["tif", "tiff"];

pub(super) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

pub(super) type Zip = Archive<BufReader<File>>;

#[derive(Clone)]
pub(super) enum RasterSource {
    File(PathBuf),
    Unpacked(Unpacked),
}

#[derive(Clone)]
pub(super) struct Unpacked(Arc<Vec<u8>>);

impl AsRef<[u8]> for Unpacked {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl RasterSource {
    pub fn member(zip: &mut Zip, index: usize) -> Attempt<Self> {
        Ok(Self::Unpacked(Unpacked(Arc::new(zip.bytes(index)?))))
    }

    pub fn open(&self) -> Attempt<Box<dyn ReadSeek>> {
        Ok(match self {
            Self::File(path) => Box::new(BufReader::new(File::open(path)?)),
            Self::Unpacked(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    pub fn size(&self) -> Attempt<u64> {
        Ok(match self {
            Self::File(path) => path.metadata()?.len(),
            Self::Unpacked(bytes) => bytes.0.len() as u64,
        })
    }

    pub fn text(&self) -> Attempt<String> {
        Ok(match self {
            Self::File(path) => String::from_utf8_lossy(&read_bytes(path)?).into_owned(),
            Self::Unpacked(bytes) => String::from_utf8_lossy(&bytes.0).into_owned(),
        })
    }
}

/// `None` if the file is no zip archive.
pub(super) fn open_zip(path: &Path) -> Attempt<Option<Zip>> {
    if !start_of(path).starts_with(zipped::MAGIC) {
        return Ok(None);
    }
    Archive::new(BufReader::new(File::open(path)?), path.metadata()?.len()).map(Some)
}

/// Whether this is a GeoTIFF, or an archive in which one is the only data or is the `layer`.
pub(crate) fn is_raster(path: &Path, layer: Option<&str>) -> bool {
    let Ok(Some(zip)) = open_zip(path) else { return is_tiff(&start_of(path)) };
    let tiffs = zip.with_extension(TIFFS);
    let named = layer.and_then(|layer| zip.find(zip.path_of(&tiffs, layer)));
    named.is_some_and(|named| tiffs.contains(&named))
        || (!tiffs.is_empty() && zip.with_extension(zipped::LAYERS).is_empty())
}
