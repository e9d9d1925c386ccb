//! Lines that the leg between a point and its road may not cross.

use std::cell::RefCell;

use super::avoid::Avoid;
use crate::geometry::{BoxIndex, Point, Rect, crossing};
use crate::map::Divide;

/// How hard something is to cross. A view that minds one of these minds the later ones too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Firmness {
    Fence,
    Wall,
    /// Railways, motorways and cliffs.
    Land,
    /// And shapes to avoid.
    Water,
}

pub struct Obstacles {
    lines: Vec<(Divide, Vec<Point>)>,
    /// A line and the first point of a few of its segments.
    runs: Vec<(u32, u32)>,
    index: BoxIndex,
}

const RUN: usize = 16;
/// In meters. A road this near to a wall or a cliff runs along it, on no particular side.
const ALONGSIDE: f64 = 0.5;
/// From this far out, someone on stilts or in a raster cell on the coast gets to the land.
const OFFSHORE: f64 = 200.0;

/// What is in the way from one point.
pub struct Sightlines<'a> {
    obstacles: &'a Obstacles,
    from: Point,
    minds: Firmness,
    /// Otherwise a shore stops nobody who leaves the water, or an area to avoid.
    minds_open_water: bool,
    /// What hid one point is likely to hide the next. The latest comes first.
    in_the_way: RefCell<Vec<(Divide, [Point; 2])>>,
}

impl Obstacles {
    pub fn new(divides: &[(Divide, Vec<Point>)], avoid: &Avoid) -> Self {
        let rings = avoid.areas.iter().flat_map(|area| area.rings());
        let mut lines = divides.to_vec();
        lines.extend(rings.map(|ring| (Divide::Shore, ring.clone())));
        lines.extend(avoid.lines.iter().map(|line| (Divide::Bank, line.clone())));
        let mut runs = Vec::new();
        for ((_, points), line) in lines.iter().zip(0..) {
            runs.extend(
                (0..points.len().saturating_sub(1) as u32).step_by(RUN).map(|start| (line, start)),
            );
        }
        let index = BoxIndex::new(runs.iter().map(|&run| Rect::around(points_of(&lines, run).1)));
        Self { lines, runs, index }
    }

    pub fn view_from(&self, from: Point, minds: Firmness) -> Sightlines<'_> {
        Sightlines {
            obstacles: self,
            from,
            minds,
            minds_open_water: false,
            in_the_way: RefCell::default(),
        }
    }

    /// For a long walk, which cannot start far out on the water.
    pub fn view_overland(&self, from: Point) -> Sightlines<'_> {
        Sightlines { minds_open_water: true, ..self.view_from(from, Firmness::Land) }
    }

    /// Whether anything as firm as `minds` may.
    pub fn may_reach_into(&self, bounds: Rect, minds: Firmness) -> bool {
        self.index.any_overlapping(bounds, |run| {
            let (divide, points) = points_of(&self.lines, self.runs[run]);
            firmness(divide) >= minds && points.windows(2).any(|it| Rect::around(it).meets(bounds))
        })
    }

    /// Each side of the lines that no walk overland crosses, and whether that is a shore.
    pub fn barriers(&self) -> impl Iterator<Item = ([Point; 2], bool)> {
        let lines = self.lines.iter().filter(|line| firmness(line.0) >= Firmness::Land);
        lines.flat_map(|(divide, points)| {
            points.windows(2).map(|side| ([side[0], side[1]], *divide == Divide::Shore))
        })
    }

    pub fn rivers(&self) -> Vec<&[Point]> {
        self.lines.iter().filter(|line| line.0 == Divide::River).map(|line| &line.1[..]).collect()
    }
}

impl Sightlines<'_> {
    /// Whether the straight way to a point is clear.
    pub fn is_clear(&self, to: Point) -> bool {
        const REMEMBERED: usize = 8;
        let mut known = self.in_the_way.borrow_mut();
        if let Some(place) = known.iter().position(|&(divide, side)| self.blocks(divide, side, to))
        {
            known[..=place].rotate_right(1);
            return false;
        }
        let Obstacles { lines, runs, index } = self.obstacles;
        !index.any_overlapping(Rect::around([&self.from, &to]), |run| {
            let (divide, points) = points_of(lines, runs[run]);
            if firmness(divide) < self.minds {
                return false;
            }
            let mut sides = points.windows(2).map(|pair| [pair[0], pair[1]]);
            let Some(side) = sides.find(|&side| self.blocks(divide, side, to)) else {
                return false;
            };
            known.truncate(REMEMBERED);
            known.insert(0, (divide, side));
            true
        })
    }

    #[inline]
    fn blocks(&self, divide: Divide, [a, b]: [Point; 2], to: Point) -> bool {
        crossing(self.from, to, a, b).is_some_and(|t| {
            let meters = || self.from.distance(to);
            let stops_us = match divide {
                Divide::Shore => {
                    self.from.side(a, b) > 0.0 || self.minds_open_water && t * meters() > OFFSHORE
                }
                Divide::River | Divide::Bank => true,
                _ => (1.0 - t) * meters() > ALONGSIDE,
            };
            t > 0.0 && t < 1.0 && stops_us
        })
    }
}

fn firmness(divide: Divide) -> Firmness {
    match divide {
        Divide::River | Divide::Shore | Divide::Bank => Firmness::Water,
        Divide::Track | Divide::Cliff => Firmness::Land,
        Divide::Wall => Firmness::Wall,
        Divide::Fence => Firmness::Fence,
    }
}

fn points_of(lines: &[(Divide, Vec<Point>)], (line, start): (u32, u32)) -> (Divide, &[Point]) {
    let (divide, points) = &lines[line as usize];
    (*divide, &points[start as usize..points.len().min(start as usize + RUN + 1)])
}
