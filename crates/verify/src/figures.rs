//! The figures of a plan, straight from their definitions in the manual.

use catchment_model::{Center, Demand, Group, MeasureKind, Share};
use catchment_study::steps::Instance;
use catchment_units::{Amount, CenterId, Cost, DemandId, Total};

/// The trips of some people.
#[derive(Clone, Copy, Default)]
pub(crate) struct TripTally {
    pub people: Amount,
    pub total: Total,
    /// Each is `None` without people.
    pub mean: Option<Cost>,
    pub p90: Option<Cost>,
    pub max: Option<Cost>,
}

impl TripTally {
    pub fn of<'a>(shares: impl IntoIterator<Item = &'a Share>) -> Self {
        let served =
            shares.into_iter().filter(|share| share.center.is_ok() && share.amount > Amount::ZERO);
        let mut trips: Vec<(Cost, Amount)> =
            served.map(|share| (share.cost, share.amount)).collect();
        trips.sort_unstable();
        let people: Amount = trips.iter().map(|trip| trip.1).sum();
        let total: Total = trips.iter().map(|&(cost, amount)| amount * cost).sum();
        let mut so_far = 0;
        let p90 = trips.iter().find(|trip| {
            so_far += trip.1.milli();
            10 * so_far >= 9 * people.milli()
        });
        let mean = (2 * total.micro() + i128::from(people.milli()))
            .checked_div(2 * i128::from(people.milli()));
        Self {
            people,
            total,
            mean: mean.map(|mean| Cost::from_milli(mean as i64)),
            p90: p90.map(|trip| trip.0),
            max: trips.last().map(|trip| trip.0),
        }
    }

    pub fn by_center(shares: &[Share], centers: usize) -> Vec<Self> {
        let mut lists = vec![Vec::new(); centers];
        for share in shares {
            share.center.into_iter().for_each(|center| lists[center.index()].push(share));
        }
        lists.into_iter().map(Self::of).collect()
    }
}

/// A plan with its centers, and the trips to each.
#[derive(Clone)]
pub(crate) struct PlanTally {
    pub centers: Vec<Center>,
    /// By point.
    pub shares: Vec<Share>,
    /// Those of points that a what-if has removed.
    pub departed: Vec<Share>,
    pub trips: Vec<TripTally>,
    /// For each year or grade, the load of each center.
    pub loads: Vec<Vec<Amount>>,
    /// What one of those counts for.
    pub weight: f64,
    /// The charge for each person on a bus, if the run says who is.
    pub bus_cost: Option<Cost>,
    pub is_by_transit: bool,
}

impl PlanTally {
    pub fn new(centers: Vec<Center>, shares: Vec<Share>, departed: Vec<Share>) -> Self {
        let trips = TripTally::by_center(&[&shares[..], &departed].concat(), centers.len());
        Self {
            centers,
            shares,
            departed,
            trips,
            loads: Vec::new(),
            weight: 1.0,
            bus_cost: None,
            is_by_transit: false,
        }
    }

    /// The same with the years or grades of `demand`, and with the buses of `instance`.
    pub fn counted(mut self, demand: &Demand, instance: &Instance) -> Self {
        let sums = |measure: &Group| sums(&self.shares, &measure.amounts, self.centers.len());
        self.loads = demand.measures.iter().map(sums).collect();
        self.weight = weight(demand);
        let study = instance.study();
        self.is_by_transit = study.transit_query().is_some();
        self.bus_cost = study.bus_beyond.map(|_| study.bus_cost.unwrap_or_default());
        self
    }

    /// The people on a bus, to one center or to any.
    pub fn bused(&self, center: Option<CenterId>) -> Amount {
        let riders =
            self.everyone().filter(|it| it.is_bused && center.is_none_or(|to| it.center == Ok(to)));
        riders.map(|share| share.amount).sum()
    }

    /// Those of each year or grade, or else the only one.
    fn overloads(&self, center: usize) -> Vec<Amount> {
        let terms = &self.centers[center];
        let excess =
            self.loads.iter().enumerate().map(|(it, loads)| loads[center] - terms.capacity_in(it));
        let single = self.loads.is_empty().then(|| self.trips[center].people - terms.capacity);
        excess.chain(single).map(|excess| excess.max(Amount::ZERO)).collect()
    }

