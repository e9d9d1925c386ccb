//! Water, landmarks, localities and addresses, with their geometry.

use catchment_model::{Landmark, Locality, Scenery, Water};
use catchment_units::LonLat;
use geo::Simplify;
use geo::{BoundingRect, LineString};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::divides::{Divide, Lake};
use super::scan::MappedObjects;
use super::shapes::MapGeometry;
use super::sights::{HouseStreet, Sights};
use super::{Home, MappedRoads};
use crate::OsmId;
use crate::geometry::{Area, BoxIndex, Frame, Plane, Point, Rect, distances_along};
use crate::rules::{WayKind, WayLevel};

/// In square meters: the least lake that counts, and the least piece of a river's area.
const SIZEABLE: [f64; 2] = [10_000.0, 1000.0];
/// In meters. A lake that the extract has cut counts if the map has this much of its shore.
const LONG_SHORE: f64 = 3000.0;
/// Lines are simplified by this many degrees, about a meter and a half.
const DETAIL: f64 = 1.5e-5;

/// What a map has besides roads, homes and centers.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Surroundings {
    /// Its waters are the lakes and rivers that are whole, and it has no frame.
    pub scenery: Scenery,
    /// The coastline, and the shores of large lakes that the extract has cut. Land is on their left.
    pub coast: Vec<Vec<LonLat>>,
    /// A point on each street, if there is a coast. They tell land where the coast has gaps.
    pub dry_points: Vec<LonLat>,
    /// Those of points, of closed ways and of homes.
    pub addresses: Vec<Address>,
}

/// A street and a house number, of which one may be empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Address {
    /// Where it is.
    pub position: LonLat,
    /// The street's name.
    pub street: String,
    /// As the map has it, such as `12a`.
    pub house_number: String,
    /// False on an outline that is no home, such as that of a shop.
    pub may_be_of_a_home: bool,
}

impl Surroundings {
    pub(super) fn find(
        sights: Sights,
        found: &MappedObjects,
        shapes: &MapGeometry,
        roads: &MappedRoads,
        homes: &[Home],
    ) -> Self {
        let frame = shapes.nodes.frame;
        let node = |id| Some(frame.position(shapes.nodes.find(id)?.point));
        let mut scenery = Scenery::default();
        scenery.localities = (sights.localities.into_iter())
            .filter_map(|(id, kind, name)| Some(Locality::new(kind, name, node(id)?)))
            .collect();
        scenery.localities.sort_by_key(|locality| locality.kind);
        let needs_names =
            sights.streets_of_houses.iter().any(|it| matches!(it.1, HouseStreet::Road(_)));
        let named = roads.batches.iter().filter(|_| needs_names).flat_map(|batch| &batch.roads);
        let road_names: FxHashMap<i64, &str> =
            named.filter_map(|it| Some((it.way, it.name.as_deref()?))).collect();
        let street_of = |house: OsmId| {
            let place = sights.streets_of_houses.binary_search_by_key(&house, |it| it.0).ok()?;
            match &sights.streets_of_houses[place].1 {
                HouseStreet::Named(name) => Some(name.to_string()),
                HouseStreet::Road(way) => Some(road_names.get(way)?.to_string()),
            }
        };
        let address = |(id, street, house_number): (OsmId, String, String)| {
            let street = if street.is_empty() { street_of(id).unwrap_or_default() } else { street };
            let home = homes.binary_search_by_key(&id, |home| home.id).map(|it| homes[it].position);
            let (position, may_be_of_a_home) = match (id, home) {
                (OsmId::Node(id), _) => (node(id)?, true),
                (_, Ok(position)) => (position, true),
                (OsmId::Way(way), _) => {
                    let corners = shapes.stretches(way).into_iter().flatten();
                    let outline: LineString =
                        corners.map(|it| frame.position(it)).map(|it| (it.lon, it.lat)).collect();
                    let middle = outline.bounding_rect()?.center();
                    (LonLat { lon: middle.x, lat: middle.y }, false)
                }
                _ => return None,
            };
            Some(Address { position, street, house_number, may_be_of_a_home })
        };
        let addresses = sights.addresses.into_iter().filter_map(address).collect();

        let landmarks = sights.landmarks.par_iter().flat_map_iter(|(way, kind, name)| {
            let lines =
                shapes.stretches(*way).into_iter().flat_map(|line| in_millionths(&line, frame));
            lines.map(move |line| Landmark::new(*kind, name, line))
        });
        scenery.landmarks = landmarks.collect();
        scenery.landmarks.sort_by_key(|landmark| landmark.kind);

        let lakes: Vec<_> =
            found.lakes.par_iter().map(|(_, lake)| whole_lake(lake, shapes).ok_or(lake)).collect();
        let cut: Vec<&Lake> =
            lakes.iter().filter_map(|lake| lake.as_ref().err().copied()).collect();
        scenery.waters = lakes.into_iter().flatten().flatten().collect();

        let coastline = found.divides.par_iter().filter(|way| way.1 == Divide::Shore);
        let mut coast: Vec<_> = coastline.flat_map_iter(|way| shapes.stretches(way.0)).collect();
        let banks: Vec<_> = cut.into_iter().flat_map(|lake| long_shore(lake, shapes)).collect();
        let dry = if coast.is_empty() && banks.is_empty() { Vec::new() } else { dry_points(roads) };
        coast.extend(with_land_on_the_left(banks, &dry));
        Self {
            scenery,
            coast: coast.par_iter().map(|line| simplified(line, frame)).collect(),
            dry_points: dry.into_iter().map(|point| frame.position(point)).collect(),
            addresses,
        }
    }
}

