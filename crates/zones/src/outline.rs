//! An outline that hugs the inhabited streets.

use catchment_units::{Meters, rounded};
use geo::{Coord, LineString, Simplify};
use rayon::prelude::*;

use crate::grid::{Grid, METERS_PER_STEP, Point, Rings};
use crate::raster::{Bitmap, COLUMNS_PER_ROW};
use crate::{Seed, SiteKind};

// All lengths are in rows of the raster, whose height follows from the margin.
const MARGIN: i32 = 4;
/// Bays narrower than twice this are filled, within each island.
const BAY: i32 = 4 * MARGIN;
/// Holes smaller than a square of this side are filled.
const HOLE: i32 = 30 * MARGIN;
/// A street counts as inhabited up to this many margins from a home or center.
const STREET_REACH: i32 = 12;

pub fn around(grid: Grid, sites: &[Seed], points: &[Point], margin: Meters) -> Rings {
    let Some(&origin) = points.first() else { return Rings::new() };
    let height = margin.0.clamp(10.0, 100_000.0) / METERS_PER_STEP / f64::from(MARGIN);
    let width = height / f64::from(COLUMNS_PER_ROW);
    let cell = |point: Point| {
        let [x, y] = grid.offset(origin, point);
        [rounded(x / width) as i32, rounded(y / height) as i32]
    };
    let dots = |cells: &mut dyn Iterator<Item = [i32; 2]>| {
        let mut runs: Vec<_> = cells.map(|[column, row]| (row, (column, column))).collect();
        runs.dedup();
        Bitmap::new(runs)
    };
    let coarse = |cell: [i32; 2]| cell.map(|coordinate| coordinate.div_euclid(MARGIN));
    let cells = || sites.iter().zip(points).map(|(site, &point)| (site.kind, cell(point)));

    let mut homes = cells().filter(|site| site.0 != SiteKind::Filler).map(|site| coarse(site.1));
    let inhabited = dots(&mut homes).grown(STREET_REACH);
    let mut kept = cells().map(|site| site.1).filter(|&cell| inhabited.contains(coarse(cell)));
    let islands = dots(&mut kept).grown(MARGIN).pieces();
    let closed: Vec<_> = islands.par_iter().map(|island| island.closed(BAY)).collect();
    let land =
        Bitmap::new(closed.iter().flat_map(Bitmap::runs).collect()).without_small_holes(HOLE);

    let to_grid = |ring: &Vec<[i32; 2]>| {
        let closed = ring.iter().chain(&ring[..1]);
        let ring: LineString =
            closed.map(|&[x, y]| [f64::from(x) * width, f64::from(y) * height]).collect();
        let on_grid = ring.simplify(height / 4.0).into_iter().map(|Coord { x, y }| {
            let north = (origin[1] + y as i32).clamp(-90_000_000, 90_000_000);
            [origin[0] + (x / grid.aspect) as i32, north]
        });
        on_grid.collect()
    };
    land.rings().par_iter().map(to_grid).collect()
}
