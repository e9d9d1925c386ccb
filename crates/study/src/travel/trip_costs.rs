//! The costs between a study's points and its centers.

use std::sync::{Arc, OnceLock};

use catchment_costs::OriginCosts;
use catchment_lbdd::{CostMatrix, CostSource, Shortlists};
use catchment_model::Share;
use catchment_network::Spot;
use catchment_units::{DemandId, Watch};

use super::Geography;
use super::basis::{Basis, Spots, spots_of};
use crate::Error;
use crate::load::Inputs;
use crate::notes::Notes;

/// A way of knowing what trips cost.
pub(super) trait Travel {
    /// The costs between the people of `inputs`, who join the roads at `spots`, and its centers. The
    /// `last` ones only save work.
    fn costs(
        &self,
        inputs: &Inputs,
        spots: &[Option<Spot>],
        last: Option<&TripCosts>,
        watch: Watch,
    ) -> Result<TripCosts, Error>;
}

pub struct TripCosts {
    /// Before any rule.
    pub costs: Arc<dyn CostSource + Send>,
    /// The same costs, where they are held as a matrix or are to be written.
    pub matrix: Option<Arc<CostMatrix>>,
    /// `None` without a map.
    pub geography: Option<Arc<Geography>>,
    /// The centers that each home can walk to, if the study says who rides a bus.
    pub walks: Option<Arc<Shortlists>>,
    /// The trips on foot alone, if people travel by public transport.
    pub(super) walking: Option<OriginCosts>,
    pub notes: Notes,
    pub(crate) basis: Basis,
    nearest: OnceLock<Shortlists>,
}

impl TripCosts {
    /// The costs of `inputs`.
    pub fn of(inputs: &Inputs, watch: Watch) -> Result<Arc<Self>, Error> {
        let spots = spots_of(inputs, None, watch.part(0.0, 0.3))?;
        Self::from_spots(inputs, &spots, None, watch.part(0.3, 1.0))
    }

    /// The same, with as much as possible taken from the `last` ones.
    pub fn from_spots(
        inputs: &Inputs,
        spots: &Spots,
        last: Option<&Arc<Self>>,
        watch: Watch,
    ) -> Result<Arc<Self>, Error> {
        let basis = Basis::of(inputs);
        let still_holds = |last: &&Arc<Self>| {
            Arc::ptr_eq(&last.basis.homes, &basis.homes)
                && last.basis.center_ids == basis.center_ids
                && last.basis.sites == basis.sites
        };
        if let Some(last) = last.filter(still_holds) {
            return Ok(last.clone());
        }
        let travel: &dyn Travel = match (&inputs.cost_table, &inputs.study_area) {
            (Some(table), _) => &**table,
            (None, Some(study_area)) if let Some(transit) = &study_area.transit => transit,
            (None, Some(study_area)) => &**study_area,
            (None, None) => unreachable!("a valid study has a map or costs"),
        };
        let mut costs = travel.costs(inputs, spots, last.map(Arc::as_ref), watch)?;
        costs.basis.spots = spots.clone();
        let footways = inputs.study_area.as_ref().and_then(|area| area.footways.as_ref());
        if let Some((footways, longest)) = footways.zip(inputs.rules.bus_beyond) {
            costs.walks = Some(Arc::new(super::walks::walks(inputs, footways, longest, watch)?));
        }
        Ok(Arc::new(costs))
    }

    pub(super) fn with_costs(inputs: &Inputs, costs: Arc<dyn CostSource + Send>) -> Self {
        Self {
            costs,
            matrix: None,
            geography: None,
            walks: None,
            walking: None,
            notes: Notes::default(),
            basis: Basis::of(inputs),
            nearest: OnceLock::new(),
        }
    }

    pub(super) fn with_matrix(inputs: &Inputs, matrix: CostMatrix) -> Self {
        let matrix = Arc::new(matrix);
        Self { matrix: Some(matrix.clone()), ..Self::with_costs(inputs, matrix) }
    }

    /// Where each point joins the roads. Given costs have no such spots.
    pub fn spots(&self) -> &[Option<Spot>] {
        &self.basis.spots
    }

    pub fn is_off_road(&self, point: DemandId) -> bool {
        let is_walking = self.geography.as_ref().is_some_and(|it| it.walkers.is_some());
        self.spots().get(point.index()).is_some_and(Option::is_none)
            && (!is_walking || self.nearest().get(point.index()).is_empty())
    }

    /// The roads, if the costs are theirs. Only then do they say where a street without homes belongs.
    pub fn own_roads(&self) -> Option<&Geography> {
        let has_centers = |it: &&Geography| !it.connections.arrivals().is_empty();
        self.geography.as_deref().filter(has_centers).filter(|_| self.walking.is_none())
    }

    /// Says of each of the `shares` whether its people are bused, and whether they ride public transport.
    pub fn mark_riders(&self, shares: &mut [Share]) {
        if let Some(walks) = &self.walks {
            for share in &mut *shares {
                let mut walks = walks.get(share.demand.index()).iter().map(|walk| walk.center());
                share.is_bused = share.center.is_ok_and(|center| walks.all(|it| it != center));
            }
        }
        let Some(walking) = &self.walking else { return };
        let pair = |share: &Share| {
            Some((
                share.demand,
                share.center.ok().filter(|it| it.index() < walking.center_count())?,
            ))
        };
        let pairs: Vec<_> = shares.iter().filter_map(pair).collect();
        let mut both = walking.costs(&pairs).into_iter().zip(self.costs.costs(&pairs));
        for share in shares {
            share.rides =
                pair(share).and_then(|_| both.next()).is_some_and(|(walk, trip)| walk != trip);
        }
    }

    /// Each point's nearest center.
    pub fn nearest(&self) -> &Shortlists {
        self.nearest.get().unwrap_or_else(|| {
            let nearest = self.costs.nearest();
            self.nearest.get_or_init(|| nearest)
        })
    }
}
