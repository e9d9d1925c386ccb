//! The height of the ground.

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use catchment_model::{Kind, Notice, count, notice};
use catchment_units::LonLat;
use geo::{Coord, Rect};

use super::band::Band;
use super::grid::{CellWindow, Georeference};
use super::hgt;
use super::sidecar::RasterFiles;
use super::source::{TIFFS, open_zip};
use crate::disk::{is_tiff, read_bytes, start_of};
use crate::error::{Attempt, Error, Unplaced, contain, quote};
use crate::loaded::Loaded;
use crate::options::{ReadOptions, Request};

const MAX_CELLS: u64 = 1_000_000_000;
/// More than the 26 MB of the finest tile.
const MAX_TILE_BYTES: u64 = 1 << 27;
/// Meters. Any other number marks a void, whether or not the file says so.
const ON_LAND: RangeInclusive<f64> = -500.0..=9000.0;

/// Heights of the ground in meters, from one or more grids.
#[derive(Clone, Debug)]
pub struct Heights {
    tiles: Vec<Tile>,
}

#[derive(Clone, Debug)]
struct Tile {
    frame: Georeference,
    window: CellWindow,
    /// One per cell of the window. `NaN` in a void.
    meters: Vec<f32>,
}

impl Heights {
    /// Reads the part of each file that covers `area`, which may run past longitude 180. A file is a
    /// GeoTIFF, an SRTM `.hgt` or `.hgt.gz` tile, or a zip archive of GeoTIFFs or tiles.
    ///
    /// # Errors
    /// If a file cannot be read, or none has a height in the area.
    pub fn read(
        paths: &[impl AsRef<Path>],
        options: &ReadOptions,
        area: Rect,
    ) -> Result<Loaded<Self>, Error> {
        Self::read_in(None, paths, options, area)
    }

    /// As [`read`](Self::read). A `unit`, such as `ft`, holds for each GeoTIFF whatever that states.
    ///
    /// # Errors
    /// As that does.
    pub fn read_in(
        unit: Option<&str>,
        paths: &[impl AsRef<Path>],
        options: &ReadOptions,
        area: Rect,
    ) -> Result<Loaded<Self>, Error> {
        let mut reading =
            HeightReader { unit, options, area, tiles: Vec::new(), warnings: Vec::new() };
        let mut notices = Vec::new();
        let mut names = Vec::new();
        for path in paths.iter().map(AsRef::as_ref) {
            contain("raster", || reading.add_file(path))
                .map_err(|problem| problem.in_file(path))?;
            notices
                .extend(Loaded::new((), path, &[], &std::mem::take(&mut reading.warnings)).notices);
            names.push(path.file_name().unwrap_or_default().to_string_lossy());
        }
        let all = || reading.tiles.iter().flat_map(|tile| tile.meters.iter().copied());
        let lowest = all().fold(f32::NAN, f32::min);
        let highest = all().fold(f32::NAN, f32::max);
        let names = names.join(", ");
        if lowest.is_nan() {
            let cause = notice!(
                Kind::BadInput,
                "has no heights on the map; check that it is of the same place"
            );
            return Err(Error::about(Path::new(&names), cause));
        }
        let grids = count(reading.tiles.len(), "grid");
        let remark = format!("heights from {lowest:.0} to {highest:.0} m, in {grids}");
        let mut loaded =
            Loaded::new(Self { tiles: reading.tiles }, Path::new(&names), &[remark], &[]);
        loaded.notices = notices;
        Ok(loaded)
    }

    /// The height in meters, interpolated between the middles of the four nearest cells, leaving out
    /// those that are void. Where grids overlap, the first counts.
    ///
    /// `None` beyond the grids, and where the position's own cell is void.
    pub fn at(&self, position: LonLat) -> Option<f64> {
        self.tiles.iter().find_map(|tile| tile.at(position))
    }
}

impl Tile {
    fn cell(&self, row: f64, column: f64) -> Option<f64> {
        let is_inside = (row >= 0.0 && self.window.rows.contains(&(row as u32)))
            && (column >= 0.0 && self.window.columns.contains(&(column as u32)));
        let meters = is_inside.then(|| self.meters[self.window.index(row as u32, column as u32)]);
        meters.filter(|meters| !meters.is_nan()).map(f64::from)
    }

    fn at(&self, position: LonLat) -> Option<f64> {
        let Coord { x, y } = self.frame.pixel(position)?;
        self.cell(y, x)?;
        let around = |at: f64| {
            let before = (at - 0.5).floor();
            let share = at - 0.5 - before;
            [(before, 1.0 - share), (before + 1.0, share)]
        };
        let mut sum = 0.0;
        let mut weight = 0.0;
        for (row, row_share) in around(y) {
            for (column, column_share) in around(x) {
                if let Some(meters) = self.cell(row, column) {
                    sum += meters * row_share * column_share;
                    weight += row_share * column_share;
                }
            }
        }
        Some(sum / weight)
    }
}

struct HeightReader<'a> {
    unit: Option<&'a str>,
    options: &'a ReadOptions,
    area: Rect,
    tiles: Vec<Tile>,
    warnings: Vec<Notice>,
}

