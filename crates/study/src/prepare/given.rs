//! A study on a cost file.

use std::sync::Arc;

use catchment_inputs::read_costs;
use catchment_lbdd::{CostMatrix, CostSource, Shortlists};
use catchment_units::{Amount, CenterId, Cost, DemandId};
use rustc_hash::FxHashMap;

use super::centers::Listed;
use super::people::People;
use super::rules::{RuleShapes, Ties};
use super::{Gathered, Notes};
use crate::words::{count, some_of};
use crate::{Error, InputFile, Study};

pub(super) fn gather(
    study: &Study,
    file: &InputFile,
    notes: &mut Notes,
) -> Result<Gathered, Error> {
    let mut centers = Listed::default();
    study.centers.iter().try_for_each(|file| centers.read(file, study, None, notes))?;
    let costs = notes.take(read_costs(&file.path, &file.read)?);
    let mut people = People::default();
    match &study.demand {
        Some(demand) => people.read(demand, study, None, notes)?,
        None => {
            if costs.population.is_none() {
                notes.assumptions.push("Each demand id of the cost file is one person.".to_owned());
            }
            let amounts = costs
                .population
                .clone()
                .unwrap_or_else(|| vec![Amount::ONE; costs.demand_ids.len()]);
            people = People::plain(costs.demand_ids.iter().collect(), Vec::new(), amounts);
        }
    }
    let (center_ids, demand_ids) =
        (centers.list.iter().map(|center| center.id.as_str()), people.ids.iter());
    compare_ids(file, "center", costs.center_ids.iter(), center_ids, notes)?;
    compare_ids(file, "demand", costs.demand_ids.iter(), demand_ids, notes)?;
    people.scale(study, notes)?;
    centers.change(study, None, notes)?;
    people.change(study, notes, |people, file, notes| people.read(file, study, None, notes))?;

    let open = centers.index();
    let columns: Vec<Option<CenterId>> =
        costs.center_ids.iter().map(|id| open.get(id).copied()).collect();
    let rows: FxHashMap<&str, DemandId> =
        costs.demand_ids.iter().zip(DemandId::all(costs.demand_ids.len())).collect();
    if study.what_if.iter().any(|change| !change.open.is_empty() || !change.add_demand.is_empty()) {
        let costless = centers
            .list
            .iter()
            .zip(CenterId::all(open.len()))
            .filter(|(_, id)| !columns.contains(&Some(*id)));
        let costless = some_of(
            costless
                .map(|(center, _)| center.id.as_str())
                .chain(people.ids.iter().filter(|id| !rows.contains_key(id))),
        );
        notes.warnings.extend(
            (!costless.is_empty())
                .then(|| format!("After the what-if, the cost file has no costs for {costless}.")),
        );
    }
    let mut lists = Shortlists::new(open.len());
    for id in people.ids.iter() {
        let trips = rows.get(id).into_iter().flat_map(|&row| costs.trips(row));
        lists.push(
            &trips
                .filter_map(|(center, cost)| Some((columns[center.index()]?, cost)))
                .collect::<Vec<_>>(),
        )?;
    }

    let longest = DemandId::all(rows.len())
        .flat_map(|row| costs.trips(row))
        .map(|trip| trip.1)
        .max()
        .unwrap_or_default();
    let high = Cost::whole(longest.milli() / 1000 + 1);
    let pairs: usize = lists.iter().map(<[_]>::len).sum();
    let (travel, matrix): (Arc<dyn CostSource + Send>, _) =
        if people.len() * open.len() <= 2 * pairs {
            let mut matrix = CostMatrix::zeros(people.len(), open.len())?;
            matrix.edit_rows(|point, row| {
                row.fill(u32::MAX);
                lists
                    .get(point.index())
                    .iter()
                    .for_each(|offer| row[offer.center().index()] = offer.cost().milli() as u32);
            });
            let matrix = Arc::new(matrix);
            (matrix.clone(), Some(matrix))
        } else {
            (Arc::new(lists), None)
        };
    let ties = Ties::new(study, &centers, &people, &RuleShapes::default(), notes)?;
    let high_penalty = (high, Cost::from_milli(high.milli() / 1000));
    Ok(Gathered { centers, people, travel, matrix, ties, geography: None, high_penalty })
}

/// Says which ids only one side has, and refuses files that share none.
fn compare_ids<'a>(
    file: &InputFile,
    kind: &str,
    in_costs: impl Iterator<Item = &'a str>,
    listed: impl Iterator<Item = &'a str>,
    notes: &mut Notes,
) -> Result<(), Error> {
    let (in_costs, listed): (Vec<&str>, Vec<&str>) = (in_costs.collect(), listed.collect());
    let only = |these: &[&'a str], those: &[&str]| -> Vec<&'a str> {
        let those: rustc_hash::FxHashSet<_> = those.iter().collect();
        these.iter().copied().filter(|id| !those.contains(id)).collect()
    };
    let (costless, unlisted) = (only(&listed, &in_costs), only(&in_costs, &listed));
    let input = if kind == "center" { "centers" } else { "demand" };
    if costless.len() == listed.len() {
        let (theirs, ours) = (some_of(in_costs.iter().take(3)), some_of(listed.iter().take(3)));
        let remedy = format!(
            "name the columns that match with --column costs.{kind}_id=NAME and --column {input}.id=NAME"
        );
        return Err(Error::in_file(
            &file.path,
            format!("its {kind} ids ({theirs}) are none of those in --{input} ({ours}); {remedy}"),
        ));
    }
    if !costless.is_empty() {
        let which = count(costless.len(), &format!("{kind} id"));
        notes.warnings.push(format!(
            "The cost file lacks {which}, so all their pairs are forbidden: {}.",
            some_of(costless)
        ));
    }
    if !unlisted.is_empty() {
        let which = count(unlisted.len(), &format!("{kind} id"));
        notes.warnings.push(format!(
            "The cost file has {which} that --{input} does not list, which take no part: {}.",
            some_of(unlisted)
        ));
    }
    Ok(())
}
