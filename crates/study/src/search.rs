//! The searches for whole demand and contiguous zones.

use catchment_export::Run;
use catchment_lbdd::heuristic::{self, Piece};
use catchment_lbdd::{Allotment, CostSource, Offer, Rules, Share};
use catchment_units::{Amount, CenterId, Cost};

use crate::Error;
use crate::drawing::Canvas;
use crate::prepare::{CurrentZones, Instance};
use crate::words::{self, people, some_of};

/// Searches end at different plans of nearly the same cost. So after a what-if, a move must save
/// the mean cost per person divided by this; the others would not be due to the change.
const INERTIA: f64 = 20.0;

/// Where people were, which a search also starts from.
#[derive(Clone, Copy)]
pub(crate) struct Past<'a> {
    pub seats: &'a [Share],
    pub zones: Option<&'a CurrentZones>,
    pub is_before_a_change: bool,
}

pub(crate) struct Found {
    /// With the optimum's prices.
    pub plan: Allotment,
    /// The zone of every site, if zones are contiguous.
    pub labels: Option<Vec<Option<CenterId>>>,
    pub detached: Vec<Piece>,
}

impl Instance {
    /// The best plan found under `costs`. It is contiguous on `canvas`, if there is one.
    pub fn search(
        &self,
        costs: &dyn CostSource,
        optimum: &Allotment,
        canvas: Option<&Canvas>,
        past: Past,
    ) -> Result<Found, Error> {
        let mut inertia = Rules::default();
        if past.is_before_a_change {
            let mut centers = vec![None; self.problem.amounts().len()];
            past.seats.iter().for_each(|seat| centers[seat.demand.index()] = seat.center);
            let mean =
                optimum.travel().to_f64() / (self.problem.total() - optimum.unserved()).to_f64();
            inertia.charge_moves(centers, Cost::from_f64(mean / INERTIA).unwrap_or_default());
        }
        let costs = &inertia.apply(costs)?;
        let charged =
            past.is_before_a_change.then(|| self.optimum(costs, past.seats)).transpose()?;
        let target = charged.as_ref().unwrap_or(optimum);
        let kept = (!past.seats.is_empty()).then(|| keeping_seats(past.seats, target, costs));

        let from = |start: &Allotment| match canvas {
            Some(canvas) => {
                let zoning = heuristic::contiguous(
                    &self.problem,
                    costs,
                    start,
                    &canvas.layout(start, past.zones),
                )?;
                Ok(Found {
                    plan: zoning.allotment,
                    labels: Some(zoning.labels),
                    detached: zoning.detached,
                })
            }
            None => heuristic::whole(&self.problem, costs, start).map(|plan| Found {
                plan,
                labels: None,
                detached: Vec::new(),
            }),
        };
        let rank = |Found { plan, detached, .. }: &Found| {
            (
                detached.iter().map(|piece| piece.amount).sum::<Amount>(),
                plan.unserved(),
                plan.objective(&self.problem),
            )
        };
        let found = match (kept.and_then(|kept| from(&kept).ok()), from(target)) {
            (Some(kept), Ok(fresh)) => std::cmp::min_by_key(kept, fresh, rank),
            (Some(kept), Err(_)) => kept,
            (None, fresh) => fresh.map_err(|error| self.explain_heuristic(error))?,
        };
        let mut shares = found.plan.shares().to_vec();
        for share in &mut shares {
            share.cost -=
                share.center.map_or(Cost::ZERO, |center| inertia.move_charge(share.demand, center));
        }
        Ok(Found { plan: Allotment::new(shares, optimum.prices().to_vec()), ..found })
    }
}

/// `target`, but with every whole point in its earlier seat, where that is still allowed.
fn keeping_seats(seats: &[Share], target: &Allotment, costs: &dyn CostSource) -> Allotment {
    let whole =
        seats.chunk_by(|one, next| one.demand == next.demand).filter(|seats| seats.len() == 1);
    let pairs: Vec<_> =
        whole.filter_map(|seats| Some((seats[0].demand, seats[0].center?))).collect();
    let mut kept = vec![None; costs.demand_count()];
    for (&(point, center), cost) in pairs.iter().zip(costs.costs(&pairs)) {
        kept[point.index()] = cost.map(|cost| Offer::new(center, cost));
    }
    let mut shares = Vec::with_capacity(target.shares().len());
    for (own, kept) in target.by_point().zip(kept) {
        match kept {
            Some(_) => {
                shares.push(Share::new(own[0].demand, own.iter().map(|it| it.amount).sum(), kept))
            }
            None => shares.extend_from_slice(own),
        }
    }
    Allotment::new(shares, target.prices().to_vec())
}

impl Found {
    /// Where the plan falls short of its rule, or of the optimum.
    pub fn warnings(&self, optimum: &Allotment, run: &Run) -> Vec<String> {
        let flag = if self.labels.is_some() { "--contiguous" } else { "--whole" };
        let mut warnings: Vec<_> =
            self.detached.iter().map(|piece| detached_piece(piece, run)).collect();
        if self.plan.unserved() > optimum.unserved() {
            let more = people(self.plan.unserved() - optimum.unserved());
            warnings.push(format!(
                "The search leaves {more} more unserved than the optimum without {flag}, as they fit into no room that is left. A penalty in place of hard limits would serve them."
            ));
        }
        let loads = self.plan.loads().into_iter().zip(optimum.loads()).zip(&run.centers);
        let emptied =
            loads.filter(|((found, best), _)| *found == Amount::ZERO && *best > Amount::ZERO);
        let emptied = some_of(emptied.map(|(_, center)| words::center(center)));
        warnings.extend(
            (!emptied.is_empty()).then(|| format!("With {flag}, nobody goes to {emptied}.")),
        );
        warnings
    }
}

fn detached_piece(piece: &Piece, run: &Run) -> String {
    let (center, first) =
        (words::center(&run.centers[piece.center.index()]), piece.points[0].index());
    let (ids, position) = (
        some_of(piece.points.iter().map(|point| &run.demand.ids[point.index()])),
        run.demand.positions[first],
    );
    let who = people(piece.amount.max(Amount::ZERO));
    format!(
        "The zone of {center} has a piece that could not be joined to the center: {who} near {:.5}, {:.5} ({ids}).",
        position.lat, position.lon
    )
}
