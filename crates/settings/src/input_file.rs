//! An input of a study, and the checksum that ties the study to it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use catchment_inputs::{
    CenterNeeds, Dataset, DemandNeeds, Input, ReadOptions, Values, input_files,
};
use catchment_model::{Kind, Notice};
use clap::builder::{MapValueParser, PathBufValueParser, TypedValueParser, ValueParserFactory};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sha2::{Digest, Sha256};

use super::paths;
use crate::Error;

const LONGEST_TOML: u64 = 16 << 20;

/// A file that a study reads, or values that stand in for one. In a `study.toml` it is a table, or
/// only its path.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
#[non_exhaustive]
pub struct InputFile {
    /// Where it is. In a `study.toml`, a relative path starts at that file's folder.
    pub path: PathBuf,
    /// The SHA-256 that its content must have. A run records it.
    pub sha256: Option<String>,
    /// Settles what the file leaves open.
    #[serde(default, skip_serializing_if = "is_default")]
    pub read: ReadOptions,
    /// In a what-if, takes the ids 1, 2, 3… for mere row numbers, as format 1 did.
    #[serde(default, skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub ids_are_row_numbers: bool,
    /// Format 1 recorded the checksum of a raster without its sidecars.
    #[serde(skip)]
    pub(crate) checksum_may_lack_sidecars: bool,
    #[serde(skip)]
    values: Option<Held>,
}

/// Values in memory, which equal only their own clones.
#[derive(Clone, Debug)]
struct Held(Arc<Values>);

impl PartialEq for Held {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Held {}

impl Serialize for InputFile {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, to)
    }
}

impl<'de> Deserialize<'de> for InputFile {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct PathOrTable;
        impl<'de> de::Visitor<'de> for PathOrTable {
            type Value = InputFile;
            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a path, or a table with a path")
            }
            fn visit_str<E: de::Error>(self, path: &str) -> Result<InputFile, E> {
                Ok(InputFile::new(path))
            }
            fn visit_map<M: de::MapAccess<'de>>(self, table: M) -> Result<InputFile, M::Error> {
                InputFile::deserialize(de::value::MapAccessDeserializer::new(table))
            }
        }
        from.deserialize_any(PathOrTable)
    }
}

impl From<PathBuf> for InputFile {
    fn from(path: PathBuf) -> Self {
        Self::new(path)
    }
}

impl ValueParserFactory for InputFile {
    type Parser = MapValueParser<PathBufValueParser, fn(PathBuf) -> Self>;

