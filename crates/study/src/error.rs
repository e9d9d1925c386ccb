//! Why a study has no result.

use std::path::Path;

use catchment_model::{Kind, Notice};
use catchment_units::Cancelled;

/// Why a study has no result. Each prints as a whole message, with the remedy in flags.
/// [`notice`](Self::notice) gives its kind and its facts, for wording it in other terms.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, unreadable, faulty or changed.
    #[error(transparent)]
    Input(#[from] catchment_inputs::Error),
    /// The map cannot be used.
    #[error(transparent)]
    Map(catchment_network::Error),
    /// The options contradict each other, or the inputs are sound but allow no plan.
    #[error(transparent)]
    Refused(#[from] Notice),
    /// The result cannot be written.
    #[error(transparent)]
    Output(#[from] catchment_export::Error),
    /// The work was stopped on request.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Error {
    /// The error with its kind and its facts.
    pub fn notice(&self) -> Notice {
        match self {
            Self::Input(error) => error.notice(),
            Self::Map(error) => error.notice(),
            Self::Refused(notice) => notice.clone(),
            Self::Output(error) => error.notice(),
            Self::Cancelled(cause) => Notice::plain(Kind::Cancelled, cause.to_string()),
        }
    }

    #[doc(hidden)]
    pub fn in_file(path: &Path, message: impl Into<String>) -> Self {
        catchment_inputs::Error::new(path, message).into()
    }

    pub(crate) fn about(path: &Path, cause: Notice) -> Self {
        catchment_inputs::Error::about(path, cause).into()
    }

    #[doc(hidden)]
    pub fn unreadable(path: &Path, cause: &std::io::Error) -> Self {
        catchment_settings::Error::unreadable(path, cause).into()
    }
}

impl From<catchment_lbdd::Error> for Error {
    fn from(error: catchment_lbdd::Error) -> Self {
        match error {
            catchment_lbdd::Error::Cancelled(cause) => cause.into(),
            catchment_lbdd::Error::TooLarge { .. } => {
                Notice::plain(Kind::TooLarge, error.to_string()).into()
            }
            _ => Notice::plain(Kind::NoPlan, error.to_string()).into(),
        }
    }
}

impl From<catchment_settings::Error> for Error {
    fn from(error: catchment_settings::Error) -> Self {
        match error {
            catchment_settings::Error::Input(error) => error.into(),
            catchment_settings::Error::Map(error) => error.into(),
            catchment_settings::Error::Refused(notice) => notice.into(),
            catchment_settings::Error::Folder(error) => error.into(),
        }
    }
}

impl From<catchment_transit::Error> for Error {
    fn from(error: catchment_transit::Error) -> Self {
        Self::about(&error.path, error.cause)
    }
}

impl From<catchment_network::Error> for Error {
    fn from(error: catchment_network::Error) -> Self {
        match error {
            catchment_network::Error::Cancelled => Cancelled.into(),
            other => Self::Map(other),
        }
    }
}
