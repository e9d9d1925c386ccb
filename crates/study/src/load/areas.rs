//! The areas of demand as sets of homes, for plans that keep each together.

use std::f64::consts::TAU;

use catchment_model::Demand;
use catchment_spatial::Regions;
use catchment_units::{Amount, DemandId, LonLat, Meters};
use geo::{InteriorPoint, LineString, MultiPolygon, Polygon};
use rayon::prelude::*;

use super::Population;

/// The ground of a point that is added among areas.
const PLOT_RADIUS: Meters = Meters(10.0);

/// A home in no area is an area of its own. Those of later files come first, since they have the
/// ground where areas overlap.
pub struct DemandAreas {
    /// A point for each area, with all its people.
    pub demand: Demand,
    /// The ground of each. Empty unless the study's own demand is polygons, which zones are then made of.
    pub polygons: Vec<MultiPolygon>,
    /// Whether they are planning blocks, which cover all the ground and may have no homes.
    pub are_blocks: bool,
    of_homes: Vec<DemandId>,
}

impl DemandAreas {
    /// With `has_homes`, an area's points are its homes, and those under a later area join that.
    pub fn new(people: &Population, has_homes: bool) -> Self {
        let points = &people.points;
        let mut features: Vec<_> = people.by_feature().collect();
        features.sort_by_key(|homes| std::cmp::Reverse(people.file_number(homes.start)));
        let mut polygons: Vec<_> =
            features.iter().map(|homes| people.polygons(homes.start)).collect();
        let is_added = |feature: usize| {
            people.file_number(features[feature].start) > Some(0) || !people.is_drawn_as_areas()
        };
        let added =
            Regions::new(&polygons[..(0..features.len()).take_while(|&it| is_added(it)).count()]);

        let mut owners = vec![0; people.len()];
        let mut is_kept = vec![false; features.len()];
        for (feature, homes) in features.iter().enumerate() {
            for home in homes.clone() {
                let is_later = |&over: &usize| {
                    people.file_number(features[over].start) > people.file_number(home)
                };
                let over =
                    added.at(points.positions[home]).filter(|over| has_homes && is_later(over));
                owners[home] = over.unwrap_or(feature);
                is_kept[owners[home]] = true;
            }
        }
        for feature in (0..features.len()).filter(|&feature| !is_kept[feature]) {
            let ground = std::mem::take(&mut polygons[feature].0);
            polygons[owners[features[feature].start]].0.extend(ground);
        }

        let mut areas = Self {
            demand: Demand::default(),
            polygons: Vec::new(),
            are_blocks: false,
            of_homes: Vec::new(),
        };
        let mut numbers = vec![DemandId::default(); features.len()];
        for (feature, ground) in polygons.into_iter().enumerate().filter(|it| is_kept[it.0]) {
            let (id, position) = people.feature_at(features[feature].start);
            numbers[feature] = DemandId::new(areas.len());
            areas.demand.ids.push(&id);
            areas.demand.positions.push(position);
            areas.demand.amounts.push(Amount::ZERO);
            if people.is_drawn_as_areas() {
                areas.polygons.push(if ground.0.is_empty() { plot(position) } else { ground });
            }
        }
        areas.of_homes = owners.into_iter().map(|feature| numbers[feature]).collect();
        for (area, &amount) in areas.of_homes.iter().zip(&points.amounts) {
            areas.demand.amounts[area.index()] += amount;
        }
        areas
    }

    /// `blocks` are ids with their ground, and `of_homes` has a place among them for each of the `homes`.
    pub(crate) fn of_blocks(
        blocks: Vec<(String, MultiPolygon)>,
        of_homes: Vec<DemandId>,
        homes: &Demand,
    ) -> Self {
        let inner = |block: &(String, MultiPolygon)| {
            let at = block.1.interior_point().unwrap_or_default();
            LonLat { lon: at.x(), lat: at.y() }
        };
        let mut demand = Demand::default();
        demand.ids = blocks.iter().map(|block| &block.0).collect();
        demand.positions = blocks.par_iter().map(inner).collect();
        demand.amounts = vec![Amount::ZERO; blocks.len()];
        for (block, &amount) in of_homes.iter().zip(&homes.amounts) {
            demand.amounts[block.index()] += amount;
        }
        let polygons = blocks.into_iter().map(|block| block.1).collect();
        Self { demand, polygons, are_blocks: true, of_homes }
    }

    /// How many there are.
    #[expect(clippy::len_without_is_empty, reason = "nothing asks")]
    pub fn len(&self) -> usize {
        self.demand.amounts.len()
    }

    /// The area of `home`.
    pub fn of(&self, home: DemandId) -> DemandId {
        self.of_homes[home.index()]
    }

    /// The homes of the area with this `id`, or of all its parts. `None` if there is no such area.
    pub(crate) fn homes_of(&self, id: &str) -> Option<Vec<DemandId>> {
        let named = self.named(id);
        let homes = DemandId::all(self.of_homes.len())
            .filter(|&home| named.contains(&self.of(home).index()));
        (!named.is_empty()).then(|| homes.collect())
    }

    /// The area with this `id`, or the parts of the block with it.
    pub(crate) fn named(&self, id: &str) -> Vec<usize> {
        let is_meant = |own: &str| {
            own.strip_prefix(id)
                .is_some_and(|rest| rest.is_empty() || self.are_blocks && rest.starts_with('.'))
        };
        (0..self.len()).filter(|&area| is_meant(&self.demand.ids[area])).collect()
    }

    /// For each area, what its homes have in `of_homes`, as far as they have anything. `None` if
    /// those of one area differ.
    pub fn gather<T: Copy + PartialEq>(&self, of_homes: &[Option<T>]) -> Option<Vec<Option<T>>> {
        let mut of_areas = vec![None; self.len()];
        for (area, value) in self.of_homes.iter().zip(of_homes) {
            if value.is_some_and(|value| *of_areas[area.index()].get_or_insert(value) != value) {
                return None;
            }
        }
        Some(of_areas)
    }

    /// For each home what its area has in `of_areas`, and then the rest of that list.
    pub fn spread<T: Copy>(&self, of_areas: &[T]) -> Vec<T> {
        let of_homes = self.of_homes.iter().map(|area| of_areas[area.index()]);
        of_homes.chain(of_areas[self.len()..].iter().copied()).collect()
    }
}

fn plot(LonLat { lon, lat }: LonLat) -> MultiPolygon {
    let radius = PLOT_RADIUS.0 / LonLat::DEGREE.0;
    let corner = |eighth: u8| {
        let (north, east) = (TAU * f64::from(eighth) / 8.0).sin_cos();
        (lon + east * radius / lat.to_radians().cos(), lat + north * radius)
    };
    Polygon::new(LineString::from_iter((0..8).map(corner)), Vec::new()).into()
}
