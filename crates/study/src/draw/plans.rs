//! Draws every plan of a run.

use std::sync::Arc;

use catchment_model::{Earlier, Figures, LEAST_SHOWN, Run, Zones};
use catchment_network::Spot;
use catchment_spatial::Regions;
use catchment_streets::StreetStock;
use catchment_units::{Amount, CenterId, LonLat, Watch};
use catchment_zones::{BorderLines, Claim, Pieces, with_claims};
use rayon::prelude::*;

use super::Tessellation;
use super::labels::{ChosenLabels, OtherLabels};
use super::seeds::Seeds;
use super::tessellation::Basemap;
use crate::Error;
use crate::adjacency::Labels;
use crate::instance::Instance;
use crate::load::{Inputs, StudyArea};

/// The report's map of so many points is too coarse to show how the nearest plan's borders run.
const MANY_POINTS: usize = 500_000;

/// A plan's zones, and those for sharing if they differ.
type PlanZones = (Zones, Option<Zones>);

/// All that the drawing of a run needs of its study. The roads and the costs can then be dropped,
/// which take as much memory as drawing does.
pub(crate) struct Draft {
    basemap: Basemap,
    seeds: Arc<Seeds>,
    chosen: ChosenLabels,
    others: OtherLabels,
    streets: StreetStock,
    border_lines: Option<Arc<BorderLines>>,
}

/// `None` without a map. The homes of `inputs` join the roads at `spots`.
pub(crate) fn street_stock(inputs: &Inputs, spots: &[Option<Spot>]) -> Option<StreetStock> {
    let (StudyArea { gazetteer, network, .. }, people) =
        (inputs.study_area.as_deref()?, &inputs.people);
    Some(StreetStock::new(
        gazetteer,
        network,
        (&people.points.positions, spots),
        people.is_personal(),
    ))
}

impl Draft {
    /// `None` without a map. `found` are the labels of the chosen plan, if a search has decided them.
    /// It makes the `streets` if there are none yet.
    pub fn new(
        instance: &Instance,
        (tessellation, streets): (Option<&Tessellation>, Option<StreetStock>),
        run: &Run,
        found: Option<&[Option<CenterId>]>,
    ) -> Option<Self> {
        let labels = || {
            let known = tessellation.map(|it| it.seeds.clone());
            let seeds = known.or_else(|| Seeds::new(instance).map(Arc::new))?;
            let labels = rayon::join(
                || ChosenLabels::new(instance, &seeds, run, found),
                || OtherLabels::new(instance, &seeds, run),
            );
            Some((seeds, labels))
        };
        let streets =
            || streets.or_else(|| street_stock(&instance.inputs, instance.travel.spots()));
        let (labels, streets) = rayon::join(labels, streets);
        let (seeds, (chosen, others)) = labels?;
        Some(Self {
            basemap: Basemap::of(instance)?,
            seeds,
            chosen,
            others,
            streets: streets?,
            border_lines: instance.border_lines().cloned(),
        })
    }

    /// Gives `run` its zones and streets, or leaves it as it was. It keeps any zones that the chosen
    /// plan has. It makes the `tessellation` if there is none yet, and hands it to `keep` after use.
    pub fn draw(
        self,
        tessellation: Option<Arc<Tessellation>>,
        keep: impl FnOnce(Arc<Tessellation>),
        (run, figures): (&mut Run, &Figures),
        watch: Watch,
    ) -> Result<(), Error> {
        let Self { basemap, seeds, chosen, others, streets, border_lines } = self;
        watch.reached(0.2)?;
        let new =
            || Arc::new(Tessellation::on(&basemap, seeds, &run.demand.positions, &run.centers));
        let (ground, ends) = rayon::join(|| tessellation.unwrap_or_else(new), || streets.ends());
        watch.reached(0.6)?;

        let of_chosen = || {
            let is_drawn = run.chosen.zones.iter().len() > 0;
            let zones =
                if is_drawn { run.chosen.zones.clone() } else { ground.chosen_zones(run, &chosen) };
            // A block shows no single home.
            let is_of_blocks = ground.has_blocks() && (is_drawn || chosen.of_blocks.is_some());
            let redraw = |labels: &[_]| ground.claimed_zones(run, labels, &chosen);
            let shared =
                (!is_of_blocks).then(|| generalized(run, &zones, &chosen.of_seeds, redraw));
            let blocks = ground.blocks(run, chosen.of_blocks.as_deref(), &zones);
            let borders = border_lines.as_ref().map(|it| it.walk(&zones)).unwrap_or_default();
            ((zones, shared.flatten()), blocks, borders)
        };
        let of_others = || {
            let of_earlier = |earlier: &Earlier| match &others.earlier {
                Some(labels) => ground.with_shared(run, ground.zones_of_homes(labels), labels),
                None => (earlier.plan.zones.clone(), None),
            };
            let earlier = run.earlier.as_ref().map(of_earlier);
            let unserved = ground.marked_ground(&others.unserved);
            let highlights = ground.highlights(run, figures, unserved.as_ref());
            (ground.nearest_zones(run, &others.nearest), earlier, unserved, highlights)
        };
        let ((zones, blocks, borders), (nearest, earlier, unserved, highlights)) =
            rayon::join(of_chosen, of_others);
        drop((chosen, others));
        keep(ground);
        watch.reached(0.9)?;

        let (streets, street_list) =
            streets.in_zones(&ends, (&zones.0, zones.1.as_ref()), run, border_lines.is_some());
        let plans = [
            Some(&mut run.chosen),
            Some(&mut run.nearest),
            run.earlier.as_mut().map(|it| &mut it.plan),
        ];
        for (plan, drawn) in plans.into_iter().zip([Some(zones), Some(nearest), earlier]) {
            if let Some((plan, (zones, shared))) = plan.zip(drawn) {
                plan.zones = zones;
                plan.generalized_zones = shared;
            }
        }
        run.blocks = blocks;
        run.borders = borders;
        run.streets = streets;
        run.street_list = street_list;
        run.unserved_area = unserved;
        run.highlights = highlights;
        run.scenery = basemap.scenery;
        Ok(())
    }
}

