//! What follows from a study's settings.

use catchment_model::{CostUnit, MeasureKind};
use catchment_network::{Metric, OpenGround};

use crate::{Change, InputFile, SiteQuestion, Study};

impl Study {
    /// The unit of its costs.
    pub fn unit(&self) -> CostUnit {
        match (self.costs.is_some(), self.cost_unit.as_deref(), self.cost) {
            (true, Some("min"), _) | (false, _, Metric::Time) => CostUnit::Minutes,
            (true, Some("m"), _) | (false, ..) => CostUnit::Meters,
            (true, name, _) => CostUnit::Given(name.unwrap_or("units").to_owned()),
        }
    }

    /// The same study with the rules that its what-ifs set, and those that its rules imply.
    #[doc(hidden)]
    pub fn with_rules_changed(&self) -> Self {
        let mut study = self.clone();
        let found = |sites: &Option<SiteQuestion>| sites.as_ref()?.longest_trip();
        study.max_cost = found(&self.sites).or(study.max_cost);
        for Change { rules, sites, avoid, profile, gtfs, .. } in &self.what_if {
            if !gtfs.is_empty() {
                study.gtfs.clone_from(gtfs);
            }
            // Either time takes the place of the other.
            study.depart = study.depart.filter(|_| !rules.sets("arrive"));
            study.arrive = study.arrive.filter(|_| !rules.sets("depart"));
            study.avoid.extend_from_slice(avoid);
            study.profile = profile.clone().or(study.profile);
            // The step of one penalty need not suit the next.
            study.penalty_step = study.penalty_step.filter(|_| !rules.sets("penalty"));
            if !rules.is_empty() {
                study = study.with_values(rules.values());
            }
            study.max_cost = found(sites).or(study.max_cost);
        }
        study.contiguous |= study.blocks;
        study.whole |=
            study.charges_for_borders() || study.has_measures() || study.feeders.is_some();
        study
    }

    /// Who walks over open ground.
    #[doc(hidden)]
    pub fn open_ground(&self) -> OpenGround {
        if self.cross_country || self.land_cover.is_some() || self.friction.is_some() {
            OpenGround::Anywhere
        } else if self.walks_straight_to_roads {
            OpenGround::Never
        } else {
            OpenGround::AtTheEnds
        }
    }

    /// The columns of its years or grades.
    #[doc(hidden)]
    pub fn measures(&self) -> (&[String], MeasureKind) {
        match self.grades.is_empty() {
            true => (&self.years, MeasureKind::Years),
            false => (&self.grades, MeasureKind::Grades),
        }
    }

    /// Whether a plan must fit years, grades or bands.
    #[doc(hidden)]
    pub fn has_measures(&self) -> bool {
        !self.measures().0.is_empty() || !self.balance.is_empty()
    }

    /// Takes a run's folder for its zones, wherever zones are asked for.
    pub(crate) fn find_zones_of_runs(&mut self) {
        let files = [&mut self.feeders, &mut self.splits, &mut self.current_zones];
        for file in files.into_iter().flatten().filter(|it| it.path.join("study.toml").is_file()) {
            let is_packaged = file.path.join("catchment.gpkg").is_file();
            file.path.push(if is_packaged { "catchment.gpkg" } else { "zones.geojson" });
            file.read = Default::default();
            file.read.layer = is_packaged.then(|| "zones".to_owned());
        }
    }

    /// Whether zones are made of blocks or areas, whose borders count and are described.
    #[doc(hidden)]
    pub fn charges_for_borders(&self) -> bool {
        self.blocks || self.border_cost.is_some()
    }

    /// The study with the keys of `values` replaced, which must be sound.
    fn with_values(mut self, values: &toml::Table) -> Self {
        let what_if = std::mem::take(&mut self.what_if);
        let sites = self.sites.take();
        // TOML could not hold values in memory.
        let files: Vec<_> = self.files_mut().map(std::mem::take).collect();
        let mut table = toml::Table::try_from(&self).expect("a study without paths is TOML");
        table.extend(values.clone());
        let mut study: Self = table.try_into().expect("the values were tried when they were set");
        study.files_mut().zip(files).for_each(|(place, file)| *place = file);
        Self { what_if, sites, enforces_equal_shares: self.enforces_equal_shares, ..study }
    }

    /// Whether a stated capacity with no stated penalty is a hard limit. A share to serve asks for that,
    /// since people over capacity have no place.
    #[doc(hidden)]
    pub fn has_hard_capacities(&self) -> bool {
        self.questions().any(|question| question.serve.is_some() && !question.counts_overload)
    }

    pub(crate) fn questions(&self) -> impl Iterator<Item = &SiteQuestion> {
        self.sites.iter().chain(self.what_if.iter().flat_map(|change| &change.sites))
    }

    /// Every input that it names, those of its what-ifs included.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut InputFile> {
        let Self {
            map,
            costs,
            centers,
            demand,
            boundary,
            profile,
            current_zones,
            pin,
            bar,
            feeders,
            splits,
            bus_profile,
            land_cover,
            friction,
            more_demand,
            access,
            avoid,
            elevation,
            gtfs,
            sites,
            what_if,
            ..
        } = self;
        [
            map,
            costs,
            centers,
            demand,
            boundary,
            profile,
            current_zones,
            pin,
            bar,
            feeders,
            splits,
            bus_profile,
            land_cover,
            friction,
        ]
        .into_iter()
        .flatten()
        .chain(more_demand)
        .chain(access.iter_mut().flat_map(|question| &mut question.areas))
        .chain(avoid)
        .chain(elevation)
        .chain(gtfs)
        .chain(sites.iter_mut().flat_map(SiteQuestion::files_mut))
        .chain(what_if.iter_mut().flat_map(Change::files_mut))
    }

    /// The question about sites, if that is the study's last step.
    #[doc(hidden)]
    pub fn last_question(&self) -> Option<&SiteQuestion> {
        self.what_if.last().map_or(&self.sites, |change| &change.sites).as_ref()
    }

    #[doc(hidden)]
    pub fn last_question_mut(&mut self) -> Option<&mut SiteQuestion> {
        self.what_if.last_mut().map_or(&mut self.sites, |change| &mut change.sites).as_mut()
    }

    /// The same study without the answer to its last question.
    #[doc(hidden)]
    pub fn unanswered(&self) -> Self {
        let mut study = self.clone();
        study.last_question_mut().into_iter().for_each(|question| question.chosen = None);
        study
    }
}
