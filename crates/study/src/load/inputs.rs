//! Everything that a study has read.

use std::sync::{Arc, OnceLock};

use catchment_model::{Center, CostUnit, Terms};
use catchment_network::{District, Metric, Mode, OpenGround};
use catchment_units::{Amount, Cost, Watch};
use rustc_hash::FxHashSet;

use super::blocks::refuse_unfit_demand;
use super::candidates::Scene;
use super::cost_table::CostAxis;
use super::coverage::raster_ends_early;
use super::files::heed;
use super::residents::residents;
use super::{Centers, CostTable, Extract, PinsAndBars, Pool, Population, StudyArea};
use crate::notes::Notes;
use crate::progress::Tracker;
use crate::{Algorithm, Error, Stage, Study};
use catchment_settings::Chosen;

/// A study's inputs after some number of its what-ifs. Clones share the large parts.
#[derive(Clone)]
pub struct Inputs {
    /// The study up to here, with absolute paths, checksums, and the defaults that were chosen.
    pub record: Study,
    /// The same, with the rules as its what-ifs have left them.
    pub rules: Study,
    /// The centers as they are listed.
    pub centers: Centers,
    /// Where people live.
    pub people: Arc<Population>,
    /// The pins and bars as they are stated.
    pub pins: PinsAndBars,
    /// `None` without a map.
    pub study_area: Option<Arc<StudyArea>>,
    /// The cost file, if there is one.
    pub cost_table: Option<Arc<CostTable>>,
    /// What there is to say so far.
    pub notes: Notes,
    /// The inputs before any what-if, if there has been one.
    pub original: Option<Arc<Inputs>>,
    /// How many people could then reach a center, once equal shares have needed it.
    pub within_reach: Arc<OnceLock<Amount>>,
    /// The inputs before the last what-if or the choice of sites, without any before those.
    pub before: Option<Arc<Self>>,
    /// What the last step chooses among, if that is a question about sites.
    pub pool: Option<Arc<Pool>>,
}

impl Inputs {
    /// Reads `study` without its what-ifs. Making those needs the extract too.
    pub fn load(study: &Study, tracker: &mut Tracker) -> Result<(Self, Option<Extract>), Error> {
        study.refuse_if_of_access()?;
        Self::load_around(study, None, tracker)
    }

    /// Reads the map from the `wider` district on, until its margin is proven to be enough.
    pub(crate) fn load_around(
        study: &Study,
        mut wider: Option<District>,
        tracker: &mut Tracker,
    ) -> Result<(Self, Option<Extract>), Error> {
        let mut study = study.clone();
        study.what_if.clear();
        let study = &study;
        study.validate()?;
        let (mut inputs, extract) = loop {
            let (inputs, extract) =
                tracker.stage(Stage::Read, |watch| Self::read(study, wider.as_ref(), watch))?;
            wider = tracker.stage(Stage::Costs, |_| Ok(inputs.wider_district()))?;
            if wider.is_none() {
                break (inputs, extract);
            }
        };
        if let Some(study_area) = &inputs.study_area {
            if study.centers_tag.is_some()
                && study.costs.is_none()
                && study.open_ground() != OpenGround::Anywhere
            {
                inputs.centers.leave_out_roadless(study_area, &mut inputs.notes)?;
            }
            inputs.centers.name_the_unnamed(study_area);
            inputs.record.max_snap = Some(study_area.max_snap);
            inputs.record.max_overland = study_area.max_overland;
        }
        inputs.centers.base_count = inputs.centers.list.len();
        inputs.choose_sketch_penalty();
        inputs.choose_default_penalty();
        inputs.rules = inputs.record.with_rules_changed();
        tracker.stage(Stage::Read, |_| inputs.gather_sites(extract.as_ref()))?;
        match inputs.wider_district().filter(|_| inputs.pool.is_some()) {
            Some(wider) => Self::load_around(study, Some(wider), tracker),
            None => Ok((inputs, extract)),
        }
    }

    /// The district to read the map with instead, unless every cost is that of the whole map.
    pub(super) fn wider_district(&self) -> Option<District> {
        let centers = self.pool.as_ref().map_or(&self.centers, |pool| &pool.centers);
        self.study_area.as_ref()?.wider_district(&centers.list, &self.people)
    }

