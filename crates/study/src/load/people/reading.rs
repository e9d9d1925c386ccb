//! From the rows of demand files to points.

use std::sync::Arc;

use catchment_inputs::{Check, DemandNeeds};
use catchment_model::{Demand, Kind, People, count, notice, some_of};
use catchment_units::LonLat;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{DemandFile, Feature, Population};
use crate::load::Extract;
use crate::load::coverage::{areas_past_edge, nobody_on_map};
use crate::load::files::{heed, id_prefix};
use crate::notes::Notes;
use crate::{Error, InputFile, Study};

impl Population {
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
            let mut id = prefix.clone();
            for shares in shares.chunk_by(|one, next| one.row == next.row) {
                id.truncate(prefix.len());
                demand.push_id(shares[0].row, &mut id);
                let of_area = id.len();
                for (share, part) in shares.iter().zip(1u32..) {
                    if shares.len() > 1 {
                        id.truncate(of_area);
                        id.extend(["/", itoa::Buffer::new().format(part)]);
                    }
                    add(share.row, &id, Some(share.position), share.amount);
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
        let may_clash = first > 0 || demand.has_areas() && !demand.is_grid();
        self.files.push(Arc::new(DemandFile { path: file.path.clone(), demand, prefix }));
        if may_clash {
            self.check_ids(file, first)?;
        }
        if let Some(extract) = extract {
            match nobody_on_map(&self.points.positions[first..], extract.extent) {
                Some(cause) if first == 0 => return Err(Error::about(&file.path, cause)),
                cause => heed(file, cause.map(|cause| Check::Coverage.doubt(cause)), notes)?,
            }
            if extract.boundary.is_some() {
                self.leave_out_beyond(extract, first, notes);
            }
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
