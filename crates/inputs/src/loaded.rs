//! The result of reading.

use std::path::Path;

use catchment_model::{Notice, notice};

/// What a reader found, and what the user should hear about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The file's content.
    pub value: T,
    /// One line that names the file, and the columns, sheet, layer and coordinate system used.
    pub note: String,
    /// What was skipped or guessed. Each starts with the file's name.
    pub notices: Vec<Notice>,
}

impl<T> Loaded<T> {
    pub(crate) fn new(value: T, path: &Path, remarks: &[String], warnings: &[Notice]) -> Self {
        let note = format!("{}: {}", name_of(path).display(), remarks.join("; "));
        let mut loaded = Self { value, note, notices: Vec::new() };
        warnings.iter().for_each(|cause| loaded.warn(path, cause));
        loaded
    }

    pub(crate) fn warn(&mut self, path: &Path, cause: &Notice) {
        let notice =
            notice!(cause.kind(), "{path}: {cause}", path = name_of(path), cause = cause.clone());

        self.notices.push(notice);
    }
}

fn name_of(path: &Path) -> &Path {
    path.file_name().map_or(path, Path::new)
}
