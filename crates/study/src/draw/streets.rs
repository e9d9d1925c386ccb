//! The streets of a plan, as lines and as a list.

use std::borrow::Cow;
use std::sync::Arc;

use catchment_model::{
    Demand, Homes, Regions, Scenery, Share, StreetId, StreetList, StreetPart, Streets, Texts,
    Zones, leading_number,
};
use catchment_network::{Connections, Spot};
use catchment_units::{Amount, DemandId, LonLat};
use rayon::prelude::*;

use super::directory::{self, Frontages};
use super::street_parts::{Household, divide};
use crate::instance::Instance;
use crate::load::{Flat, Land, Population};

/// In meters. This near to a home on it, a street goes by that home and not by the zones.
const AMONG_HOMES: f32 = 100.0;

/// All that the streets need of a study.
pub(super) struct StreetSources {
    land: Arc<Land>,
    connections: Connections,
    /// Where whole blocks go to a center, the homes in them. Otherwise the demand points are the homes.
    in_blocks: Option<Arc<Population>>,
    spots: Arc<Vec<Option<Spot>>>,
}

/// The streets and homes of a study, without its roads and before its zones are known.
pub(super) struct StreetStock {
    pub scenery: Arc<Scenery>,
    /// It has the streets and house numbers of the homes and then of `vacant`, and no parts yet.
    list: StreetList,
    /// Pieces of street in batches, with the street of each that has a name.
    pieces: Vec<(Streets, Vec<Option<StreetId>>)>,
    in_blocks: Option<Arc<Population>>,
    /// The addresses where the study has nobody.
    vacant: Vec<LonLat>,
    flat: Flat,
}

impl StreetSources {
    /// `None` without a map.
    pub fn of(instance: &Instance) -> Option<Self> {
        let (homes, spots) = instance.travel.homes();
        Some(Self {
            land: instance.inputs.land.clone()?,
            connections: instance.travel.geography.as_ref()?.connections.clone(),
            in_blocks: instance.inputs.has_whole_blocks().then(|| homes.clone()),
            spots: spots.clone(),
        })
    }

    pub fn into_stock(self, demand: &Demand) -> StreetStock {
        let Self { land, connections, in_blocks, spots } = self;
        let homes = in_blocks.as_ref().map_or(demand, |it| &it.points);
        let (gazetteer, positions) = (&land.gazetteer, &homes.positions);
        let frontages = Frontages::new(&land, positions, &spots);
        drop(spots);
        let pieces = connections.street_batches();

        let (addresses, vacant) = (&gazetteer.addresses, frontages.vacant_addresses());
        let of_homes = positions.iter().enumerate().map(|(home, &at)| (frontages.street(home), at));
        let of_vacant = vacant.iter().map(|&it| (&addresses.streets[it], addresses.positions[it]));
        let of_pieces = pieces.iter().flat_map(|(lines, names)| {
            names
                .iter()
                .enumerate()
                .filter_map(|(line, &name)| Some((name?, middle(lines.line(line)))))
        });
        let (mut list, mut ids) =
            directory::streets(of_homes.chain(of_vacant).chain(of_pieces), gazetteer);
        let mut of_pieces = ids.split_off(homes.positions.len() + vacant.len()).into_iter();
        let with_ids = |(lines, names): (Streets, Vec<Option<&str>>)| {
            (lines, names.iter().map(|name| name.and_then(|_| of_pieces.next())).collect())
        };
        let pieces = pieces.into_iter().map(with_ids).collect();
        let of_homes = (0..homes.positions.len()).map(|home| frontages.house_number(home));
        let of_vacant = vacant.iter().map(|&it| &addresses.house_numbers[it]);
        (list.streets_of_points, list.house_numbers) =
            (ids, of_homes.chain(of_vacant).collect::<Texts>());
        let vacant = vacant.iter().map(|&it| addresses.positions[it]).collect();
        let (scenery, flat) = (land.scenery.clone(), gazetteer.flat);
        StreetStock { scenery, list, pieces, in_blocks, vacant, flat }
    }
}

