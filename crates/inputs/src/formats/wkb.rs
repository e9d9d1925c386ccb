//! Geometry as well-known binary, inside a GeoPackage's header.

use geo::{Geometry, GeometryCollection, LineString, MultiPoint, Point};

use super::bytes::Bytes;
use crate::geometry::{MAX_NESTING, polygon, too_deep};

pub(super) fn parse(blob: &[u8]) -> Result<Geometry, String> {
    let mut bytes = Bytes::new(blob);
    let Some(&[b'G', b'P', _, flags, ..]) = bytes.take(8) else { return Err(damaged()) };
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7));
    envelope.and_then(|&size| bytes.take(size)).ok_or_else(damaged)?;
    geometry(&mut bytes, MAX_NESTING)
}

/// Without the header.
pub(crate) fn parse_bare(blob: &[u8]) -> Result<Geometry, String> {
    geometry(&mut Bytes::new(blob), MAX_NESTING)
}

fn damaged() -> String {
    "the geometry is damaged; export the layer again".to_owned()
}

fn geometry(bytes: &mut Bytes, depth: usize) -> Result<Geometry, String> {
    bytes.big_endian = bytes.u8().ok_or_else(damaged)? == 0;
    let code = bytes.u32().ok_or_else(damaged)?;
    // Heights and measures are marked by thousands (ISO) or by the top bits (older writers).
    let iso = code & 0x3fff_ffff;
    let extra = ((iso / 1000).count_ones() + (code >> 30).count_ones()) as usize;
    let line = |bytes: &mut Bytes| -> Option<LineString> {
        (0..bytes.count(16)?).map(|_| bytes.coord(extra)).collect()
    };
    let shape = match iso % 1000 {
        _ if iso >= 4000 => None,
        1 => bytes.coord(extra).map(|coord| match coord.x.is_nan() && coord.y.is_nan() {
            true => MultiPoint(Vec::new()).into(),
            false => Point(coord).into(),
        }),
        2 => line(bytes).map(Geometry::from),
        3 => {
            let rings = bytes.count(4).and_then(|count| (0..count).map(|_| line(bytes)).collect());
            rings.map(|rings| polygon(rings).into())
        }
        // The curved kinds of collections and polygons often hold only straight parts.
        kind @ (4..=7 | 9..=12) => {
            let depth = depth.checked_sub(1).ok_or_else(too_deep)?;
            let count = bytes.count(9).ok_or_else(damaged)?;
            let members = (0..count).map(|_| geometry(bytes, depth)).collect::<Result<_, _>>()?;
            match kind {
                9 => lines(members)
                    .map(|all| LineString::from_iter(all.into_iter().flatten()).into()),
                10 => lines(members).map(|rings| polygon(rings).into()),
                _ => Some(Geometry::GeometryCollection(GeometryCollection(members))),
            }
        }
        8 => return Err("the geometry has arcs; run \"Segmentize\" on the layer in QGIS".into()),
        _ => None,
    };
    shape.ok_or_else(damaged)
}

fn lines(members: Vec<Geometry>) -> Option<Vec<LineString>> {
    members.into_iter().map(|member| member.try_into().ok()).collect()
}
