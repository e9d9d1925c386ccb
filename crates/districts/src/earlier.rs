//! Which plan to take after a change.
//!
//! A search can always find some saving that the last one missed, and that is no reason to move
//! anyone. So a plan gets no credit for coming closer to the lower bound than the earlier plan was
//! to its own, and every move must pay for itself out of what is left.

use catchment_lbdd::{Amount, CenterId, Cost, Share, Total, lower_bound};

use crate::choices::Choices;
use crate::seating::{Score, Seating};

/// What a move must save, as a share of the mean trip.
const INERTIA: f64 = 0.05;
/// The same for a move that the change does not invite.
const RELUCTANCE: f64 = 1.0;

/// The plan that a search found before the problem was changed.
#[derive(Clone, Copy, Debug)]
pub struct EarlierPlan<'a> {
    pub(crate) shares: &'a [Share],
    pub(crate) is_unchanged: bool,
    excess_cost: Total,
    excess_unserved: Amount,
    /// By center. Empty if all are.
    is_inviting: &'a [bool],
}

impl<'a> EarlierPlan<'a> {
    /// The `shares` are as for [`break_ties_moving_fewest`](catchment_lbdd::break_ties_moving_fewest). They cost `excess_cost`
    /// more than the [`lower_bound`] for serving as many, and left `excess_unserved` more people
    /// unserved than the optimum, both as they were before the change.
    pub fn new(shares: &'a [Share], excess_cost: Total, excess_unserved: Amount) -> Self {
        Self { shares, is_unchanged: false, excess_cost, excess_unserved, is_inviting: &[] }
    }

    /// Names the centers that the change has made more attractive. A move to any other must save far
    /// more, since each block that moves for a small gain sets others moving to even out the loads.
    #[must_use]
    pub fn inviting(self, is_inviting: &'a [bool]) -> Self {
        Self { is_inviting, ..self }
    }

    /// Says that the problem is just as it was. The plan then stays, if it is within the limits.
    #[must_use]
    pub fn unchanged(self) -> Self {
        Self { is_unchanged: true, ..self }
    }
}

/// Ranks plans after a change.
pub(crate) struct ChangeRanking<'a> {
    earlier: EarlierPlan<'a>,
    /// The true costs.
    choices: &'a Choices<'a>,
    pub homes: &'a [Option<CenterId>],
    /// For each person who moves, by the center that they move to.
    charges: Vec<Cost>,
    least_charge: Cost,
}

impl<'a> ChangeRanking<'a> {
    pub fn new(
        earlier: EarlierPlan<'a>,
        choices: &'a Choices<'a>,
        homes: &'a [Option<CenterId>],
    ) -> Self {
        let served = choices.problem.total() - choices.optimum.unserved();
        let mean = choices.optimum.travel().to_f64() / served.to_f64();
        let charge = |center: usize| {
            let is_inviting = earlier.is_inviting.get(center) != Some(&false);
            let share = if is_inviting { INERTIA } else { RELUCTANCE };
            Cost::from_f64(mean * share).unwrap_or_default().max(Cost::from_milli(1))
        };
        let charges: Vec<Cost> = (0..choices.problem.centers().len()).map(charge).collect();
        let least_charge = charges.iter().copied().min().unwrap_or_default();
        Self { earlier, choices, homes, charges, least_charge }
    }

    /// For each person who goes to `center`, or to none.
    fn charge(&self, center: Option<CenterId>) -> Cost {
        center.map_or(self.least_charge, |center| self.charges[center.index()])
    }

    /// The choices with a charge on every move.
    pub fn charged(&self) -> Choices<'a> {
        self.choices.charged(|point, center| match self.homes[point] {
            Some(home) if home != center => self.charge(Some(center)),
            _ => Cost::ZERO,
        })
    }

    /// Less is better. People beyond those that the earlier plan left out count as a high cost, so
    /// that a sliver of a person is no reason to redraw a town.
    pub fn rank(&self, seating: &Seating) -> Score {
        self.rank_with(seating, Total::ZERO)
    }

    /// As [`Self::rank`], for a plan whose borders are charged so much more than the earlier one's.
    pub fn rank_with(&self, seating: &Seating, borders: Total) -> Score {
        let Choices { problem, optimum, lists, wall, .. } = self.choices;
        let score = Seating::new(self.choices, |point| seating.center(point)).score();
        let served = problem.total() - score.unserved;
        let is_measured = !self.choices.measures.is_empty();
        let bound = match is_measured {
            true => self.choices.least,
            false => lower_bound(problem, lists, optimum.prices(), served).unwrap_or_default(),
        };
        let unserved =
            (score.unserved - optimum.unserved() - self.earlier.excess_unserved).max(Amount::ZERO);
        let wall = Cost::from_f64(*wall).unwrap_or(Cost::MAX);
        let mut cost =
            (score.cost + borders - bound).max(self.earlier.excess_cost) + unserved * wall;
        for (point, home) in self.homes.iter().enumerate() {
            if home.is_some() && seating.center(point) != *home {
                cost += problem.amounts()[point] * self.charge(seating.center(point));
            }
        }
        // Nobody may be turned away to keep a band.
        Score { unserved: if is_measured { unserved } else { Amount::ZERO }, cost, ..score }
    }

    /// No plan ranks before this.
    pub fn best_possible(&self) -> Score {
        let stranded = self.homes.iter().enumerate().filter(|&(point, home)| {
            home.is_some_and(|home| self.choices.offer(point, home).is_none())
        });
        let forced: Amount = stranded.map(|(point, _)| self.choices.problem.amounts()[point]).sum();
        let cost = self.earlier.excess_cost + forced * self.charge(None);
        Score { cost, ..Score::default() }
    }
}
