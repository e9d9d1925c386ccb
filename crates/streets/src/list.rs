//! The streets of a plan, as lines and as a list.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use catchment_model::{
    Homes, LEAST_SHOWN, Run, Share, StreetId, StreetList, StreetPart, Streets, Zones,
    leading_number,
};
use catchment_network::{Network, Spot};
use catchment_spatial::Regions;
use catchment_units::{Amount, LonLat};
use rayon::prelude::*;

use super::directory::{self, Frontages};
use super::parts::divide;
use crate::gazetteer::{Flat, Gazetteer};
use crate::household::Household;
use crate::nearby::{NearbyStreets, StreetEnds};
use crate::stretches::Stretches;

/// In meters. This near to a home on it, a street goes by that home and not by the zones.
const AMONG_HOMES: f32 = 100.0;
/// In meters from the middle of a street: where its sides are looked up.
const SETBACK: f64 = 12.0;

/// The streets and homes of a study, before its zones are known.
pub struct StreetStock {
    /// It has the streets and house numbers of the homes and then of `vacant`, and no parts yet.
    list: StreetList,
    /// The pieces of the roads in batches, with the street of each that has a name.
    pieces: Vec<(Streets, Vec<Option<StreetId>>)>,
    /// The addresses that go by the zones: those where the study has nobody, or for personal demand
    /// all, so that the list does not show who lives where.
    vacant: Vec<LonLat>,
    flat: Flat,
}

impl StreetStock {
    /// For homes at `positions`, as [`Frontages::new`] takes them.
    pub fn new(
        gazetteer: &Gazetteer,
        network: &Network,
        (positions, spots): (&[LonLat], &[Option<Spot>]),
        is_personal: bool,
    ) -> Self {
        let frontages = Frontages::new(gazetteer, network, positions, spots);
        let pieces = network.street_batches();

        let addresses = &gazetteer.addresses;
        let vacant = frontages.addresses_on_named_streets(!is_personal);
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
        let mut of_pieces = ids.split_off(positions.len() + vacant.len()).into_iter();
        let ids_of = |(lines, names): (Streets, Vec<Option<&str>>)| {
            (lines, names.iter().map(|name| name.and_then(|_| of_pieces.next())).collect())
        };
        let pieces = pieces.into_iter().map(ids_of).collect();
        let of_homes = (0..positions.len()).map(|home| frontages.house_number(home));
        let of_vacant = vacant.iter().map(|&it| &addresses.house_numbers[it]);
        list.streets_of_points = ids;
        list.house_numbers = of_homes.chain(of_vacant).collect();
        let vacant = vacant.iter().map(|&it| addresses.positions[it]).collect();
        Self { list, pieces, vacant, flat: gazetteer.flat }
    }

    /// Indexes the streets for [`in_zones`](Self::in_zones). That takes one thread, and no zones.
    pub fn ends(&self) -> StreetEnds {
        let named = self.pieces.iter().flat_map(|(lines, ids)| {
            ids.iter().enumerate().filter_map(|(line, &street)| Some((lines.line(line), street?)))
        });
        let meters = |corner| self.flat.meters(middle(&[corner])).map(|meters| meters as f32);
        StreetEnds::new(named.flat_map(|(line, street)| {
            [line[0], line[line.len() - 1]].map(|end| (meters(end), street))
        }))
    }

    /// The streets that lie in a zone, each piece in the zone that holds its middle, and their list,
    /// which goes by the `shared` zones if there are such.
    pub fn in_zones(
        self,
        ends: &StreetEnds,
        (zones, shared): (&Zones, Option<&Zones>),
        run: &Run,
        has_borders_on_streets: bool,
    ) -> (Streets, StreetList) {
        let Self { mut list, pieces, vacant, flat } = self;
        let homes = &run.demand;
        let shares = &run.chosen.shares;
        let locator = |zones: &Zones| {
            let regions = Regions::new(zones.iter().map(|zone| &zone.area));
            let centers: Vec<_> = zones.iter().map(|zone| zone.center).collect();
            move |position| Some(centers[regions.at_or_beside(position)?])
        };
        let zone_at = locator(zones);
        let shared_zone_at = shared.map(locator);
        let listed_at = shared_zone_at.as_ref().unwrap_or(&zone_at);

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
            let of_shares = shares.iter().map(|share| Some(street_of(share.demand.index())));
            let zones: Vec<_> = vacant.par_iter().map(|&position| listed_at(position)).collect();
            let of_vacant = (zones.iter().zip(homes.positions.len()..))
                .map(|(zone, door)| zone.map(|_| street_of(door)));
            let count = list.names.len();
            (ByStreet::new(count, of_shares), ByStreet::new(count, of_vacant), zones)
        };
        let ((lines_on, streets), (shares_on, vacant_on, vacant_zones)) =
            rayon::join(place_streets, place_doors);

