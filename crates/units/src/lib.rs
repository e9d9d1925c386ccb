//! Exact amounts, costs, penalties, ids and positions shared by the catchment crates.
//!
//! Amounts and costs are integers in thousandths, rounded once where they enter, so sums and
//! comparisons are exact and do not depend on their order.
//!
//! ```
//! use catchment_units::{Amount, Cost};
//!
//! let pupils: Amount = "2.5".parse()?;
//! assert_eq!((pupils * Cost::whole(12)).to_string(), "30.000");
//! # Ok::<(), catchment_units::NumberError>(())
//! ```

mod compass;
mod formula;
mod id;
mod number;
mod penalty;
mod position;
mod rounding;
mod watch;

pub use compass::{cardinal, compass};
pub use formula::{needs_defusing, restore_text};
pub use id::{CenterId, DemandId};
pub use number::{Amount, Cost, NumberError, Total};
pub use penalty::{Penalty, PenaltyError, Stretch};
pub use position::{LonLat, Meters, Vantage, z_order};
#[doc(hidden)]
pub use rounding::{floored, rounded};
pub use watch::{Cancelled, Watch};