    /// If the last step is a question about sites, reads its candidates and takes any recorded answer.
    pub(super) fn gather_sites(&mut self, extract: Option<&Extract>) -> Result<(), Error> {
        self.pool = None;
        let Some(question) = self.record.last_question().cloned() else { return Ok(()) };
        self.record = self.record.unanswered();
        self.rules = self.record.with_rules_changed();
        if self.record.what_if.is_empty() && !self.centers.list.is_empty() {
            let before = Arc::new(self.clone());
            self.original = Some(before.clone());
            self.before = Some(before);
        }
        let scene = Scene {
            study: &self.rules,
            question: &question,
            centers: &self.centers,
            people: &self.people,
            map: extract.zip(self.study_area.as_deref()),
        };
        let mut pool = scene.pool(&mut self.notes)?;
        if let Some(table) = &self.cost_table {
            let listed: FxHashSet<&str> = table.costs.center_ids.iter().collect();
            let sizes = pool.centers.list.iter().zip(&pool.siting).filter(|(center, siting)| {
                !listed.contains(&*center.id) && listed.contains(&*siting.site)
            });
            pool.centers
                .costs_by
                .extend(sizes.map(|(center, siting)| (center.id.clone(), siting.site.clone())));
            let ids =
                pool.centers.list.iter().map(|center| {
                    pool.centers.costs_by.get(&center.id).unwrap_or(&center.id).as_str()
                });
            table.compare_ids(CostAxis::Centers, ids.collect(), &mut self.notes)?;
        }
        self.pool = Some(Arc::new(pool));
        question.chosen.map_or(Ok(()), |chosen| self.take(chosen))
    }

    /// Whether the last step is a question about sites that has no answer yet.
    pub fn awaits_choice(&self) -> bool {
        self.record.last_question().is_some_and(|question| question.chosen.is_none())
    }

    /// Answers the last question with `chosen`.
    pub fn take(&mut self, chosen: Chosen) -> Result<(), Error> {
        if let Some((pool, question)) = self.pool.as_ref().zip(self.record.last_question_mut()) {
            self.centers = pool.open_after(&chosen, &mut self.notes)?;
            question.chosen = Some(chosen);
            self.rules = self.record.with_rules_changed();
        }
        Ok(())
    }

    /// The inputs with every center and candidate of `pool` open.
    pub fn with_all_of(&self, pool: &Pool) -> Self {
        let mut rules = self.rules.clone();
        rules.max_cost = pool.max_cost;
        rules.algorithm = Algorithm::Priced;
        rules.blocks = false;
        rules.border_cost = None;
        Self { centers: pool.centers.clone(), rules, ..self.clone() }
    }

    fn read(
        study: &Study,
        wider: Option<&District>,
        watch: Watch,
    ) -> Result<(Self, Option<Extract>), Error> {
        let mut record = study.clone();
        let mut notes = Notes::default();
        record.refuse_oversize_files()?;
        let read = |map| Extract::read(study, map, wider, &mut notes, watch.part(0.0, 0.8));
        let (extract, sealed) = rayon::join(|| study.map.as_ref().map(read), || record.seal());
        sealed?;
        let extract = extract.transpose()?;
        let mut of_roads = Notes::default();
        // Each of the two has long steps that take only one thread.
        let (inputs, study_area) = rayon::join(
            || Self::read_files(study, record, extract.as_ref(), notes, watch),
            || extract.as_ref().map(|extract| StudyArea::build(study, extract, &mut of_roads)),
        );
        let mut inputs = inputs?;
        inputs.study_area = study_area.transpose()?.map(Arc::new);
        inputs.notes.add(&of_roads);
        Ok((inputs, extract))
    }

    /// The inputs without their study area.
    fn read_files(
        study: &Study,
        record: Study,
        extract: Option<&Extract>,
        mut notes: Notes,
        watch: Watch,
    ) -> Result<Self, Error> {
        let pins = PinsAndBars::read(study, extract, &mut notes)?;

        let mut centers = Centers::default();
        if let Some((tag, extract)) = study.centers_tag.as_ref().zip(extract) {
            centers = Centers::tagged(tag, extract, &mut notes)?;
        } else if let Some(file) = &study.centers {
            centers.read(file, study, extract, &mut notes)?;
        }
        let mut cost_table = None;
        if let Some(file) = &study.costs {
            let costs = notes.take(file.dataset().costs()?);
            cost_table = Some(Arc::new(CostTable { file: file.clone(), costs }));
        }
        watch.reached(0.9)?;

        let mut people = Population::default();
        match (&study.demand, extract, &cost_table) {
            (Some(file), ..) => {
                people.read_own(study, extract, &mut notes)?;
                let demand = &people.files[0].demand;
                heed(
                    file,
                    extract
                        .filter(|_| people.files.len() == 1)
                        .and_then(|it| raster_ends_early(demand, &centers.list, it)),
                    &mut notes,
                )?;
            }
            (None, Some(extract), _) => people = residents(extract, study.population, &mut notes),
            (None, None, Some(table)) => people = table.people(&mut notes),
            (None, None, None) => unreachable!("a valid study has a map or costs"),
        }
        if let Some(table) = &cost_table {
            let center_ids = centers.list.iter().map(|center| center.id.as_str());
            if study.sites.is_none() {
                table.compare_ids(CostAxis::Centers, center_ids.collect(), &mut notes)?;
            }
            notes.on_homes(|notes| {
                table.compare_ids(CostAxis::Demand, people.points.ids.iter().collect(), notes)
            })?;
        }
        people.scale(study.population, &mut notes)?;
        people.check_balance(study)?;
        refuse_unfit_demand(study, &people)?;
        let (rules, people) = (record.clone(), Arc::new(people));
        Ok(Self {
            record,
            rules,
            centers,
            people,
            pins,
            study_area: None,
            cost_table,
            notes,
            original: None,
            within_reach: Arc::default(),
            before: None,
            pool: None,
        })
    }

