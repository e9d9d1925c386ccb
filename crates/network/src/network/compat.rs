//! Names of release 0.1 that the program no longer uses.

use std::sync::Arc;

use catchment_units::LonLat;
use rayon::prelude::*;

use super::streets::{is_a_street, pieces};
use super::{Connections, Departure, Spot};
use crate::rules::Kind;

/// How prominently to draw a street.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StreetClass {
    /// Motorways down to tertiary roads.
    Major,
    /// Other streets, and service roads.
    Minor,
    /// Tracks, paths and steps.
    Path,
}

/// A piece of a usable street, at most 300 m long.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Street {
    /// Its line.
    pub points: Vec<LonLat>,
    /// Its name, or else its road number.
    pub name: Option<Arc<str>>,
    /// How prominent it is.
    pub class: StreetClass,
    /// From its middle.
    pub departure: Departure,
}

impl Connections {
    /// The pieces of [`Self::street_batches`], each with its name, class and departure.
    #[doc(hidden)]
    pub fn streets(&self) -> impl ParallelIterator<Item = Street> {
        self.edges(is_a_street).flat_map_iter(move |(index, edge, line)| {
            pieces(line).map(move |(points, middle)| Street {
                points: points.iter().map(|&point| self.network.frame.position(point)).collect(),
                name: self.network.edges.name(edge).cloned(),
                class: class(edge.kind),
                departure: self.departure_from(Spot::on(index, middle)),
            })
        })
    }
}

fn class(kind: Kind) -> StreetClass {
    match kind {
        Kind::Path => StreetClass::Path,
        Kind::Service | Kind::Residential | Kind::Unclassified => StreetClass::Minor,
        _ => StreetClass::Major,
    }
}
