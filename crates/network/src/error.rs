//! What can go wrong, and what to do about it.

use std::fmt;
use std::path::PathBuf;

use catchment_model::{Kind, Notice, notice};
use catchment_units::Cancelled;

use crate::Mode;

/// Why a map, a profile or an option cannot be used.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The file is not a map that can be read.
    File {
        /// The map file.
        path: PathBuf,
        /// What is wrong with it.
        fault: FileFault,
    },
    /// No road is usable.
    NoRoads {
        /// The map file.
        path: PathBuf,
        /// The way of travelling.
        mode: Mode,
    },
    /// The text is not of the form `KEY=VALUE[,VALUE...]`.
    BadTag(String),
    /// Nothing in the map has the tag.
    NoSuchTag {
        /// The map file.
        path: PathBuf,
        /// The tag asked for.
        tag: String,
        /// The values that the map does have.
        advice: String,
    },
    /// The administrative area is missing, ambiguous or incomplete.
    Area {
        /// The map file.
        path: PathBuf,
        /// The name or id asked for.
        name: String,
        /// The cause and the remedy.
        problem: String,
    },
    /// The map has no whole administrative area of a level.
    NoSuchLevel {
        /// The map file.
        path: PathBuf,
        /// The level asked for.
        level: u8,
        /// Those that it does have.
        levels: Vec<u8>,
    },
    /// A profile has a fault. The caller adds the file's name.
    Profile(String),
    /// The maximum snap distance is out of range.
    MaxSnap(f64),
    /// The longest walk overland is out of range.
    MaxOverland(f64),
    /// A shape to avoid is not a line or a polygon in degrees.
    Avoid {
        /// Its place in the list, from 1.
        number: usize,
        /// The cause and the remedy.
        problem: &'static str,
    },
    /// Open ground would have too many cells.
    TooMuchLand {
        /// How many.
        cells: usize,
        /// The limit.
        most: usize,
    },
    /// The work was stopped on request.
    Cancelled,
}

/// The released variants hold their remedies as text, so [`Error::notice`] knows these by it.
pub(crate) const GIVE_A_BOUNDARY_FILE: &str = "give --boundary a file";
pub(crate) const NOT_IN_DEGREES: &str = "is not in degrees; name its projection with --crs";

impl Error {
    /// Its kind and facts, and its words for any face of the program.
    pub fn notice(&self) -> Notice {
        match self {
            Self::File { path, fault } => {
                notice!(fault.kind(), "{path}: {cause}", path, cause = fault.to_string())
            }
            Self::NoRoads { path, mode } => notice!(
                Kind::IncompleteMap,
                "{path}: the map has no roads open to the mode `{mode}`; use an extract that \
                 includes the streets, or loosen {profile} or {avoid}",
                path, mode = mode.to_string(); profile, avoid
            ),
            Self::BadTag(tag) => notice!(
                Kind::Options,
                "`{tag}` is not a tag; write KEY=VALUE or KEY=VALUE,VALUE, such as amenity=school, and narrow it down like `amenity=school and name!~college`",
                tag
            ),
            Self::NoSuchTag { path, tag, advice } => notice!(
                Kind::IncompleteMap,
                "{path}: nothing in the map is tagged {tag}; {advice}",
                path,
                tag,
                advice
            ),
            Self::Area { path, name, problem } => {
                let kind = Kind::IncompleteMap;
                let problem = match problem.strip_suffix(GIVE_A_BOUNDARY_FILE) {
                    Some(cause) => notice!(kind, "{cause}give {boundary} a file", cause; boundary),
                    None => Notice::plain(kind, problem),
                };
                notice!(
                    kind,
                    "{path}: the administrative area \"{name}\" {problem}",
                    path,
                    name,
                    problem
                )
            }
            Self::NoSuchLevel { path, level, levels } => notice!(
                Kind::IncompleteMap,
                "{path}: the map has no whole administrative area of level {level}; give {areas} a file of polygons, or one of its levels ({levels})",
                path,
                level = level.to_string(),
                levels = if levels.is_empty() { "it has none".to_owned() } else { catchment_model::some_of(levels.iter().map(u8::to_string)).to_string() };
                areas
            ),
            Self::Profile(cause) => Notice::plain(Kind::BadInput, cause),
            Self::MaxSnap(meters) => notice!(
                Kind::Options,
                "the largest distance to a road cannot be {meters} m; use {max_snap} from 1 m to 100 km",
                meters = meters.to_string(); max_snap
            ),
            Self::MaxOverland(meters) => notice!(
                Kind::Options,
                "the longest walk overland cannot be {meters} m; use {max_overland} from 0 m to 100 km",
                meters = meters.to_string(); max_overland
            ),
            &Self::Avoid { number, problem: NOT_IN_DEGREES } => notice!(
                Kind::BadInput,
                "shape {number} to avoid is not in degrees; name its projection with {crs}",
                number; crs
            ),
            &Self::Avoid { number, problem } => {
                notice!(Kind::BadInput, "shape {number} to avoid {problem}", number, problem)
            }
            &Self::TooMuchLand { cells, most } => notice!(
                Kind::TooLarge,
                "the open ground would have {cells} cells, and the limit is {most}; study a part of it with {boundary}",
                cells, most; boundary
            ),
            Self::Cancelled => Notice::plain(Kind::Cancelled, Cancelled.to_string()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.notice().fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<Cancelled> for Error {
    fn from(Cancelled: Cancelled) -> Self {
        Self::Cancelled
    }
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
    /// It is another kind of archive.
    #[error("is {0} archive; unpack it, or download the extract that ends in .osm.pbf")]
    Packed(&'static str),
    /// It is in a known format that holds no OpenStreetMap objects.
    #[error(
        "is {0}, which cannot serve as the map; download an extract that ends in .osm.pbf, or \
         use Export on openstreetmap.org"
    )]
    NotOsm(&'static str),
    /// It lists edits to a map.
    #[error("is a change file, not a whole map; download an extract that ends in .osm.pbf")]
    Changes,
    /// It is OSM XML with a fault.
    #[error("is damaged at byte {byte}: {cause}; download it again, or export a smaller area")]
    Xml {
        /// Where the fault was noticed.
        byte: u64,
        /// What is wrong there.
        cause: String,
    },
    /// It is something else.
    #[error(
        "is not an OpenStreetMap PBF file, nor OSM XML; download an extract that ends in .osm.pbf"
    )]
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

impl FileFault {
    fn kind(&self) -> Kind {
        match self {
            Self::Io(_) | Self::NotAFile => Kind::Unreadable,
            Self::TooLarge => Kind::TooLarge,
            _ => Kind::BadInput,
        }
    }
}
