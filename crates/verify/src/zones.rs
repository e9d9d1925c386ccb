//! Whether a run's zones show its plan, and keep its rules.

use std::collections::{BTreeMap, BTreeSet};

use catchment_model::{Share, Water, some_of};
use catchment_spatial::{Regions, crosses_180, past_180};
use catchment_study::steps::StoredTable;
use catchment_units::{Amount, CenterId, DemandId, LonLat};
use geo::orient::{Direction, Orient};
use geo::{
    Area, BooleanOps, BoundingRect, CoordsIter, Distance, Euclidean, Geometry, LinesIter,
    MultiPolygon, Polygon, unary_union,
};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::plans::Plans;

/// Zones are drawn on a grid of this many degrees, so that much off is still in a zone.
const GRID: f64 = 1e-6;

/// The zones as a folder has them.
pub(crate) struct StoredZones {
    /// One per row of the layer.
    pub centers: Vec<CenterId>,
    pub parts: Vec<Polygon>,
    pub owners: Vec<CenterId>,
    /// Over the parts.
    regions: Regions,
}

impl StoredZones {
    pub fn read(sheet: &StoredTable, index: &FxHashMap<&str, CenterId>) -> Result<Self, String> {
        let (mut centers, mut parts, mut owners) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..sheet.len() {
            let id = sheet
                .text(row, sheet.column("center_id").map_err(|_| "it has no column center_id")?);
            let center = *index
                .get(id)
                .ok_or_else(|| format!("it names the center \"{id}\", which the inputs lack"))?;
            let own = sheet.geometry(row).map_or_else(Vec::new, polygons);
            let in_degrees = |part: &&Polygon| {
                part.coords_iter().all(|at| at.x.abs() <= 180.0 && at.y.abs() <= 90.0)
            };
            if own.is_empty() || !own.iter().all(in_degrees) {
                return Err(format!("the zone of {id} is no polygon in degrees"));
            }
            centers.push(center);
            parts.extend(own.iter().map(|part| part.orient(Direction::Default)));
            owners.resize(parts.len(), center);
        }
        if centers.iter().collect::<BTreeSet<_>>().len() < centers.len() {
            return Err("a center has two zones".to_owned());
        }
        Ok(Self { centers, regions: Regions::of_parts(parts.iter().enumerate()), parts, owners })
    }

    /// The part of a zone that `is_own` which holds `at`, or all but does.
    pub fn part_at(&self, at: LonLat, is_own: impl Fn(CenterId) -> bool) -> Option<usize> {
        let steps = [0.0, GRID, -GRID, 2.0 * GRID, -2.0 * GRID];
        let mut near = steps
            .into_iter()
            .flat_map(|east| steps.map(|north| LonLat { lon: at.lon + east, lat: at.lat + north }));
        near.find_map(|at| self.regions.all_at(at).find(|&part| is_own(self.owners[part])))
    }

