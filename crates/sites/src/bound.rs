//! What any multipliers prove, in integers. It uses none of the search.
//!
//! Pay each person of point *i* the multiplier *u(i)* in advance, and let every open center earn
//! *u(i) − c(i,j)* for whomever it likes to take, less its penalty. A real plan takes each person
//! once, so it costs at least the advance, less the most that any allowed set of centers can earn.
//! That set is bounded in turn with prices on the counts and the knapsack. Floats only suggest
//! those prices, and any prices give a true bound.
//!
//! For a bound on the people served, trips are free and an unserved person costs 1.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use catchment_lbdd::{Amount, Center, CenterId, Cost, CostSource, DemandId, Penalty};
use catchment_units::Watch;

use crate::Error;
use crate::instance::{ANYWHERE, SiteInstance};
use crate::scope::Scope;
use crate::select::{Selection, Slate};

/// A multiplier counts millionths, so sums here count billionths.
pub(crate) const PER_THOUSANDTH: i64 = 1000;
const ONE: i64 = 1_000_000;
/// With this, no sum overflows.
const MOST_MULTIPLIER: i64 = 100_000_000_000_000_000;
const MOST_PRICE: f64 = 1e31;
/// Up to this many pairs, centers that earn too little to fill their minimum load are priced on
/// their whole columns. Beyond it, the rest of that load is taken to be free.
const PAIRS_TO_FILL: usize = 400_000_000;

/// What a bound is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BoundKind {
    Served,
    Cost,
}

/// No plan of `scope` serves more people. It is negative if none meets the minimum loads. With no
/// multipliers, it only counts the places and the people who can reach any.
pub(crate) fn most_served(
    instance: &SiteInstance,
    scope: &Scope,
    multipliers: &[i64],
    watch: Watch,
) -> Result<i64, Error> {
    let places = scope.site_variants.variants.iter().map(|it| Some(-i128::from(it.places) * 1000));
    let Some(places) = least_sum(scope, &places.collect::<Vec<_>>()) else { return Ok(-1) };
    let mut most = (-places / 1000).min(instance.reachable_people().into());
    if !multipliers.is_empty() {
        let multipliers = in_range(instance, multipliers, ONE)?;
        let values = values(instance, scope, BoundKind::Served, &multipliers, watch)?;
        let Some(sum) = least_sum(scope, &values) else { return Ok(-1) };
        let unserved = advance(instance, &multipliers) + sum;
        most = most.min((i128::from(instance.people) * 1_000_000 - unserved).div_euclid(1_000_000));
    }
    let most = most.max(-1) as i64;
    Ok(if most < 0 { most } else { most - most % instance.people_grain() })
}

/// No plan of `scope` that serves at least `served` people has a lower objective, in millionths.
pub(crate) fn least_cost(
    instance: &SiteInstance,
    scope: &Scope,
    served: i64,
    multipliers: &[i64],
    watch: Watch,
) -> Result<i128, Error> {
    least_cost_by(least_sum, instance, scope, served, multipliers, watch)?
        .ok_or(Error::WrongAnswer("no allowed choice serves that many people"))
}

/// The same by another [`least_sum`]. `None` if there is no such plan.
pub(crate) fn least_cost_by(
    least_sum: impl Fn(&Scope, &[Option<i128>]) -> Option<i128>,
    instance: &SiteInstance,
    scope: &Scope,
    served: i64,
    multipliers: &[i64],
    watch: Watch,
) -> Result<Option<i128>, Error> {
    if multipliers.is_empty() {
        return Ok(Some(0));
    }
    let multipliers = in_range(instance, multipliers, MOST_MULTIPLIER)?;
    let scope = scope.serving(served);
    let values = values(instance, &scope, BoundKind::Cost, &multipliers, watch)?;
    let Some(sum) = least_sum(&scope, &values) else { return Ok(None) };
    let highest = multipliers.iter().copied().fold(0, i64::max);
    let refund = i128::from(instance.people - served) * i128::from(highest);
    let bound = (advance(instance, &multipliers) + sum - refund).max(0);
    let grain = instance.cost_grain();
    let step = grain * i128::from(PER_THOUSANDTH);
    Ok(Some((bound + step - 1) / step * grain))
}

