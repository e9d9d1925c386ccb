//! Draws every plan of a run.

use std::ops::Deref;
use std::sync::Arc;

use catchment_model::{Earlier, EarlierKind, Run, Share, Zones};
use catchment_units::{Amount, CenterId, Cost, Watch};

use super::canvas::Canvas;
use super::ground::{Ground, Survey};
use super::marks::{Labels, Marks};
use super::streets::{StreetSources, StreetStock};
use crate::Error;
use crate::instance::Instance;

/// With so many points, memory counts for more than drawing side by side, and the report's map is
/// too coarse to show how the borders of the nearest plan run.
const MANY_POINTS: usize = 500_000;
const SERVED: Option<CenterId> = Some(CenterId::new(0));
const UNSERVED: Option<CenterId> = Some(CenterId::new(1));

/// Gives `run` its zones and streets, or leaves it as it was. It makes the `canvas` if there is none
/// yet. `site_labels` are those of the chosen plan, if a search has decided them.
pub(crate) fn draw(
    instance: &Instance,
    canvas: &mut Option<Arc<Canvas>>,
    run: &mut Run,
    site_labels: Option<&[Option<CenterId>]>,
    watch: Watch,
) -> Result<(), Error> {
    let Some(sources) = StreetSources::of(instance) else { return Ok(()) };
    let labels = |marks: &Marks| PlanLabels::new(instance, marks, run, site_labels);
    let streets = || sources.into_stock(&run.demand);
    let (canvas, (labels, streets)) = match canvas {
        Some(canvas) => (&*canvas, rayon::join(|| labels(&canvas.marks), streets)),
        None => {
            let Some((marks, survey)) = Marks::new(instance, &run.demand).zip(Survey::of(instance))
            else {
                return Ok(());
            };
            watch.reached(0.1)?;
            let sites = marks.sites(&run.demand.positions, &run.centers);
            let ((ground, streets), labels) =
                rayon::join(|| survey.into_ground(sites, streets), || labels(&marks));
            (&*canvas.insert(Arc::new(Canvas { marks, ground })), (labels, streets))
        }
    };
    labels.draw_on(&canvas.ground, streets, run, watch.part(0.4, 1.0))
}

/// As [`draw`], where nothing more is wanted of the study. The roads of a large one are freed before
/// its ground is made.
pub(crate) fn draw_and_free(
    mut instance: Instance,
    mut canvas: Option<Arc<Canvas>>,
    run: &mut Run,
    site_labels: Option<&[Option<CenterId>]>,
    watch: Watch,
) -> Result<(), Error> {
    if canvas.is_some() || run.demand.amounts.len() < MANY_POINTS {
        return draw(&instance, &mut canvas, run, site_labels, watch);
    }
    let Some((survey, sources)) = Survey::of(&instance).zip(StreetSources::of(&instance)) else {
        return Ok(());
    };
    // The run has its own copy of the people.
    instance.inputs.people = Arc::default();
    if let Some(travel) = Arc::get_mut(&mut instance.travel) {
        travel.keep_only_the_roads();
    }
    let Some(marks) = Marks::new(&instance, &run.demand) else { return Ok(()) };
    let labels = PlanLabels::new(&instance, &marks, run, site_labels);
    drop(instance);
    watch.reached(0.1)?;
    let streets = sources.into_stock(&run.demand);
    watch.reached(0.2)?;
    let sites = marks.sites(&run.demand.positions, &run.centers);
    drop(marks);
    let (ground, ()) = survey.into_ground(sites, || ());
    labels.draw_on(Arc::new(ground), streets, run, watch.part(0.4, 1.0))
}

/// The labels of the ground under each plan of a run.
struct PlanLabels {
    chosen: Labels,
    nearest: Labels,
    earlier: Option<Labels>,
    unserved: Option<Labels>,
}

