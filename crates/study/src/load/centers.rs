//! The centers of a study, as its inputs state them.

use catchment_inputs::{CenterNeeds, CenterTable};
use catchment_model::{Center, Column, Kind, Setting, Terms, center_index, count, notice, some_of};
use catchment_network::Place;
use catchment_units::Amount;
use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::{Carried, select};
use super::files::id_prefix;
use super::{Extract, StudyArea, site_of};
use crate::notes::Notes;
use crate::{Error, InputFile, Study};

#[derive(Clone, Default)]
pub struct Centers {
    pub list: Vec<Center>,
    carried: Carried,
    /// How many there were before any what-if. Equal shares stay as they were then.
    pub(crate) base_count: usize,
    /// The ids that what-ifs have closed.
    pub closed: FxHashSet<String>,
    /// The ids that a choice of sites has closed or left unbuilt. Rules that name them still hold.
    pub not_chosen: FxHashSet<String>,
    /// For the id of one size of a site, the id that a cost file has for that site.
    pub costs_by: FxHashMap<String, String>,
    /// What the map says that each is, such as `school`, by id.
    kinds: FxHashMap<String, String>,
}

impl Centers {
    /// The map's places inside the study area, which have `tag`.
    pub fn tagged(tag: &str, extract: &Extract, notes: &mut Notes) -> Result<Self, Error> {
        let center = |place: &Place| {
            let mut terms = Terms::default();
            terms.capacity = place.capacity;
            let mut center = Center::with_terms(place.id.to_string(), terms);
            center.name = place.name.clone().unwrap_or_default();
            center.position = Some(place.site.position);
            center.grounds.clone_from(&place.site.grounds);
            center.entrances.clone_from(&place.site.entrances);
            center
        };
        let places = extract.map.places();
        let within = places.iter().filter(|place| extract.holds(place.site.position));
        let mut centers = Self { list: within.map(center).collect(), ..Self::default() };
        let unnamed = places.iter().filter(|place| place.name.is_none());
        centers.kinds =
            unnamed.filter_map(|place| Some((place.id.to_string(), place.kind.clone()?))).collect();
        let left_out = super::tagged::describe_omitted(extract, notes);
        if centers.list.is_empty() && !left_out.is_empty() {
            return Err(notice!(
                Kind::NoPlan,
                "no site is both open and tagged {tag} (left out: {sites}); loosen {centers_tag}, or list the centers with {centers}",
                tag,
                sites = some_of(left_out);
                centers_tag, centers
            )
            .into());
        }
        if centers.list.is_empty() {
            return Err(notice!(
                Kind::NoPlan,
                "nothing inside the boundary is tagged {tag}; check the boundary, or list the centers with {centers}",
                tag;
                centers
            )
            .into());
        }
        let within = if extract.boundary.is_some() { " inside the boundary" } else { "" };
        let sites = count(centers.list.len(), "site");
        notes.assume(format!("The map has {sites} tagged {tag}{within} for centers."));
        super::tagged::warn_of_mixed_levels(tag, extract, notes);
        centers.carried.extend("", &[], 0..centers.list.len());
        Ok(centers)
    }

    /// Adds the centers of a file.
    pub fn read(
        &mut self,
        file: &InputFile,
        study: &Study,
        extract: Option<&Extract>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let mut needs = CenterNeeds::default();
        needs.positions_optional = extract.is_none();
        needs.has_default_capacity = study.capacity.is_some();
        needs.measures = study.measures().0.to_vec();
        needs.measure_kind = study.measures().1;
        let mut table = notes.take(file.dataset().centers(&needs)?);
        if let Some(extract) = extract {
            table.check_extent(extract.extent)?;
            table.list.iter_mut().for_each(|center| extract.find_grounds(center));
        }

        self.admit(file, &mut table, notes)?;
        let teaches = |&row: &usize| {
            study.grades.is_empty() || table.list[row].stated.capacity > Some(Amount::ZERO)
        };
        let (kept, others): (Vec<usize>, Vec<usize>) = (0..table.list.len()).partition(teaches);
        if kept.is_empty() {
            let cause = notice!(Kind::NoPlan, "has no center with places in the grades that {grade} names"; grade);
            return Err(Error::about(&file.path, cause));
        }
        if !others.is_empty() {
            let names = some_of(others.iter().map(|&row| table.list[row].name_and_id()));
            notes.assume(format!(
                "Left out {} with no places in these grades: {names}.",
                count(others.len(), "center")
            ));
            self.closed.extend(others.iter().map(|&row| table.list[row].id.clone()));
        }
        self.add_rows(&table, &kept);
        Ok(())
    }

