//! Zone polygons for an allotment, and who borders whom.
//!
//! Zones are drawn from a [`Mesh`] of labelled sites, or as unions of given [`Blocks`]. A
//! [`Backdrop`] of water and landmarks cuts them and guides their borders.
//!
//! Positions are rounded once to an integer grid, and the area's outline is made free of crossings
//! on that grid. One triangulation then holds the outline and all sites. Every border runs inside
//! its own triangles, through points that print exactly, so zones cannot overlap, leave gaps or
//! become invalid when they are written.

mod backdrop;
mod banks;
mod blocks;
mod claims;
mod cut;
mod delaunay;
mod grid;
mod index;
mod labels;
mod mesh;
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
mod tolls;
mod trace;

pub use backdrop::Backdrop;
pub use blocks::Blocks;
pub use claims::{Claim, Pieces, with_claims};
pub use mesh::{Footprint, Mesh};
pub use sea::sea;
pub use site::{Seed, SiteKind};
