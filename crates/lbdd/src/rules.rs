//! Planning rules that only change costs, so that the optimum and its proof stay exact.

use std::collections::BTreeMap;
use std::sync::Arc;

use catchment_units::Cancelled;
use rustc_hash::FxHashMap;

use crate::{CenterId, Cost, CostSource, DemandId, Error, Offer, Question, Shortlists, Visit};

/// Limits on who may go where, a charge for changing center, and one for riding a bus.
///
/// ```
/// use catchment_lbdd::*;
///
/// let costs = CostMatrix::from_fn(1, 3, |_, center| Some(Cost::whole(10 * center.index() as i64)))?;
/// let mut rules = Rules::default();
/// rules.bar(DemandId::new(0), CenterId::new(0));
/// rules.limit_cost(Cost::whole(15));
/// let ruled = rules.apply(&costs)?;
/// assert_eq!(ruled.nearest().get(0), [Offer::new(CenterId::new(1), Cost::whole(10))]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Rules {
    max_cost: Option<Cost>,
    move_cost: Cost,
    current: Vec<Option<CenterId>>,
    also_current: FxHashMap<DemandId, Vec<CenterId>>,
    pinned: FxHashMap<DemandId, CenterId>,
    /// Sorted.
    barred: FxHashMap<DemandId, Vec<CenterId>>,
    bus_cost: Cost,
    /// The centers that each point can walk to, if buses are charged for.
    walks: Option<Arc<Shortlists>>,
}

impl Rules {
    /// As a current center, it stands for one that has closed, whose people pay for a move wherever
    /// they go.
    pub const CLOSED: CenterId = CenterId::new(u32::MAX as usize);

    /// Forbids every trip that costs more than `most`, not counting a move charge.
    pub fn limit_cost(&mut self, most: Cost) {
        self.max_cost = Some(most);
    }

    /// The limit on trips, if there is one.
    pub fn max_cost(&self) -> Option<Cost> {
        self.max_cost
    }

    /// Charges `move_cost` for each person sent to another center than their `current` one, which
    /// is listed by point. Points with no current center go anywhere for free.
    pub fn charge_moves(&mut self, current: Vec<Option<CenterId>>, move_cost: Cost) {
        self.current = current;
        self.move_cost = move_cost;
    }

    /// Lets `point` go to `center` at no charge too, as where today's zones overlap.
    pub fn also_current(&mut self, point: DemandId, center: CenterId) {
        self.also_current.entry(point).or_default().push(center);
    }

    /// Charges `bus_cost` for each person sent to a center that is not among their `walks`.
    pub fn charge_buses(&mut self, walks: Arc<Shortlists>, bus_cost: Cost) {
        self.walks = (bus_cost > Cost::ZERO).then_some(walks);
        self.bus_cost = bus_cost;
    }

    /// Lets `point` go to `center` only.
    pub fn pin(&mut self, point: DemandId, center: CenterId) {
        self.pinned.insert(point, center);
    }

    /// Keeps `point` from `center`, even if it is pinned there.
    pub fn bar(&mut self, point: DemandId, center: CenterId) {
        let barred = self.barred.entry(point).or_default();
        if let Err(place) = barred.binary_search(&center) {
            barred.insert(place, center);
        }
    }

    /// Whether a pair whose trip costs `travel` is allowed.
    pub fn allows(&self, point: DemandId, center: CenterId, travel: Cost) -> bool {
        self.max_cost.is_none_or(|most| travel <= most)
            && self.pinned.get(&point).is_none_or(|&pinned| pinned == center)
            && self.barred(point).binary_search(&center).is_err()
    }

    /// The part of a pair's ruled cost that is not travel.
    pub fn charges(&self, point: DemandId, center: CenterId) -> Cost {
        let walks = self.walks.as_ref().map(|walks| walks.get(point.index()));
        let is_bused = walks.is_some_and(|walks| walks.iter().all(|walk| walk.center() != center));
        self.move_charge(point, center) + if is_bused { self.bus_cost } else { Cost::ZERO }
    }