    pub fn add_rows(&mut self, table: &CenterTable, rows: &[usize]) {
        self.carried.extend("", &table.carried, rows.iter().copied());
        self.list.extend(rows.iter().map(|&row| table.list[row].clone()));
    }

    /// Adds centers that are in no file.
    pub fn add(&mut self, centers: Vec<Center>) {
        self.carried.extend("", &[], 0..centers.len());
        self.list.extend(centers);
    }

    /// Sees to it that no id of `table` is that of an open center.
    pub fn admit(
        &self,
        file: &InputFile,
        table: &mut CenterTable,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let taken = center_index(&self.list);
        if self.base_count > 0 {
            let ids = table.list.iter().map(|center| center.id.as_str());
            let prefix =
                id_prefix(file, ids, table.is_numbered, |id| taken.contains_key(id), notes);
            table.list.iter_mut().for_each(|center| center.id.insert_str(0, &prefix));
        }
        let clashes = table.list.iter().filter(|center| taken.contains_key(center.id.as_str()));
        let fault = |Center { id, origin, .. }: &Center| {
            let fault = notice!(
                Kind::TakenId,
                "the id \"{id}\" is that of an open center; use another",
                id
            );
            Some((origin.as_ref()?.place, fault))
        };
        Ok(catchment_inputs::Error::from_notices(&file.path, clashes.filter_map(fault))?)
    }

    /// Nobody can correct the position of a place in the map, so one far from any road is only left out.
    pub fn leave_out_roadless(
        &mut self,
        study_area: &StudyArea,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let connections =
            study_area.network.connect(&self.list.iter().map(site_of).collect::<Vec<_>>());
        let (kept, roadless): (Vec<usize>, Vec<usize>) =
            (0..self.list.len()).partition(|&row| connections.arrivals()[row].is_ok());
        let centers = some_of(roadless.iter().map(|&row| self.list[row].name_and_id()));
        if kept.is_empty() {
            return Err(notice!(
                Kind::OffRoad,
                "every center is too far from a usable road ({centers}); try another {mode}, or raise {max_snap}",
                centers;
                mode, max_snap
            )
            .into());
        }
        if !roadless.is_empty() {
            notes.warn(notice!(
                Kind::OffRoad,
                "Left out {sites} too far from any usable road: {centers}. {max_snap} sets that distance.",
                sites = count(roadless.len(), "tagged site"),
                centers;
                max_snap
            ));
            self.keep(&kept);
        }
        Ok(())
    }

    pub fn name_the_unnamed(&mut self, study_area: &StudyArea) {
        study_area.gazetteer.name_centers(&mut self.list, &self.kinds, &study_area.network);
    }

    pub fn keep(&mut self, rows: &[usize]) {
        self.list = select(&self.list, rows);
        self.carried.select(rows);
    }

    /// The row of the center that `setting` names by `id`.
    pub fn find(&self, id: &str, setting: &'static str) -> Result<usize, Error> {
        if let Some(row) = self.list.iter().position(|center| center.id == id) {
            return Ok(row);
        }
        let is_alike = |center: &&Center| {
            format!("{} {}", center.id, center.name).to_lowercase().contains(&id.to_lowercase())
        };
        let alike = some_of(self.list.iter().filter(is_alike).map(Center::name_and_id));
        let advice = match alike.is_empty() {
            true => notice!(
                Kind::UnknownId,
                "the ids are in the center_id column of the run's centers.csv"
            ),
            false => notice!(Kind::UnknownId, "did you mean {alike}?", alike),
        };
        let setting = Setting::new(setting).to(id);
        let refusal = notice!(
            Kind::UnknownId,
            "{setting}: no open center has this id; {advice}",
            setting,
            advice
        );
        Err(refusal.with_fact("id", id).into())
    }

    /// In whole places, among the centers before any what-if.
    pub fn equal_share(&self, demand: Amount) -> Amount {
        Amount::whole((demand.milli() as u64).div_ceil(1000 * self.base_count.max(1) as u64) as i64)
    }

    pub fn columns(&self) -> Vec<Column> {
        self.carried.clone().into_columns()
    }
}
