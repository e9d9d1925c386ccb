//! The words that settings are declared with.
//!
//! A setting's `value_name` is also the form in which it is read. `C` and `S` are costs and `P` is a
//! penalty, each in the study's unit or with one of its own. `DISTANCE` is in meters or has a unit,
//! and `SHARE` is `95%` or `0.95`. `ID=` before any of these makes a table by id.

/// As a `group`: only a study with a map takes the setting.
pub const WITH_MAP: &str = "with-map";
/// As a `group`: a what-if may change the setting.
pub const CHANGEABLE: &str = "changeable";

pub const AREA: &str = "Study area";
pub const TRAVEL: &str = "Travel";
pub const TRANSIT: &str = "Public transport";
pub const DEMAND: &str = "Demand";
pub const CAPACITY: &str = "Capacity";
pub const RULES: &str = "Planning rules";
pub const OUTPUT: &str = "Output";
pub const SOLVER: &str = "Solver";
