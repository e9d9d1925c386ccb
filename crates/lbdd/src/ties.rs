//! Chooses among equally good plans.
//!
//! The optimal plans are exactly those that use only cheapest priced centers and keep each load
//! where its marginal costs enclose its price. That is a small problem of the same kind, over the
//! tied points, and its costs can be anything.

use rayon::prelude::*;

use crate::curve::Curve;
use crate::priced::seat_everyone;
use crate::splits::{cancel_cycles, insert_in_order, join_alike};
use crate::twins::Twins;
use crate::{
    Allotment, Amount, Center, CenterId, Cost, CostSource, DemandId, Offer, Penalty, Problem,
    Question, Share, Shortlists, Total,
};

/// The score of a move, in thousandths. Losing a place scores one.
const MOVE: i64 = 1_000_000;
/// For how many points at once both ways of counting moves are tried, which doubles the work for each.
const MOST_DOUBTS: usize = 8;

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

/// As [`break_ties`], but first of all keeps the most people where the `earlier` shares had them, at
/// a center or unserved. Those are in order of point, and their costs are not read. People whom they
/// do not cover can go anywhere. A few more change if otherwise as many points as centers would be split.
pub fn break_ties_after(
    earlier: &[Share],
    problem: &Problem,
    costs: &dyn CostSource,
    mut plan: Allotment,
    preferences: &[Preference],
) -> Allotment {
    if earlier.is_empty() && preferences.is_empty() {
        return plan;
    }
    let centers = problem.centers().len();
    let mut shares = rayon::scope(|_| {
        let mut face = OptimalFace::of(problem, costs, &plan, earlier);
        if !earlier.is_empty() {
            face.narrow(|cohort, center| {
                Cost::whole((!cohort.is_new && cohort.before != center).into())
            });
        }
        face.choose(preferences);
        face.in_place_of(std::mem::take(&mut plan.shares))
    });
    let split = || shares.chunk_by(|one, next| one.demand == next.demand).filter(|it| it.len() > 1);
    if shares.len() >= problem.amounts().len() + centers && split().count() >= centers {
        cancel_cycles(&mut shares, centers);
    }
    Allotment { shares, ..plan }
}

/// As [`break_ties`], but first of all moves the fewest people from where the `earlier` shares had
/// them, and then takes a place from the fewest. Gaining or losing a place is no move.
///
/// The shares are in order of point, and their costs are not read. A center past the last stands for
/// one that has closed. People whom they do not cover can go anywhere. Since nobody is moved to
/// make a point whole, there may be as many split points as centers, or more.
pub fn break_ties_moving_fewest(
    earlier: &[Share],
    problem: &Problem,
    costs: &dyn CostSource,
    plan: Allotment,
    preferences: &[Preference],
) -> Allotment {
    if earlier.is_empty() {
        return break_ties(problem, costs, plan, preferences);
    }
    let seated: Vec<Share> = earlier.iter().filter(|it| it.center.is_some()).copied().collect();
    let face = rayon::scope(|_| {
        OptimalFace::of(problem, costs, &plan, &seated).fewest_moves(preferences, &mut Vec::new()).1
    });
    Allotment { shares: face.in_place_of(plan.shares), ..plan }
}

/// People of one point who were in one place.
#[derive(Clone, Copy)]
struct Cohort {
    point: DemandId,
    /// Their earlier center, if they had one.
    before: Option<CenterId>,
    /// Whether the earlier plan says nothing of them.
    is_new: bool,
}

/// How to count a point that has both people who lose a place and people who gain one. They could
/// be the same people, so the fewer of the two are moves.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CountAsMoves {
    Losses,
    Gains,
}

/// The choices that are left. The last center holds the unserved.
#[derive(Clone)]
struct OptimalFace {
    cohorts: Vec<Cohort>,
    amounts: Vec<Amount>,
    options: Shortlists,
    /// The least and most that each center may take from these points.
    centers: Vec<Center>,
    /// One way to choose, once they have been narrowed. Its points are the cohorts.
    shares: Vec<Share>,
}

fn between((least, most): (Amount, Amount)) -> Center {
    Center::new(most, Penalty::hard()).with_min_load(least.max(Amount::ZERO))
}

/// Every center that ties for each point's cheapest.
fn all_cheapest(problem: &Problem, costs: &dyn CostSource, prices: &[Cost]) -> Shortlists {
    let twins = Twins::find(costs, |one, other| prices[one] == prices[other]);
    let leaders = twins.cheapest(&Question::ties(prices), &problem.points());
    if twins.is_empty() {
        return leaders;
    }
    Shortlists::from_fn(prices.len(), leaders.demand_count(), |point| {
        leaders.get(point).iter().flat_map(|&offer| twins.with_followers(offer))
    })
}

