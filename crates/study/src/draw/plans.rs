//! Draws every plan of a run.

use std::sync::Arc;

use catchment_model::{Earlier, EarlierKind, Figures, LEAST_SHOWN, Run, Share, Zones};
use catchment_spatial::Regions;
use catchment_streets::StreetStock;
use catchment_units::{Amount, CenterId, Cost, LonLat, Watch};
use catchment_zones::{Claim, Pieces, with_claims};
use geo::MultiPolygon;
use rayon::prelude::*;

use super::Tessellation;

use crate::Error;
use crate::adjacency::Labels;
use crate::instance::Instance;

/// The report's map of so many points is too coarse to show how the nearest plan's borders run.
const MANY_POINTS: usize = 500_000;

/// A plan's zones, and those for sharing if they differ.
type PlanZones = (Zones, Option<Zones>);

/// Gives `run` its zones and streets, or leaves it as it was. It makes the `tessellation` if there
/// is none yet, and keeps any zones that the chosen plan has. `labels` are those of that plan, if a
/// search has decided them.
pub(crate) fn draw(
    instance: &Instance,
    tessellation: &mut Option<Arc<Tessellation>>,
    run: &mut Run,
    figures: &Figures,
    labels: Option<&[Option<CenterId>]>,
    watch: Watch,
) -> Result<(), Error> {
    let new = || tessellation.clone().or_else(|| Tessellation::new(instance).map(Arc::new));
    let stock = || {
        let roads = &instance.travel.geography.as_ref()?.connections;
        Some(StreetStock::new(
            &instance.inputs.study_area.as_ref()?.gazetteer,
            &instance.frontages()?,
            roads,
            run,
        ))
    };
    let (Some(ground), Some(streets)) = rayon::join(new, stock) else {
        return Ok(());
    };
    let ground = &**tessellation.insert(ground);
    watch.reached(0.4)?;

    let chosen = || {
        let is_drawn = run.chosen.zones.iter().len() > 0;
        let known = if is_drawn {
            Some(run.chosen.zones.clone())
        } else {
            ground.zones_of_blocks(instance, labels)
        };
        let (zones, shared) = match known {
            // A block shows no single home.
            Some(zones) if instance.blocks().is_some() => (zones, None),
            known => {
                let labels = ground.chosen_labels(instance, run, labels);
                let zones = known.unwrap_or_else(|| ground.claimed_zones(instance, run, &labels));
                let shared = generalized(run, &zones, labels, |labels| {
                    ground.claimed_zones(instance, run, labels)
                });
                (zones, shared)
            }
        };
        let blocks = ground.blocks(instance, run, labels, &zones);
        let lines = instance.border_lines();
        let borders = lines.map(|lines| lines.walk(&zones)).unwrap_or_default();
        watch.reached(0.7)?;
        let streets = streets.in_zones(&zones, shared.as_ref(), run, lines.is_some());
        Ok::<_, Error>(((zones, shared), streets, blocks, borders))
    };
    let others = || {
        let earlier =
            run.earlier.as_ref().map(|earlier| ground.earlier_zones(instance, run, earlier));
        let unserved = ground.unserved_area(instance, run);
        let highlights = ground.highlights(run, figures, unserved.as_ref());
        (ground.nearest_zones(instance, run), earlier, unserved, highlights)
    };
    let (chosen, (nearest, earlier, unserved, highlights)) = rayon::join(chosen, others);
    let (chosen, (streets, street_list), blocks, borders) = chosen?;

    let plans = [
        Some(&mut run.chosen),
        Some(&mut run.nearest),
        run.earlier.as_mut().map(|it| &mut it.plan),
    ];
    for (plan, drawn) in plans.into_iter().zip([Some(chosen), Some(nearest), earlier]) {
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
    run.scenery = instance
        .inputs
        .study_area
        .as_ref()
        .map(|study_area| study_area.scenery.clone())
        .unwrap_or_default();
    Ok(())
}

impl Tessellation {
    pub fn chosen_zones(
        &self,
        instance: &Instance,
        run: &Run,
        labels: Option<&[Option<CenterId>]>,
    ) -> Zones {
        self.zones_of_blocks(instance, labels).unwrap_or_else(|| {
            self.claimed_zones(instance, run, &self.chosen_labels(instance, run, labels))
        })
    }

    fn chosen_labels(
        &self,
        instance: &Instance,
        run: &Run,
        found: Option<&[Option<CenterId>]>,
    ) -> Labels {
        found.map(<[_]>::to_vec).unwrap_or_else(|| {
            let prices: Vec<Cost> = run.pricing.iter().map(|it| it.price).collect();
            let today = instance.constraints.current.zones.as_ref();
            self.seeds.labels(instance, main_centers(&run.chosen.shares, run), &prices, today)
        })
    }

    /// The zones of `labels`, in which empty ground stays with an added area or with today's zone.
    fn claimed_zones(&self, instance: &Instance, run: &Run, labels: &[Option<CenterId>]) -> Zones {
        if let Some(zones) = self.unions_of_areas(labels) {
            return zones;
        }
        let added = added_areas(instance, labels);
        let stated = instance.inputs.pins.current.iter().flat_map(|zones| &zones.shapes.list);
        let centers = instance.constraints.current.zones.iter().flat_map(|zones| &zones.centers);
        let today =
            stated.zip(centers).filter_map(|(shape, center)| Some((&shape.polygons, (*center)?)));
        let claims: Vec<Claim> = (added.iter().map(|(area, center)| (area, *center)).chain(today))
            .flat_map(|(area, center)| area.iter().map(move |area| Claim { area, center }))
            .collect();
        if claims.is_empty() {
            return self.zones_of_homes(labels);
        }

        let is_contiguous = instance.study().contiguous;
        let served = run.chosen.shares.iter().filter(|share| {
            share.center.is_ok()
                && share.amount > Amount::ZERO
                && labels[share.demand.index()].is_some()
        });
        let mut occupied: Vec<LonLat> =
            served.map(|share| run.demand.positions[share.demand.index()]).collect();
        for (center, id) in run.centers.iter().zip(CenterId::all(run.centers.len())) {
            let needs_its_ground = is_contiguous || claims.iter().all(|claim| claim.center != id);
            occupied.extend(center.position.filter(|_| needs_its_ground));
        }
        let pieces = if is_contiguous { Pieces::StayJoined } else { Pieces::MayPart };
        with_claims(self.zones_of_homes(labels), &claims, &occupied, pieces)
    }

    fn nearest_zones(&self, instance: &Instance, run: &Run) -> PlanZones {
        let free = vec![Cost::ZERO; run.centers.len()];
        let labels =
            self.seeds.labels(instance, main_centers(&run.nearest.shares, run), &free, None);
        let is_large = run.demand.amounts.len() >= MANY_POINTS;
        let zones = if is_large { self.plain_zones(&labels) } else { self.zones_of_homes(&labels) };
        let shared = generalized(run, &zones, labels, |labels| self.zones_of_homes(labels));
        (zones, shared)
    }

    fn earlier_zones(&self, instance: &Instance, run: &Run, earlier: &Earlier) -> PlanZones {
        if earlier.plan.zones.iter().len() > 0 {
            return (earlier.plan.zones.clone(), None);
        }
        let mut labels = main_centers(&earlier.plan.shares, run);
        for seat in &earlier.unserved_seats {
            labels[seat.demand.index()].get_or_insert(seat.center);
        }
        if earlier.kind == EarlierKind::Current {
            let free = vec![Cost::ZERO; run.centers.len()];
            let today = instance.constraints.current.zones.as_ref();
            labels = self.seeds.labels(instance, labels, &free, today);
        }
        let zones = self.zones_of_homes(&labels);
        let shared = generalized(run, &zones, labels, |labels| self.zones_of_homes(labels));
        (zones, shared)
    }
}

/// The polygons that what-ifs have added, each with the center that takes most of its people.
fn added_areas(instance: &Instance, labels: &[Option<CenterId>]) -> Vec<(MultiPolygon, CenterId)> {
    let people = &instance.inputs.people;
    let own_files = u32::from(instance.study().demand.is_some());
    if people.files.len() == own_files as usize {
        return Vec::new();
    }
    let added =
        people.by_feature().filter(|homes| people.file_number(homes.start) >= Some(own_files));
    let with_center = |homes: std::ops::Range<usize>| {
        let mut loads = std::collections::BTreeMap::<_, Amount>::new();
        for home in homes.clone() {
            *loads.entry(labels[home]).or_default() += people.points.amounts[home];
        }
        let (center, _) =
            loads.into_iter().max_by_key(|&(center, load)| (center.is_some(), load))?;
        Some((people.polygons(homes.start), center?))
    };
    added.filter_map(with_center).collect()
}

/// For personal demand, `zones` drawn again without the homes of any piece that has only a few
/// people, and would show where they live. `None` if there is no such piece.
fn generalized(
    run: &Run,
    zones: &Zones,
    mut labels: Labels,
    draw: impl Fn(&[Option<CenterId>]) -> Zones,
) -> Option<Zones> {
    /// A piece that loses its homes may leave a neighbour in pieces.
    const ROUNDS: usize = 4;
    let mut shared: Option<Zones> = None;
    for _ in (0..ROUNDS).filter(|_| run.is_personal) {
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

/// For each point, the center that takes most of its people.
fn main_centers(shares: &[Share], run: &Run) -> Labels {
    let mut labels = vec![None; run.demand.amounts.len()];
    for shares in shares.chunk_by(|one, next| one.demand == next.demand) {
        let served = shares.iter().filter_map(|share| Some((share.amount, share.center.ok()?)));
        labels[shares[0].demand.index()] = served.max().map(|largest| largest.1);
    }
    labels
}
