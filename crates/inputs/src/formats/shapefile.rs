//! Shapefile: geometries in .shp, attributes in .dbf, and a few small files beside them.

use std::path::{Path, PathBuf};

use catchment_model::Place;
use catchment_spatial::{crosses_180, past_180};
use geo::{
    Area, BoundingRect, Coord, Geometry, Intersects, LineString, MultiLineString, MultiPoint,
    MultiPolygon, Point, Polygon, Winding,
};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::bytes::Bytes;
use super::dbf::Dbf;
use crate::disk::extension;
use crate::error::{Attempt, Unplaced};
use crate::options::Request;
use crate::records::Records;

pub(super) const PARTS: [&str; 5] = ["shp", "shx", "dbf", "prj", "cpg"];
const HEADER_BYTES: usize = 100;

/// Any part stands for the whole, since a file dialog shows them all under one name.
pub(super) fn is_part(path: &Path) -> bool {
    PARTS.contains(&extension(path).as_str())
}

pub(super) fn sibling(path: &Path, part: &str) -> Option<PathBuf> {
    let spellings = [part.to_owned(), part.to_uppercase()].map(|part| path.with_extension(part));
    spellings.into_iter().find(|sibling| sibling.is_file())
}

/// `part` gives the content of the file with an extension, if there is one.
pub(super) fn read(
    mut part: impl FnMut(&str) -> Attempt<Option<Vec<u8>>>,
    request: Request,
) -> Attempt<Records> {
    let missing = |part| format!("its .{part} file is missing; keep a Shapefile's files together");
    let shp = part("shp")?.ok_or_else(|| missing("shp"))?;
    let dbf = part("dbf")?.ok_or_else(|| missing("dbf"))?;
    let shapes = shapes(&shp, part("shx")?.as_deref());
    let shapes = shapes.ok_or_else(|| Unplaced::damaged("Shapefile", "its .shp or .shx"))?;
    let mut text = |name| -> Attempt<_> {
        let text = part(name)?.map(|bytes| String::from_utf8_lossy(&bytes).trim().to_owned());
        Ok(text.filter(|text| !text.is_empty()))
    };

    let mut records = Records::new(Place::Feature, dbf.len() as u64);
    records.crs = text("prj")?;
    let table = Dbf::open(&dbf, text("cpg")?.as_deref(), request, &mut records.warnings)?;
    if table.rows.len() != shapes.len() {
        let cause = format!("{} shapes but {} rows in its .dbf", shapes.len(), table.rows.len());
        return Err(Unplaced::damaged("Shapefile", cause));
    }
    for name in table.names() {
        records.add_column(&name)?;
    }
    for ((row, shape), number) in table.rows.iter().zip(shapes).zip(1..) {
        if row[0] != b'*' {
            let cells: Vec<_> = table.cells(row).collect();
            let unreadable = "the shape is damaged or a 3D surface; export the layer again in 2D";
            records.push_feature(
                number,
                &cells,
                geometry(shape).ok_or_else(|| unreadable.into()),
            )?;
        }
    }
    Ok(records)
}

/// The content of each record. Editing can leave gaps in the .shp, which only the index knows of.
fn shapes<'a>(shp: &'a [u8], index: Option<&[u8]>) -> Option<Vec<&'a [u8]>> {
    let bytes_at = |file: &[u8], at: usize| {
        let words = u32::from_be_bytes(*file.get(at..)?.first_chunk()?);
        (words as usize).checked_mul(2)
    };
    let record = |at: usize| shp.get(at.checked_add(8)?..)?.get(..bytes_at(shp, at + 4)?);
    let mut shapes = Vec::new();
    if !shp.starts_with(&[0, 0, 0x27, 0x0a]) {
        return None;
    } else if let Some(index) = index {
        for at in (HEADER_BYTES..index.len()).step_by(8) {
            shapes.push(record(bytes_at(index, at)?)?);
        }
    } else {
        let mut at = HEADER_BYTES;
        while at < bytes_at(shp, 24)? {
            shapes.push(record(at).inspect(|shape| at += 8 + shape.len())?);
        }
    }
    // An index that repeats one large record would fill the memory.
    (shapes.iter().map(|shape| shape.len()).sum::<usize>() <= shp.len()).then_some(shapes)
}

