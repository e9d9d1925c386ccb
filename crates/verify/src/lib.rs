//! Checks a run folder against its inputs.
//!
//! `allotment.csv` is the plan, and the prices in `centers.csv` are its proof. Everything else is
//! worked out again from those, plainly, by code that the writers do not use.

mod blocks;
mod borders;
mod check;
mod expected;
mod figures;
mod files;
mod measures;
mod plan;
mod plans;
mod proof;
mod savings;
mod sites;
mod street_list;
mod summary;
mod tables;
mod verdict;
mod wording;
mod zones;

pub use verdict::Verdict;
