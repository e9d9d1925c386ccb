//! The catchment pipeline as a library: a [`Study`] is opened on a [`Workbench`].
//!
//! ```no_run
//! use catchment_study::{Amount, Change, InputFile, Silent, Study, Workbench};
//!
//! let mut study = Study::default();
//! study.map = Some(InputFile::new("town.osm.pbf"));
//! study.centers = Some(InputFile::new("schools.csv"));
//! study.population = Some(Amount::whole(9_000));
//! let mut bench = Workbench::open(&study, &Silent)?;
//!
//! let mut change = Change::default();
//! change.close.push("12".to_owned());
//! bench.change(change, &Silent)?;
//! println!("{} people are over capacity", bench.figures().chosen.totals.overload);
//! bench.write("zones", &Silent)?;
//! # Ok::<(), catchment_study::Error>(())
//! ```
//!
//! [`CaseStudy::write`] compares ways of treating capacity. The crate `catchment-verify` checks a written run.

mod access;
mod adjacency;
mod case_study;
mod choose;

mod destination;
mod draw;
mod error;
mod instance;
mod load;
mod matching;
mod notes;
mod outcome;
mod papers;
mod progress;
mod rules;
mod skipped;
mod solve;
mod state;
mod stored;
mod travel;
mod wording;
mod workbench;

pub use access::access;
pub use case_study::CaseStudy;
pub use catchment_inputs::{AreaUnit, Check, Input, ReadOptions, Values};
pub use catchment_model::{
    Access, CostUnit, Fact, Figures, Kind, Notice, Run, Scenario, Setting, Totals, Zones,
};
pub use catchment_network::{Metric, Mode};
pub use catchment_settings::{
    AccessQuestion, Algorithm, Capacity, CapacityRule, Change, CostForm, InputFile, LayerFormat,
    RuleChange, SiteCount, SiteQuestion, Study,
};
pub use catchment_transit::Moment;
pub use catchment_units::{Amount, Cost, LonLat, Meters, Penalty, Total};

pub use destination::check_destination;
pub use error::Error;
pub use outcome::Outcome;
pub use papers::{compare, publish};
pub use progress::{BestSoFar, Progress, Silent, Stage};
pub use workbench::Workbench;

/// The steps that `catchment-verify` takes again before it checks a run. They may change in any release.
#[doc(hidden)]
pub mod steps {
    pub use crate::choose::SiteProblem;
    pub use crate::instance::{Instance, RuledProblem};
    pub use crate::load::{DemandAreas, Inputs, SITE_PROOF};
    pub use crate::matching::match_points;
    pub use crate::notes::Notes;
    pub use crate::progress::Tracker;
    pub use crate::rules::{AreaProblem, apply_terms, feeders, usual_capacity};
    pub use crate::solve::Start;
    pub use crate::stored::{
        FirstPlan, StoredPlan, StoredTable, read_measure_prices, read_shares, read_summary,
    };
}
