//! The search of [`labels`](crate::labels) for its usual case: a few centers, and no limit on cost.
//!
//! Each node then has a fixed number of labels. An origin that this cannot answer for is left to the
//! general search.

use std::sync::{Mutex, PoisonError};

use catchment_lbdd::{CenterId, Cost, DemandId, Offer, Question, Shortlists};
use rayon::prelude::*;

use crate::blocks::search_core;
use crate::keys::{CENTER, CENTER_BITS, Key, NO_KEY, Ranking, unpriced};
use crate::link::LONGEST;
use crate::{OriginCosts, Roads, labels, within};

const MOST_SURCHARGE: u64 = 1 << 42;

/// `None` unless the question is of the usual kind.
pub(crate) fn cheapest(
    trips: &OriginCosts,
    question: &Question,
    points: &[DemandId],
) -> Option<Shortlists> {
    let is_limited = question.max_cost.is_some_and(|most| most.milli() < LONGEST.into());
    let surcharges = surcharges(&question.prices).filter(|_| !is_limited)?;
    let search = match question.width {
        1 => search::<1>,
        2 => search::<2>,
        3 => search::<3>,
        4 => search::<4>,
        _ if question.ties_only => search::<4>,
        5..=8 => search::<8>,
        _ => return None,
    };
    Some(search(trips, question, &surcharges, points))
}

/// The prices from zero up, with any gap that no trip can bridge made just that wide.
fn surcharges(prices: &[Option<Cost>]) -> Option<Vec<Option<u64>>> {
    let open = prices.iter().enumerate().filter_map(|(center, price)| Some(((*price)?, center)));
    let mut open: Vec<(Cost, usize)> = open.collect();
    open.sort_unstable();
    let (mut surcharges, mut last, mut sum) = (vec![None; prices.len()], open.first()?.0, 0);
    for (price, center) in open {
        sum += price.milli().abs_diff(last.milli()).min(u64::from(LONGEST) + 1);
        surcharges[center] = Some(sum);
        last = price;
    }
    (sum < MOST_SURCHARGE && prices.len() < CENTER as usize).then_some(surcharges)
}

fn search<const WIDTH: usize>(
    trips: &OriginCosts,
    question: &Question,
    surcharges: &[Option<u64>],
    points: &[DemandId],
) -> Shortlists {
    let roads = &*trips.roads;
    let (mut rankings, needed) = rayon::join(
        || search_core::<WIDTH>(roads, surcharges),
        || trips.needed(points.iter().copied()),
    );
    add_eliminated(&mut rankings, roads, &needed);
    let unanswered = Mutex::new(Vec::new());
    let mut lists = Shortlists::pick(question, points.len(), |list, picker| {
        let Ranking(keys) =
            Ranking::by_way_of(trips.departures(points[list]), |node| &rankings[node]);
        let ties = |key: Key| key >> CENTER_BITS == keys[0] >> CENTER_BITS;
        let is_wanted = |&&key: &&Key| key < NO_KEY && (!question.ties_only || ties(key));
        let found = keys.iter().take_while(is_wanted).count();
        let costs = keys.map(|key| unpriced(key, surcharges) >> CENTER_BITS);
        // There may be more ties, or a trip that is too long may hide one that is not.
        let may_lack_some = found == WIDTH && WIDTH < question.width;
        if may_lack_some || costs[..found].iter().any(|&cost| cost > LONGEST.into()) {
            let best = Cost::from_milli(costs[0] as i64)
                + question.prices[(keys[0] & CENTER) as usize].unwrap_or_default();
            let is_bounded = question.ties_only && costs[0] <= LONGEST.into();
            let ceiling = if is_bounded { best + Cost::from_milli(1) } else { Cost::MAX };
            return unanswered.lock().unwrap_or_else(PoisonError::into_inner).push((list, ceiling));
        }
        for (key, cost) in keys.into_iter().zip(costs).take(found.min(question.width)) {
            let center = CenterId::new((key & CENTER) as usize);
            picker.keep(Offer::new(center, Cost::from_milli(cost as i64)));
        }
    });
    drop(rankings);
    let mut unanswered = unanswered.into_inner().unwrap_or_else(PoisonError::into_inner);
    if unanswered.is_empty() {
        return lists;
    }
    unanswered.sort_unstable();
    let mut ceilings = vec![Cost::ZERO; trips.origins.len()];
    unanswered.iter().for_each(|&(list, ceiling)| ceilings[points[list].index()] = ceiling);
    let mut question = question.clone();
    question.ceilings = Some(ceilings.into());
    let (places, others): (Vec<_>, Vec<_>) =
        unanswered.iter().map(|it| (it.0, points[it.0])).unzip();
    let answers = within::under_ceilings(trips, &question, &others);
    lists.replace(&places, &answers.unwrap_or_else(|| labels::cheapest(trips, &question, &others)));
    lists
}

/// Extends the `rankings` of the core to the other nodes, as far as they are `needed`.
fn add_eliminated<const WIDTH: usize>(
    rankings: &mut Vec<Ranking<WIDTH>>,
    roads: &Roads,
    needed: &[bool],
) {
    let empty = rayon::iter::repeat_n(Ranking::EMPTY, needed.len() - rankings.len());
    rankings.par_extend(empty.with_min_len(1 << 16));
    let (core, mut rest) = rankings.split_at_mut(roads.core_len());
    let stretch = |&length: &usize| {
        (needed.len() - rest.len(), rest.split_off_mut(..length).unwrap_or_default())
    };
    let stretches: Vec<_> = roads.stretches.iter().map(stretch).collect();
    stretches.into_par_iter().for_each(|(first, own)| {
        for node in (first..first + own.len()).filter(|&node| needed[node]) {
            let ranking_at = |exit: usize| {
                let (list, start) =
                    std::hint::select_unpredictable(exit < first, (&*core, 0), (&*own, first));
                &list[exit - start]
            };
            own[node - first] =
                Ranking::by_way_of(roads.exits.get(node).iter().copied(), ranking_at);
        }
    });
}

#[cfg(test)]
mod tests {
    use catchment_lbdd::CostSource;

    use super::*;
    use crate::Link;

    #[test]
    fn stretches_change_no_answer() {
        let mut random = fastrand::Rng::with_seed(1);
        let near = |from: u32| (from, (from + random.u32(..20)) % 600, random.u32(..50));
        let mut arcs: Vec<_> = (0..1500).map(|arc| arc % 600).map(near).collect();
        arcs.extend(arcs.clone()[..1000].iter().map(|&(from, to, cost)| (to, from, cost)));
        let arrivals: Vec<_> = (0..30).map(|it| vec![Link { node: 20 * it, cost: 0 }]).collect();
        let [whole, divided] = [1000, 4].map(|shortest| {
            let roads = Roads::in_stretches(600, arcs.iter().copied(), &arrivals, shortest);
            roads.trips(600, |node| [Link { node: node as u32, cost: 0 }])
        });
        assert!(whole.roads.stretches.len() == 1 && divided.roads.stretches.len() > 4);
        let prices: Vec<_> = (0..30).map(|_| Cost::from_milli(random.i64(0..90))).collect();
        for step in [1, 17] {
            let points: Vec<_> = DemandId::all(600).step_by(step).collect();
            let ask = |trips: &OriginCosts| trips.cheapest(&Question::new(&prices, 3), &points);
            assert!(ask(&whole).iter().eq(ask(&divided).iter()));
        }
        assert!(whole.nearest().iter().eq(divided.nearest().iter()));
    }
}
