//! SRTM's .hgt tiles: one degree square of heights in meters, whose name says where they lie.

use geo::Coord;

use super::grid::{CellWindow, Georeference};
use crate::crs::Crs;
use crate::error::{Attempt, Unplaced};

/// The longitude and latitude of the south-west corner, from a name such as `N43E007.hgt`.
pub(super) fn corner(path: &str) -> Attempt<Coord> {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default().to_ascii_uppercase();
    let read = |word: &[u8]| {
        let degrees = |digits| str::from_utf8(digits).ok()?.parse::<u8>().ok().map(f64::from);
        let sign = |letter, [plus, minus]: [u8; 2]| {
            [(plus, 1.0), (minus, -1.0)].iter().find(|it| it.0 == letter).map(|it| it.1)
        };
        let y = sign(word[0], *b"NS")? * degrees(&word[1..3])?;
        let x = sign(word[3], *b"EW")? * degrees(&word[4..])?;
        (x.abs() <= 180.0 && y.abs() <= 90.0).then_some(Coord { x, y })
    };
    let found = name.as_bytes().windows(7).find_map(read);
    found.ok_or_else(|| {
        "does not say where it lies; give it back its name, such as N43E007.hgt".into()
    })
}

/// The outermost samples lie on the tile's edges.
pub(super) fn frame(corner: Coord, bytes: usize) -> Attempt<Georeference> {
    let side = (bytes / 2).isqrt() as u32;
    let (width, height) = match bytes / 2 {
        // North of 50 degrees, some tiles have half as many columns.
        samples if samples == 1801 * 3601 => (1801, 3601),
        _ if side > 1 && 2 * (side as usize).pow(2) == bytes => (side, side),
        _ => return Err(Unplaced::damaged(".hgt tile", format_args!("it has {bytes} bytes"))),
    };
    let across = Coord { x: 1.0 / f64::from(width - 1), y: 0.0 };
    let down = Coord { x: 0.0, y: -1.0 / f64::from(height - 1) };
    let origin = corner + Coord { x: 0.0, y: 1.0 } - (across + down) / 2.0;
    Ok(Georeference { crs: Crs::wgs84(), origin, across, down, width, height })
}

/// The samples in `window`, row by row. A void is -32768.
pub(super) fn samples(
    bytes: &[u8],
    frame: &Georeference,
    window: &CellWindow,
) -> impl Iterator<Item = f64> {
    let rows = bytes.as_chunks().0.chunks(frame.width as usize);
    let rows = rows.skip(window.rows.start as usize).take(window.rows.len());
    let cells =
        rows.flat_map(|row| &row[window.columns.start as usize..window.columns.end as usize]);
    cells.map(|&sample| i16::from_be_bytes(sample).into())
}
