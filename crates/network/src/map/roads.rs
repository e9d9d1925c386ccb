//! The roads with their geometry.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use catchment_model::Notice;
use catchment_model::notice;
use catchment_units::LonLat;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::focus::Focus;
use super::nodes::{MapNode, NodeIndex};
use super::scan::{MappedObjects, Restriction, RoadRelation, RoadWay, Via};
use super::shapes::MapGeometry;
use crate::OsmId;
use crate::geometry::{BoxIndex, Frame, Measured, Point, Rect, distances_along};
use crate::rules::{NodeRule, WayKind, WayLevel, WayRule};

/// A stretch of street, about 50 m long, that stands in for the people along it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StreetPoint {
    /// The street. It may have several points, which follow each other in the list.
    pub way: OsmId,
    /// The middle of the stretch.
    pub position: LonLat,
    /// Its length in meters.
    pub weight: f64,
    /// Where a house would stand on each side of it.
    pub sides: [LonLat; 2],
}

const STREET_POINT_SPACING: f64 = 50.0;
/// In meters from the middle of a street.
const SETBACK: f64 = 10.0;

/// A way, or one part of a way that the extract cut up. It has two or more points.
pub struct Road {
    pub way: i64,
    pub rule: WayRule,
    pub name: Option<Arc<str>>,
    pub span: Range<usize>,
}

/// Roads that follow each other by id. Their spans index the two other lists.
#[derive(Default)]
pub struct RoadBatch {
    pub roads: Vec<Road>,
    pub points: Vec<Point>,
    pub nodes: Vec<NodeIndex>,
    cut_short: usize,
}

/// The roads of all modes; those closed to the profile's mode have no access.
pub struct MappedRoads {
    pub batches: Vec<RoadBatch>,
    pub node_count: usize,
    pub node_rules: FxHashMap<NodeIndex, NodeRule>,
    /// With the index of each one's via node.
    pub restrictions: Vec<(NodeIndex, Restriction)>,
    /// Those whose via is one or more ways.
    pub way_restrictions: Vec<Restriction>,
}

impl MappedRoads {
    pub fn new(
        mut ways: Vec<RoadWay>,
        found: &MappedObjects,
        shapes: &MapGeometry,
        focus: Option<&Focus>,
        notices: &mut Vec<Notice>,
    ) -> Self {
        add_members(&mut ways, &found.road_relations, shapes);
        let batches: Vec<_> =
            ways.par_chunks(1024).map(|ways| RoadBatch::new(ways, shapes, focus)).collect();
        if let count @ 1.. = batches.iter().map(|batch| batch.cut_short).sum::<usize>() {
            notices.push(notice!(
                catchment_model::Kind::IncompleteMap,
                "The map lacks some nodes of {count} of its roads, as happens at the edge of an \
                 extract. The parts that it has are used.",
                count
            ));
        }

        let node_rules =
            found.node_rules.iter().filter_map(|&(id, rule)| Some((shapes.nodes.find(id)?, rule)));
        let node_rules = share_signals(node_rules.collect());
        let restrictions = found.restrictions.iter().filter_map(|it| match it.via {
            Via::Node(via) => Some((shapes.nodes.find(via)?.index, it.clone())),
            Via::Ways(_) => None,
        });
        let through_ways = found.restrictions.iter().filter(|it| matches!(it.via, Via::Ways(_)));
        Self {
            batches,
            node_count: shapes.nodes.count,
            node_rules,
            restrictions: restrictions.collect(),
            way_restrictions: through_ways.cloned().collect(),
        }
    }

    /// Each road with its points.
    pub fn lines(&self) -> impl ParallelIterator<Item = (&Road, &[Point])> {
        self.batches.par_iter().flat_map_iter(RoadBatch::lines)
    }

    /// `None` if there are no roads on land.
    pub fn bounds(&self) -> Option<Rect> {
        let on_land = self.lines().filter(|(road, _)| road.rule.setting != WayLevel::Ferry);
        on_land
            .map(|(_, line)| Rect::around(line))
            .reduce_with(|a, b| Rect::around([&a.min, &a.max, &b.min, &b.max]))
    }

    pub fn points(&self, kinds: RangeInclusive<WayKind>, frame: Frame) -> Vec<StreetPoint> {
        let wanted =
            |rule: &WayRule| kinds.contains(&rule.kind) && rule.setting == WayLevel::Ground;
        let of_batch = |batch: &RoadBatch| {
            let (mut along, mut found) = (Vec::new(), Vec::new());
            for (road, points) in batch.lines().filter(|(road, _)| wanted(&road.rule)) {
                along.clear();
                along.extend(distances_along(points).map(|meters| meters as f32));
                let line = Measured { points, along: &along };
                let stations = line.stations(STREET_POINT_SPACING);
                let (way, weight) =
                    (OsmId::Way(road.way), f64::from(line.length()) / stations.len() as f64);
                let point = |at| {
                    let (segment, middle) = line.locate(at);
                    let sides = middle.beside([points[segment], points[segment + 1]], SETBACK);
                    StreetPoint {
                        way,
                        position: frame.position(middle),
                        weight,
                        sides: sides.map(|it| frame.position(it)),
                    }
                };
                found.extend(stations.filter(|_| weight > 0.0).map(point));
            }
            found
        };
        self.batches.par_iter().map(of_batch).collect::<Vec<_>>().concat()
    }
}

