//! Shows that the roads left out around a district change no cost between its places.
//!
//! A trip that touches a doubtful edge costs at least `out(home) + in(center)`: the least cost from
//! the home to where the doubt begins, and from where it ends to the center. Nothing is assumed of
//! the roads and ferries beyond. Another trip goes by way of one central node, the *pivot*, for
//! `to_pivot(home) + from_pivot(center)`. If that is less for every pair, then no best trip touches
//! a doubtful edge, here or on the whole map. It is less for every pair if
//!
//! ```text
//! max over homes (to_pivot - out) + max over centers (from_pivot - in) < 0
//! ```
//!
//! So four searches settle all pairs, whatever the prices, the rules and the plan are.

use catchment_units::LonLat;
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, Reversed};
use rayon::prelude::*;

use super::edges::Edge;
use super::ground::{discs, is_away};
use super::open_ground::OpenGround;
use super::shared::{Shared, is_on_earth};
use super::snap::Spot;
use crate::Site;
use crate::geometry::{Frame, Point, Rect};
use crate::map::{District, Window, is_in};
use crate::rules::{Access, WayKind, WayLevel};

/// In meters: how much further than its road the search for a spot may look.
const LOOKS_BEYOND: f64 = 500.0;
/// No slope makes a way more than this many times as fast.
const FASTEST_DESCENT: f64 = 2.5;

/// The two terms of the test. Minus infinity stands for no way out, or none in.
pub struct Rim {
    window: Window,
    /// For each edge, at least `to_pivot - out` and `from_pivot - in` of any spot on it.
    excess: Vec<[f64; 2]>,
    /// The first of those over the district's streets, by which zones are drawn.
    of_streets: Option<f64>,
}

impl Rim {
    pub fn new(network: &Shared, window: &Window) -> Self {
        let (edges, lanes) = (&network.edges, &network.lanes);
        let [out, into] = distances_to_doubt(network, window);
        let least = |costs: &[f64], edge: &Edge| {
            costs[edge.ends[0] as usize].min(costs[edge.ends[1] as usize])
        };
        let is_ours = |edge: &Edge| {
            edge.is_open()
                && matches!(edge.setting, WayLevel::Ground | WayLevel::Bridge)
                && edges
                    .line(edge)
                    .points
                    .iter()
                    .any(|&point| is_in(network.focus.as_deref(), point))
        };
        let ours: Vec<usize> = (0..edges.list.len())
            .into_par_iter()
            .filter(|&edge| is_ours(&edges.list[edge]))
            .collect();
        let with_a_way_out =
            ours.iter().copied().filter(|&edge| least(&out, &edges.list[edge]).is_finite());
        let [to_pivot, from_pivot] = match pivot(network, with_a_way_out.collect()) {
            Some(pivot) => to_and_from(&lanes.graph, pivot.into(), |arc| {
                u64::from(arc.travel) + u64::from(arc.delay)
            }),
            None => [(); 2].map(|()| vec![f64::INFINITY; lanes.graph.node_count()]),
        };

        let excess = edges.list.iter().zip(0..).map(|(edge, index)| {
            let first_lanes =
                (0..2).filter_map(|d| lanes.of(index, d).next()).map(|lane| lanes.get(lane));
            let leaving = first_lanes
                .map(|it| f64::from(it.travel) + f64::from(it.delay) + to_pivot[it.head as usize]);
            let all_lanes = (0..2).flat_map(|d| lanes.of(index, d)).map(|lane| lanes.get(lane));
            let arriving = all_lanes.map(|it| from_pivot[it.tail as usize] + f64::from(it.travel));
            let beyond = |by_pivot: Option<f64>, by_rim: f64| match by_rim.is_finite() {
                true => by_pivot.unwrap_or(f64::INFINITY) - by_rim,
                false => f64::NEG_INFINITY,
            };
            [
                beyond(leaving.reduce(f64::min), least(&out, edge)),
                beyond(arriving.reduce(f64::min), least(&into, edge)),
            ]
        });
        let excess: Vec<_> = excess.collect();
        let sure = |&edge: &usize| (!edges.list[edge].is_doubtful).then_some(excess[edge][0]);
        let of_streets =
            ours.iter().try_fold(f64::NEG_INFINITY, |most, edge| Some(most.max(sure(edge)?)));
        Self { window: window.clone(), excess, of_streets }
    }

