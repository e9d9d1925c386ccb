//! Zone polygons for an allotment, and who borders whom.
//!
//! Zones are drawn from a [`Mesh`] of labelled sites, or as unions of the polygons of a [`Mosaic`], which a [`BlockPlan`] can cut from the map. A
//! [`Backdrop`] of water and landmarks cuts them and guides their borders.
//!
//! Positions are rounded once to an integer grid, and the area's outline is made free of crossings
//! on that grid. One triangulation then holds the outline and all sites. Every border runs inside
//! its own triangles, through points that print exactly, so zones cannot overlap, leave gaps or
//! become invalid when they are written.

mod backdrop;
mod banks;
mod block_cutting;
mod border_lines;
mod border_walk;
mod claims;
mod cut;
mod delaunay;
mod division;
mod faces;
mod frontage;
mod grid;
mod index;
mod isochrones;
mod labels;
mod mesh;
mod mosaic;
mod necks;
mod noding;
mod outline;
mod overlay;
mod patches;
mod raster;
mod rings;
mod sea;
mod settle;
mod shores;
mod site;
mod spread;
mod tiles;
mod tolls;
mod trace;
mod wedges;

pub use backdrop::Backdrop;
pub use block_cutting::{BlockPlan, Dwelling};
pub use border_lines::BorderLines;
pub use claims::{Claim, Pieces, with_claims};
pub use division::{BlockPart, divide_along, divide_between};
pub use isochrones::isochrone;
pub use mesh::{Footprint, Mesh};
pub use mosaic::{Contact, Mosaic};
pub use necks::{lobes, width};
pub use sea::sea;
pub use site::{Seed, SiteKind};
