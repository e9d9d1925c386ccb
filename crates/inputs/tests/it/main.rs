//! Reads small files made here, in every form and with every mistake.

mod costs;
mod doubts;
mod gis;
mod heights;
mod layouts;
mod make;
mod mistakes;
mod mutation;
mod notices;
mod rasters;
mod spreading;
mod systems;
mod tables;
mod values;

use std::path::PathBuf;

use catchment_inputs::{
    CenterNeeds, CenterTable, Dataset, DemandFile, DemandNeeds, Error, Loaded, ReadOptions,
};
use catchment_units::LonLat;

/// A file in a folder of its own.
struct File {
    path: PathBuf,
    options: ReadOptions,
    _folder: tempfile::TempDir,
}

fn file(name: &str, content: impl AsRef<[u8]>) -> File {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    File { path, options: ReadOptions::default(), _folder: folder }
}

fn csv(content: impl AsRef<[u8]>) -> File {
    file("t.csv", content)
}

impl File {
    /// Sets options in the form that study.toml has them.
    fn with(mut self, options: &str) -> Self {
        self.options = toml::from_str(options).unwrap();
        self
    }

    fn beside(self, extension: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path.with_extension(extension), content).unwrap();
        self
    }

    fn dataset(&self) -> Dataset<'_> {
        Dataset::file(&self.path, &self.options)
    }

    fn centers(&self) -> Result<Loaded<CenterTable>, Error> {
        self.dataset().centers(&CenterNeeds::default())
    }

    fn demand(&self) -> Result<Loaded<DemandFile>, Error> {
        self.dataset().demand(&DemandNeeds::default())
    }

    /// The centers as `id name lon lat capacity`, separated by `|`.
    #[track_caller]
    fn listing(&self) -> String {
        let lines = self.centers().unwrap().value.list.into_iter().map(|center| {
            let LonLat { lon, lat } = center.position.unwrap();
            let capacity = center.stated.capacity.unwrap_or_default();
            format!("{} {} {lon} {lat} {capacity:#}", center.id, center.name)
        });
        lines.collect::<Vec<_>>().join("|")
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, parts: &[&str]) {
    assert_has(&result.unwrap_err().to_string(), parts);
}

fn at(lon: f64, lat: f64) -> LonLat {
    LonLat { lon, lat }
}

fn warnings<T>(loaded: &Loaded<T>) -> String {
    loaded.notices.iter().map(|notice| format!("{notice}\n")).collect()
}

/// A made-up file in tests/files.
fn stored(name: &str) -> File {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(name);
    File { path, ..csv("") }
}
