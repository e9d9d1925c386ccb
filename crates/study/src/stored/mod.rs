//! Reads a run back from its folder, even after a spreadsheet has saved it.

mod first;
mod plan;
mod run;
mod sheet;
mod sites;

pub use first::FirstPlan;
pub use plan::{Excess, StoredPlan, read_measure_prices, read_shares, read_summary};
pub use run::Reopened;
pub use sheet::StoredTable;
