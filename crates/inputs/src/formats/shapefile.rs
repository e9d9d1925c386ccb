use crate::{error::Outcome, options::Request, records::Records};
use std::path::{Path, PathBuf};
pub const PARTS: &[&str] = &[];
pub fn is_part(_: &Path) -> bool {
    false
}
pub fn sibling(_: &Path, _: &str) -> Option<PathBuf> {
    None
}
pub fn read(_: impl Fn(&str) -> Outcome<Option<Vec<u8>>>, _: Request) -> Outcome<Records> {
    Err("this format is not read yet".into())
}
