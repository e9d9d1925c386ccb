//! The plan in a run folder: its centers, its shares and its zones.

use std::path::{Path, PathBuf};

use catchment_inputs::{Dataset, Input, ReadOptions};
use catchment_model::{Center, Demand, Share, Texts, Totals, Unserved, center_index};
use catchment_units::{Amount, Cost, DemandId, LonLat, Penalty, Total};
use geo::MultiPolygon;

use super::first::homes_of;
use super::{FirstPlan, StoredTable};
use crate::load::{Population, multiplied};
use crate::matching::match_points;
use crate::{Error, InputFile, LayerFormat, Study};

/// How far a search's plan is from the exact optimum.
#[derive(Clone, Copy, Default)]
pub struct Excess {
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
#[derive(Clone, Default)]
pub struct StoredPlan {
    /// The centers as they are listed.
    pub centers: Vec<Center>,
    /// For each of those.
    pub prices: Vec<Cost>,
    /// For each center, unless the run has no map.
    pub colors: Vec<Option<String>>,
    /// The ids that the shares' points index.
    pub demand_ids: Texts,
    /// In the order of the table.
    pub shares: Vec<Share>,
    /// As `summary.json` has them.
    pub totals: Totals,
    /// How far it is from its optimum.
    pub excess: Excess,
    /// Each zone with its center's id, once they have been read.
    pub zones: Vec<(String, MultiPolygon)>,
    /// The first run of its chain of what-ifs, unless it is that itself or has today's zones.
    pub first: Option<FirstPlan>,
}

impl StoredPlan {
    /// Reads all but the zones.
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let sheet = StoredTable::open(folder.join("centers.csv"))?;
        let mut centers = read_centers(&sheet)?;
        let loads = folder.join("loads.csv");
        for sheet in loads.exists().then(|| StoredTable::open(loads)).transpose()?.iter() {
            let places: Vec<_> = {
                let index = center_index(&centers);
                sheet.records().map(|row| index.get(row.text("center_id")).copied()).collect()
            };
            for (row, center) in sheet.records().zip(places) {
                center
                    .into_iter()
                    .for_each(|it| centers[it.index()].capacities.push(row.amount("capacity")));
            }
        }
        let price = sheet.column("price")?;
        let color = sheet.table.column("color");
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
            prices: sheet.rows(|row| Ok(Cost::from_milli(sheet.milli(row, price)?)))?,
            colors: sheet.rows(|row| Ok(color.map(|color| sheet.text(row, color).to_owned())))?,
            zones: Vec::new(),
            first: None,
        })
    }

    /// The same plan for `factor` times the people, as a what-if has made those.
    pub fn multiply(&mut self, factor: f64) {
        for own in self.shares.chunk_by_mut(|one, next| one.demand == next.demand) {
            let people = multiplied(own.iter().map(|share| share.amount).sum(), factor);
            let weights: Vec<f64> = own.iter().map(|share| share.amount.to_f64()).collect();
            let parts = people.apportion(&weights).unwrap_or_default();
            own.iter_mut().zip(parts).for_each(|(share, part)| share.amount = part);
        }
        self.first.iter_mut().for_each(|first| first.multiply(factor));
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
pub fn read_shares(path: PathBuf, centers: &[Center]) -> Result<(Texts, Vec<Share>), Error> {
    let index = center_index(centers);

    let sheet = StoredTable::open(path)?;
    let [demand, center, amount, cost] =
        ["demand_id", "center_id", "amount", "cost"].map(|header| sheet.column(header));
    let (demand, center, amount, cost, reason) =
        (demand?, center?, amount?, cost?, sheet.table.column("reason"));
    let mut demand_ids = Texts::default();
    let mut shares = sheet.rows(|row| {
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
    for (share, row) in shares.iter_mut().zip(sheet.records()) {
        share.is_bused = row.is_yes("bused");
        share.rides = row.is_yes("rides");
    }
    Ok((demand_ids, shares))
}

/// For each center of `instance`, its prices in `loads.csv` and then in `groups.csv`. Empty if it has no measures.
pub fn read_measure_prices(
    folder: &Path,
    instance: &crate::instance::Instance,
) -> Result<Vec<Vec<Cost>>, Error> {
    let study = instance.study();
    let groups = instance.inputs.people.files.first().map_or(&[][..], |file| &file.demand.groups);
    let banded =
        groups.iter().map(|group| &group.name).filter(|&name| study.balance.contains_key(name));
    let banded: Vec<&String> = banded.collect();
    let tables = [
        ("loads.csv", "measure", study.measures().0.iter().collect(), &["price"][..]),
        ("groups.csv", "group", banded, &["price_above", "price_below"]),
    ];
    let mut prices =
        vec![Vec::new(); if study.has_measures() { instance.centers.len() } else { 0 }];
    for (file, key, names, headers) in tables.into_iter().filter(|table| !table.2.is_empty()) {
        let sheet = StoredTable::open(folder.join(file))?;
        let rows: rustc_hash::FxHashMap<_, _> =
            sheet.records().map(|row| ((row.text("center_id"), row.text(key)), row)).collect();
        for (center, prices) in instance.centers.iter().zip(&mut prices) {
            for row in names.iter().map(|name| rows.get(&(center.id.as_str(), name.trim()))) {
                prices.extend(
                    headers
                        .iter()
                        .map(|header| row.and_then(|row| row.cost(header)).unwrap_or_default()),
                );
            }
        }
    }
    Ok(prices)
}

/// Reads the `summary.json` of a run.
pub fn read_summary<T: serde::de::DeserializeOwned>(folder: &Path) -> Result<T, Error> {
    let file = InputFile::new(folder.join("summary.json"));
    serde_json::from_str(&file.text()?).map_err(|cause| {
        Error::in_file(&file.path, format!("is not a run's summary ({cause}); repeat the run"))
    })
}

/// The rows of `centers.csv`, or of `sites.csv`.
pub(super) fn read_centers(sheet: &StoredTable) -> Result<Vec<Center>, Error> {
    let id = sheet.column("center_id")?;
    let capacity = sheet.column("capacity")?;
    let penalty = sheet.column("penalty")?;
    let step = sheet.column("penalty_step")?;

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
        Ok(center)
    })
}