    /// `warnings` are the run's, which may own up to zones in several pieces.
    pub fn differences(&self, plans: &Plans, warnings: &Value) -> Vec<String> {
        let mut found = Vec::new();
        let locate = |shares: &[Share]| {
            let serves = |center| shares.iter().any(|share| share.center == Ok(center));
            let point = shares[0].demand.index();
            let is_served =
                shares.iter().any(|share| share.center.is_ok() && share.amount > Amount::ZERO);
            is_served.then(|| (point, self.part_at(plans.demand.positions[point], serves)))
        };
        let by_point = plans.chosen.shares.par_chunk_by(|one, next| one.demand == next.demand);
        let located: Vec<(usize, Option<usize>)> = by_point.filter_map(locate).collect();
        let astray = located.iter().filter(|it| it.1.is_none()).map(|it| it.0).collect();
        let astray = some_of(
            self.without_excuse(astray, plans).into_iter().map(|point| &plans.demand.ids[point]),
        );
        if !astray.is_empty() {
            found.push(format!("this demand lies outside the zone of its center: {astray}"));
        }

        found.extend(self.misplaced_areas(plans));

        let land = unary_union(&self.parts);
        let size = land.bounding_rect().map_or(0.0, |bounds| bounds.width().max(bounds.height()));
        // The union rounds each corner by about a billionth of the map's size.
        let doubt = outline_length(&land) * size * 4e-9;
        if (self.parts.iter().map(Area::unsigned_area).sum::<f64>() - land.unsigned_area()).abs()
            > doubt
        {
            found.push("zones overlap, or cross themselves".to_owned());
        }
        let scenery = plans.instance.inputs.study_area.as_ref().map(|land| &land.scenery);
        let waters = scenery
            .filter(|_| plans.has_scenery && plans.instance.cuts_water())
            .map_or(&[][..], |it| &it.waters);
        let boundary =
            plans.instance.inputs.study_area.as_ref().and_then(|land| land.boundary.as_ref());
        if let Some(boundary) = boundary.filter(|_| {
            plans.instance.drawn_areas().is_none_or(|areas| areas.are_blocks) && !located.is_empty()
        }) && !fills(&land, boundary, waters)
        {
            found.push("the zones do not fill the boundary exactly".to_owned());
        }
        if plans.instance.study().contiguous {
            let mut inhabited: Vec<(usize, usize)> =
                located.into_iter().filter_map(|(point, part)| Some((part?, point))).collect();
            inhabited.sort_unstable();
            inhabited.dedup_by_key(|home| home.0);
            let is_owned_up = |center: &CenterId| {
                let opening =
                    format!("The zone of {} ", plans.chosen.centers[center.index()].name_and_id());
                warnings
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter_map(Value::as_str)
                    .any(|it| it.starts_with(&opening))
            };
            let broken = self
                .not_contiguous(&inhabited, &land, waters, plans)
                .into_iter()
                .filter(|center| !is_owned_up(center));
            let broken =
                some_of(broken.map(|center| plans.chosen.centers[center.index()].name_and_id()));
            if !broken.is_empty() {
                found.push(format!("these zones are not one piece that holds its center, and no warning says so: {broken}"));
            }
        }
        found
    }

    /// Names the whole areas whose middle is their own ground and lies in another center's zone.
    fn misplaced_areas(&self, plans: &Plans) -> Option<String> {
        let areas = plans.instance.drawn_areas().filter(|_| plans.instance.study().whole)?;
        let regions = Regions::new(&areas.polygons);
        let served = plans.chosen.shares.iter().filter(|share| share.amount > Amount::ZERO);
        let centers: BTreeMap<usize, CenterId> =
            served.filter_map(|it| Some((areas.of(it.demand).index(), it.center.ok()?))).collect();
        let misplaced = centers.into_iter().filter(|&(area, center)| {
            let middle = areas.demand.positions[area];
            regions.at(middle) == Some(area)
                && self.part_at(middle, |_| true).is_some()
                && self.part_at(middle, |own| own == center).is_none()
        });
        let ids = some_of(misplaced.map(|(area, _)| &areas.demand.ids[area]));
        (!ids.is_empty()).then(|| format!("these areas lie in the zone of another center: {ids}"))
    }

    /// Leaves out the `points` that a zone cannot show, as they share their ground or have none.
    fn without_excuse(&self, mut points: Vec<usize>, plans: &Plans) -> Vec<usize> {
        let positions = &plans.demand.positions;
        if points.is_empty() {
            return points;
        }
        if let Some(areas) = plans.instance.drawn_areas() {
            let regions = Regions::new(&areas.polygons);
            let own = |point: usize| areas.of(DemandId::new(point)).index();
            points.retain(|&point| regions.at(positions[point]) == Some(own(point)));
        } else {
            let crowd = Crowd::new(positions.iter().copied());
            points.retain(|&point| {
                crowd.at(positions[point]) == 1
                    || self.part_at(positions[point], |_| true).is_none()
            });
        }
        points
    }

