//! People, as points, polygons or the cells of a grid.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use catchment_model::{
    Column, Group, Kind, MeasureKind, People, Place, Setting, Texts, count, notice,
};
use catchment_units::{Amount, LonLat};
use geo::{MultiPolygon, Rect};

use crate::dataset::Dataset;
use crate::error::{Attempt, Error, quote_all};
use crate::fields::{
    self, BARRED_CENTERS, CURRENT_CENTER, DEMAND_ID, NAME, PINNED_CENTER, POPULATION,
};
use crate::loaded::Loaded;
use crate::locate::Locations;
use crate::options::{Check, Input, Request};
use crate::raster::{self, RasterGrid};
use crate::reader::Reader;
use crate::records::Places;
use crate::{extent, number};

/// What the caller wants of a demand file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DemandNeeds {
    /// The run needs no geography. Positions are still read if all of them are sound.
    pub positions_optional: bool,
    /// The headers of further columns of people, such as age bands.
    pub groups: Vec<String>,
    /// The headers of years or grades, which the people are then the mean or the sum of.
    pub measures: Vec<String>,
    /// Which of the two those are.
    pub measure_kind: MeasureKind,
    /// Of a raster, read only the block of cells that covers this, and count no others. It may run
    /// past longitude 180. Other files are read whole.
    pub window: Option<Rect>,
}

/// The rows of a demand file, or the inhabited cells of a raster. There is at least one.
///
/// Methods that take a `row` panic if it is not below [`len`](Self::len).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DemandFile {
    /// One per row. The sum is at most [`Amount::MAX`].
    pub population: Vec<Amount>,
    /// The columns of [`DemandNeeds::groups`], in that order.
    pub groups: Vec<Group>,
    /// The columns of [`DemandNeeds::measures`], in that order.
    pub measures: Vec<Group>,
    /// The columns that hold no field, groups among them, with one value per row.
    pub carried: Vec<Column>,
    /// Whether the file states populations. If not, each row counts as 1.
    pub has_population: bool,
    /// Whether the ids are only the records' numbers from 1, for want of a column.
    pub is_numbered: bool,
    /// Each row's center today, or blank, if the file has such a column.
    pub current_center: Option<Texts>,
    /// The center that each row must go to, or blank, if the file has such a column.
    pub pinned_center: Option<Texts>,
    barred_centers: Option<Texts>,
    pub(crate) rows: DemandRows,
    pub(crate) sites: Locations,
    path: PathBuf,
}

#[derive(Clone, Debug)]
pub(crate) enum DemandRows {
    Records { ids: Texts, places: Places },
    Cells(Box<RasterGrid>),
}

