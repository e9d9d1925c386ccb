//! Reads a run back from its folder, even after a spreadsheet has saved it.

mod first;
mod plan;
mod run;
mod sheet;
mod sites;

pub(crate) use first::FirstPlan;
pub(crate) use plan::{Excess, StoredPlan, read_shares, read_summary};
pub(crate) use run::Reopened;
pub(crate) use sheet::Sheet;