fn in_range(instance: &SiteInstance, multipliers: &[i64], most: i64) -> Result<Vec<i64>, Error> {
    if multipliers.len() != instance.amounts.len() {
        return Err(Error::WrongAnswer("the certificate is for another number of points"));
    }
    Ok(multipliers.iter().map(|multiplier| *multiplier.clamp(&-MOST_MULTIPLIER, &most)).collect())
}

fn advance(instance: &SiteInstance, multipliers: &[i64]) -> i128 {
    let points = instance.amounts.iter().zip(multipliers);
    points.map(|(amount, &multiplier)| i128::from(amount.milli()) * i128::from(multiplier)).sum()
}

/// For each variant its fixed cost less the most that it can earn, or `None` if it cannot open.
fn values(
    instance: &SiteInstance,
    scope: &Scope,
    aim: BoundKind,
    multipliers: &[i64],
    watch: Watch,
) -> Result<Vec<Option<i128>>, Error> {
    let site_variants = scope.site_variants;
    let earner = Earner { instance, aim, multipliers };
    let reach_of = |&multiplier: &i64| match aim {
        _ if multiplier <= 0 => Cost::ZERO,
        BoundKind::Served => ANYWHERE,
        BoundKind::Cost => Cost::from_milli((multiplier + PER_THOUSANDTH - 1) / PER_THOUSANDTH),
    };
    let reach: Vec<Cost> = multipliers.iter().map(reach_of).collect();
    let options: Vec<usize> =
        (0..site_variants.options.len()).filter(|&it| scope.allowed[it]).collect();
    let mut earnings = vec![Some(0); site_variants.variants.len()];
    let mut unfilled = Vec::new();
    for (&option, take) in options.iter().zip(earner.takes(&options, &reach, watch)?) {
        earnings[option] = take.earnings;
        if !take.is_filled {
            unfilled.push(option);
        }
    }
    if !unfilled.is_empty() && unfilled.len() * reach.len() <= PAIRS_TO_FILL {
        let takes = earner.takes(&unfilled, &vec![ANYWHERE; reach.len()], watch.part(1.0, 1.0))?;
        for (&option, take) in unfilled.iter().zip(takes) {
            earnings[option] = take.earnings.filter(|_| take.is_filled);
        }
    }
    let scale = if aim == BoundKind::Cost { i128::from(PER_THOUSANDTH) } else { 0 };
    let variants = site_variants.variants.iter().zip(earnings);
    Ok(variants.map(|(variant, earnings)| Some(variant.fixed * scale - earnings?)).collect())
}

struct Earner<'a> {
    instance: &'a SiteInstance<'a>,
    aim: BoundKind,
    multipliers: &'a [i64],
}

/// The best that a center can do with the points that it is offered.
struct Take {
    /// `None` if its minimum load is above its hard limit.
    earnings: Option<i128>,
    /// Whether the points were enough for its minimum load.
    is_filled: bool,
}

