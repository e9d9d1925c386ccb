//! Grounds, and the ways into them.

use catchment_units::LonLat;
use geo::MultiPolygon;
use rayon::prelude::*;

use super::scan::Found;
use super::shapes::Shapes;
use super::{OsmId, Roads};
use crate::geometry::{Area, BoxIndex, Frame, Point, Rect};
use crate::rules::{Kind, Setting};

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

pub struct Ground {
    id: OsmId,
    pub area: Area,
    entrances: Vec<Point>,
}

impl Ground {
    pub fn site(&self, position: LonLat, frame: Frame) -> Site {
        let entrances = self.entrances.iter().map(|&point| frame.position(point)).collect();
        Site { position, grounds: Some(self.area.to_polygons(frame)), entrances }
    }
}

/// The grounds of campuses and of the tagged places, in order of id.
pub struct Grounds {
    list: Vec<Ground>,
    index: BoxIndex,
}

impl Grounds {
    pub fn new(found: &Found, shapes: &Shapes, roads: &Roads) -> Self {
        let grounds = found.grounds.par_iter().filter_map(|outline| {
            Some(Ground { id: outline.id, area: shapes.area(outline)?, entrances: Vec::new() })
        });
        let mut list: Vec<_> = grounds.collect();
        let index =
            BoxIndex::new(list.iter().map(|ground| ground.area.bounds().grown(Site::FENCE_WIDTH)));

        let (mut cursor, mut entrances, mut shut) = (shapes.nodes.cursor(), Vec::new(), Vec::new());
        for (point, is_open) in
            found.gates.iter().filter_map(|&(id, is_open)| Some((cursor.find(id)?.1, is_open)))
        {
            let near = index.overlapping(Rect::around([&point]));
            let on_fence = near.filter(|&ground| {
                list[ground].area.distance_to_outline(point) <= Site::FENCE_WIDTH
            });
            if is_open { &mut entrances } else { &mut shut }
                .extend(on_fence.map(|ground| (ground, point)));
        }
        let paths = roads.lines().filter(|(road, _)| {
            road.rule.kind <= Kind::Service
                && road.rule.setting == Setting::Ground
                && !road.rule.is_barred
        });
        entrances.par_extend(paths.flat_map_iter(|(_, line)| {
            let (near, list) = (index.overlapping(Rect::around(line)), &list);
            near.flat_map(move |ground| {
                entries(line, &list[ground].area).into_iter().map(move |at| (ground, at))
            })
        }));
        shut.sort_unstable();
        for (ground, point) in entrances {
            let near = |other: &Point| other.distance(point) <= 2.0 * Site::FENCE_WIDTH;
            let shut_here = shut[shut.partition_point(|gate| gate.0 < ground)..]
                .iter()
                .take_while(|gate| gate.0 == ground);
            if !list[ground].entrances.iter().chain(shut_here.map(|gate| &gate.1)).any(near) {
                list[ground].entrances.push(point);
            }
        }
        Self { list, index }
    }

    pub fn of(&self, id: OsmId) -> Option<&Ground> {
        self.list.binary_search_by_key(&id, |ground| ground.id).ok().map(|index| &self.list[index])
    }

    /// The largest grounds around a point, so that a building's campus wins over the building.
    pub fn around(&self, point: Point) -> Option<&Ground> {
        let near = self.index.overlapping(Rect::around([&point])).map(|index| &self.list[index]);
        near.filter(|ground| ground.area.contains(point))
            .max_by(|a, b| a.area.size.total_cmp(&b.area.size).then(a.id.cmp(&b.id)))
    }

    pub fn site_at(&self, position: LonLat, frame: Frame) -> Site {
        let ground = self.around(frame.point(position));
        ground.map_or_else(|| Site::new(position), |ground| ground.site(position, frame))
    }
}

/// Where a path enters an area, or leads up to its outline. One that only runs along it has none.
fn entries(line: &[Point], area: &Area) -> Vec<Point> {
    let on_fence = |point| area.distance_to_outline(point) <= Site::FENCE_WIDTH;
    let mut entries = Vec::new();
    for pair in line.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let probe = 3.0 * Site::FENCE_WIDTH / from.distance(to).max(1e-3);
        for t in area.crossings(from, to) {
            let mut either_side =
                [t - probe, t + probe].into_iter().map(|t| from.toward(to, t.clamp(0.0, 1.0)));
            if either_side.any(|point| area.contains(point) && !on_fence(point)) {
                entries.push(from.toward(to, t));
            }
        }
    }
    let last = line.len() - 1;
    for (end, before) in [(line[0], line[1]), (line[last], line[last - 1])] {
        if area.bounds().grown(Site::FENCE_WIDTH).contains(end)
            && on_fence(end)
            && !on_fence(before)
        {
            entries.push(end);
        }
    }
    entries
}