    /// The part of those that is for changing center.
    pub fn move_charge(&self, point: DemandId, center: CenterId) -> Cost {
        let is_a_move = self.current(point).is_some_and(|current| current != center)
            && self.also_current.get(&point).is_none_or(|others| !others.contains(&center));
        if is_a_move { self.move_cost } else { Cost::ZERO }
    }

    /// The costs of `source` under these rules.
    ///
    /// # Errors
    /// If a rule names a point or center that `source` lacks, or the charges are out of range.
    pub fn apply<'a>(&'a self, source: &'a dyn CostSource) -> Result<Ruled<'a>, Error> {
        Error::unless_trip(self.move_cost)?;
        Error::unless_trip(self.move_cost + self.bus_cost)?;
        if let Some(walks) = &self.walks {
            Error::unless_equal("lists of walks", source.demand_count(), walks.iter().len())?;
        }
        if !self.current.is_empty() {
            Error::unless_equal("current centers", source.demand_count(), self.current.len())?;
        }
        let last_point =
            self.pinned.keys().chain(self.barred.keys()).chain(self.also_current.keys()).max();
        if let Some(&point) = last_point.filter(|point| point.index() >= source.demand_count()) {
            return Err(Error::UnknownDemand(point));
        }
        let last_center = self
            .pinned
            .values()
            .chain(self.barred.values().chain(self.also_current.values()).flatten())
            .chain(self.current.iter().flatten().filter(|&&center| center != Self::CLOSED))
            .max();
        if let Some(&center) = last_center.filter(|center| center.index() >= source.center_count())
        {
            return Err(Error::UnknownCenter(center));
        }

        let is_plain = self.pinned.is_empty()
            && self.walks.is_none()
            && (self.move_cost == Cost::ZERO || self.current.iter().all(Option::is_none));
        let favoured = (!is_plain).then(|| self.favoured_trips(source));
        Ok(Ruled { rules: self, source, favoured })
    }

    /// Each point's trips to the centers that it is pinned to, or that spare it a charge.
    fn favoured_trips(&self, source: &dyn CostSource) -> Shortlists {
        let mut pairs = Vec::new();
        let mut centers = Vec::new();
        for point in DemandId::all(source.demand_count()) {
            centers.extend(self.pinned.get(&point).copied().or(self.current(point)));
            let walks = self.walks.iter().flat_map(|walks| walks.get(point.index()));
            let others = self.also_current.get(&point).into_iter().flatten().copied();
            for center in others.chain(walks.map(|walk| walk.center())) {
                centers.extend((!centers.contains(&center)).then_some(center));
            }
            pairs.extend(centers.drain(..).filter(|&it| it != Self::CLOSED).map(|it| (point, it)));
        }
        let mut trips = pairs.iter().zip(source.costs(&pairs)).peekable();
        let mut lists = Shortlists::new(source.center_count());
        for point in DemandId::all(source.demand_count()) {
            let own = std::iter::from_fn(|| trips.next_if(|trip| trip.0.0 == point));
            lists.push_offers(own.filter_map(|(pair, travel)| Some(Offer::new(pair.1, travel?))));
        }
        lists
    }

    fn current(&self, point: DemandId) -> Option<CenterId> {
        self.current.get(point.index()).copied().flatten().filter(|_| self.move_cost > Cost::ZERO)
    }

    fn barred(&self, point: DemandId) -> &[CenterId] {
        self.barred.get(&point).map_or(&[], Vec::as_slice)
    }

    fn cost(&self, point: DemandId, center: CenterId, travel: Cost) -> Option<Cost> {
        self.allows(point, center, travel).then(|| travel + self.charges(point, center))
    }
}

/// Costs under [`Rules`].
pub struct Ruled<'a> {
    rules: &'a Rules,
    source: &'a dyn CostSource,
    /// The trips that no price may hide. `None` if nobody is pinned or charged.
    favoured: Option<Shortlists>,
}