impl Earner<'_> {
    fn takes(&self, options: &[usize], reach: &[Cost], watch: Watch) -> Result<Vec<Take>, Error> {
        let option_at = |place: usize| &self.instance.site_variants.options[options[place]];
        let mut places: Vec<usize> = (0..options.len()).collect();
        places.sort_by_key(|&place| option_at(place).column);
        let sharing: Vec<&[usize]> =
            places.chunk_by(|&a, &b| option_at(a).column == option_at(b).column).collect();
        let columns: Vec<CenterId> = sharing.iter().map(|it| option_at(it[0]).column).collect();
        let takes: Vec<_> = options.iter().map(|_| OnceLock::new()).collect();
        let done = AtomicUsize::new(0);
        self.instance.costs.within(&columns, reach, &|column, points| {
            let mut gains: Vec<_> = points.iter().map(|&(it, cost)| self.gain(it, cost)).collect();
            for &place in sharing[column] {
                takes[place].get_or_init(|| self.take(&option_at(place).terms, &mut gains));
            }
            watch.reached(done.fetch_add(1, Ordering::Relaxed) as f64 / columns.len() as f64)
        })?;
        Ok(takes.into_iter().map(|it| it.into_inner().expect("every column is visited")).collect())
    }

    /// What each person of `point` earns a center, and how many they are.
    fn gain(&self, point: DemandId, cost: Cost) -> (i64, Amount) {
        let trip = if self.aim == BoundKind::Cost { cost.milli() * PER_THOUSANDTH } else { 0 };
        (self.multipliers[point.index()] - trip, self.instance.amounts[point.index()])
    }

    fn take(&self, terms: &Center, gains: &mut [(i64, Amount)]) -> Take {
        let without_penalty;
        let terms = if self.aim == BoundKind::Cost {
            terms
        } else {
            without_penalty = Center::new(terms.limit().unwrap_or(Amount::MAX), Penalty::hard())
                .with_min_load(terms.min_load);
            &without_penalty
        };
        let offered: Amount = gains.iter().map(|gain| gain.1).sum();
        if offered > terms.capacity || terms.min_load > Amount::ZERO {
            gains.sort_unstable_by_key(|gain| std::cmp::Reverse(gain.0));
        }
        let mut load = Amount::ZERO;
        let mut earned = 0;
        for &(gain, people) in gains.iter() {
            let taken = (worth_filling(terms, gain) - load).clamp(Amount::ZERO, people);
            load += taken;
            earned += i128::from(taken.milli()) * i128::from(gain);
        }
        let people = Amount::from_milli(self.instance.people);
        let penalty = terms.penalty_at(load.max(terms.min_load).min(people));
        let can_open = terms.limit().is_none_or(|limit| limit >= terms.min_load);
        Take {
            earnings: penalty
                .filter(|_| can_open)
                .map(|penalty| earned - penalty.micro() * i128::from(PER_THOUSANDTH)),
            is_filled: load >= terms.min_load,
        }
    }
}

/// The load up to which a person who earns `gain` is worth the penalty, or is needed.
fn worth_filling(terms: &Center, gain: i64) -> Amount {
    if gain <= 0 {
        return terms.min_load;
    }
    let step = terms.penalty.step().milli().saturating_mul(PER_THOUSANDTH);
    let mut overload = Amount::ZERO;
    loop {
        let stretch = terms.penalty.stretch(overload);
        let margin =
            stretch.rate.map_or(0, |rate| gain - rate.milli().saturating_mul(PER_THOUSANDTH));
        match stretch.until {
            _ if margin <= 0 => break,
            Some(until) if step == 0 => overload = until,
            Some(_) => {
                overload = Amount::whole((margin - 1) / step + 1).min(Amount::MAX);
                break;
            }
            None => return Amount::MAX,
        }
    }
    (terms.capacity + overload).max(terms.min_load)
}

/// The best of `scope` by `values`, taken as floats. `None` if there is no plan.
pub(crate) fn rough_selection(scope: &Scope, values: &[Option<i128>]) -> Option<Selection> {
    let rough: Vec<f64> =
        values.iter().map(|it| it.map_or(f64::INFINITY, |it| it as f64)).collect();
    Selection::new(scope, &Slate::new(scope, &scope.allowed), &rough, None)
}

/// No plan of `scope` has a lower sum of `values`. `None` if there is no plan.
fn least_sum(scope: &Scope, values: &[Option<i128>]) -> Option<i128> {
    let selection = rough_selection(scope, values)?;
    let whole = |price: f64| price.clamp(-MOST_PRICE, MOST_PRICE) as i128;
    let prices = selection.class_prices().map(whole);
    // The knapsack is priced as a whole, since the price of one unit may be under a billionth.
    let room = scope.knapsack.as_ref().map_or(0, |knapsack| i128::from(knapsack.room));
    let size = room.abs().max(1);
    let room_price = whole(selection.weight_price * size as f64);
    let weighed =
        |weight: i128| room_price / size * weight + (room_price % size * weight).div_euclid(size);

    let mut sum = 0;
    for variants in &scope.site_variants.sites {
        let priced = variants.iter().filter(|&&it| scope.allowed[it]).filter_map(|&it| {
            Some(
                values[it]? + prices[scope.classes[it] as usize] + weighed(scope.weight(it).into()),
            )
        });
        sum += priced.min()?;
    }
    let [_, per_count, per_closing] = prices;
    let count = if per_count > 0 { scope.counted.end() } else { scope.counted.start() };
    Some(sum - per_count * *count as i128 - per_closing * scope.closings as i128 - weighed(room))
}