/// The people of the tied points by their `earlier` place, and how many each cohort has.
fn cohorts(
    amounts: &[Amount],
    is_tied: &[bool],
    mut earlier: &[Share],
) -> (Vec<Cohort>, Vec<Amount>) {
    let count = is_tied.iter().filter(|&&is_tied| is_tied).count();
    let (mut cohorts, mut sizes) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for (point, &amount) in DemandId::all(amounts.len()).zip(amounts) {
        if !is_tied[point.index()] {
            continue;
        }
        earlier = &earlier[earlier.iter().take_while(|share| share.demand < point).count()..];
        let mut left = amount;
        let mut add = |before, is_new, people: Amount| {
            if people.min(left) > Amount::ZERO {
                cohorts.push(Cohort { point, before, is_new });
                sizes.push(people.min(left));
                left -= people.min(left);
            }
        };
        let own = earlier.iter().take_while(|share| share.demand == point);
        own.for_each(|share| add(share.center, false, share.amount));
        add(None, true, amount);
    }
    (cohorts, sizes)
}

impl OptimalFace {
    /// The tied points of `plan`.
    fn of(problem: &Problem, costs: &dyn CostSource, plan: &Allotment, earlier: &[Share]) -> Self {
        let centers = problem.centers().len();
        let cheapest = all_cheapest(problem, costs, plan.prices());
        let least = |point: DemandId| {
            cheapest.get(point.index()).first().map(|best| best.priced(plan.prices()))
        };
        let turned_away =
            plan.shares().iter().filter(|it| it.center.is_none() && it.amount > Amount::ZERO);
        let cutoff = turned_away.filter_map(|share| least(share.demand)).min();
        let is_at_cutoff = |point| cutoff.is_some() && least(point) == cutoff;

        let has_choice = |(point, &amount): (usize, &Amount)| {
            let point = DemandId::new(point);
            let choices = cheapest.get(point.index()).len() + usize::from(is_at_cutoff(point));
            (choices > 1) & (amount > Amount::ZERO) && (cutoff.is_none() || least(point) <= cutoff)
        };
        let points = problem.amounts().par_iter().with_min_len(4096).enumerate();
        let is_tied: Vec<bool> = points.map(has_choice).collect();
        let settled = || {
            let mut settled = vec![Amount::ZERO; centers + 1];
            for share in plan.shares().iter().filter(|share| !is_tied[share.demand.index()]) {
                settled[share.seat(centers)] += share.amount;
            }
            settled
        };
        let ((cohorts, amounts), settled) =
            rayon::join(|| cohorts(problem.amounts(), &is_tied, earlier), settled);
        let add_options = |(): &mut (), cohort: usize, options: &mut Vec<Offer>| {
            let Cohort { point, .. } = cohorts[cohort];
            options.extend_from_slice(cheapest.get(point.index()));
            if is_at_cutoff(point) {
                options.push(Offer::new(CenterId::new(centers), Cost::ZERO));
            }
        };
        let options = Shortlists::build(centers + 1, cohorts.len(), || (), add_options);

        let range = |(center, &price)| Curve::new(center).loads_at(price, problem.total());
        let ranges = problem.centers().iter().zip(plan.prices()).map(range);
        let ranges = ranges.chain([plan.unserved()].map(|unserved| (unserved, unserved)));
        let left = |((least, most), settled)| between((least - settled, most - settled));
        let centers = ranges.zip(settled).map(left).collect();
        Self { cohorts, amounts, options, centers, shares: Vec::new() }
    }

    /// The shares of a plan, with the chosen ones in place of those of the tied points.
    fn in_place_of(self, mut shares: Vec<Share>) -> Vec<Share> {
        let Self { cohorts, shares: mut chosen, .. } = self;
        let all = chosen.par_iter_mut().with_min_len(4096);
        all.for_each(|share| share.demand = cohorts[share.demand.index()].point);
        let (mut read, mut kept, mut further) = (0, 0, Vec::new());
        let mut chosen = chosen.chunk_by(|one, next| one.demand == next.demand).peekable();
        while let Some(&(mut share)) = shares.get(read) {
            read += 1;
            if let Some(own) = chosen.next_if(|own| own[0].demand == share.demand) {
                read += shares[read..].iter().take_while(|it| it.demand == share.demand).count();
                share = own[0];
                if own.len() > 1 {
                    let mut several = own.to_vec();
                    join_alike(&mut several);
                    share = several[0];
                    further.extend(&several[1..]);
                }
            }
            shares[kept] = share;
            kept += 1;
        }
        shares.truncate(kept);
        insert_in_order(&mut shares, &further);
        shares
    }

