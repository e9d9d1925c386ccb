//! The published algorithm, under the paper's names, to be read beside it.
//!
//! An allotment is optimal exactly when it induces no negative loop. Each change to the instance is
//! confined to one demand unit and one *distinguished* center, so removing the most negative loop
//! at that center restores the optimum, in O(k³ + k² log n). Inserting the n units one by one solves
//! the problem in O(nk³ + nk² log n).

mod multigraph;
mod negloop;

use multigraph::{AllotmentMultigraph, ServiceCenter};
use negloop::{LoopKind, NegLoopGraph};

use crate::curve::BIG;
use crate::priced::seat_empty_points;
use crate::problem::meet_min_loads;
use crate::splits::cancel_cycles;
use crate::{
    Allotment, Amount, Center, CenterId, Cost, CostSource, DemandId, Error, Offer, Penalty,
    Problem, Share,
};

/// Units times centers: the heaps hold an entry for each, and each unit a row of costs.
const MAX_EDGES: u128 = 100_000_000;
/// Units times centers squared: about ten minutes, as Bellman-Ford needs only a few passes.
const MAX_WORK: u128 = 20_000_000_000;

/// Solves `problem` by inserting its people one at a time.
///
/// # Errors
/// As [`solve`](crate::solve); also if an amount or capacity is not whole, or the instance would
/// need gigabytes or hours.
pub fn solve(problem: &Problem, costs: &dyn CostSource) -> Result<Allotment, Error> {
    problem.fits(costs)?;
    if let Some(point) = problem.amounts().iter().position(|amount| !amount.is_whole()) {
        return Err(Error::FractionalDemand(DemandId::new(point)));
    }
    let (n, k) = (problem.total().milli() as u128 / 1000, problem.centers().len() as u128);
    Error::unless_within("people times centers", n * k, MAX_EDGES)?;
    Error::unless_within("people times centers squared", n * k * k, MAX_WORK)?;

    let mut instance = UnitInstance::new(problem.centers())?;
    let mut points = Vec::new();
    for (point, amount) in problem.points().into_iter().zip(problem.amounts()) {
        let pairs: Vec<_> =
            CenterId::all(problem.centers().len()).map(|center| (point, center)).collect();
        let row = with_overflow_column(&costs.costs(&pairs));
        for _ in 0..amount.milli() / 1000 {
            let d = instance.gamma.new_demand_node(row.clone());
            instance.insert(d);
            points.push(point);
        }
    }
    let units = instance.allotment()?;
    let mut shares: Vec<Share> = units
        .shares
        .iter()
        .map(|unit| Share { demand: points[unit.demand.index()], ..*unit })
        .collect();
    shares.sort_by_key(|share| (share.demand, share.center));
    let merged =
        shares.chunk_by(|one, next| (one.demand, one.center) == (next.demand, next.center));
    let shares = merged
        .map(|units| Share { amount: Amount::whole(units.len() as i64), ..units[0] })
        .collect();
    let mut plan = Allotment { shares, ..units };
    cancel_cycles(&mut plan.shares, problem.centers().len());
    seat_empty_points(&mut plan, problem, costs);
    Ok(plan)
}

/// The reduction of hard capacity: one more center, with no penalty, at the same high cost for all.
/// The paper's *max + 1* is high enough only if every pair is allowed and every center is hard.
fn with_overflow_column(costs: &[Option<Cost>]) -> Vec<Option<Cost>> {
    costs.iter().copied().chain([Some(BIG)]).collect()
}

/// A step of one demand unit along the axis of occupancy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitShift {
    /// Towards less: one place fewer, or each penalty one person sooner.
    Left,
    /// Towards more.
    Right,
}

/// An LBDD instance of demand units, with an allotment that induces no negative loop.
///
/// ```
/// use catchment_lbdd::paper::UnitInstance;
/// use catchment_lbdd::*;
///
/// let mut instance = UnitInstance::new(&vec![Center::new(Amount::ONE, Penalty::hard()); 2])?;
/// let first = instance.add_demand_node(&[Some(Cost::whole(1)), Some(Cost::whole(2))])?;
/// instance.add_demand_node(&[Some(Cost::whole(1)), Some(Cost::whole(9))])?;
/// assert_eq!(instance.allotment()?.shares()[first.index()].center, Some(CenterId::new(1)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct UnitInstance {
    gamma: AllotmentMultigraph,
}

