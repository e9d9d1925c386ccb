//! Layers, tables, a QGIS project and a report for a run.
//!
//! A run and its figures are written to a [`Folder`], which replaces an earlier result as a whole.
//!
//! ```
//! use catchment_export::{Folder, Format};
//! use catchment_model::{Center, Figures, Run, Share};
//! use catchment_units::{Amount, CenterId, Cost, DemandId, Penalty};
//!
//! let mut run = Run::default();
//! run.centers.push(Center::new("north", Amount::whole(30), Penalty::hard()));
//! run.pricing.push(Default::default());
//! run.demand.ids.push("High Street");
//! run.demand.amounts.push(Amount::whole(20));
//! let (street, north) = (DemandId::new(0), CenterId::new(0));
//! let share = Share::served(street, north, Amount::whole(20), Cost::whole(6));
//! run.chosen.shares.push(share);
//! run.nearest.shares.push(share);
//!
//! let figures = Figures::of(&run)?;
//! assert_eq!(figures.chosen.totals.travel_cost.to_f64(), 120.0);
//!
//! # let dir = tempfile::tempdir()?;
//! let mut folder = Folder::begin(dir.path())?;
//! folder.write_run(&run, &figures, Format::Tables)?;
//! folder.commit()?;
//! assert!(dir.path().join("allotment.csv").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod colors;
mod qgis;
mod report;
mod source;

mod write;

pub use catchment_model::OutputError as Error;
pub use colors::colors_of;
pub use report::{Comparison, Publication};
pub use source::{Format, TO_FILL_IN};
pub use write::{Cells, Contents, Folder, Look, SetAside, Sheet};
