//! What OpenStreetMap's tags mean for each way of travelling.

mod access;
mod fitness;
mod memo;
mod node;
mod profile;
mod tags;
mod values;
mod way;

pub use access::Access;
pub use memo::WayRules;
pub use node::{NodeRule, TurnRule};
pub use profile::Profile;
pub use tags::Tags;
pub use values::leading_number;
pub(crate) use values::speed_limit;
pub use way::{FootRole, WayKind, WayLevel, WayRule};
