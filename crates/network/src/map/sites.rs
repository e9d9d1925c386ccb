//! Grounds, and the ways into them.

use catchment_units::LonLat;
use geo::MultiPolygon;
use rayon::prelude::*;

use super::MappedRoads;
use super::roads::Road;
use super::scan::{Gate, MappedObjects};
use super::shapes::MapGeometry;
use crate::OsmId;
use crate::geometry::{Area, BoxIndex, Frame, Point, Rect};
use crate::rules::{Access, WayKind, WayLevel};

/// Where a center is, and how it is entered.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// Where trips end.
    pub position: LonLat,
    /// Its grounds, in degrees. Trips may arrive by any usable way inside them.
    pub grounds: Option<MultiPolygon>,
    /// Its gates. Trips may arrive by the street nearest to each.
    pub entrances: Vec<LonLat>,
}

impl Site {
    /// A bare point, which joins the nearest street.
    pub fn new(position: LonLat) -> Self {
        Self { position, ..Self::default() }
    }

    /// How near to the outline of the grounds still counts as on it, in meters.
    pub(crate) const FENCE_WIDTH: f64 = 2.0;
}

pub struct Campus {
    id: OsmId,
    pub area: Area,
    entrances: Vec<Point>,
}

impl Campus {
    pub fn site(&self, position: LonLat, frame: Frame) -> Site {
        let entrances = self.entrances.iter().map(|&point| frame.position(point)).collect();
        Site { position, grounds: Some(self.area.to_polygons(frame)), entrances }
    }
}

/// The grounds of campuses and of the tagged places, in order of id.
pub struct Campuses {
    list: Vec<Campus>,
    index: BoxIndex,
}

/// A sign of a way into some grounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    Gate(Gate),
    /// A way that this mode can follow inside.
    WayIn,
    /// A path that ends at the fence, or that this mode cannot follow inside.
    Approach,
}

impl Campuses {
    pub fn new(found: &MappedObjects, shapes: &MapGeometry, roads: &MappedRoads) -> Self {
        let list = found.grounds.par_iter().filter_map(|outline| {
            let area = shapes.area(outline)?;
            Some(Campus { id: outline.id, area, entrances: Vec::new() })
        });
        let list: Vec<_> = list.collect();
        let bounds = list.iter().map(|ground| ground.area.bounds().grown(Site::FENCE_WIDTH));
        let mut grounds = Self { index: BoxIndex::new(bounds), list };
        grounds.find_entrances(&found.gates, shapes, roads);
        grounds
    }

    fn find_entrances(&mut self, gates: &[(i64, Gate)], shapes: &MapGeometry, roads: &MappedRoads) {
        let mut openings = vec![Vec::new(); self.list.len()];
        for (point, gate) in
            gates.iter().filter_map(|&(id, gate)| Some((shapes.nodes.find(id)?.point, gate)))
        {
            for ground in self.index.overlapping(Rect::around([&point])) {
                if is_on_fence(&self.list[ground].area, point) {
                    openings[ground].push((Opening::Gate(gate), point));
                }
            }
        }
        let paths = roads.lines().filter(|(Road { rule, .. }, _)| {
            rule.kind <= WayKind::Service && rule.setting == WayLevel::Ground && !rule.is_barred
        });
        let by_paths = paths.flat_map_iter(|(road, line)| {
            let (near, list) = (self.index.overlapping(Rect::around(line)), &self.list);
            near.map(move |ground| (ground, openings_by(road, line, &list[ground].area)))
        });
        for (ground, more) in by_paths.collect::<Vec<_>>() {
            openings[ground].extend(more);
        }
        for (ground, openings) in self.list.iter_mut().zip(openings) {
            // Where the map shows the way in, guesses would mostly add gates that are kept locked.
            let is_known = openings
                .iter()
                .any(|it| matches!(it.0, Opening::WayIn | Opening::Gate(Gate::Entrance)));
            let shut =
                openings.iter().filter(|it| it.0 == Opening::Gate(Gate::Shut)).map(|it| &it.1);
            for &(opening, point) in &openings {
                let counts = match opening {
                    Opening::Gate(Gate::Entrance) => true,
                    Opening::Gate(Gate::Plain) | Opening::Approach => !is_known,
                    Opening::Gate(Gate::Shut) | Opening::WayIn => false,
                };
                let is_here = |other: &Point| other.distance(point) <= 2.0 * Site::FENCE_WIDTH;
                if counts && !shut.clone().any(is_here) && !ground.entrances.iter().any(is_here) {
                    ground.entrances.push(point);
                }
            }
        }
    }

    pub fn of(&self, id: OsmId) -> Option<&Campus> {
        self.list.binary_search_by_key(&id, |ground| ground.id).ok().map(|index| &self.list[index])
    }

    /// The largest grounds around a point, so that a building's campus wins over the building.
    pub fn around(&self, point: Point) -> Option<&Campus> {
        let near = self.index.overlapping(Rect::around([&point])).map(|index| &self.list[index]);
        near.filter(|ground| ground.area.contains(point))
            .max_by(|a, b| a.area.size.total_cmp(&b.area.size).then(a.id.cmp(&b.id)))
    }

    pub fn site_at(&self, position: LonLat, frame: Frame) -> Site {
        let ground = self.around(frame.point(position));
        ground.map_or_else(|| Site::new(position), |ground| ground.site(position, frame))
    }
}

fn is_on_fence(area: &Area, point: Point) -> bool {
    area.distance_to_outline(point) <= Site::FENCE_WIDTH
}

/// Where a path enters an area, or leads up to it. One that only runs along the fence does neither.
fn openings_by(road: &Road, line: &[Point], area: &Area) -> Vec<(Opening, Point)> {
    let is_usable = road.rule.access != [Access::Closed; 2];
    let is_well_inside = |point| area.contains(point) && !is_on_fence(area, point);
    let mut openings = Vec::new();
    for pair in line.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let probe = 3.0 * Site::FENCE_WIDTH / from.distance(to).max(1e-3);
        for t in area.crossings(from, to) {
            let either_side = [t - probe, t + probe].map(|t| from.toward(to, t.clamp(0.0, 1.0)));
            if either_side.into_iter().any(is_well_inside) {
                openings.push((
                    if is_usable { Opening::WayIn } else { Opening::Approach },
                    from.toward(to, t),
                ));
            }
        }
    }
    let last = line.len() - 1;
    for (end, before) in [(line[0], line[1]), (line[last], line[last - 1])] {
        if is_on_fence(area, end) && !is_on_fence(area, before) {
            let leads_in = is_usable && area.contains(before);
            openings.push((if leads_in { Opening::WayIn } else { Opening::Approach }, end));
        }
    }
    openings
}
