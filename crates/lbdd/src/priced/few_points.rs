//! Far more centers than points, solved with the roles exchanged.
//!
//! Each point is then split among many centers, and the pairs of centers that the solver tracks grow
//! with the square of that. So here the places choose: each stair of a center's curve is demand
//! that picks a point to take people from, or stays empty, and each point is a center to be filled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use crate::curve::{BIG, Curve, ENDLESS};
use crate::source::rotation;
use crate::splits::join_alike;
use crate::{
    Amount, Center, CenterId, Cost, CostSource, DemandId, Offer, Penalty, Question, Share,
    Shortlists,
};

/// Below these, the usual way is as quick.
const LEAST_CENTERS: usize = 200;
const LEAST_CENTERS_PER_POINT: usize = 3;
const LEAST_OFFERS_PER_POINT: usize = 12;
/// Beyond these, it would take too much memory.
const MOST_PAIRS: usize = 16_000_000;
const MOST_STAIRS: usize = 4_000_000;

/// Optimal shares, and prices that may hold multiples of [`BIG`].
pub(super) type RawOptimum = (Vec<Share>, Vec<Cost>);

pub(super) type SolveFn =
    fn(&[Amount], &[Center], &dyn CostSource, Watch) -> Result<RawOptimum, Cancelled>;

pub(super) struct FewPoints<'a> {
    amounts: &'a [Amount],
    curves: Vec<Curve>,
    /// For each point, its offers. A point without people has none.
    rows: Vec<Vec<Offer>>,
    /// For each center, the same as offers of points.
    columns: Vec<Vec<Offer>>,
}

/// Places of one center that have one marginal cost.
struct PlaceTier {
    center: usize,
    room: Amount,
    /// `None` under the minimum load, where places must not stay empty.
    rate: Option<Cost>,
}

impl<'a> FewPoints<'a> {
    /// `None` unless the problem has this shape.
    pub fn new(amounts: &'a [Amount], centers: &[Center], costs: &dyn CostSource) -> Option<Self> {
        let points = amounts.len();
        let enough = LEAST_CENTERS.max(LEAST_CENTERS_PER_POINT * points);
        if centers.len() < enough || points * centers.len() > MOST_PAIRS {
            return None;
        }
        let row = |(point, &amount): (DemandId, &Amount)| {
            if amount > Amount::ZERO { costs.look_up(point) } else { Some(Vec::new()) }
        };
        let rows: Vec<_> = DemandId::all(points).zip(amounts).map(row).collect::<Option<_>>()?;
        if rows.iter().map(Vec::len).sum::<usize>() < LEAST_OFFERS_PER_POINT * points {
            return None;
        }
        let mut columns = vec![Vec::new(); centers.len()];
        for (point, row) in CenterId::all(points).zip(&rows) {
            row.iter()
                .for_each(|it| columns[it.center().index()].push(Offer::new(point, it.cost())));
        }
        let is_wide = columns.iter().filter(|column| !column.is_empty()).count() >= enough;
        is_wide.then(|| Self {
            amounts,
            curves: centers.iter().map(Curve::new).collect(),
            rows,
            columns,
        })
    }

    /// The optimal shares in order of point, and raw prices. `None` if the curves have too many
    /// stairs, or too steep ones.
    pub fn solve(&self, solver: SolveFn, watch: Watch) -> Result<Option<RawOptimum>, Cancelled> {
        let total: Amount = self.amounts.iter().copied().sum();
        let plain = |curve: &Curve| curve.center.capacity.max(curve.center.min_load);
        let short =
            self.curves.iter().fold(total, |left, curve| (left - plain(curve)).max(Amount::ZERO));
        // A curve is cut off this far over capacity, and further once its center wants more.
        let first_reach =
            Amount::from_milli(2 * short.milli() / self.curves.len() as i64) + Amount::ONE;
        let mut reaches = vec![first_reach; self.curves.len()];
        let mut left = 1.0;
        loop {
            let ends = self
                .curves
                .iter()
                .zip(&reaches)
                .map(|(curve, &reach)| (plain(curve) + reach).min(total + Amount::ONE));
            let Some(stairs) = self.stairs(ends) else { return Ok(None) };
            let (shares, prices) =
                self.fill(&stairs, solver, watch.part(1.0 - left, 1.0 - left / 2.0))?;
            left /= 2.0;
            let mut is_optimal = true;
            for (((curve, load), &price), reach) in
                self.curves.iter().zip(self.loads(&shares)).zip(&prices).zip(&mut reaches)
            {
                if curve.above(load).is_some_and(|step| step.rate < price) {
                    *reach = Amount::from_milli(4 * reach.milli()).min(total + Amount::ONE);
                    is_optimal = false;
                }
            }
            if is_optimal {
                return Ok(Some((shares, prices)));
            }
        }
    }

    /// The stairs of each curve, up to the load in `ends`.
    fn stairs(&self, ends: impl Iterator<Item = Amount>) -> Option<Vec<PlaceTier>> {
        let (mut stairs, mut places) = (Vec::new(), Amount::ZERO);
        for (center, (curve, end)) in self.curves.iter().zip(ends).enumerate() {
            let mut load = Amount::ZERO;
            while let Some(step) = curve.above(load).filter(|_| load < end) {
                let room = step.room.min(end - load);
                stairs.push(PlaceTier {
                    center,
                    room,
                    rate: (step.rate >= Cost::ZERO).then_some(step.rate),
                });
                load += room;
                places += room;
                if step.rate > Cost::MAX_TRIP
                    || stairs.len() > MOST_STAIRS
                    || places + places > ENDLESS
                {
                    return None;
                }
            }
        }
        Some(stairs)
    }

