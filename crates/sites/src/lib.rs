//! Which centers to open and close, with a proven gap.
//!
//! A *choice* opens at most one [`SiteOption`] per site, and is judged by its optimal allotment:
//! first by the people served, then by travel, penalties, move charges and fixed costs. [`Sites`]
//! finds the best choice that a [`SitingQuestion`] allows, and proves how far from the best it can be.
//! It stops after a fixed amount of work, so the same inputs always give the same answer.
//!
//! ```
//! use catchment_lbdd::{Amount, Center, CenterId, Cost, CostMatrix, Penalty, Rules};
//! use catchment_sites::{Control, OptionId, SitingQuestion, Role, SiteOption, Sites};
//!
//! // Three villages along a road, each of which could get the one school.
//! let at: [i64; 3] = [0, 10, 30];
//! let costs = CostMatrix::from_fn(3, 3, |village, site| {
//!     Some(Cost::whole((at[village.index()] - at[site.index()]).abs()))
//! })?;
//! let school = Center::new(Amount::whole(90), Penalty::hard());
//! let options = CenterId::all(3).map(|column| SiteOption::new(column, school.clone(), Role::New));
//! let (pupils, rules) = ([Amount::whole(30); 3], Rules::default());
//! let sites = Sites::new(&pupils, &costs, &rules, options.collect())?;
//!
//! let mut question = SitingQuestion::default();
//! question.open = Some(1..=1);
//! let answer = sites.choose(&question, Control::NONE)?;
//! assert_eq!(answer.choice.opened, [OptionId::new(1)]);
//! assert!(answer.choice.optimal);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Inside, from the question down:
//!
//! | Modules | Job |
//! |---|---|
//! | `request`, `steps`, `threshold` | Turn a question into limits, and bisect for a share or a longest trip |
//! | `variants`, `scope`, `select` | What sites can become, which plans are allowed, and the best by given values |
//! | `solver`, `groups`, `table`, `lift`, `refine`, `partition` | Hold costs in memory, merge points, and come back to the real ones |
//! | `search`, `tree`, `branch`, `quotas`, `ascent`, `relaxation` | Bounds and branching, in floats |
//! | `local_search`, `swaps`, `centering`, `dive`, `regions`, `seating` | Find good plans |
//! | `whole`, `knapsack` | The same for points that each go to one center |
//! | `bound`, `certificate` | Recompute bounds in integers |

mod answer;
mod ascent;
mod bound;
mod branch;
mod centering;
mod certificate;
mod control;
mod dive;
mod error;
mod explain;
mod groups;
mod instance;
mod knapsack;
mod lift;
mod local_search;
mod option;
mod pace;
mod partition;
mod question;
mod quotas;
mod refine;
mod regions;
mod relaxation;
mod request;
mod scope;
mod search;
mod seating;
mod select;
mod settled;
mod sites;
mod solver;
mod start;
mod steps;
mod swaps;
mod table;
mod task;
mod terms;
mod threshold;
mod tree;
mod trial;
mod variants;
mod whole;

pub use answer::{
    Answer, Bounds, Certificate, Checked, Choice, Exchange, RunnersUp, SiteSaving, WholeChoice,
};
pub use control::{Control, SearchProgress};
pub use error::Error;
pub use option::{OptionId, Role, SiteOption};
pub use question::SitingQuestion;
pub use sites::Sites;
