//! Loads and trips per plan, center and group.

use std::collections::BTreeMap;

use catchment_units::{Amount, CenterId, Cost, DemandId, Total};
use rayon::prelude::*;

use crate::moves::{self, Flow, Move};
use crate::totals::excess;
use crate::trips::{Trips, trips_by_center};
use crate::{
    Center, CostUnit, Earlier, Feed, Group, MeasureKind, OutputError, Plan, Run, Share, Totals,
    Unserved,
};

/// Every figure that the outputs state about a [`Run`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figures {
    /// The result.
    pub chosen: PlanFigures,
    /// Everyone at the nearest center that the rules allow.
    pub nearest: PlanFigures,
    /// The earlier plan, over its own list of centers.
    pub earlier: Option<PlanFigures>,
    /// Who changes center between the earlier plan and the chosen one.
    pub moves: Vec<Move>,
    /// Who changes center between today and the chosen plan.
    pub flows: Vec<Flow>,
    /// The demand points of those people, in order.
    pub moved_points: Vec<DemandId>,
    /// Who goes from which feeder zone to which center, in that order.
    pub feeds: Vec<Feed>,
    /// The least that a plan serving as many could cost.
    pub lower_bound: Option<Total>,
    /// How far the objective may be above the optimum, as a fraction of the lower bound. `None` if
    /// another plan might serve more people, since that would be the better one at any cost.
    pub gap: Option<f64>,
    /// The trip lengths for which [`PlanFigures::within`] counts people.
    pub thresholds: Vec<Cost>,
}

/// The figures of one plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanFigures {
    /// The headline figures.
    pub totals: Totals,
    /// The figures of each center.
    pub centers: Vec<CenterFigures>,
    /// The figures of each group.
    pub groups: Vec<GroupFigures>,
    /// For each year or grade, the load of each center.
    pub measures: Vec<Vec<Amount>>,
    /// The people whose trip is at most each of [`Figures::thresholds`].
    pub within: Vec<Amount>,
    /// The unserved people, for each reason that occurs.
    pub unserved: Vec<(Unserved, Amount)>,
}

/// The figures of one center under one plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CenterFigures {
    /// The people who go there.
    pub load: Amount,
    /// Those over capacity: with years the mean of each year's, and with grades the sum.
    pub overload: Amount,
    /// Those who ride a bus.
    pub bused: Amount,
    /// Load divided by capacity, to four decimals. `None` at zero capacity.
    pub utilization: Option<f64>,
    /// Their trips. `None` if nobody goes there.
    pub trips: Option<Trips>,
}

/// The figures of one group under one plan.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GroupFigures {
    /// The trips of all its served members.
    pub trips: Option<Trips>,
    /// Its members with no center.
    pub unserved: Amount,
    /// The trips of its members at each center.
    pub centers: Vec<Option<Trips>>,
    /// The share of its members who would have to change center for all centers to have the same
    /// share of them. `None` unless both they and others are served.
    pub dissimilarity: Option<f64>,
}

impl GroupFigures {
    /// Its members at `center`.
    pub fn members(&self, center: usize) -> Amount {
        self.centers[center].unwrap_or_default().people
    }

    /// The mean trip of those in `plan` who are not members.
    pub fn mean_of_others(&self, plan: &Totals) -> Option<Cost> {
        let members = self.trips.unwrap_or_default();
        let others = Some(plan.served - members.people).filter(|&others| others > Amount::ZERO)?;
        Cost::from_f64((plan.travel_cost - members.total).to_f64() / others.to_f64()).ok()
    }

    fn dissimilarity(&self, centers: &[CenterFigures]) -> Option<f64> {
        let members = |center: usize| self.members(center).to_f64();
        let others = |center: usize| centers[center].load.to_f64() - members(center);
        let all = || 0..centers.len();
        let (all_members, all_others): (f64, f64) =
            (all().map(members).sum(), all().map(others).sum());
        let apart = all().map(|it| (members(it) / all_members - others(it) / all_others).abs());
        let is_a_part = all().all(|center| others(center) > -0.5);
        (all_members > 0.0 && all_others > 0.0 && is_a_part).then(|| apart.sum::<f64>() / 2.0)
    }

