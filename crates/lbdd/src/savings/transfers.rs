//! The transfers that filling one more place could use.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Allotment, Amount, CenterId, Cost, CostSource, DemandId, Offer, Question, Share};

/// How many centers are first asked for at each point, its own included.
const FIRST_WIDTH: usize = 3;

/// A point that could join a center.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Joiner {
    /// How much dearer that center is for each person, counting prices.
    pub extra: Cost,
    /// The point's place among the [`Movers`].
    pub mover: u32,
    /// Its first center in the optimum.
    pub home: u32,
}

/// The points that some transfer would move.
pub(super) struct Movers<'a> {
    /// The shares of each.
    pub seats: Vec<&'a [Share]>,
    /// For each center, the split points that could join it and the cheapest whole point of each other
    /// center, cheapest first. Each comes with the range of its `understudies`.
    pub into: Vec<Vec<(Joiner, Range<u32>)>>,
    /// The next cheapest points of the same two centers. One matters only once those before it have moved.
    pub understudies: Vec<Joiner>,
}

impl Movers<'_> {
    /// For each center, the fewest transfers of no extra cost that lead to it from one that `is_first`.
    pub fn depths(&self, is_first: impl Fn(usize) -> bool) -> Vec<u32> {
        let mut onward = vec![Vec::new(); self.into.len()];
        for (to, joiners) in self.into.iter().enumerate() {
            let free = joiners.iter().map(|it| it.0).take_while(|joiner| joiner.extra == Cost::ZERO);
            let seats = free.flat_map(|joiner| self.seats[joiner.mover as usize]);
            seats.for_each(|seat| onward[seat.seat(usize::MAX)].push(to));
        }
        let mut depths = vec![u32::MAX; onward.len()];
        let firsts = (0..onward.len()).filter(|&center| is_first(center));
        let mut due: VecDeque<(usize, u32)> = firsts.map(|center| (center, 0)).collect();
        while let Some((center, depth)) = due.pop_front() {
            if depth < depths[center] {
                depths[center] = depth;
                due.extend(onward[center].iter().map(|&next| (next, depth + 1)));
            }
        }
        depths
    }
}

/// By the center joined: the extra cost of each and the center left, cheapest first.
pub(super) type NewTransfers = Vec<Vec<(Cost, usize)>>;

/// People who could go to another center.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Transfer {
    /// How much dearer the other center is for each, counting prices.
    extra: Cost,
    point: DemandId,
    amount: Amount,
}

/// The cheapest transfers between each pair of centers.
pub(super) struct CheapestTransfers<'a> {
    optimum: &'a Allotment,
    /// Each point's shares with people at a center.
    seats: Vec<&'a [Share]>,
    /// For each point, the least extra cost of the centers that have not been looked at.
    rest_from: Vec<Cost>,
    /// Cheapest first, by the center left and the center joined.
    between: FxHashMap<(CenterId, CenterId), Vec<Transfer>>,
    /// The extra costs of split points, by the center joined. They are few, but may have many seats.
    of_split: FxHashMap<(CenterId, DemandId), Cost>,
}

