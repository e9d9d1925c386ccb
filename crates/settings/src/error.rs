//! Why settings cannot be read or used.

use std::path::Path;

use catchment_model::{Kind, Notice, notice};

/// Each prints as a whole message, with the remedy in flags.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file is missing, unreadable, faulty or changed.
    #[error(transparent)]
    Input(#[from] catchment_inputs::Error),
    /// The map is no map.
    #[error(transparent)]
    Map(#[from] catchment_network::Error),
    /// The settings are wrong, or contradict each other.
    #[error(transparent)]
    Refused(#[from] Notice),
    /// A run folder cannot be put in order.
    #[error(transparent)]
    Folder(#[from] catchment_export::Error),
}

impl Error {
    pub(crate) fn in_file(path: &Path, message: impl Into<String>) -> Self {
        catchment_inputs::Error::new(path, message).into()
    }

    pub(crate) fn about(path: &Path, cause: Notice) -> Self {
        catchment_inputs::Error::about(path, cause).into()
    }

    /// For a file that the system cannot read.
    pub fn unreadable(path: &Path, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        Self::about(
            path,
            notice!(Kind::Unreadable, "cannot be read ({cause}); check the path", cause),
        )
    }
}
