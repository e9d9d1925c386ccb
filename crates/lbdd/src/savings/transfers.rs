//! The transfers that filling one more place could use.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::movers::{Joiner, Movers};
use crate::{Allotment, Amount, CenterId, Cost, CostSource, DemandId, Offer, Question, Share};

/// How many centers are first asked for at each point, its own included.
const FIRST_WIDTH: usize = 3;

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

/// The cheapest transfers from one center to another, up to one person's worth.
#[derive(Clone, Default)]
struct Cheapest {
    list: SmallVec<[Transfer; 2]>,
    is_full: bool,
}

impl Cheapest {
    /// Says whether the transfer is new, and among them.
    #[inline]
    fn add(&mut self, transfer: Transfer) -> bool {
        if self.is_full && self.list[self.list.len() - 1].extra <= transfer.extra {
            return false;
        }
        let Err(place) = self.list.binary_search(&transfer) else { return false };
        self.list.insert(place, transfer);
        let mut people = Amount::ZERO;
        self.list.retain(|kept| {
            people += kept.amount;
            people - kept.amount < Amount::ONE
        });
        self.is_full = people >= Amount::ONE;
        true
    }
}

/// The cheapest transfers between each pair of centers.
pub(super) struct CheapestTransfers<'a> {
    optimum: &'a Allotment,
    /// Each point's shares with people at a center.
    seats: Vec<&'a [Share]>,
    /// For each point, the least extra cost of the centers that have not been looked at.
    rest_from: Vec<Cost>,
    /// By the center left, and then by the center joined.
    between: Vec<FxHashMap<CenterId, Cheapest>>,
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
            between: vec![FxHashMap::default(); optimum.prices.len()],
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
            if let Some(last) = list.get(FIRST_WIDTH - 1) {
                self.rest_from[point.index()] = last.priced(prices) - self.paid(point);
            }
            // With these, no seat of a point is ever dearer than its first, which a new transfer is judged by.
            let seats = Some(self.seats[point.index()]).filter(|seats| seats.len() > 1);
            let centers = seats.into_iter().flatten().filter_map(|seat| seat.center);
            self.of_split.extend(centers.map(|center| ((center, point), Cost::ZERO)));
        }
        self.add(&points, |place| lists.get(place).iter().copied(), None);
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
            let gains = |place: usize, offer: &Offer| {
                offer.priced(&lowered) < paid[doubtful[place].index()]
            };
            let is_cut_short = |place: usize| {
                width < prices.len()
                    && lists.get(place).get(width - 1).is_some_and(|it| gains(place, it))
            };
            let can_look_up = costs.look_up(doubtful[0]).is_some();
            let offers = |place: usize| {
                let all = is_cut_short(place).then(|| costs.look_up(doubtful[place])).flatten();
                let listed = if all.is_some() { &[][..] } else { lists.get(place) };
                let offers = all.into_iter().flatten().chain(listed.iter().copied());
                offers.filter(move |offer| gains(place, offer))
            };
            self.add(&doubtful, offers, Some(&mut new));
            let unfinished = (0..doubtful.len()).filter(|&it| !can_look_up && is_cut_short(it));
            doubtful = unfinished.map(|place| doubtful[place]).collect();
        }
        new.par_iter_mut().for_each(|list| list.sort_unstable());
        new
    }

    /// Adds the `offers` for each place in `points`. Those that are kept and were not known go to `new`.
    fn add<Offers: Iterator<Item = Offer>>(
        &mut self,
        points: &[DemandId],
        offers: impl Fn(usize) -> Offers + Sync,
        new: Option<&mut NewTransfers>,
    ) {
        let prices = &self.optimum.prices;
        let mut whole = vec![Vec::new(); prices.len()];
        let mut of_splits = Vec::new();
        for (place, &point) in points.iter().enumerate() {
            let seats = self.seats[point.index()];
            let from = seats[0].seat(usize::MAX);
            if seats.len() == 1 {
                whole[from].push(place);
                continue;
            }
            for offer in offers(place) {
                let extra = offer.priced(prices) - self.paid(point);
                let is_new = self.of_split.insert((offer.center(), point), extra).is_none();
                of_splits.extend(is_new.then_some((offer.center(), extra, from)));
            }
        }
        let (seats, tells) = (&self.seats, new.is_some());
        let of_center =
            |(from, (to, places)): (usize, (&mut FxHashMap<_, Cheapest>, Vec<usize>))| {
                let mut added = Vec::new();
                for place in places {
                    let (point, seat) = (points[place], seats[points[place].index()][0]);
                    for offer in offers(place).filter(|offer| offer.center().index() != from) {
                        let extra = offer.priced(prices) - seat.cost - prices[from];
                        let transfer = Transfer { extra, point, amount: seat.amount };
                        let is_new = to.entry(offer.center()).or_default().add(transfer);
                        added.extend((is_new && tells).then_some((offer.center(), extra, from)));
                    }
                }
                added
            };
        let added: Vec<_> =
            self.between.par_iter_mut().zip(whole).enumerate().map(of_center).collect();
        if let Some(new) = new {
            let all = added.into_iter().flatten().chain(of_splits);
            all.for_each(|(to, extra, from)| new[to.index()].push((extra, from)));
        }
    }

    pub fn movers(&self) -> Movers {
        let mut movers = Movers { into: vec![Vec::new(); self.between.len()], ..Movers::default() };
        let of_centers: Vec<_> = self.between.par_iter().map(alike_points).collect();
        for (home, (amounts, joins)) in of_centers.into_iter().enumerate() {
            let first = movers.seats.len() as u32;
            movers.seats.extend(amounts.into_iter().map(|amount| smallvec![(home, amount)]));
            for to_one in joins.chunk_by(|one, next| one.0 == next.0) {
                let mut joiners =
                    to_one.iter().map(|&(_, extra, mover)| Joiner { extra, mover: first + mover });
                let (cheapest, start) = (joiners.next(), movers.understudies.len() as u32);
                movers.understudies.extend(joiners);
                let understudies = start..movers.understudies.len() as u32;
                movers.into[to_one[0].0.index()].extend(cheapest.map(|it| (it, understudies)));
            }
        }
        let mut splits = FxHashMap::default();
        for (&(to, point), &extra) in &self.of_split {
            let own = self.seats[point.index()];
            let mover = *splits.entry(point).or_insert_with(|| {
                movers.seats.push(own.iter().map(|it| (it.seat(usize::MAX), it.amount)).collect());
                movers.seats.len() as u32 - 1
            });
            movers.into[to.index()].push((Joiner { extra, mover }, 0..0));
        }
        movers.into.par_iter_mut().for_each(|list| list.sort_unstable_by_key(|it| it.0));
        movers
    }
}

/// Takes the points of one center that have the same transfers as one mover, as neighbours on a road
/// often do. Returns the people of each, and in order each center joined, extra cost and mover.
fn alike_points(to: &FxHashMap<CenterId, Cheapest>) -> (Vec<Amount>, Vec<(CenterId, Cost, u32)>) {
    let mut all: Vec<_> =
        to.iter().flat_map(|(&to, it)| it.list.iter().map(move |&it| (to, it))).collect();
    all.sort_unstable_by_key(|(to, transfer)| (transfer.point, *to));
    let mut points: Vec<_> = all.chunk_by(|one, next| one.1.point == next.1.point).collect();
    let way = |(to, transfer): &(CenterId, Transfer)| (*to, transfer.extra);
    points.sort_unstable_by(|one, other| one.iter().map(way).cmp(other.iter().map(way)));
    let (mut amounts, mut joins) = (Vec::new(), Vec::new());
    for alike in points.chunk_by(|one, next| one.iter().map(way).eq(next.iter().map(way))) {
        joins.extend(alike[0].iter().map(way).map(|(to, extra)| (to, extra, amounts.len() as u32)));
        amounts.push(alike.iter().map(|point| point[0].1.amount).sum());
    }
    joins.sort_unstable();
    (amounts, joins)
}