    /// Settles on one way to choose, by each preference in turn.
    fn choose(&mut self, preferences: &[Preference]) {
        if let Some((last, others)) = preferences.split_last() {
            for preference in others {
                self.narrow(|cohort, center| preference(cohort.point, center));
            }
            self.seat_by(|cohort, center| last(cohort.point, center));
        }
        // Within a cohort all people are alike, so turning these cycles changes no score.
        cancel_cycles(&mut self.shares, self.centers.len() - 1);
    }

    /// Chooses among the ways that move the fewest, and returns their score.
    ///
    /// Scores are per cohort, which misses the moves of a point that loses one place and gains
    /// another. Where that happens, both ways to count them are tried.
    fn fewest_moves(
        &self,
        preferences: &[Preference],
        counted: &mut Vec<(DemandId, CountAsMoves)>,
    ) -> (Total, Self) {
        let mut face = self.clone();
        let score = face.narrow(|cohort, center| {
            let counts = |way| counted.contains(&(cohort.point, way));
            let had = cohort.before;
            let is_move = match (had, center) {
                (Some(had), Some(center)) => had != center,
                (Some(_), None) => counts(CountAsMoves::Losses),
                (None, Some(_)) => counts(CountAsMoves::Gains),
                (None, None) => false,
            };
            let is_displaced = had.is_some() && had != center;
            Cost::from_milli(MOVE * i64::from(is_move) + i64::from(is_displaced))
        });
        face.choose(preferences);
        let open =
            face.points_that_lose_and_gain().find(|&point| counted.iter().all(|it| it.0 != point));
        let Some(point) = open.filter(|_| counted.len() < MOST_DOUBTS) else {
            return (score, face);
        };
        let mut counting = |way| {
            counted.push((point, way));
            let found = self.fewest_moves(preferences, counted);
            counted.pop();
            found
        };
        let by_losses = counting(CountAsMoves::Losses);
        if by_losses.0 == score {
            return by_losses;
        }
        std::cmp::min_by_key(by_losses, counting(CountAsMoves::Gains), |found| found.0)
    }

    fn points_that_lose_and_gain(&self) -> impl Iterator<Item = DemandId> {
        let cohort = |share: &Share| self.cohorts[share.demand.index()];
        let by_point =
            self.shares.chunk_by(move |one, next| cohort(one).point == cohort(next).point);
        let does_both = move |shares: &&[Share]| {
            let any = |seats| {
                shares.iter().any(|it| (cohort(it).before.is_some(), it.center.is_some()) == seats)
            };
            any((true, false)) && any((false, true))
        };
        by_point.filter(does_both).map(move |shares| cohort(&shares[0]).point)
    }

    /// Takes one way to choose that is best by `preference`. Returns the score of each option, and
    /// the prices that prove it.
    fn seat_by(
        &mut self,
        preference: impl Fn(Cohort, Option<CenterId>) -> Cost + Sync,
    ) -> (Shortlists, Vec<Cost>) {
        let unserved = self.centers.len() - 1;
        let scores = self.options.map(|cohort, offer| {
            let center = Some(offer.center()).filter(|center| center.index() != unserved);
            let score = preference(self.cohorts[cohort], center);
            Offer::new(offer.center(), score.clamp(Cost::ZERO, Cost::MAX_TRIP))
        });
        let (mut shares, prices) = seat_everyone(&self.amounts, &self.centers, &scores);
        shares.par_iter_mut().with_min_len(4096).for_each(|share| {
            let mut offers = self.options.get(share.demand.index()).iter();
            let offer = offers.find(|offer| Some(offer.center()) == share.center);
            let offer = offer.expect("the tied points fit as they did");
            *share = Share::at(share.demand, share.amount, *offer, unserved);
        });
        self.shares = shares;
        (scores, prices)
    }

    /// Keeps only the choices that are best by `preference`, and returns their score.
    fn narrow(&mut self, preference: impl Fn(Cohort, Option<CenterId>) -> Cost + Sync) -> Total {
        let (scores, prices) = self.seat_by(preference);
        let (unserved, prices) = (self.centers.len() - 1, &prices);
        self.options = Shortlists::from_fn(self.centers.len(), self.cohorts.len(), |cohort| {
            let least = scores.get(cohort).iter().map(|score| score.priced(prices)).min();
            let options = self.options.get(cohort).iter().zip(scores.get(cohort));
            options.filter(move |it| Some(it.1.priced(prices)) == least).map(|it| *it.0)
        });
        for (center, &price) in self.centers.iter_mut().zip(prices) {
            let (least, most) = Curve::new(center).loads_at(price, center.capacity);
            *center = between((least.max(center.min_load), most.max(center.min_load)));
        }
        let score = |share: &Share| {
            let score = scores.cost(share.demand.index(), CenterId::new(share.seat(unserved)));
            share.amount * score.unwrap_or_default()
        };
        self.shares.iter().map(score).sum()
    }
}
