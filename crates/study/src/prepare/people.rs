//! The demand points, and the features of the inputs that they stand for.

use std::path::PathBuf;

use catchment_export::{Column, Group, Texts};
use catchment_inputs::{Demand, DemandNeeds, read_demand};
use catchment_units::{Amount, LonLat};
use geo::Rect;
use rustc_hash::FxHashSet;

use super::Notes;
use super::columns::{Carried, select, select_texts};
use crate::words::{count, people, some_of};
use crate::{Error, InputFile, Study};

/// A row of one of [`People::files`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Feature {
    pub file: u32,
    pub row: u32,
}

pub(super) struct DemandFile {
    pub path: PathBuf,
    pub demand: Demand,
    /// What its ids start with here.
    prefix: String,
}

#[derive(Default)]
pub(super) struct People {
    pub ids: Texts,
    /// Empty if there is no map and a file has no positions.
    pub positions: Vec<LonLat>,
    pub amounts: Vec<Amount>,
    /// For each point, unless the map gave it. Points of one feature are together.
    pub features: Vec<Option<Feature>>,
    pub files: Vec<DemandFile>,
    /// The total before any what-if.
    pub base_total: Amount,
    /// Whether each area is one point again.
    is_merged: bool,
}

/// Where the people of a polygon or raster cell are put.
pub(super) type Spreader<'a> = &'a dyn Fn(&Demand, &mut Notes) -> Vec<catchment_inputs::Share>;

/// The map, as far as reading demand needs it.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub extent: Rect,
    /// The part of a raster to read.
    pub window: Rect,
    pub spread: Spreader<'a>,
}

/// Rows that are merely numbered would clash with those already there, so they get the file's name.
pub(super) fn numbering_prefix(
    file: &InputFile,
    is_added: bool,
    ids: impl Iterator<Item = impl AsRef<str>>,
) -> String {
    let numbered = || ids.zip(1u64..).all(|(id, number)| id.as_ref() == number.to_string());
    let stem = file.path.file_stem().unwrap_or_default().to_string_lossy();
    if is_added && numbered() { format!("{stem}/") } else { String::new() }
}

