//! Reads a run's plan back from its folder, even after a spreadsheet has saved it.

use std::path::{Path, PathBuf};

use catchment_inputs::{Dataset, Input, ReadOptions, Table, read_table};
use catchment_model::{Center, Demand, Seat, Share, Texts, Today, Totals, Unserved, center_index};
use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat, Penalty, Total};
use geo::MultiPolygon;
use rustc_hash::FxHashMap;

use crate::connect::match_points;
use crate::load::{Inputs, Population};
use crate::{Error, InputFile, LayerFormat, Study};

/// How far a search's plan is from the exact optimum.
#[derive(Clone, Copy, Default)]
pub(crate) struct Excess {
    /// Its objective less its lower bound.
    pub cost: Total,
    pub unserved: Amount,
}

impl Excess {
    /// From the figures as `summary.json` has them, so that a stored run and an open one agree.
    pub fn new(
        objective: Option<f64>,
        lower_bound: Option<f64>,
        might_serve_more: Option<f64>,
    ) -> Self {
        let cost = objective.zip(lower_bound).map_or(0.0, |(objective, bound)| objective - bound);
        let unserved = might_serve_more.and_then(|people| Amount::from_f64(people).ok());
        Self {
            cost: Total::from_micro((cost * 1e6).round() as i128),
            unserved: unserved.unwrap_or_default(),
        }
    }
}

/// A plan as a run folder states it.
pub(crate) struct StoredPlan {
    pub centers: Vec<Center>,
    /// The ids that the shares' points index.
    pub demand_ids: Texts,
    pub shares: Vec<Share>,
    pub totals: Totals,
    pub excess: Excess,
    /// Each zone with its center's id, once they have been read.
    pub zones: Vec<(String, MultiPolygon)>,
    /// The first run of its chain of what-ifs, unless it is that itself or has today's zones.
    pub first: Option<FirstPlan>,
}

/// Who went where in the first run of a chain of what-ifs. Its lists have a row for each seat.
#[derive(Default)]
pub(crate) struct FirstPlan {
    demand_ids: Texts,
    center_ids: Texts,
    amounts: Vec<Amount>,
}

impl FirstPlan {
    /// `demand_ids` are those that its seats index.
    pub fn of(today: &Today, demand_ids: &Texts) -> Self {
        let seats = || today.seats.iter();
        Self {
            demand_ids: seats().map(|seat| &demand_ids[seat.demand.index()]).collect(),
            center_ids: seats()
                .map(|seat| today.centers[seat.center.index()].id.as_str())
                .collect(),
            amounts: seats().map(|seat| seat.amount).collect(),
        }
    }

    /// That of the run in `folder`, which is so many `what_ifs` into its chain, if the folder has it.
    pub fn read(folder: &Path, what_ifs: usize) -> Result<Option<Self>, Error> {
        let path = folder.join(if what_ifs == 1 { "before.csv" } else { "today.csv" });
        if what_ifs == 0 || !path.exists() {
            return Ok(None);
        }
        let sheet = Sheet::open(path)?;
        let demand = sheet.column("demand_id")?;
        let center = sheet.column("center_id")?;
        let amount = sheet.column("amount")?;
        let mut first = Self::default();
        for (row, people) in sheet.rows(|row| sheet.people(row, amount))?.into_iter().enumerate() {
            if !sheet.text(row, center).is_empty() {
                first.demand_ids.push(sheet.text(row, demand));
                first.center_ids.push(sheet.text(row, center));
                first.amounts.push(people);
            }
        }
        Ok(Some(first))
    }

    /// The seats of the people that `inputs` still have.
    pub fn as_today(&self, inputs: &Inputs) -> Today {
        let mut today = Today { is_further_back: true, ..Today::default() };
        let mut numbers = FxHashMap::default();
        let homes = homes_of(&self.demand_ids, &self.amounts, &inputs.people);
        for (row, demand, amount) in homes {
            let id = &self.center_ids[row];
            let center = *numbers.entry(id).or_insert_with(|| {
                today.centers.push(inputs.center_named(id));
                CenterId::new(today.centers.len() - 1)
            });
            today.seats.push(Seat { demand, center, amount, cost: None });
        }
        today.seats.sort_by_key(|seat| seat.demand);
        today
    }
}

