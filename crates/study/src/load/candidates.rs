//! Reads the candidates of a question about sites.

use catchment_inputs::{CenterNeeds, CenterTable, Input, Siting};
use catchment_model::{Center, Kind, Terms, center_index, count, notice, some_of};
use catchment_spatial::Regions;
use catchment_units::{Amount, LonLat, Meters};

use super::{Centers, Extract, Pool, Population, StudyArea, street_sites};
use crate::notes::Notes;
use crate::{Capacity, Error, InputFile, SiteQuestion, Study};

const STREET_CANDIDATES: usize = 2000;
/// How many places show what one more site would save, where the candidates are a list.
const PROBES: usize = 300;

/// What the candidates are added to.
pub(super) struct Scene<'a> {
    pub study: &'a Study,
    pub question: &'a SiteQuestion,
    pub centers: &'a Centers,
    pub people: &'a Population,
    pub map: Option<(&'a Extract, &'a StudyArea)>,
}

impl Scene<'_> {
    pub fn pool(&self, notes: &mut Notes) -> Result<Pool, Error> {
        let (question, existing) = (self.question, self.centers.list.len());
        let mut pool = Pool {
            centers: self.centers.clone(),
            existing,
            extensions: Vec::new(),
            siting: self.siting_of_centers()?,
            probes: Vec::new(),
            max_cost: self.study.max_cost,
        };
        let area = question.candidate_area.as_ref().zip(self.map);
        let area = area
            .map(|(file, (extract, _))| extract.shapes(file, Input::CandidateArea, notes))
            .transpose()?;
        let area = area.map(|shapes| Regions::new(shapes.list.iter().map(|shape| &shape.polygons)));
        if let Some(file) = &question.candidates {
            self.read(file, area.as_ref(), &mut pool, notes)?;
        } else if question.is_on_streets() {
            let sites = self
                .on_streets(area.as_ref(), question.candidate_count.unwrap_or(STREET_CANDIDATES));
            if sites.is_empty() {
                return Err(notice!(Kind::NoPlan, "no usable street lies in the area for candidates; draw {candidate_area} around some, or give a file as {candidates}"; candidate_area, candidates).into());
            }
            notes.assume(format!("The candidates are {} on the map's streets. Whether there is land to build on is not known.", count(sites.len(), "place")));
            pool.siting.resize(existing + sites.len(), Siting::default());
            pool.centers.add(sites);
        }
        if let Some((_, study_area)) = self.map {
            pool.centers.name_the_unnamed(study_area);
            // Readers know their schools by a code, but not a plot of land.
            for site in pool.centers.list[existing..].iter_mut().filter(|it| it.name.is_empty()) {
                let Some(position) = site.position else { continue };
                site.name = site.id.clone()
                    + &study_area.gazetteer.whereabouts(position, &study_area.network, true);
                site.is_name_made_up = true;
            }
        }
        self.fill_in_terms(&mut pool, notes)?;
        if self.study.costs.is_none() && !question.is_on_streets() {
            self.add_probes(&mut pool);
        }
        Ok(pool)
    }

    /// Other commands carry these columns unread, so the files are read again for them.
    fn siting_of_centers(&self) -> Result<Vec<Siting>, Error> {
        let mut needs = CenterNeeds::default();
        needs.positions_optional = self.map.is_none();
        needs.has_default_capacity = true;
        needs.siting = true;
        let (centers, mut siting) =
            (&self.centers.list, vec![Siting::default(); self.centers.list.len()]);
        let index = center_index(centers);
        for file in self
            .study
            .centers
            .iter()
            .chain(self.study.what_if.iter().flat_map(|change| &change.open))
        {
            let table = file.dataset().centers(&needs)?.value;
            let stem = file.path.file_stem().unwrap_or_default().display();
            for (center, stated) in table.list.iter().zip(table.siting) {
                let open = index.get(&*format!("{stem}/{}", center.id)).or(index.get(&*center.id));
                open.into_iter().for_each(|open| siting[open.index()] = stated.clone());
            }
        }
        Ok(siting)
    }

    fn read(
        &self,
        file: &InputFile,
        area: Option<&Regions>,
        pool: &mut Pool,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let mut needs = CenterNeeds::default();
        needs.positions_optional = self.map.is_none();
        needs.has_default_capacity =
            self.question.candidate_capacity.is_some() || self.study.capacity.is_some();
        needs.siting = true;
        needs.extendable = self.centers.list.iter().map(|center| center.id.clone()).collect();
        let mut table = notes.take(file.dataset().candidates(&needs)?);
        if let Some((extract, _)) = self.map {
            table.check_extent(extract.extent)?;
            table.list.iter_mut().for_each(|center| extract.find_grounds(center));
        }
        self.centers.admit(file, &mut table, notes)?;
        if !file.read.as_format_3 {
            self.refuse_misread_rows(file, &table)?;
        }
        let index = center_index(&self.centers.list);
        let (mut rows, mut extensions, mut outside) = (Vec::new(), Vec::new(), 0);
        for (row, (center, siting)) in table.list.iter().zip(&table.siting).enumerate() {
            if let Some(extended) = index.get(siting.site.as_str()) {
                let (mut center, of) = (center.clone(), &self.centers.list[extended.index()]);
                center.position = of.position;
                if center.name.is_empty() {
                    center.name = format!("Extension of {}", of.label());
                }
                pool.extensions.push((center, extended.index()));
                extensions.push(siting.clone());
            } else if area
                .zip(center.position)
                .is_some_and(|(area, position)| area.at(position).is_none())
            {
                outside += 1;
            } else {
                rows.push(row);
                pool.siting.push(siting.clone());
            }
        }
        if outside > 0 {
            notes.assume(format!(
                "The area for candidates leaves out {outside} of {}.",
                table.list.len()
            ));
        }
        pool.siting.append(&mut extensions);
        pool.centers.add_rows(&table, &rows);
        Ok(())
    }

    /// Refuses what would be ignored: `keep`, and the position of an extension.
    fn refuse_misread_rows(&self, file: &InputFile, table: &CenterTable) -> Result<(), Error> {
        /// As far as the two ends of a campus may lie apart.
        const SAME_GROUNDS: Meters = Meters(500.0);
        let centers = &self.centers.list;
        let index = center_index(centers);
        let fault = |(row, siting): (&Center, &Siting)| {
            let extended = index.get(siting.site.as_str()).map(|center| &centers[center.index()]);
            let apart = extended.and_then(|center| Some(center.position?.distance(row.position?)));
            let fault = match extended.zip(apart).filter(|it| it.1.0 > SAME_GROUNDS.0) {
                Some((center, apart)) => notice!(
                    Kind::Ambiguous,
                    "its site \"{site}\" makes it an extension of {center}, but it lies {km} km from there; for a new site, give it a site that is no center's id, or rename that column",
                    site = &siting.site,
                    center = center.name_and_id(),
                    km = format!("{:.1}", apart.0 / 1000.0)
                ),
                None if siting.keep => notice!(
                    Kind::BadInput,
                    "`keep` counts only in {centers}; move this row there, or leave its keep blank";
                    centers
                ),
                None => return None,
            };
            Some((row.origin.as_ref()?.place, fault))
        };
        let faults = table.list.iter().zip(&table.siting).filter_map(fault);
        Ok(catchment_inputs::Error::from_notices(&file.path, faults)?)
    }

    fn on_streets(&self, area: Option<&Regions>, most: usize) -> Vec<Center> {
        let Some((extract, study_area)) = self.map else { return Vec::new() };
        let taken = center_index(&self.centers.list);
        let is_free =
            |id: &String| !taken.contains_key(id.as_str()) && !self.centers.not_chosen.contains(id);
        let ids = (1..).map(|number| format!("site/{number}")).filter(is_free);
        let site = |(position, id): (LonLat, String)| {
            let mut center = Center::with_terms(id, Terms::default());
            center.position = Some(position);
            center
        };
        street_sites::spread(extract, study_area, area, &self.people.points, most)
            .into_iter()
            .zip(ids)
            .map(site)
            .collect()
    }

    /// The capacity of candidates that state none, and how to say where that is from. `None` leaves
    /// them the same made-up share as the centers have.
    fn usual_capacity(&self) -> Option<(Amount, &'static str)> {
        let mut stated: Vec<Amount> =
            self.centers.list.iter().filter_map(|center| center.stated.capacity).collect();
        stated.sort_unstable();
        let everyone = self.people.points.amounts.iter().copied().sum::<Amount>().rounded_up();
        match (self.question.candidate_capacity, self.study.capacity, self.question.open) {
            (Some(places), ..) | (_, Some(Capacity::Places(places)), _) => Some((places, "")),
            (_, Some(_), Some(open)) if self.centers.list.is_empty() && open.most > 0 => Some((
                Amount::from_milli(everyone.milli() / open.most as i64).rounded_up(),
                ", an equal share",
            )),
            _ if self.centers.list.is_empty() => Some((everyone, ", which is room for everyone")),
            _ if stated.len() < self.centers.list.len() => None,
            _ => Some((stated[stated.len() / 2], ", as the median center has")),
        }
    }

    fn fill_in_terms(&self, pool: &mut Pool, notes: &mut Notes) -> Result<(), Error> {
        let Self { question, .. } = self;
        let sizeless = some_of(
            pool.extensions.iter().filter(|it| it.0.stated.capacity.is_none()).map(|it| &it.0.id),
        );
        if !sizeless.is_empty() && question.candidate_capacity.is_none() {
            return Err(notice!(Kind::BadInput, "an extension needs the places that it adds ({sizeless}); give it a capacity, or use {candidate_capacity}", sizeless; candidate_capacity).into());
        }
        let candidates = pool.centers.list[pool.existing..]
            .iter_mut()
            .chain(pool.extensions.iter_mut().map(|it| &mut it.0));
        let mut sizeless: Vec<&mut Center> =
            candidates.filter(|center| center.stated.capacity.is_none()).collect();
        if let Some((places, why)) = self.usual_capacity().filter(|_| !sizeless.is_empty()) {
            sizeless.iter_mut().for_each(|center| center.stated.capacity = Some(places));
            match why {
                "" => notes.assume(format!("Each candidate with no stated capacity has {places:#} places.")),
                _ => notes.warn(notice!(Kind::Guess, "Each candidate was given {places} places{why}. {candidate_capacity} sets that.", places, why; candidate_capacity)),
            }
        }
        for siting in &mut pool.siting[pool.existing..] {
            siting.fixed_cost =
                siting.fixed_cost.or(question.candidate_fixed_cost.map(|cost| Amount::ONE * cost));
        }
        let candidates = || pool.rows().zip(&pool.siting).skip(pool.existing);
        let priceless =
            some_of(candidates().filter(|it| it.1.build_cost.is_none()).map(|it| &it.0.id));
        let counts_money = question.budget.is_some()
            || question.serve.is_some() && candidates().any(|it| it.1.build_cost.is_some());
        if counts_money && !priceless.is_empty() {
            return Err(notice!(Kind::MissingColumn, "these candidates have no build_cost: {priceless}; give each one in {candidates}, with 0 for those that cost nothing", priceless; candidates).into());
        }
        if question.is_free() && pool.siting.iter().all(|siting| siting.fixed_cost.is_none()) {
            return Err(notice!(
                Kind::Options,
                "say what to choose, with {open}, {close}, {budget} or {serve}; or give the sites a fixed_cost, to have as many as are worth it";
                open, close, budget, serve
            )
            .into());
        }
        Ok(())
    }

    /// They have the terms of the median candidate.
    fn add_probes(&self, pool: &mut Pool) {
        let mut sizes: Vec<_> = pool.centers.list[pool.existing..]
            .iter()
            .map(|center| center.stated.capacity)
            .collect();
        sizes.sort_unstable();
        let capacity =
            sizes.get(sizes.len() / 2).copied().unwrap_or_else(|| Some(self.usual_capacity()?.0));
        let mut probes = Centers::default();
        probes.add(self.on_streets(None, PROBES));
        self.map.inspect(|(_, study_area)| probes.name_the_unnamed(study_area));
        pool.probes = probes.list;
        for probe in &mut pool.probes {
            probe.stated.capacity = capacity;
            // No file can give an id with a line break.
            probe.id.push('\n');
        }
    }
}
