//! The districts of a study of access, and their figures.

use catchment_inputs::Input;
use catchment_model::{AreaAccess, Demand, Kind, People, notice};
use catchment_settings::AccessQuestion;
use catchment_spatial::Regions;
use catchment_units::{Amount, Cost, Total};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::reach::Reach;
use crate::Error;
use crate::load::Extract;
use crate::notes::Notes;

const ALL: &str = "all";

/// Their ids, names and outlines. Shapes with one id are one district.
pub fn read(
    question: &AccessQuestion,
    extract: &Extract,
    notes: &mut Notes,
) -> Result<Vec<AreaAccess>, Error> {
    let of_map = extract
        .map
        .divisions()
        .iter()
        .map(|it| (it.id.to_string(), it.name.clone(), it.area.clone()));
    let shapes = question
        .areas
        .as_ref()
        .map(|file| extract.shapes(file, Input::Areas, notes))
        .transpose()?;
    let of_file = shapes.into_iter().flat_map(|shapes| shapes.list).zip(1..);
    let of_file = of_file.map(|(it, number)| {
        (it.label.unwrap_or_else(|| format!("{number}")), it.name, it.polygons)
    });
    let mut areas: Vec<AreaAccess> = Vec::new();
    let mut places = FxHashMap::default();
    for (id, name, outline) in of_map.chain(of_file) {
        if let Some(file) = question.areas.as_ref().filter(|_| id == ALL) {
            return Err(Error::in_file(
                &file.path,
                "has an area with the id all, which stands for the whole study; rename it",
            ));
        }
        let place = *places.entry(id.clone()).or_insert_with(|| {
            areas.push(AreaAccess::new(id, name));
            areas.len() - 1
        });
        areas[place].outline.0.extend(outline);
    }
    Ok(areas)
}

/// The `areas` with their figures, and then the whole. Where two overlap, the first has the people.
pub fn tally(
    mut areas: Vec<AreaAccess>,
    limits: &[Cost],
    homes: &Demand,
    reach: &Reach,
    notes: &mut Notes,
) -> Vec<AreaAccess> {
    let regions = Regions::new(areas.iter().map(|area| &area.outline));
    let whole = areas.len();
    let area_of = |&home| (whole > 0).then(|| regions.at_or_beside(home))?;
    let of_homes: Vec<Option<usize>> = homes.positions.par_iter().map(area_of).collect();
    areas.push(AreaAccess::new(ALL.to_owned(), String::new()));
    areas.iter_mut().for_each(|area| area.within = vec![Amount::ZERO; limits.len()]);
    // By area: those with a route, their travel, and their places.
    let mut sums = vec![(Amount::ZERO, Total::ZERO, 0.0); areas.len()];
    for (home, (share, own)) in reach.shares.iter().zip(of_homes).enumerate() {
        for area in own.into_iter().chain([whole]) {
            areas[area].people += share.amount;
            if share.center.is_ok() {
                let within =
                    areas[area].within.iter_mut().zip(limits).filter(|it| share.cost <= *it.1);
                within.for_each(|(people, _)| *people += share.amount);
                sums[area].0 += share.amount;
                sums[area].1 += share.amount * share.cost;
                sums[area].2 +=
                    reach.places.as_ref().map_or(0.0, |it| it[home] * share.amount.to_f64());
            }
        }
    }
    for (area, (routed, travel, places)) in areas.iter_mut().zip(sums) {
        area.mean_cost = Cost::from_f64(travel.to_f64() / routed.to_f64())
            .ok()
            .filter(|_| routed > Amount::ZERO);
        let has_places = reach.places.is_some() && area.people > Amount::ZERO;
        area.places_per_1000 = has_places.then(|| 1000.0 * places / area.people.to_f64());
    }
    let outside = areas[whole].people - areas[..whole].iter().map(|area| area.people).sum();
    if whole > 0 && outside > Amount::ZERO {
        let people = People(outside);
        notes.warn(notice!(Kind::LeftOut, "None of the {areas} holds {people}, who count only in the row for all.", people; areas));
    }
    areas
}
