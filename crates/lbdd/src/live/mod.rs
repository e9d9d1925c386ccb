//! An optimum that follows changes to the problem.

mod repair;
mod seats;
mod update;

use std::collections::BTreeMap;

use rayon::prelude::*;
use seats::{LivePoint, LiveSeats, OVERFLOW, Parcel, Parcels, ranked, unranked};

use crate::curve::{Account, BIG, Curve};
use crate::matrix::pack;
use crate::priced::solve_feasible;
use crate::problem::meet_min_loads;
use crate::splits::cancel_cycles;
use crate::{
    Allotment, Amount, Center, CenterId, Cost, CostMatrix, DemandId, Error, Move, Offer, Penalty,
    Problem, Share,
};

/// The bounds take eight bytes per pair of centers.
const MAX_CENTERS: u128 = 20_000;

/// An allotment that is optimal again after every update, without a fresh solve.
///
/// Each update returns who moved. Among the optimal plans it picks one that moves the fewest
/// people, so nobody moves for no gain. An update that is refused changes nothing. Ids are never
/// reused: a removed point stays as one without people, and a closed center as one without places.
///
/// ```
/// use catchment_lbdd::*;
///
/// let minutes = |near, far| [Some(Cost::whole(near)), Some(Cost::whole(far))];
/// let costs = CostMatrix::from_fn(1, 2, |_, center| minutes(4, 6)[center.index()])?;
/// let schools = vec![Center::new(Amount::whole(30), Penalty::hard()); 2];
/// let mut live = Live::new(&Problem::new(vec![Amount::whole(30)], schools)?, &costs)?;
///
/// // A new estate has only the first school nearby, so ten children make room.
/// let (estate, moves) = live.insert(Amount::whole(10), &minutes(3, 25))?;
/// assert_eq!(live.shares(estate)[0].center, Some(CenterId::new(0)));
/// assert_eq!((moves[0].amount, moves[0].to), (Amount::whole(10), Some(CenterId::new(1))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Live {
    seats: LiveSeats,
    accounts: Vec<Account>,
    /// Ranks, which count moves only while an update runs.
    prices: Vec<i128>,
    closed: Vec<bool>,
    total: Amount,
    /// How the running update found the points that it has touched.
    journal: BTreeMap<usize, Parcels>,
}

fn center_id(center: usize) -> Option<CenterId> {
    center.checked_sub(1).map(CenterId::new)
}

impl Live {
    /// Solves `problem`, and keeps a copy of the costs.
    ///
    /// # Errors
    /// As [`solve`](crate::solve), or if there are over 20,000 centers.
    pub fn new(problem: &Problem, costs: &CostMatrix) -> Result<Self, Error> {
        problem.fits(costs)?;
        let centers = problem.centers();
        Error::unless_within("centers in a live allotment", centers.len() as u128, MAX_CENTERS)?;
        let (mut shares, prices) = solve_feasible(problem.amounts(), centers, costs);
        cancel_cycles(&mut shares, centers.len());

        let unseated =
            |point| LivePoint { row: [&[0], costs.row(point)].concat(), parcels: Parcels::new() };
        let mut points: Vec<LivePoint> = problem.points().into_par_iter().map(unseated).collect();
        let mut loads = vec![Amount::ZERO; centers.len() + 1];
        for share in shares {
            let at = share.center.map_or(OVERFLOW, |center| center.index() + 1);
            points[share.demand.index()].parcels.push(Parcel {
                at,
                home: Some(at),
                amount: share.amount,
            });
            loads[at] += share.amount;
        }
        meet_min_loads(centers, loads[1..].iter().copied())?;
        let prices: Vec<Cost> = [BIG].into_iter().chain(prices).collect();
        let curves = [Curve::overflow()].into_iter().chain(centers.iter().map(Curve::new));
        let open = |((curve, load), &price)| Account::open(curve, load, price, problem.total());
        Ok(Self {
            seats: LiveSeats::new(points, prices.len()),
            accounts: curves.zip(loads).zip(&prices).map(open).collect(),
            closed: vec![false; prices.len()],
            prices: prices.into_iter().map(ranked).collect(),
            total: problem.total(),
            journal: BTreeMap::new(),
        })
    }

