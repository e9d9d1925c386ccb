//! What is wrong with a feed.

use std::path::PathBuf;

use catchment_model::Notice;

/// A feed that cannot be used.
#[derive(Debug)]
pub struct Error {
    /// Its zip file or folder.
    pub path: PathBuf,
    /// It reads on from the path.
    pub cause: Notice,
}