    /// The zones that have two inhabited pieces on one island, or lack their center on its island.
    /// `inhabited` lists parts, each with a point inside.
    fn not_contiguous(
        &self,
        inhabited: &[(usize, usize)],
        land: &MultiPolygon,
        waters: &[Water],
        plans: &Plans,
    ) -> BTreeSet<CenterId> {
        let wholes = self.joined_over(waters);
        let islands = Regions::of_parts(land.iter().enumerate());
        let centers = &plans.chosen.centers;
        let crowd = Crowd::new(centers.iter().filter_map(|center| center.position));
        let (mut pieces, mut broken) = (BTreeMap::new(), BTreeSet::new());
        for &(part, point) in inhabited {
            let (center, Some(island)) =
                (self.owners[part], islands.at(plans.demand.positions[point]))
            else {
                continue;
            };
            let lacks_center = centers[center.index()].position.is_some_and(|at| {
                islands.at(at) == Some(island)
                    && crowd.at(at) == 1
                    && self.part_at(at, |own| own == center).map(|it| wholes[it])
                        != Some(wholes[part])
            });
            if pieces
                .insert((center, island), wholes[part])
                .is_some_and(|other| other != wholes[part])
                || lacks_center
            {
                broken.insert(center);
            }
        }
        broken
    }

    /// For each part, one that stands for all of its zone that only water parts from it. Such parts lie
    /// on the same water, or on any and near each other, since a river is mapped in many pieces.
    fn joined_over(&self, waters: &[Water]) -> Vec<usize> {
        const NEAR: f64 = 0.01;
        let afloat = Regions::of_parts(waters.iter().map(|water| &water.area).enumerate());
        let shores = |part: &Polygon| -> BTreeSet<usize> {
            // Water lies just to the right of a side.
            let beside = |side: geo::Line| {
                let (middle, step) = (
                    (side.start + side.end) / 2.0,
                    side.delta() * (10.0 * GRID / side.dx().hypot(side.dy())),
                );
                LonLat { lon: middle.x + step.y, lat: middle.y - step.x }
            };
            part.lines_iter()
                .filter(|_| !waters.is_empty())
                .flat_map(|side| afloat.all_at(beside(side)))
                .collect()
        };
        let shores: Vec<BTreeSet<usize>> = self.parts.par_iter().map(shores).collect();
        let bounds: Vec<_> = self.parts.iter().map(Polygon::bounding_rect).collect();
        let mut joined = UnionFind::new(self.parts.len());
        for one in (0..self.parts.len()).filter(|&part| !shores[part].is_empty()) {
            for other in (0..one).rev().take_while(|&other| self.owners[other] == self.owners[one])
            {
                let is_near = bounds[one]
                    .zip(bounds[other])
                    .is_some_and(|(a, b)| Euclidean.distance(&a, &b) <= NEAR);
                if !shores[one].is_disjoint(&shores[other]) || is_near && !shores[other].is_empty()
                {
                    joined.union(one, other);
                }
            }
        }
        joined.into_labeling()
    }

    /// How the layer of streets differs from the zones.
    pub fn stray_streets(
        &self,
        sheet: &StoredTable,
        plans: &Plans,
        index: &FxHashMap<&str, CenterId>,
    ) -> Vec<String> {
        let difference = |row: usize| {
            let text = |header| sheet.column(header).map_or("", |column| sheet.text(row, column));
            let (id, number) = (text("center_id"), row + 1);
            let (Some(&center), Some(Geometry::LineString(line))) =
                (index.get(id), sheet.geometry(row))
            else {
                return Some(format!("street {number} is no line, or names no center"));
            };
            let middles = line.lines().map(|side| (side.start + side.end) / 2.0);
            let is_inside = middles.chain(line.coords_iter()).any(|at| {
                // A street that is cut at the 180th meridian keeps the zone of its middle.
                at.x.abs() == 180.0
                    || self.part_at(LonLat { lon: at.x, lat: at.y }, |own| own == center).is_some()
            });
            let has_color = plans.colors[center.index()].as_deref() == Some(text("color"));
            (!(is_inside && has_color))
                .then(|| format!("street {number} is not in the zone of {id}, or not in its color"))
        };
        (0..sheet.len()).into_par_iter().filter_map(difference).collect()
    }
}