    /// Where the people of `point` go. Empty if it has none.
    pub fn shares(&self, point: DemandId) -> Vec<Share> {
        let Some(seated) = self.seats.points.get(point.index()) else { return Vec::new() };
        let offer =
            |parcel: &Parcel| Some(Offer::new(center_id(parcel.at)?, seated.cost(parcel.at)?));
        seated
            .parcels
            .iter()
            .map(|parcel| Share::new(point, parcel.amount, offer(parcel)))
            .collect()
    }

    /// The whole plan, with prices that prove it. They need not be the least that do.
    pub fn allotment(&self) -> Allotment {
        let shares = DemandId::all(self.seats.points.len()).flat_map(|point| {
            Some(self.shares(point))
                .filter(|shares| !shares.is_empty())
                .unwrap_or_else(|| vec![Share::new(point, Amount::ZERO, None)])
        });
        let centers: Vec<Center> = self.centers().cloned().collect();
        Allotment::proven(
            shares.collect(),
            self.prices[1..].iter().copied().map(unranked).collect(),
            &centers,
        )
    }

    /// Adds a point, with its cost at each center, closed ones included. `None` forbids a pair.
    ///
    /// # Errors
    /// If the amount or a cost is out of range, or there is not one cost per center.
    pub fn insert(
        &mut self,
        amount: Amount,
        costs: &[Option<Cost>],
    ) -> Result<(DemandId, Vec<Move>), Error> {
        let point = DemandId::new(self.seats.points.len());
        let row = self.row(costs)?;
        self.admit(point, amount, Amount::ZERO)?;
        self.seats.points.push(LivePoint { row, parcels: Parcels::new() });
        Ok((point, self.set_amount(point, amount)?))
    }

    /// Removes a point.
    ///
    /// # Errors
    /// If there is no such point, or a minimum load could no longer be met.
    pub fn remove(&mut self, point: DemandId) -> Result<Vec<Move>, Error> {
        let moves = self.set_amount(point, Amount::ZERO)?;
        self.seats.points[point.index()] = LivePoint::default();
        Ok(moves)
    }

    /// Changes how many people a point has.
    ///
    /// # Errors
    /// If there is no such point, the amount is out of range, or a minimum load could not be met.
    pub fn set_amount(&mut self, point: DemandId, amount: Amount) -> Result<Vec<Move>, Error> {
        let (index, before) = (point.index(), self.point(point)?.amount());
        self.admit(point, amount, before)?;
        let change = |live: &mut Self| {
            live.total += amount - before;
            if amount > before {
                live.seat_at_cheapest(index, None, amount - before);
            } else if amount < before {
                // Which seats of a split point are given up is for the repair to choose.
                let parcels = live.unseat_all(index);
                let mut left = amount;
                for parcel in &parcels {
                    let kept = Parcel {
                        amount: parcel.amount.min(left),
                        home: parcel.home.filter(|_| parcels.len() == 1),
                        ..*parcel
                    };
                    left -= kept.amount;
                    live.seat(index, kept);
                }
            }
        };
        self.update(change, |live| live.total -= amount - before)
    }

    /// Changes a point's cost at each center.
    ///
    /// # Errors
    /// If there is no such point, the costs are out of range, or a minimum load could not be met.
    pub fn set_costs(
        &mut self,
        point: DemandId,
        costs: &[Option<Cost>],
    ) -> Result<Vec<Move>, Error> {
        let (index, before) = (point.index(), self.point(point)?.row.clone());
        let row = self.row(costs)?;
        let change = |live: &mut Self| {
            let parcels = live.unseat_all(index);
            live.seats.points[index].row = row;
            parcels
                .into_iter()
                .for_each(|parcel| live.seat_at_cheapest(index, parcel.home, parcel.amount));
        };
        self.update(change, |live| live.seats.points[index].row = before)
    }

    /// Changes a center's capacity.
    ///
    /// # Errors
    /// As [`set_center`](Self::set_center).
    pub fn set_capacity(&mut self, center: CenterId, capacity: Amount) -> Result<Vec<Move>, Error> {
        self.set_center(center, Center { capacity, ..self.center(center)?.clone() })
    }

    /// Changes a center's penalty.
    ///
    /// # Errors
    /// As [`set_center`](Self::set_center).
    pub fn set_penalty(&mut self, center: CenterId, penalty: Penalty) -> Result<Vec<Move>, Error> {
        self.set_center(center, Center { penalty, ..self.center(center)?.clone() })
    }