impl UnitInstance {
    /// An instance with no demand yet.
    ///
    /// # Errors
    /// If a center's numbers are not whole or out of range, or there are over 2,000 centers.
    pub fn new(centers: &[Center]) -> Result<Self, Error> {
        Error::unless_within("centers", centers.len() as u128, 2_000)?;
        for (id, center) in CenterId::all(centers.len()).zip(centers) {
            if !center.is_valid(Amount::ZERO) {
                return Err(Error::BadCenter(id));
            }
            let tier_after = |&start: &Amount| {
                center.penalty.stretch(start).until.filter(|_| center.penalty.step() == Cost::ZERO)
            };
            let tiers = std::iter::successors(Some(Amount::ZERO), tier_after);
            if !tiers.chain([center.capacity, center.min_load]).all(Amount::is_whole) {
                return Err(Error::FractionalCenter(id));
            }
        }
        let overflow = Center::new(Amount::ZERO, Penalty::constant(Cost::ZERO));
        let centers = centers.iter().cloned().chain([overflow]).map(|center| ServiceCenter {
            center,
            left_shift: 0,
            occupancy: 0,
        });
        Ok(Self { gamma: AllotmentMultigraph::new(centers.collect()) })
    }

    /// Adds one demand unit, with its cost at each center.
    ///
    /// # Errors
    /// If a cost is out of range, or there is not one per center.
    pub fn add_demand_node(&mut self, costs: &[Option<Cost>]) -> Result<DemandId, Error> {
        let d = self.gamma.new_demand_node(self.row(costs)?);
        self.insert(d);
        Ok(DemandId::new(d))
    }

    /// Removes one demand unit.
    ///
    /// # Errors
    /// If there is no such unit.
    pub fn remove_demand_node(&mut self, unit: DemandId) -> Result<(), Error> {
        let j = self.center_of(unit)?;
        self.gamma.detach(unit.index());
        self.gamma.centers[j].occupancy -= 1;
        // The cheaper edges of Γpen lead out of s_j, and only this form has those.
        self.remove_most_negative_loop(j, LoopKind::PassingThrough);
        Ok(())
    }

    /// Replaces one demand unit's row of the cost matrix.
    ///
    /// # Errors
    /// If there is no such unit, a cost is out of range, or there is not one per center.
    pub fn change_costs(&mut self, unit: DemandId, costs: &[Option<Cost>]) -> Result<(), Error> {
        let (d, j, row) = (unit.index(), self.center_of(unit)?, self.row(costs)?);
        if row[j].is_some() {
            self.gamma.detach(d);
            self.gamma.demand_nodes[d].cm = row;
            self.gamma.attach(d, j);
            self.remove_most_negative_loop(j, LoopKind::PassingThrough);
        } else {
            self.remove_demand_node(unit)?;
            self.gamma.demand_nodes[d].cm = row;
            self.insert(d);
        }
        Ok(())
    }

    /// Gives a center one place more or fewer.
    ///
    /// # Errors
    /// If there is no such center, or it has no place to give up.
    pub fn change_capacity(&mut self, center: CenterId, shift: UnitShift) -> Result<(), Error> {
        if shift == UnitShift::Left && self.service_center(center)?.center.capacity == Amount::ZERO
        {
            return Err(Error::BadCenter(center));
        }
        self.shift_penalty(center, shift)
    }

    /// Shifts a center's penalty function by one unit. That is a change of capacity, except that it
    /// can go on to the left when no capacity is left.
    ///
    /// # Errors
    /// If there is no such center, or it has a minimum load and no place to give up.
    pub fn shift_penalty(&mut self, center: CenterId, shift: UnitShift) -> Result<(), Error> {
        let s = self.service_center(center)?;
        match shift {
            UnitShift::Left if s.center.capacity > Amount::ZERO => s.center.capacity -= Amount::ONE,
            UnitShift::Left if s.center.min_load > Amount::ZERO => {
                return Err(Error::BadCenter(center));
            }
            UnitShift::Left => s.left_shift += 1,
            UnitShift::Right if s.left_shift > 0 => s.left_shift -= 1,
            UnitShift::Right => s.center.capacity += Amount::ONE,
        }
        let form =
            if shift == UnitShift::Left { LoopKind::StartingAt } else { LoopKind::PassingThrough };
        self.remove_most_negative_loop(center.index(), form);
        Ok(())
    }

    /// The allotment, with a share per unit and the least prices that prove it.
    ///
    /// # Errors
    /// If the units cannot meet every minimum load.
    pub fn allotment(&self) -> Result<Allotment, Error> {
        let real = &self.gamma.centers[..self.gamma.centers.len() - 1];
        meet_min_loads(
            real.iter().map(|s| &s.center),
            real.iter().map(|s| Amount::whole(s.occupancy)),
        )?;
        let shares = self.gamma.demand_nodes.iter().enumerate().map(|(d, node)| {
            let offer = node
                .at
                .filter(|&j| j < real.len())
                .and_then(|j| Some(Offer::new(CenterId::new(j), node.cm[j]?)));
            Share::new(
                DemandId::new(d),
                if node.at.is_some() { Amount::ONE } else { Amount::ZERO },
                offer,
            )
        });
        let shifted = |s: &ServiceCenter| Center {
            capacity: s.center.capacity - Amount::whole(s.left_shift),
            ..s.center.clone()
        };
        Ok(Allotment::proven(
            shares.collect(),
            self.prices(),
            &real.iter().map(shifted).collect::<Vec<_>>(),
        ))
    }

