//! The inhabited cells of a raster, and where they lie.

use std::ops::Range;

use catchment_model::Place;
use catchment_units::LonLat;
use geo::{BoundingRect, Coord, LineString, MultiPolygon, Polygon, Rect};
use rayon::prelude::*;

use crate::crs::Crs;
use crate::error::{Attempt, Unplaced};
use crate::geometry::{GeometryParts, wrap};

/// A rectangle of a raster's cells, counted from 0.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct CellWindow {
    pub rows: Range<u32>,
    pub columns: Range<u32>,
}

impl CellWindow {
    pub fn len(&self) -> u64 {
        self.rows.len() as u64 * self.columns.len() as u64
    }

    /// Where a cell comes among those of the window, row by row.
    pub fn index(&self, row: u32, column: u32) -> usize {
        (row - self.rows.start) as usize * self.columns.len()
            + (column - self.columns.start) as usize
    }

    /// The parts that are left when it is cut at the multiples of `height` and of `width`.
    pub fn split(&self, height: u32, width: u32) -> impl Iterator<Item = Self> {
        let cut = |&Range { start, end }: &Range<u32>, size: u32| {
            (start / size..end.div_ceil(size))
                .map(move |part| start.max(part * size)..end.min((part + 1).saturating_mul(size)))
        };
        cut(&self.rows, height).flat_map(move |rows| {
            cut(&self.columns, width).map(move |columns| Self { rows: rows.clone(), columns })
        })
    }
}

/// Lays a raster's pixels, counted from the outer corner of the first, onto the Earth.
#[derive(Clone, Debug)]
pub(crate) struct Georeference {
    pub crs: Crs,
    pub origin: Coord,
    /// The step from one column to the next, in the units of `crs`.
    pub across: Coord,
    /// The step from one row to the next.
    pub down: Coord,
    pub width: u32,
    pub height: u32,
}

impl Georeference {
    pub fn coord(&self, column: f64, row: f64) -> Coord {
        self.origin + self.across * column + self.down * row
    }

    pub fn determinant(&self) -> f64 {
        self.across.x * self.down.y - self.across.y * self.down.x
    }

    pub(super) fn whole(&self) -> CellWindow {
        CellWindow { rows: 0..self.height, columns: 0..self.width }
    }

    /// The cells that cover `area` and `margin` cells around it, if there are any.
    pub(super) fn covering(&self, area: Rect, margin: u32) -> Option<CellWindow> {
        // Projections bend the area's sides, so it is sampled throughout.
        let shares = || (0..=64).map(|step| f64::from(step) / 64.0);
        let samples = shares().flat_map(|east| shares().map(move |north| (east, north)));
        let pixels = samples.filter_map(|(east, north)| {
            let lon = wrap(area.min().x + area.width() * east);
            self.pixel(LonLat { lon, lat: area.min().y + area.height() * north })
        });
        let bounds = LineString(pixels.collect()).bounding_rect()?;
        let margin = f64::from(margin);
        let range = |from: f64, to: f64, size: u32| {
            Some((from - margin) as u32..((to + margin + 1.0) as u32).min(size))
                .filter(|it| !it.is_empty())
        };
        Some(CellWindow {
            rows: range(bounds.min().y, bounds.max().y, self.height)?,
            columns: range(bounds.min().x, bounds.max().x, self.width)?,
        })
    }

    /// The column as `x` and the row as `y`, which may lie beyond the raster.
    pub fn pixel(&self, position: LonLat) -> Option<Coord> {
        let mut coord = self.crs.project(position)?;
        if self.crs.is_geographic() {
            let middle = self.coord(f64::from(self.width) / 2.0, f64::from(self.height) / 2.0);
            coord.x = LonLat { lon: coord.x, lat: coord.y }.lon_near(middle.x);
        }
        let Coord { x, y } = coord - self.origin;
        let (across, down) = (self.across, self.down);
        Some(
            Coord { x: x * down.y - y * down.x, y: y * across.x - x * across.y }
                / self.determinant(),
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RasterGrid {
    pub frame: Georeference,
    /// Row and column from 0, in increasing order.
    pub cells: Vec<(u32, u32)>,
}

impl RasterGrid {
    pub fn push_id(&self, index: usize, to: &mut String) {
        let (row, column) = self.cells[index];
        for (letter, place) in [('r', row), ('c', column)] {
            to.push(letter);
            to.push_str(itoa::Buffer::new().format(place + 1));
        }
    }

    pub fn place(&self, index: usize) -> Place {
        let (row, column) = self.cells[index];
        Place::Cell { row: row + 1, column: column + 1 }
    }

    fn position(&self, index: usize, (right, down): (f64, f64)) -> Option<LonLat> {
        let (row, column) = self.cells[index];
        self.frame.crs.to_wgs84(self.frame.coord(f64::from(column) + right, f64::from(row) + down))
    }

    pub fn centers(&self) -> Attempt<Vec<LonLat>> {
        let nowhere = LonLat { lon: f64::NAN, lat: f64::NAN };
        let center = |index| self.position(index, (0.5, 0.5)).unwrap_or(nowhere);
        let centers: Vec<_> = (0..self.cells.len()).into_par_iter().map(center).collect();
        let Some(lost) = centers.iter().position(|center| center.lon.is_nan()) else {
            return Ok(centers);
        };
        let crs = self.frame.crs.name();
        let cause = format!("is no place on Earth in {crs}; check the raster's coordinate system");
        Err(Unplaced::at(self.place(lost), cause))
    }

    /// A cell's area on the WGS 84 ellipsoid.
    pub fn square_meters(&self, index: usize) -> Option<f64> {
        const RADIUS: f64 = 6_378_137.0;
        const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
        let span = |from, to| {
            let (from, to) = (self.position(index, from)?, self.position(index, to)?);
            let degrees = Coord { x: to.lon_near(from.lon) - from.lon, y: to.lat - from.lat };
            Some((degrees * 1f64.to_radians(), (from.lat + to.lat).to_radians() / 2.0))
        };
        let (across, lat) = span((0.0, 0.5), (1.0, 0.5))?;
        let (down, _) = span((0.5, 0.0), (0.5, 1.0))?;
        let flattening =
            (1.0 - ECCENTRICITY_SQUARED) / (1.0 - ECCENTRICITY_SQUARED * lat.sin().powi(2)).powi(2);
        Some(
            (across.x * down.y - across.y * down.x).abs() * RADIUS.powi(2) * flattening * lat.cos(),
        )
    }

    pub fn outline(&self, index: usize) -> Option<MultiPolygon> {
        let corner = |offset| self.position(index, offset).map(|at| Coord { x: at.lon, y: at.lat });
        let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0)].into_iter().map(corner);
        let ring = LineString(corners.collect::<Option<_>>()?);
        Some(GeometryParts::of(Polygon::new(ring, Vec::new()).into()).into_shapes().0)
    }

    /// The index of the inhabited cell that holds `position`.
    pub fn cell_at(&self, position: LonLat) -> Option<usize> {
        let Coord { x, y } = self.frame.pixel(position)?;
        (x >= 0.0 && y >= 0.0).then(|| self.cells.binary_search(&(y as u32, x as u32)).ok())?
    }
}
