//! Choosing sites, which comes between connecting and solving if that is the question.

mod fairness;
mod restricted;
mod search;
mod site_problem;
mod whole;
mod wording;

pub use search::SiteAnswer;
pub use site_problem::SiteProblem;
