//! One study under three ways of treating capacity.

use std::path::Path;

use catchment_export::{Comparison, Folder, Scenario};

use crate::{CapacityRule, Error, Outcome, Progress, Study};

/// The runs of a case study.
#[non_exhaustive]
pub struct CaseStudy {
    /// Each run with the name of its subfolder: `nearest`, `soft` and `hard`.
    pub runs: Vec<(&'static str, Outcome)>,
    /// As [`Outcome::write`] returns.
    pub set_aside: Vec<String>,
}

/// Compares nearest-center zoning, soft capacity and hard capacity. Writes each as a run folder
/// inside `folder`, and a `report.html` that sets them side by side.
///
/// # Errors
/// As [`Study::run`] and [`Outcome::write`].
pub fn case_study(
    study: &Study,
    folder: impl AsRef<Path>,
    progress: &dyn Progress,
) -> Result<CaseStudy, Error> {
    let title = study.title.as_deref().unwrap_or("Catchment zones");
    let with = |capacity_rule| Study { capacity_rule, ..study.clone() };
    let nearest = Study {
        max_cost: None,
        move_cost: None,
        trade_off: None,
        contiguous: false,
        ..with(CapacityRule::Ignored)
    };
    let variants = [
        ("nearest", "Nearest center", nearest),
        ("soft", "Soft capacity", with(CapacityRule::Soft)),
        ("hard", "Hard capacity", with(CapacityRule::Hard)),
    ];

    let (mut runs, mut scenarios) = (Vec::new(), Vec::new());
    let mut comparison = Comparison::new(title);
    comparison.command = "catchment case-study soft/study.toml --out repeated".to_owned();
    for (subfolder, name, variant) in variants {
        let mut outcome = variant.run(progress)?;
        outcome.run.title = format!("{title}: {}", name.to_lowercase());
        scenarios.push(Scenario::new(name, outcome.figures.chosen.totals.clone()));
        comparison.add(name, subfolder, &outcome.run, &outcome.figures);
        runs.push((subfolder, outcome));
    }

    let folder = folder.as_ref();
    let mut overview = Folder::begin(folder)?;
    let whole_path = folder.canonicalize().map_err(|cause| Error::unreadable(folder, &cause))?;
    let mut set_aside = Vec::new();
    for (subfolder, outcome) in &mut runs {
        outcome.run.scenarios.clone_from(&scenarios);
        // Inputs inside the folder move with it.
        let mut recorded = outcome.study.clone();
        for file in recorded.files_mut() {
            if let Ok(within) = file.path.strip_prefix(&whole_path) {
                file.path = Path::new("..").join(within);
            }
        }
        set_aside.extend(outcome.write_as(&recorded, &folder.join(subfolder), progress)?);
    }
    overview.write_comparison(&comparison)?;
    set_aside.extend(overview.commit()?.iter().map(ToString::to_string));
    Ok(CaseStudy { runs, set_aside })
}
