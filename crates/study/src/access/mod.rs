//! A study of access: everyone goes to the nearest center, and the answer is who gets there in time.

mod by_transit;
mod districts;
mod reach;

use std::path::Path;

use catchment_model::{Access, Kind, Notice, People, Plan, Run, notice};
use catchment_units::Amount;
use rayon::prelude::*;

use crate::destination::Destination;
use crate::load::Inputs;
use crate::progress::Tracker;
use crate::{Error, Progress, Stage, Study, skipped};

const ALWAYS_WRITTEN: [&str; 4] = ["access.csv", "allotment.csv", "summary.json", "study.toml"];

/// Answers the question of access that `study` has, or else the usual one, and writes the folder `out`.
/// Returns the answer and the warnings.
///
/// # Errors
/// If the options or inputs are faulty, the folder cannot be written, or `progress` cancels.
pub fn access(
    study: &Study,
    out: impl AsRef<Path>,
    progress: &dyn Progress,
) -> Result<(Access, Vec<Notice>), Error> {
    let mut study = study.clone();
    let question = study.access.get_or_insert_default().clone();
    drop(Destination::begin(out.as_ref(), &study, &ALWAYS_WRITTEN)?);
    let mut tracker = Tracker::new(progress);
    let (mut inputs, extract) = Inputs::load_around(&study, None, &mut tracker)?;
    let areas = districts::read(
        &question,
        &extract.expect("a valid study of access has a map"),
        &mut inputs.notes,
    )?;

    let limits = question.limits();
    let mut notes = inputs.notes.clone();
    let (reach, demand) = tracker.stage(Stage::Costs, |watch| {
        let longest = limits[limits.len() - 1];
        let reach =
            || match inputs.study_area.as_deref().and_then(|it| Some((it, it.transit.as_ref()?))) {
                Some(transit) => by_transit::find(&inputs, transit, longest, &mut notes, watch),
                None => reach::find(&inputs, longest, &mut notes, watch),
            };
        let (reach, demand) = rayon::join(reach, || inputs.people.to_demand());
        Ok((reach?, demand))
    })?;
    let (access, mut warnings) = tracker.stage(Stage::Export, |_| {
        let (areas, isochrones) = rayon::join(
            || districts::tally(areas, &limits, &inputs.people.points, &reach, &mut notes),
            || limits.par_iter().map(|limit| catchment_zones::isochrone(&reach.times, limit.to_f64() as f32)).collect(),
        );
        let stranded: Amount = reach.shares.iter().filter(|it| it.center.is_err()).map(|it| it.amount).sum();
        if stranded > Amount::ZERO {
            let people = People(stranded);
            notes.warn(notice!(Kind::Unserved, "No center can be reached by {people}, who count as beyond every limit. allotment.csv lists them.", people));
        }
        let mut run = Run::default();
        run.notes_on_homes = std::mem::take(&mut notes.naming_homes);
        let (assumptions, mut warnings) = notes.into_lists();
        run.assumptions = assumptions;
        run.title = study.title.clone().unwrap_or_default();
        run.illustrative.clone_from(&study.illustrative);
        run.is_personal = inputs.people.is_personal();
        run.centers.clone_from(&inputs.centers.list);
        crate::wording::add_to(&mut run, &inputs);
        run.demand = demand;
        run.chosen = Plan::new(reach.shares);
        warnings.extend(crate::travel::nobody_rides(&run));
        run.warnings = warnings.iter().map(ToString::to_string).collect();
        run.scenery = inputs.study_area.as_ref().map(|it| it.scenery.clone()).unwrap_or_default();
        Ok((Access { run, limits, areas, isochrones, times: reach.times }, warnings))
    })?;
    let mut destination = tracker.stage(Stage::Export, |_| {
        let mut destination = Destination::begin(out.as_ref(), &inputs.record, &ALWAYS_WRITTEN)?;
        destination.folder.write_access(&access)?;
        if let Some(table) = skipped::table(&warnings) {
            destination.folder.write_file("skipped.csv", table.as_bytes())?;
        }
        destination.record(&inputs.record)?;
        Ok(destination)
    })?;
    destination.folder.write_file("timings.json", tracker.clock.json().as_bytes())?;
    warnings.extend(destination.commit()?);
    Ok((access, warnings))
}
