//! Everything that decides a run.
//!
//! Each setting is a field of [`Study`], [`SiteQuestion`], [`Change`] or `Reading`, and is declared
//! nowhere else. serde's derive makes it a key of `study.toml`. clap's derive gives it its help, the
//! form of its value, and the commands that take it. The [`catalog`] hands that on to the command
//! line, Python and QGIS, and [`keywords`] turns what any of them is given into a study.

mod access;
pub mod catalog;
mod change;
mod derived;
mod error;
mod input_file;
pub mod keywords;
mod options;
mod paths;
mod quantity;
mod question;
mod reading;
mod record;
mod rules;
mod study;
mod tags;
mod text;
mod transit;
mod validate;
mod value;

pub use access::AccessQuestion;
pub use change::Change;
pub use error::Error;
pub use input_file::{InputFile, checksum_of};
pub use options::{Algorithm, Capacity, CapacityRule, CostForm, LayerFormat, SiteCount};
pub use question::{Chosen, SiteQuestion};
pub use record::VERSION;
pub use rules::RuleChange;
pub use study::Study;
pub use value::{Keywords, Value};
