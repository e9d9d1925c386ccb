//! One study under three ways of treating capacity, and the papers of a review.

use std::path::Path;
use std::sync::Arc;

use catchment_export::Comparison;
use catchment_model::{Kind, Notice, Scenario, notice};

use crate::destination::{Destination, check_destination};
use crate::load::Inputs;
use crate::progress::Tracker;
use crate::state::Drawing;
use crate::{CapacityRule, Error, Outcome, Progress, Study, Workbench, compare, publish};

/// Each run's subfolder, heading and rule.
const VARIANTS: [(&str, &str, CapacityRule); 3] = [
    ("nearest", "Nearest center", CapacityRule::Ignored),
    ("soft", "Soft capacity", CapacityRule::Soft),
    ("hard", "Hard capacity", CapacityRule::Hard),
];

const SITES: &str = "sites";
const REVIEW: &str = "review";

/// The runs of a case study.
#[non_exhaustive]
pub struct CaseStudy {
    /// Each run with the name of its subfolder: `nearest`, `soft` and `hard`.
    pub runs: Vec<(&'static str, Outcome)>,
    /// A sentence for each edited file that was kept under a new name.
    pub set_aside: Vec<String>,
    /// The answer to the study's question about sites, in the subfolder `sites`, if it has one.
    pub sites: Option<Outcome>,
    /// Whether there is a review, in the subfolder `review`.
    pub has_review: bool,
}

impl CaseStudy {
    /// Compares nearest-center zoning, soft capacity and hard capacity. Writes each as a run folder
    /// inside `folder`, and a `report.html` that sets them side by side. If the study asks which
    /// centers to add or close, those three have today's centers, and a fourth run has the answer.
    ///
    /// `review` is another study, of today's zones with a what-if. Its two runs, their comparison and
    /// the published page go into a subfolder.
    ///
    /// # Errors
    /// As [`Workbench::open`] and [`Outcome::write_to`].
    pub fn write(
        study: &Study,
        review: Option<&Study>,
        folder: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        let (folder, whole) = (folder.as_ref(), study.unanswered());
        let has_centers = whole.centers.is_some() || whole.centers_tag.is_some();
        let is_apart = whole.sites.is_some() && has_centers && whole.what_if.is_empty();
        let mut study = whole.clone();
        study.sites.take_if(|_| is_apart);
        let study = &study;
        let mut overview = Destination::begin(folder, study, &["report.html"])?;
        if overview.folder.would_replace("study.toml") {
            return Err(Error::Refused(notice!(
                Kind::Options,
                "{path} holds a run, which a case study would remove; choose another folder for {out}",
                path = folder;
                out
            )));
        }
        VARIANTS.iter().try_for_each(|variant| check_destination(study, folder.join(variant.0)))?;

        let title = study.title.as_deref().unwrap_or("Catchment zones");
        let mut comparison = Comparison::new(title);
        comparison.command = "catchment case-study soft/study.toml --out repeated".to_owned();
        let (mut runs, mut scenarios) = (Vec::new(), Vec::new());
        for (bench, (subfolder, name, _)) in
            open_variants(study, progress)?.into_iter().zip(VARIANTS)
        {
            let mut outcome = bench.into_outcome();
            outcome.run.title = format!("{title}: {}", name.to_lowercase());
            scenarios.push(Scenario::new(name, outcome.figures.chosen.totals.clone()));
            comparison.add(name, subfolder, &outcome.run, &outcome.figures);
            runs.push((subfolder, outcome));
        }

        let mut set_aside = Vec::new();
        let sites = is_apart
            .then(|| Workbench::run_once(&under(CapacityRule::Soft, &whole), progress))
            .transpose()?;
        if let Some(sites) = &sites {
            set_aside.extend(sites.write_to(folder.join(SITES), progress)?);
            comparison.add_sites(SITES, &sites.run);
        }
        if let Some(review) = review {
            set_aside.extend(write_review(review, &folder.join(REVIEW), progress)?);
            comparison.add_review(REVIEW);
        }
        for (subfolder, outcome) in &mut runs {
            outcome.run.scenarios.clone_from(&scenarios);
            set_aside.extend(outcome.write_to(folder.join(subfolder), progress)?);
        }
        overview.folder.write_comparison(&comparison)?;
        set_aside.extend(overview.commit()?);
        let set_aside = set_aside.iter().map(ToString::to_string).collect();
        Ok(Self { runs, sites, set_aside, has_review: review.is_some() })
    }
}

/// Returns a notice for each edited file that was kept under a new name.
fn write_review(
    study: &Study,
    folder: &Path,
    progress: &dyn Progress,
) -> Result<Vec<Notice>, Error> {
    let mut of_today = study.clone();
    let changes = std::mem::take(&mut of_today.what_if);
    let runs = ["today", "closure"].map(|name| folder.join(name));
    let mut bench = Workbench::open(&of_today, progress)?;
    let mut set_aside = bench.write(&runs[0], progress)?;
    changes.into_iter().try_for_each(|change| bench.change(change, progress))?;
    set_aside.extend(bench.write(&runs[1], progress)?);
    set_aside.extend(compare(&runs, folder.join("board"), None, progress)?);
    set_aside.extend(publish(&runs, folder.join("website"), None, progress)?);
    Ok(set_aside)
}

/// A workbench for each variant. They share the map and the costs.
fn open_variants(study: &Study, progress: &dyn Progress) -> Result<Vec<Workbench>, Error> {
    let mut tracker = Tracker::new(progress);
    let (loaded, extract) = Inputs::load(study, &mut tracker)?;
    let extract = extract.filter(|_| !study.what_if.is_empty()).map(Arc::new);
    let loading = tracker.clock;
    let mut benches: Vec<Workbench> = Vec::new();
    for (.., rule) in VARIANTS {
        let mut inputs = loaded.clone();
        inputs.record = under(rule, &loaded.record);
        inputs.rules = inputs.record.with_rules_changed();
        let changes = under(rule, study).what_if;
        tracker.clock = loading;
        let extract = extract.clone();
        benches.push(Workbench::start(
            inputs,
            extract,
            &changes,
            benches.last(),
            Drawing::Always,
            &mut tracker,
        )?);
    }
    Ok(benches)
}

/// `study` with capacity treated by `rule`. Nearest-center zoning keeps the rules on who may go where.
fn under(rule: CapacityRule, study: &Study) -> Study {
    let mut study = study.clone();
    study.capacity_rule = rule;
    let mut unset = vec!["capacity_rule"];
    if rule == CapacityRule::Ignored {
        study.move_cost = None;
        study.trade_off = None;
        study.contiguous = false;
        unset.extend(["move_cost", "contiguous"]);
    }
    for change in &mut study.what_if {
        unset.iter().for_each(|key| change.rules.unset(key));
    }
    study
}