impl StreetStock {
    /// The streets that lie in a zone, each piece in the zone that holds its middle, and their list.
    pub fn in_zones(
        self,
        zones: &Zones,
        shares: &[Share],
        demand: &Demand,
    ) -> (Streets, StreetList) {
        let Self { mut list, pieces, in_blocks, vacant, flat, .. } = self;
        let homes = in_blocks.as_ref().map_or(demand, |it| &it.points);
        let regions = Regions::new(zones.iter().map(|zone| &zone.area));
        let centers: Vec<_> = zones.iter().map(|zone| zone.center).collect();
        let zone_at = |position| Some(centers[regions.at(position)?]);

        // Streets and addresses where the study has nobody go by the zones.
        let place_streets = || {
            let of_batch = |(lines, _): &(Streets, _)| -> Vec<_> {
                (0..lines.len()).map(|line| zone_at(middle(lines.line(line)))).collect()
            };
            let zones: Vec<_> = pieces.par_iter().map(of_batch).collect();
            let mut streets = Streets::with_room_for(pieces.iter().map(|batch| &batch.0));
            for ((lines, ids), zones) in pieces.into_iter().zip(zones) {
                for (line, id) in ids.into_iter().enumerate().filter(|it| zones[it.0].is_some()) {
                    streets.push_from(&lines, line, id, zones[line]);
                }
            }
            let of_lines = (0..streets.len()).map(|line| streets.street(line));
            (ByStreet::new(list.names.len(), of_lines), streets)
        };
        let street_of = |door: usize| list.streets_of_points[door];
        let place_doors = || {
            let shares =
                in_blocks.as_ref().map_or(Cow::from(shares), |it| of_homes(it, shares).into());
            let of_shares = shares.iter().map(|share| Some(street_of(share.demand.index())));
            let zones: Vec<_> = vacant.par_iter().map(|&position| zone_at(position)).collect();
            let of_vacant = (zones.iter().zip(homes.positions.len()..))
                .map(|(zone, door)| zone.map(|_| street_of(door)));
            let count = list.names.len();
            (ByStreet::new(count, of_shares), ByStreet::new(count, of_vacant), shares, zones)
        };
        let ((lines_on, streets), (shares_on, vacant_on, shares, vacant_zones)) =
            rayon::join(place_streets, place_doors);

        let meters = |position| flat.meters(position).map(|meters| meters as f32);
        let household = |door: usize, position, center, people| Household {
            street: street_of(door),
            door: door as u32,
            number: leading_number(&list.house_numbers[door]),
            center,
            people,
            at: meters(position),
        };
        let parts = |street: StreetId| {
            let shares = shares_on.get(street).map(|share| &shares[share]);
            let (lines, doors) = (lines_on.get(street), vacant_on.get(street));
            let mut centers = (shares.clone().map(|share| share.center.ok()))
                .chain(lines.clone().map(|line| streets.center(line)))
                .chain(doors.clone().map(|door| vacant_zones[door]));
            let Some(center) = centers.next() else { return Vec::new() };
            if centers.all(|other| other == center) {
                let people = shares.map(|share| share.amount).sum();
                return vec![StreetPart::new(street, Homes::All, center, people)];
            }
            let of_share = |&Share { demand, center, amount, .. }| {
                household(demand.index(), homes.positions[demand.index()], center.ok(), amount)
            };
            let of_line = |line| {
                let at = meters(middle(streets.line(line)));
                Household::of_nobody(street, streets.center(line), at)
            };
            let of_vacant = |place: usize| {
                let door = homes.positions.len() + place;
                household(door, vacant[place], vacant_zones[place], Amount::ZERO)
            };
            let empty: Vec<_> = lines.map(of_line).chain(doors.map(of_vacant)).collect();
            divide(&with_those_apart(shares.map(of_share).collect(), &empty), &list.house_numbers)
        };
        let all = (0..list.names.len() as u32).into_par_iter().map(StreetId);
        list.parts = all.flat_map_iter(parts).collect();
        let points = if in_blocks.is_some() { 0 } else { homes.positions.len() };
        list.streets_of_points.truncate(points);
        list.house_numbers.resize(points);
        (streets, list)
    }
}

/// The places in some list of the things that are on each street.
struct ByStreet {
    starts: Vec<u32>,
    places: Vec<u32>,
}

impl ByStreet {
    /// `of_each` gives the street of each thing in the list, of so many `streets`.
    fn new(streets: usize, of_each: impl Iterator<Item = Option<StreetId>> + Clone) -> Self {
        let mut starts = vec![0; streets + 1];
        of_each.clone().flatten().for_each(|street| starts[street.0 as usize] += 1);
        (1..starts.len()).for_each(|street| starts[street] += starts[street - 1]);
        let mut places = vec![0; starts[streets] as usize];
        for (place, street) in (0..).zip(of_each).filter_map(|it| Some((it.0, it.1?))) {
            starts[street.0 as usize] -= 1;
            places[starts[street.0 as usize] as usize] = place;
        }
        Self { starts, places }
    }

    fn get(&self, StreetId(street): StreetId) -> impl Iterator<Item = usize> + Clone {
        let ends = &self.starts[street as usize..];
        self.places[ends[0] as usize..ends[1] as usize].iter().map(|&place| place as usize)
    }
}

/// The `homes` of one street, and those of its `empty` places that have a number or no home near
/// them, by number and then by center.
fn with_those_apart(mut homes: Vec<Household>, empty: &[Household]) -> Vec<Household> {
    let mut from_west: Vec<[f32; 2]> =
        homes.iter().map(|it| it.at).filter(|_| !empty.is_empty()).collect();
    from_west.sort_unstable_by(|one, other| one[0].total_cmp(&other[0]));
    let is_apart = |&&Household { number, at: [x, y], .. }: &&Household| {
        let from_here = &from_west[from_west.partition_point(|at| at[0] < x - AMONG_HOMES)..];
        let mut beside = from_here.iter().take_while(|at| at[0] <= x + AMONG_HOMES);
        number.is_some() || !beside.any(|at| (at[1] - y).abs() <= AMONG_HOMES)
    };
    homes.extend(empty.iter().filter(is_apart));
    homes.sort_unstable_by_key(|it| (it.number, it.center));
    homes
}

/// Of a line in millionths of a degree.
fn middle(line: &[[i32; 2]]) -> LonLat {
    let (before, after) = (line[(line.len() - 1) / 2], line[line.len() / 2]);
    let degrees = |axis: usize| f64::from(before[axis].midpoint(after[axis])) / 1e6;
    LonLat { lon: degrees(0), lat: degrees(1) }
}

/// Where blocks go to a center whole, each of their homes goes there.
fn of_homes(homes: &Population, shares: &[Share]) -> Vec<Share> {
    let mut of_homes = Vec::with_capacity(homes.len());
    for (block, points) in shares.iter().zip(homes.by_feature()) {
        of_homes.extend(points.map(|home| {
            let mut share = *block;
            share.demand = DemandId::new(home);
            share.amount = homes.points.amounts[home];
            share
        }));
    }
    of_homes
}
