//! The folder that a study is written to, which must cost it none of its inputs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use catchment_export::{Folder, TO_FILL_IN};
use catchment_inputs::input_files;
use catchment_model::{Kind, Notice, notice};

use crate::{Error, Study};
use catchment_settings::checksum_of;

/// Where values in memory are written.
const INPUTS: &str = "inputs/";
/// Every run writes these.
pub(crate) const ALWAYS_WRITTEN: [&str; 4] =
    ["centers.csv", "allotment.csv", "summary.json", "study.toml"];

pub(crate) struct Destination {
    pub folder: Folder,
    /// Absolute, and free of links.
    path: PathBuf,
    /// The inputs of the study that the folder holds.
    held: BTreeSet<String>,
}

/// Refuses a folder that `study` could not be written to. Call it before the work.
///
/// # Errors
/// If the folder cannot be written, or the result would replace an input or a stranger's file.
pub fn check_destination(study: &Study, folder: impl AsRef<Path>) -> Result<(), Error> {
    Destination::begin(folder.as_ref(), study, &ALWAYS_WRITTEN).map(drop)
}

impl Destination {
    /// `outputs` are files that are sure to be written.
    pub fn begin(path: &Path, study: &Study, outputs: &[&str]) -> Result<Self, Error> {
        let given =
            Some(path).filter(|path| !path.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Before the folder is begun, which clears away what an interrupted run left there.
        let inside =
            given.canonicalize().map(|path| inputs_inside(&path, study)).unwrap_or_default();
        if let Some(name) = inside.iter().find(|name| name.starts_with(".catchment-")) {
            return Err(would_replace(&given.join(name)));
        }
        let mut folder = Folder::begin(given)?;
        for name in &inside {
            if name == TO_FILL_IN {
                folder.hand_over(name)?;
            } else if name.starts_with(INPUTS) && folder.would_replace(name) {
                folder.keep(name)?;
            } else if folder.would_replace(name) || outputs.contains(&name.as_str()) {
                return Err(would_replace(&given.join(name)));
            }
        }
        outputs.iter().try_for_each(|name| folder.check_free(name))?;
        let path = given.canonicalize().map_err(|cause| Error::unreadable(given, &cause))?;
        Ok(Self { folder, path, held: inside })
    }

    /// Writes `study.toml`, and a file for each input that is only in memory.
    pub fn record(&mut self, study: &Study) -> Result<(), Error> {
        let mut study = study.clone();
        for file in study.files_mut() {
            let Some(values) = file.take_values() else { continue };
            // The name stays, since the ids of numbered rows are made from it.
            let name = format!("{}.{}", file.path.display(), values.extension());
            let names = (1..).map(|number| match number {
                1 => format!("{INPUTS}{name}"),
                _ => format!("{INPUTS}{number}/{name}"),
            });
            // Windows takes names that differ only in case for one.
            let is_held = |name: &String| {
                self.held.iter().any(|held| held.to_lowercase() == name.to_lowercase())
            };
            let mut free =
                names.filter(|name| !is_held(name) && self.folder.check_free(name).is_ok());
            let name = free.next().expect("the numbers do not end");
            let content = values.to_file();
            self.folder.write_file(&name, content.as_bytes())?;
            file.sha256 = Some(checksum_of(content.as_bytes()));
            file.path = self.path.clone();
            file.path.extend(name.split('/'));
            self.held.insert(name);
        }
        Ok(self.folder.write_file("study.toml", study.to_toml(&self.path)?.as_bytes())?)
    }

    /// Returns a warning for each edited file that was kept under a new name.
    pub fn commit(self) -> Result<Vec<Notice>, Error> {
        let set_aside = self.folder.commit()?.into_iter().map(|edited| {
            Notice::plain(Kind::SetAside, edited.to_string())
                .with_fact("path", edited.file)
                .with_fact("kept_as", edited.kept_as)
        });
        Ok(set_aside.collect())
    }
}

/// The names within `folder` of the files that `study` reads, by a link or directly.
fn inputs_inside(folder: &Path, study: &Study) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for file in study.clone().files_mut().filter(|file| !file.is_in_memory()) {
        for part in input_files(&file.path) {
            let link = std::path::absolute(&part)
                .ok()
                .and_then(|part| Some(part.parent()?.canonicalize().ok()?.join(part.file_name()?)));
            for path in link.into_iter().chain(part.canonicalize()) {
                let Ok(within) = path.strip_prefix(folder) else { continue };
                let steps: Vec<_> = within.iter().map(|step| step.to_string_lossy()).collect();
                names.insert(steps.join("/"));
            }
        }
    }
    names
}

fn would_replace(path: &Path) -> Error {
    Error::Refused(notice!(
        Kind::Options,
        "{path} is an input, and the result in {out} would replace it; choose another folder, or copy the file elsewhere",
        path;
        out
    ))
}