    /// Those of `group` under the plan of `shares`, which has so many `centers`.
    #[doc(hidden)]
    pub fn of(group: &Group, shares: &[Share], centers: usize) -> Self {
        let mut members = Vec::with_capacity(shares.len());
        for point in shares.chunk_by(|a, b| a.demand == b.demand) {
            let whole = group.amounts[point[0].demand.index()];
            let parts = (point.len() > 1).then(|| {
                whole.apportion(&point.iter().map(|s| s.amount.to_f64()).collect::<Vec<_>>())
            });
            match parts.flatten() {
                Some(parts) => {
                    members
                        .extend(point.iter().zip(parts).map(|(&s, amount)| Share { amount, ..s }));
                }
                None => members.push(Share { amount: whole, ..point[0] }),
            }
        }
        let (trips, centers) = trips_by_center(members.iter().copied(), centers);
        let unserved = members.iter().filter(|s| s.center.is_err()).map(|s| s.amount).sum();
        Self { trips, unserved, centers, dissimilarity: None }
    }
}

impl CenterFigures {
    /// Less than this over capacity rounds to nobody.
    pub const LEAST_OVERFULL: Amount = Amount::from_milli(500);

    /// Whether it is over capacity by half a person or more.
    pub fn is_overfull(&self) -> bool {
        self.overload >= Self::LEAST_OVERFULL
    }

    fn of(center: &Center, trips: Option<Trips>) -> Self {
        let load = trips.map_or(Amount::ZERO, |trips| trips.people);
        let utilization = (center.capacity > Amount::ZERO)
            .then(|| (load.to_f64() / center.capacity.to_f64() * 1e4).round() / 1e4);
        let overload = (load - center.capacity).max(Amount::ZERO);
        Self { load, overload, bused: Amount::ZERO, utilization, trips }
    }
}

