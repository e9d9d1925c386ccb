//! Swaps a staged result for the earlier one, by renames alone.
//!
//! The manifest lists the files that catchment wrote. A staged result becomes binding when it gets
//! its manifest. Then the old files leave, their manifest last, and the new files enter, their
//! manifest last. The two manifests therefore tell how to finish from any point in between.

use std::collections::BTreeMap;
use std::fmt;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;

use super::stream::Stamp;
use crate::Error;

pub const STAGING: &str = ".catchment-new";
const MANIFEST: &str = ".catchment-files";
const HEADING: &str =
    "# The files that catchment wrote here and may replace: CRC-32, bytes, name.\n";
/// The one file that differs between equal runs, so that its stamp must stay out of the manifest.
const UNSTAMPED: &str = "timings.json";

/// An output of an earlier run that someone had edited. It prints as a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetAside {
    /// Where it was.
    pub file: PathBuf,
    /// Where it is now.
    pub kept_as: PathBuf,
}

impl SetAside {
    /// The edited versions of `file` that runs have kept.
    pub fn places_of(file: &Path) -> Vec<PathBuf> {
        edited_names(file).take_while(|name| is_taken(name)).collect()
    }
}

impl fmt::Display for SetAside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, kept_as) = (self.file.display(), self.kept_as.display());
        write!(f, "{file} had been edited since the last run, and is kept as {kept_as}")
    }
}

#[derive(Debug, Default)]
pub struct Manifest(BTreeMap<String, Option<Stamp>>);

