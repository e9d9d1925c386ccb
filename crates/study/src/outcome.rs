//! A finished run, and the last step: writing it.

use std::path::Path;
use std::sync::Arc;

use catchment_export::{Folder, Format};
use catchment_lbdd::{Question, Rules};
use catchment_model::{
    Figures, Kind, Notice, People, PlanFigures, Run, SiteChoice, Unserved, notice, some_of,
};
use catchment_units::{Amount, CenterId, Cost, DemandId};

use crate::choose::{SiteAnswer, SiteProblem};
use crate::destination::{ALWAYS_WRITTEN, Destination};
use crate::load::SITE_PROOF;
use crate::progress::{Clock, Tracker};
use crate::travel::TripCosts;
use crate::{Error, LayerFormat, Progress, Stage, Study, skipped};

/// A finished run, ready to be read or written.
pub struct Outcome {
    pub(crate) study: Study,
    pub(crate) run: Run,
    pub(crate) figures: Figures,
    pub(crate) warnings: Vec<Notice>,
    costs: Option<AllowedCosts>,
    /// The multipliers of a choice of sites, as JSON.
    site_proof: Option<String>,
    pub(crate) clock: Clock,
}

/// What `costs.csv` is written from.
pub(crate) struct AllowedCosts {
    pub travel: Arc<TripCosts>,
    pub rules: Rules,
}

impl Outcome {
    pub(crate) fn new(
        study: Study,
        run: Run,
        figures: Figures,
        mut warnings: Vec<Notice>,
        costs: Option<AllowedCosts>,
    ) -> Self {
        warnings.extend(unserved_warning(&figures.chosen));
        Self { study, run, figures, warnings, costs, site_proof: None, clock: Clock::default() }
    }

    pub(crate) fn add_sites(
        &mut self,
        found: SiteAnswer,
        field: &SiteProblem,
    ) -> Result<(), Error> {
        let proof = found.proof();
        let (choice, warning) = found.into_choice(&self.run, &self.figures, field)?;
        self.run.warnings.extend(warning.iter().map(ToString::to_string));
        self.warnings.extend(warning);
        self.set_sites(choice, proof, Some(field));
        Ok(())
    }

    /// `field` is needed only if costs are to be written.
    pub(crate) fn set_sites(
        &mut self,
        choice: SiteChoice,
        proof: String,
        field: Option<&SiteProblem>,
    ) {
        self.site_proof = Some(proof);
        self.run.sites = Some(choice);
        if let Some(field) = field.filter(|_| self.costs.is_some()) {
            self.costs = Some(AllowedCosts {
                travel: field.instance.travel.clone(),
                rules: field.rules.clone(),
            });
        }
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

    /// What the user should know about the inputs and the plan.
    pub fn warnings(&self) -> &[Notice] {
        &self.warnings
    }

    /// Writes the run folder, replacing an earlier result as a whole. Values in memory become files
    /// in its subfolder `inputs`. Returns a warning for each file of the earlier result which
    /// someone had edited, and which was therefore kept under a new name.
    ///
    /// # Errors
    /// If the folder cannot be written, the result would replace one of its own inputs, or
    /// `progress` cancels. The earlier result is then still whole.
    pub fn write_to(
        &self,
        folder: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<Vec<Notice>, Error> {
        let mut tracker = Tracker::new(progress);
        tracker.clock = self.clock;
        let mut destination = tracker.stage(Stage::Export, |watch| {
            let mut destination =
                Destination::begin(folder.as_ref(), &self.study, &ALWAYS_WRITTEN)?;
            let format = match self.study.layers {
                _ if self.study.map.is_none() => Format::Tables,
                LayerFormat::Gpkg => Format::GeoPackage,
                _ => Format::GeoJson,
            };
            destination.folder.write_run(&self.run, &self.figures, format)?;
            watch.reached(0.7)?;
            if let Some(costs) = &self.costs {
                costs.write(&self.run, &mut destination.folder)?;
            }
            if let Some(proof) = &self.site_proof {
                destination.folder.write_file(SITE_PROOF, proof.as_bytes())?;
            }
            if let Some(table) = skipped::table(&self.warnings) {
                destination.folder.write_file("skipped.csv", table.as_bytes())?;
            }
            destination.record(&self.study)?;
            watch.reached(1.0)?;
            Ok(destination)
        })?;
        destination.folder.write_file("timings.json", tracker.clock.json().as_bytes())?;
        destination.commit()
    }
}

impl AllowedCosts {
    fn write(&self, run: &Run, folder: &mut Folder) -> Result<(), Error> {
        let centers = self.travel.costs.center_count();
        let everything = Question::new(&vec![Cost::ZERO; centers], centers);
        let fill = |point: DemandId, row: &mut Vec<(CenterId, Cost)>| {
            if let Some(matrix) = &self.travel.matrix {
                let cost = |center| Some((center, matrix.cost(point, center)?));
                row.extend(CenterId::all(centers).filter_map(cost));
            } else {
                let offers = self.travel.costs.cheapest(&everything, &[point]);
                row.extend(offers.get(0).iter().map(|offer| (offer.center(), offer.cost())));
            }
            row.retain(|&(center, cost)| self.rules.allows(point, center, cost));
        };
        Ok(folder.write_costs(run, fill)?)
    }
}

fn unserved_warning(plan: &PlanFigures) -> Option<Notice> {
    let reason = |&(reason, amount): &(Unserved, Amount)| {
        format!("{} ({})", People(amount).figure(), reason.as_str())
    };
    let reasons = some_of(plan.unserved.iter().map(reason));
    let warning = match plan.unserved.first()? {
        (Unserved::OffRoad, _) => notice!(
            Kind::Unserved,
            "Unserved people: {reasons}. allotment.csv lists them. {max_snap} and {max_overland} set how far from a road people may live.",
            reasons;
            max_snap, max_overland
        ),
        _ => notice!(
            Kind::Unserved,
            "Unserved people: {reasons}. allotment.csv lists them.",
            reasons
        ),
    };
    Some(warning.with_fact("unserved", plan.totals.unserved))
}
