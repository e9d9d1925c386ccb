//! The named streets near a place, by which a home on a road with no name is found.

use std::collections::BTreeMap;

use catchment_model::{StreetId, StreetList};
use catchment_units::{CenterId, LonLat};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::gazetteer::Flat;
use crate::household::Household;

/// More would make a row that nobody reads.
const MOST_CLAUSES: usize = 12;

/// So many streets say more than a latitude and a longitude do.
const FEW: usize = 4;

/// The ends of every named piece of street, in meters east and north.
pub struct StreetEnds(RTree<GeomWithData<[f32; 2], StreetId>>);

impl StreetEnds {
    pub(super) fn new(ends: impl Iterator<Item = ([f32; 2], StreetId)>) -> Self {
        let mut ends: Vec<_> = ends.map(|(at, street)| GeomWithData::new(at, street)).collect();
        ends.dedup();
        Self(RTree::bulk_load(ends))
    }
}

pub(super) struct NearbyStreets<'a> {
    pub ends: &'a StreetEnds,
    pub list: &'a StreetList,
    pub flat: Flat,
}

impl<'a> NearbyStreets<'a> {
    /// The name of a street, other than `own`, that meets it `at` the end of one of its pieces.
    pub fn cross_street(&self, at: [f32; 2], own: StreetId) -> Option<&'a str> {
        let names = self.ends.0.locate_all_at_point(at).map(|end| self.list.name(end.data));
        names.filter(|&name| name != self.list.name(own)).min()
    }

    fn nearest(&self, home: &Household) -> Option<&'a str> {
        let own = self.list.name(home.street);
        let ends = self.ends.0.nearest_neighbor_iter_with_distance_2(home.at);
        let mut others = ends.map(|it| (self.list.name(it.0.data), it.1)).filter(|it| it.0 != own);
        let (first, least) = others.next()?;
        // Several streets may end at one junction.
        Some(others.take_while(|it| it.1 == least).map(|it| it.0).fold(first, Ord::min))
    }

    /// The `households` of one street by the other street that is nearest to each.
    pub fn group(&self, households: &[Household]) -> BTreeMap<&'a str, Vec<Household>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        households.iter().for_each(|home| {
            groups.entry(self.nearest(home).unwrap_or_default()).or_default().push(*home)
        });
        groups
    }

    /// "nearest to Mill Road", for each of the `groups` that has some of `own`, who have one `center`.
    pub fn describe(
        &self,
        groups: &BTreeMap<&str, Vec<Household>>,
        center: Option<CenterId>,
        own: &[Household],
    ) -> Option<String> {
        let meant = self.group(own);
        let is_pure = |name: &&str| groups[name].iter().all(|it| it.center == center);
        if meant.len() > FEW || !meant.keys().all(is_pure) {
            let others: Vec<_> =
                groups.values().flatten().filter(|it| it.center != center).collect();
            if let Some(limits) = self.box_around(own, &others) {
                return Some(limits);
            }
        }
        let mut clauses = Vec::new();
        for (name, mut own) in meant {
            let others: Vec<_> = groups[name].iter().filter(|it| it.center != center).collect();
            let street = (!name.is_empty()).then(|| format!("nearest to {name}"));
            let places = (!others.is_empty()).then(|| self.boxes(&mut own, &others, MOST_CLAUSES));
            let places = places.map_or(Some(None), |boxes| Some(Some(boxes?.join(", or "))))?;
            clauses.push([street, places].into_iter().flatten().collect::<Vec<_>>().join(", "));
        }
        (clauses.len() <= MOST_CLAUSES).then(|| clauses.join("; "))
    }

    /// At most so many boxes that hold `own` between them, and none of the `others`.
    fn boxes(
        &self,
        own: &mut [Household],
        others: &[&Household],
        most: usize,
    ) -> Option<Vec<String>> {
        if let Some(limits) = self.box_around(own, others) {
            return Some(vec![limits]);
        }
        (most > 1 && own.len() > 1).then_some(())?;
        let span = |axis: usize| {
            let places = own.iter().map(|it| it.at[axis]);
            places.clone().fold(f32::MIN, f32::max) - places.fold(f32::MAX, f32::min)
        };
        let axis = usize::from(span(1) > span(0));
        own.sort_by(|one, other| one.at[axis].total_cmp(&other.at[axis]));
        let (lower, upper) = own.split_at_mut(own.len() / 2);
        let lower = self.boxes(lower, others, most - 1)?;
        let upper = self.boxes(upper, others, most - lower.len())?;
        Some([lower, upper].concat())
    }

    /// The fewest limits of latitude and longitude that hold `own` and none of the `others`.
    fn box_around(&self, own: &[Household], others: &[&Household]) -> Option<String> {
        /// In meters. A limit has five decimals, which tell homes apart that are this far from each other.
        const CLEAR: f32 = 2.5;
        const SIDES: [(usize, f32, &str); 4] =
            [(0, 1.0, "west"), (0, -1.0, "east"), (1, 1.0, "south"), (1, -1.0, "north")];
        let mut others = others.to_vec();
        let mut limits = Vec::new();
        while !others.is_empty() {
            let beyond = |&(axis, sign, word): &(usize, f32, &'static str)| {
                let furthest = own.iter().map(|it| sign * it.at[axis]).fold(f32::MIN, f32::max);
                let out =
                    others.iter().map(|it| sign * it.at[axis]).filter(|&it| it > furthest + CLEAR);
                (
                    out.clone().count(),
                    axis,
                    sign,
                    word,
                    furthest.midpoint(out.fold(f32::MAX, f32::min)),
                )
            };
            let (_, axis, sign, word, limit) =
                SIDES.iter().map(beyond).max_by_key(|it| it.0).filter(|it| it.0 > 0)?;
            others.retain(|it| sign * it.at[axis] < limit);
            let LonLat { lon, lat } = self.flat.position([f64::from(sign * limit); 2]);
            limits.push(match axis {
                0 => format!("{word} of longitude {lon:.5}"),
                _ => format!("{word} of latitude {lat:.5}"),
            });
        }
        Some(limits.join(" and "))
    }
}