/// The homes that are served and lie in the hatched area of `sheet`.
pub(crate) fn misplaced_by_hatching(sheet: &StoredTable, plans: &Plans) -> Vec<String> {
    let parts: Vec<&Polygon> =
        (0..sheet.len()).filter_map(|row| sheet.geometry(row)).flat_map(polygons).collect();
    let (hatched, positions) =
        (Regions::of_parts(parts.into_iter().enumerate()), &plans.demand.positions);
    let crowd = Crowd::new(positions.iter().copied());
    let served = plans
        .chosen
        .shares
        .iter()
        .filter(|share| share.center.is_ok() && share.amount > Amount::ZERO);
    let points = served.map(|share| share.demand.index());
    let wrong = points.filter(|&point| {
        hatched.at(positions[point]).is_some()
            && crowd.at(positions[point]) == 1
            && plans.instance.drawn_areas().is_none()
    });
    wrong.map(|point| format!("{} is served", &plans.demand.ids[point])).collect()
}

pub(crate) fn polygons(geometry: &Geometry) -> Vec<&Polygon> {
    match geometry {
        Geometry::Polygon(polygon) => vec![polygon],
        Geometry::MultiPolygon(area) => area.iter().collect(),
        Geometry::GeometryCollection(members) => members.iter().flat_map(polygons).collect(),
        _ => Vec::new(),
    }
}

fn outline_length(area: &MultiPolygon) -> f64 {
    area.lines_iter().map(|side| side.dx().hypot(side.dy())).sum()
}

/// Whether `land` is the area of `boundary`, to about a meter along its outline. What lies in
/// `waters` does not count.
fn fills(land: &MultiPolygon, boundary: &MultiPolygon, waters: &[Water]) -> bool {
    let is_pacific =
        boundary.iter().any(|part| crosses_180(part) || part.coords_iter().any(|at| at.x > 180.0));
    let in_one_piece = |part: &Polygon| if is_pacific { past_180(part) } else { part.clone() };
    // Each part is first made valid on its own, as drawing does.
    let parts: Vec<_> =
        boundary.iter().map(|part| in_one_piece(part).union(&MultiPolygon::empty())).collect();
    let (wanted, land): (_, MultiPolygon) =
        (unary_union(&parts), land.iter().map(in_one_piece).collect());
    let waters: Vec<_> = waters
        .iter()
        .map(|water| in_one_piece(&water.area).union(&MultiPolygon::empty()))
        .collect();
    let outlines: f64 = parts.iter().chain(&waters).map(outline_length).sum();
    wanted.xor(&land).difference(&unary_union(&waters)).unsigned_area() <= outlines * 10.0 * GRID
}

/// Counts positions that are too close together for zones to part them.
struct Crowd(Vec<[i64; 2]>);

impl Crowd {
    fn new(positions: impl Iterator<Item = LonLat>) -> Self {
        let mut spots: Vec<_> = positions.map(Self::spot).collect();
        spots.par_sort_unstable();
        Self(spots)
    }

    fn spot(position: LonLat) -> [i64; 2] {
        [position.lon, position.lat].map(|degrees| (degrees / GRID).round() as i64)
    }

    fn at(&self, position: LonLat) -> usize {
        let [x, y] = Self::spot(position);
        let column = &self.0[self.0.partition_point(|at| at[0] < x - 1)
            ..self.0.partition_point(|at| at[0] <= x + 1)];
        column.iter().filter(|at| (at[1] - y).abs() <= 1).count()
    }
}