impl Tessellation {
    /// Gives `run` only the zones and the blocks of its chosen plan. `found` is as for a [`Draft`].
    pub fn draw_chosen(
        &self,
        instance: &Instance,
        run: &mut Run,
        found: Option<&[Option<CenterId>]>,
    ) {
        let labels = ChosenLabels::new(instance, &self.seeds, run, found);
        run.chosen.zones = self.chosen_zones(run, &labels);
        run.blocks = self.blocks(run, labels.of_blocks.as_deref(), &run.chosen.zones);
    }

    fn chosen_zones(&self, run: &Run, chosen: &ChosenLabels) -> Zones {
        match self.areas.as_ref().zip(chosen.of_blocks.as_ref()) {
            Some(((_, mosaic), labels)) => mosaic.zones(labels),
            None => self.claimed_zones(run, &chosen.of_seeds, chosen),
        }
    }

    /// The zones of `labels`, with the claims of the `chosen` plan.
    fn claimed_zones(
        &self,
        run: &Run,
        labels: &[Option<CenterId>],
        chosen: &ChosenLabels,
    ) -> Zones {
        if let Some(zones) = self.unions_of_areas(labels) {
            return zones;
        }
        let claims: Vec<Claim> = (chosen.claims.iter())
            .flat_map(|(area, center)| area.iter().map(|area| Claim { area, center: *center }))
            .collect();
        if claims.is_empty() {
            return self.zones_of_homes(labels);
        }

        let served = run.chosen.shares.iter().filter(|share| {
            share.center.is_ok()
                && share.amount > Amount::ZERO
                && labels[share.demand.index()].is_some()
        });
        let mut occupied: Vec<LonLat> =
            served.map(|share| run.demand.positions[share.demand.index()]).collect();
        let is_contiguous = matches!(chosen.pieces, Pieces::StayJoined);
        for (center, id) in run.centers.iter().zip(CenterId::all(run.centers.len())) {
            let needs_its_ground = is_contiguous || claims.iter().all(|claim| claim.center != id);
            occupied.extend(center.position.filter(|_| needs_its_ground));
        }
        with_claims(self.zones_of_homes(labels), &claims, &occupied, chosen.pieces)
    }

    fn nearest_zones(&self, run: &Run, labels: &[Option<CenterId>]) -> PlanZones {
        let is_large = run.demand.amounts.len() >= MANY_POINTS;
        let zones = if is_large { self.plain_zones(labels) } else { self.zones_of_homes(labels) };
        self.with_shared(run, zones, labels)
    }

    fn with_shared(&self, run: &Run, zones: Zones, labels: &[Option<CenterId>]) -> PlanZones {
        let shared = generalized(run, &zones, labels, |labels| self.zones_of_homes(labels));
        (zones, shared)
    }
}

/// For personal demand, `zones` drawn again without the homes of any piece that has only a few
/// people, and would show where they live. `None` if there is no such piece.
fn generalized(
    run: &Run,
    zones: &Zones,
    labels: &[Option<CenterId>],
    draw: impl Fn(&[Option<CenterId>]) -> Zones,
) -> Option<Zones> {
    /// A piece that loses its homes may leave a neighbour in pieces.
    const ROUNDS: usize = 4;
    let mut labels: Labels = run.is_personal.then(|| labels.to_vec())?;
    let mut shared: Option<Zones> = None;
    for _ in 0..ROUNDS {
        let parts: Vec<_> =
            shared.as_ref().unwrap_or(zones).iter().flat_map(|zone| &zone.area).collect();
        let regions = Regions::of_parts(parts.iter().copied().enumerate());
        let homes: Vec<_> = run.demand.positions.par_iter().map(|&at| regions.at(at)).collect();
        let mut people = vec![Amount::ZERO; parts.len()];
        for (part, &amount) in homes.iter().zip(&run.demand.amounts) {
            part.iter().for_each(|&part| people[part] += amount);
        }
        let mut is_changed = false;
        for (label, part) in labels.iter_mut().zip(homes) {
            if part.is_some_and(|part| people[part] < LEAST_SHOWN) {
                is_changed |= label.take().is_some();
            }
        }
        if !is_changed {
            break;
        }
        shared = Some(draw(&labels));
    }
    shared
}
