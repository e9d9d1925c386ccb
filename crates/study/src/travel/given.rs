//! Costs from a table.

use std::sync::Arc;

use catchment_lbdd::{CostMatrix, Shortlists};
use catchment_model::{Kind, notice, some_of};
use catchment_network::Spot;
use catchment_units::{CenterId, DemandId, Watch};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Geography, Travel, TripCosts};
use crate::Error;
use crate::load::{CostTable, Inputs};
use crate::matching::match_points;

impl Travel for CostTable {
    fn costs(
        &self,
        inputs: &Inputs,
        _: &[Option<Spot>],
        _: Option<&TripCosts>,
        _: Watch,
    ) -> Result<TripCosts, Error> {
        TripCosts::from_table(inputs, self)
    }
}

impl TripCosts {
    fn from_table(inputs: &Inputs, table: &CostTable) -> Result<Self, Error> {
        let (costs, centers, ids) = (&table.costs, &inputs.centers.list, &inputs.people.points.ids);
        let places: FxHashMap<&str, usize> = costs.center_ids.iter().zip(0..).collect();
        // The sizes of one site may share a column.
        let mut columns = vec![Vec::new(); costs.center_ids.len()];
        let mut costless = Vec::new();
        for (center, id) in centers.iter().zip(CenterId::all(centers.len())) {
            match places.get(inputs.centers.costs_by.get(&center.id).unwrap_or(&center.id).as_str())
            {
                Some(&column) => columns[column].push(id),
                None => costless.push(center.id.as_str()),
            }
        }
        let rows = match_points(ids, &costs.demand_ids);
        let trips = |point: DemandId| {
            let all = rows[point.index()].into_iter().flat_map(|row| costs.trips(row));
            all.flat_map(|(column, cost)| {
                columns[column.index()].iter().map(move |&center| (center, cost))
            })
        };

        let is_in_order = *ids == costs.demand_ids
            && columns.len() == centers.len()
            && columns.iter().zip(CenterId::all(centers.len())).all(|(its, own)| *its == [own]);
        let as_given = costs.full_matrix().filter(|_| is_in_order);
        let as_given =
            as_given.and_then(|cells| CostMatrix::sharing(cells, ids.len(), centers.len()));
        let pairs = || -> usize {
            let points = (0..ids.len()).into_par_iter().with_min_len(1024);
            points.map(|point| trips(DemandId::new(point)).count()).sum()
        };
        let mut travel = if let Some(matrix) = as_given {
            Self::with_matrix(inputs, matrix)
        } else if ids.len() * centers.len() <= 2 * pairs() {
            let mut matrix = CostMatrix::zeros(ids.len(), centers.len())?;
            matrix.edit_rows(|point, row| {
                row.fill(u32::MAX);
                trips(point).for_each(|(center, cost)| row[center.index()] = cost.milli() as u32);
            });
            Self::with_matrix(inputs, matrix)
        } else {
            let mut lists = Shortlists::new(centers.len());
            for point in DemandId::all(ids.len()) {
                lists.push(&trips(point).collect::<Vec<_>>())?;
            }
            Self::with_costs(inputs, Arc::new(lists))
        };

        if let Some(study_area) = &inputs.study_area {
            travel.geography = Some(Arc::new(Geography::new(study_area, &[], &[], None)?));
        }

        let adds =
            |change: &crate::Change| !change.open.is_empty() || !change.add_demand.is_empty();
        if inputs.record.what_if.iter().any(adds) {
            let points = ids.iter().zip(&rows).filter(|(_, row)| row.is_none()).map(|(id, _)| id);
            let ids = some_of(costless.into_iter().chain(points));
            if !ids.is_empty() {
                let warning = notice!(
                    Kind::UnknownId,
                    "After the what-if, the cost file has no costs for {ids}.",
                    ids
                );
                travel.notes.on_homes(|notes| notes.warn(warning));
            }
        }
        Ok(travel)
    }
}
