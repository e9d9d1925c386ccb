//! Cost matrices, long or wide.

use std::sync::Arc;

use catchment_model::{Kind, Place, Texts, count, notice};
use catchment_units::{Amount, CenterId, Cost, DemandId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::dataset::Dataset;
use crate::error::{Attempt, Error, quote, quote_all};
use crate::fields::{self, COST, COST_POPULATION, FROM, TO};
use crate::loaded::Loaded;
use crate::matrix::{BATCH, FORBIDDEN, Matrix};
use crate::number;
use crate::options::{Check, Input};
use crate::reader::{Numbers, Reader};
use crate::trips::TripReader;

/// The allowed pairs of a cost file. Its [`DemandId`]s and [`CenterId`]s index its own two lists
/// of ids, which are in order of first appearance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Costs {
    /// Every demand id, even one whose pairs are all forbidden.
    pub demand_ids: Texts,
    /// Every center id, even one whose pairs are all forbidden.
    pub center_ids: Texts,
    /// The people of each demand id, if the user named the column of the field `population`.
    pub population: Option<Vec<Amount>>,
    demand_places: Vec<Place>,
    layout: MatrixLayout,
    /// In thousandths, or `FORBIDDEN`.
    cells: Arc<Vec<u32>>,
    allowed: usize,
    longest: u32,
}

/// Which pair each cell is for.
#[derive(Clone, Debug)]
enum MatrixLayout {
    /// Every pair, row by row.
    Full,
    /// Demand `d` has the cells `starts[d]..starts[d + 1]`, each for its entry of `centers`.
    Listed { starts: Vec<usize>, centers: Vec<CenterId> },
}

impl Costs {
    fn new(
        demand: CostRows,
        center_ids: Texts,
        layout: MatrixLayout,
        cells: Arc<Vec<u32>>,
    ) -> Self {
        let survey = |cells: &[u32]| {
            let allowed = cells.iter().map(|&cell| u32::from(cell != FORBIDDEN)).sum::<u32>();
            // Adding one turns a forbidden cell into the least of all.
            let above_longest = cells.iter().map(|cell| cell.wrapping_add(1)).fold(0, u32::max);
            (allowed as usize, above_longest.saturating_sub(1))
        };
        let (allowed, longest) = cells
            .par_chunks(BATCH)
            .map(survey)
            .reduce(|| (0, 0), |one, other| (one.0 + other.0, one.1.max(other.1)));
        let CostRows { ids: demand_ids, places: demand_places, population } = demand;
        Self { demand_ids, center_ids, population, demand_places, layout, cells, allowed, longest }
    }

    /// The centers that `demand` may go to, each once, with costs of at most [`Cost::MAX_TRIP`].
    pub fn trips(&self, demand: DemandId) -> impl Iterator<Item = (CenterId, Cost)> {
        let (row, width) = (demand.index(), self.center_ids.len());
        let (range, listed) = match &self.layout {
            MatrixLayout::Full => (row * width..(row + 1) * width, None),
            MatrixLayout::Listed { starts, centers } => {
                (starts[row]..starts[row + 1], Some(&centers[starts[row]..]))
            }
        };
        let allowed = self.cells[range].iter().enumerate().filter(|(_, cell)| **cell != FORBIDDEN);
        allowed.map(move |(place, &cell)| {
            let center = listed.map_or(CenterId::new(place), |centers| centers[place]);
            (center, Cost::from_milli(cell.into()))
        })
    }

    /// The highest cost of any allowed pair.
    pub fn longest(&self) -> Cost {
        Cost::from_milli(self.longest.into())
    }

    /// The cost of every pair in thousandths, row by row, if the costs are held so and most pairs
    /// are allowed. A forbidden pair has `u32::MAX`.
    pub fn full_matrix(&self) -> Option<&Arc<Vec<u32>>> {
        let is_full =
            matches!(self.layout, MatrixLayout::Full) && self.cells.len() <= 2 * self.allowed;
        is_full.then_some(&self.cells)
    }

