//! Tables and layers, described once for every format.

use catchment_model::Column;
use catchment_units::{Amount, Cost, LonLat, Total};
use geo::{BoundingRect, Polygon};

use super::text::{push_decimal, push_degrees};

/// An exact number.
#[derive(Clone, Copy)]
pub enum Number {
    Thousandths(i64),
    Total(Total),
    Ratio(f64),
    Degrees(f64),
}

impl From<Amount> for Number {
    fn from(amount: Amount) -> Self {
        Self::Thousandths(amount.milli())
    }
}

impl From<Cost> for Number {
    fn from(cost: Cost) -> Self {
        Self::Thousandths(cost.milli())
    }
}

impl Number {
    /// Always with a decimal point, so that GIS programs see the same field type in every run.
    #[inline]
    pub fn push(self, to: &mut Vec<u8>) {
        match self {
            Self::Thousandths(value) => push_decimal::<3>(to, value),
            Self::Total(total) => to.extend_from_slice(total.to_string().as_bytes()),
            Self::Ratio(ratio) => push_decimal::<4>(to, (ratio * 1e4).round() as i64),
            Self::Degrees(degrees) => push_degrees::<7>(to, degrees),
        }
    }

    /// The value that [`push`](Self::push) writes.
    pub fn rounded(self) -> f64 {
        match self {
            Self::Ratio(ratio) => (ratio * 1e4).round() / 1e4,
            Self::Degrees(degrees) => (degrees * 1e7).round() / 1e7,
            exact => exact.to_f64(),
        }
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Self::Thousandths(value) => value as f64 / 1000.0,
            Self::Total(total) => total.to_f64(),
            Self::Ratio(value) | Self::Degrees(value) => value,
        }
    }
}

type Getter<'a, T> = Box<dyn Fn(usize) -> Option<T> + Send + Sync + 'a>;

/// The value of a field in each row.
pub enum FieldValues<'a> {
    Text(Getter<'a, std::borrow::Cow<'a, str>>),
    Number(Getter<'a, Number>),
}

pub struct Attribute<'a> {
    pub name: String,
    /// The heading that QGIS shows, with the unit.
    pub alias: String,
    pub values: FieldValues<'a>,
}

pub struct Table<'a> {
    pub name: &'static str,
    pub rows: usize,
    pub fields: Vec<Attribute<'a>>,
}

impl<'a> Table<'a> {
    pub fn new(name: &'static str, rows: usize) -> Self {
        Self { name, rows, fields: Vec::new() }
    }

    pub fn text<T: Into<std::borrow::Cow<'a, str>>>(
        self,
        name: &str,
        alias: &str,
        get: impl Fn(usize) -> Option<T> + Send + Sync + 'a,
    ) -> Self {
        self.field(name, alias, FieldValues::Text(Box::new(move |row| get(row).map(T::into))))
    }

    pub fn number<T: Into<Number>>(
        self,
        name: &str,
        alias: &str,
        get: impl Fn(usize) -> Option<T> + Send + Sync + 'a,
    ) -> Self {
        self.field(name, alias, FieldValues::Number(Box::new(move |row| get(row).map(T::into))))
    }

    pub fn position(self, get: impl Fn(usize) -> Option<LonLat> + Copy + Send + Sync + 'a) -> Self {
        self.number("lon", "Longitude", move |row| Some(Number::Degrees(get(row)?.lon))).number(
            "lat",
            "Latitude",
            move |row| Some(Number::Degrees(get(row)?.lat)),
        )
    }

    /// A `note` field, if there is a note.
    pub fn note(self, note: Option<&'a str>) -> Self {
        if note.is_some() { self.text("note", "Note", move |_| note) } else { self }
    }

    /// The user's own columns, at the place that `index` gives for each row.
    pub fn carry(
        self,
        columns: &'a [Column],
        index: impl Fn(usize) -> usize + Copy + Send + Sync + 'a,
    ) -> Self {
        columns.iter().fold(self, |table, column| {
            table.text(&column.name, &column.name, move |row| Some(&column.values[index(row)]))
        })
    }

    /// Names are unique in any case, as GeoPackage and GDAL need, and leave room for theirs.
    fn field(mut self, name: &str, alias: &str, values: FieldValues<'a>) -> Self {
        let mut name = name.replace(char::is_control, " ");
        let taken = |name: &str| {
            let fields = self.fields.iter().map(|field| field.name.as_str());
            fields.chain(["", "fid", "geom"]).any(|other| other.eq_ignore_ascii_case(name))
        };
        while taken(&name) {
            name.insert_str(0, "input_");
        }
        self.fields.push(Attribute { name, alias: alias.to_owned(), values });
        self
    }
}

/// The geometry of each row.
pub enum Geometries<'a> {
    Points(Getter<'a, LonLat>),
    /// In millionths of a degree.
    Lines(Getter<'a, &'a [[i32; 2]]>),
    Areas(Getter<'a, &'a [Polygon]>),
}

/// What a layer shows, which decides its style.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Centers,
    Sites,
    Prospects,
    Unserved,
    Moved,
    Flows,
    ZonesBefore,
    ChangedHands,
    Demand,
    Localities,
    TransitStops,
    TransitLines,
    Landmarks,
    Streets,
    Water,
    UnservedArea,
    Blocks,
    Zones,
}

pub struct Layer<'a> {
    pub theme: Theme,
    pub table: Table<'a>,
    pub geometries: Geometries<'a>,
}

/// West, east, south and north.
pub type Extent = [f64; 4];

pub fn union(a: Extent, b: Extent) -> Extent {
    [a[0].min(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].max(b[3])]
}

/// The outer ring and the holes, each as its corners.
pub fn rings(polygon: &Polygon) -> impl Iterator<Item = impl ExactSizeIterator<Item = LonLat>> {
    let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
    rings.map(|ring| ring.0.iter().map(|at| LonLat { lon: at.x, lat: at.y }))
}

pub fn from_millionths(point: &[i32; 2]) -> LonLat {
    LonLat { lon: f64::from(point[0]) / 1e6, lat: f64::from(point[1]) / 1e6 }
}

impl Geometries<'_> {
    /// The name of the type in GeoJSON, and in capitals in GeoPackage.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Points(_) => "Point",
            Self::Lines(_) => "LineString",
            Self::Areas(_) => "MultiPolygon",
        }
    }

    pub fn extent(&self, row: usize) -> Option<Extent> {
        let dot = |position: LonLat| [position.lon, position.lon, position.lat, position.lat];
        match self {
            Self::Points(get) => get(row).map(dot),
            Self::Lines(get) => get(row)?.iter().map(from_millionths).map(dot).reduce(union),
            Self::Areas(get) => {
                let bounds = get(row)?.iter().filter_map(Polygon::bounding_rect);
                bounds.map(|it| [it.min().x, it.max().x, it.min().y, it.max().y]).reduce(union)
            }
        }
    }
}

pub(super) fn yes_or_no(holds: bool) -> &'static str {
    if holds { "yes" } else { "no" }
}
