//! Lines that the leg between a point and its road may not cross.

use std::cell::Cell;

use super::avoid::Avoid;
use crate::geometry::{BoxIndex, Point, Rect, crossing};
use crate::map::Water;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    River,
    Line,
    /// Stops crossings from its left only. So someone on stilts, or in an area to avoid, gets out.
    Shore,
}

pub struct Obstacles {
    lines: Vec<(Sort, Vec<Point>)>,
    /// A line and the first point of a few of its segments.
    runs: Vec<(u32, u32)>,
    index: BoxIndex,
}

const RUN: usize = 16;

impl Obstacles {
    pub fn new(waters: &[(Water, Vec<Point>)], avoid: &Avoid) -> Self {
        let waters = waters.iter().map(|(water, line)| {
            (if *water == Water::River { Sort::River } else { Sort::Shore }, line)
        });
        let rings =
            avoid.areas.iter().flat_map(|area| area.rings()).map(|ring| (Sort::Shore, ring));
        let all = waters.chain(rings).chain(avoid.lines.iter().map(|line| (Sort::Line, line)));
        let lines: Vec<_> = all.map(|(sort, line)| (sort, line.clone())).collect();
        let mut runs = Vec::new();
        for ((_, points), line) in lines.iter().zip(0..) {
            runs.extend(
                (0..points.len().saturating_sub(1) as u32).step_by(RUN).map(|start| (line, start)),
            );
        }
        let index = BoxIndex::new(runs.iter().map(|&run| Rect::around(points_of(&lines, run).1)));
        Self { lines, runs, index }
    }

    /// A test of whether the straight way from `from` to a point is clear.
    pub fn view_from(&self, from: Point) -> impl Fn(Point) -> bool {
        // What hid one point is likely to hide the next.
        let last_in_the_way = Cell::new(None);
        move |to| {
            let is_in_the_way = |run: usize| {
                let (sort, points) = points_of(&self.lines, self.runs[run]);
                let blocks = points.windows(2).any(|pair| {
                    crossing(from, to, pair[0], pair[1]).is_some_and(|t| t > 0.0 && t < 1.0)
                        && (sort != Sort::Shore || from.side(pair[0], pair[1]) > 0.0)
                });
                if blocks {
                    last_in_the_way.set(Some(run));
                }
                blocks
            };
            !last_in_the_way.get().is_some_and(is_in_the_way)
                && !self.index.any_overlapping(Rect::around([&from, &to]), is_in_the_way)
        }
    }

    pub fn rivers(&self) -> Vec<&[Point]> {
        self.lines.iter().filter(|line| line.0 == Sort::River).map(|line| &line.1[..]).collect()
    }
}

fn points_of(lines: &[(Sort, Vec<Point>)], (line, start): (u32, u32)) -> (Sort, &[Point]) {
    let (sort, points) = &lines[line as usize];
    (*sort, &points[start as usize..points.len().min(start as usize + RUN + 1)])
}