#[expect(clippy::len_without_is_empty, reason = "it is never empty")]
impl DemandFile {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.population.len()
    }

    /// A row's unique id: its own, its number from 1, or for a raster cell one such as `r12c40`.
    pub fn id(&self, row: usize) -> Cow<'_, str> {
        match &self.rows {
            DemandRows::Records { ids, .. } => ids[row].into(),
            DemandRows::Cells(grid) => {
                let mut id = String::new();
                grid.push_id(row, &mut id);
                id.into()
            }
        }
    }

    /// Appends a row's [`id`](Self::id).
    pub fn push_id(&self, row: usize, to: &mut String) {
        match &self.rows {
            DemandRows::Records { ids, .. } => to.push_str(&ids[row]),
            DemandRows::Cells(grid) => grid.push_id(row, to),
        }
    }

    /// Where a row stands in the file.
    pub fn place(&self, row: usize) -> Place {
        match &self.rows {
            DemandRows::Records { places, .. } => places.get(row),
            DemandRows::Cells(grid) => grid.place(row),
        }
    }

    /// Each row's point, or a point inside its area. `None` only if positions were optional.
    pub fn positions(&self) -> Option<&[LonLat]> {
        Some(&self.sites.positions[..]).filter(|positions| !positions.is_empty())
    }

    /// Whether any row is a polygon or a raster cell, and so needs [`spread`](crate::spread).
    pub fn has_areas(&self) -> bool {
        self.is_grid() || !self.sites.areas.is_empty()
    }

    /// Adds the people of another raster with the same cells. Any other file is handed back.
    pub fn add_band(&mut self, other: Self) -> Option<Self> {
        let (DemandRows::Cells(own), DemandRows::Cells(theirs)) = (&mut self.rows, &other.rows)
        else {
            return Some(other);
        };
        let layout = |grid: &RasterGrid| {
            let frame = &grid.frame;
            (frame.crs.name().to_owned(), frame.origin, frame.across, frame.down)
        };
        if layout(own) != layout(theirs) {
            return Some(other);
        }
        let cells = own.cells.iter().chain(&theirs.cells).copied();
        let positions = self.sites.positions.iter().chain(&other.sites.positions).copied();
        let people = self.population.iter().chain(&other.population).copied();
        let mut rows: Vec<_> = cells.zip(positions.zip(people)).collect();
        rows.sort_by_key(|row| row.0);
        rows.dedup_by(|next, last| {
            let is_same = next.0 == last.0;
            last.1.1 += if is_same { next.1.1 } else { Amount::ZERO };
            is_same
        });
        own.frame.width = own.frame.width.max(theirs.frame.width);
        own.frame.height = own.frame.height.max(theirs.frame.height);
        (own.cells, (self.sites.positions, self.population)) = rows.into_iter().unzip();
        None
    }

    /// Whether the rows are the cells of a raster.
    pub fn is_grid(&self) -> bool {
        matches!(self.rows, DemandRows::Cells(_))
    }

    /// A row's polygon or the outline of its cell. `None` for a point.
    pub fn area(&self, row: usize) -> Option<Cow<'_, MultiPolygon>> {
        match &self.rows {
            DemandRows::Records { .. } => self.sites.areas.get(row)?.as_ref().map(Cow::Borrowed),
            DemandRows::Cells(grid) => grid.outline(row).map(Cow::Owned),
        }
    }

    /// Whether the file says anything about `position`. Only a raster has an edge.
    pub fn covers(&self, position: LonLat) -> bool {
        let DemandRows::Cells(grid) = &self.rows else { return true };
        let [width, height] = [grid.frame.width, grid.frame.height].map(f64::from);
        grid.frame
            .pixel(position)
            .is_some_and(|at| (0.0..=width).contains(&at.x) && (0.0..=height).contains(&at.y))
    }

    /// The ids of the centers that a row must not go to.
    pub fn barred_centers(&self, row: usize) -> impl Iterator<Item = &str> {
        split_ids(self.barred_centers.as_ref().map_or("", |lists| &lists[row]))
    }

    /// Checks the positions against the map's extent, which may run past longitude 180.
    ///
    /// # Errors
    /// If longitude and latitude are swapped, or a row lies at 0,0. Other positions beyond the
    /// extent are left to the caller.
    pub fn check_extent(&self, extent: Rect) -> Result<(), Error> {
        if self.is_grid() {
            return Ok(());
        }
        let positions = self.sites.positions.iter().enumerate();
        let positions = positions.map(|(row, &position)| (self.place(row), position));
        extent::check(&self.path, positions, extent, &self.sites.axes)
    }

    fn new(path: &Path, rows: DemandRows, sites: Locations, population: Vec<Amount>) -> Self {
        Self {
            population,
            groups: Vec::new(),
            measures: Vec::new(),
            carried: Vec::new(),
            has_population: true,
            is_numbered: false,
            current_center: None,
            pinned_center: None,
            barred_centers: None,
            rows,
            sites,
            path: path.to_owned(),
        }
    }
}

pub(crate) fn split_ids(list: &str) -> impl Iterator<Item = &str> {
    list.split(['|', ';']).map(str::trim).filter(|id| !id.is_empty())
}

impl Dataset<'_> {
    /// Reads demand from a table, a GIS file or a GeoTIFF.
    ///
    /// # Errors
    /// If it cannot be read, is ambiguous, or has faulty rows.
    pub fn demand(self, needs: &DemandNeeds) -> Result<Loaded<DemandFile>, Error> {
        if self.values.is_none() && raster::is_raster(self.path, self.options.layer.as_deref()) {
            return read_raster(self, needs).map_err(|problem| problem.in_file(self.path));
        }
        self.read(Input::Demand, |reader| read_records(reader, self.path, needs))
    }
}

fn read_raster(
    Dataset { path, options, .. }: Dataset,
    needs: &DemandNeeds,
) -> Attempt<Loaded<DemandFile>> {
    if let Some(name) = options.columns.values().chain(&needs.groups).chain(&needs.measures).next()
    {
        let name = quote_all([name]);
        return Err(notice!(
            Kind::MissingColumn,
            "is a raster, which has no column {name}; leave that flag out",
            name
        )
        .into());
    }
    let request = Request { input: Some(Input::Demand), options };
    let raster = raster::people::read(path, request, needs.window)?;
    options.settle(&raster.warnings)?;
    let sites = Locations { positions: raster.grid.centers()?, ..Locations::default() };
    let demand =
        DemandFile::new(path, DemandRows::Cells(Box::new(raster.grid)), sites, raster.population);
    Ok(Loaded::new(demand, path, &raster.remarks, &raster.warnings))
}