    /// What the last what-if multiplies the people by, if it does.
    pub fn last_scaling(&self) -> Option<f64> {
        self.record.what_if.last()?.scale_demand
    }

    /// Whether today's zones, or a column of the demand, say where people go today.
    pub fn has_current_plan(&self) -> bool {
        self.pins.current.is_some()
            || self.people.files.iter().any(|file| file.demand.current_center.is_some())
    }

    /// For each year or grade, what the points with these `ids` counted before the last what-if.
    pub fn counts_before<'a>(&self, ids: impl Iterator<Item = &'a str>) -> Vec<Vec<Amount>> {
        let before = self.before.as_ref().filter(|_| !self.rules.measures().0.is_empty());
        let Some(Self { people, .. }) = before.map(Arc::as_ref) else { return Vec::new() };
        let points = crate::matching::match_points(&ids.collect(), &people.points.ids);
        let of_measure = |measure: catchment_model::Group| {
            points
                .iter()
                .map(|it| it.map_or(Amount::ZERO, |it| measure.amounts[it.index()]))
                .collect()
        };
        people.counts().measures.into_iter().map(of_measure).collect()
    }

    /// A center that the study has or once had, with no terms but its name and position.
    pub fn center_named(&self, id: &str) -> Center {
        let earlier = [&self.before, &self.original].into_iter().flatten();
        let lists = earlier.map(|inputs| &inputs.centers.list).chain([&self.centers.list]);
        let mut center = Center::with_terms(id, Terms::default());
        if let Some(known) = lists.flatten().find(|center| center.id == id) {
            center.name.clone_from(&known.name);
            center.position = known.position;
        }
        center
    }

    /// Records a gentle penalty if capacities have to be made up, unless the study has its own.
    fn choose_sketch_penalty(&mut self) {
        let study = &self.record;
        let has_its_own = study.penalty.is_some()
            || study.penalty_step.is_some()
            || study.default_penalty.is_some();
        let is_stated = |center: &Center| center.stated.capacity.is_some();
        if has_its_own
            || study.enforces_equal_shares
            || study.capacity.is_some()
            || self.centers.list.iter().all(is_stated)
        {
            return;
        }
        // About what a detour of 800 m costs.
        let gentle = match (study.unit(), &self.cost_table, study.mode) {
            (CostUnit::Meters, ..) => Cost::whole(800),
            (CostUnit::Minutes, None, Mode::Bike) => Cost::whole(4),
            (CostUnit::Minutes, None, Mode::Drive) => Cost::whole(2),
            (CostUnit::Minutes, ..) => Cost::whole(10),
            (_, table, _) => table.as_ref().map(|table| table.usual_trip()).unwrap_or_default(),
        };
        self.record.sketch_penalty.get_or_insert(gentle);
    }

    /// Records a penalty that is high for these costs, and a step that is gentle for a school.
    fn choose_default_penalty(&mut self) {
        let (penalty, mut step) = match (&self.cost_table, self.record.cost) {
            (Some(table), _) => {
                let high = Cost::whole(table.costs.longest().milli() / 1000 + 1);
                (high, Cost::from_milli(high.milli() / 1000))
            }
            (None, Metric::Time) => (Cost::whole(120), Cost::from_milli(100)),
            (None, _) => (Cost::whole(10_000), Cost::whole(10)),
        };
        // A center's share of people must not more than double the penalty. Otherwise a large
        // clinic would send its overload across the country.
        let share = self.centers.equal_share(self.people.base_total);
        while share * step > Amount::ONE * penalty && step.milli() >= 10 {
            step = Cost::from_milli(step.milli() / 10);
        }
        self.record.default_penalty.get_or_insert(penalty);
        self.record.default_penalty_step.get_or_insert(step);
    }
}
