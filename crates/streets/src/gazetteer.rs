//! The street, house number and locality of a position.

use catchment_model::{Center, Locality, LocalityKind, Texts};
use catchment_network::{Network, StreetNames, Surroundings};
use catchment_units::{LonLat, floored};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

/// In meters: how far an address may be from its home, and a village from a home of its own.
const AT_THE_DOOR: f64 = 20.0;
const VILLAGE_REACH: f64 = 5000.0;
/// In meters. Points that are this much further from an address than the nearest share it.
const SAME_HOME: f64 = 2.0;

/// The names that a map gives to its streets, houses and localities.
pub struct Gazetteer {
    /// The named streets.
    pub streets: StreetNames,
    pub(crate) addresses: Addresses,
    localities: RTree<GeomWithData<[f64; 2], Locality>>,
    /// The projection in which distances are measured.
    pub flat: Flat,
}

/// The map's addresses. A street or a house number may be empty.
pub struct Addresses {
    pub positions: Vec<LonLat>,
    pub streets: Texts,
    pub house_numbers: Texts,
    may_be_of_homes: Vec<bool>,
}

/// A flat map of a study.
#[derive(Clone, Copy)]
pub struct Flat {
    middle: LonLat,
    narrowing: f64,
}

impl Flat {
    /// The position so many meters east and north of the middle of the map.
    pub fn position(self, [east, north]: [f64; 2]) -> LonLat {
        let lon = self.middle.lon + east / self.narrowing / LonLat::DEGREE.0;
        LonLat {
            lon: LonLat { lon, lat: 0.0 }.lon_near(0.0),
            lat: self.middle.lat + north / LonLat::DEGREE.0,
        }
    }

    /// East and north of the middle of the map.
    pub fn meters(self, position: LonLat) -> [f64; 2] {
        let east = (position.lon_near(self.middle.lon) - self.middle.lon) * self.narrowing;
        [east, position.lat - self.middle.lat].map(|degrees| degrees * LonLat::DEGREE.0)
    }
}

/// How far a locality reaches, where a village has 1.
fn reach(kind: LocalityKind) -> f64 {
    match kind {
        LocalityKind::City => 3.0,
        LocalityKind::Town => 2.0,
        LocalityKind::Village => 1.0,
        LocalityKind::Suburb => 0.8,
        _ => 0.4,
    }
}

impl Gazetteer {
    /// Indexes the names of a map round its `middle`.
    pub fn new(network: &Network, surroundings: &Surroundings, middle: LonLat) -> Self {
        let narrowing = (middle.lat.to_radians().cos() * 1024.0).round() / 1024.0;
        let flat = Flat { middle, narrowing };
        let (localities, all) =
            (surroundings.scenery.localities.iter(), surroundings.addresses.iter());
        let places = localities.map(|it| GeomWithData::new(flat.meters(it.position), it.clone()));
        let addresses = Addresses {
            positions: all.clone().map(|it| it.position).collect(),
            streets: all.clone().map(|it| &it.street).collect(),
            may_be_of_homes: all.clone().map(|it| it.may_be_of_a_home).collect(),
            house_numbers: all.map(|it| &it.house_number).collect(),
        };
        let localities = RTree::bulk_load(places.collect());
        Self { streets: network.street_names(), addresses, localities, flat }
    }

    /// The nearest locality to a position in meters, where larger ones reach further.
    pub fn locality(&self, at: [f64; 2]) -> &str {
        let (mut name, mut least) = ("", VILLAGE_REACH);
        for (found, squared) in self.localities.nearest_neighbor_iter_with_distance_2(at) {
            let locality = &found.data;
            if squared.sqrt() > least * reach(LocalityKind::City) {
                break;
            }
            if squared.sqrt() < least * reach(locality.kind) {
                least = squared.sqrt() / reach(locality.kind);
                name = &locality.name;
            }
        }
        name
    }

