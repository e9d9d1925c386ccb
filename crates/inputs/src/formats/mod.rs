//! Tells a file's format from its content, and reads it into records.

mod archive;
mod attributes;
mod bytes;
mod charset;
mod dbf;
mod delimited;
mod geojson;
mod geojson_geometry;
mod geopackage;
mod header;
mod kml;
mod number_formats;
mod refusal;
mod shapefile;
mod sheet;
mod text;
mod textual;
pub(crate) mod wkb;
pub(crate) mod wkt;
mod workbook;

use std::path::{Path, PathBuf};

use self::refusal::KINDS;
use self::workbook::WorkbookFormat;
use crate::disk::{extension, is_tiff, read_bytes, start_of};
use crate::error::Attempt;
use crate::options::Request;
use crate::records::Records;
use crate::{raster, zipped};

/// Every file that reading `path` depends on: itself, and the other parts of a Shapefile, the
/// unsaved changes beside a GeoPackage, or the sidecars of a GeoTIFF.
pub fn input_files(path: &Path) -> Vec<PathBuf> {
    let mut files = vec![path.to_owned()];
    if shapefile::is_part(path) {
        let parts = shapefile::PARTS.iter().filter_map(|part| shapefile::sibling(path, part));
        files.extend(parts.filter(|part| extension(part) != extension(path)));
    }
    files.extend(geopackage::journal(path));
    files.extend(raster::sidecars_in_use(path));
    files
}

pub(crate) fn read(path: &Path, request: Request) -> Attempt<Records> {
    if let Some(refusal) = refusal::by_name(&path.to_string_lossy()).filter(|_| path.exists()) {
        return Err(refusal.into());
    }
    if path.is_dir() {
        return Err(format!("is a folder; name a file in it, and {KINDS}").into());
    }
    let start = start_of(path);
    if start.starts_with(geopackage::MAGIC) {
        return geopackage::read(path, request);
    }
    if is_tiff(&start) {
        return Err(refusal::raster().into());
    }
    if shapefile::is_part(path) && path.exists() {
        let part =
            |part: &str| shapefile::sibling(path, part).map(|it| read_bytes(&it)).transpose();
        return shapefile::read(part, request);
    }
    let bytes = read_bytes(path)?;
    if bytes.starts_with(zipped::MAGIC) {
        return archive::read(&bytes, request);
    }
    if bytes.starts_with(workbook::XLS_MAGIC) {
        return workbook::read(&bytes, WorkbookFormat::Xls, bytes.len() as u64, request);
    }
    textual::read(bytes, request)
}
