//! Penalties in floating point, and with their corners rounded off, so that single moves can pass
//! people along a chain.
//!
//! The rounding is the method of multipliers. A center charges its price for a load near the one that
//! the price justifies, and the charge rises or falls with the stiffness as the load strays. Between
//! sweeps the price follows the charge. So a full center takes people in, grows dearer, and sheds
//! others elsewhere, where the true penalty would have refused the first move.

use catchment_lbdd::{Amount, Center, CenterId};

use crate::choices::Choices;
use crate::measures::Measures;

/// What a person beyond a hard limit costs, and one beyond a band, as a share of the wall. So it
/// pays to leave someone unserved for the first, and never for the second.
const BREACH: f64 = 2.0;
const IMBALANCE: f64 = 0.9;

/// Loads over which the marginal penalty is constant or grows evenly.
#[derive(Clone, Copy)]
pub(crate) struct RateStretch {
    pub start: f64,
    pub end: f64,
    /// The penalty at `start`, its rate there, and the growth of that rate per person.
    paid: f64,
    pub rate: f64,
    pub growth: f64,
    /// Whether its rate only stands for a rule that must be kept.
    pub is_barred: bool,
}

/// A convex penalty, up to a constant. Its first stretch also goes on below its start.
#[derive(Clone, Default)]
pub(crate) struct RateCurve {
    pub stretches: Vec<RateStretch>,
}

impl RateCurve {
    /// Those of `center`: for its people, and then for each measure.
    pub fn of_columns(choices: &Choices, measures: &Measures, center: CenterId) -> Vec<Self> {
        let breach = BREACH * choices.wall;
        let weight = 1.0 / measures.divisor() as f64;
        let mut curves = vec![Self::of(&choices.problem.centers()[center.index()], 1.0, breach)];
        curves.extend(measures.terms(center).iter().map(|terms| Self::of(terms, weight, breach)));
        let mut side = Self::default();
        side.stretches.push(RateStretch { start: -1.0, end: 0.0, ..RateStretch::FREE });
        side.extend(f64::INFINITY, IMBALANCE * choices.wall, 0.0, true);
        curves.resize(1 + measures.len(), side);
        curves
    }

    /// Each person beyond a hard limit or short of a minimum load costs `breach`.
    fn of(center: &Center, weight: f64, breach: f64) -> Self {
        let mut curve = Self::default();
        curve.extend(center.min_load.to_f64(), -breach, 0.0, true);
        curve.extend(center.capacity.to_f64(), 0.0, 0.0, false);
        let step = center.penalty.step().to_f64();
        let mut overload = Some((center.min_load - center.capacity).max(Amount::ZERO));
        while let Some(from) = overload {
            let stretch = center.penalty.stretch(from);
            overload = stretch.until.filter(|_| step == 0.0 && stretch.rate.is_some());
            let end = overload.map_or(f64::INFINITY, |until| (center.capacity + until).to_f64());
            let rate = stretch.rate.map_or(breach, |rate| weight * rate.to_f64());
            curve.extend(end, rate, weight * step, stretch.rate.is_none());
        }
        curve
    }

    fn extend(&mut self, end: f64, rate: f64, growth: f64, is_barred: bool) {
        let (start, paid) = self.stretches.last().map_or((0.0, 0.0), |it| (it.end, it.at(it.end)));
        if end > start {
            self.stretches.push(RateStretch { start, end, paid, rate, growth, is_barred });
        }
    }

    pub fn at(&self, load: f64) -> f64 {
        let stretch = self.stretches.iter().find(|stretch| load <= stretch.end);
        stretch.map_or(0.0, |stretch| stretch.at(load))
    }

    /// Of the loads whose marginal penalty is `price`, the nearest to `load`.
    pub fn justified(&self, price: f64, load: f64) -> f64 {
        for (place, stretch) in self.stretches.iter().enumerate() {
            let reach = match price - stretch.rate {
                ..0.0 => stretch.start,
                above if stretch.growth > 0.0 => stretch.start + above / stretch.growth,
                0.0 if place == 0 => load,
                0.0 => load.max(stretch.start),
                _ => f64::INFINITY,
            };
            if reach <= stretch.end {
                return if reach.is_finite() { reach } else { load };
            }
        }
        load
    }

    /// `price` after a step of `rise`. It stops at the rate of a stretch, where the best price often is.
    pub fn moved(&self, price: f64, rise: f64) -> f64 {
        let level = self.stretches.iter().filter(|it| it.growth == 0.0).map(|it| it.rate);
        let (least, last) = (self.stretches[0].rate, self.stretches[self.stretches.len() - 1]);
        let most = if last.growth > 0.0 { f64::INFINITY } else { last.rate };
        let stepped = level.fold(price + rise, |stepped, rate| {
            if (price - rate) * (stepped - rate) < 0.0 { rate } else { stepped }
        });
        stepped.min(most).max(least.min(0.0))
    }
}

#[derive(Clone)]
pub(crate) struct Tariff {
    curve: RateCurve,
    price: f64,
    load: f64,
    stiffness: f64,
    /// The smoothed penalty at `load`, and its slope.
    charge: f64,
    slope: f64,
}

