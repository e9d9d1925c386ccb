//! Chooses among equally good plans.
//!
//! The optimal plans are exactly those that use only cheapest priced centers and keep each load
//! where its marginal costs enclose its price. That is a small problem of the same kind, over the
//! tied points, and its costs can be anything.

use rayon::prelude::*;

use crate::curve::Curve;
use crate::priced::solve_feasible;
use crate::splits::cancel_cycles;
use crate::{
    Allotment, Amount, Center, CenterId, Cost, CostSource, DemandId, Offer, Penalty, Problem,
    Question, Share, Shortlists,
};

/// A second cost per person for sending a point to a center, or to none. It is clamped to the
/// range from zero to [`Cost::MAX_TRIP`].
pub type Preference<'a> = &'a (dyn Fn(DemandId, Option<CenterId>) -> Cost + Sync);

/// Among the plans as good as `plan`, which must pass [`check`](crate::check), finds one that is
/// best by the first preference, then by the second, and so on. The prices stay.
///
/// ```
/// use catchment_lbdd::*;
///
/// let costs = CostMatrix::from_fn(2, 2, |_, _| Some(Cost::whole(7)))?;
/// let problem = Problem::new(vec![Amount::ONE; 2], vec![Center::new(Amount::ONE, Penalty::hard()); 2])?;
/// let same_number = |point: DemandId, center: Option<CenterId>| {
///     Cost::whole(i64::from(center != Some(CenterId::new(point.index()))))
/// };
/// let plan = break_ties(&problem, &costs, solve(&problem, &costs)?, &[&same_number]);
/// assert_eq!(plan.shares()[1].center, Some(CenterId::new(1)));
/// # Ok::<(), Error>(())
/// ```
pub fn break_ties(
    problem: &Problem,
    costs: &dyn CostSource,
    plan: Allotment,
    preferences: &[Preference],
) -> Allotment {
    break_ties_after(&[], problem, costs, plan, preferences)
}

/// As [`break_ties`], but first of all moves the fewest people from where the `earlier` shares had
/// them. Those are in order of point, and their costs are not read. People whom they do not cover
/// can go anywhere. A few more move if otherwise as many points as centers would be split.
pub fn break_ties_after(
    earlier: &[Share],
    problem: &Problem,
    costs: &dyn CostSource,
    plan: Allotment,
    preferences: &[Preference],
) -> Allotment {
    if earlier.is_empty() && preferences.is_empty() {
        return plan;
    }
    let centers = problem.centers().len();
    let (mut face, mut shares) = Face::of(problem, costs, &plan, earlier);
    if !earlier.is_empty() {
        face.narrow(|party, center| {
            Cost::whole(party.before.is_some_and(|was| was != center).into())
        });
    }
    for preference in preferences {
        face.narrow(|party, center| preference(party.point, center));
    }
    shares.append(&mut face.shares);
    shares.par_sort_by_key(|share| (share.demand, share.seat(centers)));
    shares.dedup_by(|next, kept| {
        let same = (next.demand, next.center) == (kept.demand, kept.center);
        kept.amount += if same { next.amount } else { Amount::ZERO };
        same
    });
    // Turning a cycle moves people, so after an earlier plan it is done only when it must be.
    let split =
        shares.chunk_by(|one, next| one.demand == next.demand).filter(|shares| shares.len() > 1);
    if earlier.is_empty() || split.count() >= centers {
        cancel_cycles(&mut shares, centers);
    }
    Allotment { shares, ..plan }
}

/// People of one point who were in one place.
#[derive(Clone, Copy)]
struct Party {
    point: DemandId,
    /// Their earlier center, or being unserved. Newcomers have neither.
    before: Option<Option<CenterId>>,
}

/// The choices that are left. The last center holds the unserved.
struct Face {
    parties: Vec<Party>,
    amounts: Vec<Amount>,
    options: Shortlists,
    /// The least and most that each center may take from these points.
    centers: Vec<Center>,
    /// One way to choose, once they have been narrowed.
    shares: Vec<Share>,
}

fn between((least, most): (Amount, Amount)) -> Center {
    Center::new(most, Penalty::hard()).with_min_load(least.max(Amount::ZERO))
}

