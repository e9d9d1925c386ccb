//! The ways of travelling.

use std::fmt;

/// A way of travelling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// On foot.
    #[default]
    Walk,
    /// By bicycle.
    Bike,
    /// By car.
    Drive,
    /// By public transport, and on foot to and from its stops.
    Transit,
}

impl Mode {
    /// How the roads are used.
    #[must_use]
    pub fn on_roads(self) -> Self {
        if self == Self::Transit { Self::Walk } else { self }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Walk => "walk",
            Self::Bike => "bike",
            Self::Drive => "drive",
            Self::Transit => "transit",
        })
    }
}
