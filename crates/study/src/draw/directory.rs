//! Puts every home and every named piece of road on a street of a locality.

use catchment_model::{StreetId, StreetList};
use catchment_network::Spot;
use catchment_units::LonLat;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::load::{Gazetteer, Land};

/// In meters. Places with one street name are on one street if squares of this size join them.
const SQUARE: f64 = 300.0;
/// A street that spans more squares than this may run through several localities.
const SHORT_STREET: i32 = 5;

/// Something that stands on a street.
#[derive(Clone, Copy)]
pub(crate) struct Frontage<'a> {
    /// Empty if the street has no name.
    pub street: &'a str,
    pub house_number: &'a str,
    pub position: LonLat,
}

/// The street and house number of each home: its own address, or else the street that it joins.
/// Also says which of the map's addresses are no home's. `spots` may be empty.
pub(crate) fn frontages<'a>(
    land: &'a Land,
    positions: &[LonLat],
    spots: &[Option<Spot>],
) -> (Vec<Frontage<'a>>, Vec<bool>) {
    let gazetteer = &land.gazetteer;
    let (addresses, mut is_spare) =
        (gazetteer.addresses_of(positions), vec![true; gazetteer.addresses().len()]);
    addresses.iter().flatten().for_each(|&address| is_spare[address as usize] = false);
    let frontage = |home: usize| {
        let (position, address) =
            (positions[home], addresses[home].map(|it| &gazetteer.addresses()[it as usize]));
        let stated = address.map(|it| it.street.as_str()).filter(|street| !street.is_empty());
        let joined = || {
            gazetteer
                .streets
                .at(spots.get(home).copied().unwrap_or_else(|| land.network.spot(position))?)
        };
        let house_number = address.map_or("", |it| &it.house_number);
        Frontage { street: stated.or_else(joined).unwrap_or_default(), house_number, position }
    };
    ((0..positions.len()).into_par_iter().with_min_len(4096).map(frontage).collect(), is_spare)
}

/// A list with the names and localities of the streets, and the street of each of `frontages`.
pub(super) fn streets(
    frontages: &[Frontage],
    gazetteer: &Gazetteer,
) -> (StreetList, Vec<StreetId>) {
    let (mut numbers, mut plots) = (FxHashMap::default(), Vec::<(&str, [i32; 2])>::new());
    let mut last = None;
    let plot_of = |frontage: &Frontage<'_>| {
        (gazetteer.flat(frontage.position)).map(|meters| (meters / SQUARE).floor() as i32)
    };
    let mut places = Vec::with_capacity(frontages.len());
    for frontage in frontages {
        let plot = (frontage.street, plot_of(frontage));
        let place = last.filter(|&last| plots[last] == plot).unwrap_or_else(|| {
            *numbers.entry(plot).or_insert_with(|| {
                plots.push(plot);
                plots.len() - 1
            })
        });
        last = Some(place);
        places.push(place);
    }
    let mut joined = UnionFind::new(plots.len());
    for (place, &(name, [x, y])) in plots.iter().enumerate().filter(|(_, plot)| !plot.0.is_empty())
    {
        for beside in [[x + 1, y - 1], [x + 1, y], [x + 1, y + 1], [x, y + 1]] {
            numbers.get(&(name, beside)).inspect(|&&other| _ = joined.union(place, other));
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

    let mut order: Vec<_> = (plots.iter().zip(&middles).zip(0usize..))
        .map(|((plot, middle), place)| (plot.0.is_empty(), plot.0, localities[middle], place))
        .collect();
    order.par_sort_unstable();
    let (mut list, mut ids) = (StreetList::default(), vec![StreetId(0); plots.len()]);
    for street in order.chunk_by(|one, next| (one.1, one.2) == (next.1, next.2)) {
        street.iter().for_each(|plot| ids[plot.3] = StreetId(list.names.len() as u32));
        list.names.push(street[0].1);
        list.localities.push(street[0].2);
    }
    (list, places.into_iter().map(|place| ids[place]).collect())
}
