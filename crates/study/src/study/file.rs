//! `study.toml` on disk, and the checksums that tie it to its inputs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use catchment_inputs::{ReadOptions, input_files};
use rayon::prelude::*;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sha2::{Digest, Sha256};

use crate::{Error, Study};

/// The version of `study.toml` that is written, and the newest that is read.
const FORMAT: i64 = 1;
const LONGEST_TOML: u64 = 16 << 20;

/// A file that a study reads. In a `study.toml` it is a table, or only its path.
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
}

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

fn is_default(options: &ReadOptions) -> bool {
    *options == ReadOptions::default()
}

impl InputFile {
    /// The file at `path`, read as it comes.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// The text of a small file of settings.
    pub(crate) fn text(&self) -> Result<String, Error> {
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

    /// The checksum of the file, followed by any other parts that it has.
    fn checksum(path: &Path) -> Result<String, Error> {
        let mut hash = Sha256::new();
        for part in input_files(path) {
            let hashed = std::fs::metadata(&part).and_then(|about| match about.is_file() {
                true => std::io::copy(&mut File::open(&part)?, &mut hash),
                false => Err(std::io::Error::other("it is not a regular file")),
            });
            hashed.map_err(|cause| Error::unreadable(&part, &cause))?;
        }
        Ok(format!("{:x}", hash.finalize()))
    }

    /// Looks for a file that is no longer at its path in and above `folder`, where it would be if a
    /// whole project had been moved.
    fn find_near(&mut self, folder: &Path) {
        let parts: Vec<_> = self.path.components().collect();
        let tails = (1..parts.len().min(5))
            .map(|length| parts[parts.len() - length..].iter().collect::<PathBuf>());
        let mut places =
            tails.flat_map(|tail| folder.ancestors().take(4).map(move |above| above.join(&tail)));
        if let Some(found) =
            places.find(|place| self.sha256.is_some() && Self::checksum(place).ok() == self.sha256)
        {
            self.path = found;
        }
    }
}

impl Study {
    /// Reads a `study.toml`, or the one in a run folder.
    ///
    /// # Errors
    /// If it cannot be read, is not a study, or is from a newer version.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut path = path.as_ref().to_owned();
        if path.is_dir() {
            catchment_export::Folder::recover(&path)?;
            if !path.join("study.toml").exists() {
                return Err(Error::in_file(
                    &path,
                    "has no study.toml; give the folder that a run wrote",
                ));
            }
            path.push("study.toml");
        }
        let text = InputFile::new(&path).text()?;
        let invalid = |cause: &dyn std::fmt::Display| {
            Error::in_file(&path, format!("is not a valid study: {cause}"))
        };
        let table = toml::de::DeTable::parse(&text);
        let mut table = table.map_err(|cause| invalid(&cause))?;
        let format = table.get_mut().remove("format").map(|format| text[format.span()].to_owned());
        if let Some(format) = format.filter(|format| *format != FORMAT.to_string()) {
            let remedy = match format.parse::<i64>() {
                Ok(_) => "upgrade catchment",
                Err(_) => "that key is the file's version, and `layers` chooses geojson or gpkg",
            };
            return Err(Error::in_file(
                &path,
                format!("has format {format}, and this version reads {FORMAT}; {remedy}"),
            ));
        }
        let mut study =
            Self::deserialize(toml::Deserializer::from(table)).map_err(|mut cause| {
                cause.set_input(Some(&text));
                invalid(&cause)
            })?;
        study.validate().map_err(|cause| invalid(&cause))?;

        let folder = path
            .canonicalize()
            .map_err(|cause| Error::unreadable(&path, &cause))?
            .with_file_name("");
        for file in study.files_mut() {
            file.path = folder.join(&file.path);
            if !file.path.exists() {
                file.find_near(&folder);
            }
        }
        Ok(study)
    }

    pub(crate) fn to_toml(&self) -> Result<String, Error> {
        let text = toml::to_string(self)
            .map_err(|cause| Error::Options(format!("the study cannot be recorded: {cause}")))?;
        Ok(format!(
            "# Repeat this run with: catchment run study.toml --out DIR\nformat = {FORMAT}\n{text}"
        ))
    }

    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut InputFile> {
        let Self {
            map,
            costs,
            centers,
            demand,
            boundary,
            profile,
            current_zones,
            pin,
            bar,
            avoid,
            what_if,
            ..
        } = self;
        let changes = what_if
            .iter_mut()
            .flat_map(|change| change.open.iter_mut().chain(&mut change.add_demand));
        [map, costs, centers, demand, boundary, profile, current_zones, pin, bar]
            .into_iter()
            .flatten()
            .chain(avoid)
            .chain(changes)
    }

    /// The same study with absolute paths and checksums. Refuses inputs that have changed.
    pub(crate) fn sealed(&self) -> Result<Self, Error> {
        let mut sealed = self.clone();
        let seal = |file: &mut InputFile| {
            if file.sha256.is_some() && !file.path.exists() {
                return Err(Error::in_file(
                    &file.path,
                    "is an input of the run, but is gone; put it back, or correct its path in study.toml",
                ));
            }
            let checksum = InputFile::checksum(&file.path)?;
            let changed = file
                .sha256
                .replace(checksum.clone())
                .is_some_and(|recorded| !recorded.eq_ignore_ascii_case(&checksum));
            // The name stays, since a link's target may lack the extension and the other parts.
            let whole = std::path::absolute(&file.path)
                .map_err(|cause| Error::unreadable(&file.path, &cause))?;
            let folder = whole.parent().and_then(|folder| folder.canonicalize().ok());
            file.path = folder
                .zip(whole.file_name())
                .map_or_else(|| whole.clone(), |(folder, name)| folder.join(name));
            Ok(changed.then(|| file.path.clone()))
        };
        let outcomes: Vec<_> =
            sealed.files_mut().collect::<Vec<_>>().into_par_iter().map(seal).collect();
        let changed: Vec<PathBuf> =
            outcomes.into_iter().filter_map(Result::transpose).collect::<Result<_, Error>>()?;
        let Some((first, others)) = changed.split_first() else { return Ok(sealed) };
        let also: String =
            others.iter().map(|other| format!(", and so has {}", other.display())).collect();
        let remedy = "put the earlier file back, or make a new run (a study.toml accepts a changed file once its sha256 line is deleted)";
        Err(Error::in_file(first, format!("has changed since the run{also}; {remedy}")))
    }
}
