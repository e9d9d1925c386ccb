//! The demand points, and the features of the inputs that they stand for.

mod groups;
mod reading;

use std::path::PathBuf;
use std::sync::Arc;

use catchment_model::{Column, Demand, Kind, People, Setting, Texts, notice};
use catchment_units::{Amount, LonLat};
use geo::MultiPolygon;
use rustc_hash::FxHashMap;

use super::columns::{Carried, select, select_texts};
use crate::Error;
use crate::notes::Notes;

/// A row of one of [`Population::files`].
#[derive(Clone, Copy, PartialEq, Eq)]
struct Feature {
    file: u32,
    row: u32,
}

/// The rows of a demand file. One that is an area becomes several points.
pub struct DemandFile {
    pub path: PathBuf,
    pub demand: catchment_inputs::DemandFile,
    /// What its ids start with here.
    prefix: String,
}

impl DemandFile {
    /// Appends the id that a row has here.
    fn push_id(&self, row: usize, to: &mut String) {
        to.push_str(&self.prefix);
        self.demand.push_id(row, to);
    }

    fn has_polygons(&self) -> bool {
        self.demand.has_areas() && !self.demand.is_grid()
    }
}

#[derive(Clone, Default)]
pub struct Population {
    /// Ids, positions and amounts. Columns and groups stay in the files until they are written.
    pub points: Demand,
    /// For each point, unless the map gave it. Points of one feature are together.
    features: Vec<Option<Feature>>,
    pub files: Vec<Arc<DemandFile>>,
    /// The total before any what-if.
    pub base_total: Amount,
    /// For the people of a stored run, which are in no file, whether they were in a personal one.
    pub is_from_personal_file: bool,
    /// Whether each area is one point, as given costs are from an area as a whole.
    is_merged: bool,
}

impl Population {
    /// Points that are in no file.
    pub fn plain(ids: Texts, positions: Vec<LonLat>, amounts: Vec<Amount>) -> Self {
        let mut people = Self { features: vec![None; amounts.len()], ..Self::default() };
        people.points.ids = ids;
        people.points.positions = positions;
        people.points.amounts = amounts;
        people
    }

    pub fn len(&self) -> usize {
        self.features.len()
    }

    /// Multiplies the people at each point.
    pub fn multiply(&mut self, factor: f64) -> Result<(), Error> {
        let too_many =
            || notice!(Kind::TooLarge, "{scale_demand} would give too many people"; scale_demand);
        let total: Amount = self.points.amounts.iter().copied().sum();
        Amount::from_f64(total.to_f64() * factor * 1.001).map_err(|_| too_many())?;
        self.points.amounts.iter_mut().for_each(|people| *people = multiplied(*people, factor));
        Ok(())
    }

    /// The file and the row that a point stands for.
    pub fn row(&self, point: usize) -> Option<(&DemandFile, usize)> {
        self.features[point]
            .map(|feature| (&*self.files[feature.file as usize], feature.row as usize))
    }

    /// The id of the feature that a point stands for.
    fn feature_id(&self, point: usize) -> Option<String> {
        let (file, row) = self.row(point)?;
        let mut id = String::new();
        file.push_id(row, &mut id);
        Some(id)
    }

