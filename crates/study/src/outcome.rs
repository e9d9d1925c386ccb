//! A run from start to finish.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use catchment_export::{Figures, Folder, Format, Plan, Run, Scenario};
use catchment_lbdd::{Allotment, CostMatrix, CostSource, Question, Rules, lower_bound};
use catchment_units::{CenterId, Cost, DemandId};

use crate::drawing::{self, Canvas, main_centers};
use crate::earlier;
use crate::prepare::Instance;
use crate::progress::Clock;
use crate::search::Past;
use crate::stored::StoredPlan;
use crate::{Change, Error, LayerFormat, Progress, Stage, Study};

/// A finished run, ready to be read or written.
pub struct Outcome {
    pub(crate) study: Study,
    pub(crate) run: Run,
    pub(crate) figures: Figures,
    costs: Option<CostTable>,
    clock: Clock,
}

/// What `costs.csv` is written from.
struct CostTable {
    travel: Arc<dyn CostSource + Send>,
    /// Absent only for a sparse cost file.
    matrix: Option<Arc<CostMatrix>>,
    rules: Rules,
}

impl Study {
    /// Reads the inputs, finds the plan, checks its proof and draws its zones.
    ///
    /// # Errors
    /// If the options or inputs are faulty, or no plan meets the minimum loads.
    pub fn run(&self, progress: &dyn Progress) -> Result<Outcome, Error> {
        let mut outcome =
            Outcome::of(&Self { what_if: Vec::new(), ..self.clone() }, None, progress)?;
        for step in 1..=self.what_if.len() {
            let before = StoredPlan::of(&outcome.run, &outcome.figures.chosen.totals, self);
            outcome = Outcome::of(
                &Self { what_if: self.what_if[..step].to_vec(), ..self.clone() },
                Some(before),
                progress,
            )?;
        }
        Ok(outcome)
    }
}

/// The run in `folder` after `change`. Among equally good plans, it moves as few as it can.
///
/// # Errors
/// If the folder holds no run, an input has changed since, or as [`Study::run`].
pub fn what_if(
    folder: impl AsRef<Path>,
    change: Change,
    write_costs: bool,
    progress: &dyn Progress,
) -> Result<Outcome, Error> {
    let mut study = Study::load(folder.as_ref().join(""))?;
    study.what_if.push(change);
    study.write_costs = write_costs;
    let mut stored = StoredPlan::read(folder.as_ref())?;
    if study.contiguous {
        stored.read_zones(folder.as_ref(), &study)?;
    }
    Outcome::of(&study, Some(stored), progress)
}

impl Outcome {
    fn of(
        study: &Study,
        stored: Option<StoredPlan>,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        let mut clock = Clock::default();
        let instance = Instance::prepare(study, &mut clock, progress)?;
        clock.begin(Stage::Solve, progress);
        let totals_before = stored.as_ref().map(|stored| stored.totals.clone());
        let zones_before = stored.as_ref().and_then(|stored| stored.zones_in(&instance.run));
        let (before, seats) = stored.map(|stored| earlier::before(stored, &instance.run)).unzip();
        let seats = seats.unwrap_or_else(|| earlier::seats_today(&instance));
        let rules = instance.rules();
        let ruled = rules.apply(&*instance.travel)?;
        let (optimum, (nearest, canvas)) = rayon::join(
            || instance.optimum(&ruled, &seats),
            || {
                (
                    instance.travel.nearest(),
                    instance.geography.as_ref().map(|geography| Canvas::new(&instance, geography)),
                )
            },
        );
        let optimum = optimum?;

        let mut run = Run::default();
        let today = instance.ties.current_zones.as_ref();
        let kept_zones = today.filter(|_| study.move_cost > Some(Cost::ZERO));
        let (mut searched, mut site_labels) = (None, None);
        run.optimal = true;
        if study.whole || study.contiguous {
            let zones = zones_before.as_ref().or(kept_zones);
            let past = Past { seats: &seats, zones, is_before_a_change: before.is_some() };
            let canvas = canvas.as_ref().filter(|_| study.contiguous);
            let found = instance.search(&ruled, &optimum, canvas, past)?;
            let value = |plan: &Allotment| (plan.unserved(), plan.objective(&instance.problem));
            run.optimal = value(&found.plan) == value(&optimum) && found.detached.is_empty();
            let served = instance.problem.total() - found.plan.unserved();
            run.lower_bound = lower_bound(&instance.problem, &ruled, optimum.prices(), served);
            run.warnings = found.warnings(&optimum, &instance.run);
            (searched, site_labels) = (Some(found.plan), found.labels);
        }
        drop(seats);
        let plan = searched.as_ref().unwrap_or(&optimum);
        (run.chosen.shares, run.move_cost) = instance.shares(plan, &rules, &nearest)?;
        run.nearest = Plan::new(instance.nearest_shares(&nearest));
        if let Some(charges) = &study.trade_off {
            let longest =
                run.nearest.shares.iter().map(|share| share.cost).max().unwrap_or_default();
            run.trade_off = instance.trade_off(charges, longest)?;
        }
        drop(nearest);
        let has_today = !instance.ties.current.is_empty();
        run.earlier =
            before.or_else(|| has_today.then(|| earlier::today(&instance, &run.chosen.shares)));

        clock.begin(Stage::Export, progress);
        if let Some((canvas, geography)) = canvas.zip(instance.geography.as_ref()) {
            let points = instance.problem.amounts().len();
            let free = vec![Cost::ZERO; plan.prices().len()];
            let Run { chosen, nearest, earlier, streets, .. } = &mut run;
            rayon::join(
                || {
                    let labels = site_labels.unwrap_or_else(|| {
                        canvas.labels(
                            main_centers(&chosen.shares, points),
                            plan.prices(),
                            kept_zones,
                        )
                    });
                    chosen.zones = canvas.zones(&labels);
                    *streets = drawing::streets(geography, &chosen.zones);
                },
                || {
                    nearest.zones = canvas.zones(&canvas.labels(
                        main_centers(&nearest.shares, points),
                        &free,
                        None,
                    ));
                    if let Some(earlier) = earlier {
                        let labels = main_centers(&earlier.plan.shares, points);
                        earlier.plan.zones = canvas.zones(&if totals_before.is_some() {
                            labels
                        } else {
                            canvas.labels(labels, &free, today)
                        });
                    }
                },
            );
        }

        let Instance { study, run: mut described, travel, matrix, .. } = instance;
        for (center, id) in described.centers.iter_mut().zip(CenterId::all(plan.prices().len())) {
            center.price = plan.price(id);
            center.saving =
                if optimum.is_scarce(id) { Cost::ZERO } else { center.price.max(Cost::ZERO) };
        }
        described.warnings.append(&mut run.warnings);
        (described.chosen, described.nearest, described.earlier, described.streets) =
            (run.chosen, run.nearest, run.earlier, run.streets);
        (described.optimal, described.lower_bound, described.move_cost, described.trade_off) =
            (run.optimal, run.lower_bound, run.move_cost, run.trade_off);
        let figures = Figures::of(&described)?;
        if let Some(before) = totals_before {
            described.scenarios = vec![
                Scenario::new("Before", before),
                Scenario::new("After", figures.chosen.totals.clone()),
            ];
        }
        clock.stop();
        Ok(Self {
            costs: study.write_costs.then_some(CostTable { travel, matrix, rules }),
            study,
            run: described,
            figures,
            clock,
        })
    }

