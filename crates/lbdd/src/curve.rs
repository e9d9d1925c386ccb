//! A center's marginal cost as a staircase over its load.

use crate::{Amount, Center, Cost, Penalty};

/// Dearer than any chain of transfers and penalties. Leaving a person unserved costs this much,
/// and filling a minimum load earns it, so both come before travel.
pub(crate) const BIG: Cost = Cost::from_milli(1 << 56);

/// Room that no demand can fill.
pub(crate) const ENDLESS: Amount = Amount::from_milli(1 << 60);

const SLIVER: Amount = Amount::from_milli(1);

/// How far the load can change in one direction at one marginal cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CurveStep {
    pub rate: Cost,
    pub room: Amount,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub center: Center,
    /// People per stair of a rising penalty. One is exact; more gives rough prices in fewer steps.
    pub grain: i64,
    /// How many centers with this penalty share the overload. The capacity is that of them all.
    pub copies: i64,
}

impl Curve {
    pub fn new(center: &Center) -> Self {
        Self { center: center.clone(), grain: 1, copies: 1 }
    }

    /// The curves of `centers`, and last that of the overflow center, which holds the unserved.
    pub fn with_overflow(centers: &[Center]) -> Vec<Self> {
        centers.iter().map(Self::new).chain([Self::overflow()]).collect()
    }

    pub fn overflow() -> Self {
        Self::new(&Center::new(Amount::ZERO, Penalty::constant(BIG)))
    }

    /// The exact marginal cost of more load at `center`, unless it is at its hard limit.
    pub fn rate_above(center: &Center, load: Amount) -> Option<Cost> {
        Self::stair_of(center, 1, 1, load).map(|(rate, ..)| rate)
    }

    fn stair(&self, load: Amount) -> Option<(Cost, Amount, Amount)> {
        Self::stair_of(&self.center, self.grain, self.copies, load)
    }

    /// The rate, start and end of the stair that holds the sliver just above `load`.
    fn stair_of(
        center: &Center,
        grain: i64,
        copies: i64,
        load: Amount,
    ) -> Option<(Cost, Amount, Amount)> {
        let Center { capacity, ref penalty, min_load } = *center;
        if load < min_load {
            let end = center.limit().map_or(min_load, |limit| limit.min(min_load));
            return (load < end).then_some((-BIG, Amount::ZERO, end));
        }
        if load < capacity {
            return Some((Cost::ZERO, min_load, capacity));
        }
        let overload = Amount::from_milli((load - capacity).milli() / copies);
        let (rate, from, until) = if grain > 1 && penalty.step() > Cost::ZERO {
            let first = overload.milli() / 1000 / grain * grain;
            let rate = penalty.stretch(Amount::whole(first + grain / 2)).rate?;
            (rate, Amount::whole(first), Amount::whole(first + grain))
        } else {
            let stretch = penalty.stretch(overload);
            (stretch.rate?, stretch.from, stretch.until.unwrap_or(ENDLESS))
        };
        let shared =
            |each: Amount| Amount::from_milli(each.milli().saturating_mul(copies)).min(ENDLESS);
        Some((rate, min_load.max(capacity + shared(from)), capacity + shared(until)))
    }

    /// What more load costs, unless the center is at its hard limit.
    pub fn above(&self, load: Amount) -> Option<CurveStep> {
        self.stair(load).map(|(rate, _, until)| CurveStep { rate, room: until - load })
    }

    /// What less load saves, unless the center is empty.
    pub fn below(&self, load: Amount) -> Option<CurveStep> {
        let stair = (load > Amount::ZERO).then(|| self.stair(load - SLIVER))?;
        stair.map(|(rate, from, _)| CurveStep { rate, room: load - from })
    }

    /// How far `price`, which suits `load`, could fall and still suit it. It is not taken below zero.
    pub fn least_price(&self, load: Amount, price: Cost) -> Cost {
        let last = self.below(load).map_or(-BIG, |step| step.rate);
        last.max(price.min(Cost::ZERO)).min(price)
    }

    /// The least and greatest load, up to `most`, whose marginal costs enclose `price`.
    pub fn loads_at(&self, price: Cost, most: Amount) -> (Amount, Amount) {
        let first_load_dearer_than = |bar: Cost| {
            let (mut low, mut high) = (Amount::ZERO, most);
            while low < high {
                let middle = Amount::from_milli(low.milli().midpoint(high.milli()));
                match self.stair(middle) {
                    Some((rate, _, until)) if rate <= bar => low = until.min(high),
                    Some((_, from, _)) => high = from.max(low),
                    None => high = middle,
                }
            }
            low
        };
        (first_load_dearer_than(price - Cost::from_milli(1)), first_load_dearer_than(price))
    }
}

/// A center's side of the optimality conditions: `price` always lies between the marginal costs
/// around `intake`, and the plan is optimal once every `load` equals its `intake`.
#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub curve: Curve,
    /// What is seated at the center.
    pub load: Amount,
    intake: Amount,
    above: Option<CurveStep>,
    below: Option<CurveStep>,
}

/// Which way a search runs from a center that is out of balance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// Along transfers, to pass on an excess. Prices rise.
    Shed,
    /// Against transfers, to fill a deficit. Prices fall.
    Draw,
}

impl Account {
    /// Opens an account as near to balance as `price` allows. If no load up to `demand` justifies
    /// the price, the center asks for more than that, and so draws until its price has come down.
    pub fn open(curve: Curve, load: Amount, price: Cost, demand: Amount) -> Self {
        let (least, greatest) = curve.loads_at(price, demand + Amount::ONE);
        let intake = load.clamp(least, greatest);
        Self { above: curve.above(intake), below: curve.below(intake), curve, load, intake }
    }

    /// How much is still to be shed or drawn. It is negative if the center needs the opposite.
    #[inline]
    pub fn need(&self, way: Direction) -> Amount {
        match way {
            Direction::Shed => self.load - self.intake,
            Direction::Draw => self.intake - self.load,
        }
    }

    /// How much the center can absorb, and how far its price must move first.
    #[inline]
    pub fn outlet(&self, way: Direction, price: Cost) -> Option<CurveStep> {
        let need = self.need(way);
        if need < Amount::ZERO {
            return Some(CurveStep { rate: Cost::ZERO, room: -need });
        }
        match way {
            Direction::Shed => self.above.map(|step| CurveStep { rate: step.rate - price, ..step }),
            Direction::Draw => self.below.map(|step| CurveStep { rate: price - step.rate, ..step }),
        }
    }

    /// Books `amount` through the outlet. Call it before the load changes.
    pub fn absorb(&mut self, way: Direction, amount: Amount) {
        if self.need(way) >= Amount::ZERO {
            self.intake += if way == Direction::Shed { amount } else { -amount };
            self.above = self.curve.above(self.intake);
            self.below = self.curve.below(self.intake);
        }
    }
}
