//! The `catchment` command, and its flags as keywords.
//!
//! The binary and the Python package share this library, and it may change in any release. Other
//! programs use `catchment-study`.
#![doc(hidden)]

mod args;
mod bundled;
mod choosing;
mod commands;
pub mod keywords;
mod progress;
mod quantity;
mod reference;
mod resolve;
mod summary;
mod terminal;

pub use bundled::unpack as unpack_case_study;
pub use progress::{describe_stage, share_done};
pub use summary::{findings, of_verdict as verdict_text};
pub use terminal::{main, main_with};