    /// The study as it is recorded, with checksums and the defaults that were chosen.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// The centers, the demand, the plans, their zones, and what to say about them.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// Loads, trips and totals of each plan.
    pub fn figures(&self) -> &Figures {
        &self.figures
    }

    /// Writes the run folder, replacing an earlier result as a whole. Returns a sentence for each
    /// file of that result which someone had edited, and which was therefore kept under a new name.
    ///
    /// # Errors
    /// If the folder cannot be written, or the result would replace one of its own inputs.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<Vec<String>, Error> {
        self.write_as(&self.study, folder.as_ref(), progress)
    }

    /// Writes the run with `study` as its record.
    pub(crate) fn write_as(
        &self,
        study: &Study,
        path: &Path,
        progress: &dyn Progress,
    ) -> Result<Vec<String>, Error> {
        let mut clock = self.clock.clone();
        clock.begin(Stage::Export, progress);
        self.spare_inputs(path)?;
        let mut folder = Folder::begin(path)?;
        let format = match study.layers {
            _ if study.map.is_none() => Format::Tables,
            LayerFormat::GeoJson => Format::GeoJson,
            LayerFormat::Gpkg => Format::GeoPackage,
        };
        folder.write_run(&self.run, &self.figures, format)?;
        if let Some(CostTable { travel, matrix, rules }) = &self.costs {
            let centers = self.run.centers.len();
            let everything = Question::new(&vec![Cost::ZERO; centers], centers);
            folder.write_costs(&self.run, |point: DemandId, row| {
                match matrix {
                    Some(matrix) => row.extend(
                        CenterId::all(centers)
                            .filter_map(|center| Some((center, matrix.cost(point, center)?))),
                    ),
                    None => row.extend(
                        travel
                            .cheapest(&everything, &[point])
                            .get(0)
                            .iter()
                            .map(|offer| (offer.center(), offer.cost())),
                    ),
                }
                row.retain(|&(center, cost)| rules.allows(point, center, cost));
            })?;
        }
        folder.write_file("study.toml", study.to_toml()?.as_bytes())?;
        clock.stop();
        folder.write_file("timings.json", clock.json().as_bytes())?;
        Ok(folder.commit()?.iter().map(ToString::to_string).collect())
    }

    /// A run that replaced its own input could be neither verified nor repeated.
    fn spare_inputs(&self, folder: &Path) -> Result<(), Error> {
        let Ok(folder) = folder.canonicalize() else { return Ok(()) };
        let results = [
            "zones.geojson",
            "centers.geojson",
            "demand.geojson",
            "moved.geojson",
            "centers.csv",
            "allotment.csv",
            "costs.csv",
            "catchment.gpkg",
        ];
        let results: Vec<PathBuf> = results.iter().map(|name| folder.join(name)).collect();
        match self.study.clone().files_mut().find(|file| results.contains(&file.path)) {
            Some(file) => Err(Error::Options(format!(
                "{} is an input, and has the name of a result in --out; choose another folder",
                file.path.display()
            ))),
            None => Ok(()),
        }
    }
}
