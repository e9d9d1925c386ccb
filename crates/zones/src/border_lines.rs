//! What a border runs along, and how much it is charged for that.

use catchment_model::{BorderKind, Landmark, LandmarkKind, Water};
use catchment_spatial::{BoxTree, Regions};
use catchment_units::LonLat;

use crate::Dwelling;
use crate::grid::{Grid, METERS_PER_STEP, Point};

/// In meters. A border this near to a line, and in its direction, runs along it.
const ALONG: f64 = 9.0;
/// The cosine of the widest angle between two that have one direction.
const PARALLEL: f64 = 0.7;
/// In meters. Further from any dwelling, a border troubles few people.
const AMONG_HOMES: f64 = 110.0;
const AWAY_FROM_HOMES: f64 = 0.25;

/// The lines of a map, ready to say which one a border follows.
pub struct BorderLines {
    pub(crate) grid: Grid,
    lines: Vec<Landmark>,
    /// Each with the number of its line.
    segments: Vec<([Point; 2], usize)>,
    index: BoxTree,
    waters: Regions,
    dwellings: BoxTree,
}

impl BorderLines {
    /// Adds the shores of the `waters` to the `lines`.
    pub fn new(mut lines: Vec<Landmark>, waters: &[Water], dwellings: &[Dwelling]) -> Self {
        for water in waters {
            let rings = [water.area.exterior()].into_iter().chain(water.area.interiors());
            lines.extend(rings.map(|ring| {
                let line = ring.coords().map(|at| [at.x, at.y].map(|it| (it * 1e6).round() as i32));
                Landmark::new(LandmarkKind::Shore, &water.name, line.collect())
            }));
        }
        let grid = Grid::around(dwellings.iter().map(|dwelling| dwelling.0));
        let mut segments = Vec::new();
        for (number, line) in lines.iter().enumerate() {
            let points: Vec<Point> =
                line.line.iter().map(|&at| grid.point(grid.position(at))).collect();
            let steps = points.windows(2).filter(|step| step[0] != step[1]);
            segments.extend(steps.map(|step| ([step[0], step[1]], number)));
        }
        let flat = |point: Point| grid.offset([0, 0], point);
        let (index, dwellings) = rayon::join(
            || BoxTree::new(segments.iter().map(|segment| segment.0.map(flat))),
            || BoxTree::new(dwellings.iter().map(|dwelling| [flat(grid.point(dwelling.0)); 2])),
        );
        let waters = Regions::of_parts(waters.iter().map(|water| &water.area).enumerate());
        Self { grid, lines, segments, index, waters, dwellings }
    }

    /// All that a border may run along.
    pub fn lines(&self) -> &[Landmark] {
        &self.lines
    }

    fn square(&self, middle: Point, meters: f64) -> [[f64; 2]; 2] {
        let [x, y] = self.grid.offset([0, 0], middle);
        [-meters, meters].map(|reach| [x + reach / METERS_PER_STEP, y + reach / METERS_PER_STEP])
    }

    /// The nearest line within so many `meters` that is `wanted`, given its direction there.
    pub(crate) fn nearest(
        &self,
        at: Point,
        meters: f64,
        wanted: impl Fn(&Landmark, [f64; 2]) -> bool,
    ) -> Option<&Landmark> {
        let mut best = (meters, usize::MAX);
        self.index.visit_overlapping(self.square(at, meters), |segment| {
            let ([from, to], line) = self.segments[segment];
            let ([x, y], [dx, dy]) = (self.grid.offset(from, at), self.grid.offset(from, to));
            let part = ((x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
            let apart =
                ((x - part * dx).powi(2) + (y - part * dy).powi(2)).sqrt() * METERS_PER_STEP;
            // A pavement or a towpath does not give a border its name.
            let handicap =
                if self.lines[line].kind == LandmarkKind::Path { 0.5 * meters } else { 0.0 };
            let rank = (handicap + 0.5 * apart, line);
            if apart <= meters && rank < best && wanted(&self.lines[line], [dx, dy]) {
                best = rank;
            }
        });
        self.lines.get(best.1)
    }

    /// What a short, straight stretch of border runs along, and the name of that.
    pub(crate) fn along(&self, ends: [Point; 2]) -> (BorderKind, &str) {
        let [dx, dy] = self.grid.offset(ends[0], ends[1]);
        let is_parallel = |_: &Landmark, [x, y]: [f64; 2]| {
            (x * dx + y * dy).powi(2) >= PARALLEL.powi(2) * (x * x + y * y) * (dx * dx + dy * dy)
        };
        match self.nearest(middle(ends), ALONG, is_parallel) {
            Some(line) => (BorderKind::Line(line.kind), &line.name),
            None if self.waters.at(self.grid.position(middle(ends))).is_some() => {
                (BorderKind::Water, "")
            }
            None => (BorderKind::OpenGround, ""),
        }
    }

    /// The meters of a straight border, each counted against one along a street among homes.
    pub(crate) fn charge(&self, ends: [LonLat; 2]) -> f64 {
        let of_step = |step: [Point; 2]| {
            let rate = match self.along(step).0 {
                BorderKind::Line(LandmarkKind::Street) => 1.0,
                BorderKind::Line(LandmarkKind::Path) => 1.5,
                BorderKind::Line(_) | BorderKind::Water => 0.5,
                BorderKind::OpenGround | BorderKind::OuterEdge => 20.0,
            };
            let is_among_homes =
                self.dwellings.any_overlapping(self.square(middle(step), AMONG_HOMES), |_| true);
            let meters = self.grid.distance(step[0], step[1]) * METERS_PER_STEP;
            meters * rate * if is_among_homes { 1.0 } else { AWAY_FROM_HOMES }
        };
        self.steps(ends).into_iter().map(of_step).sum()
    }

    /// A straight border in steps that are short enough to run along one thing.
    pub(crate) fn steps(&self, ends: [LonLat; 2]) -> Vec<[Point; 2]> {
        const STEP: f64 = 60.0;
        let line = ends.map(|end| [end.lon, end.lat].map(|degrees| (degrees * 1e6).round() as i32));
        self.grid.line(&line, STEP).windows(2).map(|step| [step[0], step[1]]).collect()
    }
}

fn middle([from, to]: [Point; 2]) -> Point {
    [from[0].midpoint(to[0]), from[1].midpoint(to[1])]
}
