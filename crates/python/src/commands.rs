//! The calls that start from keywords or from a folder.

use std::ffi::OsString;
use std::path::PathBuf;

use catchment_commands::{self as commands, Call};
use catchment_settings::keywords;
use catchment_study::{Input, InputFile, Study, Workbench, check_destination};
use catchment_verify::Verdict;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments;
use crate::job::Job;
use crate::run::Run;

/// Refuses `out`, if there is one, before the work.
#[pyfunction]
pub fn run_once(
    command: &str,
    keywords: &Bound<'_, PyDict>,
    out: Option<PathBuf>,
    job: Job<'_>,
) -> PyResult<Run> {
    let keywords = arguments::read(keywords)?;
    job.run(|progress| {
        let study = keywords::study(command, keywords)?;
        out.iter().try_for_each(|out| check_destination(&study, out))?;
        Ok(Workbench::run_once(&study, progress)?.into())
    })
}

#[pyfunction]
pub fn change_once(
    folder: PathBuf,
    keywords: &Bound<'_, PyDict>,
    write_costs: bool,
    out: Option<PathBuf>,
    job: Job<'_>,
) -> PyResult<Run> {
    let keywords = arguments::read(keywords)?;
    job.run(|progress| {
        let mut study = Study::load(&folder)?;
        let change = keywords::change(keywords, &study.unit())?;
        study.what_if.push(change.clone());
        out.iter().try_for_each(|out| check_destination(&study, out))?;
        Ok(Workbench::change_once(folder, change, write_costs, progress)?.into())
    })
}

#[pyfunction]
pub fn open(command: &str, keywords: &Bound<'_, PyDict>, job: Job<'_>) -> PyResult<Run> {
    let keywords = arguments::read(keywords)?;
    job.run(|progress| Ok(Workbench::open(&keywords::study(command, keywords)?, progress)?.into()))
}

#[pyfunction]
pub fn load(path: PathBuf, job: Job<'_>) -> PyResult<Run> {
    job.run(|progress| Ok(Workbench::open(&Study::load(path)?, progress)?.into()))
}

/// With today's centers, and without its question about sites.
#[pyfunction]
pub fn open_case_study(folder: PathBuf, job: Job<'_>) -> PyResult<Run> {
    job.run(|progress| {
        let mut study = commands::unpack_case_study(&folder)?;
        study.sites = None;
        Ok(Workbench::open(&study, progress)?.into())
    })
}

/// The ids of the demand, the centers and the candidates, where the call has tables of those.
#[pyfunction]
pub fn row_ids(
    command: &str,
    keywords: &Bound<'_, PyDict>,
    job: Job<'_>,
) -> PyResult<[Option<Vec<String>>; 3]> {
    let keywords = arguments::read(keywords)?;
    job.run(|_| {
        let study = keywords::study(command, keywords)?;
        let ids = |file: Option<InputFile>, input| file.map(|file| file.row_ids(input)).transpose();
        let candidates = study.sites.and_then(|question| question.candidates);
        Ok([
            ids(study.demand, Input::Demand)?,
            ids(study.centers, Input::Centers)?,
            ids(candidates, Input::Candidates)?,
        ])
    })
}

#[derive(IntoPyObject)]
pub struct PlainVerdict {
    confirmed: Vec<String>,
    faults: Vec<String>,
    unchecked: Vec<String>,
    is_outdated: bool,
    text: String,
}

#[pyfunction]
pub fn verify(folder: PathBuf, job: Job<'_>) -> PyResult<PlainVerdict> {
    let verdict = job.run(|progress| Verdict::of(folder, progress))?;
    Ok(PlainVerdict {
        text: commands::verdict_text(&verdict),
        confirmed: verdict.confirmed,
        faults: verdict.faults,
        unchecked: verdict.unchecked,
        is_outdated: verdict.is_outdated,
    })
}

/// Writes the folder of `access`, and returns the warnings.
#[pyfunction]
pub fn access(
    keywords: &Bound<'_, PyDict>,
    out: PathBuf,
    job: Job<'_>,
) -> PyResult<Vec<crate::notice::Plain>> {
    let keywords = arguments::read(keywords)?;
    job.run(|progress| {
        let (_, warnings) =
            catchment_study::access(&keywords::study("access", keywords)?, out, progress)?;
        Ok(crate::notice::Plain::all(&warnings))
    })
}

/// Writes the folder of `compare` or `publish`, and returns the warnings.
#[pyfunction]
pub fn paper(
    command: &str,
    runs: Vec<PathBuf>,
    out: PathBuf,
    title: Option<String>,
    job: Job<'_>,
) -> PyResult<Vec<crate::notice::Plain>> {
    job.run(|progress| {
        let warnings = match command {
            "compare" => catchment_study::compare(&runs, out, title.as_deref(), progress)?,
            _ => catchment_study::publish(&runs, out, title.as_deref(), progress)?,
        };
        Ok(crate::notice::Plain::all(&warnings))
    })
}

#[derive(IntoPyObject)]
pub struct Compared {
    runs: Vec<(&'static str, Run)>,
    set_aside: Vec<String>,
}

#[pyfunction]
pub fn case_study(study: Option<PathBuf>, out: PathBuf, job: Job<'_>) -> PyResult<Compared> {
    job.run(|progress| {
        let compared = commands::write_case_study(study.as_deref(), &out, progress)?;
        let runs =
            compared.runs.into_iter().chain(compared.sites.map(|outcome| ("sites", outcome)));
        let runs = runs.map(|(name, outcome)| (name, outcome.into()));
        Ok(Compared { runs: runs.collect(), set_aside: compared.set_aside })
    })
}

#[pyfunction]
pub fn unpack_case_study(folder: PathBuf, job: Job<'_>) -> PyResult<()> {
    job.run(|_| commands::unpack_case_study(&folder).map(drop))
}

/// What the command line `arguments` prints, what it complains of, and its exit status.
#[pyfunction]
pub fn main(arguments: Vec<OsString>, job: Job<'_>) -> PyResult<(String, String, u8)> {
    let reply = match Call::parse(arguments) {
        Ok(call) => job.with_threads(call.thread_count()).run(|progress| Ok(call.run(progress)))?,
        Err(reply) => reply,
    };
    Ok((reply.text, reply.complaints, reply.status))
}

/// Lets a test see what becomes of a panic.
#[cfg(debug_assertions)]
#[pyfunction]
pub fn panic(job: Job<'_>) -> PyResult<()> {
    job.run(|_| panic!("on purpose"))
}