    /// Where a demand id first appears.
    pub fn place(&self, demand: DemandId) -> Place {
        self.demand_places[demand.index()]
    }
}

/// What a cost file says of each demand id.
struct CostRows {
    ids: Texts,
    places: Vec<Place>,
    population: Option<Vec<Amount>>,
}

impl CostRows {
    /// For a file with a row per demand id.
    fn of_each_row(reader: &Reader, ids: Texts, population: Option<Vec<Amount>>) -> Self {
        let places = (0..reader.len()).map(|row| reader.records.places.get(row)).collect();
        Self { ids, places, population }
    }
}

impl Dataset<'_> {
    /// Reads a cost matrix: a row per pair, or a row per demand id and a column per center id. A pair
    /// that is missing, blank, `NA`, `inf` or a router's marker for no route is forbidden.
    ///
    /// # Errors
    /// If it cannot be read, is ambiguous, or has faulty rows or repeated pairs.
    pub fn costs(self) -> Result<Loaded<Costs>, Error> {
        self.read(Input::Costs, |reader| read(reader, self))
    }
}

fn read(mut reader: Reader, dataset: Dataset) -> Attempt<Loaded<Costs>> {
    let mut trips = TripReader::new(dataset.options);
    let (from, to) = (reader.find_text(FROM)?, reader.find_text(TO)?);
    let is_long = to.is_some() || reader.peek(COST)?.is_some();
    let people = match reader.is_named(COST_POPULATION) {
        true => reader.find_numbers(COST_POPULATION)?,
        false => None,
    };
    let mut costs = if let Some(matrix) = dataset.values.and_then(|values| values.matrix.as_ref()) {
        read_matrix(&mut reader, &mut trips, matrix)?
    } else if is_long {
        let (from, to, cost) = match (from, to, reader.find_numbers(COST)?) {
            (Some(from), Some(to), Some(cost)) => (from, to, cost),
            (Some(_), Some(_), None) => return Err(reader.lacks("cost column", &[COST])),
            _ => return Err(reader.lacks("columns of demand and center ids", &[FROM, TO])),
        };
        doubt_the_cost_column(&mut reader, cost.column);
        read_long(&mut reader, &mut trips, [from, to], cost, people)?
    } else {
        read_wide(&mut reader, &mut trips, from, people)?
    };
    if !dataset.options.as_format_3 {
        number::drop_zero_decimals(&mut costs.center_ids);
    }
    trips.finish(&mut reader, &costs.cells, costs.longest);
    let summary = format!(
        "{} between {} and {}, in {} form",
        count(costs.allowed, "cost"),
        count(costs.demand_ids.len(), "demand point"),
        count(costs.center_ids.len(), "center"),
        if is_long { "long" } else { "wide" }
    );
    reader.finish(dataset.path, summary, costs)
}

/// A time beside a distance is no likelier for having the more usual header.
fn doubt_the_cost_column(reader: &mut Reader, chosen: usize) {
    let is_rival = |&column: &usize| {
        !reader.is_bound(column) && fields::sounds_like_a_cost(reader.header(column))
    };
    let rivals: Vec<_> = (0..reader.records.columns.len()).filter(is_rival).collect();
    if !reader.is_named(COST)
        && fields::key(reader.header(chosen)) != COST.name
        && !rivals.is_empty()
    {
        reader.records.warnings.push(Check::Columns.doubt(notice!(
            Kind::Ambiguous,
            "{header} looks like the cost, but so does {others}; choose with {setting}",
            header = quote(reader.header(chosen)),
            others = quote_all(rivals.iter().map(|&column| reader.header(column))),
            setting = reader.request.column_setting(COST.name, "NAME")
        )));
    }
}

