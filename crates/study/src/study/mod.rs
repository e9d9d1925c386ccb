//! Everything that decides a run, as `study.toml` stores it.

mod change;
mod input_file;
mod options;
mod paths;
mod question;
mod record;
mod settings;
mod text;

pub use change::{Change, RuleChange};
pub use input_file::InputFile;
pub(crate) use input_file::checksum_of;
pub use options::{Algorithm, Capacity, CapacityRule, CostForm, LayerFormat, MaxCost, SiteCount};
pub(crate) use question::Chosen;
pub use question::SiteQuestion;
pub(crate) use record::VERSION;
pub use settings::Study;
