//! `study.toml` on disk.

use std::path::Path;
use std::sync::Arc;

use catchment_model::{Kind, Notice, Setting, notice};
use catchment_network::NetworkOptions;
use rayon::prelude::*;
use serde::Deserialize;

use super::{Change, InputFile, LayerFormat, Study, paths};
use crate::Error;
use crate::study::StoredRun;

/// The version of `study.toml` that is written, and the newest that is read.
const FORMAT: i64 = 4;
/// The version of catchment.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// Between double quotes, TOML takes a backslash for the start of an escape.
const BACKSLASHES: &str =
    "write a Windows path with forward slashes, or between single quotes: 'C:\\maps\\town.osm.pbf'";

impl Study {
    /// The folder that holds the plan of this very study, if it was read from one.
    #[doc(hidden)]
    pub fn stored_in(&self) -> Option<&Path> {
        let (folder, as_read) = self.stored.0.as_deref()?;
        (as_read == self).then_some(folder)
    }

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
        let mut table = table.map_err(|cause| {
            let before = cause.span().and_then(|span| text.get(..span.end)).unwrap_or_default();
            match before.lines().last().is_some_and(|line| line.contains('\\')) {
                true => invalid(&format_args!("{cause}{BACKSLASHES}")),
                false => invalid(&cause),
            }
        })?;
        let format = table.get_mut().remove("format").map(|format| text[format.span()].to_owned());
        let format = format.unwrap_or_else(|| "1".to_owned());
        if !format.parse().is_ok_and(|format| (1..=FORMAT).contains(&format)) {
            let remedy = match format.parse::<i64>() {
                Ok(_) => "upgrade catchment",
                Err(_) => "that key is the file's version, and `layers` chooses geojson or gpkg",
            };
            return Err(Error::in_file(
                &path,
                format!("has format {format}, and this version reads up to {FORMAT}; {remedy}"),
            ));
        }
        let mut study =
            Self::deserialize(toml::Deserializer::from(table)).map_err(|mut cause| {
                cause.set_input(Some(&text));
                invalid(&cause)
            })?;
        if study.files_mut().any(|file| file.path.to_string_lossy().contains(char::is_control)) {
            return Err(invalid(&format_args!("a path has an escape such as \\t; {BACKSLASHES}")));
        }
        study.with_rules_changed().validate().map_err(|cause| {
            Error::about(&path, notice!(Kind::BadInput, "is not a valid study: {cause}", cause))
        })?;
        study.enforces_equal_shares = ["1", "2"].contains(&format.as_str());
        if ["1", "2", "3"].contains(&format.as_str()) {
            study.walks_straight_to_roads =
                study.map.as_ref().is_some_and(|map| map.sha256.is_some());
            // A file without a checksum was named by hand, and has no run whose reading must be kept.
            study.files_mut().for_each(|file| file.read.as_format_3 |= file.sha256.is_some());
            let questions = study.what_if.iter_mut().flat_map(|change| &mut change.sites);
            for question in questions.chain(&mut study.sites) {
                question.counts_overload = question.serve.is_some() && question.chosen.is_some();
            }
        }
        if format == "1" {
            study.keep_the_meaning_of_format_1();
        }

