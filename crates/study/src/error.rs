//! Why a study has no result.

use std::path::Path;

/// Why a study has no result. Each prints as a whole message, with the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options contradict each other, whatever the files hold.
    #[error("{0}")]
    Options(String),
    /// A file is missing, unreadable, faulty or changed.
    #[error(transparent)]
    Input(#[from] catchment_inputs::Error),
    /// The map cannot be used.
    #[error(transparent)]
    Map(#[from] catchment_network::Error),
    /// The inputs are sound, but allow no plan.
    #[error("{0}")]
    NoPlan(String),
    /// The result cannot be written.
    #[error(transparent)]
    Output(#[from] catchment_export::Error),
}

impl Error {
    pub(crate) fn in_file(path: &Path, message: impl Into<String>) -> Self {
        catchment_inputs::Error::new(path, message).into()
    }

    pub(crate) fn unreadable(path: &Path, cause: &std::io::Error) -> Self {
        Self::in_file(path, format!("cannot be read ({cause}); check the path"))
    }
}

impl From<catchment_lbdd::Error> for Error {
    fn from(error: catchment_lbdd::Error) -> Self {
        Self::NoPlan(error.to_string())
    }
}