/// The homes that each row stands for, each with its part of the row's people. Up to format 3, a
/// whole area was one row.
fn homes_of(
    ids: &Texts,
    amounts: &[Amount],
    people: &Population,
) -> Vec<(usize, DemandId, Amount)> {
    let points = match_points(ids, &people.points.ids);
    let strangers = ids.iter().zip(&points).filter(|it| it.1.is_none() && people.has_polygons());
    let strangers: Vec<String> = strangers.map(|it| it.0.to_owned()).collect();
    let areas = if strangers.is_empty() {
        FxHashMap::default()
    } else {
        people.points_of(strangers.iter())
    };
    let mut rows = Vec::with_capacity(ids.len());
    for (row, point) in points.into_iter().enumerate() {
        rows.extend(point.map(|point| (row, point, amounts[row])));
        let Some(homes) = areas.get(&ids[row]) else { continue };
        let weights: Vec<f64> =
            homes.iter().map(|&home| people.points.amounts[home].to_f64()).collect();
        let parts =
            amounts[row].apportion(&weights).unwrap_or_else(|| vec![Amount::ZERO; homes.len()]);
        rows.extend(homes.iter().zip(parts).map(|(&home, part)| (row, DemandId::new(home), part)));
    }
    rows
}

/// A table or layer of a run, whose faulty cells are listed together.
pub(crate) struct Sheet {
    path: PathBuf,
    table: Table,
}

impl Sheet {
    pub fn open(path: PathBuf) -> Result<Self, Error> {
        Self::open_layer(path, None)
    }

    pub fn open_layer(path: PathBuf, layer: Option<&str>) -> Result<Self, Error> {
        let mut options = ReadOptions::default();
        options.layer = layer.map(str::to_owned);
        Ok(Self { table: read_table(&path, &options)?.value, path })
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// `None` for a blank, and for anything else that is no number.
    pub fn number(&self, row: usize, column: usize) -> Option<f64> {
        self.table.value(row, column).ok().flatten()
    }

    pub fn geometry(&self, row: usize) -> Option<&geo::Geometry> {
        self.table.geometry(row)
    }

    pub fn column(&self, header: &str) -> Result<usize, Error> {
        self.table.column(header).ok_or_else(|| {
            Error::in_file(
                &self.path,
                format!("has no column {header}; put it back, or repeat the run"),
            )
        })
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        self.table.text(row, column)
    }

    /// A cell in thousandths, with blank as zero.
    pub fn milli(&self, row: usize, column: usize) -> Result<i64, String> {
        match self.table.value(row, column).map_err(|fault| fault.to_string())?.unwrap_or(0.0) {
            value if value.abs() <= 4e15 => Ok((value * 1000.0).round() as i64),
            value => Err(format!("the number {value} is too large")),
        }
    }

    pub fn people(&self, row: usize, column: usize) -> Result<Amount, String> {
        let people = Amount::from_milli(self.milli(row, column)?);
        if !(Amount::ZERO..=Amount::MAX).contains(&people) {
            return Err(format!("the amount {people:#} is negative or too large"));
        }
        Ok(people)
    }

    pub fn rows<T>(
        &self,
        mut read: impl FnMut(usize) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let mut faults = Vec::new();
        let rows = (0..self.table.len())
            .filter_map(|row| {
                read(row).map_err(|fault| faults.push((self.table.place(row), fault))).ok()
            })
            .collect();
        catchment_inputs::Error::from_faults(&self.path, faults)?;
        Ok(rows)
    }
}

impl StoredPlan {
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let centers = read_centers(&Sheet::open(folder.join("centers.csv"))?)?;
        let (demand_ids, shares) = read_shares(folder.join("allotment.csv"), &centers)?;
        let summary: serde_json::Value = read_summary(folder)?;
        let figure = |key: &str| summary[key].as_f64();
        let excess =
            Excess::new(figure("objective"), figure("lower_bound"), figure("might_serve_more"));
        Ok(Self {
            demand_ids,
            shares,
            totals: read_summary(folder)?,
            excess,
            centers,
            zones: Vec::new(),
            first: None,
        })
    }

    /// Reads the zones too, if the run has any.
    pub fn read_zones(&mut self, folder: &Path, study: &Study) -> Result<(), Error> {
        if study.map.is_none()
            || self.shares.iter().all(|share| share.center.is_err() || share.amount == Amount::ZERO)
        {
            return Ok(());
        }
        let mut options = ReadOptions::default();
        options.layer = (study.layers == LayerFormat::Gpkg).then(|| "zones".to_owned());
        let name = if options.layer.is_some() { "catchment.gpkg" } else { "zones.geojson" };
        let zones = Dataset::file(&folder.join(name), &options).shapes(Input::Current)?.value.list;
        self.zones =
            zones.into_iter().map(|zone| (zone.label.unwrap_or_default(), zone.polygons)).collect();
        Ok(())
    }

