//! Puts every home and every named piece of road on a street of a locality.

use std::hash::Hash;

use catchment_model::{StreetId, StreetList};
use catchment_network::{Network, Spot};
use catchment_units::{LonLat, compass, floored};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::gazetteer::{Addresses, Gazetteer};

/// In meters. Places with one street name are on one street if squares of this size join them.
const SQUARE: f64 = 300.0;
/// A street that spans more squares than this may run through several localities.
const SHORT_STREET: i32 = 5;

/// The street and house number of each home: its own address, or else the street that it joins.
pub struct Frontages<'a> {
    addresses: &'a Addresses,
    own: Vec<Option<u32>>,
    streets: Vec<&'a str>,
}

impl<'a> Frontages<'a> {
    /// `spots` are where the homes join the roads, and may be empty.
    pub fn new(
        gazetteer: &'a Gazetteer,
        network: &Network,
        positions: &[LonLat],
        spots: &[Option<Spot>],
    ) -> Self {
        let addresses = &gazetteer.addresses;
        let own = gazetteer.addresses_of(positions);
        let street = |home: usize| {
            let stated =
                own[home].map(|it| &addresses.streets[it as usize]).filter(|it| !it.is_empty());
            let spot = || spots.get(home).copied().unwrap_or_else(|| network.spot(positions[home]));
            stated.or_else(|| gazetteer.streets.at(spot()?)).unwrap_or_default()
        };
        let streets = (0..positions.len()).into_par_iter().with_min_len(4096).map(street).collect();
        Self { addresses, own, streets }
    }

    /// Empty if the street has no name.
    pub fn street(&self, home: usize) -> &'a str {
        self.streets[home]
    }

    /// Empty if the map has none.
    pub fn house_number(&self, home: usize) -> &'a str {
        self.own[home].map_or("", |address| &self.addresses.house_numbers[address as usize])
    }

    /// With `only_vacant`, those of the homes are left out.
    pub(super) fn addresses_on_named_streets(&self, only_vacant: bool) -> Vec<usize> {
        let mut is_listed: Vec<bool> =
            self.addresses.streets.iter().map(|it| !it.is_empty()).collect();
        for &address in self.own.iter().flatten().filter(|_| only_vacant) {
            is_listed[address as usize] = false;
        }
        (0..is_listed.len()).filter(|&address| is_listed[address]).collect()
    }
}

/// The number of a street's name, and a square.
type StreetSquare = (u32, [i32; 2]);

/// The place of `item` in `list`, to which it is added if it is new.
fn number<T: Copy + Eq + Hash>(item: T, list: &mut Vec<T>, numbers: &mut FxHashMap<T, u32>) -> u32 {
    *numbers.entry(item).or_insert_with(|| {
        list.push(item);
        list.len() as u32 - 1
    })
}

