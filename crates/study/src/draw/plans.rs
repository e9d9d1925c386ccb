//! Draws every plan of a run.

use catchment_model::{Earlier, EarlierKind, Run, Share, Zones};
use catchment_units::{Amount, CenterId, Cost, Watch};
use geo::MultiPolygon;

use super::canvas::{Canvas, Labels};
use super::streets;
use crate::Error;
use crate::instance::Instance;

impl Canvas {
    /// Gives `run` its zones and streets, or leaves it as it was. `site_labels` are those of the
    /// chosen plan, if a search has decided them.
    pub fn draw(
        &self,
        instance: &Instance,
        run: &mut Run,
        site_labels: Option<&[Option<CenterId>]>,
        watch: Watch,
    ) -> Result<(), Error> {
        let points = run.demand.amounts.len();
        let free = vec![Cost::ZERO; run.centers.len()];
        // Both sides below need the roads, and would otherwise each make them.
        self.geography.roads();
        let chosen = || -> Result<_, Error> {
            let zones = self.chosen_zones(instance, run, site_labels);
            watch.reached(0.6)?;
            Ok((
                streets::of_plan(instance, &self.land, &self.geography, &run.chosen.shares, &zones),
                zones,
            ))
        };
        let earlier = |earlier: &Earlier| {
            let labels = main_centers(&earlier.plan.shares, points);
            self.zones(&match earlier.kind {
                EarlierKind::Current => {
                    self.labels(instance, labels, &free, instance.ties.current_zones.as_ref())
                }
                _ => labels,
            })
        };
        let others = || {
            let labels = main_centers(&run.nearest.shares, points);
            (
                self.zones(&self.labels(instance, labels, &free, None)),
                run.earlier.as_ref().map(earlier),
                self.unserved_area(instance, &run.chosen.shares),
            )
        };
        let (chosen, (nearest, earlier_zones, unserved_area)) = rayon::join(chosen, others);
        ((run.streets, run.street_list), run.chosen.zones) = chosen?;
        run.unserved_area = unserved_area;
        run.scenery = self.land.scenery.clone();
        run.nearest.zones = nearest;
        if let Some((earlier, zones)) = run.earlier.as_mut().zip(earlier_zones) {
            earlier.plan.zones = zones;
        }
        Ok(())
    }

    pub fn chosen_zones(
        &self,
        instance: &Instance,
        run: &Run,
        site_labels: Option<&[Option<CenterId>]>,
    ) -> Zones {
        if let Some(labels) = site_labels {
            return self.zones(labels);
        }
        let prices: Vec<Cost> = run.centers.iter().map(|center| center.price).collect();
        let labels = main_centers(&run.chosen.shares, run.demand.amounts.len());
        self.zones(&self.labels(instance, labels, &prices, instance.kept_zones()))
    }

    /// The ground nearest to the points where nobody is served.
    fn unserved_area(&self, instance: &Instance, shares: &[Share]) -> Option<MultiPolygon> {
        let [served, unserved] = [0, 1].map(|label| Some(CenterId::new(label)));
        let label = |shares: &[Share]| {
            let is_empty = shares.iter().all(|share| share.amount == Amount::ZERO);
            let is_served = shares.iter().any(|share| share.center.is_ok());
            let is_shown = !is_empty && !instance.travel.is_off_road(shares[0].demand);
            if is_served { served } else { unserved.filter(|_| is_shown) }
        };
        let mut labels: Labels =
            shares.chunk_by(|one, next| one.demand == next.demand).map(label).collect();
        labels.contains(&unserved).then_some(())?;
        labels.extend(instance.centers.iter().map(|_| served));
        let zones = self.zones(&labels);
        zones.iter().find(|zone| Some(zone.center) == unserved).map(|zone| zone.area.clone())
    }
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
