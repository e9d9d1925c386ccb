//! The zones of a lower level, and the people of this study who live in each.

use catchment_model::{Feeders, Kind, Notice, People, notice};
use catchment_spatial::Regions;
use catchment_units::Amount;
use geo::MultiPolygon;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::blocks::locate;
use crate::load::{DemandAreas, Inputs};

/// An id and its ground.
type FeederZone = (String, MultiPolygon);

/// The zones, and their names. Shapes with one id are one zone.
fn zones(inputs: &Inputs) -> Option<(Vec<FeederZone>, Vec<String>)> {
    let mut zones: Vec<FeederZone> = Vec::new();
    let mut names = Vec::new();
    let mut places = FxHashMap::default();
    for shape in &inputs.pins.feeders.as_ref()?.shapes.list {
        let id = shape.label.as_deref().unwrap_or_default();
        let place = *places.entry(id).or_insert_with(|| {
            zones.push((id.to_owned(), MultiPolygon::empty()));
            names.push(if shape.name.is_empty() { id } else { &shape.name }.to_owned());
            zones.len() - 1
        });
        zones[place].1.0.extend(shape.polygons.iter().cloned());
    }
    Some((zones, names))
}

/// `None` unless each feeder zone goes to one center.
pub fn feeder_areas(inputs: &Inputs) -> Option<DemandAreas> {
    let (mut zones, _) = zones(inputs).filter(|_| inputs.rules.feeders.is_some())?;
    let homes = &inputs.people.points;
    let of_homes = locate(&homes.positions, &mut zones);
    let mut areas = DemandAreas::of_blocks(zones, of_homes, homes);
    areas.are_blocks = inputs.rules.blocks;
    Some(areas)
}

/// `None` if the study has no lower level.
pub fn feeders(inputs: &Inputs) -> Option<Feeders> {
    let (zones, names) = zones(inputs)?;
    let regions = Regions::new(zones.iter().map(|zone| &zone.1));
    let homes = inputs.people.points.positions.par_iter();
    let of_points = homes.map(|&home| regions.at_or_beside(home)).collect();
    Some(Feeders { ids: zones.into_iter().map(|zone| zone.0).collect(), names, of_points })
}

/// A warning if some of the `people` live in no feeder zone.
///
/// # Errors
/// If all do.
pub fn people_outside(feeders: &Feeders, people: &[Amount]) -> Result<Option<Notice>, Notice> {
    let outside = feeders.of_points.iter().zip(people).filter(|it| it.0.is_none());
    let outside: Amount = outside.map(|it| *it.1).sum();
    if feeders.of_points.iter().all(Option::is_none) {
        return Err(
            notice!(Kind::NoPlan, "nobody lives in the zones of {feeders} or {splits}; give a run of the same area"; feeders, splits),
        );
    }
    Ok((outside > Amount::ZERO).then(|| {
        notice!(
            Kind::LeftOut,
            "No feeder zone holds {people}. They are planned for all the same, and feeders.csv leaves them out.",
            people = People(outside)
        )
    }))
}
