//! A table, a layer or a cost matrix that a program holds in memory.

use catchment_model::{Place, Texts};
use geo::Geometry;
use serde::{Serialize, Serializer};

use crate::crs::Crs;
use crate::error::{Attempt, quote};
use crate::formats::wkb;
use crate::matrix::Matrix;
use crate::records::{Cell, Records, repeated_header};

/// What an input file would hold. It is read as that file would be, with the same columns, checks
/// and messages.
///
/// ```
/// use catchment_inputs::Values;
///
/// let schools = Values::default()
///     .texts("id", ["north", "south"])
///     .numbers("capacity", [210.0, 420.0])
///     .geometries([geo::point!(x: -1.29, y: 50.76), geo::point!(x: -1.21, y: 50.60)]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Values {
    columns: Vec<(String, ValueColumn)>,
    /// One that cannot be read is the fault of its row.
    geometries: Vec<Result<Option<Geometry>, String>>,
    crs: Option<String>,
    /// The costs from the ids of the only column.
    pub(crate) matrix: Option<Matrix>,
}

#[derive(Clone, Debug)]
enum ValueColumn {
    Texts(Texts),
    Numbers(Vec<f64>),
}

impl Values {
    /// A cost matrix with a row per demand id. `NaN` or infinity forbids a pair.
    pub fn matrix(
        demand_ids: impl IntoIterator<Item = impl AsRef<str>>,
        center_ids: impl IntoIterator<Item = impl AsRef<str>>,
        costs: Vec<f64>,
    ) -> Self {
        Self::matrix_from(demand_ids, center_ids, &costs)
    }

    /// As [`matrix`](Self::matrix), from borrowed numbers.
    pub fn matrix_from<T: Copy + Into<f64> + Sync>(
        demand_ids: impl IntoIterator<Item = impl AsRef<str>>,
        center_ids: impl IntoIterator<Item = impl AsRef<str>>,
        costs: &[T],
    ) -> Self {
        let center_ids = center_ids.into_iter().map(|id| id.as_ref().trim().to_owned()).collect();
        let matrix = Some(Matrix::new(center_ids, costs));
        Self { matrix, ..Self::default() }.texts("demand_id", demand_ids)
    }

    /// Adds a column of text.
    #[must_use]
    pub fn texts(mut self, header: &str, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.columns.push((header.to_owned(), ValueColumn::Texts(cells.into_iter().collect())));
        self
    }

    /// Adds a column of numbers, in which `NaN` is a blank.
    #[must_use]
    pub fn numbers(mut self, header: &str, cells: impl IntoIterator<Item = f64>) -> Self {
        self.columns.push((header.to_owned(), ValueColumn::Numbers(cells.into_iter().collect())));
        self
    }

    /// Gives each row a geometry, in longitude and latitude unless [`crs`](Self::crs) is given.
    #[must_use]
    pub fn geometries(self, geometries: impl IntoIterator<Item = impl Into<Geometry>>) -> Self {
        Self {
            geometries: geometries
                .into_iter()
                .map(|one| Ok(Some(by_corners(one.into()))))
                .collect(),
            ..self
        }
    }

    /// As [`geometries`](Self::geometries), from well-known binary. A row may have none.
    #[must_use]
    pub fn wkb(self, geometries: impl IntoIterator<Item = Option<impl AsRef<[u8]>>>) -> Self {
        let read =
            |bytes: Option<_>| bytes.as_ref().map(AsRef::as_ref).map(wkb::parse_bare).transpose();
        Self { geometries: geometries.into_iter().map(read).collect(), ..self }
    }

    /// Whether [`crs`](Self::crs) can use this coordinate system.
    pub fn knows_crs(crs: &str) -> bool {
        Crs::parse(crs).is_ok()
    }

    /// Names the coordinate system: `EPSG:27700`, a PROJ string, or WKT.
    #[must_use]
    pub fn crs(self, crs: &str) -> Self {
        Self { crs: Some(crs.to_owned()), ..self }
    }

    fn len(&self) -> usize {
        self.columns.first().map_or(self.geometries.len(), |column| column.1.len())
    }

