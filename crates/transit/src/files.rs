//! The tables of a feed, in a zip file or a folder.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use catchment_model::{Kind, Notice, notice};
use zip::ZipArchive;

use crate::Error;

const REQUIRED: [&str; 4] = ["stops.txt", "routes.txt", "trips.txt", "stop_times.txt"];
const CALENDARS: [&str; 2] = ["calendar.txt", "calendar_dates.txt"];
const OPTIONAL: [&str; 2] = ["frequencies.txt", "transfers.txt"];
/// Unpacked. Only the stop times of one day are kept, while the other tables are kept whole.
const MOST_MEGABYTES: [u64; 2] = [4000, 500];

struct Table {
    name: &'static str,
    /// In the zip file, or on the disk.
    path: PathBuf,
    bytes: u64,
}

pub(crate) struct FeedFiles {
    tables: Vec<Table>,
    archive: Option<ZipArchive<BufReader<File>>>,
}

fn table_name(path: &Path) -> Option<&'static str> {
    let mut names = REQUIRED.into_iter().chain(CALENDARS).chain(OPTIONAL);
    names.find(|name| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name)))
}

/// The tables that are read of the feed in `folder`, or else in its subfolders. They are in order.
pub fn tables_in(folder: &Path) -> Vec<PathBuf> {
    let entries = |folder: &Path| -> Vec<PathBuf> {
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect()
    };
    let mut paths = entries(folder);
    if paths.iter().all(|path| table_name(path).is_none()) {
        paths = paths.iter().flat_map(|path| entries(path)).collect();
    }
    paths.retain(|path| table_name(path).is_some());
    paths.sort();
    paths
}

/// Refuses what is no feed, or is too large, without reading it.
///
/// # Errors
/// Then.
pub fn check_feed(path: &Path) -> Result<(), Error> {
    FeedFiles::open(path).map(drop).map_err(|cause| Error { path: path.to_owned(), cause })
}

pub(crate) fn unreadable(cause: impl std::fmt::Display) -> Notice {
    notice!(
        Kind::Unreadable,
        "cannot be read as a GTFS feed ({cause}); give the operator's whole zip file, or the folder that it unpacks to",
        cause = cause.to_string()
    )
}

impl FeedFiles {
    pub fn open(path: &Path) -> Result<Self, Notice> {
        let mut files = Self { tables: Vec::new(), archive: None };
        let mut add = |path: PathBuf, bytes: u64| {
            files.tables.extend(table_name(&path).map(|name| Table { name, path, bytes }));
        };
        if path.is_dir() {
            for table in tables_in(path) {
                let bytes = table.metadata().map_err(unreadable)?.len();
                add(table, bytes);
            }
        } else {
            let file = BufReader::new(File::open(path).map_err(unreadable)?);
            let mut archive = ZipArchive::new(file).map_err(unreadable)?;
            for place in 0..archive.len() {
                let member = archive.by_index_raw(place).map_err(unreadable)?;
                add(member.name().map_err(unreadable)?.as_ref().into(), member.size());
            }
            files.archive = Some(archive);
        }
        files.check()?;
        Ok(files)
    }

    fn check(&self) -> Result<(), Notice> {
        let count = |name: &str| self.tables.iter().filter(|table| table.name == name).count();
        let has_calendar = CALENDARS.iter().any(|name| count(name) > 0);
        let mut needed = REQUIRED.into_iter().chain((!has_calendar).then_some(CALENDARS[0]));
        if let Some(table) = needed.find(|name| count(name) == 0) {
            return Err(notice!(
                Kind::BadInput,
                "has no {table}, so it is no GTFS feed; if it holds several zip files, unpack it and give each as a {gtfs}",
                table; gtfs
            ));
        }
        for &Table { name, bytes, .. } in &self.tables {
            let most = MOST_MEGABYTES[usize::from(name != "stop_times.txt")];
            if count(name) > 1 {
                return Err(notice!(
                    Kind::Ambiguous,
                    "holds more than one {name}; unpack it, and give the folder of each feed as a {gtfs}",
                    name; gtfs
                ));
            } else if bytes > most * 1_000_000 {
                return Err(notice!(
                    Kind::TooLarge,
                    "has a {name} of over {most} MB; cut the feed to the region of the study",
                    name,
                    most = most as usize
                ));
            }
        }
        Ok(())
    }

    /// `None` if the feed has no such table.
    pub fn reader(&mut self, name: &str) -> Result<Option<impl Read + use<'_>>, Notice> {
        let Some(table) = self.tables.iter().find(|table| table.name == name) else {
            return Ok(None);
        };
        let reader: Box<dyn Read> = match &mut self.archive {
            Some(zip) => Box::new(zip.by_name(&table.path.to_string_lossy()).map_err(unreadable)?),
            None => Box::new(File::open(&table.path).map_err(unreadable)?),
        };
        // One byte more reaches the end, where a zip file's checksum is tested.
        Ok(Some(reader.take(table.bytes + 1)))
    }
}