    pub fn wider_district(
        &self,
        network: &Shared,
        centers: &[Site],
        people: &[LonLat],
        areas: &[geo::Rect],
    ) -> Option<District> {
        let has_room = |position: LonLat, meters: f64| {
            !is_on_earth(position)
                || self.window.room(network.frame.point(position)) > meters + LOOKS_BEYOND
        };
        // `None` where the spot itself could be another.
        let at_spot = |position, spot: Spot, term: usize| {
            let is_sure =
                has_room(position, spot.leg) && !network.edges.list[spot.edge as usize].is_doubtful;
            is_sure.then(|| self.excess[spot.edge as usize][term])
        };
        let off_road = |position, reach| has_room(position, reach).then_some(f64::NEG_INFINITY);
        let of_home = |&position: &LonLat| match network.spot(position) {
            Some(spot) => at_spot(position, spot, 0),
            None => off_road(position, network.farthest_home()),
        };
        let of_center = |site: &Site| match network.joins(site) {
            Ok(spots) => {
                spots.into_iter().map(|spot| at_spot(site.position, spot, 1)).reduce(worse)?
            }
            Err(_) => off_road(site.position, network.max_snap),
        };
        let of_homes = people.par_iter().map(of_home).reduce(|| self.of_streets, worse);
        let is_a_walker = |&&position: &&LonLat| {
            let spot = network.spot(position);
            let is_isolated =
                spot.is_some_and(|it| network.edges.list[it.edge as usize].is_isolated);
            network.open_ground != OpenGround::Never
                && is_on_earth(position)
                && (is_away(spot) || is_isolated)
        };
        let walkers: Vec<_> =
            people.par_iter().filter(is_a_walker).map(|&it| network.frame.point(it)).collect();
        let of_disc = |(middle, radius): (Point, f64)| {
            let bounds = Rect::around([&middle]).grown(radius + LOOKS_BEYOND);
            let roads = network.snapper.all_within(&network.edges, bounds, middle, |_| true);
            let position = network.frame.position(middle);
            roads
                .into_iter()
                .map(|hit| at_spot(position, hit.spot, 0))
                .fold(off_road(position, radius), worse)
        };
        let of_walkers = discs(network, walkers.into_iter()).into_par_iter().map(of_disc);
        let of_homes = of_walkers.reduce(|| of_homes, worse);
        let of_centers =
            centers.par_iter().map(of_center).reduce(|| Some(f64::NEG_INFINITY), worse);
        let costs_hold = of_homes.zip(of_centers).is_some_and(|(homes, centers)| {
            homes.min(centers) == f64::NEG_INFINITY || homes + centers < 0.0
        });

        let grounds = centers
            .iter()
            .flat_map(|site| site.grounds.iter().flatten())
            .flat_map(|it| it.exterior().coords());
        let corners =
            grounds.copied().chain(areas.iter().flat_map(|area| [area.min(), area.max()]));
        let needed = corners
            .map(|at| LonLat { lon: at.x, lat: at.y })
            .chain(centers.iter().map(|site| site.position));
        let outside = needed.filter(|&position| !has_room(position, 0.0));
        let outside: Vec<Point> =
            outside.map(|position| Frame::Greenwich.point(position)).collect();
        (!costs_hold || !outside.is_empty()).then(|| self.window.widened(outside))
    }
}

fn worse(one: Option<f64>, other: Option<f64>) -> Option<f64> {
    Some(one?.max(other?))
}

/// For each vertex, lower bounds on `out` and `in`. They leave out delays and restrictions.
fn distances_to_doubt(network: &Shared, window: &Window) -> [Vec<f64>; 2] {
    let edges = &network.edges;
    let doubt = edges.list.iter().flat_map(|edge| edge.ends).max().map_or(0, |last| last + 1);
    let mut graph = DiGraph::<(), u32>::new();
    (0..=doubt).for_each(|_| _ = graph.add_node(()));
    let mut add = |tail: u32, head: u32, cost| _ = graph.add_edge(tail.into(), head.into(), cost);
    for (edge, index) in edges.list.iter().zip(0..) {
        for direction in edge.directions() {
            let (tail, head) = (edge.ends[direction], edge.ends[1 - direction]);
            if !edge.is_doubtful {
                add(tail, head, network.lanes.get(network.lanes.of(index, direction).start).travel);
                continue;
            }
            // No unknown road can meet this one before its first node outside the window.
            let line = edges.line(edge);
            let mut outside =
                line.points.iter().zip(line.along).filter(|(point, _)| !window.holds(**point));
            let known = [
                outside.clone().next().map(|it| *it.1),
                outside.next_back().map(|it| edge.length - it.1),
            ];
            let gain = if network.hills.is_some() && edge.setting != WayLevel::Ferry {
                FASTEST_DESCENT
            } else {
                1.0
            };
            let cost = |end: usize| {
                let meters = f64::from(known[end].unwrap_or(0.0)) / gain;
                network.metric.of_travel(0.999 * meters, edge.speed[direction]).saturating_sub(1)
            };
            add(tail, doubt, cost(direction));
            add(doubt, head, cost(1 - direction));
        }
    }
    to_and_from(&graph, doubt.into(), |&cost| cost.into())
}

/// The least cost from each node to `node`, and from `node` to each.
fn to_and_from<W: Sync>(
    graph: &DiGraph<(), W>,
    node: NodeIndex,
    cost: fn(&W) -> u64,
) -> [Vec<f64>; 2] {
    let (to, from) = rayon::join(
        || dijkstra(Reversed(graph), node, None, |arc| cost(arc.weight())),
        || dijkstra(graph, node, None, |arc| cost(arc.weight())),
    );
    [to, from].map(|found| {
        let mut costs = vec![f64::INFINITY; graph.node_count()];
        found.into_iter().for_each(|(node, cost)| costs[node.index()] = cost as f64);
        costs
    })
}

/// A public node near the middle of `edges`, on a street if there is one.
fn pivot(network: &Shared, edges: Vec<usize>) -> Option<u32> {
    let list = &network.edges.list;
    let point = |edge: usize| network.edges.end_point(&list[edge], 0);
    let bounds = edges.iter().map(|&edge| point(edge)).fold(Rect::around([]), Rect::with);
    let middle = bounds.min.toward(bounds.max, 0.5);
    let open = |edge: usize| (0..2).find(|&d| list[edge].access[d] == Access::Open);
    let rank = |&edge: &usize| {
        (list[edge].kind < WayKind::Residential, point(edge).distance(middle) as u64)
    };
    let edge = edges
        .into_iter()
        .filter(|&edge| open(edge).is_some() && !list[edge].is_doubtful)
        .min_by_key(rank)?;
    Some(network.lanes.get(network.lanes.of(edge as u32, open(edge)?).start).tail)
}