impl PlanLabels {
    fn new(
        instance: &Instance,
        marks: &Marks,
        run: &Run,
        site_labels: Option<&[Option<CenterId>]>,
    ) -> Self {
        let (points, free) = (run.demand.amounts.len(), vec![Cost::ZERO; run.centers.len()]);
        let earlier = |earlier: &Earlier| {
            let labels = main_centers(&earlier.plan.shares, points);
            marks.on_the_ground(&match earlier.kind {
                EarlierKind::Current => marks.labels(
                    instance,
                    &run.demand,
                    labels,
                    &free,
                    instance.ties.current_zones.as_ref(),
                ),
                _ => labels,
            })
        };
        let nearest = main_centers(&run.nearest.shares, points);
        Self {
            nearest: marks.on_the_ground(&marks.labels(
                instance,
                &run.demand,
                nearest,
                &free,
                None,
            )),
            chosen: marks.of_chosen_plan(instance, run, site_labels),
            earlier: run.earlier.as_ref().map(earlier),
            unserved: unserved_labels(instance, &run.chosen.shares)
                .map(|it| marks.on_the_ground(&it)),
        }
    }

    /// A `ground` that nothing else holds is freed before the streets are listed.
    fn draw_on(
        self,
        ground: impl Deref<Target = Ground> + Clone + Send,
        streets: StreetStock,
        run: &mut Run,
        watch: Watch,
    ) -> Result<(), Error> {
        watch.reached(0.0)?;
        let (scenery, shares, for_chosen) =
            (streets.scenery.clone(), &run.chosen.shares, ground.clone());
        let demand = &run.demand;
        let chosen = move || {
            let zones = for_chosen.zones(&self.chosen);
            drop((for_chosen, self.chosen));
            watch.reached(0.6).map(|()| (streets.in_zones(&zones, shares, demand), zones))
        };
        let nearest = if shares.len() < MANY_POINTS { Ground::zones } else { Ground::plain_zones };
        let others = move || {
            let earlier = self.earlier.map(|labels| ground.zones(&labels));
            let unserved = self.unserved.map(|labels| ground.plain_zones(&labels));
            (nearest(&ground, &self.nearest), earlier, unserved)
        };
        let (chosen, (nearest, earlier_zones, unserved)) = rayon::join(chosen, others);
        ((run.streets, run.street_list), run.chosen.zones) = chosen?;
        let mut unserved = unserved.iter().flat_map(Zones::iter);
        run.unserved_area =
            unserved.find(|it| Some(it.center) == UNSERVED).map(|it| it.area.clone());
        (run.scenery, run.nearest.zones) = (scenery, nearest);
        if let Some((earlier, zones)) = run.earlier.as_mut().zip(earlier_zones) {
            earlier.plan.zones = zones;
        }
        Ok(())
    }
}

impl Marks {
    fn of_chosen_plan(
        &self,
        instance: &Instance,
        run: &Run,
        site_labels: Option<&[Option<CenterId>]>,
    ) -> Labels {
        if let Some(labels) = site_labels {
            return self.on_the_ground(labels);
        }
        let prices: Vec<Cost> = run.centers.iter().map(|center| center.price).collect();
        let labels = main_centers(&run.chosen.shares, run.demand.amounts.len());
        self.on_the_ground(&self.labels(
            instance,
            &run.demand,
            labels,
            &prices,
            instance.kept_zones(),
        ))
    }
}

impl Canvas {
    pub fn chosen_zones(
        &self,
        instance: &Instance,
        run: &Run,
        site_labels: Option<&[Option<CenterId>]>,
    ) -> Zones {
        self.ground.zones(&self.marks.of_chosen_plan(instance, run, site_labels))
    }
}

/// Labels that set apart the points where nobody is served, if there are any.
fn unserved_labels(instance: &Instance, shares: &[Share]) -> Option<Labels> {
    let label = |shares: &[Share]| {
        let is_empty = shares.iter().all(|share| share.amount == Amount::ZERO);
        let is_served = shares.iter().any(|share| share.center.is_ok());
        let is_shown = !is_empty && !instance.travel.is_off_road(shares[0].demand);
        if is_served { SERVED } else { UNSERVED.filter(|_| is_shown) }
    };
    let mut labels: Labels =
        shares.chunk_by(|one, next| one.demand == next.demand).map(label).collect();
    labels.contains(&UNSERVED).then_some(())?;
    labels.extend(instance.centers.iter().map(|_| SERVED));
    Some(labels)
}

/// For each point, the center that takes most of its people.
fn main_centers(shares: &[Share], points: usize) -> Labels {
    let mut labels = vec![None; points];
    for shares in shares.chunk_by(|one, next| one.demand == next.demand) {
        let served = shares.iter().filter_map(|share| Some((share.amount, share.center.ok()?)));
        labels[shares[0].demand.index()] = served.max().map(|largest| largest.1);
    }
    labels
}