impl Face {
    /// The tied points of `plan`, and the shares of the others.
    fn of(
        problem: &Problem,
        costs: &dyn CostSource,
        plan: &Allotment,
        earlier: &[Share],
    ) -> (Self, Vec<Share>) {
        let centers = problem.centers().len();
        let cheapest = costs.cheapest(&Question::ties(plan.prices()), &problem.points());
        let least = |share: &Share| {
            cheapest.get(share.demand.index()).first().map(|best| best.priced(plan.prices()))
        };
        let turned_away = plan
            .shares()
            .iter()
            .filter(|share| share.center.is_none() && share.amount > Amount::ZERO);
        let cutoff = turned_away.filter_map(least).min();

        let options = Shortlists::new(centers + 1);
        let mut face = Self {
            parties: Vec::new(),
            amounts: Vec::new(),
            options,
            centers: Vec::new(),
            shares: Vec::new(),
        };
        let mut settled = Vec::with_capacity(plan.shares().len());
        for shares in plan.by_point() {
            let point = shares[0].demand;
            let (offers, amount) = (cheapest.get(point.index()), problem.amounts()[point.index()]);
            let beyond_cutoff = cutoff.is_some_and(|cutoff| least(&shares[0]) > Some(cutoff));
            let unserved = (cutoff.is_some() && least(&shares[0]) == cutoff)
                .then(|| Offer::new(CenterId::new(centers), Cost::ZERO));
            if amount == Amount::ZERO
                || beyond_cutoff
                || offers.len() + usize::from(unserved.is_some()) < 2
            {
                settled.extend_from_slice(shares);
            } else {
                let earlier =
                    earlier[earlier.partition_point(|share| share.demand < point)..].iter();
                let parties = earlier
                    .take_while(|share| share.demand == point)
                    .map(|share| (Some(share.center), share.amount));
                let mut left = amount;
                for (before, people) in parties.chain([(None, amount)]) {
                    let people = people.min(left);
                    if people > Amount::ZERO {
                        left -= people;
                        face.parties.push(Party { point, before });
                        face.amounts.push(people);
                        face.options.push_offers(offers.iter().copied().chain(unserved));
                    }
                }
            }
        }

        let range = |(center, &price)| Curve::new(center).loads_at(price, problem.total());
        let mut ranges: Vec<_> = problem.centers().iter().zip(plan.prices()).map(range).collect();
        ranges.push((plan.unserved(), plan.unserved()));
        for share in &settled {
            let range = &mut ranges[share.seat(centers)];
            *range = (range.0 - share.amount, range.1 - share.amount);
        }
        face.centers = ranges.into_iter().map(between).collect();
        (face, settled)
    }

    /// Keeps only the choices that are best by `preference`.
    fn narrow(&mut self, preference: impl Fn(Party, Option<CenterId>) -> Cost + Sync) {
        let unserved = self.centers.len() - 1;
        let everything = Question::new(&vec![Cost::ZERO; self.centers.len()], self.centers.len());
        let rescored = Shortlists::pick(&everything, self.parties.len(), |list, picker| {
            for center in self.options.get(list).iter().map(|offer| offer.center()) {
                let score =
                    preference(self.parties[list], (center.index() != unserved).then_some(center));
                picker.offer(Offer::new(center, score.clamp(Cost::ZERO, Cost::MAX_TRIP)));
            }
        });
        let (shares, prices) = solve_feasible(&self.amounts, &self.centers, &rescored);
        let true_share = |share: &Share| {
            let offers = self.options.get(share.demand.index());
            let offer = offers
                .iter()
                .find(|offer| Some(offer.center()) == share.center)
                .expect("the tied points fit as they did");
            Share::at(self.parties[share.demand.index()].point, share.amount, *offer, unserved)
        };
        self.shares = shares.iter().map(true_share).collect();

        let mut options = Shortlists::new(self.centers.len());
        for (offers, scores) in self.options.iter().zip(rescored.iter()) {
            let least = scores.iter().map(|score| score.priced(&prices)).min();
            let best = scores.iter().filter(|score| Some(score.priced(&prices)) == least);
            options.push_offers(best.flat_map(|score| {
                offers.iter().copied().find(|offer| offer.center() == score.center())
            }));
        }
        self.options = options;
        for (center, &price) in self.centers.iter_mut().zip(&prices) {
            let (least, most) = Curve::new(center).loads_at(price, center.capacity);
            *center = between((least.max(center.min_load), most.max(center.min_load)));
        }
    }
}