/// A large junction is mapped with a signal on each arm or carriageway. A trip passes two of them
/// and waits once, so each gets half the delay.
fn share_signals(rules: Vec<(MapNode, NodeRule)>) -> FxHashMap<NodeIndex, NodeRule> {
    const ONE_JUNCTION: f64 = 50.0;
    let signals: Vec<Point> =
        rules.iter().filter(|it| it.1.is_two_way_signal).map(|it| it.0.point).collect();
    let index = BoxIndex::new(signals.iter().map(|signal| Rect::around([signal])));
    let has_a_twin = |point: Point| {
        let is_twin = |other: usize| {
            signals[other] != point && signals[other].distance(point) <= ONE_JUNCTION
        };
        index.any_overlapping(Rect::around([&point]).grown(ONE_JUNCTION), is_twin)
    };
    let shared = |(MapNode { index, point }, mut rule): (MapNode, NodeRule)| {
        if rule.is_two_way_signal && has_a_twin(point) {
            rule.delay = rule.delay.map(|seconds| seconds / 2.0);
        }
        (index, rule)
    };
    rules.into_iter().map(shared).collect()
}

/// `None` beyond the range of real ferries, where hours and minutes were probably mixed up.
fn scheduled_speed(meters: f64, seconds: f32) -> Option<[f32; 2]> {
    let speed = meters as f32 / seconds * 3.6;
    (0.2..=120.0).contains(&speed).then_some([speed; 2])
}

/// Gives the ways of squares and ferry routes what only their relations say.
fn add_members(ways: &mut Vec<RoadWay>, relations: &[RoadRelation], shapes: &MapGeometry) {
    let mut members = BTreeMap::<i64, (RoadWay, bool)>::new();
    for RoadRelation { road, members: ids } in relations {
        let mut rule = road.rule;
        let scheduled = rule.duration.take().and_then(|seconds| {
            scheduled_speed(
                ids.iter().map(|&way| shapes.length(way)).sum::<Option<f64>>()?,
                seconds,
            )
        });
        rule.speed = scheduled.unwrap_or(rule.speed);
        for &id in ids {
            // Of the routes that share a way, the one that is most open to this mode counts.
            if members.get(&id).is_none_or(|(other, _)| other.rule.access < rule.access) {
                members.insert(
                    id,
                    (RoadWay { id, rule, name: road.name.clone() }, scheduled.is_some()),
                );
            }
        }
    }
    let tagged = ways.len();
    for (id, (member, is_scheduled)) in members {
        let Ok(place) = ways[..tagged].binary_search_by_key(&id, |way| way.id) else {
            ways.push(member);
            continue;
        };
        let (own, route) = (&mut ways[place].rule, member.rule);
        if own.setting == WayLevel::Ferry && route.setting == WayLevel::Ferry {
            if is_scheduled && own.duration.is_none() {
                own.speed = route.speed;
            }
            if !own.states_access {
                own.access =
                    [0, 1].map(|direction| own.access[direction].min(route.access[direction]));
            }
        }
    }
    if ways.len() > tagged {
        ways.sort_by_key(|way| way.id);
    }
}

impl RoadBatch {
    fn new(ways: &[RoadWay], shapes: &MapGeometry, focus: Option<&Focus>) -> Self {
        let (mut batch, mut nodes) = (Self::default(), Vec::new());
        let lines = shapes.lines(ways.iter().map(|way| way.id));
        let count = lines.iter().map(<[_]>::len).sum();
        batch.roads.reserve_exact(ways.len());
        batch.points.reserve_exact(count);
        batch.nodes.reserve_exact(count);
        for (way, line) in ways.iter().zip(lines.iter()) {
            line.clone_into(&mut nodes);
            let is_whole = nodes.iter().all(Option::is_some);
            batch.cut_short += usize::from(
                !is_whole
                    && focus.is_none_or(|focus| {
                        nodes.iter().flatten().any(|node| focus.contains(node.point))
                    }),
            );
            nodes.dedup();
            // A gap is never bridged: the road may go anywhere while it is off the map.
            for part in nodes.split(Option::is_none).filter(|part| part.len() >= 2) {
                let start = batch.points.len();
                batch.nodes.extend(part.iter().flatten().map(|node| node.index));
                batch.points.extend(part.iter().flatten().map(|node| node.point));
                let mut rule = way.rule;
                if let Some(seconds) = rule.duration.filter(|_| is_whole) {
                    let meters = distances_along(&batch.points[start..]).last().unwrap_or(0.0);
                    rule.speed = scheduled_speed(meters, seconds).unwrap_or(rule.speed);
                }
                let span = start..batch.points.len();
                batch.roads.push(Road { way: way.id, rule, name: way.name.clone(), span });
            }
        }
        batch
    }

    fn lines(&self) -> impl Iterator<Item = (&Road, &[Point])> {
        self.roads.iter().map(|road| (road, &self.points[road.span.clone()]))
    }
}