/// Numbers in memory, which would take many times as long by way of text.
fn read_matrix(
    reader: &mut Reader,
    trips: &mut TripReader,
    Matrix { center_ids, cells, doubtful }: &Matrix,
) -> Attempt<Costs> {
    let distinct = distinct(center_ids);
    if let Some(column) =
        (0..center_ids.len()).find(|&column| distinct.of_row[column] as usize != column)
    {
        let id = quote(&center_ids[column]);
        return Err(format!("the center {id} has two columns; keep one").into());
    }
    if let Some(column) = center_ids.iter().position(str::is_empty) {
        return Err(format!("column {} has no center id as its header", column + 1).into());
    }
    let (demand_ids, width) = (reader.ids(FROM, Some(0)), center_ids.len());
    // The cells are copied only if one of them has to change.
    let mut cells = Arc::clone(cells);
    if let Some(marker) = trips.stated_cell {
        let marked = Arc::make_mut(&mut cells).iter_mut().filter(|cell| **cell == marker);
        marked.for_each(|cell| *cell = FORBIDDEN);
    }
    for &(index, value) in doubtful.iter() {
        let cell = trips.of_value(reader, index / width, &center_ids[index % width], value);
        if cell != FORBIDDEN {
            Arc::make_mut(&mut cells)[index] = cell;
        }
    }
    let demand = CostRows::of_each_row(reader, demand_ids, None);
    Ok(Costs::new(demand, center_ids.clone(), MatrixLayout::Full, cells))
}

/// The distinct ids of a column, the row where each first appears, and each row's id.
struct Distinct {
    ids: Texts,
    first_rows: Vec<usize>,
    of_row: Vec<u32>,
}

fn distinct(column: &Texts) -> Distinct {
    let (mut ids, mut first_rows) = (Texts::default(), Vec::new());
    let mut numbers = FxHashMap::default();
    let mut last = None;
    let number_row = |(row, id)| match last {
        Some((last_id, number)) if last_id == id => number,
        _ => {
            let number = *numbers.entry(id).or_insert_with(|| {
                ids.push(id);
                first_rows.push(row);
                ids.len() as u32 - 1
            });
            last = Some((id, number));
            number
        }
    };
    let of_row = column.iter().enumerate().map(number_row).collect();
    Distinct { ids, first_rows, of_row }
}

fn read_long(
    reader: &mut Reader,
    cells: &mut TripReader,
    [from, to]: [usize; 2],
    costs: Numbers,
    people: Option<Numbers>,
) -> Attempt<Costs> {
    let columns = &reader.records.columns;
    let (demand, centers) =
        rayon::join(|| distinct(&columns[from].values), || distinct(&columns[to].values));
    for (column, found) in [(from, &demand), (to, &centers)] {
        if let Some(blank) = found.ids.iter().position(str::is_empty) {
            let rows = (0..reader.len()).filter(|&row| found.of_row[row] as usize == blank);
            rows.for_each(|row| reader.cell_fault(row, column, "is blank; fill in the id"));
        }
    }

    // A counting sort brings the rows of each demand id together.
    let mut starts = vec![0; demand.ids.len() + 1];
    demand.of_row.iter().for_each(|&id| starts[id as usize + 1] += 1);
    (1..starts.len()).for_each(|id| starts[id] += starts[id - 1]);
    let mut next = starts.clone();
    let mut trips = vec![FORBIDDEN; reader.len()];
    let mut ends = vec![CenterId::default(); reader.len()];
    let mut rows = vec![0u32; reader.len()];
    for (row, (&id, &center)) in demand.of_row.iter().zip(&centers.of_row).enumerate() {
        let slot = &mut next[id as usize];
        trips[*slot] = cells.read(reader, row, costs);
        ends[*slot] = CenterId::new(center as usize);
        rows[*slot] = row as u32;
        *slot += 1;
    }

    let mut last_slots = vec![None; centers.ids.len()];
    for (id, range) in starts.windows(2).enumerate() {
        for slot in range[0]..range[1] {
            let center = ends[slot].index();
            match last_slots[center] {
                Some(earlier) if earlier >= range[0] => {
                    let first = reader.records.places.get(rows[earlier] as usize);
                    reader.fault(rows[slot] as usize, || {
                        let (from, to) = (quote(&demand.ids[id]), quote(&centers.ids[center]));
                        format!("the pair {from}, {to} is also on {first}; keep one cost per pair")
                    });
                }
                _ => last_slots[center] = Some(slot),
            }
        }
    }

    let population = people.map(|people| population(reader, people, &demand)).transpose()?;
    let places = demand.first_rows.iter().map(|&row| reader.records.places.get(row)).collect();
    let demand = CostRows { ids: demand.ids, places, population };
    Ok(Costs::new(
        demand,
        centers.ids,
        MatrixLayout::Listed { starts, centers: ends },
        Arc::new(trips),
    ))
}