impl<'a> CheapestTransfers<'a> {
    pub fn new(optimum: &'a Allotment) -> Self {
        let seated = |shares: &'a [Share]| {
            &shares[..shares
                .partition_point(|share| share.center.is_some() && share.amount > Amount::ZERO)]
        };
        let seats: Vec<_> = optimum.by_point().map(seated).collect();
        Self {
            optimum,
            rest_from: vec![Cost::MAX; seats.len()],
            seats,
            between: FxHashMap::default(),
            of_split: FxHashMap::default(),
        }
    }

    /// What the people of `point` pay, counting prices.
    fn paid(&self, point: DemandId) -> Cost {
        let offer = self.seats[point.index()].first().and_then(Share::offer);
        offer.map_or(Cost::ZERO, |offer| offer.priced(&self.optimum.prices))
    }

    pub fn add_nearest(&mut self, costs: &dyn CostSource) {
        let prices = &self.optimum.prices;
        let points: Vec<_> = DemandId::all(self.seats.len())
            .filter(|point| !self.seats[point.index()].is_empty())
            .collect();
        let lists = costs.cheapest(&Question::new(prices, FIRST_WIDTH), &points);
        for (&point, list) in points.iter().zip(lists.iter()) {
            let paid = self.paid(point);
            for offer in list {
                self.add(point, offer.center(), offer.priced(prices) - paid);
            }
            if let Some(last) = list.get(FIRST_WIDTH - 1) {
                self.rest_from[point.index()] = last.priced(prices) - paid;
            }
        }
    }

    /// Adds every transfer that gains once the prices fall by `drops`. Returns those that were new.
    pub fn add_attractive(&mut self, costs: &dyn CostSource, drops: &[Cost]) -> NewTransfers {
        let prices = &self.optimum.prices;
        let lowered: Vec<Cost> =
            prices.iter().zip(drops).map(|(&price, &drop)| price - drop).collect();
        let deepest = drops.iter().copied().max().unwrap_or_default();
        let mut doubtful: Vec<_> = DemandId::all(self.seats.len())
            .filter(|point| self.rest_from[point.index()] < deepest)
            .collect();
        let paid: Arc<[Cost]> =
            DemandId::all(self.seats.len()).map(|point| self.paid(point)).collect();
        let mut new = vec![Vec::new(); prices.len()];
        for width in [2 * FIRST_WIDTH, prices.len()] {
            if doubtful.is_empty() {
                break;
            }
            let question =
                Question { ceilings: Some(paid.clone()), ..Question::new(&lowered, width) };
            let lists = costs.cheapest(&question, &doubtful);
            let mut unfinished = Vec::new();
            for (&point, list) in doubtful.iter().zip(lists.iter()) {
                let paid = paid[point.index()];
                let gains = |offer: &&Offer| offer.priced(&lowered) < paid;
                let is_cut_short =
                    width < prices.len() && list.get(width - 1).filter(gains).is_some();
                let all = if is_cut_short { costs.look_up(point) } else { None };
                for offer in all.as_deref().unwrap_or(list).iter().filter(gains) {
                    let extra = offer.priced(prices) - paid;
                    if self.add(point, offer.center(), extra) {
                        let from = self.seats[point.index()][0].seat(usize::MAX);
                        new[offer.center().index()].push((extra, from));
                    }
                }
                unfinished.extend((is_cut_short && all.is_none()).then_some(point));
            }
            doubtful = unfinished;
        }
        new.iter_mut().for_each(|list| list.sort_unstable());
        new
    }

    /// Says whether the transfer is new, and among the cheapest of its pair.
    fn add(&mut self, point: DemandId, to: CenterId, extra: Cost) -> bool {
        let [seat] = self.seats[point.index()] else {
            return self.of_split.insert((to, point), extra).is_none();
        };
        let Some(from) = seat.center.filter(|&from| from != to) else { return false };
        let transfer = Transfer { extra, point, amount: seat.amount };
        let list = self.between.entry((from, to)).or_default();
        let Err(place) = list.binary_search(&transfer) else { return false };
        let cheaper = list.iter().take_while(|other| other.extra <= extra);
        if cheaper.map(|other| other.amount).sum::<Amount>() >= Amount::ONE {
            return false;
        }
        list.insert(place, transfer);
        let mut people = Amount::ZERO;
        list.retain(|kept| {
            people += kept.amount;
            people - kept.amount < Amount::ONE
        });
        true
    }

    pub fn movers(&self) -> Movers<'a> {
        let mut places = vec![None; self.seats.len()];
        let mut seats = Vec::new();
        let mut joiner = |point: DemandId, extra: Cost| {
            let own = self.seats[point.index()];
            let mover = *places[point.index()].get_or_insert_with(|| {
                seats.push(own);
                seats.len() as u32 - 1
            });
            Joiner { extra, mover, home: own[0].seat(usize::MAX) as u32 }
        };
        let mut into = vec![Vec::new(); self.optimum.prices.len()];
        let mut understudies = Vec::new();
        for (&(_, to), list) in &self.between {
            let mut joiners = list.iter().map(|it| joiner(it.point, it.extra));
            let (first, start) = (joiners.next(), understudies.len() as u32);
            understudies.extend(joiners);
            into[to.index()].extend(first.map(|it| (it, start..understudies.len() as u32)));
        }
        for (&(to, point), &extra) in &self.of_split {
            into[to.index()].push((joiner(point, extra), 0..0));
        }
        into.par_iter_mut().for_each(|list| list.sort_unstable_by_key(|it| it.0));
        Movers { seats, into, understudies }
    }
}
