//! The demand points, and the features of the inputs that they stand for.

use std::path::PathBuf;
use std::sync::Arc;

use catchment_inputs::{Check, DemandNeeds};
use catchment_model::{
    Column, Demand, Group, Kind, People, Setting, Texts, count, notice, some_of,
};
use catchment_units::{Amount, LonLat};
use geo::MultiPolygon;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Extract;
use super::columns::{Carried, select, select_texts};
use super::coverage::{areas_past_edge, nobody_on_map};
use super::files::{heed, id_prefix};
use crate::notes::Notes;
use crate::{Error, InputFile, Study};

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

    /// Adds the demand of a file, as far as it lies in the study area.
    pub fn read(
        &mut self,
        file: &InputFile,
        study: &Study,
        extract: Option<&Extract>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        notes.on_homes(|notes| self.add_file(file, study, extract, notes))
    }

    /// Reads the study's own demand. Rasters with the same cells are added up.
    pub fn read_own(
        &mut self,
        study: &Study,
        extract: Option<&Extract>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let mut read: Vec<(&InputFile, catchment_inputs::DemandFile)> = Vec::new();
        for file in study.demand.iter().chain(&study.more_demand) {
            let demand = notes.on_homes(|notes| read_rows(file, study, extract, notes))?;
            if !study.more_demand.is_empty() && !demand.is_grid() {
                let cause = notice!(Kind::Options, "is no raster, and {demand} takes several files only if all are; merge them into one"; demand);
                return Err(Error::about(&file.path, cause));
            }
            let rest =
                read.iter_mut().try_fold(demand, |demand, earlier| earlier.1.add_band(demand));
            read.extend(rest.map(|demand| (file, demand)));
        }
        let mut all = read.into_iter();
        notes.on_homes(|notes| {
            all.try_for_each(|(file, rows)| self.add_rows(file, rows, study, extract, notes))
        })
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

    fn add_file(
        &mut self,
        file: &InputFile,
        study: &Study,
        extract: Option<&Extract>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let mut study = std::borrow::Cow::Borrowed(study);
        if let Some(first) = self.files.first() {
            // A what-if may have changed the bands, and with them the groups that they imply.
            study.to_mut().groups = first.demand.groups.iter().map(|it| it.name.clone()).collect();
        }
        let study = &*study;
        let demand = read_rows(file, study, extract, notes)?;
        self.add_rows(file, demand, study, extract, notes)
    }

    fn add_rows(
        &mut self,
        file: &InputFile,
        demand: catchment_inputs::DemandFile,
        study: &Study,
        extract: Option<&Extract>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let first = self.len();
        self.points.measure_kind = study.measures().1;
        let mut prefix = String::new();
        if first > 0 {
            let taken: FxHashSet<&str> = self.points.ids.iter().collect();
            let ids = (0..demand.len()).map(|row| demand.id(row));
            let is_numbered = demand.is_numbered || demand.is_grid() && !file.read.as_format_3;
            prefix = id_prefix(file, ids, is_numbered, |id| taken.contains(id), notes);
        }

        let had_positions = self.points.positions.len() == first;
        let points = &mut self.points;
        let mut add = |row: usize, id: &str, position: Option<LonLat>, amount| {
            points.ids.push(id);
            points.positions.extend(position);
            points.amounts.push(amount);
            self.features.push(Some(Feature { file: self.files.len() as u32, row: row as u32 }));
        };

        self.is_merged = study.costs.is_some() && extract.is_some();
        if let Some(extract) = extract.filter(|_| demand.has_areas() && !self.is_merged) {
            let shares = extract.spread(&demand, notes);
            heed(file, areas_past_edge(&demand, &shares, extract), notes)?;
            for shares in shares.chunk_by(|one, next| one.row == next.row) {
                let id = format!("{prefix}{}", demand.id(shares[0].row));
                for (share, part) in shares.iter().zip(1..) {
                    let id = if shares.len() > 1 { &format!("{id}/{part}") } else { &id };
                    add(share.row, id, Some(share.position), share.amount);
                }
            }
        } else {
            for (row, &amount) in demand.population.iter().enumerate() {
                let position = demand.positions().map(|all| all[row]);
                add(row, &format!("{prefix}{}", demand.id(row)), position, amount);
            }
        }
        if !had_positions || self.points.positions.len() < self.len() {
            self.points.positions.clear();
        }
        let may_clash = first > 0 || demand.has_areas();
        self.files.push(Arc::new(DemandFile { path: file.path.clone(), demand, prefix }));
        if may_clash {
            self.check_ids(file, first)?;
        }
        if let Some(extract) = extract {
            match nobody_on_map(&self.points.positions[first..], extract.extent) {
                Some(cause) if first == 0 => return Err(Error::about(&file.path, cause)),
                cause => heed(file, cause.map(|cause| Check::Coverage.doubt(cause)), notes)?,
            }
            self.leave_out_beyond(extract, first, notes);
        }
        Ok(())
    }

    /// The points from `first` on are from `file`.
    fn check_ids(&self, file: &InputFile, first: usize) -> Result<(), Error> {
        let (ids, mut taken) = (&self.points.ids, FxHashSet::default());
        let clashes = (0..self.len()).filter(|&point| !taken.insert(&ids[point]) && point >= first);
        let fault = |point: usize| {
            let (file, row) = self.row(point)?;
            let id = &ids[point];
            let fault =
                notice!(Kind::TakenId, "the id \"{id}\" is taken by other demand; use another", id);
            Some((file.demand.place(row), fault))
        };
        Ok(catchment_inputs::Error::from_notices(&file.path, clashes.filter_map(fault))?)
    }

    fn leave_out_beyond(&mut self, extract: &Extract, first: usize, notes: &mut Notes) {
        let Demand { ids, positions, amounts, .. } = &self.points;
        let is_within = |&point: &usize| point < first || extract.holds(positions[point]);
        let (kept, beyond): (Vec<usize>, Vec<usize>) =
            (0..self.len()).into_par_iter().partition(is_within);
        if !beyond.is_empty() {
            notes.warn(notice!(
                Kind::LeftOut,
                "Left out {points} with {people} beyond the boundary: {ids}.",
                points = count(beyond.len(), "demand point"),
                people = People(beyond.iter().map(|&point| amounts[point]).sum()),
                ids = some_of(beyond.iter().map(|&point| &ids[point]))
            ));
            self.keep(&kept);
        }
    }

    /// The file and the row that a point stands for.
    pub fn row(&self, point: usize) -> Option<(&DemandFile, usize)> {
        self.features[point]
            .map(|feature| (&*self.files[feature.file as usize], feature.row as usize))
    }

    /// The id of the feature that a point stands for.
    fn feature_id(&self, point: usize) -> Option<String> {
        self.row(point).map(|(file, row)| format!("{}{}", file.prefix, file.demand.id(row)))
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

    /// Refuses a band for a group that was not read, or that is no part of the people.
    pub fn check_balance(&self, study: &Study) -> Result<(), Error> {
        for (name, file) in
            study.balance.keys().flat_map(|it| self.files.iter().map(move |file| (it, file)))
        {
            let demand = &file.demand;
            let Some(group) = demand.groups.iter().find(|group| group.name == *name) else {
                let refusal = notice!(Kind::MissingColumn, "{balance} names {name}, which the run did not read; make it again with {group}", name, group = Setting::new("group").to(name); balance);
                return Err(refusal.into());
            };
            let faults = (0..demand.len()).filter(|&row| group.amounts[row] > demand.population[row]).map(|row| {
                let people = People(demand.population[row]);
                let fault = notice!(Kind::BadInput, "{name} is more than the {people} of its row; a group for {balance} is a count of some of those people", name, people; balance);
                (demand.place(row), fault)
            });
            catchment_inputs::Error::from_notices(&file.path, faults)?;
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

    /// A group's members at each point: its feature's, in the proportion that the point has of the
    /// feature's people. So they are cut by a boundary and scaled just as the people are.
    fn members(&self, column: impl Fn(&catchment_inputs::DemandFile) -> &Group) -> Vec<Amount> {
        let mut members = Vec::with_capacity(self.len());
        for points in self.by_feature() {
            let Some((file, row)) = self.row(points.start) else {
                members.push(Amount::ZERO);
                continue;
            };
            let (stated, of) = (column(&file.demand).amounts[row], file.demand.population[row]);
            let weights: Vec<f64> =
                self.points.amounts[points.clone()].iter().map(|amount| amount.to_f64()).collect();
            let kept: Amount = self.points.amounts[points].iter().copied().sum();
            let total = if kept == of {
                stated
            } else {
                Amount::from_f64(stated.to_f64() * kept.to_f64() / of.to_f64())
                    .unwrap_or(Amount::MAX)
            };
            members.extend(
                total
                    .apportion(&weights)
                    .or_else(|| total.apportion(&vec![1.0; weights.len()]))
                    .unwrap_or_default(),
            );
        }
        members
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
            let areas = (0..self.len()).map(|point| self.feature_id(point).unwrap_or_default());
            demand.columns.push(Column::new("area_id", areas.collect()));
        }
        demand.columns.extend(carried.into_columns());
        self.add_counts(&mut demand);
        demand
    }

    /// The amounts of the points, with their groups, years and grades.
    pub fn counts(&self) -> Demand {
        let mut demand = Demand::default();
        demand.amounts.clone_from(&self.points.amounts);
        self.add_counts(&mut demand);
        demand
    }

    fn add_counts(&self, demand: &mut Demand) {
        let Some(first) = self.files.first() else { return };
        let group = |(place, it): (usize, &Group)| {
            Group::new(&it.name, self.members(|file| &file.groups[place]))
        };
        let measure = |(place, it): (usize, &Group)| {
            Group::new(&it.name, self.members(|file| &file.measures[place]))
        };
        demand.groups = first.demand.groups.iter().enumerate().map(group).collect();
        demand.measures = first.demand.measures.iter().enumerate().map(measure).collect();
        demand.measure_kind = self.points.measure_kind;
    }
}

pub fn multiplied(people: Amount, factor: f64) -> Amount {
    Amount::from_milli((people.milli() as f64 * factor).round() as i64)
}

fn read_rows(
    file: &InputFile,
    study: &Study,
    extract: Option<&Extract>,
    notes: &mut Notes,
) -> Result<catchment_inputs::DemandFile, Error> {
    let mut needs = DemandNeeds::default();
    needs.positions_optional = extract.is_none();
    needs.window = extract.map(Extract::window);
    needs.groups.clone_from(&study.groups);
    needs.groups.extend(study.balance.keys().filter(|name| !study.groups.contains(name)).cloned());
    needs.measures = study.measures().0.to_vec();
    needs.measure_kind = study.measures().1;
    if !needs.measures.is_empty() && file.read.columns.contains_key("population") {
        return Err(notice!(Kind::Options, "added people are in the columns of {year} or {grade}; leave out {demand_column}"; year, grade, demand_column).into());
    }
    // An added file is likely to name its people as the study's own does.
    let usual = study.demand.as_ref().and_then(|own| own.read.columns.get("population"));
    let as_usual =
        usual.filter(|_| !file.read.columns.contains_key("population")).and_then(|header| {
            let mut file = file.clone();
            file.read.columns.insert("population".to_owned(), header.clone());
            file.dataset().demand(&needs).ok()
        });
    let demand = notes.take(as_usual.map_or_else(|| file.dataset().demand(&needs), Ok)?);
    extract.map_or(Ok(()), |extract| demand.check_extent(extract.extent))?;
    Ok(demand)
}