/// The people of each demand id, on which all of its rows must agree.
fn population(reader: &mut Reader, people: Numbers, demand: &Distinct) -> Attempt<Vec<Amount>> {
    let amounts = reader.amounts(demand.first_rows.iter().copied(), people)?;
    for (row, &id) in demand.of_row.iter().enumerate() {
        let first = demand.first_rows[id as usize];
        let text = |row| reader.records.cell(row, people.column);
        if text(row) != text(first)
            && let Some(amount) = reader.quantity(row, people, Amount::from_f64)
            && amount != amounts[id as usize]
        {
            let first = reader.records.places.get(first);
            let cause = format!("differs from {first}, which has the same demand id");
            reader.cell_fault(row, people.column, cause);
        }
    }
    Ok(amounts)
}

fn read_wide(
    reader: &mut Reader,
    cells: &mut TripReader,
    from: Option<usize>,
    people: Option<Numbers>,
) -> Attempt<Costs> {
    let width = reader.records.columns.len();
    if width == 0 {
        return Err(reader.lacks("columns", &[FROM, TO, COST]));
    }
    let from = from.unwrap_or_else(|| {
        let column = reader.records.headers().position(|header| fields::key(header) == "id");
        reader.bind_text(FROM, column.unwrap_or(0));
        column.unwrap_or(0)
    });
    let neither = |reader: &Reader, cause: &str| {
        let lack = format!("columns for a row per pair, nor a column per center ({cause})");
        reader.lacks(&lack, &[FROM, TO, COST])
    };
    let mut columns = Vec::new();
    let mut seen = FxHashMap::default();
    for column in (0..width).filter(|&column| !reader.is_bound(column)) {
        let (header, values) = (reader.header(column), &reader.records.columns[column].values);
        // R and pandas write a nameless column of row numbers before the ids.
        if header.is_empty() && (column < from || values.is_all_blank()) {
            continue;
        }
        if header.is_empty() {
            return Err(format!("column {} has no center id as its header", column + 1).into());
        }
        if seen.insert(header, column).is_some() {
            return Err(format!("the center {} has two columns; keep one", quote(header)).into());
        }
        // A long file under unknown headers has a column of words here.
        let is_word = |text: &str| {
            !number::is_missing(text)
                && !cells.is_marker(text)
                && text.parse::<f64>().is_err()
                && !number::is_number(text)
        };
        if values.iter().all(is_word) {
            return Err(neither(reader, &format!("{} holds no costs", quote(header))));
        }
        columns.push(reader.numbers(column));
    }
    let demand = distinct(&reader.records.columns[from].values);
    if columns.is_empty() {
        return Err(neither(reader, "it has only ids"));
    }
    if demand.ids.len() * 2 <= reader.len() {
        return Err(neither(reader, "its ids repeat"));
    }
    let center_ids = Texts::from_iter(columns.iter().map(|numbers| reader.header(numbers.column)));
    let demand_ids = reader.ids(FROM, Some(from));
    let mut trips = vec![FORBIDDEN; reader.len() * columns.len()];
    for (center, &numbers) in columns.iter().enumerate() {
        for row in 0..reader.len() {
            trips[row * columns.len() + center] = cells.read(reader, row, numbers);
        }
    }
    let population = people.map(|people| reader.amounts(0..reader.len(), people)).transpose()?;
    let demand = CostRows::of_each_row(reader, demand_ids, population);
    Ok(Costs::new(demand, center_ids, MatrixLayout::Full, Arc::new(trips)))
}
