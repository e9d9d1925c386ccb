//! One pass of annealing over a plan, from coarse to fine.
//!
//! It merges the sites of each zone into ever larger groups, and anneals from the largest groups
//! down to single sites. The first levels settle which zone passes which, and the last where the
//! borders run.

use catchment_units::{Cancelled, Watch};

use crate::anneal::{Annealer, Schedule};
use crate::level::{Coarsening, Draft, Level};

/// With fewer inhabited sites per center than this, they are not merged any further.
const FEW_PER_CENTER: usize = 40;
/// The sweeps over single sites. Coarser levels get more, but less work in all.
const SWEEPS: f64 = 150.0;
const SWEEPS_FOR_LARGE_POINTS: usize = 500;
/// The heat of each level, as a share of that of the next coarser one.
const COOLING: f64 = 0.8;

/// Whether the sites of `level` are so large that loads must fit like a puzzle.
pub(crate) fn has_large_points(level: &Level, centers: usize) -> bool {
    level.inhabited() < FEW_PER_CENTER * centers
}

/// Anneals `draft`, starting at `heat`.
pub(crate) fn cycle(
    level: &Level,
    draft: Draft,
    annealer: &mut Annealer,
    heat: f64,
    watch: Watch,
) -> Result<Draft, Cancelled> {
    let centers = annealer.centers();
    if has_large_points(level, centers) {
        // Borders cross empty ground sooner in large steps, but some ways are open only to small ones.
        let merges_empty_ground = annealer.random.bool();
        let is_too_fine =
            |level: &Level| merges_empty_ground && level.len() > 4 * level.inhabited();
        let (coarser, draft) = coarsen(level, draft, false, is_too_fine, &mut annealer.random);
        let schedule =
            Schedule::for_large_points(SWEEPS_FOR_LARGE_POINTS, heat, &mut annealer.random);
        let coarsest = coarser.last().map_or(level, |it| &it.level);
        let draft = annealer.anneal(coarsest, draft, schedule, watch)?;
        return Ok(coarser.iter().rev().fold(draft, |draft, it| draft.select(&it.groups)));
    }

    let is_too_fine = |level: &Level| !has_large_points(level, centers);
    let (coarser, mut draft) = coarsen(level, draft, true, is_too_fine, &mut annealer.random);
    let levels = coarser.len() as f64 + 1.0;
    let part = |done: usize| watch.part(done as f64 / levels, (done + 1) as f64 / levels);
    let schedule = |done: usize, current: &Level| {
        let heat = heat * COOLING.powi(done as i32);
        let slack = (0.1 * (current.inhabited() as f64 / centers as f64).sqrt()).clamp(0.8, 3.0);
        Schedule {
            sweeps: (SWEEPS * (level.len() as f64 / current.len() as f64).sqrt()) as usize,
            heat: [heat, 0.3 * heat],
            slack: [slack, 0.6 * slack],
            tension: [0.5; 2],
        }
    };
    for (done, Coarsening { level, groups }) in coarser.iter().rev().enumerate() {
        draft = annealer.anneal(level, draft, schedule(done, level), part(done))?.select(groups);
    }
    // The last level ends cold, with loads near their limits and borders drawn taut.
    let mut last = schedule(coarser.len(), level);
    last.heat[1] = 0.05 * last.heat[0];
    last.slack[1] = 0.25 * last.slack[0];
    last.tension[1] = 1.5;
    annealer.anneal(level, draft, last, part(coarser.len()))
}

/// Ever coarser levels, and `draft` on the last of them.
fn coarsen(
    level: &Level,
    mut draft: Draft,
    merges_people: bool,
    is_too_fine: impl Fn(&Level) -> bool,
    random: &mut fastrand::Rng,
) -> (Vec<Coarsening>, Draft) {
    let mut coarser: Vec<Coarsening> = Vec::new();
    while let Some(finer) =
        Some(coarser.last().map_or(level, |it| &it.level)).filter(|it| is_too_fine(it))
    {
        let (next, next_draft) = finer.coarsen(&draft, merges_people, random);
        if 10 * next.level.len() > 9 * finer.len() {
            break;
        }
        draft = next_draft;
        coarser.push(next);
    }
    (coarser, draft)
}
