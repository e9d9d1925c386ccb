//! The streets of a plan, as lines and as a list.

use catchment_model::{Regions, Share, StreetId, StreetList, Streets, Zones, leading_number};
use catchment_units::{Amount, CenterId, DemandId, LonLat};
use rayon::prelude::*;

use super::directory::{self, Frontage};
use super::street_parts::{Household, divide};
use crate::connect::Geography;
use crate::instance::Instance;
use crate::load::Land;

/// In meters. This near to a home on it, a street goes by that home and not by the zones.
const AMONG_HOMES: f64 = 100.0;

/// The streets that lie in a zone, each piece in the zone that holds its middle, and their list.
pub(super) fn of_plan(
    instance: &Instance,
    land: &Land,
    geography: &Geography,
    shares: &[Share],
    zones: &Zones,
) -> (Streets, StreetList) {
    let regions = Regions::new(zones.iter().map(|zone| &zone.area));
    let centers: Vec<_> = zones.iter().map(|zone| zone.center).collect();
    let zone_at = |position| Some(centers[regions.at(position)?]);
    let pieces = geography.connections.street_lines().filter_map(|(line, name)| {
        let middle = middle(&line)?;
        Some((
            zone_at(middle)?,
            line,
            name.map(|street| Frontage { street, house_number: "", position: middle }),
        ))
    });
    let (homes, spots) = instance.travel.homes();
    let (pieces, (mut frontages, is_spare)) = rayon::join(
        || pieces.collect_vec_list().into_iter().flatten().collect::<Vec<_>>(),
        || directory::frontages(land, &homes.points.positions, spots),
    );

    // Streets and addresses where the study has nobody go by the zones.
    let mut empty: Vec<(CenterId, Frontage)> =
        pieces.iter().filter_map(|piece| Some((piece.0, piece.2?))).collect();
    let addresses = land.gazetteer.addresses().iter().zip(is_spare);
    for (address, _) in
        addresses.filter(|(address, is_spare)| *is_spare && !address.street.is_empty())
    {
        let frontage = Frontage {
            street: &address.street,
            house_number: &address.house_number,
            position: address.position,
        };
        empty.extend(zone_at(address.position).map(|center| (center, frontage)));
    }
    frontages.extend(empty.iter().map(|it| it.1));
    let (mut list, ids) = directory::streets(&frontages, &land.gazetteer);

    let household = |index: usize, center, people| Household {
        street: ids[index],
        number: leading_number(frontages[index].house_number),
        house_number: frontages[index].house_number,
        center,
        people,
        at: land.gazetteer.flat(frontages[index].position),
    };
    let mut households: Vec<Household> = (shares_of_homes(instance, shares).iter())
        .map(|share| household(share.demand.index(), share.center.ok(), share.amount))
        .collect();
    households.par_sort_by_key(|it| it.street);
    let is_apart = |other: &Household| {
        let from_here = &households[households.partition_point(|it| it.street < other.street)..];
        let mut neighbours = from_here.iter().take_while(|it| it.street == other.street);
        other.number.is_some()
            || !neighbours
                .any(|it| (0..2).all(|axis| (it.at[axis] - other.at[axis]).abs() <= AMONG_HOMES))
    };
    let empty = empty
        .par_iter()
        .enumerate()
        .map(|(place, it)| household(homes.len() + place, Some(it.0), Amount::ZERO));
    let apart: Vec<Household> = empty.filter(is_apart).collect();
    households.extend(apart);
    households.par_sort_by_key(|it| (it.street, it.number, it.center));
    list.parts = households
        .par_chunk_by(|one, next| one.street == next.street)
        .flat_map_iter(divide)
        .collect();
    if !instance.inputs.has_whole_blocks() {
        list.streets_of_points = ids[..homes.len()].to_vec();
        list.house_numbers = frontages[..homes.len()].iter().map(|it| it.house_number).collect();
    }

    let (mut streets, mut named) = (Streets::default(), ids[homes.len()..].iter().copied());
    for (center, line, frontage) in pieces {
        let street: Option<StreetId> = frontage.and_then(|_| named.next());
        streets.push_on(street, Some(center), line);
    }
    (streets, list)
}

fn middle(line: &[LonLat]) -> Option<LonLat> {
    let (before, after) = (line.get(line.len().checked_sub(1)? / 2)?, line.get(line.len() / 2)?);
    Some(LonLat {
        lon: before.lon.midpoint(after.lon_near(before.lon)),
        lat: before.lat.midpoint(after.lat),
    })
}

/// Where blocks go to a center whole, each of their homes goes there.
fn shares_of_homes<'a>(instance: &Instance, shares: &'a [Share]) -> std::borrow::Cow<'a, [Share]> {
    if !instance.inputs.has_whole_blocks() {
        return shares.into();
    }
    let homes = instance.travel.homes().0;
    let mut of_homes = Vec::with_capacity(homes.len());
    for (block, points) in shares.iter().zip(homes.by_feature()) {
        of_homes.extend(points.map(|home| {
            let mut share = *block;
            share.demand = DemandId::new(home);
            share.amount = homes.points.amounts[home];
            share
        }));
    }
    of_homes.into()
}