fn simplified(line: &[Point], frame: Frame) -> Vec<LonLat> {
    let line: geo::LineString =
        line.iter().map(|point| [f64::from(point.x), f64::from(point.y)]).collect();
    let corner = |at: geo::Coord| frame.position(Point { x: at.x as i32, y: at.y as i32 });
    line.simplify(DETAIL * 1e7).into_iter().map(corner).collect()
}

/// The line in pieces that do not cross the 180th meridian.
pub(super) fn in_millionths(line: &[Point], frame: Frame) -> Vec<Vec<[i32; 2]>> {
    let millionths = |at: &LonLat| [at.lon, at.lat].map(|degrees| (degrees * 1e6).round() as i32);
    let line = simplified(line, frame);
    let pieces = line.chunk_by(|one, next| (one.lon - next.lon).abs() < 180.0);
    pieces
        .filter(|piece| piece.len() > 1)
        .map(|piece| piece.iter().map(millionths).collect())
        .collect()
}

/// `None` if the extract has cut its outline. A small one has no polygons.
fn whole_lake(lake: &Lake, shapes: &MapGeometry) -> Option<Vec<Water>> {
    let mut rings = shapes.rings(&lake.outer)?;
    rings.extend(shapes.rings(&lake.inner).unwrap_or_default());
    let area = Area::new(rings).filter(|area| area.size >= SIZEABLE[usize::from(lake.is_river)]);
    let polygons = area.into_iter().flat_map(|area| area.to_polygons(shapes.nodes.frame));
    Some(polygons.map(|polygon| Water::new(&lake.name, polygon.simplify(DETAIL))).collect())
}

fn long_shore(lake: &Lake, shapes: &MapGeometry) -> Vec<Vec<Point>> {
    let lines: Vec<_> = lake.outer.iter().flat_map(|&way| shapes.stretches(way)).collect();
    let length: f64 = lines.iter().filter_map(|line| distances_along(line).last()).sum();
    if length >= LONG_SHORE { lines } else { Vec::new() }
}

fn dry_points(roads: &MappedRoads) -> Vec<Point> {
    let streets = roads.lines().filter(|(road, _)| {
        road.rule.kind >= WayKind::Residential && road.rule.setting == WayLevel::Ground
    });
    streets.map(|(_, line)| line[line.len() / 2]).collect()
}

/// A lake's outline may run either way, so the side with the nearest streets is taken for land.
/// A bank that leaves this in doubt is left out.
fn with_land_on_the_left(banks: Vec<Vec<Point>>, dry: &[Point]) -> Vec<Vec<Point>> {
    if banks.is_empty() {
        return banks;
    }
    let index = BoxIndex::new(dry.iter().map(|point| Rect::around([point])));
    let is_dry_on_the_left = |side: &[Point]| {
        let (plane, mut nearest) = (Plane::at(side[0].toward(side[1], 0.5)), None);
        index.search(&plane, f64::INFINITY, |point, reach| {
            let squared = plane.to_segment(dry[point], dry[point]).0;
            if squared < *reach {
                *reach = squared;
                nearest = Some(dry[point]);
            }
        });
        nearest.map(|point| point.side(side[0], side[1]) > 0.0)
    };
    let oriented = |mut bank: Vec<Point>| {
        let sides = bank.windows(2).step_by(bank.len().div_ceil(100));
        let votes: Vec<bool> = sides.filter_map(is_dry_on_the_left).collect();
        let left = votes.iter().filter(|&&is_left| is_left).count();
        let right = votes.len() - left;
        if right > left {
            bank.reverse();
        }
        (left.max(right) > 2 * left.min(right)).then_some(bank)
    };
    banks.into_iter().filter_map(oriented).collect()
}
