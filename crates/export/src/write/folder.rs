//! A run folder being written.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::replace::{self, Manifest, Replacement, STAGING, SetAside};
use super::stream::{Stamp, Stream};
use crate::Error;

/// A result on its way into a folder.
///
/// Files are written to a hidden subfolder, and take the place of the earlier result only on
/// [`commit`](Self::commit). Until then, dropping the value, a full disk or a kill changes nothing.
#[derive(Debug)]
pub struct Folder {
    dir: PathBuf,
    earlier: Manifest,
    staged: Manifest,
    /// How many levels of folders were made for it.
    created: usize,
    lock: Option<Lock>,
}

type Writer<'a> = Box<dyn FnOnce(&Path) -> io::Result<Stamp> + Send + 'a>;

/// A file, and the way to make it.
pub struct Output<'a> {
    name: String,
    write: Writer<'a>,
}

impl<'a> Output<'a> {
    pub fn stream(
        name: impl Into<String>,
        write: impl FnOnce(&mut Stream) -> io::Result<()> + Send + 'a,
    ) -> Self {
        let write = |path: &Path| {
            let mut stream = Stream::create(path)?;
            write(&mut stream).map(|()| stream.stamp)
        };
        Self { name: name.into(), write: Box::new(write) }
    }

    pub fn text(name: impl Into<String>, text: impl FnOnce() -> String + Send + 'a) -> Self {
        Self::stream(name, |to| to.write(text().as_bytes()))
    }

    pub fn file(name: &str, write: impl FnOnce(&Path) -> io::Result<()> + Send + 'a) -> Self {
        Self {
            name: name.into(),
            write: Box::new(|path| write(path).and_then(|()| Stamp::of_file(path))),
        }
    }
}

