//! The centers: as stated, as changed, and with every default applied.

use std::path::PathBuf;

use catchment_export::{Center, Column};
use catchment_inputs::{CenterNeeds, Place, read_centers};
use catchment_network::Site;
use catchment_units::{Amount, CenterId, Cost, Penalty};
use geo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Notes;
use super::columns::{Carried, select};
use crate::words::{named, some_of};
use crate::{Capacity, CapacityRule, Change, Error, InputFile, Study};

#[derive(Clone, Default)]
pub(super) struct Stated {
    pub id: String,
    pub name: String,
    pub site: Option<Site>,
    /// Its file and its place there, unless it is from the map.
    pub origin: Option<(PathBuf, Place)>,
    capacity: Option<Amount>,
    penalty: Option<Penalty>,
    penalty_step: Option<Cost>,
    min_load: Option<Amount>,
}

#[derive(Default)]
pub(super) struct Listed {
    pub list: Vec<Stated>,
    carried: Carried,
    /// How many there were before any what-if. Equal shares stay as they were then.
    base_count: usize,
    /// The ids that what-ifs have closed.
    pub closed: FxHashSet<String>,
}

impl Listed {
    pub fn of_places(places: &[&catchment_network::Place]) -> Self {
        let stated = |place: &&catchment_network::Place| Stated {
            id: place.id.to_string(),
            name: place.name.clone().unwrap_or_default(),
            site: Some(place.site.clone()),
            capacity: place.capacity,
            ..Stated::default()
        };
        let mut listed = Self { list: places.iter().map(stated).collect(), ..Self::default() };
        listed.carried.extend("", &[], 0..places.len());
        listed
    }

    /// Adds the centers of a file. `extent` is the map's, if there is a map.
    pub fn read(
        &mut self,
        file: &InputFile,
        study: &Study,
        extent: Option<Rect>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let mut needs = CenterNeeds::default();
        (needs.positions_optional, needs.has_default_capacity) =
            (extent.is_none(), study.capacity.is_some());
        let centers = notes.take(read_centers(&file.path, &file.read, &needs)?);
        extent.map_or(Ok(()), |extent| centers.check_extent(extent))?;

        let prefix = super::people::numbering_prefix(
            file,
            !self.list.is_empty(),
            centers.list.iter().map(|center| &center.id),
        );
        let taken = self.index();
        let clashes = centers
            .list
            .iter()
            .filter(|center| taken.contains_key(format!("{prefix}{}", center.id).as_str()));
        let clashes = clashes.map(|center| {
            (
                center.place,
                format!("the id \"{}\" is that of an open center; use another", center.id),
            )
        });
        catchment_inputs::Error::from_faults(&file.path, clashes)?;

        self.carried.extend("", &centers.carried, 0..centers.list.len());
        for center in centers.list {
            let mut site = center.position.map(Site::new);
            site.iter_mut().for_each(|site| site.grounds.clone_from(&center.grounds));
            self.list.push(Stated {
                id: format!("{prefix}{}", center.id),
                name: center.name,
                site,
                origin: Some((file.path.clone(), center.place)),
                capacity: center.capacity,
                penalty: center.penalty,
                penalty_step: center.penalty_step,
                min_load: center.min_load,
            });
        }
        Ok(())
    }

    pub fn index(&self) -> FxHashMap<&str, CenterId> {
        self.list
            .iter()
            .map(|center| center.id.as_str())
            .zip(CenterId::all(self.list.len()))
            .collect()
    }

    pub fn keep(&mut self, rows: &[usize]) {
        self.list = select(&self.list, rows);
        self.carried.select(rows);
    }

    /// Makes the study's what-ifs.
    pub fn change(
        &mut self,
        study: &Study,
        extent: Option<Rect>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        self.base_count = self.list.len();
        for Change { close, open, set_capacity, set_penalty, .. } in &study.what_if {
            let closing =
                close.iter().map(|id| self.find(id, "--close")).collect::<Result<Vec<_>, _>>()?;
            for center in closing.iter().map(|&row| &self.list[row]) {
                notes
                    .assumptions
                    .push(format!("What-if: {} is closed.", named(&center.id, &center.name)));
                self.closed.insert(center.id.clone());
            }
            self.keep(
                &(0..self.list.len()).filter(|row| !closing.contains(row)).collect::<Vec<_>>(),
            );
            for file in open {
                let before = self.list.len();
                self.read(file, study, extent, notes)?;
                let opened = some_of(
                    self.list[before..].iter().map(|center| named(&center.id, &center.name)),
                );
                notes.assumptions.push(format!("What-if: {opened} opened."));
            }
            for (id, &places) in set_capacity {
                let row = self.find(id, "--set-capacity")?;
                self.list[row].capacity = Some(places);
                notes.assumptions.push(format!(
                    "What-if: {} has {places:#} places.",
                    named(id, &self.list[row].name)
                ));
            }
            for (id, penalty) in set_penalty {
                let row = self.find(id, "--set-penalty")?;
                self.list[row].penalty = Some(penalty.clone());
                notes.assumptions.push(format!(
                    "What-if: {} has the penalty {penalty:#}.",
                    named(id, &self.list[row].name)
                ));
            }
        }
        if self.list.is_empty() {
            return Err(Error::NoPlan(
                "no center would be left open; close fewer, or add --open FILE".to_owned(),
            ));
        }
        Ok(())
    }