    fn check_shape(&self) -> Attempt<()> {
        let rows = self.len();
        let uneven = |what: String, length: usize| {
            Err(format!("has {rows} rows, but {length} {what}; give one for each row").into())
        };
        for (place, (header, cells)) in self.columns.iter().enumerate() {
            if cells.len() != rows {
                return uneven(format!("values of {}", quote(header)), cells.len());
            }
            if self.columns[..place].iter().any(|earlier| earlier.0 == *header) {
                return Err(repeated_header(header));
            }
        }
        if !self.geometries.is_empty() && self.geometries.len() != rows {
            return uneven("geometries".to_owned(), self.geometries.len());
        }
        match &self.matrix {
            Some(Matrix { center_ids, cells, .. }) if cells.len() != rows * center_ids.len() => {
                let (columns, found) = (center_ids.len(), cells.len());
                Err(format!("has {rows} demand ids and {columns} center ids, but {found} costs; give one for each pair").into())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn records(&self) -> Attempt<Records> {
        self.check_shape()?;
        let mut records = Records::new(Place::Row, (self.len() * self.columns.len()) as u64);
        self.columns.iter().try_for_each(|column| records.add_column(&column.0).map(drop))?;
        let mut cells = Vec::new();
        for row in 0..self.len() {
            cells.clear();
            cells.extend(self.columns.iter().map(|column| column.1.cell(row)));
            let number = row as u32 + 1;
            match self.geometries.get(row) {
                Some(geometry) => records.push_feature(number, &cells, geometry.clone())?,
                None => records.push(number, &cells)?,
            }
        }
        records.crs.clone_from(&self.crs);
        Ok(records)
    }

    /// The extension of [`to_file`](Self::to_file).
    pub fn extension(&self) -> &'static str {
        if self.matrix.is_some() { "csv" } else { "geojson" }
    }

    /// The content of a file that reads as these values do.
    ///
    /// # Panics
    /// If the columns differ in length, which reading the values refuses.
    pub fn to_file(&self) -> String {
        let Some(matrix) = &self.matrix else { return self.to_geojson() };
        let ids: Vec<Cell> = (0..self.len()).map(|row| self.columns[0].1.cell(row)).collect();
        matrix.to_pairs(ids.iter().map(Cell::trimmed))
    }

    /// GeoJSON holds a table too, and unlike CSV it tells the number 7 from the id "007".
    fn to_geojson(&self) -> String {
        #[derive(Serialize)]
        struct Feature<'a> {
            r#type: &'static str,
            properties: ValueRow<'a>,
            geometry: Option<geojson::Geometry>,
        }
        let feature = |row: usize| {
            let geometry = self.geometries.get(row).and_then(|read| read.as_ref().ok()?.as_ref());
            let geometry = geometry.map(geojson::Geometry::from);
            let feature = Feature { r#type: "Feature", properties: ValueRow(self, row), geometry };
            serde_json::to_string(&feature).expect("all keys are strings")
        };
        let crs = self.crs.as_ref().map_or(String::new(), |name| {
            format!(
                "\"crs\":{},",
                serde_json::json!({ "type": "name", "properties": { "name": name } })
            )
        });
        let features = (0..self.len()).map(feature).collect::<Vec<_>>().join(",\n");
        format!("{{\"type\":\"FeatureCollection\",{crs}\"features\":[\n{features}\n]}}\n")
    }
}

/// A rectangle is none once it is reprojected.
fn by_corners(geometry: Geometry) -> Geometry {
    match geometry {
        Geometry::Rect(rect) => rect.to_polygon().into(),
        Geometry::GeometryCollection(all) => {
            Geometry::GeometryCollection(all.into_iter().map(by_corners).collect())
        }
        other => other,
    }
}

impl ValueColumn {
    fn len(&self) -> usize {
        match self {
            Self::Texts(texts) => texts.len(),
            Self::Numbers(numbers) => numbers.len(),
        }
    }

    fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Texts(texts) => Cell::text(&texts[row]),
            Self::Numbers(numbers) => match numbers[row] {
                number if number.is_nan() => Cell::default(),
                number if number.is_infinite() => Cell::text(number.to_string()),
                // Whole numbers print many times faster as integers.
                number if number as u32 as f64 == number => Cell::number(number as u32),
                number => Cell::number(number),
            },
        }
    }
}

/// One row's cells, in the order of the columns.
struct ValueRow<'a>(&'a Values, usize);

impl Serialize for ValueRow<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let json = |cell: Cell| match cell.is_number {
            true => serde_json::value::RawValue::from_string(cell.text.into_owned()).ok(),
            false => serde_json::value::to_raw_value(&cell.text).ok(),
        };
        to.collect_map(
            self.0.columns.iter().map(|(header, cells)| (header, json(cells.cell(self.1)))),
        )
    }
}