    /// For each of `homes`, its place among the addresses. An address goes only
    /// to the home that is nearest to it.
    pub fn addresses_of(&self, homes: &[LonLat]) -> Vec<Option<u32>> {
        let doors: Vec<[f64; 2]> =
            self.addresses.positions.iter().map(|&it| self.flat.meters(it)).collect();
        let square = |at: [f64; 2]| at.map(|meters| floored(meters / (2.0 * AT_THE_DOOR)));
        // Each square heads a chain of its doors.
        let (mut heads, mut chains) = (FxHashMap::default(), Vec::with_capacity(doors.len()));
        chains.extend(doors.iter().zip(0u32..).map(|(&at, door)| heads.insert(square(at), door)));
        let nearest = |&home: &LonLat| {
            let [x, y] = self.flat.meters(home);
            let [west, south] = square([x - AT_THE_DOOR, y - AT_THE_DOOR]);
            let squares =
                [[west, south], [west + 1, south], [west, south + 1], [west + 1, south + 1]];
            let near = squares.into_iter().flat_map(|square| {
                std::iter::successors(heads.get(&square).copied(), |&door| chains[door as usize])
            });
            let near = near.filter(|&door| self.addresses.may_be_of_homes[door as usize]);
            let measured = near.map(|door| {
                let [east, north] = doors[door as usize];
                (((east - x).powi(2) + (north - y).powi(2)).sqrt(), door)
            });
            measured.filter(|it| it.0 <= AT_THE_DOOR).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let claims: Vec<Option<(f64, u32)>> =
            homes.par_iter().with_min_len(4096).map(nearest).collect();
        let mut least = vec![f64::INFINITY; doors.len()];
        claims
            .iter()
            .flatten()
            .for_each(|&(meters, door)| least[door as usize] = meters.min(least[door as usize]));
        let won = |(meters, door): (f64, u32)| {
            (meters <= least[door as usize] + SAME_HOME).then_some(door)
        };
        claims.into_iter().map(|claim| won(claim?)).collect()
    }

    /// " on High Street" or " in Ryde", or both if `in_full`.
    pub fn whereabouts(&self, position: LonLat, network: &Network, in_full: bool) -> String {
        let street = network.spot(position).and_then(|spot| self.streets.at(spot));
        match (street, self.locality(self.flat.meters(position))) {
            (Some(street), locality) if in_full && !locality.is_empty() => {
                format!(" on {street}, {locality}")
            }
            (Some(street), _) => format!(" on {street}"),
            (None, "") => String::new(),
            (None, locality) => format!(" in {locality}"),
        }
    }

    /// Calls each center that has no name by its kind and its street or locality, unless its id is
    /// a name itself. `kinds` has those that the map gives, by id.
    pub fn name_centers(
        &self,
        centers: &mut [Center],
        kinds: &FxHashMap<String, String>,
        network: &Network,
    ) {
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        centers.iter().for_each(|center| *uses.entry(center.name.clone()).or_default() += 1);
        for center in centers.iter_mut().filter(|center| center.name.is_empty()) {
            let (sort, number) = center.id.rsplit_once('/').unwrap_or(("", &center.id));
            let is_number = number.trim_start_matches('-').bytes().all(|it| it.is_ascii_digit());
            let Some(position) = center.position.filter(|_| is_number) else { continue };
            let is_candidate = sort == "site";
            let kind = kinds
                .get(&center.id)
                .map_or(if is_candidate { "site" } else { "center" }.to_owned(), |kind| {
                    kind.replace('_', " ")
                });
            let mut letters = kind.chars();
            let mut name: String =
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            if !["node", "way", "relation"].contains(&sort) {
                name = format!("{name} {number}");
            }
            name += &self.whereabouts(position, network, is_candidate);
            let count = uses.entry(name.clone()).or_default();
            *count += 1;
            center.name = if *count > 1 { format!("{name} ({count})") } else { name };
            center.is_name_made_up = true;
        }
    }
}