    /// Changes a center's capacity, penalty and minimum load at once.
    ///
    /// # Errors
    /// If the center is not open, a number is out of range, or a minimum load could not be met.
    pub fn set_center(&mut self, center: CenterId, changed: Center) -> Result<Vec<Move>, Error> {
        self.center(center)?;
        if !changed.is_valid(self.total) {
            return Err(Error::BadCenter(center));
        }
        let index = center.index() + 1;
        let account = Account::open(
            Curve::new(&changed),
            self.accounts[index].load,
            unranked(self.prices[index]),
            self.total,
        );
        let before = std::mem::replace(&mut self.accounts[index], account);
        self.update(|_| {}, |_| {}).inspect_err(|_| self.accounts[index] = before)
    }

    /// Opens a center, with each point's cost there, removed points included.
    ///
    /// # Errors
    /// If a number is out of range, there is not one cost per point, or a minimum load could not be met.
    pub fn open(
        &mut self,
        center: Center,
        costs: &[Option<Cost>],
    ) -> Result<(CenterId, Vec<Move>), Error> {
        let id = CenterId::new(self.accounts.len() - 1);
        Error::unless_within(
            "centers in a live allotment",
            self.accounts.len() as u128,
            MAX_CENTERS,
        )?;
        Error::unless_equal("costs", self.seats.points.len(), costs.len())?;
        let column = costs.iter().copied().map(pack).collect::<Result<Vec<_>, _>>()?;
        if !center.is_valid(self.total) {
            return Err(Error::BadCenter(id));
        }
        // It opens at a price that tempts nobody, and then draws people in.
        let tempting = self.seats.points.iter().zip(costs).filter_map(|(point, &cost)| {
            let at = point.parcels.first()?.at;
            Some(point.cost(at)? + unranked(self.prices[at]) - cost?)
        });
        let price = tempting.fold(Cost::ZERO, Cost::max);
        self.seats.add_center(&column);
        self.accounts.push(Account::open(Curve::new(&center), Amount::ZERO, price, self.total));
        self.prices.push(ranked(price));
        self.closed.push(false);
        let moves = self.update(|_| {}, |_| {}).inspect_err(|_| {
            self.seats.remove_last_center();
            self.accounts.pop();
            self.prices.pop();
            self.closed.pop();
        })?;
        Ok((id, moves))
    }

    /// Closes a center. Those who can go nowhere else become unserved.
    ///
    /// # Errors
    /// If the center is not open.
    pub fn close(&mut self, center: CenterId) -> Result<Vec<Move>, Error> {
        let moves = self.set_center(center, Center::new(Amount::ZERO, Penalty::hard()))?;
        self.closed[center.index() + 1] = true;
        Ok(moves)
    }

    fn centers(&self) -> impl Iterator<Item = &Center> {
        self.accounts[1..].iter().map(|account| &account.curve.center)
    }

    fn center(&self, center: CenterId) -> Result<&Center, Error> {
        let index = center.index() + 1;
        let account = self.accounts.get(index).filter(|_| !self.closed[index]);
        account.map(|account| &account.curve.center).ok_or(Error::UnknownCenter(center))
    }

    fn point(&self, point: DemandId) -> Result<&LivePoint, Error> {
        self.seats
            .points
            .get(point.index())
            .filter(|point| !point.row.is_empty())
            .ok_or(Error::UnknownDemand(point))
    }

    fn row(&self, costs: &[Option<Cost>]) -> Result<Vec<u32>, Error> {
        Error::unless_equal("costs", self.accounts.len() - 1, costs.len())?;
        [Some(Cost::ZERO)].iter().chain(costs).copied().map(pack).collect()
    }

    /// Refuses an amount that takes the total, or a rising penalty, out of range.
    fn admit(&self, point: DemandId, amount: Amount, before: Amount) -> Result<(), Error> {
        let others = self.total - before;
        let in_range = (Amount::ZERO..=Amount::MAX - others).contains(&amount)
            && self.centers().all(|center| {
                center.penalty.step() == Cost::ZERO || center.is_valid(others + amount)
            });
        if in_range { Ok(()) } else { Err(Error::BadAmount(point)) }
    }
}
