//! The commands, for every face that has them: how each is called, what it does, and what it says.
//!
//! It may change in any release. Other programs use `catchment-study`.

mod bundled;
mod command_line;
mod examples;
mod reference;
mod run;
mod stages;
mod summary;

pub use bundled::{unpack as unpack_case_study, write_case_study};
pub use command_line::{Call, Reply};
pub use run::threads;
pub use stages::{describe_stage, share_done};
pub use summary::{findings, of_verdict as verdict_text};