    /// `None` if it breaks a hard limit.
    pub fn penalties(&self) -> Option<Total> {
        let each = self.centers.iter().enumerate().flat_map(|(place, center)| {
            self.overloads(place).into_iter().map(|overload| center.penalty.total(overload))
        });
        let sum = each.sum::<Option<Total>>()?;
        Some(Total::from_micro(sum.micro() / self.weight.recip().round() as i128))
    }

    pub fn everyone(&self) -> impl Iterator<Item = &Share> + Clone {
        self.shares.iter().chain(&self.departed)
    }

    pub fn overload(&self, center: usize) -> Amount {
        let sum: Amount = self.overloads(center).into_iter().sum();
        Amount::from_milli((sum.milli() as f64 / self.weight.recip().round()).round() as i64)
    }

    pub fn utilization(&self, center: usize) -> Option<f64> {
        let (load, capacity) =
            (self.trips[center].people.to_f64(), self.centers[center].capacity.to_f64());
        (capacity > 0.0).then(|| (load / capacity * 1e4).round() / 1e4)
    }

    /// The shares with the members of `group` in place of the people.
    pub fn members(&self, group: &Group) -> Vec<Share> {
        let mut members = self.shares.clone();
        for shares in members.chunk_by_mut(|one, next| one.demand == next.demand) {
            let all = group.amounts[shares[0].demand.index()];
            let weights: Vec<f64> = shares.iter().map(|share| share.amount.to_f64()).collect();
            let parts = all.apportion(&weights).unwrap_or(vec![all]);
            for (share, part) in shares.iter_mut().zip(parts) {
                share.amount = part;
            }
        }
        members
    }
}

/// People of one point who had one center and now have another.
#[derive(Clone, Copy)]
pub(crate) struct CountedMove {
    pub point: DemandId,
    /// Among the earlier centers.
    pub from: CenterId,
    pub to: CenterId,
    pub amount: Amount,
    pub cost_before: Option<Cost>,
    pub cost: Cost,
}

/// People at an earlier center, with their trip there unless they had no route.
pub(crate) type CountedSeat = (DemandId, CenterId, Amount, Option<Cost>);

/// Who changes center from `seats`, which are by point, to `now`. Whoever can stay does.
pub(crate) fn moves(
    seats: &[CountedSeat],
    earlier: &[Center],
    now: &PlanTally,
) -> Vec<CountedMove> {
    let mut moves = Vec::new();
    for seats in seats.chunk_by(|one, next| one.0 == next.0) {
        let point = seats[0].0;
        let from_here = &now.shares[now.shares.partition_point(|share| share.demand < point)..];
        let mut arriving: Vec<Share> =
            from_here.iter().take_while(|share| share.demand == point).copied().collect();
        let mut leaving = seats.to_vec();
        for is_move in [false, true] {
            for (_, from, left, cost_before) in &mut leaving {
                for share in &mut arriving {
                    let Ok(to) = share.center else { continue };
                    let amount = share.amount.min(*left);
                    if amount == Amount::ZERO
                        || is_move == (earlier[from.index()].id == now.centers[to.index()].id)
                    {
                        continue;
                    }
                    *left -= amount;
                    share.amount -= amount;
                    let moved = CountedMove {
                        point,
                        from: *from,
                        to,
                        amount,
                        cost_before: *cost_before,
                        cost: share.cost,
                    };
                    moves.extend(is_move.then_some(moved));
                }
            }
        }
    }
    moves
}

/// What each of so many `centers` has of `counts`, where no point is split.
pub(crate) fn sums(shares: &[Share], counts: &[Amount], centers: usize) -> Vec<Amount> {
    let mut sums = vec![Amount::ZERO; centers];
    for share in shares {
        share.center.into_iter().for_each(|it| sums[it.index()] += counts[share.demand.index()]);
    }
    sums
}

/// What one year or grade counts for.
pub(crate) fn weight(demand: &Demand) -> f64 {
    if demand.measure_kind == MeasureKind::Years {
        1.0 / demand.measures.len().max(1) as f64
    } else {
        1.0
    }
}
