//! Water, tracks and walls: lines that nobody crosses on the way to a road.

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::shapes::MapGeometry;
use super::sights;
use crate::geometry::{Measured, Point, distances_along, signed_size};
use crate::rules::Tags;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Divide {
    River,
    /// Has the land on its left.
    Shore,
    /// A piece of a lake's outline, whose wet side is unknown.
    Bank,
    /// A railway, or a road that nobody may walk on.
    Track,
    Cliff,
    Wall,
    Fence,
}

/// In meters. A shorter wall can be walked round, and so can a closed one around a single plot.
const SHORT: f32 = 100.0;
const PLOT: f32 = 400.0;
/// This much of a wall to each side of a gate is as good as open.
const BESIDE_A_GATE: f32 = 25.0;
/// In square meters. Smaller water can be walked round.
const POND: f64 = 1000.0;

impl Divide {
    pub fn of(tags: Tags) -> Option<Self> {
        let of_tag = |tag: &(&str, &str)| match *tag {
            ("waterway", "river" | "canal" | "tidal_channel") if !tags.has("intermittent") => {
                Some(Self::River)
            }
            ("natural", "coastline") => Some(Self::Shore),
            ("natural", "cliff" | "arete") => Some(Self::Cliff),
            ("barrier", "wall" | "city_wall" | "retaining_wall" | "noise_barrier") => {
                Some(Self::Wall)
            }
            ("barrier", "fence") => Some(Self::Fence),
            (
                "railway",
                "rail" | "light_rail" | "subway" | "narrow_gauge" | "funicular" | "preserved",
            )
            | ("highway", "motorway" | "motorway_link")
            | ("motorroad", "yes") => Some(Self::Track),
            ("highway", "trunk" | "trunk_link") if tags.is("foot", "no") => Some(Self::Track),
            _ => None,
        };
        let divide = tags.0.iter().find_map(of_tag)?;
        let is_out_of_the_way = tags.has("tunnel")
            || divide == Self::Track
                && (["bridge", "embedded", "disused"].into_iter().any(|key| tags.has(key))
                    || matches!(tags.get("location"), Some("underground" | "overhead")));
        (!is_out_of_the_way).then_some(divide)
    }
}

/// Standing water, or a river drawn as an area.
pub struct Lake {
    pub outer: Vec<i64>,
    pub inner: Vec<i64>,
    pub name: String,
    pub is_river: bool,
}

impl Lake {
    pub fn new(outer: Vec<i64>, inner: Vec<i64>, tags: Tags) -> Self {
        let is_river =
            tags.has("waterway") || matches!(tags.get("water"), Some("river" | "canal" | "lock"));
        Self { outer, inner, name: sights::name(tags).to_owned(), is_river }
    }
}

pub fn is_lake(tags: Tags) -> bool {
    let is_water = |tag: &(&str, &str)| {
        matches!(
            *tag,
            ("natural", "water") | ("landuse", "reservoir") | ("waterway", "riverbank" | "dock")
        )
    };
    tags.0.iter().any(is_water)
        && !["intermittent", "seasonal", "tunnel", "covered"].into_iter().any(|key| tags.has(key))
        && !matches!(tags.get("water"), Some("stream" | "ditch" | "drain"))
}

pub type DivideLine = (Divide, Vec<Point>);

pub fn lines<'a>(
    ways: &[(i64, Divide)],
    lakes: impl ParallelIterator<Item = &'a Lake>,
    is_gate: impl Fn(i64) -> bool + Sync,
    shapes: &MapGeometry,
) -> Vec<DivideLine> {
    let has_an_end = |divide| matches!(divide, Divide::Cliff | Divide::Wall | Divide::Fence);
    let (walls, others): (Vec<_>, Vec<_>) = ways.iter().partition(|way| has_an_end(way.1));
    let open_lines = others.par_iter().flat_map_iter(|&(way, divide)| {
        shapes.stretches(way).into_iter().map(move |line| (divide, line))
    });
    let (mut lines, more) = rayon::join(
        || long_walls(&walls, &is_gate, shapes),
        || open_lines.chain(lakes.flat_map_iter(|lake| shores(lake, shapes))).collect::<Vec<_>>(),
    );
    lines.extend(more);
    lines
}

