//! Names of release 0.1 that the program no longer uses.

use std::sync::Arc;

use catchment_units::LonLat;
use rayon::prelude::*;

use super::{Connections, Departure};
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
    /// [`Self::street_lines`], each with its name, class and departure.
    #[doc(hidden)]
    pub fn streets(&self) -> impl ParallelIterator<Item = Street> {
        self.street_pieces().map(|(points, middle)| {
            let edge = &self.network.edges.list[middle.edge as usize];
            let departure = self.departure_from(middle);
            let name = self.network.edges.name(edge).cloned();
            Street { points, name, class: class(edge.kind), departure }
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