    fn value_parser() -> Self::Parser {
        PathBufValueParser::new().map(Self::from)
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The files that are read for `path`. Only a GTFS feed can be a folder.
fn parts_of(path: &Path) -> Vec<PathBuf> {
    let tables = catchment_transit::tables_in(path);
    if tables.is_empty() { input_files(path) } else { tables }
}

/// As a study records it for a file with these `bytes`.
pub fn checksum_of(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

impl InputFile {
    /// The file at `path`, read as it comes.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// Values in memory. Messages call them `name`, and so does the file that a run folder gets for
    /// them. Only its letters, digits and hyphens are kept.
    pub fn from_values(name: &str, values: Values) -> Self {
        let plain =
            |letter: char| if letter.is_alphanumeric() || letter == '-' { letter } else { '_' };
        let name: String =
            if name.is_empty() { "values" } else { name }.chars().take(60).map(plain).collect();
        Self { values: Some(Held(Arc::new(values))), ..Self::new(name) }
    }

    /// The id of each row, in order, for matching an array of costs to it. It is read as demand if
    /// `input` says so, and else as centers.
    ///
    /// # Errors
    /// If it cannot be read as that.
    pub fn row_ids(&self, input: Input) -> Result<Vec<String>, Error> {
        if input == Input::Demand {
            let mut needs = DemandNeeds::default();
            needs.positions_optional = true;
            let demand = self.dataset().demand(&needs)?.value;
            return Ok((0..demand.len()).map(|row| demand.id(row).into_owned()).collect());
        }
        let mut needs = CenterNeeds::default();
        needs.positions_optional = true;
        needs.has_default_capacity = true;
        let centers = self.dataset().centers(&needs)?.value.list;
        Ok(centers.into_iter().map(|center| center.id).collect())
    }

    /// Whether it is values, and no file.
    pub fn is_in_memory(&self) -> bool {
        self.values.is_some()
    }

    /// Leaves it as a file of the same name.
    pub fn take_values(&mut self) -> Option<Arc<Values>> {
        self.values.take().map(|held| held.0)
    }

    /// Its content, ready to be read.
    pub fn dataset(&self) -> Dataset<'_> {
        match &self.values {
            Some(Held(values)) => Dataset::values(&self.path, values, &self.read),
            None => Dataset::file(&self.path, &self.read),
        }
    }

    /// The name without its folder, which is all that a run's outputs may show.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Makes the path absolute and records the checksum. Says whether another was recorded before.
    pub(crate) fn seal(&mut self) -> Result<bool, Error> {
        if self.is_in_memory() {
            return Ok(false);
        }
        if self.sha256.is_some() && !self.path.exists() {
            let cause = "is an input of the run, but is gone; put it back, or correct its path in study.toml";
            return Err(Error::about(&self.path, Notice::plain(Kind::Unreadable, cause)));
        }
        if self.path.is_dir()
            && self.path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gdb"))
        {
            // A geodatabase is a folder, and the reader knows what to say of it.
            catchment_inputs::read_table(&self.path, &self.read)?;
        }
        let checksum = Self::checksum(&parts_of(&self.path))?;
        let has_changed =
            self.sha256.as_ref().is_some_and(|was| !was.eq_ignore_ascii_case(&checksum))
                && !self.fits_without_sidecars(&self.path);
        self.checksum_may_lack_sidecars = false;
        self.sha256 = Some(checksum);
        // The name stays, since a link's target may lack the extension and the other parts.
        let whole = std::path::absolute(&self.path)
            .map_err(|cause| Error::unreadable(&self.path, &cause))?;
        let folder = whole.parent().and_then(|folder| folder.canonicalize().ok());
        self.path = folder
            .zip(whole.file_name())
            .map_or_else(|| whole.clone(), |(folder, name)| folder.join(name));
        Ok(has_changed)
    }

    /// The text of a small file of settings.
    pub fn text(&self) -> Result<String, Error> {
        let mut bytes = Vec::new();
        let read = File::open(&self.path)
            .and_then(|file| file.take(LONGEST_TOML + 1).read_to_end(&mut bytes));
        if read.map_err(|cause| Error::unreadable(&self.path, &cause))? as u64 > LONGEST_TOML {
            return Err(Error::in_file(
                &self.path,
                "is over 16 MB, too large for a file of settings; check the path",
            ));
        }
        let text = String::from_utf8(bytes)
            .map_err(|_| Error::in_file(&self.path, "is not UTF-8 text; save it as UTF-8"))?;
        Ok(text.trim_start_matches('\u{feff}').to_owned())
    }

    fn fits_without_sidecars(&self, path: &Path) -> bool {
        // A GeoPackage's journal has always counted.
        let has_journal =
            || input_files(path).iter().any(|part| part.to_string_lossy().ends_with("-wal"));
        let is_recorded =
            |its: String| self.sha256.as_ref().is_some_and(|was| was.eq_ignore_ascii_case(&its));
        self.checksum_may_lack_sidecars
            && !has_journal()
            && Self::checksum(&[path.to_owned()]).is_ok_and(is_recorded)
    }

    /// The checksum of a file, followed by its other parts.
    fn checksum(parts: &[PathBuf]) -> Result<String, Error> {
        let mut hash = Sha256::new();
        for part in parts {
            let hashed = std::fs::metadata(part).and_then(|about| match about.is_file() {
                true => std::io::copy(&mut File::open(part)?, &mut hash),
                false => Err(std::io::Error::other("it is not a regular file")),
            });
            hashed.map_err(|cause| Error::unreadable(part, &cause))?;
        }
        Ok(format!("{:x}", hash.finalize()))
    }

    /// Follows the path that the `study.toml` in `folder` records. A file that is no longer there is
    /// looked for nearby, by its checksum, and so is one that a later run has set aside.
    pub(crate) fn locate(&mut self, folder: &Path) {
        self.path = paths::from_record(&self.path, folder, paths::home().as_deref());
        let Some(checksum) = &self.sha256 else { return };
        let mut places = catchment_export::SetAside::places_of(&self.path);
        if !self.path.exists() {
            places.extend(paths::places_near(&self.path, folder));
        } else if !places.is_empty() {
            places.insert(0, self.path.clone());
        }
        let is_it = |place: &PathBuf| {
            Self::checksum(&parts_of(place)).is_ok_and(|its| its.eq_ignore_ascii_case(checksum))
                || self.fits_without_sidecars(place)
        };
        if let Some(found) = places.into_iter().find(is_it) {
            self.path = found;
        }
    }
}