impl PlanFigures {
    fn of(
        run: &Run,
        centers: &[Center],
        shares: &[Share],
        (departed, departed_counts): (&[Share], &[Vec<Amount>]),
        marks: &[Cost],
    ) -> Self {
        let everyone = shares.iter().chain(departed).copied();
        let (trips, each) = trips_by_center(everyone.clone(), centers.len());
        let trips = trips.unwrap_or_default();
        let mut figures: Vec<_> =
            centers.iter().zip(each).map(|(c, t)| CenterFigures::of(c, t)).collect();
        let mut within = vec![Amount::ZERO; marks.len()];
        let mut unserved = Unserved::ALL.map(|reason| (reason, Amount::ZERO));
        for share in everyone {
            if let Some(center) = share.center.ok().filter(|_| share.is_bused) {
                figures[center.index()].bused += share.amount;
            }
            match share.center {
                Ok(_) => (within.iter_mut().zip(marks))
                    .filter(|(_, mark)| share.cost <= **mark)
                    .for_each(|(people, _)| *people += share.amount),
                Err(reason) => unserved[reason as usize].1 += share.amount,
            }
        }
        let loads_of = |(place, measure): (usize, &Group)| {
            let mut loads = vec![Amount::ZERO; centers.len()];
            let staying = shares.iter().map(|share| (share, measure.amounts[share.demand.index()]));
            let gone =
                departed.iter().zip(departed_counts.get(place).into_iter().flatten().copied());
            for (share, count) in staying.chain(gone) {
                share.center.into_iter().for_each(|center| loads[center.index()] += count);
            }
            loads
        };
        let measures: Vec<_> = run.demand.measures.iter().enumerate().map(loads_of).collect();
        let penalty_cost =
            charge_overloads(centers, &measures, run.demand.measure_kind, &mut figures);
        let bused: Amount = figures.iter().map(|center| center.bused).sum();
        let riders = shares.iter().chain(departed).filter(|share| share.rides);
        let bus_cost = run.bus.map(|bus| bused * bus.cost);
        let both = || centers.iter().zip(&figures);
        let fullest = both()
            .rev()
            .filter_map(|(center, figures)| Some((center, figures.utilization?)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let left_out = unserved.iter().map(|reason| reason.1).sum();
        let totals = Totals {
            objective: penalty_cost.map(|it| trips.total + it + bus_cost.unwrap_or_default()),
            travel_cost: trips.total,
            penalty_cost,
            move_cost: Total::ZERO,
            bus_cost,
            bused: run.bus.map(|_| bused),
            riders: run.is_by_transit.then(|| riders.map(|share| share.amount).sum()),
            demand_total: trips.people + left_out,
            served: trips.people,
            unserved: left_out,
            capacity: centers.iter().map(|center| center.capacity).sum(),
            overload: figures.iter().map(|center| center.overload).sum(),
            centers_over: figures.iter().filter(|center| center.is_overfull()).count(),
            moved: None,
            moved_from_today: None,
            mean_cost: trips.mean,
            p90_cost: trips.p90,
            max_cost: trips.max,
            fullest_center: fullest.map(|(center, _)| center.label().to_owned()),
            max_utilization: fullest.map(|(_, utilization)| utilization),
        };
        let of_group = |group: &Group| {
            let own = GroupFigures::of(group, shares, centers.len());
            GroupFigures {
                dissimilarity: own.dissimilarity(&figures).filter(|_| departed.is_empty()),
                ..own
            }
        };
        Self {
            totals,
            groups: run.demand.groups.par_iter().map(of_group).collect(),
            measures,
            centers: figures,
            within,
            unserved: unserved.into_iter().filter(|reason| reason.1 > Amount::ZERO).collect(),
        }
    }

    /// A plan that is only there for comparison has no objective if it misses a least load.
    fn held_to_least_loads(mut self, centers: &[Center]) -> Self {
        if centers.iter().zip(&self.centers).any(|(center, figures)| figures.load < center.min_load)
        {
            self.totals.objective = None;
        }
        self
    }

    /// The centers that are outside the band of `balance`.
    pub fn outside(&self, balance: &crate::Balance) -> impl Iterator<Item = CenterId> {
        CenterId::all(self.centers.len()).filter(move |center| {
            let members = self.groups[balance.group].members(center.index());
            !balance.is_kept(members, self.center(*center).load)
        })
    }

    /// The figures of one center.
    pub fn center(&self, center: CenterId) -> &CenterFigures {
        &self.centers[center.index()]
    }
}

/// The penalties of all `centers`. With `measures`, it sets the overloads of their `figures` too.
fn charge_overloads(
    centers: &[Center],
    measures: &[Vec<Amount>],
    kind: MeasureKind,
    figures: &mut [CenterFigures],
) -> Option<Total> {
    let mut penalties = Vec::new();
    for (place, (center, figures)) in centers.iter().zip(figures).enumerate() {
        if measures.is_empty() {
            penalties.push(center.penalty.total(figures.overload));
            continue;
        }
        let overloads = measures
            .iter()
            .enumerate()
            .map(|(measure, loads)| (loads[place] - center.capacity_in(measure)).max(Amount::ZERO));
        figures.overload = kind.combine(overloads.clone());
        penalties.extend(overloads.map(|overload| center.penalty.total(overload)));
    }
    let sum = penalties.into_iter().sum::<Option<Total>>()?;
    Some(Total::from_micro(sum.micro() / i128::from(kind.divisor(measures.len()))))
}

fn feeds(run: &Run) -> Vec<Feed> {
    let Some(feeders) = &run.feeders else { return Vec::new() };
    let mut sums = BTreeMap::<_, Amount>::new();
    for share in run.chosen.shares.iter().filter(|share| share.amount > Amount::ZERO) {
        if let Some(pair) = feeders.of_points[share.demand.index()].zip(share.center.ok()) {
            *sums.entry(pair).or_default() += share.amount;
        }
    }
    sums.into_iter().map(|((feeder, center), amount)| Feed { feeder, center, amount }).collect()
}

/// Round trip lengths that suit the unit, or else the size of the costs.
fn thresholds(run: &Run) -> Vec<Cost> {
    match run.unit {
        CostUnit::Minutes => [5, 10, 15, 30, 60].map(Cost::whole).to_vec(),
        CostUnit::Meters => [500, 1000, 2000, 3000, 5000].map(Cost::whole).to_vec(),
        CostUnit::Given(_) => {
            let longest = run.chosen.shares.iter().map(|share| share.cost.milli()).max();
            let round = (0..16).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i64.pow(power)));
            let below: Vec<_> = round.filter(|&mark| mark <= longest.unwrap_or(0)).collect();
            below[below.len().saturating_sub(5)..].iter().map(|&m| Cost::from_milli(m)).collect()
        }
    }
}