        let meters = |position| flat.meters(position).map(|meters| meters as f32);
        // Where borders run down the middle of streets, each side has a zone of its own.
        let sides_of = |line: usize| -> Vec<_> {
            let at = middle(streets.line(line));
            match has_borders_on_streets {
                true => beside(streets.line(line), flat)
                    .into_iter()
                    .filter_map(|at| Some((Some(listed_at(at)?), at)))
                    .collect(),
                false => {
                    vec![(if shared.is_some() { listed_at(at) } else { streets.center(line) }, at)]
                }
            }
        };
        let corners =
            |line: usize| streets.line(line).iter().map(|&corner| meters(middle(&[corner])));
        let nearby = NearbyStreets { ends, list: &list, flat };
        let household = |door: usize, position, center, people| Household {
            street: street_of(door),
            door: door as u32,
            number: leading_number(&list.house_numbers[door]),
            center,
            people,
            at: meters(position),
        };
        let parts = |street: StreetId| {
            let shares =
                shares_on.get(street).map(|share| &shares[share]).filter(|_| !run.is_personal);
            let (lines, doors) = (lines_on.get(street), vacant_on.get(street));
            let mut centers = (shares.clone().map(|share| share.center.ok()))
                .chain(lines.clone().flat_map(sides_of).map(|side| side.0))
                .chain(doors.clone().map(|door| vacant_zones[door]));
            let Some(center) = centers.next() else { return Vec::new() };
            if centers.all(|other| other == center) {
                let people = shares.map(|share| share.amount).sum();
                return vec![StreetPart::new(street, Homes::All, center, people)];
            }
            let of_share = |&Share { demand, center, amount, .. }| {
                household(demand.index(), homes.positions[demand.index()], center.ok(), amount)
            };
            let of_side = |(center, at)| Household::of_nobody(street, center, meters(at));
            let of_vacant = |place: usize| {
                let door = homes.positions.len() + place;
                household(door, vacant[place], vacant_zones[place], Amount::ZERO)
            };
            let empty: Vec<_> =
                lines.clone().flat_map(sides_of).map(of_side).chain(doors.map(of_vacant)).collect();
            let households = with_those_apart(shares.map(of_share).collect(), &empty);
            let stretches = LazyCell::new(|| {
                let pieces = lines.map(|line| corners(line).collect()).collect();
                Stretches::new(pieces, |at| nearby.cross_street(at, street), &households)
            });
            let groups = LazyCell::new(|| nearby.group(&households));
            divide(&households, &list.house_numbers, |center, own| {
                stretches.describe(center, own).or_else(|| nearby.describe(&groups, center, own))
            })
        };
        let all = (0..list.names.len() as u32).into_par_iter().with_max_len(256).map(StreetId);
        let counted = |street: StreetId| {
            let mut parts = parts(street);
            if run.is_personal {
                let shares = shares_on.get(street).map(|share| &shares[share]);
                count_people(street, &mut parts, shares, &list);
            }
            parts
        };
        let parts = all.flat_map_iter(counted).collect();
        list.parts = parts;
        let points = homes.positions.len();
        // Personal demand has no say in which addresses are listed.
        let doors = homes.positions.iter().chain(&vacant).enumerate().skip(if run.is_personal {
            points
        } else {
            0
        });
        for (door, &position) in doors.filter(|it| !list.house_numbers[it.0].is_empty()) {
            list.addresses.streets.push(list.streets_of_points[door]);
            list.addresses.numbers.push(&list.house_numbers[door]);
            list.addresses.positions.push(position);
        }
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

/// A place on each side of the [`middle`] of such a line.
fn beside(line: &[[i32; 2]], flat: Flat) -> [LonLat; 2] {
    let place = (line.len() - 1) / 2;
    let [[ax, ay], [bx, by]] =
        [place, place + 1].map(|corner| flat.meters(middle(&line[corner..=corner])));
    let scale = SETBACK / (bx - ax).hypot(by - ay).max(0.01);
    [scale, -scale].map(|scale| {
        flat.position([ax.midpoint(bx) + (ay - by) * scale, ay.midpoint(by) + (bx - ax) * scale])
    })
}

/// Counts each of `shares` in the part of their street that has their center and number. The rest
/// get a part for each center, if they are enough to be shown.
fn count_people<'a>(
    street: StreetId,
    parts: &mut Vec<StreetPart>,
    shares: impl Iterator<Item = &'a Share>,
    list: &StreetList,
) {
    let mut rest = BTreeMap::<_, Amount>::new();
    for share in shares {
        let number = leading_number(&list.house_numbers[share.demand.index()]);
        let is_own = |part: &StreetPart| part.center == share.center.ok();
        let numbered =
            parts.iter().position(|it| is_own(it) && number.is_some_and(|n| it.homes.has(n)));
        let unnumbered = || parts.iter().position(|it| is_own(it) && it.homes.numbers().is_none());
        match numbered.or_else(unnumbered) {
            Some(part) => parts[part].people += share.amount,
            None => *rest.entry(share.center.ok()).or_default() += share.amount,
        }
    }
    let homes =
        if parts.is_empty() && rest.len() == 1 { Homes::All } else { Homes::Unnumbered(None) };
    rest.retain(|_, people| *people >= LEAST_SHOWN);
    parts.extend(
        rest.into_iter()
            .map(|(center, people)| StreetPart::new(street, homes.clone(), center, people)),
    );
}
