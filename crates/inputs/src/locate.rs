//! Gives each record its position or geometry in WGS 84.

use catchment_model::{Kind, notice};
use catchment_units::LonLat;
use geo::{Coord, CoordsIter, Geometry, MapCoordsInPlace, MultiPolygon};
use rayon::prelude::*;

use crate::crs::{Crs, is_degrees};
use crate::error::Attempt;
use crate::extent::{Axes, SwapRemedy};
use crate::fields::{GEOMETRY, LAT, LON, X, Y};
use crate::formats::wkt;
use crate::geometry::GeometryParts;
use crate::reader::{Numbers, Reader};
use crate::{markers, number};

/// Where the records are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Locations {
    /// One per record: its point, or a point inside its area.
    pub positions: Vec<LonLat>,
    /// Empty if no record is a polygon, else one per record.
    pub areas: Vec<Option<MultiPolygon>>,
    pub axes: Axes,
}

type PartsOfRecords = Vec<Option<GeometryParts>>;

impl Reader<'_> {
    /// The records' sites. Where they are not `required`, faulty ones are left out with a warning.
    pub fn sites(&mut self, required: bool) -> Attempt<Option<Locations>> {
        if required {
            let lack = "longitude and latitude columns and no geometry";
            return self.find_sites()?.map(Some).ok_or_else(|| self.lacks(lack, &[LON, LAT]));
        }
        let earlier = std::mem::take(&mut self.records.faults);
        let sites = self.find_sites();
        let own = std::mem::replace(&mut self.records.faults, earlier).check();
        match own.and(sites) {
            Err(problem) if [LON, LAT, GEOMETRY].iter().any(|&field| self.is_named(field)) => {
                Err(problem)
            }
            Err(problem) => {
                let cause = problem.first_cause();
                self.records.warnings.push(notice!(
                    Kind::LeftOut,
                    "the positions are not used: {cause}",
                    cause
                ));
                Ok(None)
            }
            sites => sites,
        }
    }

    fn find_sites(&mut self) -> Attempt<Option<Locations>> {
        let names_columns = self.is_named(LON) || self.is_named(LAT);
        let has_own = self.records.geometries.iter().any(Option::is_some);
        if (names_columns || !(has_own || self.is_named(GEOMETRY) || self.has_wkt_polygons()?))
            && let Some(columns) = self.coordinate_columns()?
        {
            return self.sites_from_columns(columns).map(Some);
        }
        let Some((parts, axes)) = self.parts()? else { return Ok(None) };
        let found: Vec<_> =
            parts.into_par_iter().map(|parts| parts.map(GeometryParts::into_site)).collect();
        let mut sites = Locations { axes, ..Locations::default() };
        let count = found.len();
        for (row, site) in found.into_iter().enumerate() {
            let site = site.and_then(|site| site.map_err(|e| self.fault(row, || e)).ok());
            let (position, area) = site.unwrap_or_default();
            sites.positions.push(position);
            if area.is_some() {
                sites.areas.resize(count, None);
                sites.areas[row] = area;
            }
        }
        Ok(Some(sites))
    }

    /// A table of areas often lists their centroids too, but the areas say more.
    fn has_wkt_polygons(&self) -> Attempt<bool> {
        let is_polygon = |text: &str| {
            text.as_bytes().windows(7).take(24).any(|word| word.eq_ignore_ascii_case(b"polygon"))
        };
        let column = self.peek(GEOMETRY)?;
        Ok(column.is_some_and(|column| self.records.columns[column].values.iter().any(is_polygon)))
    }

    fn coordinate_columns(&mut self) -> Attempt<Option<[usize; 2]>> {
        // Of a file with both pairs, use the one in the system that the user states.
        let stated = self.request.options.crs.as_deref().and_then(|crs| Crs::parse(crs).ok());
        let pairs = match stated.is_some_and(|crs| !crs.is_geographic()) {
            true => [(X, Y), (LON, LAT), (LON, Y), (X, LAT)],
            false => [(LON, LAT), (X, Y), (LON, Y), (X, LAT)],
        };
        for (x_field, y_field) in pairs {
            if let (Some(x), Some(y)) = (self.peek(x_field)?, self.peek(y_field)?) {
                self.bind(LON, x);
                self.bind(LAT, y);
                return Ok(Some([x, y]));
            }
        }
        match (self.is_named(LON), self.is_named(LAT)) {
            (true, _) => Err(self.lacks("latitude column", &[LAT])),
            (_, true) => Err(self.lacks("longitude column", &[LON])),
            _ => Ok(None),
        }
    }

    fn expects_degrees(&self) -> bool {
        let stated = self.records.crs.as_deref().or(self.request.options.crs.as_deref());
        stated.and_then(|crs| Crs::parse(crs).ok()).is_none_or(|crs| crs.is_geographic())
    }

    fn sites_from_columns(&mut self, [x, y]: [usize; 2]) -> Attempt<Locations> {
        let in_degrees = self.expects_degrees();
        let (xs, ys) = (self.numbers(x), self.numbers(y));
        let mut coords: Vec<_> = (0..self.len())
            .map(|row| {
                let x = self.coordinate(row, xs, ['E', 'W'], in_degrees);
                let y = self.coordinate(row, ys, ['N', 'S'], in_degrees);
                Some(Coord { x: x?, y: y? })
            })
            .collect();
        self.refuse_markers(&mut coords, in_degrees);
        let setting = |field, column| match self.header(column) {
            header if header.contains(' ') => {
                self.request.column_setting(field, &format!("\"{header}\""))
            }
            header => self.request.column_setting(field, header),
        };
        let swap_remedy = SwapRemedy::Columns { lon: setting("lon", y), lat: setting("lat", x) };
        let axes = self.axes(&coords.iter().flatten().copied().collect::<Vec<_>>(), swap_remedy)?;
        let crs = &axes.crs;
        let convert = |coord: &Option<Coord>| coord.and_then(|coord| crs.to_wgs84(coord));
        let placed: Vec<_> = coords.par_iter().map(convert).collect();
        let positions = placed.into_iter().zip(coords).enumerate().map(|(row, pair)| {
            if let (None, Some(coord)) = pair {
                self.fault(row, || crs.explain_failure(coord));
            }
            pair.0.unwrap_or_default()
        });
        Ok(Locations { positions: positions.collect(), areas: Vec::new(), axes })
    }

    /// Takes out the coordinates that only stand for a missing one, each with a fault.
    fn refuse_markers(&mut self, coords: &mut [Option<Coord>], in_degrees: bool) {
        // A grid's origin is a real place if anything else is near it. In degrees, only the map can tell.
        let mut others =
            coords.iter().flatten().filter(|&&coord| coord != Coord::zero()).peekable();
        let is_origin_lone = match in_degrees {
            true => {
                self.request.options.skip_faulty
                    && others.peek().is_some()
                    && others.all(|it| it.x.hypot(it.y) > 1.0)
            }
            false => others.peek().is_some() && others.all(|it| it.x.hypot(it.y) > 20_000.0),
        };
        for (row, coord) in coords.iter_mut().enumerate() {
            let is_marker = |coord: &mut Coord| {
                markers::is_no_position(*coord, in_degrees)
                    || (is_origin_lone && *coord == Coord::zero())
            };
            if let Some(Coord { x, y }) = coord.take_if(is_marker) {
                self.fault(row, || {
                    format!("lies at {x}, {y}, which usually marks an address that was not found; fill in the position or delete the row")
                });
            }
        }
    }

    fn coordinate(
        &mut self,
        row: usize,
        numbers: Numbers,
        sides: [char; 2],
        in_degrees: bool,
    ) -> Option<f64> {
        let text = self.records.cell(row, numbers.column);
        match number::in_cell(&self.records, row, numbers.column, numbers.mark) {
            Ok(value) => Some(value),
            Err(_) if number::is_missing(text) => {
                self.require(row, numbers.column, || {
                    notice!(Kind::BadInput, "fill in the position or delete the row")
                });
                None
            }
            Err(_) => (in_degrees.then(|| number::parse_degrees(text, sides)).flatten())
                .or_else(|| self.number(row, numbers)),
        }
    }

    /// The records' geometries, from the file's own or a WKT column. A record that has none has a
    /// fault.
    pub fn parts(&mut self) -> Attempt<Option<(PartsOfRecords, Axes)>> {
        let has_own = self.records.geometries.iter().any(Option::is_some);
        let column = match has_own && !self.is_named(GEOMETRY) {
            true => None,
            false => self.find_text(GEOMETRY)?,
        };
        let mut geometries = match column {
            Some(column) => self.parse_wkt(column),
            None if self.records.geometries.is_empty() => return Ok(None),
            None => {
                // A geometry that could not be read has its fault already.
                self.records.faults.check()?;
                let own = std::mem::take(&mut self.records.geometries);
                for row in (0..own.len()).filter(|&row| own[row].is_none()) {
                    self.fault(row, || "has no geometry; draw it or delete the feature");
                }
                own
            }
        };
        let point = |geometry: &Option<Geometry>| match geometry {
            Some(Geometry::Point(point)) => Some(point.0),
            _ => None,
        };
        let mut points: Vec<_> = geometries.iter().map(point).collect();
        self.refuse_markers(&mut points, self.expects_degrees());
        for (geometry, point) in geometries.iter_mut().zip(points) {
            geometry.take_if(|it| point.is_none() && matches!(it, Geometry::Point(_)));
        }
        let firsts = geometries.iter().flatten().filter_map(|one| one.coords_iter().next());
        let axes = self.axes(&firsts.collect::<Vec<_>>(), SwapRemedy::EditGeometry)?;
        let crs = &axes.crs;
        let convert = |mut geometry: Geometry| {
            let failure = std::cell::Cell::new(None);
            geometry.map_coords_in_place(|coord| match crs.to_wgs84(coord) {
                Some(LonLat { lon, lat }) => Coord { x: lon, y: lat },
                None => {
                    failure.set(failure.get().or(Some(coord)));
                    Coord::zero()
                }
            });
            failure.get().map_or_else(|| Ok(GeometryParts::of(geometry)), Err)
        };
        let converted: Vec<_> = geometries.into_par_iter().map(|one| one.map(convert)).collect();
        let checked = converted.into_iter().enumerate().map(|(row, parts)| {
            parts?.map_err(|coord| self.fault(row, || crs.explain_failure(coord))).ok()
        });
        Ok(Some((checked.collect(), axes)))
    }

    fn parse_wkt(&mut self, column: usize) -> Vec<Option<Geometry>> {
        let texts = &self.records.columns[column].values;
        let parsed: Vec<_> =
            (0..texts.len()).into_par_iter().map(|row| wkt::parse(&texts[row])).collect();
        let mut first_srid = None;
        let geometries = parsed.into_iter().enumerate().map(|(row, parsed)| {
            let parsed =
                parsed.and_then(|(geometry, srid)| match *first_srid.get_or_insert(srid) {
                    first if first == srid => Ok(geometry),
                    _ => Err("has another SRID than the first row; use one for all".to_owned()),
                });
            parsed.map_err(|cause| self.cell_fault(row, column, cause)).ok()
        });
        let geometries = geometries.collect();
        if let Some(Some(srid)) = first_srid {
            self.records.crs = Some(format!("EPSG:{srid}"));
        }
        geometries
    }

    /// Chooses the coordinate system, and checks it against one coordinate of each record.
    fn axes(&mut self, coords: &[Coord], swap_remedy: SwapRemedy) -> Attempt<Axes> {
        let axes = Axes { crs: self.crs(coords.iter().copied(), &swap_remedy)?, swap_remedy };
        let sample: Vec<_> = coords.iter().copied().step_by(coords.len() / 200 + 1).collect();
        if axes.crs.seems_swapped(&sample) {
            let (names, crs) = (axes.names(), axes.crs.name());
            let cause =
                format!("{names} are swapped, as only the other way round do they fit {crs}");
            return Err(axes.swap_remedy.after(cause).into());
        }
        self.records.warnings.extend(axes.crs.caveats(&sample));
        Ok(axes)
    }

    fn crs(
        &mut self,
        coords: impl Iterator<Item = Coord>,
        swap_remedy: &SwapRemedy,
    ) -> Attempt<Crs> {
        let (mut degrees, mut swapped, mut large, mut example) = (0, 0, 0, None);
        for coord in
            coords.filter(|&coord| coord != Coord::zero() && !markers::is_british_marker(coord))
        {
            if is_degrees(coord) {
                degrees += 1;
                continue;
            }
            example.get_or_insert(coord);
            *if coord.x.abs() <= 90.0 && coord.y.abs() <= 180.0 {
                &mut swapped
            } else {
                &mut large
            } += 1;
        }
        let records = &mut self.records;
        let all_degrees = large == 0 && degrees + swapped > 0;
        let crs =
            Crs::choose(records.crs.as_deref(), self.request, all_degrees, &mut records.warnings)?;
        records.remarks.push(crs.name().to_owned());
        let Some(Coord { x, y }) = example.filter(|_| crs.is_geographic()) else { return Ok(crs) };
        if swapped > degrees + large {
            let cause = format!("longitude and latitude are swapped, as latitude {y} is beyond 90");
            return Err(swap_remedy.after(cause).into());
        }
        if large <= degrees {
            return Ok(crs);
        }
        // A file that claims degrees and holds meters is wrong about itself.
        let claimed = records.crs.take();
        if let (Some(_), Some(given)) = (&claimed, &self.request.options.crs) {
            let own = crs.name();
            let crs = Crs::choose(None, self.request, false, &mut records.warnings)?;
            if !crs.is_geographic() {
                records.warnings.push(notice!(
                    Kind::Guess,
                    "states {own} but holds no degrees; used {given}",
                    own,
                    given
                ));
                records.remarks.pop();
                records.remarks.push(crs.name().to_owned());
                return Ok(crs);
            }
        }
        Err(notice!(
            Kind::Ambiguous,
            "coordinates such as {example} are not degrees; name their coordinate system with \
             {setting} (the British National Grid is EPSG:27700, for example)",
            example = format!("{x}, {y}"),
            setting = self.request.setting("crs", "EPSG:CODE")
        )
        .into())
    }
}
