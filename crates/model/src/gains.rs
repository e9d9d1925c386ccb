//! Who gains and who loses by a choice of sites.

use catchment_units::{Amount, DemandId, Total};

use crate::{Run, Share};

/// People by what happens to their trip. Those of a split point have its mean trip.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gains {
    /// Their trip is shorter.
    pub shorter: Amount,
    /// Their trip is longer.
    pub longer: Amount,
    /// They had no center, and have one.
    pub newly_served: Amount,
    /// They had a center, and have none.
    pub no_longer_served: Amount,
    /// By how much the shorter trips fall together.
    pub fall: Total,
    /// By how much the longer ones rise.
    pub rise: Total,
}

impl Gains {
    /// The points at which anything changes from the earlier plan, if sites were chosen.
    pub fn by_point(run: &Run) -> Vec<(DemandId, Self)> {
        let Some(earlier) = run.earlier.as_ref().filter(|_| run.sites.is_some()) else {
            return Vec::new();
        };
        let mut rest = &run.chosen.shares[..];
        let of_point = |before: &[Share]| {
            let point = before[0].demand;
            rest = &rest[rest.iter().take_while(|share| share.demand < point).count()..];
            let after = &rest[..rest.iter().take_while(|share| share.demand == point).count()];
            (point, Self::between(before, after))
        };
        let points = earlier.plan.shares.chunk_by(|one, next| one.demand == next.demand);
        let changes = |(_, gains): &(_, Self)| gains.winners() + gains.losers() > Amount::ZERO;
        points.map(of_point).filter(changes).collect()
    }

    fn between(before: &[Share], after: &[Share]) -> Self {
        let tally = |shares: &[Share]| {
            let served = shares.iter().filter(|share| share.center.is_ok());
            served.fold((Amount::ZERO, Total::ZERO), |(people, travel), it| {
                (people + it.amount, travel + it.amount * it.cost)
            })
        };
        let (was_served, was) = tally(before);
        let (is_served, is) = tally(after);
        let both = was_served.min(is_served);
        let mut gains = Self {
            newly_served: is_served - both,
            no_longer_served: was_served - both,
            ..Self::default()
        };
        if both == Amount::ZERO {
            return gains;
        }
        let of_both = |travel: Total, people: Amount| {
            travel.micro() * i128::from(both.milli()) / i128::from(people.milli())
        };
        let rise = of_both(is, is_served) - of_both(was, was_served);
        if rise > 0 {
            gains.longer = both;
            gains.rise = Total::from_micro(rise);
        } else if rise < 0 {
            gains.shorter = both;
            gains.fall = Total::from_micro(-rise);
        }
        gains
    }

    /// Those with a shorter trip, or a center at last.
    pub fn winners(self) -> Amount {
        self.shorter + self.newly_served
    }

    /// Those with a longer trip, or no center any more.
    pub fn losers(self) -> Amount {
        self.longer + self.no_longer_served
    }
}

impl std::ops::AddAssign for Gains {
    fn add_assign(&mut self, more: Self) {
        self.shorter += more.shorter;
        self.longer += more.longer;
        self.newly_served += more.newly_served;
        self.no_longer_served += more.no_longer_served;
        self.fall += more.fall;
        self.rise += more.rise;
    }
}
