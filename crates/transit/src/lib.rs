//! Travel times by public transport, from GTFS feeds.
//!
//! A [`Timetable`] holds the vehicles of one day. A [`Router`] searches it backwards from many centers
//! at once, for every minute of a [`Query`]. Its [`Journeys`] then give the cost from any home. The
//! crate knows no streets: the caller says how long each [`Walk`] takes.

mod calendar;
mod clock;
mod error;
mod events;
mod feed;
mod files;
mod journeys;
mod lines;
mod router;
mod rows;
mod service;
mod stops;
mod timetable;
mod trips;

pub use clock::{Moment, Query, Timing};
pub use error::Error;
pub use files::{check_feed, tables_in};
pub use journeys::Journeys;
pub use router::{Router, Walk};
pub use stops::StopId;
pub use timetable::Timetable;
