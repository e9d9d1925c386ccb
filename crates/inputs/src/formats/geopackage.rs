use crate::{error::Outcome, options::Request, records::Records};
use std::path::{Path, PathBuf};
pub const MAGIC: &[u8] = b"SQLite format 3";
pub fn journal(_: &Path) -> Option<PathBuf> {
    None
}
pub fn read(_: &Path, _: Request) -> Outcome<Records> {
    Err("this format is not read yet".into())
}
