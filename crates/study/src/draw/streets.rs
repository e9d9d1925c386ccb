//! The streets of a plan, as lines and as a list.

use std::borrow::Cow;
use std::sync::Arc;

use catchment_model::{
    Demand, Regions, Scenery, Share, StreetId, StreetList, Streets, Texts, Zones, leading_number,
    sort_in_parallel,
};
use catchment_network::{Connections, Spot};
use catchment_units::{Amount, CenterId, DemandId, LonLat};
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
        let pieces = connections.street_lines().fold(
            <(Streets, Vec<Option<&str>>)>::default,
            |(mut lines, mut names), (line, name)| {
                lines.push(None, line);
                names.resize(lines.len(), name);
                (lines, names)
            },
        );
        let pieces: Vec<_> = pieces.collect();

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

        let meters = |position| flat.meters(position).map(|meters| meters as f32);
        let household = |door: usize, position, center, people| Household {
            street: list.streets_of_points[door],
            door: door as u32,
            number: leading_number(&list.house_numbers[door]),
            center,
            people,
            at: meters(position),
        };

        // Streets and addresses where the study has nobody go by the zones.
        let place_streets = || {
            let (mut streets, mut empty) = (Streets::default(), Vec::new());
            for (lines, ids) in pieces {
                let all = (0..lines.len()).into_par_iter().with_min_len(512);
                let zones: Vec<Option<CenterId>> =
                    all.map(|it| zone_at(middle(lines.line(it)))).collect();
                for (line, id) in ids.into_iter().enumerate().filter(|it| zones[it.0].is_some()) {
                    streets.push_from(&lines, line, id, zones[line]);
                    let at = || meters(middle(lines.line(line)));
                    empty.extend(id.map(|street| Household::of_nobody(street, zones[line], at())));
                }
            }
            empty.par_extend(vacant.par_iter().enumerate().filter_map(|(place, &position)| {
                Some(household(
                    homes.positions.len() + place,
                    position,
                    Some(zone_at(position)?),
                    Amount::ZERO,
                ))
            }));
            sort_in_parallel(&mut empty, |it| it.street);
            (streets, empty)
        };
        let place_homes = || {
            let shares =
                in_blocks.as_ref().map_or(Cow::from(shares), |it| of_homes(it, shares).into());
            let of_share = |&Share { demand, center, amount, .. }| {
                household(demand.index(), homes.positions[demand.index()], center.ok(), amount)
            };
            let mut households: Vec<Household> = shares.par_iter().map(of_share).collect();
            sort_in_parallel(&mut households, |it| it.street);
            households
        };
        let ((streets, empty), households) = rayon::join(place_streets, place_homes);

        let parts = |street: u32| {
            let on_it = with_those_apart(on(&households, street), on(&empty, street));
            if on_it.is_empty() { Vec::new() } else { divide(&on_it, &list.house_numbers) }
        };
        list.parts = (0..list.names.len() as u32).into_par_iter().flat_map_iter(parts).collect();
        let points = if in_blocks.is_some() { 0 } else { homes.positions.len() };
        list.streets_of_points.truncate(points);
        list.house_numbers.resize(points);
        (streets, list)
    }
}

/// Those of `households`, which are in order of street, that are on one.
fn on(households: &[Household], street: u32) -> &[Household] {
    let from_here = &households[households.partition_point(|it| it.street.0 < street)..];
    &from_here[..from_here.partition_point(|it| it.street.0 == street)]
}

/// The `homes` of one street, and those of its `empty` places that have a number or no home near
/// them, by number and then by center.
fn with_those_apart(homes: &[Household], empty: &[Household]) -> Vec<Household> {
    let mut from_west: Vec<[f32; 2]> =
        homes.iter().map(|it| it.at).filter(|_| !empty.is_empty()).collect();
    from_west.sort_unstable_by(|one, other| one[0].total_cmp(&other[0]));
    let is_apart = |&&Household { number, at: [x, y], .. }: &&Household| {
        let from_here = &from_west[from_west.partition_point(|at| at[0] < x - AMONG_HOMES)..];
        let mut beside = from_here.iter().take_while(|at| at[0] <= x + AMONG_HOMES);
        number.is_some() || !beside.any(|at| (at[1] - y).abs() <= AMONG_HOMES)
    };
    let mut all: Vec<Household> =
        homes.iter().chain(empty.iter().filter(is_apart)).copied().collect();
    all.sort_unstable_by_key(|it| (it.number, it.center));
    all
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
