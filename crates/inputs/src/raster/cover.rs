//! Rasters that say how fast open ground is walked: land cover, and friction.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use catchment_units::LonLat;
use geo::{Coord, Rect};

use super::grid::{CellWindow, Georeference};
use super::people::open;
use crate::error::{Attempt, Error, Unplaced, contain};
use crate::loaded::Loaded;
use crate::options::{ReadOptions, Request};

/// In meters. Of finer cells, only some are kept.
const FINE_ENOUGH: f64 = 60.0;
const MAX_CELLS: usize = 500_000_000;

/// The values of a raster, which are not interpolated.
#[derive(Clone, Debug)]
pub struct Cover {
    frame: Georeference,
    window: CellWindow,
    /// It has the values of every so many rows and columns of the window.
    stride: u32,
    values: Vec<f32>,
}

impl Cover {
    /// Reads the part of a GeoTIFF that covers `area`, which may run past longitude 180.
    ///
    /// # Errors
    /// If the file cannot be read, or has no value in the area.
    pub fn read(path: &Path, options: &ReadOptions, area: Rect) -> Result<Loaded<Self>, Error> {
        let mut warnings = Vec::new();
        let read = || -> Attempt<Self> {
            let (band, _) = open(path, Request { input: None, options }, &mut warnings)?;
            options.settle(&warnings)?;
            let elsewhere = "has no values on the map; check that it is of the same place";
            let window = band.frame.covering(area, 1).ok_or(elsewhere)?;
            let corner = |row: u32| {
                band.frame.crs.to_wgs84(band.frame.coord(window.columns.start.into(), row.into()))
            };
            let side = corner(window.rows.start).zip(corner(window.rows.start + 1));
            let stride = side.map_or(1, |(one, next)| {
                (FINE_ENOUGH / one.distance(next).0).clamp(1.0, 1000.0) as u32
            });
            let mut cover = Self {
                frame: band.frame.clone(),
                window: window.clone(),
                stride,
                values: Vec::new(),
            };
            let count = cover.index(window.rows.end - 1, window.columns.end - 1) + 1;
            if count > MAX_CELLS {
                let remedy = "make it coarser with \"Warp\" in QGIS";
                return Err(Unplaced::too_large(format!(
                    "has more than {MAX_CELLS} cells on the map, the limit; {remedy}"
                )));
            }
            let kept = Mutex::new(vec![f32::NAN; count]);
            band.fold(&window, |(): &mut (), piece, values| {
                let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
                let rows = piece.rows.clone().zip(values.chunks(piece.columns.len()));
                for (row, values) in
                    rows.filter(|it| (it.0 - window.rows.start).is_multiple_of(stride))
                {
                    let cells = piece.columns.clone().zip(values);
                    for (column, &value) in
                        cells.filter(|it| (it.0 - window.columns.start).is_multiple_of(stride))
                    {
                        kept[cover.index(row, column)] = value as f32;
                    }
                }
                Ok(())
            })?;
            cover.values = kept.into_inner().unwrap_or_else(PoisonError::into_inner);
            cover.values().next().ok_or(elsewhere)?;
            Ok(cover)
        };
        let cover = contain("GeoTIFF", read).map_err(|problem| problem.in_file(path))?;
        let range = [f32::min, f32::max].map(|pick| cover.values().fold(f32::NAN, pick));
        let remark = format!("values from {} to {}", range[0], range[1]);
        Ok(Loaded::new(cover, path, &[remark], &warnings))
    }

    fn index(&self, row: u32, column: u32) -> usize {
        let width = self.window.columns.len().div_ceil(self.stride as usize);
        let [row, column] = [row - self.window.rows.start, column - self.window.columns.start];
        (row / self.stride) as usize * width + (column / self.stride) as usize
    }

    /// Every value that it has kept.
    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }

    /// `None` beyond the raster, and where it has no data.
    pub fn at(&self, position: LonLat) -> Option<f32> {
        let Coord { x, y } = self.frame.pixel(position).filter(|it| it.x >= 0.0 && it.y >= 0.0)?;
        let is_inside =
            self.window.rows.contains(&(y as u32)) && self.window.columns.contains(&(x as u32));
        is_inside
            .then(|| self.values[self.index(y as u32, x as u32)])
            .filter(|value| !value.is_nan())
    }
}
