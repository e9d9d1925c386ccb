//! A run's own tables and layers, given back as inputs.

use catchment_model::count;
use catchment_units::Amount;
use rustc_hash::FxHashMap;

use crate::number::{self, DecimalMarks};
use crate::options::{Input, Request};
use crate::records::Records;

/// The headers of some fields, if these are the records of a run. They beat any that the run carried
/// over from its own inputs.
pub(crate) fn headers(records: &Records, input: Input) -> &'static [(&'static str, &'static str)] {
    let has = |wanted: [&str; 4]| wanted.iter().all(|it| records.headers().any(|own| own == *it));
    match input {
        Input::Demand if has(["demand_id", "center_id", "amount", "reason"]) => {
            &[("id", "demand_id"), ("population", "amount")]
        }
        Input::Centers | Input::Candidates
            if has(["center_id", "capacity", "load", "overload"]) =>
        {
            &[("id", "center_id"), ("capacity", "capacity")]
        }
        _ => &[],
    }
}

/// An allotment has a row for each share of a split point. Keeps the row of the largest, with the
/// people of all.
pub(crate) fn join_shares(records: &mut Records, request: Request) {
    let column = |name| records.headers().position(|own| own == name);
    let (Some(ids), Some(amounts)) = (column("demand_id"), column("amount")) else { return };
    let mark = DecimalMarks::new(request.options.decimal).of(records, amounts);
    let mut points: FxHashMap<&str, Vec<(Amount, usize)>> = FxHashMap::default();
    for row in 0..records.len() {
        let amount = number::in_cell(records, row, amounts, mark).ok();
        if let Some(amount) = amount.and_then(|amount| Amount::from_f64(amount).ok()) {
            points.entry(records.cell(row, ids)).or_default().push((amount, row));
        }
    }
    let mut is_kept = vec![true; records.len()];
    let mut totals = FxHashMap::default();
    for shares in points.values().filter(|shares| shares.len() > 1) {
        let largest = shares.iter().max().map_or(0, |share| share.1);
        shares.iter().for_each(|share| is_kept[share.1] = share.1 == largest);
        let milli: f64 = shares.iter().map(|share| share.0.milli() as f64).sum();
        totals.insert(largest, milli / 1000.0);
    }
    if !totals.is_empty() {
        records
            .remarks
            .push(format!("the shares of {} joined", count(totals.len(), "split point")));
        records.set_numbers(amounts, |row| totals.get(&row).copied());
        records.retain(&is_kept);
    }
}
