//! Penalties with their corners rounded off, so that single moves can pass people along a chain.
//!
//! This is the method of multipliers. A center charges its price for a load near the one that the
//! price justifies, and the charge rises or falls with the stiffness as the load strays. Between
//! sweeps the price follows the charge. So a full center takes people in, grows dearer, and sheds
//! others elsewhere, where the true penalty would have refused the first move.

use catchment_lbdd::{Amount, Center};

/// Loads over which the marginal penalty is constant or grows evenly.
#[derive(Clone, Copy)]
struct RateStretch {
    start: f64,
    end: f64,
    /// The penalty at `start`, its rate there, and the growth of that rate per person.
    paid: f64,
    rate: f64,
    growth: f64,
}

#[derive(Clone)]
pub(crate) struct Tariff {
    stretches: Vec<RateStretch>,
    pub has_limit: bool,
    price: f64,
    load: f64,
    stiffness: f64,
    /// The smoothed penalty at `load`, and its slope.
    charge: f64,
    slope: f64,
}

impl Tariff {
    /// Each person beyond a hard limit or short of a minimum load costs `breach`.
    pub fn new(center: &Center, price: f64, breach: f64) -> Self {
        let mut stretches: Vec<RateStretch> = Vec::new();
        let mut extend = |end: f64, rate: f64, growth: f64| {
            let (start, paid) = stretches.last().map_or((0.0, 0.0), |it| (it.end, it.at(it.end)));
            if end > start {
                stretches.push(RateStretch { start, end, paid, rate, growth });
            }
        };
        extend(center.min_load.to_f64(), -breach, 0.0);
        extend(center.capacity.to_f64(), 0.0, 0.0);
        let step = center.penalty.step().to_f64();
        let mut overload = Some((center.min_load - center.capacity).max(Amount::ZERO));
        while let Some(from) = overload {
            let stretch = center.penalty.stretch(from);
            overload = stretch.until.filter(|_| step == 0.0 && stretch.rate.is_some());
            let end = overload.map_or(f64::INFINITY, |until| (center.capacity + until).to_f64());
            extend(end, stretch.rate.map_or(breach, |rate| rate.to_f64()), step);
        }
        let has_limit = center.limit().is_some();
        Self { stretches, has_limit, price, load: 0.0, stiffness: 1.0, charge: 0.0, slope: 0.0 }
    }

    /// The smoothed penalty at `load`, up to a constant, and its slope.
    #[inline]
    fn smoothed(&self, load: f64) -> (f64, f64) {
        let mut index = 0;
        loop {
            let stretch = &self.stretches[index];
            let pull = self.price - stretch.rate + self.stiffness * (load - stretch.start);
            let beyond = pull / (self.stiffness + stretch.growth);
            let justified = stretch.start + if index == 0 { beyond } else { beyond.max(0.0) };
            if justified <= stretch.end || index + 1 == self.stretches.len() {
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
        self.load = load;
        let (new_charge, new_slope) = self.smoothed(load);
        self.charge = new_charge;
        self.slope = new_slope;
    }

    /// Moves the price by the share `pace` of the way to the present marginal charge.
    pub fn adjust(&mut self, stiffness: f64, pace: f64) {
        self.stiffness = stiffness;
        self.price += pace * (self.smoothed(self.load).1 - self.price);
        self.set_load(self.load);
    }
}

impl RateStretch {
    #[inline]
    fn at(&self, load: f64) -> f64 {
        let people = load - self.start;
        self.paid + people * (self.rate + 0.5 * self.growth * people)
    }
}
