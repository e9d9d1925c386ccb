//! Exact Load Balanced Demand Distribution (LBDD), with a price certificate.
//!
//! Demand point *i* has an amount, and costs *c(i,j)* per person at center *j*; a pair may be
//! forbidden. A center's marginal penalty is zero up to its capacity and then never falls; it may
//! turn hard. [`solve`] serves as much demand as the hard limits allow and, among such plans,
//! minimizes travel plus penalties. The model is from Sarnath Ramnath and Venkata M. V. Gunturi,
//! *Optimal Load Balanced Demand Distribution under Overload Penalties*.
//!
//! The answer carries a price per center. Every point uses only centers that minimize
//! *c(i,j) + price(j)*, and each price lies between its center's last and next marginal penalty.
//! That proves that no better plan exists, and [`check`] tests it without the solver.
//!
//! ```
//! use catchment_lbdd::{Amount, Center, CenterId, Cost, CostMatrix, Penalty, Problem, check, solve};
//!
//! // Both villages are nearest to the first school, which cannot take them both.
//! let minutes = [[5, 20], [10, 12]];
//! let costs = CostMatrix::from_fn(2, 2, |village, school| {
//!     Some(Cost::whole(minutes[village.index()][school.index()]))
//! })?;
//! let school = Center::new(Amount::whole(40), Penalty::constant(Cost::whole(30)));
//! let problem = Problem::new(vec![Amount::whole(30); 2], vec![school.clone(), school])?;
//!
//! let plan = solve(&problem, &costs)?;
//! check(&problem, &costs, &plan)?;
//! assert_eq!(plan.loads(), [Amount::whole(40), Amount::whole(20)]);
//! // One more place at the first school would save two minutes.
//! assert_eq!(plan.price(CenterId::new(0)), Cost::whole(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | give costs | [`CostMatrix`], [`Shortlists`] for few allowed pairs, or your own [`CostSource`] |
//! | limit trips, pin, bar, or charge for moves | [`Rules`] |
//! | choose among equally good plans | [`break_ties`], [`break_ties_after`], [`break_ties_moving_fewest`] |
//! | solve again from the last prices, or watch a long solve | [`solve_from`] |
//! | stay optimal while the problem changes | [`Live`] |
//! | learn what one more place would save | [`savings`] |
//! | show how a plan can be improved | [`improving_loop`] |
//! | keep points whole or zones in one piece | the crate `catchment-districts` |
//! | follow the paper line by line | [`paper`] |

mod allotment;
mod batches;
mod bound;
mod certificate;
mod curve;
mod error;
mod improve;
mod live;
mod matrix;
pub mod paper;
mod priced;
mod problem;
mod recall;
mod rules;
mod savings;
mod sieve;
mod source;
mod splits;
mod ties;
mod twins;

pub use allotment::{Allotment, Move, Share};
pub use bound::lower_bound;
pub use catchment_units::{Amount, CenterId, Cost, DemandId, Penalty, Total};
pub use certificate::{Flaw, check, check_feasible};
pub use error::Error;
pub use improve::{Improvement, improving_loop};
pub use live::Live;
pub use matrix::CostMatrix;
pub use priced::{solve, solve_from, solve_within};
pub use problem::{Center, Problem, meet_min_loads};
#[doc(hidden)]
pub use recall::Recall;
pub use rules::{Ruled, Rules};
pub use savings::{Saving, savings};
pub use source::{CostSource, Offer, Picker, Question, Shortlists, Visit};
pub use ties::{Preference, break_ties, break_ties_after, break_ties_moving_fewest};
