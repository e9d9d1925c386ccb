//! The catchment pipeline as a library: one [`Study`] in, one [`Outcome`] out.
//!
//! ```no_run
//! use catchment_study::{Amount, InputFile, Silent, Study};
//!
//! let mut study = Study::default();
//! study.map = Some(InputFile::new("town.osm.pbf"));
//! study.centers = Some(InputFile::new("schools.csv"));
//! study.population = Some(Amount::whole(9_000));
//!
//! let outcome = study.run(&Silent)?;
//! println!("{} people are over capacity", outcome.figures().chosen.totals.overload);
//! outcome.write("zones", &Silent)?;
//! # Ok::<(), catchment_study::Error>(())
//! ```
//!
//! A written run can be changed with [`what_if`] and checked with [`verify()`]. [`case_study()`]
//! compares ways of treating capacity.

mod case_study;
mod drawing;
mod earlier;
mod error;
mod outcome;
mod plan;
mod prepare;
mod progress;
mod regions;
mod search;
mod stored;
mod study;
mod verify;
mod words;

pub use case_study::{CaseStudy, case_study};
pub use catchment_export::{CostUnit, Figures, Run, Scenario, Totals};
pub use catchment_inputs::{Input, ReadOptions};
pub use catchment_network::{Metric, Mode};
pub use catchment_units::{Amount, Cost, Meters, Penalty, Total};
pub use error::Error;
pub use outcome::{Outcome, what_if};
pub use progress::{Progress, Silent, Stage};
pub use study::{
    Algorithm, Capacity, CapacityRule, Change, CostForm, InputFile, LayerFormat, Study,
};
pub use verify::{Verdict, verify};