    /// The optimum if the centers have only these `stairs`.
    fn fill(
        &self,
        stairs: &[PlaceTier],
        solver: SolveFn,
        watch: Watch,
    ) -> Result<RawOptimum, Cancelled> {
        let rooms: Vec<Amount> = stairs.iter().map(|stair| stair.room).collect();
        let to_fill = |&amount: &Amount| Center::new(amount, Penalty::hard()).with_min_load(amount);
        let empty =
            Center::new(rooms.iter().copied().sum::<Amount>() + Amount::ONE, Penalty::hard());
        let points: Vec<Center> = self.amounts.iter().map(to_fill).chain([empty]).collect();
        let choices =
            StairCosts { stairs, columns: &self.columns, empty: CenterId::new(self.amounts.len()) };
        let (taken, discounts) = solver(&rooms, &points, &choices, watch)?;

        let (mut shares, mut unserved) = (Vec::new(), self.amounts.to_vec());
        for share in taken {
            let Some(point) = share.center.filter(|&point| point != choices.empty) else {
                continue;
            };
            let stair = &stairs[share.demand.index()];
            let offer = Offer::new(
                CenterId::new(stair.center),
                share.cost - stair.rate.unwrap_or_default(),
            );
            shares.push(Share::new(DemandId::new(point.index()), share.amount, Some(offer)));
            unserved[point.index()] -= share.amount;
        }
        let unserved = DemandId::all(unserved.len()).zip(unserved).filter(|it| it.1 > Amount::ZERO);
        shares.extend(unserved.map(|(point, amount)| Share::new(point, amount, None)));
        join_alike(&mut shares);

        // A point's price there is minus what its people pay here.
        let price = |((curve, load), column): ((&Curve, Amount), &Vec<Offer>)| {
            let idle = curve.above(load).map_or(Cost::ZERO, |step| step.rate.min(Cost::ZERO));
            let floor = curve.below(load).map_or(idle, |step| step.rate);
            column.iter().map(|offer| -offer.priced(&discounts)).fold(floor, Cost::max)
        };
        let prices =
            self.curves.iter().zip(self.loads(&shares)).zip(&self.columns).map(price).collect();
        Ok((shares, prices))
    }

    fn loads(&self, shares: &[Share]) -> Vec<Amount> {
        let mut loads = vec![Amount::ZERO; self.curves.len() + 1];
        shares.iter().for_each(|share| loads[share.seat(self.curves.len())] += share.amount);
        loads.pop();
        loads
    }

    /// The least prices that prove `shares`, given some `prices` that do.
    pub fn least_prices(&self, shares: &[Share], prices: &[Cost]) -> Vec<Cost> {
        let overflow = self.curves.len();
        let most_fall = |((curve, load), &price): ((&Curve, Amount), &Cost)| {
            price - curve.least_price(load, price)
        };
        let mut falls: Vec<Cost> = self
            .curves
            .iter()
            .zip(self.loads(shares))
            .zip(prices)
            .map(most_fall)
            .chain([Cost::ZERO])
            .collect();
        let mut seated = vec![Vec::new(); overflow + 1];
        shares.iter().for_each(|share| seated[share.seat(overflow)].push(share));

        // A price can fall no further than that of a center whose people it would tempt.
        let mut is_done = vec![false; self.rows.len()];
        let mut queue: BinaryHeap<_> = falls.iter().copied().zip(0..).map(Reverse).collect();
        while let Some(Reverse((fall, center))) = queue.pop() {
            for share in std::mem::take(&mut seated[center]) {
                if std::mem::replace(&mut is_done[share.demand.index()], true) {
                    continue;
                }
                let paid = share.offer().map_or(BIG, |offer| offer.priced(prices));
                for offer in &self.rows[share.demand.index()] {
                    let (other, allowed) =
                        (offer.center().index(), fall + offer.priced(prices) - paid);
                    if allowed < falls[other] {
                        falls[other] = allowed;
                        queue.push(Reverse((allowed, other)));
                    }
                }
            }
        }
        prices.iter().zip(falls).map(|(&price, fall)| price - fall).collect()
    }
}

/// What it costs each stair to take people from each point, or to stay `empty`.
struct StairCosts<'a> {
    stairs: &'a [PlaceTier],
    columns: &'a [Vec<Offer>],
    empty: CenterId,
}

impl StairCosts<'_> {
    fn of(&self, stair: DemandId) -> impl Iterator<Item = Offer> {
        let PlaceTier { center, rate, .. } = self.stairs[stair.index()];
        let (head, tail) =
            self.columns[center].split_at(rotation(stair, self.columns[center].len()));
        let with_rate = move |offer: &Offer| {
            Offer::new(offer.center(), offer.cost() + rate.unwrap_or_default())
        };
        tail.iter()
            .chain(head)
            .map(with_rate)
            .chain(rate.map(|_| Offer::new(self.empty, Cost::ZERO)))
    }
}

impl CostSource for StairCosts<'_> {
    fn demand_count(&self) -> usize {
        self.stairs.len()
    }

    fn center_count(&self) -> usize {
        self.empty.index() + 1
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        let cost = |&(stair, point): &(DemandId, CenterId)| {
            self.of(stair).find(|offer| offer.center() == point).map(Offer::cost)
        };
        pairs.par_iter().map(cost).collect()
    }

    fn cheapest(&self, question: &Question, stairs: &[DemandId]) -> Shortlists {
        Shortlists::pick(question, stairs.len(), |list, picker| {
            self.of(stairs[list]).for_each(|offer| picker.offer(offer));
        })
    }
}
