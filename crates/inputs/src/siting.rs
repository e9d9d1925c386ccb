//! The columns that matter only when sites are chosen.

use catchment_units::{Amount, Cost, Total};

use crate::error::Attempt;
use crate::fields::{BUILD_COST, FIXED_COST, KEEP, SITE};
use crate::reader::Reader;

/// What a file says about opening or closing one center.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Siting {
    /// Added to the objective if it is open.
    pub fixed_cost: Option<Total>,
    /// Money, counted against a budget.
    pub build_cost: Option<Cost>,
    /// The site that it is one size of, or the center that it extends. It may be empty.
    pub site: String,
    /// Whether it may not close.
    pub keep: bool,
}

pub(crate) fn read(reader: &mut Reader) -> Attempt<Vec<Siting>> {
    let (site, keep) = (reader.find_text(SITE)?, reader.find_text(KEEP)?);
    let (fixed, build) = (reader.find_numbers(FIXED_COST)?, reader.find_numbers(BUILD_COST)?);
    let count = reader.len();
    let row = |row: usize| {
        let fixed_cost = fixed.and_then(|it| reader.quantity(row, it, Cost::from_f64));
        Siting {
            fixed_cost: fixed_cost.map(|cost| Amount::ONE * cost),
            build_cost: build.and_then(|it| reader.quantity(row, it, Cost::from_f64)),
            site: site.map_or("", |column| reader.records.cell(row, column)).to_owned(),
            keep: keep.is_some_and(|column| is_yes(reader, row, column)),
        }
    };
    Ok((0..count).map(row).collect())
}

fn is_yes(reader: &mut Reader, row: usize, column: usize) -> bool {
    const YES: [&str; 14] = [
        "yes", "y", "true", "t", "1", "1.0", "x", "keep", "ja", "oui", "sí", "sim", "wahr", "vrai",
    ];
    const NO: [&str; 11] =
        ["no", "n", "false", "f", "0", "0.0", "nein", "non", "não", "falsch", "faux"];
    let word = reader.records.cell(row, column).to_lowercase();
    if !(YES.contains(&&*word) || NO.contains(&&*word) || reader.is_missing(row, column)) {
        reader.cell_fault(
            row,
            column,
            "is neither yes nor no; write one of those, or leave it blank",
        );
    }
    YES.contains(&&*word)
}
