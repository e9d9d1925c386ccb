//! Reads planners' tables, GIS files and rasters into WGS 84.
//!
//! Every reader takes the same path: the file's content decides its format, the format gives
//! records (text cells, perhaps a geometry, and a [`Place`]), and the reader finds its fields among
//! them. An ordinary file gives the same result as a clean one. An ambiguous or faulty one gives an
//! [`Error`] that lists the rows and names the flag that settles it.
//!
//! Geometries have longitude as `x`, from -180 to 180, and latitude as `y`.
//!
//! ```
//! use catchment_inputs::{CenterNeeds, Dataset, ReadOptions};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("schools.csv");
//! std::fs::write(&path, "Schools\nCode;Latitude;Longitude;Places\n007;50,7;-1,3;1.050\n")?;
//!
//! let centers = Dataset::file(&path, &ReadOptions::default()).centers(&CenterNeeds::default())?.value;
//! assert_eq!(centers.list[0].id, "007");
//! assert_eq!(centers.list[0].stated.capacity, Some("1050".parse()?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod centers;
mod choice;

mod costs;
mod crs;
mod dataset;
mod demand;
mod disk;
mod error;
mod extent;
mod fields;
mod formats;
mod geometry;
mod loaded;
mod locate;
mod markers;
mod matrix;
mod number;
mod opening;
mod options;
mod own_tables;
mod raster;
mod reader;
mod records;
mod shapes;
mod siting;
mod spread;
mod table;
mod totals;
mod trips;
mod values;
mod xml;
mod zipped;

pub use catchment_model::Place;
#[doc(hidden)]
pub use catchment_model::{Column, Group, Texts};
pub use centers::{CenterNeeds, CenterTable};
pub use costs::Costs;
pub use dataset::Dataset;
pub use demand::{DemandFile, DemandNeeds};
pub use disk::check_file;
pub use error::{Error, Fault};
pub use formats::input_files;
pub use loaded::Loaded;
pub use options::{AreaUnit, Check, DecimalMark, Input, ReadOptions};
pub use raster::{Cover, Heights};
pub use shapes::{Shape, Shapes};
pub use siting::Siting;
pub use spread::{SpreadOn, SpreadShare, spread};
pub use table::{TextTable, read_table};
pub use values::Values;