    /// The two-step insertion. The unit starts at its cheapest center; any other would do.
    fn insert(&mut self, d: usize) {
        let allowed = self.gamma.demand_nodes[d]
            .cm
            .iter()
            .enumerate()
            .filter_map(|(j, &cost)| Some((cost?, j)));
        let (_, j) = allowed.min().expect("the overflow center is allowed");
        // Step 1: it takes the place of the dummy node of s_j, which changes Γmin but no occupancy.
        self.gamma.attach(d, j);
        self.remove_most_negative_loop(j, LoopKind::PassingThrough);
        // Step 2: the dummy node returns, which changes only the edges of Γpen into s_j.
        self.gamma.centers[j].occupancy += 1;
        self.remove_most_negative_loop(j, LoopKind::StartingAt);
    }

    fn remove_most_negative_loop(&mut self, distinguished: usize, form: LoopKind) {
        for (d, to) in NegLoopGraph::new(&self.gamma, distinguished, form)
            .most_negative_loop()
            .unwrap_or_default()
        {
            self.gamma.transfer(d, to);
        }
    }

    /// Raises each price from q_j(o_j) until no edge of Γmin is tempting. With no negative loop, that ends.
    fn prices(&self) -> Vec<Cost> {
        let mut prices: Vec<Cost> = self.gamma.centers.iter().map(|s| s.q(s.occupancy)).collect();
        let k = prices.len();
        let mut raised = true;
        while std::mem::take(&mut raised) {
            for (i, j) in (0..k).flat_map(|i| (0..k).map(move |j| (i, j))) {
                if let Some(edge) = self
                    .gamma
                    .gamma_min(i, j)
                    .filter(|edge| prices[j] + edge.transfer_cost < prices[i])
                {
                    prices[j] = prices[i] - edge.transfer_cost;
                    raised = true;
                }
            }
        }
        prices.pop();
        prices
    }

    fn row(&self, costs: &[Option<Cost>]) -> Result<Vec<Option<Cost>>, Error> {
        Error::unless_equal("costs", self.gamma.centers.len() - 1, costs.len())?;
        costs.iter().flatten().try_for_each(|&cost| Error::unless_trip(cost))?;
        Ok(with_overflow_column(costs))
    }

    fn center_of(&self, unit: DemandId) -> Result<usize, Error> {
        self.gamma
            .demand_nodes
            .get(unit.index())
            .and_then(|node| node.at)
            .ok_or(Error::UnknownDemand(unit))
    }

    fn service_center(&mut self, center: CenterId) -> Result<&mut ServiceCenter, Error> {
        let real = self.gamma.centers.len() - 1;
        self.gamma.centers[..real].get_mut(center.index()).ok_or(Error::UnknownCenter(center))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn costs<const K: usize>(row: [i64; K]) -> Vec<Option<Cost>> {
        row.iter().map(|&cost| Some(Cost::whole(cost))).collect()
    }

    /// A unit pays a penalty at center 0 because center 1 is full. Then the unit at center 1 is
    /// replaced by one that can go to center 2 at little cost.
    #[test]
    fn replacing_a_unit_needs_the_loop_that_passes_through() {
        let soft = Center::new(Amount::ZERO, Penalty::constant(Cost::whole(10)));
        let hard = Center::new(Amount::ONE, Penalty::hard());
        let mut instance = UnitInstance::new(&[soft, hard.clone(), hard]).unwrap();
        instance.add_demand_node(&costs([1, 2, 90])).unwrap();
        let d = instance.add_demand_node(&costs([90, 1, 90])).unwrap().index();

        instance.gamma.detach(d);
        instance.gamma.demand_nodes[d].cm = with_overflow_column(&costs([90, 1, 2]));
        instance.gamma.attach(d, 1);
        let found = |form| NegLoopGraph::new(&instance.gamma, 1, form).most_negative_loop();
        assert_eq!(found(LoopKind::StartingAt), None);
        assert_eq!(found(LoopKind::PassingThrough), Some(vec![(d, 2), (0, 1)]));
    }

    #[test]
    fn a_removal_needs_the_loop_that_passes_through() {
        let mut instance =
            UnitInstance::new(&vec![Center::new(Amount::ONE, Penalty::hard()); 2]).unwrap();
        instance.add_demand_node(&costs([1, 5])).unwrap();
        let d = instance.add_demand_node(&costs([1, 9])).unwrap().index();

        instance.gamma.detach(d);
        instance.gamma.centers[0].occupancy -= 1;
        let found = |form| NegLoopGraph::new(&instance.gamma, 0, form).most_negative_loop();
        assert_eq!(found(LoopKind::StartingAt), None);
        assert_eq!(found(LoopKind::PassingThrough), Some(vec![(0, 0)]));
    }
}