        let folder = path
            .canonicalize()
            .map_err(|cause| Error::unreadable(&path, &cause))?
            .with_file_name("");
        study.files_mut().for_each(|file| file.locate(&folder));
        study.find_zones_of_runs();
        let is_a_run = path.file_name().is_some_and(|name| name == "study.toml")
            && folder.join("allotment.csv").exists()
            && catchment_export::Folder::is_as_written(&folder, "study.toml") != Some(false);
        if is_a_run {
            study.stored = StoredRun(Some(Arc::new((folder, study.clone()))));
        }
        Ok(study)
    }

    /// States what format 1 took for granted and later formats do not.
    fn keep_the_meaning_of_format_1(&mut self) {
        self.equal_shares_count_unserved = true;
        self.files_mut().for_each(|file| file.checksum_may_lack_sidecars = true);
        if self.map.is_some() {
            self.max_snap.get_or_insert(NetworkOptions::default().max_snap);
            self.judge_homes_by_whole_map = self.boundary.is_some() || self.boundary_name.is_some();
        }
        for change in &mut self.what_if {
            for file in change.open.iter_mut().chain(&mut change.add_demand) {
                file.ids_are_row_numbers = true;
            }
        }
    }

    /// The text of the `study.toml` in `folder`, for a study that is sealed.
    #[doc(hidden)]
    pub fn to_toml(&self, folder: &Path) -> Result<String, Error> {
        let (mut study, home) = (self.clone(), paths::home());
        for file in study.files_mut() {
            if file.path.to_str().is_none() {
                let cause =
                    "has a name that is not Unicode, which study.toml cannot hold; rename it";
                return Err(Error::in_file(&file.path, cause));
            }
            file.path = paths::to_record(&file.path, folder, home.as_deref()).into();
        }
        let text = toml::to_string(&study).map_err(|cause| {
            Notice::plain(Kind::Options, format!("the study cannot be recorded: {cause}"))
        })?;
        Ok(format!(
            "# Repeat this run with: catchment run study.toml --out DIR\nformat = {FORMAT}\n{text}"
        ))
    }

    /// Records absolute paths, checksums and this version. Refuses inputs that have changed.
    #[doc(hidden)]
    pub fn seal(&mut self) -> Result<(), Error> {
        self.version = Some(VERSION.to_owned());
        seal(self.files_mut().collect())
    }

    /// Has the readers look at huge inputs first, since a checksum would take minutes to no purpose.
    #[doc(hidden)]
    pub fn refuse_oversize_files(&mut self) -> Result<(), Error> {
        const HUGE: u64 = 1 << 30;
        check_feeds(&self.gtfs)?;
        let map = self.map.as_ref().map(|file| file.path.clone());
        for InputFile { path, .. } in self.files_mut() {
            if !path.metadata().is_ok_and(|about| about.len() > HUGE) {
                continue;
            }
            match Some(&*path) == map.as_ref() {
                true => catchment_network::Map::check_file(path)?,
                false => catchment_inputs::check_file(path)?,
            }
        }
        Ok(())
    }

    /// Chooses a format for layers of about so many `features`, unless the study states one, and
    /// tells of an unusual choice.
    #[doc(hidden)]
    pub fn settle_layers(&mut self, features: usize) -> Option<Notice> {
        /// About 100 MB of GeoJSON, all of which QGIS reads before it draws anything.
        const MANY_FEATURES: usize = 500_000;
        (self.layers == LayerFormat::Auto).then_some(())?;
        self.layers =
            if features > MANY_FEATURES { LayerFormat::Gpkg } else { LayerFormat::GeoJson };
        (self.layers == LayerFormat::Gpkg).then(|| {
            notice!(
                Kind::TooLarge,
                "QGIS would be slow to open so many homes and streets as GeoJSON, so the layers are in catchment.gpkg. {geojson} writes GeoJSON all the same.",
                geojson = Setting::new("format").to("geojson")
            )
        })
    }

    /// Adds a what-if to a study that is sealed.
    #[doc(hidden)]
    pub fn add_sealed(&mut self, mut change: Change) -> Result<(), Error> {
        check_feeds(&change.gtfs)?;
        seal(change.files_mut().collect())?;
        self.what_if.push(change);
        Ok(())
    }
}

fn check_feeds(feeds: &[InputFile]) -> Result<(), Error> {
    for feed in feeds.iter().filter(|feed| feed.path.exists()) {
        catchment_transit::check_feed(&feed.path).map_err(|it| Error::about(&it.path, it.cause))?;
    }
    Ok(())
}

fn seal(files: Vec<&mut InputFile>) -> Result<(), Error> {
    let sealed = |file: &mut InputFile| Ok(file.seal()?.then(|| file.path.clone()));
    // Collected in two steps, so that the fault reported is that of the first file.
    let outcomes: Vec<Result<_, Error>> = files.into_par_iter().map(sealed).collect();
    let changed: Vec<_> =
        outcomes.into_iter().filter_map(Result::transpose).collect::<Result<_, _>>()?;
    let Some((first, others)) = changed.split_first() else { return Ok(()) };
    let also: String =
        others.iter().map(|other| format!(", and so has {}", other.display())).collect();
    let cause = notice!(
        Kind::ChangedInput,
        "has changed since the run{also}; put the earlier file back, or make a new run (a study.toml accepts a changed file once its sha256 line is deleted)",
        also
    );
    Err(Error::about(first, cause))
}
