//! A plan, and the ways to read, change and write it.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use catchment_export::{Cells, Contents, Sheet};
use catchment_settings::keywords;
use catchment_study::{Error, Kind, Notice, Outcome, Progress, Workbench, check_destination};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

use crate::arguments;
use crate::job::Job;
use crate::notice::Plain;

#[pyclass(frozen)]
pub struct Run(Mutex<RunHandle>);

enum RunHandle {
    /// With everything drawn, and the map let go.
    Finished(Box<Outcome>),
    Open(Box<Workbench>),
}

/// What is known of a run without drawing it.
#[derive(IntoPyObject)]
struct RunOutline {
    summary: String,
    findings: String,
    warnings: Vec<Plain>,
    has_map: bool,
    input_files: Vec<PathBuf>,
}

#[derive(IntoPyObject)]
struct LayerLook {
    name: &'static str,
    title: String,
    geometry_type: &'static str,
    style: String,
    is_shown: bool,
}

/// Named columns, and each row's well-known binary.
type PlainSheet<'py> = (Vec<(String, Bound<'py, PyAny>)>, Vec<Option<Vec<u8>>>);

impl From<Outcome> for Run {
    fn from(outcome: Outcome) -> Self {
        Self(Mutex::new(RunHandle::Finished(Box::new(outcome))))
    }
}

impl From<Workbench> for Run {
    fn from(bench: Workbench) -> Self {
        Self(Mutex::new(RunHandle::Open(Box::new(bench))))
    }
}

impl RunHandle {
    fn outcome(&self) -> &Outcome {
        match self {
            Self::Finished(outcome) => outcome,
            Self::Open(bench) => bench.outcome(),
        }
    }

    fn drawn(&mut self, zones_alone: bool, progress: &dyn Progress) -> Result<&Outcome, Error> {
        match self {
            Self::Open(bench) if zones_alone => _ = bench.zones_alone(progress)?,
            Self::Open(bench) => _ = bench.zones(progress)?,
            Self::Finished(_) => {}
        }
        Ok(self.outcome())
    }
}

impl Run {
    fn with<T: Send>(
        &self,
        job: &Job<'_>,
        work: impl FnOnce(&mut RunHandle, &dyn Progress) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        // A step that fails leaves a workbench as it was, even by a panic.
        job.run(|progress| {
            work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), progress)
        })
    }

    fn read<T: Send>(
        &self,
        zones_alone: bool,
        job: &Job<'_>,
        read: impl FnOnce(&Contents<'_>) -> T + Send,
    ) -> PyResult<T> {
        self.with(job, |held, progress| {
            let outcome = held.drawn(zones_alone, progress)?;
            Ok(read(&Contents::of(outcome.run(), outcome.figures())))
        })
    }
}

#[pymethods]
impl Run {
    fn outline(&self, job: Job<'_>) -> PyResult<RunOutline> {
        self.with(&job, |held, _| {
            let outcome = held.outcome();
            let mut study = outcome.study().clone();
            // Values in memory have only a name.
            let files = study.files_mut().filter(|file| file.path.is_absolute());
            Ok(RunOutline {
                input_files: files.map(|file| file.path.clone()).collect(),
                summary: Contents::summary(outcome.run(), outcome.figures()),
                findings: catchment_commands::findings(outcome),
                warnings: Plain::all(outcome.warnings()),
                has_map: outcome.study().map.is_some(),
            })
        })
    }

    fn table_names(&self, job: Job<'_>) -> PyResult<Vec<&'static str>> {
        self.read(false, &job, |contents| contents.table_names())
    }

    fn looks(&self, zones_alone: bool, job: Job<'_>) -> PyResult<Vec<LayerLook>> {
        let looks = self.read(zones_alone, &job, |contents| contents.looks())?;
        let plain = |look: catchment_export::Look| LayerLook {
            name: look.name,
            title: look.title,
            geometry_type: look.geometry_type,
            style: look.style,
            is_shown: look.is_shown,
        };
        Ok(looks.into_iter().map(plain).collect())
    }

    fn sheet<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        is_layer: bool,
        zones_alone: bool,
        job: Job<'_>,
    ) -> PyResult<Option<PlainSheet<'py>>> {
        let sheet = self.read(zones_alone, &job, |contents| {
            if is_layer { contents.layer(name) } else { contents.table(name) }
        })?;
        sheet.map(|sheet| plain(py, sheet)).transpose()
    }

    fn report(&self, job: Job<'_>) -> PyResult<String> {
        self.read(false, &job, |contents| contents.report())
    }

    /// Returns the warnings that writing adds.
    fn write(&self, folder: PathBuf, job: Job<'_>) -> PyResult<Vec<Plain>> {
        self.with(&job, |held, progress| {
            check_destination(held.outcome().study(), &folder)?;
            Ok(Plain::all(&held.drawn(false, progress)?.write_to(folder, progress)?))
        })
    }

    /// `command` is `what_if` or `sites`.
    fn changed(&self, command: &str, keywords: &Bound<'_, PyDict>, job: Job<'_>) -> PyResult<Self> {
        let keywords = arguments::read(keywords)?;
        self.with(&job, |held, progress| {
            let RunHandle::Open(bench) = held else {
                let cause = "only the runs of a workbench can be changed";
                return Err(Notice::plain(Kind::Options, cause).into());
            };
            let change = match command {
                "sites" => keywords::question(keywords)?,
                _ => keywords::change(keywords, &bench.study().unit())?,
            };
            Ok(bench.branch(&change, progress)?.into())
        })
    }
}

/// A column of numbers becomes packed doubles.
fn plain(py: Python<'_>, sheet: Sheet) -> PyResult<PlainSheet<'_>> {
    let mut columns = Vec::new();
    for (name, cells) in sheet.columns {
        let cells = match cells {
            Cells::Texts(texts) => PyList::new(py, texts)?.into_any(),
            Cells::Numbers(numbers) => {
                let packed: Vec<_> = numbers.into_iter().map(f64::to_ne_bytes).collect();
                PyBytes::new(py, packed.as_flattened()).into_any()
            }
        };
        columns.push((name, cells));
    }
    Ok((columns, sheet.geometries))
}
