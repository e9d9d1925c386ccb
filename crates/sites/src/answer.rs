//! What a search finds, and what is proven about it.

use catchment_lbdd::{Amount, Cost, Total};
use serde::{Deserialize, Serialize};

use crate::OptionId;

/// The answer to a question.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The best choice found. For a range, it is that of the last count.
    pub choice: Choice,
    /// For a range, the choice for each count in rising order, and otherwise empty. It leaves out
    /// counts that have no answer, and those that a stopped search did not reach.
    pub curve: Vec<Choice>,
    /// What [`Sites::check`](crate::Sites::check) needs to recompute `certified`.
    pub certificate: Certificate,
    /// The bounds that the certificate proves. Where those of `choice` are stronger, the rest of
    /// the proof needed branching, which is not stored. Nor are the proofs of the other counts.
    pub certified: Bounds,
    /// Whether the search was asked to stop before its end.
    pub stopped: bool,
}

/// A set of open options, with the figures of its optimal allotment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The option that is open at each site that has one, in order. An extension stands in place of
    /// the center that it extends.
    pub open: Vec<OptionId>,
    /// The candidates among those.
    pub opened: Vec<OptionId>,
    /// The existing centers that close.
    pub closed: Vec<OptionId>,
    /// The people who go to a center.
    pub served: Amount,
    /// Travel, move charges, penalties and fixed costs.
    pub objective: Total,
    /// The part of that which is travel.
    pub travel: Total,
    /// The people over capacity.
    pub overload: Amount,
    /// The fixed costs in the objective.
    pub fixed_costs: Total,
    /// The build costs of the opened candidates.
    pub spent: Cost,
    /// For a minimax question, the limit on trips under which these figures hold.
    pub longest_trip: Option<Cost>,
    /// What is proven about all other choices.
    pub bounds: Bounds,
    /// How far `bounds.objective` is under the objective, as a share of the objective.
    pub gap: f64,
    /// Whether every one of the bounds is met, so that no choice is better.
    pub optimal: bool,
}

/// A choice for points that each go whole to one center.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WholeChoice {
    /// As in [`Choice`].
    pub open: Vec<OptionId>,
    /// No choice that serves everyone within reach, with whole points, has a lower objective.
    pub lower_bound: Total,
}

/// What no choice can beat.
///
/// With `serve`, the bounds on people and objective cover the choices that open no more, or spend
/// no more, than the chosen one. With `minimax`, the bound on the objective covers the plans with
/// no trip longer than the chosen one's limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// No choice that serves at least as many people as the chosen one has a lower objective.
    pub objective: Total,
    /// No choice serves more people.
    pub served: Amount,
    /// With `serve` and no build costs: fewer openings cannot serve the share.
    pub opened: Option<usize>,
    /// With `serve` and build costs: less money cannot serve the share.
    pub spent: Option<Cost>,
    /// With `minimax`: no choice serves as many people with a shorter longest trip.
    pub longest_trip: Option<Cost>,
}

/// Multipliers from which bounds can be recomputed: up to three whole numbers per point, and a few
/// more. Any values give true bounds, so it need not be trusted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// For the bound on the people served. These lists are in millionths, and may be empty.
    pub(crate) served: Vec<i64>,
    pub(crate) objective: Vec<i64>,
    pub(crate) refutation: Option<Refutation>,
}

/// Shows that too few people are served with a count, a budget or a limit on trips.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Refutation {
    /// The count, or else thousandths.
    pub at: i64,
    pub served: Vec<i64>,
}

/// What a check has recomputed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// The fixed costs of the choice.
    pub fixed_costs: Total,
    /// The build costs of its opened candidates.
    pub spent: Cost,
    /// Whether the people served are the share that the question asks, if it asks for one.
    pub serves_the_share: bool,
    /// The bounds that the certificate proves.
    pub bounds: Bounds,
}

/// The next best things to do in place of one opening or closing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunnersUp {
    /// The opened candidate or closed center.
    pub of: OptionId,
    /// Candidates to open instead, or centers to close instead, the best first.
    pub others: Vec<Exchange>,
}

/// One exchange, with the rest of the choice as it is. It keeps to the budget and minimum loads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exchange {
    /// What opens or closes instead.
    pub option: OptionId,
    /// How many fewer people are served.
    pub fewer_served: Amount,
    /// The rise of the objective. It can be negative if fewer are served, or the choice is not
    /// optimal.
    pub extra_cost: Total,
    /// Whether the figures are exact. Otherwise they are estimates from merged points.
    pub is_exact: bool,
}

/// What opening one more candidate would bring, with the rest of the choice as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SiteSaving {
    /// The candidate.
    pub option: OptionId,
    /// How many more people are served.
    pub more_served: Amount,
    /// The fall of the objective, after the candidate's fixed cost. It can be negative, also
    /// because the trips of newly served people now count.
    pub saving: Total,
    /// Whether the figures are exact. Otherwise they are estimates, from merged points or from
    /// the present prices, and tend to be too high.
    pub is_exact: bool,
}
