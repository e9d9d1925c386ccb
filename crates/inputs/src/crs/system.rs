//! What a coordinate system is made of.

use super::area::AreaOfUse;
use super::datum::Datum;
use super::projection::Projection;

#[derive(Clone, Debug)]
pub(super) struct System {
    pub projection: Projection,
    pub datum: Datum,
    pub area: AreaOfUse,
}

impl System {
    /// One that may be used anywhere.
    pub fn new(projection: Projection, datum: Datum) -> Self {
        Self { projection, datum, area: AreaOfUse::world() }
    }
}