fn read_records(
    mut reader: Reader,
    path: &Path,
    needs: &DemandNeeds,
) -> Attempt<Loaded<DemandFile>> {
    if reader.request.options.density.is_some() {
        return Err(
            notice!(Kind::Options, "is no raster, and {density} is only for rasters"; density)
                .into(),
        );
    }
    let mut id_column = reader.find_text(DEMAND_ID)?;
    if needs.positions_optional && id_column.is_none() {
        id_column = reader.peek(NAME)?.inspect(|&column| reader.bind_text(DEMAND_ID, column));
    }
    let mut texts = |field| -> Attempt<_> {
        let column = reader.find_text(field)?;
        Ok(column.map(|column| reader.records.columns[column].values.clone()))
    };
    let [current_center, pinned_center, barred_centers] =
        [texts(CURRENT_CENTER)?, texts(PINNED_CENTER)?, texts(BARRED_CENTERS)?];
    let sites = reader.sites(!needs.positions_optional)?.unwrap_or_default();
    let ids = reader.ids(DEMAND_ID, id_column);
    let mut measures = Vec::new();
    for name in &needs.measures {
        let setting = if needs.measure_kind == MeasureKind::Years { "year" } else { "grade" };
        let numbers = reader.counts_named(name, Setting::new(setting))?;
        measures.push(Group::new(name, reader.amounts(0..reader.len(), numbers)?));
    }
    let people = if measures.is_empty() { reader.find_numbers(POPULATION)? } else { None };
    let population = match people {
        None if !measures.is_empty() => people_of(&mut measures, needs.measure_kind)?,
        Some(numbers) => reader.amounts(0..reader.len(), numbers)?,
        None => {
            doubt_unused_numbers(&mut reader, &needs.groups, !sites.areas.is_empty());
            vec![Amount::ONE; reader.len()]
        }
    };
    let mut groups = Vec::new();
    for name in &needs.groups {
        let numbers = reader.numbers(reader.column_named(name, Setting::new("group"))?);
        let members = reader.amounts(0..reader.len(), numbers)?;
        groups.push(Group::new(name, members));
    }

    let polygons = sites.areas.iter().flatten().count();
    let rows = match (polygons, reader.len() - polygons) {
        (0, rows) if sites.positions.is_empty() => count(rows, "row").to_string(),
        (0, points) => count(points, "point").to_string(),
        (polygons, 0) => count(polygons, "polygon").to_string(),
        _ => format!(
            "{} and {}",
            count(polygons, "polygon"),
            count(reader.len() - polygons, "point")
        ),
    };
    let total: Amount = population.iter().copied().sum();
    let summary = format!("{rows} with {}", People(total));
    let rows = DemandRows::Records { ids, places: reader.records.places.clone() };
    let demand = DemandFile {
        groups,
        measures,
        carried: reader.carried(),
        has_population: people.is_some() || !needs.measures.is_empty(),
        is_numbered: id_column.is_none(),
        current_center,
        pinned_center,
        barred_centers,
        ..DemandFile::new(path, rows, sites, population)
    };
    reader.finish(path, summary, demand)
}

/// The people of each row. A row whose mean rounds to nobody has nobody in any year.
fn people_of(measures: &mut [Group], kind: MeasureKind) -> Attempt<Vec<Amount>> {
    let rows = 0..measures[0].amounts.len();
    let people: Vec<Amount> =
        rows.map(|row| kind.combine(measures.iter().map(|it| it.amounts[row]))).collect();
    if people.iter().copied().sum::<Amount>() > Amount::MAX {
        let cause = format!("its grades add up to more than {:#}, the limit", Amount::MAX);
        return Err(crate::error::Unplaced::too_large(cause));
    }
    for counts in measures {
        let rows = counts.amounts.iter_mut().zip(&people);
        rows.for_each(|(count, &people)| {
            *count = if people > Amount::ZERO { *count } else { people }
        });
    }
    Ok(people)
}

/// Each row counts as one person. That is right for a list of pupils, whatever other numbers it has,
/// but not for areas, or beside a column that sounds like a count.
fn doubt_unused_numbers(reader: &mut Reader, groups: &[String], has_areas: bool) {
    let is_candidate = |&column: &usize| {
        let Column { name, values, .. } = &reader.records.columns[column];
        let key = fields::key(name);
        let is_other = key.is_empty() || key.ends_with("id") || groups.contains(name);
        let is_coordinate = [fields::LON, fields::LAT, fields::X, fields::Y]
            .iter()
            .any(|field| field.rank(&key).is_some());
        let mut cells =
            values.iter().take(1000).filter(|text| !number::is_missing(text)).peekable();
        !(reader.is_bound(column) || is_other || is_coordinate || reader.holds_shares(column))
            && cells.peek().is_some()
            && cells.all(|text| number::is_number(text) && !text.starts_with('-'))
    };
    let candidates: Vec<_> = (0..reader.records.columns.len()).filter(is_candidate).collect();
    if !candidates.is_empty() {
        let headers = quote_all(candidates.iter().map(|&column| reader.header(column)));
        let warning = notice!(
            Kind::MissingColumn,
            "has no population column, so each row counts as 1; to use one of {headers}, add {setting}",
            headers,
            setting = reader.request.column_setting(POPULATION.name, "NAME")
        );
        let is_doubtful = has_areas
            || candidates.iter().any(|&it| fields::sounds_like_a_count(reader.header(it)));
        reader.records.warnings.push(if is_doubtful {
            Check::Columns.doubt(warning)
        } else {
            warning
        });
    }
}
