//! Zone polygons, layers, tables, a QGIS project and a report for an allotment.
//!
//! 1. Draw [`Zones`] from a [`Mesh`] of labelled sites, or from given [`Blocks`].
//! 2. Describe the finished [`Run`], and get its [`Figures`].
//! 3. Write it to a [`Folder`], which replaces an earlier result as a whole.
//!
//! ```
//! use catchment_export::{Center, Figures, Folder, Format, Run, Share};
//! use catchment_units::{Amount, CenterId, Cost, DemandId, Penalty};
//!
//! let mut run = Run::default();
//! run.centers.push(Center::new("north", Amount::whole(30), Penalty::hard()));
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
mod error;
mod figures;
mod model;
mod moves;
mod qgis;
mod report;
mod simplify;
mod streets;
mod template;
mod texts;
mod totals;
mod write;
mod zones;

pub use error::Error;
pub use figures::{CenterFigures, Figures, GroupFigures, PlanFigures, Trips};
pub use model::{
    Center, Column, CostUnit, Demand, Earlier, EarlierKind, Group, Plan, Run, Share, Unserved,
};
pub use moves::Move;
pub use report::Comparison;
pub use streets::Streets;
pub use texts::Texts;
pub use totals::{Scenario, Totals, TradeOff};
pub use write::{Folder, Format, SetAside};
pub use zones::{Area, Blocks, Mesh, Polygon, Site, SiteKind, Zone, Zones};