impl Folder {
    /// Starts a result in `dir`, which is created if need be. Call it before the work, to learn
    /// early that the folder cannot be written.
    ///
    /// # Errors
    /// If `dir` cannot be written, or another run is writing to it.
    pub fn begin(dir: impl AsRef<Path>) -> Result<Self, Error> {
        let dir =
            Some(dir.as_ref()).filter(|dir| !dir.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let created = dir.ancestors().take_while(is_missing).count();
        fs::create_dir_all(dir).map_err(Error::at(dir))?;
        let lock = lock(dir)?;
        replace::resume(dir)?;
        let staging = dir.join(STAGING);
        if staging.exists() {
            fs::remove_dir_all(&staging).map_err(Error::at(&staging))?;
        }
        let earlier = Manifest::read(dir)?;
        fs::create_dir(&staging).map_err(Error::at(dir))?;
        Ok(Self { dir: dir.to_owned(), earlier, staged: Manifest::default(), created, lock })
    }

    /// Completes a [`commit`](Self::commit) that was killed among its renames, and otherwise does
    /// nothing. Call it before reading a run folder.
    ///
    /// # Errors
    /// If there is such a commit and the folder cannot be written.
    pub fn recover(dir: impl AsRef<Path>) -> Result<(), Error> {
        if !replace::is_under_way(dir.as_ref()) {
            return Ok(());
        }
        let _lock = lock(dir.as_ref())?;
        replace::resume(dir.as_ref())
    }

    /// Whether the file `name` in `dir` is as a run wrote it. `None` if the folder has no record of it.
    pub fn is_as_written(dir: &Path, name: &str) -> Option<bool> {
        Manifest::read(dir).ok()?.vouches_for(dir, name)
    }

    /// Whether every file of the run in `dir` is known to be as it was written, QGIS's own aside.
    pub fn is_unedited(dir: &Path) -> bool {
        let Ok(manifest) = Manifest::read(dir) else { return false };
        let mut results =
            manifest.names().filter(|name| !name.ends_with(".qml") && !name.ends_with(".qgs"));
        manifest.lists("allotment.csv")
            && results.all(|name| manifest.vouches_for(dir, name) != Some(false))
    }

    /// Replaces the earlier result, and removes those of its files that the new one lacks. Returns
    /// the files that someone had edited, which are kept under new names.
    ///
    /// # Errors
    /// If a file cannot be moved. The earlier result is then put back.
    pub fn commit(self) -> Result<Vec<SetAside>, Error> {
        let replacement = Replacement::plan(&self.dir, &self.staged)?;
        self.staged.write(&self.dir.join(STAGING))?;
        replacement.carry_out().inspect_err(|_| replace::call_off(&self.dir))
    }

    /// Whether `name` is a file of the earlier result, which [`commit`](Self::commit) takes away.
    pub fn would_replace(&self, name: &str) -> bool {
        self.earlier.lists(name)
    }

    /// Makes a file of the earlier result part of the new one, as it is.
    ///
    /// # Errors
    /// If it cannot be copied.
    pub fn keep(&mut self, name: &str) -> Result<(), Error> {
        let file = self.dir.join(name);
        self.stage(vec![Output::file(name, |copy| fs::copy(&file, copy).map(drop))])
    }

    /// Makes a file of the earlier result the user's own, which no run replaces or removes.
    ///
    /// # Errors
    /// If the folder cannot be written.
    pub fn hand_over(&mut self, name: &str) -> Result<(), Error> {
        if self.earlier.remove(name) { self.earlier.write(&self.dir) } else { Ok(()) }
    }

    /// Checks that an output may be called `name`.
    ///
    /// # Errors
    /// If the folder has a file of that name which catchment did not write.
    pub fn check_free(&self, name: &str) -> Result<(), Error> {
        let path = self.dir.join(name);
        let is_free = self.would_replace(name) || !replace::is_taken(&path);
        if is_free { Ok(()) } else { Err(Error::InTheWay { path }) }
    }

    pub(super) fn stage(&mut self, outputs: Vec<Output<'_>>) -> Result<(), Error> {
        for Output { name, .. } in &outputs {
            if !replace::is_plain_name(name) {
                return Err(Error::Inconsistent(format!("{name:?} is no name for an output file")));
            }
            self.check_free(name)?;
        }
        let write = |Output { name, write }| {
            let path = self.dir.join(STAGING).join(&name);
            let stamp =
                path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| write(&path));
            stamp.map_err(Error::at(self.dir.join(&name))).map(|stamp| (name, stamp))
        };
        let written: Result<Vec<_>, _> =
            outputs.into_par_iter().with_max_len(1).map(write).collect();
        written?.into_iter().for_each(|(name, stamp)| self.staged.add(name, stamp));
        Ok(())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // What cannot be removed now is removed by the next run.
        _ = fs::remove_dir_all(self.dir.join(STAGING));
        // On Windows the lock is a file, which would keep the folder from being empty.
        self.lock = None;
        self.dir.ancestors().take(self.created).for_each(|folder| _ = fs::remove_dir(folder));
    }
}

#[derive(Debug)]
struct Lock(File);

impl Drop for Lock {
    /// Closing is not enough: a process that another thread is starting may still share the handle.
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

/// Windows cannot lock a folder, so a file that nobody else may open stands for it. The system
/// deletes that file when it is closed, even after a kill.
#[cfg(windows)]
fn lock(dir: &Path) -> Result<Option<Lock>, Error> {
    use std::os::windows::fs::OpenOptionsExt;

    const DELETE_ON_CLOSE: u32 = 0x0400_0000;
    const SHARING_VIOLATION: i32 = 32;
    let mut options = File::options();
    options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
    match options.open(dir.join(".catchment-lock")) {
        Err(cause) if cause.raw_os_error() == Some(SHARING_VIOLATION) => {
            Err(Error::Busy { path: dir.to_owned() })
        }
        opened => Ok(opened.ok().map(Lock)),
    }
}

/// Keeps other runs out, on systems that can lock a folder.
#[cfg(not(windows))]
fn lock(dir: &Path) -> Result<Option<Lock>, Error> {
    let Ok(handle) = File::open(dir) else { return Ok(None) };
    match handle.try_lock() {
        Err(fs::TryLockError::WouldBlock) => Err(Error::Busy { path: dir.to_owned() }),
        locked => Ok(locked.ok().map(|()| Lock(handle))),
    }
}
