//! The search of [`labels`](crate::labels) for its usual case: a few centers, and no limit on cost.
//!
//! Each node then has a fixed number of labels. An origin that this cannot answer for is left to the
//! general search.

use std::sync::{Mutex, PoisonError};

use catchment_lbdd::{CenterId, Cost, DemandId, Offer, Question, Shortlists};

use crate::blocks::search_core;
use crate::keys::{CENTER, CENTER_BITS, Key, NO_KEY, Ranking, unpriced};
use crate::link::LONGEST;
use crate::{Trips, labels};

const MOST_SURCHARGE: u64 = 1 << 42;

/// `None` unless the question is of the usual kind.
pub(crate) fn cheapest(
    trips: &Trips,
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
        (surcharges[center], last) = (Some(sum), price);
    }
    (sum < MOST_SURCHARGE && prices.len() < CENTER as usize).then_some(surcharges)
}

fn search<const WIDTH: usize>(
    trips: &Trips,
    question: &Question,
    surcharges: &[Option<u64>],
    points: &[DemandId],
) -> Shortlists {
    let roads = &*trips.roads;
    let (mut rankings, needed) = rayon::join(
        || search_core::<WIDTH>(roads, surcharges),
        || trips.needed(points.iter().copied()),
    );
    for (node, &needed) in needed.iter().enumerate().skip(roads.core_len()) {
        let exits = if needed { roads.exits.get(node) } else { &[] };
        rankings.push(Ranking::by_way_of(exits.iter().copied(), &rankings));
    }
    let unanswered = Mutex::new(Vec::new());
    let lists = Shortlists::pick(question, points.len(), |list, picker| {
        let Ranking(keys) = Ranking::by_way_of(trips.departures(points[list]), &rankings);
        let ties = |key: Key| key >> CENTER_BITS == keys[0] >> CENTER_BITS;
        let is_wanted = |&&key: &&Key| key < NO_KEY && (!question.ties_only || ties(key));
        let found = keys.iter().take_while(is_wanted).count();
        let costs = keys.map(|key| unpriced(key, surcharges) >> CENTER_BITS);
        // There may be more ties, or a trip that is too long may hide one that is not.
        let may_lack_some = found == WIDTH && WIDTH < question.width;
        if may_lack_some || costs[..found].iter().any(|&cost| cost > LONGEST.into()) {
            return unanswered.lock().unwrap_or_else(PoisonError::into_inner).push(list);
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
    let others: Vec<_> = unanswered.iter().map(|&list| points[list]).collect();
    let others = labels::cheapest(trips, question, &others);
    Shortlists::pick(question, points.len(), |list, picker| {
        let offers = unanswered.binary_search(&list).map_or(lists.get(list), |it| others.get(it));
        offers.iter().for_each(|&offer| picker.keep(offer));
    })
}
