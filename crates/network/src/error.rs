//! What can go wrong, and what to do about it.

use std::path::PathBuf;

use crate::Mode;

/// Why a map, a profile or an option cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not a map that can be read.
    #[error("{}: {fault}", path.display())]
    File {
        /// The map file.
        path: PathBuf,
        /// What is wrong with it.
        fault: FileFault,
    },
    /// No road is usable.
    #[error(
        "{}: the map has no roads open to the mode `{mode}`; use an extract that includes the \
         streets, or loosen --profile or --avoid", path.display()
    )]
    NoRoads {
        /// The map file.
        path: PathBuf,
        /// The way of travelling.
        mode: Mode,
    },
    /// The text is not of the form `KEY=VALUE[,VALUE...]`.
    #[error("`{0}` is not a tag; write KEY=VALUE or KEY=VALUE,VALUE, such as amenity=school")]
    BadTag(String),
    /// Nothing in the map has the tag.
    #[error("{}: nothing in the map is tagged {tag}; {advice}", path.display())]
    NoSuchTag {
        /// The map file.
        path: PathBuf,
        /// The tag asked for.
        tag: String,
        /// The values that the map does have.
        advice: String,
    },
    /// The administrative area is missing, ambiguous or incomplete.
    #[error("{}: the administrative area \"{name}\" {problem}", path.display())]
    Area {
        /// The map file.
        path: PathBuf,
        /// The name or id asked for.
        name: String,
        /// The cause and the remedy.
        problem: String,
    },
    /// A profile has a fault. The caller adds the file's name.
    #[error("{0}")]
    Profile(String),
    /// The maximum snap distance is out of range.
    #[error("the largest distance to a road cannot be {0} m; use --max-snap from 1 m to 100 km")]
    MaxSnap(f64),
    /// A shape to avoid is not a line or a polygon in degrees.
    #[error("shape {number} to avoid {problem}")]
    Avoid {
        /// Its place in the list, from 1.
        number: usize,
        /// The cause and the remedy.
        problem: &'static str,
    },
}

/// Why a file cannot be read as a map.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileFault {
    /// The system could not read it.
    #[error("cannot be read ({0}); check the path")]
    Io(#[from] std::io::Error),
    /// It is a folder, a pipe or a device.
    #[error("is not an ordinary file; give the path of an .osm.pbf file")]
    NotAFile,
    /// It has no bytes.
    #[error("is empty; download the extract again")]
    Empty,
    /// It is an HTML page.
    #[error(
        "is a web page, not a map, so the download probably failed; open it in a browser to see \
         why, and download the .osm.pbf file again"
    )]
    WebPage,
    /// It is OpenStreetMap data in another format.
    #[error(
        "is {name}, not PBF; convert it with `osmium cat -F {osmium_format} FILE -o map.osm.pbf`"
    )]
    OtherFormat {
        /// What it looks like.
        name: &'static str,
        /// The name that osmium has for it.
        osmium_format: &'static str,
    },
    /// It is a zip archive.
    #[error("is a zip archive; unzip it, or download the extract that ends in .osm.pbf")]
    Zip,
    /// It is something else.
    #[error("is not an OpenStreetMap PBF file; download an extract that ends in .osm.pbf")]
    NotPbf,
    /// It holds old versions of objects.
    #[error(
        "is a history file, with old and deleted objects; take today's state with \
         `osmium time-filter FILE -o map.osm.pbf`"
    )]
    History,
    /// It ends in the middle of a block.
    #[error("is cut short in the block at byte {0}; download it again")]
    Truncated(u64),
    /// A block cannot be decoded.
    #[error("is damaged in the block at byte {0}; download it again")]
    Damaged(u64),
    /// A block uses a compression other than zlib or lz4.
    #[error(
        "uses {0} compression, which cannot be read; export it again with zlib, or try \
         `osmium cat FILE -f pbf,pbf_compression=zlib -o map.osm.pbf`"
    )]
    Compression(&'static str),
    /// Its header requires something unknown.
    #[error(
        "needs the feature {0:?}, which is not supported; export it again as plain PBF, or try \
         `osmium cat FILE -o map.osm.pbf`"
    )]
    Feature(String),
    /// It is beyond the limit of size.
    #[error(
        "is too large: the limits are 16 GB and 1 billion nodes; cut out your region with \
         `osmium extract --bbox WEST,SOUTH,EAST,NORTH FILE -o map.osm.pbf`"
    )]
    TooLarge,
}