    fn find(&self, id: &str, flag: &str) -> Result<usize, Error> {
        self.list.iter().position(|center| center.id == id).ok_or_else(|| {
            let alike = |center: &&Stated| {
                format!("{} {}", center.id, center.name).to_lowercase().contains(&id.to_lowercase())
            };
            let advice = match some_of(
                self.list.iter().filter(alike).map(|center| named(&center.id, &center.name)),
            ) {
                none if none.is_empty() => {
                    "the ids are in the center_id column of the run's centers.csv".to_owned()
                }
                alike => format!("did you mean {alike}?"),
            };
            Error::NoPlan(format!("{flag} {id}: no open center has this id; {advice}"))
        })
    }

    /// In whole places, among the centers before any what-if.
    pub fn equal_share(&self, demand: Amount) -> Amount {
        Amount::whole((demand.milli() as u64).div_ceil(1000 * self.base_count.max(1) as u64) as i64)
    }

    /// Applies the study's defaults. `demand` is the total before any what-if.
    pub fn settle(
        self,
        study: &Study,
        demand: Amount,
        notes: &mut Notes,
    ) -> Result<(Vec<Center>, Vec<Column>), Error> {
        let places = if let Some(Capacity::Places(places)) = study.capacity {
            places
        } else {
            self.equal_share(demand)
        };
        let (first, step) = (
            study.default_penalty.unwrap_or_default(),
            study.default_penalty_step.unwrap_or_default(),
        );
        let unit = study.unit();
        let unit = unit.symbol();

        let unstated = self.list.iter().filter(|center| center.capacity.is_none()).count();
        let who = if unstated == self.list.len() {
            "Each center".to_owned()
        } else {
            format!("Each center with no stated capacity ({unstated} of {})", self.list.len())
        };
        match study.capacity {
            _ if unstated == 0 => {}
            Some(Capacity::Places(_)) => notes.assumptions.push(format!("{who} has {places:#} places.")),
            Some(_) => notes.assumptions.push(format!("{who} has an equal share of the demand: {places:#} places.")),
            None => notes.warnings.push(format!(
                "{who} was given an equal share of the demand, {places:#} places. State capacities in a centers file, or use --capacity."
            )),
        }

        let is_unused =
            |given: bool, stated: fn(&Stated) -> bool| given && self.list.iter().all(stated);
        for (flag, is_unused) in [
            ("capacity", is_unused(study.capacity.is_some(), |center| center.capacity.is_some())),
            ("penalty", is_unused(study.penalty.is_some(), |center| center.penalty.is_some())),
            (
                "penalty-step",
                is_unused(study.penalty_step.is_some(), |center| center.penalty_step.is_some()),
            ),
        ] {
            notes.warnings.extend(is_unused.then(|| format!("--{flag} changes nothing, since every center states its own. Delete that column to use the flag.")));
        }

        let mut centers = Vec::new();
        for stated in self.list {
            let own_step = stated.penalty_step.or(study.penalty_step);
            let penalty = match stated.penalty.or_else(|| study.penalty.clone()) {
                // A step is for plain numbers, and passes over hard limits and tiers.
                Some(penalty) => {
                    penalty.clone().with_step(own_step.unwrap_or_default()).unwrap_or(penalty)
                }
                None => Penalty::rising(first, own_step.unwrap_or(step)),
            };
            let penalty = match study.capacity_rule {
                CapacityRule::Ignored => Penalty::constant(Cost::ZERO),
                CapacityRule::Hard => Penalty::hard(),
                CapacityRule::Soft if penalty.limit().is_some() => Penalty::rising(first, step),
                _ => penalty,
            };
            let mut center = Center::new(stated.id, stated.capacity.unwrap_or(places), penalty);
            (center.name, center.position) = (stated.name, stated.site.map(|site| site.position));
            center.min_load = stated
                .min_load
                .filter(|_| study.capacity_rule != CapacityRule::Ignored)
                .unwrap_or_default();
            centers.push(center);
        }
        let shared = centers
            .first()
            .map(|center| &center.penalty)
            .filter(|&first| centers.iter().all(|center| center.penalty == *first));
        notes.assumptions.push(match shared {
            None => "Centers have their own penalties for overload, which centers.csv lists.".to_owned(),
            Some(penalty) if *penalty == Penalty::hard() => "No center may be over capacity.".to_owned(),
            Some(penalty) if *penalty == Penalty::constant(Cost::ZERO) => "Capacity is ignored.".to_owned(),
            Some(penalty) if penalty.step() > Cost::ZERO => format!(
                "A center's first person over capacity counts as {penalty:#} {unit} of travel, and each further one as {:#} {unit} more.",
                penalty.step()
            ),
            Some(penalty) if penalty.stretch(Amount::ZERO).until.is_none() => format!("Each person over capacity counts as {penalty:#} {unit} of travel."),
            Some(penalty) => format!("The penalty per person over capacity is {penalty:#} ({unit})."),
        });
        Ok((centers, self.carried.into_columns()))
    }
}