fn shores(lake: &Lake, shapes: &MapGeometry) -> Vec<DivideLine> {
    let (Some(outer), Some(inner)) = (shapes.rings(&lake.outer), shapes.rings(&lake.inner)) else {
        let pieces = lake.outer.iter().flat_map(|&way| shapes.stretches(way));
        return pieces.map(|line| (Divide::Bank, line)).collect();
    };
    if outer.iter().map(|ring| signed_size(ring).abs()).sum::<f64>() < POND {
        return Vec::new();
    }
    let shore = |mut ring: Vec<Point>, land_is_inside: bool| {
        if (signed_size(&ring) > 0.0) != land_is_inside {
            ring.reverse();
        }
        (Divide::Shore, ring)
    };
    let islands = inner.into_iter().map(|ring| shore(ring, true));
    outer.into_iter().map(|ring| shore(ring, false)).chain(islands).collect()
}

/// A wall from one end or gate to the next.
struct WallPiece {
    divide: Divide,
    points: Vec<Point>,
    along: Vec<f32>,
    ends_at_gate: [bool; 2],
}

/// The walls that are too long to walk round, counting those that they join end to end.
fn long_walls(
    walls: &[(i64, Divide)],
    is_gate: impl Fn(i64) -> bool + Sync,
    shapes: &MapGeometry,
) -> Vec<DivideLine> {
    let (mut pieces, lines) = (Vec::new(), shapes.lines(walls.iter().map(|wall| wall.0)));
    for (&(way, divide), line) in walls.iter().zip(lines.iter()) {
        let nodes = line.iter().zip(shapes.node_ids(way));
        let nodes: Vec<_> = nodes.map(|(node, id)| Some(((*node)?.point, is_gate(id)))).collect();
        for stretch in nodes.split(Option::is_none) {
            let stretch: Vec<_> = stretch.iter().flatten().collect();
            let mut start = 0;
            for end in (1..stretch.len()).filter(|&end| stretch[end].1 || end + 1 == stretch.len())
            {
                let points: Vec<_> = stretch[start..=end].iter().map(|node| node.0).collect();
                let along = distances_along(&points).map(|meters| meters as f32).collect();
                pieces.push(WallPiece {
                    divide,
                    points,
                    along,
                    ends_at_gate: [stretch[start].1, stretch[end].1],
                });
                start = end;
            }
        }
    }
    pieces.retain(|it| it.points.first() != it.points.last() || it.line().length() >= PLOT);

    let (mut joined, mut ending_at) = (UnionFind::new(pieces.len()), FxHashMap::default());
    for (index, piece) in pieces.iter().enumerate() {
        let ends = [piece.points[0], piece.points[piece.points.len() - 1]];
        for (end, _) in ends.into_iter().zip(piece.ends_at_gate).filter(|(_, is_gate)| !is_gate) {
            joined.union(index, *ending_at.entry((piece.divide, end)).or_insert(index));
        }
    }
    let (walls, mut lengths) = (joined.into_labeling(), vec![0.0; pieces.len()]);
    pieces.iter().zip(&walls).for_each(|(piece, &wall)| lengths[wall] += piece.line().length());
    let long = pieces.iter().zip(&walls).filter(|&(_, &wall)| lengths[wall] >= SHORT);
    long.filter_map(|(piece, _)| piece.clear_of_gates()).collect()
}

impl WallPiece {
    fn line(&self) -> Measured<'_> {
        Measured { points: &self.points, along: &self.along }
    }

    fn clear_of_gates(&self) -> Option<DivideLine> {
        let [start, end] =
            self.ends_at_gate.map(|is_gate| if is_gate { BESIDE_A_GATE } else { 0.0 });
        let end = self.line().length() - end;
        (start < end).then(|| (self.divide, self.line().between(start, end)))
    }
}
