//! Tells a map from the things that get mistaken for one, by its first bytes.

use crate::FileFault;

pub enum MapFormat {
    Pbf,
    Xml,
}

pub fn recognize(opening: &[u8]) -> Result<MapFormat, FileFault> {
    let text = String::from_utf8_lossy(opening).to_lowercase();
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let other = |name, osmium_format| FileFault::OtherFormat { name, osmium_format };
    Err(match opening {
        [] => FileFault::Empty,
        [0, 0, ..] if text.contains("osmheader") => return Ok(MapFormat::Pbf),
        [0] | [0, 0, ..] if opening.len() < 15 => FileFault::Truncated(0),
        [0x1f, 0x8b, ..] => other("gzip-compressed, probably OSM XML", "osm.gz"),
        [b'B', b'Z', b'h', ..] => other("bzip2-compressed, probably OSM XML", "osm.bz2"),
        [0xff, 0xe0, 4, b'o', b'5', b'c', ..] => FileFault::Changes,
        [0xff, 0xe0, ..] => other("in the o5m format", "o5m"),
        [b'P', b'K', 3, 4, ..] => FileFault::Zip,
        [0xfd, b'7', b'z', b'X', b'Z', ..] => FileFault::Packed("an xz"),
        [b'7', b'z', 0xbc, 0xaf, ..] => FileFault::Packed("a 7z"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => FileFault::Packed("a zstd"),
        [b'R', b'a', b'r', b'!', ..] => FileFault::Packed("a RAR"),
        _ if text.contains("<html") || text.contains("<!doctype html") => FileFault::WebPage,
        _ if text.contains("<osmchange") => FileFault::Changes,
        _ if text.starts_with('<') && text.contains("<osm") => return Ok(MapFormat::Xml),
        _ if is_opl(text) => other("in the OPL format", "opl"),
        _ => foreign_format(opening, text).map_or(FileFault::NotPbf, FileFault::NotOsm),
    })
}

/// Its lines start like `n12 v1` or `n12 T`.
fn is_opl(text: &str) -> bool {
    let first = text.split_once(' ').and_then(|(first, _)| first.strip_prefix(['n', 'w', 'r']));
    first.is_some_and(|id| id.parse::<i64>().is_ok())
}

fn foreign_format(opening: &[u8], text: &str) -> Option<&'static str> {
    let is_json = text.starts_with(['{', '[']);
    Some(match opening {
        [0, 0, 0x27, 0x0a, ..] => "a shapefile",
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => "a TIFF image",
        [0x89, b'P', b'N', b'G', ..] => "a PNG image",
        [0xff, 0xd8, 0xff, ..] => "a JPEG image",
        [b'f', b'g', b'b', 3, ..] => "a FlatGeobuf file",
        [b'P', b'A', b'R', b'1', ..] => "a Parquet file",
        _ if opening.get(68..72) == Some(b"GPKG") => "a GeoPackage",
        _ if text.starts_with("sqlite format 3") => "an SQLite database, such as MBTiles",
        _ if text.starts_with("pmtiles") => "a PMTiles file",
        _ if text.starts_with("mapsforge") => "a Mapsforge map",
        _ if text.starts_with("%pdf") => "a PDF document",
        _ if is_json && text.contains("\"feature") => "GeoJSON",
        _ if is_json && text.contains("\"elements\"") => "JSON from Overpass or the OSM API",
        _ if text.contains("<kml") => "KML",
        _ if text.contains("<gpx") => "GPX",
        _ if text.contains("<svg") => "an SVG image",
        _ => return None,
    })
}
