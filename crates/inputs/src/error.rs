//! What is wrong with a file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

use catchment_model::{Kind, Notice, Place, notice};
use catchment_units::NumberError;

/// How many faulty rows an error lists. The rest are counted.
const LISTED: usize = 20;
/// How many faults are kept, and so can be skipped.
const KEPT: usize = 200_000;

/// One thing wrong with one record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The record.
    pub place: Place,
    /// The cause and the remedy, as the command line words them.
    pub message: String,
    /// The same, with its kind and facts.
    pub notice: Notice,
}

impl Fault {
    fn new(place: Place, Cause(notice): Cause) -> Self {
        Self { place, message: notice.to_string(), notice }
    }

    pub(crate) fn line(&self) -> Notice {
        let cause = self.notice.clone();
        notice!(cause.kind(), "{place}: {cause}", place = self.place, cause)
    }
}

/// What is wrong. Plain text will do where it names no setting, and has no kind of its own.
pub(crate) struct Cause(pub Notice);

impl From<Notice> for Cause {
    fn from(notice: Notice) -> Self {
        Self(notice)
    }
}

impl From<String> for Cause {
    fn from(text: String) -> Self {
        Self(Notice::plain(Kind::BadInput, text))
    }
}

impl From<&str> for Cause {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<NumberError> for Cause {
    fn from(error: NumberError) -> Self {
        error.to_string().into()
    }
}

/// Why a file cannot be used. It prints as a whole message: file, places, causes and remedies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    path: PathBuf,
    problem: Unplaced,
}

impl Error {
    /// An error about the file as a whole.
    pub fn new(path: &Path, message: impl Into<String>) -> Self {
        Unplaced::from(message.into()).in_file(path)
    }

    /// An error about the file as a whole, with a kind and facts.
    pub fn about(path: &Path, cause: Notice) -> Self {
        Unplaced::File(cause).in_file(path)
    }

    /// An error that lists faulty records, or `Ok` if there are none.
    ///
    /// # Errors
    /// If `faults` has any item.
    pub fn from_faults(
        path: &Path,
        faults: impl IntoIterator<Item = (Place, String)>,
    ) -> Result<(), Self> {
        Self::from_notices(
            path,
            faults.into_iter().map(|(place, text)| (place, Cause::from(text).0)),
        )
    }

    /// As [`from_faults`](Self::from_faults), for faults with a kind and facts.
    ///
    /// # Errors
    /// If `faults` has any item.
    pub fn from_notices(
        path: &Path,
        faults: impl IntoIterator<Item = (Place, Notice)>,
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
            Unplaced::File(_) => &[],
            Unplaced::Records(faults) => &faults.kept[..faults.kept.len().min(LISTED)],
        }
    }

    /// The whole error, with its kind and facts.
    pub fn notice(&self) -> Notice {
        let path = &self.path;
        let Faults { kept, count, offers_skipping } = match &self.problem {
            Unplaced::File(cause) => {
                return notice!(cause.kind(), "{path}: {cause}", path, cause = cause.clone());
            }
            Unplaced::Records(faults) => faults,
        };
        let kind = Kind::FaultyRecords;
        let listing = match &kept[..] {
            [only] => notice!(kind, "{path}, {fault}", path, fault = only.line()),
            _ => {
                let faults = fault_lines(kept, *count);
                notice!(kind, "{path} has {count} faults:{faults}", path, count = *count, faults)
            }
        };
        match offers_skipping {
            true => {
                notice!(kind, "{listing}\nTo go on without the faulty records, add {skip_faulty}", listing; skip_faulty)
            }
            false => listing,
        }
    }
}

/// The first of `count` faults, and how many more there are.
pub(crate) fn fault_lines(faults: &[Fault], count: usize) -> Vec<Notice> {
    let mut lines: Vec<Notice> = faults.iter().take(LISTED).map(Fault::line).collect();
    let more = count - lines.len();
    lines.extend((more > 0).then(|| notice!(Kind::FaultyRecords, "and {more} more", more)));
    lines
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.notice().fmt(f)
    }
}

impl std::error::Error for Error {}

/// An [`Error`] that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unplaced {
    File(Notice),
    Records(Faults),
}

pub(crate) type Attempt<T> = Result<T, Unplaced>;

impl Unplaced {
    pub fn at(place: Place, cause: impl Into<Cause>) -> Self {
        Self::Records(Faults {
            kept: vec![Fault::new(place, cause.into())],
            count: 1,
            offers_skipping: false,
        })
    }

    pub fn damaged(kind: &str, cause: impl fmt::Display) -> Self {
        let cause = shorten(&cause.to_string(), 200);
        format!("this {kind} is damaged or cut short ({cause}); download or export it again").into()
    }

    /// Input past a stated limit.
    pub fn too_large(cause: impl Into<String>) -> Self {
        Notice::plain(Kind::TooLarge, cause).into()
    }

    pub fn first_cause(&self) -> Notice {
        match self {
            Self::File(cause) => cause.clone(),
            Self::Records(faults) => faults.kept[0].line(),
        }
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error { path: path.to_owned(), problem: self }
    }
}

impl From<String> for Unplaced {
    fn from(message: String) -> Self {
        Self::File(Cause::from(message).0)
    }
}

impl From<Notice> for Unplaced {
    fn from(cause: Notice) -> Self {
        Self::File(cause)
    }
}

impl From<&str> for Unplaced {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

impl From<std::io::Error> for Unplaced {
    fn from(error: std::io::Error) -> Self {
        let cause = match error.kind() {
            std::io::ErrorKind::NotFound => "there is no such file; check the path".to_owned(),
            _ => format!("cannot be read: {error}"),
        };
        Notice::plain(Kind::Unreadable, cause).into()
    }
}

/// Runs a parser of another crate. Some damaged files make those panic, which is only bad input.
pub(crate) fn contain<T>(kind: &str, parse: impl FnOnce() -> Attempt<T>) -> Attempt<T> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    outcome.unwrap_or_else(|_| Err(Unplaced::damaged(kind, "its structure makes no sense")))
}

/// Collects faults in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Faults {
    /// In the file's order, once they are part of a [`Unplaced`].
    kept: Vec<Fault>,
    count: usize,
    /// Whether the error names the setting that skips them.
    pub offers_skipping: bool,
}

impl Faults {
    pub fn add<C: Into<Cause>>(&mut self, place: Place, cause: impl FnOnce() -> C) {
        self.count += 1;
        if self.kept.len() < KEPT {
            self.kept.push(Fault::new(place, cause().into()));
        }
    }

    pub fn check(&mut self) -> Attempt<()> {
        self.kept.sort_by_key(|fault| fault.place);
        if self.count == 0 { Ok(()) } else { Err(Unplaced::Records(std::mem::take(self))) }
    }

    pub fn all(&self) -> &[Fault] {
        &self.kept
    }

    /// The number of records with a fault.
    pub fn records(&self) -> usize {
        self.kept.chunk_by(|one, next| one.place == next.place).count()
    }

    /// A cell that can be read in two ways is not at fault, so the user must choose.
    pub fn can_be_skipped(&self) -> bool {
        self.count == self.kept.len()
            && self.kept.iter().all(|fault| fault.notice.kind() != Kind::Ambiguous)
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
