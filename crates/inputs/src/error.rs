//! What is wrong with a file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// How many faulty rows an error lists. The rest are counted.
const LISTED: usize = 20;

/// Where a record stands in its file. Numbers start at 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Place {
    /// A line of a text file.
    Line(u32),
    /// A row of a spreadsheet.
    Row(u32),
    /// A feature of a GIS file.
    Feature(u32),
    /// A cell of a raster.
    Cell {
        /// Counted from the top.
        row: u32,
        /// Counted from the left.
        column: u32,
    },
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Row(number) => write!(f, "row {number}"),
            Self::Feature(number) => write!(f, "feature {number}"),
            Self::Cell { row, column } => write!(f, "row {row}, column {column}"),
        }
    }
}

/// One thing wrong with one record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The record.
    pub place: Place,
    /// The cause and the remedy.
    pub message: String,
}

/// Why a file cannot be used. It prints as a whole message: file, places, causes and remedies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    path: PathBuf,
    problem: Problem,
}

impl Error {
    /// An error about the file as a whole.
    pub fn new(path: &Path, message: impl Into<String>) -> Self {
        Problem::from(message.into()).in_file(path)
    }

    /// An error that lists faulty records, or `Ok` if there are none.
    ///
    /// # Errors
    /// If `faults` has any item.
    pub fn from_faults(
        path: &Path,
        faults: impl IntoIterator<Item = (Place, String)>,
    ) -> Result<(), Self> {
        let mut all = Faults::default();
        faults.into_iter().for_each(|(place, message)| all.add(place, || message));
        all.check().map_err(|problem| problem.in_file(path))
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The first faulty records, in the file's order. Empty if the whole file is at fault.
    pub fn faults(&self) -> &[Fault] {
        match &self.problem {
            Problem::File(_) => &[],
            Problem::Records(faults) => &faults.first,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.display();
        let Faults { first, count } = match &self.problem {
            Problem::File(message) => return write!(f, "{path}: {message}"),
            Problem::Records(faults) => faults,
        };
        if let [only] = &first[..] {
            return write!(f, "{path}, {}: {}", only.place, only.message);
        }
        write!(f, "{path} has {count} faults:")?;
        first.iter().try_for_each(|fault| write!(f, "\n  {}: {}", fault.place, fault.message))?;
        match count - first.len() {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more"),
        }
    }
}

impl std::error::Error for Error {}

/// An [`Error`] that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    File(String),
    Records(Faults),
}

pub(crate) type Outcome<T> = Result<T, Problem>;

impl Problem {
    pub fn at(place: Place, message: impl Into<String>) -> Self {
        Self::Records(Faults { first: vec![Fault { place, message: message.into() }], count: 1 })
    }

    pub fn damaged(kind: &str, cause: impl fmt::Display) -> Self {
        let cause = shorten(&cause.to_string(), 200);
        format!("this {kind} is damaged or cut short ({cause}); download or export it again").into()
    }

    pub fn first_cause(&self) -> String {
        match self {
            Self::File(message) => message.clone(),
            Self::Records(Faults { first, .. }) => {
                first.iter().take(1).map(|it| format!("{}: {}", it.place, it.message)).collect()
            }
        }
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error { path: path.to_owned(), problem: self }
    }
}

impl From<String> for Problem {
    fn from(message: String) -> Self {
        Self::File(message)
    }
}

impl From<&str> for Problem {
    fn from(message: &str) -> Self {
        Self::File(message.to_owned())
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::NotFound => "there is no such file; check the path".into(),
            _ => format!("cannot be read: {error}").into(),
        }
    }
}

/// Keeps the earliest faults, in whatever order they are found, and counts them all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Faults {
    first: Vec<Fault>,
    count: usize,
}

impl Faults {
    pub fn add(&mut self, place: Place, message: impl FnOnce() -> String) {
        self.count += 1;
        let rank = self.first.partition_point(|fault| fault.place <= place);
        if rank < LISTED {
            self.first.insert(rank, Fault { place, message: message() });
            self.first.truncate(LISTED);
        }
    }

    pub fn check(&mut self) -> Outcome<()> {
        if self.count == 0 { Ok(()) } else { Err(Problem::Records(std::mem::take(self))) }
    }
}

/// A user's text, made short and safe for a terminal.
fn shorten(text: &str, limit: usize) -> String {
    let visible = |letter: char| if letter.is_control() { ' ' } else { letter };
    let mut letters = text.chars().map(visible);
    let start: String = letters.by_ref().take(limit).collect();
    if letters.next().is_some() { start + "…" } else { start }
}

pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", shorten(text, 60))
}

pub(crate) fn quote_all(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = names.by_ref().take(30).map(|name| quote(name.as_ref())).collect();
    match names.count() {
        0 if shown.is_empty() => return "none".to_owned(),
        0 => {}
        more => shown.push(format!("and {more} more")),
    }
    shown.join(", ")
}