impl CostSource for Ruled<'_> {
    fn demand_count(&self) -> usize {
        self.source.demand_count()
    }

    fn center_count(&self) -> usize {
        self.source.center_count()
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        let travel = self.source.costs(pairs).into_iter().zip(pairs);
        travel.map(|(travel, &(point, center))| self.rules.cost(point, center, travel?)).collect()
    }

    fn look_up(&self, point: DemandId) -> Option<Vec<Offer>> {
        let ruled = |offer: Offer| {
            Some(Offer::new(offer.center(), self.rules.cost(point, offer.center(), offer.cost())?))
        };
        Some(self.source.look_up(point)?.into_iter().filter_map(ruled).collect())
    }

    fn within(&self, centers: &[CenterId], reach: &[Cost], visit: Visit) -> Result<(), Cancelled> {
        let too_far = self.rules.max_cost.map(|most| most + Cost::from_milli(1));
        let travel: Vec<Cost> = reach.iter().map(|&it| it.min(too_far.unwrap_or(it))).collect();
        if self.favoured.is_none() && self.rules.barred.is_empty() {
            return self.source.within(centers, &travel, visit);
        }
        self.source.within(centers, &travel, &|place, points| {
            let ruled = points.iter().filter_map(|&(point, travel)| {
                let cost = self.rules.cost(point, centers[place], travel)?;
                (cost < reach[point.index()]).then_some((point, cost))
            });
            visit(place, &ruled.collect::<Vec<_>>())
        })
    }

    fn twins(&self) -> Vec<CenterId> {
        let Rules { pinned, barred, current, also_current, move_cost, .. } = self.rules;
        let charged = current
            .iter()
            .flatten()
            .chain(also_current.values().flatten())
            .filter(|&&center| *move_cost > Cost::ZERO && center != Rules::CLOSED);
        let mut is_named = vec![self.rules.walks.is_some(); self.center_count()];
        let named = pinned.values().chain(barred.values().flatten()).chain(charged);
        named.for_each(|center| is_named[center.index()] = true);
        let mut firsts = vec![None; is_named.len()];
        let twin = |(center, first): (CenterId, CenterId)| match is_named[center.index()] {
            true => center,
            false => *firsts[first.index()].get_or_insert(center),
        };
        CenterId::all(is_named.len()).zip(self.source.twins()).map(twin).collect()
    }

    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        let max_cost = [question.max_cost, self.rules.max_cost].into_iter().flatten().min();
        let plain = Question { max_cost, ..question.clone() };
        if self.favoured.is_none() && self.rules.barred.is_empty() {
            return self.source.cheapest(&plain, points);
        }
        let mut answers = Vec::new();
        let mut places = vec![(0, 0); points.len()];
        for ((barred, charged), members) in self.groups(question, points) {
            let mut asked = plain.clone();
            barred.iter().for_each(|center| asked.prices[center.index()] = None);
            if let Some(most) = question.max_cost {
                let for_a_move = if charged { self.rules.move_cost } else { Cost::ZERO };
                asked.max_cost = asked.max_cost.min(Some(most - for_a_move - self.rules.bus_cost));
            }
            for (list, &member) in members.iter().enumerate() {
                places[member] = (answers.len(), list);
            }
            answers.push(self.source.cheapest(
                &asked,
                &members.iter().map(|&member| points[member]).collect::<Vec<_>>(),
            ));
        }
        Shortlists::pick(question, points.len(), |list, picker| {
            let (point, (answer, place)) = (points[list], places[list]);
            let favoured = self.favoured.as_ref().map_or(&[][..], |lists| lists.get(point.index()));
            let others = answers[answer].get(place).iter().filter(|it| !favoured.contains(it));
            for offer in favoured.iter().chain(others) {
                if let Some(cost) = self.rules.cost(point, offer.center(), offer.cost()) {
                    picker.offer(Offer::new(offer.center(), cost));
                }
            }
        })
    }
}

impl Ruled<'_> {
    /// Places in `points`, grouped so that one question serves each group: the same centers are
    /// barred, and a move charge eats into the question's limit for all or for none.
    fn groups(
        &self,
        question: &Question,
        points: &[DemandId],
    ) -> BTreeMap<(&[CenterId], bool), Vec<usize>> {
        let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (place, &point) in points.iter().enumerate() {
            let charged = question.max_cost.is_some() && self.rules.current(point).is_some();
            groups.entry((self.rules.barred(point), charged)).or_default().push(place);
        }
        groups
    }
}
