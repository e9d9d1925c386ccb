//! The files of a run folder.
#![allow(unused, missing_docs)]
use crate::{Error, Figures, Run};
use catchment_units::{CenterId, Cost, DemandId};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    #[default]
    GeoJson,
    GeoPackage,
    /** Tables and JSON only. */
    Tables,
}

/// An output that someone had edited, and where it was kept. It prints as a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetAside {
    pub file: PathBuf,
    pub kept_as: PathBuf,
}
impl std::fmt::Display for SetAside {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

/// Runs over the same place, for a report of their own.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    pub title: String,
}
impl Comparison {
    pub fn new(title: impl Into<String>) -> Self {
        todo!()
    }
    /// Adds a run whose own report is in the subfolder `folder`. The run need not be kept.
    pub fn add(&mut self, name: &str, folder: &str, run: &Run, figures: &Figures) {
        todo!()
    }
}

pub struct Folder;
impl Folder {
    /// Call it before the work starts, to learn early that `dir` cannot be written.
    pub fn begin(dir: impl AsRef<Path>) -> Result<Self, Error> {
        todo!()
    }
    /// Completes a replacement that was cut short. Call it before reading a run folder.
    pub fn recover(dir: impl AsRef<Path>) -> Result<(), Error> {
        todo!()
    }
    pub fn write_run(&mut self, run: &Run, figures: &Figures, format: Format) -> Result<(), Error> {
        todo!()
    }
    /// `row` adds a point's allowed pairs to the empty list. It is called from many threads.
    pub fn write_costs(
        &mut self,
        run: &Run,
        row: impl Fn(DemandId, &mut Vec<(CenterId, Cost)>) + Sync,
    ) -> Result<(), Error> {
        todo!()
    }
    pub fn write_comparison(&mut self, comparison: &Comparison) -> Result<(), Error> {
        todo!()
    }
    /// `name` is relative, with `/` before a file in a subfolder.
    pub fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        todo!()
    }
    pub fn commit(self) -> Result<Vec<SetAside>, Error> {
        todo!()
    }
}

/// Undoes the defusing of a text cell of a CSV output.
pub fn restore_text(cell: &str) -> &str {
    todo!()
}