impl Manifest {
    pub fn read(dir: &Path) -> Result<Self, Error> {
        let path = dir.join(MANIFEST);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            read => read.map_err(Error::at(path))?,
        };
        let entry = |line: &str| {
            let (crc, rest) = line.split_once(' ')?;
            let (bytes, name) = rest.split_once(' ').filter(|parts| is_plain_name(parts.1))?;
            let stamp = match name {
                UNSTAMPED => None,
                _ => Some(Stamp {
                    bytes: bytes.parse().ok()?,
                    crc: u32::from_str_radix(crc, 16).ok()?,
                }),
            };
            Some((name.to_owned(), stamp))
        };
        Ok(Self(String::from_utf8_lossy(&bytes).lines().filter_map(entry).collect()))
    }

    pub fn write(&self, dir: &Path) -> Result<(), Error> {
        let lines = self.0.iter().map(|(name, stamp)| match stamp {
            Some(Stamp { crc, bytes }) => format!("{crc:08x} {bytes} {name}\n"),
            None => format!("- - {name}\n"),
        });
        let (draft, path) = (dir.join(".catchment-draft"), dir.join(MANIFEST));
        fs::write(&draft, HEADING.to_owned() + &lines.collect::<String>())
            .and_then(|()| fs::rename(&draft, &path))
            .map_err(Error::at(path))
    }

    pub fn add(&mut self, name: String, stamp: Stamp) {
        let stamp = (name != UNSTAMPED).then_some(stamp);
        self.0.insert(name, stamp);
    }

    /// Says whether it was listed.
    pub fn remove(&mut self, name: &str) -> bool {
        self.0.remove(name).is_some()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Whether the file `name` in `dir` has the content that is listed, if any is.
    pub fn vouches_for(&self, dir: &Path, name: &str) -> Option<bool> {
        let stamp = (*self.0.get(name)?)?;
        Some(Stamp::of_file(&dir.join(name)).ok() == Some(stamp))
    }

    pub fn lists(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}

/// Whether `name` stays inside the folder and fits on a line of the manifest.
pub fn is_plain_name(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with(".catchment-")
        && !name.contains(['\n', '\r'])
        && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// Whether anything is at `path`, a broken link included.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

pub fn is_under_way(dir: &Path) -> bool {
    dir.join(STAGING).join(MANIFEST).exists()
}

pub fn call_off(dir: &Path) {
    _ = fs::remove_file(dir.join(STAGING).join(MANIFEST));
}

/// Finishes a replacement that was killed.
pub fn resume(dir: &Path) -> Result<(), Error> {
    if is_under_way(dir) {
        let staging = dir.join(STAGING);
        Replacement::plan(dir, &Manifest::read(&staging)?)?.carry_out()?;
        _ = fs::remove_dir_all(staging);
    }
    Ok(())
}

pub struct Replacement {
    dir: PathBuf,
    renames: Vec<(PathBuf, PathBuf)>,
    set_aside: Vec<SetAside>,
}

impl Replacement {
    /// Does all the slow reading, and changes nothing.
    pub fn plan(dir: &Path, staged: &Manifest) -> Result<Self, Error> {
        let (earlier, staging) = (Manifest::read(dir)?, dir.join(STAGING));
        let is_edited = |path: &Path, stamp: Stamp| {
            !path.symlink_metadata().is_ok_and(|file| file.is_file() && file.len() == stamp.bytes)
                || Stamp::of_file(path).ok() != Some(stamp)
        };
        let leaving: Vec<_> = (earlier
            .0
            .par_iter()
            .map(|(name, stamp)| (name, dir.join(name), stamp)))
        .filter(|(_, path, _)| is_taken(path))
        .map(|(name, path, stamp)| (name, stamp.is_some_and(|stamp| is_edited(&path, stamp)), path))
        .collect();
        let (trash, mut renames, mut set_aside) =
            (staging.join(".catchment-old"), Vec::new(), Vec::new());
        for (name, edited, file) in leaving {
            let [log, ..] = journals(&file);
            let edited = edited || log.metadata().is_ok_and(|log| log.len() > 0);
            let to = if edited { free_name(&file) } else { trash.join(name) };
            renames.extend(
                journals(&file).into_iter().zip(journals(&to)).filter(|it| is_taken(&it.0)),
            );
            set_aside.extend(edited.then(|| SetAside { file: file.clone(), kept_as: to.clone() }));
            renames.push((file, to));
        }
        if is_taken(&dir.join(MANIFEST)) {
            renames.push((dir.join(MANIFEST), trash.join(MANIFEST)));
        }
        for name in staged.0.keys().filter(|name| is_taken(&staging.join(name))) {
            let path = dir.join(name);
            if !earlier.lists(name) && is_taken(&path) {
                return Err(Error::InTheWay { path });
            }
            renames.push((staging.join(name), path));
        }
        renames.push((staging.join(MANIFEST), dir.join(MANIFEST)));
        Ok(Self { dir: dir.to_owned(), renames, set_aside })
    }

    /// Makes every rename, or undoes those made.
    pub fn carry_out(self) -> Result<Vec<SetAside>, Error> {
        let staging = self.dir.join(STAGING);
        for (done, (from, to)) in self.renames.iter().enumerate() {
            let folder = to.parent().filter(|folder| !folder.is_dir());
            if let Err(cause) =
                folder.map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::rename(from, to))
            {
                self.renames[..done].iter().rev().for_each(|(from, to)| _ = fs::rename(to, from));
                let path = if from.starts_with(&staging) { to } else { from };
                return Err(Error::at(path)(cause));
            }
        }
        // This removes a subfolder of the earlier result only if nothing is left in it.
        for (from, _) in self.renames.iter().filter(|(from, _)| !from.starts_with(&staging)) {
            let subfolders = from.ancestors().skip(1).take_while(|folder| *folder != self.dir);
            subfolders.for_each(|folder| _ = fs::remove_dir(folder));
        }
        Ok(self.set_aside)
    }
}

/// `zones.qml` becomes `zones.edited.qml`, then `zones.edited-2.qml`.
fn edited_names(file: &Path) -> impl Iterator<Item = PathBuf> {
    let ending = file.extension().map_or(String::new(), |ending| format!(".{}", ending.display()));
    (1..).map(move |count| match count {
        1 => file.with_extension(format!("edited{ending}")),
        _ => file.with_extension(format!("edited-{count}{ending}")),
    })
}

fn free_name(file: &Path) -> PathBuf {
    edited_names(file).find(|name| !is_taken(name)).expect("the names do not end")
}

/// The files in which SQLite keeps edits that are not yet in the database `file`.
fn journals(file: &Path) -> [PathBuf; 3] {
    ["-wal", "-shm", "-journal"].map(|ending| {
        let mut name = file.as_os_str().to_owned();
        name.push(ending);
        name.into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Folder;

    #[test]
    fn a_kill_after_any_rename_is_recovered() {
        let staged = |dir: &Path, names: &[&str], text: &str| {
            let mut folder = Folder::begin(dir).unwrap();
            names.iter().for_each(|name| folder.write_file(name, text.as_bytes()).unwrap());
            folder
        };
        // Three old files and their manifest leave; three new files and theirs enter.
        for done in 0..=8 {
            let (dir, other) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
            let dir = dir.path();
            staged(dir, &["a.csv", "inputs/b.csv", "stale.csv"], "old").commit().unwrap();
            let names = ["a.csv", "inputs/b.csv", "new.csv"];
            staged(&other.path().join("run"), &names, "new").commit().unwrap();
            fs::rename(other.path().join("run"), dir.join(STAGING)).unwrap();
            let plan =
                Replacement::plan(dir, &Manifest::read(&dir.join(STAGING)).unwrap()).unwrap();
            assert_eq!(plan.renames.len(), 8);
            for (from, to) in &plan.renames[..done] {
                fs::create_dir_all(to.parent().unwrap()).unwrap();
                fs::rename(from, to).unwrap();
            }

            Folder::recover(dir).unwrap();
            assert_eq!(names.map(|name| fs::read_to_string(dir.join(name)).unwrap()), ["new"; 3]);
            assert!(!dir.join("stale.csv").exists());
            assert_eq!(Manifest::read(dir).unwrap().0.keys().collect::<Vec<_>>(), names);
        }
    }
}
