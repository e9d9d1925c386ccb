//! The third step: the plan, its proof, and the plans that it is compared with.

mod before;
mod by_hand;
mod measured;
mod mending;
mod optimum;
mod search;
mod shares;
mod solution;
mod today;
mod trade_off;

pub use measured::band_warnings;
pub use optimum::Start;
pub use solution::Solution;
