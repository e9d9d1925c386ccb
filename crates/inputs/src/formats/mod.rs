//! Tells a file's format from its content, and reads it into records.

mod archive;
mod bytes;
mod dbf;
mod delimited;
mod geojson;
mod geokeys;
mod geopackage;
pub(crate) mod geotiff;
mod shapefile;
mod sheet;
mod text;
mod wkb;
pub(crate) mod wkt;
mod workbook;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Outcome, Problem, quote, quote_all};
use crate::options::Request;
use crate::records::{MAX_BYTES, Records, check_size};

const KINDS: &str = "use CSV, xlsx, GeoJSON, GeoPackage or a Shapefile";

/// Every file that reading `path` depends on: itself, and the other parts of a Shapefile or the
/// unsaved changes beside a GeoPackage.
pub fn input_files(path: &Path) -> Vec<PathBuf> {
    let mut files = vec![path.to_owned()];
    if shapefile::is_part(path) {
        let parts = shapefile::PARTS.iter().filter_map(|part| shapefile::sibling(path, part));
        files.extend(parts.filter(|part| extension(part) != extension(path)));
    }
    files.extend(geopackage::journal(path));
    files
}

/// The first bytes of a regular file. A pipe can be read only once, so it gives none.
fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        // Whatever goes wrong here is reported when the file is read.
        let _ = File::open(path).and_then(|file| file.take(16).read_to_end(&mut start));
    }
    start
}

pub(crate) fn is_raster(path: &Path) -> bool {
    is_tiff(&start_of(path))
}

fn is_tiff(bytes: &[u8]) -> bool {
    matches!(bytes, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn read_bytes(path: &Path) -> Outcome<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

pub(crate) fn read(path: &Path, request: Request) -> Outcome<Records> {
    if path.is_dir() {
        return Err(format!("is a folder; name a file in it, and {KINDS}").into());
    }
    let start = start_of(path);
    if start.starts_with(geopackage::MAGIC) {
        return geopackage::read(path, request);
    }
    if is_tiff(&start) {
        return Err(format!("is a raster, which only --demand takes; {KINDS}").into());
    }
    if shapefile::is_part(path) && path.exists() {
        let part =
            |part: &str| shapefile::sibling(path, part).map(|it| read_bytes(&it)).transpose();
        return shapefile::read(part, request);
    }
    let bytes = read_bytes(path)?;
    if bytes.starts_with(b"PK\x03\x04") {
        return archive::read(&bytes, request);
    }
    read_text(bytes, request)
}

fn read_text(bytes: Vec<u8>, request: Request) -> Outcome<Records> {
    if let Some(refusal) = refusal(&bytes) {
        return Err(refusal.into());
    }
    let mut warnings = Vec::new();
    let text = text::decode(bytes, request, &mut warnings)?;
    let text = text.trim_start_matches('\u{feff}');
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    let mut records = match (letters.next(), letters.next()) {
        (Some('{'), _) | (Some('['), Some('{' | '[' | ']')) => geojson::read(text)?,
        _ if text[..text.floor_char_boundary(200)].contains("\"FeatureCollection\"") => {
            geojson::read(text)?
        }
        (Some('<'), _) if is_markup(text) => {
            let what = "is a web page or XML, perhaps KML or a download that failed";
            return Err(format!("{what}; {KINDS} (QGIS converts KML and GML)").into());
        }
        _ => delimited::read(text, request)?,
    };
    records.warnings.splice(..0, warnings);
    Ok(records)
}

fn is_markup(text: &str) -> bool {
    let start: String = text.trim_start().chars().take(6).collect::<String>().to_lowercase();
    ["<?xml", "<!", "<html", "<head", "<body", "<kml", "<table"]
        .iter()
        .any(|it| start.starts_with(it))
}

/// What to do about a format that is not read.
fn refusal(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "is an old Excel file (.xls) or has a password; save it as .xlsx or CSV, with no password"
        }
        [0x1f, 0x8b, ..] | [b'7', b'z', 0xbc, ..] | [b'R', b'a', b'r', b'!', ..] => {
            "is compressed; unpack it first"
        }
        [b'%', b'P', b'D', b'F', ..] => "is a PDF; copy its table into a spreadsheet",
        [b'P', b'A', b'R', b'1', 0x15, ..] | [b'f', b'g', b'b', 3, ..] => {
            "is Parquet or FlatGeobuf; export it from QGIS as a GeoPackage"
        }
        [0, 0, 0x27, 0x0a, ..] => "is part of a Shapefile; give it its .shp name back",
        _ if bytes.starts_with(b"version https://git-lfs") => {
            "is a Git LFS pointer and not the data; run `git lfs pull`"
        }
        _ if bytes.get(6..15) == Some(b"OSMHeader") => {
            "is an OpenStreetMap extract, which belongs first on the command line; to take centers from it, use --centers-tag"
        }
        _ => return None,
    })
}

/// Picks the sheet or layer that the user names, or else the only one that `is_likely`.
fn choose(
    kind: &str,
    names: &[String],
    wanted: Option<&str>,
    request: Request,
    mut is_likely: impl FnMut(usize) -> bool,
) -> Outcome<usize> {
    if let Some(wanted) = wanted {
        let is_alike = |name: &String| name.trim().to_lowercase() == wanted.trim().to_lowercase();
        let found = names
            .iter()
            .position(|name| name == wanted)
            .or_else(|| names.iter().position(is_alike));
        let (wanted, names) = (quote(wanted), quote_all(names));
        return found.ok_or_else(|| format!("has no {kind} {wanted}; it has {names}").into());
    }
    if names.len() < 2 {
        return names.first().map(|_| 0).ok_or_else(|| format!("has no {kind} with data").into());
    }
    match (0..names.len()).filter(|&index| is_likely(index)).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        _ => {
            let (names, flag) = (quote_all(names), request.flag(kind, "NAME"));
            Err(format!("has the {kind}s {names}; choose one with {flag}").into())
        }
    }
}

/// Runs a parser of another crate. Some damaged files make those panic, which is only bad input.
fn contain<T>(kind: &str, parse: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    outcome.unwrap_or_else(|_| Err(Problem::damaged(kind, "its structure makes no sense")))
}
