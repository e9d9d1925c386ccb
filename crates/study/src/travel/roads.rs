//! Costs over the roads, in the form that suits the study.

use std::sync::Arc;

use catchment_lbdd::CostMatrix;
use catchment_model::{Kind, Notice, People, Setting, notice};
use catchment_network::{OpenGround, Site, Spot};
use catchment_units::{Amount, CenterId, DemandId, Watch};

use super::basis::same_homes;
use super::{Geography, Travel, TripCosts, Walkers};
use crate::load::{Inputs, StudyArea, site_of};
use crate::{Algorithm, CostForm, Error};

impl Travel for StudyArea {
    fn costs(
        &self,
        inputs: &Inputs,
        spots: &[Option<Spot>],
        last: Option<&TripCosts>,
        watch: Watch,
    ) -> Result<TripCosts, Error> {
        TripCosts::on_roads(inputs, self, spots, last, watch)
    }
}

impl TripCosts {
    fn on_roads(
        inputs: &Inputs,
        study_area: &StudyArea,
        spots: &[Option<Spot>],
        last: Option<&Self>,
        watch: Watch,
    ) -> Result<Self, Error> {
        let sites: Vec<Site> = inputs.centers.list.iter().map(site_of).collect();
        let earlier = last.and_then(|last| last.geography.as_ref());
        let walked = earlier.and_then(|it| it.walkers.as_ref());
        let walkers = Walkers::of(study_area, &inputs.people.points.positions, spots, walked)?;
        let has_same_walkers = match (&walkers, walked) {
            (Some(now), Some(then)) => now.are_like(then),
            (now, then) => now.is_none() && then.is_none(),
        };
        let geography = match earlier
            .filter(|_| has_same_walkers && last.is_some_and(|it| it.basis.sites == sites))
        {
            Some(geography) => geography.with_walkers(walkers),
            None => Arc::new(Geography::new(study_area, &sites, &inputs.centers.list, walkers)?),
        };
        watch.reached(0.2)?;

        let reusable =
            last.filter(|_| has_same_walkers && inputs.rules.cost_source != CostForm::Network);
        let known = reusable.map(|last| Known::new(inputs, &sites, last));
        let mut travel = match known.and_then(|known| known.patched_matrix(&geography, spots)) {
            Some(matrix) => Self::with_matrix(inputs, matrix?),
            None => Self::of_homes(inputs, &geography, spots)?,
        };
        if let Some(warning) = overland_warning(inputs, study_area, spots) {
            travel.notes.warn(warning);
        }
        travel.geography = Some(geography);
        Ok(travel)
    }

    fn of_homes(
        inputs: &Inputs,
        geography: &Geography,
        spots: &[Option<Spot>],
    ) -> Result<Self, Error> {
        let (trips, rules) = (geography.trips_from(spots), &inputs.rules);
        let as_matrix = match rules.cost_source {
            CostForm::Auto => {
                rules.write_costs || rules.algorithm == Algorithm::Paper || trips.suits_a_matrix()
            }
            form => form == CostForm::Matrix,
        };
        let matrix = || {
            trips.matrix().map_err(|cause| {
                notice!(
                    Kind::TooLarge,
                    "{cause}; leave out {write_costs} and {form}",
                    cause = cause.to_string(),
                    form = Setting::new("cost_source").to("matrix");
                    write_costs
                )
            })
        };
        if as_matrix {
            return Ok(Self::with_matrix(inputs, matrix()?));
        }
        let to_write = rules.write_costs.then(matrix).transpose()?;
        let mut travel = Self::with_costs(inputs, Arc::new(trips));
        travel.matrix = to_write.map(Arc::new);
        Ok(travel)
    }
}

/// How many people walk overland to a road, and how far.
pub fn overland_warning(
    inputs: &Inputs,
    study_area: &StudyArea,
    spots: &[Option<Spot>],
) -> Option<Notice> {
    let legs = spots
        .iter()
        .zip(&inputs.people.points.amounts)
        .filter_map(|(spot, &amount)| Some((spot.as_ref()?.leg().0, amount)));
    let walks: Vec<_> = legs
        .filter(|&(leg, amount)| leg > study_area.max_snap.0 && amount > Amount::ZERO)
        .collect();
    let longest = walks.iter().map(|walk| walk.0).reduce(f64::max).filter(|_| {
        study_area.max_overland.is_some()
            && study_area.network.open_ground() != OpenGround::Anywhere
    })?;
    let walkers: Amount = walks.iter().map(|walk| walk.1).sum();
    let mean =
        walks.iter().map(|(leg, amount)| leg * amount.to_f64()).sum::<f64>() / walkers.to_f64();
    Some(notice!(
        Kind::OffRoad,
        "Over {meters} m from a usable road, {people} must walk overland to one: {mean} km on average, and {longest} km at most. {max_overland} sets how far they may.",
        meters = study_area.max_snap.0.to_string(),
        people = People(walkers),
        mean = format!("{:.1}", mean / 1000.0),
        longest = format!("{:.1}", longest / 1000.0);
        max_overland
    ))
}

/// What the last costs say about the present homes and centers.
struct Known<'a> {
    last: &'a TripCosts,
    /// For each home, the one that was at the same place.
    homes: Vec<Option<DemandId>>,
    /// For each center likewise, if every one has such.
    centers: Option<Vec<CenterId>>,
}

impl<'a> Known<'a> {
    fn new(inputs: &Inputs, sites: &[Site], last: &'a TripCosts) -> Self {
        let homes = same_homes(inputs, &last.basis);
        // Centers keep their order, so one pass finds them all.
        let mut earlier = CenterId::all(last.basis.sites.len()).zip(&last.basis.sites);
        let same =
            |site: &Site| earlier.find(|(_, other)| *other == site).map(|(center, _)| center);
        Self { last, homes, centers: sites.iter().map(same).collect() }
    }

    /// The last matrix without what has gone, and with rows for new homes. `None` if there is no
    /// such matrix, or a center is new, since that changes the graph which every search runs on.
    fn patched_matrix(
        self,
        geography: &Geography,
        spots: &[Option<Spot>],
    ) -> Option<Result<CostMatrix, Error>> {
        let old = self.last.matrix.as_ref()?;
        let centers = self.centers?;
        let new: Vec<usize> = (0..spots.len()).filter(|&home| self.homes[home].is_none()).collect();
        let patch = || {
            let departure = |place: usize| geography.departure(new[place], spots[new[place]]);
            let added = (!new.is_empty())
                .then(|| geography.trips(new.len(), departure).matrix())
                .transpose()?;
            let mut matrix = CostMatrix::zeros(spots.len(), centers.len())?;
            matrix.edit_rows(|home, row| match (self.homes[home.index()], &added) {
                (Some(was), _) => copy_row(old, was, centers.iter().copied(), row),
                (None, Some(added)) => {
                    let place = DemandId::new(new.partition_point(|&other| other < home.index()));
                    copy_row(added, place, CenterId::all(centers.len()), row);
                }
                (None, None) => unreachable!("a new home has a new row"),
            });
            Ok(matrix)
        };
        Some(patch())
    }
}

fn copy_row(
    from: &CostMatrix,
    point: DemandId,
    centers: impl Iterator<Item = CenterId>,
    row: &mut [u32],
) {
    for (cell, center) in row.iter_mut().zip(centers) {
        *cell = from.cost(point, center).map_or(u32::MAX, |cost| cost.milli() as u32);
    }
}
