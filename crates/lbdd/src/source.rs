//! Where costs come from.

use std::fmt;
use std::sync::Arc;

use catchment_units::Cancelled;
use rayon::prelude::*;

use crate::batches::Batches;
use crate::{CenterId, Cost, DemandId, Error};

/// Answers questions about costs, from a matrix, a road network or anything else.
///
/// Costs are per person, from zero to [`Cost::MAX_TRIP`], and the same whenever they are asked.
///
/// ```
/// use catchment_lbdd::{CenterId, Cost, CostSource, DemandId};
///
/// /// Homes and schools along one street, by house number.
/// struct Street {
///     homes: Vec<i64>,
///     schools: Vec<i64>,
/// }
///
/// impl CostSource for Street {
///     fn demand_count(&self) -> usize {
///         self.homes.len()
///     }
///     fn center_count(&self) -> usize {
///         self.schools.len()
///     }
///     fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
///         let apart = |home: usize, school: usize| (self.homes[home] - self.schools[school]).abs();
///         pairs.iter().map(|(home, school)| Some(Cost::whole(apart(home.index(), school.index())))).collect()
///     }
/// }
///
/// let street = Street { homes: vec![1, 8], schools: vec![3, 9] };
/// assert_eq!(street.nearest().get(1)[0].center(), CenterId::new(1));
/// ```
pub trait CostSource: Sync {
    /// The number of demand points.
    fn demand_count(&self) -> usize;

    /// The number of centers.
    fn center_count(&self) -> usize;

    /// The cost of each pair, or `None` where it is forbidden.
    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>>;

    /// For each of `points`, the centers that [`Picker`] would keep if it were offered them all.
    /// Ties may fall either way, but not by chance.
    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        Shortlists::pick(question, points.len(), |list, picker| {
            let pairs: Vec<_> =
                CenterId::all(self.center_count()).map(|center| (points[list], center)).collect();
            for (&(_, center), cost) in pairs.iter().zip(self.costs(&pairs)) {
                if let Some(cost) = cost {
                    picker.offer(Offer::new(center, cost));
                }
            }
        })
    }

    /// For each center, the first that has the same cost from every point, which may be itself.
    /// Naming such twins is optional, and makes many centers at one spot quick to solve.
    fn twins(&self) -> Vec<CenterId> {
        CenterId::all(self.center_count()).collect()
    }

    /// Every offer of `point`, if the source holds them ready. Giving them is optional, and makes far
    /// more centers than points quick to solve.
    fn look_up(&self, _point: DemandId) -> Option<Vec<Offer>> {
        None
    }

    /// For each of `centers`, which must differ, gives `visit` the points that cost less there than
    /// their own `reach`. The order of a center's points is not left to chance.
    ///
    /// # Errors
    /// If `visit` cancels.
    fn within(&self, centers: &[CenterId], reach: &[Cost], visit: Visit) -> Result<(), Cancelled> {
        centers.par_iter().enumerate().try_for_each(|(place, &center)| {
            let pairs: Vec<_> = DemandId::all(reach.len()).map(|point| (point, center)).collect();
            let costs = DemandId::all(reach.len()).zip(self.costs(&pairs));
            let near = costs.filter_map(|(point, cost)| {
                cost.filter(|&cost| cost < reach[point.index()]).map(|cost| (point, cost))
            });
            visit(place, &near.collect::<Vec<_>>())
        })
    }

    /// For every point, its cheapest center when there are no prices.
    fn nearest(&self) -> Shortlists {
        let points: Vec<_> = DemandId::all(self.demand_count()).collect();
        self.cheapest(&Question::new(&vec![Cost::ZERO; self.center_count()], 1), &points)
    }

    /// As [`nearest`](Self::nearest), with ties as they fell in the runs that were stored before 0.4.
    fn nearest_as_stored(&self) -> Shortlists {
        self.nearest()
    }
}

/// Hears a center's place in a list, and its points with their costs. It is called from any thread.
pub type Visit<'a> = &'a (dyn Fn(usize, &[(DemandId, Cost)]) -> Result<(), Cancelled> + Sync);

/// "Under these prices, which are a point's few cheapest centers?"
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// What each center adds to its costs, or `None` to leave the center out.
    pub prices: Vec<Option<Cost>>,
    /// The most centers wanted per point: one or more.
    pub width: usize,
    /// Whether to leave out all but the centers that tie for cheapest.
    pub ties_only: bool,
    /// Pairs that cost more than this, before prices, are left out.
    pub max_cost: Option<Cost>,
    /// By point, a priced cost from which on offers are of no use. A source may leave those out.
    pub ceilings: Option<Arc<[Cost]>>,
}