impl Tariff {
    pub fn new(curve: RateCurve, price: f64) -> Self {
        Self { curve, price, load: 0.0, stiffness: 1.0, charge: 0.0, slope: 0.0 }
    }

    /// The smoothed penalty at `load`, up to a constant, and its slope.
    #[inline]
    fn smoothed(&self, load: f64) -> (f64, f64) {
        let stretches = &self.curve.stretches;
        let mut index = 0;
        loop {
            let stretch = &stretches[index];
            let pull = self.price - stretch.rate + self.stiffness * (load - stretch.start);
            let beyond = pull / (self.stiffness + stretch.growth);
            let justified = stretch.start + if index == 0 { beyond } else { beyond.max(0.0) };
            if justified <= stretch.end || index + 1 == stretches.len() {
                let excess = load - justified;
                let charge = excess * (self.price + 0.5 * self.stiffness * excess);
                return (stretch.at(justified) + charge, self.price + self.stiffness * excess);
            }
            index += 1;
        }
    }

    /// The marginal charge. No quote is less than this much per person.
    #[inline]
    pub fn slope(&self) -> f64 {
        self.slope
    }

    /// What `people` more would add to the smoothed penalty.
    #[inline]
    pub fn quote(&self, people: f64) -> f64 {
        if people == 0.0 { 0.0 } else { self.smoothed(self.load + people).0 - self.charge }
    }

    #[inline]
    pub fn book(&mut self, people: f64) {
        if people != 0.0 {
            self.set_load(self.load + people);
        }
    }

    pub fn set_load(&mut self, load: f64) {
        let (charge, slope) = self.smoothed(load);
        self.load = load;
        self.charge = charge;
        self.slope = slope;
    }

    /// Moves the price by the share `pace` of the way to the present marginal charge.
    pub fn adjust(&mut self, stiffness: f64, pace: f64) {
        self.stiffness = stiffness;
        self.price += pace * (self.smoothed(self.load).1 - self.price);
        self.set_load(self.load);
    }
}

impl RateStretch {
    const FREE: Self =
        Self { start: 0.0, end: 0.0, paid: 0.0, rate: 0.0, growth: 0.0, is_barred: false };

    #[inline]
    fn at(&self, load: f64) -> f64 {
        let people = load - self.start;
        self.paid + people * (self.rate + 0.5 * self.growth * people)
    }
}

/// The tariffs of all centers, for their people and for each measure.
#[derive(Clone)]
pub(crate) struct Tariffs {
    columns: usize,
    all: Vec<Tariff>,
}

impl Tariffs {
    pub fn new(choices: &Choices) -> Self {
        let mut all = Vec::new();
        for (center, prices) in choices.centers().zip(choices.column_prices()) {
            let curves = RateCurve::of_columns(choices, choices.measures, center);
            all.extend(
                curves.into_iter().zip(prices).map(|(curve, price)| Tariff::new(curve, price)),
            );
        }
        Self { columns: 1 + choices.measures.len(), all }
    }

    #[inline]
    fn of(&self, center: CenterId) -> &[Tariff] {
        &self.all[center.index() * self.columns..][..self.columns]
    }

    /// What `sign` times the `counts` would add at `center`.
    #[inline]
    pub fn quote(&self, center: CenterId, counts: &[f32], sign: f64) -> f64 {
        let columns = self.of(center).iter().zip(counts);
        columns.map(|(tariff, &count)| tariff.quote(sign * f64::from(count))).sum()
    }

    /// No quote is less than this, which is far quicker to find.
    #[inline]
    pub fn least_quote(&self, center: CenterId, counts: &[f32], sign: f64) -> f64 {
        let columns = self.of(center).iter().zip(counts);
        sign * columns.map(|(tariff, &count)| tariff.slope() * f64::from(count)).sum::<f64>()
    }

    #[inline]
    pub fn book(&mut self, center: CenterId, counts: &[f32], sign: f64) {
        let columns = self.all[center.index() * self.columns..].iter_mut().zip(counts);
        columns.for_each(|(tariff, &count)| tariff.book(sign * f64::from(count)));
    }

    /// Books only the `counts` that are given, each at its center.
    pub fn reset<'a>(&mut self, counts: impl Iterator<Item = (CenterId, &'a [f32])>) {
        let mut sums = vec![0.0; self.all.len()];
        for (center, counts) in counts {
            let sums = sums[center.index() * self.columns..].iter_mut();
            sums.zip(counts).for_each(|(sum, &count)| *sum += f64::from(count));
        }
        self.all.iter_mut().zip(sums).for_each(|(tariff, sum)| tariff.set_load(sum));
    }

    /// As [`Tariff::adjust`], with a stiffness for each column.
    pub fn adjust(&mut self, stiffness: impl Iterator<Item = f64> + Clone, pace: f64) {
        let tariffs = self.all.iter_mut().zip(stiffness.cycle());
        tariffs.for_each(|(tariff, stiffness)| tariff.adjust(stiffness, pace));
    }
}
