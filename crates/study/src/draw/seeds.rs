//! The places that a run's zones are drawn around, and the center of each.

use catchment_lbdd::{CostSource, Question};
use catchment_model::Center;
use catchment_network::StreetSample;
use catchment_spatial::Occupied;
use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat, Meters};
use catchment_zones::{Seed, SiteKind};
use rayon::prelude::*;

use crate::adjacency::Labels;
use crate::instance::Instance;
use crate::rules::CurrentZones;

const SAMPLE_SPACING: Meters = Meters(150.0);
/// Where junctions are close, each short street would have a sample. One in such a square is enough.
/// In a larger one, the samples of a street could be too far apart for the outline to join them.
const SAMPLE_SQUARE: Meters = Meters(85.0);
/// Street samples this near a home would only speckle the zones that the homes decide.
const AMONG_HOMES: Meters = Meters(30.0);
/// Without a boundary, streets count as inhabited about this far from a home.
const NEAR_HOMES: Meters = Meters(1500.0);

/// The demand points of a run, then its centers, then samples of its streets.
pub(super) struct Seeds {
    samples: Vec<StreetSample>,
    /// Those that the mesh has. Demand far from any road would stretch it for nothing.
    pub drawn: Vec<usize>,
}

impl Seeds {
    /// `None` without a map.
    pub fn new(instance: &Instance) -> Option<Self> {
        let travel = &instance.travel;
        let geography = travel.geography.as_ref()?;
        let study_area = instance.inputs.study_area.as_ref()?;
        let demand = instance.demand();
        let inhabited = |&point: &usize| {
            demand.amounts[point] > Amount::ZERO && !travel.is_off_road(DemandId::new(point))
        };
        let mut drawn: Vec<usize> = (0..demand.amounts.len()).filter(inhabited).collect();
        let homes = || drawn.iter().map(|&point| demand.positions[point]);
        let (among, near) = rayon::join(
            || Occupied::new(homes(), AMONG_HOMES),
            || study_area.boundary.is_none().then(|| Occupied::new(homes(), NEAR_HOMES)),
        );
        let is_useful =
            |position| !among.near(position) && near.as_ref().is_none_or(|it| it.near(position));
        let samples =
            geography.connections.samples_where(SAMPLE_SPACING, Some(SAMPLE_SQUARE), is_useful);
        drawn.extend((demand.amounts.len()..).take(instance.centers.len() + samples.len()));
        Some(Self { samples, drawn })
    }

    /// What the mesh is made around.
    pub fn sites(&self, homes: &[LonLat], centers: &[Center]) -> Vec<Seed> {
        let site = |site: usize| match site.checked_sub(homes.len()) {
            None => Seed::new(homes[site], SiteKind::Inhabited),
            Some(center) if center < centers.len() => {
                Seed::new(centers[center].position.unwrap_or_default(), SiteKind::Center)
            }
            Some(later) => {
                Seed::new(self.samples[later - centers.len()].position, SiteKind::Filler)
            }
        };
        self.drawn.iter().copied().map(site).collect()
    }

    /// Those of `labels` that the mesh needs. Seeds beyond the end of the list have none.
    pub fn on_the_mesh(&self, labels: &[Option<CenterId>]) -> Labels {
        self.drawn.iter().map(|&site| labels.get(site).copied().flatten()).collect()
    }

    /// Each sample's cheapest center at `prices`, among those that `has_zone`. Where several tie,
    /// the sample has none, and the homes around it decide.
    fn cheapest(&self, instance: &Instance, prices: &[Cost], has_zone: &[bool]) -> Labels {
        let Some(geography) = instance.travel.own_roads() else {
            return vec![None; self.samples.len()];
        };
        let mut question = Question::ties(prices);
        question.width = 2;
        question
            .prices
            .iter_mut()
            .zip(has_zone)
            .for_each(|(price, &has_zone)| *price = price.filter(|_| has_zone));
        let trips = geography.trips(self.samples.len(), |sample| self.samples[sample].departure);
        let best =
            trips.cheapest(&question, &DemandId::all(self.samples.len()).collect::<Vec<_>>());
        best.iter().map(|best| (best.len() == 1).then(|| best[0].center())).collect()
    }

    /// Extends the labels of the demand points to all seeds. Samples go by the `kept` zones where
    /// those say, and else by `prices`.
    pub fn labels(
        &self,
        instance: &Instance,
        mut labels: Labels,
        prices: &[Cost],
        kept: Option<&CurrentZones>,
    ) -> Labels {
        let mut has_zone = vec![false; prices.len()];
        let inhabited = labels
            .iter()
            .zip(&instance.demand().amounts)
            .filter(|(_, amount)| **amount > Amount::ZERO);
        inhabited
            .filter_map(|(label, _)| *label)
            .filter(|center| center.index() < prices.len())
            .for_each(|center| has_zone[center.index()] = true);
        labels.reserve_exact(prices.len() + self.samples.len());
        labels.extend(
            CenterId::all(prices.len()).map(|center| has_zone[center.index()].then_some(center)),
        );
        let samples =
            self.cheapest(instance, prices, &has_zone).into_par_iter().zip(&self.samples).map(
                |(cheapest, sample)| {
                    kept.and_then(|kept| kept.at(sample.position))
                        .filter(|center| has_zone[center.index()])
                        .or(cheapest)
                },
            );
        labels.par_extend(samples);
        labels
    }
}
