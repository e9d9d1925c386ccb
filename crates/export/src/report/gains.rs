//! Who gains and who loses by a choice of sites.

use std::collections::BTreeMap;

use catchment_model::{Run, Share};
use catchment_units::{Amount, DemandId, Total};

/// People by what happens to their trip. Those of a split point have its mean trip.
#[derive(Clone, Copy, Default)]
pub struct Gains {
    pub shorter: Amount,
    pub longer: Amount,
    pub newly_served: Amount,
    pub no_longer_served: Amount,
    /// By how much the shorter trips fall together, and the longer ones rise.
    pub fall: Total,
    pub rise: Total,
}

impl Gains {
    fn between(before: &[Share], after: &[Share]) -> Self {
        let tally = |shares: &[Share]| {
            let served = shares.iter().filter(|share| share.center.is_ok());
            served.fold((Amount::ZERO, Total::ZERO), |(people, travel), it| {
                (people + it.amount, travel + it.amount * it.cost)
            })
        };
        let ((was_served, was), (is_served, is)) = (tally(before), tally(after));
        let both = was_served.min(is_served);
        let mut gains = Self {
            newly_served: is_served - both,
            no_longer_served: was_served - both,
            ..Self::default()
        };
        if both > Amount::ZERO {
            let of_both = |travel: Total, people: Amount| {
                travel.micro() * i128::from(both.milli()) / i128::from(people.milli())
            };
            match of_both(is, is_served) - of_both(was, was_served) {
                rise @ 1.. => (gains.longer, gains.rise) = (both, Total::from_micro(rise)),
                0 => {}
                rise => (gains.shorter, gains.fall) = (both, Total::from_micro(-rise)),
            }
        }
        gains
    }

    fn add(&mut self, more: Self) {
        self.shorter += more.shorter;
        self.longer += more.longer;
        self.newly_served += more.newly_served;
        self.no_longer_served += more.no_longer_served;
        self.fall += more.fall;
        self.rise += more.rise;
    }

    pub fn winners(self) -> Amount {
        self.shorter + self.newly_served
    }

    pub fn losers(self) -> Amount {
        self.longer + self.no_longer_served
    }
}

/// The points at which anything changes from the earlier plan, if sites were chosen.
pub fn by_point(run: &Run) -> Vec<(DemandId, Gains)> {
    let Some(earlier) = run.earlier.as_ref().filter(|_| run.sites.is_some()) else {
        return Vec::new();
    };
    let mut rest = &run.chosen.shares[..];
    let points =
        earlier.plan.shares.chunk_by(|one, next| one.demand == next.demand).map(|before| {
            let point = before[0].demand;
            rest = &rest[rest.iter().take_while(|share| share.demand < point).count()..];
            (
                point,
                Gains::between(
                    before,
                    &rest[..rest.iter().take_while(|share| share.demand == point).count()],
                ),
            )
        });
    points.filter(|(_, gains)| gains.winners() + gains.losers() > Amount::ZERO).collect()
}

/// The gains of everyone, and those of each locality with the most affected first.
pub fn by_locality(run: &Run) -> (Gains, Vec<(&str, Gains)>) {
    let (mut all, mut localities) = (Gains::default(), BTreeMap::<&str, Gains>::new());
    for (point, gains) in by_point(run) {
        all.add(gains);
        let locality = run
            .street_list
            .streets_of_points
            .get(point.index())
            .map(|&street| run.street_list.locality(street));
        locality
            .filter(|name| !name.is_empty())
            .into_iter()
            .for_each(|name| localities.entry(name).or_default().add(gains));
    }
    let mut localities: Vec<_> = localities.into_iter().collect();
    localities.sort_by_key(|(_, gains)| -(gains.winners() + gains.losers()));
    (all, localities)
}
