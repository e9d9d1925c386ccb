//! Costs that the user gives, and whether their ids are those of the study.

use catchment_inputs::{Check, Costs};
use catchment_model::{Kind, Notice, Setting, count, notice, some_of};
use catchment_units::{Amount, Cost, DemandId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Population;
use super::files::heed;
use crate::notes::Notes;
use crate::{Error, InputFile};

pub struct CostTable {
    pub file: InputFile,
    pub costs: Costs,
}

#[derive(Clone, Copy)]
pub(super) enum CostAxis {
    Centers,
    Demand,
}

impl CostTable {
    /// The median of the trips to the nearest center.
    pub(super) fn usual_trip(&self) -> Cost {
        let rows = DemandId::all(self.costs.demand_ids.len());
        let mut trips: Vec<Cost> =
            rows.filter_map(|row| self.costs.trips(row).map(|trip| trip.1).min()).collect();
        trips.sort_unstable();
        trips.get(trips.len() / 2).copied().unwrap_or_default()
    }

    pub(super) fn people(&self, notes: &mut Notes) -> Population {
        let ids = self.costs.demand_ids.clone();
        let amounts = self.costs.population.clone().unwrap_or_else(|| {
            notes.assume("Each demand id of the cost file is one person.");
            vec![Amount::ONE; ids.len()]
        });
        Population::plain(ids, Vec::new(), amounts)
    }

    /// Says which ids only the costs or only the `listed` have, and refuses inputs that share none.
    pub(super) fn compare_ids(
        &self,
        side: CostAxis,
        listed: Vec<&str>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let (kind, input, own) = match side {
            CostAxis::Centers => ("center", "centers", &self.costs.center_ids),
            CostAxis::Demand => ("demand", "demand", &self.costs.demand_ids),
        };
        let own: Vec<&str> = own.iter().collect();
        if own == listed {
            return Ok(());
        }
        let costless = missing(&listed, &own);
        let unlisted = missing(&own, &listed);

        if costless.len() == listed.len() {
            let rows: Vec<&str> = self.costs.demand_ids.iter().collect();
            if matches!(side, CostAxis::Centers) && missing(&listed, &rows).len() < listed.len() {
                let cause = "is the other way round: it has the centers where the demand belongs; transpose it, or swap its two columns of ids";
                return Err(Error::in_file(&self.file.path, cause));
            }
        }
        heed(&self.file, spelled_in_two_ways(&costless, &unlisted), notes)?;
        if costless.len() == listed.len() {
            let column = |key: String| Setting::new("column").of(key).to("NAME");
            let cause = notice!(
                Kind::UnknownId,
                "its {kind} ids ({theirs}) are none of those in {input} ({ours}); name the columns that match with {their_column} and {our_column}",
                kind,
                theirs = some_of(own.iter().take(3)),
                input = Setting::new(input),
                ours = some_of(listed.iter().take(3)),
                their_column = column(format!("costs.{kind}_id")),
                our_column = column(format!("{input}.id"))
            );
            return Err(Error::about(&self.file.path, cause));
        }
        if !costless.is_empty() {
            notes.warn(notice!(
                Kind::UnknownId,
                "The cost file lacks {count}, so all their pairs are forbidden: {ids}.",
                count = count(costless.len(), &format!("{kind} id")),
                ids = some_of(costless)
            ));
        }
        if !unlisted.is_empty() {
            notes.warn(notice!(
                Kind::LeftOut,
                "The cost file has {count} that {input} does not list, which take no part: {ids}.",
                count = count(unlisted.len(), &format!("{kind} id")),
                input = Setting::new(input),
                ids = some_of(unlisted)
            ));
        }
        Ok(())
    }
}

fn missing<'a>(ids: &[&'a str], from: &[&str]) -> Vec<&'a str> {
    let present: FxHashSet<_> = from.iter().collect();
    ids.iter().copied().filter(|id| !present.contains(id)).collect()
}

/// Doubts ids of the two lists that differ only in case, or in leading zeros.
fn spelled_in_two_ways(ours: &[&str], theirs: &[&str]) -> Option<Notice> {
    let plain = |id: &str| id.trim_start_matches('0').to_lowercase();
    let theirs: FxHashMap<String, &str> = theirs.iter().map(|&id| (plain(id), id)).collect();
    let (ours, theirs) = ours.iter().find_map(|&id| Some((id, *theirs.get(&plain(id))?)))?;
    Some(Check::Ids.doubt(notice!(
        Kind::UnknownId,
        "has the id \"{theirs}\" where the study has \"{ours}\"; write it the same way in both files",
        theirs,
        ours
    )))
}