impl People {
    /// Points that are in no file.
    pub fn plain(ids: Texts, positions: Vec<LonLat>, amounts: Vec<Amount>) -> Self {
        Self { features: vec![None; amounts.len()], ids, positions, amounts, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.amounts.len()
    }

    /// Adds the demand of a file.
    pub fn read(
        &mut self,
        file: &InputFile,
        study: &Study,
        ground: Option<Ground>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let is_added = self.len() > 0;
        let mut needs = DemandNeeds::default();
        (needs.positions_optional, needs.window) =
            (ground.is_none(), ground.map(|ground| ground.window));
        needs.groups.clone_from(&study.groups);
        // An added file is likely to name its people as the study's own does.
        let usual = study.demand.as_ref().and_then(|own| own.read.columns.get("population"));
        let as_usual =
            usual.filter(|_| !file.read.columns.contains_key("population")).and_then(|header| {
                let mut options = file.read.clone();
                options.columns.insert("population".to_owned(), header.clone());
                read_demand(&file.path, &options, &needs).ok()
            });
        let demand =
            notes.take(as_usual.map_or_else(|| read_demand(&file.path, &file.read, &needs), Ok)?);
        ground.map_or(Ok(()), |ground| demand.check_extent(ground.extent))?;

        let prefix = numbering_prefix(file, is_added, (0..demand.len()).map(|row| demand.id(row)));
        let (first, had_positions) = (self.len(), self.positions.len() == self.len());
        let mut add = |row: usize, part: Option<usize>, position: Option<LonLat>, amount| {
            let id = demand.id(row);
            self.ids.push(
                &part
                    .map_or_else(|| format!("{prefix}{id}"), |part| format!("{prefix}{id}/{part}")),
            );
            self.positions.extend(position);
            self.amounts.push(amount);
            self.features.push(Some(Feature { file: self.files.len() as u32, row: row as u32 }));
        };
        match ground.filter(|_| demand.has_areas()) {
            Some(ground) => {
                for shares in
                    (ground.spread)(&demand, notes).chunk_by(|one, next| one.row == next.row)
                {
                    for (share, part) in shares.iter().zip(1..) {
                        add(
                            share.row,
                            (shares.len() > 1).then_some(part),
                            Some(share.position),
                            share.amount,
                        );
                    }
                }
            }
            None => (0..demand.len()).for_each(|row| {
                add(row, None, demand.positions().map(|all| all[row]), demand.population[row])
            }),
        }
        if !had_positions || self.positions.len() < self.len() {
            self.positions.clear();
        }
        if is_added || demand.has_areas() {
            let mut taken = FxHashSet::default();
            let clashes =
                (0..self.len()).filter(|&point| !taken.insert(&self.ids[point]) && point >= first);
            let place = |point: usize| {
                self.features[point].map(|feature| demand.place(feature.row as usize))
            };
            let fault = |point| {
                Some((
                    place(point)?,
                    format!(
                        "the id \"{}\" is taken by other demand; use another",
                        &self.ids[point]
                    ),
                ))
            };
            catchment_inputs::Error::from_faults(&file.path, clashes.filter_map(fault))?;
        }
        self.files.push(DemandFile { path: file.path.clone(), demand, prefix });
        Ok(())
    }

    pub fn row(&self, point: usize) -> Option<(&DemandFile, usize)> {
        self.features[point]
            .map(|feature| (&self.files[feature.file as usize], feature.row as usize))
    }

    /// The id of the feature that a point stands for.
    pub fn feature_id(&self, point: usize) -> Option<String> {
        self.row(point).map(|(file, row)| format!("{}{}", file.prefix, file.demand.id(row)))
    }

    pub fn keep(&mut self, points: &[usize]) {
        if points.len() < self.len() {
            (self.ids, self.positions) =
                (select_texts(&self.ids, points), select(&self.positions, points));
            (self.amounts, self.features) =
                (select(&self.amounts, points), select(&self.features, points));
        }
    }

    /// Scales the demand as the study says, and takes its total as the base for equal shares.
    pub fn scale(&mut self, study: &Study, notes: &mut Notes) -> Result<(), Error> {
        self.base_total = self.amounts.iter().copied().sum();
        if self.base_total == Amount::ZERO {
            let remedy = "check that the boundary covers the homes, and that --demand-column names the column of people";
            return Err(Error::NoPlan(format!("nobody lives in the study area; {remedy}")));
        }
        if let Some(total) = study.population.filter(|&total| total != self.base_total) {
            let weights: Vec<f64> = self.amounts.iter().map(|amount| amount.to_f64()).collect();
            notes.assumptions.push(format!(
                "The demand is scaled from {:#} to {}.",
                self.base_total,
                people(total)
            ));
            (self.amounts, self.base_total) =
                (total.apportion(&weights).expect("somebody lives here"), total);
        }
        Ok(())
    }

    /// Makes the study's what-ifs. `read` adds a file.
    pub fn change(
        &mut self,
        study: &Study,
        notes: &mut Notes,
        read: impl Fn(&mut Self, &InputFile, &mut Notes) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for change in &study.what_if {
            if !change.remove_demand.is_empty() {
                self.remove(&change.remove_demand, notes)?;
            }
            for file in &change.add_demand {
                let first = self.len();
                read(self, file, notes)?;
                let added = people(self.amounts[first..].iter().copied().sum());
                notes.assumptions.push(format!(
                    "What-if: {added} added at {}.",
                    count(self.len() - first, "point")
                ));
            }
        }
        Ok(())
    }

    fn remove(&mut self, ids: &[String], notes: &mut Notes) -> Result<(), Error> {
        let wanted: FxHashSet<&str> = ids.iter().map(String::as_str).collect();
        let mut found = FxHashSet::default();
        let (kept, removed): (Vec<usize>, Vec<usize>) = (0..self.len()).partition(|&point| {
            let names = [
                wanted.get(&self.ids[point]),
                self.feature_id(point).and_then(|id| wanted.get(id.as_str())),
            ];
            found.extend(names.into_iter().flatten().copied());
            names == [None, None]
        });
        if let Some(id) = ids.iter().find(|id| !found.contains(id.as_str())) {
            let advice = "the ids are in the demand_id column of the run's allotment.csv";
            return Err(Error::NoPlan(format!(
                "--remove-demand {id}: no demand has this id; {advice}"
            )));
        }
        let gone = people(removed.iter().map(|&point| self.amounts[point]).sum());
        notes.assumptions.push(format!("What-if: {gone} removed, at {}.", some_of(ids)));
        self.keep(&kept);
        Ok(())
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

    /// Makes one point of each feature.
    pub fn merge_features(&mut self) {
        let mut merged = Self::default();
        for points in self.by_feature() {
            let first = points.start;
            let feature = self.row(first).filter(|(file, _)| !file.demand.is_grid());
            merged.ids.push(
                &feature
                    .and_then(|_| self.feature_id(first))
                    .unwrap_or_else(|| self.ids[first].to_owned()),
            );
            merged.positions.push(
                feature
                    .and_then(|(file, row)| Some(file.demand.positions()?[row]))
                    .unwrap_or(self.positions[first]),
            );
            merged.features.push(self.features[first]);
            merged.amounts.push(self.amounts[points].iter().copied().sum());
        }
        *self = Self {
            files: std::mem::take(&mut self.files),
            base_total: self.base_total,
            is_merged: true,
            ..merged
        };
    }

    /// A group's members at each point: its feature's, in the proportion that the point has of the
    /// feature's people. So they are cut by a boundary and scaled just as the people are.
    fn members(&self, group: usize) -> Vec<Amount> {
        let mut members = Vec::with_capacity(self.len());
        for points in self.by_feature() {
            let Some((file, row)) = self.row(points.start) else {
                members.push(Amount::ZERO);
                continue;
            };
            let (stated, of) =
                (file.demand.groups[group].amounts[row], file.demand.population[row]);
            let weights: Vec<f64> =
                self.amounts[points.clone()].iter().map(|amount| amount.to_f64()).collect();
            let kept: Amount = self.amounts[points].iter().copied().sum();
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

    pub fn into_demand(self) -> catchment_export::Demand {
        let mut carried = Carried::default();
        for features in self
            .features
            .chunk_by(|one, next| one.map(|one| one.file) == next.map(|next| next.file))
        {
            let demand = features[0].map(|feature| &self.files[feature.file as usize].demand);
            // An area's values are repeated on each of its homes, and must not pass for theirs.
            let is_spread = !self.is_merged && demand.is_some_and(Demand::has_areas);
            carried.extend(
                if is_spread { "area_" } else { "" },
                demand.map_or(&[], |demand| &demand.carried),
                features.iter().map(|feature| feature.map_or(0, |feature| feature.row as usize)),
            );
        }
        let mut demand = catchment_export::Demand::default();
        if self.files.iter().any(|file| file.demand.has_areas()) {
            let areas = (0..self.len()).map(|point| self.feature_id(point).unwrap_or_default());
            demand.columns.push(Column::new("area_id", areas.collect()));
        }
        demand.columns.extend(carried.into_columns());
        let groups = self.files.first().map_or(&[][..], |file| &file.demand.groups);
        demand.groups = groups
            .iter()
            .enumerate()
            .map(|(index, group)| Group::new(&group.name, self.members(index)))
            .collect();
        (demand.ids, demand.positions, demand.amounts) = (self.ids, self.positions, self.amounts);
        demand
    }
}
