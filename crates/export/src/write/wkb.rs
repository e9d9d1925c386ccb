//! Geometries as little-endian well-known binary.

use catchment_units::LonLat;

use super::table::{Geometries, from_millionths, rings};

/// `None` if the row has no geometry.
pub fn push(to: &mut Vec<u8>, geometries: &Geometries<'_>, row: usize) -> Option<()> {
    let count = |to: &mut Vec<u8>, count: usize| to.extend((count as u32).to_le_bytes());
    let begin = |to: &mut Vec<u8>, kind: u8| to.extend([1, kind, 0, 0, 0]);
    let position = |to: &mut Vec<u8>, p: LonLat| {
        to.extend([p.lon, p.lat].map(f64::to_le_bytes).as_flattened())
    };
    match geometries {
        Geometries::Points(get) => {
            begin(to, 1);
            position(to, get(row)?);
        }
        Geometries::Lines(get) => {
            let line = get(row)?;
            begin(to, 2);
            count(to, line.len());
            line.iter().for_each(|point| position(to, from_millionths(point)));
        }
        Geometries::Areas(get) => {
            let polygons = get(row)?;
            begin(to, 6);
            count(to, polygons.len());
            for polygon in polygons {
                begin(to, 3);
                count(to, 1 + polygon.interiors().len());
                for ring in rings(polygon) {
                    count(to, ring.len());
                    ring.for_each(|point| position(to, point));
                }
            }
        }
    }
    Some(())
}