impl Figures {
    /// Works out the figures of `run`.
    ///
    /// # Errors
    /// If the run's columns differ in length, or its plans name points or centers that it lacks.
    pub fn of(run: &Run) -> Result<Self, OutputError> {
        run.check()?;
        let thresholds = thresholds(run);
        let earlier_seats = run.earlier.as_ref().map(|before| (before.seats(), &before.centers));
        // The figures of a plan, and its moves from the earlier plan and from today's.
        let with_moves = |plan: &Plan| {
            let mut figures =
                PlanFigures::of(run, &run.centers, &plan.shares, Default::default(), &thresholds);
            let from_earlier = earlier_seats.as_ref().map(|(seats, centers)| (seats, *centers));
            let from_today = run.today.as_ref().map(|today| (&today.seats, &today.centers));
            let moves = [from_earlier, from_today].map(|start| {
                start.map(|(seats, centers)| moves::between(seats, centers, plan, &run.centers))
            });
            [figures.totals.moved, figures.totals.moved_from_today] =
                moves.each_ref().map(|it| Some(it.as_ref()?.iter().map(|it| it.amount).sum()));
            (figures, moves.map(Option::unwrap_or_default))
        };
        let of_earlier = |before: &Earlier| {
            let departed = (&before.departed[..], &before.departed_counts[..]);
            PlanFigures::of(run, &before.centers, &before.plan.shares, departed, &thresholds)
                .held_to_least_loads(&before.centers)
        };
        let ((mut chosen, [moves, from_today]), (nearest, earlier)) = rayon::join(
            || with_moves(&run.chosen),
            || {
                rayon::join(
                    || with_moves(&run.nearest).0.held_to_least_loads(&run.centers),
                    || run.earlier.as_ref().map(of_earlier),
                )
            },
        );
        chosen.totals.move_cost = run.move_cost;
        chosen.totals.objective = chosen.totals.objective.map(|rest| rest + run.move_cost);
        let flows = (run.today.as_ref())
            .map(|today| moves::flows(&from_today, &today.centers, &run.centers))
            .unwrap_or_default();
        let moved_points = from_today.iter().map(|step| step.demand).collect();
        let lower_bound = run.lower_bound.or(chosen.totals.objective);
        let gap = chosen
            .totals
            .objective
            .zip(lower_bound)
            .filter(|_| run.might_serve_more == Amount::ZERO)
            .and_then(|(total, least)| excess(total, least));
        Ok(Self {
            chosen,
            nearest,
            earlier,
            moves,
            flows,
            moved_points,
            feeds: feeds(run),
            lower_bound,
            gap,
            thresholds,
        })
    }

    #[doc(hidden)]
    pub fn check_against(&self, run: &Run) -> Result<(), OutputError> {
        let fits = self.chosen.centers.len() == run.centers.len()
            && self.chosen.groups.len() == run.demand.groups.len()
            && self.earlier.as_ref().map(|plan| plan.centers.len())
                == run.earlier.as_ref().map(|plan| plan.centers.len())
            && self.moves.last().is_none_or(|last| last.demand.index() < run.demand.ids.len());
        fits.then_some(())
            .ok_or_else(|| OutputError::Inconsistent("the figures are another run's".to_owned()))
    }
}