impl Question {
    /// Asks for the `width` cheapest centers.
    pub fn new(prices: &[Cost], width: usize) -> Self {
        Self {
            prices: prices.iter().copied().map(Some).collect(),
            width: width.max(1),
            ties_only: false,
            max_cost: None,
            ceilings: None,
        }
    }

    /// Asks for every center that ties for cheapest.
    pub fn ties(prices: &[Cost]) -> Self {
        Self { ties_only: true, ..Self::new(prices, prices.len()) }
    }
}

/// A center, and what it costs one point before prices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Offer(u64);

impl Offer {
    const CENTER_BITS: u32 = 24;

    /// Pairs a center with its cost, which must be in the range that [`CostSource`] states.
    #[inline]
    pub fn new(center: CenterId, cost: Cost) -> Self {
        debug_assert!(center.index() >> Self::CENTER_BITS == 0 && cost.milli() >> 33 == 0);
        Self((cost.milli() as u64) << Self::CENTER_BITS | center.index() as u64)
    }

    /// The center.
    #[inline]
    pub fn center(self) -> CenterId {
        CenterId::new(self.0 as usize & ((1 << Self::CENTER_BITS) - 1))
    }

    /// The cost per person.
    #[inline]
    pub fn cost(self) -> Cost {
        Cost::from_milli((self.0 >> Self::CENTER_BITS) as i64)
    }

    /// Its cost plus the price of its center.
    #[inline]
    pub fn priced(self, prices: &[Cost]) -> Cost {
        self.cost() + prices[self.center().index()]
    }
}

impl fmt::Debug for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} at {}", self.center(), self.cost())
    }
}

/// Keeps those of one point's offers that answer a [`Question`], cheapest first. Of equal offers it
/// keeps the earlier.
#[derive(Debug)]
pub struct Picker<'a> {
    question: &'a Question,
    kept: Vec<(Cost, Offer)>,
}

impl<'a> Picker<'a> {
    pub(crate) fn new(question: &'a Question) -> Self {
        Self { question, kept: Vec::new() }
    }

    /// Appends what it has kept to `offers`, and is ready for the next point.
    #[inline]
    pub(crate) fn hand_over(&mut self, offers: &mut Vec<Offer>) {
        offers.extend(self.kept.iter().map(|kept| kept.1));
        self.kept.clear();
    }

    /// Keeps an offer that is known to answer the question, and to be no cheaper than the last.
    #[doc(hidden)]
    #[inline(always)]
    pub fn keep(&mut self, offer: Offer) {
        self.kept.push((Cost::ZERO, offer));
    }

    /// Considers a center. Offer each at most once.
    #[inline(always)]
    pub fn offer(&mut self, offer: Offer) {
        let Some(price) = self.question.prices[offer.center().index()] else { return };
        if self.question.max_cost.is_some_and(|most| offer.cost() > most) {
            return;
        }
        let priced = offer.cost() + price;
        if self.question.ties_only {
            match self.kept.first() {
                Some(best) if priced > best.0 => return,
                Some(best) if priced < best.0 => self.kept.clear(),
                _ => {}
            }
        }
        if self.kept.len() < self.question.width {
            self.kept.push((priced, offer));
        } else if self.kept.last().is_none_or(|last| last.0 <= priced) {
            return;
        }
        let mut place = self.kept.len() - 1;
        while place > 0 && self.kept[place - 1].0 > priced {
            self.kept[place] = self.kept[place - 1];
            place -= 1;
        }
        self.kept[place] = (priced, offer);
    }
}

/// A list of offers per point.
///
/// It is the answer to a [`Question`], and also a [`CostSource`] in which every pair that is not
/// listed is forbidden.
#[derive(Clone, Debug)]
pub struct Shortlists {
    lists: Batches<Offer>,
    centers: usize,
}

impl Shortlists {
    /// No lists yet, over `centers` centers.
    pub fn new(centers: usize) -> Self {
        Self { lists: Batches::default(), centers }
    }

    /// Adds the list of the next point. Name each center at most once.
    ///
    /// # Errors
    /// If a center or cost is out of range. The list is then not added.
    pub fn push(&mut self, costs: &[(CenterId, Cost)]) -> Result<(), Error> {
        for &(center, cost) in costs {
            Error::unless_trip(cost)?;
            if center.index() >= self.centers {
                return Err(Error::UnknownCenter(center));
            }
        }
        self.push_offers(costs.iter().map(|&(center, cost)| Offer::new(center, cost)));
        Ok(())
    }