/// `None` if the record is damaged, and `Some(None)` for a null shape.
fn geometry(shape: &[u8]) -> Option<Option<Geometry>> {
    let mut bytes = Bytes::new(shape);
    let coords = |bytes: &mut Bytes, count| (0..count).map(|_| bytes.coord(0)).collect();
    // The kinds with heights or measures are 10 and 20 higher, and keep those after the points.
    let kind = bytes.u32().filter(|&kind| kind < 30)? % 10;
    Some(Some(match kind {
        0 => return Some(None),
        1 => Point(bytes.coord(0)?).into(),
        8 => {
            let count = bytes.take(32).and_then(|_| bytes.count(16))?;
            let coords: Option<Vec<Coord>> = coords(&mut bytes, count);
            MultiPoint::from(coords?).into()
        }
        3 | 5 => {
            let (parts, total) = (bytes.take(32).and_then(|_| bytes.count(4))?, bytes.count(16)?);
            let mut starts: Vec<_> =
                (0..parts).map(|_| bytes.u32().map(|it| it as usize)).collect::<Option<_>>()?;
            starts.push(total);
            let all: Vec<Coord> = coords(&mut bytes, total)?;
            let line = |ends: &[usize]| all.get(ends[0]..ends[1]).map(|it| LineString(it.to_vec()));
            let lines = starts.windows(2).map(line).collect::<Option<Vec<_>>>()?;
            all.iter().all(|coord| coord.x.abs() < 1e15 && coord.y.abs() < 1e15).then_some(())?;
            if kind == 3 { MultiLineString(lines).into() } else { assemble(lines).into() }
        }
        _ => return None,
    }))
}

/// Sorts rings into polygons. Outer rings run clockwise, and a hole belongs to the smallest one
/// around it. A ring that runs the other way but lies in none is an outer ring all the same.
fn assemble(rings: Vec<LineString>) -> MultiPolygon {
    let mut rings: Vec<_> = rings.into_iter().map(|ring| Polygon::new(ring, Vec::new())).collect();
    if rings.len() == 1 {
        return MultiPolygon(rings);
    }
    // Only degrees can wrap round.
    let is_degrees = rings
        .iter()
        .flat_map(Polygon::exterior)
        .all(|it| it.x.abs() <= 180.0 && it.y.abs() <= 90.0);
    if is_degrees && rings.iter().any(crosses_180) {
        rings = rings.iter().map(past_180).collect();
    }
    let has_clockwise = rings.iter().any(|ring| ring.exterior().is_cw());
    let sizes: Vec<_> = rings.iter().map(Area::unsigned_area).collect();
    let mut order: Vec<_> = (0..rings.len()).collect();
    order.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    let mut outers = RTree::<GeomWithData<Rectangle<[f64; 2]>, usize>>::new();
    let mut holes = vec![Some(Vec::new()); rings.len()];
    for index in order {
        let (ring, Some(bounds)) = (rings[index].exterior(), rings[index].bounding_rect()) else {
            continue;
        };
        // A hole may touch its outer ring, and an island its neighbour, so test several corners.
        let corners = || ring.0.iter().step_by(ring.0.len().div_ceil(8));
        let around = (outers.locate_all_at_point(ring.0[0].into()).map(|outer| outer.data))
            .filter(|&outer| {
                !(has_clockwise && ring.is_cw()) && corners().all(|it| rings[outer].intersects(it))
            })
            .min_by(|&a, &b| sizes[a].total_cmp(&sizes[b]).then(a.cmp(&b)));
        match around {
            Some(outer) => {
                holes[outer].iter_mut().for_each(|holes| holes.push(ring.clone()));
                holes[index] = None;
            }
            None => {
                let bounds = Rectangle::from_corners(bounds.min().into(), bounds.max().into());
                outers.insert(GeomWithData::new(bounds, index));
            }
        }
    }
    let polygon =
        |(ring, holes): (Polygon, Option<_>)| Some(Polygon::new(ring.into_inner().0, holes?));
    rings.into_iter().zip(holes).filter_map(polygon).collect()
}
