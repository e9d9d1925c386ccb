//! Boundaries, zones and barriers.

use std::path::{Path, PathBuf};

use catchment_model::{Kind, Place, count, notice};
use geo::{CoordsIter, MultiLineString, MultiPolygon, Rect};

use crate::dataset::Dataset;
use crate::error::{Attempt, Error};
use crate::extent::Axes;
use crate::fields::{DEMAND_ID, GEOMETRY, LABEL, NAME};
use crate::geometry::{GeometryParts, lon_lat};
use crate::loaded::Loaded;
use crate::options::Input;
use crate::reader::Reader;
use crate::{demand, extent};

/// One feature. It has a polygon or a line at least.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The center's id. Today's zones, pins and bars have one. An area may have its own.
    pub label: Option<String>,
    /// What its column `name` says, if it has one.
    pub name: String,
    /// Rings are closed, outer ones anticlockwise. They may still cross or overlap.
    pub polygons: MultiPolygon,
    /// Empty except for [`Input::Avoid`].
    pub lines: MultiLineString,
    /// Where it stands in the file.
    pub place: Place,
}

impl Shape {
    /// The ids in a label that lists several, separated by `|` or `;`.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        demand::split_ids(self.label.as_deref().unwrap_or_default())
    }
}

/// The features of a file. There is at least one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shapes {
    /// In the file's order.
    pub list: Vec<Shape>,
    path: PathBuf,
    axes: Axes,
}

impl Shapes {
    /// The file, or the name of the values.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Checks the shapes against the map's extent, which may run past longitude 180.
    ///
    /// # Errors
    /// If no corner lies on the map, but some would with longitude and latitude swapped.
    pub fn check_extent(&self, extent: Rect) -> Result<(), Error> {
        let corners = self.list.iter().flat_map(|shape| {
            let coords = shape.polygons.coords_iter().chain(shape.lines.coords_iter());
            coords.map(|coord| (shape.place, lon_lat(coord)))
        });
        let corners: Vec<_> = corners.collect();
        match extent::check(&self.path, corners.iter().copied(), extent, &self.axes) {
            // One corner off the map says nothing.
            Err(error) if error.faults().is_empty() => Err(error),
            _ => Ok(()),
        }
    }
}

impl Dataset<'_> {
    /// Reads the shapes of `input` from a GIS file, or from a table with a WKT column.
    ///
    /// [`Input::Avoid`] takes lines and polygons. The others take polygons, and closed lines as such.
    /// [`Input::Current`], [`Input::Pin`] and [`Input::Bar`] need the field `center_id`.
    ///
    /// # Errors
    /// If it cannot be read, is ambiguous, or has faulty features.
    pub fn shapes(self, input: Input) -> Result<Loaded<Shapes>, Error> {
        self.read(input, |reader| read(reader, self.path, input))
    }
}

fn read(mut reader: Reader, path: &Path, input: Input) -> Attempt<Loaded<Shapes>> {
    let labels = match input {
        Input::Current | Input::Pin | Input::Bar => {
            let column = reader.find_text(LABEL)?;
            Some(column.ok_or_else(|| reader.lacks("column of center ids", &[LABEL]))?)
        }
        Input::Areas => reader.find_text(DEMAND_ID)?,
        _ => None,
    };
    let names = match input {
        Input::Areas => reader.find_text(NAME)?,
        _ => reader.records.headers().position(|header| header.eq_ignore_ascii_case("name")),
    };
    let (all, axes) = reader.parts()?.ok_or_else(|| reader.lacks("geometry", &[GEOMETRY]))?;
    let (mut list, mut points) = (Vec::new(), Vec::new());
    for (row, parts) in all.into_iter().enumerate() {
        let Some(mut parts) = parts else { continue };
        let (had_points, had_lines) = (!parts.points.is_empty(), !parts.lines.is_empty());
        if input != Input::Avoid {
            for ring in std::mem::take(&mut parts.lines).into_iter().filter(|it| it.is_closed()) {
                parts
                    .polygons
                    .extend(GeometryParts::of(geo::Polygon::new(ring, Vec::new()).into()).polygons);
            }
        }
        let (polygons, lines) = parts.into_shapes();
        if polygons.0.is_empty() && lines.0.is_empty() {
            match (had_lines, had_points) {
                (true, _) => reader.fault(row, || "is a line that is not closed; use a polygon"),
                (_, true) => points.push(row),
                _ => reader.fault(row, || "has no area; draw it again or delete it"),
            }
            continue;
        }
        let label = labels.map(|column| {
            if reader.records.cell(row, column).is_empty() {
                let fault = if input == Input::Areas {
                    "is blank; fill in an id"
                } else {
                    "is blank; fill in the center's id"
                };
                reader.cell_fault(row, column, fault);
            }
            reader.records.cell(row, column).to_owned()
        });
        let name = names.map_or("", |column| reader.records.cell(row, column)).to_owned();
        list.push(Shape { label, name, polygons, lines, place: reader.records.places.get(row) });
    }
    // Exports of a boundary often bring its label or its capital along.
    if matches!(input, Input::Boundary | Input::CandidateArea | Input::Areas)
        && !list.is_empty()
        && !points.is_empty()
    {
        let (points, first) = (count(points.len(), "point"), reader.records.places.get(points[0]));
        reader.records.warnings.push(notice!(
            Kind::LeftOut,
            "skipped {points} among the polygons, from {first}",
            points,
            first
        ));
    } else {
        let wanted = if input == Input::Avoid { "a line or a polygon" } else { "a polygon" };
        points
            .into_iter()
            .for_each(|row| reader.fault(row, || format!("is a point; use {wanted}")));
    }
    reader.finish(path, count(list.len(), "shape"), Shapes { list, path: path.to_owned(), axes })
}
