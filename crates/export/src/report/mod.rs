//! `report.html`: one offline page, which reads in full without its script.

mod borders;
mod charts;
mod comparison;
mod gains;
mod map;
mod page;
mod prose;
mod scenery;
mod site_maps;
mod sites;
mod streets;
mod svg;
mod tables;
mod view;
mod words;

pub use comparison::Comparison;
pub use page::of_run;