    /// The points that have each of `ids`, as their own or as their feature's, in order.
    pub fn points_of<'a>(
        &self,
        ids: impl Iterator<Item = &'a String>,
    ) -> FxHashMap<&'a str, Vec<usize>> {
        let mut found: FxHashMap<_, _> = ids.map(|id| (id.as_str(), Vec::new())).collect();
        for (point, id) in self.points.ids.iter().enumerate() {
            let spread = self.row(point).filter(|(file, _)| file.demand.has_areas());
            let area = spread.and_then(|_| self.feature_id(point)).filter(|area| area != id);
            for id in [id].into_iter().chain(area.as_deref()) {
                found.get_mut(id).into_iter().for_each(|points| points.push(point));
            }
        }
        found
    }

    /// The points that `setting` names by `ids`, in order.
    pub fn named<'a>(
        &self,
        mut ids: impl Iterator<Item = &'a String> + Clone,
        setting: &'static str,
    ) -> Result<Vec<usize>, Error> {
        let found = self.points_of(ids.clone());
        if let Some(id) = ids.find(|id| found[id.as_str()].is_empty()) {
            let refusal = notice!(
                Kind::UnknownId,
                "{setting}: no demand has this id; the ids are in the demand_id column of the run's allotment.csv",
                setting = Setting::new(setting).to(id)
            );
            return Err(refusal.with_fact("id", id).into());
        }
        let mut points: Vec<usize> = found.into_values().flatten().collect();
        points.sort_unstable();
        points.dedup();
        Ok(points)
    }

    pub fn keep(&mut self, points: &[usize]) {
        self.points.ids = select_texts(&self.points.ids, points);
        self.points.positions = select(&self.points.positions, points);
        self.points.amounts = select(&self.points.amounts, points);
        self.features = select(&self.features, points);
    }

    /// Scales the demand to `total`, if there is one, and takes it as the base for equal shares.
    pub fn scale(&mut self, total: Option<Amount>, notes: &mut Notes) -> Result<(), Error> {
        self.base_total = self.points.amounts.iter().copied().sum();
        if self.base_total == Amount::ZERO {
            return Err(Error::Refused(notice!(
                Kind::NoPlan,
                "nobody lives in the study area; check that the boundary covers the homes, and that {demand_column} names the column of people";
                demand_column
            )));
        }
        if let Some(total) = total.filter(|&total| total != self.base_total) {
            let weights: Vec<f64> =
                self.points.amounts.iter().map(|amount| amount.to_f64()).collect();
            notes.assume(format!(
                "The demand is scaled from {:#} to {}.",
                self.base_total,
                People(total)
            ));
            self.points.amounts = total.apportion(&weights).expect("somebody lives here");
            self.base_total = total;
        }
        Ok(())
    }

    pub fn has_polygons(&self) -> bool {
        self.files.iter().any(|file| file.has_polygons())
    }

    /// Whether the study's own demand is polygons, which then cover its ground.
    pub fn is_drawn_as_areas(&self) -> bool {
        self.len() > 0 && self.features.iter().all(Option::is_some) && self.files[0].has_polygons()
    }

    /// Whether any demand is a file of points, which may be single people.
    pub fn is_personal(&self) -> bool {
        let has_points = |file: &Arc<DemandFile>| {
            let demand = &file.demand;
            let is_point = |row: usize| !demand.has_areas() || demand.area(row).is_none();
            !demand.is_grid() && demand.positions().is_some() && (0..demand.len()).any(is_point)
        };
        self.is_from_personal_file || self.files.iter().any(has_points)
    }

    /// The place among the files of the one that a point is from.
    pub fn file_number(&self, point: usize) -> Option<u32> {
        self.features[point].map(|feature| feature.file)
    }

    /// The polygons of a point's feature. A raster's cells are no features.
    pub fn polygons(&self, point: usize) -> MultiPolygon {
        let row = self.row(point).filter(|(file, _)| file.has_polygons());
        let area = row.and_then(|(file, row)| file.demand.area(row));
        area.map_or(MultiPolygon::empty(), |area| area.into_owned())
    }

    /// The id and the position of a point's feature, or else its own.
    pub fn feature_at(&self, point: usize) -> (String, LonLat) {
        let row = self.row(point).filter(|(file, _)| !file.demand.is_grid());
        let id = row.and_then(|_| self.feature_id(point));
        let position = row.and_then(|(file, row)| Some(file.demand.positions()?[row]));
        (
            id.unwrap_or_else(|| self.points.ids[point].to_owned()),
            position.unwrap_or(self.points.positions[point]),
        )
    }

    /// The ranges of points that stand for one feature each. A raster's cells are no features.
    pub fn by_feature(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let same = |one: &Option<Feature>, next: &Option<Feature>| {
            one == next && one.is_some_and(|one| !self.files[one.file as usize].demand.is_grid())
        };
        self.features
            .chunk_by(same)
            .scan(0, |start, points| Some(std::mem::replace(start, *start + points.len())..*start))
    }

    /// The points with the columns and groups of their files.
    pub fn to_demand(&self) -> Demand {
        let mut carried = Carried::default();
        for features in self
            .features
            .chunk_by(|one, next| one.map(|one| one.file) == next.map(|next| next.file))
        {
            let demand = features[0].map(|feature| &self.files[feature.file as usize].demand);
            // An area's values are repeated on each of its homes, and must not pass for theirs.
            let is_spread = !self.is_merged && demand.is_some_and(|demand| demand.has_areas());
            carried.extend(
                if is_spread { "area_" } else { "" },
                demand.map_or(&[], |demand| &demand.carried),
                features.iter().map(|feature| feature.map_or(0, |feature| feature.row as usize)),
            );
        }
        let mut demand = self.points.clone();
        if self.files.iter().any(|file| file.demand.has_areas()) {
            let (mut areas, mut id) = (Texts::default(), String::new());
            for points in self.features.chunk_by(|one, next| one == next) {
                id.clear();
                if let Some((file, row)) = self.row(areas.len()) {
                    file.push_id(row, &mut id);
                }
                points.iter().for_each(|_| areas.push(&id));
            }
            demand.columns.push(Column::new("area_id", areas));
        }
        demand.columns.extend(carried.into_columns());
        self.add_counts(&mut demand);
        demand
    }
}

pub fn multiplied(people: Amount, factor: f64) -> Amount {
    Amount::from_milli((people.milli() as f64 * factor).round() as i64)
}
