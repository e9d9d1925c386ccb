//! Grids of people, such as WorldPop and GHSL.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use catchment_model::{Kind, Notice, Place, count, notice};
use catchment_units::Amount;
use geo::Rect;
use rayon::prelude::*;

use super::band::Band;
use super::grid::{CellWindow, RasterGrid};
use super::sidecar::RasterFiles;
use super::source::{TIFFS, open_zip};
use crate::choice::choose;
use crate::error::{Attempt, Unplaced, contain, quote};
use crate::fields;
use crate::options::{AreaUnit, Check, Request};

const MAX_CELLS: u64 = 4_000_000_000;
const MAX_INHABITED: usize = 100_000_000;
const CLIP: &str = "clip it to the study area with \"Clip raster by extent\" in QGIS";
/// People per square kilometer. Only a few city blocks in the world have more.
const CROWDED: f64 = 200_000.0;

/// A row and a column, and the value there.
type CellValue = ((u32, u32), f64);

pub(crate) struct Raster {
    pub grid: RasterGrid,
    /// One per cell of the grid, none zero.
    pub population: Vec<Amount>,
    pub remarks: Vec<String>,
    pub warnings: Vec<Notice>,
}

pub(crate) fn read(path: &Path, request: Request, window: Option<Rect>) -> Attempt<Raster> {
    contain("GeoTIFF", || {
        let (mut remarks, mut warnings) = (Vec::new(), Vec::new());
        let (band, name) = open(path, request, &mut warnings)?;
        if band.image.bits == 1 {
            return Err("has one bit per cell, so it is a mask and not people".into());
        }
        let whole = band.frame.whole();
        let window = window.map_or(Some(whole.clone()), |window| band.frame.covering(window, 0));
        let window = window.ok_or("does not cover the map; check that it is of the same place")?;
        if window.len() > MAX_CELLS {
            return Err(Unplaced::too_large(format!(
                "has more than {MAX_CELLS} cells, the limit; {CLIP}"
            )));
        }
        let (cells, mut values): (Vec<_>, Vec<_>) =
            inhabited(&band, &window)?.into_iter().flatten().unzip();
        let mut grid = RasterGrid { frame: band.frame.clone(), cells };
        if let Some(unit) = request.options.density {
            values.par_iter_mut().enumerate().for_each(|(index, value)| {
                *value *= grid.square_meters(index).unwrap_or(0.0) / unit.square_meters();
            });
        } else {
            warnings.extend(density_warning(&band, &name, &grid, &values));
        }

        let total = Amount::from_f64(values.iter().sum());
        let total = total.map_err(|cause| format!("the sum of its cells {cause}"))?;
        let population = total.apportion(&values).filter(|_| total != Amount::ZERO);
        let mut population = population.ok_or("has nobody in it, or nobody on the map")?;
        let mut is_inhabited = population.iter().map(|&people| people != Amount::ZERO);
        grid.cells.retain(|_| is_inhabited.next() == Some(true));
        population.retain(|&people| people != Amount::ZERO);

        remarks
            .push(format!("{} with {total:#} people", count(grid.cells.len(), "inhabited cell")));
        remarks.extend(request.options.density.map(|unit| format!("from people per {unit}")));
        remarks.extend((window != whole).then(|| "only the part that covers the map".to_owned()));
        remarks.extend((band.count > 1).then(|| format!("band {}", band.index + 1)));
        remarks.push(grid.frame.crs.name().to_owned());
        Ok(Raster { grid, population, remarks, warnings })
    })
}

/// The band, and the name of the GeoTIFF that has it.
pub(super) fn open(
    path: &Path,
    request: Request,
    warnings: &mut Vec<Notice>,
) -> Attempt<(Band, String)> {
    let layer = request.options.layer.as_deref();
    let Some(mut zip) = open_zip(path)? else {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        return Ok((Band::open(&RasterFiles::on_disk(path)?, layer, request, warnings)?, name));
    };
    let members = zip.with_extension(TIFFS);
    let names: Vec<_> = members.iter().map(|&index| zip.names[index].clone()).collect();
    // In an archive of one raster, a number is that of a band.
    let band = layer.filter(|layer| members.len() == 1 && layer.parse::<usize>().is_ok());
    let wanted = layer.filter(|_| band.is_none()).map(|layer| zip.path_of(&members, layer));
    let chosen = choose("layer", &names, wanted, request, |_| true)?;
    let files = RasterFiles::in_zip(&mut zip, members[chosen])?;
    Ok((Band::open(&files, band, request, warnings)?, names[chosen].clone()))
}

/// The values above zero, in order, in a few lists.
fn inhabited(band: &Band, window: &CellWindow) -> Attempt<Vec<Vec<CellValue>>> {
    let found = AtomicUsize::new(0);
    let mut lists = band.fold(window, |list: &mut Vec<CellValue>, piece, values| {
        let before = list.len();
        for (row, values) in piece.rows.clone().zip(values.chunks(piece.columns.len())) {
            for (column, &value) in piece.columns.clone().zip(values) {
                if value == 0.0 || value.is_nan() {
                    continue;
                }
                if value < 0.0 || value > Amount::MAX.to_f64() {
                    let cause = format!(
                        "{value:?} is no number of people; if it means no data, say so with \
                         `gdal_translate -a_nodata {:?} IN.tif OUT.tif`",
                        band.stored(value)
                    );
                    return Err(Unplaced::at(
                        Place::Cell { row: row + 1, column: column + 1 },
                        cause,
                    ));
                }
                list.push(((row, column), value));
            }
        }
        let added = list.len() - before;
        if found.fetch_add(added, Ordering::Relaxed) + added > MAX_INHABITED {
            let cause = format!("has more than {MAX_INHABITED} inhabited cells, the limit; {CLIP}");
            return Err(Unplaced::too_large(cause));
        }
        Ok(())
    })?;
    lists.par_iter_mut().for_each(|list| list.sort_by_key(|value| value.0.0));
    Ok(lists)
}

/// Says so if the values may be people per area, by the file's own words or by their size.
fn density_warning(band: &Band, name: &str, grid: &RasterGrid, values: &[f64]) -> Option<Notice> {
    let cell = grid.square_meters(values.len().checked_sub(1)? / 2)?;
    let most = CROWDED * cell / AreaUnit::SquareKilometer.square_meters();
    let crowded: f64 = values.iter().filter(|&&value| value > most).sum();
    let says_so = |text: &&str| {
        // WorldPop marks its densities with pd, or with pph for people per hectare.
        let lower = text.to_lowercase();
        fields::is_per_area(text)
            || lower
                .split(['_', '-', '.', ' '])
                .any(|word| ["pd", "pph", "popdens"].contains(&word))
    };
    let sign = match [&band.unit, &band.description, name].into_iter().find(says_so) {
        Some(text) => format!("it says {}", quote(text)),
        None if 2.0 * crowded > values.iter().sum() => {
            format!("most of its people would live at over {CROWDED} per square kilometer")
        }
        None => return None,
    };
    Some(Check::Counts.doubt(notice!(
        Kind::Guess,
        "seems to hold densities and not people per cell, as {sign}; if so, add {per_km2} or {per_ha}",
        sign,
        per_km2 = AreaUnit::SquareKilometer.setting(),
        per_ha = AreaUnit::Hectare.setting()
    )))
}
