//! The first plan of a chain of what-ifs, from which moves are counted where there are no zones today.

use std::path::Path;

use catchment_model::{Seat, Texts, Today};
use catchment_units::{Amount, CenterId, DemandId};
use rustc_hash::FxHashMap;

use super::StoredTable;
use crate::Error;
use crate::load::{Inputs, Population};
use crate::matching::match_points;

/// Who went where in the first run of a chain of what-ifs. Its lists have a row for each seat.
#[derive(Clone, Default)]
pub struct FirstPlan {
    demand_ids: Texts,
    center_ids: Texts,
    amounts: Vec<Amount>,
}

impl FirstPlan {
    /// `demand_ids` are those that its seats index.
    pub fn of(today: &Today, demand_ids: &Texts) -> Self {
        let seats = || today.seats.iter();
        Self {
            demand_ids: seats().map(|seat| &demand_ids[seat.demand.index()]).collect(),
            center_ids: seats()
                .map(|seat| today.centers[seat.center.index()].id.as_str())
                .collect(),
            amounts: seats().map(|seat| seat.amount).collect(),
        }
    }

    /// That of the run in `folder`, which is so many `what_ifs` into its chain, if the folder has it.
    pub fn read(folder: &Path, what_ifs: usize) -> Result<Option<Self>, Error> {
        let path = folder.join(if what_ifs == 1 { "before.csv" } else { "today.csv" });
        if what_ifs == 0 || !path.exists() {
            return Ok(None);
        }
        let sheet = StoredTable::open(path)?;
        let demand = sheet.column("demand_id")?;
        let center = sheet.column("center_id")?;
        let amount = sheet.column("amount")?;
        let mut first = Self::default();
        for (row, people) in sheet.rows(|row| sheet.people(row, amount))?.into_iter().enumerate() {
            if !sheet.text(row, center).is_empty() {
                first.demand_ids.push(sheet.text(row, demand));
                first.center_ids.push(sheet.text(row, center));
                first.amounts.push(people);
            }
        }
        Ok(Some(first))
    }

    pub(super) fn multiply(&mut self, factor: f64) {
        self.amounts
            .iter_mut()
            .for_each(|people| *people = crate::load::multiplied(*people, factor));
    }

    /// The seats of the people that `inputs` still have.
    pub fn as_today(&self, inputs: &Inputs) -> Today {
        let mut today = Today { is_further_back: true, ..Today::default() };
        let mut numbers = FxHashMap::default();
        let homes = homes_of(&self.demand_ids, &self.amounts, &inputs.people);
        for (row, demand, amount) in homes {
            let id = &self.center_ids[row];
            let center = *numbers.entry(id).or_insert_with(|| {
                today.centers.push(inputs.center_named(id));
                CenterId::new(today.centers.len() - 1)
            });
            today.seats.push(Seat { demand, center, amount, cost: None });
        }
        today.seats.sort_by_key(|seat| seat.demand);
        today
    }
}

/// The homes that each row stands for, each with its part of the row's people. Up to format 3, a
/// whole area was one row.
pub(super) fn homes_of(
    ids: &Texts,
    amounts: &[Amount],
    people: &Population,
) -> Vec<(usize, DemandId, Amount)> {
    let points = match_points(ids, &people.points.ids);
    let strangers = ids.iter().zip(&points).filter(|it| it.1.is_none() && people.has_polygons());
    let strangers: Vec<String> = strangers.map(|it| it.0.to_owned()).collect();
    let areas = if strangers.is_empty() {
        FxHashMap::default()
    } else {
        people.points_of(strangers.iter())
    };
    let mut rows = Vec::with_capacity(ids.len());
    for (row, point) in points.into_iter().enumerate() {
        rows.extend(point.map(|point| (row, point, amounts[row])));
        let Some(homes) = areas.get(&ids[row]) else { continue };
        let weights: Vec<f64> =
            homes.iter().map(|&home| people.points.amounts[home].to_f64()).collect();
        let parts =
            amounts[row].apportion(&weights).unwrap_or_else(|| vec![Amount::ZERO; homes.len()]);
        rows.extend(homes.iter().zip(parts).map(|(&home, part)| (row, DemandId::new(home), part)));
    }
    rows
}