    /// Puts the homes of `people` in place of any share that is a whole area of theirs.
    pub fn spread_areas_over(&mut self, people: &Population) {
        if !people.has_polygons() || self.demand_ids == people.points.ids {
            return;
        }
        let ids: Texts =
            self.shares.iter().map(|share| &self.demand_ids[share.demand.index()]).collect();
        let amounts: Vec<Amount> = self.shares.iter().map(|share| share.amount).collect();
        let mut homes = homes_of(&ids, &amounts, people).into_iter().peekable();
        self.demand_ids = Texts::default();
        for (row, mut share) in std::mem::take(&mut self.shares).into_iter().enumerate() {
            let own = std::iter::from_fn(|| homes.next_if(|home| home.0 == row));
            let mut parts: Vec<_> =
                own.map(|(_, home, part)| (&people.points.ids[home.index()], part)).collect();
            if parts.is_empty() {
                parts.push((&ids[row], share.amount));
            }
            for (id, part) in parts {
                share.demand = DemandId::new(self.demand_ids.len());
                share.amount = part;
                self.demand_ids.push(id);
                self.shares.push(share);
            }
        }
    }

    /// For each share, its point in `demand`, if that has it.
    pub fn points_in(&self, demand: &Demand) -> Vec<Option<DemandId>> {
        let points = match_points(&self.demand_ids, &demand.ids);
        self.shares.iter().map(|share| points[share.demand.index()]).collect()
    }
}

/// The shares of a table, each with its row as its point, and the id in each row.
pub(crate) fn read_shares(path: PathBuf, centers: &[Center]) -> Result<(Texts, Vec<Share>), Error> {
    let index = center_index(centers);

    let sheet = Sheet::open(path)?;
    let [demand, center, amount, cost] =
        ["demand_id", "center_id", "amount", "cost"].map(|header| sheet.column(header));
    let (demand, center, amount, cost, reason) =
        (demand?, center?, amount?, cost?, sheet.table.column("reason"));
    let mut demand_ids = Texts::default();
    let shares = sheet.rows(|row| {
        let point = DemandId::new(row);
        demand_ids.push(sheet.text(row, demand));
        let people = sheet.people(row, amount)?;
        let trip = Cost::from_milli(sheet.milli(row, cost)?);
        if !(Cost::ZERO..=Cost::MAX_TRIP).contains(&trip) {
            return Err(format!("the cost {trip:#} is negative or too large"));
        }
        match sheet.text(row, center) {
            "" => Ok(Share::unserved(
                point,
                reason
                    .and_then(|reason| Unserved::parse(sheet.text(row, reason)))
                    .unwrap_or(Unserved::AllFull),
                people,
            )),
            id => Ok(Share::served(
                point,
                *index.get(id).ok_or_else(|| format!("\"{id}\" is not among the centers"))?,
                people,
                trip,
            )),
        }
    })?;
    Ok((demand_ids, shares))
}

pub(crate) fn read_summary<T: serde::de::DeserializeOwned>(folder: &Path) -> Result<T, Error> {
    let file = InputFile::new(folder.join("summary.json"));
    serde_json::from_str(&file.text()?).map_err(|cause| {
        Error::in_file(&file.path, format!("is not a run's summary ({cause}); repeat the run"))
    })
}

fn read_centers(sheet: &Sheet) -> Result<Vec<Center>, Error> {
    let [id, capacity, penalty, step, price] =
        ["center_id", "capacity", "penalty", "penalty_step", "price"]
            .map(|header| sheet.column(header));
    let (id, capacity, penalty, step, price) = (id?, capacity?, penalty?, step?, price?);
    let optional = |header| sheet.table.column(header);
    let (name, lon, lat, min_load) =
        (optional("name"), optional("lon"), optional("lat"), optional("min_load"));
    sheet.rows(|row| {
        let number = |column: Option<usize>| {
            column.map_or(Ok(None), |column| {
                sheet.table.value(row, column).map_err(|fault| fault.to_string())
            })
        };
        let text = sheet.text(row, penalty);
        let stated = match sheet.milli(row, penalty) {
            Ok(rate) if !text.contains(':') => {
                Penalty::rising(Cost::from_milli(rate), Cost::from_milli(sheet.milli(row, step)?))
            }
            _ => text.parse().map_err(|cause| format!("\"{text}\" {cause}"))?,
        };
        let mut center = Center::new(
            sheet.text(row, id),
            Amount::from_milli(sheet.milli(row, capacity)?),
            stated,
        );
        center.name = name.map(|name| sheet.text(row, name).to_owned()).unwrap_or_default();
        center.position = number(lon)?.zip(number(lat)?).map(|(lon, lat)| LonLat { lon, lat });
        center.min_load =
            Amount::from_milli(min_load.map_or(Ok(0), |column| sheet.milli(row, column))?);
        center.color = optional("color").map(|color| sheet.text(row, color).to_owned());
        center.price = Cost::from_milli(sheet.milli(row, price)?);
        Ok(center)
    })
}
