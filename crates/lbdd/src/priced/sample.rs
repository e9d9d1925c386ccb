//! Smaller problems with nearly the same prices.

use crate::{Amount, DemandId};

/// Points with people, which together stand for all the demand.
pub(super) struct Sample {
    pub points: Vec<DemandId>,
    pub amounts: Vec<Amount>,
    pub total: Amount,
}

impl Sample {
    pub fn of(amounts: &[Amount]) -> Self {
        let total = amounts.iter().copied().sum();
        if amounts.iter().all(|&amount| amount > Amount::ZERO) {
            let points = DemandId::all(amounts.len()).collect();
            return Self { points, amounts: amounts.to_vec(), total };
        }
        let inhabited = DemandId::all(amounts.len())
            .zip(amounts.iter().copied())
            .filter(|point| point.1 > Amount::ZERO);
        let mut lists = (Vec::with_capacity(amounts.len()), Vec::with_capacity(amounts.len()));
        lists.extend(inhabited);
        let (points, kept) = lists;
        Self { points, amounts: kept, total }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// One point, drawn by amount, stands for each four in a row. Where neighbours in the list are
    /// neighbours on the ground, only the groups on a border add any error.
    pub fn quarter(&self) -> Self {
        let mut random = fastrand::Rng::with_seed(self.len() as u64);
        let groups = self.points.chunks(4).zip(self.amounts.chunks(4)).map(|(points, amounts)| {
            let sum: Amount = amounts.iter().copied().sum();
            let mut left = random.i64(0..sum.milli());
            let passed = amounts.iter().filter(|amount| {
                left -= amount.milli();
                left >= 0
            });
            (points[passed.count()], sum)
        });
        let (points, amounts) = groups.unzip();
        Self { points, amounts, total: self.total }
    }

    /// The points that one of the [`quarter`](Self::quarter) stands for.
    pub fn stood_for(&self, point: usize) -> std::ops::Range<usize> {
        4 * point..self.len().min(4 * point + 4)
    }

    /// The whole people in a typical point: finer stairs of a rising penalty would be wasted on it.
    pub fn grain(&self) -> i64 {
        (self.total.milli() / 1000 / self.len().max(1) as i64).max(1)
    }
}
