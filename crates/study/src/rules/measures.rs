//! The years, grades and bands of a study, in the terms of the search.

use catchment_districts::{Band, Load, Measures};
use catchment_lbdd::{self as lbdd, Problem};
use catchment_model::{Balance, Demand, MeasureKind};
use catchment_units::Amount;

use crate::instance::Instance;
use crate::{Error, Study};

/// Those of `study`, whose groups `demand` has.
pub fn balances(study: &Study, demand: &Demand) -> Vec<Balance> {
    let balance = |(place, group): (usize, &catchment_model::Group)| {
        Some(Balance::new(demand, place, *study.balance.get(&group.name)?))
    };
    demand.groups.iter().enumerate().filter_map(balance).collect()
}

impl Instance {
    /// The measures of `problem`, with `counts` for the homes. `gather` sums those to its points.
    pub(crate) fn measures(
        &self,
        problem: &Problem,
        counts: &Demand,
        bands: &[Balance],
        gather: impl Fn(&[Amount]) -> Vec<Amount>,
    ) -> Measures {
        let load = |(place, measure): (usize, &catchment_model::Group)| Load {
            counts: gather(&measure.amounts),
            capacities: self.centers.iter().map(|center| center.capacity_in(place)).collect(),
        };
        let band = |balance: &Balance| Band {
            members: gather(&counts.groups[balance.group].amounts),
            target: balance.target,
            width: balance.width,
        };
        let loads: Vec<Load> = counts.measures.iter().enumerate().map(load).collect();
        let bands: Vec<Band> = bands.iter().map(band).collect();
        Measures::new(problem, &loads, counts.measure_kind == MeasureKind::Years, &bands)
    }

    /// `problem` with all years or grades taken as one load, whose optimum a search starts from.
    pub(crate) fn with_one_load(&self, problem: &Problem) -> Result<Problem, Error> {
        let terms = self.centers.iter().map(|center| {
            lbdd::Center::new(center.capacity, center.penalty.clone())
                .with_min_load(center.min_load)
        });
        Problem::new(problem.amounts().to_vec(), terms.collect())
            .map_err(|cause| super::explain(cause, &self.centers, self.demand()))
    }
}

/// The people who have some center that they may go to.
pub fn within_reach(ruled: crate::instance::RuledProblem) -> Amount {
    let nearest = ruled.costs.nearest();
    let points = nearest.iter().zip(ruled.problem.amounts());
    points.filter(|point| !point.0.is_empty()).map(|point| *point.1).sum()
}