impl HeightReader<'_> {
    fn add_file(&mut self, path: &Path) -> Attempt<()> {
        let unknown = "is no GeoTIFF and no .hgt tile; convert it with `gdal_translate IN OUT.tif`";
        if let Some(mut zip) = open_zip(path)? {
            let (tiffs, tiles) = (zip.with_extension(TIFFS), zip.with_extension(&["hgt"]));
            if tiffs.is_empty() && tiles.is_empty() {
                return Err("holds no GeoTIFF and no .hgt tile".into());
            }
            for index in tiles {
                self.add_hgt(&zip.names[index].clone(), || zip.bytes(index))?;
            }
            return tiffs
                .into_iter()
                .try_for_each(|it| self.add_tiff(&RasterFiles::in_zip(&mut zip, it)?));
        }
        if is_tiff(&start_of(path)) {
            return self.add_tiff(&RasterFiles::on_disk(path)?);
        }
        if path.metadata()?.is_dir() {
            return Err("is a folder; name the files in it".into());
        }
        match path.to_string_lossy().to_lowercase() {
            name if name.ends_with(".hgt") => self.add_hgt(&name, || read_bytes(path)),
            name if name.ends_with(".hgt.gz") => self.add_hgt(&name, || gunzip(&read_bytes(path)?)),
            _ => Err(unknown.into()),
        }
    }

    /// The cells of `frame` that are needed, if any are.
    fn window(&self, frame: &Georeference) -> Attempt<Option<CellWindow>> {
        let window = frame.covering(self.area, 1);
        let cells = self.tiles.iter().map(|tile| &tile.window).chain(&window).map(CellWindow::len);
        if cells.fold(0, u64::saturating_add) > MAX_CELLS {
            let remedy = "make it coarser with \"Warp\" in QGIS";
            return Err(Unplaced::too_large(format!(
                "has more than {MAX_CELLS} cells on the map, the limit; {remedy}"
            )));
        }
        Ok(window)
    }

    fn add_hgt(&mut self, name: &str, bytes: impl FnOnce() -> Attempt<Vec<u8>>) -> Attempt<()> {
        let corner = hgt::corner(name)?;
        let outline = hgt::frame(corner, 2 * 1201 * 1201)?;
        if outline.covering(self.area, 1).is_none() {
            return Ok(());
        }
        let bytes = bytes()?;
        let frame = hgt::frame(corner, bytes.len())?;
        if let Some(window) = self.window(&frame)? {
            let meters = hgt::samples(&bytes, &frame, &window).map(on_land).collect();
            self.tiles.push(Tile { frame, window, meters });
        }
        Ok(())
    }

    fn add_tiff(&mut self, files: &RasterFiles) -> Attempt<()> {
        let request = Request { input: None, options: self.options };
        let band = Band::open(files, None, request, &mut self.warnings)?;
        let Some(window) = self.window(&band.frame)? else { return Ok(()) };
        self.options.settle(&self.warnings)?;
        let to_meters = meters_per(self.unit.unwrap_or(&band.unit))?;
        let meters = Mutex::new(vec![0.0; window.len() as usize]);
        band.fold(&window, |(): &mut (), piece, values| {
            let mut meters = meters.lock().unwrap_or_else(PoisonError::into_inner);
            for (row, values) in piece.rows.clone().zip(values.chunks(piece.columns.len())) {
                let row = meters[window.index(row, piece.columns.start)..].iter_mut();
                row.zip(values).for_each(|(cell, value)| *cell = on_land(value * to_meters));
            }
            Ok(())
        })?;
        let meters = meters.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.tiles.push(Tile { frame: band.frame, window, meters });
        Ok(())
    }
}

/// A file that names no unit is in meters.
fn meters_per(unit: &str) -> Attempt<f64> {
    let lower = unit.trim().to_lowercase();
    let starts = |stems: &[&str]| stems.iter().any(|stem| lower.starts_with(stem));
    Ok(match lower.as_str() {
        _ if ["foot", "feet", "ft"].iter().any(|word| lower.contains(word)) => 0.3048,
        _ if starts(&["dm", "decim"]) => 0.1,
        _ if starts(&["cm", "centim"]) => 0.01,
        _ if starts(&["mm", "millim"]) => 0.001,
        _ if starts(&["km", "kilom"]) => 1000.0,
        _ if starts(&["in", "y"]) => {
            return Err(format!("has heights in {}; convert them to meters", quote(unit)).into());
        }
        _ => 1.0,
    })
}

fn on_land(meters: f64) -> f32 {
    if ON_LAND.contains(&meters) { meters as f32 } else { f32::NAN }
}

fn gunzip(packed: &[u8]) -> Attempt<Vec<u8>> {
    let mut bytes = Vec::new();
    let unpacked =
        flate2::bufread::GzDecoder::new(packed).take(MAX_TILE_BYTES).read_to_end(&mut bytes);
    unpacked.map_err(|cause| Unplaced::damaged(".hgt tile", cause))?;
    Ok(bytes)
}