    /// Adds the list of the next point.
    pub fn push_offers(&mut self, offers: impl IntoIterator<Item = Offer>) {
        self.lists.push(offers);
    }

    /// Answers `question` in parallel: `offer(i, picker)` makes the offers for list `i`.
    pub fn pick(
        question: &Question,
        count: usize,
        offer: impl Fn(usize, &mut Picker) + Sync,
    ) -> Self {
        let pick = |picker: &mut Picker, list: usize, offers: &mut Vec<Offer>| {
            offer(list, picker);
            picker.hand_over(offers);
        };
        Self::build(question.prices.len(), count, || Picker::new(question), pick)
    }

    /// `count` lists, made in parallel: `fill(scratch, i, offers)` appends those of list `i`.
    pub(crate) fn build<Scratch>(
        centers: usize,
        count: usize,
        scratch: impl Fn() -> Scratch + Sync,
        fill: impl Fn(&mut Scratch, usize, &mut Vec<Offer>) + Sync,
    ) -> Self {
        Self { lists: Batches::build(count, scratch, fill), centers }
    }

    /// `count` lists, made in parallel from the offers that `list` gives for each.
    pub(crate) fn from_fn<Offers: Iterator<Item = Offer>>(
        centers: usize,
        count: usize,
        list: impl Fn(usize) -> Offers + Sync,
    ) -> Self {
        Self::build(centers, count, || (), |(), index, offers| offers.extend(list(index)))
    }

    /// The lists with `change(list, offer)` in place of each offer.
    pub fn map(&self, change: impl Fn(usize, &Offer) -> Offer + Sync) -> Self {
        Self { lists: self.lists.map(change), centers: self.centers }
    }

    /// Gives the lists `numbers`, which are in order, the offers of those of `others`.
    #[doc(hidden)]
    pub fn replace(&mut self, numbers: &[usize], others: &Self) {
        self.lists.replace(numbers, &others.lists);
    }

    /// The first offer of each list.
    pub(crate) fn firsts(&self) -> Self {
        Self { lists: self.lists.firsts(), centers: self.centers }
    }

    /// Where runs of equal lists start.
    pub(crate) fn run_starts(&self) -> Vec<usize> {
        self.lists.run_starts()
    }

    pub(crate) fn offer_count(&self) -> usize {
        self.lists.item_count()
    }

    /// The offers in list `index`.
    #[inline]
    pub fn get(&self, index: usize) -> &[Offer] {
        self.lists.get(index)
    }

    /// The lists in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Offer]> {
        (0..self.lists.len()).map(|index| self.get(index))
    }

    pub(crate) fn cost(&self, list: usize, center: CenterId) -> Option<Cost> {
        self.get(list).iter().find(|offer| offer.center() == center).map(|offer| offer.cost())
    }
}

impl CostSource for Shortlists {
    fn demand_count(&self) -> usize {
        self.lists.len()
    }

    fn center_count(&self) -> usize {
        self.centers
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        pairs
            .par_iter()
            .with_min_len(4096)
            .map(|&(point, center)| self.cost(point.index(), center))
            .collect()
    }

    fn look_up(&self, point: DemandId) -> Option<Vec<Offer>> {
        Some(self.get(point.index()).to_vec())
    }

    fn within(&self, centers: &[CenterId], reach: &[Cost], visit: Visit) -> Result<(), Cancelled> {
        let mut columns = vec![None; self.centers];
        centers.iter().for_each(|center| columns[center.index()] = Some(Vec::new()));
        for ((point, offers), &reach) in DemandId::all(reach.len()).zip(self.iter()).zip(reach) {
            for offer in offers.iter().filter(|offer| offer.cost() < reach) {
                if let Some(column) = &mut columns[offer.center().index()] {
                    column.push((point, offer.cost()));
                }
            }
        }
        centers.par_iter().enumerate().try_for_each(|(place, center)| {
            visit(place, columns[center.index()].as_deref().unwrap_or_default())
        })
    }

    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        Self::pick(question, points.len(), |list, picker| {
            let offers = self.get(points[list].index());
            let (head, tail) = offers.split_at(rotation(points[list], offers.len()));
            tail.iter().chain(head).for_each(|&offer| picker.offer(offer));
        })
    }
}

/// Where among `count` offers a point starts. If all points started at the first, those with many
/// ties would all shortlist the same few centers.
#[inline]
pub(crate) fn rotation(point: DemandId, count: usize) -> usize {
    let scrambled = (point.index() as u32).wrapping_mul(0x9E37_79B9);
    ((u64::from(scrambled) * count as u64) >> 32) as usize
}
