//! `report.html`: one offline page, which reads in full without its script.

mod access;
mod borders;
mod charts;
mod comparison;
mod decision;
mod events;
mod gains;
mod map;
mod measures;
mod page;
mod prose;
mod public;
mod scenery;
mod site_maps;
mod sites;
mod streets;
mod svg;
mod tables;
mod view;
mod words;

pub(crate) use access::{heading_of_access, of_access};
pub use comparison::Comparison;
pub use events::{Event, events};
pub use page::of_run;
pub use public::Publication;
pub use view::View;