/// A list with the names and localities of the streets, and the street of each of `places`, which
/// are a street's name and a position on it.
pub(super) fn streets<'a>(
    places: impl Iterator<Item = (&'a str, LonLat)>,
    gazetteer: &'a Gazetteer,
) -> (StreetList, Vec<StreetId>) {
    let (mut names, mut numbers_of_names) = (Vec::new(), FxHashMap::default());
    let (mut plots, mut numbers) = (Vec::<StreetSquare>::new(), FxHashMap::default());
    let (mut last, mut plots_of_places) = (None::<(&str, StreetSquare, u32)>, Vec::new());
    for (name, position) in places {
        let square = gazetteer.flat.meters(position).map(|meters| floored(meters / SQUARE));
        let same_name =
            last.filter(|last| last.0.len() == name.len() && (name.is_empty() || last.0 == name));
        let plot = (
            same_name
                .map_or_else(|| number(name, &mut names, &mut numbers_of_names), |last| last.1.0),
            square,
        );
        let place = last
            .filter(|last| last.1 == plot)
            .map_or_else(|| number(plot, &mut plots, &mut numbers), |last| last.2);
        last = Some((name, plot, place));
        plots_of_places.push(place);
    }

    let mut joined = UnionFind::new(plots.len());
    for (place, &(name, [x, y])) in
        plots.iter().enumerate().filter(|it| !names[it.1.0 as usize].is_empty())
    {
        for beside in [[x + 1, y - 1], [x + 1, y], [x + 1, y + 1], [x, y + 1]] {
            numbers.get(&(name, beside)).inspect(|&&other| _ = joined.union(place, other as usize));
        }
    }
    let clusters = joined.into_labeling();
    let mut spans = vec![[[i32::MAX; 2], [i32::MIN; 2]]; plots.len()];
    for (&(_, square), &cluster) in plots.iter().zip(&clusters) {
        let [low, high] = spans[cluster];
        spans[cluster] =
            [[0, 1].map(|it| low[it].min(square[it])), [0, 1].map(|it| high[it].max(square[it]))];
    }
    // Twice the middle of the squares that decide each plot's locality.
    let middles = plots.iter().zip(&clusters).map(|(&(_, square), &cluster)| {
        let [low, high] = spans[cluster];
        let is_short = (0..2).all(|axis| high[axis] - low[axis] < SHORT_STREET);
        [0, 1].map(|axis| 1 + if is_short { low[axis] + high[axis] } else { 2 * square[axis] })
    });
    let middles: Vec<[i32; 2]> = middles.collect();
    let mut distinct = middles.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let locality = |&middle: &[i32; 2]| {
        (middle, gazetteer.locality(middle.map(|twice| f64::from(twice) * SQUARE / 2.0)))
    };
    let localities: FxHashMap<[i32; 2], &str> = distinct.par_iter().map(locality).collect();

    let (mut streets, mut numbers) = (Vec::new(), FxHashMap::default());
    // Two streets of one name stay apart, but the roads with no name are all one.
    let street = |((plot, middle), &cluster): ((&StreetSquare, &[i32; 2]), &usize)| {
        let cluster = if names[plot.0 as usize].is_empty() { 0 } else { cluster };
        number((plot.0, localities[middle], cluster), &mut streets, &mut numbers)
    };
    let streets_of_plots: Vec<u32> =
        plots.iter().zip(&middles).zip(&clusters).map(street).collect();
    let named = |(&(name, locality, cluster), street): (&(u32, &'a str, usize), usize)| {
        let [low, high] = spans[cluster];
        (
            names[name as usize].is_empty(),
            names[name as usize],
            locality,
            [low[0] + high[0], low[1] + high[1]],
            street,
        )
    };
    let mut order: Vec<_> = streets.iter().zip(0..).map(named).collect();
    order.par_sort_unstable();
    let (mut list, mut ids) = (StreetList::default(), vec![StreetId(0); streets.len()]);
    for namesakes in order.chunk_by(|one, next| (one.1, one.2) == (next.1, next.2)) {
        let places: Vec<[i32; 2]> = namesakes.iter().map(|street| street.3).collect();
        for (place, &(_, name, locality, _, street)) in namesakes.iter().enumerate() {
            ids[street] = StreetId(list.names.len() as u32);
            list.names.push(name);
            match places.len() {
                1 => list.localities.push(locality),
                _ => list
                    .localities
                    .push(format!("{locality} ({})", whereabouts(&places, place)).trim_start()),
            }
        }
    }
    let ids: Vec<StreetId> =
        streets_of_plots.into_iter().map(|street| ids[street as usize]).collect();
    (list, plots_of_places.into_iter().map(|plot| ids[plot as usize]).collect())
}

/// What tells one of several streets with one name from the rest: "north", or else "north 2".
fn whereabouts(places: &[[i32; 2]], own: usize) -> String {
    let mean = [0, 1]
        .map(|axis| places.iter().map(|at| f64::from(at[axis])).sum::<f64>() / places.len() as f64);
    let way = |at: &[i32; 2]| compass([0, 1].map(|axis| f64::from(at[axis]) - mean[axis]));
    match places[..own].iter().filter(|at| way(at) == way(&places[own])).count() {
        0 => way(&places[own]).to_owned(),
        earlier => format!("{} {}", way(&places[own]), earlier + 1),
    }
}
