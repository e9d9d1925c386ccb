//! Everything about an instance but its costs.

use crate::{Amount, CenterId, Cost, CostSource, DemandId, Error, Penalty, Total};

/// With at most this many centers, no chain of transfers costs as much as [`crate::curve::BIG`].
const MAX_CENTERS: u128 = 1_000_000;
/// Heap entries keep a point's index in 30 bits, and slots are counted in 32.
const MAX_POINTS: u128 = 250_000_000;

/// What a center can take, and at what charge.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Center {
    /// The load up to which there is no penalty.
    pub capacity: Amount,
    /// The charge per person over capacity.
    pub penalty: Penalty,
    /// The least load that the center must have.
    pub min_load: Amount,
}

impl Center {
    /// A center with no minimum load.
    pub fn new(capacity: Amount, penalty: Penalty) -> Self {
        Self { capacity, penalty, min_load: Amount::ZERO }
    }

    /// The same center, which must have at least `min_load`.
    #[must_use]
    pub fn with_min_load(self, min_load: Amount) -> Self {
        Self { min_load, ..self }
    }

    /// The largest load allowed, if there is a hard limit.
    pub fn limit(&self) -> Option<Amount> {
        self.penalty.limit().map(|overload| self.capacity + overload)
    }

    /// The penalty paid at `load`, or `None` beyond a hard limit.
    pub fn penalty_at(&self, load: Amount) -> Option<Total> {
        self.penalty.total(load - self.capacity)
    }

    /// Whether its numbers stay in range when it is sent anything up to `demand`.
    pub(crate) fn is_valid(&self, demand: Amount) -> bool {
        let amount_fits = |amount| (Amount::ZERO..=Amount::MAX).contains(&amount);
        let rate_fits = |overload| {
            let rate = self.penalty.stretch(overload).rate;
            rate.is_none_or(|rate| (Cost::ZERO..=Cost::MAX).contains(&rate))
        };
        let most = self.penalty.limit().map_or(demand, |limit| limit - Amount::from_milli(1));
        amount_fits(self.capacity)
            && amount_fits(self.min_load)
            && self.penalty.limit().is_none_or(amount_fits)
            && self.penalty.step() >= Cost::ZERO
            && rate_fits(Amount::ZERO)
            && rate_fits(most.max(Amount::ZERO))
    }
}

/// The demand and the centers. Costs come separately, from a [`CostSource`].
#[derive(Clone, Debug)]
pub struct Problem {
    amounts: Vec<Amount>,
    centers: Vec<Center>,
    total: Amount,
}

impl Problem {
    /// A problem with one demand point per amount. Solving is fastest when points that are close
    /// in this list have similar costs.
    ///
    /// # Errors
    /// If a number is negative or too large, or there are more than 250 million points or a
    /// million centers.
    pub fn new(amounts: Vec<Amount>, centers: Vec<Center>) -> Result<Self, Error> {
        Error::unless_within("points", amounts.len() as u128, MAX_POINTS)?;
        Error::unless_within("centers", centers.len() as u128, MAX_CENTERS)?;
        let mut total = Amount::ZERO;
        for (point, &amount) in amounts.iter().enumerate() {
            if amount < Amount::ZERO || amount > Amount::MAX - total {
                return Err(Error::BadAmount(DemandId::new(point)));
            }
            total += amount;
        }
        match centers.iter().position(|center| !center.is_valid(total)) {
            Some(center) => Err(Error::BadCenter(CenterId::new(center))),
            None => Ok(Self { amounts, centers, total }),
        }
    }

    /// The amount of each demand point.
    pub fn amounts(&self) -> &[Amount] {
        &self.amounts
    }

    /// The centers.
    pub fn centers(&self) -> &[Center] {
        &self.centers
    }

    /// The sum of the amounts.
    pub fn total(&self) -> Amount {
        self.total
    }

    /// The ids of all its points.
    pub fn points(&self) -> Vec<DemandId> {
        DemandId::all(self.amounts.len()).collect()
    }

    /// Refuses `costs` that are for other numbers of points or centers.
    pub fn fits(&self, costs: &dyn CostSource) -> Result<(), Error> {
        Error::unless_equal("points in the costs", self.amounts.len(), costs.demand_count())?;
        Error::unless_equal("centers in the costs", self.centers.len(), costs.center_count())
    }
}

/// Refuses loads that leave a center under its minimum.
pub fn meet_min_loads<'a>(
    centers: impl IntoIterator<Item = &'a Center>,
    loads: impl IntoIterator<Item = Amount>,
) -> Result<(), Error> {
    let lacking = centers.into_iter().zip(loads).map(|(center, load)| center.min_load - load);
    let short = lacking.enumerate().filter(|&(_, lack)| lack > Amount::ZERO);
    let short: Vec<_> = short.map(|(center, lack)| (CenterId::new(center), lack)).collect();
    if short.is_empty() { Ok(()) } else { Err(Error::Shortfall(short)) }
}
