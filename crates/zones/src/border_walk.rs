//! A walk round each zone, in steps that can be put into words.

use catchment_model::{BorderKind, BorderStep, Landmark, LandmarkKind, Zone, Zones};
use catchment_units::{CenterId, LonLat, Meters};
use geo::{Coord, Line, LineString, LinesIter};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::BorderLines;

/// In meters. A shorter step is only a corner, or the crossing of a road.
const SHORTEST: f64 = 30.0;
/// In meters: how near a line must be to give a corner its name.
const AT_THE_CORNER: f64 = 20.0;

/// The zone on the left of each side.
type Sides = FxHashMap<[[u64; 2]; 2], CenterId>;

fn key(from: Coord, to: Coord) -> [[u64; 2]; 2] {
    [from, to].map(|at| [at.x.to_bits(), at.y.to_bits()])
}

fn is_same_way(one: &BorderStep, other: &BorderStep) -> bool {
    // A street keeps its name where it becomes a main road.
    let is_same_line =
        one.along == other.along && (one.kind == other.kind || !one.along.is_empty());
    one.beyond == other.beyond && is_same_line
}

/// Adds `step` to the end of `steps`, as part of the last one if `is_part` says so.
fn extend(
    steps: &mut Vec<BorderStep>,
    step: BorderStep,
    is_part: impl Fn(&BorderStep, &BorderStep) -> bool,
) {
    match steps.last_mut().filter(|last| is_part(last, &step)) {
        Some(last) => {
            if last.length.0 < SHORTEST && step.length > last.length {
                last.kind = step.kind;
                last.along = step.along;
            }
            last.end = step.end;
            last.length.0 += step.length.0;
        }
        None => steps.push(step),
    }
}

impl BorderLines {
    /// The steps round all `zones`. Lakes inside a zone are left out.
    pub fn walk(&self, zones: &Zones) -> Vec<BorderStep> {
        let sides = zones.iter().flat_map(|zone| {
            zone.area.lines_iter().map(|side| (key(side.start, side.end), zone.center))
        });
        let sides: Sides = sides.collect();
        let of_zone = |zone: &Zone| {
            let mut rings = Vec::new();
            for part in &zone.area {
                rings.push(self.round(zone.center, part.exterior(), &sides));
                let holes =
                    part.interiors().iter().map(|hole| self.round(zone.center, hole, &sides));
                rings.extend(holes.filter(|steps| steps.iter().any(|step| step.beyond.is_some())));
            }
            let numbered = rings.into_iter().enumerate();
            numbered.flat_map(|(ring, steps)| {
                steps.into_iter().map(move |step| BorderStep { ring, ..step })
            })
        };
        zones.iter().as_slice().par_iter().flat_map_iter(of_zone).collect()
    }

    fn round(&self, center: CenterId, ring: &LineString, sides: &Sides) -> Vec<BorderStep> {
        let mut pieces = Vec::new();
        for Line { start, end } in ring.lines().collect::<Vec<_>>().into_iter().rev() {
            let beyond = sides.get(&key(end, start)).copied();
            for step in self.steps([end, start].map(|at| LonLat { lon: at.x, lat: at.y })) {
                let (kind, along) = match self.along(step) {
                    (BorderKind::Line(LandmarkKind::Shore), _) if beyond.is_none() => {
                        (BorderKind::Line(LandmarkKind::Shore), "")
                    }
                    _ if beyond.is_none() => (BorderKind::OuterEdge, ""),
                    found => found,
                };
                let [start, end] = step.map(|point| self.grid.position(point));

                let piece = BorderStep {
                    center,
                    ring: 0,
                    kind,
                    along: along.to_owned(),
                    from: String::new(),
                    to: String::new(),
                    start,
                    end,
                    beyond,
                    length: Meters(start.distance(end).0),
                };
                extend(&mut pieces, piece, is_same_way);
            }
        }
        // The walk starts where the neighbour changes, or else where the line does.
        let starts = |differs: &dyn Fn(&BorderStep, &BorderStep) -> bool| {
            let before = |place: usize| &pieces[(place + pieces.len() - 1) % pieces.len()];
            let corners = (0..pieces.len()).filter(|&place| differs(before(place), &pieces[place]));
            corners.max_by_key(|&place| {
                (pieces[place].beyond.is_some(), pieces[place].start.lat.to_bits())
            })
        };
        let first = starts(&|one, next| one.beyond != next.beyond)
            .or_else(|| starts(&|one, next| !is_same_way(one, next)));
        pieces.rotate_left(first.unwrap_or(0));

        let mut steps = Vec::new();
        for piece in pieces {
            extend(&mut steps, piece, |last, next| {
                let is_short = last.length.0.min(next.length.0) < SHORTEST;
                is_same_way(last, next) || is_short && last.beyond == next.beyond
            });
        }
        for place in 0..steps.len() {
            let [before, own, after] =
                [steps.len() - 1, 0, 1].map(|ahead| &steps[(place + ahead) % steps.len()]);
            let [from, to] =
                [self.corner(own.start, own, before), self.corner(own.end, own, after)];
            steps[place].from = from;
            steps[place].to = to;
        }
        steps
    }

    /// What stands `at` the end of the step `own`, where it meets the `other`.
    fn corner(&self, at: LonLat, own: &BorderStep, other: &BorderStep) -> String {
        // The other step may have begun with short stretches of something else.
        let is_other = |line: &Landmark, _| line.name == other.along;
        let is_named = !other.along.is_empty() && other.along != own.along;
        if is_named && self.nearest(self.grid.point(at), 2.0 * SHORTEST, is_other).is_some() {
            return other.along.clone();
        }
        let is_another = |line: &Landmark, _| !line.name.is_empty() && line.name != own.along;
        match (self.nearest(self.grid.point(at), AT_THE_CORNER, is_another), other.kind) {
            (Some(line), _) => line.name.clone(),
            (
                None,
                BorderKind::Line(
                    kind @ (LandmarkKind::Railway | LandmarkKind::River | LandmarkKind::Shore),
                ),
            ) if own.kind != other.kind => format!("the {}", kind.as_str()),
            _ => format!("the point {:.5}, {:.5}", at.lat, at.lon),
        }
    }
}
