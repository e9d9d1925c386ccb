//! What the map calls its places: the street and number of each home, and zones as a list of streets.

mod directory;
mod gazetteer;
mod household;
mod list;
mod nearby;
mod parts;
mod stretches;

pub use directory::Frontages;
pub use gazetteer::Gazetteer;
pub use list::StreetStock;
pub use nearby::StreetEnds;
